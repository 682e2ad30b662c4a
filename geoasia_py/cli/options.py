"""Arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from geoasia_py import Case


def _load_plugins(paths: list[Path] | None) -> list[Path]:
    for path in paths or []:
        from geoasia_py.soil.registry import load_plugin

        load_plugin(path)
    return paths or []  # older releases of Typer fail on None


Plugins = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin",
        metavar="FILE",
        callback=_load_plugins,
        help="A Python file with soil models. May be repeated.",
    ),
]
CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="A case file.", show_default=False)]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help='Change a key: materials.clay.k="2e-7 cm/s". May be repeated.'
    ),
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace earlier output.")]
Overlays = Annotated[
    list[Path] | None,
    typer.Option(
        "--measured", metavar="TABLE", help="Measured or digitised curves to overlay. May be repeated."
    ),
]
Report = Annotated[bool, typer.Option(help="Write report.html.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw a figure: SVG, PNG or PDF.")]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The tables' encoding, if it is not recognised.")
]
Sheet = Annotated[
    str | None, typer.Option(metavar="NAME", help="The sheet, if several in the workbook have the columns.")
]


def read_case(path: Path, settings: list[str] | None) -> "Case":
    """The case with its `--set` changes."""
    from geoasia_py.case.loading import load_case
    from geoasia_py.case.overrides import parse_setting

    return load_case(path, dict(map(parse_setting, settings or [])))
