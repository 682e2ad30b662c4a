"""Inertia's contribution:  r += M (a + a_input) + C v,  in displacements relative to the input.

Here times are in s and masses in t. The flow has no acceleration term: with one, this element is unstable.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from geoasia_py.arrays import Flags, Floats, Indices, Places
from geoasia_py.compiled import inlined, kernel
from geoasia_py.fem import layout as at
from geoasia_py.fem.contribution import Contribution, Step
from geoasia_py.fem.element import at_corners
from geoasia_py.fem.matrix import Matrix
from geoasia_py.fem.numbering import X, Y, displacement_of
from geoasia_py.fem.shape_functions import Corners
from geoasia_py.fem.skeleton import Skeleton
from geoasia_py.lanes import read4, spread, total
from geoasia_py.mesh.shapes import GAUSS_SHAPE
from geoasia_py.soil.layout import BULK, SHEAR, STRAIN
from geoasia_py.soil.tensors import read_tensor

# Generalised-α in Bossak's form, which balances the forces at the step's end, where the water is balanced too.
# It is of second order. A mode that is too fast for the step keeps this share of its amplitude each step.
HIGH_FREQUENCY_DECAY = 0.8
_ALPHA = (HIGH_FREQUENCY_DECAY - 1) / (HIGH_FREQUENCY_DECAY + 1)
_GAMMA, _BETA = 0.5 - _ALPHA, 0.25 * (1 - _ALPHA) ** 2
_VELOCITY, _ACCELERATION, _ABSOLUTE, _VISCOUS = range(4)  # the rows of a trial
_PREDICTED = 1  # the predictor has the displacement in that row, as its acceleration is zero


@dataclass
class Motion:
    """The state of ground that shakes. Unless a comment says otherwise, a value for each of `Numbering.translations`."""

    input: Floats  # the seconds since the start, and the input's acceleration in x and y
    velocity: Floats  # relative to the input
    acceleration: Floats  # Newmark's, likewise
    absolute: Floats
    masses: Floats
    standing_in: (
        Floats  # forces in place of supports: the reactions at the start, and what little was out of balance
    )
    forces: (
        Floats  # (4, translations) of the input, the soil, the base and the damping, whose work is counted
    )
    work: Floats  # (4,) of each
    moduli: Floats  # (elements, 2) elastic K and G
    owed: Floats  # (elements,) the rest of the water account: to pay it in one short step would be a jolt
    strain: Floats  # (elements, 4, Gauss points) summed since the start
    earlier_shear: Floats  # (elements,)


class Damping(NamedTuple):
    """C = the base's dashpots + by_mass M + by_stiffness K_elastic."""

    base: Floats  # kN s/m
    by_mass: float
    by_stiffness: float


class Inertia(Contribution):
    """The soil's masses are lumped from `solids`, each element's mass less that of its volume of water."""

    name = "shaking"

    def __init__(
        self, skeleton: Skeleton, motion: Motion, solids: Floats, other_masses: Floats, damping: Damping
    ) -> None:
        self._skeleton, self.motion, self.state = skeleton, motion, vars(motion)
        self._solids, self._other_masses, self._damping = solids, other_masses, damping
        self._predictor, self._trial = np.zeros((3, motion.masses.size)), np.zeros((4, motion.masses.size))

    def attach(self, matrix: Matrix) -> None:
        self._places = matrix.numbering.translations.ravel()
        self._diagonal = matrix.entries(self._places, self._places)

    def lump(self) -> None:
        """Take the masses and the moduli from the skeleton's last trial."""
        body, trial, motion = self._skeleton.body, self._skeleton.trial, self.motion
        motion.masses[:] = self._other_masses
        _lump(body.cells, body.wet, trial.gauss, trial.blocks, self._solids, motion.masses, motion.moduli)

    def predict(self, step: Step, dt: float, ground: tuple[float, float]) -> Floats:
        """Take up a step of `dt` s, at whose end the input accelerates by `ground`. Returns a guess at its solution."""
        motion, (base, by_mass, _), guess = self.motion, self._damping, step.targets.copy()
        self._gains, self._ground = (_GAMMA / (_BETA * dt), 1 / (_BETA * dt * dt)), ground
        self._dashpots = base + by_mass * motion.masses if by_mass else base
        _predict(
            self._places, dt, ground, motion.velocity, motion.acceleration, step.old_solution, step.held, self._predictor, guess,
        )  # fmt: skip
        return guess

    def add_residual(self, step: Step, solution: Floats, residual: Floats) -> None:
        motion, own, soil = self.motion, self._trial, self._skeleton.trial
        _set_rates(self._places, self._predictor, self._gains, self._dashpots, solution, own)
        if factor := self._damping.by_stiffness:
            cells = self._skeleton.body.cells
            _add_viscous_forces(cells, soil.gauss, soil.volume_gradient, motion.moduli, factor, own)
        _add_forces(self._places, own, motion.masses, motion.standing_in, residual)

    def add_matrix(self, step: Step, solution: Floats, matrix: Matrix, definite: bool) -> None:
        (by_velocity, by_acceleration), soil, motion = self._gains, self._skeleton.trial, self.motion
        lumped = (1 - _ALPHA) * by_acceleration * motion.masses + by_velocity * self._dashpots
        np.add.at(matrix.values, self._diagonal, lumped)
        if factor := by_velocity * self._damping.by_stiffness:
            entries = self._skeleton.entries
            _add_viscosity(
                entries, soil.gauss, soil.volume_gradient, motion.moduli, factor, np.empty(8), matrix.values
            )

    def acceleration_sizes(self) -> tuple[float, float]:
        """The absolute acceleration at the last trial, and its change in the step, each as the RMS over the mass."""
        return _acceleration_sizes(self.motion.masses, self._trial[_ABSOLUTE], self.motion.absolute)

    def count_work(self, step: Step, solution: Floats, residual: Floats) -> None:
        """Add the work of the last trial, whose `residual` is that before any tie. Also find its `weight`."""
        motion = self.motion
        self.weight = _add_work(
            self._places, self._trial, motion.masses, self._damping.base, self._ground, step.old_solution, solution, residual, step.held, motion.forces, motion.work,
        )  # fmt: skip

    def commit(self, step: Step, solution: Floats) -> None:
        motion = self.motion
        motion.velocity, motion.acceleration, motion.absolute, _ = self._trial.copy()
        self.lump()


