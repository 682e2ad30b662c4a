"""A load or a fill against time, as a site's diary gives it."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geoasia_py.arrays import Flags, Floats
from geoasia_py.errors import InputError
from geoasia_py.tables.columns import Column, Match
from geoasia_py.tables.no_data import no_data_codes
from geoasia_py.tables.reader import Table, read_table
from geoasia_py.tables.records import TIME_COLUMNS, elapsed_days
from geoasia_py.tables.row_numbers import rows_named
from geoasia_py.tables.units import LENGTH, STRESS

MOST_ROWS = 20_000
_COMPLETE = "Give the value, or remove the row."
_QUANTITIES = [
    Column(name, aliases, units=units, needs_unit=bool(units), required=False)
    for name, aliases, units in (
        ("pressure", ("load", "荷重", "載荷重"), STRESS),
        ("thickness", ("fill thickness", "盛土厚", "盛土厚さ"), LENGTH),
        ("height", ("fill height", "level", "fill level", "crest level", "盛土高", "盛土高さ"), LENGTH),
        ("scale", ("factor",), {}),
    )
]
_AT_X = re.compile(r"(.*?)[\s_]*at[\s_]*x[\s_=]*(-?\d+(?:[.,]\d+)?)(?: ?m\b)?\s*(.*)", re.IGNORECASE)


class Schedule(NamedTuple):
    """Values that change linearly between increasing times, and stay as they are before and after."""

    quantity: str  # pressure in kPa, thickness or height in m, or scale
    days: Floats
    values: Floats  # (times, columns)
    x: list[float]  # of each column, if they name one
    due: tuple[tuple[int, float], ...] = ()  # each row's number, and the day by which its value is in place
    remarks: tuple[str, ...] = ()  # on what the file has and the schedule leaves out

    def at(self, day: float) -> Floats:
        """Each column's value."""
        return np.array([np.interp(day, self.days, column) for column in self.values.T])


def read_schedule(path: str, start: date | None, lift_days: float | None) -> Schedule:
    """Times count from the start of the analysis. The value before the first row is 0.

    With `lift_days`, a row is a step that begins at its time and takes that long. Otherwise values change linearly
    between rows, and only the first row, or a second one at the same time, is a step, of up to a day.
    """
    table, names, x, remarks = _with_columns(Path(path))
    if (
        start is None
        and not any(column.name in table for column in TIME_COLUMNS if column.kind != "date")
        and "date" in table
    ):
        raise InputError(f"{table.place}: it gives dates, but the case has no start_date. Add one.")
    days, _ = elapsed_days(table, datetime.combine(start, time()) if start else None)
    rows = [
        (day, row)
        for day, row in zip(days, table.rows, strict=True)
        if any(row[name] is not None for name in names)
    ]
    if empty := {row.number for row in table.rows} - {row.number for _, row in rows}:
        remarks.append(
            f"there is no value in {rows_named(empty)}, so the history passes over that time. {_COMPLETE}"
        )
    if not 1 <= len(rows) <= MOST_ROWS:
        raise InputError(
            f"{table.place}: it has {len(rows):,} rows with a value. Give from 1 to {MOST_ROWS:,}."
        )
    for day, row in rows:
        if day is None or None in [row[name] for name in names]:
            raise row.error("a time or a value is missing. Fill it in, or remove the row.")
        if day < 0:
            raise row.error(
                f"it is {-day:g} days before the analysis starts. Start earlier, or remove the row."
            )
    listed = np.array([[day, *(row[name] for name in names)] for day, row in rows], dtype=float)
    if listed[0, 0] > listed[-1, 0]:
        rows, listed = rows[::-1], listed[::-1]
    if (back := np.flatnonzero(np.diff(listed[:, 0]) < 0)).size:
        raise rows[back[0] + 1][1].error("its time is out of order. Correct it, or sort the rows.")
    numbers, factors = np.array([row.number for _, row in rows]), _factors(table, names)
    coded = np.any([no_data_codes(column) for column in (listed[:, 1:] / factors).T], axis=0)
    if coded.all():
        raise rows[0][1].error("every row has a code for a missing value, such as -999. Give the values.")
    if coded.any():
        remarks.append(
            f"a value such as -999 in {rows_named(numbers[coded])} is taken as a code for no data, and is left out. {_COMPLETE}"
        )
    numbers, times, values = numbers[~coded], listed[~coded, 0], listed[~coded, 1:]
    if (hidden := _overruled(times, values, lift_days)).any():
        remarks.append(
            f"the value in {rows_named(numbers[hidden])} is not used, as a later row has the same time. Correct the time, or remove the row."
        )
    knot_days, knot_values, due = _knots(times, values, lift_days)
    due_days = tuple(zip(numbers.tolist(), due.tolist(), strict=True))
    return Schedule(names[0].partition(" ")[0], knot_days, knot_values, x, due_days, tuple(remarks))


