"""Compare this checkout with a release, on the release's own case files, and print Markdown tables.

Unpack the release first, as with `git worktree add ../release COMMIT`. Times are CPU seconds of whole processes on one
thread, and the two take turns. The exit status is 1 if a run fails; a missed target is only marked.
"""

import argparse
import sys
import tempfile
import tomllib
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.tables import print_table, target
from benchmarks.timing import OURS, Cost, Job, JobFailed
from geoasia_py import open_results

HERE = Path(__file__).resolve().parents[1]
SAME_HISTORY, FIRST_RUN, FIRST_REPORT, MEMORY = 1e-3, 0.5, 0.45, 1.1
WARM_RUNS = {  # the most time, as a share of the release's
    "kanda_a": 1.0,
    "kanda_column": 1.1,
    "strip_mcc": 1.0,
    "n_district": 1 / 1.25,
    "sand_pile_3m": 1 / 1.6,
    "sand_shaking": 1.1,
}
_NIL = 1e-9  # a column that never exceeds this holds only rounding


def run(checkout: Path, case: Path, out: Path, cache: Path | None = None, report: bool = False) -> Cost:
    """One process, which leaves its results in `out`."""
    settings = {"PYTHONPATH": str(checkout)} | ({"NUMBA_CACHE_DIR": str(cache)} if cache else {})
    options = ["--threads", "1", "--overwrite", "-o", str(out), *["--no-report"] * (not report)]
    try:
        return Job([*OURS, "run", str(case), *options], out.parent, settings).run()
    except JobFailed as failure:
        sys.exit(f"error: in {checkout}, {failure}")


def gaps(old: Path, new: Path) -> dict[str, tuple[float, float]]:
    """Each column's largest difference over its largest size: at the ends of the stages, and at any of the old times."""
    then, now = (open_results(folder).history for folder in (old, new))
    ends = [np.append(each["stage"][1:] != each["stage"][:-1], True) for each in (then, now)]
    found = {}
    for name, values in then.items():
        if values.dtype.kind == "f" and (size := np.abs(np.nan_to_num(values)).max()) > _NIL:
            between = np.interp(then["time_day"], now["time_day"], now[name])
            differences = values[ends[0]] - now[name][ends[1]], values - between
            found[name] = tuple(float(np.abs(np.nan_to_num(each)).max() / size) for each in differences)
    return found


def histories(release: Path, cases: dict[str, Path], scratch: Path, repeats: int) -> None:
    def row(name: str) -> list[str]:
        for checkout, out in ((release, "old"), (HERE, "new")):
            run(checkout, cases[name], scratch / out)
        found = gaps(scratch / "old", scratch / "new")
        settlement = np.max([gap for column, gap in found.items() if column.endswith("settlement_m")], axis=0)
        worst = max(found, key=lambda column: found[column][1])
        shares = [f"{share:.4%}" for share in (*settlement, found[worst][1])]
        return [name, *shares, worst, target(f"{SAME_HISTORY:.1%}", found[worst][1] <= SAME_HISTORY)]

    header = [
        "Case",
        "Settlement at stages' ends",
        "At any time",
        "Any column at any time",
        "That column",
        "Target",
    ]
    print_table("Largest differences from the release", header, map(row, cases))


def _row(name: str, pairs: list[list[Cost]], bound: float) -> list[str]:
    ratio = median(new.seconds / old.seconds for old, new in pairs)
    memory = median(new.peak_mb / old.peak_mb for old, new in pairs)
    seconds = [f"{median(cost.seconds for cost in each):.2f}" for each in zip(*pairs, strict=True)]
    verdicts = target(f"at most {bound:.3g}", ratio <= bound), target(f"at most {MEMORY}", memory <= MEMORY)
    return [name, *seconds, f"{ratio:.2f}", verdicts[0], f"{memory:.2f}", verdicts[1]]


_HEADER = ["Case", "Release, s", "Now, s", "Ratio", "Target", "Memory, as a ratio", "Target"]


def first_run(release: Path, cases: dict[str, Path], scratch: Path, repeats: int) -> None:
    def cold(checkout: Path, report: bool) -> Cost:
        cache = Path(tempfile.mkdtemp(dir=scratch))
        return run(checkout, release / "cases/kanda_a.toml", scratch / "out", cache, report)

    rows = (
        _row(name, [[cold(release, report), cold(HERE, report)] for _ in range(repeats)], bound)
        for name, report, bound in (("kanda_a", False, FIRST_RUN), ("With its report", True, FIRST_REPORT))
    )
    print_table("With an empty cache", _HEADER, rows)


def warm_runs(release: Path, cases: dict[str, Path], scratch: Path, repeats: int) -> None:
    def pairs(case: Path) -> list[list[Cost]]:
        rounds = [
            [run(checkout, case, scratch / "out") for checkout in (release, HERE)] for _ in range(repeats + 1)
        ]
        return rounds[1:]  # the first fills the caches

    rows = (_row(name, pairs(cases[name]), bound) for name, bound in WARM_RUNS.items() if name in cases)
    print_table("With compiled code", _HEADER, rows)


PARTS = {"histories": histories, "first": first_run, "warm": warm_runs}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.release", description=__doc__)
    parser.add_argument(
        "release", type=Path, nargs="?", default="../release", help="its folder; default: ../release"
    )
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS), help="default: all")
    parser.add_argument("--cases", nargs="+", metavar="NAME", help="default: all that the release ships")
    parser.add_argument("--repeats", type=int, default=3, metavar="N", help="runs to a median; default: 3")
    options = parser.parse_args()
    release = options.release.resolve()
    shipped = {
        path.stem: path
        for path in sorted(release.glob("cases/**/*.toml"))
        if isinstance(tomllib.loads(path.read_text(encoding="utf-8")).get("stages"), list)
    }
    if not shipped or set(options.cases or ()) - set(shipped) or options.repeats < 1:
        parser.error(
            f"give at least one repeat, and cases of {release}. It has: {', '.join(shipped) or 'none'}."
        )
    with tempfile.TemporaryDirectory() as scratch:
        for part in options.parts:
            PARTS[part](
                release,
                {name: shipped[name] for name in options.cases or shipped},
                Path(scratch),
                options.repeats,
            )


if __name__ == "__main__":
    main()
