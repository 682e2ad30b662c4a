"""What a stage can do."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geoasia_py import units
from geoasia_py.case.ground import require_increasing
from geoasia_py.schema import (
    Count,
    Discharge,
    File,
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
from geoasia_py.soil.condition import Condition

Span = Annotated[list[Length], Field(min_length=2, max_length=2)]
Slope = Annotated[Number, Field(ge=0, le=1000)]
Slopes = Slope | Annotated[list[Slope], Field(min_length=2, max_length=2)]
_LIFT_TIME = (
    "Each row of `history` is a step that starts then and takes this long. Default: linear between rows."
)


class Load(Table):
    """A vertical dead load on the surface. It changes linearly through its stage, and then stays."""

    name: Name = key(doc="Use an earlier load's name to change or remove it.")
    x: list[Length] | None = key(
        None, doc="Original positions, m. Default: as before, or else the whole surface.", min_length=2
    )
    pressure: list[Stress] | Stress | None = key(
        None, doc="Pressure at each `x`, or one for all, kPa. Default: as before."
    )
    scale: Number = key(1.0, doc="Factor on `pressure`, useful in a sweep.", ge=-1e6, le=1e6)
    remove: bool = key(False, doc="Take the load off.")
    history: Annotated[str | None, File()] = key(
        None,
        doc="A table of the load against time, which it follows from now on. `pressure` then gives only its shape.",
    )
    lift_time: Time | None = key(None, doc=_LIFT_TIME)
    unit_weight: Number | None = key(
        None, doc="kN/m³, for a table that gives a thickness of fill.", gt=0, le=100
    )

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        require_increasing("x", self.x)
        if self.remove and (self.x or self.pressure is not None):
            raise ValueError("a load that is removed takes no x or pressure. Leave them out")
        if (self.lift_time or self.unit_weight) and not self.history:
            raise ValueError("lift_time and unit_weight belong to a history. Give one, or leave them out")
        return self


class SidePressure(Table):
    """Pressure normal to a side. It rotates with the side. It changes linearly through its stage, and then stays."""

    name: Name = key(doc="Use an earlier name to replace that pressure; a `pressure` of 0 takes it off.")
    side: str = key(doc="The boundary. `top` includes a fill's slopes and a pit's walls.")
    pressure: Annotated[list[Stress], Field(min_length=2, max_length=2)] | Stress = key(
        doc="kPa, toward the soil; or a pair for the two ends of `depth`, or else of `x`."
    )
    x: Span | None = key(None, doc="Range of original x, m. Default: the whole side.")
    depth: Span | None = key(None, doc="Range of original depth below y = 0, m. Default: the whole side.")

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        require_increasing("x", self.x)
        require_increasing("depth", self.depth)
        if isinstance(self.pressure, list) and not (self.x or self.depth):
            raise ValueError("a pair of pressures needs the depth or the x of its two ends. Give one")
        return self


class Displacement(Table):
    """Prescribed movement of part of a side, counted from the stage's start. It is held afterwards."""

    name: Name = key(doc="Names its force columns. Use an earlier name to continue or release that movement.")
    side: str | None = key(None, doc="The boundary that moves. Default: as before, or else `top`.")
    x: Span | None = key(None, doc="Range of original x, m. Default: the whole side.")
    depth: Span | None = key(None, doc="Range of original depth below y = 0, m. Default: the whole side.")
    ux: Length | list[Length] | None = key(None, doc="Movement in x, m: at the stage's end, or at each time.")
    uy: Length | list[Length] | None = key(None, doc="Upward movement, m. A direction left out is free.")
    times: list[Time] | None = key(
        None, doc="Times from the stage's start, for a history.", max_length=10_000
    )
    release: bool = key(False, doc="Release it, reducing its force to zero through the stage.")

    @model_validator(mode="after")
    def _history_is_whole(self) -> Self:
        require_increasing("x", self.x)
        require_increasing("depth", self.depth)
        require_increasing("times (in days)", [units.days(time) for time in self.times or []])
        if self.release == (self.ux is not None or self.uy is not None):
            raise ValueError("give ux or uy, or else release = true")
        for name, values in (("ux", self.ux), ("uy", self.uy)):
            if values is not None and (len(values) if isinstance(values, list) else 1) != len(
                self.times or [0]
            ):
                raise ValueError(f"{name} and times differ in length. Give one {name} for each time")
        return self


