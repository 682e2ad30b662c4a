"""Structures through construction: fills, pits, removal, earthquakes, resuming and sweeps."""

import numpy as np
import pytest

from benchmarks.properties.structures import structures_finish
from geoasia_py import open_results, run
from geoasia_py.analysis.marching import simulation
from tests.earthquakes import shaken
from tests.structures.rigs import FINITE, FIRM, SAND, SMALL, along, built, geogrid, tie, wall, weightless
from tests.theory.grounds import CAM_CLAY, ELASTIC, ROCKFILL, after, final, ground, load, stage

BANK = {"bank": {"material": "rock", "height": 2.0, "crest_width": 6.0, "slope": 1.5}}
GRAVEL = SAND | {"c": 5.0, "phi": 38.0, "unit_weight": 20.0}
WIDE = {"x": [0.0, 12.0], "nx": [12], "dz": 1.0, "lift": 0.5}
RAISE = stage("fill", 100, fill={"name": "bank"})


def banked(structures, stages, rock=ROCKFILL, **keys):
    soil = ELASTIC | {"model": "mohr_coulomb", "E": 1500.0, "c": 15.0, "phi": 25.0}
    keys = {"mesh": WIDE, "site": {}, "fills": BANK, "materials": {"rock": rock}} | keys
    return built(structures, stages, soil, **keys)


@pytest.mark.parametrize("friction", [None, 0.0, 0.5])
@pytest.mark.parametrize("analysis", ["plane_strain", "axisymmetric"])
def test_installing_and_removing_moves_nothing(friction, analysis):
    """In ground that has sunk under a load, with water in it."""
    structures = {"wall": wall([[4, 0], [4, -3]], friction=friction), "grid": geogrid([[0, -1], [7, -1]], friction=friction)}  # fmt: skip
    names = list(structures)
    stages = [stage("load", 1, loads=load(40.0)), stage("wait", 1e4), stage("in", 1, install=names), stage("out", 1, remove=names)]  # fmt: skip
    results = run(built(structures, stages, CAM_CLAY, state={"ocr": 1.5}, site={}, analysis=analysis))
    assert after(results, "wait") > 0.2
    assert final(results) == pytest.approx(after(results, "wait"), abs=3e-4)
    assert after(results, "in", "wall.moment_kNm_m") < 0.5
    assert after(results, "in", "grid.force_kN_m") < 0.1
    assert final(results, "wall.force_kN_m") == 0
    assert list(results.snapshot_after("in").structures) == names
    assert not results.snapshots[-1].structures


def test_elastic_ground_forgets_a_wall_that_is_removed():
    structures = {"slab": wall([[0, 0], [4, 0]], weight=5.0)}
    strip = stage("load", 1, loads=load(80.0, x=(0, 1)))
    stages = [
        strip | {"install": ["slab"]},
        stage("out", 1, remove=["slab"]),
        stage("again", 1, install=["slab"]),
    ]
    results, bare = run(weightless(structures, stages, FIRM)), run(weightless({}, [strip], FIRM))
    assert after(results, "out") == pytest.approx(final(bare), rel=1e-4)
    assert after(results, "load") < 0.8 * final(bare)
    assert after(results, "again", "slab.moment_kNm_m") < 0.2 * after(results, "load", "slab.moment_kNm_m")
    assert results.summary["force_balance"]["reaction_kN"] == pytest.approx(80 + 20, rel=1e-4)


@pytest.mark.parametrize("EA", [2000, "rigid"])
@pytest.mark.parametrize("friction", [None, 0.8])
def test_geogrids_wait_for_their_fill(friction, EA):
    lines = {"base": [[0, 0], [6, 0]], "inside": [[0, 0.7], [4.95, 0.7]], "sloping": [[0, 1.2], [3, 1.8]]}
    structures = {name: geogrid(line, friction=friction, EA=EA) for name, line in lines.items()}
    results = run(banked(structures, [RAISE, stage("wait", 1000)], GRAVEL))
    time, inside = results.history["time_day"], results.history["inside.force_kN_m"]
    assert not inside[time <= 35].any()
    assert after(results, "fill", "base.force_kN_m") > 2
    for name, line in lines.items():
        assert along(results, name, "distance")[[0, -1]] == pytest.approx([0, np.hypot(*np.diff(line, axis=0)[0])], abs=1e-6)  # fmt: skip
    assert results.summary["force_balance"]["largest_relative_error"] < 1e-3
    assert results.summary["water_balance"]["relative_error"] < 1e-5


