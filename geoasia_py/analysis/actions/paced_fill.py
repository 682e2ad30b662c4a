"""Raising a fill at the pace that `fill.safety_factor` allows."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from geoasia_py.analysis.marching.simulation import Simulation
from geoasia_py.analysis.safety.pace import LONGEST_WAIT, Try, place_when_safe
from geoasia_py.analysis.safety.watch import record_safety
from geoasia_py.case.stages import Stage
from geoasia_py.errors import AnalysisError
from geoasia_py.units import describe_time

THINNEST_PART = 0.1  # m; a lift that is never safe is halved down to this


@dataclass
class Pace:
    """How far the schedule has come."""

    placing_days: list[float] = field(default_factory=list)  # of each lift
    last_wait: float = 0.0


def build_when_safe(
    simulation: Simulation,
    stage: Stage,
    lift: int,
    levels: Callable[[], list[float]],
    rest: Callable[[float], None],
    build: Callable[[float], None],
) -> bool:
    """Wait for a lift and place it; or else halve it among the `levels`, and return False.

    `rest` and `build` take the day on which they end. An undone try replaces the ledger, so none of it is kept here.
    """
    assert stage.fill and stage.fill.safety_factor
    ledger, target = simulation.ledger, stage.fill.safety_factor
    pace, rises = ledger.record(Pace), np.maximum(np.diff(levels()), 1e-6)
    pace.placing_days = (
        pace.placing_days or ((ledger.stage_end - ledger.stage_start) * rises / rises.sum()).tolist()
    )
    placing, *later = pace.placing_days[lift:]

    def wait(days: float) -> None:
        start = simulation.ledger.time + days
        simulation.ledger.stage_end = start + placing + sum(later)
        simulation.model.rebuild()
        rest(start)

    tried = place_when_safe(
        simulation, target, pace.last_wait, wait, lambda: build(simulation.ledger.time + placing)
    )
    pace, (below, level) = simulation.ledger.record(Pace), levels()[lift : lift + 2]
    if tried.found and tried.factor >= target:
        pace.last_wait = tried.wait or pace.last_wait
        record_safety(simulation, tried.found, lift=lift + 1, level_m=level, wait_day=tried.wait)
        simulation.show_progress()
        return True
    if (
        stage.fill.lifts
        or level - below < 2 * THINNEST_PART
        or (tried.found and tried.found.is_face_slide and not tried.found.min_depth)
    ):
        raise AnalysisError(_shortfall(stage, below, level, tried))
    levels().insert(lift + 1, (below + level) / 2)
    pace.placing_days[lift : lift + 1] = [placing / 2] * 2
    return False


def _shortfall(stage: Stage, below: float, level: float, best: Try) -> str:
    assert stage.fill
    reached = f"its factor is at best {best.factor:.2f}" if best.found else "the ground does not carry it"
    remedy = "Flatten the slope, add a berm, use a lighter fill or improve the ground"
    if best.found and best.found.is_face_slide:
        remedy = "A shallow slide of the face governs, which waiting cannot help. Flatten the slope, or set safety.min_depth"
    elif stage.fill.lifts:
        remedy += "; or leave out lifts, so that thinner ones are tried"
    return (
        f"In stage '{stage.name}', '{stage.fill.name}' cannot pass a level of {below:z.2f} m with a factor of safety of "
        f"{stage.fill.safety_factor:g}. At {level:.2f} m {reached}, after any wait up to {describe_time(LONGEST_WAIT)}. {remedy}."
    )
