"""Mohr–Coulomb with a tension cut-off. It uses the public interface alone, as a user's own model would."""

import math
from typing import Any, ClassVar, Self

from pydantic import model_validator

from geoasia_py.soil import OK, Field, SoilModel, Variable, constant, trace

Principal = tuple[float, float, float]  # the greatest first


class MohrCoulomb(SoilModel):
    """Elastic and perfectly plastic, with a tension cut-off. By default it starts with K0 = 1 − sin φ."""

    variables: ClassVar[tuple[Variable, ...]] = (Variable("plastic_strain"), Variable("crack_strain"))
    fields = (
        Field(
            "plastic_strain",
            "Plastic shear strain",
            meaning="It is the shear strain that the soil has undergone at its Mohr–Coulomb strength, summed over time.",
        ),
        Field(
            "crack_strain",
            "Opening of cracks",
            meaning="It is the stretching that the soil has undergone at its tensile strength: 0.01 is 10 mm of cracks in each metre.",
        ),
    )

    model: str = "mohr_coulomb"
    E: float = constant(doc="Young's modulus of the skeleton, kPa.", ge=1e-3, le=1e9)
    nu: float = constant(0.3, doc="Poisson's ratio of the skeleton.", ge=0, lt=0.5)
    c: float = constant(
        0.0, doc="Effective cohesion, kPa. With `phi = 0`, a layer's `su` takes its place.", ge=0, le=1e6
    )
    phi: float = constant(doc="Effective friction angle, degrees.", ge=0, le=70)
    psi: float = constant(0.0, doc="Dilation angle, degrees; at most `phi`.", ge=0, le=70)
    tension: float = constant(0.0, doc="Tensile strength, kPa; at most c/tan φ.", ge=0, le=1e6)

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.psi > self.phi:
            raise ValueError(f"psi ({self.psi:g}) must not exceed phi ({self.phi:g}). Lower it")
        if self.tension * math.tan(math.radians(self.phi)) > self.c * (1 + 1e-9):
            most = self.c / math.tan(math.radians(self.phi))
            raise ValueError(f"tension ({self.tension:g}) exceeds c/tan(phi) = {most:.4g} kPa. Lower it")
        return self

    @property
    def default_K0(self) -> float:
        return 1 - math.sin(math.radians(self.phi))

    @property
    def friction(self) -> float:
        """N_φ of the criterion σ1 = N_φ σ3 + 2c √N_φ."""
        return math.tan(math.radians(45 + self.phi / 2)) ** 2

    @property
    def dilation(self) -> float:
        """N_ψ: the plastic strains are in the ratio 1 : 0 : −N_ψ."""
        return math.tan(math.radians(45 + self.psi / 2)) ** 2

    def oedometer_modulus(self, stress: Any, state: Any) -> tuple[Any, Any]:
        return self.E * (1 - self.nu) / ((1 + self.nu) * (1 - 2 * self.nu)), state.v

    def update(self, stress: Any, state: Any, strain: Any, dt: float) -> tuple[Any, int]:
        return _updated(self, self.c, stress, state, strain)


class MeasuredTresca(MohrCoulomb):
    """What `mohr_coulomb` with φ = 0 becomes in a layer that gives `su`: each point has its own cohesion."""

    variables = (*MohrCoulomb.variables, Variable("su"))

    def first_state(self, layer: Any, stress: Any) -> dict[str, Any]:
        return {"su": layer.su}

    def update(self, stress: Any, state: Any, strain: Any, dt: float) -> tuple[Any, int]:
        return _updated(self, state.su, stress, state, strain)


def _updated(soil: MohrCoulomb, c: float, stress: Any, state: Any, strain: Any) -> tuple[Any, int]:
    """An elastic trial, returned exactly to the criterion along its own principal axes."""
    twice_shear, lame = _moduli(soil)
    for i in range(4):
        stress[i] += twice_shear * strain[i] + (lame * trace(strain) if i < 3 else 0.0)
    centre, half = (stress[0] + stress[1]) / 2, (stress[0] - stress[1]) / 2
    radius, zz = math.sqrt(half * half + stress[3] * stress[3]), stress[2]
    major, minor = centre + radius, centre - radius
    trial = (max(major, zz), min(max(zz, minor), major), min(minor, zz))
    if _excess(soil, c, trial) <= 0 and trial[2] >= -soil.tension:
        return stress, OK

    s, cracks = _returned(soil, c, trial)
    if zz > major:
        zz, major, minor = s
    elif zz < minor:
        major, minor, zz = s
    else:
        major, zz, minor = s
    centre, shrink = (major + minor) / 2, (major - minor) / (2 * radius) if radius > 0 else 0.0
    stress[0], stress[1] = centre + shrink * half, centre - shrink * half
    stress[2], stress[3] = zz, shrink * stress[3]
    x, y, z = trial[0] - s[0], trial[1] - s[1], trial[2] - s[2]
    state.plastic_strain += math.sqrt(2 * ((x - y) ** 2 + (y - z) ** 2 + (z - x) ** 2)) / (3 * twice_shear)
    if cracks:
        state.crack_strain -= (x + y + z) / (3 * lame + twice_shear)
    return stress, OK


def _moduli(soil: MohrCoulomb) -> tuple[float, float]:
    """2G and Lamé's λ."""
    twice_shear = soil.E / (1 + soil.nu)
    return twice_shear, twice_shear * soil.nu / (1 - 2 * soil.nu)


def _excess(soil: MohrCoulomb, c: float, s: Principal) -> float:
    return s[0] - soil.friction * s[2] - 2 * c * math.sqrt(soil.friction)


def _sheared(soil: MohrCoulomb, c: float, s: Principal, flow: Principal) -> Principal:
    """σ − γ D m, with the γ that meets the criterion."""
    twice_shear, lame = _moduli(soil)
    swell = lame * (flow[0] + flow[1] + flow[2])
    drop = (swell + twice_shear * flow[0], swell + twice_shear * flow[1], swell + twice_shear * flow[2])
    amount = _excess(soil, c, s) / (drop[0] - soil.friction * drop[2])
    return s[0] - amount * drop[0], s[1] - amount * drop[1], s[2] - amount * drop[2]


def _returned(soil: MohrCoulomb, c: float, trial: Principal) -> tuple[Principal, bool]:
    """The stress on the shear faces, on the tension faces or where they meet; and whether it cracks."""
    (first, second, third), least, nu = trial, -soil.tension, soil.nu
    if _excess(soil, c, trial) > 0:
        s = _sheared(soil, c, trial, (1.0, 0.0, -soil.dilation))
        if s[1] < s[2]:  # the edge of triaxial compression
            both = (second + third) / 2
            s = _sheared(soil, c, (first, both, both), (1.0, -soil.dilation / 2, -soil.dilation / 2))
        elif s[1] > s[0]:  # the edge of triaxial extension
            both = (first + second) / 2
            s = _sheared(soil, c, (both, both, third), (0.5, 0.5, -soil.dilation))
        if s[2] >= least:
            return s, False
    relief = nu / (1 - nu) * (least - third)
    s = (first + relief, second + relief, least)
    if s[1] < least:
        s = (max(first + nu * (2 * least - second - third), least), least, least)
    excess = _excess(soil, c, s)
    if excess > 0:
        top = s[0] - excess
        s = (top, min(max(second + nu * (top - first + least - third), least), top), least)
    return s, True
