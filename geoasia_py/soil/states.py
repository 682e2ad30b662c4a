"""Rows of state: making them from a layer's keys, and reading fields off them, for any model."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache
from types import SimpleNamespace
from typing import Any

import numpy as np

from geoasia_py import units
from geoasia_py.arrays import Floats, Indices
from geoasia_py.errors import InputError, suggest
from geoasia_py.soil.algebra import IDENTITY, contract, deviator, mean
from geoasia_py.soil.condition import VERTICAL, Condition, at_points, paired_keys, stress_ratio, yield_key
from geoasia_py.soil.interface import Field, SoilModel
from geoasia_py.soil.layout import STRESS, VARIABLES, V
from geoasia_py.soil.models.cam_clay.materials import OCR, STRUCTURE, CamClay
from geoasia_py.soil.models.mohr_coulomb import MeasuredTresca, MohrCoulomb
from geoasia_py.soil.registry import SHIPPED, describe_error
from geoasia_py.soil.small_strain import density, with_small_strain, without_small_strain

NOMINAL_V = 2.0  # only reported, unless a density or Ck needs a true v0
SPECIFIC_VOLUME = Field("v", "Specific volume v")
# Every snapshot holds these. Structure and OCR are 1 in a model that has none.
COMMON = (
    Field("p", "Mean effective stress p′", "kPa"),
    Field("q", "Deviator stress q", "kPa"),
    SPECIFIC_VOLUME,
    STRUCTURE,
    OCR,
)
_OPTIONAL_KEYS = {"ocr": None, "structure": 1, "zeta0": 0, "K_beta": 1, "impossible_state": "error"}


@cache
def places(model: type[SoilModel]) -> dict[str, Any]:
    """The position, or the slice, of v and of each variable in a row."""
    found: dict[str, Any] = {"v": V}
    start = VARIABLES
    for variable in model.variables:
        found[variable.name] = slice(start, start + 4) if variable.tensor else start
        start += 4 if variable.tensor else 1
    return found


def row_size(*materials: SoilModel) -> int:
    """The length of a row that holds the state of any of them."""
    return VARIABLES + max(sum(1 + 3 * each.tensor for each in material.variables) for material in materials)


def with_min_pressure(material: SoilModel, min_pressure: float) -> SoilModel:
    """The material as an analysis uses it."""
    used = material.model_copy()
    used._min_pressure = min_pressure
    return used


def su_is_cohesion(material: SoilModel, condition: Condition) -> bool:
    """Whether the condition's `su` is the material's cohesion."""
    return (
        condition.su is not None
        and type(without_small_strain(material)) in (MohrCoulomb, MeasuredTresca)
        and not vars(material)["phi"]
    )


def material_in(material: SoilModel, condition: Condition) -> SoilModel:
    """The material that a layer, fill or specimen in this condition is made of."""
    material = without_small_strain(material)
    if su_is_cohesion(material, condition):
        material = MeasuredTresca(**material.model_dump(exclude_unset=True))
    return material if condition.vs is None else with_small_strain(material)


def is_shipped(material: SoilModel) -> bool:
    """Whether its model is the package's own, or derives from one that is."""
    return isinstance(material, tuple(SHIPPED.values()))


def common_fields(materials: Iterable[SoilModel]) -> list[Field]:
    """`COMMON`, without structure or OCR if none of these materials has them. Every shipped model has both."""
    names = set()
    for material in materials:
        names |= {STRUCTURE.name, OCR.name} if is_shipped(material) else _names_shown(material)
    return [field for field in COMMON if field not in (STRUCTURE, OCR) or field.name in names]


def _names_shown(material: SoilModel) -> set[str]:
    """`show` may give structure or OCR without declaring them."""
    names = {*places(type(material)), *(field.name for field in material.fields)}
    with suppress(Exception), np.errstate(all="ignore"):
        names |= set(material.show(*unpacked(material, np.ones((1, row_size(material))))))
    return names


def own_fields(materials: Iterable[SoilModel]) -> list[Field]:
    """What these materials show beyond `COMMON`. Fields of one name are one field."""
    fields = {field.name: field for material in materials for field in material.fields}
    return [field for name, field in fields.items() if name not in [common.name for common in COMMON]]


def values_of(record: Any, field: Field) -> Floats:
    """A field of a snapshot or of an element test."""
    return record.fields[field.column] if field.column in record.fields else getattr(record, field.name)


