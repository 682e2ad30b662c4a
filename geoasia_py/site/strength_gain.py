"""Undrained strength gained by consolidation under the lifts of a fill."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from geoasia_py import units
from geoasia_py.analysis.ground.drains import resistance
from geoasia_py.case.actions import Drains
from geoasia_py.case.contents import region_materials
from geoasia_py.case.water import water_after
from geoasia_py.mesh.lines import corners_of, difference, level_at, lower_of
from geoasia_py.site.cross_section import CrossSection, layered
from geoasia_py.site.section import Section
from geoasia_py.site.slices import Array, Gain, Points, Table, level


def terzaghi_degree(time_factor: float) -> float:
    """U = 1 − Σ 2/M² exp(−M² Tv), M = π (2 k + 1)/2; below Tv = 0.03 this equals √(4 Tv/π)."""
    if time_factor < 0.03:
        return float(np.sqrt(4 * time_factor / np.pi))
    squares = (np.pi * (np.arange(12) + 0.5)) ** 2
    return float(1 - (2 / squares * np.exp(-squares * time_factor)).sum())


class Stratum(NamedTuple):
    """How a stratum consolidates beneath the fill's centre."""

    thickness: float
    cv: float = 0.0  # m²/day; 0 if it drains freely
    radial_rate: float = 0.0  # 8 ch/(μ de²), a day


def _radial_rate(drains: Drains, ch: float, depth: float = 0.0, kh: float = 0.0) -> float:
    return float(8 * ch / (resistance(drains, np.array(depth), np.array(kh)) * drains.cell_diameter**2))


