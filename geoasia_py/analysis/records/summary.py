"""`summary.json`."""

from copy import deepcopy
from typing import Any

from geoasia_py.analysis.audit.finding import counted, warnings_and_notes
from geoasia_py.analysis.ground.birth import per_section
from geoasia_py.analysis.model import Model
from geoasia_py.analysis.records.rows import calendar_date
from geoasia_py.results.archive import FORMAT
from geoasia_py.soil.layout import LOW_PRESSURE
from geoasia_py.soil.registry import outside_models
from geoasia_py.soil.sending import describe
from geoasia_py.version import __version__

_COUNTS = (
    "iterations",
    "factorisations",
    "cut_steps",
    "rejected_steps",
    "stress_updates",
    "pivoted_fallbacks",
)
_PARTS = ("ordering", "forces", "stiffness", "factorisation", "substitution", "iteration")


def summarise(model: Model, status: str, message: str = "") -> dict[str, Any]:
    """The summary of the run so far. Volumes and forces are for a metre of length, or the full circle."""
    case, ledger, section = model.case, model.state.ledger, per_section(model.case)
    missing = abs(ledger.expelled - ledger.shrinkage)
    drained = abs(ledger.expelled) > 1e-9 * model.state.elements.volume.sum()
    headline = ("settlement_m", "settlement_since_m", "ux_m", "excess_kPa")
    counts = dict.fromkeys(_COUNTS, 0) | model.tally.counts
    warnings, notes = warnings_and_notes(ledger)
    return {
        "format": FORMAT,
        "version": __version__,
        "status": status,
        "message": message,
        "title": case.title,
        "models": [describe(each) for each in outside_models(case.materials.values())],
        "time_day": ledger.time,
        "date": calendar_date(case, ledger.time),
        "monitors": {
            monitor.name: {
                name: ledger.latest[key]
                for name in headline
                if (key := f"{monitor.name}.{name}") in ledger.latest
            }
            for monitor in case.monitors
        },
        "answers": {},
        "warnings": warnings,
        "notes": notes,
        "findings": [dict(each) for _, each in sorted(ledger.findings.items())],
        "force_balance": ledger.forces | {"largest_relative_error": ledger.force_error},
        "water_balance": {
            "expelled_m3": section * ledger.expelled,
            "volume_lost_m3": section * ledger.shrinkage,
            "relative_error": missing / abs(ledger.expelled) if drained else None,
        },
        "stages": deepcopy(ledger.stages),
        "earthworks": deepcopy(ledger.earthworks),
        "overlays": deepcopy(ledger.overlays),
        "safety": deepcopy(ledger.safety),
        "earthquakes": deepcopy(ledger.earthquakes),
        "low_pressure": {
            "min_pressure_kPa": case.solver.min_pressure,
            "elements": counted(case, model.state, model.state.elements.outcomes & LOW_PRESSURE != 0),
        },
        "solver": {
            "elements": len(model.state.mesh.cells),
            "steps": ledger.steps,
            **counts,
            "linear_solver": model.system.linear.method,
            "seconds": dict.fromkeys(_PARTS, 0.0)
            | {part: round(s, 3) for part, s in model.tally.seconds.items()},
        },
    }
