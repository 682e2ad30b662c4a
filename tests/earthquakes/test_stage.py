"""An earthquake among other stages."""

import numpy as np
import pytest

from geoasia_py import InputError, RunFailed, check, load_case, open_results, run, write_report
from geoasia_py.analysis.marching import dynamics, simulation
from geoasia_py.analysis.marching.shaking import SNAPSHOTS
from geoasia_py.fem import skeleton
from geoasia_py.fem.divergence import Diverged
from geoasia_py.study import sweep
from tests.earthquakes.shaken import BEDROCK, FIRM, PULSE, during, quake, record, sand
from tests.theory.grounds import CLAY, ROCKFILL, after, final, ground, load, stage

WIDE = {"x": [-12.0, 12.0], "nx": [8], "dz": 2.0}
BANK = {"materials": {"rock": ROCKFILL}, "fills": {"bank": {"material": "rock", "height": 2.0, "crest_width": 6.0, "slope": 1.5}}}  # fmt: skip
FILLING = stage("fill", 30, fill={"name": "bank"})


def test_a_zero_motion_changes_nothing_in_ground_that_is_still_settling():
    keys = {
        "soil": CLAY,
        "state": {"ocr": 1.5, "structure": 3.0},
        "site": {"surcharge": 30.0},
        "mesh": WIDE,
        **BANK,
    }
    later = stage("later", 500, steps=10)
    still = run(ground([FILLING, later], watch=0.0, **keys))
    shaken = run(ground([FILLING, quake(scale=0.0, base=BEDROCK), later], watch=0.0, **keys))
    before, then = shaken.snapshot_after("fill"), shaken.snapshot_after("quake")
    np.testing.assert_allclose(then.displacement, before.displacement, atol=1e-7)
    np.testing.assert_allclose([then.p, then.q, then.excess], [before.p, before.q, before.excess], atol=1e-3)
    assert np.abs(shaken.history["top.ax_m_s2"]).max() < 1e-4
    assert final(shaken) == pytest.approx(final(still), rel=1e-4)


def test_the_stage_after_starts_without_a_jump_though_the_ground_still_moves():
    instant = {"name": "instant", "duration": "0.001 s", "steps": 1}
    results = run(
        ground([FILLING, quake(0.4, base=BEDROCK), instant, stage("rest", 1)], FIRM, mesh=WIDE, **BANK)
    )
    built, moving, next_step, rest = map(results.snapshot_after, ("fill", "quake", "instant", "rest"))
    swing = np.abs(moving.values("tau_xy") - built.values("tau_xy")).max()
    assert swing > 2
    assert np.abs(next_step.values("tau_xy") - moving.values("tau_xy")).max() < 1e-3 * swing
    sides = np.abs(rest.points[:, 0]) == 12
    np.testing.assert_array_equal(rest.displacement[sides, 0], moving.displacement[sides, 0])
    assert results.summary["force_balance"]["largest_relative_error"] < 1e-4


def test_a_century_changes_no_digit_of_the_shaking(tmp_path):
    early = run(sand([stage("wait", 1), quake(base=BEDROCK)]))
    run(
        sand([stage("wait", 36525), quake(base=BEDROCK)], output={"times": [f"{36525 * 86400}.13 s"]}),
        tmp_path / "a",
    )
    late = run(sand([stage("wait", 36525), quake(base=BEDROCK)]), tmp_path / "b")
    for column in ("shaking_s", "top.ax_m_s2", "deep.ru"):
        np.testing.assert_allclose(during(late, column), during(early, column), atol=1e-9)
    np.testing.assert_allclose(
        (during(late, "time_day") - 36525) * 86400, during(late, "shaking_s"), atol=1e-5
    )
    stored = np.array([(each.time_day - 36525) * 86400 for each in open_results(tmp_path / "a").snapshots])
    assert np.abs(stored - 0.13).min() < 1e-5


def test_pressure_builds_up_and_drains_and_fields_stay_few():
    results = run(sand([quake(sine=PULSE | {"cycles": 3.0}), stage("after", 5)]))
    start, ratio = results.snapshots[0], after(results, "quake", "deep.ru")
    assert ratio == pytest.approx(
        after(results, "quake", "deep.excess_kPa") / start.values("sigma_y")[_at(start, 2.5)]
    )
    assert 0.3 < ratio < 1 and abs(final(results, "deep.ru")) < 0.02 and final(results) > 0.01
    assert during(results, "shaking_s").size > 10 * SNAPSHOTS
    assert sum(each.stage == "quake" for each in results.snapshots) == SNAPSHOTS
    assert results.snapshot_after("quake").values("ru")[_at(start, 2.5)] == ratio


