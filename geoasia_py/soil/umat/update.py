"""A stress update by a UMAT: our conventions to those of Abaqus and back, and the shorter steps that it asks for.

The routine works in axes that turn with the soil, as it does in Abaqus with a local orientation. DROT is then the
identity, and every tensor in STATEV turns with the soil, whether or not the routine rotates it.
"""

import math
from typing import Any

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.soil.algebra import contract
from geoasia_py.soil.layout import OK, TOO_LARGE
from geoasia_py.soil.mistakes import ModelFault
from geoasia_py.soil.umat import arguments as at

NUMBER, TENSOR = 1, 4  # the kinds of variable, as their lengths in a row of state
_LEAST_TIME = 1e-12  # days: routines divide by DTIME, and take TIME = 0 for their first call
_MOST_CALLS = 5000
_LEAST_SHARE = 1e-7  # of an increment
Tensor = tuple[float, float, float, float]


def turned(a: Any, cos2: float, sin2: float) -> Tensor:
    """Q a Qᵀ for a rotation about z, given the cosine and sine of twice its angle."""
    centre, half = 0.5 * (a[0] + a[1]), 0.5 * (a[0] - a[1])
    part = cos2 * half - sin2 * a[3]
    return centre + part, centre - part, a[2], sin2 * half + cos2 * a[3]


def _put(values: Floats, start: int, a: Tensor, direct: float, shear: float) -> None:
    for i in range(3):
        values[start + i] = direct * a[i]
    values[start + 3] = shear * a[3]


def _put_stretch(work: Floats, start: int, e: Tensor) -> None:
    """F = exp(−ε) to second order, in axes that have no rotation."""
    for i in range(3):
        work[start + 4 * i] = 1.0 - e[i] + 0.5 * (e[i] * e[i] + (i < 2) * e[3] * e[3])
    work[start + 1] = work[start + 3] = e[3] * (0.5 * (e[0] + e[1]) - 1.0)


def _put_settings(soil: Any, work: Floats, increments: float) -> None:
    """Clear the arguments, and fill in those that do not depend on the strain."""
    work[: at.STATEV + soil._statev + soil._watched] = 0.0
    for i in range(soil._nprops + soil._watched):
        work[at.PROPS + i] = soil._props[i]
    for i in range(soil._name.size):
        work[at.CMNAME + i] = soil._name[i]
    work[at.DROT] = work[at.DROT + 4] = work[at.DROT + 8] = work[at.CELENT] = work[at.PNEWDT] = 1.0
    whole = work.view(np.int32)
    whole[at.NDI], whole[at.NSHR], whole[at.NTENS] = 3, soil._ntens - 3, soil._ntens
    whole[at.NSTATV], whole[at.NPROPS], whole[at.KINC] = soil._statev, soil._nprops, int(increments) + 1
    for i in range(at.NOEL, at.KSTEP + 1, 2):  # NOEL, NPT, LAYER, KSPT and KSTEP
        whole[i] = 1


def _move_variables(soil: Any, state: Any, work: Floats, inward: bool) -> None:
    """Copy the variables to STATEV, or back. A tensor takes NTENS places there."""
    cos2, sin2, ours, theirs = state.umat_axes[0], state.umat_axes[3], 0, at.STATEV
    for kind in soil._kinds:
        if kind == 0:
            break
        if kind == TENSOR and inward:
            _put(work, theirs, turned(state.statev[ours:], cos2, -sin2), 1.0, 1.0)
        elif kind == TENSOR:
            _put(state.statev, ours, turned(work[theirs:], cos2, sin2), 1.0, 1.0)
        elif inward:
            work[theirs] = state.statev[ours]
        else:
            state.statev[ours] = work[theirs]
        ours, theirs = ours + kind, theirs + (soil._ntens if kind == TENSOR else 1)


def _advance(soil: Any, stress: Floats, state: Any, strain: Tensor, dt: float, work: Floats) -> float:
    """One call. Returns PNEWDT; the stress and the state have changed unless that is below 1."""
    cos2, sin2, total = state.umat_axes[0], state.umat_axes[3], state.umat_strain
    after = (total[0] + strain[0], total[1] + strain[1], total[2] + strain[2], total[3] + strain[3])
    _put_settings(soil, work, state.umat_increments)
    _move_variables(soil, state, work, True)
    # Abaqus takes tension as positive, and engineering shear strain.
    _put(work, at.STRESS, turned(stress, cos2, -sin2), -1.0, -1.0)
    _put(work, at.STRAN, turned(total, cos2, -sin2), -1.0, -2.0)
    _put(work, at.DSTRAN, turned(strain, cos2, -sin2), -1.0, -2.0)
    _put_stretch(work, at.DFGRD0, turned(total, cos2, -sin2))
    _put_stretch(work, at.DFGRD1, turned(after, cos2, -sin2))
    work[at.TIME] = work[at.TIME + 1] = state.umat_time * soil._units_a_day
    work[at.DTIME] = dt * soil._units_a_day

    ending = at.call(soil._guard or soil._routine, soil._routine, work) * (soil._guard != 0)
    if ending == 1:
        raise ModelFault("called XIT. Check its constants, their number and order, and its first state")
    if ending != 0:
        raise ModelFault("stopped with an error of its own. Check its constants and its first state")
    for i in range(soil._watched):
        if work[at.STATEV + soil._statev + i] != 0.0:
            raise ModelFault("wrote beyond the end of STATEV. Declare all of its variables")
    if work[at.PNEWDT] < 1.0:
        return work[at.PNEWDT]

    _put(stress, 0, turned(work[at.STRESS :], cos2, sin2), -1.0, -1.0)
    _put(total, 0, after, 1.0, 1.0)
    _move_variables(soil, state, work, False)
    state.umat_time += dt
    state.umat_increments = min(state.umat_increments + 1.0, 2e9)
    return 1.0


def update(soil: Any, stress: Floats, state: Any, strain: Floats, dt: float) -> tuple[Floats, int]:
    """The whole increment in one call; or, if the routine asks for less, in equal parts and a remainder.

    A part's strain is a power of 2, and no share of the increment, so that the stress stays continuous in the strain.
    """
    work, size, dt = np.empty(at.WORK), math.sqrt(contract(strain, strain)) or 1.0, max(dt, _LEAST_TIME)
    left, longest = 1.0, 1.0
    for _ in range(_MOST_CALLS):
        share = min(left, longest)
        part = (share * strain[0], share * strain[1], share * strain[2], share * strain[3])
        wanted = _advance(soil, stress, state, part, share * dt, work)
        if wanted < 1.0:
            longest = 2.0 ** math.floor(math.log2(min(max(2.0 * wanted, 0.1), 0.99) * share * size)) / size
        else:
            left -= share
        if left <= 0.0:
            return stress, OK
        if longest < _LEAST_SHARE:
            break
    return stress, TOO_LARGE
