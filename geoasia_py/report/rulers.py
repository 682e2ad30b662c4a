"""A quicker way to draw an axis, with the same look.

Matplotlib builds three lines and two texts for every tick, which is a third of a figure's cost. A ruler moves the
axis's first tick along instead, and draws all the grid lines as one line, and all the marks as another.
"""

from typing import Any

import numpy as np
from matplotlib.artist import Artist


class Ruler(Artist):
    """Draws in the place of an axis that has no minor ticks, and whose label has been placed by hand."""

    def __init__(self, axis: Any) -> None:
        super().__init__()
        self._axis = axis
        self.set_zorder(axis.get_zorder())
        axis.set_visible(False)

    def draw(self, renderer: Any) -> None:
        axis, formatter = self._axis, self._axis.get_major_formatter()
        places = np.asarray(axis.get_majorticklocs(), dtype=float)
        texts = formatter.format_ticks(places)
        if len(axis.majorTicks) > 1 or formatter.get_offset():  # ticks that may differ, or a common factor
            axis.set_visible(True)
            axis.draw(renderer)
            axis.set_visible(False)
            return
        (tick,), scale = axis.majorTicks, axis.get_transform()
        start, end = scale.transform(axis.get_view_interval())
        seen = np.abs((scale.transform(places) - start) / (end - start) - 0.5) <= 0.5 + 1e-10
        for line, across in ((tick.gridline, [0, 1, np.nan]), (tick.tick1line, [0]), (tick.tick2line, [1])):
            data = places[seen].repeat(len(across)), np.tile(across, seen.sum())
            line.set_data(data if axis.axis_name == "x" else data[::-1])
            line.draw(renderer)
        for index in np.flatnonzero(seen):
            for label in (tick.label1, tick.label2):
                label.set_text(texts[index])
                (label.set_x if axis.axis_name == "x" else label.set_y)(places[index])
                label.draw(renderer)
        axis.label.draw(renderer)
