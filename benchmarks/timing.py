"""Whole processes, timed in turn on one thread."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from geoasia_py import Case

OURS = (sys.executable, "-m", "geoasia_py")
_COST_FILE = "cost.txt"
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OGS_ASM_THREADS")
_SETTINGS = dict.fromkeys(_THREAD_COUNTS, "1") | {
    "PYTHONDONTWRITEBYTECODE": ""
}  # an installed package has its bytecode


class JobFailed(Exception):
    """A timed process did not succeed."""


class Cost(NamedTuple):
    seconds: float  # of the CPU, which other programs on the machine hardly change
    wall: float
    peak_mb: float
    iteration: float = 0.0  # the wall seconds that one of our runs spent in Newton's iteration

    @property
    def iteration_cpu(self) -> float:
        """The iteration's share of the CPU time."""
        return self.iteration / self.wall * self.seconds


@dataclass(frozen=True)
class Job:
    """A command, and the folder that it runs in."""

    command: Sequence[str]
    folder: Path
    environment: Mapping[str, str] = field(default_factory=dict)

    def run(self) -> Cost:
        shutil.rmtree(self.folder / "results", ignore_errors=True)
        log = self.folder / "log.txt"
        with log.open("wb") as stream:
            status = subprocess.call(
                [sys.executable, "-S", Path(__file__).with_name("stopwatch.py"), _COST_FILE, *self.command],
                cwd=self.folder,
                env={**os.environ, **_SETTINGS, **self.environment},
                stdout=stream,
                stderr=stream,
            )
        if status:
            ending = log.read_text(encoding="utf-8", errors="replace")[-1500:]
            raise JobFailed(f"{' '.join(self.command)} ended with status {status}:\n{ending}")
        cost = Cost(*map(float, (self.folder / _COST_FILE).read_text(encoding="ascii").split()))
        is_our_run = (self.folder / "results" / "summary.json").exists()
        return cost._replace(iteration=solver_summary(self)["seconds"]["iteration"]) if is_our_run else cost


def our_job(case: Case, folder: Path, threads: int = 1) -> Job:
    """Write a case into a folder, and give the command that runs it there."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "case.toml").write_text(case.to_toml(), encoding="utf-8")
    options = ["--no-report", "--threads", str(threads), "-o", "results"]
    return Job([*OURS, "run", "case.toml", *options], folder)


def solver_summary(job: Job) -> dict[str, Any]:
    """The counts and times that one of our jobs recorded."""
    return json.loads((job.folder / "results" / "summary.json").read_text(encoding="utf-8"))["solver"]


def interleaved(jobs: Sequence[Job], repeats: int) -> list[Cost]:
    """Each job's median cost. They take turns, so that a slow spell of the machine falls on all alike."""
    rounds = [[job.run() for job in jobs] for _ in range(repeats)]
    return [Cost(*map(median, zip(*costs, strict=True))) for costs in zip(*rounds, strict=True)]
