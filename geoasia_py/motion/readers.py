"""Records as they are published or saved. The content decides the format, and no unit is guessed."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.errors import InputError
from geoasia_py.motion.accelerogram import Accelerogram
from geoasia_py.tables.columns import Column, spelling
from geoasia_py.tables.encoding import decode, read_bytes
from geoasia_py.tables.layout import MissingColumnError
from geoasia_py.tables.no_data import no_data_codes, require_measured
from geoasia_py.tables.reader import read_table
from geoasia_py.units import ACCELERATIONS

MOST_SAMPLES = 500_000
SHORTEST_INTERVAL, LONGEST_RECORD = 1e-5, 1e9  # s
_ROUNDED_TIMES = 0.1  # of an interval: times this near to even ones are those, printed with few digits
_SECONDS = {"s": 1.0, "sec": 1.0, "secs": 1.0, "second": 1.0, "seconds": 1.0, "秒": 1.0, "ms": 1e-3}
_TIME = Column("time", ("t", "elapsed time", "時間", "時刻", "経過時間"), units=_SECONDS)
_NAMES = ("acceleration", "accel", "acc", "a", "加速度")
_HORIZONTAL, _VERTICAL = ("ax", "horizontal"), ("ay", "az", "vertical", "UD")
_NUMBER = r"(\d{1,12}(?:\.\d{0,20})?(?:E[-+]?\d{1,2})?|\.\d{1,20}(?:E[-+]?\d{1,2})?)"
_FORMATS = (
    "The formats that are read: PEER AT2; K-NET and KiK-net ASCII; JMA CSV; and a table with the columns 'time (s)' and "
    "'acceleration (g)', in any unit"
)
_HEADER = 4000  # characters in which a format shows itself


class Reading(NamedTuple):
    """What a case says about its record. Messages refer to these as its keys."""

    path: Path
    unit: str | None = None  # a key of `ACCELERATIONS`
    component: str | None = None
    interval: float | None = None
    vertical: bool = False

    def error(self, problem: str, line: int | None = None) -> InputError:
        return InputError(f"{self.path}{f', line {line}' if line else ''}: {problem}.")

    def factor(self, stated: str | None) -> float:
        """To m/s², from the unit that the file states, or else the case."""
        known = {spelling(name): factor for name, factor in ACCELERATIONS.items()}
        if stated and spelling(stated) not in known:
            raise self.error(f"'{stated}' is not a known unit of acceleration. Convert it to g, gal or m/s2")
        factors = {known[spelling(unit)] for unit in (stated, self.unit) if unit}
        if not factors:
            raise self.error('the file gives no unit. Add unit = "g", "gal" or "m/s2" beside record')
        if len(factors) > 1:
            raise self.error(f'the file is in {stated}, but the case says unit = "{self.unit}". Remove that')
        return factors.pop()


def read_record(reading: Reading) -> Accelerogram:
    """A table, or a PEER AT2, K-NET, KiK-net or JMA file."""
    data = read_bytes(reading.path)
    try:
        text, encoding = decode(data, reading.path), None
    except InputError:  # a workbook, or a station's name in an encoding that does not matter here
        text, encoding = data.decode("latin-1").replace("\r\n", "\n").replace("\r", "\n"), "latin-1"
    text = text.replace("\xa0", " ")
    start = "" if data.startswith(b"PK\x03\x04") else text[:_HEADER].upper()
    if "SAMPLING RATE" in start and re.search(r"\bNS\W+EW\b", start):
        record = _jma(reading, start, encoding)
    elif "SCALE FACTOR" in start and "SAMPLING FREQ" in start:
        record = _single(reading, _knet(reading, text.upper().split("\n")))
    elif re.search(r"NPTS.*\bDT\b", start) and not _has_columns(start):
        record = _single(reading, _peer(reading, text.upper().split("\n")))
    elif re.fullmatch(r"[-+.,;\dE\s]*\d[-+.,;\dE\s]*", start[:200]):
        record = _single(reading, _bare(reading, text.upper().split("\n")))
    else:
        try:
            record = _table(reading)
        except InputError as error:
            if isinstance(error, MissingColumnError) and _names_a_column(reading, text):
                raise InputError(f"{error} {_FORMATS}.") from None
            if not text.strip() or b"xl/workbook" in data or _names_a_column(reading, text):
                raise
            raise reading.error(f"its format is not recognised. Convert it. {_FORMATS}") from None
    if reading.interval and abs(reading.interval / record.interval - 1) > 1e-3:
        raise reading.error(f"its own samples are {record.interval:g} s apart. Remove interval from the case")
    return record


def _has_columns(start: str) -> bool:
    """A table may keep the header of the file that it was made from as its title."""
    return any(_TIME.match(re.split("[,;\t]", line)[0][:40]) for line in start.split("\n"))


def _names_a_column(reading: Reading, text: str) -> bool:
    """Whether a short line that names the time or the acceleration stands right above numbers, as a table's header."""
    names = (reading.component or "acceleration", *_NAMES, *_HORIZONTAL, *_VERTICAL)
    columns = _TIME, Column(names[0], names[1:], units=ACCELERATIONS)
    lines = [line.lstrip("# ") for line in text[: 5 * _HEADER].split("\n") if line.strip(" ,;\t")]
    for index, line in enumerate(lines[:100]):
        cells = re.split(r"[,;\t|]", line)
        cells = cells if len(cells) > 1 or len(line.split()) > 6 or ":" in line else [line, *line.split()]
        above_numbers = any(re.match(r'[\s",;|]*[-+.]*\d', below) for below in lines[index + 1 : index + 3])
        if (
            (above_numbers or index == 0)
            and not line[:1].isdigit()
            and any(column.match(cell[:80]) for cell in cells for column in columns)
        ):
            return True
    return False


