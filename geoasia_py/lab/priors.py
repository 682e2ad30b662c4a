"""What is believed of each constant before the tests are seen: a default, a spread and limits."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geoasia_py.errors import InputError, suggest
from geoasia_py.lab.declared import declared_keys, declared_prior, has_no_range, kind_of_key
from geoasia_py.lab.prior import Prior
from geoasia_py.lab.remoulded import remoulded_line
from geoasia_py.lab.targets import Target
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.models.cam_clay.materials import REFERENCE_PRESSURE, CamClay, ModifiedCamClay, SysCamClay
from geoasia_py.soil.registry import name_of

# Typical of the clays in the thesis. λ, κ and N are replaced by estimates for the soil at hand.
_MIXED_LAW = {
    "lambda": Prior(0.25, 0.4, 0.005, 10.0),
    "kappa": Prior(0.04, 0.6, 0.0005, 3.0),
    "M": Prior(1.4, 0.25, 0.6, 2.6),
    "N": Prior(2.5, 0.3, 1.05, 30.0, origin=1.0),
    "nu": Prior(0.2, 0.1, 0.0, 0.45, origin=None),
    "m": Prior(2.0, 1.2, 0.02, 100.0),
    "a": Prior(0.3, 1.2, 0.002, 20.0),
    "b": Prior(0.8, 0.4, 0.2, 3.0),
    "c": Prior(1.0, 0.7, 0.2, 20.0, held="assumed"),
    "cs": Prior(0.25, 0.25, 0.0, 1.0, origin=None),
    "br": Prior(0.001, 2.0, 1e-5, 20.0, held="assumed"),
    "mb": Prior(1.0, 0.4, 0.0, 1.5, origin=None, held="assumed"),
}
_PLASTIC_WORK_LAW = {name: prior for name, prior in _MIXED_LAW.items() if name != "cs"} | {
    "a": Prior(0.01, 1.8, 1e-6, 10.0),
    "b": Prior(1.3, 0.5, 0.2, 4.0),
    "c": Prior(3.0, 1.0, 0.5, 30.0),
}
# For cyclic tests on a soil with no liquid limit: the loose sand of the shipped earthquake example.
_SAND = {
    "lambda": Prior(0.05, 0.5, 0.005, 10.0),
    "kappa": Prior(0.012, 0.8, 0.0005, 3.0),
    "M": Prior(1.0, 0.25, 0.6, 2.6),
    "N": Prior(1.98, 0.3, 1.05, 30.0, origin=1.0),
    "nu": Prior(0.3, 0.1, 0.0, 0.45, origin=None),
    "m": Prior(0.06, 1.5, 0.001, 100.0),
    "a": Prior(2.2, 1.2, 0.002, 50.0),
    "b": Prior(1.0, 0.4, 0.2, 3.0, held="assumed"),
    "cs": Prior(1.0, 0.25, 0.0, 1.0, origin=None, held="assumed"),
    "br": Prior(3.5, 1.2, 1e-5, 200.0),
    "mb": Prior(0.7, 0.25, 0.0, 1.5, origin=None),
}
_LAWS = {"mixed": _MIXED_LAW, "plastic_work": _PLASTIC_WORK_LAW}
_SWELLING_SHARE = 0.15
_SPREAD_OF_MEASURED_M = 0.05


def _ratio_of(phi: float) -> float:
    if not 0 < phi < 90:
        raise InputError(f"phi is {phi:g}. Give it in degrees, between 0 and 90.")
    sine = math.sin(math.radians(phi))
    return 6 * sine / (3 - sine)


def _as_fitted(given: Mapping[str, Any]) -> dict[str, Any]:
    """Values or bounds, with Cc, Cs and phi turned into lambda, kappa and M."""
    found = dict(given)
    for measured, own in (("Cc", "lambda"), ("Cs", "kappa"), ("phi", "M")):
        if measured in found:
            if own in found:
                raise InputError(f"{measured} and {own} are one constant. Give one of them.")
            value = found.pop(measured)
            values = [
                _ratio_of(each) if own == "M" else each / math.log(10)
                for each in np.atleast_1d(value).tolist()
            ]
            found[own] = tuple(values) if np.ndim(value) else values[0]
    return found


def _creep_prior(targets: Sequence[Target], fixed: bool) -> Prior:
    timed = [each for each in targets if each.creep is not None and each.creep[1].any()]
    slopes = [each.result.C_alpha for each in timed if each.result and each.result.C_alpha is not None]
    if not slopes and not fixed:
        raise InputError(
            "C_alpha needs an oedometer test with time readings that go on after primary consolidation. Give one, "
            "or fix C_alpha."
        )
    return Prior(float(np.clip(np.median(slopes or [0.01]), 2e-4, 0.5)), 0.7, 1e-4, 1.0)


def line_through_curves(targets: Sequence[Target]) -> tuple[float, float] | None:
    """λ and N from the last load steps of the oedometer tests, where the least structure is left."""
    slopes, intercepts = [], []
    for target in targets:
        if target.kind == "oedometer":
            stress, e = np.append(target.stress, target.drive), target.readings[target.main]
            slopes.append(max(0.01, (e[-2] - e[-1]) / math.log(stress[-1] / stress[-2])))
            intercepts.append(1 + e[-1] + slopes[-1] * math.log(0.8 * stress[-1] / REFERENCE_PRESSURE))
    return (float(np.median(slopes)), max(1.1, float(np.median(intercepts)))) if slopes else None


@dataclass(frozen=True)
class Wishes:
    """What the user says of the constants, by their keys in a case."""

    fix: Mapping[str, float]
    bounds: Mapping[str, tuple[float, float]]
    start: Mapping[str, float]


def choose_priors(
    model: type[SoilModel],
    targets: Sequence[Target],
    law: str,
    liquid_limit: float | None,
    wishes: Wishes,
    phi: float | None,
) -> tuple[dict[str, Prior], list[str]]:
    """Each constant's prior, with warnings about where the defaults came from."""
    if law not in _LAWS:
        raise InputError(f"There is no structure law '{law}'. {suggest(law, _LAWS)}")
    base = next((each for each in (SysCamClay, ModifiedCamClay) if issubclass(model, each)), SoilModel)
    if issubclass(base, CamClay):
        wishes = Wishes(*map(_as_fitted, (wishes.fix, wishes.bounds, wishes.start)))
    priors = _of_cam_clay(base, targets, law, liquid_limit, wishes) if issubclass(base, CamClay) else {}
    declared = {name: key for name, key in declared_keys(model, base) if kind_of_key(key)}
    for name in (*wishes.fix, *wishes.bounds, *wishes.start):
        if name not in priors and name not in declared:
            owner = f"The {law} law" if base is SysCamClay else f"The model {name_of(model)}"
            raise InputError(f"{owner} has no constant '{name}'. {suggest(name, [*priors, *declared])}")
        if name in wishes.fix and (name in wishes.bounds or name in wishes.start):
            raise InputError(
                f"{name} is both fixed and {'bounded' if name in wishes.bounds else 'started'}. Choose one."
            )
    warnings = _from_the_tests(priors, targets, liquid_limit, wishes, phi) if priors else []
    for name in list(priors):
        if name in wishes.start:
            priors[name] = replace(priors[name], default=wishes.start[name], held=None)
        if name in wishes.bounds:
            priors[name] = _bounded(name, priors[name], *wishes.bounds[name])
    priors |= _of_declarations(declared, wishes)
    for name, value in wishes.start.items():
        if not (priors[name].low <= value <= priors[name].high and priors[name].default == value):
            raise InputError(
                f"{name} starts at {value:g}, outside {priors[name].low:g} to {priors[name].high:g}. Start it inside."
            )
    for name, value in wishes.fix.items():
        priors[name] = replace(priors[name], default=float(value), held="fixed")
    told = {*wishes.fix, *wishes.bounds, *wishes.start}
    if open_ended := [name for name, key in declared.items() if has_no_range(name, key) and name not in told]:
        warnings.append(
            f"No range is declared for {', '.join(open_ended)}, so the search is above zero. Bound any that is negative."
        )
    return priors, warnings