@kernel
def _predict(
    places: Indices, dt: float, ground: tuple[float, float], velocity: Floats, acceleration: Floats, old: Floats, held: Flags, predictor: Floats, guess: Floats,
) -> None:  # fmt: skip
    """Newmark's predictor: the step's end if it had no acceleration. In `guess`, the acceleration does not change."""
    for i, place in enumerate(places):
        predictor[_PREDICTED, i] = old[place] + dt * velocity[i] + (0.5 - _BETA) * dt * dt * acceleration[i]
        predictor[_VELOCITY, i] = velocity[i] + (1 - _GAMMA) * dt * acceleration[i]
        predictor[_ABSOLUTE, i] = _ALPHA * acceleration[i] + ground[i % 2]
        if not held[place]:
            guess[place] = predictor[_PREDICTED, i] + _BETA * dt * dt * acceleration[i]


@kernel
def _set_rates(
    places: Indices,
    predictor: Floats,
    gains: tuple[float, float],
    dashpots: Floats,
    solution: Floats,
    trial: Floats,
) -> None:
    """Newmark's corrector: each rate is its predictor, plus its gain times  u − u_predicted."""
    for i, place in enumerate(places):
        gone = solution[place] - predictor[_PREDICTED, i]
        trial[_VELOCITY, i], trial[_ACCELERATION, i] = (
            predictor[_VELOCITY, i] + gains[0] * gone,
            gains[1] * gone,
        )
        trial[_ABSOLUTE, i] = predictor[_ABSOLUTE, i] + (1 - _ALPHA) * trial[_ACCELERATION, i]
        trial[_VISCOUS, i] = dashpots[i] * trial[_VELOCITY, i]


@kernel
def _add_forces(
    places: Indices, trial: Floats, masses: Floats, standing_in: Floats, residual: Floats
) -> None:
    """r += M (a + a_input) + C v − the forces that stand in for supports."""
    for i, place in enumerate(places):
        residual[place] += masses[i] * trial[_ABSOLUTE, i] + trial[_VISCOUS, i] - standing_in[i]


@inlined
def _viscous_forces(
    gauss: Floats,
    gradient: Floats,
    bulk: float,
    shear: float,
    vx: Corners,
    vy: Corners,
    nodes: Any,
    out: Floats,
) -> None:
    """out += C v for one element.

    C is the elastic stiffness with viscosities (K, G) for moduli:  vᵀC v = (K + G/3) V̇²/V + ∫ G [(ε̇xx − ε̇yy)² + γ̇²] dV.
    """
    d_dx, d_dy, volumes = (
        read_tensor(gauss, at.D_DX),
        read_tensor(gauss, at.D_DY),
        read4(gauss, 4 * at.VOLUME),
    )
    stretch, slip, pressure = spread(0.0), spread(0.0), 0.0
    for a in range(4):
        stretch, slip = stretch + d_dx[a] * vx[a] - d_dy[a] * vy[a], slip + d_dy[a] * vx[a] + d_dx[a] * vy[a]
        pressure += gradient[2 * a] * vx[a] + gradient[2 * a + 1] * vy[a]
    stretch, slip = shear * volumes * stretch, shear * volumes * slip
    pressure *= (bulk + shear / 3.0) / total(volumes)
    for a in range(4):
        out[displacement_of(nodes[a], X)] += pressure * gradient[2 * a] + total(
            d_dx[a] * stretch + d_dy[a] * slip
        )
        out[displacement_of(nodes[a], Y)] += pressure * gradient[2 * a + 1] + total(
            d_dx[a] * slip - d_dy[a] * stretch
        )


