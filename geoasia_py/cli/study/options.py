"""Options, progress and printing that the study commands share."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Annotated

import typer

from geoasia_py.cli.printing import print_table
from geoasia_py.errors import InputError

if TYPE_CHECKING:
    from geoasia_py.report.run.parts import Listing
    from geoasia_py.study import StudyProgress

PANEL = "Studies"
_RUNNING = "Running"
_SECONDS_BETWEEN_LINES = 10.0

Out = Annotated[
    Path | None, typer.Option("-o", "--out", metavar="DIR", help="Default: named after the input file.")
]
At = Annotated[
    list[str] | None,
    typer.Option(
        metavar="TIME", help='Also give the monitors at "5 year", or after a stage. May be repeated.'
    ),
]
Jobs = Annotated[
    int | None,
    typer.Option(
        metavar="N", help="Processes on this machine. Default: one for each core.", rich_help_panel=_RUNNING
    ),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.", rich_help_panel=_RUNNING)
]
Afresh = Annotated[
    bool, typer.Option("--overwrite", help="Discard DIR's output and stored runs.", rich_help_panel=_RUNNING)
]
Resume = Annotated[
    bool, typer.Option("--resume", help="Reuse DIR's finished runs: the default.", rich_help_panel=_RUNNING)
]


def by_key(option: str, items: list[str] | None, example: str, bare: bool = False) -> dict[str, str]:
    """Repeated KEY=TEXT options. With `bare`, a key may stand alone."""
    found = {}
    for item in items or []:
        key, _, text = (part.strip() for part in item.partition("="))
        if not (key and (text or bare)):
            raise InputError(f"{option} {item}: write it like {example}.")
        if key in found:
            raise InputError(f"{option} {key} is given twice. Give it once, with all its values.")
        found[key] = text
    return found


def showing() -> AbstractContextManager[Callable[["StudyProgress"], None]]:
    """A bar on a terminal, and a line now and then anywhere else."""
    return _bar() if sys.stderr.isatty() else _lines()


@contextmanager
def watching(out: Path, overwrite: bool, resume: bool) -> Iterator[Callable[["StudyProgress"], None]]:
    """Yield the `progress` argument, and say how to go on after an interruption."""
    if overwrite and resume:
        raise InputError("Choose one of --overwrite and --resume.")
    try:
        with showing() as show:
            yield show
    except KeyboardInterrupt:
        again = " without --overwrite" * overwrite
        print(
            f"Interrupted. Finished runs are kept in {out}: repeat the command{again} to go on.",
            file=sys.stderr,
        )
        raise typer.Exit(130) from None


@contextmanager
def _lines() -> Iterator[Callable[["StudyProgress"], None]]:
    phase, due = "", 0.0

    def show(now: "StudyProgress") -> None:
        nonlocal phase, due
        if now.phase != phase or monotonic() > due:
            phase, due = now.phase, monotonic() + _SECONDS_BETWEEN_LINES
            print(now.phase + f": {now.done} of {now.total}" * bool(now.total), file=sys.stderr, flush=True)

    yield show


@contextmanager
def _bar() -> Iterator[Callable[["StudyProgress"], None]]:
    from rich import progress as bars
    from rich.console import Console

    columns = (bars.TextColumn("{task.description}"), bars.BarColumn(), bars.MofNCompleteColumn())
    with bars.Progress(bars.SpinnerColumn(), *columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("starting")
        yield lambda now: bar.update(task, description=now.phase, completed=now.done, total=now.total or None)


def print_listing(listing: "Listing") -> None:
    from geoasia_py.report.document import number

    rows = [[cell if isinstance(cell, str) else number(cell) for cell in row] for row in listing.rows]
    print_table(listing.header, [[cell.replace("−", "-").replace("–", "-") for cell in row] for row in rows])
    print()


def conclude(out: Path, table: str, report: bool) -> None:
    print(f"Table:  {out / table}")
    if report:
        print(f"Report: {out / 'report.html'}")
