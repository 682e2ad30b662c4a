"""Chapter 2: Kanda. Figures 2.4.11, 2.4.12 and 2.4.15 are sketches of the mechanism, and have no counterpart."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from geoasia_py import (
    Condition,
    Results,
    Snapshot,
    element_test,
    load_example,
    plot,
    point_test,
    specimen,
    units,
)
from geoasia_py.report.style import COLOURS, log_axis
from geoasia_py.thesis import permeability
from geoasia_py.thesis.gallery import Run, thesis_figure
from geoasia_py.thesis.samples import sample_at
from geoasia_py.thesis.specimens import FIRST_LOAD, LAST_STRAIN

_LOADING = 143.9  # days
_YEARS_OF_REST = (3.7, 10.0, 20.0)  # the text gives only the first
_DAYS_OF_REST = (1200.0, 2400.0)  # the same
_SOFTENING_SPAN = 20.0  # days
_TIMES = [f"{_LOADING + years * units.DAYS_PER_YEAR} day" for years in _YEARS_OF_REST]
_PAIRS = [[f"{_LOADING + day + later} day" for later in (0, _SOFTENING_SPAN)] for day in _DAYS_OF_REST]
_A: Run = ("kanda_a", {"output.times": [*_TIMES, *np.ravel(_PAIRS).tolist()]})
_B: Run = ("kanda_b", {"output.times": _TIMES})
_MOMENTS = ["loading", *_TIMES, "to year 100"]
_MID_CLAY = (1.0, 15.5)
_NEAR = (0.0, 60.0)


def _published(axes: Axes, x: Any, y: Any, label: str, colour: str = "black") -> None:
    axes.plot(x, y, "o", color=colour, markerfacecolor="white", label=label)
    axes.legend()


@thesis_figure("2.2.5", "the test embankments", "kanda_test_fill", "kanda_drains")
def _test_fills(figure: Figure, untreated: Results, drained: Results) -> None:
    """The book shows measurements. The circles follow from Table 2.2.2; the fills' height and dates are assumed."""
    axes, end = figure.subplots(), untreated.summary["time_day"]
    plot.history(
        {"A, untreated": untreated, "B, sand drains": drained}, until="six months on", unit="day", ax=axes
    )
    axes.set_xlim(0, 1.05 * end)
    _published(axes, [end, end], [1.14, 1.77], "Table 2.2.2")
    axes.set_ylim(2, 0)


@thesis_figure("2.2.10", "settlement of the untreated road", "kanda_overlay")
def _road(figure: Figure, results: Results) -> None:
    """The book shows measurements, of which Table 2.3.2 gives two. Each dotted line is one of our overlays."""
    axes, stages = figure.subplots(), results.summary["stages"]
    plot.history({"computed": results}, unit="year", ax=axes, label="computed")
    for overlay in results.summary["overlays"]:
        axes.axvline(overlay["time_day"] / units.DAYS_PER_YEAR, color="#999999", linestyle=":")
    years = np.array([stage["end_day"] for stage in stages[1:]]) / units.DAYS_PER_YEAR
    _published(axes, years, [1.547, 1.547 + 1.883], "Table 2.3.2")
    axes.set(xlim=(0, 20), ylim=(4, 0))


@thesis_figure("2.3.5", "ρ0/ρf against permeability", *(("kanda_a", each) for each in permeability.CHANGES))
def _s_curves(figure: Figure, *runs: Results) -> None:
    """Kanda's ground A on a coarse mesh. The book's curves are Nakano's, for a ground that it does not describe."""
    axes = figure.subplots()
    for scale, ratios in zip(permeability.LOAD_SCALES, permeability.settlement_ratios(runs), strict=True):
        axes.plot(10.0 ** np.array(permeability.EXPONENTS), ratios, "o-", label=f"{203 * scale:.0f} kPa")
    log_axis(axes)
    axes.set(xlabel="Permeability of the clay (cm/s)", ylabel="ρ0/ρf", ylim=(0, 1.05))
    axes.legend()


