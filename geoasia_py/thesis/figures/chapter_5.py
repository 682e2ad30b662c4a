"""Chapter 5: the N district. Sections 5.1 and 5.2 show only site data, and Figure 5.7.3 is a sketch."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geoasia_py import (
    Condition,
    ElementPath,
    Results,
    SysCamClay,
    element_test,
    load_example,
    plot,
    specimen,
    units,
)
from geoasia_py.arrays import Floats
from geoasia_py.case.checks import parts_of, published_number
from geoasia_py.lab.targets import OEDOMETER_ETA
from geoasia_py.report.style import log_axis
from geoasia_py.thesis import n_district
from geoasia_py.thesis.gallery import thesis_figure
from geoasia_py.thesis.specimens import FIRST_LOAD, LAST_STRAIN

_UNTREATED, _OVERLAID = "n_district", "n_district_overlay"
_BUILT, _OPEN = "finishing", "in service"
_STRESS, _VOLUME = "Vertical effective stress (kPa)", "Specific volume v"
_LAST_LOAD = 1280.0  # kPa
_YEAR = units.DAYS_PER_YEAR
# 1/R* of the specimens, Table 5.3.2.
_OEDOMETER = dict(
    zip(n_district.CLAYS, [(140,), (70, 50), (25,), (1550, 600), (18, 15), (5,), (1.1,)], strict=True)
)
_TRIAXIAL = {"Clay 1": (15.7, 4.0), "Clay 4": (22.0, 13.0)}


def _published(axes: Axes, x: object, y: object, label: str, marker: str = "o") -> None:
    axes.plot(np.asarray(x), np.asarray(y), marker, color="black", markerfacecolor="white", label=label)
    axes.legend()


def _compressed(clay: SysCamClay, condition: Condition, stress: float = FIRST_LOAD) -> ElementPath:
    """By strain, so as to pass through softening."""
    state = specimen(clay, condition, stress)
    last_v = (clay.N or 0.0) - clay.lambda_ * np.log(_LAST_LOAD / 98.1)
    return element_test(clay, state, "oedometer", strain=[float(np.log(state.v / last_v))])


def _remoulded_line(axes: Axes, clay: SysCamClay) -> None:
    line = _compressed(clay, Condition(ocr=1.0, eta0=OEDOMETER_ETA))
    axes.plot(line.axial_stress, line.v, ":", color="black", label="remoulded")
    log_axis(axes)
    axes.set_xlim(FIRST_LOAD, _LAST_LOAD)


def _each_clay(figure: Figure, results: Results, *, in_situ: bool) -> None:
    panels = figure.subplots(2, 4, sharey=True).ravel()
    for axes, name in zip(panels, n_district.CLAYS, strict=False):
        clay, layer, overburden = n_district.in_situ(results.case, name)
        for structure in _OEDOMETER[name][: 1 if in_situ else None]:
            state = Condition(v0=layer.v0, structure=structure, eta0=OEDOMETER_ETA, zeta0=layer.zeta0)
            path = _compressed(clay, state)
            axes.plot(path.axial_stress, path.v, label=f"specimen, 1/R* = {structure:g}")
        if in_situ:
            path = _compressed(clay, layer, overburden)
            axes.plot(path.axial_stress, path.v, linewidth=2.2, label=f"in situ, {layer.structure:g}")
        _remoulded_line(axes, clay)
        axes.set_title(name)
        axes.legend(fontsize=7, loc="lower left")
    panels[-1].remove()
    figure.supxlabel(_STRESS, fontsize=10)
    figure.supylabel(_VOLUME, fontsize=10)


@thesis_figure("5.3.1", "compression of the remoulded clay", _UNTREATED, size=(6.0, 4.0))
def _remoulded(figure: Figure, results: Results) -> None:
    """The line for λ = 0.24 and N = 2.50, which the book lays under its measurements."""
    axes = figure.subplots()
    _remoulded_line(axes, n_district.in_situ(results.case, "Clay 1")[0])
    axes.set(xlabel=_STRESS, ylabel=_VOLUME)


@thesis_figure("5.3.2", "oedometer response of the specimens", _UNTREATED, size=(11.0, 6.5))
def _oedometer(figure: Figure, results: Results) -> None:
    """The model's curves, with the 1/R* of Table 5.3.2. Each specimen has its layer's v. In the book, those of clays 3, 5
    and 6 are denser."""
    _each_clay(figure, results, in_situ=False)


@thesis_figure("5.3.3", "undrained triaxial response of clays 1 and 4", _UNTREATED, size=(9.0, 7.0))
def _triaxial(figure: Figure, results: Results) -> None:
    """The model's curves, with the 1/R* of Table 5.3.2. The text gives no cell pressure. We assume normal consolidation to
    the overburden for [1], and to twice it for [2]."""
    for (left, right), (name, structures) in zip(figure.subplots(2, 2), _TRIAXIAL.items(), strict=True):
        (clay, _, overburden), paths = n_district.in_situ(results.case, name), {}
        for number, structure in enumerate(structures, start=1):
            state = specimen(clay, Condition(ocr=1.0, structure=structure, K0=1.0), number * overburden)
            path = element_test(clay, state, "undrained_triaxial", strain=[LAST_STRAIN])
            paths[f"[{number}] 1/R* = {structure:g}"] = path
            left.plot(100 * path.axial_strain, path.q)
        left.set(title=name, xlabel="Axial strain (%)", ylabel="q (kPa)")
        plot.path(paths, material=clay, ax=right)


@thesis_figure("5.4.1", "compression in situ", _UNTREATED, size=(11.0, 6.5))
def _in_situ(figure: Figure, results: Results) -> None:
    """From the overburden at the middle of each layer, beside the least disturbed specimen of Figure 5.3.2."""
    _each_clay(figure, results, in_situ=True)


@thesis_figure("5.4.2", "the initial ground", _UNTREATED, size=(10.0, 5.5))
def _initial(figure: Figure, results: Results) -> None:
    """The depths of the layers, and the structure of clay 4, are fitted. The OCR of the sands is beyond the axis."""
    panels = figure.subplots(1, 3)
    for axes, field in zip(panels, ("v", "structure", "ocr"), strict=True):
        plot.profile(results, field, "initial", ax=axes, legend=False, layer_names=field == "ocr")
    log_axis(panels[1])
    panels[2].set(xscale="linear", xlim=(0.9, 4.0))


@thesis_figure("5.5.1", "mesh and boundaries", _UNTREATED, size=(11.0, 4.6))
def _mesh(figure: Figure, _: Results) -> None:
    """The size and the drainage are published. The elements and the supports are assumed."""
    plot.section(load_example(_UNTREATED), ax=figure.subplots())


def _loading(axes: Axes, results: Results) -> None:
    stages = results.summary["stages"][:-1]
    levels = [n_district.crest_of(results.snapshot_after(stage["name"])) for stage in stages]
    axes.plot([0, *(stage["end_day"] for stage in stages)], [0, *levels], ".-")
    axes.set(xlabel="Time (day)", ylabel="Level of the crest (m)")


@thesis_figure("5.5.2", "the finished fill, and the pace of the work", _UNTREATED, size=(8.0, 7.0))
def _fill(figure: Figure, results: Results) -> None:
    """The levels of 7.51 and 9.68 m and the preload's days are published. The other dates are assumed or fitted."""
    upper, lower = figure.subplots(2)
    plot.contour(results, "v", _BUILT, xlim=(0, 40), ax=upper).set_ylim(-10, 9)
    _loading(lower, results)


