"""The cost of one factor, against a run of the README's road and against xslope. Times are CPU seconds.

python -m benchmarks.safety.speed [--xslope PYTHON]
"""

import argparse
import resource
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from time import process_time
from unittest.mock import patch

import geoasia_py as gp
from benchmarks.tables import print_table, target
from benchmarks.timing import OURS, Job, our_job

CASES = Path(__file__).with_name("cases")
PEER = Path(__file__).parents[1] / "peers" / "xslope_slope.py"


def _process(job: Job) -> tuple[float, float]:
    """CPU seconds, and MB at the peak."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    peak = job.run().peak_mb
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, peak


def _call(work: Callable[[], object]) -> tuple[float, float]:
    start = process_time()
    work()
    return process_time() - start, 0.0


def _medians(jobs: list[Callable[[], tuple[float, float]]], repeats: int) -> list[tuple[float, float]]:
    """They take turns. The first round compiles, and is not counted."""
    rounds = [[job() for job in jobs] for _ in range(1 + repeats)][1:]
    return [(median(each[0] for each in own), own[0][1]) for own in zip(*rounds, strict=True)]


def _unwatched(road: gp.Case) -> None:
    with patch("geoasia_py.analysis.runner.watch_safety", lambda _: None):
        gp.run(road, fields=False, threads=1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--xslope", metavar="PYTHON", help="a Python that has xslope[fem]")
    peer, road = parser.parse_args().xslope, gp.load_example("road")
    with tempfile.TemporaryDirectory() as scratch:
        run = our_job(road, Path(scratch))
        files = {"The road": run.folder / "case.toml"} | {
            name: CASES / f"{name}.toml" for name in ("slope", "james_bay")
        }
        jobs = [
            Job([*OURS, "stability", str(file), "--method", "strength-reduction"], run.folder)
            for file in files.values()
        ]
        (of_run, _), *whole = _medians([partial(_process, job) for job in (run, *jobs)], 3)
        calls = [partial(gp.run, road, fields=False, threads=1), partial(_unwatched, road)]
        calls += [partial(gp.safety_factor, gp.load_case(file)) for file in files.values()]
        (in_python, _), (unwatched, _), *inside = _medians([partial(_call, each) for each in calls], 7)
        rows = [
            [name, f"{seconds:.2f}", target(f"{seconds / of_run:.1f} < 3", seconds < 3 * of_run), f"{own:.2f}", f"{own / in_python:.1f}", target(f"{peak:.0f} < 500", peak < 500)]
            for name, (seconds, peak), (own, _) in zip(files, whole, inside, strict=True)
        ]  # fmt: skip
        print_table(
            "One factor",
            ["Case", "Command, s", "Over the road's run", "In Python, s", "Over the road's run", "MB"],
            rows,
        )
        print(f"\nThe road's run takes {of_run:.2f} s as a command, and {in_python:.3f} s in Python.")
        print(f"Watching for failure adds {in_python / unwatched - 1:+.1%} to that in Python.")
        if peer:
            seconds, peak = _process(Job([peer, str(PEER)], run.folder))
            answer, own = (run.folder / "log.txt").read_text(encoding="utf-8").splitlines()[-2:]
            print(f"xslope on slope: {answer}, in {seconds:.0f} s and {peak:.0f} MB.")
            for measure, ratio in (
                ("As commands", seconds / whole[1][0]),
                ("In Python", float(own) / inside[1][0]),
            ):
                print(target(f"{measure}, {ratio:.0f} times as long > 50", ratio > 50))


if __name__ == "__main__":
    main()
