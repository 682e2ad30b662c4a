"""What is believed of any model's constants, from their declarations alone."""

import math
import re
from collections.abc import Iterator
from typing import Any, get_args

from geoasia_py.lab.prior import Prior
from geoasia_py.soil.interface import SoilModel

_LARGEST, _SMALLEST = 1e12, 1e-12
# Where the search begins for a constant that has no default.
_OF_A_STRESS, _OF_A_RATIO, _OF_ANYTHING = (1.0, 1e5), (1e-2, 10.0), (1e-3, 1e6)
_USUAL = {
    "lambda lam lambda_i lambda_star": (0.03, 0.6),
    "kappa kappa_star": (0.003, 0.08),
    "M Mc": (0.7, 1.8),
    "N Gamma": (1.3, 4.5),
    "phi phi_c": (15.0, 45.0),
    "E G K": (300.0, 3e5),
}
_IS_STRESS = re.compile(r"[^\d\s]\s+\(?kPa|[Mm]odulus|[Ss]tiffness|[Cc]ohesion")  # and not "at 100 kPa"
_ABOUT_A_DEFAULT = 10.0  # times, each way
_POISSON = ("nu", "poisson", "poisson_ratio", "poissons_ratio")


def declared_keys(model: type[SoilModel], beyond: type[SoilModel] = SoilModel) -> Iterator[tuple[str, Any]]:
    """Each key that a model adds to those of `beyond`, as a case spells it, with its declaration."""
    for name, key in model.model_fields.items():
        if name not in beyond.model_fields:
            yield key.alias or name, key


def kind_of_key(key: Any) -> Any:
    """float, int or bool; or None for a key that is no number."""
    kinds = [key.annotation]
    for kind in kinds:
        kinds += get_args(kind)
    return next((kind for kind in kinds if kind in (float, int, bool)), None)


def _limit(key: Any, *names: str) -> float | None:
    found = [getattr(each, name) for each in key.metadata for name in names if hasattr(each, name)]
    return next((float(value) for value in found if value is not None), None)


def has_no_range(name: str, key: Any) -> bool:
    """Whether nothing says if a constant can be negative."""
    return key.is_required() and _limit(key, "gt", "ge", "lt", "le") is None and name.lower() not in _POISSON


def declared_prior(name: str, key: Any, bounds: tuple[float, float] | None, start: float | None) -> Prior:
    """A wide prior within the constant's limits, or within `bounds`. A size is searched by its logarithm."""
    default = start if start is not None or key.is_required() else key.default
    low, high = _limit(key, "gt", "ge"), _limit(key, "lt", "le")
    if name.lower() in _POISSON:
        low, high = max(low or 0.0, 0.0), 0.499 if high is None else high
    if low is None and (high is None or high > 0) and (default is None or default > 0):
        low = _SMALLEST
    low, high = -_LARGEST if low is None else low, _LARGEST if high is None else high
    # A limit that the constant may not reach is drawn in a little.
    low += (1e-9 * abs(low) + _SMALLEST) * (_limit(key, "gt") == low)
    high -= (1e-9 * abs(high) + _SMALLEST) * (_limit(key, "lt") == high)
    low, high = bounds or (low, high)
    default = None if default is None or not low <= default <= high else default
    if low < 0 or (low <= _SMALLEST and (name.lower() in _POISSON or (low == 0 and high <= 100))):
        reach = min(high - low, 10 * max(abs(default or 0.0), 1.0)) if high - low > 1e6 else high - low
        centre = min(max(0.0, low + reach / 2), high - reach / 2) if default is None else default
        likely = max(low, centre - reach), min(high, centre + reach)
        return Prior(centre, 3 * reach, low, high, origin=None, likely=likely)
    origin = 0.0 if low > 0 else -1e-3 * (default or 1.0)
    words = key.description or ""
    likely = _OF_ANYTHING if "PROPS" in words and high > 100 else _OF_A_RATIO
    likely = _OF_A_STRESS if _IS_STRESS.search(words) else likely
    likely = next((usual for names, usual in _USUAL.items() if name in names.split()), likely)
    if default:
        likely = default / _ABOUT_A_DEFAULT, default * _ABOUT_A_DEFAULT
    likely = max(likely[0], low), min(likely[1], high)
    if likely[0] >= likely[1] or (bounds and low > 0):
        likely = max(low, 1e-6 * high), high
    centre = math.sqrt(likely[0] * likely[1]) if default is None else default
    return Prior(centre, 5.0 if default else 10.0, low, high, origin=origin, likely=likely)
