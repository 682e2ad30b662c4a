"""The strength of every Gauss point: drained or undrained, from its own model, and scaled to a measured `su`."""

from typing import NamedTuple

import numpy as np

from geoasia_py.analysis.ground.boundaries import permeabilities
from geoasia_py.analysis.ground.initial import ground_at_rest
from geoasia_py.analysis.safety.parts import Strengths
from geoasia_py.analysis.state import State
from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.case.contents import parts_of, region_materials, regions_of
from geoasia_py.case.model import Case
from geoasia_py.mesh.layers import depth_shares
from geoasia_py.soil.condition import at_share
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.layout import V
from geoasia_py.soil.mixture import Mixture
from geoasia_py.soil.models.cam_clay.materials import CamClay
from geoasia_py.soil.models.mohr_coulomb import MohrCoulomb
from geoasia_py.soil.states import su_is_cohesion, unpacked
from geoasia_py.soil.strength import (
    constrained_modulus,
    envelopes,
    has_strength,
    undrained_strength,
    yield_stress,
)
from geoasia_py.units import WATER_UNIT_WEIGHT

DRAINS_FAST = 100.0  # cv in m²/day: water leaves 10 m of such soil within a day
_SOFTENS = 0.01  # the loss of strength that earns a second factor
_SAMPLES = 16


class GroundStrength(NamedTuple):
    """`large_strain` is None unless some soil softens."""

    peak: Strengths
    large_strain: Strengths | None
    undrained: Flags  # (elements,)


