"""The state of the works as the finite elements need it: skeleton and permeability."""

import numpy as np

from geoasia_py import units
from geoasia_py.analysis.ground.birth import water_weight
from geoasia_py.analysis.state import State
from geoasia_py.arrays import Floats
from geoasia_py.case.contents import parts_of, region_materials
from geoasia_py.case.model import Case
from geoasia_py.case.water import is_sand, table_rises
from geoasia_py.fem.layout import Body
from geoasia_py.soil.compiling import laws_of
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.mixture import Mixture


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
        table_rises=table_rises(case, mesh.points[:, 0]) if case.ground.phreatic_line else np.empty(0),
    )


def permeabilities(case: Case, state: State) -> Floats:
    """(elements, 2) horizontal and vertical at birth, m/day."""
    pairs = [(material.kh or material.k, material.k) for material in region_materials(case)]
    given = np.array([[units.metres_per_day(k) if k else 0.0 for k in pair] for pair in pairs])
    given = given[state.mesh.regions]
    found = np.where(given > 0, given, state.elements.birth_k[:, None])
    # Columns that drain have no excess pressure, so that between them is the element's mean over 1 − a.
    return found / (1 - draining_columns(case)[state.mesh.regions, None]) if parts_of(case) else found


def draining_columns(case: Case) -> Floats:
    """For each region, the share of its area that is columns of sand or gravel in a finer soil."""

    def drains(material: SoilModel) -> bool:
        return material.free_draining or is_sand(material)

    return np.array(
        [
            each.ratio
            if isinstance(each, Mixture) and drains(each.columns) and not drains(each.soil)
            else 0.0
            for each in region_materials(case)
        ]
    )
