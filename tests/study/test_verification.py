import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import tomli_w

import geoasia_py as gp
from geoasia_py.case.checks import Check
from geoasia_py.study.verification import histories as measures
from geoasia_py.study.verification.comparisons import Verifier, verify
from geoasia_py.study.verification.reading import Reading, known_measures
from geoasia_py.study.verification.runs import Runs
from geoasia_py.study.verification.verdicts import judge
from geoasia_py.thesis import gallery
from geoasia_py.thesis.gallery import thesis_figures
from geoasia_py.thesis.measures import chapter_2

YEARS = np.linspace(0, 60, 6001)


def reading(settlement=YEARS, excess=YEARS, structure=YEARS, **check):
    """A check on made-up curves, whose second stage starts in year 1."""
    history = {"time_day": 365.25 * YEARS, "centre.settlement_m": settlement, "centre.excess_kPa": excess}
    history["centre.structure"] = structure
    summary = {"time_day": history["time_day"][-1], "stages": [{"name": "late", "start_day": 365.25}]}
    results = gp.Results(gp.load_example("kanda_column"), summary, lambda: history, list, None)
    return Reading(Check(label="", published="", measure="", **check), results)


def test_measures_of_an_exponential_curve():
    curve = 2 * -np.expm1(-YEARS / 4)
    assert measures.duration(reading(curve)) == pytest.approx(4 * math.log(100), rel=1e-3)
    assert measures.slow_year(reading(curve, value=1.0)) == pytest.approx(4 * math.log(500), rel=1e-3)
    assert measures.settlement(reading(curve, since="late", at="5 year")) == pytest.approx(
        2 * (math.exp(-0.25) - math.exp(-1.25))
    )
    assert measures.speed_up(reading(curve)) == 1


def test_one_fast_step_is_no_lasting_speed_up():
    curve = 2 * -np.expm1(-YEARS / 4) + 0.002 * (YEARS > 3)
    assert measures.speed_up(reading(curve, since="late")) > 1.5
    assert measures.lasting_speed_up(reading(curve, since="late")) == 1
    delayed = np.interp(YEARS, [0, 2, 10, 20], [0, 1, 1.8, 4.8])
    assert measures.lasting_speed_up(reading(delayed, since="late")) == pytest.approx(3)


def test_a_small_late_collapse_moves_the_duration_but_hardly_its_ratio():
    curve = -np.expm1(-YEARS / 4)
    late = replace(reading(curve + 0.012 * (YEARS > 50)), reference=reading(-np.expm1(-YEARS / 2)).results)
    assert measures.duration(late) > 2 * measures.duration(reading(curve))
    assert measures.duration_ratio(late) == pytest.approx(2, rel=0.1)


def test_measures_of_a_delay():
    settlement, excess = (
        np.interp(YEARS, [0, 2, 10, 20], [0, 1, 1.8, 4.8]),
        np.interp(YEARS, [0, 5, 9, 40], [90, 40, 52, 0]),
    )
    assert measures.speed_up(reading(settlement)) == pytest.approx(3)
    assert measures.pressure_rise(reading(excess=excess)) == pytest.approx(12)
    assert measures.pressure_rise_year(reading(excess=excess, value=5.0)) == pytest.approx(5)
    assert math.isnan(measures.pressure_rise_year(reading(excess=excess, value=15.0)))


def test_measures_of_repeated_rises_and_of_a_collapse():
    excess = np.interp(YEARS, [0, 5, 6, 10, 12, 20, 21, 40], [90, 40, 52, 30, 40, 20, 22, 0])
    assert chapter_2.pressure_rise_delay(reading(excess=excess, value=5.0, since="late")) == pytest.approx(4)
    assert chapter_2.pressure_rise_span(reading(excess=excess, value=5.0)) == pytest.approx(7)
    structure = np.interp(YEARS, [0, 2, 19, 20, 30], [72, 54.5, 18.6, 6.8, 3])
    assert chapter_2.slow_loss_years(reading(structure=structure)) == pytest.approx(17)
    assert chapter_2.collapse_years(reading(structure=structure)) == pytest.approx(1)
    assert math.isnan(chapter_2.collapse_years(reading(structure=structure.clip(10))))


def test_every_shipped_check_has_a_range_and_every_case_can_start():
    cases = Verifier([]).cases
    assert {"kanda_a", "n_district_overlay", "four_clays_d", "sand_pile_3m", "kanda_drains"} <= set(cases)
    assert "peat_ramp" in cases  # it ships as a folder
    for case in cases.values():
        assert gp.check(case).ocr.min() > 0.999
        assert all(check.kind for check in case.checks)


def test_the_reference_lists_every_measure():
    manual = (Path(__file__).parents[2] / "docs/reference/commands.md").read_text("utf-8")
    assert [name for name in known_measures() if f"`{name}`" not in manual] == []


