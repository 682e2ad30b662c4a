"""The shortest wait after which a lift can be placed with a given factor of safety.

Each try waits, builds the lift and finds its factor. All but the last are undone.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from geoasia_py.analysis.marching.simulation import Simulation
from geoasia_py.analysis.safety.factor import Assessment
from geoasia_py.errors import AnalysisError
from geoasia_py.fem.divergence import Diverged
from geoasia_py.units import DAYS_PER_YEAR

LONGEST_WAIT = 100 * DAYS_PER_YEAR
_FIRST_GUESS, _GROWTH = 30.0, 4.0  # days, and from one unsafe try to the next
_SURPLUS = 0.01  # a factor this little over the target ends the search
_NARROW = 0.03  # and so do a safe and an unsafe wait that differ by this share, or by a day
_STALLED = 0.002  # a gain this small, after a larger one, means that the ground has consolidated


class Try(NamedTuple):
    """`found` is None if the ground did not carry the lift."""

    wait: float
    found: Assessment | None

    @property
    def factor(self) -> float:
        return self.found.factor if self.found else 0.0


class WaitSearch:
    """Chooses each wait, in whole days, from the factors so far. It holds no solver."""

    def __init__(self, target: float, guess: float) -> None:
        self.target, self.guess, self.wait = target, guess or _FIRST_GUESS, 0.0
        self._unsafe: list[tuple[float, float]] = []
        self._safe: tuple[float, float] | None = None

    def accepts(self, factor: float) -> bool:
        """Whether the present wait is the answer."""
        if factor < self.target:
            return False
        return not self._unsafe or factor <= self.target + _SURPLUS or self._is_narrow(self.wait)

    def _is_narrow(self, safe: float) -> bool:
        return safe - self._unsafe[-1][0] <= max(1.0, _NARROW * safe)

    def goes_on(self, factor: float) -> bool:
        """Choose the next wait. False if even the longest is not safe."""
        if factor >= self.target:
            self._safe = self.wait, factor
        else:
            self._unsafe.append((self.wait, factor))
            self._safe = self._safe if self._safe and self._safe[0] > self.wait else None
        if self._safe:
            self.wait = self._safe[0] if self._is_narrow(self._safe[0]) else self._between(*self._safe)
        elif self.wait >= LONGEST_WAIT:
            return False
        elif self._has_stalled():
            self.wait = LONGEST_WAIT
        else:
            self.wait = min(max(math.ceil(_GROWTH * self.wait), self.guess), LONGEST_WAIT)
        return True

    def _has_stalled(self) -> bool:
        factors = [factor for _, factor in self._unsafe[-3:]]
        return len(factors) == 3 and factors[2] - factors[1] < min(_STALLED, factors[1] - factors[0])

    def _between(self, safe: float, safe_factor: float) -> float:
        """Strength grows about as the logarithm of time, once the first tenth of the wait has passed."""
        unsafe, unsafe_factor = self._unsafe[-1]
        share = (
            (self.target + _SURPLUS / 2 - unsafe_factor) / (safe_factor - unsafe_factor)
            if unsafe_factor
            else 0.5
        )
        offset = min(safe, self.guess) / 2
        wait = (unsafe + offset) * ((safe + offset) / (unsafe + offset)) ** min(max(share, 0.1), 0.9) - offset
        return float(min(max(round(wait), unsafe + 1), safe - 1))


def place_when_safe(
    simulation: Simulation,
    target: float,
    guess: float,
    rest: Callable[[float], None],
    build: Callable[[], None],
) -> Try:
    """`rest` for some days, then `build`. If no wait is enough, the run is as it was, and the best try is returned."""
    search, best, model = WaitSearch(target, guess), Try(0.0, None), simulation.model
    while True:
        with simulation.attempt(quiet=True) as undo:
            rest(search.wait)
            tried = Try(search.wait, _built(simulation, build))
            if search.accepts(tried.factor):
                return tried
            undo()
        model.rebuild()
        best = max(best, tried, key=lambda each: each.factor)
        if not search.goes_on(tried.factor):
            return best


def _built(simulation: Simulation, build: Callable[[], None]) -> Assessment | None:
    try:
        build()
    except Diverged as failure:
        if failure.in_model or "max_steps" in failure.reason:
            raise
        return None
    except AnalysisError:  # the crest sinks as fast as it is raised
        return None
    return Assessment(simulation.model.copy())
