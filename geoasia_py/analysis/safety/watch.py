"""The factor of safety within a run: where it is asked for, and where the ground shows signs of failing."""

from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from geoasia_py.analysis.audit import audit_step
from geoasia_py.analysis.audit.strain import is_meant_to_fail
from geoasia_py.analysis.marching.simulation import Simulation
from geoasia_py.analysis.safety.sign import strength_in_use, strength_in_use_at_rest
from geoasia_py.analysis.state import SAFETY_FIELDS
from geoasia_py.case.actions import outline
from geoasia_py.case.model import Case
from geoasia_py.case.stages import asks_for_safety
from geoasia_py.errors import AnalysisError
from geoasia_py.mesh.mesh import Mesh

if TYPE_CHECKING:
    from geoasia_py.analysis.safety.factor import Assessment

NEAR_FAILURE = 1.1  # the usual least factor while filling
_SUSPECT = 0.78  # of the strength in use, which is 0.8 or more in trials with a factor of 1.1
_SUSPECT_AT_REST = 0.5  # a rougher sign, which is 0.55 or more in those trials
_NEW_HEIGHT = 1.05  # times the last peak of a load
_SKIN = 1.0  # m: a factor that nobody asked for leaves out shallower slides


def _assessed(simulation: Simulation, min_depth: float | None = None) -> "Assessment":
    from geoasia_py.analysis.safety.factor import Assessment  # most runs never need it

    return Assessment(simulation.model.copy(), min_depth)


def record_safety(simulation: Simulation, found: "Assessment | None" = None, **lift: Any) -> None:
    """Add the factor of the present state to its row of the history, its fields and the summary."""
    ledger, state = simulation.ledger, simulation.model.state
    if ledger.safety and ledger.safety[-1]["time_day"] == ledger.time:
        return
    try:
        found = found or _assessed(simulation)
        record = found.record()
    except AnalysisError as failure:
        ledger.warn(str(failure))
        return
    for warns, text in (*found.slip_remarks(), *found.strength_remarks()):
        ledger.warn(text) if warns else ledger.note(text)
    place = {
        "time_day": ledger.time,
        "stage": simulation.stage.name,
        "lift": None,
        "level_m": None,
        "wait_day": None,
    }
    ledger.safety.append(place | lift | record)
    state.kept[SAFETY_FIELDS] = found.fields()
    simulation.amend({name: record[name] for name in ("safety_factor", "large_strain_safety_factor")})
    del state.kept[SAFETY_FIELDS]
    _judge(simulation, found)


def _judge(simulation: Simulation, found: "Assessment") -> None:
    """Give the audit a low factor. One that a fill was asked to keep is no news, and a sliding face has its own warning."""
    ledger, filling = simulation.ledger, simulation.stage.fill
    limit = min(NEAR_FAILURE, (filling and filling.safety_factor) or NEAR_FAILURE)
    if found.factor < ledger.near_failure.get("safety_factor", limit) and not found.is_face_slide:
        ledger.near_failure = {
            "safety_factor": found.factor,
            "stage": simulation.stage.name,
            "layer": found.slip_layer,
        }
        ledger.findings.pop("failure", None)
        audit_step(simulation.model)


def can_slip(case: Case, mesh: Mesh) -> bool:
    """Whether a stage that does not refuse a factor raises a fill with a face in the mesh."""
    left, right = mesh.points[:, 0].min(), mesh.points[:, 0].max()
    fills = [case.fills[stage.fill.name] for stage in case.stages if stage.fill and stage.safety is None]
    return case.gravity and any(left < x < right for fill in fills for x, _ in outline(fill))


def watch_for_failure(simulation: Simulation) -> None:
    """Find the factor, though nobody asked for it, if a cheap sign says that it may be low."""
    model, ledger = simulation.model, simulation.ledger
    if simulation.stage.earthquake or ledger.near_failure or is_meant_to_fail(model.case, model.state):
        return
    levels = model.state.elements.surface_level
    on_a_slope = ledger.stage == 0 and np.ptp(levels[np.isfinite(levels)]) > _SKIN
    with suppress(AnalysisError):  # of a model that cannot be sheared so far
        if strength_in_use(model) > _SUSPECT or (
            on_a_slope and strength_in_use_at_rest(model) > _SUSPECT_AT_REST
        ):
            _judge(simulation, _assessed(simulation, _SKIN))


def watch_safety(simulation: Simulation) -> None:
    """At the end of a stage, or where the run stops."""
    stage = simulation.stage
    if asks_for_safety(stage):
        record_safety(simulation)
    elif simulation.ledger.safety_of_fills and stage.fill and stage.safety is None:
        with suppress(AnalysisError):  # the report then has no factor for this stage
            record_safety(simulation, _assessed(simulation, _SKIN))
    else:
        watch_for_failure(simulation)


@dataclass
class WatchedLoad:
    """The highest of a load's history at which the ground has been watched, kPa."""

    peak: float = 0.0


def watch_load(simulation: Simulation) -> None:
    """Where a load's table stops rising within a stage, at a new height."""
    model, ledger = simulation.model, simulation.ledger
    before, after, _ = model.loading.around(np.nextafter(ledger.time, np.inf))
    if ledger.stage_start < ledger.time < ledger.stage_end and after.peak <= before.peak:
        watched = ledger.record(WatchedLoad)
        if before.peak > _NEW_HEIGHT * watched.peak:
            watched.peak = before.peak
            watch_for_failure(simulation)
