"""The share of random cases that finish on default settings:  python -m benchmarks.survey [--family earthquake] [--count 200]"""

import argparse
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np

import geoasia_py as gp
from benchmarks.survey.creep import creep_case
from benchmarks.survey.earthquakes import earthquake_case
from benchmarks.survey.embankments import survey_case
from benchmarks.survey.ground import ground_case

FAMILIES = {
    "creep": creep_case,
    "embankment": survey_case,
    "earthquake": earthquake_case,
    "ground": ground_case,
}


def with_vs(case: gp.Case) -> gp.Case:
    """Every layer with a Vs that rises with depth as the fourth root of the stress does: 70 m/s at 1 m, and 150 m/s at 20 m."""
    data, depth = case.to_dict(), 0.0
    for layer in data["ground"]["layers"]:
        ends = depth, (depth := depth + layer.get("thickness", 5.0))
        layer |= {"vs": [70 * max(each, 0.5) ** 0.25 for each in ends], "plasticity_index": 30}
    return gp.Case.from_dict(data)


def run_one(seed: int, family: str = "embankment", vs: bool = False) -> dict[str, Any]:
    """The summary of one case, with its kind and its CPU time."""
    with warnings.catch_warnings(action="ignore"):
        kind, case = FAMILIES[family](seed)
        case = with_vs(case) if vs else case
    start = time.process_time()
    try:
        summary = gp.run(case, fields=False, threads=1).summary
    except gp.RunFailed as failure:
        summary = failure.results.summary
    return summary | {"seed": seed, "kind": kind, "seconds": time.process_time() - start}


def main() -> None:
    """Run the survey, and print each case and the totals."""
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("--first", 0), ("--count", 200), ("--jobs", 1)):
        parser.add_argument(name, type=int, default=default)
    parser.add_argument("--family", choices=FAMILIES, default="embankment")
    parser.add_argument("--vs", action="store_true", help="Give every layer a Vs.")
    options = parser.parse_args()
    runs = []
    with ProcessPoolExecutor(options.jobs) as pool:
        for run in pool.map(
            partial(run_one, family=options.family, vs=options.vs),
            range(options.first, options.first + options.count),
        ):
            work = ", ".join(f"{run['solver'][name]} {name}" for name in ("steps", "iterations", "cut_steps"))
            print(
                f"{run['seed']:4} {run['kind']:18} {run['seconds']:5.1f} s  {work}  {run['message']}",
                flush=True,
            )
            runs.append(run)
    finished = [run for run in runs if run["status"] == "completed"]
    seconds = [run["seconds"] for run in runs]
    steps, iterations, cuts = (
        sum(run["solver"][name] for run in runs) for name in ("steps", "iterations", "cut_steps")
    )
    print(
        f"{len(finished)} of {len(runs)} finished. CPU time: median {np.median(seconds):.1f} s, longest {max(seconds):.1f} s."
    )
    print(f"{iterations / steps:.1f} iterations a step; {cuts / steps:.2%} of steps were cut.")
    print(
        f"Worst water balance: {max(run['water_balance']['relative_error'] or 0 for run in finished or runs):.1e}"
    )
