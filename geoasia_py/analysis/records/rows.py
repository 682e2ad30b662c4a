"""Rows and snapshots of the present state."""

from datetime import date, timedelta
from typing import Any

import numpy as np

from geoasia_py.analysis.ground.birth import per_section
from geoasia_py.analysis.model import Model
from geoasia_py.analysis.records import shaking, structures
from geoasia_py.analysis.records.batches import Reading
from geoasia_py.analysis.records.monitors import GAUGED, SETTLEMENT, Gauges, quantities
from geoasia_py.analysis.state import SAFETY_FIELDS, Ledger
from geoasia_py.case.contents import in_ground
from geoasia_py.case.model import Case
from geoasia_py.case.stages import asks_for_safety
from geoasia_py.case.water import table_rises
from geoasia_py.results.snapshot import Snapshot
from geoasia_py.soil.states import COMMON, element_means

_WITH_SHAKING = (*GAUGED, *shaking.AT_MONITORS)


def has_safety(case: Case, ledger: Ledger) -> bool:
    """Whether the run records factors of safety."""
    return ledger.safety_of_fills or any(map(asks_for_safety, case.stages))


def columns(case: Case, ledger: Ledger) -> list[str]:
    """The header of the history."""
    names = [
        "time_day",
        "stage",
        *(f"{monitor.name}.{quantity}" for monitor in case.monitors for quantity in quantities(case)),
    ]
    if case.output.settlement_from:
        names += [f"{monitor.name}.settlement_since_m" for monitor in case.monitors]
    moved = dict.fromkeys(move.name for stage in case.stages for move in stage.displacements)
    names += [f"{name}.f{axis}_kN" for name in moved for axis in "xy"]
    return [
        *names,
        *structures.columns(case),
        *shaking.columns(case),
        "load_kPa",
        "reaction_kN",
        *["crest_level_m"] * bool(case.fills),
        *["safety_factor", "large_strain_safety_factor"] * has_safety(case, ledger),
        *["date"] * bool(case.start_date),
    ]


def calendar_date(case: Case, time: float) -> str | None:
    """The date at a time, if the case has a calendar."""
    if case.start_date is None or time >= (date.max - case.start_date).days:
        return None
    return (case.start_date + timedelta(days=time + 1e-6)).isoformat()


def reading(model: Model, gauges: Gauges, stage: str) -> Reading:
    """A row of the history. Columns that do not apply yet are left out."""
    case, state, ledger = model.case, model.state, model.state.ledger
    gauged = _WITH_SHAKING if model.shakes else GAUGED
    values = gauges.read(model, state.solution(), len(gauged) - len(GAUGED))
    row: dict[str, Any] = {
        "time_day": ledger.time,
        "stage": stage,
        "load_kPa": model.peak_load(),
        "reaction_kN": ledger.forces["reaction_kN"],
    }
    if model.shakes:
        row |= shaking.read(state, gauges, values)
    if ledger.datum:
        for name, settlement in zip(gauges.names, values[:, SETTLEMENT].tolist(), strict=True):
            row[f"{name}.settlement_since_m"] = settlement - ledger.datum.get(name, np.nan)
    for name, hold in state.holds.items():
        row[f"{name}_kN"] = per_section(case) * float(model.reactions[hold.unknowns].sum())
    if case.structures:
        row |= structures.read(model)
    if case.fills:
        row["crest_level_m"] = state.mesh.surface_value(
            state.current[:, 1], next(iter(case.fills.values())).centre
        )
    if case.start_date:
        row["date"] = calendar_date(case, ledger.time) or ""
    return Reading(row, gauges, gauged, values, state.elements.states.take(gauges.elements, axis=0))


def snapshot(model: Model, stage: str) -> Snapshot:
    """The fields."""
    state, body = model.state, model.skeleton.body
    mesh, elements = state.mesh, state.elements
    level = (state.current if body.finite else mesh.points)[mesh.cells, 1].mean(axis=1)
    suction = model.case.ground.capillary_rise * (elements.wet & in_ground(model.case, mesh.regions))
    table = body.water_level + table_rises(model.case, mesh.points[:, 0])[mesh.cells].mean(axis=1)
    hydrostatic = body.water_weight * np.maximum(table - level, -suction)
    excess = elements.pressure + elements.wet * (body.water_weight * (body.water_datum - level) - hydrostatic)
    soil = element_means(model.materials, mesh.regions, elements.states)
    blanks = dict.fromkeys(("mechanism", "su_kPa"), np.full(len(mesh.cells), np.nan))
    return Snapshot(
        time_day=state.ledger.time,
        stage=stage,
        points=mesh.points,
        displacement=state.displacement,
        cells=mesh.cells,
        surface=mesh.upward_surface,
        numbers=mesh.numbers,
        regions=mesh.regions,
        excess=excess,
        pore_pressure=excess + hydrostatic,
        shear_strain=elements.shear_strain,
        structures=structures.along(model),
        _states=elements.states,
        _materials=model.materials,
        _case=model.case,
        **{field.name: soil.pop(field) for field in COMMON},
        fields={field.column: values for field, values in soil.items()}
        | ({"ru": shaking.pressure_ratio(state)} if model.shakes else {})
        | (state.kept.get(SAFETY_FIELDS, blanks) if has_safety(model.case, state.ledger) else {}),
    )