def mismatch(material: SoilModel, condition: Condition) -> str | None:
    """Why the condition does not suit the material, if it does not."""
    for name, neutral in _OPTIONAL_KEYS.items():
        if name not in material.layer_keys and getattr(condition, name) not in (None, neutral):
            return f"{material.model} has no {name}. Remove the key" + ", or use sys_cam_clay" * (
                name != "ocr"
            )
    if isinstance(material, MohrCoulomb) and not (
        material.c or material.phi or su_is_cohesion(material, condition)
    ):
        return "its material's c and phi are both 0, which leaves no strength. Give one of them, or su"
    if condition.vs is not None and not density(material, NOMINAL_V):
        return "vs needs the soil's density. Give the material a unit_weight, or rho_s"
    if problem := _open_or_doubled(material, condition):
        return problem
    # The variables of a model in lanes are tied by its state equation, so only its own keys set them.
    tensors = {} if material._in_lanes else {each.name: each.tensor for each in material.variables}
    for name, value in (condition.state or {}).items():
        if name not in tensors:
            return f"state: {material.model} has no variable '{name}' to set. {suggest(name, tensors)}"
        if tensors[name] != isinstance(value, list):
            return (
                f"state.{name} takes {'four numbers: xx, yy, zz and xy' if tensors[name] else 'one number'}"
            )
    return None


def takes_yield_stress(material: SoilModel) -> bool:
    """Whether it reads a yield stress, or has something that `yield_size` can set from one."""
    return bool(material.yield_variable or {"ocr", "yield_stress"} & set(material.layer_keys))


def _open_or_doubled(material: SoilModel, condition: Condition) -> str | None:
    """Whether the keys fix the void ratio and the overconsolidation, each once."""
    has_volume, yields = condition.e0 is not None or condition.v0 is not None, yield_key(condition)
    if yields and not takes_yield_stress(material):
        remedy = "use modified_cam_clay" if is_shipped(material) else "give the model a yield_variable"
        return f"{material.model} has no {yields}. Remove the key, or {remedy}"
    if yields and material.yield_variable in (condition.state or {}):
        return f"{yields} and state.{material.yield_variable} say the same thing. Remove one"
    if isinstance(material, CamClay) and material.N is None:
        if condition.ocr is not None:
            return "ocr needs the material's N. Add that, or give e0 and vertical_ocr"
        missing = ["e0"] * (not has_volume) + ["one of yield_stress, pop and vertical_ocr"] * (not yields)
        return f"give {', and '.join(missing)}, since the material has no N" if missing else None
    if isinstance(material, CamClay) and has_volume and yields:
        return f"the void ratio, {yields} and the material's N each follow from the other two. Remove one"
    if not (has_volume or yields or condition.ocr is not None):
        if "ocr" in material.layer_keys and material.needs_pressure:
            return "give v0 or ocr, or else e0 or a yield_stress"
        if material.rho_s is not None or material.Ck is not None:
            return "v0 is missing. The material's rho_s or Ck needs it, or e0"
    return None


def _asked(material: SoilModel, method: Callable[..., Any], *arguments: Any) -> dict[str, Any]:
    """The answer of a model's own code, or an error that names the model."""
    try:
        return dict(method(*arguments))
    except Exception as error:
        remedy = " It sees many points at once: use np.where for if." * ("truth value" in str(error))
        raise InputError(
            f"Soil model '{material.model}': {method.__name__} raised {describe_error(error)}.{remedy}"
        ) from None


def at_rest(
    material: SoilModel,
    condition: Condition,
    vertical_stress: Floats,
    shares: Floats | None = None,
    whole: Floats | None = None,
) -> Floats:
    """States under the given vertical effective stresses. They may be impossible: see `admission`.

    `shares` says how far each point lies from the top to the base. By default all lie in the middle.
    `whole` gives (points, 4) the whole stress, in place of that which follows from K0.
    """
    stress = vertical_stress.ravel()
    if shares is None or not paired_keys(condition):
        rows = _first_rows(material, at_points(condition, stress), stress, whole)
    elif material._in_lanes or type(material).first_state is SoilModel.first_state:
        rows = _first_rows(material, at_points(condition, stress, shares.ravel()), stress, whole)
    else:  # a user's model may take each key for one number
        rows = np.zeros((stress.size, row_size(material)))
        for share in np.unique(shares).tolist():
            own = shares.ravel() == share
            rows[own] = _first_rows(
                material,
                at_points(condition, stress[own], share),
                stress[own],
                None if whole is None else whole[own],
            )
    return rows.reshape(*vertical_stress.shape, -1)


def first_stress_ratio(material: SoilModel, condition: Condition) -> Any:
    """η0 as given, or else by default."""
    if condition.K0 is not None or condition.eta0 is not None:
        return stress_ratio(condition.eta0, condition.K0)
    if isinstance(material, CamClay) and yield_key(condition):
        return material.one_dimensional_eta
    return stress_ratio(None, material.default_K0)


