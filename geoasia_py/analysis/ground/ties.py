"""The boundaries of ground that shakes: which supports let go, and which nodes move together."""

from typing import NamedTuple

import numpy as np

from geoasia_py.analysis.ground.structures.layout import layouts
from geoasia_py.analysis.ground.supports import supports
from geoasia_py.analysis.ground.surface_loads import pressure_at, profiles_after
from geoasia_py.analysis.state import State
from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.case.actions import outline
from geoasia_py.case.contents import refusal
from geoasia_py.case.model import Case
from geoasia_py.case.stages import Stage
from geoasia_py.errors import InputError
from geoasia_py.fem.numbering import displacements_of, node_of
from geoasia_py.mesh.mesh import Mesh

_SAME_PLACE = 1e-6  # of the mesh's size


class Ties(NamedTuple):
    """What an earthquake changes at the boundaries."""

    pairs: Indices  # (ties, 2) the place of a tied unknown, and of the one that it moves with
    released: Flags  # for each displacement: its support is replaced by its reaction
    dashpots: Floats  # likewise, kN s/m


def _tolerance(mesh: Mesh) -> float:
    return _SAME_PLACE * float(np.ptp(mesh.points, axis=0).max())


def _sides(mesh: Mesh) -> list[Indices]:
    """The nodes at the least and at the greatest x, from the bottom up."""
    used, x = np.unique(mesh.cells), mesh.points[:, 0]
    sides = [used[np.abs(x[used] - end) <= _tolerance(mesh)] for end in (x[used].min(), x[used].max())]
    return [nodes[np.argsort(mesh.levels[nodes], kind="stable")] for nodes in sides]


def _base_lengths(mesh: Mesh, fixed: Flags) -> Floats:
    """Each node's share of the base, which is the boundary that faces down and is supported from below."""
    edges = mesh.edges[mesh.exposed]
    run = np.diff(mesh.points[edges, 0]).ravel()
    lengths = run * ((run > _tolerance(mesh)) & fixed[edges, 1].all(axis=1))
    return np.bincount(edges.ravel(), np.repeat(lengths, 2), len(mesh.points)) / 2


def ties_of(case: Case, state: State, stage: Stage) -> Ties:
    """The ties of an earthquake stage, or a refusal of ground that cannot be shaken so."""
    quake, mesh = stage.earthquake, state.mesh
    assert quake
    fixed, prescribed = supports(case, mesh), np.zeros(mesh.points.shape, dtype=bool)
    for hold in state.holds.values():
        prescribed.flat[hold.unknowns] = True
    lengths, sideways = _base_lengths(mesh, fixed), quake.sideways
    on_base = lengths > 0
    if not on_base.any() or (sideways and not quake.base and not fixed[on_base, 0].all()):
        raise refusal(
            case, "boundaries", 'an earthquake comes in through the base. Give the bottom fix = "xy"'
        )
    places, released = displacements_of(np.arange(len(fixed))), np.zeros_like(fixed)
    moves_with = places.copy()
    if sideways and quake.sides == "tied":
        left, right = _matching_sides(case, state, stage)
        for axis in (0, 1):
            stays = prescribed[:, axis] | (on_base & fixed[:, axis])
            free = ~(stays[left] | stays[right])
            moves_with[left[free], axis] = places[right[free], axis]
            released[left[free], axis] = released[right[free], axis] = True
    dashpots = np.zeros(fixed.shape)
    if quake.base:
        # The bedrock moves as one, with all that is fixed to it: on dashpots alone it would spread without end.
        bedrock = (on_base | (fixed[:, 0] & ~released[:, 0])) & ~prescribed[:, 0] & _in_use(mesh)
        nodes = np.flatnonzero(bedrock)
        if not (bedrock & on_base).any():
            raise refusal(
                case, f"stages.{stage.name}.earthquake.base", "a displacement holds the base. Release it"
            )
        moves_with[nodes, 0] = places[nodes[np.argmax(mesh.points[nodes, 0] - mesh.points[nodes, 1])], 0]
        released[nodes, 0] = True
        dashpots[:, 0] = quake.base.density * quake.base.vs * lengths * bedrock
    return Ties(
        np.stack([places, moves_with], axis=2)[places != moves_with], released.ravel(), dashpots.ravel()
    )