@pytest.mark.parametrize("kinematics", [SMALL, FINITE])
def test_friction_that_is_never_reached_acts_as_a_bond(kinematics):
    """The fill covers the wall's head, the geogrid passes through it, and a tie ends on it."""

    def solved(friction):
        structures = {
            "wall": wall([[4, 0], [4, -3]], friction=friction),
            "grid": geogrid([[0, 0], [6, 0]], friction=friction),
            "tie": tie([[4, -1], [9, -2]]),
        }
        stages = [RAISE, stage("wait", 1000)]
        case = banked(structures, stages, kinematics=kinematics)
        return run(case.with_values({"materials.soil.c": 1e4, "materials.soil.tension": 1e4}))

    bonded, rough = solved(None), solved(1.0)
    for column in ("top.settlement_m", "wall.moment_kNm_m", "grid.force_kN_m", "tie.force_kN_m"):
        assert after(rough, "fill", column) == pytest.approx(after(bonded, "fill", column), rel=0.05)


@pytest.mark.parametrize("friction", [None, 0.5])
def test_a_strut_holds_the_wall_of_a_pit_as_its_mirror_image_would(friction):
    def solved(left):
        sides = (-3, 3)[not left :]
        structures = {f"wall{x}": wall([[x, 0], [x, -4]], friction=friction) for x in sides}
        stages = [
            stage("walls", 1, install=list(structures)),
            stage("dig", 1, excavate=[{"x": [-3, 3], "level": -1}]),
            stage("prop", 1, install=["strut"]),
            stage("deeper", 1, excavate=[{"x": [-3, 3], "level": -3}]),
        ]
        structures["strut"] = tie([[max(left, -3), 0], [3, 0]], EA=1e5, prestress=-15.0)
        return run(built(structures, stages, GRAVEL, 6.0, (left, 8), 8 - left, watch=6.0, kinematics=SMALL))

    half, whole = solved(0), solved(-8)
    assert after(half, "prop", "strut.force_kN_m") == pytest.approx(15.0, rel=1e-9)
    assert along(half, "strut", "force")[0] < -15.1  # once it is locked, it takes more
    for column in ("strut.force_kN_m", "wall3.moment_kNm_m", "top.ux_m"):
        assert final(half, column) == pytest.approx(final(whole, column), rel=0.01)


@pytest.mark.parametrize("friction", [None, 0.5])
def test_a_wall_stands_when_both_sides_are_dug_and_a_geogrid_goes_with_the_soil(friction):
    structures = {"wall": wall([[3, 0], [3, -4]], friction=friction), "grid": geogrid([[4, -1], [8, -1]], friction=friction), "jack": tie([[3, 0], [0, 0]], prestress=5.0)}  # fmt: skip
    stages = [
        stage("in", 1, install=["wall", "grid"]),
        stage("dig", 1, excavate=[{"x": [0, 6], "level": -2}]),
        stage("pull", 1, install=["jack"]),
    ]
    results = run(built(structures, stages, GRAVEL | {"c": 30.0}))
    at_floor = along(results, "wall", "distance") == 2
    assert np.abs(along(results, "wall", "moment")[at_floor]) == pytest.approx(10.0, rel=0.01)
    assert along(results, "grid", "x").min() == 6


def test_a_pit_is_filled_again_against_a_wall_with_friction():
    structures, fills = {"wall": wall([[3, 0], [3, -4]], friction=0.5)}, {"back": {"material": "rock", "height": 0.0, "base": -2.0, "crest_width": 6.0, "slope": 0.0}}  # fmt: skip
    stages = [stage("dig", 1, excavate=[{"x": [0, 3], "level": -2}]), stage("fill", 1, fill={"name": "back"})]
    results = run(built(structures, stages, GRAVEL, fills=fills, materials={"rock": GRAVEL}, watch=6.0))
    surface = results.snapshots[-1].profile(surface=True, fills=True)
    assert surface["x"] == pytest.approx(np.arange(8) + 0.5)
    assert results.summary["force_balance"]["reaction_kN"] == pytest.approx(8 * 4 * 20, rel=0.01)


