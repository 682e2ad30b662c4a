"""A stage in which time simply passes, under whatever changes its start set going."""

from collections.abc import Sequence

from geoasia_py.analysis.marching.conditions import CONDITION, Watch, condition_event, relapse
from geoasia_py.analysis.marching.simulation import Simulation
from geoasia_py.analysis.marching.steps import Event, Margins
from geoasia_py.case.stages import LONGEST_WAIT, Stage, actions_of
from geoasia_py.errors import AnalysisError
from geoasia_py.units import describe_time

LEAST_LOADING_STEPS = 20


def wait_for(simulation: Simulation, stage: Stage, events: Sequence[Event] = ()) -> str | None:
    """Run to the stage's end, its condition or another event. Returns the name of what happened."""
    ledger = simulation.ledger
    if stage.until:
        events = [*events, condition_event(simulation.model, stage.until, simulation.probes)]
    least = LEAST_LOADING_STEPS if actions_of(stage, "ramps") else 1
    # A slow rate is reached far into the tail of consolidation, which steps of first order delay by about 4%.
    scale = 0.5 if stage.until and stage.until.settlement_rate else 1.0
    while True:
        happened = simulation.advance(
            ledger.stage_start,
            ledger.stage_end,
            events,
            pauses=True,
            least_steps=least,
            fixed_steps=stage.steps,
            step_scale=scale,
        )
        later = (
            stage.until
            and happened == CONDITION
            and relapse(simulation.model, stage.until, simulation.probes)
        )
        if not later:
            break
        ledger.note(
            f"The condition of stage '{stage.name}' was met in passing at {describe_time(ledger.time)}, and no longer held at "
            f"{describe_time(later)}, so the stage went on. until.first = true would have ended it there."
        )
        ledger.record(Watch).relapse, ledger.record(Margins).by_event[CONDITION] = later, 1.0
    if happened == CONDITION and ledger.steps == ledger.record(Watch).first_step:
        ledger.warn(
            f"The condition of stage '{stage.name}' held from its start, so it ended at once. Is until.monitor the right one?"
        )
    if stage.until and not happened:
        if not (stage.duration or stage.end_time or stage.end_date):
            raise AnalysisError(
                f"The condition of stage '{stage.name}' is not met in {describe_time(LONGEST_WAIT)}. Change it, or give the stage a duration."
            )
        ledger.warn(f"Stage '{stage.name}' reached its longest duration before its condition was met.")
    return happened


def wait(simulation: Simulation, stage: Stage) -> bool:
    """Run to the stage's end or its condition."""
    return wait_for(simulation, stage) == CONDITION
