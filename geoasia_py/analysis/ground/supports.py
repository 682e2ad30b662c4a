"""Where the boundaries hold the mesh. Figures need this too, so it imports no kernel."""

import numpy as np

from geoasia_py.arrays import Flags
from geoasia_py.case.contents import refusal
from geoasia_py.case.model import Case
from geoasia_py.mesh.mesh import Mesh


def supports(case: Case, mesh: Mesh) -> Flags:
    """(nodes, 2) the directions that the boundaries fix."""
    fixed = np.zeros(mesh.points.shape, dtype=bool)
    for side, boundary in case.boundaries.items():
        for direction in boundary.fix or "":
            fixed[mesh.edges[mesh.on_side(side)], "xy".index(direction)] = True
    np.logical_or.at(fixed, mesh.copies[:, 1], fixed[mesh.copies[:, 0]])  # a structure is held as its soil is
    if case.analysis == "axisymmetric":
        fixed[mesh.points[:, 0] == 0, 0] = True
    return fixed


def require_supports(case: Case, mesh: Mesh) -> None:
    """Refuse a mesh that could move as a rigid body."""
    fixed = supports(case, mesh)
    x, y = (mesh.points - mesh.points.mean(axis=0)).T
    one, zero = np.ones_like(x), np.zeros_like(x)
    modes = np.array([[zero, one], [one, zero], [-y, x]])[: 1 if case.analysis == "axisymmetric" else 3]
    if not fixed.any() or np.linalg.matrix_rank(modes[:, fixed.T]) < len(modes):
        remedy = 'Fix the sides: usually bottom = { fix = "xy" }, and left and right with fix = "x"'
        raise refusal(
            case, "boundaries", f"supports are missing, so the ground can move as a whole. {remedy}"
        )
