"""Symmetric tensors (xx, yy, zz, xy) as tuples. Each component holds four points, as lanes."""

from geoasia_py.arrays import Floats
from geoasia_py.compiled import inlined
from geoasia_py.lanes import Lanes, read4, spread, write
from geoasia_py.soil.layout import BULK, CURVATURE, RELAXATION, SHEAR

Tensor = tuple[Lanes, Lanes, Lanes, Lanes]


@inlined
def zero() -> Tensor:
    """0."""
    return spread(0.0), spread(0.0), spread(0.0), spread(0.0)


@inlined
def plus(a: Tensor, factor: Lanes, b: Tensor) -> Tensor:
    """a + factor b."""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2], a[3] + factor * b[3]


@inlined
def plus_isotropic(a: Tensor, amount: Lanes) -> Tensor:
    """a + amount I."""
    return a[0] + amount, a[1] + amount, a[2] + amount, a[3]


@inlined
def times(factor: Lanes, a: Tensor) -> Tensor:
    """factor a."""
    return factor * a[0], factor * a[1], factor * a[2], factor * a[3]


@inlined
def dot(a: Tensor, b: Tensor) -> Lanes:
    """a:b."""
    return (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + 2.0 * a[3] * b[3])


@inlined
def split(a: Tensor) -> tuple[Lanes, Tensor]:
    """tr a and dev a."""
    trace = a[0] + a[1] + a[2]
    return trace, plus_isotropic(a, trace * (-1.0 / 3.0))


@inlined
def rotated(a: Tensor, cos2: Lanes, sin2: Lanes) -> Tensor:
    """Q a Qᵀ for a rotation about z, given the cosine and sine of twice its angle."""
    mean, half = 0.5 * (a[0] + a[1]), 0.5 * (a[0] - a[1])
    turned = cos2 * half - sin2 * a[3]
    return mean + turned, mean - turned, a[2], sin2 * half + cos2 * a[3]


@inlined
def read_tensor(block: Floats, row: int) -> Tensor:
    """Four rows of four lanes."""
    at = 4 * row
    return read4(block, at), read4(block, at + 4), read4(block, at + 8), read4(block, at + 12)


@inlined
def write_tensor(block: Floats, row: int, a: Tensor) -> None:
    """The reverse."""
    for i in range(4):
        write(block, 4 * (row + i), a[i])


@inlined
def write_stiffness(block: Floats, bulk: Lanes, shear: Lanes, relaxation: Tensor, curvature: Lanes) -> None:
    """See `layout`."""
    write_tensor(block, RELAXATION, relaxation)
    write(block, 4 * BULK, bulk)
    write(block, 4 * SHEAR, shear)
    write(block, 4 * CURVATURE, curvature)
