"""The soil that a vacuum under a membrane reaches."""

import numpy as np

from geoasia_py.analysis.ground.drains import end_edges, share_in_zone
from geoasia_py.analysis.ground.structures.layout import watertight_edges
from geoasia_py.analysis.state import State
from geoasia_py.arrays import Flags, Floats
from geoasia_py.case.actions import Drains
from geoasia_py.case.contents import in_ground
from geoasia_py.case.model import Case
from geoasia_py.case.water import water_after


def sealed_sand(case: Case, state: State, drains: Drains) -> Flags:
    """The free-draining ground under the membrane that the drains reach, or that joins ground which they reach."""
    assert drains.x
    mesh, ground = state.mesh, in_ground(case, state.mesh.regions)
    x = mesh.points[mesh.cells, 0].mean(axis=1)
    sand = ~state.elements.wet & ground & (drains.x[0] < x) & (x < drains.x[1])
    reached = sand & (share_in_zone(mesh, drains, ground) > 1e-9)
    passes = (mesh.twins >= 0) & ~watertight_edges(case, state)
    while (joining := sand & ~reached & (passes & reached[mesh.twins // 4]).any(axis=1)).any():
        reached |= joining
    return reached


def _seals(case: Case, stages: int) -> list[tuple[int, Drains, float]]:
    sets = enumerate(water_after(case, stages).drains)
    return [(index, drains, suction) for index, (drains, suction) in sets if drains.sealed and suction]


def suction_in_sand(case: Case, state: State, stages: int) -> Floats:
    """(elements,) the suction in free-draining ground once this many stages have ended, kPa."""
    found = np.zeros(len(state.mesh.cells))
    older = len(water_after(case, state.ledger.stages_before(3)).drains)
    for index, drains, suction in _seals(case, stages):
        found = np.maximum(found, suction * sealed_sand(case, state, drains) * (index >= older))
    return found


def _under_membrane(case: Case, state: State, drains: Drains) -> Flags:
    """(elements, 4) the top of the saturated ground within the zone."""
    assert drains.x
    mesh, soil = state.mesh, state.elements.wet & in_ground(case, state.mesh.regions)
    on_top, x = np.zeros(mesh.cells.shape, dtype=bool), mesh.points[mesh.edges, 0].mean(axis=2)
    on_top.flat[end_edges(mesh, soil, upward=True)[soil]] = True
    return on_top & (drains.x[0] < x) & (x < drains.x[1])


def membranes(case: Case, state: State, stages: int) -> Flags:
    """(elements, 4) those edges, for all the sealed drains that are in place."""
    found, older = (
        np.zeros(state.mesh.cells.shape, dtype=bool),
        water_after(case, state.ledger.stages_before(3)).drains,
    )
    for drains, _ in water_after(case, stages).drains[len(older) :]:
        found |= drains.sealed and _under_membrane(case, state, drains)
    return found


def suction_on_edges(case: Case, state: State, stages: int) -> Floats:
    """(elements, 4) likewise, on the top of the saturated ground and where it meets that free-draining ground."""
    mesh, found = state.mesh, np.zeros(state.mesh.cells.shape)
    for _, drains, suction in _seals(case, stages):
        found = np.maximum(found, suction * _under_membrane(case, state, drains))
    if found.any():
        found = np.maximum(found, (mesh.twins >= 0) * suction_in_sand(case, state, stages)[mesh.twins // 4])
    return found