def _factors(table: Table, names: list[str]) -> Floats:
    """What each column was multiplied by as it was read."""
    return np.array([{**STRESS, **LENGTH}.get(table.units.get(name, ""), 1.0) for name in names])


def _overruled(days: Floats, values: Floats, lift_days: float | None) -> Flags:
    """Of rows at one time the last counts, and the first too if values change linearly up to it."""
    first, last = days.searchsorted(days), days.searchsorted(days, side="right") - 1
    differs = (values != values[last]).any(axis=1)
    if lift_days:  # a row that repeats the level before the step loses nothing
        return differs & (values != np.vstack([0 * values[:1], values])[first]).any(axis=1)
    return differs & (values != values[first] * (first > 0)[:, None]).any(axis=1)


def _with_columns(path: Path) -> tuple[Table, list[str], list[float], list[str]]:
    """The table, the names of its columns of values, the x that their headers give, and remarks on the others."""
    table = read_table(path, [*TIME_COLUMNS, *_QUANTITIES], others=True)
    across = sorted(_across(table), key=lambda each: each[3])
    given = {column.name for column in _QUANTITIES if column.name in table} or {
        column.name for _, column, *_ in across
    }
    if len(given) != 1:
        raise InputError(
            f"{table.place}: it needs just one of the columns 'pressure (kPa)', 'thickness (m)', 'height (m)' and 'scale'; "
            "or one for each x, such as 'thickness (m) at x 35'."
        )
    read = [] if (name := given.pop()) in table else [header for header, *_ in across]
    remarks = [
        f"the column '{header}' is not read. Give one column '{name}', or one for each x, as in '{name} at x 35', with units."
        for header in table.resembling(_QUANTITIES)
        if header not in read
    ]
    if name in table:
        return table, [name], [], remarks
    columns = [
        Column(f"{name} {index}", (header,), required=False) for index, (header, *_) in enumerate(across)
    ]
    table = read_table(path, [*TIME_COLUMNS, *columns])
    factors = {
        new.name: column.units[match.unit or ""]
        for new, (_, column, match, _) in zip(columns, across, strict=True)
    }
    rows = [
        replace(
            row,
            values={
                key: value and value * factors[key] if key in factors else value
                for key, value in row.values.items()
            },
        )
        for row in table.rows
    ]
    units = {new.name: match.unit or "" for new, (_, _, match, _) in zip(columns, across, strict=True)}
    return replace(table, rows=rows, units=units), list(factors), [x for *_, x in across], remarks


def _across(table: Table) -> Iterator[tuple[str, Column, Match, float]]:
    """Each header that names a quantity at some x, with that x."""
    seen: dict[tuple[str, float], str] = {}
    for header in table.headers:
        if not (parts := _AT_X.fullmatch(unicodedata.normalize("NFKC", header).replace("−", "-"))):
            continue
        x = float(parts[2].replace(",", "."))
        for column in _QUANTITIES[:3]:
            if not (match := column.match(f"{parts[1]} {parts[3]}".strip())):
                continue
            if not (match.understood and match.unit):
                raise InputError(f"{table.place}: '{header}' needs a unit from {', '.join(column.units)}.")
            if (first := seen.setdefault((column.name, x), header)) != header:
                raise InputError(f"{table.place}: '{first}' and '{header}' are at the same x. Remove one.")
            yield header, column, match, x


def _knots(days: Floats, values: Floats, lift_days: float | None) -> tuple[Floats, Floats, Floats]:
    """The corners of the history, as days and values; and the day by which each row's value is in place."""
    times, first = np.unique(days, return_index=True)
    last, gaps = np.append(first[1:], len(days)) - 1, np.append(np.diff(times), np.inf)
    before = np.vstack([0 * values[:1], values[last[:-1]] if lift_days else values[first[1:]]])
    knots, found, due = [], [], days.copy()
    for day, gap, old, new, row in zip(times, gaps, before, values[last], last, strict=True):
        knots.append(day)
        found.append(old)
        if (new != old).any():
            due[row] = day + (min(lift_days, gap) if lift_days else min(1.0, gap / 2))
            knots.append(due[row])
            found.append(new)
    kept = np.append(np.diff(knots) > 1e-9, True)
    return np.array(knots)[kept], np.array(found)[kept], due
