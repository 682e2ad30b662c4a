"""Stages, their actions, and the conditions that end them."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from geoasia_py import units
from geoasia_py.case.actions import (
    Displacement,
    Drains,
    Excavation,
    Filling,
    Load,
    Overlay,
    SandPile,
    SidePressure,
)
from geoasia_py.case.earthquake import Earthquake
from geoasia_py.case.zones import Zone
from geoasia_py.schema import (
    Count,
    Length,
    Name,
    Number,
    Speed,
    Stress,
    Table,
    Time,
    at_most_one,
    exactly_one,
    key,
)

LONGEST_WAIT = 10_000 * units.DAYS_PER_YEAR  # for a condition that is given no duration


def _calendar_date(value: Any) -> Any:
    if type(value) is date:
        return value
    try:
        year, month, day = str(value).replace("/", "-").split("-")
        if len(year) == 4:
            return date(int(year), int(month), int(day))
    except ValueError:
        pass
    raise ValueError(f"{value!s} is not a date with the year first. Write it like 2002-09-01")


Date = Annotated[date, BeforeValidator(_calendar_date)]


class Until(Table):
    """A condition that ends a stage. Give one of the four. The stage ends only when it will stay true."""

    monitor: str | None = key(None, doc="Where it is measured. Default: the first monitor.")
    settlement_rate: Speed | None = key(
        None, doc='The rate of settlement or heave falls to this: "1 mm/year".'
    )
    settlement: Length | None = key(
        None, doc="Total settlement reaches this, m. A negative value is a heave."
    )
    excess: Stress | None = key(
        None,
        doc="Excess pressure falls to this, kPa. If it is negative, the stage waits for a suction to weaken to this value.",
    )
    consolidation: Number | None = key(
        None,
        doc="1 − ū/ū0 reaches this: ū is the mean difference from the pressure of steady seepage on the monitor's vertical, "
        "and ū0 its value at the stage's start.",
        gt=0,
        lt=1,
    )
    first: bool = key(False, doc="End the stage the first time that it is met, even if only briefly.")

    @model_validator(mode="after")
    def _one_condition(self) -> Self:
        exactly_one(self, "settlement_rate", "settlement", "excess", "consolidation")
        return self


@dataclass(frozen=True)
class Traits:
    """What must be known of an action before its module is loaded. The defaults are the safe ones."""

    # It changes the loading all through its stage, so `until` is refused. A function decides by the key's value.
    ramps: bool | Callable[[Any], bool] = True
    drives: bool = False  # it takes the stage's steps itself, which only one action can
    own_length: bool | Literal["default"] = False  # it sets the stage's duration, or does if none is given
    remoulds: bool = False  # it is meant to leave large strains


class _Timing(Table):
    """The keys of a stage that are not actions."""

    name: Name = key(doc="The stage's name in the results.")
    duration: Time | None = key(
        None,
        doc="Its length; with `until`, the longest it may last. Without one, a condition that is not met in 10,000 years fails the run.",
    )
    end_time: Time | None = key(None, doc="Its end, counted from the start of the analysis.")
    end_date: Date | None = key(None, doc="Its end as a date. Needs `start_date`.")
    until: Until | None = key(None, doc="A condition that ends it.")
    steps: Count | None = key(
        None,
        doc="Equal steps; for each lift or push if it has them. Default: by accuracy.",
        ge=1,
        le=1_000_000,
    )
    safety: bool | None = key(
        None,
        doc="Find the factor of safety at its end, and at the end of each lift, for the history's `safety_factor`. "
        "Default: only at the end of a stage that raises a fill, in a run with a report.",
    )


# Each key here is an action, carried out by the module of its name in `analysis/actions`. They begin in this order.
class Stage(_Timing):
    """A span of time, and what is done in it."""

    remove: list[str] = key(
        [], doc="Names of fills and structures to take away. Their forces are released through the stage."
    )
    install: list[str] = key(
        [],
        doc="Names of structures to put in place, free of force. Their weight is applied gradually through the stage.",
    )
    excavate: list[Excavation] = key(
        [], doc="Ground or fill to dig out. Its forces are released through the stage."
    )
    replace: list[Zone] = key(
        [], doc="Zones whose soil changes. A change of weight is applied gradually through the stage."
    )
    loads: Annotated[list[Load], Traits(ramps=lambda loads: any(not load.history for load in loads))] = key(
        [], doc="Surface loads to add, change or remove."
    )
    pressures: list[SidePressure] = key([], doc="Pressures normal to a side, to add or change.")
    displacements: list[Displacement] = key([], doc="Prescribed movements.")
    water_table: Length | None = key(
        None, doc="Depth of the water table at the stage's end, m. It moves linearly, and then stays."
    )
    heads: dict[str, Length] = key(
        {}, doc="By side: the level of its head at the stage's end, m. It changes linearly, and then stays."
    )
    drains: Annotated[
        list[Drains], Traits(ramps=lambda drains: any(each.suction is not None for each in drains))
    ] = key([], doc="Vertical drains to install, or whose suction changes.")
    fill: Annotated[Filling | None, Traits(drives=True)] = key(None, doc="A fill to raise.")
    overlay: Annotated[Overlay | None, Traits(ramps=False, drives=True)] = key(
        None, doc="Overlays to add as the crest sinks."
    )
    sand_pile: Annotated[SandPile | None, Traits(drives=True, own_length=True, remoulds=True)] = key(
        None, doc="A sand compaction pile to drive."
    )
    earthquake: Annotated[Earthquake | None, Traits(drives=True, own_length="default")] = key(
        None, doc="A ground motion, followed with inertia."
    )

    @model_validator(mode="after")
    def _has_a_length(self) -> Self:
        lengths = ["duration", "end_time", "end_date", *actions_of(self, "own_length")]
        at_most_one(self, *actions_of(self, "drives"), kept=TRAITS)
        at_most_one(self, *lengths, kept=TRAITS)
        if self.until is None:
            if all(getattr(self, name) is None for name in lengths):
                raise ValueError(
                    'duration is missing. Give a duration such as "100 day", or a condition as until'
                )
        elif fixed := actions_of(self, "ramps") + ["steps"] * bool(self.steps):
            raise ValueError(f"{fixed[0]} needs a known length, but until leaves it open. Use two stages")
        if self.fill and self.fill.safety_factor:
            if self.duration is None:
                raise ValueError(
                    "fill.safety_factor leaves the stage's end open. Give duration, the time of placing alone"
                )
            if others := [name for name in actions_of(self, "ramps") if name not in ("fill", "install")]:
                raise ValueError(
                    f"{others[0]} needs a known length, but fill.safety_factor leaves it open. Use two stages"
                )
        return self


TRAITS = {
    name: next((note for note in field.metadata if isinstance(note, Traits)), Traits())
    for name, field in Stage.model_fields.items()
    if name not in _Timing.model_fields
}


def actions_of(
    stage: Stage, trait: Literal["ramps", "drives", "own_length", "remoulds", ""] = ""
) -> list[str]:
    """The keys of the actions that a stage gives, or of those among them that have a trait."""
    given = {name: value for name in TRAITS if (value := getattr(stage, name)) not in (None, [], {})}
    tests = {name: getattr(TRAITS[name], trait, True) for name in given}
    if stage.duration or stage.end_time or stage.end_date:
        tests = {name: test for name, test in tests.items() if test != "default"}
    return [name for name, test in tests.items() if (test(given[name]) if callable(test) else test)]


def asks_for_safety(stage: Stage) -> bool:
    """Whether the factor of safety is recorded in it."""
    return bool(stage.safety or (stage.fill and stage.fill.safety_factor))


def latest_end(stage: Stage, start: float, start_date: date | None) -> float:
    """The latest time at which the stage ends, in days. A length that an action sets is left out."""
    if actions_of(stage, "own_length"):
        return start
    if stage.end_date is not None and start_date is not None:
        return float((stage.end_date - start_date).days)
    if stage.end_time is not None:
        return units.days(stage.end_time)
    return start + (LONGEST_WAIT if stage.duration is None else units.days(stage.duration))
