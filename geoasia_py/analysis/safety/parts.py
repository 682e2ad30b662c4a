"""Soil and structures as the strength reduction sees them: stresses, the nodal forces they give, and their limits."""

from typing import NamedTuple

import numpy as np

from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.fem.capacity import Capacity
from geoasia_py.mesh.shapes import GAUSS_SHAPE, GAUSS_SLOPES, gauss_volumes

XX, YY, ZZ, XY = range(4)


class Strengths(NamedTuple):
    """(elements, 4) at each Gauss point, in kPa. Undrained soil has c = su and φ = 0; elastic soil has c = ∞."""

    c: Floats
    tan_phi: Floats
    tension: Floats  # ∞ where there is no cut-off
    # Anisotropy makes the circle of undrained strength an ellipse, with its centre at a stress other than zero.
    centre: Floats  # (elements, 4, 4)
    shear_ratio: Floats  # the strength in simple shear, over c
    binding: Floats  # a cohesion that is not reduced, which keeps shallow slides out

    @property
    def mean_c(self) -> Floats:
        """Over all directions."""
        return self.c * (1 + self.shear_ratio) / 2


class Parts(NamedTuple):
    """Parts of one kind, each with m stresses x and some limits. A limit holds if this vector is inside the cone:

        (fixed + g reduced) [x, 1],      g = 1/√(F² + tan²φ)

    With tan φF = tan φ/F, g tan φ is sin φF, and g c is (c/F) cos φF.
    """

    unknowns: Indices  # (parts, k)
    to_unknowns: Floats  # (parts, m, k) the nodal forces of a unit of each stress
    stresses: Floats  # (parts, m) now
    fixed: Floats  # (parts, limits, 3, m + 1)
    reduced: Floats
    tan_phi: Floats  # (parts, limits)


def strain_matrices(corners: Floats, axisymmetric: bool) -> Floats:
    """(elements, 4 points, 4, 8) εxx, εyy, εzz and γxy for a unit of each displacement. Compression is positive."""
    jacobians = np.einsum("eai,gaj->egij", corners, GAUSS_SLOPES)
    slopes = GAUSS_SLOPES @ np.linalg.inv(jacobians)
    matrices = np.zeros((len(corners), 4, 4, 4, 2))
    matrices[:, :, XX, :, 0], matrices[:, :, YY, :, 1] = slopes[..., 0], slopes[..., 1]
    matrices[:, :, XY] = slopes[..., ::-1]
    if axisymmetric:
        matrices[:, :, ZZ, :, 0] = GAUSS_SHAPE / (corners[..., 0] @ GAUSS_SHAPE.T)[..., None]
    return -matrices.reshape(-1, 4, 4, 8)


def _stress_modes(axisymmetric: bool) -> Floats:
    """(4 points, 4, m) the stress of a unit of each x. As in the run, the element has one mean stress."""
    deviators = [[1.0, -1.0, 0.0, 0.0], [0.0, 0.0, 0.0, 1.0], [-0.5, -0.5, 1.0, 0.0]][: 2 + axisymmetric]
    at_points = np.kron(np.eye(4), np.transpose(deviators))
    return np.column_stack([np.tile([1.0, 1.0, axisymmetric, 0.0], 4), at_points]).reshape(4, 4, -1)


def soil_parts(
    unknowns: Indices, corners: Floats, stress: Floats, strengths: Strengths, axisymmetric: bool
) -> list[Parts]:
    """The elements, under (elements, 4, 4) stresses. They are grouped by the limits that they need."""
    modes, volumes = _stress_modes(axisymmetric), gauss_volumes(corners, axisymmetric)
    forces = strain_matrices(corners, axisymmetric) * volumes[..., None, None]
    flat_modes = modes.reshape(16, -1)
    to_unknowns = flat_modes.T @ forces.reshape(-1, 16, 8)
    now = stress.reshape(-1, 16) @ np.linalg.pinv(flat_modes).T
    now[:, 0] = np.average(stress[..., : 2 + axisymmetric].mean(axis=2), axis=1, weights=volumes)
    yields = np.isfinite(strengths.c).all(axis=1)
    with np.errstate(invalid="ignore"):
        cracks = yields & (strengths.tension * strengths.tan_phi < 0.999 * strengths.c).any(axis=1)
    groups = []
    for chosen, shears, cut_off in (
        (~yields, False, False),
        (yields & ~cracks, True, False),
        (cracks, True, True),
    ):
        if chosen.any():
            own = Strengths(*(values[chosen] for values in strengths))
            limits = _shear_limits(modes, own, axisymmetric) if shears else []
            limits += _tension_limits(modes, own, axisymmetric) if cut_off else []
            groups.append(_grouped(unknowns[chosen], to_unknowns[chosen], now[chosen], limits))
    return groups


class _Limit(NamedTuple):
    """(parts, points, 3, m + 1) twice, and (parts, points)."""

    fixed: Floats
    reduced: Floats
    tan_phi: Floats


