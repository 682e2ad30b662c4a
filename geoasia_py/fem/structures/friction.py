"""The contact between the soil and the structures that it can slip on.

Each end of each cut edge of an element is a contact: two stiff springs from the soil's node to the structure's. The
one across the face never lets go. The one along it slips at

    τ = share (c + σ′n tan φ),

with the effective stress of the element at the step's start. A soil node keeps its partner however far it slips.
"""

from typing import NamedTuple

import numpy as np

from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.fem.capacity import Capacity, Contact
from geoasia_py.fem.contribution import Step
from geoasia_py.fem.divergence import Diverged
from geoasia_py.fem.matrix import Matrix
from geoasia_py.fem.numbering import Numbering, displacements_of
from geoasia_py.fem.skeleton import Skeleton
from geoasia_py.fem.structures.member import Member, Relaid, add_bare_sizes
from geoasia_py.fem.structures.strains import as_complex
from geoasia_py.soil.layout import STRESS

SOIL, STRUCTURE, BEHIND, AHEAD = range(4)
_ALONG, _ACROSS = 3.0, 100.0  # the springs, in constrained moduli over the size of the element
_LEAST_MODULUS = 5e3  # kPa; soil near the surface stiffens many times under a load
DRAG = 0.2  # kPa for each metre of slip; it keeps a smooth structure from drifting along itself
_SMOOTHEST = 1e-3  # the least share in the factor of safety, whose limits need some room within them


class Contacts(NamedTuple):
    """A row for each."""

    labels: Indices
    nodes: Indices  # (contacts, 4) SOIL and STRUCTURE; the face runs from BEHIND to AHEAD, with the soil on its left
    elements: Indices
    edges: Indices  # (contacts, 2) the soil's nodes on that edge
    share: Floats  # ∞ where the structure has been removed, and the cut has healed
    reach: Floats  # the length of the structure


class Faces(NamedTuple):
    """The soil at each contact when it is installed, in kPa."""

    c: Floats  # ∞ in elastic soil
    tan_phi: Floats
    modulus: Floats
    sizes: Floats  # m²; the areas of the elements
    pore_pressure: Floats


class Slip(NamedTuple):
    """(segments, 2) at the ends of a structure's segments, in the direction of its line."""

    slip: Floats  # of the soil, on the face where it is greater
    shear: Floats  # with which the soil drags it, on both faces together
    limits: Floats  # of that
    areas: Floats  # of one face


def _traction(stress: Floats, direction: np.ndarray) -> np.ndarray:
    """t·σn + i n·σn  for (contacts, 4) stresses, where n = it."""
    xx, yy, _, xy = stress.T
    turned = (0.5 * (xx - yy) + 1j * xy) * direction.conj() ** 2
    return turned.imag + 1j * (0.5 * (xx + yy) - turned.real)


