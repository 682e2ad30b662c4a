"""Measures of the thesis's chapter 6: what driving a sand pile does to the soil, and where piles are needed."""

from collections.abc import Callable

import numpy as np

from geoasia_py import Case, InputError, Results, load_example, units
from geoasia_py.case.checks import Check
from geoasia_py.design import PileZone, after_opening, pile_zones
from geoasia_py.study import Reading, measure
from geoasia_py.thesis.piles import compressed, sheared
from geoasia_py.thesis.samples import Sample, sample_of
from geoasia_py.thesis.specimens import steepest_slope

_OPENING = 2 * units.DAYS_PER_YEAR  # after loading; the thesis gives none


def _stage(reading: Reading) -> str:
    return reading.check.stage or reading.results.case.stages[-1].name


def _change(reading: Reading, quantity: Callable[[Sample], float]) -> float:
    """In per cent, for the soil at the monitor, from the initial ground to the end of `stage`."""
    before, after = (
        quantity(sample_of(reading.results, reading.monitor, stage)) for stage in ("initial", _stage(reading))
    )
    return 100 * (after / before - 1)


@measure()
def mean_stress_change(reading: Reading) -> float:
    """The change of p′, in per cent."""
    return _change(reading, lambda sample: sum(sample.state.stress[:3]))


@measure()
def specific_volume_change(reading: Reading) -> float:
    """The change of v, in per cent."""
    return _change(reading, lambda sample: sample.state.v)


@measure()
def structure_change(reading: Reading) -> float:
    """The change of 1/R*, in per cent."""
    return _change(reading, lambda sample: sample.state.structure)


@measure()
def ocr_change(reading: Reading) -> float:
    """The change of 1/R, in per cent."""
    return _change(reading, lambda sample: sheared(sample).ocr[0])


@measure()
def peak_strength_change(reading: Reading) -> float:
    """The change of the greatest q in undrained compression, in per cent."""
    return _change(reading, lambda sample: sheared(sample).q.max())


@measure()
def compression_index_change(reading: Reading) -> float:
    """The change of the steepest slope of one-dimensional compression, in per cent."""
    return _change(reading, lambda sample: steepest_slope(compressed(sample)))


@measure()
def softening_left(reading: Reading) -> float:
    """How far p′ falls in one-dimensional compression of the soil at the monitor after `stage`, kPa."""
    p = compressed(sample_of(reading.results, reading.monitor, _stage(reading))).p
    return (np.maximum.accumulate(p) - p).max()


@measure()
def shear_strain(reading: Reading) -> float:
    """The shear strain that the monitor's element has accumulated by the end of `stage`, in per cent."""
    monitor = next(each for each in reading.results.case.monitors if each.name == reading.monitor)
    followed = reading.results.history_at(x=monitor.x, depth=monitor.depth)
    return 100 * followed["shear_strain"][followed["stage"] == _stage(reading)][-1]


def zones_of(untreated: Results, *cells: Results, allowable: float) -> tuple[PileZone, ...]:
    """The zones from an abutment, for a road that opens two years after the stage "loading"."""

    def residual(results: Results) -> tuple[float, float]:
        loaded = next(stage["end_day"] for stage in results.summary["stages"] if stage["name"] == "loading")
        history = results.history
        return after_opening(history["time_day"], history["centre.settlement_m"], loaded + _OPENING)

    whole, camber = residual(untreated)
    by_spacing = {2 * cell.case.monitors[0].x: residual(cell)[0] for cell in cells}
    return pile_zones(by_spacing, whole, allowable=allowable, camber=camber)


def _table_cells(_: Check, __: Case) -> list[Case]:
    return [*map(load_example, ("kanda_column", "sand_pile_3m", "sand_pile_5m", "sand_pile_10m"))]


@measure(variants=_table_cells)
def spacings_from_abutment(reading: Reading) -> float:
    """How many of Table 6.3.1's pile spacings get a zone, if `value` m may remain at the abutment."""
    try:
        zones = zones_of(*reading.variants, allowable=reading.check.value or 0.0)
    except InputError:  # none will do at the abutment
        return np.nan
    return sum(zone.spacing_m is not None for zone in zones)
