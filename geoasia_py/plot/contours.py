"""A field on the deformed mesh."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from geoasia_py.arrays import Floats, Indices
from geoasia_py.case.contents import in_ground
from geoasia_py.case.model import Case
from geoasia_py.errors import InputError, suggest
from geoasia_py.plot.sources import snapshot_of
from geoasia_py.plot.style import STRUCTURE_LOOKS, as_typed, axes_or_new, label_axis, shortened
from geoasia_py.results.comparison import Run
from geoasia_py.results.lines import surface
from geoasia_py.results.quantities import AT_NODES, choose
from geoasia_py.results.snapshot import Snapshot, case_of, fields_of
from geoasia_py.results.times import When, rounded_time

MOST_MESH_LINES = 2500  # elements in view
_SLENDER, _FLAT = 0.3, 15  # width over height, beyond which the axes take different scales
_SIGNED = ("excess", "settlement", "ux", "uy", "tau_xy")


def contour(
    source: Run | Snapshot | Case,
    field: str = "excess",
    time: When | Snapshot | None = None,
    *,
    levels: Sequence[float] | Floats | None = None,
    cmap: str | None = None,
    magnify: float = 1.0,
    xlim: tuple[float, float] | None = None,
    mesh: bool = True,
    vector: bool = False,
    colorbar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """A field in bands of colour. Each element has one colour, except that movements vary within it.

    Soil whose model does not have the field is hatched.

    source: a run, a snapshot, or a case for its initial ground.
    time: a time, or a stage's name for its end. Default: the last. The title gives the time that is drawn.
    levels, cmap: the edges of the bands, and the name of a Matplotlib colour map.
    magnify: a factor on the movement of the mesh; 0 draws its original shape.
    vector: in a PDF or SVG, draw shapes in place of pixels. The file then grows with the mesh.
    """
    snapshot = snapshot_of(source, time)
    found = choose(field, fields_of(snapshot))
    values, places = snapshot.values(found.name), snapshot.points + magnify * snapshot.displacement
    known = values[snapshot.cells] if found in AT_NODES else values
    edges = round_levels(found.name, known) if levels is None else np.asarray(levels, dtype=float)
    if edges.ndim != 1 or edges.size < 2 or not (np.diff(edges) > 0).all():
        raise InputError("levels are the edges of the bands. Give at least two, in increasing order.")
    known, rounding = known[np.isfinite(known)], 0.01 * np.ptp(edges)
    under, over = (known < edges[0] - rounding).any(), (known > edges[-1] + rounding).any()
    colours = _colours(found.name, edges, cmap)
    look: dict[str, Any] = {"cmap": ListedColormap(colours), "norm": BoundaryNorm(edges, len(colours))}

    corners = places[snapshot.cells]
    (left, bottom), (right, top) = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    left, right = xlim or (left, right)
    seen = (corners[..., 0].max(axis=1) >= min(left, right)) & (
        corners[..., 0].min(axis=1) <= max(left, right)
    )
    original = snapshot.points[_original_surface(snapshot)]
    top = max(top, original[:, 1].max(initial=top))
    shape = abs(right - left) / (top - bottom)
    ax = axes_or_new(ax, (8.0, float(np.clip(6.2 / shape + 1.2, 2.4, 5.0))))
    lines: dict[str, Any] = {"edgecolors": "#00000030", "linewidths": 0.25}
    if not mesh or seen.sum() > MOST_MESH_LINES:
        lines = {"edgecolors": "face", "linewidths": 0.2}
    polygons: Any = corners[seen]
    if found in AT_NODES:
        triangles = snapshot.cells[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
        triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
        inside = values.clip(edges[0] + 1e-6 * rounding, edges[-1] - 1e-6 * rounding)
        ax.tricontourf(Triangulation(places[:, 0], places[:, 1], triangles), inside, levels=edges, **look)
        patches = PolyCollection(polygons, facecolors="none", **look, **lines)
    else:
        patches = PolyCollection(polygons, array=values[seen], **look, **lines)
        if (lacking := np.isnan(values[seen])).any():
            hatching = PolyCollection(
                polygons[lacking], facecolors="none", edgecolors="#cccccc", linewidths=0, hatch="///"
            )
            hatching.set_rasterized(not vector)
            ax.add_collection(hatching, autolim=False)
    patches.set_rasterized(not vector)
    ax.add_collection(patches, autolim=False)
    ax.plot(*segments(places[outlines(snapshot.cells, snapshot.regions)]), color="#333333", linewidth=0.6)
    for name, rows in snapshot.structures.items():
        kind, ends = case_of(snapshot).structures[name].type, rows["node"].reshape(-1, 2)
        ax.plot(*segments(places[ends]), **STRUCTURE_LOOKS[kind])
    ax.plot(*original.T, "--", color="#555555", linewidth=0.7)
    ax.set(xlim=(left, right), ylim=(bottom, top + 0.03 * (top - bottom)))
    frame(ax, case_of(snapshot), shape)
    title = f"{rounded_time(snapshot.time_day)}, {shortened(snapshot.stage)}"
    as_typed(
        ax.set_title(title + f"; movement × {magnify:g}" * (magnify not in (0, 1)), fontsize="medium", y=1)
    )
    if colorbar:
        beyond = ("neither", "min", "max", "both")[int(under) + 2 * int(over)]
        colour_bar(ax.figure, patches, found.caption, cax=ax.inset_axes((1.02, 0, 0.025, 1)), extend=beyond)
    return ax


def to_scale(shape: float) -> bool:
    """Whether a view of this width over height is drawn with one scale."""
    return _SLENDER <= shape <= _FLAT


def frame(ax: Axes, case: Case, shape: float) -> None:
    """The scale and the labels of a section's axes."""
    ax.set_aspect("equal" if to_scale(shape) else "auto")
    ax.set(xlabel="Radius (m)" if case.analysis == "axisymmetric" else "Distance x (m)", ylabel="Level y (m)")
    ax.grid(False)


