"""Values in a series that are no measurement: a logger's code for a missed reading, and a lone jump."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from geoasia_py.arrays import Flags, Floats
from geoasia_py.tables.reader import Row, Table
from geoasia_py.tables.units import Units

# Rows of nines or eights, the ends of 16- and 32-bit integers, and the codes of common loggers.
_CODE = re.compile(r"9{3,}(\.9+)?|99\.9+|-99|-8{3,}|[67]999|3276[78]|65535|214748364[78]|.*e\+[2-9]\d")
_NEARBY = 3  # steps on each side, which show how fast the series moves there
_FAR = 5.0  # times the largest of those steps
_SLIGHT = 0.05  # of the range of the series


def no_data_codes(written: ArrayLike, *, also: tuple[float, ...] = ()) -> Flags:
    """Which values of a series, in order and in the unit in which they were written, stand for a missed reading.

    999 mm may well be a settlement, so a code counts only where it lies far from the readings beside it.
    The values in `also` count likewise, once the series has begun.
    """
    values = np.asarray(written, dtype=float)
    codes = [value for value in np.unique(values[np.abs(values) >= 99]).tolist() if is_code(value)]
    suspect = np.isin(values, codes)
    suspect |= np.isin(values, also) & np.logical_or.accumulate(~np.isin(values, also) & ~suspect)
    sound, found = np.flatnonzero(~suspect), np.zeros(values.size, dtype=bool)
    if not sound.size:
        return values < -900
    others = values[sound]
    spread = np.ptp(others)
    for index, after in zip(
        np.flatnonzero(suspect), sound.searchsorted(np.flatnonzero(suspect)), strict=True
    ):
        gap, step = _gap_and_step(values[index], others, after)
        beyond_all = values[index] <= -99 and values[index] < others.min() - spread and others.min() > -50
        found[index] = beyond_all or (sound.size > 1 and gap > max(_FAR * step, _SLIGHT * spread))
    return found


def lone_jumps(series: Floats) -> Flags:
    """Which values leave the series, and are followed by one that has come back, as after a slip of the pen."""
    found = np.zeros(series.size, dtype=bool)
    rises = np.diff(series)
    height = np.minimum(np.abs(rises[:-1]), np.abs(rises[1:])) * (rises[:-1] * rises[1:] < 0)
    for index in np.flatnonzero(height > _SLIGHT * np.ptp(series)) + 1 if series.size > 2 * _NEARBY else ():
        first = max(int(index) - _NEARBY - 1, 0)
        others = np.delete(series[first : index + _NEARBY + 2], index - first)
        gap, step = _gap_and_step(series[index], others, int(index) - first)
        found[index] = gap > _FAR * step
    return found


def is_code(value: float) -> bool:
    """Whether a number is one that loggers and forms write for no data."""
    text = f"{value:.10g}"
    return bool(_CODE.fullmatch(text) or _CODE.fullmatch(text.removeprefix("-")))


def _gap_and_step(value: float, others: Floats, after: int) -> tuple[float, float]:
    """How far a value lies outside its neighbours, `others[after - 1]` and `others[after]`, and the largest step nearby."""
    beside = others[max(after - 1, 0) : after + 1]
    steps = np.abs(np.diff(others[max(after - 1 - _NEARBY, 0) : after + 1 + _NEARBY]))
    return float(max(beside.min() - value, value - beside.max())), float(steps.max(initial=0.0))


def require_measured(table: Table, name: str, rows: Sequence[Row], units: Units) -> None:
    """Refuse a code for no data in a series that can have no gap. `units` are those of its column."""
    written = np.array([row[name] for row in rows]) / units.get(table.units.get(name, ""), 1.0)
    for index in np.flatnonzero(no_data_codes(written))[:1]:
        raise rows[index].error(
            f"{written[index]:g} in column '{table.headers[name]}' is a code for no data. Give the reading, or remove the row."
        )
