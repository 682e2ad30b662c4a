"""Oedometer tests from a table, with a row a load step or a row a time reading."""

from dataclasses import replace
from itertools import compress
from pathlib import Path

import numpy as np

from geoasia_py.errors import InputError
from geoasia_py.lab.oedometer_tests import MAX_LOAD_STEPS, Increment, OedometerTest
from geoasia_py.lab.readers.heights import MEASURES, Heights, heights_of
from geoasia_py.lab.readers.properties import PROPERTIES, Listed, specimen_of
from geoasia_py.lab.readers.rows import IDENTITY, STEP, by_specimen, in_order_of_steps
from geoasia_py.lab.specimens import Specimen
from geoasia_py.tables.columns import Column, incidental
from geoasia_py.tables.layout import MissingColumnError
from geoasia_py.tables.reader import Row, Table, read_table
from geoasia_py.tables.row_numbers import once_each, rows_named
from geoasia_py.tables.units import STRESS, TIME

_STRESS_NAMES = (
    "vertical effective stress", "effective vertical stress", "effective stress", "vertical stress",
    "consolidation pressure", "consolidation stress", "applied stress", "applied pressure", "pressure",
    "圧密圧力", "圧密応力", "鉛直有効応力", "有効応力", "圧力", "応力", "cons_incf",
    "sigma_v", "sigma", "σv", "σ", "p", "load", "荷重",
)  # fmt: skip
_UNLOADED = dict.fromkeys(
    ("initial", "initialstate", "start", "e0", "初期", "初期値", "初期状態", "載荷前"), 0.0
)
_STRESS = Column("stress", _STRESS_NAMES, units=STRESS, blanks=True, words=_UNLOADED)
_VOID_RATIO = Column(
    "void_ratio", ("voids ratio", "間隙比", "間げき比", "e", "final void ratio", "cons_ince"), blanks=True
)
_TIME = incidental("time", ("elapsed time", "elapsed", "経過時間", "時間", "t"), TIME, needs_unit=True)
_COLUMNS = (*IDENTITY, *PROPERTIES, STEP, _STRESS, _TIME, *MEASURES)
_READINGS_OF_A_TIMED_STEP = 4


def tests_in_table(
    path: Path, listed: Listed, encoding: str | None, sheet: str | None
) -> list[OedometerTest]:
    """Every test. One with an unreadable cell comes with its `problem`, so that it does not stop the rest."""
    table, tests = _read(path, encoding, sheet), []
    for name, group in by_specimen(table.rows, path.stem):
        for rows in in_order_of_steps(group):
            specimen = specimen_of(name, rows, table, listed)
            try:
                tests.append(_test(name, rows, table, specimen))
            except InputError as error:
                stress, void_ratio = (_values(rows, each) for each in ("stress", "void_ratio"))
                tests.append(OedometerTest(name, stress, void_ratio, specimen=specimen, problem=str(error)))
    return tests


def _read(path: Path, encoding: str | None, sheet: str | None) -> Table:
    try:
        return read_table(path, [*_COLUMNS, _VOID_RATIO], keep_bad_rows=True, encoding=encoding, sheet=sheet)
    except MissingColumnError as missing:
        if missing.name != "void_ratio":
            raise
        columns = [*_COLUMNS, replace(_VOID_RATIO, required=False)]
        table = read_table(path, columns, keep_bad_rows=True, encoding=encoding, sheet=sheet)
        if any(measure.name in table for measure in MEASURES):
            return table
        doubts = [doubt for measure in MEASURES for doubt in table.doubts_about(measure.name)]
        if doubts:
            raise InputError(doubts[0]) from None
        raise MissingColumnError(f"{missing} Or give height, settlement or strain.") from None


def _values(rows: list[Row], name: str) -> np.ndarray:
    return np.array([row[name] for row in rows], dtype=float)


