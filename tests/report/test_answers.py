"""The figures that a report opens with, and the monitors that a case gets."""

import json
import shutil
from pathlib import Path

import pytest

from geoasia_py import load_case, load_example, open_results, run, write_report
from geoasia_py.study import sweep
from tests.construction.works import BANK, WIDE, placed, raising, site
from tests.theory.grounds import CV, final, ground, stage, sudden

COARSE = {"mesh.x": [0, 40], "mesh.nx": [10], "mesh.dz": 2.0, "mesh.lift": 2.0}


@pytest.fixture(scope="module")
def road(tmp_path_factory):
    return run(load_example("road").with_values(COARSE), tmp_path_factory.mktemp("road") / "out", safety=True)


def test_the_report_the_summary_and_python_agree(road):
    found = road.answers
    assert (
        found
        == json.loads((road.folder / "summary.json").read_text())["answers"]
        == open_results(road.folder).answers
    )
    opening = write_report(road).read_text().partition("<figure>")[0]
    for text in (
        f"{found['settlement_m']:.3f} m",
        f"{found['consolidation_when_built']:.0%}",
        f"{found['safety_factor']:.2f}",
    ):
        assert f"<b>{text}</b>" in opening
    assert all(
        words in opening for words in ("residual", "to 50%", "to 90%", "extra fill", "largest horizontal")
    )
    assert (road.folder / "figures/field_ux.svg").exists()


def test_the_largest_displacement_is_that_of_the_fields(road):
    count = len(road.snapshots[0].points)
    largest = max(abs(snapshot.displacement[:count, 0]).max() for snapshot in road.snapshots)
    assert road.answers["largest_ux_m"] == pytest.approx(largest, rel=0.02)


def test_the_factor_is_found_once_for_a_stage_that_raises_a_fill_unless_it_says_not_to(road):
    assert [each["stage"] for each in road.summary["safety"]] == [road.case.stages[0].name]
    assert not run(road.case.with_values({"stages.0.safety": False}), safety=True).summary["safety"]
    assert "safety_factor" not in run(road.case, fields=False).history


def test_a_run_with_a_report_goes_on_without_one_and_keeps_its_factor(road):
    later = run(road.case, start_from=road.folder, after=road.case.stages[0].name)
    assert later.answers == pytest.approx(road.answers)


@pytest.mark.parametrize("control", ["level", "thickness"])
def test_the_extra_fill_is_what_was_placed_beyond_the_section(control):
    results = run(site([stage("build", 100, fill=raising(control=control)), stage("wait", 1e3)], BANK))
    assert results.answers["extra_fill_m3"] == pytest.approx(placed(results) - 10, abs=1e-3)
    assert (results.answers["extra_fill_share"] > 0.01) == (control == "level")


def test_a_run_that_ends_too_soon_gives_no_degree(tmp_path):
    results = run(ground([sudden(50.0), stage("wait", 0.5 * 16 / CV)]), tmp_path / "out")
    opening = write_report(results).read_text().partition("<figure>")[0]
    assert results.answers["still_settling"] and "still settling" in opening and "<b>0%</b>" not in opening


def test_they_are_columns_of_a_sweep(tmp_path):
    case = site([stage("build", 10, fill=raising()), stage("wait", 1e3)], WIDE)
    table, found = sweep(case, tmp_path, vary={"fills.bank.height": [2.0]}, jobs=1).table, run(case).answers
    for key in ("residual_m", "consolidation_when_built", "t50_day", "t90_day"):
        assert table[f"top.{key}"][0] == pytest.approx(found[key])
    assert table["extra_fill_m3"][0] == pytest.approx(found["extra_fill_m3"])


def test_the_chosen_monitors_show_pressure_and_sideways_movement(road):
    assert [(each.name, each.x, each.depth) for each in road.case.monitors] == [
        ("centre", 0, 0),
        ("middle", 0, 6),
        ("toe", 13.2, 0),
    ]
    assert road.history["middle.excess_kPa"].max() > 20 and final(road, "toe.ux_m") > 0.02


def test_an_untitled_case_takes_its_files_name(tmp_path):
    shutil.copy(Path(__file__).parents[1] / "faults/cases/small_strain.toml", tmp_path / "my road.toml")
    assert load_case(tmp_path / "my road.toml").title == "my road"
