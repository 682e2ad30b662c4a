"""Geogrids, walls and ties."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from geoasia_py.case.ground import Point
from geoasia_py.errors import suggest
from geoasia_py.schema import Name, Number, Table, exactly_one, key

if TYPE_CHECKING:
    from geoasia_py.case.stages import Stage

RIGID = "rigid"
MAX_STRUCTURES, _MAX_POINTS = 200, 200
_SHORTEST = 1e-4  # m
_STIFFEST = 1e13
_KEYS = {
    "geogrid": ("strength", "friction"),
    "wall": ("EI", "moment_capacity", "weight", "permeable", "friction"),
    "tie": ("strength", "prestress"),
}


def _stiffness(value: Any) -> Any:
    if value != RIGID and not (type(value) in (int, float) and 0 < value <= _STIFFEST):
        raise ValueError(
            f'{value!r} is no stiffness. Give a number above 0 and up to {_STIFFEST:g}, or "{RIGID}"'
        )
    return value


def _no_name(value: Any) -> Any:
    if isinstance(value, str):
        raise ValueError(f'give points as [[x, level], [x, level]], or name a curve with edge = "{value}"')
    return value


Stiffness = Annotated[Number | Literal["rigid"], BeforeValidator(_stiffness)]
Points = Annotated[list[Point], Field(min_length=2, max_length=_MAX_POINTS), BeforeValidator(_no_name)]


class Structure(Table):
    """A geogrid, a wall or a tie, which `stages[].install` puts in place. Forces are for a metre of run or of circumference."""

    type: Literal["geogrid", "wall", "tie"] = key(
        doc="A `geogrid` takes tension only. A `wall` is a beam in any direction. A `tie` is a bar between two points."
    )
    line: Points | None = key(None, doc="Its points as [x, level], in any direction. A tie has two.")
    edge: Name | None = key(None, doc="In place of `line`: the name of a curve in `mesh.file`.")
    EA: Stiffness = key(doc='Axial stiffness, kN/m. "rigid" keeps its length exactly.')
    EI: Stiffness | None = key(
        None, doc='Bending stiffness of a wall, kN m²/m. "rigid" keeps its angles exactly.'
    )
    strength: Number | None = key(
        None, doc="The force at which a geogrid or a tie yields, kN/m. Default: it does not.", gt=0, le=1e9
    )
    moment_capacity: Number | None = key(
        None, doc="The moment at which a wall yields, kN m/m. Default: it does not.", gt=0, le=1e9
    )
    weight: Number | None = key(
        None,
        doc="Of a wall, kN for each m² of its face, less that of the soil that it replaces. Default: 0.",
        ge=0,
        le=1e6,
    )
    permeable: bool | None = key(None, doc="Whether water passes through a wall. Default: it does not.")
    prestress: Number | None = key(
        None,
        doc="A tie is jacked to this tension through the stage that installs it, and then locked, kN/m. It is negative in a strut.",
        ge=-1e9,
        le=1e9,
    )
    friction: Number | None = key(
        None,
        doc="The share of the soil's strength at which it slips on a geogrid or a wall. Default: it is bonded.",
        ge=0,
        le=1,
    )

    @model_validator(mode="after")
    def _suits_its_type(self) -> Self:
        exactly_one(self, "line", "edge")
        for name in dict.fromkeys(name for names in _KEYS.values() for name in names):
            if getattr(self, name) is not None and name not in _KEYS[self.type]:
                raise ValueError(
                    f"a {self.type} takes no {name}. Its keys are EA, {', '.join(_KEYS[self.type])}"
                )
        if self.type == "wall" and self.EI is None:
            raise ValueError(f'EI is missing. Give the bending stiffness in kN m²/m, or "{RIGID}"')
        if abs(self.prestress or 0.0) > (self.strength or np.inf):
            raise ValueError(f"prestress is over the strength, {self.strength:g} kN/m. Lower it")
        if self.line:
            self._require_length(np.array(self.line))
        return self

    def _require_length(self, line: np.ndarray) -> None:
        lengths = np.linalg.norm(np.diff(line, axis=0), axis=1)
        if lengths.min() < _SHORTEST:
            x, level = line[lengths.argmin()]
            raise ValueError(f"its line has no length at [{x:g}, {level:g}]. Give points that differ")
        if self.type == "tie" and len(line) > 2:
            raise ValueError("a tie is straight. Give its line two points")


def installed(structures: Mapping[str, Structure], stages: Sequence["Stage"]) -> dict[str, Structure]:
    """The structures that some stages install."""
    names = {name for stage in stages for name in stage.install}
    return {name: structure for name, structure in structures.items() if name in names}


def schedule_problems(
    structures: Mapping[str, Structure], stages: Sequence["Stage"]
) -> Iterator[tuple[str, str]]:
    """Each is installed before it is removed, and removed before it is installed again."""
    standing: set[str] = set()
    for stage in stages:
        for name in (name for name in stage.remove if name in structures):
            if name not in standing:
                problem = (
                    f"'{name}' is not in place by then. Install it in an earlier stage, and remove it once"
                )
                yield f"stages.{stage.name}.remove", problem
            standing.discard(name)
        for name in stage.install:
            if name not in structures:
                yield (
                    f"stages.{stage.name}.install",
                    f"unknown structure '{name}'. {suggest(name, structures)}",
                )
            elif name in standing:
                yield f"stages.{stage.name}.install", f"'{name}' is in place already. Install it once"
            elif structures[name].prestress and stage.fill and stage.fill.safety_factor:
                problem = (
                    f"'{name}' is jacked through the stage, but fill.safety_factor leaves its length open"
                )
                yield f"stages.{stage.name}.install", f"{problem}. Install it in a stage of its own"
            standing.add(name)
