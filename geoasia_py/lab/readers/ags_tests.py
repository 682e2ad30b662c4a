"""Oedometer and triaxial tests from an AGS4 file, with their samples' liquid limits and strata."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from geoasia_py.errors import InputError
from geoasia_py.lab.oedometer_tests import Increment, OedometerTest
from geoasia_py.lab.readers.properties import is_remoulded, plausible
from geoasia_py.lab.specimens import Specimen
from geoasia_py.lab.triaxial_tests import Strength
from geoasia_py.tables.deliveries.ags import AgsFile, AgsRow, read_ags
from geoasia_py.tables.row_numbers import once_each
from geoasia_py.tables.units import DENSITY, LENGTH, MILLIMETRES, STRESS, Units
from geoasia_py.units import DAYS_PER_YEAR, WATER_UNIT_WEIGHT

_CV = {
    f"{area}/{time}": metres * in_a_year
    for area, metres in (("m2", 1.0), ("cm2", 1e-4), ("mm2", 1e-6))
    for time, in_a_year in (
        *((name, 1.0) for name in ("yr", "year", "y", "a")),
        *((name, DAYS_PER_YEAR) for name in ("day", "d")),
        ("min", 1440 * DAYS_PER_YEAR),
        ("s", 86400 * DAYS_PER_YEAR),
    )
}
_MV = {"m2/MN": 1.0, "1/MPa": 1.0, "MPa-1": 1.0, "m2/kN": 1e3, "1/kPa": 1e3}
_NEARBY = 0.5  # m

_Key = tuple[str | float, ...]


def tests_in_ags(path: Path, encoding: str | None) -> list[OedometerTest]:
    """A test for each specimen of the groups CONS and CONG."""
    file = read_ags(path, encoding)
    steps, general = _by_specimen(file.rows("CONS")), _by_specimen(file.rows("CONG"))
    site, tests = _Site(file), []
    angles = {_key(row)[:5]: row for row in site.optional("TREG")}
    for key in sorted(
        steps | general, key=lambda key: (key[0], _depth((steps.get(key) or general[key])[0]) or 0)
    ):
        row = (general.get(key) or steps[key])[0]
        warnings: list[str] = []
        density = _lenient(row, "CONG_BDEN", warnings, DENSITY)
        values = {
            "e0": _lenient(row, "CONG_IVR", warnings),
            "water_content": _lenient(row, "CONG_MCI", warnings),
            "rho_s": _lenient(row, "CONG_PDEN", warnings, DENSITY),
            "height_mm": _lenient(row, "CONG_HIGT", warnings, MILLIMETRES),
            "unit_weight": density and density * WATER_UNIT_WEIGHT,
            "phi": _lenient(angles[key[:5]], "TREG_PHI", warnings) if key[:5] in angles else None,
        }
        specimen = site.specimen(row, "CONG_COND", values).warned(warnings)
        try:
            if key not in steps:
                raise row.error("this specimen has no load steps in the group CONS.")
            tests.append(_oedometer(steps[key], specimen))
        except InputError as error:
            tests.append(OedometerTest(_name(row), (), (), specimen=specimen, problem=str(error)))
    return tests


def strengths_in_ags(path: Path, encoding: str | None) -> list[Strength]:
    """The effective-stress triaxial tests. AGS4 holds their points of failure, but not their curves."""
    file = read_ags(path, encoding)
    stages, general = _by_specimen(file.rows("TRET")), _by_specimen(file.rows("TREG"))
    site, found = _Site(file), []
    for key, (row, *_) in (stages | general).items():
        warnings: list[str] = []
        drained = row.text("TREG_TYPE").upper().replace("I", "").replace("A", "").startswith("CD")
        phi = _lenient(row, "TREG_PHI", warnings) or _angle_at_failure(stages.get(key, []), drained, warnings)
        found.append(Strength(_name(row), site.specimen(row, "TREG_COND", {"phi": phi}).warned(warnings)))
    return found


def _angle_at_failure(stages: list[AgsRow], drained: bool, warnings: list[str]) -> float | None:
    """sin φ′ = t/s′ through the origin. σ3′ is the cell pressure less the pore pressure at failure."""
    points = []
    for row in stages:
        q, cell, pore, effective = (
            _lenient(row, f"TRET_{each}", warnings, STRESS) for each in ("DEVF", "CELL", "PWPF", "CONP")
        )
        least = cell - pore if cell is not None and pore is not None else effective if drained else None
        if q and least and 0 < q < 1e6 and 1e-3 < least < 1e6:
            points.append((least + q / 2, q / 2))
    if not points:
        return None
    s, t = np.array(points).T
    return math.degrees(math.asin(s @ t / (s @ s)))


def _lenient(row: AgsRow, heading: str, warnings: list[str], units: Units | None = None) -> float | None:
    try:
        value = row.number(heading, units)
    except InputError as error:
        warnings.append(str(error))
        return None
    return value if value is not None and abs(value) < 1e9 else None


def _key(row: AgsRow) -> _Key:
    """The first five fields are the sample's. Depths are compared as numbers, since 2.0 is 2.00."""
    top, depth = (
        _lenient(row, each, [], LENGTH) or row.text(each).strip("0.") for each in ("SAMP_TOP", "SPEC_DPTH")
    )
    return (row.text("LOCA_ID"), top, *map(row.text, ("SAMP_REF", "SAMP_TYPE", "SAMP_ID", "SPEC_REF")), depth)