def _first_rows(
    material: SoilModel, condition: Condition, vertical_stress: Floats, whole: Floats | None
) -> Floats:
    eta = np.reshape(first_stress_ratio(material, condition), (-1, 1))
    rows, place = np.zeros((vertical_stress.size, row_size(material))), places(type(material))
    rows[:, STRESS] = (
        vertical_stress[:, None] / (1 + 2 * eta / 3) * (IDENTITY + eta * VERTICAL) if whole is None else whole
    )
    values: dict[str, Any] = {each.name: each.first for each in material.variables}
    values["v"] = NOMINAL_V if condition.v0 is None else condition.v0
    values |= _asked(material, material.first_state, condition, rows[:, STRESS].T.copy()) | (
        condition.state or {}
    )
    for name, value in values.items():
        try:
            rows[:, place[name]] = np.transpose(value)
        except (KeyError, ValueError, TypeError):
            problem = "has the wrong shape" if name in place else f"is no variable. {suggest(name, place)}"
            raise InputError(f"Soil model '{material.model}': '{name}' from first_state {problem}") from None
    if not np.isfinite(rows).all():
        raise InputError(f"Soil model '{material.model}': first_state returned NaN or infinity.")
    return rows


def unpacked(material: SoilModel, states: Floats) -> tuple[Floats, SimpleNamespace]:
    """The stress and the state of many points, as a model's methods take them."""
    parts = states.reshape(-1, states.shape[-1]).T
    return parts[STRESS], SimpleNamespace(**{name: parts[at] for name, at in places(type(material)).items()})


def first_permeability(material: SoilModel, states: Floats) -> Floats:
    """k = cv γw/E_oed in m/day, carried back by the material's law from where that holds to each first state."""
    stress, state = unpacked(material, states)
    modulus, v = material.oedometer_modulus(stress, state)
    k = units.square_metres_per_day(material.cv) * units.WATER_UNIT_WEIGHT / modulus
    law = (
        10 ** ((state.v - v) / material.Ck) if material.Ck else (state.v / v) ** (material.k_exponent or 0.0)
    )
    return np.reshape(k * law, states.shape[:-1])


def shown(material: SoilModel, states: Floats) -> dict[str, Floats]:
    """The common fields and the model's own, by name, for rows of one material."""
    stress, state = unpacked(material, states)
    s = deviator(stress)
    found = {
        "structure": 1.0,
        "ocr": 1.0,
        **vars(state),
        "p": mean(stress),
        "q": np.sqrt(1.5 * contract(s, s)),
    }
    found |= _asked(material, material.show, stress, state)
    fields = (*COMMON, *material.fields)
    values = np.empty((len(fields), stress.shape[1]))
    for index, field in enumerate(fields):
        try:
            values[index] = found[field.name]
        except (KeyError, ValueError, TypeError):
            raise InputError(
                f"Soil model '{material.model}': the field '{field.name}' needs one number a point, from show or from a variable."
            ) from None
    return dict(zip([field.name for field in fields], values.reshape(-1, *states.shape[:-1]), strict=True))


def element_means(
    materials: Sequence[SoilModel], regions: Indices, states: Floats, all_common: bool = True
) -> dict[Field, Floats]:
    """The fields of elements, each the mean of its Gauss points.

    One that a model lacks is NaN, except for those of `COMMON` with `all_common`.
    """
    fields = (*COMMON, *own_fields(materials))
    means = {field.name: np.full(len(regions), np.nan) for field in fields}
    first_use: dict[int, int] = {}  # layers that share a material are read together
    kinds = [first_use.setdefault(id(material), region) for region, material in enumerate(materials)]
    for kind in set((of_element := np.take(kinds, regions)).tolist()):
        within = np.flatnonzero(of_element == kind)
        lacking = set() if all_common else {*COMMON} - {*common_fields([materials[kind]])}
        for name, values in shown(materials[kind], states[within]).items():
            if name not in [field.name for field in lacking]:
                means[name][within] = values.sum(axis=1) / 4
    return {field: means[field.name] for field in fields}


def rows_of_format_1(materials: Sequence[SoilModel], regions: Indices, states: Floats) -> Floats:
    """Elements' rows that were stored as stress, β, ln R* and v, whatever their model."""
    N = np.array([getattr(material, "N", None) or 0.0 for material in materials])[regions]
    rows = np.dstack([states[..., [0, 1, 2, 3, 9, 4, 5, 6, 7, 8]], np.repeat(N[:, None], 4, axis=1)])
    return np.ascontiguousarray(rows[..., : row_size(*materials)])


def add_structure(material: SoilModel, states: Floats) -> None:
    """Where R > 1 in SYS Cam-clay, take R = 1 and the excess as structure."""
    states[..., places(type(material))["log_r_star"]] += np.minimum(
        np.log(shown(material, states)["ocr"]), 0.0
    )
