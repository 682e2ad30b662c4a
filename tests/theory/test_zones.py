"""Replaced soil and columns, against closed forms and hand calculations."""

import itertools
import pickle

import numpy as np
import pytest

from geoasia_py import InputError, check, run
from tests.theory import closed_forms as exact
from tests.theory.grounds import (
    CAM_CLAY,
    CLAY,
    ELASTIC,
    FOAM,
    MODULUS,
    ROCKFILL,
    WATER,
    WEIGHTLESS,
    after,
    at,
    final,
    ground,
    load,
    read,
    stage,
    sudden,
)
from tests.theory.measuring import within

MIXED = ELASTIC | {"E": 12 * ELASTIC["E"], "unit_weight": 21.0}
SILT = {"model": "mohr_coulomb", "E": 9000.0, "c": 4.0, "phi": 25.0, "unit_weight": 17.0, "k": "1e-3 m/day"}
SOILS = {
    "elastic": (ELASTIC, {}),
    "mohr_coulomb": (SILT, {}),
    "cam_clay": (CAM_CLAY, {"ocr": 1.5}),
    "structured": (CLAY, {"ocr": 1.5, "structure": 3.0}),
    "creeping": (CAM_CLAY | {"C_alpha": 0.01}, {"ocr": 2.0}),
}
COARSE = {"x": [0.0, 1.0], "nx": [1], "dz": 1.0}


def zone(material="new", depth=(0.0, 4.0), **keys):
    return [{"x": [0.0, 1.0], "depth": list(depth), "material": material, **keys}]


@pytest.mark.parametrize("ratio", [0.0, 0.1, 0.5, 1.0])
def test_columns_under_a_wide_load(ratio):
    stages = [stage("load", 1, replace=zone(ratio=ratio), loads=load(100.0)), stage("wait", 1e4)]
    results = run(ground(stages, materials={"new": MIXED}, **WEIGHTLESS))
    modulus = MODULUS * (12 * ratio + 1 - ratio)
    within("settlement", final(results), 100 * 4.0 / modulus, 0.01)
    if 0 < ratio < 1:
        within(
            "stress in the columns", final(results, "base.column_stress_kPa"), 1200 * MODULUS / modulus, 0.01
        )
        within("stress in the soil", final(results, "base.soil_stress_kPa"), 100 * MODULUS / modulus, 0.01)


def test_columns_that_yield_in_soil_that_does_not():
    """Tresca columns under one-dimensional strain: σv = K ε + 4c/3 once they have yielded."""
    columns = {"model": "mohr_coulomb", "E": 6e4, "nu": 0.2, "c": 20.0, "phi": 0.0}
    stages = [stage("load", 1, replace=zone(ratio=0.3), loads=load(200.0)), stage("wait", 1e4)]
    results = run(ground(stages, materials={"new": columns}, **WEIGHTLESS))
    within("settlement", final(results), 4 * (200 - 0.3 * 80 / 3) / (0.3 * 6e4 / 1.8 + 0.7 * MODULUS), 0.01)


def test_stone_columns_against_han_and_ye():
    """U = 1 − exp(−8 c t/(F de²)), with c = ch (1 + n/(N² − 1)), n the ratio of the moduli and N = de/dc."""
    cell, diameter = 1.128 * 2.0, 0.8
    spacing, stone = cell / diameter, MIXED | {"k": "1e-3 m/s"}
    rate = 8 * 1e-3 * MODULUS / WATER * (1 + 12 / (spacing**2 - 1)) / (exact.barron_mu(spacing) * cell**2)
    shares, ratio = np.array([0.1, 0.3, 0.7, 1.5, 3.0]), spacing**-2
    drains = [{"x": [0.0, 1.0], "depth": 4.0, "pitch": 2.0, "diameter": diameter}]
    stages = [
        stage("columns", 1e-7, replace=zone(ratio=ratio)),
        sudden(100.0),
        stage("wait", 3.1 / rate, drains=drains),
    ]
    soil = ELASTIC | {"k": "1e-12 m/day", "kh": ELASTIC["k"]}
    results = run(ground(stages, soil, materials={"new": stone}, output=at(shares / rate), **WEIGHTLESS))
    last = 400 / (MODULUS * (1 + 11 * ratio))
    within("degree", read(results, "top.settlement_m", shares / rate) / last, 1 - np.exp(-shares), 0.02)
    undrained = run(ground(stages[:2], soil, materials={"new": stone}, **WEIGHTLESS))
    assert any("columns drain only as `drains`" in text for text in undrained.summary["warnings"])


@pytest.mark.parametrize("name", SOILS)
@pytest.mark.parametrize("ratio", [0.4, 1.0])
def test_soil_replaced_by_itself_behaves_as_before(name, ratio):
    soil, state = SOILS[name]

    def settlement(**works):
        stages = [stage("change", 1e-3, **works), stage("load", 50, loads=load(40.0)), stage("wait", 3000)]
        case = ground(stages, soil, state, site={"surcharge": 20.0}, mesh=COARSE, solver={"step_scale": 0.5})
        return final(run(case, fields=False))

    within("settlement", settlement(replace=zone("soil", ratio=ratio, **state)), settlement(), 0.003)


