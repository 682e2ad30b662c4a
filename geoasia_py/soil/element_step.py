"""One increment of a laboratory test. y is the specimen's axis; every lane is the same."""

import math
from typing import NamedTuple

from geoasia_py.arrays import Floats, Indices
from geoasia_py.compiled import inner
from geoasia_py.lanes import spread
from geoasia_py.soil.calling import load, turn_state, update
from geoasia_py.soil.layout import ADDRESS, BULK, FAULT, OLD, SHEAR, SIZE, STRAIN, TOO_LARGE

OEDOMETER, ISOTROPIC, DRAINED, UNDRAINED, SIMPLE_SHEAR = range(5)
AXIAL, RADIAL, GAMMA, TIME, WAITED = range(5)  # the columns of a test's record, beside its states
MAX_STRAIN = 1.5  # a leg that strains this far will not reach its stress
_TOLERANCE = 1e-9
_UNUSABLE = FAULT | TOO_LARGE  # outcomes whose stress cannot guide an iteration


class Rig(NamedTuple):
    """A specimen in its apparatus, with a row of `states` and of `record` for each increment."""

    law: Indices
    constants: Floats
    block: Floats
    test: int
    held: float  # σr in a drained test, and σa/σr in an isotropic one
    states: Floats
    record: Floats


class Increment(NamedTuple):
    """What was tried. The state after it is on the block."""

    outcome: int
    axial: float
    radial: float
    solved: bool


@inner
def axial_and_radial(stress: Floats) -> tuple[float, float]:
    """σa and σr."""
    return stress[1], 0.5 * (stress[0] + stress[2])


@inner
def driven_stress(test: int, stress: Floats) -> float:
    """The stress that a test's targets refer to."""
    axial, radial = axial_and_radial(stress)
    if test == OEDOMETER:
        return axial
    if test == SIMPLE_SHEAR:
        return stress[3]
    return (axial + 2.0 * radial) / 3.0 if test == ISOTROPIC else axial - radial


@inner
def tolerance_of(target: float) -> float:
    """How near a target counts as on it."""
    return _TOLERANCE * (abs(target) + 1e-3)


@inner
def _sheared(rig: Rig, row: int, drive: float, dt: float) -> int:
    """Simple shear at constant height. The state turns with the polar rotation, arctan(γ/2), as in an element."""
    gamma = rig.record[row, GAMMA]
    turn = math.atan(0.5 * (gamma + drive)) - math.atan(0.5 * gamma)
    load(rig.law, rig.states[row], 0, rig.block)
    turn_state(rig.law, rig.block, spread(math.cos(2.0 * turn)), spread(math.sin(2.0 * turn)))
    normal, shear = 0.5 * drive * math.sin(turn), 0.5 * drive * math.cos(turn)
    for lane in range(4):
        rig.block[STRAIN, lane], rig.block[STRAIN + 1, lane] = -normal, normal
        rig.block[STRAIN + 3, lane] = shear
    return update(rig.law[ADDRESS], rig.constants, rig.block, dt)


@inner
def by_strain(rig: Rig, row: int, drive: float, dt: float) -> Increment:
    """Apply `drive` (axial strain; volumetric if isotropic; γ in simple shear) and solve for the radial strain."""
    test, block, held = rig.test, rig.block, rig.held
    if test == SIMPLE_SHEAR:
        return Increment(_sheared(rig, row, drive, dt), 0.0, 0.0, True)
    radial = 0.0 if test == OEDOMETER else drive / 3.0 if test == ISOTROPIC else -0.5 * drive
    reach = abs(drive) + (1e-3 if dt > 0.0 else 1e-6)  # in time, soil strains without being driven
    low, high = -math.inf, math.inf
    last_radial, last_miss = 0.0, 0.0
    for iteration in range(100):
        axial = drive - 2.0 * radial if test == ISOTROPIC else drive
        for lane in range(4):
            block[STRAIN, lane], block[STRAIN + 1, lane], block[STRAIN + 2, lane] = radial, axial, radial
        outcome = update(rig.law[ADDRESS], rig.constants, block, dt)
        if test == OEDOMETER or test == UNDRAINED or outcome & _UNUSABLE:  # noqa: SIM109
            return Increment(outcome, axial, radial, True)
        axial_stress, radial_stress = axial_and_radial(block[OLD + rig.law[SIZE] :, 0])
        miss = radial_stress - held if test == DRAINED else held * radial_stress - axial_stress
        if abs(miss) <= _TOLERANCE * (abs(axial_stress) + abs(radial_stress)):
            return Increment(outcome, axial, radial, True)
        low, high = (low, radial) if miss > 0.0 else (radial, high)
        slope = (miss - last_miss) / (radial - last_radial) if iteration else 0.0
        last_radial, last_miss = radial, miss
        move = -miss / (slope if slope > 0.0 else 2.0 * (block[BULK, 0] + block[SHEAR, 0]))
        radial += math.copysign(min(abs(move), reach), move)
        if not low < radial < high:
            radial = 0.5 * (low + high)
    return Increment(outcome, axial, radial, False)


@inner
def towards_stress(
    rig: Rig, row: int, drive: float, slowness: float, target: float
) -> tuple[float, Increment]:
    """Apply `drive`, at `slowness` days a unit; or as much of it as reaches the target, by the Illinois method."""
    gap = target - driven_stress(rig.test, rig.states[row])
    near, near_gap, far, far_gap = 0.0, gap, drive, gap
    for iteration in range(60):
        tried = by_strain(rig, row, drive, slowness * abs(drive))
        new_gap = target - driven_stress(rig.test, rig.block[OLD + rig.law[SIZE] :, 0])
        short = iteration == 0 and new_gap * gap > 0.0
        if tried.outcome & _UNUSABLE or short or abs(new_gap) <= tolerance_of(target):
            break
        if iteration and new_gap * far_gap < 0.0:
            near, near_gap = far, far_gap
        elif iteration:
            near_gap *= 0.5
        far, far_gap = drive, new_gap
        drive = (near * far_gap - far * near_gap) / (far_gap - near_gap)
    return drive, tried


@inner
def under_stress(rig: Rig, row: int, drive: float, dt: float, target: float) -> tuple[float, Increment]:
    """The strain in a time `dt` that leaves the stress on its target, by secants from a guess."""
    low, high = -math.inf, math.inf
    last_drive, last_gap, reach = 0.0, 0.0, 0.0
    for iteration in range(200):
        tried = by_strain(rig, row, drive, dt)
        gap = target - driven_stress(rig.test, rig.block[OLD + rig.law[SIZE] :, 0])
        low, high = (drive, high) if gap > 0.0 else (low, drive)
        if tried.outcome & FAULT or abs(gap) <= tolerance_of(target) or high - low < 1e-14:
            return drive, tried
        slope = (last_gap - gap) / (drive - last_drive) if iteration else 0.0
        reach = 8.0 * reach if iteration else abs(gap) / (rig.block[BULK, 0] + 2.0 * rig.block[SHEAR, 0])
        reach = min(reach, 0.05)
        last_drive, last_gap = drive, gap
        drive += math.copysign(min(abs(gap) / slope, reach) if slope > 0.0 else reach, gap)
        if not low < drive < high:
            drive = 0.5 * (low + high)
        if not abs(drive) < MAX_STRAIN:
            break
    return drive, Increment(tried.outcome, tried.axial, tried.radial, False)
