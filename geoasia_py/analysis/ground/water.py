"""The paths of the pore water through a stage, and the water that lies beyond them."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from geoasia_py.analysis.ground.birth import LEVEL_ROUNDING, water_weight
from geoasia_py.analysis.ground.boundaries import permeabilities
from geoasia_py.analysis.ground.drains import end_edges, uptake
from geoasia_py.analysis.ground.saturation import Crossing
from geoasia_py.analysis.ground.structures.layout import watertight_edges
from geoasia_py.analysis.ground.vacuum import membranes, suction_in_sand, suction_on_edges
from geoasia_py.analysis.state import Ledger, State
from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.case.contents import hosts, in_ground, region_materials, regions_of
from geoasia_py.case.model import Case
from geoasia_py.case.strata import surface_of
from geoasia_py.case.water import Water, table_rises, water_after
from geoasia_py.fem.layout import CLOSED, HYDROSTATIC, NEIGHBOUR, SEEPAGE, ZERO_PRESSURE, Drainage, Outlets
from geoasia_py.units import WATER_UNIT_WEIGHT

_NO_LIMIT = 1e9  # kPa
_KINDS = {"closed": CLOSED, "zero_pressure": ZERO_PRESSURE, "hydrostatic": HYDROSTATIC}


@dataclass
class NewLift:
    """The last lift of the stage under way."""

    first_number: int = 0  # of its elements
    times: list[float] = field(default_factory=list)
    shares: list[float] = field(default_factory=list)  # of its weight that is in place at each time


class Waterways(NamedTuple):
    """The drainage of a stage. Each list holds a value at the stage's start and one at its end."""

    drainage: Drainage
    outlets: Outlets
    tables: list[float]
    outside: list[Floats]  # for `drainage`
    at_outlets: list[Floats]  # for `outlets`
    standing: list[Floats]  # on each pond: the pressure of the water above the level at which it was made
    in_sand: list[Floats]  # the pressure of the elements that drain freely; empty unless they have a vacuum
    held_back: Floats  # see `_held_back`
    change: float  # kPa; the most that any of the water changes by through the stage

    def follow(self, ledger: Ledger, time: float) -> None:
        """Give `drainage` and `outlets` the water beyond them at a time."""
        share = ledger.stage_share(time)
        for found, (start, end) in ((self.drainage, self.outside), (self.outlets, self.at_outlets)):
            found.outside[:] = start + share * (end - start)
        if self.held_back.size:
            lift = ledger.record(NewLift)
            self.drainage.outside[..., 1] -= (1 - np.interp(time, lift.times, lift.shares)) * self.held_back