def _years(results: Results, column: str = "centre.settlement_m") -> tuple[Floats, Floats]:
    return results.history["time_day"] / _YEAR, results.history[column]


def _opening(results: Results) -> float:
    return float(results.summary["stages"][-1]["start_day"]) / _YEAR


def _table_5_7_1(results: Results) -> tuple[Floats, Floats]:
    """The published years from opening, and S2 in m."""
    checks = parts_of(
        next(check for check in load_example(_UNTREATED).checks if check.label.startswith("S2"))
    )
    years = np.array([units.days(check.at or "") for check in checks]) / _YEAR - _opening(results)
    return years, np.array([*map(published_number, checks)], dtype=float)


@thesis_figure("5.6.1", "settlement under the centre", _UNTREATED, size=(8.0, 9.0))
def _settlement(figure: Figure, results: Results) -> None:
    """The ground was fitted to these points. S2 is drawn from our settlement at the opening."""
    (years, settlement), (after, s2) = _years(results), _table_5_7_1(results)
    loading, *panels = figure.subplots(3, height_ratios=(1, 2, 2))
    _loading(loading, results)
    for axes in panels:
        axes.plot(years, settlement, label="computed")
        axes.axhline(2.1, color="black", linestyle=":", label="the Δe forecast, published")
        _published(
            axes, after + _opening(results), s2 + np.interp(_opening(results), years, settlement), "S2"
        )
        _published(axes, 6.5, 3.0, "measured: just over 3 m", "s")
        axes.set(xlabel="Time (year)", ylabel="Settlement (m)", xlim=(0.1, 100), ylim=(5, 0))
    log_axis(panels[0])


@thesis_figure("5.6.2", "pore pressure in year 4.7", _UNTREATED, size=(6.0, 5.5))
def _pore_pressure(figure: Figure, results: Results) -> None:
    """Under the centre. The circle is the measured 70 kPa of excess, over our hydrostatic pressure, at the original depth of
    the soil that has sunk to 22.5 m. The book's hydrostatic line is 1.1 m higher."""
    axes = plot.profile(results, "pore_pressure", ["initial", "4.7 year"], ax=figure.subplots())
    sunk = np.interp(4.7, *_years(results, f"{n_district.at_gauge(results).monitor}.settlement_m"))
    _published(axes, 70 + units.WATER_UNIT_WEIGHT * 22.5, 22.5 - sunk, "measured")


