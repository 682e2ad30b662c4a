"""Sums over the unknowns. NumPy's would start the threads of its BLAS, and are slower on a small mesh."""

import math

from geoasia_py.arrays import Floats
from geoasia_py.compiled import kernel


@kernel
def dot(a: Floats, b: Floats) -> float:
    """Σ a b."""
    total = 0.0
    for i in range(a.size):
        total += a[i] * b[i]
    return total


@kernel
def norms(scale: Floats, a: Floats) -> tuple[float, float]:
    """√Σ (scale a)² and max |scale a|. Both are NaN if any term is."""
    squares, most = 0.0, 0.0
    for i in range(a.size):
        squares, most = squares + (scale[i] * a[i]) ** 2, max(most, abs(scale[i] * a[i]))
    return math.sqrt(squares), math.nan if math.isnan(squares) else most


@kernel
def largest_size(a: Floats) -> float:
    """max |a|, or NaN if any is."""
    most = 0.0
    for i in range(a.size):
        if not abs(a[i]) <= most:
            if math.isnan(a[i]):
                return math.nan
            most = abs(a[i])
    return most
