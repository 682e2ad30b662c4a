"""The surface loads that stand after each stage."""

from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from geoasia_py import units
from geoasia_py.case.actions import Filling, Load
from geoasia_py.case.contents import Contents

if TYPE_CHECKING:
    from geoasia_py.tables.schedules import Schedule

EVERYWHERE = [-1e7, 1e7]  # the x of a load without edges


def standing_after(case: Contents, stages: int) -> dict[str, Load]:
    """The loads in place once this many stages have ended, each with all of its keys."""
    loads: dict[str, Load] = {}
    for stage in case.stages[:stages]:
        for load in stage.loads:
            before = loads.pop(load.name, load)
            if not load.remove:
                given = {"x": load.x or before.x or EVERYWHERE, "scale": load.scale}
                loads[load.name] = (before if load.pressure is None else load).model_copy(update=given)
    return loads


def shape_of(load: Load) -> list[float]:
    """The pressure at each x, before any history."""
    pressure = 1.0 if load.pressure is None else load.pressure
    return [
        load.scale * each
        for each in (pressure if isinstance(pressure, list) else [pressure] * len(load.x or []))
    ]


def loads_after(case: Contents, stages: int) -> list[tuple[list[float], list[float]]]:
    """x and `shape_of` for each load in place. No file is read."""
    return [(load.x or [], shape_of(load)) for load in standing_after(case, stages).values()]


@lru_cache(maxsize=64)
def _read(stamp: object, *arguments: object) -> "Schedule":
    from geoasia_py.tables.schedules import read_schedule  # few cases need the table reader

    return read_schedule(*arguments)  # type: ignore[arg-type]


def schedule_of(case: Contents, owner: Load | Filling) -> "Schedule":
    """The table that `history` names. It is read again only when it has changed."""
    path = Path(owner.history or "")
    stamp = hash(path.read_bytes()) if path.is_file() and path.stat().st_size < 1e7 else object()
    return _read(stamp, owner.history, case.start_date, owner.lift_time and units.days(owner.lift_time))


def pressures_of(load: Load, schedule: "Schedule") -> "Schedule":
    """A load's history as its pressure at each x."""
    shape = np.array(shape_of(load))
    if schedule.quantity != "scale":  # the table gives the highest pressure
        highest = np.abs(1.0 if load.pressure is None else load.pressure).max()
        shape = shape * (load.unit_weight or 1.0) / (highest or 1.0)
    return schedule._replace(quantity="pressure", values=schedule.values * shape)


def last_tabled_change(case: Contents, end: float) -> float:
    """The last day, up to `end`, on which a standing load's history changes it. 0 if there is none."""
    last = 0.0
    for load in standing_after(case, len(case.stages)).values():
        if load.history:
            days, values = (schedule := schedule_of(case, load)).days, schedule.values
            changes = np.diff(values, axis=0).any(axis=1) & (days[:-1] < end)
            last = max(last, float(days[1:][changes].max(initial=0.0)))
    return min(last, end)
