"""Figures as files of a chosen size."""

import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geoasia_py.errors import GeoasiaWarning, InputError
from geoasia_py.files import replacing

FORMATS = ("svg", "png", "pdf")
_INCHES = {"cm": 1 / 2.54, "mm": 1 / 25.4, "in": 1.0}
_SIZE = re.compile(r"(\d+\.?\d*)(?:(?:cm|mm|in)?[x×*,](\d+\.?\d*))?(cm|mm|in)?")
_NO_GLYPH = re.compile("Glyph .* missing")
_FILE_SETTINGS: dict[Any, Any] = {
    "pdf.fonttype": 42,  # TrueType: many journals refuse the default, Type 3
    "svg.fonttype": "none",  # the viewer's fonts draw the text, in any script
    "svg.hashsalt": "geoasia_py",
    "savefig.bbox": "standard",  # "tight" would change the size
}


def inches(size: str) -> tuple[float, float | None]:
    """The width and height of "16x9 cm", or the width alone of "84 mm"."""
    found = _SIZE.fullmatch("".join(unicodedata.normalize("NFKC", str(size)).lower().split()))
    sides = [float(side) * _INCHES[found[3] or "cm"] for side in found.groups()[:2] if side] if found else []
    if not sides or not all(1 <= side <= 40 for side in sides):
        raise InputError(
            f"'{size}' is not a figure's size. Give a width such as \"84 mm\", or a width and height such as "
            '"16x9 cm", with sides from 3 to 100 cm.'
        )
    return sides[0], sides[1] if len(sides) > 1 else None


def require_format(path: Path) -> None:
    """Refuse a name that says no format."""
    if path.suffix.lower()[1:] not in FORMATS:
        raise InputError(f"{path}: a figure's name must end in one of .{', .'.join(FORMATS)}.")


def save(
    drawn: Axes | Figure, file: str | PathLike[str], *, size: str | None = None, dpi: float = 300
) -> Path:
    """Write the figure of some axes as PDF, SVG or PNG, by the file's ending. An earlier file is replaced.

    size: such as "16x9 cm", or a width alone, "84 mm". Text keeps its size in points.
    dpi: of a PNG, and of contours that are drawn as pixels.
    """
    path, figure = Path(file), drawn.get_figure(root=True)
    assert isinstance(figure, Figure)
    require_format(path)
    before = figure.get_size_inches().copy()
    try:
        if size is not None:
            width, height = inches(size)
            figure.set_size_inches(width, height or width * before[1] / before[0], forward=False)
        path.parent.mkdir(parents=True, exist_ok=True)
        with matplotlib.rc_context(_FILE_SETTINGS), _missing_glyphs_told(path), replacing(path) as scratch:
            if figure.get_layout_engine() and any(axes.get_aspect() != "auto" for axes in figure.axes):
                figure.draw_without_rendering()  # margins about axes of a fixed shape settle in a second pass
            figure.savefig(scratch, dpi=dpi)
    finally:
        figure.set_size_inches(before[0], before[1], forward=False)
    return path


@contextmanager
def _missing_glyphs_told(path: Path) -> Iterator[None]:
    """Matplotlib warns of each character that no font has. An SVG keeps its text, for the viewer's own fonts."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", message=_NO_GLYPH.pattern)
        yield
    others = [each for each in caught if not _NO_GLYPH.match(str(each.message))]
    for each in others:
        warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
    if len(others) < len(caught) and path.suffix.lower() != ".svg":
        warnings.warn(
            "No installed font has some characters of your names, so figures show boxes for them. "
            "Install a font such as Noto Sans CJK JP, or save the figures as SVG.",
            GeoasiaWarning,
            stacklevel=4,
        )