def test_each_figure_has_its_own_number_a_caption_and_valid_runs():
    figures = thesis_figures()
    assert len({figure.number for figure in figures}) == len(figures)
    for figure in figures:
        assert figure.note
        for name, changes in figure.runs:
            gp.load_example(name).with_values(changes)


def test_quartering_the_steps_moves_kanda_a_by_under_one_per_cent():
    case = gp.load_example("kanda_a")
    usual, fine = (
        gp.run(case.with_values({"solver.step_scale": scale}), fields=False).summary for scale in (1.0, 0.25)
    )
    assert 3.7 < usual["monitors"]["centre"]["settlement_m"] < 4.3
    assert fine["solver"]["steps"] > 3 * usual["solver"]["steps"]
    assert fine["monitors"]["centre"]["settlement_m"] == pytest.approx(
        usual["monitors"]["centre"]["settlement_m"], rel=0.01
    )


def check(**keys):
    return Check(**{"label": "", "published": "2.0", "measure": "", "kind": "number"} | keys)


@pytest.mark.parametrize(
    ("kind", "published", "low", "high"),
    [
        ("final_settlement", "3.5", 3.43, 3.57),
        ("settlement", "0.8 m below", 0.76, 0.84),
        ("number", "−10", -11, -9),
        ("number", "1e-3", 9e-4, 1.1e-3),
        ("about", "about ４", 3.2, 4.8),
    ],
)
def test_the_range_follows_from_the_published_value(kind, published, low, high):
    row = judge("", check(kind=kind, published=published), high)
    assert (row.low, row.high, row.verdict) == (low, high, "pass")


@pytest.mark.parametrize(
    ("keys", "text"),
    [
        ({"max": 9.0}, "Remove min and max"),
        ({"published": "yes"}, "needs a number"),
        ({"published": "1,547"}, "without commas"),
        ({"kind": "claim"}, "no range"),
        ({"published": "a table", "each": [{"published": "1"}, {"value": 2.0}]}, "needs a number"),
        ({"neighbours": 1.0}, "Give layer"),
        ({"neighbours": 1.0, "layer": "Clay", "minus": "kanda_a"}, "one published number"),
        ({"kind": None, "known_miss": 1.0}, "no range"),
    ],
)
def test_a_check_needs_exactly_one_range(keys, text):
    with pytest.raises(ValueError, match=text):
        check(**keys)


@pytest.mark.parametrize(
    ("keys", "value", "verdict", "note", "failed"),
    [
        ({}, 2.1, "pass", "", False),
        ({}, 2.3, "miss", "new", True),
        ({}, math.nan, "miss", "new", True),
        ({"fitted": True}, 2.1, "fitted", "", False),
        ({"fitted": True}, 2.3, "miss", "new", True),
        ({"known_miss": 2.5}, 2.51, "miss", "known", False),
        ({"known_miss": 2.5}, 2.3, "miss", "known", False),
        ({"known_miss": 2.5}, 2.53, "miss", "grown", True),
        ({"known_miss": 2.5}, 1.7, "miss", "grown", True),
        ({"known_miss": 2.5}, math.nan, "miss", "grown", True),
        ({"known_miss": 2.5}, 2.1, "pass", "closed", False),
        ({"known_miss": "never"}, math.nan, "miss", "known", False),
        ({"kind": "claim", "max": 0.0, "known_miss": 0.07}, 0.08, "miss", "grown", True),
        ({"kind": None, "min": 3.0}, 2.0, "miss", "new", True),
        ({"kind": None}, 9.0, "reported", "", False),
    ],
)
def test_verdicts(keys, value, verdict, note, failed):
    row = judge("", check(**keys), value)
    assert (row.verdict, row.note, row.failed) == (verdict, note, failed)
    assert row.passed == {"miss": False, "reported": None}.get(verdict, True)


# It ends q H (1 + ν)(1 − 2ν)/(E (1 − ν)) = 0.1 m down.
COLUMN = """format = 1
title = "<b>$x$"
analysis = "plane_strain"
kinematics = "small_strain"
gravity = false
materials.soil = { model = "elastic", E = 1000.0, nu = 0.0, k = "1e-5 cm/s" }
ground.layers = [{ name = "Soil", material = "soil", thickness = 2.0 }]
mesh = { x = [0.0, 1.0], nx = [1], dz = 0.5 }
boundaries = { top = { water = "zero_pressure" }, bottom = { fix = "xy" }, left = { fix = "x" }, right = { fix = "x" } }
stages = [
  { name = "load", duration = "1 day", loads = [{ name = "q", x = [0.0, 1.0], pressure = [50.0, 50.0] }] },
  { name = "wait", duration = "1 year" },
]
monitors = [{ name = "top", x = 0.0 }]

[[checks]]  # a comment that must stay
label = "Final"
published = "0.1"
kind = "final_settlement"
measure = "settlement"

[[checks]]
label = "Softer"
published = "about 0.3"
kind = "about"
measure = "settlement"
changes = { "materials.soil.E" = 500.0 }
"""


