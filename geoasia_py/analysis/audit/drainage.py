"""Drainage that differs from what the keys of a case suggest."""

from collections.abc import Iterator
from copy import deepcopy

import numpy as np

from geoasia_py.analysis.audit.finding import Finding, describe_element, region_name
from geoasia_py.analysis.ground.initial import overburden
from geoasia_py.analysis.ground.saturation import is_permeable
from geoasia_py.analysis.ground.vacuum import suction_in_sand
from geoasia_py.analysis.model import Model
from geoasia_py.analysis.state import State
from geoasia_py.case.contents import in_ground, region_materials
from geoasia_py.case.model import Case
from geoasia_py.case.water import table_rises, water_after
from geoasia_py.units import WATER_UNIT_WEIGHT

_USUAL_CRUST, _THICK_CRUST = 1.0, 2.0  # m
_MOST_DRY_SHARE = 0.4
_NOTABLE_HEAD = 0.05  # m
_NOTABLE_PRESSURE = 0.01  # kPa


def dry_clay(case: Case, state: State) -> Iterator[Finding]:
    """Clay above the water table and its fringe drains freely, whatever its k or cv."""
    mesh, elements = state.mesh, state.elements
    ground, water = in_ground(case, mesh.regions), water_after(case, state.ledger.stage)
    free = np.array([material.free_draining for material in region_materials(case)])[mesh.regions]
    never_wet = (
        not elements.wet.any() and water.table == water.highest
    )  # the case's own warnings tell of that
    if never_wet or not (ground & ~free & ~elements.wet).any():
        return
    clay = ground & ~free & ~is_permeable(case, state)
    if not (dry := np.flatnonzero(clay & ~elements.wet)).size:
        return
    corners = mesh.points[mesh.cells[dry]]
    bases = np.column_stack([corners[..., 0].mean(axis=1), corners[..., 1].min(axis=1)])
    thickness = overburden(mesh, 1.0 * (clay & ~elements.wet), bases)
    share = elements.birth_volume[dry].sum() / elements.birth_volume[clay].sum()
    if (most := thickness.max()) > _USUAL_CRUST + 0.01 or share > _MOST_DRY_SHARE:
        worst, tables = int(thickness.argmax()), water.table + table_rises(case, corners[..., 0])
        rise = np.ceil(10 * (corners[..., 1] - tables).max() - 1e-6) / 10
        yield Finding(
            "dry_clay", "warning" if most > _THICK_CRUST + 0.01 or share > _MOST_DRY_SHARE else "note", most, "m", int(dry[worst]),
            f"Up to {most:.3g} m of clay, in '{region_name(case, state, dry[worst])}' at x = {bases[worst, 0]:.3g} m, lies above the water table "
            f"at level {tables[worst].mean():.3g} m. It drains freely and settles at once, in spite of its k or cv. To keep it saturated, give "
            f"ground.capillary_rise = {rise:g}, or a higher water table. If it does drain freely, make it a free_draining layer.",
        )  # fmt: skip


