"""The `back-analyse` command."""

from pathlib import Path
from typing import Annotated

import typer

from geoasia_py.cli.options import CaseFile, Encoding, Overlays, Plugins, Report, Settings, Sheet, read_case
from geoasia_py.cli.printing import warn
from geoasia_py.cli.study import options

commands = typer.Typer()


@commands.command(rich_help_panel=options.PANEL)
def back_analyse(
    case_file: CaseFile,
    readings: Annotated[
        list[Path], typer.Argument(metavar="TABLE...", help="Measured settlement and pore pressure.")
    ],
    fit: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=LOW,HIGH", help="A key and its bounds; a permeability needs none. May be repeated."
        ),
    ],
    out: options.Out = None,
    until: Annotated[
        str | None, typer.Option(metavar="TIME", help="Fit only the readings up to this time.")
    ] = None,
    at: options.At = None,
    free_zero: Annotated[
        bool, typer.Option("--free-zero", help="Also fit each record's zero: for a plate installed late.")
    ] = False,
    length_error: Annotated[float, typer.Option(metavar="M", help="The least error of a movement.")] = 0.001,
    pressure_error: Annotated[
        float, typer.Option(metavar="KPA", help="The least error of a pressure.")
    ] = 1.0,
    samples: Annotated[int, typer.Option(metavar="N", help="The number of runs for the 95% range.")] = 64,
    settings: Settings = None,
    plugins: Plugins = None,
    measured: Overlays = None,
    report: Report = True,
    encoding: Encoding = None,
    sheet: Sheet = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    overwrite: options.Afresh = False,
    resume: options.Resume = False,
) -> None:
    """Fit keys to measurements, and forecast with a 95% range."""
    case = read_case(case_file, settings)
    bounds = options.by_key("--fit", fit, "materials.clay.a=0.02,0.08", bare=True)
    from geoasia_py import study
    from geoasia_py.report.measured import read_measured
    from geoasia_py.study.fitting.forecast import BAND
    from geoasia_py.study.reports.listings import fitted_values, forecast_listing

    read_measured(measured or [], case, encoding, sheet)  # to refuse a bad table before the runs
    out = out or Path(f"{case_file.stem}_fit")
    with options.watching(out, overwrite, resume) as progress:
        result = study.back_analyse(
            case,
            readings,
            out,
            fit={key: text or None for key, text in bounds.items()},
            until=until,
            at=at or [],
            free_zero=free_zero,
            length_error=length_error,
            pressure_error=pressure_error,
            samples=samples,
            encoding=encoding,
            sheet=sheet,
            jobs=jobs,
            scheduler=scheduler,
            overwrite=overwrite,
            progress=progress,
        )
    options.print_listing(fitted_values(result))
    options.print_listing(forecast_listing(result))
    print(*BAND, sep="\n")
    warn(result.warnings)
    if report:
        study.write_report(result, measured=measured or [], encoding=encoding, sheet=sheet)
    options.conclude(out, "forecast.csv", report)
