"""The size of the next step, from the error of the last."""

import math

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.compiled import kernel
from geoasia_py.fem.newton import Newton, Solved
from geoasia_py.fem.vectors import largest_size, on_free
from geoasia_py.fem.viscous_error import ViscousError

TIME_TOLERANCE = 3e-4  # local error of displacement, as a share of the largest
PRESSURE_TOLERANCE = 1.5e-3  # RMS local error of pressure, as a share of the highest so far
STRAIN_LIMIT = 0.03  # of any Gauss point in a step: bounds the error of a straight strain path
SECOND_ORDER_STRAIN_LIMIT = 0.02  # such steps are longer, so more of them reach their limit
REJECT_ABOVE = 2.5  # a step that was this many times too long is done again
MOST_GROWTH = 2.0
CUT = 0.3
_NO_FORCES = np.empty(0)


def error_ratio(
    newton: Newton,
    solved: Solved,
    dt: float,
    old_outflow: Floats,
    mean_outflow: Floats,
    peak_pressure: float,
    viscous: ViscousError | None,
) -> float:
    """The error of a step over what is allowed.

    Solving the step's own matrix for the volumes that it missed gives the error in displacement and pressure, and leaves
    out transients that died within the step. What the step misses in `viscous` soil is solved for along with it.
    """
    system, right, scale = newton.system, newton.room.right, newton.room.scale
    _missed(
        dt, old_outflow, mean_outflow, system.outflow, viscous.forces if viscous else _NO_FORCES, scale, right
    )
    error = system.solve(right, scale)
    ratio = _largest_ratio(
        system.body.points,
        system.trial.volume,
        system.trial.modulus,
        system.trial.stress_level,
        solved.solution,
        error,
        peak_pressure,
    )
    return max(ratio, viscous.stress / PRESSURE_TOLERANCE if viscous else 0.0)


@kernel
def _missed(
    dt: float, old: Floats, mean: Floats, new: Floats, forces: Floats, scale: Floats, out: Floats
) -> None:
    """The forces, and then the volumes  Δt [Q̄ − (Q_old + Q)/2]  by which the scheme and the trapezoid rule differ."""
    size = out.size - new.size
    for i in range(size):
        out[i] = forces[i] if forces.size else 0.0
    for e in range(new.size):
        out[size + e] = dt * (mean[e] - 0.5 * (old[e] + new[e]))
    on_free(out, 1.0, out, scale)


@kernel
def _largest_ratio(
    points: Floats,
    volumes: Floats,
    moduli: Floats,
    stresses: Floats,
    solution: Floats,
    error: Floats,
    peak_pressure: float,
) -> float:
    """The largest error of displacement, or the RMS error of pressure, over what is allowed of it."""
    size, volume, compliance, squares, top, bottom = points.size, 0.0, 0.0, 0.0, -math.inf, math.inf
    for e in range(volumes.size):
        volume, compliance = volume + volumes[e], compliance + volumes[e] / moduli[e]
        squares += volumes[e] * error[size + e] ** 2
    for node in range(points.shape[0]):
        top, bottom = max(top, points[node, 1]), min(bottom, points[node, 1])
    pressure = max(peak_pressure, largest_size(solution[size:]), 0.02 * largest_size(stresses), 1e-9)
    # Before much has moved, errors are measured against the settlement that this pressure will cause.
    movement = max(largest_size(solution[:size]), 0.3 * pressure * (top - bottom) * compliance / volume)
    return max(
        largest_size(error[:size]) / (TIME_TOLERANCE * movement),
        math.sqrt(abs(squares / volume)) / (PRESSURE_TOLERANCE * pressure),
    )


def next_length(dt: float, excess: float, iterations: int) -> float:
    """The step to try after one of length `dt` that was `excess` times what accuracy allows."""
    growth = min(0.9 / max(excess, 1e-9), MOST_GROWTH if iterations < 10 else 1.0 if iterations < 18 else 0.7)
    return (
        dt if 0.9 < growth < 1.15 else dt * max(growth, 0.05)
    )  # an unchanged step can keep its factorisation
