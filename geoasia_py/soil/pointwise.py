"""A Gauss-point block filled in by a model that is plain code for one point.

`compiling` copies these functions for each such model, and gives the copies their own values of the three globals.
"""

import math
from typing import Any

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.soil.algebra import contract, trace
from geoasia_py.soil.layout import BULK, CURVATURE, FAULT, OK, OLD, SHEAR, STRAIN, TOO_LARGE, V

UPDATE: Any = None
STATE: Any = None  # the record type of v and the variables
SIZE = 0

_PROBE = 1e-8
_LINEAR = 0.02  # an increment that is this close to the elastic one takes the elastic tangent


def apply(c: Any, block: Floats, point: int, strain: Floats, dt: float, row: Floats) -> int:
    """Put into `row` the state of one point after a strain."""
    for i in range(SIZE):
        row[i] = block[OLD + i, point]
    v = row[V] * math.exp(-trace(strain))
    stress, status = UPDATE(c, row[:4], row[V:].view(STATE)[0], strain, dt)
    row[0], row[1], row[2], row[3] = stress
    row[V] = v
    return status if math.isfinite(row.sum()) and (status == OK or status == TOO_LARGE) else FAULT  # noqa: SIM109


def measure_moduli(c: Any, block: Floats, point: int, strain: Floats, row: Floats) -> None:
    """K and G from a small strain and its reverse. One of the two unloads the soil, and so does the more work."""
    most = -math.inf
    for size in (_PROBE, -_PROBE):
        strain[:] = size
        apply(c, block, point, strain, 0.0, row)
        strain[:] = size
        for i in range(4):
            row[i] -= block[OLD + i, point]
        if contract(row, strain) > most:
            most = contract(row, strain)
            bulk, shear = abs(trace(row) / (9.0 * size)), abs(row[3] / (2.0 * size))
            block[BULK, point], block[SHEAR, point] = (
                max(bulk, 1e-3 * shear, 1e-9),
                max(shear, 1e-3 * bulk, 1e-9),
            )


def fill(c: Any, block: Floats, dt: float) -> int:
    """The moduli are measured when they are 0, as they are at the start of each step."""
    row, strain, outcome = np.empty(SIZE), np.empty(4), 0
    for point in range(4):
        if block[BULK, point] == 0.0:
            measure_moduli(c, block, point, strain, row)
        for i in range(4):
            strain[i] = block[STRAIN + i, point]
        lame = (block[BULK, point] - block[SHEAR, point] * (2.0 / 3.0)) * trace(strain)
        outcome |= apply(c, block, point, strain, dt, row)
        size, miss = 0.0, 0.0
        for i in range(4):
            elastic = lame * (i < 3) + 2.0 * block[SHEAR, point] * block[STRAIN + i, point]
            size, miss = size + abs(elastic), miss + abs(row[i] - block[OLD + i, point] - elastic)
        block[CURVATURE, point] = miss > _LINEAR * size > 0.0
        for i in range(SIZE):
            block[OLD + SIZE + i, point] = row[i]
    return outcome


def update(c: Any, block: Floats, dt: float) -> int:
    """An exception cannot pass through a kernel, so it becomes an outcome."""
    try:
        return fill(c, block, dt)
    except Exception:
        return FAULT
