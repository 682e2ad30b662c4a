"""Measurements against time: settlement, movement and pore pressure at named monitors."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import compress, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geoasia_py.errors import InputError
from geoasia_py.tables.columns import Column, incidental
from geoasia_py.tables.no_data import is_code, lone_jumps, no_data_codes
from geoasia_py.tables.reader import Row, Table, read_table, without_formula_guard
from geoasia_py.tables.row_numbers import once_each, rows_named
from geoasia_py.tables.units import LENGTH, STRESS, TIME

_TIME = Column(
    "time",
    ("elapsed time", "elapsed", "経過時間", "経過", "時間", "t"),
    units=TIME,
    needs_unit=True,
    required=False,
)
# These headers are their own unit.
_DAYS = Column("days", ("day", "経過日数", "日数"), units={"day": 1.0, "日": 1.0}, required=False)
_YEARS = Column("years", ("経過年数", "年数"), units={"year": 1.0, "年": 1.0}, required=False)
_DATE = Column(
    "date",
    ("datetime", "timestamp", "日付", "年月日", "測定日", "観測日", "計測日", "日時", "測定日時"),
    kind="date",
    required=False,
)
TIME_COLUMNS = (_TIME, _DAYS, _YEARS, _DATE)
_MONITOR = Column(
    "monitor",
    ("point", "station", "gauge", "plate", "name", "測点", "測点名", "観測点", "計器", "沈下板"),
    kind="text",
    required=False,
    fill_down=True,
)
_FILL = incidental(
    "fill",
    (
        *("fill height", "fill thickness", "height of fill", "embankment height", "fill level", "embankment"),
        *("盛土高", "盛土高さ", "盛土厚", "盛土厚さ", "盛土", "height", "H"),
    ),
    LENGTH,
)
# Two readings at one time are one gauge's if they are this close, as a share of its range, or this rare.
_CLOSE, _RARE = 0.05, 1 / 3
_QUANTITIES = {
    key: Column(name, aliases, units=units, needs_unit=True, required=False)
    for key, name, aliases, units in (
        ("settlement_m", "settlement", ("total settlement", "沈下量", "累計沈下量", "沈下", "s"), LENGTH),
        ("ux_m", "ux", ("horizontal displacement", "lateral displacement", "水平変位", "水平変位量"), LENGTH),
        (
            "excess_kPa",
            "excess",
            ("excess pore pressure", "excess pore water pressure", "excess pressure", "過剰間隙水圧", "Δu"),
            STRESS,
        ),
        ("pore_kPa", "pore pressure", ("pore water pressure", "間隙水圧", "u"), STRESS),
    )
}


@dataclass(frozen=True)
class Record:
    """One quantity at one monitor, in order of time.

    monitor: None if the table names none.
    quantity: "settlement_m" (downward), "ux_m", "excess_kPa", or "pore_kPa" for total pore pressure.
    start: the date of day 0, if the table gave dates.
    fill: the days and the heights in m of the fill at this monitor, as two rows, if the table gave them.
    notes: what was made of the table that its user might not expect.
    rows: the number of each reading's row.
    """

    monitor: str | None
    quantity: str
    time_day: np.ndarray
    values: np.ndarray
    start: datetime | None = None
    fill: np.ndarray | None = None
    notes: tuple[str, ...] = ()
    rows: tuple[int, ...] = ()


class _Reading(NamedTuple):
    day: float
    value: float
    row: Row
    written: float  # in the unit of its column


def read_records(
    path: Path | str, *, start: datetime | None = None, encoding: str | None = None, sheet: str | None = None
) -> list[Record]:
    """Read a table with a time or a date, and one or more measured quantities with their units.

    Monitors are named in a column `monitor`, or in the headers as in history.csv (`centre.settlement_m`).
    Dates count from `start`, by default the earliest; a column of elapsed time is preferred unless `start`
    is given. An empty cell is a reading that was not taken.
    """
    fixed = [*TIME_COLUMNS, _MONITOR, _FILL, *_QUANTITIES.values()]
    table = read_table(path, fixed, others=True, encoding=encoding, sheet=sheet)
    series: dict[str, tuple[str | None, str]] = {
        column.name: (None, key) for key, column in _QUANTITIES.items()
    }
    named = []
    for header in table.headers:
        monitor, _, rest = header.rpartition(".")
        for key, column in _QUANTITIES.items():
            if monitor and (match := column.match(rest)) and len(rest) > 2:
                if not match.understood or match.unit is None:
                    raise InputError(
                        f"{table.place}: '{header}' needs a unit from {', '.join(column.units)}."
                    )
                named.append(replace(column, name=header, aliases=(), units={}, needs_unit=False))
                series[header] = (without_formula_guard(monitor), key)
    unread = [header for header in table.resembling(list(_QUANTITIES.values())) if header not in series]
    if named:
        table = read_table(path, [*fixed, *named], encoding=encoding, sheet=sheet)

    days, start = elapsed_days(table, start)
    readings: dict[tuple[str | None, str], list[_Reading]] = defaultdict(list)
    for name, (owner, key) in series.items():
        factor = _header_factor(name, key) if owner else 1.0
        unit = 1.0 if owner else _QUANTITIES[key].units.get(table.units.get(name, ""), 1.0)
        for day, row in zip(days, table.rows, strict=True):
            if row[name] is not None:
                if day is None:
                    raise row.error("this reading has no time. Fill it in, or remove the row.")
                readings[owner or row["monitor"], key].append(
                    _Reading(day, factor * row[name], row, row[name] / unit)
                )
    if not readings:
        raise InputError(
            f"{table.place}: there are no readings. Name a column 'settlement (mm)', 'excess (kPa)' or "
            "'NAME.settlement_m', in any unit."
        )
    fills, notes = _fills(table, days)
    notes += [
        f"The column '{header}' is not read. For several monitors, head each like 'NAME.settlement_mm'."
        for header in unread
    ]
    taken = {reading.row.number for found in readings.values() for reading in found}
    taken |= {row.number for day, row in zip(days, table.rows, strict=True) if None not in (day, row["fill"])}
    if empty := {row.number for row in table.rows} - taken:
        notes.append(f"There is no reading in {rows_named(empty)}.")
    records = []
    for (owner, key), found in readings.items():
        sound, remarks = _without_codes(_in_order_of_time(found), key)
        if sound:
            records.append(_record(owner, key, sound, start, remarks))
        else:
            notes += remarks
    if not records:
        raise InputError(
            f"{table.place}: every reading is a code for no data, such as -999. Give the readings."
        )
    return [
        replace(each, fill=fills.get(each.monitor, fills.get(None)), notes=(*each.notes, *notes))
        for each in records
    ]


def _without_codes(readings: list[_Reading], quantity: str) -> tuple[list[_Reading], list[str]]:
    """A settlement does not return to zero, so in one the logger's code may also be 0 or -1."""
    coded = no_data_codes(
        [each.written for each in readings], also=(0, -1) if quantity == "settlement_m" else ()
    )
    coded |= [each.day <= -999 and is_code(each.day) for each in readings]
    left_out = list(compress(readings, coded))
    notes = [
        f"The {first.day if first.day <= -999 else first.written:g} in {rows_named(each.row.number for each in left_out)} is taken as a code "
        "for no data, and is left out."
        for first in left_out[:1]
    ]
    return list(compress(readings, ~coded)), notes


