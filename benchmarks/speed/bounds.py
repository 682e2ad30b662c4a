"""The most that a ratio could be, with the libraries and the iteration as they are."""

import sys
from pathlib import Path

from benchmarks.timing import Cost, Job

HEADER = [
    "Case",
    "Time, s",
    "Libraries, s",
    "Iteration, s",
    "The rest, s",
    "Times faster",
    "Without the rest",
]


def libraries(folder: Path) -> Job:
    """A process that only imports what every run needs."""
    folder.mkdir(parents=True, exist_ok=True)
    return Job([sys.executable, "-c", "import numpy, numba, pydantic.main, h5py, typer"], folder)


def bound(name: str, ours: Cost, imports: Cost, theirs: Cost) -> list[str]:
    """A row under `HEADER`."""
    least = imports.seconds + ours.iteration_cpu
    times = ours.seconds, imports.seconds, ours.iteration_cpu, ours.seconds - least
    ratios = theirs.seconds / ours.seconds, theirs.seconds / least
    return [name, *(f"{time:.2f}" for time in times), *(f"{ratio:.1f}" for ratio in ratios)]