@pytest.fixture
def column(tmp_path):
    path = tmp_path / "column.toml"
    path.write_text(COLUMN, "utf-8")
    return path


def edit(path, old, new):
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode()))


def test_a_miss_is_recorded_then_grows_then_closes(cli, column):
    newline = "\r\n"  # which must stay
    edit(column, "\n", newline)
    before = column.read_bytes()

    def outcome(*options):
        found = cli("verify", column, "--jobs", "1", *options)
        return found.status, found.out

    status, text = outcome()
    assert status == 1 and "a new miss" in text
    assert outcome("--record")[0] == 0
    assert column.read_bytes().replace(f"known_miss = 0.2{newline}".encode(), b"") == before
    status, text = outcome()
    assert status == 0 and "1 pass, 1 miss (1 known), 0 fitted" in text
    edit(column, "500.0", "550.0")
    status, text = outcome()
    assert status == 1 and "grown from 0.2" in text
    edit(column, "550.0", "350.0")
    status, text = outcome()
    assert status == 0 and "has closed" in text
    outcome("--record")
    assert b"known_miss" not in column.read_bytes()


def with_checks(column, *checks, **changes):
    """The column's file with other checks, written as a program would: each part is a [[checks.each]] table."""
    usual = {"label": "", "published": "", "measure": "settlement"}
    data = gp.load_case(column).with_values(changes).to_dict() | {"checks": []}
    blocks = [
        "[[checks]]\n" + tomli_w.dumps(usual | each).replace("[[each]]", "[[checks.each]]") for each in checks
    ]
    column.write_text(
        "\n".join([tomli_w.dumps({k: v for k, v in data.items() if k != "checks"}), *blocks]), "utf-8"
    )
    return str(column)


def test_a_claim_with_parts_is_judged_by_its_worst(cli, column, tmp_path):
    monitors = [{"name": "top", "x": 0.0}, {"name": "middle", "x": 0.0, "depth": 1.0}]
    series = [{"published": "0.098"}, {"monitor": "middle", "published": "0.04"}]
    places = [{"monitor": "top"}, {"monitor": "middle"}]
    path = with_checks(
        column,
        {"kind": "number", "each": series},
        {"kind": "claim", "min": 0.01, "each": places},
        {"kind": "claim", "max": 0.07, "each": places},
        {"kind": "number", "each": [*series, {"at": "9 year", "published": "0.1"}]},
        monitors=monitors,
    )
    rows = verify(path, jobs=1)
    assert [row.verdict for row in rows] == ["miss", "pass", "miss", "miss"]
    assert [row.computed for row in rows] == pytest.approx([25, 0.05, 0.1, math.nan], nan_ok=True, rel=1e-3)
    assert rows[0].parts == pytest.approx((0.1, 0.05), rel=1e-3)
    found = cli("verify", path, "--record", "--json", "-o", tmp_path / "out", "--jobs", "1")
    assert found.status == 0 and json.loads(found.out)["comparisons"][3]["parts"][2] is None
    assert (tmp_path / "out/figures/series_1.svg").exists()


def test_a_gauge_is_read_at_its_present_depth_and_an_element_among_its_neighbours(column):
    """Soil from depth d sinks by (2 − d)/20, so that which ends 1 m deep has sunk 1/19 m."""
    place = {"kind": "number", "monitor": "middle", "layer": "Soil"}
    path = with_checks(
        column,
        place | {"published": "0.05", "depth_at": "300 day"},
        place | {"published": "0.045", "neighbours": 0.3},
        place | {"published": "0.08", "neighbours": 0.3},
        place | {"published": "0.05", "depth_at": "9 year"},
        monitors=[{"name": "top", "x": 0.0}, {"name": "middle", "x": 0.0, "depth": 1.0}],
    )
    gauge, within, beyond, too_late = verify(path, jobs=1)
    assert gauge.computed == pytest.approx(1 / 19, rel=1e-3)
    assert within.spread == beyond.spread == pytest.approx((0.0375, 0.0625), rel=1e-3)
    assert (within.verdict, beyond.verdict, too_late.verdict) == ("pass", "miss", "miss")


