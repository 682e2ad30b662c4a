"""The report of several runs side by side."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from geoasia_py import plot
from geoasia_py.errors import InputError
from geoasia_py.plot.sources import DASHES, snapshot_of
from geoasia_py.plot.style import COLOURS, entries_of
from geoasia_py.plot.time_axes import unit_on
from geoasia_py.report.canvas import Canvas
from geoasia_py.report.document import write_page
from geoasia_py.report.measured import Measured, plot_readings
from geoasia_py.report.run.histories import varies
from geoasia_py.report.run.parts import Listing, Plate
from geoasia_py.report.run.profiles import NAMES_MARGIN, has_ground
from geoasia_py.report.run.sampling import STILL_KPA
from geoasia_py.report.style import arrange
from geoasia_py.results.comparison import Comparison, input_rows, outcome_rows
from geoasia_py.results.quantities import field_of
from geoasia_py.results.results import Results
from geoasia_py.results.stores import REPORT
from geoasia_py.results.times import When, rounded_time

_MOST_MONITORS = 4  # for each quantity, besides those that were measured


def write_comparison(
    runs: Comparison, canvas: Canvas, readings: list[Measured], times: Sequence[When]
) -> Path:
    """Write the page beside the figures' folder."""
    profiles = [
        plate
        for index, time in enumerate(times or [None], 1)
        for plate in _profiles(runs, canvas, time, index)
    ]
    histories, inputs = [*_histories(runs, canvas, readings), *_safety(runs, canvas)], input_rows(runs)
    canvas.clear("compare_*", {plate.path for plate in histories + profiles})
    sections: dict[str, Sequence[Plate | Listing | str]] = {
        "Inputs": [
            Listing("Inputs that differ", ["Key", *runs], inputs) if inputs else "The inputs are the same."
        ],
        "Results": [Listing("At the last step", ["", *runs], outcome_rows(runs))],
        "Histories": histories,
        "Profiles": profiles,
    }
    first = next(iter(runs))
    return write_page(
        "study.html",
        canvas.folder.parent / REPORT,
        title=f"Comparison of {len(runs)} runs",
        subtitle=" · ".join(dict.fromkeys(run.case.title or "Untitled case" for run in runs.values())),
        failure=" ".join(
            f"{name} did not finish: it is {run.status}."
            for name, run in runs.items()
            if run.status != "completed"
        ),
        cards=[],
        warnings=[
            *mismatches(runs, readings),
            *(f"{name}: {text}" for name, run in runs.items() for text in run.summary["warnings"]),
        ],
        sections={title: items for title, items in sections.items() if items},
        case=runs[first].case,
        case_caption=f"The case of {first}",
    )


def mismatches(runs: Comparison, readings: list[Measured]) -> Iterator[str]:
    """What could make the comparison mislead."""
    places: dict[str, set[tuple[float, float]]] = {}
    for monitor in (monitor for run in runs.values() for monitor in run.case.monitors):
        places.setdefault(monitor.name, set()).add((monitor.x, monitor.depth))
    yield from (
        f"The monitor '{name}' is not at the same place in every run."
        for name in places
        if len(places[name]) > 1
    )
    for item in readings:
        yield from (f"{item.source}: {each}" for each in item.record.notes)
        if item.monitor is None:
            yield f"{item.label} matches no monitor of the first run, so it is not drawn."


def _looks(runs: Comparison) -> Iterator[tuple[Results, dict[str, Any]]]:
    """Each run keeps its colour through the report."""
    for index, (name, run) in enumerate(runs.items()):
        turn, place = divmod(index, len(COLOURS))
        yield run, {"label": name, "color": COLOURS[place], "linestyle": DASHES[turn], "legend": False}


