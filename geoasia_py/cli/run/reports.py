"""Commands that show results: the report, a comparison, and the export for ParaView."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from geoasia_py.cli.options import Encoding, Overlays, Overwrite, Plugins, Sheet
from geoasia_py.cli.printing import note, print_table, warn
from geoasia_py.errors import GeoasiaWarning

commands = typer.Typer()
_PANEL = "Results"
ResultsFolder = Annotated[
    Path, typer.Argument(metavar="DIR", help="The folder that `run` wrote.", show_default=False)
]
Times = Annotated[
    list[str] | None,
    typer.Option(
        "--time",
        "--times",
        "--at",
        metavar="TIME",
        help='A time of profiles and contours, such as "10 year", or a stage for its end. May be repeated.',
    ),
]
Format = Annotated[str, typer.Option(metavar="svg|pdf|png", help="Also write each figure in this format.")]
Size = Annotated[
    str | None,
    typer.Option(metavar="WxH", help="The figures' size, such as 16x9cm, or a width alone: 140mm."),
]


@contextmanager
def _noting() -> Iterator[None]:
    """Print our warnings, such as that of a time that is not stored, as plain notes."""
    with warnings.catch_warnings(record=True) as caught:
        yield
    note(dict.fromkeys(str(each.message) for each in caught if each.category is GeoasiaWarning))


@commands.command(rich_help_panel=_PANEL)
def report(
    folder: ResultsFolder,
    measured: Overlays = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    out: Annotated[
        Path | None, typer.Option("-o", "--out", metavar="DIR", help="Another folder for the report.")
    ] = None,
    times: Times = None,
    format: Format = "svg",
    size: Size = None,
    vector: Annotated[bool, typer.Option("--vector", help="Draw contours as shapes, not pixels.")] = False,
    overwrite: Overwrite = False,
    plugins: Plugins = None,
) -> None:
    """Write a run's report.html and figures again: with measurements, at other times, or for a paper."""
    from geoasia_py.results.results import open_results

    results = open_results(folder)
    from geoasia_py.report.run.page import write_report

    with _noting():
        page = write_report(
            results,
            out,
            measured=measured or [],
            encoding=encoding,
            sheet=sheet,
            overwrite=overwrite,
            on_doubts=warn,
            times=times or [],
            format=format,
            size=size,
            vector=vector,
        )
    print(f"Report: {page}")


@commands.command(rich_help_panel=_PANEL)
def compare(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR DIR...", help="Folders that `run` wrote.", show_default=False)
    ],
    out: Annotated[
        Path, typer.Option("-o", "--out", metavar="DIR", help="The folder for the report.")
    ] = Path("comparison"),
    measured: Overlays = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    times: Times = None,
    format: Format = "svg",
    size: Size = None,
    overwrite: Overwrite = False,
    plugins: Plugins = None,
) -> None:
    """Overlay several runs, and list the inputs in which they differ."""
    from geoasia_py.results import comparison

    runs = comparison.compare(folders)
    from geoasia_py.report.run.page import write_report

    with _noting():
        page = write_report(
            runs,
            out,
            measured=measured or [],
            encoding=encoding,
            sheet=sheet,
            overwrite=overwrite,
            on_doubts=warn,
            times=times or [],
            format=format,
            size=size,
        )
    inputs = comparison.input_rows(runs) or [["No input differs.", *[""] * len(runs)]]
    print_table(["", *runs], [*inputs, [""] * (1 + len(runs)), *comparison.outcome_rows(runs)])
    print(f"Report: {page}")


@commands.command(rich_help_panel=_PANEL)
def export(
    folder: ResultsFolder,
    out: Annotated[
        Path | None, typer.Option("-o", "--out", metavar="FILE", help="Default: DIR/results.vtkhdf.")
    ] = None,
    overwrite: Overwrite = False,
    plugins: Plugins = None,
) -> None:
    """Write a run's fields as a time series for ParaView."""
    from geoasia_py.results.export import export, region_names
    from geoasia_py.results.results import open_results

    results = open_results(folder)
    print(f"Wrote {export(results, out, overwrite=overwrite)}, with {len(results.snapshots)} times in days.")
    print("Regions: " + ", ".join(f"{index} {name}" for index, name in enumerate(region_names(results.case))))
