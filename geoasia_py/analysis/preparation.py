"""Everything before the first step: the ground in equilibrium, and a dry run of the schedule."""

from copy import deepcopy

import numpy as np

from geoasia_py.analysis.actions import begin_stage, end_stage
from geoasia_py.analysis.actions.heads import require_saturated
from geoasia_py.analysis.audit import audit_design
from geoasia_py.analysis.audit.finding import describe_element
from geoasia_py.analysis.ground.initial import ground_at_rest
from geoasia_py.analysis.ground.sizes import require_likely_depth, require_likely_works, unlikely_sizes
from geoasia_py.analysis.ground.structures.layout import require_laid
from geoasia_py.analysis.ground.supports import require_supports
from geoasia_py.analysis.ground.water import waterways
from geoasia_py.analysis.marching.conditions import watched
from geoasia_py.analysis.marching.settling import settle
from geoasia_py.analysis.memory import announce_memory
from geoasia_py.analysis.model import Model
from geoasia_py.analysis.records.fill_monitors import aim_monitors, planted, require_planted, start_monitors
from geoasia_py.analysis.records.monitors import Probe, element_of, place_probes
from geoasia_py.analysis.state import Ledger, State
from geoasia_py.analysis.warnings import case_warnings, peat_notes, unused
from geoasia_py.case.contents import refusal, region_path, regions_of
from geoasia_py.case.model import Case
from geoasia_py.case.unused_rows import skipped_rows, untaken_rows
from geoasia_py.case.water import water_after
from geoasia_py.fem.layout import NEIGHBOUR
from geoasia_py.mesh.shapes import skew_degrees
from geoasia_py.soil.layout import FAULT, STRESS

SKEW_WARNING = 15.0  # degrees; see the limits of the flow scheme in the manual
_BALANCED = 1e-7


def dry_run(case: Case, foreseen: Ledger | None = None) -> tuple[State, list[Probe]]:
    """Refuse a case that cannot be run, without solving anything. Returns the ground at rest and the monitors."""
    require_likely_depth(case)
    state = ground_at_rest(case)
    require_likely_works(case, state.mesh)
    require_supports(case, state.mesh)
    _require_walls(case, state)
    for side in water_after(case, 0).heads:
        require_saturated(case, state, side, f"boundaries.{side}.head")
    probes = place_probes(case, state.mesh)
    aim_monitors(case, state)
    trial, most_elements = deepcopy(state), len(state.mesh.cells)
    audit_design(case, trial)
    for stage in case.stages:
        ledger = trial.ledger
        for action in begin_stage(case, trial, stage):
            if action.dry_run:
                action.dry_run(case, trial, stage)
        if stage.until and element_of(trial.mesh, watched(stage.until, planted(trial, probes))) is None:
            raise refusal(
                case,
                f"stages.{stage.name}.until",
                "its monitor has been dug out, or is still to be placed. Watch another",
            )
        if stage.until and stage.until.consolidation:
            drainage = waterways(case, trial).drainage
            if drainage.kinds.max() <= NEIGHBOUR and not drainage.drains.any():
                raise refusal(
                    case, f"stages.{stage.name}.until", "nothing drains, so nothing consolidates. Open a side"
                )
        start_monitors(trial)
        ledger.time = ledger.time if stage.until else ledger.stage_end
        end_stage(case, trial, stage)
        audit_design(case, trial)
        most_elements = max(most_elements, len(trial.mesh.cells))
    require_planted(case, trial, probes)
    require_laid(case, trial, list(case.structures))
    announce_memory(most_elements)
    state.ledger.findings = trial.ledger.findings
    state.ledger.warnings += case_warnings(case, state, trial)
    state.ledger.notes += [*unused(case, trial), *peat_notes(case, state)]
    state.ledger.warnings += [*unlikely_sizes(case, state.mesh), *skipped_rows(case)]
    if foreseen is not None:  # what the stages will have to say
        trial.ledger.warnings += untaken_rows(case)
        foreseen.warnings, foreseen.notes = trial.ledger.warnings, trial.ledger.notes
    return state, probes


def _require_walls(case: Case, state: State) -> None:
    """Ground that is under stress pushes on every side of a grid but its top."""
    if case.mesh.file is not None:
        return
    stress = np.abs(state.elements.states[:, :, :2]).max(axis=(0, 1)) + case.gravity
    for side, direction in (("left", "x"), ("right", "x"), ("bottom", "y")):
        boundary = case.boundaries.get(side)
        on_axis = side == "left" and case.analysis == "axisymmetric" and state.mesh.points[:, 0].min() == 0
        held = boundary is not None and (boundary.confined or direction in (boundary.fix or ""))
        if stress["xy".index(direction)] > 0 and not (held or on_axis):
            remedy = f'Give it fix = "{direction}", or confined = true for a specimen'
            raise refusal(
                case, f"boundaries.{side}", f"a support is missing: the ground pushes on this side. {remedy}"
            )


def equilibrated(case: Case, state: State, threads: int | None) -> Model:
    """The model of ground that stands still."""
    model = Model(case, state, threads)
    _require_at_rest(model)
    confined = np.unique(state.mesh.edges[state.elements.cell_pressure != 0])
    state.standing[confined] = model.imbalance().reshape(-1, 2)[
        confined
    ]  # what a uniform pressure on each edge leaves
    model.measure_balance()
    if np.abs(model.imbalance()).max() > _BALANCED * np.abs(model.skeleton.trial.forces).max():
        settle(case, state, threads)
        model.rebuild()
    skew = skew_degrees(state.mesh, state.mesh.points) * state.elements.wet
    if skew.max() > SKEW_WARNING and case.solver.flux == "two_point":
        state.ledger.warnings.append(
            f"{np.count_nonzero(skew > SKEW_WARNING)} saturated elements are skewed by over {SKEW_WARNING:g}°, most of all "
            f"{describe_element(model.case, model.state, int(skew.argmax()))}, by {skew.max():.0f}°. The rate of consolidation is less "
            'accurate there, and refining does not cure it: remove solver.flux = "two_point".'
        )
    if state.elements.pressure.any():
        state.elements.outflow = model.flow.outflow.copy()
    model.book_forces()
    return model


def _require_at_rest(model: Model) -> None:
    """Without strain, a soil model must leave the first stress as it is."""
    trial, stress = model.skeleton.trial, model.state.elements.states[..., STRESS]
    faulty = trial.outcome & FAULT != 0
    moved = np.abs(trial.states[..., STRESS] - stress).max(axis=(1, 2)) > 1e-6 * (np.abs(stress).max() + 1)
    if (faulty | moved).any():
        element = int((faulty if faulty.any() else moved).argmax())
        region = model.state.mesh.regions[element]
        problem = (
            f"{model.fault(element, 0.0)}, before any strain. Correct the model or its constants"
            if faulty.any()
            else f"its first stress is outside the yield surface of {model.materials[region].model} in "
            f"{describe_element(model.case, model.state, element)}. Give a K0 nearer 1, or more strength"
        )
        raise refusal(model.case, region_path(model.case, list(regions_of(model.case))[region]), problem)
