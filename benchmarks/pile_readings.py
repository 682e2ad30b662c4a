"""Chapter 6 under both readings of a pile's unloading:  python -m benchmarks.pile_readings"""

import geoasia_py as gp
from benchmarks.figures.piles import READINGS, by_reading
from benchmarks.figures.registry import solved
from benchmarks.tables import print_table
from geoasia_py.case.checks import Check, parts_of
from geoasia_py.study.verification.places import read_range
from geoasia_py.study.verification.reading import Reading
from geoasia_py.study.verification.verdicts import Comparison, judge_parts
from geoasia_py.thesis.measures.chapter_6 import zones_of

CELLS = ("sand_pile_3m", "sand_pile_5m", "sand_pile_10m")


def own_checks(case: gp.Case) -> list[Check]:
    """Those that read no other case."""
    return [check for check in case.checks if not any(part.minus for part in parts_of(check))]


def judged(check: Check, results: gp.Results) -> Comparison:
    """The verdict of such a check on a run."""
    return judge_parts("", check, [read_range(Reading(part, results))[0] for part in parts_of(check)])


def tabulate(name: str) -> None:
    """The checks that read this case alone."""
    rows, runs = [], by_reading(name)
    for check in own_checks(gp.load_example(name)):
        found = [judged(check, each) for each in runs]
        rows.append([check.label, check.published, *(f"{row.computed:.4g} {row.verdict}" for row in found)])
    print_table(name, ["", "Published", *READINGS], rows)


def main() -> None:
    for name in ("sand_pile_no_fill", *CELLS):
        tabulate(name)
    zones = zones_of(*map(solved, ("kanda_column", *CELLS)), allowable=0.3)
    header = ["From, m", "To, m", "Spacing, m", "Residual settlement, m"]
    print_table("From an abutment", header, [list(vars(zone).values()) for zone in zones])


if __name__ == "__main__":
    main()
