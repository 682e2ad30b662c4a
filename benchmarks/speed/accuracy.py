"""What the second-order time scheme saves, and the step error that it leaves."""

from pathlib import Path
from time import process_time

from benchmarks.tables import print_table, target
from geoasia_py import Case, load_example, run

CASES = ("kanda_column", "kanda_a", "four_clays_a", "n_district", "road", "sand_pile_3m", "sand_pile_5m")
ALLOWED_ERROR = 0.005
_SHORT_STEPS = 0.2


def _measured(case: Case, **solver: float) -> tuple[float, int, float]:
    """The final settlement at the first monitor, the number of steps, and the CPU time."""
    case, start = case.with_values({f"solver.{key}": value for key, value in solver.items()}), process_time()
    results = run(case, fields=False, threads=1)
    seconds, history, name = process_time() - start, results.history, case.monitors[0].name
    column = "settlement_since_m" if case.output.settlement_from else "settlement_m"
    return history[f"{name}.{column}"][-1], results.summary["solver"]["steps"], seconds


def step_error(scratch: Path, repeats: int) -> bool:
    """Each run is made once. False if the error with default steps is too large."""
    rows, passed = [], True
    for name in CASES:
        case = load_example(name)
        converged = _measured(case, step_scale=_SHORT_STEPS)[0]
        default, first_order = _measured(case), _measured(case, time_order=1)
        errors = [found[0] / converged - 1 for found in (default, first_order)]
        passed &= (close := abs(errors[0]) < ALLOWED_ERROR)
        figures = default[1], f"{errors[0]:.2%}", first_order[1], f"{errors[1]:.2%}"
        slower = f"{first_order[2] / default[2]:.2f}"
        rows.append([name, *figures, slower, target(f"under {ALLOWED_ERROR:.1%}", close)])
    header = ["Case", "Steps", "Error", "Steps at first order", "Its error", "Its time, as a ratio", "Target"]
    print_table("The step error in the final settlement", header, rows)
    return passed
