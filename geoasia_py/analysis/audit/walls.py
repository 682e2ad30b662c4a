"""The walls of pits. Nothing keeps them from passing through each other."""

from collections.abc import Iterator

import numpy as np

from geoasia_py.analysis.audit.finding import Finding, describe_element, stage_name
from geoasia_py.analysis.state import State
from geoasia_py.case.model import Case


def closure(case: Case, state: State, share: float = 1.0) -> Iterator[Finding]:
    """Walls that have moved inward by a share of the width between them. A side of the mesh is a mirror."""
    if not any(stage.excavate for stage in case.stages):
        return
    mesh, ux = state.mesh, state.displacement[:, 0]
    elements, edges = np.nonzero(mesh.on_side("top"))
    nodes = mesh.edges[elements, edges]
    (x, _), (run, rise) = mesh.points[nodes].mean(axis=1).T, np.diff(mesh.points[nodes], axis=1)[:, 0].T
    levels, moved, ends = mesh.levels[nodes], ux[nodes].mean(axis=1), mesh.points[:, 0]
    walls = np.flatnonzero(np.abs(run) < 1e-9)
    for wall in walls:
        toward = np.sign(rise[wall])  # an edge that runs upward faces right
        opposite = walls[(rise[walls] * toward < 0) & ((x[walls] - x[wall]) * toward > 0)]
        opposite = opposite[np.abs(levels[opposite].mean(axis=1) - levels[wall].mean()) < abs(rise[wall]) / 2]
        if opposite.size:
            other = opposite[np.abs(x[opposite] - x[wall]).argmin()]
            width, closed = abs(x[other] - x[wall]), toward * (moved[wall] - moved[other])
        else:
            width, closed = (
                2 * abs((ends.max() if toward > 0 else ends.min()) - x[wall]),
                2 * toward * moved[wall],
            )
        if closed >= share * width > 0:
            place = describe_element(case, state, int(elements[wall]))
            yield Finding(
                "closure", "warning", closed / width, "", int(elements[wall]),
                f"The trench closed in stage '{stage_name(case, state.ledger)}': it is {width:.3g} m wide, and its walls moved "
                f"{closed:.3g} m toward each other at {place}. Dig it wider or less deep, or hold its walls with pressures.",
            )  # fmt: skip
