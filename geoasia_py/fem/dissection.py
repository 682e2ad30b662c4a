"""Nested dissection: the order of elimination, as a tree of dense fronts."""

import math
from typing import NamedTuple

import numpy as np

from geoasia_py.arrays import Floats, Indices, Places
from geoasia_py.fem.matrix import Matrix
from geoasia_py.lanes import WIDTH

LEAF_NODES = 8


class Fronts(NamedTuple):
    """Fronts in the order of elimination, children first. A front lists its pivots, then its border."""

    pivots: Indices  # (fronts,)
    strides: Indices  # (fronts,) widths, padded to whole lanes
    starts: Indices  # (fronts + 1,) into `unknowns` and `in_parent`
    unknowns: Indices
    in_parent: Indices  # the position of each border unknown in the parent's front
    children: Indices  # (fronts, 2) or -1
    work_starts: Indices  # (fronts + 1,) where each is assembled; the last is the size of the workspace
    factor_starts: Indices  # (fronts + 1,)
    entry_starts: Indices  # (fronts + 1,) into `sources` and `targets`
    front_of: Indices  # (unknowns,) where each is a pivot
    sources: Places  # matrix entries
    targets: Places  # their places in the front


def _adjacency(rows: Indices, columns: Indices, count: int) -> Indices:
    """(nodes, most neighbours) padded with the node itself, from the two nodes of each entry."""
    keys = np.sort(rows * count + columns)
    node, other = np.divmod(keys[np.append(True, keys[1:] != keys[:-1])], count)
    slot = np.arange(node.size) - np.searchsorted(node, node)
    table = np.repeat(np.arange(count)[:, None], slot.max() + 1, axis=1)
    table[node, slot] = other
    return table


class _Tree:
    """Cuts the nodes in two along the shorter of a vertical and a level line, over and over."""

    def __init__(self, points: Floats, adjacency: Indices) -> None:
        self._positions, self._adjacency = points.T.copy(), adjacency
        self._near = np.zeros(len(points), dtype=bool)
        self.nodes: list[Indices] = []
        self.children: list[list[int]] = []
        self.slots: list[int] = []
        self._add(np.arange(len(points)), 0, 0, 0)

    def _cut(self, nodes: Indices, axis: int) -> tuple[Indices, Indices, Indices]:
        position = self._positions[axis].take(nodes)
        before = position < np.partition(position, nodes.size // 2)[nodes.size // 2]
        first, rest = nodes[before], nodes[~before]
        self._near[neighbours := self._adjacency.take(first, axis=0)] = True
        touching = self._near.take(rest)
        self._near[neighbours] = False
        return first, rest[~touching], rest[touching]

    def _add(self, nodes: Indices, depth: int, half: int, sibling: int) -> int:
        children = [-1, -1]
        if nodes.size > LEAF_NODES:
            cuts = [cut for axis in (0, 1) if (cut := self._cut(nodes, axis))[0].size]
            if cuts:
                *parts, nodes = min(cuts, key=lambda cut: (cut[2].size + 1) / math.sqrt(cut[0].size))
                for i, part in enumerate(parts):
                    if part.size:
                        children[i] = self._add(part, depth + 1, half if depth else i, i)
        self.nodes.append(nodes)
        self.children.append(children)
        # Fronts that are never alive together share a workspace; the root's two halves may run at once.
        self.slots.append(4 * depth + 2 * half + sibling)
        return len(self.nodes) - 1


def _starts(sizes: Indices) -> Indices:
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


def dissect(matrix: Matrix) -> Fronts:
    """The fronts of a matrix."""
    numbering, rows, columns = matrix.numbering, matrix.rows, matrix.columns
    points, owners = numbering.points, numbering.nodes.copy()
    adjacency = _adjacency(owners[rows], owners[columns], len(points))
    tree = _Tree(points, adjacency)
    count, size = len(tree.nodes), numbering.size
    front_of_node = np.empty(len(points), dtype=np.int64)
    front_of_node[np.concatenate(tree.nodes)] = np.repeat(
        np.arange(count), [nodes.size for nodes in tree.nodes]
    )
    is_multiplier = np.isin(np.arange(size), numbering.multipliers)
    if (
        is_multiplier.any()
    ):  # each has a pivot only after all that it constrains, so it goes to the last of their nodes
        for row in numbering.multipliers:
            joined = numbering.nodes[columns[matrix.row_starts[row] : matrix.row_starts[row + 1]]]
            owners[row] = joined[front_of_node[joined].argmax()]
        adjacency = _adjacency(owners[rows], owners[columns], len(points))
    borders: list[Indices] = []
    for front, (nodes, children) in enumerate(zip(tree.nodes, tree.children, strict=True)):
        near = np.concatenate(
            [adjacency[nodes].ravel(), *(borders[child] for child in children if child >= 0)]
        )
        borders.append(np.array(list(set(near[front_of_node[near] > front].tolist())), dtype=np.int64))

    front_of = front_of_node[owners]
    order = np.lexsort(
        (is_multiplier, front_of)
    )  # within a front: displacements, pressures, and multipliers last
    rank = np.argsort(order)
    members = [np.concatenate(pair) for pair in zip(tree.nodes, borders, strict=True)]
    member_nodes = np.concatenate(members)
    owned, owned_count = np.argsort(owners, kind="stable"), np.bincount(owners)
    repeats = owned_count[member_nodes]
    offsets = np.arange(repeats.sum()) + np.repeat(
        _starts(owned_count)[member_nodes] - _starts(repeats)[:-1], repeats
    )
    member_fronts = np.repeat(np.repeat(np.arange(count), [nodes.size for nodes in members]), repeats)
    keys = np.sort(member_fronts * size + rank[owned[offsets]])
    starts = np.searchsorted(keys, size * np.arange(count + 1))
    strides, pivots = -(-np.diff(starts) // WIDTH) * WIDTH, np.bincount(front_of, minlength=count)
    first_ranks = _starts(pivots)

    def position(fronts: Indices, ranks: Indices) -> Indices:
        found = ranks - first_ranks[fronts]  # right for a pivot; only the border has to be searched
        border = np.flatnonzero(found >= pivots[fronts])
        found[border] = np.searchsorted(keys, fronts[border] * size + ranks[border]) - starts[fronts[border]]
        return found

    children_table = np.array(tree.children, dtype=np.int64)
    parents = np.full(count + 1, count - 1)
    parents[children_table] = np.arange(count)[:, None]
    entry_fronts = np.minimum(front_of[rows], front_of[columns])
    sources = np.argsort(entry_fronts.astype(np.min_scalar_type(count)), kind="stable")  # a radix sort
    entry_fronts = entry_fronts[sources]
    targets = strides[entry_fronts] * position(entry_fronts, rank[rows[sources]])
    targets += position(entry_fronts, rank[columns[sources]])
    slot = np.array(tree.slots)
    slot_sizes = np.zeros(slot.max() + 1, dtype=np.int64)
    np.maximum.at(slot_sizes, slot, strides**2)
    return Fronts(
        pivots=pivots,
        strides=strides,
        starts=starts,
        unknowns=order[keys % size],
        in_parent=position(parents[keys // size], keys % size),
        children=children_table,
        work_starts=np.append(_starts(slot_sizes)[slot], slot_sizes.sum()),
        factor_starts=_starts((2 * pivots + 1) * strides),
        entry_starts=np.searchsorted(entry_fronts, np.arange(count + 1)),
        front_of=front_of,
        sources=sources.astype(np.uint32),
        targets=targets.astype(np.uint32),
    )
