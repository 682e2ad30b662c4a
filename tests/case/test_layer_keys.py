"""A layer's laboratory keys: pairs, refusals, rounding, and what `check` says of them."""

from pathlib import Path

import numpy as np
import pytest

from geoasia_py import InputError, check, load_case, load_example, run
from geoasia_py.analysis.overview import overview
from geoasia_py.analysis.preparation import dry_run

ROAD, CLAY = (
    load_example("road").with_values({"mesh": {"x": [0, 30], "nx": [4], "dz": 1}}),
    "ground.layers.Clay",
)
ROUNDED = Path(__file__).parent / "rounded_v0.toml"


def ledger_of(case):
    return dry_run(case)[0].ledger


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (
            {f"{CLAY}.yield_stress": 60},
            r"Clay.yield_stress: at depth 11.\d+ m it is 60 kPa, below the effective",
        ),
        ({f"{CLAY}.pop": 20, f"{CLAY}.yield_stress": 99}, "Clay: yield_stress and pop exclude each other"),
        ({f"{CLAY}.v0": 2.6, f"{CLAY}.e0": 1.6}, "Clay: e0 and v0 exclude each other"),
        ({f"{CLAY}.e0": None}, "Clay: give e0, since the material has no N"),
        ({f"{CLAY}.yield_stress": None}, "Clay: give one of yield_stress, pop and vertical_ocr"),
        ({f"{CLAY}.e0": 1.6, f"{CLAY}.ocr": 2}, "write vertical_ocr"),
        ({f"{CLAY}.ocr": 2}, "give e0 and vertical_ocr"),
        ({f"{CLAY}.e0": [1.6, -1]}, "Clay.e0.1: -1 is out of range"),
        ({f"{CLAY}.e0": [1.6, 1.5, 1.4]}, "Clay.e0: .* at most 2"),
        ({f"{CLAY}.e0": "1.6"}, "Clay.e0: '1.6' is text"),
        ({"materials.clay.N": 2.5}, "each follow from the other two"),
        (
            {"materials.clay.lambda": 0.26, "materials.clay.Cc": 0.6},
            "materials.clay: Cc and lambda exclude each other",
        ),
        ({"materials.clay.Cs": 0.7}, r"Cs \(0.7\) must be below Cc"),
        ({"materials.clay.cv": "3 m/year"}, "materials.clay.cv: .* unknown unit"),
        ({"fills.road.pop": 50}, "fills.road: mohr_coulomb has no pop"),
    ],
)
def test_a_slip_is_refused_by_its_key(values, message):
    with pytest.raises(InputError, match=message):
        check(ROAD.with_values(values))


def test_a_pair_varies_from_top_to_base():
    ground = check(ROAD.with_values({f"{CLAY}.e0": [2.0, 1.4]}))
    depth = -ground.points[ground.cells, 1].mean(axis=1)
    assert ground.v == pytest.approx(3.0 - 0.6 * depth / 12)


def test_a_pair_follows_a_sloping_layer():
    case = load_example("sloping_ground")
    ground = check(case.with_values({"ground.layers.Sand.e0": [0.9, 0.5], "ground.layers.Sand.v0": None}))
    sand = ground.regions == 0
    x = ground.points[ground.cells[sand], 0].mean(axis=1)
    for near in (x < np.percentile(x, 20), x > np.percentile(x, 80)):
        assert ground.v[sand][near].mean() == pytest.approx(1.7, abs=0.02)
    assert np.ptp(ground.v[sand]) > 0.15


def test_a_fill_takes_the_same_keys():
    fill = {
        "model": "modified_cam_clay",
        "Cc": 0.1,
        "Cs": 0.01,
        "phi": 38,
        "cv": "500 m2/year",
        "unit_weight": 19,
    }
    keys = {
        "materials.fill": fill,
        "fills.road.e0": [0.8, 0.6],
        "fills.road.yield_stress": 200,
        "fills.road.height": 2,
    }
    built = run(ROAD.with_values(keys)).snapshots[-1]
    level, v = built.points[built.cells, 1].mean(axis=1)[built.regions == 1], built.v[built.regions == 1]
    assert v[level.argmax()] - v[level.argmin()] > 0.08


def test_changing_a_laboratory_constant_changes_what_follows_from_it():
    clay = ROAD.with_values({"materials.clay.Cc": 0.9, "materials.clay.phi": 30}).materials["clay"]
    assert (clay.lambda_, clay.Ck, clay.M) == pytest.approx((0.9 / np.log(10), 0.9, 1.2))
    assert clay.nu < ROAD.materials["clay"].nu


def test_check_shows_what_the_keys_became():
    text = overview(ROAD)
    for words in (
        "lambda = 0.2606 from Cc",
        "default nu",
        "default K0",
        "N = ",
        "m/s, from cv",
        "Cc = 0.6 and Cs = 0.06",
    ):
        assert words in text
    sys = {"model": "sys_cam_clay", "m": 2, "a": 0.3, "cs": 0.3, "br": 0, "mb": 1}
    assert "remoulded" in overview(
        ROAD.with_values({f"materials.clay.{key}": value for key, value in sys.items()})
    )


@pytest.mark.parametrize("v0", [2.49521, 2.5])
def test_a_rounded_v0_starts_normally_consolidated(v0):
    case = load_case(ROUNDED, {"ground.layers.clay.v0": v0})
    ledger = ledger_of(case)
    assert "rounding" in ledger.notes[0] and not ledger.warnings
    assert check(case).ocr == pytest.approx(1)


def test_more_than_rounding_is_refused():
    with pytest.raises(InputError, match="impossible initial state"):
        check(load_case(ROUNDED, {"ground.layers.clay.v0": 2.498}))


def test_a_k0_outside_the_yield_surface_starts_on_it_and_says_so():
    case = ROAD.with_values({f"{CLAY}.yield_stress": None, f"{CLAY}.vertical_ocr": 1, f"{CLAY}.K0": 0.53})
    assert "raises the yield stress" in ledger_of(case).notes[0]
    assert check(case).ocr.min() == pytest.approx(1)


def test_a_state_beyond_failure_is_warned_of():
    case = load_case(ROUNDED, {"ground.layers.clay.v0": 2.2, "ground.layers.clay.eta0": 1.6})
    assert "beyond failure" in ledger_of(case).warnings[0]
