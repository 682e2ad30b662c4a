"""A field along a vertical, a level or the surface."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from geoasia_py.arrays import Floats
from geoasia_py.case.model import Case
from geoasia_py.plot.sources import DASHES, Runs, joined, runs_of, several, snapshot_of
from geoasia_py.plot.style import (
    as_typed,
    axes_or_new,
    label_axis,
    log_axis,
    next_colour,
    own_legend,
    point_down,
    shortened,
)
from geoasia_py.results.quantities import AT_NODES, SETTLEMENT, Readings, choose
from geoasia_py.results.snapshot import Snapshot, case_of, fields_of
from geoasia_py.results.times import When, time_labels
from geoasia_py.soil.models.cam_clay.materials import OCR, STRUCTURE

_BAND = "layer band"  # marks the shading, so that a second profile on the axes adds none
_MOST_BANDS = 50


def profile(
    source: Runs | Snapshot | Case,
    field: str = "excess",
    time: When | Snapshot | Iterable[When | Snapshot] | None = None,
    *,
    x: float | None = None,
    depth: float | None = None,
    y: float | None = None,
    surface: bool = False,
    fills: bool = False,
    layer_names: bool = True,
    ax: Axes | None = None,
    legend: bool = True,
    **line: Any,
) -> Axes:
    """A field along the vertical at `x`, the level at `depth` or `y`, or the `surface`, as in `Snapshot.profile`.

    source: one run or several, a snapshot, or a case for its initial ground.
    time: one or several times, or names of stages for their ends. Default: the last.
    With no line given, it is the vertical of the first monitor.
    line: for Matplotlib's `plot`, such as color and label.
    """
    sources: dict[str, Any] = {"": source} if isinstance(source, Snapshot | Case) else runs_of(source)
    times = several(time)
    shown = {name: [snapshot_of(each, when) for when in times] for name, each in sources.items()}
    first = snapshot_of(None, next(iter(shown.values()))[0]) if times else snapshot_of(source, None)
    if x is None and depth is None and y is None and not surface:
        x = next((monitor.x for monitor in case_of(first).monitors), float(first.points[:, 0].min()))
    found = choose(field, fields_of(first))
    along: dict[str, Any] = {"x": x, "depth": depth, "y": y, "surface": surface, "fills": fills}
    ground = first.profile(**along, ends=True)
    # Depth below y = 0 means little where the surface lies elsewhere.
    by_level = (
        bool(case_of(first).mesh.file or case_of(first).ground.surface) and abs(ground["y_m"][0]) > 1e-9
    )
    position = "x_m" if x is None else "y_m" if by_level else "depth_m"
    ax = axes_or_new(ax)
    shades = colormaps["viridis"](np.linspace(0.9, 0.0, len(times)))
    for index, (name, snapshots) in enumerate(shown.items()):
        labels = time_labels(snapshot.time_day for snapshot in snapshots)
        for snapshot, label, shade in zip(snapshots, labels, shades, strict=True):
            rows = snapshot.profile(**along, ends=found in AT_NODES)
            breaks = np.flatnonzero(rows["layer"][1:] != rows["layer"][:-1]) + 1
            breaks = breaks[: 0 if found in AT_NODES or found.name in ("excess", "pore_pressure") else None]
            values, places = (np.insert(rows[key], breaks, np.nan) for key in (found.column, position))
            lone = np.diff([0, *breaks, len(rows[position])]).min() < 2  # a point alone draws no line
            look: dict[str, Any] = {
                "label": joined(name, label if snapshot.time_day else "initial"),
                "marker": "." * int(lone),
            }
            if len(times) > 1:
                look |= {"color": shade, "linestyle": DASHES[index % len(DASHES)]}
            pair = (places, values) if x is None else (values, places)
            look.setdefault("color", next_colour(ax))
            ax.plot(*pair, **look)[0].set(**line)
    if x is None:
        label_axis(ax.xaxis, "Original x (m)")
        label_axis(ax.yaxis, found.caption)
        ax.set_xmargin(0)
        if found == SETTLEMENT:
            point_down(ax)
    else:
        label_axis(ax.xaxis, found.caption)
        label_axis(ax.yaxis, "Original level y (m)" if by_level else "Original depth (m)")
        _layers(ax, ground, ground[position], layer_names, downward=not by_level)
        if found in (STRUCTURE, OCR) and ax.dataLim.x1 > 20:
            log_axis(ax)
            ax.set_xlim(0.8, 1.25 * max(ax.dataLim.x1, 100))
    own_legend(ax, legend)
    return ax


def _layers(ax: Axes, ground: Readings, places: Floats, named: bool, downward: bool) -> None:
    """Shade alternate layers, and name those with room on the right."""
    if not any(patch.get_gid() == _BAND for patch in ax.patches):
        starts = np.flatnonzero(np.append(True, ground["layer"][1:] != ground["layer"][:-1]))
        edges = np.append(places[starts], places[-1])
        for index, (start, upper, lower) in enumerate(
            zip(starts[:_MOST_BANDS], edges, edges[1:], strict=False)
        ):
            ax.axhspan(
                upper, lower, color="#f1ede4" if index % 2 else "none", zorder=0, linewidth=0, gid=_BAND
            )
            if named and abs(lower - upper) > 0.035 * np.ptp(places):
                name = shortened(str(ground["layer"][start]), 16)
                as_typed(
                    ax.text(1.03, (upper + lower) / 2, name, va="center", transform=ax.get_yaxis_transform())
                )
    ax.set_ylim(*sorted(ax.dataLim.intervaly, reverse=downward))
