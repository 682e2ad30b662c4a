"""The report of a verification."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from geoasia_py.case.checks import is_series
from geoasia_py.errors import InputError
from geoasia_py.files import locked, write_text
from geoasia_py.report.document import write_page
from geoasia_py.results.stores import FIGURES, REPORT
from geoasia_py.study.verification.comparisons import Verifier
from geoasia_py.study.verification.marks import draw_marks, draw_series
from geoasia_py.study.verification.runs import Runs
from geoasia_py.study.verification.verdicts import Comparison, cells, conclusion, counts, header

_MARKER = ".verification"


@contextmanager
def claimed(folder: Path) -> Iterator[Path]:
    """Have a folder alone. Another command's report is never replaced."""
    with locked(folder):
        if (folder / REPORT).exists() and not (folder / _MARKER).exists():
            raise InputError(f"{folder}: it holds another {REPORT}. Choose another folder.")
        write_text(folder / _MARKER, "")
        yield folder


def write_report(folder: Path, verifier: Verifier, runs: Runs, rows: list[Comparison]) -> Path:
    sections = []
    for number, (name, case) in enumerate(verifier.cases.items(), start=1):
        own = [row for row in rows if row.case == name]
        marks = [
            (index + 1, mark, own[index].low, own[index].high, own[index].verdict)
            for index, mark in verifier.marks(name, runs).items()
        ]
        series = [
            (index + 1, check, own[index].parts)
            for index, check in enumerate(case.checks)
            if is_series(check) and own[index].parts
        ]
        sections.append(
            {
                "name": name,
                "title": case.title,
                "rows": [(row.verdict, [row.label, *cells(row, verifier.robust)]) for row in own],
                "figure": draw_marks(folder / FIGURES / f"verify_{number}.svg", marks) if marks else None,
                "series": draw_series(folder / FIGURES / f"series_{number}.svg", series) if series else None,
            }
        )
    return write_page(
        "verification.html",
        folder / REPORT,
        title="Published against computed",
        counts=counts(rows),
        conclusion=conclusion(rows),
        header=header(verifier.robust),
        sections=sections,
    )
