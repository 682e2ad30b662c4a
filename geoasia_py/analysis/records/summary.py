"""`summary.json`, and the account of a failure."""

from copy import deepcopy
from typing import Any

from geoasia_py.analysis.ground.birth import per_section
from geoasia_py.analysis.model import Model
from geoasia_py.analysis.records.findings import describe_element, findings, flagged, quick_condition
from geoasia_py.analysis.records.rows import calendar_date
from geoasia_py.fem.divergence import Diverged
from geoasia_py.results.archive import FORMAT
from geoasia_py.soil.layout import LOW_PRESSURE
from geoasia_py.soil.registry import outside_models
from geoasia_py.soil.sending import describe
from geoasia_py.units import SECONDS_PER_DAY, describe_time
from geoasia_py.version import __version__

_FAILING_STRAIN = 0.15
_COUNTS = (
    "iterations",
    "factorisations",
    "cut_steps",
    "rejected_steps",
    "stress_updates",
    "pivoted_fallbacks",
)
_PARTS = ("ordering", "forces", "stiffness", "factorisation", "substitution", "iteration")


def explain_failure(model: Model, failure: Diverged, advice: str) -> str:
    """When, where and why the analysis stopped, and what to do."""
    ledger, strain = model.state.ledger, model.state.elements.shear_strain
    stage, share = model.case.stages[ledger.stage], ledger.stage_share(ledger.time)
    when = f"at {describe_time(ledger.time)}" + ("" if stage.until else f", {share:.1%} of the way")
    if stage.earthquake:
        when += f", {(ledger.time - ledger.stage_start) * SECONDS_PER_DAY:.3f} s into the shaking"
    text = f"The analysis stopped in stage '{stage.name}' {when}: {failure.reason} at {describe_element(model, failure.element)}."
    if failure.in_model:
        return f"{text} Correct the model or its constants; NUMBA_DISABLE_JIT=1 lets a debugger into it."
    if "max_steps" not in failure.reason and (boiling := quick_condition(model, failure.element)):
        return f"{text} {boiling}"
    if model.peak_load():
        text += f" The surface load is then {model.peak_load():.4g} kPa."
    if strain.max() > _FAILING_STRAIN:
        text += f" Shear strain is largest, {strain.max():.0%}, in {describe_element(model, int(strain.argmax()))}."
    return f"{text} {'Raise that limit and resume.' if 'max_steps' in failure.reason else advice}"


def summarise(model: Model, status: str, message: str = "") -> dict[str, Any]:
    """The summary of the run so far. Volumes and forces are for a metre of length, or the full circle."""
    case, ledger, section = model.case, model.state.ledger, per_section(model.case)
    missing = abs(ledger.expelled - ledger.shrinkage)
    drained = abs(ledger.expelled) > 1e-9 * model.state.elements.volume.sum()
    headline = ("settlement_m", "settlement_since_m", "ux_m", "excess_kPa")
    counts = dict.fromkeys(_COUNTS, 0) | model.tally.counts
    warnings, notes = findings(model)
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
        "warnings": warnings,
        "notes": notes,
        "force_balance": ledger.forces | {"largest_relative_error": ledger.force_error},
        "water_balance": {
            "expelled_m3": section * ledger.expelled,
            "volume_lost_m3": section * ledger.shrinkage,
            "relative_error": missing / abs(ledger.expelled) if drained else None,
        },
        "stages": deepcopy(ledger.stages),
        "earthworks": deepcopy(ledger.earthworks),
        "overlays": deepcopy(ledger.overlays),
        "earthquakes": deepcopy(ledger.earthquakes),
        "low_pressure": {
            "min_pressure_kPa": case.solver.min_pressure,
            "elements": flagged(model, LOW_PRESSURE),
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
