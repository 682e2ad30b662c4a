"""Where along the ground the stages do something."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.case.actions import Displacement, Drains, Excavation, SidePressure, pit_outline
from geoasia_py.case.contents import Contents
from geoasia_py.case.loads import EVERYWHERE, loads_after
from geoasia_py.case.strata import is_uniform, outline_above_ground, surface_of
from geoasia_py.case.structures import installed
from geoasia_py.case.zones import Zone, zone_outline
from geoasia_py.mesh.lines import level_at
from geoasia_py.mesh.paths import distances_along
from geoasia_py.mesh.verticals import segments_of
from geoasia_py.soil.states import su_is_cohesion

_COLUMNS_IN_FOOTING = 48
_COLUMNS_IN_ZONE, _COLUMNS_IN_PIT, _COLUMNS_IN_STRUCTURE = 6, 16, 12
_SAME = 1e-6  # m or kPa


class Work(NamedTuple):
    """A fill, load, drained zone, pit, structure or prescribed movement."""

    x: tuple[float, ...]  # its corners, from left to right
    values: tuple[float, ...]  # the level or the pressure at each
    column: float | None = None  # the widest column at its corners, m; by default a share of its width

    def mirrors(self, other: "Work", axis: float) -> bool:
        """Whether it is the other's image."""
        if (
            self.x[0] == self.x[-1] or other.x[0] == other.x[-1]
        ):  # an upright wall; one on the axis has no half
            misses = [
                *(np.add.outer(self.x, other.x) - 2 * axis).flat,
                *np.subtract(self.values, other.values),
            ]
            return bool(np.abs(misses).max() < 10 * _SAME < abs(self.x[0] - axis))
        x = np.concatenate([self.x, 2 * axis - np.array(other.x)])
        x = np.concatenate([x - 10 * _SAME, x + 10 * _SAME])
        own = np.interp(x, self.x, self.values, left=np.nan, right=np.nan)
        image = np.interp(2 * axis - x, other.x, other.values, left=np.nan, right=np.nan)
        return bool(np.allclose(own, image, rtol=1e-6, atol=_SAME, equal_nan=True))

    @property
    def centre(self) -> float:
        """The middle of its highest part."""
        size = np.abs(self.values)
        top = np.array(self.x)[size >= size.max() - _SAME]
        return float(top[0] + top[-1]) / 2


def _through(corners: Floats, column: float | None = None) -> Work:
    return Work(tuple(corners[:, 0].tolist()), tuple(corners[:, 1].tolist()), column)


def works_of(case: Contents) -> list[list[Work]]:
    """In groups that act together and alike, so that two of a group may be each other's image. Fills come first."""
    raised = [stage.fill.name for stage in case.stages if stage.fill]
    raised += [stage.overlay.fill for stage in case.stages if stage.overlay]
    fills = [
        [_through(outline_above_ground(case, fill) - [0, fill.base])]
        for name, fill in case.fills.items()
        if name in raised
    ]
    return [group for group in (*fills, *_loads(case), *_zones(case), *_structures(case)) if group]


def _loads(case: Contents) -> Iterator[list[Work]]:
    """The loads in place after each stage."""
    for count in (count for count, stage in enumerate(case.stages, 1) if stage.loads):
        yield [
            Work(tuple(x), tuple(pressure))
            for x, pressure in loads_after(case, count)
            if x != EVERYWHERE and len(x) == len(pressure)
        ]


def _zones(case: Contents) -> Iterator[list[Work]]:
    for stage in case.stages:
        alike: dict[str, list[Work]] = {}
        zones: list[Excavation | Drains | Displacement | SidePressure] = [
            *stage.excavate,
            *stage.drains,
            *stage.displacements,
            *stage.pressures,
        ]
        for zone in zones:
            if zone.x:
                # A named zone can be changed alone later, and a movement in x has a direction.
                kind = repr(zone.model_dump(exclude={"x"}))
                values = (1.0, 2.0 if np.any(getattr(zone, "ux", None)) else 1.0)
                work = _pit(case, zone) if isinstance(zone, Excavation) else None
                alike.setdefault(kind, []).append(
                    work or Work(tuple(zone.x), values, _at_a_footing(case, zone))
                )
        for replaced in stage.replace:
            alike.setdefault(repr(replaced.model_dump(exclude={"name", "x", "polygon"})), []).extend(
                _replaced(replaced)
            )
        yield from alike.values()


def _at_a_footing(case: Contents, zone: Excavation | Drains | Displacement | SidePressure) -> float | None:
    """A rigid footing on a measured strength is pushed for its bearing capacity, to which the column at its edge adds."""
    given = [(case.materials.get(layer.material), layer) for layer in case.ground.layers]
    measured = any(material and su_is_cohesion(material, layer) for material, layer in given)
    return (
        float(np.ptp(zone.x)) / _COLUMNS_IN_FOOTING
        if zone.x and measured and isinstance(zone, Displacement)
        else None
    )


def _structures(case: Contents) -> Iterator[list[Work]]:
    """The straight parts of each. Only a geogrid or a wall that is its own image can be halved."""
    for structure in installed(case.structures, case.stages).values():
        line = np.array(structure.line or np.empty((0, 2)), dtype=float)
        if structure.type == "tie":
            yield [Work(tuple(sorted(line[:, 0].tolist())), (1.0, 2.0), math.inf)] * bool(line.size)
        elif line.size:
            line[:, 1] += 1 - line[:, 1].min()
            column = float(distances_along(line)[-1]) / _COLUMNS_IN_STRUCTURE
            yield [_through(np.array(sorted(ends)), column) for ends in pairwise(line.tolist())]


def _replaced(zone: Zone) -> list[Work]:
    """A box, or each edge of a polygon that is not vertical."""
    corners = zone_outline(zone)
    column = float(np.ptp(corners[:, 0])) / _COLUMNS_IN_ZONE
    if zone.x:
        return [Work(tuple(zone.x), (1.0, 1.0), column)]
    return [_through(part, column) for part in segments_of([corners])]


def _pit(case: Contents, pit: Excavation) -> Work | None:
    """From rim to rim, if its sides slope."""
    rim = float(level_at(surface_of(case), np.array(pit.x)).max())
    if not np.any(pit.slope) or rim <= pit.level:
        return None
    x, depths = zip(*[(x, rim - level) for x, level in pit_outline(pit, rim)], strict=True)
    return Work(x, depths, (x[-1] - x[0]) / _COLUMNS_IN_PIT)


def axis_of(case: Contents, groups: list[list[Work]]) -> float | None:
    """The x about which everything is symmetric, if there is one."""
    if case.analysis == "axisymmetric":
        return 0.0
    # A table alone may give a load any shape.
    tabled = any(
        load.history and load.x and load.pressure is None for stage in case.stages for load in stage.loads
    )
    if tabled or not is_uniform(case) or any(stage.earthquake or stage.pressures for stage in case.stages):
        return None
    ends = [x for group in groups for work in group for x in work.x]
    axis = round((min(ends) + max(ends)) / 2, 9) + 0.0
    whole = all(any(work.mirrors(other, axis) for other in group) for group in groups for work in group)
    return axis if whole else None


def looks_halved(case: Contents) -> bool:
    """Whether a load or a zone is cut off at x = 0, as if only its right half had been typed."""
    return any(
        any(work.x[0] == 0 and work.values[0] != 0 for work in group)
        and min(work.x[0] for work in group) == 0
        for group in (*_loads(case), *_zones(case), *_structures(case))
    )
