"""The section of a case: its ground, supports, drainage and monitors. `works` adds what the stages do."""

from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline

from geoasia_py.analysis.ground.meshing import build_mesh
from geoasia_py.analysis.ground.supports import supports
from geoasia_py.case.loading import load_case
from geoasia_py.case.model import Case
from geoasia_py.display import listed
from geoasia_py.errors import InputError
from geoasia_py.mesh.mesh import Mesh
from geoasia_py.plot.contours import MOST_MESH_LINES, frame, outlines, segments
from geoasia_py.plot.style import MOST_ENTRIES, as_typed, axes_or_new, own_legend, shortened
from geoasia_py.plot.works import WATER, draw_works
from geoasia_py.results.results import Results, open_results

_LAYERS = ("#e9dfc4", "#c9d6c3", "#d8c7b8", "#c5d0da", "#e3d3d9", "#d5d9b3", "#bfcfcd", "#dcdcdc")
_MOST_NAMED = 10
_SUPPORTS = {
    (True, True): ("^", "fixed"),
    (True, False): ("o", "fixed in x"),
    (False, True): ("s", "fixed in y"),
}
_DRAINED = {
    "zero_pressure": ("#56B4E9", "drained: zero pressure"),
    "hydrostatic": (WATER, "drained: hydrostatic"),
}


def section(
    source: Case | Results | str | PathLike[str],
    *,
    mesh: bool = True,
    ax: Axes | None = None,
    legend: bool = True,
) -> Axes:
    """The case as designed: layers, mesh, fills by stage, pits, zones, structures, loads, drains, supports, drainage and monitors.

    source: a case, a run, or the file or folder of one.
    """
    if isinstance(source, str | PathLike):
        source = open_results(source) if Path(source).is_dir() else load_case(source)
    if not isinstance(source, Case | Results):
        raise InputError(f"A section needs a case or results, not a {type(source).__name__}.")
    case, ground = source if isinstance(source, Case) else source.case, ground_of(source)
    (left, bottom), (right, top) = ground.points.min(axis=0), ground.points.max(axis=0)
    ax = axes_or_new(ax, (10.0, float(np.clip(9 * (top - bottom) / (right - left) + 1, 3.4, 5.0))))
    _layers(ax, case, ground, mesh and len(ground.cells) <= 8 * MOST_MESH_LINES)
    highest = draw_works(ax, case, ground)
    if ground.side_names:
        _boundaries(ax, case, ground)
    _monitors(ax, case, ground)
    width, height = right - left, highest - bottom
    margin = 0.015 * max(width, min(height, 3 * width))
    ax.set(xlim=(left - margin, right + margin), ylim=(bottom - 0.05 * height, highest + 0.1 * height))
    frame(ax, case, width / height)
    own_legend(ax, legend, loc="center left", bbox_to_anchor=(1.0, 0.5))
    return ax


def ground_of(source: Case | Results) -> Mesh:
    """The original mesh. If a run's mesh file has gone or changed, the stored one serves, without its sides."""
    if isinstance(source, Case):
        return build_mesh(source)
    if source.case.mesh.file is None or not source.snapshots:
        return build_mesh(source.case)
    stored = source.snapshots[0]
    with suppress(InputError, OSError):
        if np.array_equal((mesh := build_mesh(source.case)).points, stored.points):
            return mesh
    mesh = Mesh(
        stored.points, stored.points[:, 1], stored.cells, stored.cells * 0, stored.regions, stored.numbers, ()
    )
    vars(mesh)["upward_surface"] = stored.surface
    return mesh


