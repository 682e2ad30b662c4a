"""What a step misses in soil whose stress depends on time, found without knowing the soil's law."""

from copy import copy
from typing import NamedTuple

import numpy as np

from geoasia_py.arrays import Flags, Floats
from geoasia_py.fem.layout import Trial
from geoasia_py.fem.system import System
from geoasia_py.soil.layout import PLAIN, STRESS


class ViscousError(NamedTuple):
    """The local error of a step."""

    forces: Floats  # at the nodes
    stress: float  # RMS, as a share of the stress. It is all that shows where displacements are held


def viscous_error(
    system: System,
    viscous: Flags,
    old: Floats,
    old_states: Floats,
    old_velocity: Floats,
    new: Floats,
    dt: float,
    negligible: float,
) -> ViscousError | None:
    """Repeat the stress update in two halves, on the parabola that the last step's velocity suggests.

    A step strains at one rate, and is of first order in time. So its error is twice the difference that this makes in
    the `viscous` elements. None if the soil rejects a half.

    Shipped models are exact at a constant rate of strain, so they are spared this if the parabola differs from the
    straight step by a `negligible` length. Plain code may not be exact, even in relaxation.
    """
    body, trial, size = system.body, system.trial, old_velocity.size
    moved = (new - old)[:size]
    bend = (moved - dt * old_velocity.ravel()) / 8
    plain = viscous & (body.laws[body.materials, PLAIN] != 0)
    if 4 * np.abs(bend).max() <= negligible and not plain.any():
        return ViscousError(np.zeros(size), 0.0)
    middle = (old + new) / 2
    # After a sudden movement the parabola would turn back, and the soil would seem to unload.
    middle[:size] -= bend * min(1.0, 0.25 * np.abs(moved).max() / (np.abs(bend).max() + 1e-300))
    spare = copy(system)  # the step's own trial is still to be committed
    spare.work = system.work._replace(totals=system.work.totals.copy())
    halves = spare.trial = Trial._make(map(np.zeros_like, trial))
    with np.errstate(all="ignore"):
        if not (
            spare.deform(old, old_states, middle, dt / 2) and spare.deform(middle, halves.states, new, dt / 2)
        ):
            return None
    missed = 2 * viscous[:, None] * (halves.forces - trial.forces)
    unknowns = 2 * body.cells[:, :, None] + np.arange(2)
    forces = np.bincount(unknowns.ravel(), missed.ravel(), size).astype(float)
    if not plain.any():
        return ViscousError(forces, 0.0)
    after, again, before = (states[plain, :, STRESS] for states in (trial.states, halves.states, old_states))
    level = max(np.linalg.norm(after), np.linalg.norm(before), 1e-3 * np.sqrt(after.size))
    return ViscousError(forces, float(2 * np.linalg.norm(again - after) / level))
