"""What a run found that its user should know: warnings, which call for action, and notes, which do not."""

import numpy as np

from geoasia_py.analysis.model import Model
from geoasia_py.arrays import Flags
from geoasia_py.case.contents import in_ground, regions_of
from geoasia_py.case.stages import actions_of
from geoasia_py.case.water import table_rises
from geoasia_py.fem.layout import HYDROSTATIC, ZERO_PRESSURE
from geoasia_py.soil.layout import LOW_PRESSURE, SNAP_BACK, STRESS
from geoasia_py.units import WATER_UNIT_WEIGHT

SMALL_STRAIN = 0.1
FAILING_STRAIN = 0.3  # of shear, beyond that which one-dimensional compression brings
NOTABLE_TENSION = 5.0  # kPa
_BOILING_GRADIENT = 0.3  # about the buoyant weight of the lightest clay, over that of water


def describe_element(model: Model, element: int) -> str:
    """An element by its number, region and original place."""
    mesh = model.state.mesh
    nodes = mesh.cells[element]
    x, level = mesh.points[nodes, 0].mean(), mesh.levels[nodes].mean()
    place = f"depth {-level:.3g} m" if level < 0 else f"level {level:.3g} m"
    return f"element {mesh.numbers[element]} in '{list(regions_of(model.case))[mesh.regions[element]]}', at x = {x:.3g} m and {place}"


def _counted(model: Model, chosen: Flags) -> dict[str, int]:
    counts = np.bincount(
        model.state.mesh.regions[: chosen.size][chosen]
    )  # an interruption can leave the mesh ahead
    return {name: int(count) for name, count in zip(regions_of(model.case), counts, strict=False) if count}


def flagged(model: Model, flag: int) -> dict[str, int]:
    """Elements in which the soil has raised a flag, by layer or fill."""
    return _counted(model, model.state.elements.outcomes & flag != 0)


def _listed(counts: dict[str, int]) -> str:
    return "Elements affected: " + ", ".join(f"{count} in {name}" for name, count in counts.items())


def findings(model: Model) -> tuple[list[str], list[str]]:
    """The warnings and the notes so far."""
    case, elements = model.case, model.state.elements
    warnings, notes = list(model.state.ledger.warnings), list(model.state.ledger.notes)
    least = f"Mean stress fell below solver.min_pressure ({case.solver.min_pressure:g} kPa), where the moduli stop falling"
    for flag, text in (
        (LOW_PRESSURE, least),
        (SNAP_BACK, "The soil softened faster than it can unload, and its rate of flow was limited"),
    ):
        if counts := flagged(model, flag):
            notes.append(f"{text}. {_listed(counts)}.")
    strain = elements.shear_strain
    if case.kinematics == "small_strain" and strain.max() > SMALL_STRAIN:
        worst = f"Shear strain reached {strain.max():.0%} in {describe_element(model, int(strain.argmax()))}"
        warnings.append(f'{worst}, which is not small. Use kinematics = "finite_deformation".')
    in_fill = ~in_ground(case, model.state.mesh.regions[: strain.size])
    failure = _failure(model, in_fill)
    tie = _tie(model, in_fill, 0.0 if failure else 1.0)
    if failure:
        warnings.append(f"{failure} {tie}".strip())
    elif tie:
        warnings.append(tie)
    elif elements.tension.max() > NOTABLE_TENSION:
        place, counts = (
            describe_element(model, int(elements.tension.argmax())),
            _counted(model, elements.tension > NOTABLE_TENSION),
        )
        notes.append(
            f"The soil carried up to {elements.tension.max():.3g} kPa of effective tension, in {place}. "
            f"{_listed(counts)}. Real soil would crack there, as mohr_coulomb does."
        )
    return warnings, notes


def _failure(model: Model, in_fill: Flags) -> str:
    """Judged by strain alone, so that it holds for every soil model."""
    case, elements = model.case, model.state.elements
    compression = np.abs(np.log(np.maximum(elements.volume, 1e-300) / elements.birth_volume))
    distortion = (elements.shear_strain - 2 / 3 * compression) * ~in_fill
    is_meant = any(actions_of(stage, "remoulds") or stage.displacements for stage in case.stages)
    if is_meant or distortion.max() <= FAILING_STRAIN:
        return ""
    worst = int(distortion.argmax())
    return (
        f"The ground has failed in shear: its strain reached {elements.shear_strain[worst]:.0%} in {describe_element(model, worst)}. "
        "The result depends on the mesh, and is no safe design: lighten the load, build more slowly, or drain the ground."
    )


def _tie(model: Model, in_fill: Flags, share: float) -> str:
    """A fill whose tension passes this share of its weight holds the ground together, as no real fill does."""
    elements = model.state.elements
    tension = elements.tension * in_fill
    weight = (
        np.median(np.sort(elements.states[in_fill, :, STRESS][..., 1].mean(axis=1))[-5:])
        if in_fill.any()
        else 0.0
    )
    if tension.max() <= max(NOTABLE_TENSION, share * weight):
        return ""
    return (
        f"The fill bridges the ground with up to {tension.max():.3g} kPa of tension, in {describe_element(model, int(tension.argmax()))}. "
        'A real fill would crack, and the ground would move more: give it model = "mohr_coulomb".'
    )


def quick_condition(model: Model, element: int) -> str:
    """The cause and the remedy, if water that seeps upward has taken away the effective stress at an element."""
    state, flow = model.state, model.flow
    mesh, elements = state.mesh, state.elements
    touching = np.isin(mesh.cells, mesh.cells[element]).any(axis=1) & elements.wet
    near = np.flatnonzero(
        touching & (elements.states[..., :3].mean(axis=(1, 2)) <= model.case.solver.min_pressure)
    )
    model.measure_balance()
    rises, ends = flow.toward_edges(state.solution(), near), state.current[mesh.edges[near], 1].mean(axis=2)
    gradients = (rises[:, 0] - rises[:, 2]) / (WATER_UNIT_WEIGHT * (ends[:, 2] - ends[:, 0]) + 1e-300)
    if gradients.max(initial=0.0) < _BOILING_GRADIENT:
        return ""
    text = f"Water seeps upward there with a gradient of {gradients.max():.2g}, which lifts the soil: it is in a quick condition."
    top = flow.drainage.kinds == ZERO_PRESSURE
    sunk = model.skeleton.body.water_level - (
        state.current[:, 1] - table_rises(model.case, mesh.points[:, 0])
    )[mesh.edges[top]].min(initial=np.inf)
    if sunk > 0 and (flow.drainage.kinds == HYDROSTATIC).any():
        return (
            f"{text} The zero_pressure surface lies {sunk:.2g} m below the water table, whose head a hydrostatic side still has. "
            'Give the top water = "hydrostatic", so that water stands on it; or lower the side\'s head.'
        )
    return f"{text} Lower the head beneath it, or keep more weight on it."
