"""The size of the next step, from the error of the last."""

import math

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.compiled import kernel
from geoasia_py.fem.layout import Trial
from geoasia_py.fem.newton import Newton, Solved
from geoasia_py.fem.vectors import largest_size, on_free
from geoasia_py.fem.viscous_error import ViscousError

TIME_TOLERANCE = 3e-4  # local error of displacement, as a share of the largest
PRESSURE_TOLERANCE = 1.5e-3  # RMS local error of pressure, as a share of the highest so far
STRAIN_LIMIT = 0.03  # of any Gauss point in a step: bounds the error of a straight strain path
REJECT_ABOVE = 2.5  # a step that was this many times too long is done again
MOST_GROWTH = 2.0
CUT = 0.3


def error_ratio(
    newton: Newton, solved: Solved, missed: Floats, peak_pressure: float, viscous: ViscousError | None
) -> float:
    """The error of a step over what is allowed, given the volume that it `missed` in each element.

    Solving the step's own matrix for those volumes gives the error in displacement and pressure, and leaves out
    transients that died within the step. What the step misses in `viscous` soil is solved for along with it.
    """
    system, scale = newton.system, newton.room.scale
    right = np.zeros(scale.size)
    right[-missed.size :] = missed
    if viscous:
        right[: viscous.forces.size] = viscous.forces
    on_free(right, 1.0, right, scale)
    error = system.solve(right, scale)
    ratio = _largest_ratio(system.body.points, system.trial, solved.solution, error, peak_pressure)
    return max(ratio, viscous.stress / PRESSURE_TOLERANCE if viscous else 0.0)


@kernel
def _largest_ratio(
    points: Floats, trial: Trial, solution: Floats, error: Floats, peak_pressure: float
) -> float:
    """The largest error of displacement, or the RMS error of pressure, over what is allowed of it."""
    size, volume, compliance, squares, top, bottom = points.size, 0.0, 0.0, 0.0, -math.inf, math.inf
    for e in range(trial.volume.size):
        volume, compliance = volume + trial.volume[e], compliance + trial.volume[e] / trial.modulus[e]
        squares += trial.volume[e] * error[size + e] ** 2
    for node in range(points.shape[0]):
        top, bottom = max(top, points[node, 1]), min(bottom, points[node, 1])
    pressure = max(
        peak_pressure, largest_size(solution[size:]), 0.02 * largest_size(trial.stress_level), 1e-9
    )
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
