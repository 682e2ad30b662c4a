"""What is recorded of earthquakes, and what `check` says of the ground's waves."""

from typing import Any

import numpy as np

from geoasia_py.analysis.ground.motions import describe_motion, input_motions
from geoasia_py.analysis.model import Model
from geoasia_py.analysis.records.monitors import GAUGED, Gauges
from geoasia_py.analysis.state import State
from geoasia_py.arrays import Floats, Indices
from geoasia_py.case.contents import region_materials, regions_of
from geoasia_py.case.model import Case
from geoasia_py.compiled import inlined, kernel
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.layout import SHEAR, V
from geoasia_py.soil.mixture import Mixture
from geoasia_py.units import WATER_UNIT_WEIGHT

SHAKING, _BEFORE = "shaking", "before_shaking"  # names in `State.kept`
ELEMENTS_A_WAVE = 10  # a shear wave on fewer travels over 1.6% too slowly
AT_MONITORS = ("ax_m_s2", "ay_m_s2", "ru", "tau_kPa", "gamma")
_AX, _AY, _RU, _TAU, _GAMMA = range(len(GAUGED), len(GAUGED) + len(AT_MONITORS))
_OF_INPUT = ("shaking_s", "input_ax_m_s2", "input_ay_m_s2")


def columns(case: Case) -> list[str]:
    """What earthquakes add to the history."""
    names = [f"{monitor.name}.{quantity}" for monitor in case.monitors for quantity in AT_MONITORS]
    return [*names, *_OF_INPUT] if any(stage.earthquake for stage in case.stages) else []


def keep_datum(model: Model) -> None:
    """Note each element's pressure and σ′v, from which ru is counted until the next earthquake."""
    state = model.state
    vertical = np.maximum(state.elements.states[:, :, 1].mean(axis=1), model.case.solver.min_pressure)
    # By element number. The last entry stands for every element that is placed later, whose ru is 0.
    pressure, per_stress = np.zeros((2, state.ledger.next_number + 1))
    pressure[state.mesh.numbers] = state.elements.pressure
    per_stress[state.mesh.numbers] = state.elements.wet / vertical
    state.kept[_BEFORE] = {"pressure": pressure, "per_stress": per_stress}


@inlined
def _ratio(pressure: Any, number: Any, earlier: Floats, per_stress: Floats) -> Any:
    place = np.minimum(number, earlier.size - 1)
    return (pressure - earlier[place]) * per_stress[place]


def pressure_ratio(state: State) -> Floats:
    """ru: the pressure that each element has gained since the last earthquake began, over its σ′v then."""
    if not (before := state.kept.get(_BEFORE)):
        return np.zeros(len(state.mesh.cells))
    return _ratio(state.elements.pressure, state.mesh.numbers, before["pressure"], before["per_stress"])


@kernel
def _read_motion(
    elements: Indices,
    places: Floats,
    cells: Indices,
    numbers: Indices,
    pressure: Floats,
    earlier: Floats,
    per_stress: Floats,
    acceleration: Floats,
    states: Floats,
    strain: Floats,
    out: Floats,
) -> None:
    """Put `AT_MONITORS` in their columns of `out`, which hold zeros."""
    for index, e in enumerate(elements):
        stress = shear = 0.0
        for k in range(4):
            out[index, _AX] += places[index, k] * acceleration[cells[e, k], 0]
            out[index, _AY] += places[index, k] * acceleration[cells[e, k], 1]
            stress, shear = stress + states[e, k, 3], shear + strain[e, 3, k]
        out[index, _RU] = _ratio(pressure[e], numbers[e], earlier, per_stress)
        # Stored stress and strain are positive in compression; these follow ∂ux/∂y.
        out[index, _TAU], out[index, _GAMMA] = -stress / 4, -shear / 2


def read(state: State, gauges: Gauges, values: Floats) -> dict[str, float]:
    """Put `AT_MONITORS` in the spare columns of the gauges' values, and return the input by column.

    Between earthquakes the accelerations are zero, and ru goes on.
    """
    if not (now := state.kept.get(SHAKING)):
        values[:, _RU], values[:, _TAU:] = pressure_ratio(state)[gauges.elements], np.nan
        return dict.fromkeys(_OF_INPUT[1:], 0.0)
    mesh, elements, before = state.mesh, state.elements, state.kept[_BEFORE]
    _read_motion(
        gauges.elements, gauges.places, mesh.cells, mesh.numbers,
        elements.pressure, before["pressure"], before["per_stress"],
        now["absolute"].reshape(-1, 2), elements.states, now["strain"], values,
    )  # fmt: skip
    return dict(zip(_OF_INPUT, now["input"].tolist(), strict=True))


def solid_masses(case: Case, state: State) -> Floats:
    """Each element's mass, less that of as much water as its volume if it is saturated, t. It never changes."""
    elements = state.elements
    if case.gravity:
        return elements.weights.sum(axis=1) / WATER_UNIT_WEIGHT
    density = np.zeros(len(state.mesh.cells))
    for region, material in enumerate(region_materials(case)):
        own = state.mesh.regions == region
        density[own] = _density(material, elements.birth_v[own])
        if isinstance(material, Mixture):
            in_columns = _density(
                material.columns, material.parts(elements.states[own])[0][..., V].mean(axis=1)
            )
            density[own] += material.ratio * (in_columns - density[own])
    return (density - elements.wet) * elements.birth_volume


def _density(material: SoilModel, v: Floats) -> Floats | float:
    return (
        1 + (material.rho_s - 1) / v
        if material.rho_s
        else (material.unit_weight or np.nan) / WATER_UNIT_WEIGHT
    )


def wave_speeds(model: Model) -> list[dict[str, Any]]:
    """For each layer and fill, the range of Vs = √(G/ρ) and the highest frequency that all its elements carry."""
    state, elements = model.state, model.state.elements
    density = solid_masses(model.case, state) / elements.volume + elements.wet
    speed = np.sqrt(model.skeleton.trial.blocks[:, SHEAR].mean(axis=1) / density)
    corners = state.current[state.mesh.cells]
    carried = speed * np.ptp(corners[..., 0], axis=1) / (ELEMENTS_A_WAVE * elements.volume)
    return [
        {
            "name": name,
            "least_vs_m_s": float(speed[own].min()),
            "greatest_vs_m_s": float(speed[own].max()),
            "highest_frequency_hz": float(carried[own].min()),
        }
        for region, name in enumerate(regions_of(model.case))
        if (own := state.mesh.regions == region).any()
    ]


def overview(model: Model) -> list[str]:
    """The lines of `check` about the initial ground and the records."""
    if not model.shakes:
        return []
    lines = [
        "",
        f"Shear waves in the initial ground, from its elastic moduli ({ELEMENTS_A_WAVE} elements a wavelength):",
    ]
    lines += [
        f"  {each['name']}: Vs {each['least_vs_m_s']:.4g} to {each['greatest_vs_m_s']:.4g} m/s; "
        f"the mesh carries up to {each['highest_frequency_hz']:.3g} Hz"
        for each in wave_speeds(model)
    ]
    for stage in (stage for stage in model.case.stages if stage.earthquake):
        lines.append(f"Motion of stage '{stage.name}':")
        for direction, motion in input_motions(model.case, stage).items():
            lines.append(f"  {direction}: {describe_motion(motion)}")
    return lines
