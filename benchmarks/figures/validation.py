"""The pictures of the validation pages. Published values are only those that a source gives as numbers."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks.figures.registry import picture, picture_file, solved
from geoasia_py import design, load_example, plot, site
from geoasia_py.case.shipped import shipped_path
from geoasia_py.design.sampled import sampled_delta_e
from geoasia_py.report.site.boring import plot_liquefaction
from geoasia_py.report.site.slip import plot_stability
from geoasia_py.report.style import COLOURS, log_axis
from geoasia_py.site.cross_section import CrossSection
from geoasia_py.study.verification.runs import watching_layers
from geoasia_py.thesis.n_district import at_gauge
from geoasia_py.units import DAYS_PER_YEAR
from tests.theory import closed_forms, grounds


def _published(ax: Axes, x: list[float], y: list[float], label: str, marker: str = "o") -> None:
    ax.plot(x, y, marker, color="black", markerfacecolor="white", label=label, zorder=5)
    ax.legend()


@picture("validation/figures/terzaghi.svg", 7.5, 3.0)
def terzaghi(figure: Figure) -> None:
    """The column of `test_terzaghi`."""
    factors, unit_time = np.array([0.05, 0.2, 0.5, 1.0]), 4.0**2 / grounds.CV
    stages = [grounds.sudden(100.0), grounds.stage("wait", 2 * unit_time)]
    results = solved(grounds.ground(stages, output=grounds.at(factors * unit_time), **grounds.WEIGHTLESS))
    left, right = figure.subplots(1, 2)
    smooth, marked, depths = np.geomspace(0.01, 2, 60), np.geomspace(0.02, 2, 12), np.linspace(0, 1, 41)
    left.plot(smooth, closed_forms.terzaghi_degree(smooth), color="black", linewidth=0.8, label="Terzaghi")
    degree = grounds.read(results, "top.settlement_m", marked * unit_time) * grounds.MODULUS / 400
    left.plot(marked, degree, "o", markersize=4, label="Computed")
    log_axis(left)
    left.set(xlabel="Time factor", ylabel="Degree of consolidation", ylim=(1.03, 0))
    left.legend()
    for factor in factors:
        exact = np.ravel([closed_forms.terzaghi_pressure(np.array([factor]), depth) for depth in depths])
        computed = results.snapshot_at(factor * unit_time).profile(x=0.5)
        right.plot(exact, depths, color="black", linewidth=0.8)
        right.plot(computed["excess"] / 100, -computed["y_m"] / 4, "o", markersize=3, color=COLOURS[0])
        right.text(exact[-1] - 0.02, 0.96, f"{factor:g}", ha="right")
    right.set(xlabel="Excess pressure / load, at four time factors", ylabel="Depth / thickness", ylim=(1, 0))


@picture("validation/figures/kanda_front.png", 8.6, 4.0)
def kanda_front(figure: Figure) -> None:
    results = solved("kanda_a")
    times = [
        results.times[np.argmin(np.abs(np.array(results.times) - year * DAYS_PER_YEAR))]
        for year in (2, 12, 100)
    ]
    for row, field, levels in zip(
        figure.subplots(2, 3, sharex=True, sharey=True),
        ("structure", "excess"),
        ([1, 2, 5, 10, 20, 40, 60, 80], [-40, -20, 0, 10, 20, 30, 40, 80, 120, 160]),
        strict=True,
    ):
        for ax, time in zip(row, times, strict=True):
            plot.contour(
                results, field, time, levels=levels, xlim=(0, 40), mesh=False, colorbar=ax is row[-1], ax=ax
            )
            ax.set_title(f"{time / DAYS_PER_YEAR:.3g} years" * (field == "structure"), fontsize=9)
            ax.label_outer()


@picture("validation/figures/n_district.svg", 8.0, 3.0)
def n_district(figure: Figure) -> None:
    left, right = figure.subplots(1, 2)
    runs = {
        "No overlays": solved(watching_layers(load_example("n_district"))),
        "With overlays": solved("n_district_overlay"),
    }
    plot.history(runs, "settlement", "centre", until="100 year", ax=left)
    _published(left, [6.5], [3.0], "Measured, and fitted: just over 3 m")
    plot.history(
        runs["No overlays"],
        "excess",
        at_gauge(runs["No overlays"]).monitor,
        until="100 year",
        label="At the gauge, no overlays",
        ax=right,
    )
    _published(right, [4.7], [70], "Measured, and fitted: about 70 kPa")


@picture("validation/figures/four_clays.svg", 6.5, 3.2)
def four_clays(figure: Figure) -> None:
    ax = figure.subplots()
    runs = {f"({letter})": solved(f"four_clays_{letter}") for letter in "abcd"}
    plot.history(runs, "settlement", "centre", unit="year", log=True, ax=ax)
    end = ax.get_xlim()[1]
    for results, colour in zip(runs.values(), COLOURS, strict=False):
        ax.plot(1.25 * end, sampled_delta_e(results.case).settlement_m, "<", color=colour)
    ax.plot([], [], "<", color="black", label="Δe method")
    ax.set_xlim(0.03, 1.6 * end)
    ax.legend()


@picture("validation/figures/observational_forecasts.svg", 6.5, 3.0)
def observational_forecasts(figure: Figure) -> None:
    results, years = solved("kanda_a"), [1, 2, 3, 5, 10, 20]
    days, settlement = results.history["time_day"], results.history["centre.settlement_m"]
    ax = plot.history(
        results, "settlement", "centre", until="50 year", label="Computed", ax=figure.subplots()
    )
    for method, name, marker in (
        (design.asaoka_forecast, "Asaoka", "o"),
        (design.hyperbolic_forecast, "Hyperbolic", "s"),
    ):
        readings = [np.arange(143.9, year * DAYS_PER_YEAR, DAYS_PER_YEAR / 12) for year in years]
        finals = [method(each, np.interp(each, days, settlement)).final_m for each in readings]
        colour = COLOURS[len(ax.lines)]
        ax.plot(
            years, finals, marker, color=colour, label=f"{name}: final settlement, from readings up to then"
        )
    ax.legend()


@picture_file("validation/figures/boring_no5.png")
def boring_no5(path: Path) -> None:
    boring = site.read_boring(shipped_path("site") / "boring_no5.csv")
    plot_liquefaction(
        boring, [site.liquefaction_aij(boring, acceleration_gal=gal) for gal in (150, 200, 350)], path
    )


@picture_file("images/slip_circle.svg")
def slip_circle(path: Path) -> None:
    section = site.read_section(shipped_path("site") / "section.toml")
    plot_stability(CrossSection(section), site.slope_stability(section), path)


@picture("validation/figures/sand_shaking.svg", 8.0, 2.9)
def sand_shaking(figure: Figure) -> None:
    history = solved("sand_shaking").history
    shaking = {column: values[history["stage"] == "earthquake"] for column, values in history.items()}
    left, right = figure.subplots(1, 2, sharex=True)
    for column, label, colour in (
        ("input_ax_m_s2", "Input", COLOURS[7]),
        ("surface.ax_m_s2", "Surface", COLOURS[0]),
    ):
        left.plot(shaking["shaking_s"], shaking[column], color=colour, linewidth=0.8, label=label)
    for monitor, depth in (("upper", 3.25), ("lower", 7.25)):
        right.plot(shaking["shaking_s"], shaking[f"{monitor}.ru"], linewidth=1.0, label=f"{depth} m deep")
    left.set(xlabel="Time (s)", ylabel="Horizontal acceleration (m/s²)")
    right.set(xlabel="Time (s)", ylabel="Excess pore pressure ratio ru")
    left.legend()
    right.legend()
