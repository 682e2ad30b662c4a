"""Chapter 6: sand piles. Figures 6.1.1, 6.1.2 and 6.2.1 are measurements and sketches, and have no counterpart."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import PolyCollection
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure

from geoasia_py import Results, Snapshot, load_example, plot, units
from geoasia_py.arrays import Floats
from geoasia_py.report.style import log_axis
from geoasia_py.thesis.gallery import Draw, thesis_figure
from geoasia_py.thesis.piles import compressed, sheared
from geoasia_py.thesis.samples import sample_of

_CELL = "sand_pile_no_fill"
_MOMENTS = {
    "a: 1 s": "1 s",
    "b: 14 min 40.5 s": "880.5 s",
    "c: driving ends": None,
    "d: 50 days": "50 day",
    "e: 114 days": "114 day",
    "f: 7 years": "7 year",
}
_STAGES = {"initial": "before driving", "rest": "100 days after", "to year 7": "7 years after"}
_CLAY_2 = ("clay2_upper", "clay2", "clay2_lower")


def _with_note(draw: Draw, note: str, **settings: object) -> Draw:
    noted = partial(draw, **settings)
    noted.__doc__ = note
    return noted


@thesis_figure("6.2.2", "mesh and boundaries", "sand_pile_3m", size=(7.0, 6.5))
def _mesh(figure: Figure, _: Results) -> None:
    """The elements and the supports are assumed."""
    plot.section(load_example("sand_pile_3m"), ax=figure.subplots())


@thesis_figure("6.2.3", "the initial ground", _CELL, size=(10.0, 4.5))
def _initial(figure: Figure, results: Results) -> None:
    """Kanda's ground A."""
    for axes, field in zip(figure.subplots(1, 4), ("p", "v", "structure", "ocr"), strict=True):
        plot.profile(results, field, "initial", ax=axes, legend=False, layer_names=field == "ocr")


@thesis_figure("6.2.4", "the surface midway between piles, with no fill", _CELL)
def _surface(figure: Figure, results: Results) -> None:
    """The circles are the text's values. It gives no date for the last, which is drawn at 7 years."""
    axes, history = figure.subplots(), results.history
    axes.plot(history["time_day"][1:], history["centre.settlement_m"][1:], label="computed")
    days = [results.summary["stages"][0]["end_day"], 100, 7 * units.DAYS_PER_YEAR]
    axes.plot(days, [-0.6, 0.2, 0.8], "o", color="black", markerfacecolor="white", label="section 6.2.3")
    log_axis(axes)
    axes.set(xlabel="Time (day)", ylabel="Settlement (m)", xlim=(1e-4, 4e4), ylim=(0.9, -0.9))
    axes.legend()


def _contours(
    figure: Figure,
    results: Results,
    *,
    label: str,
    values: Callable[[Snapshot, Snapshot], Floats],
    levels: Sequence[float],
) -> None:
    """`values` takes the fields at a time and at first. Changes and R* are not among `plot.contour`'s fields."""
    panels = figure.subplots(1, len(_MOMENTS), sharey=True)
    norm = BoundaryNorm(levels, colormaps["viridis"].N, extend="both")
    for axes, (title, time) in zip(panels, _MOMENTS.items(), strict=True):
        now = results.snapshot_at(time) if time else results.snapshot_after("driving")
        corners = list((now.points + now.displacement)[now.cells])
        shown = values(now, results.snapshots[0])
        patches = PolyCollection(
            corners, array=shown, cmap="viridis", norm=norm, edgecolors="face", linewidths=0.2
        )
        axes.add_collection(patches)
        axes.set(xlim=(0, 1.5), ylim=(-23.3, 1.0), xlabel="Radius (m)")
        axes.set_title(title, fontsize=9)
        axes.grid(False)
    panels[0].set_ylabel("Level y (m)")
    figure.colorbar(patches, ax=panels, label=label, ticks=levels, format="%g")


_FIELDS: list[tuple[str, Callable[[Snapshot, Snapshot], Floats], Sequence[float]]] = [
    ("excess pressure (kPa)", lambda now, _: now.excess, (1, 5, 10, 25, 50, 100, 150, 200)),
    ("p′ (kPa)", lambda now, _: now.p, range(10, 100, 10)),
    ("change of v", lambda now, first: now.v - first.v, (-0.3, -0.2, -0.15, -0.1, -0.05, -0.01, 0.01)),
    ("shear strain (%)", lambda now, _: 100 * now.shear_strain, (1, 5, 10, 15, 20, 30, 50, 80)),
    ("overconsolidation 1/R", lambda now, _: now.ocr, (1.1, 1.25, 1.5, 2, 3, 5, 10)),
    ("structure R*", lambda now, _: 1 / now.structure, [step / 10 for step in range(1, 10)]),
    ("R* up to 0.1", lambda now, _: (1 / now.structure).round(4), [step / 100 for step in range(1, 11)]),
]
for _number, (_label, _values, _levels) in enumerate(_FIELDS, start=5):
    _note = "At the book's six times. The radius is drawn stretched."
    thesis_figure(f"6.2.{_number}", f"{_label} around the pile", _CELL, size=(10.0, 5.0))(
        _with_note(_contours, _note, label=_label, values=_values, levels=_levels)
    )


