"""A force or a movement along a geogrid, a wall or a tie."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from geoasia_py.errors import InputError, suggest
from geoasia_py.plot.sources import DASHES, Runs, joined, runs_of, several, snapshot_of
from geoasia_py.plot.style import axes_or_new, label_axis, next_colour, own_legend, point_down
from geoasia_py.results.quantities import AT_NODES, FORCE, MOMENT, OF_STRUCTURES, SETTLEMENT, Readings, choose
from geoasia_py.results.snapshot import Snapshot
from geoasia_py.results.times import When, rounded_time, time_labels

_POSITIONS = {"y_m": "Original level y (m)", "x_m": "Original x (m)", "distance_m": "Distance along it (m)"}


def structure(
    source: Runs | Snapshot,
    name: str,
    field: str | None = None,
    time: When | Snapshot | Iterable[When | Snapshot] | None = None,
    *,
    ax: Axes | None = None,
    legend: bool = True,
    **line: Any,
) -> Axes:
    """A field along a structure: against the level if it is upright, and otherwise against x or the distance along it.

    source: one run or several, or a snapshot. Runs and times that lack the structure are left out.
    field: a column of `Snapshot.structures`, such as force, moment, slip or ux. Default: moment in a wall, else force.
    time: one or several times, or names of stages for their ends. Default: the last.
    line: for Matplotlib's `plot`, such as color and label.
    """
    sources: dict[str, Any] = {"": source} if isinstance(source, Snapshot) else runs_of(source)
    times = several(time) or [None]
    shown = {run: [snapshot_of(each, when) for when in times] for run, each in sources.items()}
    snapshots = [snapshot for own in shown.values() for snapshot in own]
    if not (having := [each.structures[name] for each in snapshots if name in each.structures]):
        known = dict.fromkeys(known for each in snapshots for known in each.structures)
        remedy = suggest(name, known) if known else "Give a time at which it is in place."
        raise InputError(
            f"There is no structure '{name}' at {rounded_time(snapshots[-1].time_day)}. {remedy}"
        )
    offered = [each for each in (*OF_STRUCTURES, *AT_NODES) if all(each.column in rows for rows in having)]
    found = choose(field, offered) if field else MOMENT if MOMENT in offered else FORCE
    position, ax = position_along(having[-1]), axes_or_new(ax)
    shades = colormaps["viridis"](np.linspace(0.9, 0.0, len(times)))
    for index, (run, own) in enumerate(shown.items()):
        for snapshot, label, shade in zip(
            own, time_labels(each.time_day for each in own), shades, strict=True
        ):
            if (rows := snapshot.structures.get(name)) is None:
                continue
            gaps = 2 + 2 * np.flatnonzero(rows["node"][1:-1:2] != rows["node"][2::2])  # where it was dug out
            places, values = (np.insert(rows[column], gaps, np.nan) for column in (position, found.column))
            look: dict[str, Any] = {"label": joined(run, label), "color": next_colour(ax)}
            if len(times) > 1:
                look |= {"color": shade, "linestyle": DASHES[index % len(DASHES)]}
            ax.plot(*((values, places) if position == "y_m" else (places, values)), **look)[0].set(**line)
    along, across = (ax.yaxis, ax.xaxis) if position == "y_m" else (ax.xaxis, ax.yaxis)
    label_axis(along, _POSITIONS[position])
    label_axis(across, found.caption)
    (ax.axvline if position == "y_m" else ax.axhline)(0, color="#555555", linewidth=0.6, zorder=1)
    if found == SETTLEMENT and position != "y_m":
        point_down(ax)
    own_legend(ax, legend)
    return ax


def position_along(rows: Readings) -> str:
    """The column that places a structure's rows: the level or x, if that never turns back and says enough."""
    length = np.ptp(rows["distance_m"])
    for column in ("y_m", "x_m"):
        steps = np.diff(rows[column].reshape(-1, 2))
        if np.ptp(rows[column]) > 0.7 * length and ((steps > 0).all() or (steps < 0).all()):
            return column
    return "distance_m"