def waterways(case: Case, state: State) -> Waterways:
    """They follow whatever surface is exposed."""
    mesh, elements, materials, ledger = state.mesh, state.elements, region_materials(case), state.ledger
    counts = ledger.stage, ledger.stage + ledger.begun
    start, end = _at_both_ends(case, state.ledger)
    beds = mesh.levels[mesh.edges].mean(axis=2)
    brims = np.maximum(
        beds, elements.surface_level[:, None]
    )  # a pit is kept dry until the water is over these
    rises = _rises(case, state)
    beds, brims = beds - rises, brims - rises
    flooded = mesh.on_side("top") & (brims < end.highest - LEVEL_ROUNDING) & case.gravity
    kinds = _edge_kinds(case, state, end, flooded)
    open_to_table = np.isin(kinds, (HYDROSTATIC, SEEPAGE)) | ~elements.wet[:, None] | flooded
    ponds = np.flatnonzero(mesh.on_side("top") & open_to_table & case.gravity)
    permeability = permeabilities(case, state) * elements.wet[:, None]
    uptakes = [
        uptake(mesh, each, _in_ground(case, state), permeability[:, 0], surface_of(case)) * elements.wet
        for each, _ in end.drains
    ]
    per_void_ratio = np.array([np.log(10) / material.Ck if material.Ck else 0.0 for material in materials])
    outside = [_outside(case, state, kinds, water) for water in (start, end)]
    kinds = np.where(_runs_dry(case, state, kinds, start, end), SEEPAGE, kinds)
    kinds[watertight_edges(case, state)] = CLOSED
    suctions = [suction_on_edges(case, state, count) for count in counts]
    outlets = [
        _outlets(case, state, kinds, uptakes, *each)
        for each in zip((start, end), outside, suctions, strict=True)
    ]
    outside = [beyond - suction[..., None] for beyond, suction in zip(outside, suctions, strict=True)]
    in_sand = [-suction_in_sand(case, state, count) for count in counts]
    at_outlets = [each.outside for each in outlets]
    drainage = Drainage(
        kinds=kinds,
        twins=mesh.twins,
        permeability=permeability,
        exponential=per_void_ratio[mesh.regions] * elements.birth_v,
        power=np.array([material.k_exponent or 0.0 for material in materials])[mesh.regions],
        birth_volume=elements.birth_volume,
        drains=sum(uptakes, np.zeros(len(kinds))),
        drain_pressure=np.zeros(len(kinds)),
        outside=outside[0].copy(),
        ponds=ponds,
        two_point=case.solver.flux == "two_point",
    )
    return Waterways(
        drainage,
        outlets[0]._replace(outside=outlets[0].outside.copy()),
        [start.table, end.table],
        outside,
        at_outlets,
        [water_weight(case) * np.maximum(water.table - beds.flat[ponds], 0.0) for water in (start, end)],
        in_sand if np.any(in_sand) else [],
        _held_back(case, state, kinds),
        max(np.abs(last - first).max(initial=0.0) for first, last in (outside, at_outlets)),
    )


def _at_both_ends(case: Case, ledger: Ledger) -> tuple[Water, Water]:
    """The water at the start and the end of the stage."""
    start, end = (water_after(case, ledger.stage + begun) for begun in (0, ledger.begun))
    start = start._replace(drains=start.drains + [(each, 0.0) for each, _ in end.drains[len(start.drains) :]])
    if levels := (crossing := ledger.record(Crossing)).levels:  # a flood arrives when the table does
        end = end._replace(highest=max(start.highest, levels[crossing.reached + 1]))
    return start, end


def _in_ground(case: Case, state: State) -> Flags:
    return in_ground(case, state.mesh.regions)


def _rises(case: Case, state: State) -> Floats:
    """(elements, 4) `table_rises` at the middle of each edge."""
    return table_rises(case, state.mesh.points[:, 0])[state.mesh.edges].mean(axis=2)


def _blanket_kinds(case: Case, state: State, water: Water) -> Indices:
    """(elements, 4) how a sand mat on each edge would drain. One in a pit or under water is not pumped."""
    top, mesh = case.boundaries.get("top"), state.mesh
    above_water = mesh.levels[mesh.edges].min(axis=2) - _rises(case, state) > water.highest - 0.01
    return np.where(above_water & bool(top and top.water == "zero_pressure"), ZERO_PRESSURE, SEEPAGE)


def _blankets(case: Case, state: State) -> Flags:
    """(elements, 4) the edges of saturated fill that lie on a sand mat. None is laid on a pit's floor or walls."""
    mesh, elements, layers = state.mesh, state.elements, len(case.ground.layers)
    blanketed = np.array([False] * layers + [fill.drainage_blanket for fill in case.fills.values()])
    ground, host = mesh.twins // 4, hosts(case)[mesh.regions]
    under = (blanketed[host] & elements.wet)[:, None] & (mesh.twins >= 0) & _in_ground(case, state)[ground]
    if not any(stage.excavate for stage in case.stages):
        return under
    (left, low), (right, high) = mesh.points[mesh.edges].transpose(2, 3, 0, 1)
    corners = mesh.points[mesh.cells]
    across = corners[..., 0].mean(axis=1)[ground] - left  # `surface_level` is over the element's centre
    level = low + (high - low) * across / np.maximum(right - left, 1e-9)
    tolerance = 0.25 * np.ptp(corners[..., 1], axis=1)[ground]
    on_surface = (right - left > 1e-9) & (level > elements.surface_level[ground] - tolerance)
    older = [stage.fill.name for stage in case.stages[: state.ledger.stages_before(3)] if stage.fill]
    return under & (on_surface | np.isin(list(regions_of(case)), older)[host, None])


