"""The groundwater that a case prescribes, stage by stage, and the checks of it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geoasia_py import units
from geoasia_py.arrays import Floats
from geoasia_py.case.actions import Drains
from geoasia_py.case.contents import Contents
from geoasia_py.errors import suggest
from geoasia_py.mesh.lines import level_at
from geoasia_py.soil.interface import SoilModel

PERMEABLE = 1e-6  # m/s; from this k on, soil is a sand or a gravel, which drains under its own weight


class Water(NamedTuple):
    """What is in force once some stages have ended. Levels are y, in m."""

    table: float  # see also `table_rises`
    highest: float  # of the table so far
    heads: dict[str, float]  # of the hydrostatic sides that do not follow the table
    drains: list[tuple[Drains, float]]  # as installed, with their suction in kPa


def water_after(case: Contents, stages: int) -> Water:
    """The water once this many stages have ended."""
    tables = [0.0 - case.ground.water_table]
    heads = {side: boundary.head for side, boundary in case.boundaries.items() if boundary.head is not None}
    drains: dict[object, tuple[Drains, float]] = {}
    for stage in case.stages[:stages]:
        tables += [] if stage.water_table is None else [0.0 - stage.water_table]
        heads |= stage.heads
        for entry in stage.drains:
            name = entry.name or len(drains)
            drains[name] = drains[name][0] if name in drains else entry, entry.suction or 0.0
    return Water(tables[-1], max(tables), heads, list(drains.values()))


def is_sand(soil: SoilModel) -> bool:
    """Whether its k is that of a sand or a gravel."""
    return bool(soil.k and units.metres_per_day(soil.k) / units.SECONDS_PER_DAY >= (1 - 1e-9) * PERMEABLE)


def table_at(case: Contents, stage: int, share: float) -> float:
    """The level of the water table at a share of the way through a stage."""
    start, end = (water_after(case, stage + done).table for done in (0, 1))
    return end if share == 1 else start + share * (end - start)


def table_rises(case: Contents, x: Floats) -> Floats:
    """How far the phreatic line lies above the `table` of `Water` at each x. Without a line, not at all."""
    line = case.ground.phreatic_line
    return level_at(np.array(line), x) + case.ground.water_table if line else np.zeros(x.shape)


def has_plain_water(case: Contents) -> bool:
    """Whether hydrostatic pressure follows from `ground.water_table` and the monitors' depths alone."""
    raised = (
        case.ground.surface
        or case.ground.phreatic_line
        or any(monitor.depth < 0 for monitor in case.monitors)
    )
    return not (case.ground.capillary_rise or raised) and all(
        stage.water_table is None for stage in case.stages
    )


def water_problems(case: Contents) -> Iterator[tuple[str, str]]:
    """Each wrong key, and its problem."""
    open_sides = [
        side
        for side, boundary in case.boundaries.items()
        if "hydrostatic" in (boundary.water, *boundary.water_by_layer.values())
    ]
    heads = [
        (f"boundaries.{side}.head", side)
        for side, boundary in case.boundaries.items()
        if boundary.head is not None
    ]
    levels = {
        "ground.water_table": case.ground.water_table and not case.ground.phreatic_line,
        "ground.phreatic_line": bool(case.ground.phreatic_line),
        "ground.capillary_rise": case.ground.capillary_rise,
    }
    installed: list[str] = []
    for stage in case.stages:
        path = f"stages.{stage.name}"
        heads += [(f"{path}.heads.{side}", side) for side in stage.heads]
        levels[f"{path}.water_table"] = stage.water_table is not None
        if stage.water_table is not None and case.ground.phreatic_line:
            yield (
                f"{path}.water_table",
                "a phreatic_line does not move. Change the heads of the sides, or start from a level water_table",
            )
        for index, entry in enumerate(stage.drains):
            key = f"{path}.drains.{entry.name or index}"
            if entry.x is None and entry.name not in installed:
                yield (
                    key,
                    f"no drains of this name are in place. New ones need x, depth, pitch and diameter. {suggest(str(entry.name), installed)}",
                )
            elif entry.x is not None and entry.name in installed:
                yield (
                    key,
                    "drains of this name are in place. Give only name and suction to change them, or use another name",
                )
            elif entry.x is not None and entry.name:
                installed.append(entry.name)
    for path, side in heads:
        if side not in open_sides:
            yield (
                path,
                f'only a side with water = "hydrostatic" has a head. Give boundaries.{side} that, or correct the name',
            )
    yield from (
        (path, "it has no meaning without gravity. Remove it")
        for path, given in levels.items()
        if given and not case.gravity
    )
