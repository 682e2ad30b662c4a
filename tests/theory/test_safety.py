"""The factor of safety against closed forms and published slopes."""

import csv
from pathlib import Path

import numpy as np
import pytest

import geoasia_py as gp
from benchmarks.plain_cam_clay import PlainCamClay
from benchmarks.safety import closed_forms
from geoasia_py import site
from geoasia_py.soil import strength
from geoasia_py.soil.specimen_state import row_of

CASES = Path(__file__).parents[2] / "benchmarks" / "safety" / "cases"
with (CASES / "expected.csv").open(encoding="utf-8") as table:
    BOUNDS = {row["case"]: (float(row["low"]), float(row["high"])) for row in csv.DictReader(table)}
PUBLISHED = sorted(path.stem for path in CASES.glob("*.toml"))


def published(name, **values):
    return gp.safety_factor(gp.load_case(CASES / f"{name}.toml", values)).safety_factor


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_slopes(name):
    assert BOUNDS[name][0] <= published(name) <= BOUNDS[name][1]


@pytest.mark.slow
@pytest.mark.parametrize("name", PUBLISHED)
def test_a_mesh_twice_as_fine(name):
    assert published(name, **{"mesh.refine": 2}) == pytest.approx(published(name), rel=0.03)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("slope", 1.37), ("two_clays", 1.47), ("reservoir", 1.30), ("no_wall", 1.138), ("three_soils", 1.39)],
)
def test_circles_on_a_case(name, expected):
    found = site.slope_stability(gp.load_case(CASES / f"{name}.toml"), method="bishop")
    assert found.safety_factor == pytest.approx(expected, rel=0.015)


@pytest.mark.parametrize("ocr", [1, 2, 4, 20])
def test_undrained_strength_of_modified_cam_clay(ocr):
    ours, answer = closed_forms.cam_clay_strength(ocr)
    assert ours == pytest.approx(answer, rel=0.01)


def test_a_users_model_is_sheared_like_any_other():
    clay = PlainCamClay(lam=0.25, kappa=0.04, M=1.2, N=2.6, nu=0.3)
    row = row_of(clay, gp.specimen(clay, gp.Condition(ocr=1.5), 100))
    assert strength.undrained_strength(clay, row[None]).peak == pytest.approx(
        closed_forms.cam_clay_strength(1.5)[1], rel=0.01
    )


def test_shearing_finds_the_envelope_of_a_model_that_does_not_declare_it():
    soil = gp.MohrCoulomb(E=20000, c=8, phi=28, tension=3)
    rows = np.array([row_of(soil, gp.specimen(soil, gp.Condition(), stress)) for stress in (2, 50, 400)])
    c, tan_phi, tension = strength._envelope(soil, rows)
    assert [c, np.degrees(np.arctan(tan_phi)), tension] == pytest.approx(
        np.outer([8, 28, 3], [1, 1, 1]), rel=1e-6
    )


@pytest.mark.parametrize(
    "problem", ["prandtl", "rough_strip", "smooth_strip", "rough_circle", "sand_face", "vertical_cut"]
)
def test_closed_forms(problem):
    ours, answer = getattr(closed_forms, problem)()
    assert ours == pytest.approx(answer, rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("rough", [True, False])
def test_a_footing_that_is_pushed_in(rough):
    ours, answer = closed_forms.pushed_strip(rough)
    assert ours == pytest.approx(answer, rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("soil", closed_forms.UNDRAINED_SOILS)
def test_an_undrained_fill_stops_where_its_factor_is_one(soil):
    assert closed_forms.at_the_stop(*closed_forms.UNDRAINED_SOILS[soil])[0] == pytest.approx(1, rel=0.07)


def test_a_wall_raises_the_factor_and_a_geogrid_without_strength_does_not():
    assert published("wall") > published("no_wall") + 0.03
    assert published("geogrid", **{"structures.grid.strength": 0.1}) == pytest.approx(
        published("no_geogrid"), rel=0.01
    )