def _test(name: str, rows: list[Row], table: Table, specimen: Specimen) -> OedometerTest:
    for row in rows:
        if row.problem:
            raise InputError(row.problem)
    stress, void_ratio, time = (
        _stresses(rows, table),
        _values(rows, "void_ratio"),
        1440 * _values(rows, "time"),
    )
    ends = np.flatnonzero(np.diff(stress, append=np.nan) != 0)
    held = np.diff(ends, prepend=-1).max() >= _READINGS_OF_A_TIMED_STEP
    timed = held and np.isfinite(time).any()
    warnings = once_each(table.doubts_about("time", rows)) if held else []
    if specimen.e0 is None and (
        stress[0] == 0 or (time[0] == 0 and timed and void_ratio[0] != void_ratio[ends[0]])
    ):
        specimen = replace(specimen, e0=float(void_ratio[0]) if 0 < void_ratio[0] <= 50 else None)
    kept = ends if timed else np.arange(len(rows))
    # One void ratio for a whole test is its e0.
    if len(set(void_ratio[np.isfinite(void_ratio)])) == 1 and any(each.name in table for each in MEASURES):
        specimen = replace(specimen, e0=specimen.e0 or float(np.nanmax(void_ratio)))
        void_ratio[:] = np.nan
    complete = bool(np.isfinite(void_ratio[kept]).all())
    if complete and not timed:
        return OedometerTest(name, stress, void_ratio, specimen=specimen.warned(warnings))
    heights = heights_of(rows, table, specimen, stress, time if timed else None, void_ratio)
    problem = None
    increments: tuple[Increment, ...] = ()
    if not complete:
        if heights.solids is None:
            problem = f"{table.place}: void ratios need e0 and the height before loading. Give what is missing in a column e0 or initial_height, or an initial row at zero stress."
        void_ratio = heights.values / (heights.solids or np.nan) - 1
        specimen = replace(specimen, e0=specimen.e0 or heights.e0)
    if timed:
        increments = _increments(rows, ends, time, heights)
        unread = (np.isnan(time) | np.isnan(heights.values)) & (stress != 0)
        unread[ends] = False  # a step's last row gives its void ratio
        if numbers := [row.number for row in compress(rows, unread) if "time" not in row.doubts]:
            warnings.append(
                f"There is no time or no reading in {rows_named(numbers)}, so the time curve leaves that out."
            )
        if heights.millimetres is None:
            warnings.append(
                "cv and k need the specimen's height and e0. Add the columns initial_height and e0."
            )
    specimen = specimen.warned([*warnings, *heights.warnings])
    return OedometerTest(
        name, stress[kept], void_ratio[kept], specimen=specimen, problem=problem, increments=increments
    )


def _stresses(rows: list[Row], table: Table) -> np.ndarray:
    """A first row without a stress is the state before loading. Later time readings share their step's."""
    stress = _values(rows, "stress")
    for index in np.flatnonzero(np.isnan(stress)).tolist():
        now, before = rows[index]["time"], rows[index - 1]["time"]
        if index and (now is None or before is None or now <= before):
            raise rows[index].error(
                f"the cell in column '{table.headers['stress']}' has no value. Fill it in, or remove the row."
            )
        stress[index] = stress[index - 1] if index else 0.0
    return stress


def _increments(
    rows: list[Row], ends: np.ndarray, time: np.ndarray, heights: Heights
) -> tuple[Increment, ...]:
    """Times may count from each loading, or run on through the test."""
    if len(ends) > MAX_LOAD_STEPS:
        raise rows[0].error(f"this test has over {MAX_LOAD_STEPS:,} loads with time readings. Split it.")
    steps = np.split(np.arange(len(rows)), ends[:-1] + 1)
    running = bool(np.all(np.diff(time[np.isfinite(time)]) >= 0))
    increments, loaded, before = [], 0.0, heights.initial
    for step in steps:
        read = step[np.isfinite(time[step]) & np.isfinite(heights.values[step])]
        for index in read[1:][np.diff(time[read]) < 0][:1]:
            raise rows[index].error(
                "the time falls under one load. List the readings in order, and name each test in a column 'sample'."
            )
        if not len(read):
            increments.append(Increment())
        else:
            first = heights.values[read[0]]
            # A step that opens with the last reading of the one before starts at that time.
            if running and increments and first == before:
                loaded = time[read[0]]
            before = first if time[read[0]] == loaded or before is None else before
            increments.append(
                Increment(
                    time_min=time[read] - loaded,
                    strain=1 - heights.values[read] / before,
                    height_mm=float(before * heights.millimetres) if heights.millimetres else None,
                )
            )
            loaded = time[read[-1]] if running else 0.0
        before = float(heights.values[step[-1]])
    return tuple(increments)
