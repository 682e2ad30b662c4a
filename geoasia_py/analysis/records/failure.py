"""The account of a run that has stopped: when, where and why, and what to do."""

import numpy as np

from geoasia_py.analysis.audit.finding import describe_element, region_name
from geoasia_py.analysis.audit.walls import closure
from geoasia_py.analysis.model import Model
from geoasia_py.case.contents import region_path
from geoasia_py.case.water import table_rises
from geoasia_py.fem.divergence import Diverged
from geoasia_py.fem.layout import HYDROSTATIC, ZERO_PRESSURE
from geoasia_py.soil.models.cam_clay.materials import CamClay
from geoasia_py.units import SECONDS_PER_DAY, WATER_UNIT_WEIGHT, describe_time

_FAILING_STRAIN = 0.15
_NEARLY_CLOSED = 0.7  # of a trench's width
_BOILING_GRADIENT = 0.3  # about the buoyant weight of the lightest clay, over that of water


def explain_failure(model: Model, failure: Diverged, advice: str) -> str:
    """The message. `advice` is that of the stage's actions, for when no nearer cause is found."""
    case, state = model.case, model.state
    ledger, strain = state.ledger, state.elements.shear_strain
    stage, share = case.stages[ledger.stage], ledger.stage_share(ledger.time)
    when = f"at {describe_time(ledger.time)}" + ("" if stage.until else f", {share:.1%} of the way")
    if stage.earthquake:
        when += f", {(ledger.time - ledger.stage_start) * SECONDS_PER_DAY:.3f} s into the shaking"
    place = describe_element(case, state, failure.element)
    text = f"The analysis stopped in stage '{stage.name}' {when}: {failure.reason} at {place}."
    if failure.in_model:
        return f"{text} Correct the model or its constants; NUMBA_DISABLE_JIT=1 lets a debugger into it."
    if "max_steps" not in failure.reason and (cause := _cause(model, failure)):
        return f"{text} {cause}"
    if model.peak_load():
        text += f" The surface load is then {model.peak_load():.4g} kPa."
    if strain.max() > _FAILING_STRAIN:
        text += f" Shear strain is largest, {strain.max():.0%}, in {describe_element(case, state, int(strain.argmax()))}."
    return f"{text} {'Raise that limit and resume.' if 'max_steps' in failure.reason else advice}"


def _cause(model: Model, failure: Diverged) -> str:
    if "no voids" in failure.reason:
        return _no_voids(model, failure.element)
    if closed := max(
        closure(model.case, model.state, _NEARLY_CLOSED), key=lambda each: each.size, default=None
    ):
        return closed.text
    lifted = [found for kind in ("floating", "uplift") if (found := model.state.ledger.findings.get(kind))]
    stage = model.case.stages[model.state.ledger.stage].name
    return _quick_condition(model, failure.element) or next(
        (each["text"] for each in lifted if each["stage"] == stage), ""
    )


def _no_voids(model: Model, element: int) -> str:
    case, state = model.case, model.state
    path, e0 = region_path(case, region_name(case, state, element)), state.elements.birth_v[element] - 1
    text = f"The load has used up all of its void ratio of {e0:.3g}, and slower loading would do so too."
    if not isinstance(model.materials[state.mesh.regions[element]], CamClay):
        return f"{text} Give {path} a higher e0 or a stiffer material, or check the load."
    return (
        f"{text} Normally consolidated soil near the surface has its e0 at almost no stress, so it compresses without limit. "
        f"Give {path} a pop or a yield_stress, or a higher one; and check e0, Cc and the load."
    )


def _quick_condition(model: Model, element: int) -> str:
    """The cause and the remedy, if water that seeps upward has taken away the effective stress at an element."""
    state, flow = model.state, model.flow
    mesh, elements = state.mesh, state.elements
    touching = np.isin(mesh.cells, mesh.cells[element]).any(axis=1) & elements.wet
    near = np.flatnonzero(
        touching & (elements.states[..., :3].mean(axis=(1, 2)) <= model.case.solver.min_pressure)
    )
    model.measure_balance()
    rises, ends = flow.toward_edges(state.solution(), near), state.current[mesh.edges[near], 1].mean(axis=2)
    gradients = (rises[:, 0] - rises[:, 2]) / (WATER_UNIT_WEIGHT * (ends[:, 2] - ends[:, 0]) + 1e-300)
    if gradients.max(initial=0.0) < _BOILING_GRADIENT:
        return ""
    text = f"Water seeps upward there with a gradient of {gradients.max():.2g}, which lifts the soil: it is in a quick condition."
    top, levels = (
        flow.drainage.kinds == ZERO_PRESSURE,
        state.current[:, 1] - table_rises(model.case, mesh.points[:, 0]),
    )
    sunk = model.skeleton.body.water_level - levels[mesh.edges[top]].min(initial=np.inf)
    if sunk > 0 and (flow.drainage.kinds == HYDROSTATIC).any():
        return (
            f"{text} The zero_pressure surface lies {sunk:.2g} m below the water table, whose head a hydrostatic side still has. "
            'Give the top water = "hydrostatic", so that water stands on it; or lower the side\'s head.'
        )
    return f"{text} Lower the head beneath it, or keep more weight on it."
