"""The audit of the physical state: what ground and water could not do, though the equations have an answer.

A check is a function that yields `Finding`s. The worst of each kind is kept in the ledger, and so with the run.
"""

import numpy as np

from geoasia_py.analysis.audit import drainage, pore_water, strain, structures, uplift, walls
from geoasia_py.analysis.audit.finding import keep
from geoasia_py.analysis.model import Model
from geoasia_py.analysis.state import State
from geoasia_py.case.model import Case

_OF_A_STEP = (
    strain.failure,
    strain.tension,
    strain.large_strain,
    strain.limits_of_models,
    pore_water.cavitation,
    pore_water.dilation,
    pore_water.swelling,
    walls.closure,
)
_OF_A_DESIGN = (uplift.floating, uplift.uplift, drainage.dry_clay, drainage.dry_aquifer, drainage.rain)


def audit_step(model: Model) -> None:
    """Check the state of the last converged step."""
    case, state = model.case, model.state
    if len(state.mesh.cells) == state.elements.wet.size:  # an interruption can leave the mesh ahead
        with np.errstate(invalid="ignore", divide="ignore"):
            keep(case, state, (finding for check in _OF_A_STEP for finding in check(case, state)))
            keep(case, state, structures.structures(model))


def audit_stage(model: Model) -> None:
    """Check a stage that has just ended."""
    audit_step(model)
    case, state = model.case, model.state
    keep(
        case,
        state,
        [*uplift.floating(case, state), *drainage.sunken_drains(model), *drainage.older_rules(model)],
    )


def audit_design(case: Case, state: State) -> None:
    """Check the ground at rest, or the works as designed after a stage of a dry run. Nothing is solved in time."""
    if case.gravity:
        keep(case, state, (finding for check in _OF_A_DESIGN for finding in check(case, state)))
