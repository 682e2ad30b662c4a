"""The search for the critical circle.

A trial is three numbers: where the arc enters the surface and where it leaves, both as distances along that
surface, and how deep it sinks into one stratum, from 0 (its top) to 1 (its bottom). Each stratum is searched
apart, because a thin weak one has a narrow minimum at its bottom.
"""

from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from geoasia_py.errors import AnalysisError
from geoasia_py.mesh.lines import Line, Side, corners_of, difference, level_at
from geoasia_py.site.slices import Arcs, Array, Method, Segments, Slope, factors, level, segments

_NEIGHBOURS = np.array(sorted(product((-1.0, 0.0, 1.0), repeat=3), key=np.linalg.norm))
_FLATTEST = 0.01  # radians, half of the angle that an arc spans
_FINEST_STEP = 2e-3
_MOST_MOVES = 2000
_MOST_FACES = 12  # the highest are searched
_USUAL_WEIGHT = 18.0  # kN/m³, by which a load counts as a height
SIDES: tuple[Side, Side] = ("left", "right")


class Face(NamedTuple):
    """A part of the surface that falls, or whose load does, from a shoulder to a toe."""

    shoulder: float
    toe: float


class Critical(NamedTuple):
    factor: float
    least_m: float
    arc: Arcs
    face: Face
    at_top: bool  # it only touches its stratum
    at_base: bool


def faces_of(slope: Slope, with_parts: bool) -> list[Face]:
    """Each fall from a summit to a hollow, with any benches; `with_parts`, also each fall between two benches."""
    loaded = corners_of(difference(slope.lines[0], slope.load * [1, -1 / _USUAL_WEIGHT]))
    x, falls = loaded[:, 0], -np.sign(np.diff(loaded[:, 1]).round(9))
    found = []
    for ends in (falls < 0, falls <= 0)[: 1 + with_parts]:
        for run in np.split(np.arange(falls.size), np.flatnonzero(ends)):
            if (down := run[falls[run] > 0]).size:
                found.append(
                    (loaded[down[0], 1] - loaded[down[-1] + 1, 1], Face(x[down[0]], x[down[-1] + 1]))
                )
    return list(dict.fromkeys(face for _, face in sorted(found, reverse=True)))[:_MOST_FACES]


def critical_circles(slope: Slope, method: Method, faces: list[Face]) -> dict[int, Critical]:
    """For each stratum, the circle of least F among those that sink as far as into it, if it has one."""
    found: dict[int, Critical] = {}
    above = 0
    for stratum, (top, bottom) in enumerate(pairwise(slope.lines)):
        too_high = slope.floor is not None and difference(slope.floor, bottom)[:, 1].max() < (
            0.0 if stratum else 1e-9
        )
        if too_high or difference(top, bottom)[:, 1].max() <= 0:
            continue
        for face in faces:
            if critical := _Search(slope, method, face, top if stratum else None, bottom).run():
                # A circle that only touches this stratum's top belongs to the stratum above.
                owner = above if critical.at_top and found else stratum
                if owner not in found or critical.factor < found[owner].factor:
                    found[owner] = critical
        above = stratum
    return dict(sorted(found.items()))


class _Chords(NamedTuple):
    """Each runs from where an arc enters the surface to where it leaves."""

    x1: Array
    y1: Array
    x2: Array
    y2: Array

    @property
    def half(self) -> Array:
        return np.maximum(np.hypot(self.x2 - self.x1, self.y1 - self.y2) / 2, 1e-9)

    @property
    def dip(self) -> Array:
        return np.arctan2(self.y1 - self.y2, self.x2 - self.x1)

    def touching(self, line: Line, parts: Segments) -> Array:
        """The half-angle of the flattest arc on each that reaches a line, at a tangent or at a corner."""
        (x1, y1, x2, y2), half, dip = self, self.half, self.dip
        first, second = (
            x * np.sin(parts.dip) + y * np.cos(parts.dip) - parts.offset for x, y in ((x1, y1), (x2, y2))
        )
        drop, both = (first + second) / 2, np.sqrt(np.maximum(first * second, 0.0))
        tangent = np.arctan2(half * (drop * np.cos(dip - parts.dip) + both), half**2 - drop**2)
        radius = half / np.maximum(np.sin(tangent), 1e-12)
        x = (x1 + x2) / 2 + radius * (np.cos(tangent) * np.sin(dip) - np.sin(parts.dip))
        meets = (np.minimum(first, second) > -1e-9) & (parts.left - 1e-6 <= x) & (x <= parts.right + 1e-6)
        meets &= (parts.left < x2) & (x1 < parts.right)
        x, y = line.T
        through = np.arctan2(
            (x2 - x) * (y1 - y) - (y2 - y) * (x1 - x), (x - x1) * (x2 - x) + (y - y1) * (y2 - y)
        )
        # Where the line runs along the surface at both ends, no arc stays above it.
        ends_on_it = (
            (level(line, x1) >= y1 - 1e-9)
            & (level(line, x2) >= y2 - 1e-9)
            & (level(line, (x1 + x2) / 2) >= (y1 + y2) / 2 - 1e-9)
        )
        options = [
            np.where(meets, tangent, np.pi),
            np.where((x1 < x) & (x < x2), through, np.pi),
            np.where(ends_on_it, 0.0, np.pi),
        ]
        return np.hstack(options).min(axis=1, keepdims=True)


