"""The factor of safety of many slip circles at once, by the method of slices.

The soil slips toward greater x, and y is upward.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoasia_py.errors import AnalysisError
from geoasia_py.mesh.lines import Line
from geoasia_py.units import WATER_UNIT_WEIGHT

Array = NDArray[np.float64]
Method = Literal["ordinary", "bishop"]
Gain = Callable[["Points"], Array]  # the strength that they have gained

_SLICES = 40
_FAR = 1e8  # m
_ITERATIONS = 100
_TOLERANCE = 1e-7


class Table(NamedTuple):
    """A property of the soil on some verticals, at even shares of the way from each stratum's top to its base."""

    x: Array
    values: Array  # (strata, verticals, shares)

    def at(self, stratum: NDArray[np.intp], x: Array, share: Array) -> Array:
        """Linear between them."""
        place = share * (self.values.shape[2] - 1)
        row = np.minimum(place.astype(int), self.values.shape[2] - 2)

        def on(vertical: NDArray[np.intp] | int) -> Array:
            above = self.values[stratum, vertical, row]
            return above + (place - row) * (self.values[stratum, vertical, row + 1] - above)

        if self.x.size == 1:
            return on(0)
        across = np.interp(x, self.x, np.arange(self.x.size))
        left = np.minimum(across.astype(int), self.x.size - 2)
        return on(left) * (left + 1 - across) + on(left + 1) * (across - left)

    def mirrored(self) -> "Table":
        """With −x for x."""
        return Table(-self.x[::-1], self.values[:, ::-1])


class Points(NamedTuple):
    """Points in the soil."""

    x: Array
    y: Array
    stratum: NDArray[np.intp]
    share: Array  # of the way from its top to its base
    overburden: Array  # the weight of the soil above, kPa


@dataclass(frozen=True, eq=False)
class Slope:
    """A section as lines. Stratum k lies between lines k and k + 1; where it is absent, the two coincide."""

    lines: list[Line]
    unit_weight: Array
    c: Table
    tan_phi: Table
    water: Line
    load: Line  # kPa on the surface
    floor: Line | None  # which a slip must reach
    gain: Gain | None = None

    @cached_property
    def bases(self) -> "Segments":
        """Of all the strata."""
        return segments(self.lines[1:])

    def mirrored(self) -> "Slope":
        """With −x for x, to look for slips toward the left."""
        lines = [line[::-1] * [-1, 1] for line in (self.water, self.load, *self.lines)]
        floor, gain = None if self.floor is None else self.floor[::-1] * [-1, 1], self.gain
        turned = gain and (lambda points: gain(points._replace(x=-points.x)))
        return Slope(
            lines[2:],
            self.unit_weight,
            self.c.mirrored(),
            self.tan_phi.mirrored(),
            lines[0],
            lines[1],
            floor,
            turned,
        )

    def points(self, x: Array, y: Array) -> Points:
        """Where some points lie. One on a boundary belongs to the stratum above it."""
        stratum, share, overburden = np.zeros(x.shape, dtype=np.intp), np.zeros(x.shape), np.zeros(x.shape)
        top = level(self.lines[0], x)
        for index, line in enumerate(self.lines[1:]):
            base = level(line, x)
            depth = np.clip(top - y, 0.0, top - base)
            within = depth > 0
            stratum[within], overburden = index, overburden + self.unit_weight[index] * depth
            np.divide(depth, top - base, out=share, where=within)
            top = base
        return Points(x, y, stratum, share, overburden)

    def pore_pressure(self, x: Array, y: Array) -> Array:
        """Hydrostatic beneath the water line."""
        return WATER_UNIT_WEIGHT * np.maximum(level(self.water, x) - y, 0)

    def standing_water(self, x: Array) -> Array:
        """Its pressure on the surface."""
        return self.pore_pressure(x, level(self.lines[0], x) + 0 * x)


def level(line: Line, x: Array) -> Array:
    """A line's level, which is one number if the line is level."""
    return line[0, 1] if len(line) == 1 else np.interp(x, line[:, 0], line[:, 1])


class Segments(NamedTuple):
    """The straight parts of some lines. A point's height above one, normal to it, is  x sin(dip) + y cos(dip) − offset."""

    left: Array
    right: Array
    dip: Array
    offset: Array


def segments(lines: list[Line]) -> Segments:
    """With those that run level beyond the ends, and without steps."""
    parts = [
        np.vstack([[-_FAR, line[0, 1]], line[: len(line) * (len(line) > 1)], [_FAR, line[-1, 1]]])
        for line in lines
    ]
    (x0, y0), (x1, y1) = (np.vstack([part[cut] for part in parts]).T for cut in (slice(-1), slice(1, None)))
    dip = np.arctan2(y0 - y1, x1 - x0)
    return Segments(*(values[x1 > x0] for values in (x0, x1, dip, x0 * np.sin(dip) + y0 * np.cos(dip))))


