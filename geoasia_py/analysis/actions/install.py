"""Installing geogrids, walls and ties."""

import numpy as np

from geoasia_py.analysis.actions import Action
from geoasia_py.analysis.ground.structures.layout import install, layouts
from geoasia_py.analysis.state import State
from geoasia_py.case.contents import refusal
from geoasia_py.case.model import Case
from geoasia_py.case.stages import Stage
from geoasia_py.case.structures import RIGID


def begin(case: Case, state: State, stage: Stage) -> None:
    """Each starts free of force in the ground as it is. Ties come last, as they may end on the walls."""
    for name in sorted(stage.install, key=lambda name: case.structures[name].type == "tie"):
        install(case, state, name, stage.name)
        if case.analysis == "axisymmetric":
            _require_a_shell(case, state, name)


def _require_a_shell(case: Case, state: State, name: str) -> None:
    structure = case.structures[name]
    radii = state.mesh.points[layouts(case, state)[name].nodes, 0]
    if (radii == 0).all(axis=1).any():
        raise refusal(
            case, f"structures.{name}", "it runs along the axis, where it has no width. Give it a radius"
        )
    bends = structure.EI not in (None, RIGID) or structure.moment_capacity
    if structure.EA == RIGID and bends and case.kinematics == "finite_deformation" and np.ptp(radii) > 0:
        problem = "in axisymmetry and finite deformation, a slab that cannot stretch cannot bend either"
        raise refusal(case, f"structures.{name}.EA", f"{problem}. Give EA a number")


ACTION = Action(begin, unbalances=True)
