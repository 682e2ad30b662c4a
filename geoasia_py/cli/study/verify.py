"""The command that sets published values beside computed ones."""

import math
import sys
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

import typer

from geoasia_py.cli.options import Json
from geoasia_py.cli.printing import print_json, print_table, versioned, warn
from geoasia_py.cli.study import options
from geoasia_py.errors import InputError

if TYPE_CHECKING:
    from geoasia_py.study.verification.comparisons import Verifier
    from geoasia_py.study.verification.verdicts import Comparison

commands = typer.Typer()
_DEFAULT_FOLDER = Path("verification")


@commands.command(rich_help_panel="Analysis")
def verify(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME]...",
            help="Shipped cases, or case files with checks. Default: all, in a few minutes.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option("-o", "--out", metavar="DIR", help="Write an HTML report here, and keep the runs."),
    ] = None,
    figures: Annotated[
        bool, typer.Option("--figures", help="Also redraw the thesis's figures. Default DIR: verification.")
    ] = False,
    record: Annotated[
        bool, typer.Option("--record", help="Write the present values of misses into the case files.")
    ] = False,
    robust: Annotated[
        bool,
        typer.Option(
            "--robust",
            help="Repeat the checks with a finer mesh and shorter steps. It takes about seven times as long.",
        ),
    ] = False,
    as_json: Json = False,
    jobs: options.Jobs = None,
) -> None:
    """Run the published cases, and give a verdict on each published value."""
    from geoasia_py.study.verification import pages
    from geoasia_py.study.verification.comparisons import Verifier
    from geoasia_py.study.verification.runs import Runs
    from geoasia_py.thesis import gallery

    verifier = Verifier(names or (), robust)
    wanted = gallery.figures_of(names or None) if figures else []
    if figures and not wanted:
        raise InputError("--figures: no figure of the thesis starts from these cases. Leave the names out.")
    out = out or (_DEFAULT_FOLDER if figures else None)
    with ExitStack() as stack:
        folder = stack.enter_context(pages.claimed(out)) if out else stack.enter_context(TemporaryDirectory())
        progress = stack.enter_context(options.showing())
        runs = Runs(Path(folder, "runs"), jobs, progress)
        runs.make([*verifier.needed(), *(case for figure in wanted for case in gallery.cases_of(figure))])
        rows = [row for name in verifier.cases for row in verifier.compare(name, runs)]
        if record:
            _record(verifier, rows)
            verifier = Verifier(names or (), robust)
            rows = [row for name in verifier.cases for row in verifier.compare(name, runs)]
        _print_json(rows) if as_json else _print_tables(verifier, rows)
        notices, problems = sys.stderr if as_json else sys.stdout, []
        if out:
            print(f"Report:  {pages.write_report(out, verifier, runs, rows)}", file=notices)
        if out and wanted:
            warn(problems := gallery.write_figures(out, wanted, runs))
            print(f"Figures: {out / gallery.THESIS_PAGE}", file=notices)
    raise typer.Exit(int(bool(problems) or any(row.failed for row in rows)))


def _record(verifier: "Verifier", rows: list["Comparison"]) -> None:
    from geoasia_py.case.shipped import shipped_cases
    from geoasia_py.study.verification.recording import present_record, record_misses, stored_record

    for name, case in verifier.cases.items():
        own = [row for row in rows if row.case == name]
        record_misses(shipped_cases().get(name, Path(name)), case.checks, own)
        for check, row in zip(case.checks, own, strict=True):
            records = stored_record(check), present_record(check, row)
            if records[0] != records[1]:
                before, after = (
                    ", ".join(f"{key} {value}" for key, value in each.items()) or "no miss"
                    for each in records
                )
                print(f"Recorded in {name}: {row.label}: {before} -> {after}", file=sys.stderr)


def _print_tables(verifier: "Verifier", rows: list["Comparison"]) -> None:
    from geoasia_py.study.verification.verdicts import NO_RUN, cells, conclusion, header

    robust = verifier.robust
    for name, case in verifier.cases.items():
        print(f"{name}: {case.title}")
        own = [row for row in rows if row.case == name]
        table = [[check.label, *cells(row, robust)] for check, row in zip(case.checks, own, strict=True)]
        print_table(["", *header(robust)], table, words={0, len(header(robust))})
        messages = [row.label for row in own if row.note == NO_RUN]
        messages += [f"The finer {row.finer}" for row in own if row.finer.startswith(NO_RUN)]
        for message in dict.fromkeys(messages):
            print(message)
        print()
    print(conclusion(rows))


def _print_json(rows: list["Comparison"]) -> None:
    from geoasia_py.study.verification.verdicts import counts

    def finite(value: float) -> float | None:
        return value if math.isfinite(value) else None

    listed = [
        asdict(row)
        | {"computed": finite(row.computed), "parts": [*map(finite, row.parts)], "failed": row.failed}
        for row in rows
    ]
    print_json(versioned({"counts": counts(rows), "comparisons": listed}))
