"""Rows of the history, completed and stored many at a time.

A soil model's fields come from its own NumPy code, which costs as much for one element as for hundreds. Naming
and formatting the values is also cheaper by the column. So a step leaves only its bare numbers.
"""

from collections.abc import Sequence
from datetime import date, timedelta
from time import monotonic
from typing import Any, NamedTuple

import numpy as np

from geoasia_py.analysis.model import Model
from geoasia_py.analysis.records import shaking, structures
from geoasia_py.analysis.records.monitors import GAUGED, SETTLEMENT, Gauges, quantities
from geoasia_py.analysis.state import Ledger
from geoasia_py.arrays import Floats
from geoasia_py.case.model import Case
from geoasia_py.case.stages import asks_for_safety
from geoasia_py.results.history import Columns
from geoasia_py.results.stores import MemoryStore
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.states import element_means

_WITH_SHAKING = (*GAUGED, *shaking.AT_MONITORS)
_LONGEST_WAIT = 0.25  # s


class Reading(NamedTuple):
    """What a row is made from."""

    named: dict[str, Any]  # by column: the time, the stage, the loads and the like
    gauges: Gauges
    quantities: Sequence[str]
    values: Floats  # (gauges, quantities)
    states: Floats  # of the gauges' elements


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
        row[f"{name}_kN"] = model.section * float(model.reactions[hold.unknowns].sum())
    if case.structures:
        row |= structures.read(model)
    if case.fills:
        row["crest_level_m"] = state.mesh.surface_value(
            state.current[:, 1], next(iter(case.fills.values())).centre
        )
    if case.start_date:
        row["date"] = calendar_date(case, ledger.time) or ""
    return Reading(row, gauges, gauged, values, state.elements.states.take(gauges.elements, axis=0))


def _as_columns(readings: Sequence[Reading], materials: Sequence[SoilModel]) -> Columns:
    """Readings of the same monitors, as columns of the history."""
    named, gauges, quantities, values, states = zip(*readings, strict=True)
    columns = {name: np.array([row.get(name, np.nan) for row in named]) for name in set().union(*named)}
    at_monitors = dict(zip(quantities[0], np.concatenate(values).T, strict=True))
    regions = np.concatenate([each.regions for each in gauges])
    soil = element_means(materials, regions, np.concatenate(states), all_common=False)
    at_monitors |= {field.column: means for field, means in soil.items()}
    monitors = gauges[0].names
    for quantity, in_turn in at_monitors.items():
        for index, monitor in enumerate(monitors):
            columns[f"{monitor}.{quantity}"] = in_turn[index :: len(monitors)]
    return columns


class Batches:
    """Holds readings for a moment. `latest` is the last row that was stored, without its blanks."""

    def __init__(self, materials: Sequence[SoilModel], store: MemoryStore, latest: dict[str, Any]) -> None:
        self._materials, self._store, self.latest = materials, store, latest
        self._waiting: list[Reading] = []
        self._due = 0.0

    def add(self, reading: Reading) -> None:
        """Take the next reading. On disk, where it is seen, the first of a stage is stored at once."""
        if self._waiting and reading.gauges.names != self._waiting[0].gauges.names:
            self.flush()
        self._waiting.append(reading)
        begins_stage = self._store.keeps_checkpoints and reading.named["stage"] != self.latest.get("stage")
        if begins_stage or monotonic() >= self._due:
            self.flush()

    def amend(self, values: dict[str, float]) -> None:
        """Fill blanks of the last row."""
        self.flush()
        self.latest = self.latest | values
        self._store.amend_last_row(values)

    def flush(self) -> None:
        """Store the rows that wait."""
        if self._waiting:
            readings, self._waiting = self._waiting, []
            columns = _as_columns(readings, self._materials)
            last = {name: columns[name].item(-1) for name in self._store.columns if name in columns}
            self.latest = {name: value for name, value in last.items() if value == value}
            self._store.add_rows(columns)
            self._due = monotonic() + _LONGEST_WAIT