def _of_declarations(keys: Mapping[str, Any], wishes: Wishes) -> dict[str, Prior]:
    """A whole number is not fitted, and a key that may be left out is fitted only on request."""
    priors = {}
    for name, key in keys.items():
        bounds, start = wishes.bounds.get(name), wishes.start.get(name)
        if bounds and not -math.inf < bounds[0] < bounds[1] < math.inf:
            raise InputError(f"The bounds of {name} are {bounds[0]:g} and {bounds[1]:g}. Give LOW < HIGH.")
        if name in wishes.fix:
            priors[name] = Prior(0.0, 1.0, -math.inf, math.inf, origin=None)
        elif kind_of_key(key) is not float:
            if key.is_required() or bounds or start is not None:
                raise InputError(f"{name} is a whole number, which cannot be fitted. Fix it.")
            if key.default is not None:
                priors[name] = Prior(
                    float(key.default), 1.0, -math.inf, math.inf, origin=None, held="assumed"
                )
        elif key.default is not None or bounds or start is not None:
            priors[name] = declared_prior(name, key, bounds, start)
    return priors


def _is_sand(targets: Sequence[Target], liquid_limit: float | None) -> bool:
    return liquid_limit is None and any(target.is_cyclic for target in targets)


def _of_cam_clay(
    model: type[SoilModel], targets: Sequence[Target], law: str, liquid_limit: float | None, wishes: Wishes
) -> dict[str, Prior]:
    priors = dict(_LAWS[law])
    if _is_sand(targets, liquid_limit):
        priors |= {
            name: prior for name, prior in _SAND.items() if law == "mixed" or name not in ("a", "b", "cs")
        }
        if not any(target.v for target in targets):
            priors["N"] = replace(priors["N"], held="assumed")
    elif any(target.is_cyclic for target in targets):
        priors |= {"br": Prior(0.1, 2.0, 1e-5, 200.0), "mb": replace(priors["mb"], held=None)}
    if any(target.creep is not None for target in targets):
        priors["C_alpha"] = _creep_prior(targets, "C_alpha" in wishes.fix)
    return {name: prior for name, prior in priors.items() if name in dict(declared_keys(model))}