@thesis_figure("2.4.2", "oedometer response of the clay", "kanda_a")
def _oedometer(figure: Figure, results: Results) -> None:
    """The model's curves only. The specimens' states are not given, so ours have the v and 1/R* of each layer."""
    axes, clay = figure.subplots(), results.case.materials["clay"]
    states = {"remoulded": Condition(ocr=1.0, K0=0.5)} | {
        layer.name: Condition(v0=layer.v0, structure=layer.structure, K0=1.0)
        for layer in results.case.ground.layers[1:]
    }
    for name, condition in states.items():
        path = element_test(clay, specimen(clay, condition, FIRST_LOAD), "oedometer", stress=[1280.0])
        axes.plot(path.axial_stress, path.v, label=name)
    log_axis(axes)
    axes.set(xlabel="Vertical effective stress (kPa)", ylabel="Specific volume v")
    axes.legend()


@thesis_figure("2.4.3", "undrained triaxial response of the clay", "kanda_a", size=(9.0, 4.0))
def _triaxial(figure: Figure, results: Results) -> None:
    """The model's curves only, at the published cell pressures. Both specimens are assumed to come from clay 2."""
    sample = sample_at(results.case, *_MID_CLAY)
    (left, right), clay, paths = figure.subplots(1, 2), sample.material, {}
    for pressure in (24.0, 97.2):
        state = specimen(
            clay, Condition(v0=sample.state.v, structure=sample.state.structure, K0=1.0), pressure
        )
        paths[f"{pressure:g} kPa"] = path = element_test(
            clay, state, "undrained_triaxial", strain=[LAST_STRAIN]
        )
        left.plot(100 * path.axial_strain, path.q)
    left.set(xlabel="Axial strain (%)", ylabel="q (kPa)")
    plot.path(paths, material=clay, ax=right)


@thesis_figure("2.4.4", "the initial ground", "kanda_a", "kanda_b", size=(9.0, 4.5))
def _initial(figure: Figure, a: Results, b: Results) -> None:
    """Grounds A and B differ only in clay 2."""
    for axes, field in zip(figure.subplots(1, 3), ("v", "structure", "ocr"), strict=True):
        plot.profile(
            {"A": a, "B": b}, field, "initial", ax=axes, legend=field == "v", layer_names=field == "ocr"
        )


@thesis_figure("2.4.5", "mesh and boundaries", "kanda_a", size=(10.0, 3.8))
def _mesh(figure: Figure, _: Results) -> None:
    """The width, the mesh and the load's shape are assumed."""
    plot.section(load_example("kanda_a"), ax=figure.subplots())


@thesis_figure("2.4.6", "the loading", "kanda_a", size=(7.0, 3.0))
def _loading(figure: Figure, results: Results) -> None:
    """The pressure under the crest, which then stays."""
    axes = figure.subplots()
    axes.plot(results.history["time_day"], results.history["load_kPa"])
    axes.set(xlim=(0, 400), xlabel="Time (day)", ylabel="Load (kPa)")


@thesis_figure("2.4.7", "settlement at the centre", "kanda_a", "kanda_b", size=(7.0, 7.0))
def _settlement(figure: Figure, a: Results, b: Results) -> None:
    """The text gives about 4 m, about 40 years for A and about 20 for B."""
    for axes, log in zip(figure.subplots(2), (False, True), strict=True):
        plot.history(a, monitor="centre", until="60 year", log=log, ax=axes, label="ground A")
        plot.history(b, monitor="centre", until="60 year", log=log, ax=axes, label="ground B", linestyle="--")


@thesis_figure("2.4.8", "isochrones of excess pressure under the centre", _A, _B, size=(9.0, 5.0))
def _isochrones(figure: Figure, *grounds: Results) -> None:
    """At the end of loading, 3.7, 10 and 20 years later, and at the end. The text gives only the 3.7 years.
    Our excess counts from the original water table, so it is negative where the drained surface has sunk."""
    for axes, results, name in zip(figure.subplots(1, 2, sharex=True), grounds, "AB", strict=True):
        plot.profile(results, "excess", _MOMENTS, ax=axes).set_title(f"Ground {name}")


