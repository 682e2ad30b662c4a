"""Published points over computed curves."""

import textwrap
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
from matplotlib.ticker import MaxNLocator

from geoasia_py.arrays import Floats
from geoasia_py.case.checks import Check, parts_of, passing_range, published_number
from geoasia_py.plot.time_axes import log_time
from geoasia_py.report.style import drawing
from geoasia_py.units import DAYS_PER_YEAR

_COLOURS = {"pass": "#009E73", "miss": "#D55E00", "depends": "#E69F00", "fitted": "#777777"}


@dataclass(frozen=True)
class Mark:
    """One of our curves, and a published number on it. Marks with the same title share their axes."""

    title: str
    days: Floats
    values: Floats
    day: float
    value: float | None = None  # None if the published number is the time itself, in years from day zero
    downward: bool = True

    def less(self, other: "Mark", name: str) -> Self:
        """The same on the difference of two runs, for as long as both last."""
        days = np.union1d(self.days, other.days)
        days = days[days <= min(self.days[-1], other.days[-1])]
        values = np.interp(days, self.days, self.values) - np.interp(days, other.days, other.values)
        return replace(self, title=f"{self.title}\nless that of {name}", days=days, values=values)

    def varied(self, changes: Mapping[str, Any] | None) -> Self:
        lines = [f"{key} = {value}" for key, value in (changes or {}).items()]
        return replace(self, title="\n".join([self.title, *lines]))


Judged = tuple[int, Mark, float | None, float | None, str]  # its row's number, the range and the verdict


def draw_marks(path: Path, marks: Sequence[Judged]) -> Path:
    """A panel for each curve. A bar is the range that passes."""

    panels = defaultdict[str, list[Judged]](list)
    for judged in marks:
        panels[judged[1].title].append(judged)
    rows = (len(panels) + 1) // 2
    with drawing(path, 10.0, 3.3 * rows) as figure:
        for position, (title, members) in enumerate(panels.items(), start=1):
            axes, curve = figure.add_subplot(rows, min(2, len(panels)), position), members[0][1]
            days = [mark.day for _, mark, *_ in members]
            unit = log_time(axes, min(days) / 50, max(curve.days[-1], 1.3 * max(days)))
            axes.plot(curve.days / unit, curve.values)
            axes.set_title(title, fontsize=9)
            axes.yaxis.set_inverted(curve.downward)
            for number, mark, low, high, verdict in members:
                x, colour = mark.day / unit, _COLOURS.get(verdict, "black")
                ends = np.array([low, high], dtype=float)
                y = float(np.interp(mark.day, mark.days, mark.values)) if mark.value is None else mark.value
                if mark.value is None:
                    axes.axvline(x, color=colour, linestyle=":")
                    axes.plot(ends * DAYS_PER_YEAR / unit, [y, y], "|-", color=colour)
                else:
                    axes.plot([x, x], ends, "_-", color=colour)
                    axes.plot(x, y, "o", color=colour, markersize=5)
                axes.annotate(str(number), (x, y), (5, 5), textcoords="offset points", color=colour)
    return path


def draw_series(path: Path, series: Sequence[tuple[int, Check, Sequence[float]]]) -> Path:
    """A panel for each series, given its row's number, its check and our values."""
    rows = (len(series) + 1) // 2
    with drawing(path, 10.0, 3.3 * rows) as figure:
        for position, (number, check, ours) in enumerate(series, start=1):
            axes, parts = figure.add_subplot(rows, min(2, len(series)), position), parts_of(check)
            points = np.arange(len(parts)) + 1
            axes.vlines(points, *np.array([*map(passing_range, parts)], dtype=float).T, color="black")
            published = np.array([*map(published_number, parts)], dtype=float)
            axes.plot(points, published, "o", color="black", markerfacecolor="white", label="published")
            axes.plot(points, ours, ".-", label="computed")
            axes.set_title(textwrap.fill(f"Row {number}: {check.label}", 60), fontsize=9)
            axes.set_xlabel("Point of the series")
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
            axes.legend()
    return path
