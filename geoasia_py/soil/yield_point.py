"""The yield stress that an oedometer shows, and first states of SYS Cam-clay that show a given one.

SYS Cam-clay flows, and loses structure, before it reaches its normal line. So its curve has no corner, and the
closed form of modified Cam-clay is only a first guess.
"""

import math
from typing import Any

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.soil.compiling import laws_of
from geoasia_py.soil.condition import Condition, at_points, paired_keys, yield_key
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.layout import V
from geoasia_py.soil.models.cam_clay.materials import CamClay, SysCamClay
from geoasia_py.soil.small_strain import has_small_strain, with_first_values, without_small_strain
from geoasia_py.soil.states import at_rest, row_size
from geoasia_py.soil.strain_paths import follow
from geoasia_py.soil.viscosity import without_creep
from geoasia_py.soil.yield_size import is_sized_for_it, log_size, sized_states

_STEPS = 400
_PAST_YIELD = 16.0  # the test goes as far as remoulded soil would under this many yield stresses,
_LEAST_VOIDS = 0.2  # or until this share of its voids is left
_MOST_TESTS = 17  # in a layer; between them, the correction is interpolated
_MOST_CORRECTION = 8.0  # of ln σp
LEAST_STRESS = 0.5  # kPa: nearer zero, the least pressure of the model shapes the curve


def shown_yield_stress(material: CamClay, row: Floats, expected: float) -> float:
    """Where the curve's steepest tangent meets the swelling line through its start; or its peak, if it softens.

    `expected` is roughly that stress, and sets the length of the test.
    """
    closing = material.kappa * math.log(max(expected / row[1], 1.0)) + material.lambda_ * math.log(
        _PAST_YIELD
    )
    strain = -math.log1p(-min(closing, (1 - _LEAST_VOIDS) * (row[V] - 1)) / row[V])
    steps = np.diff(strain * np.linspace(0, 1, _STEPS + 1) ** 2)  # short while the soil is stiff
    rows = follow(
        laws_of([without_creep(without_small_strain(material))]), row, np.outer(steps, [0, 1, 0, 0])
    ).rows
    x, v = np.log(np.maximum(rows[:, 1], 1e-9) / row[1]), rows[:, V]
    stiffness = np.diff(x) / -np.diff(v)
    if (softens := np.flatnonzero(stiffness <= 0)).size:
        return float(rows[softens[0], 1])
    at = int(stiffness.argmin())
    plastic = v[0] - material.kappa * x[at] - v[at]
    return float(rows[at, 1] * np.exp(-plastic / max(1 / stiffness[at] - material.kappa, 1e-9)))


def first_states(
    material: SoilModel,
    condition: Condition,
    vertical_stress: Floats,
    shares: Floats | None = None,
    whole: Floats | None = None,
) -> Floats:
    """`at_rest`, with the yield stress of SYS Cam-clay made good as far as R ≤ 1 allows, and that of a user's model set."""
    if has_small_strain(material):
        plain = first_states(without_small_strain(material), condition, vertical_stress, shares, whole)
        share = 0.5 if shares is None else shares.ravel()
        rows = with_first_values(material, condition, plain.reshape(vertical_stress.size, -1), share)
        return rows.reshape(*vertical_stress.shape, -1)
    stress = vertical_stress.ravel()
    tested = np.flatnonzero(stress >= LEAST_STRESS)
    sized = is_sized_for_it(material)
    if sized and not tested.size:
        stress, tested = np.maximum(stress, 1e-3), np.arange(stress.size)
    if not ((sized or isinstance(material, SysCamClay)) and yield_key(condition) and tested.size):
        return at_rest(material, condition, vertical_stress, shares, whole)
    share = np.full(stress.size, 0.5) if shares is None else shares.ravel()
    position = share if shares is not None and paired_keys(condition) else np.log(np.maximum(stress, 1e-9))
    places, first = np.unique(position[tested].round(9), return_index=True)
    # The correction changes fastest near the surface, where the stress is low.
    picked = np.unique((np.linspace(0, 1, 4 * _MOST_TESTS) ** 2 * (places.size - 1)).round().astype(int))
    picked = (
        picked
        if picked.size <= _MOST_TESTS
        else np.unique([*picked[:: picked.size // _MOST_TESTS], picked[-1]])
    )
    corrections = [
        (log_size if sized else _correction)(
            material, at_points(condition, stress[point], share[point]), stress[point]
        )
        for point in tested[first[picked]]
    ]
    if sized:
        sizes = np.interp(position, places[picked], corrections)
        rows = np.zeros((stress.size, row_size(material)))
        for each in np.unique(share).tolist() if paired_keys(condition) else [None]:
            own = np.full(stress.size, True) if each is None else share == each
            layer, given = (
                at_points(condition, stress[own], each or 0.0),
                None if whole is None else whole[own],
            )
            rows[own] = sized_states(material, layer, stress[own], sizes[own], given)
        return rows.reshape(*vertical_stress.shape, -1)
    assert isinstance(material, SysCamClay)
    points = at_points(condition, stress, share)
    corrected = material._possible_yield(points.yield_stress, stress) * np.exp(
        np.interp(position, places[picked], corrections)
    )
    return at_rest(
        material, points.model_copy(update={"yield_stress": corrected}), vertical_stress, whole=whole
    )


def _correction(material: Any, condition: Condition, stress: float) -> float:
    """ln of the factor on the yield stress that the closed form is given."""
    from scipy.optimize import brentq

    wanted = float(material._possible_yield(condition.yield_stress, stress))

    def miss(correction: float) -> float:
        trial = condition.model_copy(update={"yield_stress": wanted * math.exp(correction)})
        row = at_rest(material, trial, np.array([stress]))[0]
        return math.log(shown_yield_stress(material, row, wanted) / wanted) if row[V] > 1 else 1.0

    least, low, high = math.log(stress / wanted), 0.0, 0.0
    if miss(0.0) > 0:
        while low > least and miss(low := max(low - 0.5, least)) > 0:
            high = low
        if low == high:
            return least
    else:
        while high < _MOST_CORRECTION and miss(high := high + 0.5) < 0:
            low = high
        if low == high:
            return 0.0
    return float(brentq(miss, low, high, xtol=1e-10))
