"""A file as plain grids of cells: one for each sheet of a workbook, or for each likely separator."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from pathlib import Path
from typing import Any, NamedTuple

from geoasia_py.errors import InputError, suggest
from geoasia_py.tables.encoding import decode, read_bytes

MAX_ROWS = 500_000
MAX_CELLS = 10_000_000
_MAX_UNPACKED_BYTES = 300_000_000
_SEPARATORS = ",\t;|"
SPACES = " "
"""The separator of a table whose columns are set apart by spaces alone."""
# Cells lie between wide gaps, or else between any gaps. A unit in brackets then stays with its name.
_SPACED_CELLS = (re.compile(r"\S+(?: \S+)*"), re.compile(r"[(\[]\S*|\S+(?: [(\[]\S*)?"))
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0b-\x1f\x7f\u200b\ufeff]")
REMARK = re.compile(r"\s*(?:※|#+ *[^\W\d]|#+ +\S|(?:notes?|source|remarks?|注|備考) ?[:：])", re.IGNORECASE)
"""The start of a line of prose. A column may be called `#`, and a sample `#1`."""
NUMBER = re.compile(r"\s*[-+]?[.,]?\d[\d.,/:eE+-]*\s*")
"""A cell that is a number or a date, and nothing else."""

Cell = str | float | datetime
Line = tuple[int, list[Cell]]
"""A row's number in the file and its cells. An empty cell is ""."""


class Grid(NamedTuple):
    """Rows that hold something, read on demand. A workbook's grid has a sheet, a text's a separator."""

    lines: Iterator[Line]
    sheet: str | None = None
    separator: str | None = None


def read_grids(path: Path, encoding: str | None, sheet: str | None) -> list[Grid]:
    """Every way to read the file. Its content decides the format, not its name."""
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return _sheets(data, path, sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old .xls or a locked workbook. Save it as plain .xlsx or CSV.")
    if sheet is not None:
        raise InputError(f"{path}: this is not a workbook, so it has no sheet '{sheet}'.")
    text = decode(data, path, encoding)
    if not text.strip():
        raise InputError(f"{path}: the file is empty. It needs a header and rows of data.")
    declared = re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE)
    separators = [declared[1]] if declared else [each for each in _SEPARATORS if each in text] or [","]
    if declared:
        text = text[declared.end() - 1 :]
    grids = [Grid(_tidy(_split(text, each, path), path), separator=each) for each in separators]
    return grids + [Grid(_tidy(_spaced(text, each), path), separator=SPACES) for each in _SPACED_CELLS]


def _spaced(text: str, cell: re.Pattern[str]) -> Iterator[tuple[int, list[str]]]:
    data_seen = False
    for number, line in enumerate(io.StringIO(text), start=1):
        cells = [found.strip('"') for found in cell.findall(line)]
        # A comment is kept whole, except above the data, where it may be the header.
        if line.lstrip().startswith("#"):
            cells = [line] if data_seen else cell.findall(line.lstrip("# "))
        data_seen = data_seen or 2 * sum(each[:1].isdigit() for each in cells) > len(cells)
        yield number, cells


def _split(text: str, separator: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    first, data_seen = 1, False

    def lines() -> Iterator[str]:
        """A quotation mark in a remark or a title opens no cell, unless the next lines close it as one."""
        end = 0
        closing = re.compile(rf'(?:[^"]|""){{0,2000}}+"(?:{re.escape(separator)}|\n|\Z)')
        for number, line in enumerate(io.StringIO(text), start=1):
            end += len(line)
            if number == first and '"' in line:
                is_prose = REMARK.match(line) or not (
                    data_seen or _has_numbers(line, separator) or closing.match(text, end)
                )
                if is_prose and _leaves_quote_open(line, separator):
                    line = line.replace('"', "")
            yield line

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            # An unclosed quote swallows the rows after it into one cell.
            if reader.line_num > first and any(
                _holds_rows(cell, separator, text, len(cells)) for cell in cells
            ):
                raise csv.Error("a quotation mark is not closed")
            yield first, cells
            first, data_seen = reader.line_num + 1, data_seen or any(map(NUMBER.fullmatch, cells))
    except csv.Error as error:
        raise InputError(f"{path}, row {first}: {error}. Check the quotation marks in this row.") from None


def _leaves_quote_open(line: str, separator: str) -> bool:
    return len(list(csv.reader([line, "next"], delimiter=separator, skipinitialspace=True))) == 1


def _has_numbers(line: str, separator: str) -> bool:
    return any(map(NUMBER.fullmatch, line.split(separator)))


def _holds_rows(cell: str, separator: str, text: str, width: int) -> bool:
    """Whether a cell runs to the end of the file, or to another stray quote in a later row of `width` cells."""
    later = cell.split("\n")[1:]
    has_row = any(
        line.count(separator) >= max(width - 1, 1) and _has_numbers(line, separator) for line in later
    )
    return has_row or (bool(later) and separator in cell and text.endswith(cell[-200:]))


def _sheets(data: bytes, path: Path, wanted: str | None) -> list[Grid]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > _MAX_UNPACKED_BYTES:
            raise InputError(
                f"{path}: the workbook unpacks to over {_MAX_UNPACKED_BYTES // 10**6} MB. Split it."
            )
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of its zip and XML parsers through
        raise _damaged(path) from error
    names = [sheet.title for sheet in book.worksheets]
    if wanted is not None and wanted not in names:
        raise InputError(f"{path}: there is no sheet '{wanted}'. {suggest(wanted, names)}")
    return [
        Grid(_tidy(_sheet_rows(sheet, path), path), sheet=sheet.title)
        for sheet in book.worksheets
        if sheet.title == wanted or (wanted is None and sheet.sheet_state == "visible")
    ]


def _damaged(path: Path) -> InputError:
    return InputError(f"{path}: this is not a readable .xlsx workbook. Save it again as .xlsx or CSV.")


def _sheet_rows(sheet: Any, path: Path) -> Iterator[tuple[int, list[Any]]]:
    sheet.reset_dimensions()  # some programs record a wrong extent
    try:
        for number, cells in enumerate(sheet.iter_rows(), start=1):
            yield number, [_shown(cell) for cell in cells]
    except Exception as error:
        raise _damaged(path) from error


def _shown(cell: Any) -> Any:
    """A cell that shows 76.7% holds 0.767."""
    if isinstance(cell.value, int | float) and re.search(r'(?<![\\"])%', cell.number_format or ""):
        return f"{100 * cell.value:.12e}%"
    return cell.value


def _tidy(rows: Iterable[tuple[int, list[Any]]], path: Path) -> Iterator[Line]:
    row_count = cell_count = 0
    for number, values in rows:
        cell_count += len(values)
        if row_count > MAX_ROWS or cell_count > MAX_CELLS:
            raise InputError(
                f"{path}: the table has over {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. Split it."
            )
        cells = [_cell(value) for value in values]
        if any(cell != "" for cell in cells):
            row_count += 1
            yield number, cells


def _cell(value: Any) -> Cell:
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value
    if isinstance(value, date):
        return datetime(value.year, value.month, value.day)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    text = _INVISIBLE.sub("", str(value)).replace("\xa0", " ").replace("\u202f", " ")
    return unicodedata.normalize("NFC", text).strip()


def as_text(cell: Cell) -> str:
    """A cell as its user would type it."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime):
        return cell.isoformat(sep=" ").removesuffix(" 00:00:00")
    return cell