class Consolidation:
    """The strata beneath one fill, each with its rate of gain m and its yield stress pc."""

    ratio: Table
    yield_stress: Table

    def __init__(self, ground: CrossSection, fill: str) -> None:
        self.ground, self.fill, self.centre = ground, fill, ground.case.fills[fill].centre
        self.bare = ground.slope({fill: float(ground.slope().lines[-1][:, 1].min())}, loaded=False)
        self.levels = np.array([level_at(line, self.centre) for line in self.bare.lines])
        self.strata = [Stratum(thickness) for thickness in -np.diff(self.levels)]
        self.warnings: list[str] = []
        self._take_from_file(ground.section) if ground.section else self._take_from_models()

    def _take_from_file(self, section: Section) -> None:
        given, self.open_base = section.filling.drains, section.filling.base == "drained"
        drains = given and Drains.model_construct(**given.model_dump(exclude={"ch_over_cv"}))
        for index, layer in enumerate(section.layers, 1):
            rate = _radial_rate(drains, given.ch_over_cv * layer._cv_m2_day) if given and drains else 0.0
            self.strata[index] = Stratum(layer.thickness, layer._cv_m2_day, rate)
        self.ratio = layered([(0, 0), *((layer._gain_ratio,) * 2 for layer in section.layers)])
        self.yield_stress = layered([(0, 0), *((layer.pc or 0.0,) * 2 for layer in section.layers)])

    def _take_from_models(self) -> None:
        """Undrained Cam-clay gains in proportion to its yield stress: m = su/pc."""
        from geoasia_py.analysis.ground.boundaries import permeabilities
        from geoasia_py.analysis.safety.strengths import present_cv, yield_stresses

        ground, case, state = self.ground, self.ground.case, self.ground.state
        bottom, undrained = case.boundaries.get("bottom"), ground.strength.undrained
        self.open_base = bottom is not None and bottom.water != "closed"
        pc = yield_stresses(case, state) * undrained[:, None]
        ratio = np.divide(ground.strength.peak.mean_c, pc, out=np.zeros_like(pc), where=pc > 0)
        self.ratio, self.yield_stress = ground.table(state, ratio), ground.table(state, pc)
        installed = [
            each
            for each, _ in water_after(case, ground.stages).drains
            if each.x and each.x[0] <= self.centre <= each.x[1]
        ]
        for index, (name, region) in list(enumerate(zip(ground.names, ground.regions, strict=True)))[
            len(ground.heights) :
        ]:
            own, material = (
                undrained & state.elements.wet & (state.mesh.regions == region),
                region_materials(case)[region],
            )
            if not own.any():
                continue
            cv = (
                units.square_metres_per_day(material.cv)
                if material.cv
                else present_cv(case, state, material, own, at_yield=True)
            )
            kh, kv = np.median(permeabilities(case, state)[own], axis=0)
            (top, base), rate = -self.levels[index : index + 2], 0.0
            for drains in installed:
                if (drains.depth or 0.0) >= base - 0.1 * (base - top):
                    rate += _radial_rate(drains, cv * kh / kv, max((top + base) / 2, 0.0), kh)
                elif (drains.depth or 0.0) > top:
                    self.warnings.append(
                        f"the drains end within {name}, and are left out there. Split the layer at their tips"
                    )
            self.strata[index] = self.strata[index]._replace(cv=cv, radial_rate=rate)
            if not ratio[own].any():
                self.warnings.append(
                    f"{name} has no yield stress, so it gains no strength here. fill.safety_factor follows any model"
                )

    def degrees(self, days: float) -> Array:
        """The mean U of each stratum, `days` after a load.

        Touching layers with a cv consolidate as one: Tv = t/(Σ h/√cv)², or 4 times that if both faces drain.
        Drains add Barron's Uh = 1 − exp(−8 Th/μ), through 1 − U = (1 − Uv)(1 − Uh).
        """
        degrees: list[float] = []
        for _, touching in groupby(self.strata, key=lambda stratum: not stratum.cv):
            strata = list(touching)
            closed = len(degrees) + len(strata) == len(self.strata) and not self.open_base
            path = max(sum(each.thickness / np.sqrt(each.cv) for each in strata if each.cv), 1e-6) / (
                1 if closed else 2
            )
            for each in strata:
                vertical = terzaghi_degree(days / path**2) if each.cv else 1.0
                degrees.append(1 - (1 - vertical) * np.exp(-each.radial_rate * days))
        return np.array(degrees)

    def weight_of(self, height: float) -> Array:
        """The fill's pressure on the ground as a line, less the uplift of any water that it stands in."""
        built, bare, water = (
            self.ground.slope({self.fill: height}).lines[0],
            self.bare.lines[0],
            self.bare.water,
        )
        unit_weight = self.bare.unit_weight[self.ground.names.index(self.fill)]
        submerged = difference(lower_of(built, water), lower_of(bare, water))
        return corners_of(
            difference(difference(built, bare) * [1, unit_weight], submerged * [1, units.WATER_UNIT_WEIGHT])
        )

    def overburden(self, points: Points) -> Array:
        """p0, the effective vertical stress before any filling."""
        bare, x, y = self.bare, points.x, points.y
        return (
            bare.points(x, y).overburden
            + level(bare.load, x)
            + bare.standing_water(x)
            - bare.pore_pressure(x, y)
        )

    def gain(self, lifts: list[tuple[float, float]], day: float) -> Gain:
        """The gain m max(0, p0 + Δp − pc) U on `day`, under lifts given as (height reached, day placed).

        Each lift's share of max(0, p0 + Δp − pc) consolidates from its own day.
        """
        loads = [(self.weight_of(height), self.degrees(day - placed)) for height, placed in lifts]

        def gain(points: Points) -> Array:
            gained = self.ratio.at(points.stratum, points.x, points.share)
            gaining = gained > 0
            own = Points(*(values[gaining] for values in points))  # type: ignore[arg-type]
            margin = np.maximum(self.yield_stress.at(own.stratum, own.x, own.share) - self.overburden(own), 0)
            depth, before, total = level(self.bare.lines[0], own.x) - own.y, 0.0 * own.x, 0.0 * own.x
            for load, degrees in loads:
                beyond_yield = np.maximum(stress_increase(load, own.x, depth) - margin, 0)
                total, before = total + degrees[own.stratum] * (beyond_yield - before), beyond_yield
            gained[gaining] *= total
            return gained

        return gain


def stress_increase(load: Array, x: Array, depth: Array) -> Array:
    """Δp in an elastic half-space: Σ [k d θ + j (θ + sin θ cos θ)]/π, with θ = atan(d/z).

    d is the distance from a corner of the load, at which its slope turns by k or it steps by j.
    """
    run, rise = np.diff(load, axis=0).T
    slopes = np.divide(rise, run, out=np.zeros_like(rise), where=run > 0)
    kinks, steps = np.diff(slopes, prepend=0, append=0), np.append(np.where(run > 0, 0.0, rise), 0.0)
    total = 0.0 * x * depth
    for kink, step, at in zip(kinks, steps, load[:, 0], strict=True):
        total += (kink * (x - at) + step) * np.arctan2(x - at, depth)
        if step:
            total += step * (x - at) * depth / ((x - at) ** 2 + depth**2 + 1e-300)
    return total / np.pi
