"""The contribution of one structure: the sum of its parts, with their history."""

import numpy as np

from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.fem.capacity import Capacity
from geoasia_py.fem.contribution import Contribution, Step
from geoasia_py.fem.matrix import Matrix
from geoasia_py.fem.numbering import Numbering, Own, X, displacement_of, displacements_of
from geoasia_py.fem.skeleton import Skeleton
from geoasia_py.fem.structures.parts import Law, Parts
from geoasia_py.fem.structures.strains import Ring, Segments, Stretch

RIGID_EA = 1e6  # kN/m; stands for EA in the K of a rigid part, and changes no result
AXIAL, BENDING, HOOP, HOOP_BENDING = "axial", "bending", "hoop", "hoop_bending"


class Relaid(Contribution):
    """A contribution whose parts come and go with the mesh. It is installed again whenever its `layout` changes."""

    layout: Indices | Floats
    earlier: dict[str, Floats] | None = None  # its state on the last layout

    def carried_over(self, kind: str, labels: Indices, **fresh: Floats) -> dict[str, Floats]:
        """Arrays for the state of some parts: their earlier rows, or the `fresh` ones in parts that are new."""
        if self.earlier:
            _, old, new = np.intersect1d(self.earlier[f"{kind}.labels"], labels, return_indices=True)
            for name, values in fresh.items():
                values[new] = self.earlier[f"{kind}.{name}"][old]
        self.state["layout"] = self.layout.astype(float)
        self.state |= {f"{kind}.{name}": values for name, values in fresh.items()}
        self.state[f"{kind}.labels"] = labels.astype(float)
        return fresh


def add_bare_sizes(skeleton: Skeleton, places: Indices, area: float, sizes: Floats) -> None:
    """Nodes that have no soil are measured against the mean stress of the ground."""
    if places.size:
        sizes[places] += skeleton.stress_levels.mean() * area


class Member(Relaid):
    """A geogrid, a wall or a tie. A stiffness of ∞ is rigid, and a strength of ∞ never yields.

    For each kind of part, its state has `rest`, the `forces`, and the plastic strain that it has `yielded` in all.
    """

    def __init__(self, name: str, skeleton: Skeleton, segments: Segments) -> None:
        self.name, self.segments, self.layout, self._skeleton = name, segments, segments.labels, skeleton
        self.parts: dict[str, Parts] = {}
        self.pinned = np.empty(0, dtype=np.int64)  # places that stay put, though no soil holds them
        self._bare = displacements_of(np.setdiff1d(segments.nodes, skeleton.body.cells))
        self._area = float(np.mean(segments.lengths * segments.widths))

    def add_stretch(self, EA: float, least: float, greatest: float, hoops: bool = True) -> None:
        """Give it parts that stretch along its line and, in axisymmetry, around it."""
        segments, rigid = self.segments, np.inf == EA
        stiffness = RIGID_EA if rigid else EA
        law = Law(segments.widths, stiffness / segments.lengths, least, greatest, rigid, slackens=least == 0)
        self.add_parts(AXIAL, Stretch(segments, law))
        if hoops and segments.axisymmetric:
            ends = np.flatnonzero(segments.meshed[..., X] > 0)
            radii, halves = segments.laid[..., X].ravel()[ends], segments.lengths[ends // 2] / 2
            law = law._replace(widths=halves, stiffness=stiffness / radii)
            self.add_parts(HOOP, ring := Ring(segments, ends, law, radii))
            ring.places = displacement_of(ring.nodes, X)[:, None]

    def add_parts(self, kind: str, parts: Parts) -> None:
        """Take some parts, and ask for their multipliers if they are rigid."""
        self.parts[kind] = parts
        more = np.repeat(parts.nodes, len(parts.SHAPE) * parts.law.rigid)
        self.own = Own(scalars=self.own.scalars, multipliers=np.append(self.own.multipliers, more))

    def joins(self, numbering: Numbering) -> list[Indices]:
        unused = numbering.own[self.name].multipliers
        for parts in (parts for parts in self.parts.values() if parts.law.rigid):
            own, unused = np.split(unused, [parts.forces.size])
            parts.multipliers = own.reshape(parts.forces.shape)
        self._groups = [np.hstack([parts.places, parts.multipliers]) for parts in self.parts.values()]
        return self._groups

    def attach(self, matrix: Matrix) -> None:
        self._entries = [matrix.entries(each[:, :, None], each[:, None, :]).ravel() for each in self._groups]

    def install(self, solution: Floats) -> None:
        for kind, parts in self.parts.items():
            forces, yielded = np.zeros((2, *parts.forces.shape))
            self.carried_over(
                kind, parts.labels, rest=parts.strains(solution), forces=forces, yielded=yielded
            )
            if parts.law.rigid:
                solution[parts.multipliers] = forces

    def hold(self, held: Flags) -> None:
        held[self.pinned] = True

    def add_residual(self, step: Step, solution: Floats, residual: Floats) -> None:
        for kind, parts in self.parts.items():
            parts.add_residual(solution, self.state[f"{kind}.rest"], residual)

    def add_matrix(self, step: Step, solution: Floats, matrix: Matrix, definite: bool) -> None:
        for parts, entries in zip(self.parts.values(), self._entries, strict=True):
            np.add.at(matrix.values, entries, parts.blocks(definite).ravel())

    def add_sizes(self, step: Step, solution: Floats, residual: Floats, sizes: Floats) -> None:
        add_bare_sizes(self._skeleton, self._bare, self._area, sizes)
        for parts in self.parts.values():
            parts.add_sizes(sizes)

    def is_converged(self, step: Step, residual: Floats, tolerance: float) -> bool:
        return all(parts.is_exact(residual) for parts in self.parts.values())

    def capacities(self, solution: Floats) -> list[Capacity]:
        return [parts.capacity(solution) for parts in self.parts.values()]

    def commit(self, step: Step, solution: Floats) -> None:
        for kind, parts in self.parts.items():
            self.state[f"{kind}.forces"] = parts.forces
            if (plastic := parts.plastic).any():
                self.state[f"{kind}.rest"] = self.state[f"{kind}.rest"] + plastic
                self.state[f"{kind}.yielded"] = self.state[f"{kind}.yielded"] + np.abs(plastic)

    def at_ends(self, kind: str, values: Floats) -> Floats:
        """(segments, 2) the values of one kind of part, at both ends of each segment. The axis has no ring of its own."""
        parts, found = self.parts[kind], np.zeros(self.segments.nodes.shape)
        if not isinstance(parts, Ring):
            return found + values
        found.flat[parts.ends] = values[:, 0]
        return np.where(self.segments.meshed[..., X] > 0, found, found[:, ::-1])

    def per_metre(self, kind: str) -> Floats:
        """The forces of one kind of part."""
        return self.state[f"{kind}.forces"] / self.parts[kind].widths

    def forces(self) -> dict[str, Floats]:
        """(segments, 2) by kind, for a metre."""
        return {kind: self.at_ends(kind, self.per_metre(kind)) for kind in self.parts}
