"""What the plotting functions accept: runs, cases, snapshots, times and points."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any, NamedTuple

from geoasia_py.case.consistency import INITIAL_STAGE
from geoasia_py.case.contents import region_materials
from geoasia_py.case.model import Case
from geoasia_py.errors import InputError
from geoasia_py.results.comparison import Run, compare
from geoasia_py.results.quantities import Readings, choose, field_of
from geoasia_py.results.results import Results, open_results, stored_fields
from geoasia_py.results.snapshot import Snapshot, fields_of
from geoasia_py.results.times import When
from geoasia_py.soil.interface import Field
from geoasia_py.soil.states import own_fields

Runs = Run | Iterable[Run] | Mapping[str, Run]
DASHES = ("-", "--", "-.", ":")


def runs_of(source: Any) -> dict[str, Results]:
    """Results by name. A run alone has an empty name."""
    if isinstance(source, str | PathLike):
        return {"": open_results(source)}
    if isinstance(source, Results):
        return {"": source}
    if isinstance(source, Case | Snapshot) or not isinstance(source, Iterable):
        raise InputError(
            f"This figure needs results, not a {type(source).__name__}. Give what `run` returns."
        )
    if isinstance(source, Mapping) and len(source) == 1:
        return {str(name): runs_of(run)[""] for name, run in source.items()}
    source = source if isinstance(source, Mapping) else list(source)
    return runs_of(source[0]) if len(source) == 1 else dict(compare(source))


def several(given: Any) -> list[Any]:
    """One thing or many, as a list."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def snapshot_of(source: Any, time: When | Snapshot | None) -> Snapshot:
    """The fields at a time or at the end of a stage; by default, the last. A case has only its initial ground."""
    if isinstance(time, Snapshot):
        return time
    if isinstance(source, Snapshot | Case):
        if time is not None:
            raise InputError(
                f"A {type(source).__name__} has only one time. Leave `time` out, or give results."
            )
        if isinstance(source, Snapshot):
            return source
        from geoasia_py.analysis.runner import check

        return check(source)
    results, *others = runs_of(source).values()
    if others:
        raise InputError("This figure shows one run. Draw each on its own axes.")
    if time is None:
        return stored_fields(results)[-1]
    return results.snapshot_after(str(time)) if names_a_stage(results, time) else results.snapshot_at(time)


def names_a_stage(results: Results, time: When) -> bool:
    """Whether a time is a stage's name, or can only be meant as one."""
    stages = [INITIAL_STAGE, *(stage.name for stage in results.case.stages)]
    return isinstance(time, str) and (time in stages or time[:1].isalpha())


class Point(NamedTuple):
    """A point of the ground, which a monitor may watch."""

    name: str
    x: float
    depth: float
    monitored: bool = True


def points_of(
    results: Results, monitor: str | Iterable[str] | None, x: float | None, depth: float
) -> list[Point]:
    """The named monitors, the point at x and depth, or else all monitors."""
    if x is not None:
        if monitor is not None:
            raise InputError("Give monitor, or x and depth, but not both.")
        return [Point(f"x = {x:.4g} m, depth {depth:.4g} m", x, depth, monitored=False)]
    if depth:
        raise InputError("A depth needs an x. Give both.")
    known = {each.name: Point(each.name, each.x, each.depth) for each in results.case.monitors}
    names = list(known) if monitor is None else several(monitor)
    if not names:
        raise InputError("The case has no monitors. Give x and depth.")
    for name in (name for name in names if name not in known):
        results.history_at(name)  # which refuses it
    return [known[name] for name in names]


def follow(results: Results, point: Point, *names: str) -> tuple[Readings, list[Field], bool]:
    """A point's history with some fields in it, and whether it is known only at the times of stored fields."""
    own = own_fields(region_materials(results.case))
    offered = []
    if point.monitored:
        readings = results.history_at(point.name)
        offered = [field_of(column, own) for column, values in readings.items() if values.dtype.kind == "f"]
        if not results.snapshots or all(field_of(name, own) in offered for name in names):
            return readings, [choose(name, offered) for name in names], False
    offered = list(dict.fromkeys([*offered, field_of("time"), *fields_of(stored_fields(results)[0])]))
    fields = [choose(name, offered) for name in names]
    return results.history_at(x=point.x, depth=point.depth), fields, True


def look_of(sparse: bool) -> dict[str, Any]:
    """A curve that only joins the stored fields is dashed."""
    return {"marker": ".", "linestyle": "--", "linewidth": 1} if sparse else {}


def joined(*names: str) -> str:
    """A legend's entry from those of its parts that there are."""
    return ", ".join(filter(None, names))
