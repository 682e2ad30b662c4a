"""The pore water's contribution: each element shrinks by the water that flows out of it."""

import math

import numpy as np

from geoasia_py.arrays import Flags, Floats, Indices, Places
from geoasia_py.compiled import kernel
from geoasia_py.fem.contribution import Contribution, Step
from geoasia_py.fem.flow.conductances import (
    beyond,
    conduct_corners,
    edge_pressures,
    join_corners,
    tilt,
    unfilled,
)
from geoasia_py.fem.flow.fans import Fans, fans_of
from geoasia_py.fem.layout import Body, Conductance, Drainage
from geoasia_py.fem.matrix import Matrix
from geoasia_py.fem.numbering import Numbering, Y, displacement_of, pressure_of
from geoasia_py.fem.skeleton import Skeleton
from geoasia_py.fem.threads import even_ranges, run_over

_ACCOUNT_SHARE = 1e-3  # of the tolerance: how closely all the water that has been expelled is accounted for
_ROUNDING = 4e-15


class Flow(Contribution):
    """r_e = V − V_water + θΔt Q_e.  It is given `water_volume` and `expelled` for each step.

    The conductances are taken from the shape of a step's first trial, and held through the step.
    """

    name = "flow"
    water_volume: Floats  # each element's volume by the water that it held
    expelled = 0.0  # so far, from the whole mesh
    same_shape = 0.0  # conductances are kept until the strain has changed by this much

    def __init__(
        self,
        skeleton: Skeleton,
        drainage: Drainage,
        origins: Indices | None = None,
        earlier: "Flow | None" = None,
    ) -> None:
        """Water passes between the nodes that have one origin, as if the mesh were not cut there."""
        body = skeleton.body
        cells = body.cells if origins is None else origins[body.cells]
        self.skeleton, self.drainage = skeleton, drainage
        self.fans: Fans = (
            earlier.fans
            if earlier
            and len(earlier.skeleton.body.points) == len(body.points)
            and np.array_equal(earlier.fans.nodes, cells)
            else fans_of(cells, len(body.points))
        )
        self.conductance = unfilled(body, drainage, self.fans)
        self.outflow = np.zeros(len(body.cells))  # Q at the last trial, m³/day; drains add theirs
        self._storage, self._noise = np.zeros((2, len(body.cells)))  # see `_add_volume_sizes`
        self._ranges = even_ranges(len(body.cells), skeleton.threads)
        self._is_constant = not (body.finite or drainage.exponential.any() or drainage.power.any())
        self._strained = math.inf  # since the conductances were taken

    def joins(self, numbering: Numbering) -> list[Indices]:
        own, self._pressures = numbering.of_elements[:, 8], numbering.pressures
        self._pairs = np.column_stack([np.repeat(own, np.diff(self.fans.row_starts)), own[self.fans.others]])
        return [numbering.of_elements, self._pairs[self._pairs[:, 0] < self._pairs[:, 1]]]

    def attach(self, matrix: Matrix) -> None:
        self._between = matrix.entries(self._pairs[:, 0], self._pairs[:, 1])

    def conduct(self, solution: Floats, volume: Floats) -> None:
        """Take the conductances from a shape."""
        body, out = self.skeleton.body, self.conductance

        def join(first: int, last: int) -> None:
            own = (
                out._replace(local=np.empty_like(out.local), edges=np.empty_like(out.edges)) if first else out
            )
            join_corners(body, self.drainage, self.fans, solution, own, first, last)

        run_over(self._ranges, conduct_corners, body, self.drainage, solution, volume, out)
        run_over(self._ranges, join)
        self._strained = 0.0

    def begin(self, step: Step, afresh: bool) -> None:
        self._is_first_trial = True
        if afresh and not self._is_constant:
            self._strained = math.inf

    def add_residual(self, step: Step, solution: Floats, residual: Floats) -> None:
        skeleton, volume = self.skeleton, self.skeleton.trial.volume
        if self._is_first_trial:
            self._is_first_trial, self._strained = False, self._strained + skeleton.strain
            if self._strained >= (math.inf if self._is_constant else self.same_shape):
                self.conduct(solution, volume)
        _add_continuity(
            skeleton.body, self.drainage, self.fans, self.conductance, solution, volume, self.water_volume, step.flow_dt, self.outflow, residual,
        )  # fmt: skip

    def add_matrix(self, step: Step, solution: Floats, matrix: Matrix, definite: bool) -> None:
        skeleton = self.skeleton
        _add_conductances(
            skeleton.body, self.drainage, self.fans.row_starts, self.conductance, solution, skeleton.trial.volume_gradient, step.flow_dt, skeleton.entries, self._between, matrix.values,
        )  # fmt: skip

    def add_sizes(self, step: Step, solution: Floats, residual: Floats, sizes: Floats) -> None:
        trial, at = self.skeleton.trial, self._pressures
        _add_volume_sizes(
            self.skeleton.stress_levels, trial.volume, trial.modulus, self.conductance.total, self.conductance.drain, step.flow_dt, solution[at], self._storage, self._noise, sizes[at],
        )  # fmt: skip

    def is_converged(self, step: Step, residual: Floats, tolerance: float) -> bool:
        at = self._pressures
        return _holds_water(
            residual[at],
            step.held[at],
            self._storage,
            self._noise,
            self.outflow,
            self.expelled,
            step.dt,
            tolerance,
        )

    def toward_edges(self, solution: Floats, elements: Indices) -> Floats:
        """(elements, 4) how much higher the pressure unknown is at the middle of each edge than at the centre."""
        found = np.zeros((len(elements), 4))
        edge_pressures(
            self.skeleton.body, self.drainage, self.fans, solution, self.conductance, elements, found
        )
        return found

    def transient_pressure(self) -> Floats:
        """u − u_steady at the last trial, from  T (u − u_steady) = Q."""
        from scipy.sparse import csr_array, diags_array
        from scipy.sparse.linalg import spsolve

        conductance, fans = self.conductance, self.fans
        between = csr_array((conductance.between, fans.others, fans.row_starts))
        # The trace added to the diagonal gives soil that nothing drains an answer too.
        diagonal = (conductance.total + conductance.drain) * (1 + 1e-14) + 1e-300
        return spsolve(
            (diags_array(np.where(self.skeleton.body.wet, diagonal, 1.0)) - between).tocsc(), self.outflow
        )

    def find_outflow(self, solution: Floats, volume: Floats) -> Floats:
        """Q on a shape, outside any step."""
        self.conduct(solution, volume)
        parts = self.skeleton.body, self.drainage, self.fans, self.conductance
        _add_continuity(*parts, solution, volume, volume, 0.0, self.outflow, np.zeros(solution.size))
        return self.outflow


