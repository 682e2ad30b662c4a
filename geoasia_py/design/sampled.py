"""What the Δe method would predict for a case's ground, from specimens taken out of it (thesis, 4.4.2).

This is the in-situ estimate run backward. A specimen keeps the ground's v0 and anisotropy, starts its test
under a light load, and has lost just enough structure to yield at the same stress as the ground.
"""

import math
from collections.abc import Collection

import numpy as np

from geoasia_py import units
from geoasia_py.case.actions import Fill, half_crest
from geoasia_py.case.ground import Layer
from geoasia_py.case.model import Case
from geoasia_py.case.water import water_after
from geoasia_py.design.checks import require_positive
from geoasia_py.design.delta_e import DeltaE, sum_slices
from geoasia_py.design.embankment import Embankment
from geoasia_py.design.profile import Profile, ProfileLayer
from geoasia_py.errors import InputError
from geoasia_py.lab import OedometerTest
from geoasia_py.lab.in_situ import compression, with_yield_stress, yield_stress
from geoasia_py.lab.targets import OEDOMETER_ETA
from geoasia_py.soil.condition import Condition, at_points
from geoasia_py.soil.element_tests import element_test, specimen
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.models.cam_clay.materials import SysCamClay
from geoasia_py.soil.states import at_rest, first_permeability

_FIRST_LOAD = 9.8
_LOADS_PER_CYCLE = 16
_MOST_PERMEABLE_CLAY = "1e-6 cm/s"


def sampled_test(
    material: SysCamClay, ground: Condition, overburden: float, largest_stress: float
) -> OedometerTest:
    """The oedometer test of a specimen from ground in the given state, under `overburden` kPa."""
    pc = yield_stress(compression(material, ground, overburden))
    first = min(_FIRST_LOAD, overburden)
    in_situ = specimen(material, ground, overburden)
    # Where N follows from the layer, the specimen keeps that of its depth.
    v0, material = in_situ.v, material.model_copy(update={"N": in_situ.variables.get("N", material.N)})
    unloaded = Condition(v0=v0, eta0=OEDOMETER_ETA, zeta0=ground.zeta0, K_beta=ground.K_beta)
    state = specimen(material, with_yield_stress(material, unloaded, first, pc), first)
    stress = first * 10 ** np.arange(0, np.log10(largest_stress / first) + 0.2, 1 / _LOADS_PER_CYCLE)
    path = element_test(material, state, "oedometer", stress=stress[1:].tolist())
    return OedometerTest(f"under {overburden:.4g} kPa", stress, np.append(v0, path.v[path.leg_ends]) - 1)


def sampled_delta_e(case: Case, *, clays: Collection[str] | None = None, sublayer: float = 3.0) -> DeltaE:
    """The Δe settlement under a case's one fill, with a specimen from the middle of each sublayer of clay.

    `clays` names the layers that count, by default those of SYS Cam-clay with k of 1e-6 cm/s or less. The
    fill acts at its design section, with no allowance for sinking.
    """
    fills = list(case.fills.values())
    if len(fills) != 1 or fills[0].height is None or fills[0].berms or isinstance(fills[0].slope, list):
        raise InputError("The Δe method needs a case with one symmetric fill that has a height and no berms.")
    embankment = Embankment(
        height=fills[0].height - fills[0].base,
        crest_width=2 * half_crest(fills[0]),
        slope=fills[0].slope,
        unit_weight=_unit_weight(case, fills[0], 0.5),
    )
    ground = case.ground
    if ground.capillary_rise or water_after(case, 0).heads or any(layer.excess for layer in ground.layers):
        raise InputError("The Δe method needs hydrostatic ground: no head, capillary_rise or excess.")
    if ground.surface or ground.phreatic_line or any(layer.thickness is None for layer in ground.layers):
        raise InputError("The Δe method needs level ground: give each layer a thickness, and no lines.")
    # Each sublayer is a layer of its own, since a pair of values changes its weight and state.
    parts = [(layer, share) for layer in ground.layers for share in _middles(layer, sublayer)]
    unsampled = OedometerTest("", (), ())
    profile = Profile(
        [
            ProfileLayer(
                layer.name,
                (layer.thickness or 0.0) / len(_middles(layer, sublayer)),
                _unit_weight(case, layer, share),
                unsampled,
            )
            for layer, share in parts
        ],
        water_table=max(ground.water_table, 0.0),
    )
    slices = []
    for part, (layer, share) in zip(profile._slices(sublayer), parts, strict=True):
        overburden, material = part.overburden + ground.surcharge, case.materials[layer.material]
        condition = at_points(layer, np.array(overburden), share)
        if not (_is_clay(material, condition, overburden) if clays is None else layer.name in clays):
            continue
        if not isinstance(material, SysCamClay):
            raise InputError(f"Layer '{layer.name}' is not of SYS Cam-clay, so no specimen can be modelled.")
        test = sampled_test(
            material, condition, overburden, overburden + embankment.unit_weight * embankment.height
        )
        slices.append(part._replace(test=test, overburden=overburden))
    if not slices:
        raise InputError("The case has no layer of clay. Name the layers that count.")
    return sum_slices(slices, embankment)


def _middles(layer: Layer, thickest: float) -> list[float]:
    """How far the middle of each sublayer lies from the layer's top to its base."""
    require_positive(sublayer=thickest)
    count = max(1, math.ceil((layer.thickness or 0.0) / thickest - 1e-9))
    return [(index + 0.5) / count for index in range(count)]


def _is_clay(material: SoilModel, condition: Condition, overburden: float) -> bool:
    if not isinstance(material, SysCamClay) or not (material.k or material.cv):
        return False
    if material.k:
        k = units.metres_per_day(material.k)
    else:
        k = first_permeability(material, at_rest(material, condition, np.array([overburden])))[0]
    return k <= units.metres_per_day(_MOST_PERMEABLE_CLAY)


def _unit_weight(case: Case, region: Layer | Fill, share: float) -> float:
    """Saturated: γ = γw (ρs + e)/(1 + e)."""
    material = case.materials[region.material]
    if given := getattr(material, "unit_weight", None):
        return float(given)
    if material.rho_s is None or (v0 := at_points(region, np.zeros(1), share).v0) is None:
        raise InputError(
            f"The Δe method needs unit_weight, or rho_s and e0, wherever '{region.material}' is used."
        )
    return units.WATER_UNIT_WEIGHT * (material.rho_s + v0 - 1) / v0
