"""Where the verticals of a section's mesh stand: at the corners and the crossings of its lines."""

from bisect import bisect
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, pairwise

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.mesh.lines import Line, corners_of, difference, is_level, level_at, prominences, zeros_of

# Each of these is a share of the row height.
_MISS = 0.01  # a corner that the verticals miss by less than this gets none of its own
_MOST_MISS = 0.05  # likewise in a narrow column, so that the scatter of a dense survey is not meshed
_NARROWEST = 0.03  # column that a corner may make
_NARROWEST_PART = 0.2  # of a column that is cut because a line in it is steep

_CROWDED = 0.4  # of a column's width: a vertical does not move this near to a fixed one without need
_STEEP = 0.4  # rise over run


def segments_of(paths: Iterable[Floats]) -> list[Line]:
    """The straight parts of paths that run in any direction, each from left to right. Vertical ones are left out."""
    parts = (np.array(sorted(ends)) for path in paths for ends in pairwise(path.tolist()))
    return [part for part in parts if part[1, 0] > part[0, 0]]


def with_corners(
    x: Floats,
    fixed: Iterable[float],
    lines: Sequence[Line],
    parts: Sequence[Line],
    tips: set[float],
    dz: float,
) -> Floats:
    """The verticals `x`, moved or joined by others until they meet the lines' corners and all crossings.

    `parts` are segments, whose ends have their verticals already. The most prominent corners choose first.
    However slight a corner at one of the `tips` is, it gets a vertical.
    """
    verticals, stays = x.tolist(), set(fixed)
    corners = sorted(_corners(lines, parts, x[0], x[-1]), key=lambda corner: -corner[0])
    count = -1
    while count < len(stays):  # a new vertical may leave a corner further off than it was
        count = len(stays)
        for _, at, line in corners:
            if at not in stays:
                _meet(verticals, stays, line, at, at in tips, dz)
    return np.array(verticals)


def _meet(verticals: list[float], stays: set[float], line: Line, at: float, is_tip: bool, dz: float) -> None:
    """Move the nearest vertical to a corner if it is free to, or add one there if the corner needs it."""
    after = bisect(verticals, at)
    left, right = verticals[after - 1], verticals[after]
    nearest = after - (at - left < right - at)
    clearance = min((abs(at - each) for each in (left, right) if each in stays), default=np.inf)
    if clearance < _NARROWEST * dz:
        return
    free = verticals[nearest] not in stays
    allowed = dz * min(_MISS * max(dz / (right - left), 1.0), _MOST_MISS)
    if (free and clearance > _CROWDED * (right - left)) or is_tip or _miss(line, left, at, right) > allowed:
        verticals[slice(nearest, nearest + 1) if free else slice(after, after)] = [at]
        stays.add(at)


def tips_of(strata: Sequence[Line]) -> set[float]:
    """Each x at which a layer thins out."""
    tips: set[float] = set()
    for x, thickness in (corners_of(difference(*pair)).T for pair in pairwise(strata)):
        tips.update(x[thickness < 1e-6].tolist())
    return tips


def _corners(
    lines: Sequence[Line], parts: Sequence[Line], left: float, right: float
) -> Iterator[tuple[float, float, Line]]:
    """The prominence and the x of each, and a line that turns there."""
    seen: set[tuple[float, ...]] = (
        set()
    )  # a layer's base may repeat a stretch of the one above, or run parallel to it
    for line in (corners_of(line) for line in lines if not is_level(line)):
        steps = np.diff(line, axis=0, prepend=line[:1], append=line[-1:]).round(9)
        shapes = list(map(tuple, np.column_stack([line[:, 0], steps[:-1], steps[1:]]).tolist()))
        new = [point for point, shape in enumerate(shapes) if left < shape[0] < right and shape not in seen]
        if new:
            prominence = prominences(line)
            yield from ((prominence[point], shapes[point][0], line) for point in new)
            seen.update(shapes)
    spans = [(line, left, right) for line in lines]
    spans += [(part, max(part[0, 0], left), min(part[1, 0], right)) for part in parts]
    for (one, *first), (other, *second) in combinations(spans, 2):
        start, end = max(first[0], second[0]), min(first[1], second[1])
        if start < end and one[:, 1].min() < other[:, 1].max() and other[:, 1].min() < one[:, 1].max():
            gap = difference(one, other)
            for at in zeros_of(gap).tolist():
                if start < at < end:
                    apart = np.insert(gap, np.searchsorted(gap[:, 0], at), [at, 0.0], axis=0)
                    yield np.inf, at, np.column_stack([apart[:, 0], np.abs(apart[:, 1])])


def _miss(line: Line, left: float, at: float, right: float) -> float:
    """How far the line lies from its chord between two verticals."""
    start, after = level_at(line, np.array([left, at]))
    before, end = level_at(line, np.array([at, right]), "left")
    chord = start + (end - start) * (at - left) / (right - left)
    return float(max(abs(before - chord), abs(after - chord)))


def nearest(values: Floats, wanted: Floats) -> np.ndarray:
    """The position of the nearest of some ascending values."""
    return np.searchsorted((values[1:] + values[:-1]) / 2, wanted)


def onto(x: Floats, line: Line, dz: float) -> Line:
    """A line whose steep corners have moved onto the verticals that stand just beside them."""
    run, rise = np.abs(np.diff(line, axis=0)).T
    steep = (rise > run) & (rise > _NARROWEST * dz)
    moved = x[nearest(x, line[:, 0])]
    moves = (np.append(steep, False) | np.append(False, steep)) & (
        np.abs(moved - line[:, 0]) < _NARROWEST * dz
    )
    return np.column_stack([np.maximum.accumulate(np.where(moves, moved, line[:, 0])), line[:, 1]])


def bent_at_crossings(x: Floats, parts: Sequence[Line], lines: Sequence[Line]) -> list[Line]:
    """Steep segments, bent to cross the other lines on a vertical where they would do so just beside one."""
    found = []
    for part in parts:
        points, (left, right) = part.tolist(), (max(part[0, 0], x[0]), min(part[1, 0], x[-1]))
        others = [(line, left, right) for line in lines] + [
            (other, *other[:, 0]) for other in parts if not _is_steep(other)
        ]
        for other, start, end in others if _is_steep(part) else ():
            at = zeros_of(difference(part, other))
            at = x[nearest(x, at[(max(left, start) < at) & (at < min(right, end))])]
            points += np.column_stack([at, level_at(other, at)]).tolist()
        rising = np.sign(part[1, 1] - part[0, 1])
        found += segments_of([np.array(sorted(points, key=lambda point: (point[0], rising * point[1])))])
    return found


def _is_steep(part: Line) -> bool:
    return bool(abs(part[1, 1] - part[0, 1]) > _STEEP * (part[1, 0] - part[0, 0]))


def cut_where_steep(x: Floats, rises: Floats, dz: float) -> Floats:
    """More verticals, so that no steep line crosses many rows in one column. `rises` is the greatest in each."""
    widths = np.diff(x)
    parts = np.minimum(np.ceil(rises / dz - 0.2), widths // (_NARROWEST_PART * dz))
    cut = np.flatnonzero((parts > 1) & (rises > _STEEP * widths))
    return np.sort(np.concatenate([x, *(np.linspace(x[i], x[i + 1], int(parts[i]) + 1)[1:-1] for i in cut)]))
