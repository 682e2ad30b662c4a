"""The `refine` command."""

from pathlib import Path
from typing import Annotated

import typer

from geoasia_py.cli.options import CaseFile, Encoding, Overlays, Plugins, Report, Settings, Sheet, read_case
from geoasia_py.cli.printing import warn
from geoasia_py.cli.study import options
from geoasia_py.errors import AnalysisError, InputError

commands = typer.Typer()


@commands.command(rich_help_panel=options.PANEL)
def refine(
    case_file: CaseFile,
    out: options.Out = None,
    mesh: Annotated[
        str, typer.Option(metavar="N,N", help="Divide every element into N × N. `none` skips this.")
    ] = "2,3",
    steps: Annotated[
        str, typer.Option(metavar="N,N", help="Divide every step by N. `none` skips this.")
    ] = "2,4",
    tolerance: Annotated[
        float | None,
        typer.Option(metavar="PERCENT", min=0, help="Fail if a settlement changes by more than this."),
    ] = None,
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
    """Rerun a case on finer meshes and steps, and show how much the results change."""
    case = read_case(case_file, settings)
    from geoasia_py import study
    from geoasia_py.report.measured import read_measured
    from geoasia_py.study.reports.columns import measurement_doubts
    from geoasia_py.study.reports.listings import shift_listing

    warn(measurement_doubts(read_measured(measured or [], case, encoding, sheet), case))
    out = out or Path(f"{case_file.stem}_refinement")
    with options.watching(out, overwrite, resume) as progress:
        result = study.refine(
            case,
            out,
            mesh=_factors("--mesh", mesh),
            steps=_factors("--steps", steps),
            jobs=jobs,
            scheduler=scheduler,
            overwrite=overwrite,
            progress=progress,
        )
    options.print_listing(shift_listing(result))
    warn(result.warnings)
    if report:
        study.write_report(result, measured=measured or [], encoding=encoding, sheet=sheet)
    options.conclude(out, "refinement.csv", report)
    problems = [f"{name} failed. {reason}" for name, reason in result.failures.items()]
    problems += [
        f"With {shift.run}, the settlement at '{shift.monitor}' moves by {shift.share:.2%}, over {tolerance:g}%."
        for shift in result.shifts
        if tolerance is not None and shift.quantity == "settlement_m" and 100 * shift.share > tolerance
    ]
    if problems:
        raise AnalysisError("\n  ".join(problems))


def _factors(option: str, text: str) -> list[int]:
    try:
        return [] if text.strip().lower() == "none" else [int(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{option} {text}: give whole numbers, such as 2,3, or none.") from None