@pytest.mark.slow
def test_a_slab_shakes_as_a_mass_on_the_soil():
    """It is as heavy as a surface layer that is too stiff to deform, so the two must sway alike."""
    mesh, stages = {"x": [0.0, 1.0], "nx": [1], "dz": 0.5}, [stage("build", 1), shaken.quake(1.0)]
    slab = {"slab": wall([[0, 0], [1, 0]], weight=50.0, EA="rigid", EI="rigid")}
    results = run(built(slab, stages, shaken.FIRM | {"free_draining": True}, mesh=mesh, kinematics=SMALL))
    plain = ground(stages, shaken.FIRM | {"free_draining": True}, mesh=mesh, kinematics=SMALL, site={"water_table": 100.0})  # fmt: skip
    lid = {"model": "elastic", "E": 1e7, "nu": 0.3, "unit_weight": 100.0, "free_draining": True}
    layers = [{"name": "Lid", "material": "lid", "thickness": 0.5}, {"name": "Soil", "material": "soil", "thickness": 4.0}]  # fmt: skip
    lidded = run(plain.with_values({"materials.lid": lid, "ground.layers": layers}))
    sways = [np.abs(each.history["top.ux_m"]).max() for each in (results, lidded, run(plain))]
    assert sways[0] == pytest.approx(sways[1], rel=0.01)
    assert sways[0] > 2 * sways[2]
    assert results.summary["earthquakes"][0]["energy_balance"]["largest_relative_error"] < 0.01


def test_the_toe_of_a_wall_moves_with_the_bedrock():
    pile = {"pile": wall([[4, 0], [4, -4]], friction=0.5, weight=1.0)}
    results = run(
        built(pile, [stage("build", 1), shaken.quake(0.3, base=shaken.BEDROCK)], GRAVEL | {"c": 50.0})
    )
    assert abs(final(results, "base.ux_m")) > 1e-4
    assert along(results, "pile", "ux")[-1] == pytest.approx(final(results, "base.ux_m"), rel=1e-6)


def everything():
    structures = {
        "矢板/1.a": wall([[6, 0], [6, -3]], friction=0.3, moment_capacity=3.0, weight=1.0),
        "grid": geogrid([[0, 1], [4.5, 1]], EA="rigid", friction=0.8, strength=4.0),
        "tie": tie([[0, 0], [6, 0]], prestress=5.0),
    }
    stages = [RAISE | {"install": list(structures)}, stage("wait", 500), stage("out", 1, remove=["矢板/1.a"])]
    return banked(structures, stages, GRAVEL, mesh=WIDE | {"nx": [8]})


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return run(everything(), tmp_path_factory.mktemp("whole"))


@pytest.mark.parametrize(
    "share", [0.3, *(pytest.param(each, marks=pytest.mark.slow) for each in (0.65, 0.95))]
)
def test_a_run_resumes_to_the_bit(whole, tmp_path, monkeypatch, share):
    monkeypatch.setattr(simulation, "CHECKPOINT_SECONDS", 0.0)
    monkeypatch.setattr(simulation, "monotonic", lambda: 0.0)
    steps = iter(range(9999))

    def stop(_):
        if next(steps) > share * whole.summary["solver"]["steps"]:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(everything(), tmp_path, progress=stop)
    resumed = run(everything(), tmp_path, resume=True)
    assert (tmp_path / "history.csv").read_bytes() == (whole.folder / "history.csv").read_bytes()
    assert resumed.summary["warnings"] == whole.summary["warnings"]


def test_stored_snapshots_hold_the_forces(whole):
    stored = open_results(whole.folder)
    rows = stored.snapshot_after("wait").structures["矢板/1.a"]
    assert np.abs(rows["moment"]).max() == pytest.approx(after(stored, "wait", "矢板/1.a.moment_kNm_m"))
    assert np.abs(rows["slip"]).max() == pytest.approx(after(stored, "wait", "矢板/1.a.slip_m"))
    beside = stored.history_at(x=5.99, depth=0.0)["settlement_m"][-1]
    assert beside == pytest.approx(stored.snapshots[-1].profile(x=5.99, ends=True)["settlement"][0])


def test_a_run_goes_on_only_with_the_structures_that_it_had(whole):
    with pytest.raises(ValueError, match=r"structures\.tie\.EA: it differs"):
        run(everything().with_values({"structures.tie.EA": 5}), start_from=whole.folder, after="fill")
    later = {"structures.new": tie([[0, -1], [6, -1]]), "stages.wait.install": ["new"]}
    assert (
        final(run(everything().with_values(later), start_from=whole.folder, after="fill"), "new.force_kN_m")
        > 0
    )


@pytest.mark.parametrize("seed", range(1, 5))
def test_random_works_finish(seed):
    assert structures_finish(seed) is None