def _at(snapshot, depth):
    return np.abs(snapshot.points[snapshot.cells, 1].mean(axis=1) + depth).argmin()


def test_two_stages_in_a_row_are_one_motion():
    def shaken(*stages):
        return run(ground([each | {"steps": 200 // len(stages)} for each in stages], FIRM, thickness=8.0))

    whole = shaken(quake(sine=PULSE | {"cycles": 2.0}))
    halves = shaken(quake(name="first"), quake(name="second"))
    np.testing.assert_allclose(halves.history["top.ax_m_s2"], whole.history["top.ax_m_s2"], atol=1e-6)


def test_a_soil_model_is_given_each_step_in_days(monkeypatch):
    seen, forces = [], skeleton.element_forces
    monkeypatch.setattr(skeleton, "element_forces", lambda *given: seen.append(given[4]) or forces(*given))
    run(ground([stage("wait", 36525), quake(0.05) | {"steps": 10}], FIRM, solver={"linear_solver": "band"}))
    seen = [dt for dt in seen if 0 < dt < 1e-3]
    assert seen == pytest.approx([0.005 / 86400] * len(seen), rel=1e-12, abs=0) and seen


def test_frictional_soil_shakes_too():
    soil = {"model": "mohr_coulomb", "E": 3e4, "nu": 0.3, "c": 0.5, "phi": 30.0, "unit_weight": 18.0, "free_draining": True}  # fmt: skip
    strong = quake(sine=PULSE | {"amplitude": "1 g"})
    results = run(
        ground([strong], soil, site={"water_table": 4.0}, mesh={"x": [0.0, 1.0], "nx": [1], "dz": 1.0})
    )
    strength = 0.5 + 18.0 * 3.5 * np.tan(np.radians(30))
    assert 0.8 * strength < np.abs(during(results, "base.tau_kPa")).max() < 1.02 * strength


def test_a_failed_step_is_cut_and_a_hopeless_one_stops_the_run(monkeypatch):
    case, solve = ground([quake(0.2)], FIRM), dynamics.Dynamics.solve
    expected = final(run(case), "top.ux_m")

    def failing(shortest):
        def attempt(self, time, seconds, dt, ground):
            if 0.1 < seconds < 0.11 and dt > shortest:
                raise Diverged("no equilibrium is found", 0)
            return solve(self, time, seconds, dt, ground)

        monkeypatch.setattr(dynamics.Dynamics, "solve", attempt)

    failing(1e-3)
    results = run(case)
    assert results.summary["solver"]["cut_steps"] and final(results, "top.ux_m") == pytest.approx(
        expected, rel=0.01
    )
    failing(0.0)
    with pytest.raises(RunFailed, match=r"0\.100 s into the shaking: no equilibrium"):
        run(case)


@pytest.fixture
def case_file(tmp_path):
    times = np.arange(41) / 100
    for name, hertz in (("a.csv", 2.5), ("b.csv", 5.0)):
        record(tmp_path / name, times, 2 * np.sin(2 * np.pi * hertz * times))
    shaking = quake(record="a.csv", base=BEDROCK, damping={"ratio": 0.02, "frequencies": [1.0, 5.0]})
    (tmp_path / "case.toml").write_text(sand([stage("wait", 3650), shaking, stage("after", 1)]).to_toml())
    return tmp_path / "case.toml"


def stop_after(steps):
    def progress(now, taken=[]):  # noqa: B006
        taken += [now] * (now.stage == "quake")
        if len(taken) == steps:
            raise KeyboardInterrupt

    return progress


def test_a_run_stopped_in_mid_earthquake_resumes_to_the_same_digits(case_file, monkeypatch):
    monkeypatch.setattr(simulation, "CHECKPOINT_SECONDS", 0.0)
    monkeypatch.setattr(simulation, "monotonic", lambda: 0.0)
    whole, out = run(case_file, case_file.parent / "whole"), case_file.parent / "out"
    for resume in (False, True):
        with pytest.raises(KeyboardInterrupt):
            run(case_file, out, resume=resume, progress=stop_after(37))
    kept, other = (case_file.parent / "a.csv").read_bytes(), (case_file.parent / "b.csv").read_bytes()
    (case_file.parent / "a.csv").write_bytes(other)
    with pytest.raises(InputError, match=r"earthquake\.record: .*a\.csv does not hold what"):
        run(case_file, out, resume=True)
    (case_file.parent / "moved.csv").write_bytes(kept)
    resumed = run(load_case(case_file, {"stages.quake.earthquake.record": "moved.csv"}), out, resume=True)
    assert (out / "history.csv").read_bytes() == (whole.folder / "history.csv").read_bytes()
    assert resumed.summary["earthquakes"] == whole.summary["earthquakes"]


def test_the_report_needs_no_record(case_file):
    run(case_file, case_file.parent / "out")
    (case_file.parent / "a.csv").unlink()
    page = write_report(open_results(case_file.parent / "out"))
    assert "Movement that remains" in page.read_text(encoding="utf-8")
    drawn = {path.stem for path in page.parent.glob("figures/shaking_*.svg")}
    assert drawn == {f"shaking_1_{name}" for name in ("accelerations", "spectra", "ru", "loops", "movement")}


def test_a_sweep_varies_the_record_and_its_scale(case_file):
    key = "stages.quake.earthquake"
    vary = {f"{key}.record": ["a.csv", "b.csv"], f"{key}.scale": [0.5, 1.0]}
    table = sweep(case_file, case_file.parent / "out", vary=vary, jobs=1).table
    alone = run(load_case(case_file, {f"{key}.record": "b.csv"}))
    assert len(set(table["deep.peak_ru"])) == 4 and table["deep.peak_ru"][3] == during(alone, "deep.ru").max()


def test_check_shows_the_waves_and_the_record(case_file, cli):
    case_file.write_text(ground([quake(record="a.csv", peak="0.3 g")], FIRM).to_toml())
    printed = cli("check", case_file).out
    assert "Vs 100 to 100 m/s; the mesh carries up to 50 Hz" in printed
    assert "(0.3 g) at 0.1 s; 0.4 s long" in printed and "no baseline correction" in printed


HALF = {"x": [0.0, 4.0, 12.0], "nx": [2, 3], "growth": [1.0, 2.0], "dz": 2.0}
MIRRORED = (
    r"half section.*x = \[-12.0, -4.0, 0.0, 4.0, 12.0\], nx = \[3, 2, 2, 3\], growth = \[0.5, 1.0, 1.0, 2.0\]"
)


@pytest.mark.parametrize(
    ("stages", "keys", "message"),
    [
        ([FILLING, quake()], {"mesh": HALF, **BANK}, MIRRORED),
        ([stage("load", 1, loads=load(10.0, (0.0, 4.0))), quake()], {"mesh": HALF}, MIRRORED),
        ([quake()], {"analysis": "axisymmetric"}, "plane_strain"),
        ([quake()], {"boundaries": {"bottom": {"fix": "y"}}, "mesh": WIDE}, 'fix = "xy"'),
        (
            [quake()],
            {"gravity": False, "soil": {"model": "elastic", "E": 1e4, "nu": 0.3, "k": "1 m/day"}},
            "needs mass",
        ),
        ([quake(86400)], {}, "wait in another stage"),
        ([quake(scale=100.0)], {}, "Check the record's unit"),
        ([quake(start="1 s")], {}, "Start earlier"),
        ([quake(record="absent.csv")], {}, r"earthquake\.record: absent\.csv: no such file"),
        ([quake(sine=PULSE | {"amplitude": 0.2})], {}, "needs a number and a unit"),
        ([quake(record="a.csv", sine=PULSE)], {}, "exclude each other"),
        ([quake() | {"until": {"excess": 1.0}}], {}, "known length"),
    ],
)
def test_refusals(stages, keys, message):
    with pytest.raises(InputError, match=message):
        check(ground(stages, **{"soil": FIRM} | keys))


def test_walls_and_vertical_motion_suit_a_half_section():
    upward = {"name": "up", "duration": "0.1 s", "earthquake": {"vertical": {"sine": PULSE}}}
    results = run(ground([FILLING, upward, quake(0.2, sides="fixed", base=BEDROCK)], FIRM, mesh=HALF, **BANK))
    last = results.snapshots[-1]
    walls = last.displacement[np.isin(last.points[:, 0], (0, 12)) & (last.points[:, 1] <= 0), 0]
    assert np.ptp(walls) < 1e-12 < np.abs(walls).max()


@pytest.mark.parametrize(
    ("shaking", "k", "warning"),
    [
        (quake(0.02), "1e-9 m/s", "Lengthen the stage"),
        (quake() | {"steps": 5}, "1e-9 m/s", "skip samples"),
        (quake() | {"steps": 64}, "0.1 m/s", "kω/g is 0.13"),
    ],
)
def test_warnings(shaking, k, warning):
    (found,) = run(ground([shaking], FIRM | {"k": k})).summary["warnings"]
    assert warning in found
