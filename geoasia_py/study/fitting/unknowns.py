"""The keys that a back-analysis fits, each on a scale from 0 at its lower bound to 1 at its upper."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from geoasia_py.case.contents import refusal
from geoasia_py.case.model import Case
from geoasia_py.case.other_forms import converted_value
from geoasia_py.errors import InputError
from geoasia_py.study.runs.values import as_numbers, plain, split_values, with_unit

MOST_KEYS = 12
_DEFAULT_FACTOR = 100.0  # each way, for a permeability without bounds
_STEP = 0.02  # of the range
_LONGEST_LOG_STEP = 0.04

Bounds = Sequence[Any] | str | None


@dataclass(frozen=True)
class Unknown:
    """A key between positive bounds is fitted as its logarithm. `given` is the case's own value."""

    key: str
    low: float
    high: float
    unit: str
    given: float | None

    def number(self, position: float) -> float:
        if self.low > 0:
            return self.low * (self.high / self.low) ** position
        return self.low + (self.high - self.low) * position

    def value(self, position: float) -> float | str:
        return with_unit(self.number(position), self.unit)

    @property
    def start(self) -> float:
        """The case's value, or the middle if that lies outside the bounds."""
        if self.given is None or not self.low <= self.given <= self.high:
            return 0.5
        if self.low > 0:
            return math.log(self.given / self.low) / math.log(self.high / self.low)
        return (self.given - self.low) / (self.high - self.low)

    @property
    def step(self) -> float:
        """For central differences."""
        return min(_STEP, _LONGEST_LOG_STEP / math.log(self.high / self.low)) if self.low > 0 else _STEP


def unknowns_of(case: Case, fit: Mapping[str, Bounds]) -> list[Unknown]:
    if not 1 <= len(fit) <= MOST_KEYS:
        raise InputError(f"Give from 1 to {MOST_KEYS} keys to fit, such as --fit materials.clay.k.")
    data, found = case.to_dict(), []
    for key, bounds in fit.items():
        present = converted_value(case, data, key)
        try:
            found.append(_unknown(key, bounds, present))
        except ValueError as error:
            raise refusal(case, key, f"it cannot be fitted: {error}") from None
    return found


def _unknown(key: str, bounds: Bounds, present: Any) -> Unknown:
    if type(present) is int:
        raise ValueError("it is a whole number. Sweep it instead")
    if isinstance(present, list):
        raise ValueError(
            f"it holds {len(present)} values. Fit each by its position, as {key}.0, or --set it to one number"
        )
    if bounds is None:
        if not (key.endswith((".k", ".kh", ".cv")) and present):
            raise ValueError("only a k, kh or cv in the case has default bounds. Give them as KEY=LOW,HIGH")
        (given,), unit = as_numbers([present])
        return Unknown(key, given / _DEFAULT_FACTOR, given * _DEFAULT_FACTOR, unit, given)
    ends = split_values(bounds) if isinstance(bounds, str) else plain(bounds)
    if not isinstance(ends, list) or len(ends) != 2:
        raise ValueError("give two bounds, the lower and the upper")
    (low, high, *own), unit = as_numbers(ends if present is None else [*ends, present])
    if low >= high:
        raise ValueError("the lower bound must be below the upper. Swap or correct them")
    return Unknown(key, low, high, unit, next(iter(own), None))
