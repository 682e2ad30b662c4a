"""Numbers as typed, with either decimal mark. `1,234` is read by what the rest of the table shows."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from geoasia_py.tables.grid import Cell

_NUMBER = re.compile(
    r"([+-]?) ?([0-9.,]*[0-9](?:[ '][0-9]{3}[0-9.,]*)*\.?)([eE][+-]?[0-9]+)?\s*(.*)", re.DOTALL
)
_EITHER = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
# Most numbers are like -0.25 or 1.5e-3. They can only have a decimal point, and need no closer look.
_PLAIN = re.compile(r"-?(?![1-9][0-9]{0,2}\.[0-9]{3}\Z)[0-9]{1,20}\.[0-9]{1,30}(?:[eE][+-]?[0-9]{1,2})?")
_WITH_MARK = {
    ".": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}(?:[, '][0-9]{3})+)(?:\.[0-9]*)?"),
    ",": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}(?:[. '][0-9]{3})+)(?:,[0-9]+)?"),
}
_MINUS_SIGNS = str.maketrans("−–‐▲△", "-----")
_LONGEST = 100
_LARGEST_JUMP = 5


class Marks(NamedTuple):
    """Decimal marks that some cells prove, marks seen only as in `1,234`, and whether any cell has none.

    `continued` is set where those marks may well separate thousands, as when `1.060` follows `985`.
    """

    certain: frozenset[str]
    doubtful: frozenset[str]
    whole_numbers: bool
    continued: bool


def _parts(text: str) -> re.Match[str] | None:
    if len(text) > _LONGEST:
        return None
    return _NUMBER.fullmatch(unicodedata.normalize("NFKC", text).translate(_MINUS_SIGNS))


def _readable_with(digits: str) -> list[str]:
    return [mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(digits)]


def survey(cells: Iterable[Cell]) -> Marks:
    """What a column's cells show about its decimal mark."""
    certain, doubtful, whole, thousands = set(), set(), [], []
    for cell in set(cells):
        if isinstance(cell, str) and _PLAIN.fullmatch(cell):
            certain.add(".")
        elif isinstance(cell, str) and (parts := _parts(cell)):
            either, marks = _EITHER.fullmatch(parts[2]), _readable_with(parts[2])
            if either and parts[3]:
                certain.add(either[1])
            elif either:
                doubtful.add(either[1])
                thousands.append(int(parts[2].replace(either[1], "")))
            elif len(marks) == 1:
                certain.add(marks[0])
            else:
                whole.append(int(parts[2]) if parts[2].isdigit() and not parts[3] else 0)
    continued = bool(whole and thousands) and min(thousands) / _LARGEST_JUMP <= max(whole) < 1000
    return Marks(frozenset(certain), frozenset(doubtful), bool(whole), continued)


def decimal_mark(column: Marks, table: list[Marks], separator: str | None) -> str | None:
    """The mark by which to read a column's doubtful numbers, or None if nothing settles it."""
    if len(column.doubtful) != 1 or len(column.certain) > 1:
        return None
    if column.certain:
        return min(column.certain)
    (seen,) = column.doubtful
    certain = frozenset().union(*(marks.certain for marks in table))
    doubtful = frozenset().union(*(marks.doubtful for marks in table))
    if certain == {seen}:
        return seen
    if len(certain) == 1:
        return min(certain) if column.whole_numbers else None
    if certain or column.continued:
        return None
    if doubtful == {"."} or (separator == "," and "." in doubtful):
        return "."
    # Spreadsheets separate by semicolons where the comma is the decimal mark.
    return "," if separator == ";" and doubtful == {","} else None


def read_number(text: str, mark: str | None) -> tuple[float, str]:
    """The number that starts `text`, and what follows it. A `ValueError` says what is wrong."""
    if _PLAIN.fullmatch(text):
        return float(text), ""
    parts = _parts(text)
    marks = _readable_with(parts[2]) if parts else []
    if not parts or not marks:
        raise ValueError("is not a number. Correct it")
    sign, digits, exponent, rest = parts.groups("")
    if either := _EITHER.fullmatch(digits):
        mark = either[1] if exponent else mark
        if mark is None:
            whole, part = digits.split(either[1])
            raise ValueError(
                "is ambiguous: it may have a decimal mark or a thousands separator. "
                f"Write it as {whole}{part} or {whole}.{part}0"
            )
    else:
        mark = marks[0]
    value = float(sign + re.sub(f"[^0-9{mark}]", "", digits).replace(",", ".") + exponent)
    if not math.isfinite(value):
        raise ValueError("is too large. Correct it")
    return value, rest