class Arcs(NamedTuple):
    """Circles as columns. Angles are from straight down and grow towards the toe."""

    x: Array
    y: Array
    radius: Array
    start: Array
    end: Array


def factors(slope: Slope, arcs: Arcs, method: Method) -> tuple[Array, Array]:
    """Each circle's F, infinite where nothing drives it, and its least m_α = cos α + sin α tan φ/F.

    Ordinary: F = Σ [c l + (W − u b) cos α tan φ] / Σ W sin α
    Bishop:   F = Σ [c b + (W − u b) tan φ]/m_α / Σ W sin α
    Standing water adds its weight to W, and its thrust at the two ends to Σ W sin α.
    """
    edges = _slice_edges(slope, arcs)
    middle = (edges[:, 1:] + edges[:, :-1]) / 2
    sin, cos = -np.sin(middle), np.cos(middle)  # of α, the base's dip towards the toe
    length = arcs.radius * np.diff(edges)
    width = length * cos
    base = slope.points(arcs.x - arcs.radius * sin, arcs.y - arcs.radius * cos)

    weight = width * (base.overburden + level(slope.load, base.x) + slope.standing_water(base.x))
    uplift = width * slope.pore_pressure(base.x, base.y)
    c = slope.c.at(base.stratum, base.x, base.share)
    if slope.gain:
        c = c + slope.gain(base)
    tan_phi = slope.tan_phi.at(base.stratum, base.x, base.share) * (length > 0)
    friction = np.maximum(weight - uplift, 0.0) * tan_phi

    driving = (weight * sin).sum(axis=1) + _thrust(slope, arcs, arcs.start) - _thrust(slope, arcs, arcs.end)
    slips = driving > 1e-9 * np.abs(weight).sum(axis=1)
    factor, least_m = np.full(len(driving), np.inf), np.ones(len(driving))
    factor[slips] = (c * length + friction * cos).sum(axis=1)[slips] / driving[slips]
    if method == "bishop":
        strength, tilt = (c * width + friction)[slips], (sin * tan_phi)[slips]
        factor[slips] = _bishop(factor[slips], strength, tilt, cos[slips], driving[slips])
        m = cos[slips] + tilt / factor[slips, None]
        least_m[slips] = np.where(tilt < 0, m, 1.0).min(axis=1)
    return factor, least_m


def _thrust(slope: Slope, arcs: Arcs, angle: Array) -> Array:
    """The moment over the radius of the water that stands above an end of each arc, as it pushes toward greater x."""
    drop = arcs.radius * np.cos(angle)
    depth = np.maximum(level(slope.water, arcs.x + arcs.radius * np.sin(angle)) - (arcs.y - drop), 0.0)
    return (WATER_UNIT_WEIGHT * depth**2 / 2 * (drop - depth / 3) / arcs.radius)[:, 0]


def _slice_edges(slope: Slope, arcs: Arcs) -> Array:
    """Equal angles, cut again wherever the stratum, the surface or the load changes, so that F varies smoothly."""
    even = arcs.start + (arcs.end - arcs.start) * np.linspace(0, 1, _SLICES + 1)
    bases = slope.bases
    height = (arcs.x * np.sin(bases.dip) + arcs.y * np.cos(bases.dip) - bases.offset) / arcs.radius
    corners = np.concatenate(
        [line[: len(line) * (len(line) > 1), 0] for line in (slope.lines[0], slope.load)]
    )
    cuts = [np.arcsin(np.clip((corners - arcs.x) / arcs.radius, -1, 1))]
    for side in (-1, 1):
        angle = side * np.arccos(np.clip(height, -1, 1)) - bases.dip
        x = arcs.x + arcs.radius * np.sin(angle)
        cuts.append(
            np.where((np.abs(height) < 1) & (bases.left <= x) & (x <= bases.right), angle, arcs.start)
        )
    inner = np.hstack(cuts)
    inner = inner[:, ((arcs.start < inner) & (inner < arcs.end)).any(axis=0)]
    return np.sort(np.hstack([even, np.clip(inner, arcs.start, arcs.end)]))


def _bishop(guess: Array, strength: Array, tilt: Array, cos: Array, driving: Array) -> Array:
    """Newton's method on Σ strength/(F cos α + tilt) = driving, which is convex wherever every m_α > 0."""
    floor = np.maximum((-tilt / cos).max(axis=1, initial=0.0), 1e-12)
    factor = np.maximum(guess, 1.1 * floor)
    for _ in range(_ITERATIONS):
        denominator = factor[:, None] * cos + tilt
        terms = strength / denominator
        step = (terms.sum(axis=1) - driving) / np.maximum((terms * cos / denominator).sum(axis=1), 1e-200)
        following = np.maximum(factor + step, (factor + floor) / 2)
        settled = np.abs(following - factor) < _TOLERANCE * (1 + factor)
        if settled.all():
            return following
        factor = np.where(settled, factor, following)
    raise AnalysisError(
        "Bishop's iteration did not converge. Check the strengths, or use the ordinary method."
    )
