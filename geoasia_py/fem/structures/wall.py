"""A wall or a slab: an Euler–Bernoulli beam in any direction, which in axisymmetry is a shell."""

from typing import NamedTuple

import numpy as np

from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.fem.contribution import Step
from geoasia_py.fem.numbering import Numbering, X, Y, displacement_of, displacements_of
from geoasia_py.fem.skeleton import Skeleton
from geoasia_py.fem.structures.member import BENDING, HOOP_BENDING, RIGID_EA, Member
from geoasia_py.fem.structures.parts import Law
from geoasia_py.fem.structures.strains import Bend, Ring, Segments
from geoasia_py.units import GRAVITY

SHEAR = "shear"
_UPRIGHT = 0.02  # the cosine of a segment's slope, below which a rotation does not bend its hoop


class Section(NamedTuple):
    """For a metre of run."""

    EA: float
    EI: float
    moment_capacity: float
    weight: float  # kN/m²


class Wall(Member):
    """Each node has a rotation of its own, which is held at the nodes that are `clamped`."""

    def __init__(
        self, name: str, skeleton: Skeleton, segments: Segments, section: Section, clamped: Flags
    ) -> None:
        super().__init__(name, skeleton, segments)
        self._nodes, ends = np.unique(segments.nodes, return_inverse=True)
        self._ends, self._clamped = ends.reshape(-1, 2), clamped[self._nodes]
        self.own = self.own._replace(scalars=self._nodes)
        self.add_stretch(section.EA, -np.inf, np.inf)
        lengths, widths, rigid = segments.lengths, segments.widths, np.inf == section.EI
        EI = 0.25 * RIGID_EA * lengths.mean() ** 2 if rigid else section.EI
        law = Law(widths, 4 * EI / lengths, -section.moment_capacity, section.moment_capacity, rigid)
        self._bend = Bend(segments, law)
        self.add_parts(BENDING, self._bend)
        if segments.axisymmetric:
            self._add_hoop_bending(EI, law)
        self._weights = np.bincount(self._ends.ravel(), np.repeat(section.weight * lengths * widths / 2, 2))
        self._vertical, self.weight = displacement_of(self._nodes, Y), float(self._weights.sum())

    def _add_hoop_bending(self, EI: float, law: Law) -> None:
        """A rotation θ changes the hoop's curvature by  θ cos φ/r,  where φ is the slope of the segment."""
        segments = self.segments
        self._runs = np.diff(segments.laid[..., X], axis=1)  # L cos φ
        cosines = np.abs(self._runs) / segments.lengths[:, None]
        ends = np.flatnonzero((segments.meshed[..., X] > 0) & (cosines > _UPRIGHT))
        if ends.size:
            halves, radii = np.abs(self._runs[ends // 2, 0]) / 2, segments.laid[..., X].ravel()[ends]
            law = law._replace(widths=halves, stiffness=EI * cosines[ends // 2, 0] / radii)
            self.add_parts(HOOP_BENDING, Ring(segments, ends, law, np.ones(ends.size)))

    def joins(self, numbering: Numbering) -> list[Indices]:
        self.rotations = numbering.own[self.name].scalars
        self._bend.turn_with(self.rotations[self._ends])
        if isinstance(ring := self.parts.get(HOOP_BENDING), Ring):
            ring.places = self.rotations[self._ends.ravel()[ring.ends], None]
        return super().joins(numbering)

    def hold(self, held: Flags) -> None:
        super().hold(held)
        held[self.rotations[self._clamped]] = True

    def add_residual(self, step: Step, solution: Floats, residual: Floats) -> None:
        super().add_residual(step, solution, residual)
        if self.weight:
            residual[self._vertical] += self._weights

    def add_sizes(self, step: Step, solution: Floats, residual: Floats, sizes: Floats) -> None:
        super().add_sizes(step, solution, residual, sizes)
        sizes[self.rotations] += sizes[self._vertical] * self._bend.length.mean()

    def add_masses(self, masses: Floats) -> None:
        masses[displacements_of(self._nodes)] += self._weights[:, None] / GRAVITY

    def forces(self) -> dict[str, Floats]:
        """The moments are positive with tension on the right of its line, and the shear is dM/ds."""
        found = super().forces()
        found[BENDING] *= [-1.0, 1.0]
        found[SHEAR] = np.repeat(np.diff(found[BENDING]) / self.segments.lengths[:, None], 2, axis=1)
        if HOOP_BENDING in found:
            found[HOOP_BENDING] *= np.sign(self._runs)
        return found
