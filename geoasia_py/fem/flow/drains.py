"""The contribution of vertical drains, which take water from inside the elements that they pass through."""

from geoasia_py.arrays import Floats
from geoasia_py.compiled import kernel
from geoasia_py.fem.contribution import Contribution, Step
from geoasia_py.fem.element import position
from geoasia_py.fem.flow.conductances import pressure_beyond
from geoasia_py.fem.flow.pore_water import Flow
from geoasia_py.fem.layout import Body, Outlets
from geoasia_py.fem.matrix import Matrix


class Drains(Contribution):
    """r_e += θΔt T_drain (u_e − u_drain).  The flow finds T_drain along with its own conductances."""

    name = "drains"

    def __init__(self, flow: Flow, outlets: Outlets) -> None:
        self._flow, self._outlets = flow, outlets

    def attach(self, matrix: Matrix) -> None:
        self._pressures = matrix.numbering.pressures

    def follow_outlets(self, solution: Floats) -> float:
        """Give the drains the heads of their outlets on a shape. Returns the largest change, in kPa."""
        return drain_pressures(
            self._flow.skeleton.body, self._outlets, solution, self._flow.drainage.drain_pressure
        )

    def add_residual(self, step: Step, solution: Floats, residual: Floats) -> None:
        flow = self._flow
        taken = flow.conductance.drain * (solution[self._pressures] - flow.drainage.drain_pressure)
        flow.outflow += taken
        residual[self._pressures] += step.flow_dt * taken

    def add_matrix(self, step: Step, solution: Floats, matrix: Matrix, definite: bool) -> None:
        matrix.values[matrix.diagonal[self._pressures]] += step.flow_dt * self._flow.conductance.drain


@kernel
def drain_pressures(body: Body, outlets: Outlets, solution: Floats, pressures: Floats) -> float:
    """u_drain = Σ share × u_outlet for each element. Returns the largest change to `pressures`.

    Above the level of its water a drain is empty, and has the least pressure of `outlets.outside[:, 2]`.
    """
    change, total, least = 0.0, 0.0, 0.0
    for i, e in enumerate(outlets.elements):
        head, pressure = outlets.outside[i, 0], outlets.outside[i, 1]
        total += (
            outlets.shares[i]
            * pressure_beyond(body, solution, outlets.edges[i], outlets.kinds[i], head, pressure)[0]
        )
        least += outlets.shares[i] * outlets.outside[i, 2]
        if i + 1 == outlets.elements.size or outlets.elements[i + 1] != e:
            level = 0.0
            for node in body.cells[e]:
                level += 0.25 * position(body, solution, node, 1)
            total = max(total, least + body.water_weight * (level - body.water_datum))
            change = max(change, abs(total - pressures[e]))
            pressures[e], total, least = total, 0.0, 0.0
    return change
