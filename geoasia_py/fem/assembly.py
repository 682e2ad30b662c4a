"""The residual and the matrix of the whole mesh."""

from numba import uint64

from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.compiled import inner, kernel
from geoasia_py.fem.flow.conductances import beyond, tilt
from geoasia_py.fem.flow.outside import position
from geoasia_py.fem.layout import Body, Conductance, Drainage, Matrix, Trial
from geoasia_py.fem.pattern import Fans


@kernel
def assemble_residual(
    body: Body,
    drainage: Drainage,
    fans: Fans,
    conductance: Conductance,
    trial: Trial,
    solution: Floats,
    loads: Floats,
    water_volume: Floats,
    dt: float,
    residual: Floats,
    outflow: Floats,
) -> float:
    """r_u = Σ f − loads, and r_e = V − V_old + Δt Σ T (u_e − u_other). Returns the flow out of the mesh."""
    first_pressure = loads.size
    for i in range(first_pressure):
        residual[i] = -loads[i]
    for e in range(body.cells.shape[0]):
        pressure = solution[first_pressure + e]
        flow = conductance.drain[e] * (pressure - drainage.drain_pressure[e])
        for i in range(fans.row_starts[e], fans.row_starts[e + 1]):
            flow += conductance.between[i] * (pressure - solution[first_pressure + fans.others[i]])
        outflow[e] = flow
        for k in range(4):
            residual[2 * body.cells[e, k]] += trial.forces[e, 2 * k]
            residual[2 * body.cells[e, k] + 1] += trial.forces[e, 2 * k + 1]
    for i in range(conductance.to_outside.size):
        corner, edge = conductance.links[i, 0], conductance.links[i, 1]
        outside, slope = beyond(body, drainage, solution, edge)
        outside += slope * (conductance.tilts[i] - tilt(body, solution, corner, edge))
        outflow[corner // 4] += conductance.to_outside[i] * (solution[first_pressure + corner // 4] - outside)
    leaving = 0.0
    for e in range(body.cells.shape[0]):
        leaving += outflow[e]
        residual[first_pressure + e] = (
            trial.volume[e] - water_volume[e] + dt * outflow[e] if body.wet[e] else 0.0
        )
    return leaving


@kernel
def assemble_matrix(
    body: Body,
    drainage: Drainage,
    fans: Fans,
    conductance: Conductance,
    trial: Trial,
    solution: Floats,
    stiffness: Floats,
    dt: float,
    held: Flags,
    matrix: Matrix,
    first: int,
    last: int,
) -> None:
    """Some rows of [K, −∂V/∂u; ∂V/∂uᵀ, Δt T]. A held unknown gets a row of the identity."""
    row_starts, _, diagonal, places, values = matrix
    start, end = row_starts[first], row_starts[last]
    for i in range(start, end):
        values[uint64(i)] = 0.0
    for e in range(body.cells.shape[0]):
        place = places[e]  # the element's 9 × 9 block
        for i in range(8):
            if start <= place[9 * i] < end:
                for j in range(8):
                    values[uint64(place[9 * i + j])] += stiffness[e, i, j]
                values[uint64(place[9 * i + 8])] -= trial.volume_gradient[e, i]
        if start <= place[80] < end:
            for i in range(8):
                values[uint64(place[72 + i])] += trial.volume_gradient[e, i]
            values[place[80]] += dt * conductance.total[e]
            for i in range(fans.row_starts[e], fans.row_starts[e + 1]):
                values[fans.places[i]] -= dt * conductance.between[i]
    for i in range(conductance.to_outside.size):
        corner, edge = conductance.links[i, 0], conductance.links[i, 1]
        if start <= places[corner // 4, 80] < end:
            sinking = 0.5 * dt * conductance.to_outside[i] * beyond(body, drainage, solution, edge)[1]
            for side in range(2):  # a neighbour's edge moves with the node that the two share
                k = (edge + side) % 4 if edge // 4 == corner // 4 else corner % 4
                values[places[corner // 4, 73 + 2 * k]] -= sinking
    for row in range(first, last):
        if held[row]:
            for i in range(row_starts[row], row_starts[row + 1]):
                values[i] = 0.0
            values[diagonal[row]] = 1.0


@inner
def solve_error(matrix: Matrix, solution: Floats, right: Floats, scale: Floats) -> tuple[float, float]:
    """‖S (A x − b)‖² and ‖S b‖²."""
    miss, size = 0.0, 0.0
    for row in range(right.size):
        start, end, even, odd = (
            uint64(matrix.row_starts[row]),
            uint64(matrix.row_starts[row + 1]),
            -right[row],
            0.0,
        )
        for i in range(start, end - uint64(1), uint64(2)):  # two sums, which the processor adds side by side
            even += matrix.values[i] * solution[matrix.columns[i]]
            odd += matrix.values[i + uint64(1)] * solution[matrix.columns[i + uint64(1)]]
        if (end - start) % uint64(2):
            even += matrix.values[end - uint64(1)] * solution[matrix.columns[end - uint64(1)]]
        miss += (scale[row] * (even + odd)) ** 2
        size += (scale[row] * right[row]) ** 2
    return miss, size


@kernel
def add_pressures(
    body: Body, dead: Floats, edges: Indices, pressures: Floats, solution: Floats, out: Floats
) -> None:
    """out = dead − ∫ N_a p n dA,  on the shape of the solution."""
    for i in range(out.size):
        out[i] = dead[i]
    for i in range(pressures.size):
        a, b = edges[i, 0], edges[i, 1]
        xa, xb = position(body, solution, a, 0), position(body, solution, b, 0)
        rise = position(body, solution, b, 1) - position(body, solution, a, 1)
        for node, x in ((a, xa), (b, xb)):
            share = pressures[i] * ((x + xa + xb) / 6.0 if body.axisymmetric else 0.5)
            out[2 * node] -= share * rise
            out[2 * node + 1] += share * (xb - xa)