def _by_specimen(rows: Iterable[AgsRow]) -> dict[_Key, list[AgsRow]]:
    groups = defaultdict(list)
    for row in rows:
        groups[_key(row)].append(row)
    return dict(groups)


def _depth(row: AgsRow) -> float | None:
    return _lenient(row, "SPEC_DPTH", [], LENGTH) or _lenient(row, "SAMP_TOP", [], LENGTH)


def _name(row: AgsRow) -> str:
    boring, depth = row.text("LOCA_ID") or "unnamed", _depth(row)
    return boring if depth is None else f"{boring}@{depth:g}"


class _Site:
    """What the file's other groups say of a place. A fault in one of them stops no test."""

    def __init__(self, file: AgsFile) -> None:
        self.file = file
        self.warnings: list[str] = []
        self.limits: dict[str, list[tuple[float, float]]] = defaultdict(list)
        self.strata: dict[str, list[tuple[float, str]]] = defaultdict(list)
        for row in self.optional("LLPL"):
            top, limit = _lenient(row, "SAMP_TOP", [], LENGTH), _lenient(row, "LLPL_LL", [])
            if top is not None and limit:
                self.limits[row.text("LOCA_ID")].append((top, limit))
        for row in self.optional("GEOL"):
            if (base := _lenient(row, "GEOL_BASE", [], LENGTH)) is not None:
                self.strata[row.text("LOCA_ID")].append((base, row.text("GEOL_GEOL")))
        for boring in {*self.limits, *self.strata}:
            self.limits[boring].sort()
            self.strata[boring].sort()

    def optional(self, group: str) -> list[AgsRow]:
        try:
            return self.file.rows(group)
        except InputError as error:
            self.warnings.append(f"The group {group} is not used: {error}")
            return []

    def specimen(self, row: AgsRow, condition: str, values: dict[str, float | None]) -> Specimen:
        boring, warnings = row.text("LOCA_ID"), list(self.warnings)
        top, depth = _lenient(row, "SAMP_TOP", warnings, LENGTH), _depth(row)
        strata, limits, limit = self.strata[boring], self.limits[boring], None
        if top is not None:
            place = bisect_left(limits, (top,))
            nearest = min(
                limits[max(0, place - 1) : place + 1], key=lambda each: abs(each[0] - top), default=None
            )
            if nearest and abs(nearest[0] - top) <= _NEARBY:
                limit = nearest[1]
                if nearest[0] != top:
                    warnings.append(f"The liquid limit is that of the sample at {nearest[0]:g} m.")
        place = len(strata) if depth is None else bisect_left(strata, (depth + 1e-9,))
        specimen = Specimen(
            boring=boring or None,
            layer=(strata[place][1] or None) if place < len(strata) else None,
            remoulded=is_remoulded(row.text(condition)),
            source=f"{self.file.path.name}, line {row.line}",
            warnings=tuple(warnings),
        )
        return plausible(specimen, values | {"depth": depth, "liquid_limit": limit})


def _oedometer(rows: list[AgsRow], specimen: Specimen) -> OedometerTest:
    warnings: list[str] = []
    numbers = [_lenient(row, "CONS_INCN", []) for row in rows]
    if None not in numbers:
        if len(set(numbers)) < len(rows):
            raise rows[0].error("this specimen has an increment number twice. Remove one, or correct it.")
        rows = [rows[index] for index in np.argsort(np.array(numbers))]
    starts = [_lenient(row, "CONS_IVR", warnings) for row in rows]
    starts = [start if start and 0 < start <= 50 else None for start in starts]
    specimen = replace(specimen, e0=specimen.e0 or starts[0])
    stress, void_ratio, increments = [], [], []
    for row, start, following in zip(rows, starts, [*starts[1:], None], strict=True):
        load, end = row.number("CONS_INCF", STRESS), row.number("CONS_INCE") or following
        if load is None or end is None:
            warnings.append(str(row.error("this increment has no stress or no void ratio, and is left out.")))
            continue
        root, log, mv, creep = (
            value if (value := _lenient(row, f"CONS_{heading}", warnings, units)) and value > 0 else None
            for heading, units in (
                ("CVRT", _CV),
                ("CVLG", _CV),
                ("INMV", _MV),
                ("INSC", {"": 1.0, "%": 0.01}),
            )
        )
        stress.append(load)
        void_ratio.append(end)
        increments.append(
            Increment(
                start_void_ratio=start,
                cv_m2_per_year=root,
                cv_log_m2_per_year=log,
                mv_m2_per_MN=mv,
                # BS 1377 gives secondary compression as a strain of the initial height.
                C_alpha=creep * (1 + specimen.e0) if creep and specimen.e0 else None,
            )
        )
    return OedometerTest(
        _name(rows[0]),
        np.array(stress),
        np.array(void_ratio),
        specimen=specimen.warned(once_each(warnings)),
        increments=tuple(increments),
    )
