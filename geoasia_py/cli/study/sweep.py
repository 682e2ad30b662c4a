"""The `sweep` command."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from geoasia_py.cli.options import Encoding, Overlays, Plugins, Report, Settings, Sheet
from geoasia_py.cli.printing import note, warn
from geoasia_py.cli.study import options
from geoasia_py.errors import AnalysisError, InputError

if TYPE_CHECKING:
    from geoasia_py.study import Sample, Sweep

commands = typer.Typer()
_SAMPLING = "Sampling"
_MOST_ROWS = 40


def _sampling(text: str, metavar: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel=_SAMPLING)


@commands.command(rich_help_panel=options.PANEL)
def sweep(
    file: Annotated[
        Path, typer.Argument(metavar="CASE", help="A case file or a study file.", show_default=False)
    ],
    out: options.Out = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=A,B",
            help="A key's values, or range(FIRST,LAST,COUNT) or log_range(…). Repeat it for a grid.",
        ),
    ] = None,
    runs: Annotated[
        Path | None,
        typer.Option(metavar="TABLE", help="A table with a column for each key and a row for each run."),
    ] = None,
    sample: Annotated[
        list[str] | None,
        _sampling(
            "uniform(LOW,HIGH), log_uniform, triangular, normal, log_normal or integer.", "KEY=DISTRIBUTION"
        ),
    ] = None,
    count: Annotated[int | None, _sampling("The number of points.", "N")] = None,
    method: Annotated[str | None, _sampling("latin_hypercube (default) or sobol.", "NAME")] = None,
    seed: Annotated[int | None, _sampling("Default: 0.", "N")] = None,
    sensitivity: Annotated[str | None, _sampling("Compute indices: sobol or morris.", "NAME")] = None,
    settings: Settings = None,
    plugins: Plugins = None,
    at: options.At = None,
    plot: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="A column to plot. May be repeated.")
    ] = None,
    measured: Overlays = None,
    report: Report = True,
    encoding: Encoding = None,
    sheet: Sheet = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    overwrite: options.Afresh = False,
    resume: options.Resume = False,
) -> None:
    """Run a case over a grid, a table or a sample of values."""
    from geoasia_py.case.overrides import parse_setting
    from geoasia_py.study.sweeps.run_table import read_runs
    from geoasia_py.study.sweeps.study_file import read_case_or_study

    study = read_case_or_study(file, dict(map(parse_setting, settings or [])))
    keys = options.by_key("--sample", sample, '"materials.clay.a=uniform(0.02,0.06)"')
    study = replace(
        study,
        vary=study.vary | options.by_key("--vary", vary, "materials.clay.a=0.2,0.3"),
        runs=read_runs(runs, encoding=encoding, sheet=sheet, on_note=note) if runs else study.runs,
        sample=_sample(study.sample, keys, count=count, method=method, seed=seed, sensitivity=sensitivity),
        at=study.at + (at or []),
        plot=plot or study.plot,
        measured=study.measured + (measured or []),
        encoding=encoding,
        sheet=sheet,
    )
    note(study.notes)
    if study.measured and report:
        from geoasia_py.report.measured import read_measured
        from geoasia_py.study.reports.columns import measurement_doubts

        warn(measurement_doubts(read_measured(study.measured, study.case, encoding, sheet), study.case))
    out = out or Path(f"{file.stem}_sweep")
    with options.watching(out, overwrite, resume) as progress:
        result = study.run(
            out, report, jobs=jobs, scheduler=scheduler, overwrite=overwrite, progress=progress
        )
    _print(result, study.plot)
    options.conclude(out, "sweep.csv", report)
    table, failed = result.table, result.table["status"] == "failed"
    if failed.any():
        raise AnalysisError(
            f"{failed.sum()} of {failed.size} runs failed, and sweep.csv gives each reason. "
            f"Run {table['run'][failed][0]}: {table['reason'][failed][0]}"
        )


def _sample(own: "Sample | None", keys: dict[str, str], **options: Any) -> "Sample | None":
    """The study file's sample, with the command line's changes."""
    from geoasia_py.study import Sample

    given = {name: value for name, value in options.items() if value is not None}
    if own:
        return replace(own, keys={**own.keys, **keys}, **given)
    if given and not keys:
        raise InputError(f"--{next(iter(given))} needs a key to sample. Add --sample KEY=DISTRIBUTION.")
    if keys and "count" not in given:
        raise InputError("--sample needs the number of points. Add --count N.")
    return Sample(keys, **given) if keys else None


def _print(result: "Sweep", plot: list[str]) -> None:
    from geoasia_py.report.run.parts import Listing
    from geoasia_py.study.reports.listings import run_listing

    table = result.table
    shown = plot or [name for name in table if name.endswith(".settlement_m")][:3]
    if table["run"].size <= _MOST_ROWS:
        options.print_listing(run_listing(result, "", ["status", *shown], table["run"] - 1))
    if rows := [row for row in result.sensitivity if row["output"] in shown]:
        options.print_listing(Listing("", list(rows[0]), [list(row.values()) for row in rows]))
    warn(result.warnings)
    if warned := (table["warnings"] != "").sum():
        warn([f"{warned} of the runs have warnings of their own, in sweep.csv."])
    print(f"{table['run'].size} runs: {result.made} solved, {result.reused} reused.")
