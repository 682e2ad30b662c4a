"""Our counterparts of the thesis's computed figures: how one is registered, and the page of them all."""

import importlib
import pkgutil
import re
import textwrap
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from geoasia_py import AnalysisError, Case, Results, load_example
from geoasia_py.report.document import write_page
from geoasia_py.report.style import drawing
from geoasia_py.results.stores import FIGURES
from geoasia_py.study.verification.runs import Runs, watching_layers
from geoasia_py.thesis import figures

THESIS_PAGE = "thesis_figures.html"
Run = tuple[str, Mapping[str, Any]]  # a shipped case, and keys to change in it
Draw = Callable[..., None]


@dataclass(frozen=True)
class ThesisFigure:
    number: str
    title: str
    note: str
    runs: list[Run]
    size: tuple[float, float]
    draw: Draw


_FIGURES: list[ThesisFigure] = []


def thesis_figure(
    number: str, title: str, *runs: str | Run, size: tuple[float, float] = (7.0, 4.5)
) -> Callable[[Draw], Draw]:
    """Register `draw(figure, *results)`. Its docstring is printed under the figure; `size` is in inches."""

    def register(draw: Draw) -> Draw:
        wanted: list[Run] = [(run, {}) if isinstance(run, str) else run for run in runs]
        _FIGURES.append(
            ThesisFigure(number, title, " ".join((draw.__doc__ or "").split()), wanted, size, draw)
        )
        return draw

    return register


@cache
def thesis_figures() -> list[ThesisFigure]:
    """All of them, in the book's order."""
    for module in pkgutil.iter_modules(figures.__path__):
        importlib.import_module(f"{figures.__name__}.{module.name}")
    return sorted(_FIGURES, key=lambda figure: [*map(int, re.findall(r"\d+", figure.number))])


def draw_figure(folder: Path, wanted: ThesisFigure, results: Sequence[Results]) -> Path:
    path = folder / f"figure_{re.sub(r'[^0-9a-z.]+', '_', wanted.number)}.png"
    with drawing(path, *wanted.size) as figure:
        title = f"Our counterpart of Figure {wanted.number}: {wanted.title}"
        figure.suptitle(textwrap.fill(title, int(12 * wanted.size[0])), fontsize=10)
        wanted.draw(figure, *results)
    return path


def figures_of(names: Container[str] | None) -> list[ThesisFigure]:
    """The thesis's figures whose first run is of one of these cases, or all."""
    return [figure for figure in thesis_figures() if names is None or figure.runs[0][0] in names]


def cases_of(figure: ThesisFigure) -> Iterator[Case]:
    for name, changes in figure.runs:
        yield watching_layers(load_example(name).with_values(changes))


def write_figures(folder: Path, wanted: Sequence[ThesisFigure], runs: Runs) -> list[str]:
    """Draw the figures, and a page of them all. Returns why any could not be drawn."""
    drawn, problems = [], []
    for figure in wanted:
        try:
            drawn.append((figure, draw_figure(folder / FIGURES, figure, [*map(runs.of, cases_of(figure))])))
        except AnalysisError as failure:
            problems.append(f"Figure {figure.number} is not drawn: {failure}")
    write_page(
        "thesis_figures.html",
        folder / THESIS_PAGE,
        title="The thesis's figures, from our runs",
        drawn=drawn,
        problems=problems,
    )
    return problems
