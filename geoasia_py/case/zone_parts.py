"""The regions that the zones of a case can make: one for each soil that a zone may meet."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.case.actions import outline
from geoasia_py.case.contents import Contents, refusal
from geoasia_py.case.strata import strata
from geoasia_py.case.zones import Zone, ZonePart, zone_outline
from geoasia_py.mesh.lines import Line, level_at

MAX_ZONES, MAX_PARTS = 200, 2000


def zones_of(case: Contents) -> Iterator[tuple[str, Zone]]:
    """Each zone with its key, in the order of the works."""
    for stage in case.stages:
        for index, zone in enumerate(stage.replace):
            yield f"stages.{stage.name}.replace.{zone.name or index}", zone


def zone_parts(case: Contents) -> tuple[ZonePart, ...]:
    """They follow the layers and the fills in the numbering of regions."""
    zones = list(zones_of(case))
    if len(zones) > MAX_ZONES:
        raise refusal(
            case,
            "stages",
            f"they replace {len(zones)} zones, over the limit of {MAX_ZONES}. Give columns a ratio",
        )
    names, parts = [layer.name for layer in case.ground.layers] + list(case.fills), list[ZonePart]()
    first, lines = len(names), strata(case) if zones and case.mesh.file is None else []
    for path, zone in zones:
        box = _box(zone)
        hosts = [host for host in range(first) if _may_meet(case, lines, host, box)]
        unders = [(host, host) for host in hosts]
        if zone.ratio < 1:
            unders += [
                (part.host, region)
                for region, part in enumerate(parts, first)
                if part.soil is None and part.host in hosts and _overlap(box, _box(part.zone))
            ]
        for host, under in unders if zone.ratio else ():
            name = plain = f"{zone.name or zone.material}{' columns' * (zone.ratio < 1)} in {names[under]}"
            numbers = count(2)
            while name in names:
                name = f"{plain} ({next(numbers)})"
            names.append(name)
            parts.append(ZonePart(name, path, zone, host, under if zone.ratio < 1 else None))
        if len(parts) > MAX_PARTS:
            raise refusal(
                case, path, f"the zones cut the layers into over {MAX_PARTS:,} parts. Give fewer of either"
            )
    return tuple(parts)


def _box(zone: Zone) -> Floats:
    corners = zone_outline(zone)
    return np.array([corners.min(axis=0), corners.max(axis=0)])


def _overlap(one: Floats, other: Floats) -> bool:
    return bool((one[0] < other[1]).all() and (other[0] < one[1]).all())


def _may_meet(case: Contents, lines: list[Line], region: int, box: Floats) -> bool:
    """By the boxes around the two. A fill may lie in a pit, and a mesh file's layer anywhere."""
    (left, _), (right, _) = box
    if region >= len(case.ground.layers):
        fill = list(case.fills.values())[region - len(case.ground.layers)]
        pits = [pit.level for stage in case.stages for pit in stage.excavate]
        lowest = min([_levels(lines[0], left, right).min(), *pits]) if lines else -np.inf
        corners = outline(fill)
        return _overlap(box, np.array([[corners[0][0], lowest], [corners[-1][0], np.inf]]))
    if not lines:
        return True
    top, base = (_levels(line, left, right) for line in lines[region : region + 2])
    return _overlap(box, np.array([[left, base.min()], [right, top.max()]]))


def _levels(line: Line, left: float, right: float) -> Floats:
    return np.append(
        line[(left <= line[:, 0]) & (line[:, 0] <= right), 1], level_at(line, np.array([left, right]))
    )