@kernel
def _add_continuity(
    body: Body, drainage: Drainage, fans: Fans, conductance: Conductance, solution: Floats, volume: Floats, water_volume: Floats, dt: float, outflow: Floats, residual: Floats,
) -> None:  # fmt: skip
    """r_e += V − V_water + Δt Q,  where  Q = Σ T (u_e − u_other)  over neighbours and drained edges."""
    pressure = solution[pressure_of(body.points, 0) :]
    for e in range(outflow.size):
        flow = 0.0
        for i in range(fans.row_starts[e], fans.row_starts[e + 1]):
            flow += conductance.between[i] * (pressure[e] - pressure[fans.others[i]])
        outflow[e] = flow
    for i in range(conductance.to_outside.size):
        corner, edge = conductance.links[i, 0], conductance.links[i, 1]
        outside, slope = beyond(body, drainage, solution, edge)
        outside += slope * (conductance.tilts[i] - tilt(body, solution, corner, edge))
        outflow[corner // 4] += conductance.to_outside[i] * (pressure[corner // 4] - outside)
    for e in range(outflow.size):
        if body.wet[e]:
            residual[pressure_of(body.points, e)] += volume[e] - water_volume[e] + dt * outflow[e]


@kernel
def _add_conductances(
    body: Body, drainage: Drainage, row_starts: Indices, conductance: Conductance, solution: Floats, volume_gradient: Floats, dt: float, entries: Places, between: Places, values: Floats,
) -> None:  # fmt: skip
    """Add the rows  [∂V/∂uᵀ, Δt T],  and how the pressure beyond a drained edge changes as the edge sinks."""
    for e in range(entries.shape[0]):
        for i in range(8):
            values[entries[e, 8, i]] += volume_gradient[e, i]
        values[entries[e, 8, 8]] += dt * conductance.total[e]
        for i in range(row_starts[e], row_starts[e + 1]):
            values[between[i]] -= dt * conductance.between[i]
    for i in range(conductance.to_outside.size):
        corner, edge = conductance.links[i, 0], conductance.links[i, 1]
        sinking = 0.5 * dt * conductance.to_outside[i] * beyond(body, drainage, solution, edge)[1]
        for side in range(2):  # a neighbour's edge moves with the node that the two share
            k = (edge + side) % 4 if edge // 4 == corner // 4 else corner % 4
            values[entries[corner // 4, 8, displacement_of(k, Y)]] -= sinking


@kernel
def _add_volume_sizes(
    levels: Floats, volume: Floats, modulus: Floats, total: Floats, drain: Floats, dt: float, pressure: Floats, storage: Floats, noise: Floats, sizes: Floats,
) -> None:  # fmt: skip
    """size = level (V/modulus + Δt T):  what a pressure as high as the stress would store and expel.

    The first term alone goes to `storage`, and the rounding error of the residual to `noise`.
    """
    highest = 0.0
    for e in range(levels.size):
        highest = max(highest, abs(pressure[e]))
    for e in range(levels.size):
        flow, storage[e] = dt * (total[e] + drain[e]), levels[e] * abs(volume[e]) / modulus[e]
        noise[e] = _ROUNDING * (30.0 * abs(volume[e]) + flow * (highest + 10.0))
        sizes[e] += storage[e] + levels[e] * flow


@kernel
def _holds_water(
    residual: Floats, held: Flags, storage: Floats, noise: Floats, outflow: Floats, expelled: float, dt: float, tolerance: float,
) -> bool:  # fmt: skip
    """Whether the water account closes, in each element and in all."""
    missing, rounding = 0.0, 0.0
    for e in range(residual.size):
        expelled, rounding = expelled + dt * outflow[e], rounding + noise[e]
        if not held[e]:
            if not abs(residual[e]) <= tolerance * storage[e] + noise[e]:
                return False
            missing += residual[e]
    return abs(missing) <= _ACCOUNT_SHARE * tolerance * abs(expelled) + rounding


@kernel
def water_of_step(
    wet: Flags,
    old_volume: Floats,
    volume: Floats,
    old_outflow: Floats,
    outflow: Floats,
    mean_outflow: Floats,
    dt: float,
) -> tuple[float, float, float]:
    """The volume that wet soil lost in a step, the water that it expelled, and Σ|Q_old|/Σ|Q|."""
    shrinkage, expelled, old_flow, flow = 0.0, 0.0, 0.0, 0.0
    for e in range(wet.size):
        shrinkage += wet[e] * (old_volume[e] - volume[e])
        expelled += dt * mean_outflow[e]
        old_flow, flow = old_flow + abs(old_outflow[e]), flow + abs(outflow[e])
    return shrinkage, expelled, old_flow / flow if flow > 0.0 else 0.0