class Drains(Table):
    """Vertical drains as macro-elements, installed at the stage's start. They have the head of their outlet."""

    name: Name | None = key(None, doc="Use an earlier name, with `suction` alone, to change the suction.")
    x: Span | None = key(None, doc="The drained zone, m. New drains need it, with `depth` and `pitch`.")
    depth: Number | None = key(
        None, doc="Depth of the drains' tips below y = 0, m; negative above.", ge=-1e4, le=1e4
    )
    pitch: Number | None = key(None, doc="Distance between drains, m.", gt=0, le=1000)
    pattern: Literal["square", "triangular"] = key("square", doc="Their arrangement in plan.")
    diameter: Number | None = key(None, doc="Equivalent diameter of a drain, m.", ge=1e-3)
    width: Number | None = key(
        None,
        doc="Of a band drain, m, in place of `diameter`, which is then 2 (width + thickness)/π.",
        ge=1e-3,
    )
    thickness: Number | None = key(None, doc="Of a band drain, m.", gt=0)
    smear_ratio: Number = key(1.0, doc="Diameter of the smeared zone over that of the drain.", ge=1)
    smear_permeability_ratio: Number = key(1.0, doc="kh over the smeared zone's permeability.", ge=1, le=1e6)
    discharge_capacity: Discharge | None = key(None, doc="For well resistance. Default: no resistance.")
    outlet: Literal["top", "both"] = key("top", doc="Whether they also discharge at their tips.")
    head: Length | None = key(
        None, doc="A fixed level for their head, m. Default: that of the water on top of the ground."
    )
    suction: Number | None = key(
        None,
        doc="Vacuum at the top, kPa. It changes linearly through the stage, and then stays.",
        ge=0,
        le=101.3,
    )
    sealed: bool = key(
        False,
        doc="A membrane covers the zone, so the drained surface and the free-draining ground beneath it have the suction too.",
    )

    @property
    def cell_diameter(self) -> float:
        """Diameter of the circle with one drain's share of the plan area."""
        return (self.pitch or 0.0) * (1.128 if self.pattern == "square" else 1.05)

    @property
    def equivalent_diameter(self) -> float:
        """Of a round drain, or of the one with a band drain's perimeter."""
        return self.diameter or 2 * ((self.width or 0.0) + (self.thickness or 0.0)) / math.pi

    @model_validator(mode="after")
    def _fits_its_cell(self) -> Self:
        if set(self.model_dump(exclude_defaults=True)) == {"name", "suction"}:
            return self
        if missing := [name for name in ("x", "depth", "pitch") if getattr(self, name) is None]:
            raise ValueError(
                f"{' and '.join(missing)} missing. New drains need x, depth and pitch; a change takes name and suction alone"
            )
        exactly_one(self, "diameter", "width")
        if (self.width is None) != (self.thickness is None):
            raise ValueError("a band drain needs both width and thickness, in m")
        require_increasing("x", self.x)
        if self.equivalent_diameter * self.smear_ratio >= (self.pitch or 0.0):
            raise ValueError("diameter × smear_ratio reaches the pitch. Widen the pitch; lengths are in m")
        return self


class Berm(Table):
    """A bench on a fill's slope."""

    level: Length = key(doc="Level of the bench, m.")
    width: Number = key(doc="Its width, m.", gt=0, le=1e4)
    side: Literal["left", "right", "both"] = key("both", doc="The slope that has it.")


class Fill(Condition):
    """The design section and the as-placed state of an embankment, a preload or a pavement."""

    material: str = key(doc="A name under `materials`.")
    height: Length | None = key(None, doc="Design level of the crest, m. An overlay needs none.")
    crest_width: Number | None = key(None, doc="Full width of the crest, m.", gt=0, le=1e5)
    base_width: Number | None = key(
        None, doc="Full width at `base`, m, in place of `crest_width`.", gt=0, le=1e5
    )
    centre: Length = key(0.0, doc="x of the crest's middle, m. A mesh that starts there models half.")
    slope: Slopes = key(
        0.0, doc="n in the gradient 1:n (vertical to horizontal), or [left, right]. 0 is vertical."
    )
    base: Length = key(
        0.0,
        doc="Level at which the slopes end, m. With `ground.surface` and `crest_width`, 0 means where they meet the ground.",
    )
    berms: list[Berm] = key([], doc="Benches on the slopes.", max_length=50)
    drainage_blanket: bool = key(
        True,
        doc="A sand mat keeps the ground beneath as drained as the `top` boundary. Without one, the water of a saturated fill seeps into the ground. None is laid in a pit.",
    )

    @model_validator(mode="after")
    def _section_is_possible(self) -> Self:
        exactly_one(self, "crest_width", "base_width")
        if self.height is not None and self.height <= self.base:
            raise ValueError(
                f"height {self.height:g} puts the crest below its base at {self.base:g} m. Raise it"
            )
        if any(not self.base < berm.level < (self.height or 0.0) for berm in self.berms):
            raise ValueError("a berm's level must lie between base and height")
        if half_crest(self) <= 0:
            raise ValueError("the slopes cross below the crest. Widen base_width, or reduce height or slope")
        return self


def _run(fill: Fill, side: str, level: float) -> float:
    """How far the slope has spread from the crest's edge at a level, beyond any berm there."""
    slope = fill.slope[side == "right"] if isinstance(fill.slope, list) else fill.slope
    berms = sum(berm.width for berm in fill.berms if berm.side in (side, "both") and berm.level >= level)
    return slope * ((fill.base if fill.height is None else fill.height) - level) + berms


def half_crest(fill: Fill) -> float:
    """Half the width of the crest."""
    spread = _run(fill, "left", fill.base) + _run(fill, "right", fill.base)
    return (fill.crest_width or (fill.base_width or 0.0) - spread) / 2


