"""Removing fills, digging, and filling again."""

import numpy as np
import pytest

from geoasia_py import InputError, check, run
from tests.construction.works import (
    BANK,
    COLUMN,
    HALF_SECTION,
    SAND_BANK,
    SOFT,
    WIDE,
    placed,
    raising,
    site,
    surface_level,
)
from tests.theory.grounds import (
    CAM_CLAY,
    ELASTIC,
    MODULUS,
    WATER,
    after,
    areas,
    at,
    final,
    ground,
    read,
    stage,
)
from tests.theory.measuring import within

PIT = [{"x": [-1.0, 4.0], "level": -1.0}]


def test_the_base_carries_the_weight_in_place_after_every_change():
    fills = {
        "backfill": {"material": "earth", "base": -1.0, "height": 0.0, "crest_width": 8.0},
        "preload": BANK | {"base": 2.0, "height": 3.0, "crest_width": 2.0},
        "foam": BANK | {"material": "foam"},
    }
    changes = {
        "dig": ({"excavate": PIT}, -4 * 17),
        "backfill": ({"fill": raising("backfill", control="thickness")}, 4 * 20),
        "bank": ({"fill": raising(control="thickness", lifts=2)}, 10 * 20),
        "preload": ({"fill": raising("preload", control="thickness")}, 2 * 20),
        "unload": ({"remove": ["preload"]}, -2 * 20),
        "cut": ({"excavate": [{"x": [-1.0, 20.0], "level": 1.0}]}, -4 * 20),
        "foam": ({"fill": raising("foam", control="thickness")}, 4 * 0.5),
    }
    stages = [stage(name, 10, steps=2, **action) for name, (action, _) in changes.items()]
    mesh = {"x": [0.0, 8.0, 20.0], "nx": [8, 2], "dz": 1.0}
    results = run(site(stages, fills=fills, mesh=mesh, kinematics="small_strain"))
    assert not results.summary["warnings"]
    by_hand = 20 * 4 * 17 + np.cumsum([weight for _, weight in changes.values()])
    within("reaction", [after(results, name, "reaction_kN") for name in changes], by_hand, 1e-6)


def test_the_base_carries_the_grains_and_the_water_that_are_left():
    """The weight is summed from the stored fields alone: γw (ρs + e)/v on each element's present area."""
    stages = [
        stage("build", 200, fill=raising(lifts=4)),
        stage("cut", 10, excavate=[{"x": [-1.0, 20.0], "level": 1.0}]),
        stage("clear", 10, remove=["bank"]),
    ]
    results = run(site(stages, SAND_BANK, **SOFT))
    for name in ("initial", "build", "cut", "clear"):
        fields = results.snapshot_after(name)
        weight = WATER * areas(fields) @ (1 + 1.65 / fields.v)
        within(name, after(results, name, "reaction_kN"), weight + 10 * 20, 1e-4)


@pytest.mark.parametrize("material", ["rock", "earth"])
@pytest.mark.parametrize("keys", [{"kinematics": "small_strain"}, {}, {"analysis": "axisymmetric"}])
def test_adding_then_removing_an_elastic_fill_returns_to_the_start(material, keys):
    stages = [
        stage("build", 10, steps=4, fill=raising()),
        stage("wait", 100, steps=4),
        stage("remove", 10, steps=4, remove=["bank"]),
        stage("rest", 1e5, steps=4),
    ]
    results = run(site(stages, BANK | {"material": material}, **keys))
    first, last = results.snapshots[0], results.snapshots[-1]
    assert np.array_equal(first.numbers, last.numbers)
    within("displacement", last.displacement[: len(first.points)], 0, 1e-3, after(results, "wait"))
    within("stress", [last.p, last.q], [first.p, first.q], 1e-3, 40)


def test_released_forces_are_ramped():
    stages = [stage("build", 1, fill=raising(control="thickness")), stage("remove", 10, remove=["bank"])]
    results = run(site(stages, WIDE, mesh=COLUMN, kinematics="small_strain", output=at([3.5, 6])))
    assert read(results, "reaction_kN", [1, 3.5, 6, 11]) == pytest.approx(68 + np.array([40, 30, 20, 0]))


def test_a_preload_leaves_cam_clay_on_its_swelling_line():
    stages = [
        stage("build", 10, fill=raising(control="thickness")),
        stage("wait", 5000),
        stage("remove", 10, remove=["bank"]),
        stage("rest", 5000),
    ]
    keys = {"soil": CAM_CLAY, "state": {"ocr": 1.0, "K0": 0.65}, "site": {"surcharge": 50.0}}
    results = run(site(stages, WIDE, mesh=COLUMN, **keys))
    loaded, rested = results.snapshot_after("wait"), results.snapshots[-1]
    assert rested.v - loaded.v[:8] == pytest.approx(0.04 * np.log(loaded.p[:8] / rested.p), rel=0.005)
    assert rested.ocr.min() > 1.2


@pytest.mark.parametrize(("water_table", "relief"), [(2.0, 17.0), (0.0, 17.0 - WATER)])
def test_a_wide_pit_heaves_by_the_effective_stress_that_it_relieves(water_table, relief):
    """Pumped dry over a closed base, the pit takes the water table down with its floor."""
    case = ground(
        [stage("dig", 10, excavate=PIT), stage("wait", 2000)],
        site={"water_table": water_table},
        monitors=[{"name": "top", "x": 0.0, "depth": 1.0}, {"name": "gone", "x": 0.0, "depth": 0.5}],
        kinematics="small_strain",
    )
    results = run(case)
    within("heave", -final(results), relief * 3 / MODULUS, 1e-4)
    assert np.isnan(final(results, "gone.settlement_m"))
    assert placed(results, "Soil", "removed_m3") == pytest.approx(1)


