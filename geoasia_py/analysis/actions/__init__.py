"""Construction actions. A new one is a key of `Stage`, and a module of that name here with an `ACTION`."""

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from geoasia_py.analysis.ground.structures.layout import follow_mesh
from geoasia_py.analysis.marching.simulation import Simulation
from geoasia_py.analysis.state import State
from geoasia_py.case.contents import refusal
from geoasia_py.case.model import Case
from geoasia_py.case.stages import TRAITS, Stage, actions_of, latest_end
from geoasia_py.units import describe_time

Change = Callable[[Case, State, Stage], None]


class Action(NamedTuple):
    """What a key of a stage does."""

    begin: Change  # checks, and changes the state, at the stage's start
    drive: Callable[[Simulation, Stage], bool] | None = None  # takes the steps; true if `until` ended them
    dry_run: Change | None = None  # does to undeformed ground what `drive` will, to check later stages
    duration: Callable[[Case, State, Stage], float] | None = None  # days, if it sets the stage's length
    end: Change | None = None  # changes the state at the stage's end
    unbalances: bool = False  # `begin` leaves forces out of balance, to be released through the stage
    advice: str = ""  # for a run that stops in its stage


def action(key: str) -> Action:
    """The action of a key of `Stage`."""
    found: Action = import_module(f"{__name__}.{key}").ACTION
    traits = TRAITS[key]
    if (bool(found.drive), bool(found.duration)) != (traits.drives, bool(traits.own_length)) or (
        found.unbalances and traits.ramps is not True
    ):
        raise TypeError(
            f"Stage.{key}: drives goes with drive, own_length with duration, and unbalances needs ramps."
        )
    return found


def begin_stage(case: Case, state: State, stage: Stage) -> list[Action]:
    """Fix the latest end of a stage that starts now, and begin its actions, which are returned."""
    ledger, actions = state.ledger, [action(key) for key in actions_of(stage)]
    start, own = ledger.time, sum(each.duration(case, state, stage) for each in actions if each.duration)
    end = latest_end(stage, start, case.start_date) + own
    if end <= start:
        problem = f"it would end before it starts, at {describe_time(start)}. End it later"
        raise refusal(case, f"stages.{stage.name}", problem)
    ledger.stage_start, ledger.stage_end, ledger.begun = start, end, True
    if actions:
        state.forget_last_step()
    for each in actions:
        each.begin(case, state, stage)
    follow_mesh(case, state)
    return actions


def end_stage(case: Case, state: State, stage: Stage) -> None:
    """End its actions, and go on to the next stage."""
    for key in actions_of(stage):
        if end := action(key).end:
            end(case, state, stage)
    state.ledger.end_stage()


def advice(case: Case, stage: int) -> str:
    """The remedy for a run that stops in a stage: that of its actions, or of one that has remoulded the ground."""
    keys = actions_of(case.stages[stage])
    keys += [key for done in case.stages[:stage] for key in actions_of(done, "remoulds")]
    overloaded = "The ground does not carry the load: lighten it, apply it more slowly, or drain the ground."
    return next((text for key in keys if (text := action(key).advice)), overloaded)
