"""Where the time of a run goes once the process has started."""

from pathlib import Path
from time import perf_counter
from typing import Any

from benchmarks.tables import print_table
from geoasia_py import Case, load_example, run

CASES = ("strip_mcc", "kanda_column", "kanda_a", "n_district", "sand_pile_3m")
_COUNTS = ("elements", "steps", "iterations", "factorisations")
_PHASES = ("forces", "stiffness", "factorisation", "substitution")


def _timed(case: Case) -> tuple[float, dict[str, Any]]:
    start = perf_counter()
    solver = run(case, threads=1).summary["solver"]
    return perf_counter() - start, solver


def profile(scratch: Path, repeats: int) -> bool:
    _timed(load_example("kanda_column"))  # which loads the kernels
    rows = []
    for name in CASES:
        whole, solver = _timed(load_example(name))
        seconds = [solver["seconds"][phase] for phase in _PHASES]
        shares = [f"{part / whole:.0%}" for part in (*seconds, whole - sum(seconds))]
        rows.append([name, *(f"{solver[count]:,}" for count in _COUNTS), *shares])
    header = [name.capitalize() for name in ("case", *_COUNTS, *_PHASES, "the rest")]
    print_table("Where the time goes", header, rows)
    return True