def _histories(runs: Comparison, canvas: Canvas, readings: list[Measured]) -> Iterator[Plate]:
    """Settlement at the surface and pressure below it. Monitors are matched by name."""
    monitors = {monitor.name: monitor for run in runs.values() for monitor in run.case.monitors}
    surface = [
        name for index, (name, monitor) in enumerate(monitors.items()) if not (monitor.depth and index)
    ]
    buried = [
        name
        for name, monitor in monitors.items()
        if monitor.depth
        and any(
            varies(run.history.get(f"{name}.excess_kPa", np.empty(0)), STILL_KPA) for run in runs.values()
        )
    ]
    wanted = [(name, "settlement_m") for name in surface[:_MOST_MONITORS]]
    wanted += [(name, "excess_kPa") for name in buried[:_MOST_MONITORS]]
    wanted += [(item.monitor, item.record.quantity) for item in readings if item.monitor]
    last = max(run.history["time_day"].max(initial=0.0) for run in runs.values())
    for number, (monitor, quantity) in enumerate(dict.fromkeys(wanted), 1):
        measured = [item for item in readings if (item.monitor, item.record.quantity) == (monitor, quantity)]
        with canvas.drawing(name := f"compare_history_{number}", 3.7 + 0.03 * len(runs)) as figure:
            for axes, log in zip(figure.subplots(1, 2, sharey=True), (False, True), strict=True):
                _, length = unit_on(axes, last)
                for index, item in enumerate(measured):
                    plot_readings(
                        axes, item.record.time_day / length, item.record.values, "#222222", index
                    ).set_label(item.label)
                for run, look in _looks(runs):
                    if f"{monitor}.settlement_m" in run.history:
                        plot.history(run, quantity, monitor, log=log, ax=axes, **look)
                axes.label_outer()
            arrange(figure, entries_of(figure.axes[0]))
        yield Plate(canvas.path(name), f"{field_of(quantity).label} at {monitor}.")


def _safety(runs: Comparison, canvas: Canvas) -> Iterator[Plate]:
    assessed = [(run, look) for run, look in _looks(runs) if run.summary.get("safety")]
    if assessed:
        with canvas.drawing(name := "compare_safety", 3.7 + 0.03 * len(runs)) as figure:
            for axes, log in zip(figure.subplots(1, 2, sharey=True), (False, True), strict=True):
                for run, look in assessed:
                    plot.history(run, "safety_factor", log=log, ax=axes, **look)
                axes.label_outer()
            arrange(figure, entries_of(figure.axes[0]))
        yield Plate(canvas.path(name), "The factor of safety, by the peak strength.")


def _profiles(runs: Comparison, canvas: Canvas, time: When | None, number: int) -> Iterator[Plate]:
    """The surface and a vertical, at one time or at the end of each run."""
    shown = [(snapshot_of(run, time), look) for run, look in _looks(runs) if run.snapshots]
    if not shown:
        if time is not None:
            raise InputError("None of these runs holds fields. Leave the times out.")
        return
    monitors = [monitor for run in runs.values() for monitor in run.case.monitors]
    x = monitors[0].x if monitors else float(shown[0][0].points[:, 0].min())
    wide = any(len(snapshot.surface) > 1 for snapshot, _ in shown)
    with canvas.drawing(name := f"compare_profiles_{number}", 4.0 + 0.04 * len(runs)) as figure:
        row = figure.subplots(1, 2 + wide, width_ratios=(1.6, 1, 1)[not wide :])
        for snapshot, look in shown:
            look["label"] += f", {rounded_time(snapshot.time_day)}"
            if wide:
                plot.profile(snapshot, "settlement", surface=True, ax=row[0], **look)
            for axes, field in (
                zip(row[-2:], ("settlement", "excess"), strict=True) if has_ground(snapshot, x) else ()
            ):
                plot.profile(snapshot, field, x=x, ax=axes, layer_names=axes is row[-1], **look)
        row[-1].set_ylabel("")
        row[-1].locator_params(axis="x", nbins=3)  # a pressure near zero has long labels
        arrange(figure, entries_of(*row), right=NAMES_MARGIN, gaps=(0.65, 0))
    caption = "Settlement of the ground's surface, and profiles" if wide else "Profiles"
    yield Plate(canvas.path(name), f"{caption} at x = {x:.4g} m. The layers are those of the first run.")
