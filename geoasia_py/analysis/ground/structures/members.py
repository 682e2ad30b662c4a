"""The contributions of the structures in place."""

from collections.abc import Iterator, Sequence

import numpy as np

from geoasia_py.analysis.ground.structures.contacts import contacts_of, faces_of
from geoasia_py.analysis.ground.structures.layout import (
    Layout,
    carriers,
    in_soil,
    key_of,
    layouts,
    on_symmetry_planes,
)
from geoasia_py.analysis.ground.supports import supports
from geoasia_py.analysis.state import State
from geoasia_py.case.model import Case
from geoasia_py.fem.contribution import Contribution
from geoasia_py.fem.numbering import X, displacement_of, displacements_of
from geoasia_py.fem.skeleton import Skeleton
from geoasia_py.fem.structures.friction import Friction
from geoasia_py.fem.structures.geogrid import Geogrid
from geoasia_py.fem.structures.member import Member, Relaid
from geoasia_py.fem.structures.strains import Segments
from geoasia_py.fem.structures.tie import Tie
from geoasia_py.fem.structures.wall import Section, Wall


def structures_in_place(case: Case, state: State, skeleton: Skeleton) -> Iterator[Contribution]:
    """One for each structure that has any segments, and one for the friction on them all."""
    for name, layout in layouts(case, state).items():
        if (segments := _segments(case, state, name, layout)).labels.size:
            _must_install(state, member := _member(case, state, skeleton, name, segments))
            yield member
    if state.mesh.cuts.size and (contacts := contacts_of(case, state)).labels.size:
        if _must_install(state, friction := Friction(skeleton, contacts, state.elements.states)):
            friction.faces = faces_of(case, state, contacts.elements)
        yield friction


def members_of(case: Case, added: Sequence[Contribution]) -> dict[str, Member]:
    """The structures among a model's contributions, by the user's names."""
    members = {each.name: each for each in added if isinstance(each, Member)}
    return {name: members[key_of(name)] for name in case.structures if key_of(name) in members}


def friction_of(added: Sequence[Contribution]) -> Friction:
    """It is there whenever a structure with friction is."""
    return next(each for each in added if isinstance(each, Friction))


def _must_install(state: State, made: Relaid) -> bool:
    """Whether it is new, or has other parts than before. It is then handed its earlier state."""
    stored = state.contributions.get(made.name)
    if stored and np.array_equal(stored["layout"], made.layout):
        return False
    made.earlier = state.contributions.pop(made.name, None)
    for release in state.releases:
        release.own.pop(made.name, None)
    return True


def _segments(case: Case, state: State, name: str, layout: Layout) -> Segments:
    """A geogrid is dug out with its soil. A wall stays."""
    labels = np.argsort(layout.spans[:, 0])
    if case.structures[name].type == "geogrid":
        labels = labels[in_soil(state.mesh, layout)[labels]]
    nodes, axisymmetric = layout.nodes[labels], case.analysis == "axisymmetric"
    finite = case.kinematics == "finite_deformation"
    return Segments(labels, nodes, state.mesh.points[nodes], layout.laid[labels], axisymmetric, finite)


def _number(given: float | str | None) -> float:
    """What is rigid, or has no limit, is ∞."""
    return np.inf if given is None or isinstance(given, str) else given


def _member(case: Case, state: State, skeleton: Skeleton, name: str, segments: Segments) -> Member:
    given, ledger, key, nodes = case.structures[name], state.ledger, key_of(name), np.unique(segments.nodes)
    if given.type == "geogrid":
        return Geogrid(key, skeleton, segments, _number(given.EA), _number(given.strength))
    mirrored = on_symmetry_planes(case, state.mesh)
    if given.type == "wall":
        section = Section(*map(_number, (given.EA, given.EI, given.moment_capacity, given.weight or 0.0)))
        wall = Wall(key, skeleton, segments, section, supports(case, state.mesh).any(axis=1) | mirrored)
        wall.pinned = displacement_of(nodes[mirrored[nodes]], X)
        return wall
    tie = Tie(key, skeleton, segments, _number(given.EA), _number(given.strength))
    tie.pinned = displacements_of(nodes[~carriers(case, state)[nodes]]).ravel()
    if (prestress := given.prestress) and ledger.begun and name in case.stages[ledger.stage].install:
        times = ledger.stage_start, ledger.stage_end
        tie.jack = lambda time: float(np.interp(time, times, (0.0, prestress)))
    return tie
