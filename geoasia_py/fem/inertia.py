"""The equations with inertia:  M (a + a_input) + C v + f(u, p) = loads,  in displacements relative to the input.

Here times are in s and masses in t. The flow has no acceleration term: with one, this element is unstable.
"""

from typing import Any, NamedTuple

import numpy as np

from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.compiled import inlined, kernel
from geoasia_py.fem import layout as at
from geoasia_py.fem.element import at_corners
from geoasia_py.fem.layout import Matrix, Trial
from geoasia_py.fem.shape_functions import Corners
from geoasia_py.lanes import read4, spread, total
from geoasia_py.soil.tensors import read_tensor

# Generalised-α in Bossak's form, which balances the forces at the step's end, where the water is balanced too.
# It is of second order. A mode that is too fast for the step keeps this share of its amplitude each step.
HIGH_FREQUENCY_DECAY = 0.8
_ALPHA = (HIGH_FREQUENCY_DECAY - 1) / (HIGH_FREQUENCY_DECAY + 1)
_GAMMA, _BETA = 0.5 - _ALPHA, 0.25 * (1 - _ALPHA) ** 2


class Rates(NamedTuple):
    """The rates at a step's end. Each is its `predicted` value, plus its gain times u − `predicted`."""

    predicted: Floats  # where the nodes would be if they ended with no acceleration
    predicted_velocity: Floats
    predicted_absolute: Floats
    velocity_gain: float
    acceleration_gain: float

    @classmethod
    def room(cls, size: int, dt: float) -> "Rates":
        """For a step of length `dt`, to be filled by `predict`."""
        return cls(
            np.empty(size), np.empty(size), np.empty(size), _GAMMA / (_BETA * dt), 1 / (_BETA * dt * dt)
        )


@kernel
def predict(
    rates: Rates, dt: float, ground: tuple[float, float], velocity: Floats, acceleration: Floats, old: Floats, held: Flags, guess: Floats,
) -> None:  # fmt: skip
    """Newmark's relations over a step, at whose end the input accelerates by `ground`.

    The free nodes of `guess` go to where the nodes would be if their acceleration did not change.
    """
    for i in range(velocity.size):
        rates.predicted[i] = old[i] + dt * velocity[i] + (0.5 - _BETA) * dt * dt * acceleration[i]
        rates.predicted_velocity[i] = velocity[i] + (1 - _GAMMA) * dt * acceleration[i]
        rates.predicted_absolute[i] = _ALPHA * acceleration[i] + ground[i % 2]
        if not held[i]:
            guess[i] = rates.predicted[i] + acceleration[i] / rates.acceleration_gain


@inlined
def rates_at(rates: Rates, solution: Floats, i: int) -> tuple[float, float, float]:
    """An unknown's velocity, Newmark's acceleration, and the absolute acceleration that the forces cause."""
    gone = solution[i] - rates.predicted[i]
    acceleration = rates.acceleration_gain * gone
    velocity = rates.predicted_velocity[i] + rates.velocity_gain * gone
    return velocity, acceleration, rates.predicted_absolute[i] + (1 - _ALPHA) * acceleration


@kernel
def set_rates(
    rates: Rates, solution: Floats, velocity: Floats, acceleration: Floats, absolute: Floats
) -> None:
    """`rates_at` for every displacement."""
    for i in range(velocity.size):
        velocity[i], acceleration[i], absolute[i] = rates_at(rates, solution, i)


@inlined
def _add_viscous_forces(
    trial: Trial, e: int, viscosity: Floats, vx: Corners, vy: Corners, out: Floats, places: Any
) -> None:
    """out += C v for one element, at the x place of each corner and the one after it.

    C is the elastic stiffness with viscosities (K, G) for moduli:  vᵀC v = (K + G/3) V̇²/V + ∫ G [(ε̇xx − ε̇yy)² + γ̇²] dV.
    """
    kept, gradient, bulk, shear = trial.gauss[e], trial.volume_gradient[e], viscosity[e, 0], viscosity[e, 1]
    d_dx, d_dy, volumes = read_tensor(kept, at.D_DX), read_tensor(kept, at.D_DY), read4(kept, 4 * at.VOLUME)
    stretch, slip, pressure = spread(0.0), spread(0.0), 0.0
    for a in range(4):
        stretch, slip = stretch + d_dx[a] * vx[a] - d_dy[a] * vy[a], slip + d_dy[a] * vx[a] + d_dx[a] * vy[a]
        pressure += gradient[2 * a] * vx[a] + gradient[2 * a + 1] * vy[a]
    stretch, slip = shear * volumes * stretch, shear * volumes * slip
    pressure *= (bulk + shear / 3.0) / total(volumes)
    for a in range(4):
        out[places[a]] += pressure * gradient[2 * a] + total(d_dx[a] * stretch + d_dy[a] * slip)
        out[places[a] + 1] += pressure * gradient[2 * a + 1] + total(d_dx[a] * slip - d_dy[a] * stretch)


