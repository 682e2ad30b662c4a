"""Overlays that keep a sinking road at its level."""

from dataclasses import dataclass

import numpy as np

from geoasia_py import units
from geoasia_py.analysis.actions import Action
from geoasia_py.analysis.actions.placing import bring_on, place, require_ground_beneath
from geoasia_py.analysis.actions.waiting import wait_for
from geoasia_py.analysis.marching.conditions import CONDITION
from geoasia_py.analysis.marching.simulation import Simulation
from geoasia_py.analysis.marching.steps import Event, Margins
from geoasia_py.analysis.records.rows import calendar_date
from geoasia_py.analysis.state import State
from geoasia_py.arrays import Floats
from geoasia_py.case.actions import Overlay
from geoasia_py.case.model import Case
from geoasia_py.case.stages import Stage
from geoasia_py.fem.numbering import Y, displacement_of

_SUNK = "overlay"


@dataclass
class Overlays:
    """The overlays of a stage so far."""

    crest: float = 0.0  # the level from which the sinking is counted
    count: int = 0


def _crest_level(case: Case, state: State, overlay: Overlay, unknowns: Floats) -> float:
    mesh = state.mesh
    return mesh.surface_value(
        mesh.points[:, 1] + unknowns[displacement_of(np.arange(len(mesh.points)), Y)],
        case.fills[overlay.fill].centre,
    )


def begin(case: Case, state: State, stage: Stage) -> None:
    """Note the level that the crest starts from."""
    assert stage.overlay
    require_ground_beneath(case, state, stage.overlay.fill)
    state.ledger.record(Overlays).crest = _crest_level(case, state, stage.overlay, state.solution())


def dry_run(case: Case, state: State, stage: Stage) -> None:
    """Place one overlay."""
    assert stage.overlay
    thickness, levels = stage.overlay.thickness or stage.overlay.trigger, state.mesh.levels
    place(case, state, stage.overlay.fill, lambda node: (thickness, levels[node] + thickness))


def drive(simulation: Simulation, stage: Stage) -> bool:
    """Wait until the crest has sunk, add a layer, and wait again."""
    case, state, overlay = simulation.case, simulation.model.state, stage.overlay
    assert overlay
    ledger, laid = state.ledger, state.ledger.record(Overlays)

    def margin(solution: Floats, _: float) -> float:
        return _crest_level(case, state, overlay, solution) - laid.crest + overlay.trigger

    while True:
        events = [Event(_SUNK, margin, 1e-3 * overlay.trigger)] if laid.count < overlay.max_count else []
        if not events:
            ledger.warn(f"Stage '{stage.name}' used all {overlay.max_count} overlays that max_count allows.")
        happened = wait_for(simulation, stage, events)
        if happened != _SUNK or ledger.time >= ledger.stage_end:
            return happened == CONDITION
        simulation.record_fields()
        dry_run(case, state, stage)
        laid.crest, laid.count = _crest_level(case, state, overlay, state.solution()), laid.count + 1
        ledger.record(Margins).by_event.clear()
        thickness = overlay.thickness or overlay.trigger
        ledger.overlays.append(
            {
                "stage": stage.name,
                "time_day": ledger.time,
                "date": calendar_date(case, ledger.time),
                "thickness_m": thickness,
            }
        )
        bring_on(simulation, min(ledger.time + units.days(overlay.duration), ledger.stage_end), None)
        state.stop()
        simulation.pause()


ACTION = Action(begin, drive, dry_run)
