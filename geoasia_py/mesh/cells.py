"""Cells between neighbouring verticals: cutting them finer, and joining them into a mesh."""

from typing import NamedTuple

import numpy as np

from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.mesh.grid import SIDES
from geoasia_py.mesh.mesh import Mesh


class Cells(NamedTuple):
    """Quadrilaterals with two vertical sides, one of which has no length in a triangle. They run down each column."""

    columns: Indices
    tops: Floats  # (cells, 2) the depths of the upper left and the upper right corner
    bases: Floats
    regions: Indices

    def taking(self, rows: Flags | Indices) -> "Cells":
        """Some of them."""
        return Cells(self.columns[rows], self.tops[rows], self.bases[rows], self.regions[rows])


def divided(x: Floats, cells: Cells, parts: int) -> tuple[Floats, Cells]:
    """Each cell cut into `parts` columns and rows. A triangle gains one row in each column from its tip."""
    if parts == 1:
        return x, cells
    rows_at_sides, pieces = (cells.bases > cells.tops).astype(np.int64), []
    for kind in ((1, 1), (0, 1), (1, 0)):
        own = cells.taking((rows_at_sides == kind).all(axis=1))
        for part in range(parts if own.columns.size else 0):
            left, right = (_depths_within(own, each, parts, kind) for each in (part, part + 1))
            rows = np.arange(max(left.shape[1], right.shape[1]))
            depths = np.stack(
                [side[:, np.minimum(rows, side.shape[1] - 1)] for side in (left, right)], axis=2
            )
            columns, regions = (
                each.repeat(rows.size - 1) for each in (own.columns * parts + part, own.regions)
            )
            pieces.append((columns, depths[:, :-1].reshape(-1, 2), depths[:, 1:].reshape(-1, 2), regions))
    fine = Cells(*map(np.concatenate, zip(*pieces, strict=True)))
    order = np.lexsort(((fine.tops + fine.bases).sum(axis=1), fine.columns))
    finer_x = np.append(np.linspace(x[:-1], x[1:], parts, endpoint=False, axis=1), x[-1])
    return finer_x, fine.taking(order)


def _depths_within(cells: Cells, part: int, parts: int, kind: tuple[int, int]) -> Floats:
    """(cells, nodes) on the vertical that lies `part` of `parts` across. Neighbours get the same numbers exactly."""
    top, base = (
        edge[:, 1] if part == parts else edge[:, 0] + part / parts * (edge[:, 1] - edge[:, 0])
        for edge in (cells.tops, cells.bases)
    )
    return np.linspace(top, base, kind[0] * (parts - part) + kind[1] * part + 1, axis=1)


def joined(x: Floats, cells: Cells) -> Mesh:
    """The mesh of the cells. Its nodes are numbered down each vertical."""
    verticals = (cells.columns[:, None] + np.array([0, 1, 1, 0])).ravel()
    depths = np.hstack([cells.bases, cells.tops[:, ::-1]]).ravel()
    order = np.lexsort((depths, verticals))
    new = np.append(True, (np.diff(verticals[order]) != 0) | (np.diff(depths[order]) != 0))
    nodes = np.empty(order.size, dtype=np.int64)
    nodes[order] = np.cumsum(new) - 1
    points = np.column_stack([x[verticals[order[new]]], 0.0 - depths[order[new]]])
    numbers = np.arange(len(cells.columns))
    return Mesh(
        points, points[:, 1].copy(), nodes.reshape(-1, 4), _sides(cells), cells.regions, numbers, SIDES
    )


def _sides(cells: Cells) -> Indices:
    """A step in the base is part of the bottom, and one in the surface is part of the top."""
    sides, last = np.zeros((len(cells.columns), 4), dtype=np.int64), cells.columns[-1]
    lowest = np.flatnonzero(np.diff(cells.columns, append=last + 1))
    bottom, floors = SIDES.index("bottom"), cells.bases[lowest]
    sides[lowest, 0] = bottom
    sides[cells.tops[:, 0] >= floors[cells.columns - 1, 1], 3] = bottom
    sides[cells.tops[:, 1] >= floors[np.minimum(cells.columns + 1, last), 0], 1] = bottom
    sides[cells.columns == 0, 3], sides[cells.columns == last, 1] = SIDES.index("left"), SIDES.index("right")
    return sides