@kernel
def add_viscosity(trial: Trial, viscosity: Floats, gain: float, matrices: Floats) -> None:
    """K += gain C. As C is symmetric, a row of it is the forces of one moving unknown."""
    for e in range(viscosity.shape[0]):
        for i in range(8):
            vx = gain * (i == 0), gain * (i == 2), gain * (i == 4), gain * (i == 6)
            vy = gain * (i == 1), gain * (i == 3), gain * (i == 5), gain * (i == 7)
            _add_viscous_forces(trial, e, viscosity, vx, vy, matrices[e, i], (0, 2, 4, 6))


class Inertia(NamedTuple):
    """What resists motion during a step. Each unknown moves as its leader does, and its force goes to its leader."""

    rates: Rates
    masses: Floats  # of each displacement unknown, lumped; none at all in slow ground
    dashpots: Floats  # likewise, kN s/m
    viscosity: Floats  # (elements, 2) bulk and shear, kPa s; or none
    standing_in: Floats  # forces that take the place of supports
    leaders: Indices
    forces: Floats  # (4, displacements) see `add_inertia`


RESISTING, VISCOUS, UNTIED, _VELOCITY = range(4)
_NONE = np.empty(0)
NO_INERTIA = Inertia(
    Rates(_NONE, _NONE, _NONE, 0.0, 0.0),
    _NONE,
    _NONE,
    np.empty((0, 2)),
    _NONE,
    np.empty(0, dtype=np.int64),
    np.empty((4, 0)),
)


@kernel
def add_inertia(cells: Indices, trial: Trial, inertia: Inertia, solution: Floats, residual: Floats) -> None:
    """r += M (a + a_input) + C v.  `inertia.forces` keeps, for each node by itself: f − loads, C v, and the whole."""
    rates, forces = inertia.rates, inertia.forces
    for i in range(inertia.masses.size):
        forces[_VELOCITY, i] = rates_at(rates, solution, i)[0]
        forces[RESISTING, i], forces[VISCOUS, i] = residual[i], inertia.dashpots[i] * forces[_VELOCITY, i]
        residual[i] = 0.0
    for e in range(inertia.viscosity.shape[0]):
        nodes, velocity = cells[e], forces[_VELOCITY]
        places = 2 * nodes[0], 2 * nodes[1], 2 * nodes[2], 2 * nodes[3]
        vx, vy = at_corners(velocity, nodes, 0), at_corners(velocity, nodes, 1)
        _add_viscous_forces(trial, e, inertia.viscosity, vx, vy, forces[VISCOUS], places)
    for i in range(inertia.masses.size):
        absolute = rates_at(rates, solution, i)[2]
        forces[UNTIED, i] = forces[RESISTING, i] + forces[VISCOUS, i] + inertia.masses[i] * absolute
        residual[inertia.leaders[i]] += forces[UNTIED, i] - inertia.standing_in[i]


@kernel
def add_masses(inertia: Inertia, held: Flags, matrix: Matrix) -> None:
    """The lumped part of the derivative of those forces. A follower's own row, which is empty, gets a 1."""
    by_mass, by_dashpot = (1 - _ALPHA) * inertia.rates.acceleration_gain, inertia.rates.velocity_gain
    for i in range(inertia.masses.size):
        leader = inertia.leaders[i]
        if leader != i:
            matrix.values[matrix.diagonal[i]] = 1.0
        if not held[leader]:
            matrix.values[matrix.diagonal[leader]] += (
                by_mass * inertia.masses[i] + by_dashpot * inertia.dashpots[i]
            )


@kernel
def follow_leaders(leaders: Indices, solution: Floats) -> None:
    """Give each follower its leader's value."""
    for i in range(leaders.size):
        solution[i] = solution[leaders[i]]
