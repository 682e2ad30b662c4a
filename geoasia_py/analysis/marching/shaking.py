"""Marching through an earthquake: steps end on every sample, and are halved for accuracy and on failure.

The clock counts seconds from the stage's start, so a step is as exact after a century as on the first day.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from geoasia_py import units
from geoasia_py.analysis.ground.motions import HORIZONTAL, VERTICAL, seconds
from geoasia_py.analysis.marching.controller import REJECT_ABOVE, STRAIN_LIMIT
from geoasia_py.analysis.marching.dynamics import ENERGIES, Dynamics
from geoasia_py.analysis.marching.simulation import Simulation
from geoasia_py.analysis.marching.steps import require_sound
from geoasia_py.analysis.state import Ledger
from geoasia_py.arrays import Floats
from geoasia_py.case.model import Case
from geoasia_py.case.stages import Stage
from geoasia_py.fem.divergence import Diverged
from geoasia_py.motion.accelerogram import Accelerogram

ACCELERATION_CHANGE = 0.05  # in a step, as a share of the peak: about 125 steps to the main period
SHORT_ENOUGH = 0.0025  # s; spikes in liquefied sand do not converge, and would take ever shorter steps
SNAPSHOTS = 20  # in a stage, however many steps it has
_MOST_HALVINGS = 4  # for accuracy
_DEEPEST, _MOST_CUTS = 14, 40  # halvings on failure, and failures between two samples
_CALM_STEPS = 8  # before steps are doubled: each change of length costs a factorisation
_CALM = 0.4  # an error ratio that doubling the step would leave below 1
_FAINT = 1e-3  # m/s²
_SAME_SAMPLE = 1e-3  # of an interval


@dataclass
class Clock:
    """How far an earthquake has come."""

    sample: int = 0  # the last that was passed
    share: float = 0.0  # of the way to the next; a sum of powers of 2, and so exact
    halvings: int = 0
    calm_steps: int = 0
    cuts: int = 0  # since that sample
    peak: float = 0.0  # of the RMS acceleration
    most_energy: float = 0.0
    worst_miss: float = 0.0


def length_of(stage: Stage, ledger: Ledger) -> float:
    """The stage under way, s."""
    return seconds(stage.duration) if stage.duration else _since_start(ledger, ledger.stage_end)


def _since_start(ledger: Ledger, day: float) -> float:
    return (day - ledger.stage_start) * units.SECONDS_PER_DAY


def _samples(case: Case, stage: Stage, motions: dict[str, Accelerogram], length: float) -> Floats:
    """The times on which steps must end: those of the finer record, and then as evenly to the stage's end."""
    if stage.steps:
        return np.linspace(0, length, max(1, round(stage.steps / case.solver.step_scale)) + 1)
    finer = min(motions.values(), key=lambda motion: motion.interval)
    later = np.arange(1, (length - finer.length) / finer.interval + 2)
    times = np.append(finer.times, finer.length + finer.interval * later)
    inside = np.count_nonzero(times < length - _SAME_SAMPLE * finer.interval) or 1
    # An end that misses a sample only by rounding is that sample.
    times = np.append(
        times[:inside], times[inside] if times[inside] < length + _SAME_SAMPLE * finer.interval else length
    )
    parts = math.ceil(1 / case.solver.step_scale - 1e-9)
    return np.interp(np.arange(inside * parts + 1) / parts, np.arange(inside + 1), times)


def _with_snapshots(case: Case, ledger: Ledger, times: Floats) -> tuple[Floats, set[int]]:
    """The times with those of `output.times`, and the places among them at which fields are stored."""
    end, near = times[-1], _SAME_SAMPLE * float(np.median(np.diff(times)))
    asked = [
        time for day in case.output.times if near < (time := _since_start(ledger, units.days(day))) < end
    ]
    for time in asked:
        if np.abs(times - time).min() > near:
            times = np.insert(times, np.searchsorted(times, time), time)
    marks = np.append(asked, end * np.arange(1, SNAPSHOTS + 1) / SNAPSHOTS)
    return times, set(np.searchsorted(times, marks - near).tolist())


