"""Water that presses upward with more than the weight above it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from geoasia_py.analysis.audit.finding import Finding, region_name, stage_name
from geoasia_py.analysis.ground.boundaries import permeabilities
from geoasia_py.analysis.ground.first_water import steady_seepage
from geoasia_py.analysis.ground.initial import overburden
from geoasia_py.analysis.ground.surface_loads import pressure_at, profiles_after, side_pressures
from geoasia_py.analysis.ground.water import waterways
from geoasia_py.analysis.state import State
from geoasia_py.arrays import Flags, Floats
from geoasia_py.case.model import Case
from geoasia_py.case.water import table_rises, water_after
from geoasia_py.fem.layout import HYDROSTATIC, NEIGHBOUR, SEEPAGE
from geoasia_py.units import WATER_UNIT_WEIGHT

_AQUIFER = 100.0  # soil that is this many times as permeable as that above it keeps its head
_ROUNDING = 0.1  # kPa
_HELD_BY_THE_REST = 5.0  # kPa; the thin toe of a light fill may lack this much weight


def _unit_weights(state: State) -> Floats:
    elements = state.elements
    return elements.weights.sum(axis=1) / elements.volume + WATER_UNIT_WEIGHT * elements.wet


def _undersides(state: State) -> Flags:
    start, end = np.moveaxis(state.mesh.points[state.mesh.edges, 0], 2, 0)
    return end - start > 1e-9


def _under_table(case: Case, state: State, points: Floats) -> Floats:
    """How far each node lies below the water table."""
    return (
        water_after(case, state.ledger.stage).table
        + table_rises(case, state.mesh.points[:, 0])
        - points[:, 1]
    )


def _weight_above(case: Case, state: State, points: Floats, edges: Flags) -> Floats:
    """The total vertical stress at the middles of some edges: soil, loads and standing water."""
    mesh, stages = state.mesh, state.ledger.stage
    middles, x = points[mesh.edges[edges]].mean(axis=1), mesh.points[mesh.edges[edges], 0].mean(axis=1)
    on_top = side_pressures(case, mesh, stages).ravel()
    ponds = waterways(case, state).drainage.ponds
    depths = _under_table(case, state, points)[mesh.edges.reshape(-1, 2)[ponds]].mean(axis=1)
    on_top[ponds] += WATER_UNIT_WEIGHT * np.maximum(depths, 0.0)
    right, left = mesh.points[mesh.edges.reshape(-1, 2), 0].T
    surface = np.flatnonzero(mesh.on_side("top").ravel() & (right - left > 1e-9))
    surface = surface[np.argsort(left[surface])]
    above = surface[np.searchsorted(left[surface], x, side="right") - 1]
    loads = case.ground.surcharge + pressure_at(profiles_after(case, stages), x)
    return overburden(replace(mesh, points=points), _unit_weights(state), middles) + on_top[above] + loads


def floating(case: Case, state: State) -> Iterator[Finding]:
    """Soil or foam that is lighter than water, and that what lies on it does not hold down."""
    mesh, light = state.mesh, _unit_weights(state) < WATER_UNIT_WEIGHT * case.gravity
    if not light.any() or state.holds:
        return
    points = state.current if case.kinematics == "finite_deformation" else mesh.points
    base = light[:, None] & _undersides(state) & ((mesh.twins < 0) | ~light[mesh.twins // 4])
    ends, elements = points[mesh.edges[base]], np.nonzero(base)[0]
    water = WATER_UNIT_WEIGHT * _under_table(case, state, points)[mesh.edges[base]].mean(axis=1)
    if water.max(initial=0.0) <= _ROUNDING:
        return
    weight = _weight_above(case, state, points, base)
    lift = np.maximum(water, 0.0) - weight
    for region in np.unique(mesh.regions[elements]):
        own = np.flatnonzero(mesh.regions[elements] == region)
        worst = own[lift[own].argmax()]
        if (
            np.average(lift[own], weights=np.ptp(ends[own, :, 0], axis=1)) > _ROUNDING
            or lift[worst] > _HELD_BY_THE_REST
        ):
            yield Finding(
                "floating", "warning", lift[worst], "kPa", element := int(elements[worst]),
                f"'{region_name(case, state, element)}' floats in stage '{stage_name(case, state.ledger)}': at x = {ends[worst, :, 0].mean():.3g} m, "
                f"{water[worst]:.2g} kPa of buoyancy acts against {weight[worst]:.2g} kPa of weight. The analysis holds it to the "
                "ground. Cover it with more weight, or raise it above the water.",
            )  # fmt: skip


def _aquifer_pressures(case: Case, state: State) -> Floats:
    """(elements, 4) the steady pressure under saturated soil where it lies on an aquifer or an open base; else 0."""
    mesh, wet, drainage = state.mesh, state.elements.wet, waterways(case, state).drainage
    heads = np.where(np.isin(drainage.kinds, (HYDROSTATIC, SEEPAGE)), drainage.outside[..., 0], -np.inf)
    k, below = permeabilities(case, state)[:, 1], mesh.twins // 4
    if (on_aquifer := (drainage.kinds == NEIGHBOUR) & (k[below] >= _AQUIFER * k[:, None])).any():
        heads = np.where(on_aquifer, steady_seepage(case, state).mean(axis=1)[below], heads)
    levels = mesh.points[mesh.edges, 1].mean(axis=2) + case.ground.water_table
    return np.maximum(heads - WATER_UNIT_WEIGHT * levels, 0.0) * (wet[:, None] & _undersides(state))


def uplift(case: Case, state: State) -> Iterator[Finding]:
    """Ground over an aquifer, once a stage has taken weight away or raised a head. First ground that floats is refused."""
    stage = case.stages[state.ledger.stage - 1] if state.ledger.stage else None
    if not stage or state.holds or "floating" in state.ledger.findings:
        return
    unloads = stage.excavate or stage.remove or (stage.loads and water_after(case, state.ledger.stage).heads)
    if not (unloads or stage.heads or stage.water_table is not None):
        return
    pressures = _aquifer_pressures(case, state)
    if not (edges := pressures > 0).any():
        return
    water, weight = pressures[edges], _weight_above(case, state, state.mesh.points, edges)
    if (lift := water - weight).max() > _ROUNDING:
        worst = int(lift.argmax())
        x, y = state.mesh.points[state.mesh.edges[edges][worst]].mean(axis=0)
        yield Finding(
            "uplift", "warning", lift[worst], "kPa", element := int(np.nonzero(edges)[0][worst]),
            f"There is uplift after stage '{stage.name}': at x = {x:.3g} m and level {y:.3g} m, water presses up on "
            f"'{region_name(case, state, element)}' with {water[worst]:.0f} kPa, and only {weight[worst]:.0f} kPa lies above it. The ground "
            f"would heave and burst. Lower the head beneath it by {lift[worst] / WATER_UNIT_WEIGHT:.2g} m or more, or keep more weight on it.",
        )  # fmt: skip
