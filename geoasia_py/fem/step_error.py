"""The local error of a converged step, over what is allowed."""

import math
from typing import NamedTuple

import numpy as np

from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.compiled import kernel
from geoasia_py.fem.contribution import Step
from geoasia_py.fem.layout import Trial
from geoasia_py.fem.numbering import Y, displacements_of
from geoasia_py.fem.skeleton import Skeleton
from geoasia_py.fem.system import System
from geoasia_py.fem.vectors import largest_size
from geoasia_py.soil.layout import PLAIN, REJECTED, STRESS

_OF_PRESSURE = 5.0  # the RMS error of pressure may be this many times the tolerance of displacement
_LEAST_PRESSURE = (
    0.02  # of the highest stress: what errors of pressure are measured against, if there is no load
)
_COMING_SETTLEMENT = 0.3  # of what the pressure will cause: likewise for displacement, before much has moved


class ViscousError(NamedTuple):
    """What a step misses in soil whose stress depends on time."""

    forces: Floats  # at the nodes
    stress: float  # RMS, as a share of the stress. It is all that shows where displacements are held


def step_error(
    system: System,
    skeleton: Skeleton,
    solution: Floats,
    missed_volumes: Floats,
    viscous: ViscousError | None,
    peak_pressure: float,
    tolerance: float,
) -> float:
    """The largest error of displacement, or the RMS error of pressure, over what `tolerance` allows of it.

    Solving the step's own matrix for the volumes and forces that it missed gives the error in displacement and
    pressure, and leaves out transients that died within the step.
    """
    nodes, pressures, trial = system.numbering.displacements, system.numbering.pressures, skeleton.trial
    missed = np.zeros(solution.size)
    missed[pressures] = missed_volumes
    if viscous:
        missed[nodes] = viscous.forces
    error = system.solve(missed)
    of_displacement, of_pressure = _relative_errors(
        skeleton.body.points, trial.volume, trial.modulus, trial.stress_level, solution[nodes], solution[pressures], error[nodes], error[pressures], peak_pressure,
    )  # fmt: skip
    of_pressure = max(of_pressure, viscous.stress if viscous else 0.0)
    return max(of_displacement, of_pressure / _OF_PRESSURE) / tolerance


@kernel
def _relative_errors(
    points: Floats, volumes: Floats, moduli: Floats, stresses: Floats, moved: Floats, pressures: Floats, moved_error: Floats, pressure_error: Floats, peak_pressure: float,
) -> tuple[float, float]:  # fmt: skip
    """max |δu| over the largest displacement, and the RMS of δp over the highest pressure."""
    volume, compliance, squares, top, bottom = 0.0, 0.0, 0.0, -math.inf, math.inf
    for e in range(volumes.size):
        volume, compliance = volume + volumes[e], compliance + volumes[e] / moduli[e]
        squares += volumes[e] * pressure_error[e] ** 2
    for node in range(points.shape[0]):
        top, bottom = max(top, points[node, Y]), min(bottom, points[node, Y])
    pressure = max(peak_pressure, largest_size(pressures), _LEAST_PRESSURE * largest_size(stresses), 1e-9)
    movement = max(largest_size(moved), _COMING_SETTLEMENT * pressure * (top - bottom) * compliance / volume)
    return largest_size(moved_error) / movement, math.sqrt(abs(squares / volume)) / pressure


def feel_time(skeleton: Skeleton, viscous: Flags, clocks: Indices, step: Step, new: Floats) -> Flags:
    """Those of the elements that may be `viscous` whose step did depend on time. Plain code is tried without any.

    `clocks` is the place in each element's state that only counts the time, or else that of v.
    """
    body, trial = skeleton.body, skeleton.trial
    plain = body.laws[body.materials, PLAIN] != 0
    if not (viscous & plain).any():
        return viscous
    at_once = Trial.empty(body)
    at_once.blocks[:] = trial.blocks  # which spares measuring the moduli again
    with np.errstate(all="ignore"):
        skeleton.deform(step.old_solution, skeleton.old_states, new, 0.0, False, at_once)
    differs = (at_once.states != trial.states).any(axis=1)
    differs[np.arange(clocks.size), clocks] = False
    return viscous & (~plain | differs.any(axis=1))


def viscous_error(
    skeleton: Skeleton, viscous: Flags, step: Step, old_velocity: Floats, new: Floats, negligible: float
) -> ViscousError | None:
    """Repeat the stress update in two halves, on the parabola that the last step's velocity suggests.

    A step strains at one rate, and is of first order in time. So its error is twice the difference that this makes in
    the `viscous` elements, whatever their law. None if the soil rejects a half.

    Shipped models are exact at a constant rate of strain, so they are spared this if the parabola differs from the
    straight step by a `negligible` length. Plain code may not be exact, even in relaxation.
    """
    body, trial, size, old = skeleton.body, skeleton.trial, old_velocity.size, step.old_solution
    moved = (new - old)[:size]
    bend = (moved - step.dt * old_velocity.ravel()) / 8
    plain = viscous & (body.laws[body.materials, PLAIN] != 0)
    if 4 * np.abs(bend).max() <= negligible and not plain.any():
        return ViscousError(np.zeros(size), 0.0)
    middle = (old + new) / 2
    # After a sudden movement the parabola would turn back, and the soil would seem to unload.
    middle[:size] -= bend * min(1.0, 0.25 * np.abs(moved).max() / (np.abs(bend).max() + 1e-300))
    halves = Trial.empty(body)  # the step's own trial is still to be committed
    for start, states, end in ((old, skeleton.old_states, middle), (middle, halves.states, new)):
        with np.errstate(all="ignore"):
            skeleton.deform(start, states, end, step.dt / 2, True, halves)
        if (halves.outcome & REJECTED).any():
            return None
    missed = 2 * viscous[:, None] * (halves.forces - trial.forces)
    forces = np.bincount(displacements_of(body.cells).ravel(), missed.ravel(), size).astype(float)
    if not plain.any():
        return ViscousError(forces, 0.0)
    after, again, before = (
        each[plain, :, STRESS] for each in (trial.states, halves.states, skeleton.old_states)
    )
    level = max(np.linalg.norm(after), np.linalg.norm(before), 1e-3 * np.sqrt(after.size))
    return ViscousError(forces, float(2 * np.linalg.norm(again - after) / level))
