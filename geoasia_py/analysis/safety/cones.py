"""The algebra of the cone s₀ ≥ √(s₁² + s₂²), in which every criterion of strength is written.

A vector is a (3, cones) array. A Mohr circle is inside its envelope if (greatest radius, half the difference of the
normal stresses, shear stress) is inside the cone.
"""

import numpy as np

from geoasia_py.arrays import Floats

_MIRROR = np.array([[1.0], [-1.0], [-1.0]])


def margin(s: Floats) -> Floats:
    """s₀ − √(s₁² + s₂²), which is positive inside."""
    return s[0] - np.sqrt(s[1] * s[1] + s[2] * s[2])


def _determinant(s: Floats) -> Floats:
    inside = margin(s)
    return inside * (2 * s[0] - inside)


def inverse(s: Floats) -> Floats:
    """The vector whose `product` with s is (1, 0, 0)."""
    return _MIRROR * s / _determinant(s)


def product(a: Floats, b: Floats) -> Floats:
    """a ∘ b = (a · b, a₀ b₁ + b₀ a₁, a₀ b₂ + b₀ a₂). It is zero for a stress and a flow that obey the flow rule."""
    return np.vstack([(a * b).sum(axis=0), a[0] * b[1:] + b[0] * a[1:]])


def quotient(r: Floats, a: Floats) -> Floats:
    """The b for which a ∘ b = r."""
    first = (inverse(a) * r).sum(axis=0)
    return np.vstack([first, (r[1:] - first * a[1:]) / a[0]])


def scaling(s: Floats, z: Floats) -> Floats:
    """(3, 3, cones) Nesterov and Todd's symmetric matrix S, for which S s = S⁻¹ z."""
    size_s, size_z = np.sqrt(_determinant(s)), np.sqrt(_determinant(z))
    s, z = s / size_s, z / size_z
    w = (z + _MIRROR * s) / np.sqrt(2 + 2 * (s * z).sum(axis=0))
    matrix = w[:, None] * w / (1 + w[0]) + np.eye(3)[:, :, None]
    matrix[0], matrix[:, 0] = w, w
    return matrix * np.sqrt(size_z / size_s)


def longest_step(s: Floats, change: Floats) -> float:
    """The multiple of a change that takes the first of the vectors s to the surface of its cone."""
    size = np.sqrt(_determinant(s))
    s, change = s / size, change / size
    along = (_MIRROR * s * change).sum(axis=0)
    across = change[1:] - (along + change[0]) / (1 + s[0]) * s[1:]
    return 1 / max(float((np.sqrt((across * across).sum(axis=0)) - along).max()), 1e-12)


def unscaled(matrix: Floats, v: Floats) -> Floats:
    """S⁻¹ v, for a `scaling` S."""
    return _MIRROR * np.einsum("ijn,jn->in", matrix, _MIRROR * v) / _determinant(matrix[0])
