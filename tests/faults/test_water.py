"""Water in fills, under loads and in pits, against hand sums and against the same works given in another way."""

import numpy as np
import pytest

from geoasia_py import run
from tests.faults.samples import found, sample
from tests.theory.grounds import WATER, after, final, ground, load, read, stage

SETTLEMENT = "centre.settlement_m"
ELASTIC_SAND = {"model": "elastic", "E": 20000, "nu": 0.3, "unit_weight": 19, "k": "1e-5 m/s"}
SMALL = {"kinematics": "small_strain"}


def with_wait(case, **actions):
    return case.with_values({"stages": [*case.to_dict()["stages"], stage("more", 3650, **actions)]})


@pytest.mark.parametrize("top", ["hydrostatic", "zero_pressure"])
def test_a_fill_with_no_outlet_does_not_swell_above_the_sea(top):
    case = sample("fill_above_sea", boundaries__top__water=top)
    results, elastic = run(case), run(case.with_values({"materials.sand": ELASTIC_SAND}))
    assert after(results, "above", "crest_level_m") == pytest.approx(8, abs=0.005)
    assert final(results, SETTLEMENT) == pytest.approx(final(elastic, SETTLEMENT), rel=0.01)
    assert final(results, SETTLEMENT) == pytest.approx(1.0, abs=0.05)
    assert list(found(results)) == ["rain"]


def test_a_thickness_of_that_fill_stays_what_was_placed():
    results = run(sample("fill_above_sea", stages__above__fill__control="thickness"))
    placed = results.summary["earthworks"]["land"]["placed_m3"]
    assert final(results, "crest_level_m") + final(results, SETTLEMENT) == pytest.approx(placed, rel=0.005)


def test_a_permeable_road_needs_no_blanket():
    case = sample("road_without_blanket")
    results = run(case)
    with_blanket = run(case.with_values({"fills.road.drainage_blanket": True}))
    assert final(results, SETTLEMENT) == pytest.approx(final(with_blanket, SETTLEMENT), rel=0.01)
    assert final(results, SETTLEMENT) == pytest.approx(0.58, abs=0.01) and not found(results)


def test_a_thickness_under_the_sea_displaces_water():
    """By hand: Cs up to the yield stress and Cc beyond, under γ t − γw (depth + settlement)."""
    first, settlement = (15 - WATER) * np.linspace(0, 10, 2001)[1::2], 0.0
    for _ in range(20):
        last = first + 19 * 8.534 - WATER * (5 + settlement)
        change = 0.08 * np.log10(1 + 20 / first) + 0.8 * np.log10(last / (first + 20))
        settlement = 10 * change.mean() / 3.2
    assert final(run(sample("thickness_under_sea")), SETTLEMENT) == pytest.approx(settlement, rel=0.01)


def test_a_thickness_on_land_is_buoyed_up_as_it_sinks_with_the_chosen_top():
    assert sample("thickness_under_sea", ground__water_table=0).boundaries["top"].water == "hydrostatic"


@pytest.mark.parametrize("kinematics", ["small_strain", "finite_deformation"])
def test_a_pressure_adds_to_the_water_in_a_flooded_pit(kinematics):
    results = run(sample("load_in_flooded_pit", kinematics=kinematics))
    heaved = 4 - after(results, "rest", "floor.settlement_m")
    by_hand = 4 * 15 / 2000 if kinematics == "small_strain" else -heaved * np.expm1(-15 / 2000)
    assert final(results, "floor.settlement_since_m") == pytest.approx(by_hand, rel=1e-3)


def test_a_flood_over_a_load_that_has_sunk_changes_no_effective_stress():
    stages = [stage("load", 10, loads=load(200.0)), stage("wait", 1e3), stage("flood", 10, water_table=-2.0)]
    results = run(ground([*stages, stage("rest", 1e3)], boundaries={"top": {"water": "hydrostatic"}}))
    assert final(results) == pytest.approx(after(results, "wait"), rel=1e-4)


def test_no_blanket_is_laid_in_a_pit():
    results = run(sample("refilled_pit"))
    assert all(29 <= final(results, f"{name}.excess_kPa") <= 34.5 for name in ("deep", "beside"))