class _Search:
    """A grid of trials that sink to between two lines, then a pattern search from the best of them."""

    def __init__(self, slope: Slope, method: Method, face: Face, top: Line | None, bottom: Line) -> None:
        self.slope, self.method, self.face = slope, method, face
        self.top, self.bottom = None if top is None else (top, segments([top])), (bottom, segments([bottom]))
        self.floor = None if slope.floor is None else (slope.floor, segments([slope.floor]))
        ground = slope.lines[0]
        crest, foot = (float(level_at(ground, x, side)) for x, side in zip(face, SIDES, strict=True))
        lowest = min(float(level_at(bottom, x)) for x in face)
        self.size = max(crest - lowest, 0.2 * (crest - foot), 1e-3)
        self.goes_on = bool(level_at(bottom, face.toe) < foot - 1e-9)  # the stratum lies beneath the toe too
        reach = 20 * (ground[:, 1].max() - slope.lines[-1][:, 1].min())
        ends = [
            (min(ground[0, 0], face.shoulder) - reach, ground[0, 1]),
            (max(ground[-1, 0], face.toe) + reach, ground[-1, 1]),
        ]
        self.surface = np.vstack([ends[0], ground[: len(ground) * (len(ground) > 1)], ends[1]])
        self.along = np.append(0, np.cumsum(np.hypot(*np.diff(self.surface, axis=0).T)))
        measured = np.column_stack([self.surface[:, 0], self.along])
        self.shoulder, self.toe = (
            float(level_at(measured, x, side)) for x, side in zip(face, SIDES, strict=True)
        )

    def run(self) -> Critical | None:
        face = np.linspace(self.shoulder, self.toe, 7)
        entries = np.append(
            self.shoulder - self.size * np.array([0.05, 0.2, 0.4, 0.7, 1, 1.5, 2.5, 4]), face[:-1]
        )
        beyond = self.toe + self.size * np.array([0.1, 0.3, 0.6, 1, 1.5, 2.5, 4])
        exits = np.append(face[2::2], beyond) if self.goes_on else face[1:]
        grid = np.array(list(product(np.unique(entries), np.unique(exits), (0.05, 0.35, 0.7, 1.0))))
        values = self._factors(grid)
        # Circles through the toe and circles beyond it have separate minima.
        starts = [np.where(side, values, np.inf) for side in (grid[:, 1] <= self.toe, grid[:, 1] > self.toe)]
        trials = np.array([grid[start.argmin()] for start in starts if np.isfinite(start.min())])
        if not len(trials):
            return None
        trials = self._refine(trials)
        best = trials[[self._factors(trials).argmin()]]
        arc, chord = self._arcs(best)[0], self._chords(best)
        factor, least_m = factors(self.slope, arc, self.method)
        angle = (arc.end - arc.start).item() / 2
        at_top = self.top is not None and abs(angle - chord.touching(*self.top).item()) < 1e-7
        at_base = angle > 0.9995 * chord.touching(*self.bottom).item()
        return Critical(float(factor[0]), float(least_m[0]), arc, self.face, at_top, at_base)

    def _refine(self, trials: Array) -> Array:
        scale, steps = np.array([self.size, self.size, 1.0]), np.full(len(trials), 0.15)
        for _ in range(_MOST_MOVES):
            active = np.flatnonzero(steps > _FINEST_STEP)
            if not len(active):
                return trials
            near = trials[active, None] + _NEIGHBOURS * scale * steps[active, None, None]
            near[..., 2] = np.clip(near[..., 2], 0, 1)
            values = self._factors(near.reshape(-1, 3)).reshape(len(active), -1)
            trials[active] = near[np.arange(len(active)), values.argmin(axis=1)]
            improved = values.min(axis=1) < values[:, 0] * (1 - 1e-5)
            steps[active] *= np.where(improved, 1.2, 0.4)
        raise AnalysisError("The search for the critical circle did not settle. Set min_depth.")

    def _factors(self, trials: Array) -> Array:
        arcs, valid = self._arcs(trials)
        values = np.full(len(trials), np.inf)
        if valid.any():
            values[valid] = factors(self.slope, Arcs(*(part[valid] for part in arcs)), self.method)[0]
        return values

    def _chords(self, trials: Array) -> _Chords:
        (x1, x2), (y1, y2) = (
            np.interp(trials[:, :2].T, self.along, values)[..., None] for values in self.surface.T
        )
        return _Chords(x1, y1, x2, y2)

    def _arcs(self, trials: Array) -> tuple[Arcs, np.ndarray]:
        """The trials as circles, and which of them stay underground without overhanging."""
        chords, (xs, ys) = self._chords(trials), self.surface.T
        (x1, y1, x2, y2), half, dip = chords, chords.half, chords.dip
        low = np.full_like(half, _FLATTEST)
        for line in filter(None, (self.top, self.floor)):
            low = np.maximum(low, chords.touching(*line))
        steepest = np.pi / 2 - np.abs(dip)
        high = np.minimum(chords.touching(*self.bottom), steepest)
        angle = np.maximum(low + (high - low) * trials[:, 2:], _FLATTEST)
        radius = half / np.sin(angle)
        x = (x1 + x2) / 2 + radius * np.cos(angle) * np.sin(dip)
        y = (y1 + y2) / 2 + radius * np.cos(angle) * np.cos(dip)
        surfaces = (xs > x1) & (xs < x2) & (ys < y) & (np.hypot(xs - x, ys - y) > radius * (1 + 1e-9))
        valid = (low <= high) & (x2 > x1) & (half > 1e-3 * self.size) & ~surfaces.any(axis=1, keepdims=True)
        return Arcs(x, y, radius, -dip - angle, -dip + angle), valid[:, 0]