@kernel
def _add_viscous_forces(
    cells: Indices, gauss: Floats, gradient: Floats, moduli: Floats, factor: float, trial: Floats
) -> None:
    """C v += factor K_elastic v."""
    for e in range(cells.shape[0]):
        vx, vy = at_corners(trial[_VELOCITY], cells[e], X), at_corners(trial[_VELOCITY], cells[e], Y)
        bulk, shear = factor * moduli[e, 0], factor * moduli[e, 1]
        _viscous_forces(gauss[e], gradient[e], bulk, shear, vx, vy, cells[e], trial[_VISCOUS])


@kernel
def _add_viscosity(
    entries: Places,
    gauss: Floats,
    gradient: Floats,
    moduli: Floats,
    factor: float,
    row: Floats,
    values: Floats,
) -> None:
    """Add factor K_elastic. As it is symmetric, a row of it is the forces of one moving unknown."""
    for e in range(entries.shape[0]):
        for i in range(8):
            vx = factor * (i == 0), factor * (i == 2), factor * (i == 4), factor * (i == 6)
            vy = factor * (i == 1), factor * (i == 3), factor * (i == 5), factor * (i == 7)
            for j in range(8):
                row[j] = 0.0
            _viscous_forces(gauss[e], gradient[e], moduli[e, 0], moduli[e, 1], vx, vy, (0, 1, 2, 3), row)
            for j in range(8):
                values[entries[e, i, j]] += row[j]


@kernel
def _lump(
    cells: Indices, wet: Flags, gauss: Floats, blocks: Floats, solids: Floats, masses: Floats, moduli: Floats
) -> None:
    """m_a += ∫ ρ N_a dV, of the grains and the water in the present volume; and each element's elastic K and G."""
    for e in range(solids.size):
        volumes = gauss[e, at.VOLUME]
        density = solids[e] / (volumes[0] + volumes[1] + volumes[2] + volumes[3]) + wet[e]
        moduli[e, 0] = moduli[e, 1] = 0.0
        for g in range(4):
            moduli[e, 0] += 0.25 * blocks[e, BULK, g]
            moduli[e, 1] += 0.25 * blocks[e, SHEAR, g]
            for a in range(4):
                for axis in (X, Y):
                    masses[displacement_of(cells[e, a], axis)] += density * volumes[g] * GAUSS_SHAPE[g, a]


@kernel
def _acceleration_sizes(masses: Floats, absolute: Floats, before: Floats) -> tuple[float, float]:
    mass, size, change = 0.0, 0.0, 0.0
    for i, own in enumerate(masses):
        mass, size = mass + 0.5 * own, size + own * absolute[i] ** 2
        change += own * (absolute[i] - before[i]) ** 2
    return math.sqrt(size / mass), math.sqrt(change / mass)


@kernel
def _add_work(
    places: Indices, trial: Floats, masses: Floats, base: Floats, ground: tuple[float, float], old: Floats, solution: Floats, residual: Floats, held: Flags, forces: Floats, work: Floats,
) -> float:  # fmt: skip
    """W += ½ (f_old + f)·Δu for the input, the soil, the base and the damping. Their f replaces `forces`.

    Returns the vertical sum of  M (a + a_input) + C v.
    """
    weight = 0.0
    for i, place in enumerate(places):
        own, radiating = masses[i] * trial[_ABSOLUTE, i] + trial[_VISCOUS, i], base[i] * trial[_VELOCITY, i]
        new = -masses[i] * ground[i % 2], residual[place] - own, radiating, trial[_VISCOUS, i] - radiating
        for k in range(4):
            work[k] += 0.0 if held[place] else 0.5 * (forces[k, i] + new[k]) * (solution[place] - old[place])
            forces[k, i] = new[k]
        weight += own * (i % 2 == Y)
    return weight


@kernel
def add_strain(blocks: Floats, strain: Floats, left: Floats) -> None:
    """ε += Δε at each Gauss point; and `left` += the element's mean of √(⅔ e:e), with e the deviator of that sum."""
    for e in range(left.size):
        for g in range(4):
            for k in range(4):
                strain[e, k, g] += blocks[e, STRAIN + k, g]
            xx, yy, zz, xy = strain[e, 0, g], strain[e, 1, g], strain[e, 2, g], strain[e, 3, g]
            left[e] += math.sqrt(2 * ((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) + 12 * xy**2) / 12
