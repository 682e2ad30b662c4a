"""Measures of the thesis's chapters 3 and 4: remoulded clay, and which clays settle late."""

import csv
from collections.abc import Iterable

import numpy as np

from geoasia_py import ElementPath
from geoasia_py.case.shipped import shipped_path
from geoasia_py.design import screen
from geoasia_py.design.sampled import sampled_delta_e
from geoasia_py.study import Reading, measure
from geoasia_py.study.verification.histories import settlement
from geoasia_py.thesis import specimens

_WATER_CONTENTS = (67.0, 94.5, 122.1, 150.5)  # per cent, Table 3.4.1


@measure()
def beyond_delta_e(reading: Reading) -> float:
    """Settlement less the Δe method's for the clay, from sampled specimens, m."""
    return settlement(reading) - sampled_delta_e(reading.results.case).settlement_m


@measure()
def mid_clay_stress_increase(reading: Reading) -> float:
    """What the fill adds to the vertical stress at the middle of the clay, by Osterberg, kPa."""
    sublayers = sampled_delta_e(reading.results.case).sublayers
    return sublayers[len(sublayers) // 2].increase_kPa


@measure()
def in_situ_compression_gap(reading: Reading) -> float:
    """Compression under `value` kPa more at the middle of the clay: in situ beyond a specimen's, in per cent."""
    increase = reading.check.value or 150.0
    stress, *curves, overburden = specimens.mid_clay_curves(reading.results.case, increase)
    ends = np.searchsorted(stress, [overburden, overburden + increase])
    in_situ, sampled = (np.ptp(v[ends]) for v in curves)
    return 100 * (in_situ / sampled - 1)


@measure()
def peak_strain(reading: Reading) -> float:
    """The axial strain at which a specimen of the clay is strongest in undrained shear, up to 15 per cent."""
    shear, _ = specimens.laboratory_tests(specimens.clay_of(reading.results.case))
    return 100 * shear.axial_strain[shear.q.argmax()]


@measure()
def drop_after_peak(reading: Reading) -> float:
    """The per cent of that strength which is lost by the end of the test."""
    shear, _ = specimens.laboratory_tests(specimens.clay_of(reading.results.case))
    return 100 * (1 - shear.q[-1] / shear.q.max())


def _least_rise(tests: Iterable[tuple[ElementPath, ElementPath]]) -> float:
    found = np.array([(shear.q.max(), specimens.steepest_slope(steps)) for shear, steps in tests])
    return 100 * (found[1:] / found[:-1] - 1).min()


@measure()
def rise_with_structure(reading: Reading) -> float:
    """The least rise of either peak strength or Cc from one 1/R* to the next, in per cent."""
    clay = specimens.clay_of(reading.results.case)
    return _least_rise(specimens.laboratory_tests(clay, structure) for structure in specimens.STRUCTURES)


@measure()
def rise_with_rate_of_loss(reading: Reading) -> float:
    """The same from one `a` to the next."""
    clay = specimens.clay_of(reading.results.case)
    return _least_rise(specimens.laboratory_tests(clay, a=a) for a in specimens.RATES)


@measure()
def remoulded_offset(reading: Reading) -> float:
    """The mean v above the line, from 9.8 to 2,509 kPa, of clay remoulded at a water content of `value` per cent."""
    clay = specimens.clay_of(reading.results.case)
    return specimens.remoulded_offsets(clay, reading.check.value or specimens.LIQUID_LIMIT)[1:].mean()


@measure()
def remoulded_spread(reading: Reading) -> float:
    """The per cent of the four remoulded clays' first spread in v that is left at 2,509 kPa."""
    clay = specimens.clay_of(reading.results.case)
    spread = np.ptp([specimens.remoulded_offsets(clay, water) for water in _WATER_CONTENTS], axis=0)
    return 100 * spread[-1] / spread[0]


def _sites() -> list[dict[str, str]]:
    with (shipped_path("expressway_sites") / "sites.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@measure()
def sites_misjudged_by_thickness(_: Reading) -> float:
    """How many of Table 4.2.1's sites even the best limit on the clay's thickness puts in the wrong group."""
    sites = [(float(site["clay_thickness_m"]), site["group"] == "large") for site in _sites()]
    limits = [np.inf, *(thickness for thickness, _ in sites)]
    return min(sum((thickness >= limit) != large for thickness, large in sites) for limit in limits)


@measure()
def large_sites_screened_out(_: Reading) -> float:
    """How many of its sites with a large settlement the screening clears, on the least sensitivity published."""
    return sum(
        screen(Cc=None, sensitivity=float(site["least_sensitivity"])).at_risk is False
        for site in _sites()
        if site["group"] == "large" and site["least_sensitivity"]
    )
