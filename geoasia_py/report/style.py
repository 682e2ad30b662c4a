"""One look for the figures of reports and commands."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import rcsetup
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator, MaxNLocator, NullLocator
from matplotlib.transforms import ScaledTranslation

from geoasia_py.plot.saving import require_format, save
from geoasia_py.plot.style import COLOURS, Entries, japanese_fonts, legend, log_axis, shortened, text_width
from geoasia_py.report.rulers import Ruler

__all__ = ["COLOURS", "arrange", "drawing", "legend", "legend_above", "log_axis", "shortened"]

_SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "text.parse_math": False,
    "axes.prop_cycle": rcsetup.cycler(color=COLOURS),
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titley": 1.0,  # placing each title by measurement is slow
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "figure.constrained_layout.use": False,
    "figure.autolayout": False,
}
_LEGEND_ROW = 0.19  # inches


@contextmanager
def drawing(path: Path, width: float = 7.0, height: float = 4.5, *, fitted: bool = True) -> Iterator[Figure]:
    """Yield a figure (size in inches) and save it to `path` as SVG, PNG or PDF.

    Fitting the margins to the text doubles the cost. A figure that is not `fitted` gets them from `arrange`.
    """
    require_format(path)
    with matplotlib.rc_context(_SETTINGS | {"font.family": ["DejaVu Sans", *japanese_fonts(), "sans-serif"]}):
        figure = Figure(figsize=(width, height), layout="constrained" if fitted else None)
        yield figure
        save(figure, path, dpi=150)


def legend_above(figure: Figure, entries: Entries) -> float:
    """A legend over the whole figure, in as many columns as fit. Returns its height in inches."""
    entries = [(artist, shortened(label, 70)) for artist, label in entries]
    inches, room = [0.45 + 0.066 * text_width(label) for _, label in entries], figure.get_figwidth() - 0.3
    columns = max(1, len(entries) if sum(inches) < room else int(room / max(inches, default=1)))
    legend(figure, entries, loc="outside upper center", ncols=columns, columnspacing=1.2, handlelength=1.6)
    return _LEGEND_ROW * -(-len(entries) // columns) + 0.1 * bool(entries)


def arrange(
    figure: Figure,
    entries: Entries = (),
    *,
    top: float = 0.1,
    right: float = 0.2,
    gaps: tuple[float, float] = (0.35, 0.15),
) -> None:
    """Add a legend above. Unless the figure is fitted, set its margins and the gaps across and down, in inches."""
    top += legend_above(figure, entries)
    for axes in figure.axes:
        _thin_ticks(axes)
    if figure.get_layout_engine() is not None:
        return
    (width, height), left, bottom = figure.get_size_inches(), 0.85, 0.5
    grid: Any = figure.axes[0].get_gridspec()
    across, down = (
        gap * count / (room - gap * (count - 1))
        for gap, count, room in zip(
            gaps, (grid.ncols, grid.nrows), (width - left - right, height - top - bottom), strict=True
        )
    )
    figure.subplots_adjust(left / width, bottom / height, 1 - right / width, 1 - top / height, across, down)
    for axes in figure.axes:  # a label that is placed here is not placed by measuring every number beside it
        _place_label(axes.xaxis, (0.5, 0), (0, -0.29))
        at_left = axes.get_subplotspec().is_first_col() and axes.yaxis.get_label_position() == "left"  # type: ignore[union-attr]
        if at_left or not axes.get_ylabel():
            _place_label(axes.yaxis, (0, 0.5), (-0.62, 0))


def _place_label(axis: Any, middle: tuple[float, float], inches: tuple[float, float]) -> None:
    axes = axis.axes
    axis.set_label_coords(*middle, axes.transAxes + ScaledTranslation(*inches, axes.figure.dpi_scale_trans))
    if axis.get_visible():
        axes.add_artist(Ruler(axis))


def _thin_ticks(axes: Any) -> None:
    """Ticks are most of a figure's cost, and half a dozen are enough to read it by."""
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_minor_locator(NullLocator())
        if isinstance(axis.get_major_locator(), AutoLocator):
            axis.set_major_locator(_FewTicks())


class _FewTicks(MaxNLocator):
    def __init__(self) -> None:
        super().__init__(steps=[1, 2, 2.5, 5, 10])

    def tick_values(self, vmin: float, vmax: float) -> Any:
        """Only those in view: Matplotlib would build one more at each end."""
        self.set_params(nbins=int(np.clip(self.axis.get_tick_space(), 2, 6)))  # type: ignore[union-attr]
        ticks, slack = np.asarray(super().tick_values(vmin, vmax)), 1e-9 * abs(vmax - vmin)
        return ticks[(min(vmin, vmax) - slack <= ticks) & (ticks <= max(vmin, vmax) + slack)]
