"""Marching through time: steps chosen by accuracy, cut on failure, and ended exactly on events."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from geoasia_py.analysis.model import Model
from geoasia_py.arrays import Flags, Floats
from geoasia_py.fem import stepping
from geoasia_py.fem.divergence import Diverged
from geoasia_py.fem.newton import Solved
from geoasia_py.fem.vectors import largest_size
from geoasia_py.fem.viscous_error import viscous_error
from geoasia_py.soil.viscosity import is_viscous

MOST_CUTS = 12  # in a row
STALL_WINDOW = 400  # steps in which time must move on
_CUT_COST = 8  # a step that fails takes about this many times the work
SAME_TIME = 1e-12  # relative
FLOWING_STRAIN = 5.0  # an element sheared this far has failed, whatever the equations say
# By the order of the scheme. It keeps the tail of consolidation resolved when its errors are already small.
_ELAPSED_SHARE = {1: 0.08, 2: 0.15}


class Event(NamedTuple):
    """Happens when `margin(solution, dt)` falls to zero. It is located to within `tolerance` of that."""

    name: str
    margin: Callable[[Floats, float], float]
    tolerance: float


@dataclass
class Margins:
    """The margins of the events at the last step."""

    by_event: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Span:
    """A stretch of time under smooth loading."""

    start: float
    end: float
    least_steps: int = 1  # more, if the loading changes
    fixed_steps: int | None = None
    strain_limit: float = stepping.STRAIN_LIMIT
    stops: Sequence[float] = ()
    step_scale: float = 1.0  # on top of the case's own


def march(
    model: Model, span: Span, after_step: Callable[[float, bool], None], events: Sequence[Event] = ()
) -> str | None:
    """Step to the span's end or the first event, whose name is returned. Raises `Diverged` when stuck."""
    ledger, scale = model.state.ledger, model.case.solver.step_scale * span.step_scale
    fixed = span.fixed_steps and max(1, round(span.fixed_steps / scale))
    grid = np.linspace(span.start, span.end, (fixed or 1) + 1)[1:]
    stops = _stops(grid, span)
    margins = ledger.record(Margins).by_event
    # Fixed steps have no control of their error, and short steps under a changing load share their matrices.
    order = 1 if fixed or span.least_steps > 1 else model.case.solver.time_order
    if order == 1:
        model.state.forget_last_step()
    if fixed and ledger.time == span.start:
        ledger.dt = span.end - span.start
    creeps = np.array([is_viscous(material) for material in model.materials])[model.state.mesh.regions]
    viscous = creeps if creeps.any() else None
    cuts, stall = 0, _StallWatch(span, ledger.time, scale)
    while ledger.time < span.end:
        stop = float(stops[stops.searchsorted(ledger.time, side="right")])
        longest = np.inf if fixed else scale * _longest(span, ledger.time, order)
        planned = min(ledger.dt, longest)
        parts = math.ceil((stop - ledger.time) / planned - 0.02)
        time = stop if parts <= 1 else ledger.time + ((stop - ledger.time) / parts if parts < 6 else planned)
        dt = time - ledger.time
        shortest = 1e-12 * max(abs(ledger.time), span.end - span.start)
        try:
            solved = model.solve(time, extrapolate=cuts != 1)
            excess = 0.0 if fixed else _overreach(model, solved, dt, span, viscous) / scale
            length = stepping.next_length(dt, excess, solved.iterations)
            if excess > stepping.REJECT_ABOVE and dt > 1e3 * shortest:
                model.tally.add("rejected_steps")
                ledger.dt = length
                continue
            happened, solved, time = _first_event(model, events, margins, solved, time)
        except Diverged:
            model.tally.add("cut_steps")
            cuts, ledger.dt = cuts + 1, stepping.CUT * dt
            if cuts > MOST_CUTS or ledger.dt < shortest or stall.spent(_CUT_COST, ledger.time):
                raise
            continue
        # A step that a stop shortened says little about the next.
        ledger.dt = max(length, planned if dt < 0.5 * planned and excess < 0.5 else 0.0, 1e3 * shortest)
        cuts, before = 0, ledger.time
        model.commit(solved, time, remember=order == 2)
        after_step(before, happened is not None)
        if happened:
            return happened
        require_sound(model)
        if time < stop and stall.spent(1, time):
            reason = "the ground keeps deforming while time stands still"
            raise Diverged(reason, int(model.system.trial.strain.argmax()))
    return None