def _grouped(unknowns: Indices, to_unknowns: Floats, now: Floats, limits: list[_Limit]) -> Parts:
    none = np.zeros((len(now), 0, 3, now.shape[1] + 1))
    joined = zip(_Limit(none, none, none[..., 0, 0]), *limits, strict=True)
    return Parts(unknowns, to_unknowns, now, *(np.concatenate(each, axis=1) for each in joined))


def _rows(modes: Floats, count: int) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """(elements, 4, m + 1) the rows that take [x, 1] to p = (σx + σy)/2, (σx − σy)/2, τxy, σz and 1."""
    xx, yy, zz, xy = np.pad(modes, ((0, 0), (0, 0), (0, 1))).transpose(1, 0, 2)[:, None].repeat(count, axis=1)
    one = np.zeros_like(xx)
    one[..., -1] = 1.0
    return (xx + yy) / 2, (xx - yy) / 2, xy, zz, one


def _shear_limits(modes: Floats, strengths: Strengths, axisymmetric: bool) -> list[_Limit]:
    """R ≤ p sin φ + c cos φ  for the Mohr circle in the plane, with centre p and radius R.

    In plane strain σz is free. The hoop stress adds  σ1 − σ3 ≤ (σ1 + σ3) sin φ + 2 c cos φ,  as σ3 and as σ1.
    """
    p, half, xy, hoop, one = _rows(modes, len(strengths.c))
    c, tan_phi, binding = (
        values[..., None] for values in (strengths.c, strengths.tan_phi, strengths.binding)
    )
    centre = strengths.centre[..., None] * one[:, :, None]
    middle, over_ratio = (centre[:, :, XX] + centre[:, :, YY]) / 2, 1 / strengths.shear_ratio[..., None]
    circle = np.stack([half, xy * over_ratio], axis=2)
    shift = np.stack([centre[:, :, XX] - middle, centre[:, :, XY] * over_ratio], axis=2)

    def limit(fixed: Floats, reduced: Floats, widening: float) -> _Limit:
        around = widening * tan_phi[..., None] * circle - shift
        return _Limit(
            np.concatenate([fixed[:, :, None], circle], axis=2),
            np.concatenate([reduced[:, :, None], around], axis=2),
            strengths.tan_phi,
        )

    limits = [limit(binding * one, p * tan_phi + c * one, 0.0)]
    for side in (-1.0, 1.0) if axisymmetric else ():
        strength = (p + hoop) * tan_phi + 2 * c * one - side * (middle - centre[:, :, ZZ])
        limits.append(limit(side * (p - hoop) + 2 * binding * one, strength, side))
    return limits


def _tension_limits(modes: Floats, strengths: Strengths, axisymmetric: bool) -> list[_Limit]:
    """R ≤ p + t/F,  and a hoop stress of −t/F or more."""
    p, half, xy, hoop, one = _rows(modes, len(strengths.c))
    tension, binding, zero = strengths.tension[..., None] * one, strengths.binding[..., None] * one, 0 * one
    circles = [(p + binding, half, xy), (hoop + binding, zero, zero)][: 1 + axisymmetric]
    reduced = np.stack([tension, zero, zero], axis=2)
    return [_Limit(np.stack(circle, axis=2), reduced, 0 * strengths.c) for circle in circles]


def structure_parts(capacity: Capacity, strengths: Strengths, area: float, stress: float) -> Parts:
    """A structure at its full strength. Its forces are divided by an element's `area`, so that they are like stresses."""
    count, size = capacity.forces.shape
    limits = []
    for bounds, side in ((capacity.least, 1.0), (capacity.greatest, -1.0)):
        limited: Flags = np.isfinite(bounds)
        fixed = np.zeros((count, size, 3, size + 1))
        fixed[:, :, 0, :-1] = side * limited[..., None] * np.eye(size)
        fixed[:, :, 0, -1] = np.where(
            limited, -side * bounds / area, stress
        )  # without a bound, it always holds
        used = fixed[:, limited.any(axis=0)]
        limits.append(_Limit(used, 0 * used, 0 * used[..., 0, 0]))
    if contact := capacity.contact:
        c, tan_phi = (values[contact.elements].mean(axis=1) for values in (strengths.c, strengths.tan_phi))
        slips = np.isfinite(c) | (contact.share == 0)
        fixed, reduced = np.zeros((2, count, 1, 3, size + 1))
        fixed[:, 0, 1, 0], fixed[:, 0, 0, -1] = slips, stress * ~slips
        reduced[:, 0, 0, 1] = contact.share * tan_phi
        reduced[:, 0, 0, -1] = contact.share * np.where(np.isfinite(c), c, 0.0) * contact.area / area
        limits.append(_Limit(fixed, reduced, np.zeros((count, 1))))
    return _grouped(capacity.unknowns, capacity.to_unknowns * area, capacity.forces / area, limits)
