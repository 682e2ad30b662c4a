"""The nodes on each vertical of a section, before any line within the layers is followed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geoasia_py.arrays import Floats, Indices
from geoasia_py.mesh.grid import graded_lines

_GROWTH = 0.2  # of the row height with the depth
# A layer that thins keeps its number of rows, and so its quadrilaterals, until they are this share of their height.
_THINNEST = 0.5
_THINNEST_OF_LEAST = 0.25  # and it keeps `least` rows until this share


class Rows(NamedTuple):
    """How a layer is cut."""

    dz: float
    least: int | None = None  # rows where the layer is thickest
    surface_dz: float | None = None  # rows grow from this at the surface
    thickness: float | None = None  # if it is the same everywhere
    thinnest: float = 0.0  # row that `least` may ask for


def row_nodes(bounds: Floats, plans: Sequence[Rows]) -> list[Floats]:
    """The depths of the nodes on each vertical. `bounds` has the depths of the surface and of each layer's base."""
    nodes = [[each[:1]] for each in bounds]
    for layer, plan in enumerate(plans):
        tops, bases = bounds[:, layer], bounds[:, layer + 1]
        present = np.flatnonzero(bases > tops)
        if not present.size:
            continue
        if plan.least:
            plan = plan._replace(dz=min(plan.dz, max((bases - tops).max() / plan.least, plan.thinnest)))
        gradings = [_graded(tops[i] - bounds[i, 0], bases[i] - bounds[i, 0], plan) for i in present]
        needed = np.array([rows[-1] for rows, _ in gradings])
        for i, count, (rows, depths) in zip(present, _counts(needed, plan.least or 1), gradings, strict=True):
            if rows.size == 2:
                nodes[i].append(graded_lines([tops[i], bases[i]], [count], [1.0])[1:])
            else:
                inner = np.interp(np.linspace(0.0, rows[-1], count + 1)[1:-1], rows, depths)
                nodes[i] += [bounds[i, 0] + inner, bases[i : i + 1]]
    return [np.concatenate(each) for each in nodes]


def _graded(top: float, base: float, plan: Rows) -> tuple[Floats, Floats]:
    """How many rows are wanted down to each of some depths below the surface: n = ∫ dz / h(z)."""
    if not plan.surface_dz or plan.surface_dz + _GROWTH * top >= plan.dz:
        return np.array([0.0, (plan.thickness or base - top) / plan.dz]), np.array([top, base])
    depths = np.linspace(top, base, 2001)
    heights = np.minimum(plan.surface_dz + _GROWTH * (depths[1:] + depths[:-1]) / 2, plan.dz)
    return np.append(0.0, np.cumsum(np.diff(depths) / heights)), depths


def _counts(needed: Floats, least: int) -> Indices:
    kept = np.maximum(needed // _THINNEST, np.minimum(needed // _THINNEST_OF_LEAST, least))
    return np.minimum(kept, round(needed.max())).clip(1).astype(np.int64)
