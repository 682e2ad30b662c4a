"""The strength of points in their present state, found by shearing them in their own soil model."""

from typing import NamedTuple

import numpy as np

from geoasia_py.arrays import Floats, Indices
from geoasia_py.compiled import kernel
from geoasia_py.errors import AnalysisError
from geoasia_py.lanes import anywhere, maximum, read4, spread, write
from geoasia_py.soil.calling import load, store, update
from geoasia_py.soil.compiling import laws_of
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.layout import ADDRESS, BULK, OLD, REJECTED, SIZE, STRAIN, STRESS, VARIABLES
from geoasia_py.soil.mixture import Mixture
from geoasia_py.soil.models.cam_clay.materials import CamClay
from geoasia_py.soil.models.elastic import Elastic
from geoasia_py.soil.models.mohr_coulomb import MeasuredTresca, MohrCoulomb
from geoasia_py.soil.small_strain import without_small_strain
from geoasia_py.soil.states import unpacked
from geoasia_py.soil.tensors import dot, read_tensor, times, write_tensor

LARGE_STRAIN = 0.5  # the major principal strain at which shearing ends: γ = 100%
STRAIN_RATE = 0.01  # a day, for soil that depends on time; about that at the end of a one-day oedometer load
_FIRST_STEP, _GROWTH, _LONGEST_STEP, _SHORTEST_STEP = 5e-4, 1.25, 0.01, 1e-6
_STEADY = 0.005  # dτ/dε over τ, below which the rest of the way would change τ by under 0.25%
# A peak this little above the last strength is not counted, and one twice as high counts in full. So modified
# Cam-clay has the strength of its critical state, which it passes by a few per cent when heavily overconsolidated.
_OVERSHOOT = 0.05
_SMALL_STRAIN = 1e-4
_ISOTROPIC = np.array([1.0, 1.0, 1.0, 0.0]) / 3
# Pure shear in the plane: compression along x, along y, and along each diagonal. Each is one lane of a block.
_SHEARS = np.array(
    [[1.0, -1.0, 0.0, 0.0], [-1.0, 1.0, 0.0, 0.0], [0.0, 0.0, 0.0, 1.0], [0.0, 0.0, 0.0, -1.0]]
)


class Undrained(NamedTuple):
    """(points, 4) the shear stress, kPa, that each of the four shears meets."""

    peak: Floats
    large_strain: Floats


class Drained(NamedTuple):
    """(points,) a Mohr–Coulomb envelope with a cut-off."""

    c: Floats
    tan_phi: Floats
    tension: Floats


@kernel
def _follow(
    law: Indices, constants: Floats, block: Floats, paths: Floats, ends: Floats, rows: Floats, peaks: Floats
) -> int:
    """Strain rows[point, lane] along paths[:, lane] up to ends[point], or until τ = σ:path/2 is steady in each lane.

    Keeps the greatest τ in `peaks`. Returns the first point whose model refuses the shortest step, or −1.
    """
    size, path = law[SIZE], read_tensor(paths, 0)
    for point in range(ends.size):
        strain, step, steady_steps = 0.0, _FIRST_STEP, 0
        write(block, 4 * BULK, spread(0.0))
        while strain < ends[point] and steady_steps < 2:
            step = min(step, ends[point] - strain)
            write_tensor(block, STRAIN, times(spread(step), path))
            load(law, rows[point], size, block)
            before = 0.5 * dot(read_tensor(block, OLD), path)
            if update(law[ADDRESS], constants, block, step / STRAIN_RATE) & REJECTED:
                if step < _SHORTEST_STEP:
                    return point
                step *= 0.25
                continue
            store(law, block, rows[point], size)
            after = 0.5 * dot(read_tensor(block, OLD + size), path)
            write(peaks, 4 * point, maximum(read4(peaks, 4 * point), maximum(before, after)))
            change, allowed = after - before, _STEADY * step * after
            steady_steps = 0 if anywhere(change * change > allowed * allowed) else steady_steps + 1
            strain, step = strain + step, min(_GROWTH * step, _LONGEST_STEP)
    return -1


def _strained(
    material: SoilModel, rows: Floats, paths: Floats, ends: Floats | float
) -> tuple[Floats, Floats]:
    """(points, 4, row) the states at the end of four paths, and (points, 4) the peaks on the way."""
    laws = laws_of([without_small_strain(material)])
    states = np.repeat(rows[:, None, : laws.table[0, SIZE]], 4, axis=1)
    peaks, paths = np.full((len(rows), 4), -np.inf), (paths * np.ones((4, 4))).T.copy()
    ends = ends * np.ones(len(rows))
    refused = _follow(laws.table[0], laws.constants[0], laws.blocks(1)[0], paths, ends, states, peaks)
    if refused >= 0:
        stress = ", ".join(f"{value:.4g}" for value in states[refused, 0, STRESS])
        raise AnalysisError(
            f"Soil model '{material.model}' has no strength for the factor of safety: it refuses even a strain of "
            f"{_SHORTEST_STEP:g} near the stress ({stress}) kPa. Correct the model, so that it shears to γ = 100%."
        )
    return states, peaks


