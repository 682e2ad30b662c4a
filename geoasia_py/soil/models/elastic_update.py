"""The stress update of linear elasticity, in lanes."""

from typing import Any

from geoasia_py.arrays import Floats
from geoasia_py.compiled import inlined
from geoasia_py.lanes import exp, read4, spread, write
from geoasia_py.soil.layout import OK, OLD, STRAIN, VARIABLES, V
from geoasia_py.soil.tensors import (
    plus,
    plus_isotropic,
    read_tensor,
    split,
    write_stiffness,
    write_tensor,
    zero,
)

_NEW = OLD + VARIABLES


@inlined
def update(c: Any, block: Floats, dt: float) -> int:
    """σ ← σ + K tr(Δε) I + 2G dev(Δε), and v ← v exp(−tr Δε)."""
    bulk, shear = spread(c.bulk), spread(c.shear)
    volumetric, deviatoric = split(read_tensor(block, STRAIN))
    stress = plus(plus_isotropic(read_tensor(block, OLD), bulk * volumetric), 2.0 * shear, deviatoric)
    write_tensor(block, _NEW, stress)
    write(block, 4 * (_NEW + V), read4(block, 4 * (OLD + V)) * exp(-volumetric))
    write_stiffness(block, bulk, shear, zero(), spread(0.0))
    return OK
