"""The pore pressure of the ground before any stage, at its Gauss points."""

import numpy as np

from geoasia_py.analysis.ground.birth import water_weight
from geoasia_py.analysis.ground.boundaries import body_of
from geoasia_py.analysis.ground.water import waterways
from geoasia_py.analysis.state import State
from geoasia_py.arrays import Flags, Floats
from geoasia_py.case.model import Case
from geoasia_py.case.water import table_rises
from geoasia_py.fem.flow.pore_water import Flow
from geoasia_py.fem.numbering import pressure_of
from geoasia_py.fem.skeleton import Skeleton
from geoasia_py.fem.tally import Tally
from geoasia_py.mesh.mesh import Mesh
from geoasia_py.mesh.shapes import CORNERS, GAUSS_SHAPE
from geoasia_py.soil.condition import at_share


def still_water(case: Case, mesh: Mesh, wet: Flags) -> tuple[Floats, Floats]:
    """Hydrostatic pressure, which is a suction in saturated soil above the table; and that of water on the surface."""
    x, y = np.moveaxis(GAUSS_SHAPE @ mesh.points[mesh.cells], 2, 0)
    head, surface = -case.ground.water_table - y, np.interp(x, *mesh.points[mesh.upward_surface.ravel()].T)
    rises = table_rises(case, x)  # in saturated soil, they are part of the steady seepage
    standing = np.maximum(rises - case.ground.water_table - surface, 0.0)
    heads = np.where(wet[:, None], head, np.maximum(head + rises, 0.0))
    return water_weight(case) * heads, water_weight(case) * standing


def given_excess(case: Case, mesh: Mesh, wet: Flags, shares: Floats) -> Floats:
    """The layers' `excess`."""
    excess = np.zeros(shares.shape)
    for region, layer in enumerate(case.ground.layers):
        excess[mesh.regions == region] = at_share(layer.excess or 0.0, shares[mesh.regions == region])
    return excess * wet[:, None]


def steady_seepage(case: Case, state: State) -> Floats:
    """The pressure above hydrostatic that the heads of the sides and the phreatic line keep up."""
    flow = Flow(Skeleton(body_of(case, state), Tally()), waterways(case, state).drainage)
    solution, elements = np.zeros(state.solution().size), np.arange(len(state.mesh.cells))
    places, x = pressure_of(state.mesh.points, elements), state.mesh.points[state.mesh.cells, 0].mean(axis=1)
    solution[places] = water_weight(case) * table_rises(case, x) * state.elements.wet
    flow.find_outflow(solution, state.elements.birth_volume)
    solution[places] = pressure = solution[places] - flow.transient_pressure()
    south, east, north, west = flow.toward_edges(solution, elements).T
    return pressure[:, None] + np.column_stack([east - west, north - south]) @ CORNERS.T / (2 * np.sqrt(3))
