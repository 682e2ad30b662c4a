"""The mesh of a section: columns between verticals, and rows that follow the layers.

Every corner and crossing of the section's lines lies on a vertical, so within a column the lines are straight and
do not cross. Nodes on each vertical move to meet them. Between two lines, the nodes on the left and on the right are
paired into quadrilaterals, and a node that is left over makes a triangle. Level ground gives a plain grid.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geoasia_py.arrays import Floats, Indices
from geoasia_py.mesh.cells import Cells
from geoasia_py.mesh.grid import through
from geoasia_py.mesh.lines import Line, is_level, level_at, level_line
from geoasia_py.mesh.rows import Rows, row_nodes
from geoasia_py.mesh.verticals import (
    bent_at_crossings,
    cut_where_steep,
    nearest,
    onto,
    segments_of,
    tips_of,
    with_corners,
)

_VANISHED = 0.005  # m: a layer that thins out ends where it is thinner than this,
_VANISHED_SHARE = 0.1  # and than this share of its greatest thickness
_CLIFF = 1.05  # rise over run, beyond which rows run into a line and not along it


class Section(NamedTuple):
    """All that the mesh must follow."""

    strata: Sequence[Line]  # the surface, then the base of each layer; none rises above the one before
    tables: Sequence[Line] = ()  # further lines across the whole section
    paths: Sequence[
        Floats
    ] = ()  # (points, 2) in any direction, or single points; they count only within the soil


class _Traces(NamedTuple):
    """(columns, lines) the depths at which lines enter and leave each column. They are NaN where a line is absent."""

    left: Floats
    right: Floats

    def on_verticals(self) -> tuple[Floats, Floats]:
        """(verticals, lines) the depths just left and just right of each vertical."""
        return np.vstack([self.left[:1], self.right]), np.vstack([self.left, self.right[-1:]])


def verticals_of(section: Section, x: Floats, fixed: Sequence[float], dz: float) -> Floats:
    """The verticals `x`, made to suit the section. The `fixed` ones stay, and the paths' points come next."""
    corners = [at for path in section.paths for at in path[:, 0].tolist() if at not in fixed]
    x = through(x, fixed, dict.fromkeys(corners))
    lines, parts = [*section.strata, *section.tables], segments_of(section.paths)
    if all(map(is_level, [*lines, *parts])):
        return x
    if all(
        map(is_level, section.strata)
    ):  # `cells_of` gives each level a row, which a sloping path must cross
        lines += [level_line(level) for level in _levels(section.paths)]
    x = with_corners(x, [*fixed, *corners], lines, parts, tips_of(section.strata), dz)
    traces = _traces(x, lines, parts, dz)
    return cut_where_steep(x, np.nanmax(np.abs(traces.right - traces.left), axis=1), dz)


def cells_of(section: Section, x: Floats, rows: Sequence[Rows], dz: float) -> Cells:
    """The cells between the verticals of `verticals_of`. Soil must lie in every column."""
    tables, parts = list(section.tables), segments_of(section.paths)
    if all(map(is_level, section.strata)):  # a level line then takes a whole row, and the grid stays plain
        tables += [level_line(level) for level in _levels(section.paths)]
        parts = [part for part in parts if not is_level(part)]
    parts = bent_at_crossings(x, parts, [*section.strata, *tables])
    strata, inner = _without_slivers(_traces(x, section.strata, [], dz)), _traces(x, tables, parts, dz)
    nodes = _nodes(x, strata, inner, section.paths, rows)
    dips = np.where(_cliffs(x, strata), 0.0, strata.right - strata.left)
    columns: list[tuple[Floats, Indices]] = []
    for i in range(x.size - 1):
        same = i and nodes[i - 1] is nodes[i] is nodes[i + 1]
        lines = [each[i] for each in (*strata, *inner, dips)] if not same else []
        columns.append(columns[-1] if same else _column(nodes[i], nodes[i + 1], *lines))
    return Cells(
        np.arange(len(columns)).repeat([regions.size for _, regions in columns]),
        np.concatenate([edges[:-1] for edges, _ in columns]),
        np.concatenate([edges[1:] for edges, _ in columns]),
        np.concatenate([regions for _, regions in columns]),
    )


def _levels(paths: Sequence[Floats]) -> list[float]:
    """Those of the paths' points, each once."""
    return list(dict.fromkeys(level for path in paths for level in path[:, 1].tolist()))


def _traces(x: Floats, lines: Sequence[Line], parts: Sequence[Line], dz: float) -> _Traces:
    left, right = np.full((2, x.size - 1, len(lines) + len(parts)), np.nan)
    for index, line in enumerate(onto(x, line, dz) for line in lines):
        left[:, index], right[:, index] = 0.0 - level_at(line, x[:-1]), 0.0 - level_at(line, x[1:], "left")
    for index, part in enumerate(parts, len(lines)):
        first, last = nearest(x, part[:, 0])
        depths = -np.interp(x[first : last + 1], _moved_onto(x, part[:, 0]), part[:, 1])
        left[first:last, index], right[first:last, index] = depths[:-1], depths[1:]
    return _Traces(left, right)


def _moved_onto(x: Floats, places: Floats) -> Floats:
    """Places within the mesh, on their nearest verticals."""
    return np.where((x[0] < places) & (places < x[-1]), x[nearest(x, places)], places)


