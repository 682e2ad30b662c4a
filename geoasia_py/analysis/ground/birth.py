"""The state and weight with which elements come into being."""

from functools import partial

import numpy as np

from geoasia_py.analysis.state import Elements, Ledger
from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.case.contents import in_ground, refusal, region_materials, region_path, regions_of
from geoasia_py.case.model import Case
from geoasia_py.case.water import table_rises
from geoasia_py.mesh.mesh import Mesh
from geoasia_py.mesh.shapes import GAUSS_SHAPE, gauss_volumes
from geoasia_py.soil.admission import admit
from geoasia_py.soil.condition import yield_key
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.layout import V
from geoasia_py.soil.states import at_rest, first_permeability, row_size
from geoasia_py.soil.viscosity import creep_at_rest
from geoasia_py.soil.yield_point import first_states
from geoasia_py.units import WATER_UNIT_WEIGHT

LEVEL_ROUNDING = 0.006  # m


def water_weight(case: Case) -> float:
    """γw as a body force."""
    return WATER_UNIT_WEIGHT if case.gravity else 0.0


def per_section(case: Case) -> float:
    """Turns the solver's volumes and forces, for a metre or a radian, into those for a metre or a full circle."""
    return 2 * np.pi if case.analysis == "axisymmetric" else 1.0


def saturated(case: Case, mesh: Mesh, levels: Floats, table: float) -> Flags:
    """Whether each element holds water. One with an edge above the table and its capillary fringe drains freely."""
    draining = np.array([material.free_draining for material in region_materials(case)])[mesh.regions]
    edges = (levels - table_rises(case, mesh.points[:, 0]))[mesh.edges].mean(axis=2)
    highest = edges.max(axis=1)
    if case.ground.phreatic_line:
        # The thin wedge above a line that meets the surface would hinder the seepage.
        highest = np.maximum(highest, edges.mean(axis=1) + LEVEL_ROUNDING - 1e-6)
    fringe = case.ground.capillary_rise * in_ground(case, mesh.regions)
    return ~draining & ((highest <= table + fringe + LEVEL_ROUNDING) | (not case.gravity))


def states_at_rest(
    case: Case, regions: Indices, vertical_stress: Floats, shares: Floats | None = None
) -> tuple[Floats, Floats]:
    """The states under (elements, 4) vertical effective stresses, and each element's total unit weight.

    `shares` says how far each point lies from its region's top to its base.
    """
    conditions, materials = list(regions_of(case).values()), region_materials(case)
    states, unit_weight = np.zeros((*vertical_stress.shape, row_size(*materials))), np.zeros(len(regions))
    for region in np.unique(regions):
        within, material = regions == region, materials[region]
        states[within, :, : row_size(material)] = first_states(
            material, conditions[region], vertical_stress[within], None if shares is None else shares[within]
        )
        unit_weight[within] = unit_weights(case, material, states[within])
    return states, unit_weight


def unit_weights(case: Case, material: SoilModel, states: Floats) -> Floats:
    """The total unit weight of each element of one material."""
    if case.gravity and material.rho_s is not None:
        v = np.maximum(states[:, :, V], 1.0)  # `require_possible` refuses anything less
        return WATER_UNIT_WEIGHT * (1 + ((material.rho_s - 1) / v).mean(axis=1))
    return np.full(len(states), case.gravity * (material.unit_weight or 0.0))


def require_possible(
    case: Case, ledger: Ledger, regions: Indices, corners: Floats, states: Floats, shares: Floats
) -> None:
    """Refuse states outside the model, or mend them and say so."""
    materials = region_materials(case)
    for region, (name, condition) in enumerate(regions_of(case).items()):
        within = np.flatnonzero(regions == region)
        if not within.size:
            continue
        rows, depths = states[within].reshape(-1, states.shape[2]), -(corners[within, :, 1] @ GAUSS_SHAPE.T)
        place = partial(_place, depths.ravel())
        for kind, key, text in admit(materials[region], condition, rows, shares[within].ravel(), place):
            if kind == "error":
                raise refusal(case, region_path(case, name) + f".{key}" * bool(key), text)
            # A fill is spoken of once, and not for each of its lifts.
            if name in case.fills and key == "impossible_state":
                text = "part of it starts at OCR 1 with added structure, because its v0 gives an OCR below 1"
            said = ledger.warnings if kind == "warning" else ledger.notes
            if not any(line.startswith(f"{name}: ") and line.endswith(f"{text[-20:]}.") for line in said):
                said.append(f"{name}: {text}.")
        if name not in case.fills and (creep := creep_at_rest(materials[region], rows)):
            ledger.notes.append(f"{name}: {creep}.")
        states[within] = rows.reshape(within.size, 4, -1)


def _place(depths: Floats, row: int) -> str:
    return f"at depth {depths[row]:.2f} m" if depths[row] >= 0 else f"at level {-depths[row]:.2f} m"


def permeability_from_cv(case: Case, regions: Indices, states: Floats, shares: Floats) -> Floats:
    """Each element's first k in m/day, the geometric mean of its points. It is 0 where the material gives no cv."""
    k = np.zeros(len(regions))
    for region, (material, condition) in enumerate(
        zip(region_materials(case), regions_of(case).values(), strict=True)
    ):
        if material.cv is not None and (within := regions == region).any():
            own = states[within]
            if yield_key(condition):  # the closed form keeps the yield stress as it was typed
                own = at_rest(material, condition, own[..., 1], shares[within])
            k[within] = np.exp(np.log(first_permeability(material, own)).mean(axis=1))
    return k


def new_elements(
    case: Case,
    regions: Indices,
    corners: Floats,
    states: Floats,
    unit_weight: Floats,
    wet: Flags,
    shares: Floats,
) -> Elements:
    """Elements at rest on the given corners, with no excess pressure."""
    volumes = gauss_volumes(corners, case.analysis == "axisymmetric")
    volume, count = volumes.sum(axis=1), len(corners)
    return Elements(
        states=states,
        pressure=np.zeros(count),
        weights=(unit_weight - water_weight(case) * wet)[:, None] * (volumes @ GAUSS_SHAPE),
        wet=wet,
        birth_volume=volume,
        birth_v=states[:, :, V].mean(axis=1),
        birth_k=permeability_from_cv(case, regions, states, shares),
        volume=volume.copy(),
        water_volume=volume.copy(),
        outflow=np.zeros(count),
        pressure_rate=np.zeros(count),
        shear_strain=np.zeros(count),
        tension=np.zeros(count),
        surface_level=np.full(count, -np.inf),
        opened=np.zeros((count, 4), dtype=bool),
        cell_pressure=np.zeros((count, 4)),
        outcomes=np.zeros(count, dtype=np.int64),
    )
