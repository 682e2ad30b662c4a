"""What the audit has found, and how a run keeps it."""

from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

import numpy as np

from geoasia_py.analysis.state import Ledger, State
from geoasia_py.arrays import Flags
from geoasia_py.case.consistency import INITIAL_STAGE
from geoasia_py.case.contents import regions_of
from geoasia_py.case.model import Case


class Finding(NamedTuple):
    """Its text gives the size, the place and the remedy."""

    kind: str
    level: Literal["warning", "note", "remark"]  # a remark is a note that only the report shows
    size: float
    unit: str
    element: int
    text: str


def region_name(case: Case, state: State, element: int) -> str:
    """The layer or fill of an element."""
    return list(regions_of(case))[state.mesh.regions[element]]


def _place(state: State, element: int) -> tuple[float, float]:
    nodes = state.mesh.cells[element]
    return float(state.mesh.points[nodes, 0].mean()), float(state.mesh.levels[nodes].mean())


def describe_element(case: Case, state: State, element: int) -> str:
    """An element by its number, region and original place."""
    x, level = _place(state, element)
    place = f"depth {-level:.3g} m" if level < 0 else f"level {level:.3g} m"
    return f"element {state.mesh.numbers[element]} in '{region_name(case, state, element)}', at x = {x:.3g} m and {place}"


def counted(case: Case, state: State, chosen: Flags) -> dict[str, int]:
    """How many of some elements each layer or fill has."""
    counts = np.bincount(state.mesh.regions[: chosen.size][chosen])
    return {name: int(count) for name, count in zip(regions_of(case), counts, strict=False) if count}


def affected(case: Case, state: State, chosen: Flags) -> str:
    """Those counts as a sentence."""
    counts = counted(case, state, chosen).items()
    return "Elements affected: " + ", ".join(f"{count} in {name}" for name, count in counts) + "."


def stage_name(case: Case, ledger: Ledger) -> str:
    """Of the stage under way, or else of the last that has ended."""
    index = ledger.stage if ledger.begun else ledger.stage - 1
    return case.stages[index].name if index >= 0 else INITIAL_STAGE


def keep(case: Case, state: State, findings: Iterable[Finding]) -> None:
    """Store each finding that is the worst of its kind so far."""
    ledger = state.ledger
    for finding in findings:
        x, level = _place(state, finding.element)
        entry = {
            "kind": finding.kind,
            "level": finding.level,
            "size": float(finding.size),
            "unit": finding.unit,
            "region": region_name(case, state, finding.element),
            "x_m": x,
            "y_m": level,
            "stage": stage_name(case, ledger),
            "text": finding.text,
        }
        _keep_worse(ledger, entry)


def _keep_worse(ledger: Ledger, entry: dict[str, Any]) -> None:
    old = ledger.findings.get(entry["kind"], entry)
    ledger.findings[entry["kind"]] = max(
        old, entry, key=lambda each: (each["level"] == "warning", each["size"])
    )


def carry_over(case: Case, foreseen: Ledger, stored: Ledger) -> None:
    """A run that goes on may have other later stages. What a dry run says of those replaces what was stored."""
    begun = [INITIAL_STAGE, *(stage.name for stage in case.stages[: stored.stage + stored.begun])]
    stored.findings = {kind: entry for kind, entry in stored.findings.items() if entry["stage"] in begun}
    for entry in foreseen.findings.values():
        _keep_worse(stored, entry)
    for warning in foreseen.warnings:
        stored.warn(warning)


def warnings_and_notes(ledger: Ledger) -> tuple[list[str], list[str]]:
    """All that a run has to say: what calls for action, and what does not."""
    found = sorted(ledger.findings.values(), key=lambda each: each["kind"])
    return (
        ledger.warnings + [each["text"] for each in found if each["level"] == "warning"],
        ledger.notes + [each["text"] for each in found if each["level"] != "warning"],
    )
