"""Read the columns that a caller declares from a user's CSV, TSV or xlsx file.

table = read_table(path, [Column("depth", ("深度",), units=LENGTH), Column("soil", kind="text")])
for row in table.rows:
    if row["depth"] < 0:
        raise row.error("the depth is negative. Measure it downward.")
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from geoasia_py.errors import InputError
from geoasia_py.tables import dates, numbers
from geoasia_py.tables.columns import Column, spelling
from geoasia_py.tables.grid import SPACES, Cell, as_text, read_grids
from geoasia_py.tables.layout import Layout, cell_at, find_layout

_LARGEST = 1e100  # so that squares and products stay finite
_NO_VALUE = frozenset(["", "-", "--", "---", "－", "—", "–", "―", "ー", "n/a", "na", "n.a.", "nan", "null"])


@dataclass(frozen=True)
class Row:
    """One row: `row[name]` is a value, and `number` is the row's number in the file.

    `problem` is the full message about the row's first unreadable cell, whose value is then None. It is set
    only under `keep_bad_rows`. `doubts` has such a message for each unreadable cell of an incidental column,
    and `unread` has its text.
    """

    place: str
    number: int
    values: Mapping[str, Any]
    problem: str | None = None
    doubts: Mapping[str, str] = field(default_factory=dict)
    unread: Mapping[str, str] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def error(self, message: str) -> InputError:
        """An error to raise, which names the file and this row."""
        return InputError(f"{self.place}, row {self.number}: {message}")


@dataclass(frozen=True)
class Table:
    """`headers` maps each column that the file has to its header as written; `units` to its unit, if any.

    `doubts` says what is wrong with the header of each incidental column that is therefore missing.
    """

    place: str
    headers: Mapping[str, str]
    units: Mapping[str, str]
    rows: Sequence[Row]
    doubts: Mapping[str, str] = field(default_factory=dict)
    others: Sequence[str] = ()

    def __contains__(self, name: str) -> bool:
        return name in self.headers

    def column(self, name: str) -> list[Any]:
        """One column's values, from the top down."""
        return [row[name] for row in self.rows]

    def resembling(self, columns: Sequence[Column]) -> list[str]:
        """The headers of other columns (see `read_table`) that hold numbers, and begin like one of these columns."""
        names = tuple(
            spelling(name)
            for each in columns
            for name in (each.name, *each.aliases)
            if len(name.encode()) > 3
        )
        return [
            header
            for header in self.others
            if spelling(header).startswith(names)
            and any(row[header].lstrip("-+.")[:1].isdigit() for row in self.rows)
        ]

    def doubts_about(self, name: str, rows: Sequence[Row] | None = None) -> list[str]:
        """What is wrong with an incidental column's header, and with its cells in `rows` or in all rows."""
        found = [self.doubts, *(row.doubts for row in (self.rows if rows is None else rows))]
        return [doubts[name] for doubts in found if name in doubts]


