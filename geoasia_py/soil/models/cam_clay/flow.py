"""The equations of SYS Cam-clay, in the variables ln p, η, β and ln R*.

In these variables p and R* stay positive whatever the step. Moduli here are divided by p.
"""

import math
from typing import Any, NamedTuple

from geoasia_py.compiled import inlined
from geoasia_py.lanes import Lanes, anywhere, exp, log, maximum, minimum, spread, sqrt, where
from geoasia_py.soil.models.cam_clay.materials import REFERENCE_PRESSURE
from geoasia_py.soil.tensors import Tensor, dot, plus, plus_isotropic, times, zero

LOG_REFERENCE = math.log(REFERENCE_PRESSURE)
# Softening so steep that n:E:n + H falls below this share of n:E:n has no strain-driven solution.
SNAP_BACK_SHARE = 0.05
_ROOT_3_2 = math.sqrt(1.5)


class Variables(NamedTuple):
    """The integrated variables, or their rates."""

    log_p: Lanes
    eta: Tensor
    beta: Tensor
    log_r_star: Lanes


class Flow(NamedTuple):
    """Everything about a state that the rates need."""

    bulk: Lanes  # K/p
    shear: Lanes  # G/p
    normal: Tensor  # E:n/p
    modulus: Lanes  # A/p: the plastic modulus H plus n:E:n, which is the denominator of Λ
    modulus_0: Lanes  # A₀/p: the same without the term in m, for a flow that leaves R to the state equation
    surface_term: Lanes  # M² + η*², from the equation of the yield surface
    plastic: Variables  # the rates for Λ = 1 at no strain
    sensitivity: Lanes  # the largest relative change of any variable for Λ = 1
    dilution: Lanes  # 1, falling to 0 below the least pressure
    snaps_back: Any  # a mask


@inlined
def moved(y: Variables, step: Lanes, rate: Variables) -> Variables:
    """y + step rate."""
    return Variables(
        y.log_p + step * rate.log_p,
        plus(y.eta, step, rate.eta),
        plus(y.beta, step, rate.beta),
        y.log_r_star + step * rate.log_r_star,
    )


@inlined
def advanced(y: Variables, step: Lanes, rate: Variables) -> Variables:
    """y + step rate, with R* stopping at 1."""
    y = moved(y, step, rate)
    return Variables(y.log_p, y.eta, y.beta, minimum(y.log_r_star, 0.0))


@inlined
def log_r(c: Any, y: Variables, v: Lanes, N: Lanes) -> Lanes:
    """ln R from the state equation  v = N − λ ln(p/98.1) − (λ − κ) ln[(M² + η*²)/M² · R*/R]."""
    shifted = plus(y.eta, spread(-1.0), y.beta)
    looseness = (v - N + c.lam * (y.log_p - LOG_REFERENCE)) * c.over_plastic_slope
    return log(1.0 + 1.5 * dot(shifted, shifted) * c.over_m_squared) + y.log_r_star + looseness


@inlined
def _structure_drive(c: Any, y: Variables, remaining: Lanes, work: Lanes) -> Lanes:
    """g/[R* (1 − R*)] = a R*^(b − 1) (1 − R*)^(c − 1) w,  given 1 − R* and w, or w/p for plastic work."""
    drive = c.a * work
    if c.b != 1.0 or c.c != 1.0 or c.plastic_work:
        exponent = (c.b - 1.0) * y.log_r_star + c.plastic_work * y.log_p
        drive *= exp(exponent if c.c == 1.0 else exponent + (c.c - 1.0) * log(maximum(remaining, 1e-300)))
    return where(remaining > 0.0, drive, 0.0)


