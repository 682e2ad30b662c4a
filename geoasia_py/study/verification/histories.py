"""Measures of a monitor's history, for any case."""

from dataclasses import replace

import numpy as np

from geoasia_py import units
from geoasia_py.results.answers import time_to
from geoasia_py.study.runs import outputs
from geoasia_py.study.verification.marks import Mark
from geoasia_py.study.verification.reading import Reading, measure


def _to_the_end(reading: Reading) -> Reading:
    return replace(reading, check=reading.check.model_copy(update={"at": None, "stage": None}))


def on_settlement(reading: Reading, published: float) -> Mark:
    """A published settlement, at the end of the stretch."""
    time, values = _to_the_end(reading).curve()
    title = f"Settlement of {reading.monitor}, m" + f", since ‘{reading.check.since}’ began" * (
        reading.start > 0
    )
    return Mark(title, time - reading.start, values - values[0], reading.end - reading.start, published)


def on_excess(reading: Reading, published: float) -> Mark:
    """A published excess pressure, at the end of the stretch."""
    history = reading.results.history
    title, values = f"Excess pressure at {reading.monitor}, kPa", history[f"{reading.monitor}.excess_kPa"]
    return Mark(title, history["time_day"], values, reading.end, published, downward=False)


def years_into_stretch(reading: Reading, published: float) -> Mark:
    """A published time from the start of the stretch, on the settlement curve."""
    return replace(on_settlement(reading, 0.0), day=published * units.DAYS_PER_YEAR, value=None)


def year_of_run(reading: Reading, published: float) -> Mark:
    """A published time from the start of the run, on the settlement curve."""
    return years_into_stretch(
        replace(reading, check=reading.check.model_copy(update={"since": None})), published
    )


@measure(mark=on_settlement)
def settlement(reading: Reading) -> float:
    """Settlement over the stretch, m."""
    values = reading.curve()[1]
    return values[-1] - values[0]


@measure()
def settlement_gap(reading: Reading) -> float:
    """Settlement over that of `reference`, less one, in per cent."""
    return (
        np.nan
        if reading.reference is None
        else 100 * (settlement(reading) / settlement(Reading(reading.check, reading.reference)) - 1)
    )


@measure()
def heave(reading: Reading) -> float:
    """The greatest heave, m."""
    return -reading.curve()[1].min()


@measure()
def settlement_from_peak(reading: Reading) -> float:
    """Settlement below the top of the heave, m."""
    return reading.curve()[1][-1] + heave(reading)


@measure(mark=on_excess)
def excess(reading: Reading) -> float:
    """Excess pressure at the end of the stretch, kPa."""
    return reading.curve("excess_kPa")[1][-1]


def _year_of_share(reading: Reading, share: float) -> float:
    time, values = reading.curve()
    return time_to(share, time, values - values[0]) / units.DAYS_PER_YEAR


@measure(mark=year_of_run)
def duration(reading: Reading) -> float:
    """The year in which 99% of the settlement is reached."""
    return _year_of_share(reading, 0.99)


@measure()
def duration_ratio(reading: Reading) -> float:
    """The time to 95% of the settlement, over that of `reference`.

    One late collapse of 1% moves `duration` by decades, but hardly moves this.
    """
    if reading.reference is None:
        return np.nan
    return _year_of_share(reading, 0.95) / _year_of_share(Reading(reading.check, reading.reference), 0.95)


@measure()
def speed_up(reading: Reading) -> float:
    """The greatest ratio of a rate of settlement to an earlier one. It is 1 if none is faster."""
    return outputs.speed_up(*reading.curve())


@measure()
def lasting_speed_up(reading: Reading) -> float:
    """The same between mean rates over periods that each add a tenth to the time, so that no single step counts."""
    time, values = reading.curve()
    first = time[time > 0][0]
    ends = np.geomspace(first, time[-1], max(2, round(np.log(time[-1] / first) / np.log(1.1)) + 1))
    return outputs.speed_up(ends, np.interp(ends, time, values))


@measure(mark=year_of_run)
def slow_year(reading: Reading) -> float:
    """The year in which the rate of settlement last falls below `value` mm/year."""
    time, values = reading.curve()
    years = time / units.DAYS_PER_YEAR
    rates, middles = 1000 * np.diff(values) / np.diff(years), (years[1:] + years[:-1]) / 2
    fast = np.flatnonzero(rates >= (reading.check.value or 1.0))
    if not fast.size or fast[-1] == rates.size - 1:
        return np.nan
    pair = [fast[-1] + 1, fast[-1]]
    return np.interp(reading.check.value or 1.0, rates[pair], middles[pair])


@measure()
def pressure_rise(reading: Reading) -> float:
    """The greatest rise of excess pressure above its earlier lowest, kPa."""
    return max(map(outputs.pressure_rise, reading.layer_curves("excess_kPa")[1]))


def on_rising_pressure(reading: Reading, published: float, origin: float = 0.0) -> Mark:
    """A published number of years after day `origin`, on the pressure that first rises by `value` kPa."""
    time, values = reading.layer_curves("excess_kPa")
    risen = values - np.minimum.accumulate(values, axis=1) > (reading.check.value or 0.0)
    element = risen[:, risen.any(axis=0).argmax()].argmax()
    title = f"Excess pressure where it first rises in {reading.check.layer or reading.monitor}, kPa"
    title += f"\nsince ‘{reading.check.since}’ began" * (origin > 0)
    return Mark(title, time - origin, values[element], published * units.DAYS_PER_YEAR, downward=False)


@measure(mark=on_rising_pressure)
def pressure_rise_year(reading: Reading) -> float:
    """The year of the trough from which the pressure first rises by `value` kPa."""
    time, values = reading.layer_curves("excess_kPa")
    risen = values - np.minimum.accumulate(values, axis=1) > (reading.check.value or 0.0)
    if not risen.any():
        return np.nan
    step = risen.any(axis=0).argmax()
    return time[values[risen[:, step].argmax(), :step].argmin()] / units.DAYS_PER_YEAR
