"""Monitors in fills; and sections with zones in the report, in sweeps and in resumed runs."""

import numpy as np
import pytest

from geoasia_py import InputError, check, load_example, open_results, plot, run
from geoasia_py.study import sweep
from tests.theory.grounds import MODULUS, ROCKFILL, after, final, ground, load, stage

FILL_MODULUS = ROCKFILL["E"] * 0.7 / (1.3 * 0.4)


def bank(stages, depth, **keys):
    return ground(
        stages,
        ROCKFILL | {"E": ROCKFILL["E"] * MODULUS / FILL_MODULUS},
        materials={"rock": ROCKFILL},
        fills={"bank": {"material": "rock", "height": 3.0, "crest_width": 100.0}},
        kinematics="small_strain",
        monitors=[{"name": "plate", "x": 0.0, "depth": depth}],
        **keys,
    )


def build(lifts):
    return stage("build", 30, fill={"name": "bank", "control": "thickness", "lifts": lifts})


@pytest.mark.parametrize("lifts", [2, 3, 7])
def test_a_monitor_counts_from_when_the_fill_passes_it(lifts):
    results = run(bank([build(lifts)], -1.0))
    days, settlement = results.history["time_day"], results.history["plate.settlement_m"]
    assert np.isnan(settlement[days < 9.99]).all()
    assert np.isfinite(settlement[days > 10.01]).all()
    assert settlement[-1] == pytest.approx(40 * (4 / MODULUS + 1 / FILL_MODULUS), rel=0.025)


def test_a_monitor_on_the_crest_starts_at_zero_and_goes_with_its_fill():
    stages = [build(3), stage("load", 1, loads=load(10.0)), stage("clear", 1, remove=["bank"])]
    results = run(bank(stages, -3.0, output={"settlement_from": "build"}))
    assert after(results, "build", "plate.settlement_m") == pytest.approx(0, abs=1e-12)
    for column in ("plate.settlement_m", "plate.settlement_since_m"):
        assert after(results, "load", column) == pytest.approx(10 * (4 / MODULUS + 3 / FILL_MODULUS))
    assert np.isnan(final(results, "plate.settlement_m"))


def test_a_monitor_that_no_fill_reaches_is_refused():
    with pytest.raises(
        InputError, match=r"monitors\.plate: .* level 3\.5 m, outside the mesh and every fill"
    ):
        check(bank([build(3)], -3.5))
    with pytest.raises(InputError, match="still to be placed"):
        check(bank([{"name": "wait", "until": {"settlement": 0.1}}, build(3)], -1.0))


@pytest.fixture(scope="module")
def treated():
    foam = {"polygon": [[9, 1.2], [13, 1.2], [10.5, 2.5], [7, 2.5]], "material": "foam"}
    columns = {"x": [11, 17], "depth": [0, 8], "material": "fill", "ratio": 0.1}
    return load_example("widening").with_values(
        {
            "mesh": {"x": [-20, 30], "nx": [16], "dz": 2.5},
            "materials.foam": ROCKFILL | {"unit_weight": 0.4},
            "ground.phreatic_line": [[-20, 0], [30, -0.5]],
            "stages.widen.fill.control": "thickness",
            "stages.widen.replace": [columns],
            "stages.wait.replace": [foam],
        }
    )


def test_a_resumed_section_repeats_an_unbroken_one(treated, tmp_path):
    whole = run(treated, tmp_path / "whole")
    branch = run(treated, tmp_path / "branch", start_from=tmp_path / "whole", after="widen")
    for column in ("new_lane.settlement_m", "old_toe.column_stress_kPa", "new_shoulder.ux_m"):
        np.testing.assert_array_equal(branch.history[column], whole.history[column])
    assert whole.summary["earthworks"]["foam in widening"]["placed_m3"] == pytest.approx(4.875, rel=0.05)

    stored = open_results(tmp_path / "branch")
    assert "fill columns in Clay" in stored.snapshots[-1].profile(x=14)["layer"]
    labels = plot.section(stored).get_legend_handles_labels()[1]
    assert {"phreatic line", "fill, columns of 10%, from ‘widen’"} <= set(labels)
    with pytest.raises(InputError, match=r"stages\.widen\.replace.*differs from the run"):
        run(
            treated.with_values({"stages.widen.replace.0.ratio": 0.2}),
            start_from=tmp_path / "whole",
            after="widen",
        )


@pytest.mark.slow
def test_a_sweep_of_the_ratio(treated, tmp_path):
    study = sweep(treated, tmp_path, vary={"stages.widen.replace.0.ratio": [0, 0.2, 1]}, jobs=1)
    settlements = study.table["old_toe.settlement_m"]
    assert settlements[0] > settlements[1] > settlements[2]


def test_a_branch_that_adds_columns_has_their_fields_from_its_start(tmp_path):
    plain = ground([stage("load", 10, loads=load(30.0)), stage("wait", 100)], materials={"rock": ROCKFILL})
    columns = {"x": [0, 1], "depth": [0, 2], "material": "rock", "ratio": 0.2}
    run(plain, tmp_path / "plain")
    branch = plain.with_values({"stages.wait.replace": [columns]})
    run(branch, tmp_path / "branch", start_from=tmp_path / "plain", after="load")
    snapshots = open_results(tmp_path / "branch").snapshots
    assert np.isnan(snapshots[0].values("column_stress")).all()
    assert np.isfinite(snapshots[-1].values("column_stress")).sum() == 10
