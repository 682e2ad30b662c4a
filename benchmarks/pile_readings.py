"""Chapter 6 under both readings of a pile's unloading:  python -m benchmarks.pile_readings"""

import geoasia_py as gp
from benchmarks.figures.piles import READINGS, by_reading
from benchmarks.figures.registry import solved
from benchmarks.tables import print_table
from geoasia_py.study.verification.reading import Reading, known_measures
from geoasia_py.study.verification.verdicts import judge
from geoasia_py.thesis.measures.chapter_6 import zones_of

CELLS = ("sand_pile_3m", "sand_pile_5m", "sand_pile_10m")


def tabulate(name: str) -> None:
    """The checks that read this case alone."""
    rows, runs = [], by_reading(name)
    for check in gp.load_example(name).checks:
        measure = known_measures()[check.measure]
        if not (check.minus or measure.variants):
            found = [judge(name, check, measure.read(Reading(check, each))) for each in runs]
            rows.append(
                [check.label, check.published, *(f"{row.computed:.4g} {row.verdict}" for row in found)]
            )
    print_table(name, ["", "Published", *READINGS], rows)


def main() -> None:
    for name in ("sand_pile_no_fill", *CELLS):
        tabulate(name)
    zones = zones_of(*map(solved, ("kanda_column", *CELLS)), allowable=0.3)
    header = ["From, m", "To, m", "Spacing, m", "Residual settlement, m"]
    print_table("From an abutment", header, [list(vars(zone).values()) for zone in zones])


if __name__ == "__main__":
    main()
