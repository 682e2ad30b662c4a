"""The contacts on the cut edges of the mesh, and the soil that lies at them."""

import numpy as np

from geoasia_py.analysis.ground.birth import water_weight
from geoasia_py.analysis.ground.structures.layout import layouts
from geoasia_py.analysis.state import State
from geoasia_py.arrays import Floats, Indices
from geoasia_py.case.contents import region_materials
from geoasia_py.case.model import Case
from geoasia_py.case.water import table_at, table_rises
from geoasia_py.fem.structures.friction import Contacts, Faces
from geoasia_py.mesh.paths import distances_along
from geoasia_py.mesh.shapes import gauss_volumes
from geoasia_py.soil.strength import constrained_modulus, envelopes

_STRAIGHT = np.cos(np.radians(30))  # soil slips round a gentler bend, and is locked in a sharper corner


def contacts_of(case: Case, state: State) -> Contacts:
    """Two for each cut edge of an element."""
    mesh = state.mesh
    elements, sides = np.nonzero(mesh.along(mesh.cuts))
    edges = mesh.edges[elements, sides]
    codes, ends = mesh.edge_codes(edges), mesh.origins[edges]
    share, reach = np.full((2, elements.size), np.inf)
    for name, layout in layouts(case, state).items():
        if (friction := case.structures[name].friction) is not None:
            own = np.isin(codes, mesh.edge_codes(layout.nodes))
            share[own], reach[own] = friction, distances_along(layout.line)[-1]
    before, after = _continued(mesh.points, ends[:, ::-1]), _continued(mesh.points, ends)
    # Both contacts at a node take its mean direction. Otherwise the least kink would lock the slip.
    at_starts = np.column_stack([edges[:, 0], ends[:, 0], before, ends[:, 1]])
    at_ends = np.column_stack([edges[:, 1], ends[:, 1], ends[:, 0], after])
    labels = 8 * mesh.numbers[elements] + 2 * sides
    return Contacts(
        np.append(labels, labels + 1),
        np.vstack([at_starts, at_ends]),
        np.tile(elements, 2),
        np.tile(edges, (2, 1)),
        np.tile(share, 2),
        np.tile(reach, 2),
    )


def _continued(points: Floats, edges: Indices) -> Indices:
    """For each edge, the node that the cut goes on to beyond its end; or that end itself, if the cut stops or turns."""
    onward: dict[int, set[int]] = {}
    for a, b in edges.tolist():
        onward.setdefault(a, set()).add(b)
        onward.setdefault(b, set()).add(a)
    found, places = edges[:, 1].copy(), (points @ [1, 1j]).tolist()
    for index, (a, b) in enumerate(edges.tolist()):
        turns = {c: (places[c] - places[b]) / (places[b] - places[a]) for c in onward[b]}
        cosine, straightest = max((turn.real / abs(turn), c) for c, turn in turns.items())
        if cosine > _STRAIGHT:
            found[index] = straightest
    return found


def faces_of(case: Case, state: State, elements: Indices) -> Faces:
    """The strength, the stiffness and the pore pressure of some elements."""
    mesh, ledger, materials = state.mesh, state.ledger, region_materials(case)
    c, tan_phi, modulus = np.zeros((3, elements.size))
    for region in np.unique(mesh.regions[elements]):
        own = mesh.regions[elements] == region
        states = state.elements.states[elements[own]]
        c[own], tan_phi[own], _ = envelopes(materials[region], states).mean(axis=2)
        modulus[own] = constrained_modulus(materials[region], states[:, 0])
    places = state.current if case.kinematics == "finite_deformation" else mesh.points
    x, level = mesh.points[mesh.cells[elements], 0], places[mesh.cells[elements], 1].mean(axis=1)
    table = table_at(case, ledger.stage, ledger.stage_share(ledger.time)) + table_rises(case, x.mean(axis=1))
    head = np.where(state.elements.wet[elements], -case.ground.water_table, np.maximum(table, level))
    pore_pressure = state.elements.pressure[elements] + water_weight(case) * (head - level)
    sizes = gauss_volumes(mesh.points[mesh.cells[elements]], False).sum(axis=1)
    return Faces(c, tan_phi, modulus, sizes, pore_pressure)
