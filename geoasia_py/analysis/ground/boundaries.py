"""The state of the works as the finite elements need it: skeleton and permeability."""

import numpy as np

from geoasia_py import units
from geoasia_py.analysis.ground.birth import water_weight
from geoasia_py.analysis.state import State
from geoasia_py.arrays import Floats
from geoasia_py.case.contents import region_materials
from geoasia_py.case.model import Case
from geoasia_py.fem.layout import Body
from geoasia_py.soil.compiling import laws_of


def body_of(case: Case, state: State) -> Body:
    """The skeleton."""
    mesh, elements, laws = state.mesh, state.elements, laws_of(region_materials(case))
    return Body(
        points=np.ascontiguousarray(mesh.points),
        cells=np.ascontiguousarray(mesh.cells),
        materials=mesh.regions,
        laws=laws.table,
        constants=laws.constants,
        weights=elements.weights,
        wet=elements.wet,
        axisymmetric=case.analysis == "axisymmetric",
        finite=case.kinematics == "finite_deformation",
        water_weight=water_weight(case),
        water_level=0.0 - case.ground.water_table,
        water_datum=0.0 - case.ground.water_table,
    )


def permeabilities(case: Case, state: State) -> Floats:
    """(elements, 2) horizontal and vertical at birth, m/day."""
    pairs = [(material.kh or material.k, material.k) for material in region_materials(case)]
    given = np.array([[units.metres_per_day(k) if k else 0.0 for k in pair] for pair in pairs])
    given = given[state.mesh.regions]
    return np.where(given > 0, given, state.elements.birth_k[:, None])
