"""The plotting functions, and figures for a paper."""

import re
import subprocess
import sys

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

from geoasia_py import InputError, compare, load_example, open_results, plot, run, write_report
from geoasia_py.report.run import second_process
from geoasia_py.results.snapshot import fields_of
from geoasia_py.study.reports.words import key_words, output_words


@pytest.fixture
def ax():
    return Figure().subplots()


def labels(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


@pytest.mark.filterwarnings("error", "ignore:Glyph .* missing")
def test_each_function_returns_its_axes_and_leaves_the_settings_alone(works):
    before, figure = dict(matplotlib.rcParams.copy()), Figure()
    functions = (plot.section, plot.history, plot.contour, plot.profile, plot.path)
    for draw, axes in zip(functions, figure.subplots(5), strict=True):
        assert draw(works, ax=axes) is axes
        assert re.fullmatch(r"[A-Z][^_]+ \(\w+\)", axes.get_xlabel())
    figure.draw_without_rendering()  # which would fail if `$a^$` were read as an equation
    assert dict(matplotlib.rcParams.copy()) == before
    assert works.case.monitors[0].name in labels(figure.axes[1])


@pytest.mark.filterwarnings("error")
def test_every_field_has_a_contour_whose_bands_span_it(works, ax):
    for snapshot in (works.snapshots[0], works.snapshot_after("preloading")):
        for field in fields_of(snapshot):
            plot.contour(snapshot, field.name, ax=ax, colorbar=False)
            edges, values = ax.collections[-1].norm.boundaries, snapshot.values(field.column)
            slack = 0.011 * np.ptp(edges)
            assert edges[0] - slack <= np.nanmin(values) <= np.nanmax(values) <= edges[-1] + slack


def test_overlaid_and_neighbouring_histories_share_their_unit(clay, column):
    first, second = Figure().subplots(2)
    plot.history(clay, ax=first)
    plot.history(column, monitor="centre", ax=first)
    plot.history(column, "load", log=True, ax=second)
    assert first.get_xlabel() == second.get_xlabel() == "Time (year)"
    assert first.lines[1].get_xdata()[-1] == pytest.approx(1000 / 365.25)
    assert first.get_xlim()[1] == pytest.approx(clay.history["time_day"][-1] / 365.25)
    assert first.yaxis_inverted()
    assert labels(first) == ["clay2", "centre"]


def test_a_history_of_one_stage_counts_from_its_start(works, ax):
    plot.history(works, "ux", "=gauge", since="preloading", until="preloading", ax=ax)
    assert ax.get_xlabel() == "Time since the start of ‘preloading’ (day)"
    assert ax.lines[0].get_xdata()[[0, -1]] == pytest.approx([0, 5])


def test_a_field_that_monitors_lack_comes_from_the_snapshots(column, ax):
    (line,) = plot.history(column, "sigma_y", "deep", ax=ax).lines
    np.testing.assert_array_equal(line.get_xdata(), column.times)
    assert np.ptp(line.get_ydata()) == pytest.approx(100, rel=1e-3)


def test_profiles_of_several_runs_and_times(column, ax):
    plot.profile({"a": column, "b": column.folder}, "excess_kPa", ["loading", 1000], ax=ax)
    assert labels(ax) == ["a, 10 days", "a, 2.7 years", "b, 10 days", "b, 2.7 years"]
    np.testing.assert_array_equal(ax.lines[0].get_xdata(), column.snapshot_at(10).profile(x=0)["excess"])
    assert ax.get_ylim() == pytest.approx((4, 0))


def test_the_section_shows_each_stage_where_it_is(works, ax):
    plot.section(works.case, ax=ax)
    boxes = {
        each.get_label(): each.get_paths()[0].get_extents().extents
        for each in ax.collections
        if each.get_paths()
    }
    assert boxes["bank, in ‘filling’"] == pytest.approx([0, 0, 8, 2], abs=1e-3)
    assert boxes["preload, in ‘preloading’"] == pytest.approx([0, 2, 4, 3], abs=1e-3)
    assert boxes["removed in ‘removal’"] == pytest.approx([0, 2, 4, 3], abs=1e-3)
    assert boxes["removed in ‘pit’"] == pytest.approx([50, -2, 100, 0], abs=1e-3)
    assert {"_粘土 $1$", "fixed", "fixed in x", "monitor", "water table"} <= set(labels(ax))


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda run, ax: plot.history(run, "setlement", ax=ax), "Did you mean 'settlement'"),
        (lambda run, ax: plot.history(run, monitor="center", ax=ax), "Did you mean 'centre'"),
        (lambda run, ax: plot.history(run.case, ax=ax), "needs results"),
        (lambda run, ax: plot.history(run, unit="fortnight", ax=ax), "unit of time"),
        (lambda run, ax: plot.contour(run, time="loadin", ax=ax), "Did you mean 'loading'"),
        (lambda run, ax: plot.contour(run, levels=[2, 1], ax=ax), "increasing"),
        (lambda run, ax: plot.path(run, x=9, depth=1, ax=ax), "No element holds"),
        (lambda run, ax: plot.save(ax, "figure.doc"), "must end in"),
        (lambda run, ax: plot.save(ax, "figure.pdf", size="1600x900"), "from 3 to 100 cm"),
    ],
)
def test_mistakes_are_named(column, ax, draw, message):
    with pytest.raises(InputError, match=message):
        draw(column, ax)


