"""Warnings on the rows of a load's or a fill's history that the analysis does not take."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from geoasia_py.case.actions import Filling, Load
from geoasia_py.case.contents import Contents
from geoasia_py.case.loads import schedule_of
from geoasia_py.case.stages import latest_end
from geoasia_py.tables.row_numbers import rows_named
from geoasia_py.units import describe_time

if TYPE_CHECKING:
    from geoasia_py.tables.schedules import Schedule

_UNITS = {"pressure": " kPa", "height": " m", "thickness": " m"}


@dataclass
class _Follower:
    """A load or a fill with a history, and the positions of the stages in which it follows that."""

    key: str
    owner: Load | Filling
    stages: list[int] = field(default_factory=list)

    @property
    def file(self) -> str:
        return Path(self.owner.history or "").name


def skipped_rows(case: Contents) -> Iterator[str]:
    """What the reader of each table had to leave out."""
    for follower in _followers(case):
        for remark in schedule_of(case, follower.owner).remarks:
            yield f"{follower.key}: in {follower.file}, {remark}"


def untaken_rows(case: Contents, ends: Sequence[float] | None = None) -> Iterator[str]:
    """The rows at whose time no stage follows their table. `ends` are the days on which the stages ended.

    Before a run, each stage is taken to last as long as it may.
    """
    undecided = [index for index, stage in enumerate(case.stages) if stage.until and ends is None]
    latest = accumulate(case.stages, lambda day, stage: latest_end(stage, day, case.start_date), initial=0.0)
    days = list(latest) if ends is None else [0.0, *ends]
    for follower in _followers(case):
        if isinstance(follower.owner, Filling) and undecided and undecided[0] < follower.stages[-1]:
            continue  # only the run can tell when its stage begins
        schedule = schedule_of(case, follower.owner)
        stops = [0.0, *(days[index + 1] for index in follower.stages)]
        starts = [*(days[index] for index in follower.stages), math.inf]
        for stop, start in zip(stops, starts, strict=True):
            if rows := _rows_between(schedule, stop, start):
                problem = _explain(case, follower, schedule, stop, start)
                yield f"{follower.key}: no stage takes {rows_named(rows)} of {follower.file}. {problem}"


def _followers(case: Contents) -> list[_Follower]:
    found: list[_Follower] = []
    loads: dict[str, _Follower] = {}
    fills: dict[tuple[str, str], _Follower] = {}
    for index, stage in enumerate(case.stages):
        for load in (load for load in stage.loads if load.history):
            loads[load.name] = _Follower(f"stages.{stage.name}.loads.{load.name}.history", load)
            found.append(loads[load.name])
        for follower in loads.values():
            follower.stages.append(index)
        for load in stage.loads:
            if not load.history and (load.remove or load.pressure is not None):
                loads.pop(load.name, None)
        if (filling := stage.fill) and filling.history:
            if (pair := (filling.name, filling.history)) not in fills:
                fills[pair] = _Follower(f"stages.{stage.name}.fill.history", filling)
                found.append(fills[pair])
            fills[pair].stages.append(index)
    return found


def _rows_between(schedule: "Schedule", stop: float, start: float) -> list[int]:
    """The rows that come due between two days. None is missed if the table stands still all that time."""
    low, high = stop * (1 + 1e-9) + 1e-9, start * (1 - 1e-9)
    knots = schedule.values[(low < schedule.days) & (schedule.days < high)]
    if np.allclose(knots, schedule.at(stop), rtol=1e-9, atol=1e-12):
        return []
    return [row for row, day in schedule.due if low < day < high]


def _explain(case: Contents, follower: _Follower, schedule: "Schedule", stop: float, start: float) -> str:
    if start < math.inf:
        span = (
            f"from {describe_time(stop)} to {describe_time(start)}"
            if stop
            else f"before {describe_time(start)}"
        )
        return f"The table changes {span}, when no stage follows it. Give the history in those stages too."

    def size(day: float) -> str:
        return f"{max(schedule.at(day), key=abs):.4g}{_UNITS.get(schedule.quantity, '')}"

    last, end = case.stages[follower.stages[-1]], schedule.days[-1]
    remedy = f"Lengthen stage '{last.name}'"
    if isinstance(follower.owner, Filling):
        remedy += ", or give the next stage the same history"
    elif any(load.name == follower.owner.name and not load.history for load in last.loads):
        remedy = f"Stage '{last.name}' takes the load off or replaces it: do that later"
    elif last.until:
        remedy = f"Stage '{last.name}' may end early, by its condition: add a stage after it"
    return (
        f"The table is followed until {describe_time(stop)}, where it gives {size(stop)}. It goes on to "
        f"{size(end)} at {describe_time(end)}. {remedy}. If this is meant, remove the rows."
    )
