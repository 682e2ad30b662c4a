"""Options on laboratory samples and their drawings."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from geoasia_py.cli.printing import note

PANEL = "Laboratory"


class FigureFormat(StrEnum):
    svg = "svg"
    png = "png"
    pdf = "pdf"
    none = "none"


Figures = Annotated[FigureFormat, typer.Option(help="The format of the drawings.")]
Samples = Annotated[
    Path | None,
    typer.Option(metavar="TABLE", help="One row for each sample: liquid limit, sensitivity and so on."),
]
Borings = Annotated[
    list[str] | None,
    typer.Option("--boring", metavar="NAME", help="Use only the samples of this boring. May be repeated."),
]
Only = Annotated[
    list[str] | None, typer.Option("--sample", metavar="NAME", help="Use only this sample. May be repeated.")
]

_MOST_NAMED = 5


def note_skipped(reasons: list[str]) -> None:
    """Say which files of a folder gave no test."""
    note(reasons[:_MOST_NAMED], "passed over")
    if len(reasons) > _MOST_NAMED:
        note([f"{len(reasons) - _MOST_NAMED} more files. Give one alone to see why."], "passed over")