def _fills(table: Table, days: list[float | None]) -> tuple[dict[str | None, np.ndarray], list[str]]:
    """The fill's height against time at each monitor, and notes on those that are not used."""
    found, unit = defaultdict(list), LENGTH.get(table.units.get("fill", ""), 1.0)
    for day, row in zip(days, table.rows, strict=True):
        if day is not None and row["fill"] is not None:
            found[row["monitor"]].append(_Reading(day, row["fill"], row, row["fill"] / unit))
    fills, doubts = {}, once_each(table.doubts_about("fill"))
    for monitor, heights in found.items():
        sound, remarks = _without_codes(_in_order_of_time(heights), "fill")
        doubts += remarks
        if sound:
            fills[monitor] = np.array([each[:2] for each in sound]).T
    return fills, [f"A fill height is not used: {doubt}" for doubt in doubts]


def _in_order_of_time(readings: list[_Reading]) -> list[_Reading]:
    """Readings at one time keep the order in which they were taken, even if the latest is listed first."""
    return sorted(readings[::-1] if readings[0][0] > readings[-1][0] else readings, key=lambda each: each[0])


def _header_factor(header: str, key: str) -> float:
    match = _QUANTITIES[key].match(header.rpartition(".")[2])
    return _QUANTITIES[key].units[match.unit] if match and match.unit else 1.0


def elapsed_days(table: Table, start: datetime | None) -> tuple[list[float | None], datetime | None]:
    """The time of each row, from a table with `TIME_COLUMNS`; and the date of day 0, if it gave dates."""
    if start is None or "date" not in table:
        for name, factor in (("time", 1.0), ("days", 1.0), ("years", TIME["year"])):
            if name in table:
                return [None if value is None else factor * value for value in table.column(name)], start
    dates = table.column("date")
    if not any(dates):
        raise InputError(
            f"{table.place}: there are no times. Name a column 'date' or 'time (day)', in any unit."
        )
    origin = start or min(filter(None, dates))
    return [None if date is None else (date - origin) / timedelta(days=1) for date in dates], origin


def _record(
    monitor: str | None, quantity: str, readings: list[_Reading], start: datetime | None, notes: list[str]
) -> Record:
    """Of two readings at one time, as before and after a lift, the later counts."""
    by_day = {each.day: each for each in readings}
    repeats = [(a, b) for a, b in pairwise(readings) if a.day == b.day and a.value != b.value]
    close = _CLOSE * np.ptp([each.value for each in readings])
    rare = len({earlier.day for earlier, _ in repeats}) <= _RARE * len(by_day)
    places = {number: place for place, number in enumerate(sorted(each.row.number for each in readings))}
    for (_, earlier, first, _), (_, value, row, _) in repeats:
        lifted = None not in (first["fill"], row["fill"]) and first["fill"] != row["fill"]
        adjacent = abs(places[first.number] - places[row.number]) == 1
        if abs(value - earlier) > close and not (
            adjacent and (rare or (lifted and len(repeats) < len(by_day)))
        ):
            raise row.error(
                f"row {first.number} has another reading at the same time. Remove one, or tell the monitors "
                "apart in a column 'monitor'."
            )
    if repeats:
        shared = rows_named(each.row.number for pair in repeats for each in pair)
        notes.append(f"Where readings share a time, as in {shared}, the last one taken is used.")
    values, rows = (
        np.array([each.value for each in by_day.values()]),
        [each.row.number for each in by_day.values()],
    )
    # A pore pressure does jump and fall back, with each lift.
    if quantity.endswith("_m") and (jumps := list(compress(rows, lone_jumps(values)))):
        notes.append(
            f"The reading in {rows_named(jumps)} lies far from those before and after it, but is used. "
            "If it is a slip, correct it or empty its cell."
        )
    return Record(monitor, quantity, np.array([*by_day]), values, start, notes=tuple(notes), rows=tuple(rows))
