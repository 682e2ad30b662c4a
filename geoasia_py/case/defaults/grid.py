"""A grid that is fine at the edges of the works and near the surface, and coarse far from them."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from geoasia_py.case.contents import Contents, refusal
from geoasia_py.case.defaults.works import Work, axis_of
from geoasia_py.case.strata import NO_SOIL, drawn_x, is_uniform, soil_depth, surface_of
from geoasia_py.mesh.lines import SIDES, level_at, prominences

_REACH = 4.0  # depths of ground beyond the last edge
_SLOPE_REACH = 2.0  # and beyond a slope of the surface
_GENTLEST, _LEAST_RELIEF = 0.1, 0.03  # a slope rises this much for a run of 1, and by this share of the depth
_STEEP = 0.24  # from this on, a slope is meshed for the slip through it
_ROWS_IN_SLOPE, _LOW_SLOPE = 10, 0.2  # the second is a share of the depth
_GROWTH = 1.2  # from one column to the next, away from an edge
_COLUMNS_IN_DEPTH, _COLUMNS_IN_WORK = 16, 24  # at an edge, a column is at most this share of each
_ROWS, _ROWS_IN_COLUMN, _LEAST_ROWS = 14, 40, 6
_LIFTS, _THINNEST_LIFT = 5, 0.4  # m
_MOST_EDGES = 40  # beyond this, corners are taken as a curve, and the columns are of one width


def _rounded(value: float) -> float:
    """To two figures, as a person would type it."""
    return float(f"{value:.2g}")


def choose_grid(case: Contents, groups: list[list[Work]], keys: set[str]) -> dict[str, Any]:
    """Values for those keys of `mesh`. Break points that were given are kept, and others may join them."""
    plan, depth = case.mesh, float(soil_depth(case)[:, 1].max())
    works = [work for group in groups for work in group]
    narrowest = [work.column or (work.x[-1] - work.x[0]) / _COLUMNS_IN_WORK for work in works]
    in_slope = _size_in_slopes(case, depth)
    width = max(min(depth / _COLUMNS_IN_DEPTH, in_slope, *narrowest), depth / 400)
    ends = (plan.x[0], plan.x[-1]) if plan.x and "x" not in keys else _ends(case, groups, depth)
    corners = [*(x for work in works for x in work.x), *_slopes(case, depth, width)]
    edges = sorted({round(x, 6) for x in corners if ends[0] < x < ends[1]})
    varies = _uses_sides(case) or not is_uniform(case) or any(np.ptp(work.values) > 0 for work in works)
    given = list(ends) if "x" in keys else list(plan.x or ends)
    if edges:
        x, nx, growth = _spans(given, edges, width)
    else:
        x, growth = given, [1.0] * (len(given) - 1)
        nx = [max(1, round(16 * varies * (b - a) / (ends[1] - ends[0]))) for a, b in pairwise(x)]
    if "nx" not in keys and plan.nx:
        if "x" in keys and len(plan.nx) != len(nx):
            raise refusal(case, "mesh.nx", f"the chosen x is {x}. Give {len(nx)} values, or give x too")
        same = len(plan.nx) == len(nx)
        growth = [round(ratio ** (n / m), 3) for ratio, n, m in zip(growth, nx, plan.nx, strict=False)] * same
    dz = (
        plan.dz
        if plan.dz and "dz" not in keys
        else _rounded(min(depth / (_ROWS if edges or not is_uniform(case) else _ROWS_IN_COLUMN), in_slope))
    )
    tallest = max(
        [0.0, *(fill.height - fill.base for fill in case.fills.values() if fill.height is not None)]
    )
    chosen = {
        "x": x,
        "nx": nx,
        "growth": growth if set(growth) - {1.0} else None,
        "dz": dz,
        "surface_dz": _rounded(min(dz / 4, width if edges else dz)),
        "lift": _rounded(min(max(tallest / _LIFTS, _THINNEST_LIFT), 1.0)),
        "least_rows": _LEAST_ROWS if len(case.ground.layers) <= 10 else 2,
    }
    return {name: value for name, value in chosen.items() if name in keys or (name == "x" and "nx" in keys)}


def _size_in_slopes(case: Contents, depth: float) -> float:
    """The size of element that a slip through the tallest slope needs. A low one lies in the fine rows at the surface."""
    surface = surface_of(case)
    pits = [pit for stage in case.stages for pit in stage.excavate if np.any(pit.slope)]
    heights = [level_at(surface, np.array(pit.x)).max() - pit.level for pit in pits]
    if corners := _slopes(case, depth, depth, _STEEP):
        heights.append(np.ptp([level_at(surface, np.array(corners), side) for side in SIDES]))
    height = float(max(heights, default=0.0))
    return max(height / _ROWS_IN_SLOPE, depth / (2 * _ROWS)) if height > _LOW_SLOPE * depth else math.inf


def _slopes(case: Contents, depth: float, width: float, gentlest: float = _GENTLEST) -> list[float]:
    """The toes and shoulders of the surface, and places between them that keep a steep slope's columns narrow."""
    surface = surface_of(case)
    corners = surface[prominences(surface) > _LEAST_RELIEF * depth]
    found: list[float] = []
    for (left, start), (right, end) in pairwise(corners.tolist()):
        if abs(end - start) > max(gentlest * (right - left), _LEAST_RELIEF * depth):
            parts = (
                math.ceil((right - left) / (8 * width)) if abs(end - start) > _STEEP * (right - left) else 1
            )
            found += np.linspace(left, right, parts + 1).tolist()
    return found