def test_replacement_by_foam_below_the_water_table_is_buoyant():
    foam = WIDE | {"material": "foam", "base": -1.0, "height": 0.0}
    stages = [stage("replace", 10, excavate=PIT, fill=raising(control="thickness")), stage("wait", 2000)]
    case = site(
        stages,
        foam,
        mesh=COLUMN,
        kinematics="small_strain",
        monitors=[{"name": "top", "x": 0.0, "depth": 1.0}],
    )
    within("heave", -final(run(case)), (17 - 0.5) * 3 / MODULUS, 1e-4)


def test_a_pit_is_filled_against_its_wall_and_built_over():
    stages = [
        stage("dig", 10, steps=2, excavate=[{"x": [0.0, 4.0], "level": -2.0}]),
        stage("build", 10, steps=2, fill=raising()),
    ]
    results = run(site(stages, soil=ELASTIC | {"E": 1e8}))
    assert placed(results) == pytest.approx(8 + 10, rel=0.002)
    assert surface_level(results.snapshots[-1], [0, 3, 4, 7]) == pytest.approx([2, 2, 1.5, 0], abs=0.01)


def test_a_cut_that_falls_within_a_lift_says_where_its_floor_is():
    stages = [
        stage("build", 1, steps=1, fill=raising(lifts=2)),
        stage("cut", 1, steps=1, excavate=[{"x": [-1, 2], "level": 1.4}]),
    ]
    assert "0.4 m below" in run(site(stages, WIDE, mesh=COLUMN)).summary["warnings"][0]


@pytest.mark.parametrize(
    "flooding",
    [{"boundaries": {"top": {"water": "hydrostatic"}}}, {"soil": ELASTIC | {"free_draining": True}}],
)
def test_a_flooded_pit_takes_off_only_the_buoyant_weight(flooding):
    stages = [stage("dig", 10, excavate=[{"x": [-1, 2], "level": -1.0}]), stage("wait", 1e5)]
    results = run(site(stages, mesh=COLUMN, **flooding))
    before, after = results.snapshots[0], results.snapshots[-1]
    assert after.excess == pytest.approx(0, abs=1e-3)
    dug = results.summary["stages"][0]
    assert dug["reaction_kN"] == pytest.approx(dug["weight_kN"], rel=1e-5)
    # The stress is linear in depth, so the metre above the floor weighed twice its centre's stress.
    top, vertical = before.points[before.cells, 1].mean(axis=1) > -1, lambda s: s.p + 2 * s.q / 3
    assert vertical(before)[~top] - vertical(after) == pytest.approx(
        2 * vertical(before)[top].mean(), rel=0.01
    )


def test_water_in_a_pit_presses_on_its_wall_and_floor_alike():
    """So the skeleton moves as dry ground of the buoyant weight would."""
    keys = {
        "mesh": HALF_SECTION,
        "kinematics": "small_strain",
        "boundaries": {"top": {"water": "hydrostatic"}},
    }
    stages = [stage("dig", 10, steps=1, excavate=PIT), stage("wait", 1e6, steps=3)]
    flooded = run(ground(stages, **keys)).snapshots[-1].displacement
    dry = run(
        ground(stages, soil=ELASTIC | {"unit_weight": 17 - WATER}, site={"water_table": 9.0}, **keys)
    ).snapshots[-1]
    used = np.unique(dry.cells)
    within("displacement", flooded[used], dry.displacement[used], 1e-6, np.abs(flooded[used]).max())


def test_a_fill_that_carries_another_cannot_be_removed():
    stages = [
        stage("a", 1, fill=raising()),
        stage("b", 1, fill=raising("road")),
        stage("c", 1, remove=["bank"]),
    ]
    with pytest.raises(InputError, match="'road' rests on it"):
        check(site(stages, fills={"road": BANK | {"base": 2.0, "height": 2.5, "crest_width": 4.0}}))


def test_a_thickness_on_a_flooded_floor_takes_the_place_of_water_there_and_not_on_the_wall(tmp_path):
    """It is as heavy as the water, so nothing moves."""
    (table := tmp_path / "slab.csv").write_text("time (day),thickness (m)\n1000010,0\n1000020,0.9\n")
    slab = {"name": "slab", "x": [0.0, 4.0], "history": str(table), "unit_weight": 9.81}
    stages = [
        stage("dig", 10, steps=1, excavate=[{"x": [-1, 4], "level": -1.0}]),
        stage("wait", 1e6, steps=3),
    ]
    stages.append(stage("load", 10, steps=1, loads=[slab]))
    results = run(
        ground(
            stages, mesh=HALF_SECTION, kinematics="small_strain", boundaries={"top": {"water": "hydrostatic"}}
        )
    )
    flooded, loaded = results.snapshot_after("wait").displacement, results.snapshot_after("load").displacement
    assert np.abs(flooded).max() > 1e-3
    assert loaded == pytest.approx(flooded, abs=1e-7)