@thesis_figure("2.4.9", "pore pressure under the centre of ground A", _A, size=(6.0, 5.0))
def _pore_pressure(figure: Figure, results: Results) -> None:
    """The computed half of the book's figure. Its two times are not given; ours are 3.7 and 10 years after loading."""
    plot.profile(results, "pore_pressure", ["initial", *_TIMES[:2]], ax=figure.subplots())


@thesis_figure("2.4.10", "structure and excess pressure in ground A", _A, size=(11.0, 11.0))
def _contours(figure: Figure, results: Results) -> None:
    """At the times of Figure 2.4.8. The book shows R*, whose inverse is drawn here."""
    for (left, right), moment in zip(figure.subplots(len(_MOMENTS), 2), _MOMENTS, strict=True):
        plot.contour(results, "structure", moment, levels=[1, 2, 4, 8, 16, 32, 64, 80], xlim=_NEAR, ax=left)
        plot.contour(results, "excess", moment, levels=np.arange(0.0, 181, 20), xlim=_NEAR, ax=right)


def _element(figure: Figure, results: Results) -> None:
    (stress, volume), (pressure, structure) = figure.subplots(2, 2)
    column = point_test(results.case, "oedometer", x=1.0, depth=13.0, strain=[0.28])
    for axes, field, values in ((stress, "q", column.q), (volume, "v", column.v)):
        axes.plot(column.p, values, ":", color="black", label="one-dimensional")
        plot.path(results, "p", field, monitor="at_13m", ax=axes, label="in the ground")
    for axes, field in ((pressure, "excess"), (structure, "structure")):
        plot.history(results, field, "at_13m", until="50 year", ax=axes, legend=False)


@thesis_figure("2.4.13", "the element at 13 m in ground A", "kanda_a", size=(9.0, 7.5))
def _element_a(figure: Figure, results: Results) -> None:
    """Its path under the centre, beside one-dimensional compression from the same state."""
    _element(figure, results)


@thesis_figure("2.4.14", "the element at 13 m in ground B", "kanda_b", size=(9.0, 7.5))
def _element_b(figure: Figure, results: Results) -> None:
    """As Figure 2.4.13."""
    _element(figure, results)


def _stored_at(results: Results, time: str) -> Snapshot:
    return min(results.snapshots, key=lambda snapshot: abs(snapshot.time_day - units.days(time)))


@thesis_figure("2.4.16", "softening and unloading in ground A", _A, size=(9.0, 4.6))
def _softening(figure: Figure, results: Results) -> None:
    """Elements of clay whose p′ falls over 20 days: softening if they also compress, and else unloading. The book shows
    day 1,200 after loading; we add a later day."""
    kinds = {"softening": COLOURS[1], "unloading": COLOURS[5]}
    for axes, day, pair in zip(figure.subplots(1, 2), _DAYS_OF_REST, _PAIRS, strict=True):
        before, after = (_stored_at(results, time) for time in pair)
        falling = np.where(after.v < before.v, kinds["softening"], kinds["unloading"])
        corners: Any = (after.points + after.displacement)[after.cells]
        colours = np.where((after.regions > 0) & (after.p < before.p - 0.01), falling, "white").tolist()
        axes.add_collection(PolyCollection(corners, facecolors=colours, edgecolors="#999999", linewidths=0.4))
        axes.set(
            xlim=(0, 30), ylim=(-23.5, 0.5), aspect=1, xlabel="x (m)", ylabel="y (m)", title=f"Day {day:,.0f}"
        )
        axes.grid(False)
    figure.legend(
        handles=[Patch(color=kinds[name], label=name) for name in kinds], loc="outside lower center", ncols=2
    )


@thesis_figure("2.4.17", "the final state under the centre", "kanda_a", "kanda_b", size=(8.0, 4.5))
def _final(figure: Figure, a: Results, b: Results) -> None:
    """The text says that A keeps high structure in the middle of clay 2."""
    for axes, field in zip(figure.subplots(1, 2), ("v", "structure"), strict=True):
        plot.profile({"A": a, "B": b}, field, ax=axes)
