"""Between a Gauss-point block and the variables that Cam-clay integrates.

Below `min_pressure` the moduli stop falling: with P the model's pressure,  p = p_min (1 + ln(P/p_min))
and s = p_min exp(P/p_min − 1) η.  Such points are flagged.
"""

from typing import Any

from geoasia_py.arrays import Floats
from geoasia_py.compiled import inlined
from geoasia_py.lanes import Lanes, anywhere, exp, log, maximum, minimum, read4, spread, sqrt, where, write
from geoasia_py.soil.layout import (
    LOW_PRESSURE,
    NO_VOIDS,
    OLD,
    TOO_LARGE,
    VARIABLES,
    V,
)
from geoasia_py.soil.models.cam_clay.flow import Flow, Variables
from geoasia_py.soil.tensors import (
    dot,
    plus_isotropic,
    read_tensor,
    split,
    times,
    write_stiffness,
    write_tensor,
)

_BETA, _LOG_R_STAR, _N = VARIABLES, VARIABLES + 4, VARIABLES + 5  # as `CamClay.variables` lie
_NEW = OLD + _N + 1


@inlined
def _thinning(below: Lanes) -> Lanes:
    """exp(P/p_min − 1), given ln(P/p_min) ≤ 0. With it, swelling alone leaves the deviator unchanged."""
    return exp(exp(below) - 1.0) if anywhere(below < 0.0) else spread(1.0)


@inlined
def old_state(c: Any, block: Floats) -> tuple[Variables, Lanes, Lanes]:
    """The variables, v and N."""
    trace, deviator = split(read_tensor(block, OLD))
    scale = maximum(trace * (1.0 / 3.0), c.min_pressure)
    below = (trace * (1.0 / 3.0) - scale) * (1.0 / c.min_pressure)
    y = Variables(
        log(scale) + below,
        times(1.0 / (scale * _thinning(below)), deviator),
        read_tensor(block, OLD + _BETA),
        read4(block, 4 * (OLD + _LOG_R_STAR)),
    )
    return y, read4(block, 4 * (OLD + V)), read4(block, 4 * (OLD + _N))


@inlined
def write_new_state(
    c: Any,
    block: Floats,
    y: Variables,
    v: Lanes,
    state: Flow,
    compliance: Lanes,
    curvature: Lanes,
    finished: Any,
) -> int:
    """Write the state and its stiffness, given ∂Λ/∂(n:E:d), and return what is to be said of it."""
    outcome = 0
    if anywhere(~(finished & (dot(y.eta, y.eta) + y.log_p * y.log_p < 1e300))):
        outcome |= TOO_LARGE
    if anywhere(v <= 1.0):
        outcome |= NO_VOIDS
    below = minimum(y.log_p - c.log_min_pressure, 0.0)
    if anywhere(below < 0.0):
        outcome |= LOW_PRESSURE
        curvature += 1.0
    scale = exp(y.log_p - below)
    stress = plus_isotropic(times(scale * _thinning(below), y.eta), scale * (1.0 + below))
    write_tensor(block, _NEW, stress)
    write_tensor(block, _NEW + _BETA, y.beta)
    write(block, 4 * (_NEW + _LOG_R_STAR), y.log_r_star)
    write(block, 4 * (_NEW + _N), read4(block, 4 * (OLD + _N)))
    write(block, 4 * (_NEW + V), v)
    relaxation = times(where(compliance > 0.0, sqrt(scale * compliance), 0.0), state.normal)
    write_stiffness(block, scale * state.bulk, scale * state.shear, relaxation, curvature)
    return outcome
