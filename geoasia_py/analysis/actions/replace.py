"""Changing the soil in a zone: deep mixing, sand replacement, foam blocks, or columns of any of them.

The new soil takes over the stress as far as it can carry it. What it cannot carry, and the change of weight, are
left out of balance, and so come on through the stage.
"""

from dataclasses import replace

import numpy as np

from geoasia_py.analysis.actions import Action
from geoasia_py.analysis.ground.birth import (
    per_section,
    permeability_from_cv,
    saturated,
    unit_weights,
    water_weight,
)
from geoasia_py.analysis.ground.boundaries import draining_columns
from geoasia_py.analysis.ground.drains import share_in_zone
from geoasia_py.analysis.ground.saturation import set_wet
from geoasia_py.analysis.state import State
from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.case.contents import hosts, in_ground, parts_of, refusal, region_materials, regions_of
from geoasia_py.case.model import Case
from geoasia_py.case.stages import Stage
from geoasia_py.case.water import table_at, water_after
from geoasia_py.case.zones import Zone, zone_outline
from geoasia_py.mesh.layers import depth_shares
from geoasia_py.mesh.polygons import contains
from geoasia_py.mesh.shapes import GAUSS_SHAPE, gauss_volumes
from geoasia_py.soil.given_stress import states_taking_over
from geoasia_py.soil.layout import STRESS, V
from geoasia_py.soil.mixture import Mixture

_NOTABLE_MISS = 0.03  # of a zone's area, by taking whole elements
_NOTABLE_SHED = 0.05  # of the vertical stress


def begin(case: Case, state: State, stage: Stage) -> None:
    """Change the soil of each zone in turn."""
    for index, zone in enumerate(stage.replace):
        path = f"stages.{stage.name}.replace.{zone.name or index}"
        inside = _elements_in(case, state, zone, path)
        if not zone.ratio:
            continue
        mesh = state.mesh
        shares = np.zeros(mesh.cells.shape)
        shares[inside] = depth_shares(replace(mesh, regions=0 * mesh.regions).keeping(inside))
        regions, before = mesh.regions.copy(), state.elements.states[inside, :, 1].mean()
        for old in np.unique(mesh.regions[inside]).tolist():
            regions[inside & (mesh.regions == old)] = _region_for(case, zone, old, path)
        was_draining = _drain_freely(case, mesh.regions)
        state.mesh = replace(mesh, regions=regions)
        for region in np.unique(regions[inside]).tolist():
            _change(case, state, inside & (regions == region), shares, path)
        _follow_water(case, state, inside, was_draining)
        _remark(case, state, inside, before, path)


def _elements_in(case: Case, state: State, zone: Zone, path: str) -> Flags:
    """Those whose centre, as built, lies in the zone."""
    mesh, polygon = state.mesh, zone_outline(zone)
    corners = mesh.as_designed[mesh.cells]
    inside = contains(polygon, corners.mean(axis=1))
    if not inside.any():
        (left, bottom), (right, top) = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
        raise refusal(
            case,
            path,
            f"it holds the centre of no element by then. The soil reaches from x = {left:g} to {right:g} m, and from "
            f"level {top:.4g} to {bottom:.4g} m. A depth counts down from y = 0, and a fill must be built in an earlier stage",
        )
    areas = gauss_volumes(corners, False)
    missed = abs(areas[contains(polygon, GAUSS_SHAPE @ corners)].sum() / areas[inside].sum() - 1)
    if missed > _NOTABLE_MISS:
        state.ledger.warn(
            f"{path} takes whole elements, which miss its area by about {missed:.0%}. "
            "Let the mesh follow the outline, or make it finer."
        )
    return inside


def _region_for(case: Case, zone: Zone, old: int, path: str) -> int:
    """The part of the zone that takes the place of a region."""
    of_regions, parts = hosts(case), parts_of(case)
    for region, part in enumerate(parts, of_regions.size - len(parts)):
        if part.zone == zone and part.host == of_regions[old] and part.soil in (None, old):
            return region
    name = list(regions_of(case))[old]
    if isinstance(region_materials(case)[old], Mixture):
        raise refusal(
            case, path, f"'{name}' has columns already. Keep the zones apart, or give one with both ratios"
        )
    raise refusal(case, path, f"it reaches '{name}' by less than the mesh can follow. Move its edge")


