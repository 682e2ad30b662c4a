"""The stress update of a model with stiffness at small strain. It calls the model by its address, so it suits any.

Springs with sliders (Iwan 1967) stand beside the model's own elasticity. Slider i holds a deviatoric strain r_i, up to
a length in proportion to the reference strain. The springs' stress is handed to the model as the strain that would cause it:

    Δε_model = Δε + (G0/G) Σ w_i Δr_i

G is the model's own shear modulus, and the shares w_i add up to 1 − G/G0. So the stress is always one that the model
itself has reached, and its strength is untouched.
"""

from functools import cache
from typing import Any

import numba
import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.compiled import COMPILING, callback, inlined, inner
from geoasia_py.lanes import Lanes, anywhere, exp, log, maximum, minimum, read4, spread, sqrt, where, write
from geoasia_py.soil import calling
from geoasia_py.soil.layout import BULK, CURVATURE, OLD, RELAXATION, SHEAR, STRAIN
from geoasia_py.soil.small_strain import SLIDERS, STRESS_EXPONENT
from geoasia_py.soil.tensors import (
    Tensor,
    dot,
    plus,
    plus_isotropic,
    read_tensor,
    split,
    times,
    write_tensor,
    zero,
)

_numba: Any = numba
_ADDRESS, _SIZE, _PLAIN, _LEAST_PRESSURE, _COUNT, _OWN = range(
    6
)  # its constants, and from _OWN on the model's
_UNIT_G0, _UNIT_REFERENCE, _MODEL_SHEAR, _SLIDER = range(4)  # its variables, which follow the model's
_ADDED = _SLIDER + 4 * SLIDERS

# Darendeli's backbone τ = G0 γ/(1 + (γ/γr)^0.919), as straight lines between the γ/γr at which the sliders slip.
_CURVATURE = 0.919
_LENGTHS = np.array([0.015, 0.05, 0.15, 0.4, 1.0, 3.0, 10.0])
_STRESSES = np.append(_LENGTHS[0], _LENGTHS[1:] / (1 + _LENGTHS[1:] ** _CURVATURE))
_SLOPES = np.append(np.diff(_STRESSES, prepend=0.0) / np.diff(_LENGTHS, prepend=0.0), 0.0)
_MOST_STIFFENING = 2000.0
_SPREADING = 3.0  # the springs take all of a vertical compression once the soil spreads by 0.4 of it


def constants_of(address: int, size: int, plain: bool, least_pressure: float, own: Floats) -> Floats:
    """From the law of the model itself."""
    return np.append([address, size, plain, least_pressure, own.size], own)


@inlined
def _share_of_vertical(strain: Tensor, vertical: Lanes) -> Lanes:
    """How much of a vertical distortion stretches the springs: all of it at constant volume, and none in an oedometer."""
    spreading = -_SPREADING * (strain[0] + strain[2])
    return where(vertical * vertical > 0.0, minimum(maximum(spreading / vertical, 0.0), 1.0), 1.0)


@inlined
def _slid(held: Tensor, change: Tensor, vertical: Lanes, share: Lanes, length: Lanes) -> tuple[Tensor, Lanes]:
    """A slider's strain after a deviatoric change, and the factor by which slipping cut it back.

    A spring always unloads in full, and only its loading is held back. So slipping never creates energy.
    """
    stored = 1.5 * held[1]
    unloading = minimum(maximum(vertical, minimum(-stored, 0.0)), maximum(-stored, 0.0))
    slip = (vertical - unloading) * (1.0 - share) * (1.0 / 3.0)
    tried = (
        held[0] + change[0] + slip,
        held[1] + change[1] - 2.0 * slip,
        held[2] + change[2] + slip,
        held[3] + change[3],
    )
    # A length that has shrunk with the pressure lets nothing go by itself.
    limit, reach = maximum(0.5 * length * length, dot(held, held)), dot(tried, tried)
    kept = sqrt(limit / maximum(reach, limit))
    return times(kept, tried), kept


@inlined
def _call_model(constants: Floats, work: Floats, strain: Tensor, dt: float) -> int:
    write_tensor(work, STRAIN, strain)
    return calling.update(int(constants[_ADDRESS]), constants[_OWN:], work, dt)