def test_a_falling_table_gives_the_same_in_one_stage_and_in_four():
    one, four = (
        read(run(sample(f"lowering_{n}")), SETTLEMENT, [25, 50, 100]) for n in ("one_stage", "four_stages")
    )
    assert one == pytest.approx(four, rel=0.01)
    # Between the drained settlement of the top metre alone, and that of the whole column.
    assert WATER * 0.5 / 2000 < one[0] < 0.5 * WATER * 5.5 / 2000


def test_a_sealed_vacuum_reaches_the_sand_under_the_membrane():
    results = run(sample("vacuum_blanket"))
    assert final(results, "surface.settlement_m") == pytest.approx(60 * (1 / 5000 + 5 / 2000), rel=1e-3)
    assert final(results, "sand.excess_kPa") == pytest.approx(-60)
    assert results.snapshots[-1].excess == pytest.approx(-60, abs=0.01)


def test_a_sealed_vacuum_reaches_a_buried_seam_and_lets_go_of_it():
    layers = [("Upper", "clay", 2), ("Seam", "sand", 1), ("Lower", "clay", 3)]
    layers = [dict(zip(("name", "material", "thickness"), layer, strict=True)) for layer in layers]
    case = sample("vacuum_blanket", ground__layers=layers).with_values({"stages.0.drains.0.name": "wicks"})
    results = run(with_wait(case, drains=[{"name": "wicks", "suction": 0.0}]))
    assert after(results, "pumping", "surface.settlement_m") == pytest.approx(0.162, rel=1e-3)
    assert final(results, "surface.settlement_m") < 0.002


def test_a_sealed_vacuum_is_not_fed_by_a_saturated_fill_on_its_membrane():
    fills = {"mat": {"material": "mat", "height": 1.0, "crest_width": 100.0, "drainage_blanket": False}}
    drains = [
        {"x": [0.0, 1.0], "depth": 4.0, "pitch": 1.0, "diameter": 0.05, "suction": 60.0, "sealed": True}
    ]
    stages = [stage("fill", 10, fill={"name": "mat", "control": "thickness"}), stage("rest", 1e3)]
    stages += [stage("on", 10, drains=drains), stage("stay", 1e3)]
    results = run(
        ground(stages, site={"water_table": -2.0}, fills=fills, materials={"mat": ELASTIC_SAND}, **SMALL)
    )
    assert final(results) - after(results, "rest") == pytest.approx(60 * 4 / 5000, rel=1e-3)


def test_an_aquifer_that_is_pumped_below_its_roof_runs_dry():
    results = run(sample("head_below_base"))
    assert final(results, "surface.settlement_m") == pytest.approx(WATER * 5**2 / 2 / 2000, rel=1e-3)
    assert results.snapshots[-1].pore_pressure.min() > -0.01
    assert found(results)["dry_aquifer"]["size"] == pytest.approx(25)


def test_drains_that_are_pumped_below_their_tips_run_dry():
    drains = [{"x": [0.0, 1.0], "depth": 4.0, "pitch": 1.0, "diameter": 0.05, "head": -30.0}]
    results = run(ground([stage("pump", 1e4, drains=drains)], **SMALL))
    at_tips = run(ground([stage("pump", 1e4, drains=[drains[0] | {"head": -4.0}])], **SMALL))
    assert final(results) == pytest.approx(final(at_tips), rel=1e-6)
    assert results.snapshots[-1].pore_pressure.min() > -0.01
    assert found(results)["dry_aquifer"]["size"] == pytest.approx(26)


def test_a_sand_fill_without_cohesion_rises_out_of_standing_water():
    """Its slope is 22° and its φ is 33°. A lift that was born with its dry weight could not unload to its buoyant one."""
    sand = {"model": "mohr_coulomb", "E": 20000, "phi": 33, "unit_weight": 19, "free_draining": True}
    fills = {"bank": {"material": "sand", "height": 3, "crest_width": 8, "slope": 2.5}}
    mesh = {"x": [0, 12, 25], "nx": [12, 4], "dz": 1.25, "lift": 0.75}
    keys = {"site": {"water_table": -1.5}, "fills": fills, "materials": {"sand": sand}, "mesh": mesh}
    results = run(ground([stage("build", 100, fill={"name": "bank"})], thickness=5.0, **keys))
    assert final(results, "crest_level_m") == pytest.approx(3, abs=0.005)