def colour_bar(figure: Any, patches: Any, label: str, **place: Any) -> None:
    """The key to the bands, with numbers at their round edges."""
    edges = patches.norm.boundaries
    ticks = edges[np.abs(edges) > 0.15 * np.diff(edges).max()] if (edges <= 0).any() else edges
    ticks = np.union1d(ticks, [0.0] * int(edges[0] <= 0 <= edges[-1]))
    ticks = ticks[(np.arange(ticks.size) - np.abs(ticks).argmin()) % (1 + ticks.size // 9) == 0]
    place.setdefault("spacing", "proportional" if edges[0] <= 0 else "uniform")
    bar = figure.colorbar(
        patches, ticks=ticks, format=lambda value, _: f"{value:zg}".replace("-", "−"), **place
    )
    bar.minorticks_off()
    bar.solids.set_rasterized(False)
    label_axis(bar.ax.yaxis, label)


def round_levels(name: str, values: Floats) -> Floats:
    """Round edges for the bands of a field."""
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
    if name in ("structure", "ocr") and high > 8:
        steps = (1, 1.5, 2, 3, 5, 7) if high <= 150 else (1, 2, 5) if high <= 1e4 else (1,)
        levels = np.outer(10.0 ** np.arange(20), steps).ravel()
        return levels[: np.searchsorted(levels, high * (1 - 1e-9)) + 1]
    if name in _SIGNED:
        small = 0.01 * max(high, -low)  # a trace of the other sign earns no band
        low, high = low * (low < -small), high * (high > small)
    if high - low <= 1e-9 * max(abs(high), 1.0):
        high = low + max(abs(low), 1.0)
    levels = np.asarray(MaxNLocator(11, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
    if name not in _SIGNED:
        return levels
    # A white band about zero, so that the sign of a trace draws no edge.
    trace = (levels[1] - levels[0]) / 10 * np.array([-1, 1])
    return np.union1d(levels[np.abs(levels) > trace[1]], np.clip(trace, levels[0], levels[-1]))


def _colours(name: str, levels: Floats, cmap: str | None) -> Any:
    if cmap is not None and cmap not in colormaps:
        raise InputError(f"There is no colour map '{cmap}'. {suggest(cmap, colormaps)}")
    if cmap or name not in _SIGNED:
        cmap = cmap or ("YlOrBr" if name == "shear_strain" else "YlGnBu")
        return colormaps[cmap](np.linspace(0.03, 0.95, len(levels) - 1))
    middles = np.where(levels[1:] * levels[:-1] >= 0, (levels[1:] + levels[:-1]) / 2, 0.0)
    return colormaps["RdBu_r"](0.5 + 0.48 * middles / np.abs(levels).max())


def _original_surface(snapshot: Snapshot) -> Indices:
    """The nodes along the top of the ground that is left."""
    ground = in_ground(case_of(snapshot), snapshot.regions)
    return surface(snapshot.points, snapshot.cells, snapshot.surface, ground).edges[:, 0].ravel()


def outlines(cells: Indices, regions: Indices) -> Indices:
    """(edges, 2) the nodes of the edges that bound a layer or a fill."""
    ends = np.sort([cells.ravel(), np.roll(cells, -1, axis=1).ravel()], axis=0).astype(np.int64)
    nodes = int(cells.max()) + 1
    keys = (np.repeat(regions, 4).astype(np.int64) * nodes + ends[0]) * nodes + ends[1]
    _, first, counts = np.unique(keys, return_index=True, return_counts=True)
    return ends.T[first[counts == 1]]


def segments(ends: Floats) -> Floats:
    """x and y of (segments, points, 2) as one broken line, which draws far faster than many."""
    return np.pad(ends, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2).T
