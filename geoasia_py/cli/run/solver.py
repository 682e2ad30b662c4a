"""Commands that fetch, check and run a case."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from geoasia_py.cli.options import CaseFile, Overwrite, Plot, Plugins, Report, Settings, read_case
from geoasia_py.cli.outputs import require_free
from geoasia_py.cli.printing import fixed, note, print_table, warn
from geoasia_py.cli.run.progress import progress_display
from geoasia_py.fem.threads import useful_threads
from geoasia_py.report.run.second_process import second_process
from geoasia_py.units import describe_time

if TYPE_CHECKING:
    from geoasia_py import Results

commands = typer.Typer()
_PANEL = "Analysis"


@commands.command(rich_help_panel=_PANEL)
def example(
    name: Annotated[str | None, typer.Argument(help="The example to copy here.", show_default=False)] = None,
    overwrite: Overwrite = False,
) -> None:
    """List the shipped cases and sample inputs, or copy one here."""
    from geoasia_py.case import shipped

    if name is None:
        for shipped_name, description in shipped.descriptions().items():
            print(f"{shipped_name:20} {description}")
        return
    for path in shipped.copy_example(name.removesuffix(".toml"), Path(), overwrite):
        print(f"Wrote {path}")


@commands.command(rich_help_panel=_PANEL)
def check(
    case_file: CaseFile,
    settings: Settings = None,
    plugins: Plugins = None,
    plot: Plot = None,
    overwrite: Overwrite = False,
) -> None:
    """Validate a case, and show its mesh and initial profile. --plot draws its section."""
    require_free([plot], overwrite, source=case_file)
    case = read_case(case_file, settings)
    from geoasia_py.analysis.overview import overview

    if plot:
        from geoasia_py.plot.saving import require_format

        require_format(plot)
    print(overview(case))
    if plot:
        from geoasia_py.report.run.section import draw_section

        draw_section(plot, case)
        print(f"Wrote {plot}")


@commands.command(rich_help_panel=_PANEL)
def run(
    case_file: CaseFile,
    out: Annotated[
        Path | None, typer.Option("-o", "--out", metavar="DIR", help="Default: CASE's name + _results.")
    ] = None,
    settings: Settings = None,
    plugins: Plugins = None,
    report: Report = True,
    overwrite: Overwrite = False,
    resume: Annotated[
        bool, typer.Option("--resume", help="Continue from the last checkpoint in DIR.")
    ] = False,
    start_from: Annotated[
        Path | None,
        typer.Option(
            "--from", metavar="DIR", help="Continue from another run, with this case's later stages."
        ),
    ] = None,
    after: Annotated[
        str | None, typer.Option(metavar="STAGE", help="Continue from the end of this stage of that run.")
    ] = None,
    threads: Annotated[
        int | None, typer.Option(metavar="N", help="Default: chosen from the mesh size and the cores.")
    ] = None,
) -> None:
    """Run a case, and write its results and report."""
    out = out or Path(f"{case_file.stem}_results")
    with second_process(out, report and useful_threads(sys.maxsize, threads) > 1) as written:
        case = read_case(case_file, settings)
        from geoasia_py.analysis import runner
        from geoasia_py.analysis.ground.description import choices

        for line in choices(case):
            print(line, flush=True)
        try:
            with progress_display() as show:
                results = runner.run(
                    case,
                    out,
                    overwrite=overwrite,
                    resume=resume,
                    start_from=start_from,
                    after=after,
                    threads=threads,
                    progress=show,
                    safety=report,
                )
        except runner.RunFailed as failure:
            _conclude(failure.results, out, report, written)
            raise
        except KeyboardInterrupt:
            print(f"Interrupted. What was done is kept in {out}; add --resume to go on.", file=sys.stderr)
            raise typer.Exit(130) from None
        _conclude(results, out, report, written)


def _conclude(results: "Results", out: Path, report: bool, written: Callable[[], bool]) -> None:
    summary = results.summary
    remarks = [each["text"] for each in summary["findings"] if each["level"] == "remark"]
    note(text for text in summary["notes"] if text not in remarks)
    warn(summary["warnings"])
    print(
        f"{results.status.capitalize()} at {describe_time(summary['time_day'])}, after {summary['solver']['steps']} steps."
    )
    for name, values in summary["monitors"].items():
        if values:
            print(f"  {name}: settlement {values['settlement_m']:.4f} m")
    if summary.get("safety"):
        _print_safety(summary["safety"])
    print(f"Results: {out}")
    if report:
        if not written():
            from geoasia_py.report.run.page import write_report

            write_report(results)
        print(f"Report:  {out / 'report.html'}")


def _print_safety(records: list[dict[str, Any]]) -> None:
    """The schedule, with the columns that it has."""
    columns = {
        "lift": ("Lift", 0),
        "level_m": ("Level m", 2),
        "wait_day": ("After waiting, days", 0),
        "time_day": ("Day", 1),
        "safety_factor": ("F", 3),
    }
    if any(each["large_strain_safety_factor"] < each["safety_factor"] for each in records):
        columns["large_strain_safety_factor"] = ("F at large strain", 3)
    shown = {key: column for key, column in columns.items() if any(each[key] is not None for each in records)}
    rows = [
        [each["stage"], *(fixed(each[key], decimals) for key, (_, decimals) in shown.items())]
        for each in records
    ]
    print_table(["Stage", *(title for title, _ in shown.values())], rows, words=[0])
