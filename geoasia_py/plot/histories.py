"""A quantity against time."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from geoasia_py.arrays import Floats
from geoasia_py.case.contents import region_materials
from geoasia_py.errors import InputError, suggest
from geoasia_py.plot.sources import Runs, follow, joined, look_of, names_a_stage, points_of, runs_of
from geoasia_py.plot.style import (
    COLOURS,
    axes_or_new,
    label_axis,
    next_colour,
    own_legend,
    point_down,
    shortened,
)
from geoasia_py.plot.time_axes import active_period, linear_time, log_time, unit_on
from geoasia_py.results.quantities import field_of
from geoasia_py.results.results import Results
from geoasia_py.results.times import When, day_of, rounded_time
from geoasia_py.soil.interface import Field
from geoasia_py.soil.states import own_fields


class _Curve(NamedTuple):
    name: str
    field: Field
    time_day: Floats
    values: Floats
    sparse: bool = False


def history(
    results: Runs,
    field: str = "settlement",
    monitor: str | Iterable[str] | None = None,
    *,
    x: float | None = None,
    depth: float = 0.0,
    since: When | None = None,
    until: When | None = None,
    log: bool = False,
    unit: str | None = None,
    ax: Axes | None = None,
    legend: bool = True,
    **line: Any,
) -> Axes:
    """A field at some points, or any column of the history, against time.

    results: one run, or several to overlay.
    monitor: one name or several. Default: the first eight; for several runs, the first.
    x, depth: any other point, which is known only at the times of stored fields, and is dashed.
    since, until: a time, or a stage from whose start or to whose end to draw. Time counts from `since`.
    log, unit: a logarithmic axis of time; its unit, such as "year".
    line: for Matplotlib's `plot`, such as color and label.
    """
    runs, curves = runs_of(results), []
    for name, run in runs.items():
        start, end = _edge(run, since, 0), _edge(run, until, -1)
        if end <= start:
            raise InputError(f"until ({until}) is not later than since ({since}). Change one of them.")
        for curve in _curves(run, field, monitor, x, depth, most=1 if len(runs) > 1 else len(COLOURS)):
            within = (start <= curve.time_day) & (curve.time_day <= end)
            time, values = curve.time_day[within] - start, curve.values[within]
            curves.append(_Curve(joined(name, curve.name), curve.field, time, values, curve.sparse))
    ax = axes_or_new(ax)
    words = "Time"
    if since is not None:
        words += (
            f" since the start of ‘{shortened(str(since), 24)}’"
            if names_a_stage(run, since)
            else f" since {rounded_time(start)}"
        )
    length = _time_axis(ax, curves, log or ax.get_xscale() == "log", words, unit)
    for curve in curves:
        look: dict[str, Any] = {"color": next_colour(ax), "label": curve.name} | look_of(curve.sparse)
        ax.plot(curve.time_day / length, curve.values, **look)[0].set(**line)
    label_axis(ax.yaxis, curves[0].field.caption)
    if curves[0].field.name.startswith("settlement"):
        point_down(ax)
    own_legend(ax, legend)
    return ax


def _curves(
    results: Results, name: str, monitor: str | Iterable[str] | None, x: float | None, depth: float, most: int
) -> Iterator[_Curve]:
    columns, own = results.history, own_fields(region_materials(results.case))
    owner, _, quantity = name.rpartition(".")
    field = field_of(quantity, own)
    column = f"{owner}.{field.column}" if owner else field.column
    if column in columns and columns[column].dtype.kind == "f":
        sparse = column.endswith("safety_factor")  # it is known only where it was asked for
        rows = np.isfinite(columns[column]) | (not sparse)
        yield _Curve(owner, field, columns["time_day"][rows], columns[column][rows], sparse)
        return
    for point in points_of(results, owner or monitor, x, depth)[: None if monitor else most]:
        readings, (field,), sparse = follow(results, point, quantity)
        yield _Curve(point.name, field, readings["time_day"], readings[field.column], sparse)


def _edge(results: Results, time: When | None, side: int) -> float:
    """The day at which a period starts (side 0) or ends (side −1). A stage starts with the row before its first."""
    if time is None:
        return np.inf if side else 0.0
    if not names_a_stage(results, time):
        return day_of(time, results.case.start_date) * (1 + (1e-13 if side else -1e-13))
    stages = results.history["stage"]
    if not (rows := np.flatnonzero(stages == time)).size:
        raise InputError(
            f"The run has no stage '{time}'. {suggest(str(time), dict.fromkeys(stages.tolist()))}"
        )
    return float(results.history["time_day"][rows[-1] if side else max(rows[0] - 1, 0)])


def _time_axis(ax: Axes, curves: list[_Curve], log: bool, words: str, unit: str | None) -> float:
    """Span the new curves and those already there. Returns the days in the axis's unit."""
    lines = [(curve.time_day, curve.values) for curve in curves]
    _, length = unit_on(ax, max(time.max(initial=0.0) for time, _ in lines), unit)
    lines += [
        (length * np.asarray(old.get_xdata(), float), np.asarray(old.get_ydata(), float))
        for old in ax.lines
        if old.get_transform() == ax.transData
    ]
    last = max(time.max(initial=0.0) for time, _ in lines)
    if log:
        return log_time(ax, active_period(lines)[0] / 1.2, last, words)
    return linear_time(ax, min(time.min(initial=0.0) for time, _ in lines), last, words)