def has_strength(material: SoilModel) -> bool:
    """Elastic soil never fails."""
    return not isinstance(material, Elastic)


def undrained_strength(material: SoilModel, rows: Floats) -> Undrained:
    """Shear each point in plane strain at constant volume, four ways."""
    # On level ground, many points are alike.
    _, first, same = np.unique(rows.round(8), axis=0, return_index=True, return_inverse=True)
    states, peaks = _strained(material, rows[first], _SHEARS, LARGE_STRAIN)
    last = (states[..., STRESS] * _SHEARS * [0.5, 0.5, 0.0, 1.0]).sum(axis=2)
    last = np.maximum(last, 1e-9)
    counted = np.clip((peaks / last - 1) / _OVERSHOOT - 1, 0.0, 1.0)
    return Undrained((last + counted * (peaks - last))[same.ravel()], last[same.ravel()])


def yield_stress(material: CamClay, states: Floats) -> Floats:
    """The vertical stress at which each point would yield in an oedometer."""
    return material._yield_point(*unpacked(material, states))[0]


def constrained_modulus(material: SoilModel, rows: Floats) -> Floats:
    """Δσy/Δεy in a small one-dimensional compression, kPa."""
    states = _strained(material, rows, np.array([0.0, 1.0, 0.0, 0.0]), _SMALL_STRAIN)[0]
    return np.abs(states[:, 0, 1] - rows[:, 1]) / _SMALL_STRAIN


def drained_strength(material: SoilModel, rows: Floats) -> Drained:
    """c, tan φ and the tensile strength: the constants of a shipped model, or else what shearing shows."""
    one, material = np.ones(len(rows)), without_small_strain(material)
    if isinstance(material, CamClay):
        sine = 3 * material.M / (6 + material.M)
        return Drained(0 * one, sine / np.sqrt(1 - sine**2) * one, 0 * one)
    if type(material) is MohrCoulomb or type(material) is MeasuredTresca:
        c = rows[:, VARIABLES + 2] if type(material) is MeasuredTresca else material.c * one
        return Drained(c, np.tan(np.radians(material.phi)) * one, material.tension * one)
    return _envelope(material, rows)


def envelopes(material: SoilModel, states: Floats) -> Floats:
    """(3, elements, 4) c, tan φ and the tensile strength. Columns and the soil between them count by their areas."""
    if isinstance(material, Mixture):
        columns, soil = map(envelopes, (material.columns, material.soil), material.parts(states))
        return material.ratio * columns + (1 - material.ratio) * soil
    if not has_strength(material):
        return np.multiply.outer([np.inf, 0.0, np.inf], np.ones((len(states), 4)))
    return np.reshape(drained_strength(material, states.reshape(-1, states.shape[2])), (3, -1, 4))


def _envelope(material: SoilModel, rows: Floats) -> Drained:
    """The tangent to two Mohr circles at large strain: from the present state, and from one with more pressure."""
    added = np.abs(rows[:, :3].mean(axis=1)) + 20.0
    squeeze = np.minimum(2 * added / (constrained_modulus(material, rows) + 1e-9), 0.05)
    circles = []
    for start in (rows, _strained(material, rows, _ISOTROPIC, squeeze)[0][:, 0]):
        xx, yy, _, xy = _strained(material, start, _SHEARS, LARGE_STRAIN)[0][..., STRESS].T
        circles.append((((xx + yy) / 2).mean(axis=0), np.hypot((xx - yy) / 2, xy).mean(axis=0)))
    (centre, radius), (far_centre, far_radius) = circles
    # A line that would pass below the origin, or two circles that coincide, give way to the line through the origin.
    secant = np.minimum(radius / np.maximum(centre, 1e-9), 0.95)
    apart = far_centre - centre > 1e-3 * added
    sine = np.where(apart, (far_radius - radius) / np.where(apart, far_centre - centre, 1.0), secant)
    sine = sine.clip(0.0, secant)
    cosine = np.sqrt(1 - sine**2)
    c = np.maximum(radius - centre * sine, 0.0) / cosine
    stretched = _strained(material, rows, -_ISOTROPIC, 0.1)[0][:, 0, :3]
    return Drained(c, sine / cosine, np.maximum(-stretched.min(axis=1), 0.0) * (c > 0))
