"""Where a measure is read: at a monitor, at a gauge put in after the ground has sunk, or over neighbouring elements."""

import math
from dataclasses import replace

import numpy as np

from geoasia_py import units
from geoasia_py.arrays import Floats
from geoasia_py.study.verification.reading import Reading, known_measures


def _elements(reading: Reading) -> tuple[list[Reading], Floats]:
    """A reading of each element of the layer, from the top, and how far each lies below the monitor's depth."""
    check, history = reading.check, reading.results.history
    monitors = sorted(reading.layer_monitors, key=lambda monitor: monitor.depth)
    day = units.days(check.depth_at) if check.depth_at else 0.0
    sunk = [
        np.interp(day, history["time_day"], history[f"{monitor.name}.settlement_m"], right=np.nan)
        for monitor in monitors
    ]
    wanted = next(
        monitor.depth for monitor in reading.results.case.monitors if monitor.name == reading.monitor
    )
    readings = [
        replace(reading, check=check.model_copy(update={"monitor": monitor.name, "layer": None}))
        for monitor in monitors
    ]
    return readings, np.add([monitor.depth for monitor in monitors], sunk) - wanted


def nearest_element(reading: Reading) -> Reading:
    """The reading of the one element that stands for the check's place in a figure."""
    if not (reading.check.depth_at or reading.check.neighbours):
        return reading
    readings, below = _elements(reading)
    return readings[np.abs(below).argmin()] if readings else reading


def read_range(reading: Reading) -> tuple[float, float]:
    """The least and the greatest value of the check's measure. They differ only with `neighbours`."""
    check, read = reading.check, known_measures()[reading.check.measure].read
    if not (check.depth_at or check.neighbours):
        return (value := float(read(reading))), value
    readings, below = _elements(reading)
    if not readings or np.isnan(below).any() or np.abs(below).min() > _reach(below):
        return math.nan, math.nan
    if check.neighbours:
        near = np.flatnonzero(np.abs(below) <= max(check.neighbours, np.abs(below).min()))
        values = [value for index in near if math.isfinite(value := float(read(readings[index])))]
        return min(values, default=math.nan), max(values, default=math.nan)
    after = int(np.searchsorted(below, 0.0))
    around = slice(max(after - 1, 0), after + 1)
    value = float(np.interp(0.0, below[around], [read(each) for each in readings[around]]))
    return value, value


def _reach(below: Floats) -> float:
    """A depth further than a row's height from every centre is not in the layer."""
    return float(np.diff(below).max()) if below.size > 1 else math.inf
