"""The factor through a run, filling at a safe pace, and the warning near failure."""

import math

import numpy as np
import pytest

import geoasia_py as gp
from benchmarks.safety.closed_forms import CAM_CLAY, TRESCA, case
from geoasia_py.analysis.marching import simulation
from geoasia_py.analysis.safety import watch
from geoasia_py.analysis.safety.pace import LONGEST_WAIT, WaitSearch
from geoasia_py.study import sweep
from tests.safety.test_reduction import MESH, bank

CLAY = {key: value for key, value in CAM_CLAY.items() if key != "k"} | {"cv": "20 m2/year"}
SMALL = {"mesh.nx": [6, 3], "mesh.dz": 1.5}


def road(pop=45, **values):
    built = bank(CLAY, {"e0": 1.6, "pop": pop}).with_values(SMALL)
    stages = [
        {"name": "works", "duration": "6 day", "fill": {"name": "bank"}},
        {"name": "wait", "duration": "5 year"},
    ]
    return built.with_values({"stages": stages}).with_values(values)


ASKED = {"stages.works.safety": True, "stages.wait.safety": True}
PACED = {"stages.works.fill.safety_factor": 1.3}


def factors(results):
    column = results.history["safety_factor"]
    return column[np.isfinite(column)]


@pytest.fixture(scope="module")
def asked(tmp_path_factory):
    return gp.run(road(**ASKED), tmp_path_factory.mktemp("asked"))


@pytest.fixture(scope="module")
def paced():
    return gp.run(road(25, **PACED))


def test_the_factor_falls_with_each_lift_and_rises_with_consolidation(asked):
    first, second, built, consolidated = factors(asked)
    assert first > second > built and consolidated > 1.1 * built
    assert 1 < built / gp.safety_factor(asked.case).safety_factor < 1.1  # it has sunk and drained a little
    assert [each["safety_factor"] for each in asked.summary["safety"]] == pytest.approx(factors(asked))
    assert asked.snapshot_after("works").values("mechanism").max() == 1
    assert np.nanmean(asked.snapshots[-1].values("su")) > np.nanmean(
        asked.snapshot_after("works").values("su")
    )


def test_asking_leaves_the_run_as_it_was(asked):
    plain = gp.run(road())
    assert "safety_factor" not in plain.history and not plain.summary["warnings"]
    assert asked.history["centre.settlement_m"] == pytest.approx(
        plain.history["centre.settlement_m"], rel=1e-13
    )


def test_figures_report_comparison_and_export(asked, paced, tmp_path):
    page = gp.write_report(asked).read_text(encoding="utf-8")
    assert "least factor of safety" in page and "Factors of safety" in page
    assert {"mechanism", "safety"} <= {path.stem for path in (asked.folder / "figures").iterdir()}
    table = gp.compare(asked, paced).to_frame()
    assert table["least_safety_factor"].tolist() == pytest.approx(
        [factors(asked).min(), factors(paced).min()]
    )
    assert gp.export(asked, tmp_path / "fields.vtkhdf").exists()
    with pytest.raises(gp.InputError, match="Choose from: works"):
        gp.plot.mechanism(paced, "wait")


def test_the_factor_can_be_swept(tmp_path):
    table = sweep(road(**ASKED), tmp_path, vary={"fills.bank.height": [2, 3]}, at=["wait"], jobs=1).table
    assert table["safety_factor"][0] > table["safety_factor"][1] < table["safety_factor@wait"][1]


def test_each_lift_waits_no_longer_than_it_must(paced):
    lifts = paced.summary["safety"]
    waits = [each["wait_day"] for each in lifts]
    assert waits[0] == 0 < waits[-1] and factors(paced).min() >= 1.3
    assert all(each["safety_factor"] < 1.32 for each in lifts if each["wait_day"])
    assert paced.summary["stages"][0]["end_day"] == pytest.approx(6 + sum(waits))
    assert (np.diff(paced.history["time_day"]) > 0).all()
    assert paced.snapshot_after("works").displacement.size and lifts[-1]["level_m"] == 3