class Friction(Relaid):
    """A complex number here has its real part along the face, and its imaginary part into the soil."""

    name = "friction"
    faces: Faces  # needed only to install it

    def __init__(self, skeleton: Skeleton, contacts: Contacts, states: Floats) -> None:
        self._skeleton, self.contacts, self._first_states, body = skeleton, contacts, states, skeleton.body
        self.layout = np.column_stack([contacts.labels, body.materials[contacts.elements], contacts.share])
        self._places = displacements_of(contacts.nodes).reshape(-1, 8)
        self._pair_places = self._places[:, :4].ravel()
        self._edge_places = displacements_of(contacts.edges).reshape(-1, 4)
        points = as_complex(body.points)[:, 0]
        self._chord = points[contacts.nodes[:, AHEAD]] - points[contacts.nodes[:, BEHIND]]
        self._edge_ends = points[contacts.edges]
        self._lengths = np.abs(np.diff(self._edge_ends))[:, 0]
        self._is_first = contacts.nodes[:, SOIL] == contacts.edges[:, 0]
        self._first_areas = self._areas(self._edge_ends)
        self._bare = displacements_of(np.unique(contacts.nodes[:, STRUCTURE]))
        self._forces = np.zeros(contacts.labels.size, dtype=complex)
        self._on_members: dict[str, tuple[Indices, Indices, Floats]] = {}

    def joins(self, numbering: Numbering) -> list[Indices]:
        return [self._places]

    def attach(self, matrix: Matrix) -> None:
        self._entries = matrix.entries(self._places[:, :4, None], self._places[:, None, :]).ravel()

    def _areas(self, ends: np.ndarray) -> Floats:
        """∫ N dA  of each contact's node, over its edge."""
        halves = 0.5 * np.abs(ends[:, 1] - ends[:, 0])
        if not self._skeleton.body.axisymmetric:
            return halves
        return halves * (ends.real.sum(axis=1) + np.where(self._is_first, *ends.real.T)) / 3

    def _follow(self, solution: Floats) -> np.ndarray:
        """Turn the faces with a solution. Returns how far the soil's nodes have moved from the structure's."""
        moved = solution[self._places].view(complex)
        chord = (
            self._chord + moved[:, AHEAD] - moved[:, BEHIND] if self._skeleton.body.finite else self._chord
        )
        self._span = np.abs(chord)
        self._direction = chord / self._span
        return moved[:, SOIL] - moved[:, STRUCTURE]

    def _on_faces(self, solution: Floats, states: Floats) -> tuple[Floats, np.ndarray]:
        """The area of each contact, and the effective traction on it."""
        ends = self._edge_ends + self._skeleton.body.finite * solution[self._edge_places].view(complex)
        edge, stress = ends[:, 1] - ends[:, 0], states[self.contacts.elements, :, STRESS].mean(axis=1)
        return self._areas(ends), _traction(stress, edge / np.abs(edge))

    def install(self, solution: Floats) -> None:
        """A new contact takes over the stress that the soil passed across its edge. An old one keeps its force."""
        faces, share, apart = self.faces, self.contacts.share, self._follow(solution)
        areas, traction = self._on_faces(solution, self._first_states)
        kept = self.carried_over(
            "contact",
            self.contacts.labels,
            offset=apart.copy(),
            forces=-areas * (traction + 1j * faces.pore_pressure),
            limits=np.zeros(share.size),
        )
        sizes = np.clip(faces.sizes / self._lengths, 0.1 * self._lengths, self._lengths)
        springs = np.maximum(faces.modulus, _LEAST_MODULUS) * self._first_areas / sizes
        slips = np.isfinite(share) & (np.isfinite(faces.c) | (share == 0))
        share = np.where(slips, share, 0.0)
        forces, gone = kept["forces"], (apart - kept["offset"]) / self._direction
        self.state |= {
            "springs": springs,
            "adhesion": np.where(slips, share * np.nan_to_num(faces.c, posinf=0.0), np.inf),
            "tan_delta": share * faces.tan_phi,
            "gone": gone,
            "rest": gone - (forces.real / _ALONG + 1j * forces.imag / _ACROSS) / springs,
        }

    def begin(self, step: Step, afresh: bool) -> None:
        self._area, traction = self._on_faces(step.old_solution, self._skeleton.old_states)
        self._compression = traction.imag
        strength = self.state["adhesion"] + self.state["tan_delta"] * self._compression
        self._limits = np.maximum(strength, 0.0) * self._area

    def add_residual(self, step: Step, solution: Floats, residual: Floats) -> None:
        """r_soil = −r_structure = (S + iN) t."""
        state = self.state
        self._gone = (self._follow(solution) - state["contact.offset"]) / self._direction
        if (beyond := np.abs(self._gone.real) > self.contacts.reach).any():
            reason = "a structure has pulled out, and slips by more than its length"
            raise Diverged(reason, int(self.contacts.elements[beyond.argmax()]))
        strained = state["springs"] * (self._gone - state["rest"])
        self._trial = _ALONG * strained.real
        shear = np.minimum(np.maximum(self._trial, -self._limits), self._limits)
        self._forces = shear + (1j * _ACROSS) * strained.imag
        self._on_soil = (self._forces + DRAG * self._first_areas * self._gone.real) * self._direction
        np.add.at(residual, self._pair_places, (self._on_soil[:, None] * [1.0, -1.0]).view(float).ravel())

    def add_matrix(self, step: Step, solution: Floats, matrix: Matrix, definite: bool) -> None:
        """With d the soil's movement from the structure, and α the angle of the face:

        ds = t·dd + g dα,    dg = n·dd − s dα,    dr = (k_s ds + i k_n dg) t + i r dα.
        """
        springs, t, gone = self.state["springs"], self._direction[:, None], self._gone[:, None]
        along = _ALONG * springs * (np.abs(self._trial) < self._limits) + DRAG * self._first_areas
        by_turning = (t * [0.0, 0.0, -1j, 1j] / self._span[:, None]).view(float) * self._skeleton.body.finite
        by_slip = (t * [1.0, -1.0, 0.0, 0.0]).view(float) + gone.imag * by_turning
        by_gap = (t * [1j, -1j, 0.0, 0.0]).view(float) - gone.real * by_turning
        change = (along[:, None] * by_slip + (1j * _ACROSS) * springs[:, None] * by_gap) * t
        if not definite:
            change += 1j * self._on_soil[:, None] * by_turning
        rows = np.stack([change.real, change.imag, -change.real, -change.imag], axis=1)
        np.add.at(matrix.values, self._entries, rows.ravel())

    def add_sizes(self, step: Step, solution: Floats, residual: Floats, sizes: Floats) -> None:
        add_bare_sizes(self._skeleton, self._bare, 0.2 * float(self._first_areas.mean()), sizes)

    def capacities(self, solution: Floats) -> list[Capacity]:
        """The forces are the shear and the effective compression. A cut that has healed has no limit."""
        self._follow(solution)
        areas, traction = self._on_faces(solution, self._skeleton.old_states)
        to_unknowns = (self._direction[:, None, None] * np.array([[1.0, -1.0], [-1j, 1j]])).view(float)
        forces = np.column_stack([self._forces.real, areas * traction.imag])

        def of(own: Flags, contact: Contact | None) -> Capacity:
            free = np.full(forces[own].shape, np.inf)
            return Capacity(self._places[own, :4], to_unknowns[own], forces[own], -free, free, contact)

        slips, share = np.isfinite(self.contacts.share), np.maximum(self.contacts.share, _SMOOTHEST)
        return [
            of(slips, Contact(self.contacts.elements[slips], share[slips], areas[slips])),
            of(~slips, None),
        ]

    def commit(self, step: Step, solution: Floats) -> None:
        state = self.state
        state["rest"] = state["rest"] + (self._trial - self._forces.real) / (_ALONG * state["springs"])
        state["contact.forces"], state["contact.limits"], state["gone"] = (
            self._forces,
            self._limits,
            self._gone,
        )

    def _contacts_on(self, member: Member) -> tuple[Indices, Indices, Floats]:
        """The contacts on a structure, the end 2 s + 0 or 1 that each is at, and +1 if it is on their left."""
        if found := self._on_members.get(member.name):
            return found
        ends: dict[tuple[int, int], int] = {}
        for index, (a, b) in enumerate(member.segments.nodes.tolist()):
            ends[a, b], ends[b, a] = 2 * index, 2 * index + 1
        nodes = self.contacts.nodes
        others = np.where(self._is_first, nodes[:, AHEAD], nodes[:, BEHIND])
        at = np.array(
            [ends.get(pair, -1) for pair in zip(nodes[:, STRUCTURE].tolist(), others.tolist(), strict=True)]
        )
        own = np.flatnonzero(at >= 0)
        signs = np.where((at[own] % 2 == 0) == self._is_first[own], 1.0, -1.0)
        return self._on_members.setdefault(member.name, (own, at[own], signs))

    def greatest_slip(self, member: Member) -> float:
        """On one structure, at the last step."""
        return float(np.abs(self.state["gone"].real[self._contacts_on(member)[0]]).max())

    def on(self, member: Member) -> Slip:
        """The slip on one structure, at the last step."""
        (own, ends, signs), state, count = (
            self._contacts_on(member),
            self.state,
            member.segments.nodes.size,
        )
        faces = np.zeros((2, count))
        faces[(signs < 0).astype(int), ends] = signs * state["gone"].real[own]
        slip = np.where(np.abs(faces[0]) >= np.abs(faces[1]), *faces)
        shear = np.bincount(ends, signs * state["contact.forces"].real[own], count)
        limits, areas = np.bincount(ends, state["contact.limits"][own], count), np.ones(count)
        areas[ends] = self._first_areas[own]
        return Slip._make(np.array([slip, shear, limits, areas]).reshape(4, -1, 2))
