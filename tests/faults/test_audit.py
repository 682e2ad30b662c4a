"""Ground that could not behave so is reported with its size, place and remedy. Sound ground is not."""

import shutil
from pathlib import Path

import pytest

from geoasia_py import load_example, open_results, run
from geoasia_py.analysis.overview import overview
from geoasia_py.study import sweep
from tests.faults.samples import CASES, found, outcome, sample
from tests.faults.test_water import with_wait
from tests.theory.grounds import WATER, final, stage

GRAVEL = {"model": "elastic", "E": 50000, "nu": 0.3, "unit_weight": 20}


@pytest.mark.parametrize(
    ("name", "kind", "level", "size", "words"),
    [
        ("collapse", "failure", "warning", None, ["failed", "in 'Clay'", "build more slowly"]),
        ("uplift_pit", "uplift", "warning", 9 * WATER - 48, ["88 kPa", "48 kPa", "Lower the head"]),
        ("uplift_pit", "swelling", "warning", None, ["swelled", "in 'Clay'"]),
        ("dilatant_undrained", "cavitation", "warning", None, ["-148 kPa", "cavitates"]),
        ("dilatant_undrained", "dilation", "warning", None, ["without limit", "materials.silt.psi = 0"]),
        ("foam_flood", "floating", "warning", 0.5 * WATER - 0.3, ["floats", "4.9 kPa", "0.3 kPa"]),
        ("sloping_clay", "dry_clay", "warning", None, ["drains freely", "ground.capillary_rise = 4"]),
        ("small_strain", "large_strain", "note", 72 / 500, ["14%", "7%", "finite_deformation"]),
        ("drains_head", "sunken_drains", "note", None, ["head = 0"]),
    ],
)
def test_it_is_found(name, kind, level, size, words):
    results = run(sample(name))
    finding = found(results)[kind]
    assert finding["level"] == level and finding["text"] in results.summary[f"{level}s"]
    assert all(each in finding["text"] for each in words)
    assert size is None or finding["size"] == pytest.approx(size, rel=0.01)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("uplift_pit", {"stages.dig.excavate.0.level": -2}),
        ("uplift_pit", {"boundaries.top.water": "hydrostatic"}),
        ("foam_flood", {"ground.surcharge": 5}),
        ("foam_flood", {"stages.flood.water_table": 0}),
        ("sloping_clay", {"ground.capillary_rise": 4}),
        ("small_strain", {"kinematics": "finite_deformation"}),
        ("drains_head", {"stages.load.drains.0.head": 0}),
        ("tension_note", {}),
        ("collapse", {"fills.road.height": 2}),
    ],
)
def test_the_remedy_quiets_it(name, values):
    findings = found(run(sample(name).with_values(values)))
    assert [each["kind"] for each in findings.values() if each["level"] != "remark"] in ([], ["low_pressure"])
    assert "tension" not in findings or name != "tension_note"


@pytest.mark.parametrize("name", ["uplift_pit", "foam_flood", "sloping_clay"])
def test_check_finds_it_without_a_run(name):
    kind = {"uplift_pit": "uplift", "foam_flood": "floats", "sloping_clay": "drains freely"}[name]
    assert any(line.startswith("warning") and kind in line for line in overview(sample(name)).splitlines())


@pytest.mark.parametrize("drainage", [{"free_draining": True}, {"k": "1e-3 m/s"}])
def test_uplift_is_found_over_an_aquifer_that_is_a_layer(drainage):
    layers = [
        {"name": "Clay", "material": "clay", "thickness": 8},
        {"name": "Gravel", "material": "gravel", "thickness": 2},
    ]
    values = {"materials.gravel": GRAVEL | drainage, "ground.layers": layers, "boundaries.bottom.head": None}
    assert "78 kPa, and only 48 kPa" in overview(sample("uplift_pit").with_values(values))


def test_what_has_passed_is_kept():
    unload = stage("unload", 1e4, loads=[{"name": "strip", "pressure": 100.0}])
    case = sample("dilatant_undrained")
    results = run(case.with_values({"stages": [*case.to_dict()["stages"], unload]}))
    assert results.snapshots[-1].pore_pressure.min() > -10
    assert found(results)["cavitation"]["stage"] == "load"


def test_a_branch_has_the_findings_of_its_own_stages(tmp_path):
    case = sample("foam_flood")
    run(case, tmp_path / "flooded")
    dry = case.with_values({"stages.flood.water_table": 0})
    assert not found(run(dry, tmp_path / "dry", start_from=tmp_path / "flooded", after="build"))
    assert list(found(run(case, start_from=tmp_path / "dry", after="build"))) == ["floating"]


def test_findings_reach_python_and_sweeps(tmp_path):
    run(sample("foam_flood"), tmp_path / "run")
    assert "floats" in repr(open_results(tmp_path / "run"))
    vary = {"stages.load.loads.fill.pressure": [20, 72, 200]}
    table = sweep(sample("small_strain"), tmp_path / "sweep", vary=vary, jobs=1).table
    assert [
        ("Compression" in note, "Shear" in text)
        for note, text in zip(table["notes"], table["warnings"], strict=True)
    ] == [
        (False, False),
        (True, False),
        (False, True),
    ]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("name", "words", "wrong"),
    [
        ("no_voids", "ground.layers.Clay a pop or a yield_stress", "more slowly"),
        ("narrow_trench", "The trench closed", "shear"),
    ],
)
def test_a_run_that_stops_names_its_true_cause(name, words, wrong):
    summary = outcome(sample(name)).summary
    assert words in summary["message"] and wrong not in summary["message"] and not summary["warnings"]


def test_a_remark_is_left_to_the_report(cli, tmp_path):
    shutil.copy(CASES.parents[2] / "cases/kanda_a.toml", tmp_path)
    ended = cli("run", tmp_path / "kanda_a.toml", "--no-report", "-o", tmp_path / "out")
    assert ended.status == 0 and "note:" not in ended.err and "warning:" not in ended.err
    assert "effective tension" in open_results(tmp_path / "out").summary["notes"][0]


def test_the_readmes_road_is_quiet():
    assert not found(run(load_example("road"), fields=False))


@pytest.mark.parametrize(
    ("name", "monitor", "then"),
    [
        ("drains_head", "top", 0.998),
        ("head_below_base", "surface", 0.368),
        ("vacuum_blanket", "surface", 0.150),
    ],
)
def test_a_stored_run_keeps_its_rule_and_says_so(tmp_path, name, monitor, then):
    """`drains_head` was stored by commit 59c07a1, and the others by 4599583. Never write them again."""
    shutil.unpack_archive(Path(__file__).parent / f"stored/{name}.zip", tmp_path / "old")
    case = with_wait(open_results(tmp_path / "old").case)
    results = run(case, tmp_path / "new", start_from=tmp_path / "old")
    assert final(results, f"{monitor}.settlement_m") == pytest.approx(then, abs=0.001)
    assert "afresh" in found(results)["older_rules"]["text"]
    longer = case.with_values({"stages": [*case.to_dict()["stages"], stage("last", 3650)]})
    assert final(run(longer, start_from=tmp_path / "new"), f"{monitor}.settlement_m") == pytest.approx(
        then, abs=0.001
    )