def read_table(
    path: Path | str,
    columns: Sequence[Column] = (),
    *,
    others: bool = False,
    keep_bad_rows: bool = False,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """Read `columns`, converted to their kinds and units. Anything wrong or doubtful is an `InputError`.

    others: also give every other named column, as text under its own header ("" where empty). This is
        implied when no columns are declared.
    keep_bad_rows: keep a row with an unreadable cell, and describe it in `Row.problem`.
    encoding, sheet: needed only where the file leaves them in doubt. Messages refer to them as the
        options `--encoding` and `--sheet`.
    """
    path = Path(path)
    layout = find_layout(path, read_grids(path, encoding, sheet), columns)
    present = [column for column in columns if column.name in layout.found]
    cells = {
        column.name: [cell_at(line, layout.found[column.name][0]) for _, line in layout.lines]
        for column in present
    }
    marks = {column.name: numbers.survey(cells[column.name]) for column in present if column.kind == "number"}
    needed = {
        column.name: marks[column.name]
        for column in present
        if column.name in marks and not column.incidental
    }
    readers = {
        column.name: _cell_reader(column, cells[column.name], marks if column.incidental else needed, layout)
        for column in present
    }
    headers = {column.name: layout.headers[layout.found[column.name][0]] for column in present}
    extra = _other_columns(layout, columns) if others or not columns else {}

    rows: list[Row] = []
    above: dict[str, Cell] = {}
    for index, (number, line) in enumerate(layout.lines):
        values: dict[str, Any] = dict.fromkeys(column.name for column in columns)
        values.update({name: as_text(cell_at(line, position)) for name, position in extra.items()})
        problems, doubts, unread = [], {}, {}
        if layout.separator == SPACES and len(line) != len(layout.headers):
            problems.append(
                f"there are {len(line)} cells for {len(layout.headers)} headers. Where spaces separate the "
                "columns, write - in an empty cell and no space within a value."
            )
        elif layout.separator and any(cell != "" for cell in line[len(layout.headers) :]):
            problems.append(
                f"there are more cells than headers. Quote any value that holds '{layout.separator}'."
            )
        for column in present:
            cell = cells[column.name][index]
            if column.fill_down:
                cell = above[column.name] = above.get(column.name, "") if cell == "" else cell
            try:
                values[column.name] = readers[column.name](cell)
            except ValueError as error:
                shown = f"'{as_text(cell)[:40]}'" if cell != "" else "the cell"
                fault = f"{shown} in column '{headers[column.name]}' {error}."
                if column.incidental:
                    doubts[column.name] = f"{layout.place}, row {number}: {fault}"
                    unread[column.name] = as_text(cell)
                else:
                    problems.append(fault)
        problem = f"{layout.place}, row {number}: {problems[0]}" if problems else None
        if problem and not keep_bad_rows:
            raise InputError(problem)
        rows.append(Row(layout.place, number, values, problem, doubts, unread))
    units = {name: unit for name, (_, unit) in layout.found.items() if unit}
    return Table(
        layout.place, headers | {name: name for name in extra}, units, rows, layout.doubts, list(extra)
    )


def _other_columns(layout: Layout, columns: Sequence[Column]) -> dict[str, int]:
    taken = {position for position, _ in layout.found.values()}
    declared = {column.name for column in columns}
    extra: dict[str, int] = {}
    for position, header in enumerate(layout.headers):
        if header and position not in taken and header not in layout.doubts:
            if header in extra or header in declared:
                raise InputError(f"{layout.place}: two columns are called '{header}'. Rename one.")
            extra[header] = position
    return extra


def _cell_reader(
    column: Column, cells: list[Cell], marks: dict[str, numbers.Marks], layout: Layout
) -> Callable[[Cell], Any]:
    unit = layout.found[column.name][1]
    day_first = dates.day_comes_first(cells) if column.kind == "date" else None
    mark = None
    if column.kind == "number":
        mark = numbers.decimal_mark(marks[column.name], list(marks.values()), layout.separator)

    def read(cell: Cell) -> Any:
        if cell == "" or (column.kind != "text" and isinstance(cell, str) and cell.lower() in _NO_VALUE):
            if column.required and not column.blanks:
                raise ValueError("has no value. Fill it in, or remove the row")
            return None
        if column.kind == "text":
            return without_formula_guard(as_text(cell))
        if column.kind == "date":
            return dates.read_date(cell, day_first)
        if column.words and isinstance(cell, str) and spelling(cell) in column.words:
            return column.words[spelling(cell)]
        return _quantity(cell, column, unit, mark)

    return read


def without_formula_guard(text: str) -> str:
    """A name as typed, without the apostrophe that keeps a spreadsheet from running it."""
    return text[1:] if text.startswith(("'=", "'+", "'-", "'@")) else text


def _quantity(cell: Cell, column: Column, unit: str | None, mark: str | None) -> float:
    if isinstance(cell, float):
        value, rest = cell, ""
    elif isinstance(cell, str):
        value, rest = numbers.read_number(cell, mark)
    else:
        raise ValueError("is a date, not a number. Format the cell as a number and type it again")
    if rest and (unit := column.unit_named(rest)) is None:
        raise ValueError("is not a number. Correct it")
    if unit is None and column.needs_unit:
        raise ValueError(f"has no unit. Add one to the header, such as ({next(iter(column.units))})")
    value *= column.units[unit] if unit else 1.0
    if not abs(value) <= _LARGEST:
        raise ValueError("is too large. Correct it")
    return value
