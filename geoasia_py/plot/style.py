"""Colours, legends, and users' text drawn as typed. Nothing here changes Matplotlib's settings."""

import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

# Okabe-Ito colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
MOST_ENTRIES = 24
STRUCTURE_LOOKS: dict[str, dict[str, Any]] = {
    "geogrid": {"color": "#00695C", "linewidth": 1.8, "linestyle": (0, (3, 1))},
    "wall": {"color": "#111111", "linewidth": 2.6, "solid_capstyle": "butt"},
    "tie": {"color": "#8E24AA", "linewidth": 1.2, "marker": "o", "markersize": 3.5},
}
_JAPANESE_FONTS = ("Noto Sans CJK JP", "IPAexGothic", "Yu Gothic", "Meiryo", "Hiragino Sans", "MS Gothic")
Entries = Sequence[tuple[Any, str]]


def axes_or_new(ax: Axes | None, size: tuple[float, float] | None = None) -> Axes:
    """The given axes, or new ones from pyplot, which a notebook then shows."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=size, layout="compressed")[1]


@cache
def japanese_fonts() -> list[str]:
    """Those that are installed."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return [name for name in _JAPANESE_FONTS if name in installed]


def as_typed(text: Any) -> None:
    """Keep a `Text` from being read as an equation, and give it fonts for Japanese."""
    text.set_parse_math(False)
    if not text.get_text().isascii():
        text.set_fontfamily(list(dict.fromkeys([*matplotlib.rcParams["font.family"], *japanese_fonts()])))


def label_axis(axis: Any, words: str) -> None:
    """Name an axis."""
    as_typed(axis.set_label_text(words))


def next_colour(axes: Any) -> str:
    """The first colour that the axes' lines have used least."""
    used = [line.get_color() for line in axes.lines]
    return min(COLOURS, key=[colour for colour in used if isinstance(colour, str)].count)


def log_axis(axes: Any, which: str = "x", **scale: Any) -> None:
    """Make an axis logarithmic, with plain numbers."""
    getattr(axes, f"set_{which}scale")("log", **scale)
    axis = getattr(axes, f"{which}axis")
    axis.set_major_formatter(lambda value, _: f"{value:g}")
    axis.set_minor_formatter(lambda value, _: "")


def point_down(axes: Any) -> None:
    """Make the y axis grow downward, however often this is called."""
    if not axes.yaxis_inverted():
        axes.invert_yaxis()


def entries_of(*axes: Any) -> Entries:
    """The labelled artists, one for each label and colour of line."""
    found: dict[tuple[str, str], Any] = {}
    for artist in (artist for each in axes for artist in each.get_children()):
        label = artist.get_label() if hasattr(artist, "get_linewidth") else ""
        if label and not label.startswith(("_child", "_nolegend")):
            found.setdefault((label, str(artist.get_color()) if isinstance(artist, Line2D) else ""), artist)
    return [(artist, label) for (label, _), artist in found.items()][:MOST_ENTRIES]


def legend(owner: Any, entries: Entries, **options: Any) -> None:
    """A legend of (artist, label) on axes or a figure. Matplotlib alone drops labels that start with `_`."""
    if entries:
        made = owner.legend([artist for artist, _ in entries], ["-"] * len(entries), **options)
        for text, (_, label) in zip(made.get_texts(), entries, strict=True):
            text.set_text(label)
            as_typed(text)


def own_legend(axes: Any, wanted: bool, **options: Any) -> None:
    """The legend of all that is on the axes so far."""
    if wanted:
        entries = [(artist, shortened(label, 60)) for artist, label in entries_of(axes)]
        legend(axes, entries, frameon=False, fontsize="small", **options)


def shortened(name: str, most: int = 40) -> str:
    """A name with its middle left out if it would crowd out the figure."""
    keep = most * len(name) // max(text_width(name), 1) // 2
    return name if text_width(name) <= most else f"{name[:keep]}…{name[-keep:]}"


def text_width(text: str) -> int:
    """In Latin letters."""
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)
