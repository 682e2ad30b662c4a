"""The stress update of both Cam-clays with creep:  Λ̇c = ψ Rⁿ/(τ v D),  with n = (λ − κ)/ψ.

The power n makes R stiff, and nothing else. With the other variables held, x = ln R obeys

    x' = share (drive − relief Λ̇c),      drive = n:E:d/(p (M² + η*²))

where `relief` is the fall of x for a unit of flow. `share` is 1, unless SYS Cam-clay is loaded faster than it creeps:
its subloading flow then takes the rest. This is Bernoulli's equation, and is solved exactly for any length of time.
Heun sub-steps carry that solution along the increment, as in `update`.
"""

import math
from typing import Any, NamedTuple

from geoasia_py.arrays import Floats
from geoasia_py.compiled import inlined
from geoasia_py.lanes import Lanes, anywhere, exp, log, maximum, minimum, spread, sqrt, where
from geoasia_py.soil.layout import SNAP_BACK, STRAIN
from geoasia_py.soil.models.cam_clay.blocks import old_state, write_new_state
from geoasia_py.soil.models.cam_clay.flow import Flow, advanced, flow, log_r, moved, rates
from geoasia_py.soil.models.cam_clay.update import EULER_BELOW, MAX_SUB_STEPS, SUB_STEP
from geoasia_py.soil.tensors import Tensor, dot, read_tensor, split, times

_NEVER = -1e30  # the logarithm of no time
_RELAXING_STEP = 1.5 * SUB_STEP  # above SUB_STEP, so that steady flow does not meet it


class Relaxed(NamedTuple):
    """The solution of that equation over a sub-step."""

    flowed: Lanes  # Λ, from creep and subloading together
    rise: Lanes  # of x
    exponent: Lanes  # w
    forgotten: Lanes  # 1 − ∂x/∂x0
    yielded: Lanes  # 1 − ∂x/∂(drive step)


@inlined
def _log_rate(c: Any, beta: Tensor, dt: float) -> Lanes:
    """ln[ψ Δt/(τ D)], where D is Ma² − η² in one-dimensional compression. It follows ζ, by a parabola up to ζ = M."""
    log_rate = spread(c.log_creep_rate + math.log(dt) if dt > 0.0 else _NEVER)
    if not c.subloading:
        return log_rate
    zeta = minimum(sqrt(1.5 * dot(beta, beta)), c.M)
    return log_rate - zeta * (c.divisor_slope + c.divisor_curve * zeta)


@inlined
def _relaxed(
    c: Any, state: Flow, loading: Lanes, v: Lanes, log_creep: Lanes, step: Lanes, cut: Lanes
) -> Relaxed:
    """x − x0 = z/n − ln(1 + eʷ)/n,  with z = n share drive step  and  eʷ = n share relief Λ̇c0 step (eᶻ − 1)/z.

    `log_creep` is ln(v Λ̇c0), and the sub-step is `step` e^(−cut): after a sudden load it can be too short for a number.
    """
    over_surface = 1.0 / state.surface_term
    relief, driven = state.modulus_0 * over_surface, loading * over_surface * step
    if anywhere(cut > 0.0):
        driven = driven * exp(-cut)
    share = spread(1.0)
    if c.subloading:
        outruns_creep = loading * v > state.modulus_0 * exp(minimum(log_creep, 300.0))
        share = where(outruns_creep, maximum(1.0 - state.modulus_0 / state.modulus, 0.0), 1.0)
    z = c.creep_power * share * driven
    abs_z = maximum(z, -z)
    lost = 1.0 - exp(-abs_z)
    mean = where(abs_z > 1e-4, lost / abs_z, 1.0 - abs_z * (0.5 - abs_z * (1.0 / 6.0)))  # (1 − e^−|z|)/|z|
    w = log(c.creep_power * share * relief * step * mean / v + 1e-300) + log_creep + maximum(z, 0.0) - cut
    w = where(share * step > 0.0, w, _NEVER)
    small = exp(-maximum(w, -w))
    rise = (z - maximum(w, 0.0) - log(1.0 + small)) * c.over_creep_power
    forgotten = where(w > 0.0, 1.0, small) / (1.0 + small)
    skew = where(abs_z > 1e-4, (1.0 - mean) / lost - 0.5, 0.0)  # d ln[(eᶻ − 1)/z]/dz is 1/2 ± this
    yielded = 1.0 - share + share * forgotten * (0.5 + where(z > 0.0, skew, -skew))
    return Relaxed((driven - rise) / relief, rise, w, forgotten, yielded)