def dry_aquifer(case: Case, state: State) -> Iterator[Finding]:
    """A head below the whole of its side, or below the tips of its drains."""
    mesh, water = state.mesh, water_after(case, state.ledger.stage)
    fallen = []
    for side, head in water.heads.items():
        if (edges := mesh.on_side(side) & state.elements.wet[:, None]).any():
            levels = mesh.levels[mesh.edges].min(axis=2)
            lowest = int(np.where(edges, levels, np.inf).argmin())
            fallen.append((f"The head of side '{side}'", head, levels.flat[lowest], "the side", lowest // 4))
    for drains, _ in water.drains:
        if drains.head is not None and drains.x and drains.depth:
            tip = np.array([np.mean(drains.x), -drains.depth])
            nearest = int(np.linalg.norm(mesh.points[mesh.cells].mean(axis=1) - tip, axis=1).argmin())
            fallen.append(("The head of the drains", drains.head, -drains.depth, "their tips", nearest))
    for subject, head, level, what, element in fallen:
        if level - head > _NOTABLE_HEAD:
            yield Finding(
                "dry_aquifer", "note", level - head, "m", element,
                f"{subject} is at level {head:g} m, which is {level - head:.3g} m below {what}. The water has run dry there, so its "
                f"pressure is zero, and any head below {level:.3g} m has the same effect. For a vacuum, give drains a suction.",
            )  # fmt: skip


def rain(case: Case, state: State) -> Iterator[Finding]:
    """A saturated fill without a blanket has zero pressure at its crest, as if it rained all the time."""
    mesh, top = state.mesh, case.boundaries.get("top")
    for region, (name, fill) in enumerate(case.fills.items(), len(case.ground.layers)):
        if fill.drainage_blanket or not top or top.water == "closed":
            continue
        levels = np.where(
            (mesh.regions == region) & state.elements.wet, mesh.levels[mesh.cells].max(axis=1), -np.inf
        )
        if (height := levels.max() - max(water_after(case, state.ledger.stage).table, fill.base)) > 0.5:
            yield Finding(
                "rain", "remark" if top.water == "zero_pressure" else "note", WATER_UNIT_WEIGHT * height, "kPa", int(levels.argmax()),
                f"'{name}' has no drainage blanket, and stays saturated up to its crest at level {levels.max():.3g} m. Its water keeps up to "
                f"{WATER_UNIT_WEIGHT * height:.0f} kPa of pore pressure in the ground, which then settles less. If the fill can drain, remove "
                "drainage_blanket = false.",
            )  # fmt: skip


def older_rules(model: Model) -> Iterator[Finding]:
    """The works of a run that was stored in an older format keep its rules. This tells if today's would differ."""
    case, state = model.case, model.state
    if not any(state.ledger.older_stages.values()):
        return
    today = deepcopy(state)
    today.ledger.older_stages = {}
    old, new = Model(case, deepcopy(state), 1), Model(case, today, 1)
    pressed = np.abs(new.reactions - old.reactions).reshape(-1, 2).max(axis=1)[state.mesh.cells].max(axis=1)
    drawn = np.abs(new.flow.outflow - old.flow.outflow) / np.maximum(new.flow.conductance.total, 1e-300)
    sizes = np.maximum(pressed / np.abs(new.skeleton.trial.volume_gradient).max(axis=1), drawn)
    sizes += suction_in_sand(case, today, state.ledger.stage) - suction_in_sand(
        case, state, state.ledger.stage
    )
    if sizes.max() > _NOTABLE_PRESSURE:
        yield Finding(
            "older_rules", "warning", sizes.max(), "kPa", worst := int(sizes.argmax()),
            "This run goes on from one that an earlier release stored, so its earlier works keep that release's rules for water. "
            f"Today's rules would change the pressure, most of all at {describe_element(case, state, worst)}. "
            "Run it afresh to use them: the manual's page on upgrading says what differs.",
        )  # fmt: skip


def sunken_drains(model: Model) -> Iterator[Finding]:
    """Drains with no `head` follow their outlet, where results of format 1 kept them at the water table."""
    case, state = model.case, model.state
    water, drainage = water_after(case, state.ledger.stage), model.flow.drainage
    if not (case.gravity and water.drains) or any(
        each.head is not None or each.suction for each, _ in water.drains
    ):
        return
    if (
        state.ledger.stages_before(2)
        or case.ground.phreatic_line
        or water.heads
        or any(stage.water_table is not None for stage in case.stages)
    ):
        return
    below = -drainage.drain_pressure * (drainage.drains > 0) / WATER_UNIT_WEIGHT
    if below.max() > _NOTABLE_HEAD:
        yield Finding(
            "sunken_drains", "note", below.max(), "m", int(below.argmax()),
            f"The drains have the head of their outlet, which lies {below.max():.2g} m below the water table. For drains that stay at the "
            f"water table's head, as they did in results of format 1, give them head = {water.table:g}. They then settle the ground less.",
        )  # fmt: skip