def _drain_freely(case: Case, regions: Indices) -> Flags:
    return np.array([material.free_draining for material in region_materials(case)])[regions]


def _change(case: Case, state: State, own: Flags, shares: Floats, path: str) -> None:
    """Give the elements of one region their new states and weights."""
    mesh, elements, region = state.mesh, state.elements, int(state.mesh.regions[own][0])
    name, zone = list(regions_of(case).items())[region]
    assert isinstance(zone, Zone)
    material, old = region_materials(case)[region], elements.states[own]
    added = material.columns if isinstance(material, Mixture) else material
    states = states_taking_over(added, zone, old[..., STRESS].reshape(-1, 4), shares[own].ravel())
    states = states.reshape(len(old), 4, -1)
    if states[..., V].min() <= 1:
        raise refusal(
            case,
            path,
            f"under the stress there it has v = {states[..., V].min():.3g}, and no voids. Check its state",
        )
    points = state.current if case.kinematics == "finite_deformation" else mesh.points
    volumes = gauss_volumes(points[mesh.cells[own]], case.analysis == "axisymmetric")
    unit_weight = unit_weights(case, added, states)
    weights = (unit_weight - water_weight(case) * elements.wet[own])[:, None] * (volumes @ GAUSS_SHAPE)
    elements.weights[own] += zone.ratio * (weights - elements.weights[own])
    placed = zone.ratio * per_section(case) * volumes.sum(axis=1)
    state.ledger.book(name, placed_m3=float(placed.sum()), placed_kN=float(placed @ unit_weight))
    state.ledger.book(list(regions_of(case))[hosts(case)[region]], removed_m3=float(placed.sum()))
    if isinstance(material, Mixture):
        states = material.rows(states, old)
    else:
        elements.birth_volume[own], elements.birth_v[own] = volumes.sum(axis=1), states[..., V].mean(axis=1)
        elements.birth_k[own] = permeability_from_cv(case, mesh.regions[own], states, shares[own])
        elements.shear_strain[own] = elements.tension[own] = elements.outcomes[own] = 0
    elements.states[own] = np.pad(states, ((0, 0), (0, 0), (0, old.shape[2] - states.shape[2])))


def _follow_water(case: Case, state: State, inside: Flags, was_draining: Flags) -> None:
    """Saturated soil hands its pore pressure on. Soil that takes the place of a free-draining one starts hydrostatic."""
    mesh, table = state.mesh, table_at(case, state.ledger.stage, 0.0)
    levels = (state.current if case.kinematics == "finite_deformation" else mesh.points)[:, 1]
    submerged = saturated(case, mesh, np.minimum(levels, mesh.points[:, 1]), table)
    set_wet(case, state, inside & state.elements.wet & _drain_freely(case, mesh.regions), table, to_wet=False)
    set_wet(case, state, inside & was_draining & submerged, table, to_wet=True)


def _remark(case: Case, state: State, inside: Flags, before: float, path: str) -> None:
    mesh, ledger = state.mesh, state.ledger
    if before > 0 and (shed := 1 - state.elements.states[inside, :, 1].mean() / before) > _NOTABLE_SHED:
        ledger.warn(
            f"{path}: the new soil cannot carry {shed:.0%} of the vertical stress there, so it deforms under that "
            "through the stage. Check its strength and its yield stress."
        )
    drained = np.zeros(inside.shape, dtype=bool)
    for drains, _ in water_after(case, len(case.stages)).drains:
        drained |= share_in_zone(mesh, drains, in_ground(case, mesh.regions)) > 0
    draining = inside & state.elements.wet & (draining_columns(case)[mesh.regions] > 0)
    if draining.any() and not drained[draining].any():
        ledger.warn(
            f"{path}: its columns are far more permeable than the soil, but columns drain only as `drains`. "
            "Give the stage drains with the columns' pitch and diameter."
        )


ACTION = Action(
    begin,
    unbalances=True,
    advice="The ground does not bear the new soil: check its strength, and that light soil does not float.",
)
