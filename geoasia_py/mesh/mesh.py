"""A mesh, and what follows from its connectivity."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from geoasia_py.arrays import Flags, Floats, Indices

TOP = 0  # the side that every edge joins when digging or filling exposes it


def _no_pairs() -> Indices:
    return np.empty((0, 2), dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Mesh:
    """Anticlockwise quadrilaterals. Edge k runs from corner k to corner k + 1.

    A fill's slope ends in triangles, which repeat a corner. Nodes stay when their elements are removed.
    """

    points: Floats  # (nodes, 2) before any displacement
    levels: Floats  # (nodes,) y by design: a fill is built thicker than that as the ground sinks
    cells: Indices  # (elements, 4)
    sides: Indices  # (elements, 4) the side that each edge belongs to if it is on the boundary
    regions: Indices  # (elements,) the layer, the fill or the part of a zone
    numbers: Indices  # (elements,) ascending, and kept for life
    side_names: tuple[str, ...]  # starting with "top"
    # Where soil can slip on a structure, it is on copies of the structure's nodes: see `splitting`.
    cuts: Indices = field(default_factory=_no_pairs)  # (edges, 2) of the structure's nodes
    copies: Indices = field(default_factory=_no_pairs)  # (copies, 2) each, and its origin

    @cached_property
    def origins(self) -> Indices:
        """(nodes,) the node that each is a copy of, or else itself."""
        origins = np.arange(len(self.points))
        origins[self.copies[:, 0]] = self.copies[:, 1]
        return origins

    def edge_codes(self, edges: Indices) -> Indices:
        """A number for each of (..., 2) edges, which is the same in both directions and on both sides of a cut."""
        first, second = np.moveaxis(self.origins[edges], -1, 0)
        return np.minimum(first, second) * len(self.points) + np.maximum(first, second)

    def along(self, edges: Indices) -> Flags:
        """(elements, 4) whether each edge is one of some (edges, 2)."""
        return np.isin(self.edge_codes(self.edges), self.edge_codes(edges))

    def loaded(self, edges: Indices) -> Indices:
        """The nodes that a load on some (edges, 2) acts on: those of the structure that covers an edge, if one does."""
        if not self.cuts.size:
            return edges
        covered = np.isin(self.edge_codes(edges), self.edge_codes(self.cuts))
        return np.where(covered[:, None], self.origins[edges], edges)

    @cached_property
    def edges(self) -> Indices:
        """(elements, 4, 2) the nodes of each edge."""
        return np.stack([self.cells, np.roll(self.cells, -1, axis=1)], axis=2)

    @property
    def as_designed(self) -> Floats:
        """(nodes, 2) x and the design level."""
        return np.column_stack([self.points[:, 0], self.levels])

    @cached_property
    def twins(self) -> Indices:
        """(elements, 4) 4 e + k of the same edge in the neighbour e, or -1."""
        first, second = self.edges.reshape(-1, 2).T
        keys = self.edge_codes(self.edges).ravel()
        order = np.argsort(keys, kind="stable")
        shared = np.flatnonzero((np.diff(keys[order]) == 0) & (first != second)[order[1:]])
        twins = np.full(keys.size, -1)
        twins[order[shared]], twins[order[shared + 1]] = order[shared + 1], order[shared]
        return twins.reshape(-1, 4)

    @cached_property
    def exposed(self) -> Flags:
        """(elements, 4) whether each edge is on the boundary."""
        return (self.twins < 0) & (self.edges[..., 0] != self.edges[..., 1])

    def on_side(self, name: str) -> Flags:
        """(elements, 4) whether each edge is on the named side."""
        return self.exposed & (self.sides == self.side_names.index(name))

    @cached_property
    def surface(self) -> Indices:
        """(edges, 2) the nodes of the top side's edges, each from left to right."""
        return self.edges[self.on_side("top")][:, ::-1]

    @cached_property
    def upward_surface(self) -> Indices:
        """The surface without its walls, in order of x."""
        left, right = self.points[self.surface, 0].T
        upward = right - left > 1e-9
        return self.surface[upward][np.argsort(left[upward])]

    def surface_value(self, nodal: Floats, x: float) -> float:
        """A nodal value on the surface at an original x."""
        nodes = self.upward_surface.ravel()
        return float(np.interp(x, self.points[nodes, 0], nodal[nodes]))

    def keeping(self, kept: Flags) -> "Mesh":
        """The mesh with only some of its elements."""
        return replace(
            self,
            cells=self.cells[kept],
            sides=self.sides[kept],
            regions=self.regions[kept],
            numbers=self.numbers[kept],
        )
