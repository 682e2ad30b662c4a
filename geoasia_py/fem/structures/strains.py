"""The kinds of part: how each finds its strains. The segments are corotational, so any rigid movement strains none."""

from typing import NamedTuple

import numpy as np

from geoasia_py.arrays import Floats, Indices
from geoasia_py.fem.numbering import displacements_of
from geoasia_py.fem.structures.parts import Law, Parts

_ENDS = np.array([-1.0, 1.0])


def as_complex(pairs: Floats) -> np.ndarray:
    """(..., 2 n) of x and y in turn, as (..., n) of x + iy."""
    return np.ascontiguousarray(pairs).view(complex)


def _outer(left: Floats, right: Floats) -> Floats:
    return left[:, :, None] * right[:, None, :]


class Segments(NamedTuple):
    """The straight pieces of a structure, in order along it."""

    labels: Indices
    nodes: Indices  # (segments, 2)
    meshed: Floats  # (segments, 2, 2) where the mesh has their ends, before any displacement
    laid: Floats  # and where those were when it was installed
    axisymmetric: bool
    finite: bool

    @property
    def lengths(self) -> Floats:
        """As laid."""
        return np.linalg.norm(self.laid[:, 1] - self.laid[:, 0], axis=1)

    @property
    def widths(self) -> Floats:
        """The metres of run that the equations hold: 1, or the radius for a radian."""
        return self.laid[..., 0].mean(axis=1) if self.axisymmetric else np.ones(self.labels.size)


class _OnChord(Parts):
    """Parts that follow the chord between the ends of each segment."""

    def __init__(self, segments: Segments, law: Law, sizes: Floats) -> None:
        super().__init__(segments.labels, segments.nodes[:, 0], law, sizes)
        self.places = self._ends = displacements_of(segments.nodes).reshape(-1, 4)
        self._finite = segments.finite
        self._meshed = as_complex(segments.meshed[:, 1] - segments.meshed[:, 0])[:, 0]
        self._first_length = self.length = np.abs(self._meshed)
        self._direction = self._meshed / self.length

    def _follow(self, solution: Floats) -> np.ndarray:
        """Turn the chord with a solution, in finite deformation. Returns how its end has moved from its start."""
        moved = solution[self._ends].view(complex)
        apart = moved[:, 1] - moved[:, 0]
        if self._finite:
            chord = self._meshed + apart
            self.length = np.abs(chord)
            self._direction = chord / self.length
        return apart

    def _along(self) -> Floats:
        """(segments, 4) r = ∂L/∂u."""
        return (self._direction[:, None] * _ENDS).view(float)

    def _across(self) -> Floats:
        """(segments, 4) z = L ∂α/∂u, where α is the angle of the chord."""
        return (self._direction[:, None] * (1j * _ENDS)).view(float)


class Stretch(_OnChord):
    """e is the change of length, so that  N = EA (L − L₀)/L₀."""

    def __init__(self, segments: Segments, law: Law) -> None:
        super().__init__(segments, law, segments.lengths)

    def strains(self, solution: Floats) -> Floats:
        apart = self._follow(solution)
        self.slopes = self._along()[:, None]
        return (self.length - self._first_length if self._finite else (apart / self._direction).real)[:, None]

    def turning(self, definite: bool) -> Floats | float:
        """(N/L) z zᵀ, by which a membrane carries a load across it."""
        if not self._finite:
            return 0.0
        across, force = self._across(), np.maximum(self.forces, 0.0) if definite else self.forces
        return _outer(force / self.length[:, None] * across, across)


class Bend(_OnChord):
    """e is the rotation θ of each end less that of the chord, α. The end moments are  (EI/L₀) [4 2; 2 4] e."""

    SHAPE = np.array([[1.0, 0.5], [0.5, 1.0]])

    def __init__(self, segments: Segments, law: Law) -> None:
        super().__init__(segments, law, np.ones(segments.labels.size))
        self.slopes = np.zeros((segments.labels.size, 2, 6))
        self.slopes[:, :, 4:] = np.eye(2)

    def turn_with(self, rotations: Indices) -> None:
        """Take the (segments, 2) places of θ."""
        self.places, self._rotations = np.hstack([self._ends, rotations]), rotations

    def strains(self, solution: Floats) -> Floats:
        apart, rotations = self._follow(solution), solution[self._rotations]
        self.slopes[:, :, :4] = (self._across() / -self.length[:, None])[:, None]
        if self._finite:
            return np.angle(np.exp(1j * rotations) * (self._meshed / self._direction)[:, None])
        return rotations - (apart / self._meshed).imag[:, None]

    def within_limits(self, trial: Floats) -> Floats:
        """A hinge at one end sheds half of its excess at the other. Three passes find both hinges exactly."""
        moments = trial.copy()
        for end in (0, 1) * 3:
            carried = trial[:, end] + 0.5 * (moments - trial)[:, 1 - end]
            moments[:, end] = np.minimum(np.maximum(carried, self.least[:, 0]), self.greatest[:, 0])
        return moments

    def turning(self, definite: bool) -> Floats | float:
        """(M₁ + M₂) (r zᵀ + z rᵀ)/L²: the shear turns with the chord."""
        if definite or not self._finite:
            return 0.0
        found = np.zeros((self.labels.size, 6, 6))
        half = _outer((self.forces.sum(axis=1) / self.length**2)[:, None] * self._along(), self._across())
        found[:, :4, :4] = half + half.transpose(0, 2, 1)
        return found


class Ring(Parts):
    """The hoop of an axisymmetric structure, lumped at the ends of its segments. e is one unknown: u_r, or θ."""

    def __init__(self, segments: Segments, ends: Indices, law: Law, sizes: Floats) -> None:
        """`ends` are 2 s + 0 or 1, for segment s."""
        super().__init__(2 * segments.labels[ends // 2] + ends % 2, segments.nodes.ravel()[ends], law, sizes)
        self.ends, self.slopes = ends, np.ones((ends.size, 1, 1))

    def strains(self, solution: Floats) -> Floats:
        return solution[self.places]
