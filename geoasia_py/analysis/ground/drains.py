"""Vertical drains as macro-elements: how readily each element loses water to them, and where they discharge."""

import numpy as np

from geoasia_py import units
from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.case.actions import Drains
from geoasia_py.mesh.lines import Line, level_at
from geoasia_py.mesh.mesh import Mesh


def resistance(drains: Drains, depth: Floats, horizontal_k: Floats, surface: Floats | float = 0.0) -> Floats:
    """Hansbo's μ in full, with n = de/dw and s = ds/dw, at a distance z from an outlet that serves a length l.

    μ = n²/(n² − 1) [ln(n/s) + (kh/ks) ln s − 3/4] + s²/(n² − 1) (1 − s²/4n²)
        + (kh/ks)/(n² − 1) [(s⁴ − 1)/4n² − s² + 1] + π z (2l − z) (kh/qw) (1 − 1/n²)
    Without smear the first three terms are Barron's ideal drain. With two outlets, l is half of the drain.
    The drain starts at the level `surface`.
    """
    n2, s2 = (drains.cell_diameter / drains.equivalent_diameter) ** 2, drains.smear_ratio**2
    ratio, twice_served = (
        drains.smear_permeability_ratio,
        (surface + (drains.depth or 0.0)) * (2 if drains.outlet == "top" else 1),
    )
    mu = n2 * (np.log(n2 / s2) / 2 + ratio * np.log(s2) / 2 - 0.75) + s2 * (1 - s2 / (4 * n2))
    mu = (mu + ratio * ((s2**2 - 1) / (4 * n2) - s2 + 1)) / (n2 - 1)
    capacity = units.cubic_metres_per_day(drains.discharge_capacity) if drains.discharge_capacity else np.inf
    return mu + np.pi * depth * (twice_served - depth) * horizontal_k / capacity * (1 - 1 / n2)


def _overlap(corners: Floats, low: float, high: float) -> Floats:
    return np.ptp(corners.clip(low, high), axis=1) / np.maximum(np.ptp(corners, axis=1), 1e-12)


def share_in_zone(mesh: Mesh, drains: Drains, ground: Flags) -> Floats:
    """The share of each element of the original ground that the drains reach."""
    assert drains.x and drains.depth is not None
    across = _overlap(mesh.points[mesh.cells, 0], *drains.x)
    return across * _overlap(-mesh.levels[mesh.cells], -np.inf, drains.depth) * ground


def uptake(mesh: Mesh, drains: Drains, ground: Flags, horizontal_k: Floats, surface: Line) -> Floats:
    """8/(μ de²) for each element, in 1/m². It loses kh V (u − u_drain)/γw times this."""
    tip, (x, levels) = -(drains.depth or 0.0), mesh.as_designed[mesh.cells].mean(axis=1).T
    tops = np.maximum(level_at(surface, x), tip)
    mu = resistance(drains, tops - levels.clip(tip, tops), horizontal_k, tops)
    return 8 * share_in_zone(mesh, drains, ground) / (mu * drains.cell_diameter**2)


def end_edges(mesh: Mesh, soil: Flags, upward: bool) -> Indices:
    """For each element of `soil`, the edge 4 e + k at the top, or the base, of that soil on its vertical."""
    start, end = np.moveaxis(mesh.points[mesh.edges, 0], 2, 0)
    facing = end < start if upward else start < end
    edges = np.flatnonzero(soil[:, None] & facing & (mesh.exposed | ~soil[mesh.twins // 4]))
    levels = mesh.levels[mesh.edges].mean(axis=2).flat[edges]
    x = mesh.points[mesh.cells, 0].mean(axis=1)
    order, found = np.argsort(x), 4 * np.arange(len(x))
    spans = np.searchsorted(x[order], np.sort([start.flat[edges], end.flat[edges]], axis=0).T)
    for index in np.argsort(levels if upward else -levels):  # the outermost is written last
        found[order[slice(*spans[index])]] = edges[index]
    return found
