"""What all structures are made of: parts that are elastic or rigid until they yield.

A part has m strains e, which its kind finds from the unknowns, and as many forces:

    F = the force within its limits that is nearest to  λ + K (e − rest)

It adds Bᵀ F to the residual, with B = ∂e/∂u. The strain that the limits cut off is plastic, and moves `rest`.

An elastic part has λ = 0. A rigid part has λ as unknowns, whose equations say that the elastic strain is zero. Its K
then changes no result: it only gives the matrix its pivots (an augmented Lagrangian).
"""

from typing import ClassVar, NamedTuple

import numpy as np

from geoasia_py.arrays import Floats, Indices
from geoasia_py.fem.capacity import Capacity

EXACT = 1e-11  # of its size: how closely a rigid part keeps its shape
# These three are in the matrix alone, so they change no result.
_SLACK = 1e-8  # the share of its stiffness that a part keeps when it is slack
_HARDENING = (
    0.2  # of its force for a unit of strain: parts that yield in a row could share their strain in any way
)
_REDUNDANT = 1e-6  # a compliance that shares the force among constraints that repeat each other


class Law(NamedTuple):
    """For a metre: K = stiffness × the kind's `SHAPE`, and the limits of each force. A part stands for `widths` metres."""

    widths: Floats
    stiffness: Floats
    least: float
    greatest: float
    rigid: bool
    slackens: bool = False  # below `least` it goes slack, and takes no plastic strain


class Parts:
    """Parts of one kind. A subclass writes `strains`, and `turning` if B changes with the shape."""

    SHAPE: ClassVar[Floats] = np.ones((1, 1))
    places: Indices  # (parts, k) of the displacements and rotations
    slopes: Floats  # (parts, m, k) B, at the last call of `strains`

    def __init__(self, labels: Indices, nodes: Indices, law: Law, sizes: Floats) -> None:
        """`labels` are kept for life. `nodes` has one near each part, and `sizes` is what its strain is measured against."""
        self.labels, self.nodes, self.law, self.sizes = labels, nodes, law, sizes[:, None]
        self.forces = self.excess = np.zeros((labels.size, len(self.SHAPE)))
        self.multipliers = np.empty(
            (labels.size, 0), dtype=np.int64
        )  # (parts, m) their places, if it is rigid
        self.widths, self._inverse = law.widths[:, None], np.linalg.inv(self.SHAPE)
        self._stiffness = law.stiffness[:, None] * self.widths
        self._no_excess, self._yields = self.excess, False
        self.limit_to(law.least, law.greatest)

    def strains(self, solution: Floats) -> Floats:
        """(parts, m) e."""
        raise NotImplementedError

    def turning(self, definite: bool) -> Floats | float:
        """(parts, k, k) F·∂²e/∂u² at the last trial. If it must be `definite`, only what stiffens."""
        return 0.0

    def limit_to(self, least: float, greatest: float) -> None:
        """Set the limits of its forces, for a metre."""
        self.least, self.greatest = least * self.widths, greatest * self.widths
        self._has_limits = bool(np.isfinite([least, greatest]).any())

    def within_limits(self, trial: Floats) -> Floats:
        """The nearest forces that it can carry."""
        return np.minimum(np.maximum(trial, self.least), self.greatest)

    def add_residual(self, solution: Floats, rest: Floats, residual: Floats) -> None:
        """r += Bᵀ F. In a rigid part, r_λ = e − rest − the `excess` that the limits cut off."""
        strain = self.strains(solution) - rest
        self.forces = trial = self._stiffness * (strain @ self.SHAPE)
        if self.law.rigid:
            trial += solution[self.multipliers]
        self._yields = self._has_limits and bool(((trial < self.least) | (trial > self.greatest)).any())
        if self._yields:
            self.forces = self.within_limits(trial)
        self.excess = (
            (trial - self.forces) @ self._inverse / self._stiffness if self._yields else self._no_excess
        )
        self._trial = trial
        np.add.at(residual, self.places.ravel(), (self.forces[:, None] @ self.slopes).ravel())
        if self.law.rigid:
            residual[self.multipliers] += strain - self.excess

    def blocks(self, definite: bool) -> Floats:
        """∂r/∂(u, λ) at the last trial, with P = ∂F/∂λ:

        ⎡ Bᵀ P K B + turning    Bᵀ P        ⎤
        ⎣ Pᵀ B                  K⁻¹ (P − I) ⎦
        """
        identity, stiffness = np.eye(len(self.SHAPE)), self._stiffness[..., None]
        passed = self._passed(identity) if self._yields else identity
        coupling = self.slopes.transpose(0, 2, 1) @ passed
        moving = stiffness * (coupling @ self.SHAPE @ self.slopes) + self.turning(definite)
        if not self.law.rigid:
            return moving
        own = self._inverse @ (passed - (1 + _REDUNDANT) * identity) / stiffness
        return np.block([[moving, coupling], [coupling.transpose(0, 2, 1), own]])

    def _passed(self, identity: Floats) -> Floats:
        """(parts, m, m) P. A force at its limit passes nothing on."""
        at_limit = (self.forces <= self.least) | (self.forces >= self.greatest)
        yields = at_limit & (self.forces != self._trial)
        passed = ~yields[:, :, None] * (identity - (self.SHAPE - identity) * yields[:, None, :])
        strains = np.abs(self.forces).max(axis=1, keepdims=True) / (self._stiffness * self.sizes)
        return passed + np.minimum(_SLACK + _HARDENING * strains, 0.1)[..., None] * (identity - passed)

    @property
    def plastic(self) -> Floats:
        """(parts, m) the strain by which the last trial moves `rest`."""
        return np.maximum(self.excess, 0.0) if self.law.slackens else self.excess

    def add_sizes(self, sizes: Floats) -> None:
        """In very soft soil, a part's own forces and their rounding set the size of its equations."""
        forces = 0.1 * np.abs(self.forces) + 1e-10 * self._stiffness * self.sizes
        np.add.at(sizes, self.places, (forces[:, None] @ np.abs(self.slopes))[:, 0])
        if self.law.rigid:
            sizes[self.multipliers] += 1e-3 * self.sizes

    def is_exact(self, residual: Floats) -> bool:
        """Whether rigid parts keep their shape."""
        return not self.law.rigid or bool((np.abs(residual[self.multipliers]) <= EXACT * self.sizes).all())

    def capacity(self, solution: Floats) -> Capacity:
        """For the factor of safety."""
        self.strains(solution)
        least, greatest = (
            limit * self.widths + 0 * self.forces for limit in (self.law.least, self.law.greatest)
        )
        return Capacity(self.places, self.slopes, self.forces, least, greatest)