@inner
def _update(constants: Floats, block: Floats, dt: float, work: Floats) -> int:
    """`work` is a spare block for the model."""
    size = int(constants[_SIZE])
    old, new = OLD + size, OLD + 2 * size + _ADDED  # where the added variables are
    for row in range(OLD, old):
        write(work, 4 * row, read4(block, 4 * row))
    write_tensor(work, RELAXATION, zero())
    write(work, 4 * BULK, read4(block, 4 * BULK))  # plain code measures its moduli once a step
    write(work, 4 * SHEAR, read4(block, 4 * (new + _MODEL_SHEAR)))
    own_shear = read4(block, 4 * (old + _MODEL_SHEAR))
    if anywhere(~(own_shear > 0.0)):
        write(work, 4 * BULK, spread(0.0))
        _call_model(constants, work, zero(), 0.0)
        own_shear = read4(work, 4 * SHEAR)

    p = maximum(split(read_tensor(block, OLD))[0] * (1.0 / 3.0), constants[_LEAST_PRESSURE])
    unit_g0, unit_reference = read4(block, 4 * (old + _UNIT_G0)), read4(block, 4 * (old + _UNIT_REFERENCE))
    stiffening = minimum(unit_g0 * sqrt(p) / own_shear, _MOST_STIFFENING)
    reference = maximum(unit_reference * exp(STRESS_EXPONENT * log(p)), 1e-12)

    strain = read_tensor(block, STRAIN)
    change = split(strain)[1]
    share = _share_of_vertical(strain, 1.5 * change[1])
    factor, lost = spread(1.0), (1.0 - share) * maximum(stiffening - 1.0, 0.0)
    for i in range(SLIDERS):
        held = read_tensor(block, old + _SLIDER + 4 * i)
        now, kept = _slid(held, change, 1.5 * change[1], share, _LENGTHS[i] * reference)
        write_tensor(block, new + _SLIDER + 4 * i, now)
        weight = maximum(_SLOPES[i] * stiffening - maximum(_SLOPES[i + 1] * stiffening, 1.0), 0.0)
        strain = plus(strain, weight, plus(now, spread(-1.0), held))
        factor, lost = factor + weight * kept, lost + where(kept < 1.0, weight, 0.0)
    outcome = _call_model(constants, work, strain, dt)
    # The modulus that the solver sees is the model's own as far as the strain was that of an oedometer.
    unstiffened = (1.0 - share) * 1.5 * change[1] * change[1] / maximum(dot(change, change), 1e-300)
    factor = factor - (factor - 1.0) * unstiffened

    for row in range(size):
        write(block, 4 * (old + _ADDED + row), read4(work, 4 * (old + row)))
    shear = read4(work, 4 * SHEAR)
    # Plain code that has cracked shows no modulus at all, and so keeps its last one.
    has_none = shear < 0.05 * constants[_PLAIN] * own_shear
    write(block, 4 * (new + _UNIT_G0), unit_g0)
    write(block, 4 * (new + _UNIT_REFERENCE), unit_reference)
    write(block, 4 * (new + _MODEL_SHEAR), where(has_none, own_shear, shear))

    trace, deviator = split(read_tensor(work, RELAXATION))
    write_tensor(block, RELAXATION, plus_isotropic(times(sqrt(factor), deviator), trace * (1.0 / 3.0)))
    write(block, 4 * BULK, read4(work, 4 * BULK))
    write(block, 4 * SHEAR, shear * factor)
    is_plain_spring = (lost < 0.1 * factor) & ~(dot(deviator, deviator) > 0.0)
    write(block, 4 * CURVATURE, where(is_plain_spring, read4(work, 4 * CURVATURE), 1.0))
    return outcome


def _entry(constants: Any, block: Any, dt: float) -> int:
    """Kernels pass bare pointers."""
    size = int(constants[_SIZE])
    own, whole = (
        numba.carray(constants, (_OWN + int(constants[_COUNT]),)),
        numba.carray(block, (OLD + 2 * (size + _ADDED), 4)),
    )
    return _update(own, whole, dt, np.empty((OLD + 2 * size, 4)))


@cache
def _compiled() -> Any:
    numbers = _numba.types.CPointer(_numba.float64)
    return callback(_entry, _numba.int64(numbers, numbers, _numba.float64), [__name__], allocates=True)


def address() -> int:
    """Of the update, which is compiled on first use."""
    found = _compiled().address if COMPILING else -2
    calling.IN_PYTHON[found] = lambda constants, block, dt: _update(
        constants, block, dt, np.zeros_like(block)
    )
    return int(found)
