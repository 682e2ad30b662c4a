"""Measured or digitised curves, matched to a case's monitors."""

import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, time
from itertools import compress
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.case.model import Case
from geoasia_py.errors import suggest
from geoasia_py.report.run.parts import LABELS, Listing
from geoasia_py.report.run.tracks import Track
from geoasia_py.tables.records import Record, read_records
from geoasia_py.tables.row_numbers import rows_named
from geoasia_py.units import describe_time

_MARKERS = "os^Dv<>p"
_MOST_VECTOR_MARKERS = 500


@dataclass(frozen=True, eq=False)
class Measured:
    """A record, and the monitor that it is compared with, if any."""

    source: str
    record: Record
    monitor: str | None

    @property
    def label(self) -> str:
        """Its name in legends and tables."""
        return f"{self.record.monitor} ({self.source})" if self.record.monitor else self.source


def _plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().strip()


def read_measured(
    tables: str | PathLike[str] | Iterable[str | PathLike[str]],
    case: Case,
    encoding: str | None = None,
    sheet: str | None = None,
) -> list[Measured]:
    """Read one table or several. Names in one table that differ only in case or width are one record."""
    paths = [tables] if isinstance(tables, str | PathLike) else tables
    start = datetime.combine(case.start_date, time()) if case.start_date else None
    found: dict[tuple[Path, str, str | None, str], Measured] = {}
    for index, path in enumerate(dict.fromkeys(map(Path, paths))):
        for record in read_records(path, start=start, encoding=encoding, sheet=None if index else sheet):
            monitor = _monitor_of(record, case)
            key = path, _plain(record.monitor or ""), monitor, record.quantity
            joined = _joined(found[key].record, record) if key in found else record
            found[key] = Measured(path.name, joined, monitor)
    return list(found.values())


def _monitor_of(record: Record, case: Case) -> str | None:
    """A record without a name belongs to the first monitor; a pressure, to the first one in the ground."""
    names = [monitor.name for monitor in case.monitors]
    if record.monitor is None:
        buried = [monitor.name for monitor in case.monitors if monitor.depth > 0]
        matches = buried + names if record.quantity.endswith("kPa") else names
    else:
        matches = [name for name in names if name == record.monitor]
        matches += [name for name in names if _plain(name) == _plain(record.monitor)]
    return next(iter(matches), None)


def _joined(first: Record, second: Record) -> Record:
    times = np.append(first.time_day, second.time_day)
    order = np.argsort(times)
    return replace(
        first,
        time_day=times[order],
        values=np.append(first.values, second.values)[order],
        notes=tuple(dict.fromkeys(first.notes + second.notes)),
        rows=tuple(np.array(first.rows + second.rows)[order].tolist()),
    )


def plot_readings(axes: Any, time: Floats, values: Floats, colour: str, index: int) -> Any:
    """Open markers, of another shape for each `index`."""
    many = len(time) > _MOST_VECTOR_MARKERS
    look = {"markersize": 2 if many else 4.5, "markerfacecolor": "none", "markeredgewidth": 0.9}
    return axes.plot(time, values, _MARKERS[index % len(_MARKERS)], color=colour, rasterized=many, **look)[0]


def _beside(item: Measured, tracks: list[Track]) -> tuple[Floats, Floats]:
    """The readings within the run, and the values computed at their times."""
    for track in tracks:
        if track.name == item.monitor and track.time_day.size:
            record = item.record
            computed = np.interp(
                record.time_day, track.time_day, track.values[record.quantity], np.nan, np.nan
            )
            return record.values[np.isfinite(computed)], computed[np.isfinite(computed)]
    return np.empty(0), np.empty(0)


def comparison(measured: list[Measured], tracks: list[Track]) -> Listing:
    """How far each record lies from its monitor."""
    rows = []
    for item in measured:
        readings, computed = _beside(item, tracks)
        gap = computed - readings
        errors = [float(gap.mean()), float(np.sqrt(np.mean(gap**2)))] if gap.size else [None, None]
        count = f"{gap.size:,} of {item.record.values.size:,}"
        rows.append([item.label, LABELS[item.record.quantity], item.monitor or "none", count, *errors])
    header = ["Record", "Quantity", "Monitor", "Readings compared", "Computed less measured, mean", "RMS"]
    return Listing("Against the measurements", header, rows)


def _outside_the_run(item: Measured, tracks: list[Track]) -> Iterator[str]:
    for track in (track for track in tracks if track.name == item.monitor and track.time_day.size):
        (first, last), days = track.time_day[[0, -1]], item.record.time_day
        if rows := list(compress(item.record.rows, (days < first) | (days > last))):
            yield (
                f"{item.label}: the run covers {describe_time(first)} to {describe_time(last)}, so nothing is compared "
                f"with {rows_named(rows)}. Check the times, or lengthen the last stage."
            )


def doubts(measured: list[Measured], tracks: list[Track], case: Case) -> list[str]:
    """What could make an overlay mislead."""
    found = []
    for item in measured:
        readings, computed = _beside(item, tracks)
        found += [f"{item.source}: {each}" for each in item.record.notes]
        found += _outside_the_run(item, tracks)
        if item.record.start and not case.start_date:
            found.append(
                f"{item.source} gives dates, but the case has no start_date: its earliest date, "
                f"{item.record.start.date()}, is drawn at time zero."
            )
        if item.record.quantity == "settlement_m" and readings @ computed < 0:
            found.append(
                f"{item.label} has the opposite sign to the analysis. Settlement is positive downward."
            )
        if item.monitor is None:
            hint = suggest(item.record.monitor or "", [monitor.name for monitor in case.monitors])
            found.append(f"{item.label} matches no monitor: it is drawn, but compared with nothing. {hint}")
    return list(dict.fromkeys(found))
