"""Grid lines along one direction."""

from collections.abc import Iterable, Sequence

import numpy as np

from geoasia_py.arrays import Floats

SIDES = ("top", "bottom", "left", "right")


def graded_lines(breaks: Sequence[float], counts: Sequence[int], growth: Sequence[float]) -> Floats:
    """Grid lines with `counts` intervals between the breaks, each `growth` times the last."""
    lines = [np.array(breaks[:1], dtype=float)]
    for start, end, count, ratio in zip(breaks, breaks[1:], counts, growth, strict=False):
        reach = np.cumsum(float(ratio) ** np.arange(count))
        lines += [start + (end - start) * reach[:-1] / reach[-1], np.array([end], dtype=float)]
    return np.concatenate(lines)


def through(lines: Floats, pinned: Iterable[float], wanted: Iterable[float]) -> Floats:
    """Lines that pass through each wanted value: the nearest free line moves there, or one is added."""
    fixed = set(pinned)
    lines = lines.copy()
    for value in wanted:
        if not lines[0] < value < lines[-1]:
            continue
        after = int(np.searchsorted(lines, value))
        nearest = after - int(value - lines[after - 1] < lines[after] - value)
        distance = abs(lines[nearest] - value)
        if lines[nearest] not in fixed:
            lines[nearest] = value
        elif distance > min(0.01 * (lines[after] - lines[after - 1]), 0.005):
            lines = np.insert(lines, after, value)
        fixed.add(value)
    return lines
