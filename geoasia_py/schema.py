"""The base of every validated table of input, and the kinds of value that they share. Private."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from geoasia_py import units


class Table(BaseModel):
    """A table of a case file: immutable, with no unknown keys and no NaN."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        populate_by_name=True,
        defer_build=True,
    )


@dataclass(frozen=True)
class File:
    """Marks a key that names a file: see `case.named_files`."""


class ExclusiveKeys(ValueError):
    """A table gives one thing in several forms. One that `--set` gave then replaces the others, except those `kept`."""

    def __init__(self, *keys: str, remedy: str = "Keep one of them", kept: Collection[str] = ()) -> None:
        super().__init__(f"{' and '.join(keys)} exclude each other. {remedy}")
        self.keys, self.replaceable = keys, [key for key in keys if key not in kept]


def at_most_one(table: Table, *keys: str, kept: Collection[str] = ()) -> None:
    given = [key for key in keys if getattr(table, key) is not None]
    if len(given) > 1:
        raise ExclusiveKeys(*given, kept=kept)


def exactly_one(table: Table, *keys: str) -> None:
    at_most_one(table, *keys)
    if all(getattr(table, key) is None for key in keys):
        raise ValueError(f"give {' or '.join(keys)}")


def key(default: Any = ..., /, *, doc: str, **limits: Any) -> Any:
    """A key with its line for the reference and the JSON Schema. Without a default it is required."""
    return Field(default, description=doc, **limits)


def _quantity(parse: Callable[[object], float], low: float, high: float, span: str) -> BeforeValidator:
    # The text is kept as typed, so that a case can be written back unchanged.
    def check(text: object) -> object:
        if not low <= parse(text) <= high:
            raise ValueError(f"{text!r} is out of range. Give a value {span}")
        return text

    return BeforeValidator(check)


def _printable(name: str) -> str:
    if not name.strip() or any(ord(character) < 32 for character in name):
        raise ValueError("a name must be one line of text, and not blank")
    return name


Number = Annotated[float, Field(strict=True)]
Length = Annotated[Number, Field(ge=-1e6, le=1e6)]
Stress = Annotated[Number, Field(ge=-1e8, le=1e8)]
Count = Annotated[int, Field(strict=True)]
Name = Annotated[str, Field(max_length=200), AfterValidator(_printable)]
Time = Annotated[str, _quantity(units.days, 1e-9, 1e6 * units.DAYS_PER_YEAR, "from 0.0001 s to 1e6 years")]
Speed = Annotated[str, _quantity(units.metres_per_day, 1e-20, 1e7, "above zero and up to 100 m/s")]
Diffusivity = Annotated[str, _quantity(units.square_metres_per_day, 1e-12, 1e9, "above zero")]
Acceleration = Annotated[str, _quantity(units.acceleration, 0, 10 * units.GRAVITY, "from 0 to 10 g")]
Discharge = Annotated[str, _quantity(units.cubic_metres_per_day, 1e-12, 1e9, "above zero")]
