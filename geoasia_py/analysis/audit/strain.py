"""Checks of the skeleton. They go by strain and stress alone, so they hold for every soil model."""

from collections.abc import Iterator

import numpy as np

from geoasia_py.analysis.audit.finding import Finding, affected, describe_element, stage_name
from geoasia_py.analysis.state import State
from geoasia_py.arrays import Flags, Floats
from geoasia_py.case.contents import in_ground, regions_of
from geoasia_py.case.model import Case
from geoasia_py.case.stages import actions_of
from geoasia_py.soil.layout import LOW_PRESSURE, SNAP_BACK, STRESS

SMALL_STRAIN = 0.1
FAILING_STRAIN = 0.3  # of shear, beyond that which one-dimensional compression brings
NOTABLE_TENSION = 5.0  # kPa


def _in_fill(case: Case, state: State) -> Flags:
    return ~in_ground(case, state.mesh.regions)


def _above_ground(state: State, in_fill: Flags) -> Flags:
    """The fill that is not in a pit."""
    x = state.mesh.points[state.mesh.cells, 0].mean(axis=1)
    ground = np.flatnonzero(~in_fill)[np.argsort(x[~in_fill])]
    surface = np.interp(x, x[ground], state.elements.surface_level[ground])
    return in_fill & (state.mesh.levels[state.mesh.cells].mean(axis=1) > surface)


def is_meant_to_fail(case: Case, state: State) -> bool:
    """Whether a pile or a prescribed movement has pushed the soil aside."""
    return any(
        actions_of(stage, "remoulds") or stage.displacements
        for stage in case.stages[: state.ledger.stage + 1]
    )


def failure(case: Case, state: State) -> Iterator[Finding]:
    """In finite deformation a failing embankment sinks until it finds a new equilibrium, so its run may complete.

    The evidence is a low factor of safety, which `safety.watch` finds, or a large distortion.
    """
    mesh, elements, near = state.mesh, state.elements, state.ledger.near_failure
    if not (near or elements.shear_strain.max() > FAILING_STRAIN) or is_meant_to_fail(case, state):
        return
    ground = ~_in_fill(case, state)
    compression = np.abs(np.log(elements.volume / elements.birth_volume))
    distortion = np.where(ground, elements.shear_strain - 2 / 3 * compression, 0.0)
    worst, (ux, uy) = int(distortion.argmax()), state.displacement[mesh.cells[ground]].reshape(-1, 2).T
    if not (near or distortion[worst] > FAILING_STRAIN):
        return
    factor = (
        f"its factor of safety fell to {near['safety_factor']:.2f} in stage '{near['stage']}', with the slip mostly in '{near['layer']}'. Its"
        if near
        else "its"
    )
    verdict = (
        "has failed in shear" if distortion[worst] > FAILING_STRAIN else "has failed, or is near failure"
    )
    yield Finding(
        "failure", "warning", elements.shear_strain[worst], "", worst,
        f"The ground {verdict}: {factor} strain reached {elements.shear_strain[worst]:.0%} in {describe_element(case, state, worst)}. "
        f"It moved up to {np.abs(ux).max():.2g} m sideways and {max(uy.max(), 0.0):.2g} m upward. "
        "The result depends on the mesh, and is no safe design: lighten the load, build more slowly, or drain the ground."
        + (f" {tie.text}" if (tie := _bridging(case, state, 0.0)) else ""),
    )  # fmt: skip


def _uncracked_tension(case: Case, state: State) -> Floats:
    """The greatest effective tension so far, in soil whose model has no tensile strength of its own."""
    cracks = [hasattr(case.materials[each.material], "tension") for each in regions_of(case).values()]
    return state.elements.tension * ~np.array(cracks)[state.mesh.regions]


def _bridging(case: Case, state: State, share: float) -> Finding | None:
    """A fill whose tension passes this share of its weight holds the ground together, as no real fill does."""
    if not (in_fill := _in_fill(case, state)).any():
        return None
    pulled = _uncracked_tension(case, state) * _above_ground(state, in_fill)
    if pulled.max() <= NOTABLE_TENSION:
        return None
    weight = np.median(np.sort(state.elements.states[in_fill, :, STRESS][..., 1].mean(axis=1))[-5:])
    if pulled.max() <= share * weight:
        return None
    return Finding(
        "bridging", "warning", pulled.max(), "kPa", worst := int(pulled.argmax()),
        f"The fill bridges the ground with up to {pulled.max():.3g} kPa of tension, in {describe_element(case, state, worst)}. "
        'A real fill would crack, and the ground would move more: give it model = "mohr_coulomb".',
    )  # fmt: skip


def tension(case: Case, state: State) -> Iterator[Finding]:
    """Tension in soil that cannot crack. Where the fill floats or the ground fails, that is the thing to tell."""
    ledger, found = state.ledger, state.ledger.findings
    if not state.elements.tension.max() > NOTABLE_TENSION:
        return
    if "floating" in found or "bridges" in found.get("failure", {}).get("text", ""):
        for kind in ("bridging", "tension"):
            found.pop(kind, None)
        return
    is_rising = ledger.begun and case.stages[ledger.stage].fill  # it does not have its weight yet
    if not is_rising and (tie := _bridging(case, state, 1.0)):
        found.pop("tension", None)
        yield tie
    elif (pulled := _uncracked_tension(case, state)).max() > NOTABLE_TENSION and "bridging" not in found:
        yield Finding(
            "tension", "remark", pulled.max(), "kPa", worst := int(pulled.argmax()),
            f"The soil carried up to {pulled.max():.3g} kPa of effective tension, in {describe_element(case, state, worst)}. "
            f"{affected(case, state, pulled > NOTABLE_TENSION)} Real soil would crack there, as mohr_coulomb does.",
        )  # fmt: skip


def large_strain(case: Case, state: State) -> Iterator[Finding]:
    """Strain that is not small, in an analysis that takes it to be."""
    if case.kinematics != "small_strain":
        return
    shear, remedy = state.elements.shear_strain, 'Use kinematics = "finite_deformation".'
    squeeze = 1 - state.elements.volume / state.elements.birth_volume
    if shear.max() > SMALL_STRAIN:
        place = describe_element(case, state, worst := int(shear.argmax()))
        text = f"Shear strain reached {shear.max():.0%} in {place}, which is not small. {remedy}"
        yield Finding("large_strain", "warning", shear.max(), "", worst, text)
    elif (most := squeeze.max()) >= SMALL_STRAIN:
        place, over = (
            describe_element(case, state, worst := int(squeeze.argmax())),
            most / -np.expm1(-most) - 1,
        )
        text = (
            f"Compression reached {most:.0%} in {place}, in stage '{stage_name(case, state.ledger)}'. "
            f"Small strain overstates it by about {over:.0%} of itself. {remedy}"
        )
        yield Finding("large_strain", "note", most, "", worst, text)


def limits_of_models(case: Case, state: State) -> Iterator[Finding]:
    """Where a soil model has said that it left its equations."""
    least = f"Mean stress fell below solver.min_pressure ({case.solver.min_pressure:g} kPa), where the moduli stop falling"
    for kind, flag, text in (
        ("low_pressure", LOW_PRESSURE, least),
        (
            "snap_back",
            SNAP_BACK,
            "The soil softened faster than it can unload, and its rate of flow was limited",
        ),
    ):
        if (flagged := state.elements.outcomes & flag != 0).any():
            text = f"{text}. {affected(case, state, flagged)}"
            yield Finding(kind, "note", flagged.sum(), "elements", int(flagged.argmax()), text)
