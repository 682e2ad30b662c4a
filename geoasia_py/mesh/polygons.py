"""Polygons, each as (corners + 1, 2) with its first corner repeated at the end."""

from itertools import pairwise

import numpy as np

from geoasia_py.arrays import Flags, Floats


def _cross(one: Floats, other: Floats) -> Floats:
    return one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]


def area(polygon: Floats) -> float:
    """Whichever way round it runs."""
    return abs(float(_cross(polygon[:-1] - polygon[0], polygon[1:] - polygon[0]).sum())) / 2


def contains(polygon: Floats, points: Floats) -> Flags:
    """Whether each of (..., 2) points lies inside: an odd number of edges then pass above it."""
    x, y = np.moveaxis(points, -1, 0)
    inside = np.zeros(x.shape, dtype=bool)
    for (x0, y0), (x1, y1) in pairwise(polygon.tolist()):
        if x0 != x1:
            inside ^= ((x0 <= x) != (x1 <= x)) & (y < y0 + (y1 - y0) * (x - x0) / (x1 - x0))
    return inside


def self_crossing(polygon: Floats) -> float | None:
    """An x at which two of its edges cross, if any do."""
    starts, edges = polygon[:-1], np.diff(polygon, axis=0)
    apart, turn = starts[None] - starts[:, None], _cross(edges[:, None], edges[None])
    along = _cross(apart, edges[None]) / np.where(turn == 0, np.inf, turn)
    within = (along > 1e-9) & (along < 1 - 1e-9)
    crossed = np.argwhere(within & within.T)
    return (
        float(starts[crossed[0, 0], 0] + along[tuple(crossed[0])] * edges[crossed[0, 0], 0])
        if crossed.size
        else None
    )
