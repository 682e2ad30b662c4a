"""Stiffness at small strain, for any model: the material that has it, and its first state.

Such a material's row of state is its model's own, and then `VARIABLES`. `small_strain_update` has the equations.
"""

from functools import cache
from typing import Any

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.soil.condition import Condition, at_share
from geoasia_py.soil.interface import SoilModel, Variable
from geoasia_py.soil.layout import V
from geoasia_py.units import WATER_UNIT_WEIGHT

SLIDERS = 7
ATMOSPHERE = 101.325  # kPa
STRESS_EXPONENT = 0.3483  # of the reference strain (Darendeli 2001)
# G0 and the reference strain are those at 1 kPa. `model_shear` is the model's own modulus, or 0 before the first step.
VARIABLES = (
    Variable("unit_G0"),
    Variable("unit_reference_strain"),
    Variable("model_shear"),
    *(Variable(f"slider_{number}", tensor=True) for number in range(1, SLIDERS + 1)),
)
_LEAST_PRESSURE = 1.0  # kPa, in a model that is stiff without any
_OWN_MODELS: dict[type[SoilModel], type[SoilModel]] = {}


@cache
def _stiffened(model: type[SoilModel]) -> type[SoilModel]:
    class Stiffened(model):  # type: ignore[valid-type,misc]
        variables = (*model.variables, *VARIABLES)

        def __reduce__(self) -> Any:
            return with_small_strain, (without_small_strain(self),)

    _OWN_MODELS[Stiffened] = model
    return Stiffened


def _as(model: type[SoilModel], material: SoilModel) -> SoilModel:
    """The same constants in a model that has the same keys."""
    copy = material.model_copy()
    object.__setattr__(copy, "__class__", model)
    return copy


def has_small_strain(material: SoilModel) -> bool:
    """Whether it is the material of a layer or specimen with `vs`."""
    return type(material) in _OWN_MODELS


def with_small_strain(material: SoilModel) -> SoilModel:
    """The material of a layer or specimen with `vs`."""
    return material if has_small_strain(material) else _as(_stiffened(type(material)), material)


def without_small_strain(material: SoilModel) -> SoilModel:
    """The reverse. It takes the same rows of state."""
    return _as(_OWN_MODELS[type(material)], material) if has_small_strain(material) else material


def least_pressure(material: SoilModel) -> float:
    """Below this p′, G0 and the reference strain fall no further."""
    return material.min_pressure if material.needs_pressure else _LEAST_PRESSURE


def darendeli_reference_strain(plasticity_index: Any, p: Any) -> Any:
    """γr = (0.0352 + 0.001 Ip)(p′/pa)^0.3483 per cent: Darendeli (2001), for normally consolidated soil."""
    return 0.01 * (0.0352 + 0.001 * plasticity_index) * (p / ATMOSPHERE) ** STRESS_EXPONENT


def density(material: SoilModel, v: Any) -> Any:
    """t/m³, as an earthquake takes it."""
    if material.rho_s is not None:
        return 1 + (material.rho_s - 1) / np.maximum(v, 1.0)
    return (material.unit_weight or 0.0) / WATER_UNIT_WEIGHT


def with_first_values(
    material: SoilModel, condition: Condition, rows: Floats, shares: Floats | float
) -> Floats:
    """(points, row) first states of the model itself, with the variables that give G0 = ρ Vs² there."""
    p = np.maximum(rows[:, :3].mean(axis=1), least_pressure(material))
    reference = at_share(condition.reference_strain, shares)
    if reference is None:
        reference = darendeli_reference_strain(at_share(condition.plasticity_index or 0.0, shares), p)
    added = np.zeros((len(rows), 3 + 4 * SLIDERS))
    added[:, 0] = density(material, rows[:, V]) * at_share(condition.vs, shares) ** 2 / np.sqrt(p)
    added[:, 1] = reference / p**STRESS_EXPONENT
    return np.hstack([rows, added])


def present_values(material: SoilModel, stress: Any, variables: dict[str, Any]) -> tuple[Any, Any]:
    """G0 in kPa, and the reference strain."""
    p = np.maximum((stress[0] + stress[1] + stress[2]) / 3, least_pressure(material))
    return variables["unit_G0"] * np.sqrt(p), variables["unit_reference_strain"] * p**STRESS_EXPONENT
