"""Compare this checkout with a release, on the release's own case files, and print Markdown tables.

Unpack the release first, as with `git worktree add ../release COMMIT`. Times are CPU seconds of whole processes on one
thread, and the two take turns. The exit status is 1 if a run fails; a missed target is only marked.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.tables import print_table, target
from geoasia_py import open_results

HERE = Path(__file__).resolve().parents[1]
SAME_HISTORY, FIRST_RUN, WARM_RUN = 1e-3, 0.5, 1.1
TIMED = ("kanda_a", "kanda_column", "strip_mcc", "n_district", "sand_pile_3m", "sand_shaking")
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}
_NIL = 1e-9  # a column that never exceeds this holds only rounding


def run(checkout: Path, case: Path, out: Path, cache: Path | None = None) -> float:
    """Returns the CPU seconds."""
    settings = os.environ | _ONE_THREAD | {"PYTHONPATH": str(checkout)}
    settings |= {"NUMBA_CACHE_DIR": str(cache)} if cache else {}
    command = [
        sys.executable,
        "-m",
        "geoasia_py",
        "run",
        case,
        "--no-report",
        "--threads",
        "1",
        "--overwrite",
        "-o",
        out,
    ]
    before = os.times()
    done = subprocess.run(command, cwd=checkout, env=settings, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"error: {case} failed in {checkout}:\n{done.stderr[-1500:]}")
    return sum(os.times()[2:4]) - sum(before[2:4])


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


def _times(title: str, rounds: dict[str, list[list[float]]], bound: float) -> None:
    rows = []
    for name, pairs in rounds.items():
        ratio = median(new / old for old, new in pairs)
        seconds = [f"{median(each):.2f}" for each in zip(*pairs, strict=True)]
        rows.append([name, *seconds, f"{ratio:.2f}", target(f"at most {bound}", ratio <= bound)])
    print_table(title, ["Case", "Release, s", "Now, s", "Ratio", "Target"], rows)


def first_run(release: Path, cases: dict[str, Path], scratch: Path, repeats: int) -> None:
    case = release / "cases/kanda_a.toml"
    pairs = [
        [
            run(checkout, case, scratch / "out", Path(tempfile.mkdtemp(dir=scratch)))
            for checkout in (release, HERE)
        ]
        for _ in range(repeats)
    ]
    _times("With an empty cache", {case.stem: pairs}, FIRST_RUN)


def warm_runs(release: Path, cases: dict[str, Path], scratch: Path, repeats: int) -> None:
    def pairs(case: Path) -> list[list[float]]:
        rounds = [
            [run(checkout, case, scratch / "out") for checkout in (release, HERE)] for _ in range(repeats + 1)
        ]
        return rounds[1:]  # the first fills the caches

    _times("With compiled code", {name: pairs(cases[name]) for name in TIMED if name in cases}, WARM_RUN)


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
