"""The stress update of SYS Cam-clay and of modified Cam-clay, its special case with an elastic region.

Heun sub-steps run along the strain increment. Each has a length that depends continuously on the state,
and the last takes what is left, so that the stress is continuous in the strain.
"""

from typing import Any

from geoasia_py.arrays import Floats
from geoasia_py.compiled import inlined
from geoasia_py.lanes import anywhere, exp, maximum, minimum, spread, sqrt, where
from geoasia_py.soil.layout import (
    SNAP_BACK,
    STRAIN,
)
from geoasia_py.soil.models.cam_clay.blocks import old_state, write_new_state
from geoasia_py.soil.models.cam_clay.flow import advanced, flow, log_r, moved, rates
from geoasia_py.soil.tensors import dot, read_tensor, split

SUB_STEP = 0.2  # the largest relative change of any variable in a sub-step
EULER_BELOW = 1e-3  # a change this small has a second-order term under 1e-6
MAX_SUB_STEPS = 2000


@inlined
def update(c: Any, block: Floats, dt: float) -> int:
    """Integrate the rate equations over a strain increment; R follows from the state equation.

    `loading` is n:E:d/p, and `change_rate` the largest relative change that the whole increment would make.
    A point that has finished takes sub-steps of no length until the others have.
    """
    strain = read_tensor(block, STRAIN)
    volumetric, deviatoric = split(strain)
    y, v, N = old_state(c, block)
    log_subloading = log_r(c, y, v, N)
    has_elastic_region = not c.subloading
    strain_size = sqrt(maximum(dot(strain, strain), volumetric * volumetric))
    left, curvature, last_flow, outcome = spread(1.0), spread(0.0), spread(0.0), 0
    for _ in range(MAX_SUB_STEPS):
        state = flow(c, y, v, log_subloading)
        loading, compliance = dot(state.normal, strain), 1.0 / state.modulus
        change_rate = maximum(state.bulk * strain_size, state.sensitivity * loading * compliance)
        step = minimum(left, SUB_STEP / change_rate)
        # Inside an elastic region, only the strain left after reaching the surface is plastic.
        gap = (
            where(left > 0.0, minimum(log_subloading, 0.0) / step, 0.0) if has_elastic_region else spread(0.0)
        )
        multiplier = maximum(loading + state.surface_term * gap, 0.0) * compliance
        rate = rates(state, y, volumetric, deviatoric, multiplier)
        v *= exp(-step * volumetric)
        trial, flowed = advanced(y, step, rate), step * multiplier
        if anywhere(change_rate * step > EULER_BELOW):
            state = flow(c, trial, v, spread(0.0) if has_elastic_region else log_r(c, trial, v, N))
            compliance = 1.0 / state.modulus
            multiplier = maximum(dot(state.normal, strain) + state.surface_term * gap, 0.0) * compliance
            rate = moved(rate, spread(1.0), rates(state, trial, volumetric, deviatoric, multiplier))
            trial, flowed = advanced(y, 0.5 * step, rate), 0.5 * (flowed + step * multiplier)
        y = trial
        log_subloading = log_r(c, y, v, N)
        # Return the sub-step's drift to R = 1 along the flow direction. Only an elastic region can give flow back.
        least = -flowed if has_elastic_region else spread(0.0)
        correction = minimum(
            maximum(log_subloading * state.surface_term * compliance, least),
            change_rate * step / state.sensitivity,
        )
        if anywhere((correction > 0.0) | (correction < 0.0)):
            y = advanced(y, correction, state.plastic)
            log_subloading -= correction * state.modulus / state.surface_term
        last_flow = where(left > 0.0, flowed + correction, last_flow)
        if anywhere(state.snaps_back & (last_flow > 0.0)):
            outcome |= SNAP_BACK
        curvature += change_rate * step
        left -= step
        if not anywhere(left > 0.0):
            break
    compliance = where(last_flow > 0.0, compliance, 0.0)
    return outcome | write_new_state(c, block, y, v, state, compliance, curvature, left <= 0.0)