@inlined
def flow(c: Any, y: Variables, v: Lanes, log_subloading: Lanes) -> Flow:
    """The flow rule and the evolution laws at a state, with η̂ = η − β and J/D = v M/(λ − κ).

    n = (Ma² − η²)/3 I + 3η̂        β̇ = (J/D) br 2η*Λ (mb η̂ − ‖η̂‖β)        Ṙ* = (J/D) g Λ
    Ms² = Ma² + br 4Mη*²/(M² + η*²) (mb η* − √(3/2) η̂:β) − M g/R* − M m (ln R/R) ‖n‖
    Λ = n:E:d/A        A = n:E:n + H        H = v p (M² + η*²)(Ms² − η²)/(λ − κ)
    """
    bulk = v * c.over_kappa
    shear = c.shear_ratio * bulk
    shifted = plus(y.eta, spread(-1.0), y.beta)
    shifted_2 = 1.5 * dot(shifted, shifted)
    surface_term = c.M * c.M + shifted_2
    dilatancy = c.M * c.M + 1.5 * (dot(y.beta, y.beta) - dot(y.eta, y.eta))
    plastic_bulk = v * c.over_plastic_slope
    hardening = hardening_0 = dilatancy
    beta_rate, decay, sensitivity = zero(), spread(0.0), 6.0 * shear
    if c.subloading:
        eta_star = sqrt(shifted_2)
        j_over_d = plastic_bulk * c.M
        turning = 2.0 * c.br * j_over_d * eta_star
        beta_rate = plus(times(turning * c.mb, shifted), turning * eta_star * (-1.0 / _ROOT_3_2), y.beta)
        alignment = c.mb * eta_star - _ROOT_3_2 * dot(shifted, y.beta)
        hardening = hardening + 4.0 * c.br * c.M * shifted_2 / surface_term * alignment
        remaining = 1.0 - exp(y.log_r_star)
        drive = _structure_drive(
            c,
            y,
            remaining,
            surface_term if c.plastic_work else dilatancy + c.cs * (2.0 * eta_star - dilatancy),
        )
        decay = j_over_d * drive * remaining
        hardening -= c.M * drive * remaining
        hardening_0 = hardening
        ocr = exp(minimum(-log_subloading, 200.0))
        reloading = c.M * c.m * ocr * sqrt(6.0 * shifted_2 + dilatancy * dilatancy * (1.0 / 3.0))
        hardening = hardening - reloading * log_subloading
        collapse = decay if c.c < 1.0 else j_over_d * drive
        sensitivity = maximum(
            maximum(sensitivity, turning * (c.mb + eta_star)),
            maximum(plastic_bulk * reloading, maximum(collapse, -collapse)),
        )
    elastic_term = bulk * dilatancy * dilatancy + 12.0 * shear * shifted_2
    modulus = elastic_term + plastic_bulk * surface_term * hardening
    least = SNAP_BACK_SHARE * elastic_term
    dilution = spread(1.0)
    if anywhere(y.log_p < c.log_min_pressure):
        dilution = exp(minimum(y.log_p - c.log_min_pressure, 0.0))
    log_p_rate = -bulk * dilatancy
    eta_rate = plus(times(-6.0 * shear, shifted), -dilution * log_p_rate, y.eta)
    return Flow(
        bulk,
        shear,
        plus_isotropic(times(6.0 * shear, shifted), bulk * dilatancy),
        maximum(modulus, least),
        maximum(elastic_term + plastic_bulk * surface_term * hardening_0, least),
        surface_term,
        Variables(log_p_rate, eta_rate, beta_rate, decay),
        maximum(sensitivity, maximum(log_p_rate, -log_p_rate)),
        dilution,
        modulus < least,
    )


@inlined
def rates(state: Flow, y: Variables, volumetric: Lanes, deviatoric: Tensor, multiplier: Lanes) -> Variables:
    """d ln p = (v/κ) tr(d − Λn)  and  dη = 2(G/p) dev(d − Λn) − η d ln p,  with the evolution laws."""
    log_p_rate = state.bulk * volumetric
    eta_rate = plus(times(2.0 * state.shear, deviatoric), -state.dilution * log_p_rate, y.eta)
    return moved(Variables(log_p_rate, eta_rate, zero(), spread(0.0)), multiplier, state.plastic)
