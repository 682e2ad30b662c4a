"""A stage's `until` as an event."""

import math
from dataclasses import dataclass

import numpy as np

from geoasia_py import units
from geoasia_py.analysis.marching.steps import Event, Margins, Span, march
from geoasia_py.analysis.model import Model
from geoasia_py.analysis.records.fill_monitors import planted
from geoasia_py.analysis.records.monitors import EXCESS, Gauges, Probe, element_of, motion
from geoasia_py.arrays import Floats
from geoasia_py.case.contents import in_ground
from geoasia_py.case.stages import Until
from geoasia_py.fem.divergence import Diverged
from geoasia_py.mesh.shapes import vertical_lengths

CONDITION = "until"
_PRECISION = 1e-3
_RELAPSE = 50  # times the precision of a condition: by this much, it no longer holds
_FIRST_STEP = 1e-4  # of the time so far


@dataclass
class Watch:
    """What a condition keeps from its stage's start."""

    first_step: int | None = None
    transient: float | None = None  # ū0 of `until.consolidation`
    relapse: float = 0.0  # a time at which the condition is known not to hold


def watched(until: Until, probes: list[Probe]) -> Probe:
    """The monitor at which a condition is measured."""
    return next(probe for probe in probes if until.monitor in (None, probe.name))


def condition_event(model: Model, until: Until, probes: list[Probe]) -> Event:
    """The event of the condition being met."""
    measured, ledger = _event(model, until, probes), model.state.ledger
    watch = ledger.record(Watch)
    event = measured._replace(
        margin=lambda solution, dt: 1.0 if ledger.time + dt < watch.relapse else measured.margin(solution, dt)
    )
    if ledger.time == ledger.stage_start:  # a condition that holds already must not cost a long step
        watch.first_step = ledger.steps + 1
        ledger.dt = min(ledger.dt, _FIRST_STEP * (ledger.time or 1.0))
    # Pressures are read from the flow's last conductances, so the margin before the first step must be taken now.
    ledger.record(Margins).by_event.setdefault(CONDITION, event.margin(model.state.solution(), 0.0))
    return event


def relapse(model: Model, until: Until, probes: list[Probe]) -> float | None:
    """When a condition that is now met would stop holding if the stage went on, found by running a copy ahead."""
    if until.first or until.settlement is not None:
        return None
    ahead = model.copy()
    ledger, met = ahead.state.ledger, _event(ahead, until, probes)
    broken = Event(
        "relapse", lambda solution, dt: _RELAPSE * met.tolerance - met.margin(solution, dt), math.inf
    )
    try:
        happened = march(
            ahead,
            Span(ledger.time, ledger.stage_end, least_steps=2, stops=ahead.stops().tolist()),
            lambda *_: None,
            [broken],
        )
    except Diverged:
        return None  # the condition held for as long as the ground stood
    return ledger.time if happened else None


def _event(model: Model, until: Until, probes: list[Probe]) -> Event:
    probe, state = watched(until, planted(model.state, probes)), model.state
    element = element_of(state.mesh, probe)
    assert element is not None

    def settlement(unknowns: Floats) -> float:
        return -float(motion(model.state.mesh, probe, element, unknowns)[1])

    def rate(solution: Floats, dt: float) -> float:
        if dt == 0:
            return settlement(model.state.velocity.ravel())
        return settlement(model.scheme.end_rates((solution - model.state.solution()) / dt))

    def mean_transient() -> float:
        mesh = model.state.mesh
        x = probe.weights @ mesh.points[mesh.cells[element], 0]
        lengths = vertical_lengths(mesh, x) * in_ground(model.case, mesh.regions)
        return float(np.average(np.abs(model.flow.transient_pressure()), weights=lengths))

    if until.settlement_rate is not None:
        limit = units.metres_per_day(until.settlement_rate)
        return Event(CONDITION, lambda solution, dt: abs(rate(solution, dt)) / limit - 1, 5 * _PRECISION)
    # A negative target is a heave or a suction, and is approached from the other side.
    if (depth := until.settlement) is not None:
        target = depth - float(probe.start[1])  # a monitor in a fill counts from its placing
        down, tolerance = math.copysign(1.0, depth), 0.1 * _PRECISION * abs(depth) + 1e-9
        return Event(CONDITION, lambda solution, _: down * (target - settlement(solution)), tolerance)
    if (pressure := until.excess) is not None:
        sign, tolerance = math.copysign(1.0, pressure), _PRECISION * max(abs(pressure), 1.0)
        gauges = Gauges(model.case, state.mesh, [probe])
        return Event(
            CONDITION,
            lambda solution, _: sign * (float(gauges.read(model, solution)[0, EXCESS]) - pressure),
            tolerance,
        )
    if (watch := state.ledger.record(Watch)).transient is None:
        watch.transient = mean_transient()
    at_start, remaining = watch.transient, 1 - (until.consolidation or 0.0)
    return Event(
        CONDITION,
        lambda *_: mean_transient() / at_start / remaining - 1 if abs(at_start) > 1e-9 else -1.0,
        _PRECISION * min(1.0, 10 * (1 - remaining)),
    )
