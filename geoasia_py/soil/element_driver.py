"""The kernel that drives one point along a laboratory path: to each target in turn, and through any wait there."""

import math
from typing import NamedTuple

from geoasia_py.arrays import Floats, Indices
from geoasia_py.compiled import inner, kernel
from geoasia_py.soil.calling import load, store, update
from geoasia_py.soil.element_step import (
    AXIAL,
    GAMMA,
    ISOTROPIC,
    MAX_STRAIN,
    OEDOMETER,
    RADIAL,
    SIMPLE_SHEAR,
    TIME,
    WAITED,
    Increment,
    Rig,
    by_strain,
    driven_stress,
    tolerance_of,
    towards_stress,
    under_stress,
)
from geoasia_py.soil.layout import ADDRESS, BULK, FAULT, REJECTED, TOO_LARGE

DONE, OUT_OF_ROWS, NO_SOLUTION, STRESS_NOT_REACHED, CREEP_FAILURE, AT_LIMIT = range(6)
_STRESS_STEP = 0.1  # of the pressure, in one row
_LEAST_STEP = 1e-8  # of strain, for a model that asks for less
_FIRST_WAIT = 1e-6  # days
_WAIT_GROWTH = 0.03  # a row's share of the time waited so far


class Programme(NamedTuple):
    """What is done to a specimen, with an entry for each leg."""

    by_stress: bool
    targets: Floats
    slowness: Floats  # days for a unit of strain on the way to the target
    holds: Floats  # days at the target
    largest_step: float
    strain_range: float  # the test ends early at this range of strain,
    least_stress: float  # or when p′ (σ′v in simple shear) falls to this


class Progress(NamedTuple):
    """How far a test has come."""

    status: int
    row: int
    flags: int
    position: float  # the driven strain
    least: float  # its extremes so far
    most: float


@inner
def _recorded(rig: Rig, plan: Programme, at: Progress, drive: float, dt: float, tried: Increment) -> Progress:
    """Make the increment on the block the next row, if it is sound."""
    if not tried.solved or tried.outcome & REJECTED:
        return _stopped(at, NO_SOLUTION, tried.outcome & (FAULT | TOO_LARGE))
    row, position, record = at.row + 1, at.position + drive, rig.record
    store(rig.law, rig.block, rig.states[row], 0)
    load(rig.law, rig.states[row], 0, rig.block)
    rig.block[BULK] = 0.0
    record[row, AXIAL] = record[row - 1, AXIAL] + tried.axial
    record[row, RADIAL] = record[row - 1, RADIAL] + tried.radial
    record[row, GAMMA] = position if rig.test == SIMPLE_SHEAR else 0.0
    record[row, TIME] = record[row - 1, TIME] + dt
    least, most = min(at.least, position), max(at.most, position)
    confining = driven_stress(OEDOMETER if rig.test == SIMPLE_SHEAR else ISOTROPIC, rig.states[row])
    status = OUT_OF_ROWS if row + 1 == rig.states.shape[0] else DONE
    if most - least >= plan.strain_range or confining <= plan.least_stress:
        status = AT_LIMIT
    return Progress(status, row, at.flags | tried.outcome, position, least, most)


@inner
def _stopped(at: Progress, status: int, flags: int) -> Progress:
    return Progress(status, at.row, at.flags | flags, at.position, at.least, at.most)


@inner
def _approach(rig: Rig, plan: Programme, at: Progress, leg: int, stiffness: float) -> Progress:
    """Strain to a target. A stress is also reached by straining, so that the path runs through softening."""
    start, target, slowness = at.position, plan.targets[leg], plan.slowness[leg]
    watched = 3 if rig.test == SIMPLE_SHEAR else 1
    size = _STRESS_STEP * (abs(driven_stress(ISOTROPIC, rig.states[at.row])) + 1.0) / stiffness
    while at.status == DONE:
        before = rig.states[at.row]
        gap = target - (driven_stress(rig.test, before) if plan.by_stress else at.position)
        if abs(gap) <= tolerance_of(target):
            break
        if abs(at.position - start) > MAX_STRAIN:
            return _stopped(at, STRESS_NOT_REACHED, 0)
        size = min(size, plan.largest_step)
        if plan.by_stress:
            drive, tried = towards_stress(rig, at.row, math.copysign(size, gap), slowness, target)
        else:
            drive = math.copysign(min(size, abs(gap)), gap)
            tried = by_strain(rig, at.row, drive, slowness * abs(drive))
        if tried.outcome & TOO_LARGE and not tried.outcome & FAULT and abs(drive) > _LEAST_STEP:
            size = 0.5 * abs(drive)
            continue
        at = _recorded(rig, plan, at, drive, slowness * abs(drive), tried)
        change = abs(rig.states[at.row, watched] - before[watched]) + 1e-300
        pressure = abs(driven_stress(ISOTROPIC, rig.states[at.row])) + 1.0
        size = min(2.0 * size, _STRESS_STEP * pressure * abs(drive) / change + 1e-7)
    return at


@inner
def _wait(rig: Rig, plan: Programme, at: Progress, leg: int, waited: float) -> Progress:
    """Keep the stress or the strain on its target, in rows that lengthen with the time `waited` there."""
    start, end = at.position, waited + plan.holds[leg]
    first, longest, rate = min(_FIRST_WAIT, 1e-3 * plan.holds[leg]), math.inf, 0.0
    while at.status == DONE and waited < end:
        dt = min(max(first, _WAIT_GROWTH * waited), longest, end - waited)
        if plan.by_stress:
            drive, tried = under_stress(rig, at.row, rate * dt, dt, plan.targets[leg])
        else:
            drive, tried = 0.0, by_strain(rig, at.row, 0.0, dt)
        # A collapse takes no time, so the shortest row is kept whatever its strain.
        refused = not tried.solved or tried.outcome & TOO_LARGE
        if (abs(drive) > plan.largest_step or refused) and dt > 1e-9 * waited + 1e-30:
            longest = 0.25 * dt
            continue
        if abs(at.position + drive - start) > MAX_STRAIN / 2:
            return _stopped(at, CREEP_FAILURE, 0)
        at = _recorded(rig, plan, at, drive, dt, tried)
        waited = end if dt == end - waited else waited + dt
        rig.record[at.row, WAITED] = waited
        rate = drive / dt if abs(drive) <= plan.largest_step else 0.0
        longest = dt * min(2.0, 0.8 * plan.largest_step / (abs(rate) * dt + 1e-300))
    return at


@kernel
def drive_path(rig: Rig, plan: Programme, leg_ends: Indices) -> tuple[int, int, int]:
    """Take row 0 of the states through a programme; return the status, the last row and the flags."""
    load(rig.law, rig.states[0], 0, rig.block)
    if update(rig.law[ADDRESS], rig.constants, rig.block, 0.0) & FAULT:
        return NO_SOLUTION, 0, FAULT
    stiffness, waited = rig.block[BULK, 0], 0.0
    at = Progress(DONE, 0, 0, 0.0, 0.0, 0.0)
    for leg in range(plan.targets.size):
        if not (waited > 0.0 and plan.targets[leg] == plan.targets[leg - 1]):
            at, waited = _approach(rig, plan, at, leg, stiffness), 0.0
        at = _wait(rig, plan, at, leg, waited)
        waited += plan.holds[leg]
        leg_ends[leg] = at.row
        if at.status != DONE:
            break
    return at.status, at.row, at.flags
