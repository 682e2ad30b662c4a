"""Reasons to distrust a fit or its band."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.study.fitting.estimation import Estimate
from geoasia_py.study.fitting.readings import Series
from geoasia_py.study.fitting.unknowns import Unknown

_AT_BOUND = 2e-3
_FREE = 0.5  # of the range
_TIED = 0.95
_SYSTEMATIC = 0.35  # of the readings count as independent
_FEW_READINGS = 10
_CURVED = 4.0  # times the rise in χ² that the linearised fit expects


def fit_warnings(
    unknowns: list[Unknown], series: list[Series], found: Estimate, spread: Floats, misfits: Floats
) -> Iterator[str]:
    """`spread` are the draws of the estimate, and `misfits` those of the draws that were run."""
    if not found.converged:
        yield "The fit had not converged when its trials ran out. Narrow the bounds, or fit fewer keys."
    widths = np.ptp(np.quantile(spread, [0.025, 0.975], axis=0), axis=0)
    for unknown, position, width in zip(unknowns, found.best, widths, strict=True):
        if width > _FREE:
            yield f"The readings barely constrain {unknown.key}: its bounds set its interval, and the band."
        if min(position, 1 - position) < _AT_BOUND:
            yield f"{unknown.key} ends on a bound, so the best fit lies outside. Widen the bounds."
    correlation = np.atleast_2d(np.corrcoef(spread.T))
    for (i, first), (j, second) in combinations(enumerate(unknowns), 2):
        if abs(correlation[i, j]) > _TIED:
            yield (
                f"The readings cannot tell {first.key} from {second.key} (correlation {correlation[i, j]:.2f}). "
                "Use their values only together."
            )
    for each, worth in zip(series, found.independent, strict=True):
        if each.values.size >= _FEW_READINGS and worth < _SYSTEMATIC * each.values.size:
            yield (
                f"The misfit of {each.column} is systematic: its {each.values.size} readings count as {worth:.0f}. "
                "The band is widened for that, but the case itself may be wrong, which no band covers."
            )
        if each.column.endswith("settlement_m") and each.values[-1] < min(0.0, each.values[0]):
            yield f"The readings of {each.column} fall with time. Settlement is positive downward."
    rise = np.sum((found.weights * misfits) ** 2, axis=1) - np.sum((found.weights * found.misfit) ** 2)
    if np.nanmedian(rise) > _CURVED * len(unknowns):
        yield (
            "Many runs of the band fit the readings clearly worse than the best, so the fit is far from "
            "linear and the band is rough. Fit fewer keys."
        )
