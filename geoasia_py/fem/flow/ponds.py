"""Water that stands on a surface which lies below the water table, or has sunk or been dug below it."""

import numpy as np

from geoasia_py.arrays import Floats, Indices, Places
from geoasia_py.compiled import kernel
from geoasia_py.fem.contribution import Contribution, Step
from geoasia_py.fem.element import position
from geoasia_py.fem.layout import Body
from geoasia_py.fem.matrix import Matrix
from geoasia_py.fem.numbering import X, Y, displacement_of
from geoasia_py.fem.shape_functions import GAUSS_XI
from geoasia_py.fem.skeleton import Skeleton


class Ponds(Contribution):
    """The water's pressure on edges 4 e + k. It is given `cover` for each step."""

    name = "ponds"

    def __init__(self, skeleton: Skeleton, edges: Indices) -> None:
        self._skeleton, self._edges, self.cover = skeleton, edges, np.zeros((edges.size, 3))

    def add_residual(self, step: Step, solution: Floats, residual: Floats) -> None:
        self.weight = self._add(solution, False, residual)

    def add_matrix(self, step: Step, solution: Floats, matrix: Matrix, definite: bool) -> None:
        self._add(solution, True, matrix.values)

    def _add(self, solution: Floats, stiffness: bool, out: Floats) -> float:
        skeleton = self._skeleton
        return _add_ponds(skeleton.body, self._edges, self.cover, solution, skeleton.entries, stiffness, out)


@kernel
def _add_ponds(
    body: Body,
    edges: Indices,
    cover: Floats,
    solution: Floats,
    entries: Places,
    stiffness: bool,
    out: Floats,
) -> float:
    """f_a += ∫ N_a p n dA  on edges 4 e + k, with p = γw (water level − y) or 0; or else its derivative.

    A load on dry land stands for a fill, which takes the place of the water that sinking would add: cover[:, 0] is
    its pressure, and cover[:, 1] that of the water above the level at which the surface was made. A load of
    thickness t displaces any water: cover[:, 2] is γw t. Returns the water's weight.
    """
    weight = 0.0
    for index, edge in enumerate(edges):
        e, a, b = edge // 4, edge % 4, (edge + 1) % 4
        xa, ya = position(body, solution, body.cells[e, a], 0), position(body, solution, body.cells[e, a], 1)
        xb, yb = position(body, solution, body.cells[e, b], 0), position(body, solution, body.cells[e, b], 1)
        nx, ny = yb - ya, xa - xb
        if body.table_rises.size:  # levels count from the phreatic line
            ya, yb = ya - body.table_rises[body.cells[e, a]], yb - body.table_rises[body.cells[e, b]]
        for g in range(2):
            share = 0.5 + 0.5 * GAUSS_XI[g]
            radius = xa + share * (xb - xa) if body.axisymmetric else 1.0
            pressure = body.water_weight * (body.water_level - ya - share * (yb - ya)) - cover[index, 2]
            displaced = pressure - cover[index, 1]
            level_counts = not 0.0 < displaced < cover[index, 0]
            pressure -= min(max(displaced, 0.0), cover[index, 0])
            if pressure <= 0.0:
                continue
            weight += 0.5 * radius * pressure * ny
            for i, n_i in ((a, 0.5 - 0.5 * share), (b, 0.5 * share)):
                if not stiffness:
                    out[displacement_of(body.cells[e, i], X)] += n_i * radius * pressure * nx
                    out[displacement_of(body.cells[e, i], Y)] += n_i * radius * pressure * ny
                elif body.finite:
                    for j, n_j, sign in ((a, 1.0 - share, -1.0), (b, share, 1.0)):
                        widening, deepening = (
                            body.axisymmetric * n_j * pressure,
                            -body.water_weight * n_j * radius * level_counts,
                        )
                        out[entries[e, 2 * i, 2 * j]] += n_i * widening * nx
                        out[entries[e, 2 * i, 2 * j + 1]] += n_i * (deepening * nx + sign * radius * pressure)
                        out[entries[e, 2 * i + 1, 2 * j]] += n_i * (widening * ny - sign * radius * pressure)
                        out[entries[e, 2 * i + 1, 2 * j + 1]] += n_i * deepening * ny
    return weight