def _without_slivers(strata: _Traces) -> _Traces:
    """The last millimetres of a layer that thins out go to the layer beneath."""
    depths = np.maximum.accumulate(np.vstack(strata), axis=1)
    least = np.minimum(_VANISHED, _VANISHED_SHARE * np.diff(depths, axis=1).max(axis=0)).clip(1e-6)
    for layer, thinnest in enumerate(least):
        thin = depths[:, layer + 1] - depths[:, layer] < thinnest
        depths[thin, layer + 1] = depths[thin, layer]
    return _Traces(*np.split(depths, 2))


def _cliffs(x: Floats, traces: _Traces) -> np.ndarray:
    return np.abs(traces.right - traces.left) > _CLIFF * np.diff(x)[:, None]


def _guides(x: Floats, strata: _Traces) -> Floats:
    """(verticals, strata) the depths that rows are laid out between. They run level through a cliff, outside the soil."""
    outward = np.append(np.ones(strata.left.shape[1] - 1), -1.0)
    guides, cliffs = np.minimum(*(side * outward for side in strata.on_verticals())), _cliffs(x, strata)
    for line in np.flatnonzero(cliffs.any(axis=0)):
        starts = np.flatnonzero(np.append(True, ~cliffs[:, line]))
        guides[:, line] = np.minimum.reduceat(guides[:, line], starts).repeat(np.diff(starts, append=x.size))
    return np.maximum.accumulate(guides * outward, axis=1)


def _nodes(
    x: Floats, strata: _Traces, inner: _Traces, paths: Sequence[Floats], rows: Sequence[Rows]
) -> list[Floats]:
    """The depths of the nodes on each vertical. Neighbours that are alike share one array."""
    guides, bounds = _guides(x, strata), np.hstack(strata.on_verticals())
    wanted = np.hstack(inner.on_verticals())
    points = np.vstack([np.empty((0, 2)), *paths])
    points = points[(x[0] <= points[:, 0]) & (points[:, 0] <= x[-1])]
    on_vertical = nearest(x, points[:, 0])
    differs = np.diff(np.nan_to_num(np.hstack([guides, bounds, wanted]), nan=1e30), axis=0).any(axis=1)
    starts = np.unique([0, *np.flatnonzero(differs) + 1, *on_vertical, *on_vertical + 1])
    starts, found = starts[starts < x.size], list[Floats]()
    for i, count, nodes in zip(
        starts, np.diff(starts, append=x.size), row_nodes(guides[starts], rows), strict=True
    ):
        pinned = [nodes[0], nodes[-1], *np.intersect1d(guides[i], bounds[i]).tolist()]
        depths = [*wanted[i].tolist(), *(-points[on_vertical == i, 1]).tolist()]
        depths = [*bounds[i].tolist(), *(depth for depth in depths if depth == depth)]
        found += [through(nodes, pinned, dict.fromkeys(depths))] * count
    return found


def _column(
    left: Floats,
    right: Floats,
    tops: Floats,
    ends: Floats,
    inner_tops: Floats,
    inner_ends: Floats,
    dips: Floats,
) -> tuple[Floats, Indices]:
    """(edges, 2) the depths of the edges across one column from the top down, and the layer under each."""
    bounds = np.column_stack([nearest(left, tops), nearest(right, ends)])
    # A line stays in the layer that holds its middle, even if it leaves that layer by a hair.
    layers = np.searchsorted(tops + ends, inner_tops + inner_ends)
    within = (layers > 0) & (layers < len(bounds))
    cuts = np.column_stack([nearest(left, inner_tops[within]), nearest(right, inner_ends[within])])
    cuts = np.vstack([bounds, cuts.clip(bounds[layers[within] - 1], bounds[layers[within]])])
    pairs = edges_through(np.maximum.accumulate(left + np.interp(left, tops, dips)), right, cuts)
    regions = np.searchsorted(bounds.sum(axis=1), pairs[:-1].sum(axis=1), side="right") - 1
    return np.column_stack([left[pairs[:, 0]], right[pairs[:, 1]]]), regions


def edges_through(left: Floats, right: Floats, cuts: Indices) -> Indices:
    """(edges, 2) pairs of a left and a right node, in order, that include the `cuts` and leave no node out.

    The nodes are given by ascending places, which are alike for two that belong to one row.
    """
    # Of two cuts that cross by a hair, one then moves at the end where they are nearer.
    order = np.lexsort((cuts.sum(axis=1), left[cuts[:, 0]] + right[cuts[:, 1]]))
    cuts = np.maximum.accumulate(cuts[order], axis=0)
    edges = [cuts[:1]]
    for (first, start), (last, end) in pairwise(cuts.tolist()):
        edges.append(_paired(left[first : last + 1], right[start : end + 1]) + np.array([first, start]))
    return np.vstack(edges)


def _paired(left: Floats, right: Floats) -> Indices:
    """The edges after one cut and up to the next. Each node is joined to the one nearest to it."""
    if left.size < right.size:
        return _paired(right, left)[:, ::-1]
    own, spare = np.arange(left.size), left.size - right.size
    if not spare:
        return np.column_stack([own, own])[1:]
    triangles = np.maximum.accumulate((own - nearest(right, left)).clip(0, spare))
    triangles[-1] = spare
    triangles = np.maximum(triangles, spare - own[::-1])
    return np.column_stack([own, own - triangles])[1:]