@inlined
def update(c: Any, block: Floats, dt: float) -> int:
    """Integrate over a strain increment that runs at a constant rate for `dt` days."""
    strain = read_tensor(block, STRAIN)
    volumetric, deviatoric = split(strain)
    y, v, N = old_state(c, block)
    x, log_rate = log_r(c, y, v, N), _log_rate(c, y.beta, dt)
    strain_size = sqrt(maximum(dot(strain, strain), volumetric * volumetric))
    left, curvature, elastic_share, outcome = spread(1.0), spread(0.0), spread(0.0), 0
    for _ in range(MAX_SUB_STEPS):
        state, log_creep = flow(c, y, v, x), log_rate + c.creep_power * x
        loading = dot(state.normal, strain)
        change_rate = maximum(state.bulk * strain_size, state.sensitivity * loading / state.modulus)
        planned, cut = minimum(left, SUB_STEP / change_rate), spread(0.0)
        step, first = planned, _relaxed(c, state, loading, v, log_creep, planned, cut)
        if anywhere(state.sensitivity * first.flowed > _RELAXING_STEP):
            # Stress that relaxes limits the sub-step too. Take the time in which w would give the most flow allowed.
            most = c.creep_power * _RELAXING_STEP * state.modulus_0 / (state.surface_term * state.sensitivity)
            cut = maximum(first.exponent - most - log(1.0 - exp(-most)), 0.0)
            step, first = planned * exp(-cut), _relaxed(c, state, loading, v, log_creep, planned, cut)
        change = maximum(change_rate * step, state.sensitivity * first.flowed)
        stepped = times(step, deviatoric)
        rate, last = rates(state, y, step * volumetric, stepped, first.flowed), first
        v = v * exp(-step * volumetric)
        trial = advanced(y, spread(1.0), rate)
        if anywhere(change > EULER_BELOW):
            state = flow(c, trial, v, log_r(c, trial, v, N) if c.subloading else x)
            last = _relaxed(c, state, dot(state.normal, strain), v, log_creep, planned, cut)
            rate = moved(rate, spread(1.0), rates(state, trial, step * volumetric, stepped, last.flowed))
            trial = advanced(y, spread(0.5), rate)
        y, expected, flowed = trial, x + 0.5 * (first.rise + last.rise), 0.5 * (first.flowed + last.flowed)
        x = log_r(c, y, v, N)
        # As much of the sub-step's drift as would have flowed is returned. In SYS Cam-clay, R also stays below 1.
        drift = (x - expected) * last.yielded
        drift = maximum(drift * last.forgotten, x) if c.subloading else drift
        relief = state.modulus_0 / state.surface_term
        correction = minimum(maximum(drift / relief, -flowed), change / state.sensitivity)
        y, x = advanced(y, correction, state.plastic), x - correction * relief
        if anywhere(state.snaps_back & (state.sensitivity * flowed > EULER_BELOW * change)):
            outcome |= SNAP_BACK
        elastic_share = elastic_share * (1.0 - last.forgotten) + step * (1.0 - last.yielded)
        curvature += change
        left = left - step
        if not anywhere(left > 0.0):
            break
    compliance = (1.0 - elastic_share) / state.modulus_0
    return outcome | write_new_state(c, block, y, v, state, compliance, curvature, left <= 0.0)
