"""The contribution of vertical drains, which take water from inside the elements that they pass through."""

from geoasia_py.arrays import Floats
from geoasia_py.fem.contribution import Contribution, Step
from geoasia_py.fem.flow.outside import drain_pressures
from geoasia_py.fem.flow.pore_water import Flow
from geoasia_py.fem.layout import Outlets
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