def _in_use(mesh: Mesh) -> Flags:
    return np.bincount(np.append(mesh.cells, mesh.origins[mesh.cells]), minlength=len(mesh.points)) > 0


def _matching_sides(case: Case, state: State, stage: Stage) -> tuple[Indices, Indices]:
    """Tied sides stand for ground that repeats, so the works must be the same at both."""
    mesh = state.mesh
    (left, right), tolerance = _sides(mesh), _tolerance(mesh)
    if np.isin(mesh.origins[np.append(left, right)], mesh.cuts).any():
        problem = "a structure with friction reaches a side of the mesh, so the sides cannot be tied"
        remedy = 'End it short of the sides, leave out its friction, or give sides = "fixed"'
        raise refusal(case, f"stages.{stage.name}.earthquake", f"{problem}. {remedy}")
    ends = mesh.points[[left[0], right[0]], 0] + [10 * tolerance, -10 * tolerance]
    for work, at_ends in _works_at(case, state, ends, (left, right)):
        if not np.isclose(at_ends[0], at_ends[1], rtol=1e-3, atol=1e-6):
            raise _half_section(case, stage, work)
    if (
        left.size < 2
        or left.size != right.size
        or np.abs(mesh.levels[left] - mesh.levels[right]).max() > 0.01
    ):
        raise refusal(
            case,
            f"stages.{stage.name}.earthquake",
            f"the sides cannot be tied, because their nodes are not at the same levels: the left has {left.size} "
            f"up to y = {mesh.levels[left[-1]]:g} m, and the right {right.size} up to {mesh.levels[right[-1]]:g} m. "
            'Mesh two vertical sides alike, mirroring the section if need be, or give sides = "fixed" for rigid walls',
        )
    return left, right


def _works_at(
    case: Case, state: State, ends: Floats, sides: tuple[Indices, Indices]
) -> list[tuple[str, Floats]]:
    """Each work so far, and how much of it there is at the two ends of the mesh."""

    def within(low: float, high: float) -> Floats:
        return ((low <= ends) & (ends <= high)).astype(float)

    works = []
    for count, stage in enumerate(case.stages[: state.ledger.stage + 1], start=1):
        if stage.loads:
            works.append(
                (f"the load of stage '{stage.name}'", pressure_at(profiles_after(case, count), ends))
            )
        if stage.fill:
            corners = outline(case.fills[stage.fill.name])
            works.append((f"the fill '{stage.fill.name}'", within(corners[0][0], corners[-1][0])))
        for name, zones in (("pit", stage.excavate), ("drained zone", stage.drains)):
            if spans := [within(*zone.x) for zone in zones if zone.x]:
                works.append((f"the {name} of stage '{stage.name}'", np.sum(spans, axis=0)))
    for name, layout in layouts(case, state).items():
        touches = [np.isin(layout.nodes, side).any() for side in sides]
        works.append((f"the structure '{name}'", np.array(touches, dtype=float)))
    held = [node_of(hold.unknowns) for hold in state.holds.values()]
    counts = [sum(np.isin(side, nodes).sum() for nodes in held) for side in sides]
    return [*works, ("a prescribed displacement", np.array(counts, dtype=float))]


def _half_section(case: Case, stage: Stage, work: str) -> InputError:
    plan, whole = case.mesh, "mesh both halves"
    if plan.x and plan.nx:
        x = [2 * plan.x[0] - each for each in plan.x[:0:-1]] + plan.x
        whole = f"mirrored about its left side, the mesh has x = {[round(each, 9) for each in x]}"
        whole += f", nx = {plan.nx[::-1] + plan.nx}"
        if plan.growth:
            whole += f", growth = {[round(1 / each, 6) for each in plan.growth[::-1]] + plan.growth}"
    return refusal(
        case,
        f"stages.{stage.name}.earthquake",
        f"a half section cannot be shaken sideways, and {work} differs between the two sides of this mesh. "
        f"Model the whole section: {whole}. Extend loads, pits and drains over both halves too. "
        'If the sides are real walls, give sides = "fixed"',
    )
