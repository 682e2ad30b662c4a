"""Lines that give a level at each x. They run level beyond their ends, and two points at one x make a step."""

from typing import Literal

import numpy as np

from geoasia_py.arrays import Floats

Line = Floats  # (points, 2) x and level, from left to right
Side = Literal["left", "right"]
SIDES: tuple[Side, Side] = ("left", "right")
ROUNDING = 1e-9  # m


def level_line(level: float) -> Line:
    """The line of one level."""
    return np.array([[0.0, level]])


def is_level(line: Line) -> bool:
    """Whether it has one level everywhere."""
    return bool((line[:, 1] == line[0, 1]).all())


def level_at(line: Line, x: Floats | float, side: Side = "right") -> Floats:
    """The level at each x. At a step, it is that on the given side."""
    after = np.searchsorted(line[:, 0], x, side)
    start, end = line[np.maximum(after - 1, 0)].T, line[np.minimum(after, len(line) - 1)].T
    share = (x - start[0].T) / np.where(end[0] > start[0], end[0] - start[0], np.inf).T
    return np.where(share == 1, end[1].T, start[1].T + share * (end[1] - start[1]).T)


def _at_corners(x: Floats, left: Floats, right: Floats) -> Line:
    """The line with these levels on the two sides of each x."""
    return np.column_stack([x.repeat(2), np.column_stack([left, right]).ravel()])


def difference(upper: Line, lower: Line) -> Line:
    """How far one line lies above another."""
    x = np.union1d(upper[:, 0], lower[:, 0])
    return _at_corners(x, *(level_at(upper, x, side) - level_at(lower, x, side) for side in SIDES))


def zeros_of(line: Line) -> Floats:
    """Each x between two corners at which the level changes its sign."""
    (x0, y0), (x1, y1) = line[:-1].T, line[1:].T
    crossed = (y0 * y1 < 0) & (np.minimum(np.abs(y0), np.abs(y1)) > ROUNDING) & (x1 > x0)
    return x0[crossed] + (x1 - x0)[crossed] * y0[crossed] / (y0 - y1)[crossed]


def lower_of(one: Line, other: Line) -> Line:
    """The line that follows whichever of the two is lower."""
    gap = difference(one, other)
    x = np.union1d(gap[:, 0], zeros_of(gap))
    return corners_of(
        _at_corners(x, *(np.minimum(level_at(one, x, side), level_at(other, x, side)) for side in SIDES))
    )


def corners_of(line: Line) -> Line:
    """The same line, without the points at which it does not turn. A level line keeps one point."""
    line = line[np.append(True, (np.abs(np.diff(line, axis=0)) > ROUNDING).any(axis=1))]
    run, rise = np.diff(line, axis=0).T
    turns = np.abs(np.diff(np.arctan2(rise, run), prepend=0.0, append=0.0)) > 1e-10
    return line[turns] if turns.any() else line[:1]


def prominences(line: Line) -> Floats:
    """For each point, the error in level at which Douglas and Peucker's simplification would keep it."""
    found, spans = np.full(len(line), np.inf), [(0, len(line) - 1, np.inf)]
    while spans:
        first, last, most = spans.pop()
        if last > first + 1:
            x, y = line[first + 1 : last].T
            misses = np.abs(y - np.interp(x, *line[[first, last]].T))
            # Of equal misses the middle one is taken, so that a zigzag is halved and not peeled.
            highest = np.flatnonzero(misses >= misses.max() - ROUNDING)
            point = first + 1 + int(highest[highest.size // 2])
            found[point] = most = min(most, misses.max())
            spans += [(first, point, most), (point, last, most)]
    return found
