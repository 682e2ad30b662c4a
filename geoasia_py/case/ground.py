"""The ground, its mesh and its boundaries."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_serializer, model_validator
from pydantic_core import core_schema

from geoasia_py.schema import Count, ExclusiveKeys, File, Length, Name, Number, Table, at_most_one, key
from geoasia_py.soil.condition import Condition, Varies

MAX_ELEMENTS = 500_000
MAX_LINE_POINTS, MAX_SECTION_POINTS = 5_000, 20_000
Water = Literal["closed", "zero_pressure", "hydrostatic"]


def require_increasing(name: str, values: list[float] | None) -> None:
    """Refuse a list of positions that is out of order."""
    if values is not None and any(right <= left for left, right in pairwise(values)):
        raise ValueError(f"{name} = {values} must increase. Put the values in order, each once")


def _runs_forward(line: list[list[float]]) -> list[list[float]]:
    if len(line) > MAX_LINE_POINTS:
        raise ValueError(f"it has {len(line):,} points, over the limit of {MAX_LINE_POINTS:,}. Thin them out")
    for (before, _), (x, _) in pairwise(line):
        if x < before:
            raise ValueError(
                f"it runs backward, from x = {before:g} to {x:g} m. Give the points as [x, level], from left to right"
            )
    for (before, first), (_, level), (x, last) in zip(line, line[1:], line[2:], strict=False):
        if x == before and (level - first) * (last - level) < 0:
            raise ValueError(f"it runs back over itself at x = {x:g} m. Give a step as two points")
    return line


Point = Annotated[list[Length], Field(min_length=2, max_length=2, title="[x, level]")]
Line = Annotated[list[Point], Field(min_length=1, title="line"), AfterValidator(_runs_forward)]


class _LevelOrLine:
    """Marks a key that takes either. A plain union would blame a faulty line for not being a number."""

    def __get_pydantic_core_schema__(self, _: Any, handler: Any) -> Any:
        self._kinds = {"level": handler.generate_schema(Length), "line": handler.generate_schema(Line)}
        return core_schema.tagged_union_schema(
            self._kinds, lambda value: "line" if isinstance(value, list | tuple) else "level"
        )

    def __get_pydantic_json_schema__(self, _: Any, handler: Any) -> Any:
        return {"anyOf": [handler(kind) for kind in self._kinds.values()]}


class Layer(Condition):
    """A layer of the original ground. Layers run from the top down."""

    name: Name = key(doc="The layer's name; in a mesh file, the name of its region.")
    material: str = key(doc="A name under `materials`.")
    thickness: Number | None = key(None, doc="m. Left out with `bottom` or a mesh file.", ge=1e-4, le=1e4)
    bottom: Annotated[Any, _LevelOrLine()] | None = key(
        None,
        doc="The level of its base, m, in place of `thickness`. Where that is not below the soil above, the layer is absent.",
    )
    dz: Number | None = key(None, doc="Row height in this layer, m. Default: `mesh.dz`.", ge=1e-6)
    excess: Annotated[Any, Varies(ge=-1e7, le=1e7)] | None = key(
        None, doc="Excess pore pressure at the start, kPa, in a deposit that has not finished consolidating."
    )

    @model_validator(mode="after")
    def _one_base(self) -> Self:
        at_most_one(self, "thickness", "bottom")
        return self


class Ground(Table):
    """The ground before construction. A line is a list of [x, level] from left to right, and runs level beyond its ends."""

    layers: list[Layer] = key(doc="The layers.", min_length=1, max_length=1000)
    surface: Line | None = key(None, doc="The surface. Default: level 0.")
    surcharge: Number = key(
        0.0, doc="Pressure on the surface that is already in equilibrium, kPa.", ge=0, le=1e8
    )
    water_table: Length = key(
        0.0,
        doc="Depth of the water table below y = 0, m; negative for standing water. Soil above it drains freely, and buoyancy acts on it if it sinks below, for any `water` condition of `top`.",
    )
    phreatic_line: Line | None = key(
        None,
        doc="The level of the water, in place of `water_table`. The ground starts in steady seepage beneath it.",
    )
    capillary_rise: Number = key(
        0.0,
        doc="Ground this far above the water table is saturated, under suction, and consolidates; m.",
        ge=0,
        le=1e4,
    )

    @model_validator(mode="after")
    def _one_water_table(self) -> Self:
        """With a line, `water_table` is the depth of its middle level. Heads count from there, and so stay small."""
        if self.phreatic_line:
            if "water_table" in self.model_fields_set:
                raise ExclusiveKeys("water_table", "phreatic_line")
            levels = [level for _, level in self.phreatic_line]
            vars(self)["water_table"] = 0.0 - (min(levels) + max(levels)) / 2
        return self

    @model_serializer(mode="wrap")
    def _as_typed(self, dump: Any) -> Any:
        return {
            name: value
            for name, value in dump(self).items()
            if name != "water_table" or not self.phreatic_line
        }


class MeshPlan(Table):
    """A grid that follows the layers, or a mesh file. Where `x`, `nx` or `dz` is left out, the rest is chosen."""

    x: list[Length] | None = key(None, doc="Break points, m; radii if axisymmetric.", min_length=2)
    nx: list[Count] | None = key(None, doc="Elements between each pair of break points.")
    growth: list[Number] | None = key(None, doc="Ratio of neighbouring widths in each span. Default: 1.")
    dz: Number | None = key(None, doc="Row height, m: a layer has max(1, round(thickness/dz)) rows.", ge=1e-6)
    surface_dz: Number | None = key(
        None,
        doc="Row height at the surface, m. Lower rows are higher by 20% of their depth, up to `dz`.",
        ge=1e-6,
    )
    least_rows: Count | None = key(
        None, doc="Fewest rows in a layer that has no `dz` and does not drain freely.", ge=1, le=1000
    )
    lift: Number | None = key(
        None, doc="Thickness of a lift of fill, m. Default: `dz`, and at most 1.", ge=0.01
    )
    file: Annotated[str | None, File()] = key(
        None, doc="A Gmsh or other meshio file, relative to the case, in place of the grid."
    )
    refine: Count = key(1, doc="Divide every element into this many parts in each direction.", ge=1, le=32)

    @model_validator(mode="after")
    def _spans_agree(self) -> Self:
        if self.file is not None:
            for name in ("x", "nx", "growth", "dz", "surface_dz", "least_rows"):
                at_most_one(self, "file", name, kept=["file"])
            return self
        require_increasing("x", self.x)
        if self.growth is not None and (self.x is None or self.nx is None):
            raise ValueError("growth needs x and nx. Give them, or leave all three to be chosen")
        if self.nx is None:
            return self
        for name, values in (("nx", self.nx), ("growth", self.growth)):
            if self.x and values is not None and len(values) != len(self.x) - 1:
                raise ValueError(f"{name} has {len(values)} values. Give {len(self.x) - 1}, one a span of x")
        if min(self.nx, default=0) < 1 or sum(self.nx) > MAX_ELEMENTS:
            raise ValueError(f"nx is {self.nx}. Give at least 1 a span, and at most {MAX_ELEMENTS:,} in all")
        for count, ratio in zip(self.nx, self.growth or [], strict=False):
            if ratio <= 0 or max(ratio, 1 / ratio) > 1e6 ** (1 / max(count - 1, 1)):
                raise ValueError(f"growth {ratio:g} over {count} elements is absurd. Give a ratio nearer 1")
        return self


class Boundary(Table):
    """Supports and drainage on one side: `top`, `bottom`, `left`, `right`, or a named edge of a mesh file."""

    fix: Literal["x", "y", "xy"] | None = key(None, doc="Directions in which the side cannot move.")
    water: Water = key(
        "closed", doc="No flow, no pressure on the current surface, or the water table's head."
    )
    water_by_layer: dict[str, Water] = key({}, doc="Exceptions to `water`, by the name of a layer or fill.")
    head: Length | None = key(
        None,
        doc="Level of the head where it is `hydrostatic`, m. The ground starts in steady seepage. Default: the water table.",
    )
    confined: bool = key(
        False, doc="The initial stress stays on the side as a cell pressure that follows it."
    )