def _element(figure: Figure, results: Results, *, monitor: str) -> None:
    point = results.history_at(monitor)
    driving = point["time_day"] <= results.summary["stages"][0]["end_day"]
    minutes, p = 24 * 60 * point["time_day"], point["p_kPa"]
    for axes, (x, y, xlabel, ylabel) in zip(
        figure.subplots(2, 2).ravel(),
        (
            (p, point["q_kPa"], "p′ (kPa)", "q (kPa)"),
            (minutes, p, "Time (min)", "p′ (kPa)"),
            (minutes, point["excess_kPa"], "Time (min)", "Excess pressure (kPa)"),
            (minutes, 1 / point["structure"], "Time (min)", "R*"),
        ),
        strict=True,
    ):
        axes.plot(x[driving], y[driving], "-o", markevery=[0], markerfacecolor="white")
        axes.set(xlabel=xlabel, ylabel=ylabel)


for _number, (_radius, _monitor) in enumerate(
    {0.48: "clay2_near", 0.61: "clay2", 0.98: "clay2_far", 1.45: "clay2_midway"}.items(), start=12
):
    _note = "The middle of clay 2, at that original radius. The circle is the start. The choice of panels is ours."
    thesis_figure(f"6.2.{_number}", f"the element at r = {_radius} m during driving", _CELL, size=(8.0, 6.0))(
        _with_note(_element, _note, monitor=_monitor)
    )


def _responses(figure: Figure, results: Results, *, monitors: Sequence[str], stages: int = 2) -> None:
    for (curve, path, line), monitor in zip(
        figure.subplots(len(monitors), 3, squeeze=False), monitors, strict=True
    ):
        samples = [sample_of(results, monitor, stage) for stage in list(_STAGES)[:stages]]
        for sample, label, style in zip(samples, _STAGES.values(), ("-", "-", "--"), strict=False):
            shear, column = sheared(sample), compressed(sample)
            curve.plot(100 * shear.axial_strain, shear.q, style, label=label)
            path.plot(shear.p, shear.q, style)
            line.plot(column.p, column.v, style)
        curve.set(xlabel="Axial strain (%)", ylabel="q (kPa)", ylim=(0, None))
        path.set(xlabel="p′ (kPa)", ylabel="q (kPa)", xlim=(0, None), ylim=(0, None))
        place = next(each for each in results.case.monitors if each.name == monitor)
        path.set_title(f"r = {place.x:g} m, depth {place.depth:g} m", fontsize=9)
        line.set(xlabel="p′ (kPa)", ylabel="Specific volume v")
        log_axis(line)
        curve.legend()


_SOILS: list[tuple[str, Sequence[str], int]] = [
    ("clay 1", ["clay1"], 2),
    ("clay 2", _CLAY_2, 2),
    ("clay 3", ["clay3"], 2),
    ("clay 2, to the end of consolidation", _CLAY_2, 3),
    ("clay 2, midway between piles", ["clay2_midway"], 2),
]
for _number, (_soil, _monitors, _stages) in enumerate(_SOILS, start=16):
    _note = "Undrained triaxial and one-dimensional compression, from the state in the ground."
    thesis_figure(
        f"6.2.{_number}", f"shear and compression of {_soil}", _CELL, size=(10.0, 0.6 + 2.9 * len(_monitors))
    )(_with_note(_responses, _note, monitors=_monitors, stages=_stages))


def _under_fill(figure: Figure, *runs: Results) -> None:
    """Circles are Table 6.3.1's values at the end of loading, and its final ones, which are drawn at 100 years."""
    axes = figure.subplots()
    for results in runs:
        start = next(stage["start_day"] for stage in results.summary["stages"] if stage["name"] == "loading")
        days, settlement = results.history["time_day"] - start, results.history["centre.settlement_m"]
        since = settlement - np.interp(0, days, settlement)
        (line,) = axes.plot(days[days > 0], since[days > 0], label=results.case.title.removeprefix("Kanda, "))
        table = [each for each in results.case.checks if each.since and each.kind != "claim"]
        axes.plot(
            [145.0 if each.stage else 100 * units.DAYS_PER_YEAR for each in table],
            [float(each.published) for each in table],
            "o",
            color=line.get_color(),
            markerfacecolor="white",
        )
    log_axis(axes)
    axes.set(
        xlabel="Time from the start of loading (day)", ylabel="Settlement (m)", xlim=(10, 5e4), ylim=(4, 0)
    )
    axes.legend(loc="lower left")


thesis_figure(
    "6.3.1",
    "settlement under the fill, with piles",
    "sand_pile_3m",
    "sand_pile_5m",
    "sand_pile_10m",
    "kanda_column",
)(_under_fill)
thesis_figure(
    "6.3.2", "settlement under the fill, with drains alone", "sand_drain_2m", "sand_drain_3m", "kanda_column"
)(_under_fill)
