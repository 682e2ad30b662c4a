"""Figures against time."""

from collections.abc import Iterator, Sequence

import numpy as np

from geoasia_py import plot
from geoasia_py.arrays import Floats
from geoasia_py.plot.style import MOST_ENTRIES, entries_of, point_down
from geoasia_py.plot.time_axes import active_period, linear_time, log_time, unit_on
from geoasia_py.report.measured import plot_readings
from geoasia_py.report.run.parts import Plate
from geoasia_py.report.run.sampling import STILL_KPA, STILL_M
from geoasia_py.report.run.tracks import SPARSE, Track
from geoasia_py.report.run.view import View
from geoasia_py.report.style import arrange, shortened
from geoasia_py.results.quantities import field_of

_MOST_STAGE_LINES = 20
_LEVEL_FROM = 0.15  # of the run: if all is over by then, the linear axis shows only the start
_LOADS = {
    "load_kPa": "the highest surface pressure",
    "crest_level_m": "the level of the crest",
    "reaction_kN": "the vertical reaction of the supports",
}


def varies(values: Floats, least: float) -> bool:
    """Whether a history is more than a level line."""
    known = values[np.isfinite(values)]
    return bool(known.size and np.ptp(known) > least)


def _draw(
    view: View,
    name: str,
    quantity: str,
    tracks: list[Track],
    loads: Sequence[str] = (),
    since: str | None = None,
) -> None:
    """A quantity on linear and logarithmic time, under strips of the loading."""
    results, history = view.results, view.results.history
    origin = history["time_day"][np.argmax(history["stage"] == since) - 1] if since else 0.0
    time, measured = (
        history["time_day"] - origin,
        [item for item in view.readings if item.record.quantity == quantity],
    )
    curves = [(track.time_day - origin, track.values[quantity]) for track in tracks]
    readings = [(item.record.time_day, item.record.values) for item in measured]
    first = min([0.0, *(times[0] for times, _ in readings)])
    last = max([*time[-1:], *(times[-1] for times, _ in readings)], default=0.0)
    begins, ends = active_period([*curves, *readings, *((time, history[load]) for load in loads)])
    level = bool(0 < ends < _LEVEL_FROM * last) and not measured
    colours, stages = {track.name: track.colour for track in tracks}, results.summary["stages"]
    stage_ends = np.array(
        [stage["end_day"] - origin for stage in stages[:-1] if len(stages) <= _MOST_STAGE_LINES]
    )
    heights, words = [1.0] * len(loads) + [3.0], "Time since then" if since else "Time"
    with view.canvas.drawing(name, sum(heights) + 0.5) as figure:
        grid = figure.subplots(
            len(heights), 2, sharex="col", sharey="row", height_ratios=heights, squeeze=False
        )
        unit, length = unit_on(grid[-1, 0], 1.5 * ends if level else last - first)
        for *strips, main in grid.T:
            for axes, load in zip(strips, loads, strict=True):
                plot.history(results, load, unit=unit, ax=axes, legend=False, color="#444444")
                axes.set_ylabel(axes.get_ylabel().replace(" level", ""), fontsize=8)  # the strip is low
            for track in tracks:
                plot.history(results, quantity, since=since, unit=unit, ax=main, **track.options)
            for index, (item, (times, values)) in enumerate(zip(measured, readings, strict=True)):
                colour = colours.get(item.monitor or "", "#333333")
                plot_readings(main, times / length, values, colour, index).set_label(item.label)
        for axes in grid.flat:
            for end in stage_ends:
                axes.axvline(end / length, color="#999999", linewidth=0.7, linestyle=":")
        linear_time(grid[-1, 0], first, 1.5 * ends if level else last, words)
        log_time(grid[-1, 1], begins / 1.2, last, words, unit)
        grid[-1, 0].set(
            xlabel=grid[-1, 0].get_xlabel() + ", until the curves are level" * level,
            ylabel=field_of(quantity).caption,
        )
        if quantity.startswith("settlement"):
            point_down(grid[-1, 0])
        for axes in grid.flat:
            axes.label_outer()
        figure.align_ylabels(grid[:, 0])
        arrange(figure, entries_of(grid[-1, 0]))


def settlement(view: View) -> Iterator[Plate]:
    """Settlement under the load history."""
    case, history = view.case, view.results.history
    loads = [
        name
        for name in _LOADS
        if name in history and varies(history[name], 1e-4 * np.nanmax(np.abs(history[name]), initial=1e-3))
    ]
    loads = [name for name in loads if name != "reaction_kN"] or loads  # it only stands in for the others
    moving = [track for track in view.tracks if not (track.sparse and track.depth)]
    caption = "Settlement, positive downward. Dotted lines are the ends of stages."
    if loads:
        caption += f" Above it: {'; '.join(_LOADS[name] for name in loads)}."
    if not case.monitors:
        caption += " The case has no monitors." + SPARSE
    elif len(moving) < len(case.monitors):
        caption += (
            f" The figures show {len(moving)} of the {len(case.monitors)} monitors; history.csv has them all."
        )
    measured = any(item.record.quantity == "settlement_m" for item in view.readings)
    if measured or (history["time_day"].size > 1 and (moving or loads)):
        _draw(view, "settlement", "settlement_m", moving, loads)
        yield Plate(view.canvas.path("settlement"), caption)


def settlement_since(view: View) -> Iterator[Plate]:
    """Settlement from the stage that the case names."""
    name, stage = "settlement_since", view.case.output.settlement_from
    if tracks := [track for track in view.tracks if np.isfinite(track.values.get(f"{name}_m", [])).any()]:
        _draw(view, name, f"{name}_m", tracks, since=stage)
        yield Plate(view.canvas.path(name), f"Settlement counted from the start of the stage ‘{stage}’.")


def at_monitors(view: View, name: str, quantity: str, caption: str) -> Iterator[Plate]:
    """Another quantity, where it changes or was measured."""
    compared = {item.monitor for item in view.readings if item.record.quantity == quantity}
    least = STILL_M if quantity == "ux_m" else STILL_KPA
    shown = [
        track
        for track in view.tracks
        if track.name in compared
        or (
            quantity != "pore_kPa"
            and (not track.sparse or (track.depth > 0) == (quantity == "excess_kPa"))
            and varies(track.values[quantity], least)
        )
    ]
    if shown or compared:
        _draw(view, name, quantity, shown)
        yield Plate(view.canvas.path(name), caption + SPARSE * any(track.sparse for track in shown))


def forces(view: View) -> Iterator[Plate]:
    """The forces that prescribed displacements need."""
    history = view.results.history
    names = [
        name for name in history if name.endswith((".fx_kN", ".fy_kN")) and np.isfinite(history[name]).any()
    ]
    if not names:
        return
    with view.canvas.drawing("forces", 3.3 + 0.05 * len(names[:MOST_ENTRIES])) as figure:
        axes = figure.subplots()
        for name in names[:MOST_ENTRIES]:
            plot.history(
                view.results, name, ax=axes, legend=False, label=f"{shortened(name[:-6])}, {name[-4]}"
            )
        axes.set_ylabel("Force on the soil (kN)")
        arrange(figure, entries_of(axes))
    caption = "Forces of the prescribed displacements, positive to the right (x) and upward (y)."
    yield Plate(view.canvas.path("forces"), caption)
