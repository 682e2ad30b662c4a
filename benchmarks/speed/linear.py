"""The three linear solvers against the mesh's size and bandwidth."""

from importlib import import_module
from pathlib import Path
from statistics import median
from time import process_time

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.speed.scaling import first_stage
from benchmarks.tables import print_table
from benchmarks.timing import JobFailed, interleaved, our_job, solver_summary
from geoasia_py import load_example
from geoasia_py.analysis.preparation import dry_run, equilibrated
from geoasia_py.fem.linear import LinearSolver, _band_order, pivoting_solver
from geoasia_py.fem.system import System
from geoasia_py.fem.tally import Tally

METHODS = ("frontal", "band", "superlu")
_MESHES = ((1, 25), (1, 400), (2, 100), (3, 100), (5, 20), (5, 200), (10, 20), (30, 20), (100, 70))
_SOLVES_A_FACTORISATION = 4
_LEAST_SECONDS = 0.05


def linear_solvers(scratch: Path, repeats: int) -> bool:
    import_module("scipy.linalg")  # only a BLAS that is loaded can be held to one thread
    with threadpool_limits(1):
        rows = [_row(columns, rows, repeats) for columns, rows in _MESHES]
    header = ["Mesh", "Unknowns", "Half bandwidth", "frontal, ms", "band", "superlu", "Fallback"]
    print_table("Linear solvers: time as a ratio to the frontal solver's", header, rows)

    column = load_example("kanda_column")
    close = METHODS[:2]  # band also pays for importing LAPACK
    jobs = [our_job(column.with_values({"solver.linear_solver": name}), scratch / name) for name in close]
    rows = [
        [name, f"{cost.seconds:.2f}", f"{cost.peak_mb:.0f}", solver_summary(job)["steps"]]
        for name, job, cost in zip(close, jobs, interleaved(jobs, repeats), strict=True)
    ]
    print_table(
        "The whole process on kanda_column", ["Linear solver", "Time, s", "Memory, MB", "Steps"], rows
    )
    return True


def _row(columns: int, rows: int, repeats: int) -> list[str]:
    system = _assembled(columns, rows)
    solvers = [LinearSolver(system.matrix, method, 1, Tally()) for method in METHODS]
    rounds = [[_seconds_a_cycle(solver) for solver in solvers] for _ in range(repeats)]
    frontal, *others = map(median, zip(*rounds, strict=True))
    return [
        f"{columns} × {rows}",
        f"{system.matrix.diagonal.size:,}",
        str(_band_order(system.matrix)[1]),
        f"{1000 * frontal:.3g}",
        *(f"{other / frontal:.2f}" for other in others),
        type(pivoting_solver(system.matrix)).__name__.lower(),
    ]


def _assembled(columns: int, rows: int) -> System:
    """The Cam-clay strip's system, holding the matrix of a first step of five days."""
    case = first_stage("strip_mcc", {"mesh.nx": [columns], "mesh.dz": 20 / rows})
    model = equilibrated(case, dry_run(case)[0], 1)
    model.system.begin(step := model.pose(5.0, 5.0, model.held()))
    model.system.residual(step.old_solution)
    model.system.factorise(step.old_solution)
    return model.system


def _seconds_a_cycle(solver: LinearSolver) -> float:
    """The CPU time of one factorisation and its solves."""
    ones = np.ones(solver.matrix.diagonal.size)

    def cycle() -> None:
        solver.factorise()
        for _ in range(_SOLVES_A_FACTORISATION):
            solver.solve(ones, ones)

    cycle()
    start, cycles = process_time(), 0
    while (elapsed := process_time() - start) < _LEAST_SECONDS:
        cycle()
        cycles += 1
    if "pivoted_fallbacks" in solver._tally.counts:
        raise JobFailed("the frontal solver fell back on SuperLU, so its time is not its own.")
    return elapsed / cycles
