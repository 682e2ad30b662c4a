"""The first stresses of ground that is not level."""

from copy import deepcopy

import numpy as np

from geoasia_py.analysis.audit.finding import describe_element
from geoasia_py.analysis.marching.steps import Span, march
from geoasia_py.analysis.model import Model
from geoasia_py.analysis.state import State
from geoasia_py.case.contents import refusal, region_materials
from geoasia_py.case.model import Case
from geoasia_py.case.strata import is_uniform
from geoasia_py.fem.divergence import Diverged
from geoasia_py.mesh.layers import depth_shares
from geoasia_py.soil.given_stress import states_under
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.layout import STRESS, V
from geoasia_py.soil.models.mohr_coulomb import MohrCoulomb
from geoasia_py.soil.viscosity import without_creep

_NOTABLE_RISE = 1.02  # of a yield stress
_NOTABLE_CHANGE = 0.01  # of v


def settle(case: Case, state: State, threads: int | None) -> None:
    """Let the ground find its stresses, drained and on its original shape. Raises `InputError` if it cannot stand."""
    materials = {name: without_creep(material) for name, material in case.materials.items()}
    if not is_uniform(case):
        materials = {name: _with_normal_flow(material) for name, material in materials.items()}
    timeless = case.model_copy(update={"kinematics": "small_strain", "materials": materials})
    model, elements = Model(timeless, deepcopy(state), threads, drained=True), state.elements
    model.release_imbalance(1.0)
    try:
        march(model, Span(0.0, 1.0, least_steps=10), lambda *_: None)
    except Diverged as failure:
        problem = f"the ground does not stand under its own weight: {failure.reason} at {describe_element(model.case, model.state, failure.element)}"
        remedy = "name and fix the sides of the mesh" if case.mesh.file else "give the soil more strength"
        raise refusal(case, "ground", f"{problem}. Flatten the slope there, or {remedy}") from None
    first, settled = elements.states, model.state.elements
    elements.states = settled.states
    if not is_uniform(case):
        _restore_conditions(case, state)
    else:
        elements.outcomes = settled.outcomes
        if (change := np.abs(settled.states[:, :, V] / first[:, :, V] - 1).max()) > _NOTABLE_CHANGE:
            state.ledger.note(f"Bringing the initial ground to equilibrium changed v0 by up to {change:.1%}.")
    elements.birth_v = elements.states[:, :, V].mean(axis=1)


def _with_normal_flow(material: SoilModel) -> SoilModel:
    """With ψ = φ, a stress that holds the ground up is found whenever there is one. With ψ = 0 the search can fail."""
    return (
        material.model_copy(update={"psi": material.phi}) if isinstance(material, MohrCoulomb) else material
    )


def _restore_conditions(case: Case, state: State) -> None:
    """The strain that found the stresses never took place, so each layer gets the state that its keys give under them."""
    mesh, states, shares = state.mesh, state.elements.states, depth_shares(state.mesh)
    for region, (layer, material) in enumerate(zip(case.ground.layers, region_materials(case), strict=False)):
        if not (own := mesh.regions == region).any():
            continue
        rows = states[own].reshape(-1, states.shape[2])
        given, rise = states_under(material, layer, rows[:, STRESS], shares[own].ravel())
        rows[np.isfinite(rise), : given.shape[1]] = given[np.isfinite(rise)]
        states[own] = rows.reshape(-1, *states.shape[1:])
        volumes, rise = state.elements.birth_volume[own], rise.reshape(-1, 4).mean(axis=1)
        if (share := volumes[rise > _NOTABLE_RISE].sum() / volumes.sum()) >= 0.005:
            mean = np.average(rise, weights=volumes * (rise > _NOTABLE_RISE))
            by = f", which raises its yield stress by {mean - 1:.0%} on average" if np.isfinite(mean) else ""
            state.ledger.note(
                f"{layer.name}: in {share:.0%} of it, the stress that holds up the sloping ground lies outside the "
                f"yield surface as given. There it starts on its yield surface{by}."
            )