def test_a_paced_run_resumes_to_the_same_schedule(paced, tmp_path, monkeypatch):
    def stop(progress):
        if progress.time_day > 5:
            raise KeyboardInterrupt

    monkeypatch.setattr(simulation, "CHECKPOINT_SECONDS", -1e9)
    with pytest.raises(KeyboardInterrupt):
        gp.run(paced.case, tmp_path, progress=stop)
    resumed = gp.run(paced.case, tmp_path, resume=True)
    assert resumed.summary["safety"] == paced.summary["safety"]
    assert factors(resumed) == pytest.approx(factors(paced), rel=1e-13)


def test_soil_that_gains_nothing_has_a_height_that_cannot_be_passed():
    weak = bank(TRESCA, {"su": 10}, kinematics="small_strain").with_values(SMALL | PACED)
    with pytest.raises(gp.RunFailed, match="cannot pass a level of") as stop:
        gp.run(weak)
    level = stop.value.results.summary["safety"][-1]["level_m"]
    assert f"{level:.2f} m" in str(stop.value) and stop.value.results.summary["time_day"] < 1
    at, above = (
        gp.safety_factor(weak.with_values({"stages.works.fill.level": level + more})) for more in (0, 0.25)
    )
    assert above.safety_factor < 1.3 < at.safety_factor + 0.02


@pytest.mark.parametrize("days", [0.3, 40, 3000, 1e9])
def test_the_search_for_a_wait(days):
    def factor(wait):
        return 1.1 + 0.3 * (1 - math.exp(-wait / days))

    search, tries = WaitSearch(1.3, 0.0), 1
    while not search.accepts(factor(search.wait)) and search.goes_on(factor(search.wait)):
        tries += 1
    assert tries < 12
    assert search.wait == (LONGEST_WAIT if days > 1e6 else pytest.approx(days * math.log(3), rel=0.1, abs=1))


def test_ground_near_failure_warns_once_though_nobody_asked():
    (warning,) = [text for text in gp.run(road(15)).summary["warnings"] if "fail" in text]
    assert "factor of safety fell to 1.0" in warning and "in stage 'works'" in warning


def test_safe_ground_costs_no_factor(monkeypatch):
    monkeypatch.setattr(watch, "_assessed", None)
    assert gp.run(road(60)).status == "completed"


def kinds(results):
    return [each["kind"] for each in results.summary["findings"]]


def test_a_slope_that_barely_stands_warns_though_nothing_moves():
    def slope(su):
        ground = {"surface": [[0, 5], [10, 0]], "water_table": 20}
        return case(
            TRESCA | {"tension": 100},
            {"bottom": -5, "su": su},
            {},
            ground=ground,
            mesh={"x": [-10, 20], "nx": [15], "dz": 1},
        )

    assert "failure" in kinds(gp.run(slope(14.5))) and not kinds(gp.run(slope(25)))


def test_a_load_that_came_near_failure_and_went_warns(tmp_path):
    (table := tmp_path / "load.csv").write_text(
        "time (day),pressure (kPa)\n0,0\n0.3,78\n0.6,0\n", encoding="utf-8"
    )
    strip = {"loads": [{"name": "strip", "x": [0, 5], "pressure": 1, "history": str(table)}]}
    assert "failure" in kinds(gp.run(case(TRESCA, {"thickness": 6, "su": 15}, strip, mesh=MESH)))


def test_a_geogrid_in_the_fill_shortens_the_wait(paced):
    grid = {"type": "geogrid", "line": [[0, 0.5], [9, 0.5]], "EA": 2000, "strength": 60, "friction": 0.8}
    reinforced = gp.run(
        paced.case.with_values({"structures": {"grid": grid}, "stages.works.install": ["grid"]})
    )
    assert factors(reinforced).min() >= 1.3
    assert reinforced.summary["stages"][0]["end_day"] < 0.7 * paced.summary["stages"][0]["end_day"]
