"""The length of each step. It knows no solver: outcomes go in, and the next step's end comes out."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

SAME_TIME = 1e-12  # relative
STRAIN_LIMIT = 0.03  # of any Gauss point in a step: bounds the error of a straight strain path

# A step's error ratio is its length over the length that accuracy allows.
REJECT_ABOVE = 2.5  # a milder error is left, as doing the step again would cost more than it gains
_SAFETY = 0.9  # aim a little short, so that the next step seldom errs
_MOST_GROWTH = 2.0  # the scheme of second order is stable up to 1 + √2
_LEAST_GROWTH = 0.05  # the estimate of a huge error is no guide
_KEPT_LENGTH = (0.9, 1.15)  # growth within this is let pass, as an unchanged step keeps its factorisation
_HARD, _VERY_HARD = 10, 18  # iterations after which a step does not grow, and after which it shrinks
_VERY_HARD_GROWTH = 0.7

CUT = 0.3  # of a step that failed
MOST_CUTS = 12  # in a row; by then the step is two million times shorter
_ROUNDING_MARGIN = 1e3  # times the rounding of the time: no step is made shorter for accuracy alone

# The longest step under a constant load. It keeps the tail of consolidation resolved when its errors are small.
_ELAPSED_SHARE = {1: 0.08, 2: 0.15}  # by the order of the scheme
_EARLY_SHARE, _EARLY_DAYS = 0.02, 1.0  # while little has elapsed: of the span, but no more than this
_OVERSHOOT = 0.02  # of a step, by which it may be stretched to reach a stop
_EVEN_STEPS = 6  # fewer steps than this before a stop share the way equally, so that the last is no sliver
_SHORTENED = (
    0.5  # a step that a stop cut to this share, with as small an error ratio, says little about the next
)

STALL_WINDOW = 400  # steps in which time must move on
_STALL_PROGRESS = 2e-3  # by this share of the time since the span's start
_CUT_COST = 8  # a step that fails counts as this many, for the work that it takes


@dataclass(frozen=True)
class Span:
    """A stretch of time under smooth loading."""

    start: float
    end: float
    least_steps: int = 1  # more, if the loading changes
    fixed_steps: int | None = None
    strain_limit: float = STRAIN_LIMIT
    stops: Sequence[float] = ()
    step_scale: float = 1.0  # on top of the case's own


class StepController:
    """Call `propose`, solve that step, and then `fail`, or else `judge` and, if it is good, `accept`.

    `length` is the step that it would like next. `scale` multiplies every length.
    """

    def __init__(self, span: Span, time: float, length: float, scale: float = 1.0, order: int = 2) -> None:
        self.span, self.time, self.scale = span, time, scale * span.step_scale
        self.is_fixed = bool(span.fixed_steps)
        # Fixed steps have no control of their error, and short steps under a changing load share their matrices.
        self.order = 1 if self.is_fixed or span.least_steps > 1 else order
        self.length = span.end - span.start if self.is_fixed and time == span.start else length
        self.cuts = 0  # in a row
        self._stops = _stops(span, max(1, round((span.fixed_steps or 0) / self.scale)))
        self._work, self._watched_since = 0, time

    def propose(self) -> float:
        """The time at which the next step should end."""
        self._stop = self._stops[bisect_right(self._stops, self.time)]
        self._planned, way = min(self.length, self._longest()), self._stop - self.time
        parts = math.ceil(way / self._planned - _OVERSHOOT)
        end = (
            self._stop if parts <= 1 else self.time + (way / parts if parts < _EVEN_STEPS else self._planned)
        )
        self._dt = end - self.time
        return end

    def _longest(self) -> float:
        whole = self.span.end - self.span.start
        if self.is_fixed:
            return math.inf
        if self.span.least_steps > 1 or self.time <= 0:
            return self.scale * (whole / self.span.least_steps)
        return self.scale * max(
            _ELAPSED_SHARE[self.order] * self.time, min(_EARLY_SHARE * whole, _EARLY_DAYS)
        )

    @property
    def _rounding(self) -> float:
        return SAME_TIME * max(abs(self.time), self.span.end - self.span.start)

    def fail(self) -> bool:
        """The step did not converge. Returns whether a shorter one is worth trying."""
        self.cuts, self.length = self.cuts + 1, CUT * self._dt
        return self.cuts <= MOST_CUTS and self.length >= self._rounding and not self._is_stalled(_CUT_COST)

    def judge(self, error_ratio: float, iterations: int) -> bool:
        """The step converged: choose the next length. Returns whether the step is accurate enough to keep."""
        dt, ratio, shortest = self._dt, error_ratio / self.scale, _ROUNDING_MARGIN * self._rounding
        most = _MOST_GROWTH if iterations < _HARD else 1.0 if iterations < _VERY_HARD else _VERY_HARD_GROWTH
        growth = max(min(_SAFETY / ratio if ratio > 0 else math.inf, most), _LEAST_GROWTH)
        self.length = dt if _KEPT_LENGTH[0] < growth < _KEPT_LENGTH[1] else growth * dt
        if ratio > REJECT_ABOVE and dt > shortest:
            return False
        was_shortened = dt < _SHORTENED * self._planned and ratio < _SHORTENED
        self.length = max(self.length, self._planned if was_shortened else 0.0, shortest)
        return True

    def accept(self, time: float) -> bool:
        """The step is kept, and ended at a time. Returns false if steps have shrunk so far that they never arrive."""
        self.time, self.cuts = time, 0
        return time >= self._stop or not self._is_stalled(1)

    def _is_stalled(self, work: int) -> bool:
        self._work += work
        if self._work < STALL_WINDOW:
            return False
        progress, self._work, self._watched_since = self.time - self._watched_since, 0, self.time
        return progress < _STALL_PROGRESS * self.scale * (self.time - self.span.start)


def _stops(span: Span, parts: int) -> list[float]:
    """The ends of the span's equal parts, and each further stop that differs from its neighbours by more than rounding."""
    grid, extra = np.linspace(span.start, span.end, parts + 1), np.unique(span.stops)
    extra = extra[(span.start < extra) & (extra < span.end)]
    after, rounding = np.searchsorted(grid, extra), SAME_TIME * span.end
    apart = np.minimum(extra - grid[after - 1], grid[after] - extra) > rounding
    return np.union1d(grid[1:], extra[apart & (np.diff(extra, prepend=-np.inf) > rounding)]).tolist()
