"""The loads' contribution: dead forces, and pressures that turn with their edges."""

import numpy as np

from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.compiled import kernel
from geoasia_py.fem.contribution import Contribution, Step
from geoasia_py.fem.element import position
from geoasia_py.fem.layout import Body
from geoasia_py.fem.numbering import X, Y, displacement_of


class Loads(Contribution):
    """It is given `dead` and `pressures` for each step. The matrix leaves out how the edges turn."""

    name = "loads"
    dead: Floats  # at every unknown
    pressures: Floats
    forces: Floats  # of both, at the last trial

    def __init__(self, body: Body, edges: Indices) -> None:
        self._body, self._edges = body, edges

    def at(self, solution: Floats) -> Floats:
        """The forces on the shape of a solution."""
        if not self._edges.size:
            return self.dead
        add_pressures(self._body, self._edges, self.pressures, solution, forces := np.copy(self.dead))
        return forces

    def add_residual(self, step: Step, solution: Floats, residual: Floats) -> None:
        self.forces = self.at(solution)
        residual -= self.forces


@kernel
def add_pressures(body: Body, edges: Indices, pressures: Floats, solution: Floats, forces: Floats) -> None:
    """f_a −= ∫ N_a p n dA  over edges (edges, 2), on the shape of the solution."""
    for i in range(pressures.size):
        a, b = edges[i, 0], edges[i, 1]
        xa, xb = position(body, solution, a, X), position(body, solution, b, X)
        rise = position(body, solution, b, Y) - position(body, solution, a, Y)
        for node, x in ((a, xa), (b, xb)):
            share = pressures[i] * ((x + xa + xb) / 6.0 if body.axisymmetric else 0.5)
            forces[displacement_of(node, X)] -= share * rise
            forces[displacement_of(node, Y)] += share * (xb - xa)


@kernel
def vertical_forces(
    weights: Floats,
    wet: Flags,
    water_weight: float,
    volume: Floats,
    vertical: Indices,
    loads: Floats,
    reactions: Floats,
    held: Flags,
) -> tuple[float, float, float, float]:
    """The weight of the soil and its water, the load, the reaction, and the sum of the reactions' sizes."""
    weight, load, reaction, sizes = 0.0, 0.0, 0.0, 0.0
    for e in range(volume.size):
        weight += weights[e, 0] + weights[e, 1] + weights[e, 2] + weights[e, 3]
        weight += wet[e] * water_weight * volume[e]
    for i in vertical:
        load -= loads[i]
        if held[i]:
            reaction, sizes = reaction + reactions[i], sizes + abs(reactions[i])
    return weight, load, reaction, sizes
