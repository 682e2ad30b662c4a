"""Which elements hold water, and how that follows a water table which moves.

The table's way through a stage is divided at the rows of the mesh, so the result does not depend on where stages
end. Soil that the table is about to leave drains while the table crosses its row. Soil that it covers is saturated
once the table has reached its top.
"""

from dataclasses import dataclass

import numpy as np

from geoasia_py import units
from geoasia_py.analysis.ground.birth import LEVEL_ROUNDING, saturated, water_weight
from geoasia_py.analysis.ground.boundaries import permeabilities
from geoasia_py.analysis.ground.vacuum import suction_in_sand
from geoasia_py.analysis.state import State
from geoasia_py.arrays import Flags, Floats
from geoasia_py.case.actions import half_crest
from geoasia_py.case.contents import hosts, in_ground
from geoasia_py.case.model import Case
from geoasia_py.case.water import PERMEABLE, table_at, table_rises, water_after
from geoasia_py.mesh.shapes import GAUSS_SHAPE, gauss_volumes


@dataclass
class Crossing:
    """The table's way through the stage under way."""

    levels: list[float] | None = None  # where it starts, the rows that it passes, and where it ends
    reached: int = -1  # the last of them that the soil has been made to follow


def is_permeable(case: Case, state: State) -> Flags:
    """Whether each element is sand or gravel, by its k."""
    return permeabilities(case, state)[:, 1] >= (1 - 1e-9) * PERMEABLE * units.SECONDS_PER_DAY


def has_outlet(case: Case, state: State, name: str) -> bool:
    """Whether water can leave a fill other than by its crest: by a blanket, a slope or an open side."""
    fill, x = case.fills[name], state.mesh.points[:, 0]
    covers_all = fill.centre - half_crest(fill) <= x.min() and x.max() <= fill.centre + half_crest(fill)
    sides = [side for key, side in case.boundaries.items() if key not in ("top", "bottom")]
    open_side = any(side.water_by_layer.get(name, side.water) != "closed" for side in sides)
    return fill.drainage_blanket or open_side or not covers_all


def follows_table(case: Case, state: State) -> Flags:
    """The elements of permeable fills, which hold no water above the table.

    Two stay saturated: one without an outlet, and one whose blanket a `zero_pressure` top keeps dry as it sinks.
    """
    top, layers = case.boundaries.get("top"), len(case.ground.layers)
    highest = water_after(case, state.ledger.stage + state.ledger.begun).highest
    dug = any(stage.excavate for stage in case.stages[: state.ledger.stage + 1])
    drains = np.zeros(state.mesh.regions.shape, dtype=bool)
    for region, (name, fill) in enumerate(case.fills.items() if top and case.gravity else (), layers):
        assert top
        pumped = top.water == "zero_pressure" and fill.drainage_blanket and fill.base >= max(highest, 0.0)
        pumped = pumped and not dug  # a pit has no blanket
        if top.water != "closed" and not pumped and has_outlet(case, state, name):
            drains |= hosts(case)[state.mesh.regions] == region
    return drains & is_permeable(case, state)


def crossing_times(case: Case, state: State) -> Floats:
    """When the table is at each of the levels of `Crossing`. Empty if it stands still."""
    ledger = state.ledger
    start, end = (table_at(case, ledger.stage, share * ledger.begun) for share in (0.0, 1.0))
    if start == end:
        return np.empty(0)
    if (crossing := ledger.record(Crossing)).levels is None:
        crossing.levels = [start, *_rows_between(case, state, start, end), end]
    shares = (np.array(crossing.levels) - start) / (end - start)
    return np.append(
        ledger.stage_start + shares[:-1] * (ledger.stage_end - ledger.stage_start), ledger.stage_end
    )


def _rows_between(case: Case, state: State, start: float, end: float) -> list[float]:
    """The levels at which the table and its fringe pass the top of a row, in the order in which they do."""
    mesh = state.mesh
    edges = mesh.points[mesh.edges[in_ground(case, mesh.regions)], 1].mean(axis=2)
    tops, heights = edges.max(axis=1) - case.ground.capillary_rise, np.ptp(edges, axis=1)
    rows, last = [], np.inf
    for element in np.argsort(-tops):
        if (
            last - tops[element] > 0.25 * heights[element]
        ):  # a mesh without level rows has a top at every level
            rows.append(last := float(tops[element]))
    inside = [
        row for row in rows if min(start, end) + LEVEL_ROUNDING < row < max(start, end) - LEVEL_ROUNDING
    ]
    return sorted(inside, reverse=end < start)


def follow_table(case: Case, state: State, times: Floats) -> float | None:
    """If the table has reached its next level, change the soil to suit. Returns when it reaches the one after."""
    crossing = state.ledger.record(Crossing)
    reached = int(np.searchsorted(times, state.ledger.time + 1e-9 * (times[-1] - times[0]))) - 1
    if not crossing.reached < reached < times.size - 1:
        return None
    assert crossing.levels
    crossing.reached, (now, coming) = reached, crossing.levels[reached : reached + 2]
    switch(case, state, min(now, coming), to_wet=coming > now)
    return float(times[reached + 1])


def switch(case: Case, state: State, table: float, to_wet: bool) -> None:
    """Drain the soil above a level of the table, or saturate that below it."""
    mesh, elements = state.mesh, state.elements
    points = state.current if case.kinematics == "finite_deformation" else mesh.points
    # Ground that has heaved a little above an unchanged table is still saturated.
    below = saturated(case, mesh, np.minimum(points[:, 1], mesh.points[:, 1]), table)
    follows = in_ground(case, mesh.regions) | follows_table(case, state)
    set_wet(case, state, follows & (below == to_wet) & (elements.wet != to_wet), table, to_wet)


def set_wet(case: Case, state: State, changing: Flags, table: float, to_wet: bool) -> None:
    """Saturate some elements, or drain them. Each keeps its weight: only a saturated one counts its water's apart."""
    mesh, elements, ledger = state.mesh, state.elements, state.ledger
    points = state.current if case.kinematics == "finite_deformation" else mesh.points
    water = (
        water_weight(case) * gauss_volumes(points[mesh.cells], case.analysis == "axisymmetric") @ GAUSS_SHAPE
    )
    elements.weights = elements.weights + (-1 if to_wet else 1) * changing[:, None] * water
    state.close_water_account(changing)
    elements.wet = elements.wet ^ changing
    if to_wet:
        tables = table + table_rises(case, mesh.points[mesh.cells, 0].mean(axis=1))
        pressure = elements.pressure + water_weight(case) * (tables + case.ground.water_table)
    else:
        start, end = (suction_in_sand(case, state, ledger.stage + done) for done in (0, 1))
        pressure = -(start + ledger.stage_share(ledger.time) * (end - start))
    elements.pressure = np.where(changing, pressure, elements.pressure)
    elements.water_volume = np.where(changing, elements.volume, elements.water_volume)
    elements.outflow = elements.outflow * ~changing