def _layers(ax: Axes, case: Case, ground: Mesh, with_mesh: bool) -> None:
    for region, layer in enumerate(case.ground.layers):
        if not (corners := ground.points[ground.cells[ground.regions == region]]).size:
            continue
        look: dict[str, Any] = {"facecolor": _LAYERS[region % len(_LAYERS)], "linewidth": 0}
        patch = PathPatch(Outline.make_compound_path_from_polys(corners), **look)
        patch.set(
            label=shortened(layer.name) * (region < _MOST_NAMED),
            rasterized=len(ground.cells) > MOST_MESH_LINES,
        )
        ax.add_artist(patch)
    if with_mesh:
        edges = ground.edges[ground.twins < np.arange(ground.twins.size).reshape(-1, 4)]
        look = {"color": "#00000038", "linewidth": 0.3, "rasterized": len(ground.cells) > MOST_MESH_LINES}
        ax.plot(*segments(ground.points[edges]), zorder=1, **look)
    ax.plot(*segments(ground.points[outlines(ground.cells, ground.regions)]), color="#555555", linewidth=0.6)


def _boundaries(ax: Axes, case: Case, ground: Mesh) -> None:
    """A bold line where water can leave, and marks where the ground is held."""
    for side, boundary in case.boundaries.items():
        water = np.array(
            [boundary.water_by_layer.get(layer.name, boundary.water) for layer in case.ground.layers]
        )
        for kind, (colour, label) in _DRAINED.items():
            if (edges := ground.edges[ground.on_side(side) & (water == kind)[ground.regions, None]]).size:
                if kind == "hydrostatic" and (heads := _heads(case, side)):
                    colour, label = "#1B2A6B", f"drained: head at y = {heads} m"
                ax.plot(*segments(ground.points[edges]), color=colour, linewidth=3, label=label, zorder=2.5)
        if boundary.confined:
            edges = ground.edges[ground.on_side(side)]
            ax.plot(*segments(ground.points[edges]), ":", color="#CC79A7", linewidth=3, label="cell pressure")
    fixed, size = supports(case, ground), np.ptp(ground.points, axis=0)
    cell = np.minimum(max(size[0] / 30, size[1] / 12), size / 5)
    for directions, (marker, label) in _SUPPORTS.items():
        if len(points := ground.points[(fixed == directions).all(axis=1)]):
            apart = np.unique((points - points.min(axis=0)) // cell, axis=0, return_index=True)[1]
            look: dict[str, Any] = {
                "color": "#333333",
                "markerfacecolor": "white",
                "markersize": 4.5,
                "zorder": 3,
            }
            ax.plot(*points[apart].T, marker, label=label, markeredgewidth=0.8, **look)


def _heads(case: Case, side: str) -> str:
    """The levels of a side's own head through the stages, if it has one."""
    first, later = (
        case.boundaries[side].head,
        [stage.heads[side] for stage in case.stages if side in stage.heads],
    )
    if first is None and not later:
        return ""
    levels = dict.fromkeys([0.0 - case.ground.water_table if first is None else first, *later])
    return listed((f"{level:g}".replace("-", "−") for level in levels), 4)


def _monitors(ax: Axes, case: Case, ground: Mesh) -> None:
    places = [
        (each.x, ground.surface_value(ground.points[:, 1], each.x) - each.depth) for each in case.monitors
    ]
    if not places:
        return
    ax.plot(*np.transpose(places), "D", color="#C0392B", markeredgecolor="white", label="monitor", zorder=5)
    size, named = np.ptp(ground.points, axis=0), list[tuple[float, float]]()
    for monitor, place in zip(case.monitors, places, strict=True):
        if len(named) < MOST_ENTRIES and all(
            (np.abs(np.subtract(place, other)) > size * (0.07, 0.06)).any() for other in named
        ):
            named.append(place)
            leftward = place[0] > ground.points[:, 0].max() - 0.15 * size[0]
            text = ax.annotate(
                shortened(monitor.name, 20),
                place,
                (-6 if leftward else 6, -4),
                textcoords="offset points",
                ha="right" if leftward else "left",
                va="top",
                fontsize="small",
                zorder=6,
                bbox={"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 1},
            )
            as_typed(text)