def outline(fill: Fill) -> list[tuple[float, float]]:
    """The corners of the section from the left toe to the right, as (x, level)."""
    corners = []
    for side, sign in (("left", -1), ("right", 1)):
        edge = fill.centre + sign * half_crest(fill)
        flank = [(edge, fill.base if fill.height is None else fill.height)]
        for berm in sorted(fill.berms, key=lambda berm: -berm.level):
            if berm.side in (side, "both"):
                outer = _run(fill, side, berm.level)
                flank += [(edge + sign * run, berm.level) for run in (outer - berm.width, outer)]
        corners += [*flank, (edge + sign * _run(fill, side, fill.base), fill.base)][::sign]
    return corners


class Filling(Table):
    """Raise a fill through the stage, in lifts of equal thickness and time, or as a table gives it."""

    name: str = key(doc="A name under `fills`.")
    level: Length | None = key(
        None, doc="Level of the crest at the stage's end, m. Default: the fill's `height`."
    )
    lifts: Count | None = key(None, doc="Rows of elements. Default: about one for each metre.", ge=1, le=1000)
    control: Literal["level", "thickness"] = key(
        "level", doc="Reach the level however far the ground sinks, or place only the design thickness."
    )
    history: Annotated[str | None, File()] = key(
        None,
        doc="A table of its height or thickness against time, in place of `level`. The stage uses the rows within its own period.",
    )
    lift_time: Time | None = key(None, doc=_LIFT_TIME)

    safety_factor: Number | None = key(
        None,
        doc="Each lift waits until it can be placed with this factor of safety. The stage's `duration` is then the time of placing alone.",
        gt=1,
        le=10,
    )

    @model_validator(mode="after")
    def _one_course(self) -> Self:
        at_most_one(self, "safety_factor", "history")
        at_most_one(self, "level", "history")
        if self.lift_time and not self.history:
            raise ValueError("lift_time belongs to a history. Give one, or leave it out")
        return self


class Excavation(Table):
    """Dig out every element whose centre, as built, lies above a floor and between its sides."""

    x: Span = key(doc="Range of original x of the floor, m.")
    level: Length = key(doc="Level of the floor, m; negative below y = 0.")
    slope: Slopes = key(0.0, doc="Gradient 1:n of the sides, outward from the floor: n, or [left, right].")

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        require_increasing("x", self.x)
        return self


def pit_outline(pit: Excavation, rim: float) -> list[tuple[float, float]]:
    """The corners of a pit from left to right, with its sides drawn up to a level."""
    left, right = pit.slope if isinstance(pit.slope, list) else (pit.slope, pit.slope)
    height = max(rim - pit.level, 0.0)
    floor = [(x, pit.level) for x in pit.x]
    return [
        (pit.x[0] - left * height, pit.level + height),
        *floor,
        (pit.x[1] + right * height, pit.level + height),
    ]


class Overlay(Table):
    """Add a layer over the crest whenever its middle has sunk by a set amount."""

    fill: str = key(doc="A name under `fills`, which gives the material and the width.")
    trigger: Number = key(
        doc="Settlement of the crest since the stage or the last overlay began, m.", ge=0.005, le=100
    )
    thickness: Number | None = key(None, doc="m. Default: `trigger`.", ge=0.005, le=100)
    duration: Time = key("1 day", doc="Time over which each overlay's weight is applied.")
    max_count: Count = key(200, doc="No more overlays than this.", ge=1, le=1000)


class SandPile(Table):
    """Expand the inner wall of an axisymmetric cell from the bottom up. The cycles set the stage's length."""

    casing_radius: Number = key(doc="m. The mesh starts here.", gt=0)
    pile_radius: Number = key(doc="Design radius, m.", gt=0)
    depth: Number | None = key(None, doc="Length of the pile, m. Default: down to the base.", gt=0)
    speed: Speed = key("0.003 m/s", doc="Radial speed of the wall in a push.")
    push_time: Time = key("10 s", doc="Length of a push.")
    unload_time: Time = key("5 s", doc="Length of the unloading as the casing lifts.")
    rise: Number = key(0.2, doc="How far the casing climbs in a cycle, m.", ge=0.01)
    unloading: Literal["rebound", "forces"] = key(
        "rebound",
        doc="While the casing is lifted, the wall moves back by `rebound`, or its forces fall to the pressure of sand that acts as a fluid.",
    )
    rebound: Number = key(
        0.002,
        doc="Elastic radial strain that the compacted sand recovers. 0 holds the wall still. Unused with `forces`.",
        ge=0,
        le=0.02,
    )
    sand_unit_weight: Number = key(
        17.7, doc="Unit weight of that sand, kN/m³. Used only with `forces`.", ge=10, le=30
    )

    @model_validator(mode="after")
    def _expands(self) -> Self:
        if self.pile_radius <= self.casing_radius:
            raise ValueError(
                "pile_radius must exceed casing_radius. For a drain, only open the wall to water"
            )
        return self
