"""Pressure normal to a side. It follows from the case alone (see `ground.loading`), so there are only checks to make."""

import numpy as np

from geoasia_py.analysis.actions import Action
from geoasia_py.analysis.ground.supports import supports
from geoasia_py.analysis.ground.surface_loads import edge_pressures
from geoasia_py.analysis.state import State
from geoasia_py.case.contents import refusal
from geoasia_py.case.model import Case
from geoasia_py.case.stages import Stage
from geoasia_py.errors import suggest


def begin(case: Case, state: State, stage: Stage) -> None:
    """Refuse a pressure that misses its side, or that a support would take."""
    mesh = state.mesh
    for entry in stage.pressures:
        path = f"stages.{stage.name}.pressures.{entry.name}"
        if entry.side not in mesh.side_names:
            raise refusal(
                case, f"{path}.side", f"unknown side '{entry.side}'. {suggest(entry.side, mesh.side_names)}"
            )
        nodes = mesh.edges[edge_pressures(mesh, entry.model_copy(update={"pressure": 1.0})) != 0]
        if not nodes.size:
            raise refusal(case, path, f"no edge of side '{entry.side}' lies in its range. Widen x or depth")
        pushes = np.abs(np.diff(mesh.points[nodes], axis=1))[..., ::-1] > 1e-9
        if not (pushes & ~supports(case, mesh)[nodes]).any():
            raise refusal(
                case,
                path,
                f"side '{entry.side}' is fixed, so its support would take it. Give it confined = true in place of fix",
            )


ACTION = Action(begin)
