"""What the keys of a case became, as `check` and `run` print it."""

import warnings
from collections.abc import Iterator

import numpy as np

from geoasia_py import units
from geoasia_py.analysis.state import State
from geoasia_py.arrays import Floats, Indices
from geoasia_py.case.contents import chosen_keys, region_materials
from geoasia_py.case.defaults.works import axis_of, looks_halved, works_of
from geoasia_py.case.ground import Layer
from geoasia_py.case.model import Case
from geoasia_py.case.strata import is_uniform, surface_of
from geoasia_py.case.writing import as_typed, inline
from geoasia_py.errors import AnalysisError, InputError
from geoasia_py.mesh.lines import level_at
from geoasia_py.mesh.shapes import GAUSS_SHAPE
from geoasia_py.soil.condition import at_points, yield_key
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.models.cam_clay.materials import CamClay, SysCamClay
from geoasia_py.soil.specimen_state import state_of
from geoasia_py.soil.states import first_stress_ratio, places, row_size

_CONVERTED = (("lambda", "lambda_", "Cc"), ("kappa", "kappa", "Cs"), ("M", "M", "phi"))
_LOADS = (1.0, 2.0, 4.0, 8.0)  # times the yield stress


def choices(case: Case) -> list[str]:
    """What was chosen, in the words of a case file."""
    parts, lines = {key.partition(".")[0] for key in chosen_keys(case)}, []
    for part in (part for part in ("mesh", "boundaries", "monitors") if part in parts):
        lines.append(f"Chosen: {part} = {inline(as_typed(getattr(case, part)))}")
    if "mesh.x" in chosen_keys(case) and case.mesh.x:
        lines[1:1] = [f"  {shape}" for shape in _section(case, case.mesh.x[0])]
    for name, fill in case.fills.items():
        lines += [f"Chosen: fills.{name}.base = {fill.base:.4g}"] * (
            f"fills.{name}.base" in chosen_keys(case)
        )
    return lines


def _section(case: Case, left: float) -> Iterator[str]:
    groups = works_of(case)
    if not is_uniform(case):
        return
    if not groups:
        yield "Nothing has an edge, so one column stands for the ground."
    elif case.analysis == "plane_strain" and axis_of(case, groups) is not None:
        yield f"The works are symmetric about x = {left:g} m, so the mesh is the right half."
    if case.analysis == "plane_strain" and left != 0 and looks_halved(case):
        yield "A load, zone or structure ends at x = 0. If that is meant as an axis of symmetry, give both halves, or mesh.x."


def materials(case: Case) -> Iterator[str]:
    """The constants that were worked out, and the defaults that were taken."""
    for name, material in case.materials.items():
        if lines := list(_material(material)):
            yield f"Material '{name}':"
            yield from (f"  {line}" for line in lines)


def _material(material: SoilModel) -> Iterator[str]:
    typed = material.model_fields_set
    if isinstance(material, CamClay):
        made = [
            f"{key} = {getattr(material, own):.4g} from {of}"
            for key, own, of in _CONVERTED
            if own not in typed
        ]
        if made:
            yield ", ".join(made)
        if "nu" not in typed:
            yield f"default nu = {material.nu:.3g}, with which an oedometer swells at the slope Cs"
        if material.Ck is not None and "Ck" not in typed:
            yield f"default Ck = {material.Ck:.4g}, with which cv changes only as 1 + e along the normal line"
        if isinstance(material, SysCamClay) and material.Cc is not None:
            yield "Cc is taken as that of remoulded soil. An undisturbed Cc would count structure twice"
    shared = (CamClay if isinstance(material, CamClay) else SoilModel).model_fields
    defaults = [
        f"{name} = {inline(getattr(material, name))}"
        for name in type(material).model_fields
        if name not in typed and name not in shared and getattr(material, name) is not None
    ]
    if defaults:
        yield f"default {', '.join(defaults)}"


def layers(case: Case, state: State, column: Indices) -> Iterator[str]:
    """For the elements on one vertical, from the top down: what each layer's keys became."""
    for region, (layer, material) in enumerate(zip(case.ground.layers, region_materials(case), strict=False)):
        own = column[state.mesh.regions[column] == region]
        if own.size and (lines := list(_layer(case, layer, material, state, own))):
            yield f"Layer '{layer.name}':"
            yield from (f"  {line}" for line in lines)


def _top_to_base(values: Floats, form: str) -> str:
    return " to ".join(dict.fromkeys(f"{value:{form}}" for value in values[[0, -1]]))


def _layer(case: Case, layer: Layer, material: SoilModel, state: State, own: Indices) -> Iterator[str]:
    rows = state.elements.states[own][..., : row_size(material)]
    if layer.K0 is None and layer.eta0 is None:
        eta = first_stress_ratio(material, layer)
        why = ", as in one-dimensional compression" * bool(yield_key(layer) and isinstance(material, CamClay))
        yield f"default K0 = {(3 - eta) / (3 + 2 * eta):.3g}{why}"
    if isinstance(material, CamClay) and material.N is None:
        N = rows[..., places(type(material))["N"]].mean(axis=1)
        yield f"N = {_top_to_base(N, '.4g')}, from e0 and {yield_key(layer)}"
    if material.cv is not None:
        k = state.elements.birth_k[own] / units.SECONDS_PER_DAY
        holds = (
            "the yield stress, with the stiffness of Cc" if isinstance(material, CamClay) else "its stiffness"
        )
        yield f"k = {_top_to_base(k, '.3g')} m/s, from cv at {holds}"
    if isinstance(material, CamClay) and yield_key(layer):
        x, y = state.mesh.points[state.mesh.cells[own]].transpose(2, 0, 1)
        corners = level_at(surface_of(case), x) - y
        depths = (corners @ GAUSS_SHAPE.T).ravel()
        shares = (depths - corners.min()) / np.ptp(corners)
        point = int(np.abs(shares - 0.5).argmin())
        yield from _curve(layer, material, rows.reshape(depths.size, -1)[point], depths[point], shares[point])


def _curve(layer: Layer, material: CamClay, row: Floats, depth: float, share: float) -> Iterator[str]:
    """The model's own oedometer test, for comparison with the laboratory's."""
    from geoasia_py.soil.element_tests import element_test  # `check` needs it, and `run` does not

    yields = max(float(at_points(layer, row[1], share).yield_stress or 0.0), row[1])
    targets = [yields * load for load in _LOADS if yields * load > 1.001 * row[1]]
    for count in range(len(targets), 0, -1):  # the voids may close before the last load
        try:
            with warnings.catch_warnings(action="ignore"):
                stress = [*targets[:count], targets[count - 1] / 4]
                path = element_test(material, state_of(material, row), "oedometer", stress=stress)
        except (AnalysisError, InputError):
            continue
        sigma, e = path.axial_stress[[0, *path.leg_ends]], path.v[[0, *path.leg_ends]] - 1
        Cc, Cs = -np.diff(e[-3:]) / np.diff(np.log10(sigma[-3:]))
        yield f"oedometer test at depth {depth:.3g} m, which ends with the slopes Cc = {Cc:.3g} and Cs = {Cs:.3g}:"
        yield "  σ′v kPa" + "".join(f"{value:8.4g}" for value in sigma)
        yield "  e      " + "".join(f"{value:8.3f}" for value in e)
        return
