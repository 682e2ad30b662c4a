"""Anderson's correction to an ageing matrix, from the steps already taken with it.

pairs[k] holds a Δx and its Δr. The Δr are orthonormal in the scaled norm.
"""

import math

from geoasia_py.arrays import Floats
from geoasia_py.compiled import kernel
from geoasia_py.fem.vectors import combine, on_free, scaled_dot

MOST_PAIRS = 8  # each cuts the residual twelvefold, so more would add nothing


@kernel
def split(pairs: Floats, count: int, scale: Floats, wanted: Floats, sign: float, known: Floats) -> None:
    """Take from a `wanted` Δr what the pairs can give, and add `sign` times the Δx that gives it to `known`."""
    for k in range(count):
        share = scaled_dot(scale, pairs[k, 1], wanted)
        combine(known, known, sign * share, pairs[k, 0])
        combine(wanted, wanted, -share, pairs[k, 1])


@kernel
def learn(pairs: Floats, count: int, scale: Floats, change: Floats, old: Floats, new: Floats) -> int:
    """Add a step that took the residual from `old` to `new`. Returns the number of pairs."""
    on_free(pairs[count, 0], 1.0, change, scale)
    combine(pairs[count, 1], new, -1.0, old)
    split(pairs, count, scale, pairs[count, 1], -1.0, pairs[count, 0])
    size = math.sqrt(scaled_dot(scale, pairs[count, 1], pairs[count, 1]))
    if not size > 0.0:
        return count
    for half in range(2):
        on_free(pairs[count, half], 1.0 / size, pairs[count, half], scale)
    return count + 1