def shake(simulation: Simulation, dynamics: Dynamics, motions: dict[str, Accelerogram]) -> None:
    """Step to the stage's end. Raises `Diverged` when stuck."""
    model, stage, ledger = simulation.model, simulation.stage, simulation.ledger
    samples = _samples(model.case, stage, motions, length_of(stage, ledger))
    samples, snapshots = _with_snapshots(model.case, ledger, samples)
    x, y = (motions[name].curve() if name in motions else lambda _: 0.0 for name in (HORIZONTAL, VERTICAL))
    scale, clock, times = model.case.solver.step_scale, ledger.record(Clock), samples.tolist()
    allowed = scale * ACCELERATION_CHANGE
    needed = math.ceil(math.log2(np.median(np.diff(samples)) / (scale * SHORT_ENOUGH)) - 1e-6)
    finest = 0 if stage.steps else min(max(needed, 1), _MOST_HALVINGS)
    clock.peak = max(clock.peak, _FAINT, *(motion.peak for motion in motions.values()))
    while clock.sample < len(times) - 1:
        start, end = times[clock.sample : clock.sample + 2]
        part = 0.5**clock.halvings
        share, dt = clock.share + part, part * (end - start)
        now = end if share == 1 else start + share * (end - start)
        day = ledger.stage_start + now / units.SECONDS_PER_DAY
        day = ledger.stage_end if now == times[-1] else min(day, ledger.stage_end)
        try:
            solved = dynamics.solve(day, now, dt, (x(now), y(now)))
        except Diverged:
            model.tally.add("cut_steps")
            clock.halvings, clock.calm_steps, clock.cuts = clock.halvings + 2, 0, clock.cuts + 1
            if clock.halvings > _DEEPEST or clock.cuts > _MOST_CUTS:
                raise
            continue
        size, change = dynamics.inertia.acceleration_sizes()
        error_ratio = max(change / (allowed * max(clock.peak, size)), model.system.strain / STRAIN_LIMIT)
        if error_ratio > REJECT_ABOVE and clock.halvings < finest:
            model.tally.add("rejected_steps")
            clock.halvings, clock.calm_steps = clock.halvings + 1, 0
            continue
        dynamics.commit(solved, day)
        clock.peak, clock.share = max(clock.peak, size), share % 1
        if share == 1:
            clock.sample, clock.cuts = clock.sample + 1, 0
        _choose_next(clock, error_ratio, finest)
        _book_energy(clock, dynamics.energies(), ledger.earthquakes[-1])
        simulation.took_step(with_fields=share == 1 and clock.sample in snapshots, pauses=True)
        require_sound(model)


def _choose_next(clock: Clock, error_ratio: float, finest: int) -> None:
    clock.calm_steps = clock.calm_steps + 1 if error_ratio < _CALM or clock.halvings > finest else 0
    if error_ratio > 1 and clock.halvings < finest:
        clock.halvings += 1
    elif (
        clock.halvings and clock.calm_steps >= _CALM_STEPS and clock.share % 0.5 ** (clock.halvings - 1) == 0
    ):
        clock.halvings, clock.calm_steps = clock.halvings - 1, 0


def _book_energy(clock: Clock, energies: list[float], account: dict[str, Any]) -> None:
    """What the balance misses is lost to the scheme's own damping and to the tolerance of the iteration."""
    clock.most_energy = max(clock.most_energy, *map(abs, energies))
    clock.worst_miss = max(clock.worst_miss, abs(energies[0] - sum(energies[1:])))
    error = clock.worst_miss / clock.most_energy if clock.most_energy > 1e-9 else None
    account["energy_balance"] = dict(zip(ENERGIES, energies, strict=True), largest_relative_error=error)
