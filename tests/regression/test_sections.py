"""Dipping strata, a block of mixed soil, a geogrid and a wall, against OpenSees."""

import csv
from pathlib import Path

import pytest

from geoasia_py import run
from tests.theory.grounds import read
from tests.theory.measuring import within

EXAMPLES = Path(__file__).parent / "examples"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["dipping", "block", "geogrid", "wall"])
def test_against_opensees(name):
    results = run(EXAMPLES / f"{name}.toml", fields=False)
    with (EXAMPLES / f"{name}.expected.csv").open(encoding="utf-8") as stream:
        for day, column, value, tolerance in list(csv.reader(stream))[1:]:
            found = read(results, column, float(day))
            within(
                f"{column} on day {day}, of its tolerance", found, float(value), 1.0, scale=float(tolerance)
            )
