"""A layer's yield stress for any model with a yield surface: its size is found from the model's own oedometer test."""

import math
from collections.abc import Callable

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.errors import InputError
from geoasia_py.soil.compiling import Laws, laws_of
from geoasia_py.soil.condition import Condition
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.states import at_rest, places
from geoasia_py.soil.strain_paths import follow

_VERTICAL = np.array([0.0, 1.0, 0.0, 0.0])
_STEPS = 200
_PAST_YIELD = 2.5  # the test goes to this many yield stresses,
_MOST_STRAIN = 0.6  # or to this strain
_RATE = 0.01  # strain a day, as in an oedometer with daily loads; only a model that creeps feels it
_PROBE = 1e-7
_DEVELOPED = 0.95  # of the largest plastic share of the strain, at which yielding counts as complete
_WIDEST = 6.0  # ln of the size, each way from the yield stress


def is_sized_for_it(material: SoilModel) -> bool:
    """Whether the package turns a yield stress into this model's `yield_variable`, or into the `ocr` that it reads."""
    own = material.layer_keys
    return "yield_stress" not in own and bool(material.yield_variable or "ocr" in own)


def sized_states(
    material: SoilModel,
    layer: Condition,
    vertical_stress: Floats,
    log_sizes: Floats,
    whole: Floats | None = None,
) -> Floats:
    """First states whose size is exp(log_sizes) times the yield stress, or whose `ocr` is that times the vertical one.

    `layer` has one value of each key, apart from its yield stress.
    """
    sizes = np.exp(log_sizes) * np.maximum(layer.yield_stress, vertical_stress)  # type: ignore[arg-type]
    plain = layer.model_copy(update={"yield_stress": None})
    if material.yield_variable:
        plain = plain.model_copy(update={"ocr": 1.0} if "ocr" in material.layer_keys else {})
        rows = at_rest(material, plain, vertical_stress, whole=whole)
        rows[:, places(type(material))[material.yield_variable]] = sizes
        return rows
    parts = []
    for point, ratio in enumerate(np.maximum(sizes / np.maximum(vertical_stress, 1e-9), 1.0).tolist()):
        own, one = plain.model_copy(update={"ocr": ratio}), slice(point, point + 1)
        parts.append(
            at_rest(material, own, vertical_stress[one], whole=None if whole is None else whole[one])
        )
    return np.concatenate(parts)


def log_size(material: SoilModel, layer: Condition, stress: float) -> float:
    """The value for `sized_states` with which one point shows its yield stress, or else the least possible one."""
    from scipy.optimize import brentq

    laws, wanted = laws_of([material]), max(float(layer.yield_stress or 0.0), stress)

    def row(size: float) -> Floats:
        return sized_states(material, layer, np.array([stress]), np.array([size]))[0]

    def is_inside(size: float) -> bool:
        still = follow(laws, row(size), np.zeros(4))
        return not still.rejection and np.ptp(still.rows[:, :4], axis=0).max() <= 1e-9 * stress

    def miss(size: float) -> float:
        return math.log(measured_yield_stress(laws, row(size), wanted) / wanted)

    least = _least(is_inside) if material.yield_variable else math.log(stress / wanted)
    if (
        least < _WIDEST
        and miss(least) >= 0
        and measured_yield_stress(laws, row(least), wanted) < _PAST_YIELD * wanted
    ):
        return least
    high = next((size for size in np.arange(least + 0.5, _WIDEST, 0.5).tolist() if miss(size) > 0), None)
    if high is None or miss(high - 0.5) > 0:
        size = f"'{material.yield_variable}'" if material.yield_variable else "ocr"
        raise InputError(
            f"Soil model '{material.model}': under {stress:.4g} kPa, no {size} makes it yield at {wanted:.4g} kPa in "
            f"one-dimensional compression. Give {size} itself, in place of the yield stress."
        )
    return float(brentq(miss, high - 0.5, high, xtol=1e-5))


def _least(is_inside: Callable[[float], bool]) -> float:
    """The least size whose surface holds the first stress, by bisection."""
    low, high = -_WIDEST, _WIDEST
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (low, middle) if is_inside(middle) else (middle, high)
    return high + 1e-3  # so that points between the tested ones lie inside too


def measured_yield_stress(laws: Laws, row: Floats, expected: float) -> float:
    """Where the plastic strain, drawn against ln σ from where yielding is complete, comes back to zero.

    The elastic part of each increment is measured by a small unloading. A soil that softens yields at its peak.
    """
    rows, strains = _compressed(laws, row, _PAST_YIELD * expected)
    stress = rows[:, 1]
    compliance = np.array([_PROBE / max(_drop(laws, each), 1e-300) for each in rows])
    plastic = strains - np.diff(stress) * np.sqrt(compliance[1:] * compliance[:-1])
    if (softens := np.flatnonzero(np.diff(stress) <= 0)).size:
        return float(max(stress[softens[0]], 1e-9))
    if not strains.size or (share := plastic / strains).max() < 0.02:
        return float(max(stress[-1], 1e-9))
    begun, firm, developed = (int(np.argmax(share >= each * share.max())) for each in (0.02, 0.3, _DEVELOPED))
    at = min(
        (firm if 0 < begun >= firm - 1 else developed) + 1, share.size - 1
    )  # just past a corner, if it has one
    slope = plastic[at] / math.log(stress[at + 1] / stress[at])
    return float(stress[at] * math.exp(-plastic[:at].sum() / slope)) if slope > 0 else float(stress[at])


def _drop(laws: Laws, row: Floats) -> float:
    return float(row[1] - follow(laws, row, -_PROBE * _VERTICAL).rows[-1, 1])


def _compressed(laws: Laws, row: Floats, end: float) -> tuple[Floats, Floats]:
    """States in one-dimensional compression up to a stress, about evenly spread in ln σ, and the strains between."""
    rise = math.log(end / row[1]) / _STEPS
    rows, strains, strain, total = [row], [], rise * row[1] * _PROBE / max(_drop(laws, row), 1e-12), 0.0
    for _ in range(4 * _STEPS):
        if rows[-1][1] >= end or total >= _MOST_STRAIN:
            break
        strain = min(strain, 0.004)
        step = follow(laws, rows[-1], strain * _VERTICAL, strain / _RATE)
        if step.rejection:
            strain /= 2
            continue
        gained = math.log(max(step.rows[1, 1], 1e-300) / rows[-1][1])
        rows.append(step.rows[1])
        strains.append(strain)
        if gained <= 0:
            break
        total, strain = total + strain, strain * min(2.0, rise / gained)
    return np.array(rows), np.array(strains)
