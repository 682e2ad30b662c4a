"""The elements of a new lift, cut along the paths that pass through it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geoasia_py.arrays import Floats, Indices
from geoasia_py.mesh.lines import Line
from geoasia_py.mesh.mesh import Mesh
from geoasia_py.mesh.section import edges_through
from geoasia_py.mesh.verticals import nearest

_THINNEST = 0.02  # of the lift, for a row
_SAME_X = 0.006  # m


class CutLift(NamedTuple):
    """The mesh, and how its new parts came from the lift as it was."""

    mesh: Mesh
    above: Indices  # for each further node, the node of the lift's top on its vertical
    tops: Indices  # (elements of the lift, 2) the nodes of the lift's top over each, left and right


def cut_lift(mesh: Mesh, first_cell: int, first_node: int, parts: Sequence[Line]) -> CutLift:
    """Cut the elements from `first_cell` on along straight parts. Sides that end below `first_node` are old, and stay whole."""
    cells = mesh.cells[first_cell:]
    uprights = cells[:, [[0, 3], [1, 2]]]  # (cells, left or right, foot or head)
    cuts = _cuts(mesh, uprights, parts)
    if not cuts:
        return CutLift(mesh, np.empty(0, dtype=np.int64), uprights[..., 1])
    chains, added = _nodes_on_uprights(uprights, cuts, first_node, len(mesh.points))
    pieces, origins = [], []
    for cell, sides in enumerate(uprights.tolist()):
        (left, left_shares), (right, right_shares) = (chains[tuple(side)] for side in sides)
        shares = np.array([(0.0, 0.0), *cuts.get(cell, []), (1.0, 1.0)])
        wanted = np.column_stack([nearest(left_shares, shares[:, 0]), nearest(right_shares, shares[:, 1])])
        rungs = edges_through(left_shares, right_shares, wanted)
        on_left, on_right = left[rungs[:, 0]], right[rungs[:, 1]]
        pieces.append(np.column_stack([on_left[:-1], on_right[:-1], on_right[1:], on_left[1:]]))
        origins += [first_cell + cell] * (len(rungs) - 1)
    feet, heads = added[:, :2].astype(np.int64).T

    def with_added(values: Floats) -> Floats:
        return np.concatenate([values, values[feet] + (added[:, 2] * (values[heads] - values[feet]).T).T])

    rows = np.append(np.arange(first_cell), origins)
    cut = replace(
        mesh,
        points=with_added(mesh.points),
        levels=with_added(mesh.levels),
        cells=np.vstack([mesh.cells[:first_cell], *pieces]),
        sides=mesh.sides[rows],
        regions=mesh.regions[rows],
        numbers=np.append(mesh.numbers[:first_cell], mesh.numbers[first_cell] + np.arange(len(origins))),
    )
    return CutLift(cut, heads, mesh.cells[origins][:, [3, 2]])


def _cuts(mesh: Mesh, uprights: Indices, parts: Sequence[Line]) -> dict[int, list[tuple[float, float]]]:
    """By cell, the shares of its left and its right side that lie below each part which passes through it."""
    x, (feet, heads) = mesh.points[uprights[..., 0], 0], np.moveaxis(mesh.levels[uprights], 2, 0)
    cuts = defaultdict(list)
    for part in parts:
        shares = (np.interp(x, *part.T) - feet) / np.maximum(heads - feet, 1e-9)
        shares = np.where(shares < _THINNEST, 0.0, np.where(shares > 1 - _THINNEST, 1.0, shares))
        under = (part[0, 0] - _SAME_X <= x[:, 0]) & (x[:, 1] <= part[1, 0] + _SAME_X)
        for cell in np.flatnonzero(under & shares.any(axis=1) & (shares < 1).any(axis=1)).tolist():
            cuts[cell].append(tuple(shares[cell]))
    return dict(cuts)


def _nodes_on_uprights(
    uprights: Indices, cuts: dict[int, list[tuple[float, float]]], first_node: int, count: int
) -> tuple[dict[tuple[int, ...], tuple[Indices, Floats]], Floats]:
    """By foot and head, the nodes of each upright and their shares of it; and the foot, head and share of each new one."""
    wanted: dict[tuple[int, ...], list[float]] = {
        tuple(side): [] for side in uprights.reshape(-1, 2).tolist()
    }
    for cell, pairs in cuts.items():
        for side, shares in zip(uprights[cell].tolist(), zip(*pairs, strict=True), strict=True):
            wanted[tuple(side)] += shares
    chains, added = dict[tuple[int, ...], tuple[Indices, Floats]](), list[tuple[int, int, float]]()
    for (foot, head), asked in wanted.items():
        nodes, kept = [foot], [0.0]
        for share in sorted(asked) if foot != head and head >= first_node else ():
            if kept[-1] + _THINNEST <= share < 1:
                nodes, kept = [*nodes, count + len(added)], [*kept, share]
                added.append((foot, head, share))
        ends = int(foot != head)
        chains[foot, head] = np.array(nodes + [head] * ends), np.array(kept + [1.0] * ends)
    return chains, np.array(added, dtype=float).reshape(-1, 3)
