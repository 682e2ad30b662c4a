"""What starting costs, and how time and memory grow with the mesh, the steps and the threads."""

import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

from benchmarks.tables import print_table, target
from benchmarks.timing import OURS, Job, interleaved, our_job, solver_summary
from geoasia_py import Case, load_example

# Kanda's grading, with about √10 times the divisions each way.
_TENFOLD = {"mesh.nx": [57, 35], "mesh.growth": [1.0, 1.06], "mesh.dz": 0.316}
_FIFTY_THOUSAND = {"mesh.nx": [156, 96], "mesh.growth": [1.0, 1.021], "mesh.dz": 0.117}
_STEP_COUNTS = (1_000, 10_000)
_MOST_GROWTH = 0.05  # of the peak memory, for ten times the steps


def first_stage(name: str, settings: dict[str, Any], **stage: Any) -> Case:
    """A shipped case cut down to its first stage, with changes to its keys and to that stage's."""
    content = tomllib.loads(load_example(name).to_toml())
    content |= {"stages": [content["stages"][0] | stage], "checks": []}
    return Case.from_dict(content).with_values(settings)


def _largest() -> Case:
    """The first twentieth of Kanda's load, at the same rate."""
    load = {"name": "embankment", "x": [0.0, 13.0, 31.0], "pressure": [10.15, 10.15, 0.0]}
    return first_stage("kanda_a", _FIFTY_THOUSAND, duration="7.195 day", loads=[load], steps=4)


def start_up(scratch: Path, repeats: int) -> bool:
    """The cold run is made once: it is long, and varies little."""
    warm = our_job(first_stage("kanda_a", {}), scratch)
    cold = replace(warm, environment={"NUMBA_CACHE_DIR": str(scratch / "empty_cache")}).run()
    usual, shown = interleaved([warm, Job([*OURS, "--help"], scratch)], repeats)
    compiling = cold.seconds - usual.seconds
    rows = [
        ["Compiling, in the first run", f"{compiling:.1f}", target("under 40", compiling < 40)],
        ["`--help`", f"{shown.seconds:.2f}", target("under 0.5", shown.seconds < 0.5)],
    ]
    print_table("Starting", ["", "Time, s", "Target"], rows)
    return True


def with_report(scratch: Path, repeats: int) -> bool:
    """The command as users type it, free to use both cores."""
    bare = replace(
        our_job(load_example("kanda_a"), scratch), command=[*OURS, "run", "case.toml", "-o", "results"]
    )
    without, whole = interleaved([replace(bare, command=[*bare.command, "--no-report"]), bare], repeats)
    ratio = whole.wall / without.wall
    row = [
        f"{without.wall:.2f}",
        f"{whole.wall:.2f}",
        f"{ratio:.2f}",
        target("at most 1.5", ratio <= 1.5),
    ]
    print_table("kanda_a and its report", ["Without, wall s", "With, wall s", "Ratio", "Target"], [row])
    return True


def mesh_size(scratch: Path, repeats: int) -> bool:
    small, tenfold = first_stage("kanda_a", {}), first_stage("kanda_a", _TENFOLD)
    jobs = [our_job(small, scratch / "small"), our_job(tenfold, scratch / "tenfold")]
    costs = interleaved(jobs, repeats)
    jobs.append(our_job(_largest(), scratch))
    costs.append(jobs[-1].run())

    summaries = [solver_summary(job) for job in jobs]
    a_step = [cost.iteration_cpu / each["steps"] for cost, each in zip(costs, summaries, strict=True)]
    growth = a_step[1] / a_step[0]
    remarks = [
        "",
        target(f"{growth:.1f} times the time a step, at most 13", growth <= 13)
        + "; "
        + target("under 1,500 MB", costs[1].peak_mb < 1500),
        target("50,000 elements run", summaries[2]["elements"] >= 50_000) + " (a twentieth of the load)",
    ]
    rows = [
        [f"{each['elements']:,}", each["steps"], f"{cost.seconds:.1f}", f"{1000 * step:.1f}", f"{cost.peak_mb:.0f}", remark]
        for each, cost, step, remark in zip(summaries, costs, a_step, remarks, strict=True)
    ]  # fmt: skip
    header = ["Elements", "Steps", "Time, s", "Iteration a step, ms", "Memory, MB", ""]
    print_table("Kanda's loading stage on finer meshes", header, rows)
    return True


def step_count(scratch: Path, repeats: int) -> bool:
    """Memory hardly varies between runs, so each is made once."""
    coarse = {"mesh.nx": [12], "mesh.dz": 4.0}
    cases = [first_stage("strip_mcc", coarse, steps=steps) for steps in _STEP_COUNTS]
    few, many = (our_job(case, scratch).run().peak_mb for case in cases)
    verdict = target(f"within {_MOST_GROWTH:.0%}", many <= (1 + _MOST_GROWTH) * few)
    rows = [[f"{_STEP_COUNTS[0]:,}", f"{few:.1f}", ""], [f"{_STEP_COUNTS[1]:,}", f"{many:.1f}", verdict]]
    print_table("Memory against the number of steps", ["Steps", "Memory, MB", "Target"], rows)
    return True


def whole_case_on_threads(scratch: Path, repeats: int) -> bool:
    """All of Kanda on the finer mesh, where start-up hardly counts."""
    case = load_example("kanda_a").with_values(_TENFOLD)
    jobs = [our_job(case, scratch / str(threads), threads) for threads in (1, 2)]
    one, two = interleaved(jobs, repeats)
    gain, solver = one.wall / two.wall, solver_summary(jobs[0])
    row = [
        f"{solver['elements']:,}",
        solver["steps"],
        f"{one.wall:.1f}",
        f"{two.wall:.1f}",
        f"{gain:.2f}",
    ]
    header = ["Elements", "Steps", "One thread, wall s", "Two, wall s", "Times faster", "Target"]
    print_table("All of Kanda on the finer mesh", header, [[*row, target("at least 1.6", gain >= 1.6)]])
    return True
