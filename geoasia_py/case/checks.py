"""A published value or claim, and the range in which ours agrees with it."""

import re
import unicodedata
from typing import Any, Literal, Self

from pydantic import model_validator

from geoasia_py.schema import Number, Table, Time, key

TOLERANCES = {"final_settlement": 0.02, "settlement": 0.05, "number": 0.10, "about": 0.20}
_NUMBER = re.compile(r"[-+]?(?:\d[\d,]*\d|\d)?\.?\d+(?:e[-+]?\d+)?", re.IGNORECASE)


class Part(Table):
    """One point of a series, or one place of a statement. Its keys replace those of the check."""

    published: str | None = key(None, doc="This point's published number.")
    case: str | None = key(None, doc="Read this shipped case, and not the file's own.")
    measure: str | None = key(None, doc="As in the check.")
    monitor: str | None = key(None, doc="As in the check.")
    layer: str | None = key(None, doc="As in the check.")
    at: Time | None = key(None, doc="As in the check.")
    value: Number | None = key(None, doc="As in the check.")
    minus: str | None = key(None, doc="As in the check.")


class Check(Table):
    """A published value, for [`verify`](commands.md#verify). With no `kind`, `min` or `max` it is only reported."""

    label: str = key(doc="What is compared, with its unit.")
    published: str = key(doc="The value as published. A `kind` with a tolerance reads its first number.")
    kind: Literal["final_settlement", "settlement", "number", "about", "claim", "solver"] | None = key(
        None, doc="The first four pass within 2, 5, 10 and 20%. The last two take `min` or `max`."
    )
    fitted: bool = key(
        False, doc="Inputs were fitted to this value, so agreement does not validate the model."
    )
    known_miss: Number | Literal["never"] | None = key(
        None, doc="Our value, where it is known to miss. `verify --record` writes it."
    )
    depends_on_mesh: bool = key(
        False,
        doc="A finer mesh with shorter steps changes the verdict. `verify --robust --record` writes it.",
    )
    measure: str = key(doc="The name of the measure.")
    min: Number | None = key(None, doc="Least value that passes.")
    max: Number | None = key(None, doc="Greatest value that passes.")
    monitor: str | None = key(None, doc="Default: the first monitor.")
    layer: str | None = key(None, doc="The layer, for measures of a field.")
    stage: str | None = key(None, doc="Measure at the end of this stage. Default: the last.")
    at: Time | None = key(None, doc="Measure at this time instead, counted from the start of the analysis.")
    since: str | None = key(None, doc="Count from the start of this stage.")
    value: Number | None = key(None, doc="The measure's own parameter.")
    changes: dict[str, Any] | None = key(None, doc="Measure a run with these keys changed, as by `--set`.")
    reference: str | None = key(None, doc="The shipped case that a measure of two runs compares with.")
    minus: str | None = key(None, doc="Subtract the same measure of this shipped case.")
    depth_at: Time | None = key(
        None,
        doc="Read the soil of `layer` that has sunk to the monitor's depth by this time, like a gauge installed at that time.",
    )
    neighbours: Number | None = key(
        None, doc="Judge the range over the elements of `layer` within this height of that depth, m.", gt=0
    )
    each: list[Part] = key([], doc="The parts of one claim. All must pass.", max_length=1000)

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        if (self.depth_at or self.neighbours) and not self.layer:
            raise ValueError("depth_at and neighbours choose among the elements of a layer. Give layer")
        if self.neighbours and (self.minus or self.each or self.kind not in TOLERANCES):
            raise ValueError(
                "neighbours needs one published number. Give a kind with a tolerance, and no minus or each"
            )
        return self

    @model_validator(mode="after")
    def _has_one_range(self) -> Self:
        typed = self.min is not None or self.max is not None
        if self.kind in TOLERANCES:
            if typed:
                raise ValueError(f"kind '{self.kind}' sets the range. Remove min and max")
            if unread := [part for part in parts_of(self) if not published_number(part)]:
                raise ValueError(
                    f"published is {unread[0].published!r}, but kind '{self.kind}' needs a number other than zero, "
                    "without commas. For a statement, use kind 'claim' with min or max"
                )
        elif not typed and (self.kind or self.fitted or self.known_miss is not None):
            raise ValueError("there is no range to judge by. Give min or max, or a kind with a tolerance")
        return self


def parts_of(check: Check) -> list[Check]:
    """A check for each of its parts, or itself if it has none."""
    return [
        check.model_copy(update=part.model_dump(exclude_none=True, exclude={"case"}) | {"each": []})
        for part in check.each
    ] or [check]


def is_series(check: Check) -> bool:
    """Whether it has a published number for each part. Its value is then the largest gap, in per cent."""
    return bool(check.each) and check.kind in TOLERANCES


def published_number(check: Check) -> float | None:
    """The value that ours is set against, for the kinds that have one."""
    found = _NUMBER.search(unicodedata.normalize("NFKC", check.published).replace("−", "-"))
    if check.kind in (None, "claim") or check.each or not found or "," in found[0]:  # 1,234 has two readings
        return None
    return float(found[0])


def passing_range(check: Check) -> tuple[float | None, float | None]:
    """The least and the greatest value that pass."""
    if is_series(check):
        return -100 * TOLERANCES[str(check.kind)], 100 * TOLERANCES[str(check.kind)]
    if check.kind not in TOLERANCES or not (number := published_number(check)):
        return check.min, check.max
    margin = TOLERANCES[check.kind] * abs(number)
    return float(f"{number - margin:.12g}"), float(f"{number + margin:.12g}")