@pytest.mark.parametrize(("columns", "soil"), list(itertools.permutations(list(SOILS)[:4], 2)))
def test_any_pair_of_models_shares_the_load(columns, soil):
    (new, new_state), (old, old_state) = SOILS[columns], SOILS[soil]
    stages = [stage("load", 50, replace=zone(ratio=0.25, **new_state), loads=load(60.0)), stage("wait", 1e4)]
    keys = {"materials": {"new": new}, "site": {"surcharge": 50.0}, "mesh": COARSE, "gravity": False}
    last = run(ground(stages, old, old_state, **keys)).snapshots[-1]
    shared = 0.25 * last.values("column_stress") + 0.75 * last.values("soil_stress")
    np.testing.assert_allclose(shared, 110.0, rtol=1e-3)
    np.testing.assert_array_equal(
        pickle.loads(pickle.dumps(last)).values("soil_stress"), last.values("soil_stress")
    )


def test_a_change_of_weight_comes_on_through_the_stage():
    """The top 2 m gain 4 kN/m³ and twelve times the stiffness."""
    stages = [stage("mix", 1e4, replace=zone(depth=(0.0, 2.0))), stage("wait", 1e4)]
    results = run(ground(stages, materials={"new": MIXED}, kinematics="small_strain", output=at([5e3])))
    whole = 8 * 2 / MODULUS + 4 * 2 / (12 * MODULUS)
    within("settlement", final(results), whole, 0.001)
    within("half way", read(results, "top.settlement_m", 5e3), whole / 2, 0.01)
    assert results.summary["earthworks"]["new in Soil"]["placed_kN"] == pytest.approx(42)


def test_foam_in_a_fill_unloads_the_ground_and_goes_with_its_fill():
    fills = {"bank": {"material": "rock", "height": 3.0, "crest_width": 100.0}}
    stages = [
        stage("build", 10, fill={"name": "bank", "control": "thickness"}),
        stage("wait", 1e4),
        stage("foam", 1e4, replace=zone("foam", depth=(-2.3, -0.4))),
        stage("rest", 1e4),
        stage("clear", 1, remove=["bank"]),
        stage("end", 1e4),
    ]
    materials = {"rock": ROCKFILL, "foam": FOAM}
    results = run(ground(stages, materials=materials, fills=fills, kinematics="small_strain"))
    within("settlement", after(results, "rest"), 4 * (60 - 1.9 * 19.5) / MODULUS, 0.001)
    assert final(results) == pytest.approx(0, abs=1e-6)
    assert len(results.snapshots[-1].cells) == len(results.snapshots[0].cells)


def test_sand_in_place_of_clay_drains_at_once_and_clay_in_its_place_does_not():
    def settled_at_once(old, new):
        stages = [stage("change", 1, replace=zone()), sudden(50.0)]
        results = run(ground(stages, old, materials={"new": new}, kinematics="small_strain"))
        assert after(results, "change") == pytest.approx(0, abs=1e-9)
        return final(results) / (50 * 4 / MODULUS)

    sand = ELASTIC | {"k": None, "free_draining": True}
    assert settled_at_once(ELASTIC, sand) == pytest.approx(1)
    assert settled_at_once(sand, ELASTIC) < 0.01


def test_new_soil_takes_over_only_what_it_can_carry():
    """Clay with a yield stress of 50 kPa under 100 kPa compresses along Cc, as in an oedometer."""
    clay = {"model": "modified_cam_clay", "Cc": 0.5, "Cs": 0.05, "phi": 30.0, "k": "1e-3 m/day"}
    stages = [stage("change", 100, replace=zone(e0=1.5, yield_stress=50.0)), stage("wait", 1e4)]
    keys = {"materials": {"new": clay}, "site": {"surcharge": 100.0}, "mesh": COARSE, "gravity": False}
    results = run(ground(stages, state={"K0": 0.67}, **keys))
    within("settlement", final(results), 4 * 0.5 * np.log10(2) / 2.5, 0.02)
    assert any("cannot carry 50%" in text for text in results.summary["warnings"])


def test_a_pair_runs_from_the_zone_s_own_top_to_its_base():
    stages = [stage("change", 1, replace=zone(depth=(1.0, 3.0), e0=[1.0, 2.0]))]
    results = run(ground(stages, materials={"new": ELASTIC}, mesh=COARSE))
    np.testing.assert_allclose(results.snapshots[-1].v, [2.0, 2.25, 2.75, 2.0])


@pytest.mark.parametrize(
    ("zones", "words"),
    [
        (zone(depth=(-3.0, -1.0)), "replace.0: it holds the centre of no element"),
        (zone("nwe"), "replace.0.material: unknown material"),
        (
            zone(ratio=0.2) + zone(depth=(1.0, 2.0), ratio=0.1),
            "replace.1: 'new columns in Soil' has columns already",
        ),
        (zone(ocr=2.0), "replace.0: elastic has no ocr"),
        (zone(ratio=20.0), "ratio: 20.0 is out of range"),
        ([{"material": "new", "x": [0, 1]}], "give x and depth for a box"),
        ([{"material": "new", "polygon": [[0, 0], [1, -1], [1, 0], [0, -1]]}], "crosses itself at x = 0.5 m"),
        ([{"material": "new", "polygon": [[0, 0], [1, -1], [2, -2]]}], "has no area"),
    ],
)
def test_bad_zones_are_refused(zones, words):
    with pytest.raises(InputError, match=words):
        check(ground([stage("change", 1, replace=zones)], materials={"new": MIXED}))
