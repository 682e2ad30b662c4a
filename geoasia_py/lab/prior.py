"""What is believed of one unknown before the tests are seen."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Prior:
    """A constant is searched as ln(value − `origin`), or as it is if `origin` is None.

    `spread` is the standard deviation of that coordinate about the `default`. `held` is why it is not fitted.
    """

    default: float
    spread: float
    low: float
    high: float
    origin: float | None = 0.0
    held: str | None = None
    likely: tuple[float, float] | None = (
        None  # where a search may begin; by default, within a spread of the default
    )

    def coordinate(self, value: float) -> float:
        """Where `value` lies in the search."""
        return value if self.origin is None else math.log(max(value - self.origin, 1e-12))

    def value(self, coordinate: float) -> float:
        """The inverse of `coordinate`, kept within the limits against rounding."""
        value = coordinate if self.origin is None else self.origin + math.exp(min(coordinate, 700))
        return float(min(max(value, self.low), self.high))

    @property
    def likely_coordinates(self) -> tuple[float, float]:
        """`likely`, in the search."""
        if self.likely:
            return self.coordinate(self.likely[0]), self.coordinate(self.likely[1])
        centre = self.coordinate(self.default)
        return max(centre - self.spread, self.coordinate(self.low)), min(
            centre + self.spread, self.coordinate(self.high)
        )