def _uses_sides(case: Contents) -> bool:
    """Whether water or force crosses the left or the right side, so that their distance matters."""
    sides = [case.boundaries[side] for side in ("left", "right") if side in case.boundaries]
    moved = [move.side for stage in case.stages for move in stage.displacements]
    moved += [pressure.side for stage in case.stages for pressure in stage.pressures]
    return (
        any(side.water != "closed" or side.water_by_layer or side.confined for side in sides)
        or any(stage.sand_pile for stage in case.stages)
        or not {"left", "right"}.isdisjoint(moved)
    )


def _ends(case: Contents, groups: list[list[Work]], depth: float) -> tuple[float, float]:
    if _uses_sides(case):
        raise refusal(case, "mesh.x", "missing. The case acts on a side, so say where the sides are: [0, 10]")
    if not is_uniform(case):
        return _ends_of_section(case, groups, depth)
    if not groups:
        return 0.0, 1.0
    corners, axis = [x for group in groups for work in group for x in work.x], axis_of(case, groups)
    step = 10.0 ** math.floor(math.log10(depth / 2))
    left = round(math.floor((min(corners) - _REACH * depth) / step) * step, 6)
    right = round(math.ceil((max(*corners, axis or corners[0]) + _REACH * depth) / step) * step, 6)
    return left if axis is None else axis, right


def _ends_of_section(case: Contents, groups: list[list[Work]], depth: float) -> tuple[float, float]:
    """All that is drawn, and room beyond the works and the slopes, as far as there is soil."""
    drawn, soil = drawn_x(case), soil_depth(case)
    reaches = [(x, _REACH * depth) for group in groups for work in group for x in work.x]
    reaches += [(x, _SLOPE_REACH * depth) for x in _slopes(case, depth, depth)]
    reaches += [(drawn[0], depth)] * (min(drawn) == max(drawn))
    step = 10.0 ** math.floor(math.log10(depth / 2))
    left = min([*drawn, *(round(math.floor((x - reach) / step) * step, 6) for x, reach in reaches)])
    right = max([*drawn, *(round(math.ceil((x + reach) / step) * step, 6) for x, reach in reaches)])
    left, right = (
        (min(drawn) if soil[0, 1] < NO_SOIL else left),
        (max(drawn) if soil[-1, 1] < NO_SOIL else right),
    )
    return (0.0, max(right, depth)) if case.analysis == "axisymmetric" else (left, right)


def _spans(
    given: list[float], edges: list[float], width: float
) -> tuple[list[float], list[int], list[float]]:
    """Break points, counts and growth. Columns have the given width at an edge, and grow away from it."""
    if len(edges) > _MOST_EDGES:
        width = max(width, (edges[-1] - edges[0]) / (4 * _MOST_EDGES))
    breaks = list(given)
    for edge in edges:
        if min(abs(edge - other) for other in breaks) > width / 2:
            breaks.append(edge)
    x, nx, growth = [given[0]], [], []
    for left, right in pairwise(sorted(breaks)):
        at_left, at_right = (
            width + (_GROWTH - 1) * min(abs(end - edge) for edge in edges) for end in (left, right)
        )
        parts = [(right, at_left, at_right)]
        if max(at_left, at_right) < 1.2 * width and right - left > 14 * width:  # between two distant edges
            widest = width + (_GROWTH - 1) * (right - left) / 2
            parts = [(round((left + right) / 2, 6), at_left, widest), (right, widest, at_right)]
        for end, first, last in parts:
            rise = math.log(last / first)
            mean = (last - first) / rise if abs(rise) > 0.01 else first
            nx.append(max(1, round((end - x[-1]) / mean)))
            growth.append(round(math.exp(rise / nx[-1]), 2) if nx[-1] > 1 else 1.0)
            x.append(end)
    return x, nx, growth