def test_a_verdict_that_a_finer_mesh_changes_is_no_pass(cli, column):
    """One row of elements drains far too slowly at first. Terzaghi has 0.037 m on this day."""
    early = {"kind": "claim", "at": "1 day"}
    path = with_checks(
        column, early | {"max": 0.025}, early | {"min": 0.025}, early | {"max": 0.1}, **{"mesh.dz": 2.0}
    )

    def outcome(*options):
        found = cli("verify", path, "--jobs", "1", "--json", *options)
        return found.status, [row["verdict"] for row in json.loads(found.out)["comparisons"]]

    changed = ["depends", "depends", "pass"]
    assert outcome("--record") == (0, ["pass", "miss", "pass"])
    assert outcome("--robust") == (1, changed)
    assert outcome("--robust", "--record") == outcome() == outcome("--record") == (0, changed)
    assert [row.passed for row in verify(path, jobs=1)] == [False, False, True]
    edit(column, "0.025", "0.09")
    assert outcome("--robust", "--record") == (0, ["pass", "miss", "pass"])
    assert b"depends_on_mesh" not in column.read_bytes()


def test_a_pass_whose_finer_run_fails_is_no_pass(cli, column):
    steps = gp.run(gp.load_case(column), fields=False).summary["solver"]["steps"]
    path = with_checks(column, {"kind": "claim", "min": 0.0}, **{"solver.max_steps": steps + 5})
    found = cli("verify", path, "--robust", "--jobs", "1")
    assert found.status == 1 and "depends on the mesh" in found.out and "The finer run failed" in found.out


def test_checks_written_inline_are_left_unrecorded(cli, column):
    text = (
        COLUMN.split("[[checks]]")[0]
        + 'checks = [{ label = "", published = "", measure = "settlement", min = 1.0 }]'
    )
    column.write_text(text, "utf-8")
    outcome = cli("verify", column, "--record")
    assert outcome.status == 2 and "[[checks]] table" in outcome.err
    assert column.read_text("utf-8") == text


def test_json_and_the_report_and_stored_runs(cli, column, tmp_path):
    first = cli("verify", column, "--json", "-o", tmp_path / "out", "--jobs", "1")
    found = json.loads(first.out)
    assert [row["verdict"] for row in found["comparisons"]] == ["pass", "miss"]
    assert (found["format"], found["counts"]["failed"], first.status) == (1, 1, 1)
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "&lt;b&gt;$x$" in page and "data:image/svg" in page
    again = cli("verify", column, "--json", "-o", tmp_path / "out")
    assert "running" in first.err and "running" not in again.err
    assert again.out == first.out


def test_another_report_is_not_replaced(cli, column, tmp_path):
    (tmp_path / "report.html").write_text("mine", "utf-8")
    assert cli("verify", column, "-o", tmp_path).status == 2
    assert (tmp_path / "report.html").read_text("utf-8") == "mine"


def test_each_case_runs_once_and_workers_change_nothing(column, tmp_path):
    verifier, runs = Verifier([str(column)]), Runs(tmp_path / "runs", jobs=2)
    runs.make(verifier.needed() * 2)
    assert verifier.compare(str(column), runs) == verify(str(column), jobs=1)
    assert runs.made == 2


@pytest.mark.parametrize(
    ("old", "new", "status", "text"),
    [
        ("gravity = false", "gravity = false\nsolver.max_steps = 2", 1, "max_steps"),
        ('measure = "settlement"', 'measure = "setlement"', 2, "Did you mean 'settlement'"),
        ("materials.soil.E", "materials.sol.E", 2, "sol"),
    ],
)
def test_a_failed_run_or_a_bad_check_is_never_recorded(cli, column, old, new, status, text):
    edit(column, old, new)
    outcome = cli("verify", column, "--record", "--jobs", "1")
    assert outcome.status == status
    assert text in outcome.out + outcome.err
    assert b"known_miss" not in column.read_bytes()


def test_a_figure_of_the_thesis_is_drawn_under_its_number(tmp_path):
    (figure,) = (each for each in thesis_figures() if each.number == "2.4.6")
    assert gallery.figures_of({"kanda_a"}).count(figure) == 1
    quick = replace(figure, runs=[("kanda_a", {"mesh.nx": [4, 2], "mesh.dz": 4.0})])
    assert gallery.write_figures(tmp_path, [quick], Runs(tmp_path / "runs", jobs=1)) == []
    assert (tmp_path / "figures/figure_2.4.6.png").exists()
    assert "Figure 2.4.6" in (tmp_path / "thesis_figures.html").read_text("utf-8")


def test_macro_element_drains_match_our_own_cell_of_kanda_clay():
    macro, cell = (
        gp.run(gp.load_example(name), fields=False).history
        for name in ("kanda_column_drains", "sand_drain_2m")
    )
    days = [30, 145, 300, 730, 1826, 36525]
    ours, theirs = (np.interp(days, each["time_day"], each["centre.settlement_m"]) for each in (macro, cell))
    assert ours == pytest.approx(theirs, rel=0.05)