@thesis_figure("5.6.3", "the element at the gauge", _UNTREATED, size=(9.0, 7.5))
def _element(figure: Figure, results: Results) -> None:
    """The element that is 22.5 m deep in year 4.7. The book's yields near year 20, and the ground was fitted to that."""
    (stress, volume), (pressure, structure) = figure.subplots(2, 2)
    monitors = [n_district.at_gauge(results).monitor]
    for axes, field in ((stress, "q"), (volume, "v")):
        plot.path(results, "p", field, monitor=monitors, ax=axes)
    for axes, field in ((pressure, "excess"), (structure, "structure")):
        plot.history(results, field, monitors, until="90 year", ax=axes, legend=False)
    _published(pressure, 4.7, 70, "measured at 22.5 m")


@thesis_figure("5.6.4", "the ground surface", _UNTREATED, size=(9.0, 4.0))
def _surface(figure: Figure, results: Results) -> None:
    """When the fill is finished, and at the end. The text says that it is drawn down as far as about 75 m."""
    axes = figure.subplots()
    for stage, label in ((_BUILT, "at the opening"), (_OPEN, "at the end")):
        plot.profile(results, "settlement", stage, depth=0.0, ax=axes, label=label)
    axes.axvline(75, color="black", linestyle=":")


@thesis_figure("5.6.5", "the deformed fill, and lateral movement", _UNTREATED, size=(10.0, 8.5))
def _lateral(figure: Figure, results: Results) -> None:
    """Outward is positive. The text says that there is almost none 30 m from the toe."""
    upper, lower = figure.subfigures(2, squeeze=False).ravel()
    plot.contour(results, "ux", xlim=(0, 100), ax=upper.subplots())
    panels = lower.subplots(1, 4, sharex=True, sharey=True)
    for axes, distance in zip(panels, (0, 10, 20, 30), strict=True):
        for stage, label in ((_BUILT, "at the opening"), (_OPEN, "at the end")):
            depths, movement = n_district.lateral_profile(results.snapshot_after(stage), 25.0 + distance)
            axes.plot(movement, depths, label=label)
        axes.set(title=f"{distance} m from the toe", xlabel="Lateral movement (m)", ylim=(37.9, 0))
    panels[0].set_ylabel("Depth (m)")
    panels[-1].legend()


@thesis_figure("5.7.1", "the mesh with its overlays", _OVERLAID, size=(8.0, 4.6))
def _overlaid_mesh(figure: Figure, results: Results) -> None:
    """At the end, coloured by specific volume."""
    plot.contour(results, "v", xlim=(0, 40), ax=figure.subplots()).set_ylim(-10, 9)


@thesis_figure("5.7.2", "overlays, the crest and residual settlement", _OVERLAID, _UNTREATED, size=(8.0, 9.0))
def _overlays(figure: Figure, overlaid: Results, untreated: Results) -> None:
    """The circles are Table 5.7.1's. The ground was fitted to S2, and not to the overlays."""
    thickness, crest, residual = figure.subplots(3, sharex=True)
    opening, laid = _opening(overlaid), overlaid.summary["overlays"]
    dates = np.array([overlay["time_day"] for overlay in laid]) / _YEAR - opening
    total = np.cumsum([0.0, *(overlay["thickness_m"] for overlay in laid)])
    thickness.step([0, *dates, 100], [*total, total[-1]], where="post", label="computed")
    for results, label, style in ((overlaid, "with overlays", "-"), (untreated, "without", ":")):
        years, settlement = _years(results)
        years, since = years - opening, settlement - np.interp(opening, years, settlement)
        residual.plot(years, since, style, label=label)
        moved = total[np.searchsorted(dates + 1e-9, years)] * (results is overlaid) - since
        # The fill's own compression is known only when fields are stored.
        stored = [each for each in results.snapshots if each.time_day / _YEAR >= opening]
        then = np.array([each.time_day for each in stored]) / _YEAR - opening
        rest = np.array([*map(n_district.crest_of, stored)]) - np.interp(then, years, moved)
        crest.plot(years, moved + np.interp(years, then, rest), style)
    years, s2 = _table_5_7_1(untreated)
    _published(thickness, years, 0.3 * np.arange(1, 11), "published")
    _published(crest, 100, 7.38, "published, at the end")
    _published(residual, years, s2, "S2")
    thickness.set(ylabel="Overlays (m)")
    crest.set(ylabel="Level of the crest (m)", ylim=(5, 7.8))
    residual.set(xlabel="Years from opening", ylabel="Residual settlement (m)", xlim=(0, 102), ylim=(3.5, 0))