def head_rises_with_lift(case: Case, state: State) -> bool:
    """Whether the head under the last lift rises with its crest. Over a dry blanket, water falls and has no pressure."""
    mesh = state.mesh
    own = (state.elements.wet & (hosts(case)[mesh.regions] == mesh.regions[-1]))[:, None]
    mats = _blankets(case, state) & own
    if (own & (mesh.twins >= 0) & _in_ground(case, state)[mesh.twins // 4] & ~mats).any():
        return True  # where it has no blanket, as in a pit
    levels = (mesh.levels[mesh.edges].min(axis=2) - _rises(case, state))[mats]
    return not (mats.any() and levels.min() > _at_both_ends(case, state.ledger)[1].highest - 0.01)


def _held_back(case: Case, state: State, kinds: Indices) -> Floats:
    """(elements, 4) how much lower the pressure on a new lift's surface is while it has no weight; or nothing.

    The head under a saturated lift rises with its crest. If it rose before the weight came on, it would lift the fill.
    """
    mesh, lift = state.mesh, state.ledger.record(NewLift)
    new = (mesh.numbers >= lift.first_number) & state.elements.wet
    if not (lift.times and new.any() and head_rises_with_lift(case, state)):
        return np.empty(0)
    levels = mesh.points[mesh.edges, 1].mean(axis=2)
    drained = new[:, None] & mesh.exposed & (kinds > NEIGHBOUR)
    return water_weight(case) * drained * np.maximum(levels - levels[:, :1], 0.0)


def _runs_dry(case: Case, state: State, kinds: Indices, start: Water, end: Water) -> Flags:
    """(elements, 4) the edges that their side's own head falls below in this stage. They then have no pressure."""
    stages, dry = case.stages[state.ledger.stages_before(3) :], np.zeros(kinds.shape, dtype=bool)
    lowest = state.mesh.levels[state.mesh.edges].min(axis=2)
    for side, head in end.heads.items() if case.gravity else ():
        if len(stages) == len(case.stages) or any(side in stage.heads for stage in stages):
            above = lowest > min(head, start.heads.get(side, start.table))
            dry |= state.mesh.on_side(side) & (kinds == HYDROSTATIC) & above
    return dry


def _edge_kinds(case: Case, state: State, water: Water, flooded: Flags) -> Indices:
    mesh, wet = state.mesh, state.elements.wet
    kinds = np.where(mesh.twins < 0, CLOSED, np.where(wet[mesh.twins // 4], NEIGHBOUR, SEEPAGE))
    for side, boundary in case.boundaries.items():
        by_region = [_KINDS[boundary.water_by_layer.get(name, boundary.water)] for name in regions_of(case)]
        edges = mesh.on_side(side)
        kinds[edges] = np.array(by_region)[hosts(case)][mesh.regions[np.nonzero(edges)[0]]]
    kinds[flooded & (kinds == ZERO_PRESSURE)] = SEEPAGE
    if (top := case.boundaries.get("top")) and top.water != "closed":
        # A membrane lies on a mat too, and keeps the water of a fill out of the vacuum.
        under = _blankets(case, state) | (
            membranes(case, state, state.ledger.stage + state.ledger.begun) & (kinds == NEIGHBOUR)
        )
        kinds[under] = kinds.flat[mesh.twins[under]] = _blanket_kinds(case, state, water)[under]
    # The water table's head would be a suction on a fill above it.
    kinds[(kinds == HYDROSTATIC) & ~_in_ground(case, state)[:, None]] = SEEPAGE
    kinds[state.elements.opened] = HYDROSTATIC
    kinds[~wet] = CLOSED
    return kinds


def _head(case: Case, level: Any) -> Any:
    """The pressure unknown of still water that stands at a level."""
    return WATER_UNIT_WEIGHT * (level + case.ground.water_table)


def _outside(case: Case, state: State, kinds: Indices, water: Water) -> Floats:
    """(elements, 4, 2) the head and the pressure beyond each edge. The ground's own keep their capillary suction."""
    mesh, outside = state.mesh, np.zeros((*kinds.shape, 2))
    tables = water.table + _rises(case, state)
    outside[..., 0] = _head(case, tables)
    free = kinds == SEEPAGE
    for side, level in water.heads.items():
        outside[own := mesh.on_side(side) & (kinds == HYDROSTATIC), 0] = _head(case, level)
        free |= own
    rise = case.ground.capillary_rise * _in_ground(case, state)[:, None]
    height = np.clip(mesh.levels[mesh.edges].mean(axis=2) - tables, 0.0, rise)
    outside[..., 1] = 0.0 - water_weight(case) * np.where(free, rise, height)
    return outside


def _outlets(
    case: Case,
    state: State,
    kinds: Indices,
    uptakes: list[Floats],
    water: Water,
    outside: Floats,
    sealed: Floats,
) -> Outlets:
    """A drain has the head of the water on top of the saturated ground, unless it is given its own.

    Open at both ends, its head changes linearly from that to the head at its tip.
    """
    mesh, none = state.mesh, np.empty(0, dtype=np.int64)
    parts = [Outlets(none, np.empty(0), none, none, np.empty((0, 3)))]
    if not uptakes:
        return parts[0]
    soil, outside, total = (
        state.elements.wet & _in_ground(case, state),
        outside.reshape(-1, 2),
        np.sum(uptakes, axis=0),
    )
    levels, blanket = mesh.levels[mesh.edges].mean(axis=2).ravel(), _blanket_kinds(case, state, water)
    top_kinds = np.where(kinds == NEIGHBOUR, blanket, np.where(kinds == CLOSED, HYDROSTATIC, kinds)).ravel()
    tops, bases = end_edges(mesh, soil, upward=True), end_edges(mesh, soil, upward=False)
    at_table, never_empty = (len(water_after(case, state.ledger.stages_before(v)).drains) for v in (2, 3))
    for index, ((drains, suction), own) in enumerate(zip(water.drains, uptakes, strict=True)):
        least = (
            -_NO_LIMIT
            if index < never_empty or not case.gravity
            else -water_weight(case) * case.ground.capillary_rise
        )
        ends = np.column_stack([outside, np.full(len(outside), least)])
        elements, tip = np.flatnonzero(own), -(drains.depth or 0.0)
        top, base, share = tops[elements], bases[elements], own[elements] / total[elements]
        kind, beyond = top_kinds[top], ends[top]
        if drains.head is not None or index < at_table:
            kind[:], beyond[:, 0] = (
                HYDROSTATIC,
                _head(case, water.table if drains.head is None else drains.head),
            )
        if drains.outlet == "both":
            below_top = levels[top] - mesh.levels[mesh.cells[elements]].mean(axis=1)
            lower = (below_top / np.maximum(levels[top] - np.maximum(tip, levels[base]), 1e-9)).clip(0, 1)
            on_base = (kinds.flat[base] > NEIGHBOUR) & (tip <= levels[base] + LEVEL_ROUNDING)
            at_tip = ends[base] - (on_base * sealed.flat[base])[:, None]
            at_tip[~on_base, 0] = _head(case, water.table + _rises(case, state).flat[base[~on_base]])
            parts.append(
                Outlets(
                    elements, share * lower, base, np.where(on_base, kinds.flat[base], HYDROSTATIC), at_tip
                )
            )
            share = share * (1 - lower)
        parts.append(Outlets(elements, share, top, kind, beyond - suction))
    columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
    order = np.argsort(columns[0], kind="stable")
    return Outlets(*(column[order] for column in columns))