@pytest.mark.parametrize("vector", [False, True])
def test_a_pdf_has_the_chosen_size_and_pixels_only_if_allowed(column, ax, tmp_path, vector):
    plot.contour(column, time="loading", vector=vector, ax=ax)
    data = plot.save(ax, tmp_path / "a.pdf", size="4x3 in").read_bytes()
    assert b"/MediaBox [ 0 0 288 216 ]" in data
    assert (b"/Subtype /Image" not in data) == vector
    assert b"/Type3" not in data


def test_a_report_at_chosen_times_format_and_size(column, drawn, cli, tmp_path):
    options = ("--format", "pdf", "--size", "16x10cm", "--time", "loading", "--time", "999 day")
    outcome = cli("report", column.folder, "-o", tmp_path, *options)
    assert "note: No fields are stored at 2.735 years" in outcome.err
    assert [axes.get_title().split()[:2] for axes in drawn["excess"].axes[:2]] == [
        ["10", "days,"],
        ["2.7", "years,"],
    ]
    assert drawn["settlement"].get_size_inches() * 2.54 == pytest.approx([16, 10])
    assert {path.stem for path in tmp_path.glob("figures/*.pdf")} == set(drawn)


def test_check_draws_the_section(column, drawn, cli, tmp_path):
    arguments = ("check", column.folder / "case.resolved.toml", "--plot", tmp_path / "a.svg")
    assert cli(*arguments).status == 0
    assert "100 kPa after ‘loading’" in [text.get_text() for text in drawn["a"].legends[0].get_texts()]
    assert "--overwrite" in cli(*arguments).err


def test_compare_overlays_runs_and_lists_their_inputs(column, drawn, cli, tmp_path, read_page):
    softer = run(column.case.with_values({"materials.soil.E": 2000.0}), tmp_path / "softer")
    outcome = cli("compare", column.folder, softer.folder, "-o", tmp_path / "both")
    assert re.search(r"materials.soil.E +4000 +2000", outcome.out)
    assert "materials.soil.E 4000 2000" in read_page(tmp_path / "both/report.html").text
    for line, results in zip(drawn["compare_history_1"].axes[0].lines, (column, softer), strict=True):
        np.testing.assert_array_equal(line.get_ydata(), results.history["centre.settlement_m"])
    with pytest.raises(InputError, match="holds a run"):
        write_report(compare(column, softer), softer.folder, overwrite=True)


@pytest.mark.parametrize("monitors", [True, False])
def test_the_second_process_draws_the_same_report_and_may_die(cli, drawn, tmp_path, monkeypatch, monitors):
    case = load_example("kanda_column").with_values({} if monitors else {"monitors": [], "checks": []})
    (path := tmp_path / "case.toml").write_text(case.to_toml(), encoding="utf-8")

    def page(path):
        return re.sub(r'src="[^"]*"', "", path.read_text("utf-8"))

    def report(name, threads):
        assert cli("run", path, "-o", tmp_path / name, "--threads", threads).status == 0
        figures = {
            each.name: re.sub(r"<dc:date>.*", "", each.read_text("utf-8"))
            for each in (tmp_path / name).glob("figures/*")
        }
        return figures, re.findall("<figcaption.*", (tmp_path / name / "report.html").read_text("utf-8"))

    shared = report("shared", 2)
    assert not drawn and all(shared)
    monkeypatch.undo()  # figures are rendered again
    shared_page = page(tmp_path / "shared" / "report.html")
    assert page(write_report(open_results(tmp_path / "shared"))) == shared_page
    monkeypatch.setattr(second_process, "_SCRIPT", "raise SystemExit(1)")
    assert report("alone", 2) == shared


def test_studies_name_their_axes_in_words():
    case = load_example("kanda_a")
    assert key_words(case, "materials.clay.k", "cm/s") == "Permeability k of clay (cm/s)"
    assert key_words(case, "ground.layers.Clay 2.thickness") == "Thickness of Clay 2 (m)"
    assert key_words(case, "ground.water_table") == "Water table (m)"
    assert output_words("No.1.settlement_m@0.5 year") == "Settlement at No.1, 0.5 year (m)"


def test_the_report_of_a_slow_run_does_not_import_numba(clay, tmp_path):
    script = "import sys, geoasia_py as g; g.write_report(g.open_results(sys.argv[1]), sys.argv[2]); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script, clay.folder, tmp_path], capture_output=True, text=True, check=True
    )
    assert "geoasia_py.plot.paths" in done.stdout.split() and "numba" not in done.stdout.split()