@dataclass
class _StallWatch:
    """Ends a run whose steps have shrunk so far that it would never arrive."""

    span: Span
    since: float
    scale: float
    work: int = 0

    def spent(self, work: int, time: float) -> bool:
        self.work += work
        if self.work < STALL_WINDOW:
            return False
        stalled = time - self.since < 2e-3 * self.scale * (time - self.span.start)
        self.work, self.since = 0, time
        return stalled


def _stops(grid: Floats, span: Span) -> Floats:
    """The grid, and each further stop that differs from its neighbours by more than rounding."""
    fixed, extra = np.append(span.start, grid), np.unique(span.stops)
    extra = extra[(span.start < extra) & (extra < span.end)]
    after, rounding = np.searchsorted(fixed, extra), SAME_TIME * span.end
    apart = np.minimum(extra - fixed[after - 1], fixed[after] - extra) > rounding
    return np.union1d(grid, extra[apart & (np.diff(extra, prepend=-np.inf) > rounding)])


def _longest(span: Span, time: float, order: int) -> float:
    length = span.end - span.start
    if span.least_steps > 1 or time <= 0:
        return length / span.least_steps
    return max(_ELAPSED_SHARE[order] * time, min(length / 50, 1.0))


def _overreach(model: Model, solved: Solved, dt: float, span: Span, viscous: Flags | None) -> float:
    """The step's length over what accuracy allows."""
    state, scheme, creep = model.state, model.scheme, None
    if viscous is not None:
        size = state.velocity.size
        velocity = state.velocity if scheme.theta == 1 else scheme.last_rates[:size]
        old = state.solution(), state.elements.states, velocity
        negligible = 0.7 * stepping.TIME_TOLERANCE * np.abs(state.displacement).max()
        creep = viscous_error(model.system, viscous, *old, solved.solution, dt, negligible)
        if creep is None:
            return stepping.REJECT_ABOVE
    outflows = state.elements.outflow, scheme.mean_outflow(model.system.outflow)
    error = stepping.error_ratio(model.newton, solved, dt, *outflows, model.pressure_scale(), creep)
    # A large error comes from a sudden event, such as a collapse, across which no scheme is of second order.
    order = 1 if scheme.theta == 1 or creep or error > 1 else 2
    strain_limit = span.strain_limit if scheme.theta == 1 else stepping.SECOND_ORDER_STRAIN_LIMIT
    return max(error ** (1 / (order + 1)), largest_size(model.system.trial.strain) / strain_limit)


def require_sound(model: Model) -> None:
    """Stop a run whose soil flows, or whose steps are used up."""
    strain, ledger = model.state.elements.shear_strain, model.state.ledger
    if largest_size(strain) > FLOWING_STRAIN:
        raise Diverged(f"the soil flows, with a shear strain over {FLOWING_STRAIN:.0%}", int(strain.argmax()))
    if ledger.steps >= model.case.solver.max_steps and ledger.time < ledger.stage_end:
        raise Diverged("solver.max_steps is used up", int(model.system.trial.strain.argmax()))


def _first_event(
    model: Model, events: Sequence[Event], margins: dict[str, float], solved: Solved, time: float
) -> tuple[str | None, Solved, float]:
    """Shorten a step that passes an event until it ends on it (regula falsi, Illinois)."""
    start, happened = model.state.ledger.time, None
    for event in events:
        margin = event.margin(solved.solution, time - start)
        if margin > 0:
            continue
        happened = event.name
        before = margins[event.name] if event.name in margins else event.margin(model.state.solution(), 0.0)
        early, late, late_margin = start, time, margin
        for _ in range(12):
            if before <= 0 or -event.tolerance <= margin <= 0:
                break
            # Aiming just past the event leaves its condition met.
            share = (before + event.tolerance / 2) / (before - late_margin)
            time = early + (late - early) * min(max(share, 0.01), 0.999)
            solved = model.solve(time)
            margin = event.margin(solved.solution, time - start)
            if margin > 0:
                early, before, late_margin = time, margin, late_margin * (0.5 if early > start else 1.0)
            else:
                late, late_margin = time, margin
        if margin > 0:
            solved, time = model.solve(late), late
    margins.update({event.name: event.margin(solved.solution, time - start) for event in events})
    return happened, solved, time