def _single(reading: Reading, record: Accelerogram) -> Accelerogram:
    if reading.component:
        raise reading.error("the file holds one component only. Remove component from the case")
    return record


def _numbers(reading: Reading, lines: list[str], first: int) -> list[list[float]]:
    """Each line's numbers, from the line of index `first` on. In fixed widths, a minus may touch the one before."""
    rows, count = [], 0
    for number, line in enumerate(lines[first:], start=first + 1):
        words = re.sub(r"(?<=[\d.])-", " -", line).replace(",", " ").replace(";", " ").split()
        if (count := count + len(words)) > 2 * MOST_SAMPLES:
            raise reading.error(f"it has over {MOST_SAMPLES:,} samples. Keep the part that matters")
        try:
            rows.append([float(word.replace("D", "E").replace("_", "?")) for word in words])
        except ValueError:
            raise reading.error(
                f"'{line.strip()[:60]}' is not a row of numbers. Correct it", number
            ) from None
        if not all(abs(value) < 1e30 for value in rows[-1]):
            raise reading.error("a value is not finite. Correct it", number)
    return rows


def _series(reading: Reading, lines: list[str], first: int) -> Floats:
    return np.array([value for row in _numbers(reading, lines, first) for value in row])


def _checked(reading: Reading, times: Floats, values: Floats, origin: str) -> Accelerogram:
    if not 2 <= values.size <= MOST_SAMPLES:
        raise reading.error(f"it has {values.size:,} samples. Give from 2 to {MOST_SAMPLES:,}")
    if not (np.abs(times).max() <= 10 * LONGEST_RECORD and np.abs(values).max() < 1e30):
        raise reading.error("a time or an acceleration is absurdly large. Correct it")
    gaps = np.diff(times)
    if gaps.min() < SHORTEST_INTERVAL * (1 - 1e-6):
        before, after = times[gaps.argmin() :][:2]
        problem = f"the time goes from {before:g} to {after:g} s"
        raise reading.error(f"{problem}. Each must be at least {SHORTEST_INTERVAL:g} s after the one before")
    if abs(times[0] / gaps[0] - 1) < _ROUNDED_TIMES:  # the sample at rest was left out
        times, values = np.append(0.0, times), np.append(0.0, values)
    times = times - times[0]
    even = np.linspace(0, times[-1], times.size)
    return Accelerogram(
        even if np.abs(times - even).max() < _ROUNDED_TIMES * even[1] else times, values, origin
    )


def _evenly(reading: Reading, interval: float, values: Floats, origin: str) -> Accelerogram:
    return _checked(reading, np.arange(values.size, dtype=np.float64) * interval, values, origin)


def _stated(reading: Reading, header: str, pattern: str, example: str) -> list[float]:
    """The numbers of a header's line, which must be above zero."""
    found = re.search(pattern.replace("#", _NUMBER), header)
    if not found or not all(numbers := [float(group) for group in found.groups()]):
        raise reading.error(f"the header needs a line like '{example}'. Restore it")
    return numbers


def _peer(reading: Reading, lines: list[str]) -> Accelerogram:
    at = next(i for i, line in enumerate(lines) if "NPTS" in line)
    kind = next((line[:200] for line in reversed(lines[:at]) if line.strip()), "")
    if other := re.search("VELOCITY|DISPLACEMENT", kind):
        raise reading.error(f"it holds {other[0].lower()}, not acceleration. Give the record's .AT2 file")
    pattern = r"NPTS\s*=\s*#[,\s]*DT\s*=\s*#" if "=" in lines[at] else r"^\s*#[,\s]+#[,\s]*NPTS"
    count, interval = _stated(reading, lines[at][:200], pattern, "NPTS= 4096, DT= .0100 SEC")
    values, unit = _series(reading, lines, at + 1), re.search(r"UNITS OF\s+([\w/^*²]+)", kind)
    if values.size < count or values[int(count) :].any():  # zeros may fill the last line
        raise reading.error(f"NPTS is {count:g}, but there are {values.size} values. Fetch the file again")
    return _evenly(reading, interval, values[: int(count)] * reading.factor(unit and unit[1]), "PEER AT2")


