"""`history.csv`: a row a step, appended so that the file is whole at every moment."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoasia_py.errors import InputError
from geoasia_py.results.archive import RESTORE
from geoasia_py.tables.encoding import decode
from geoasia_py.tables.writing import text_cell

HISTORY = "history.csv"
TEXT_COLUMNS = ("stage", "date")
Columns = dict[str, NDArray[Any]]


def _looks_like_a_formula(text: str) -> bool:
    """Also behind apostrophes of the user's own, so that the one that guards it can be told from them."""
    return text_cell(text.lstrip("'")).startswith("'")


@lru_cache(256)
def _text_cell(text: str) -> str:
    """Guarded against a spreadsheet, and quoted if need be."""
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(["'" * _looks_like_a_formula(text) + text, ""])
    return line.getvalue().removesuffix(",\n")


def _cells(values: NDArray[Any]) -> list[str]:
    """A column as text. NaN is a blank."""
    if values.dtype.kind == "U":
        return list(map(_text_cell, values.tolist()))
    numbers = (values + 0.0).tolist()  # without the sign of −0
    if len(numbers) > 1 and numbers.count(numbers[0]) == len(numbers):
        return _cells(values[:1]) * len(numbers)
    # One format for them all takes half the time of one for each.
    return ("%.15g\n" * len(numbers) % tuple(numbers)).replace("nan", "").splitlines()


def _lines(columns: Columns) -> str:
    return "".join([",".join(row) + "\n" for row in zip(*map(_cells, columns.values()), strict=True)])


def as_text(columns: Columns) -> str:
    """A whole history as CSV."""
    return ",".join(map(_text_cell, columns)) + "\n" + _lines(columns)


def append(path: Path, columns: Columns) -> None:
    """Add rows in one write. If the disk fills, take the piece back."""
    lines = _lines(columns).encode()
    with path.open("ab", buffering=0) as stream:
        start, written = stream.tell(), 0
        try:
            while written < len(lines):
                written += stream.write(lines[written:])
        except OSError as error:
            stream.truncate(start)
            raise OSError(error.errno, error.strerror, str(path)) from None


def with_last(columns: Columns, values: Mapping[str, float]) -> Columns:
    """With other values in the last row."""
    return columns | {name: np.append(columns[name][:-1], value) for name, value in values.items()}


def replace_last_row(path: Path, old: Columns, new: Columns) -> None:
    """In one write, since the new row is no shorter."""
    before, after = (
        _lines({name: values[-1:] for name, values in each.items()}).encode() for each in (old, new)
    )
    with path.open("r+b", buffering=0) as stream:
        stream.seek(-len(before), io.SEEK_END)
        stream.write(after)
        stream.truncate()


def with_names(names: Iterable[str], columns: Columns) -> Columns:
    """These columns alone, in this order. One that is missing is blank."""
    count = len(columns.get("time_day", ()))
    number, text = np.full(count, np.nan), np.full(count, "")
    return {name: columns.get(name, text if name in TEXT_COLUMNS else number) for name in names}


def joined(parts: Sequence[Columns]) -> Columns:
    """The rows of each part in turn."""
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _parsed(name: str, cells: Sequence[str]) -> NDArray[Any]:
    if name in TEXT_COLUMNS:
        return np.array(list(map(_unguarded, cells)), dtype=str)
    return np.array([float(cell) if cell else math.nan for cell in cells])


def read(path: Path) -> Columns:
    """The columns of a history, with text as the user typed it."""
    if not path.exists():
        raise InputError(f"{path}: the file is missing. {RESTORE}")
    data = path.read_bytes()
    text = decode(data[: data.rfind(b"\n") + 1], path)  # a crash of the machine can leave half a line
    try:
        header, *rows = filter(None, csv.reader(io.StringIO(text)))
        names = list(map(_unguarded, header))
        if names[:2] == ["time_day", "stage"]:
            return {name: _parsed(name, [row[i] for row in rows]) for i, name in enumerate(names)}
    except (ValueError, IndexError, csv.Error):
        pass
    raise InputError(f"{path}: this is not the history as the run wrote it. {RESTORE}")


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _looks_like_a_formula(cell) else cell
