"""Measures of the thesis's chapter 2: Kanda."""

from dataclasses import replace

import numpy as np

from geoasia_py import Case, Results, point_test, units
from geoasia_py.arrays import Floats
from geoasia_py.case.checks import Check
from geoasia_py.study import Reading, measure
from geoasia_py.study.verification.histories import (
    on_rising_pressure,
    pressure_rise_year,
    settlement,
)
from geoasia_py.thesis import permeability
from geoasia_py.thesis.specimens import LAST_STRAIN

_LOWER_CLAY = (10.0, 20.0)  # the depths that the test fills' gauges and borings set apart, m
_SLOW_LOSS, _COLLAPSE = (54.5, 18.6), (18.6, 6.8)  # 1/R* of the element at 13 m, section 2.4.10


@measure()
def oedometer_softening(reading: Reading) -> float:
    """How far p falls in one-dimensional compression of the soil at depth `value`, kPa."""
    case = reading.results.case
    path = point_test(
        case, "oedometer", x=case.monitors[0].x, depth=reading.check.value or 0.0, strain=[0.35]
    )
    return (np.maximum.accumulate(path.p) - path.p).max()


def _pressure_rises(reading: Reading) -> list[tuple[float, float, int]]:
    """The first day, the last day and the element of each unbroken rise of over `value` kPa."""
    time, pressures = reading.layer_curves("excess_kPa")
    rises = []
    for element, pressure in enumerate(pressures):
        turns = np.flatnonzero(np.diff(np.diff(pressure) > 0, prepend=False, append=False))
        rises += [
            (time[first], time[last], element)
            for first, last in turns.reshape(-1, 2)
            if pressure[last] - pressure[first] > (reading.check.value or 0.0)
        ]
    return rises


@measure(mark=lambda reading, published: on_rising_pressure(reading, published, reading.start))
def pressure_rise_delay(reading: Reading) -> float:
    """`pressure_rise_year`, counted from the start of the stretch."""
    return pressure_rise_year(reading) - reading.start / units.DAYS_PER_YEAR


@measure()
def pressure_rise_span(reading: Reading) -> float:
    """Years from the start of the first rise of over `value` kPa in the layer to the end of the last."""
    rises = _pressure_rises(reading)
    return np.ptp(np.array(rises)[:, :2]) / units.DAYS_PER_YEAR if rises else np.nan


@measure()
def pressure_rise_depth(reading: Reading) -> float:
    """The depth of the element in which the first such rise comes, m."""
    rises, depths = _pressure_rises(reading), [each.depth for each in reading.layer_monitors]
    return depths[min(rises)[2]] if rises and depths else np.nan


def _years_to_lose(reading: Reading, structures: tuple[float, float]) -> float:
    time, structure = reading.curve("structure")
    lowest = np.minimum.accumulate(structure)
    days = np.interp(np.negative(structures), -lowest, time, right=np.nan)
    return (days[1] - days[0]) / units.DAYS_PER_YEAR


@measure()
def slow_loss_years(reading: Reading) -> float:
    """Years in which 1/R* falls from 54.5 to 18.6."""
    return _years_to_lose(reading, _SLOW_LOSS)


@measure()
def collapse_years(reading: Reading) -> float:
    """Years in which 1/R* falls from 18.6 to 6.8."""
    return _years_to_lose(reading, _COLLAPSE)


@measure()
def structure_kept_midway(reading: Reading) -> float:
    """The greatest 1/R* in the middle third of the layer over the least in the layer, at the end."""
    structure = reading.layer_curves("structure")[1][:, -1]
    third = len(structure) // 3
    return structure[third : len(structure) - third].max() / structure.min()


def _remoulded(_: Check, case: Case) -> list[Case]:
    state = {"v0": None, "ocr": 1.0, "structure": 1.0}
    layers = range(len(case.ground.layers))
    return [case.with_values({f"ground.layers.{n}.{key}": state[key] for n in layers for key in state})]


@measure(variants=_remoulded)
def settlement_without_structure(reading: Reading) -> float:
    """Settlement if every layer is as loose as it can be without structure: normally consolidated, m."""
    return settlement(replace(reading, results=reading.variants[0]))


def _after(reading: Reading) -> str:
    return reading.check.stage or reading.results.case.stages[-1].name


@measure()
def strength_gain(reading: Reading) -> float:
    """The change in the mean undrained strength from 10 to 20 m deep, by the end of `stage`, in per cent."""
    results = reading.results
    before, after = (
        sum(
            point_test(
                results,
                "undrained_triaxial",
                x=results.case.monitors[0].x,
                depth=depth,
                after=stage,
                strain=[LAST_STRAIN],
            ).q.max()
            for depth in (np.arange(*_LOWER_CLAY) + 0.5).tolist()
        )
        for stage in ("initial", _after(reading))
    )
    return 100 * (after / before - 1)


@measure()
def lower_clay_share(reading: Reading) -> float:
    """Of the settlement beyond that of `reference` by the end of `stage`, the per cent from 10 to 20 m deep."""

    def settlements(results: Results) -> Floats:
        snapshot = results.snapshot_after(_after(reading))
        offsets = np.abs(snapshot.points[:, 0] - results.case.monitors[0].x)
        nodes = np.flatnonzero(offsets < offsets.min() + 1e-6)
        nodes = nodes[np.argsort(-snapshot.points[nodes, 1])]
        return np.interp([0.0, *_LOWER_CLAY], -snapshot.points[nodes, 1], -snapshot.displacement[nodes, 1])

    if reading.reference is None:
        return np.nan
    surface, top, bottom = settlements(reading.results) - settlements(reading.reference)
    return 100 * (top - bottom) / surface


@measure()
def overlay_thickness(reading: Reading) -> float:
    """The thickness of all overlays, m."""
    return sum(overlay["thickness_m"] for overlay in reading.results.summary["overlays"])


def _by_permeability(_: Check, case: Case) -> list[Case]:
    return [case.with_values(changes) for changes in permeability.CHANGES]


@measure(variants=_by_permeability)
def s_curve_share(reading: Reading) -> float:
    """Of the rise of ρ0/ρf from k = 1e-8 to 1e-3 cm/s, the per cent from 1e-7 to 1e-4; the least over the loads."""
    ratios = permeability.settlement_ratios(reading.variants)
    return 100 * ((ratios[:, -2] - ratios[:, 1]) / (ratios[:, -1] - ratios[:, 0])).min()


@measure(variants=_by_permeability)
def s_curve_shift(reading: Reading) -> float:
    """How far the middle of that rise moves toward higher k from the light load to the heavy, in decades."""
    light, heavy = (
        np.interp((curve[0] + curve[-1]) / 2, np.maximum.accumulate(curve), permeability.EXPONENTS)
        for curve in permeability.settlement_ratios(reading.variants)
    )
    return heavy - light