def present_cv(case: Case, state: State, material: SoilModel, own: Flags, at_yield: bool = False) -> float:
    """The median cv of some elements, m²/day: for a small load now, or in Cam-clay for one past its yield stress."""
    elements, chosen = state.elements, np.flatnonzero(own)
    chosen = chosen[:: 1 + chosen.size // _SAMPLES]
    rows, first_v = elements.states[chosen, 0], elements.birth_v[chosen]
    k = permeabilities(case, state)[chosen, 1] * (rows[:, V] / first_v) ** (material.k_exponent or 0.0)
    k *= 10 ** ((rows[:, V] - first_v) / material.Ck) if material.Ck else 1.0
    if at_yield and isinstance(material, CamClay):
        modulus = material.oedometer_modulus(*unpacked(material, rows))[0]
    else:
        modulus = constrained_modulus(material, rows)
    return float(np.median(k * modulus)) / WATER_UNIT_WEIGHT


def yield_stresses(case: Case, state: State) -> Floats:
    """(elements, 4) the vertical yield stress of Cam-clay, and 0 in other soil."""
    found = np.zeros(state.mesh.cells.shape)
    for region, material in enumerate(region_materials(case)):
        if isinstance(material, CamClay) and (own := state.mesh.regions == region).any():
            found[own] = yield_stress(material, state.elements.states[own]).reshape(-1, 4)
    return found


def _soil_of(case: Case, region: int) -> int:
    """The region itself, or that of the soil between its columns."""
    parts = parts_of(case)
    index = region - (len(regions_of(case)) - len(parts))
    soil = parts[index].soil if index >= 0 else None
    return region if soil is None else soil


def undrained_elements(case: Case, state: State) -> Flags:
    """Those in which a slip would be undrained: with a measured `su`, or saturated and slow to drain."""
    found = np.zeros(len(state.mesh.cells), dtype=bool)
    if case.safety.strength == "drained":
        return found
    scaled = scaled_layers(case)
    for region, material in enumerate(region_materials(case)):
        own = state.mesh.regions == region
        if _soil_of(case, region) not in scaled:
            own &= state.elements.wet
            if own.any() and present_cv(case, state, material, own) >= DRAINS_FAST:
                continue
        found |= own
    return found


def measured_and_own(case: Case, first: State, region: int, elements: Indices) -> tuple[Floats, Floats]:
    """(elements, 4) a layer's `su`, and its model's own strength at the start."""
    given = at_share(case.ground.layers[region].su, depth_shares(first.mesh)[elements])
    model = _sheared(region_materials(case)[region], first.elements.states[elements])[0].mean(axis=2)
    return given * np.ones_like(model), np.maximum(model, 1e-9)


def scaled_layers(case: Case) -> list[int]:
    """The layers whose `su` scales their model's strength."""
    layers = enumerate(zip(case.ground.layers, region_materials(case), strict=False))
    return [
        i for i, (layer, material) in layers if layer.su is not None and not su_is_cohesion(material, layer)
    ]


def _sheared(material: SoilModel, states: Floats) -> Floats:
    """(2, elements, 4 points, 4 shears) the model's own undrained strengths: at the peak, and at large strain."""
    if not has_strength(material):
        return np.full((2, len(states), 4, 4), np.inf)
    return np.reshape(undrained_strength(material, states.reshape(-1, states.shape[2])), (2, -1, 4, 4))


def _of_columns(material: SoilModel, states: Floats) -> Floats:
    """Like `_sheared`. Columns that could dilate would draw water, so they have c cos φ + p′ sin φ at their present stress."""
    if not (material.free_draining or isinstance(material, MohrCoulomb)):
        return _sheared(material, states)
    c, tan_phi, _ = envelopes(material, states)
    return (np.maximum(c + tan_phi * states[..., :2].mean(axis=2), 0.0) / np.hypot(1, tan_phi))[..., None]


def shear_strengths(case: Case, state: State, chosen: Flags) -> Floats:
    """(2, elements, 4 points, 4 shears) the peak and large-strain strengths of some undrained elements; ∞ in the others."""
    found = np.full((2, chosen.size, 4, 4), np.inf)
    scaled, mesh, materials = scaled_layers(case), state.mesh, region_materials(case)
    first = ground_at_rest(case) if scaled else state
    for region, material in enumerate(materials):
        if not (own := chosen & (mesh.regions == region)).any():
            continue
        soil, states = _soil_of(case, region), state.elements.states[own]
        found[:, own] = _sheared(
            materials[soil], material.parts(states)[1] if isinstance(material, Mixture) else states
        )
        if soil in scaled:
            given, model = (
                each[..., None] for each in measured_and_own(case, first, soil, mesh.numbers[own])
            )
            found[:, own] = found[:, own] * (given / model) if has_strength(materials[soil]) else given
        if isinstance(material, Mixture):
            columns = _of_columns(material.columns, material.parts(states)[0])
            found[:, own] = material.ratio * columns + (1 - material.ratio) * found[:, own]
    return found


def _with_undrained(drained: Strengths, undrained: Flags, shears: Floats) -> Strengths:
    """The ellipse that reaches each of the four strengths in its direction."""
    found = Strengths(*(values.copy() for values in drained))
    found.c[undrained], found.tan_phi[undrained], found.tension[undrained] = np.inf, 0.0, np.inf
    limited = undrained & np.isfinite(shears).all(axis=(1, 2))
    along_x, along_y, forward, backward = np.moveaxis(shears[limited], 2, 0) + 1e-9
    found.c[limited] = (along_x + along_y) / 2
    found.shear_ratio[limited] = ((forward + backward) / (along_x + along_y)).clip(0.1, 10.0)
    lean = (along_x - along_y) / 2
    found.centre[limited] = np.stack([lean, -lean, lean, (forward - backward) / 2], axis=2)
    return found


def ground_strength(case: Case, state: State) -> GroundStrength:
    """In the present state."""
    undrained, shape = undrained_elements(case, state), state.mesh.cells.shape
    c, tan_phi, tension = np.full(shape, np.inf), np.zeros(shape), np.full(shape, np.inf)
    for region, material in enumerate(region_materials(case)):
        if (own := ~undrained & (state.mesh.regions == region)).any():
            c[own], tan_phi[own], tension[own] = envelopes(material, state.elements.states[own])
    drained = Strengths(c, tan_phi, tension, np.zeros((*shape, 4)), np.ones(shape), np.zeros(shape))
    peak, late = shear_strengths(case, state, undrained)
    softens = (late.mean(axis=2) < (1 - _SOFTENS) * peak.mean(axis=2)).any()
    return GroundStrength(
        _with_undrained(drained, undrained, peak),
        _with_undrained(drained, undrained, late) if softens else None,
        undrained,
    )
