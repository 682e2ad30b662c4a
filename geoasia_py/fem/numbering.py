"""The place of every unknown in the solution.

First come (ux, uy) of every node. Then comes one pressure for every element: its total pore pressure less
γw (datum − y), which is γw times its head above the first water table. The contributions' own unknowns come last.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from geoasia_py.arrays import Floats, Indices
from geoasia_py.compiled import inlined

X, Y = 0, 1
_NONE = np.empty(0, dtype=np.int64)


@inlined
def displacement_of(node: Any, axis: Any) -> Any:
    """The place of a node's displacement along X or Y. It is also the place in any vector of nodal forces."""
    return 2 * node + axis


@inlined
def pressure_of(points: Floats, element: Any) -> Any:
    """The place of an element's pressure, in a mesh with these points."""
    return points.size + element


def node_of(place: Indices) -> Indices:
    """The nodes whose displacements have these places."""
    return place // 2


def displacements_of(nodes: Indices) -> Indices:
    """(..., 2) the places of both displacements of some nodes."""
    return displacement_of(np.asarray(nodes)[..., None], np.array([X, Y]))


class Own(NamedTuple):
    """A contribution's own unknowns. It asks for each by naming the nearest node, and is answered with their places."""

    points: Indices = _NONE  # two displacements each, such as a wall's nodes where the soil slips past
    scalars: Indices = _NONE  # such as rotations
    multipliers: Indices = _NONE  # Lagrange's, whose diagonal may be zero


class Numbering:
    """The unknowns of one mesh. A pair of `ties` is the place of an unknown, and of the one that it moves with."""

    def __init__(
        self, points: Floats, cells: Indices, own: Mapping[str, Own] | None = None, ties: Indices = _NONE
    ) -> None:
        self.points, self.cells = points, cells
        elements, self.size = np.arange(len(cells)), points.size + len(cells)
        self.displacements, self.pressures = slice(points.size), slice(points.size, self.size)
        # (elements, 9) the eight displacements of each, then its pressure.
        self.of_elements = np.column_stack(
            [displacements_of(cells).reshape(-1, 8), pressure_of(points, elements)]
        )
        # A pressure is eliminated just after its element's top right node. No two elements of a grid share that
        # node, so every pressure has a pivot even when no water flows.
        ranks = np.argsort(np.argsort(points[:, 0] + points[:, 1]))
        nodes = [np.repeat(np.arange(len(points)), 2), cells[elements, ranks[cells].argmax(axis=1)]]
        self.own: dict[str, Own] = {}
        self.spans: dict[str, slice] = {}  # all that a contribution owns, in one run
        for name, asked in (own or {}).items():
            kinds, start = [np.repeat(asked.points, 2), asked.scalars, asked.multipliers], self.size
            moving, scalars, multipliers = (self._append(len(kind)) for kind in kinds)
            self.own[name], self.spans[name] = (
                Own(moving.reshape(-1, 2), scalars, multipliers),
                slice(start, self.size),
            )
            nodes += kinds
        self.nodes = np.concatenate(nodes).astype(np.int64)  # with which each unknown is eliminated
        self.multipliers = np.concatenate([_NONE, *(each.multipliers for each in self.own.values())])
        # (points, 2) all that can have mass: the nodes, then the contributions' points.
        self.translations = np.vstack(
            [displacements_of(np.arange(len(points))), *(each.points for each in self.own.values())]
        )
        self.tied, moves_with = ties.reshape(-1, 2).T
        self.equations = np.arange(
            self.size
        )  # a tied unknown shares the equation of the one that it moves with
        self.equations[self.tied] = moves_with

    def _append(self, count: int) -> Indices:
        self.size += count
        return np.arange(self.size - count, self.size)

    def worst_element(self, values: Floats) -> int:
        """The element at whose nodes a vector is largest, leaving out the pressures."""
        sizes, at_nodes = np.nan_to_num(np.abs(values)), np.zeros(len(self.points))
        sizes[self.pressures] = 0.0
        np.maximum.at(at_nodes, self.nodes, sizes)
        return int(at_nodes[self.cells].sum(axis=1).argmax())