def _knet(reading: Reading, lines: list[str]) -> Accelerogram:
    memo = next((i for i, line in enumerate(lines[:60]) if line.lstrip().startswith("MEMO")), None)
    if memo is None:
        raise reading.error("the 17 lines of its header must end with 'Memo.'. Fetch the file again")
    header = "\n".join(line[:200].strip() for line in lines[:memo])
    (rate,) = _stated(reading, header, r"SAMPLING FREQ\(HZ\)\s*#\s*(?:HZ|\n)", "Sampling Freq(Hz) 100Hz")
    gal, counts = _stated(
        reading, header, r"SCALE FACTOR\s*#\s*\(GAL\)\s*/\s*#(?!\S)", "Scale Factor 3920(gal)/6182761"
    )
    found = re.search(r"DIR\.\s*(\S+)", header)
    direction = found[1] if found else ""  # KiK-net numbers its channels: NS, EW, UD below ground, then above
    if direction in (("N-S", "E-W", "1", "2", "4", "5") if reading.vertical else ("U-D", "3", "6")):
        wanted = "UD" if reading.vertical else "NS or EW"
        raise reading.error(f"its direction is {direction}. Give the station's {wanted} file here")
    values = _series(reading, lines, memo + 1) * (gal / counts * reading.factor("gal"))
    origin = (
        "K-NET" if not direction.isdigit() else "KiK-net " + ("borehole" if direction < "4" else "surface")
    )
    record, remarks = _evenly(reading, 1 / rate, values, origin), []
    if (stated := re.search(rf"DURATION TIME\(S\)\s*{_NUMBER}", header)) and record.length < float(
        stated[1]
    ) - 1:
        remarks.append(f"its header says {stated[1]} s, but it ends after {record.length:g} s. Was it cut?")
    return replace(record, has_offset=True, remarks=tuple(remarks))


def _jma(reading: Reading, header: str, encoding: str | None) -> Accelerogram:
    component = reading.component or ("UD" if reading.vertical else "")
    if spelling(component) not in (("ud",) if reading.vertical else ("ns", "ew")):
        wanted = '"UD"' if reading.vertical else '"NS" or "EW"'
        raise reading.error(f"a JMA file holds three components. Give component = {wanted} beside record")
    (rate,) = _stated(reading, header, r"SAMPLING RATE\s*=\s*#\s*HZ", "SAMPLING RATE= 100Hz")
    unit = re.search(r"\bUNIT\s*=\s*([\w/^²]+)", header)
    factor = reading.factor(unit[1] if unit else "gal")
    table = read_table(reading.path, [Column(name) for name in ("NS", "EW", "UD")], encoding=encoding)
    name = spelling(component).upper()
    require_measured(table, name, table.rows, {})
    record = _evenly(reading, 1 / rate, factor * np.array(table.column(name)), f"JMA {name}")
    return replace(record, has_offset=True)


def _bare(reading: Reading, lines: list[str]) -> Accelerogram:
    """Numbers without a header: a time and an acceleration on each line, or an acceleration alone."""
    rows = {number: row for number, row in enumerate(_numbers(reading, lines, 0), start=1) if row}
    width = 1 if reading.interval else 2
    if odd := next((number for number, row in rows.items() if len(row) != width), None):
        raise reading.error(
            "without a header, give a time and an acceleration on each line, with decimal points. "
            f'For an acceleration alone, add a key such as interval = "0.01 s". {_FORMATS}',
            odd,
        )
    *times, values = np.array(list(rows.values())).T
    for index in np.flatnonzero(no_data_codes(values))[:1]:
        raise reading.error(
            f"{values[index]:g} is a code for no data. Give the acceleration", list(rows)[index]
        )
    if reading.interval:
        return _evenly(reading, reading.interval, values * reading.factor(None), "a list")
    return _checked(reading, times[0], values * reading.factor(None), "a table")


def _table(reading: Reading) -> Accelerogram:
    given = ACCELERATIONS[reading.unit] if reading.unit else 1.0
    names = (*_VERTICAL, *_NAMES) if reading.vertical else (*_NAMES, *_HORIZONTAL)
    name, *aliases = (reading.component,) if reading.component else names
    units = {unit: factor / given for unit, factor in ACCELERATIONS.items()}
    column = Column(
        f"{name} " if name == "time" else name, tuple(aliases), units=units, needs_unit=not reading.unit
    )
    table = read_table(reading.path, [replace(_TIME, required=not reading.interval), column])
    if table.headers[column.name].lower() in ("ag", "a_g") and not reading.unit:
        raise reading.error("'ag' may be the ground's acceleration in any unit. Name it 'acceleration (g)'")
    if unit := table.units.get(column.name):
        reading.factor(unit)
    require_measured(table, column.name, table.rows, units)
    values = given * np.array(table.column(column.name))
    if reading.interval and "time" not in table:
        return _evenly(reading, reading.interval, values, "a table")
    if blank := next((row for row in table.rows if row["time"] is None), None):
        raise blank.error("the time is missing. Fill it in.")
    record = _checked(reading, np.array(table.column("time")), values, "a table")
    if "time" not in table.units and record.interval > 0.5:
        raise reading.error("its times may be seconds, milliseconds or a count. Name the column 'time (s)'")
    return record
