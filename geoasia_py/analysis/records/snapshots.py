"""The fields of the present state."""

import numpy as np

from geoasia_py.analysis.model import Model
from geoasia_py.analysis.records import shaking, structures
from geoasia_py.analysis.records.rows import has_safety
from geoasia_py.analysis.state import SAFETY_FIELDS
from geoasia_py.case.contents import in_ground
from geoasia_py.case.water import table_rises
from geoasia_py.results.snapshot import Snapshot
from geoasia_py.soil.states import COMMON, element_means


def snapshot(model: Model, stage: str) -> Snapshot:
    """The state as results store it."""
    state, body = model.state, model.skeleton.body
    mesh, elements = state.mesh, state.elements
    level = (state.current if body.finite else mesh.points)[mesh.cells, 1].mean(axis=1)
    suction = model.case.ground.capillary_rise * (elements.wet & in_ground(model.case, mesh.regions))
    table = body.water_level + table_rises(model.case, mesh.points[:, 0])[mesh.cells].mean(axis=1)
    hydrostatic = body.water_weight * np.maximum(table - level, -suction)
    excess = elements.pressure + elements.wet * (body.water_weight * (body.water_datum - level) - hydrostatic)
    soil = element_means(model.materials, mesh.regions, elements.states)
    blanks = dict.fromkeys(("mechanism", "su_kPa"), np.full(len(mesh.cells), np.nan))
    return Snapshot(
        time_day=state.ledger.time,
        stage=stage,
        points=mesh.points,
        displacement=state.displacement,
        cells=mesh.cells,
        surface=mesh.upward_surface,
        numbers=mesh.numbers,
        regions=mesh.regions,
        excess=excess,
        pore_pressure=excess + hydrostatic,
        shear_strain=elements.shear_strain,
        structures=structures.along(model),
        _states=elements.states,
        _materials=model.materials,
        _case=model.case,
        **{field.name: soil.pop(field) for field in COMMON},
        fields={field.column: values for field, values in soil.items()}
        | ({"ru": shaking.pressure_ratio(state)} if model.shakes else {})
        | (state.kept.get(SAFETY_FIELDS, blanks) if has_safety(model.case, state.ledger) else {}),
    )
