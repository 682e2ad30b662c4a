"""Where the table lies in a file: its header, its units and its rows of data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from geoasia_py.errors import InputError
from geoasia_py.tables.columns import Column, Match, spelling
from geoasia_py.tables.grid import NUMBER, REMARK, SPACES, Cell, Grid, Line, as_text

_HEADER_WITHIN_ROWS = 100
_LONGEST_HEADER = 200
TOTALS = frozenset(["total", "totals", "grandtotal", "subtotal", "sum", "合計", "総計", "小計", "計"])
MEANS = frozenset(["mean", "average", "avg", "平均", "平均値"])
_REMARK = re.compile(r"#|※|```|注|備考|(notes?|source|remarks?)\b", re.IGNORECASE)


class MissingColumnError(InputError):
    """A table lacks a required column, the one called `name`."""

    name = ""


@dataclass
class Layout:
    """`found` gives each column's position and unit. `place` names the file and sheet in messages.

    `doubts` says why an incidental column that the file has is not among those found.
    """

    place: str
    separator: str | None
    headers: list[str]
    found: dict[str, tuple[int, str | None]]
    lines: list[Line]
    doubts: dict[str, str]


@dataclass
class _Candidate:
    grid: Grid
    start: list[Line]
    index: int
    matches: dict[str, list[tuple[Match, int]]]
    score: tuple[int, ...]

    @property
    def headers(self) -> list[str]:
        return [as_text(cell) for cell in self.start[self.index][1]]


def find_layout(path: Path, grids: list[Grid], columns: Sequence[Column]) -> Layout:
    """Choose the sheet or separator, and the row, that name the most of `columns`."""
    candidates, failures = _candidates([grid for grid in grids if grid.separator != SPACES], columns)
    best = max(candidates, key=lambda candidate: candidate.score, default=None)
    # Spaces also stand within names and titles, so they separate only where nothing else does.
    if columns and (best is None or _missing(best, columns) or best.score[1] < 2):
        for spaced in _candidates([grid for grid in grids if grid.separator == SPACES], columns)[0]:
            if not _missing(spaced, columns) and spaced.score[:2] > (best.score[:2] if best else ()):
                best = spaced if spaced.score[1] > 1 and _fits_rows(spaced) else best
    if best is None or (failures and (not columns or _missing(best, columns))):
        raise (
            failures[0]
            if failures
            else InputError(f"{path}: the table is empty. It needs a header and data.")
        )
    place = f"{path}, sheet '{best.grid.sheet}'" if best.grid.sheet and len(grids) > 1 else str(path)
    found, doubts = _positions(best, columns, f"{place}, row {best.start[best.index][0]}")
    # With few required columns, the optional ones tell a sheet of data from a sheet of notes.
    depth = 1 if sum(column.required for column in columns) > 1 else 2
    rivals = [
        each.grid.sheet for each in candidates if each.grid.sheet and each.score[:depth] == best.score[:depth]
    ]
    if len(rivals) > 1:
        raise InputError(
            f"{path}: sheets {', '.join(rivals)} all hold such a table. Choose one with --sheet."
        )
    layout = Layout(place, best.grid.separator, best.headers, found, best.start[best.index + 1 :], doubts)
    layout.lines.extend(best.grid.lines)
    _take_units_row(layout, columns)
    _drop_remarks(layout)
    if not layout.lines:
        raise InputError(f"{place}: there are no rows of data below the header. Add them.")
    return layout


def _candidates(grids: list[Grid], columns: Sequence[Column]) -> tuple[list[_Candidate], list[InputError]]:
    candidates, failures = [], []
    for grid in grids:
        try:
            if start := list(islice(grid.lines, _HEADER_WITHIN_ROWS)):
                candidates.append(_best_header(grid, start, columns))
        except InputError as failure:  # perhaps only because this separator is the wrong one
            failures.append(failure)
    return candidates, failures


def _fits_rows(candidate: _Candidate) -> bool:
    """Whether most rows below the header have as many cells as it has."""
    widths = [len(cells) for _, cells in candidate.start[candidate.index + 1 :]]
    return 2 * widths.count(len(candidate.headers)) > len(widths)


def _best_header(grid: Grid, start: list[Line], columns: Sequence[Column]) -> _Candidate:
    candidates = []
    for index, (_, cells) in enumerate(start):
        names = [
            (position, cell)
            for position, cell in enumerate(cells)
            if isinstance(cell, str) and 0 < len(cell) <= _LONGEST_HEADER and not cell[0].isdigit()
        ]
        matches = {
            column.name: sorted(
                ((match, position) for position, name in names if (match := column.match(name))),
                key=lambda pair: pair[0].rank,
            )
            for column in columns
        }
        required = sum(bool(matches[column.name]) for column in columns if column.required)
        matched = sum(map(bool, matches.values()))
        filled = sum(cell != "" for cell in cells)
        score = (required, matched, len(names)) if columns else (filled if names else 0,)
        candidates.append(_Candidate(grid, start, index, matches, score))
    return max(candidates, key=lambda candidate: candidate.score)


def _missing(candidate: _Candidate, columns: Sequence[Column]) -> list[Column]:
    return [column for column in columns if column.required and not candidate.matches[column.name]]


def _positions(
    best: _Candidate, columns: Sequence[Column], place: str
) -> tuple[dict[str, tuple[int, str | None]], dict[str, str]]:
    headers = best.headers
    for column in _missing(best, columns):
        seen = ", ".join(f"'{header[:40]}'" for header in headers[:20] if header)
        names = ", ".join((column.name, *column.aliases)[:8])
        units = f", with a unit from {', '.join(column.units)}" if column.units else ""
        missing = MissingColumnError(
            f"{place}: no column '{column.name}' among {seen}. Name one of them {names}{units}."
        )
        missing.name = column.name
        raise missing
    doubts: dict[str, str] = {}
    found: dict[str, tuple[int, str | None]] = {}
    # The better name claims a header that two columns could match.
    for column in sorted(columns, key=lambda each: [m.rank for m, _ in best.matches[each.name][:1]]):
        taken = {position for position, _ in found.values()}
        free = [pair for pair in best.matches[column.name] if pair[1] not in taken]
        if not free:
            if column.required:
                raise InputError(f"{place}: no column '{column.name}'. Add it.")
            continue
        match, position = free[0]
        if not match.understood:
            remedy = f"Use one of {', '.join(column.units)}" if column.units else "It takes no unit"
            doubts[column.name] = f"{place}: unknown unit '{match.unit}' in '{headers[position]}'. {remedy}."
        elif len(free) > 1 and free[1][0].rank == match.rank:
            both = f"'{headers[position]}' and '{headers[free[1][1]]}'"
            doubts[column.name] = f"{place}: {both} both give '{column.name}'. Remove or rename one."
        else:
            found[column.name] = (position, match.unit if column.kind == "number" else None)
        if column.name in doubts and not column.incidental:
            raise InputError(doubts[column.name])
    return found, doubts


def cell_at(cells: list[Cell], position: int) -> Cell:
    """Rows may stop short of the header."""
    return cells[position] if position < len(cells) else ""


def _take_units_row(layout: Layout, columns: Sequence[Column]) -> None:
    """A row of units under the header has only units, dashes and blanks in the columns asked for."""
    if not layout.lines or not layout.found:
        return
    number, cells = layout.lines[0]
    units, unknown = {}, {}
    for column in columns:
        if column.name in layout.found:
            text = as_text(cell_at(cells, layout.found[column.name][0]))
            remark = column.kind != "number" and (
                text[:1] in "([（" or spelling(text) in ("unit", "units", "単位")
            )
            if unit := column.unit_named(text):
                units[column.name] = unit
            elif spelling(text) and not remark:
                if not column.incidental or text[0].isdigit():
                    return
                unknown[column.name] = text
    for name, text in unknown.items():
        header = layout.headers[layout.found.pop(name)[0]]
        layout.doubts[name] = f"{layout.place}, row {number}: unknown unit '{text[:40]}' below '{header}'."
    for column in columns:
        if column.name in units:
            position, above = layout.found[column.name]
            if above and column.units[above] != column.units[units[column.name]]:
                raise InputError(
                    f"{layout.place}, row {number}: the unit {units[column.name]} contradicts the header "
                    f"'{layout.headers[position]}'. Correct one of them."
                )
            layout.found[column.name] = (position, units[column.name])
    del layout.lines[0]


def _drop_remarks(layout: Layout) -> None:
    """Remove comment lines, repeats of the header, and rows of totals at the foot."""

    def filled(cells: list[Cell]) -> list[str]:
        return [as_text(cell) for cell in cells if cell != ""]

    def is_remark(cells: list[Cell]) -> bool:
        alone = cells.count("") == len(cells) - 1 and len(layout.headers) > 1
        first = cells[0]  # a remark with a separator in it is cut into cells
        prose = (
            isinstance(first, str) and REMARK.match(first) and not any(map(NUMBER.fullmatch, filled(cells)))
        )
        return cells == layout.headers or bool(prose or (alone and _REMARK.match(filled(cells)[0])))

    layout.lines = [line for line in layout.lines if not is_remark(line[1])]
    while layout.lines and spelling(filled(layout.lines[-1][1])[0]) in TOTALS | MEANS:
        layout.lines.pop()