def _from_the_tests(
    priors: dict[str, Prior],
    targets: Sequence[Target],
    liquid_limit: float | None,
    wishes: Wishes,
    phi: float | None,
) -> list[str]:
    """Move the defaults of λ, κ, N and M to what is known of this soil. Returns warnings."""
    fix, warnings = wishes.fix, list[str]()
    line, widening = line_through_curves(targets), 1.0
    if liquid_limit is not None:
        estimate = remoulded_line(liquid_limit)
        line, warnings = (estimate.lambda_, estimate.N), list(estimate.warnings)
    elif line:
        widening = 1.5
        warnings = [
            "No liquid limit is given, so the defaults of lambda and N come from the last load steps."
        ]
    elif _is_sand(targets, liquid_limit):
        warnings = ["No liquid limit is given, so the defaults are those of a loose sand."]
    elif not {"lambda", "N"} <= {*fix, *wishes.bounds, *wishes.start}:
        raise InputError("Triaxial tests alone need the liquid limit, or fixed values of lambda and N.")
    if line:
        measured = [each.result.Cs / math.log(10) for each in targets if each.result and each.result.Cs]
        kappa = float(np.median(measured)) if measured else _SWELLING_SHARE * fix.get("lambda", line[0])
        for name, value in (("lambda", line[0]), ("N", line[1]), ("kappa", kappa)):
            prior = priors[name]
            priors[name] = replace(
                prior, default=min(max(value, prior.low), prior.high), spread=widening * prior.spread
            )
    if phi is not None and "M" not in fix and all(target.kind == "oedometer" for target in targets):
        priors["M"] = replace(
            priors["M"], default=min(max(_ratio_of(phi), 0.61), 2.59), spread=_SPREAD_OF_MEASURED_M
        )
        warnings.append(
            f"The default of M is that of the measured φ′ = {phi:.3g}°, which may be a peak value."
        )
    return warnings


def _bounded(name: str, prior: Prior, low: float, high: float) -> Prior:
    least = prior.origin or 0.0
    if not (least <= low < high < math.inf and prior.coordinate(low) < prior.coordinate(high)):
        raise InputError(
            f"The bounds of {name} are {low:g} and {high:g}. Give LOW < HIGH, from {least:g} up."
        )
    prior = replace(
        prior, low=max(low, least + 1e-9) if prior.origin is not None else low, high=high, held=None
    )
    return prior if low < prior.default < high else replace(prior, default=(low + high) / 2)
