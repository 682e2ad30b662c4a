"""The answers about the works as a whole, which a history of monitors cannot give."""

import numpy as np

from geoasia_py.analysis.ground.birth import per_section
from geoasia_py.analysis.state import State
from geoasia_py.case.contents import in_ground
from geoasia_py.case.model import Case
from geoasia_py.mesh.shapes import gauss_volumes


def watch_movement(case: Case, state: State) -> None:
    """Keep the largest horizontal displacement of the original ground so far, and where that point began."""
    nodes = state.mesh.cells[in_ground(case, state.mesh.regions)].ravel()
    node = nodes[np.abs(state.displacement[nodes, 0]).argmax()]
    ux, kept = float(state.displacement[node, 0]), state.ledger.largest_ux
    if not kept or abs(ux) > abs(kept["largest_ux_m"]):
        x, y = state.mesh.points[node].tolist()
        state.ledger.largest_ux = {"largest_ux_m": ux, "largest_ux_x_m": x, "largest_ux_y_m": y}


def of_the_works(case: Case, state: State) -> dict[str, float]:
    """That displacement, and how much more than their design sections the fills in place have taken."""
    mesh, found = state.mesh, dict(state.ledger.largest_ux)
    if (fill := ~in_ground(case, mesh.regions)).any():
        corners = np.column_stack([mesh.points[:, 0], mesh.levels])[mesh.cells[fill]]
        design = float(gauss_volumes(corners, case.analysis == "axisymmetric").sum())
        extra = float(state.elements.birth_volume[fill].sum()) - design
        found |= {"extra_fill_m3": per_section(case) * extra, "extra_fill_share": extra / max(design, 1e-300)}
    return found
