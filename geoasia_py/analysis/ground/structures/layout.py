"""The nodes that each structure in place lies on. They are kept in `State.kept`, and follow digging and filling."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from geoasia_py.analysis.ground.structures.lines import first_gap, line_of, off_the_mesh
from geoasia_py.analysis.ground.supports import supports
from geoasia_py.analysis.state import State
from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.case.contents import refusal
from geoasia_py.case.model import Case
from geoasia_py.fem.numbering import displacement_of, node_of
from geoasia_py.mesh.chains import NEAR, Chain, more_edges
from geoasia_py.mesh.mesh import Mesh
from geoasia_py.mesh.shapes import locate
from geoasia_py.mesh.splitting import split

_BEND = 0.25  # of a row: how far the automatic mesh may bend a sloping line where it crosses others


class Layout(NamedTuple):
    """The segments of a structure, in the order in which they were laid."""

    line: Floats
    nodes: Indices  # (segments, 2) in the line's direction; never copies
    spans: Floats  # (segments, 2) their distances along the line
    laid: Floats  # (segments, 2, 2) their places when they were laid


def key_of(name: str) -> str:
    """Under which a structure's layout and state are stored. A user's name might not suit a file."""
    return f"structure_{name.encode().hex()}"


def layouts(case: Case, state: State) -> dict[str, Layout]:
    """Of the structures in place."""
    kept: dict[str, Any] = state.kept
    return {name: Layout(**kept[key_of(name)]) for name in case.structures if key_of(name) in kept}


def in_soil(mesh: Mesh, layout: Layout) -> Flags:
    """Whether each segment has soil on at least one side."""
    return np.isin(mesh.edge_codes(layout.nodes), mesh.edge_codes(mesh.edges))


def watertight_edges(case: Case, state: State) -> Flags:
    """(elements, 4) the edges on walls that stop water."""
    walls = [
        layout.nodes
        for name, layout in layouts(case, state).items()
        if case.structures[name].type == "wall" and not case.structures[name].permeable
    ]
    return state.mesh.along(np.vstack(walls)) if walls else np.zeros(state.mesh.cells.shape, dtype=bool)


def on_symmetry_planes(case: Case, mesh: Mesh) -> Flags:
    """The nodes at an end of the mesh that is fixed in x, even where its soil has been dug out."""
    x = mesh.points[:, 0]
    return np.isin(x, np.intersect1d(x[supports(case, mesh)[:, 0]], [x.min(), x.max()]))


def carriers(case: Case, state: State) -> Flags:
    """The nodes that can carry the end of a tie: those of the soil, and of walls."""
    found = np.zeros(len(state.mesh.points), dtype=bool)
    found[state.mesh.origins[state.mesh.cells]] = True
    for name, layout in layouts(case, state).items():
        found[layout.nodes] |= case.structures[name].type == "wall"
    return found


def install(case: Case, state: State, name: str, stage: str) -> None:
    """Put a structure in place. Only a geogrid may wait for a fill."""
    line, kind, mesh = line_of(case, name), case.structures[name].type, state.mesh
    layout = Layout(line, np.empty((0, 2), dtype=np.int64), np.empty((0, 2)), np.empty((0, 2, 2)))
    when = f" when stage '{stage}' installs it"
    if kind == "tie":
        ends = np.array([[_end_of_tie(case, state, name, point, when) for point in line]])
        if ends[0, 0] == ends[0, 1]:
            raise refusal(case, f"structures.{name}.line", "both ends are on one node. Lengthen it")
        _extend(case, state, name, layout, ends, np.array([[0.0, np.linalg.norm(line[1] - line[0])]]))
        return
    layout = _extend(case, state, name, layout, *_more(case, mesh, layout))
    if kind == "wall" and (gap := first_gap(case, mesh, line, layout.spans)) is not None:
        raise off_the_mesh(case, mesh, name, gap, when)


def _end_of_tie(case: Case, state: State, name: str, point: Floats, when: str) -> int:
    mesh = state.mesh
    nodes = np.unique(mesh.origins[carriers(case, state) | on_symmetry_planes(case, mesh)])
    misses = np.linalg.norm(mesh.as_designed[nodes] - point, axis=1)
    if misses.min() > NEAR:
        raise off_the_mesh(case, mesh, name, np.array([point, point]), when)
    return int(nodes[misses <= misses.min() + 1e-9][-1])


def _more(case: Case, mesh: Mesh, layout: Layout, first_new: int | None = None) -> Chain:
    """The further segments that the mesh offers, other than on top of elements from the number `first_new`."""
    waiting = mesh.exposed & (mesh.numbers >= (np.inf if first_new is None else first_new))[:, None]
    bend = 0.0 if case.mesh.file else _BEND * (case.mesh.dz or 0.0)
    return more_edges(mesh, ~waiting, layout.line, Chain(layout.nodes, layout.spans), bend)


def _extend(case: Case, state: State, name: str, layout: Layout, nodes: Indices, spans: Floats) -> Layout:
    places = state.current if case.kinematics == "finite_deformation" else state.mesh.points
    added = zip(layout[1:], (nodes, spans, places[nodes]), strict=True)
    layout = Layout(layout.line, *(np.concatenate(pair) for pair in added))
    state.kept[key_of(name)] = layout._asdict()
    order = np.argsort(layout.spans[:, 0])
    nodes, spans = layout.nodes[order], layout.spans[order]
    if (broken := (nodes[1:, 0] != nodes[:-1, 1]) & (spans[1:, 0] - spans[:-1, 1] < 2 * NEAR)).any():
        ends = state.mesh.as_designed[[nodes[broken.argmax(), 1], nodes[broken.argmax() + 1, 0]]]
        raise off_the_mesh(case, state.mesh, name, ends, "")
    return layout


def remove(state: State, name: str) -> None:
    """Take a structure out. Where the soil had slipped on it, its two sides then stay together."""
    del state.kept[key_of(name)]
    state.contributions.pop(key_of(name), None)
    for release in state.releases:
        release.own.pop(key_of(name), None)


def follow_mesh(case: Case, state: State, first_new: int | None = None) -> None:
    """Lay geogrids on the soil that has reached them, and cut the mesh open along all that has friction.

    A geogrid on top of a lift waits until that lift has its weight. The lift's elements start at the number `first_new`.
    """
    if not (placed := layouts(case, state)) and not state.mesh.cuts.size:
        return
    mesh = state.mesh
    for name, layout in placed.items():
        if (
            case.structures[name].type == "geogrid"
            and first_gap(case, state.mesh, layout.line, layout.spans) is not None
        ):
            more = _more(case, mesh, layout, first_new)
            placed[name] = _extend(case, state, name, layout, *more)
    _require_support(case, state, placed)
    rough = {name: each for name, each in placed.items() if case.structures[name].friction is not None}
    _require_one_friction(case, mesh, placed, rough)
    cuts = np.vstack([mesh.cuts, *(each.nodes for each in rough.values())])
    touched = (
        first_new is not None and np.isin(mesh.origins[mesh.cells[mesh.numbers >= first_new]], cuts).any()
    )
    if touched or not np.isin(mesh.edge_codes(cuts), mesh.edge_codes(mesh.cuts)).all():
        _cut(state, cuts)


def _cut(state: State, cuts: Indices) -> None:
    mesh, parents = split(state.mesh, cuts)
    copies = len(state.mesh.points) + np.arange(parents.size)
    state.grow(mesh, parents)
    for name, hold in state.holds.items():  # a copy moves as its node was prescribed to
        rows, taken = np.nonzero(node_of(hold.unknowns)[:, None] == parents)
        state.holds[name] = replace(
            hold,
            unknowns=np.append(hold.unknowns, displacement_of(copies[taken], hold.unknowns[rows] % 2)),
            base=np.append(hold.base, hold.base[rows]),
            shape=np.append(hold.shape, hold.shape[rows]),
        )


def _require_support(case: Case, state: State, placed: dict[str, Layout]) -> None:
    mesh, stage = state.mesh, case.stages[min(state.ledger.stage, len(case.stages) - 1)].name
    for name, layout in placed.items():
        kind, path = case.structures[name].type, f"structures.{name}"
        if kind == "tie":
            if not (carriers(case, state) | on_symmetry_planes(case, mesh))[layout.nodes].all():
                problem = f"from stage '{stage}', one of its ends has neither soil nor a wall"
                raise refusal(case, path, f"{problem}. Add it to that stage's remove")
        elif kind == "wall" and (bare := ~in_soil(mesh, layout)).any():
            if bare.all():
                raise refusal(
                    case, path, f"stage '{stage}' takes away all its soil. Add it to that stage's remove"
                )
            corners, middles = mesh.as_designed[mesh.cells], mesh.as_designed[layout.nodes[bare]].mean(axis=1)
            if any(locate(corners, middle) for middle in middles):
                problem = f"stage '{stage}' fills around a part that was dug free on both sides, and the fill cannot join it"
                raise refusal(case, path, f"{problem}. Remove the wall, and install it again after the fill")


def _require_one_friction(
    case: Case, mesh: Mesh, placed: dict[str, Layout], rough: dict[str, Layout]
) -> None:
    for name, layout in rough.items():
        for other in (other for other in placed if case.structures[other].type != "tie"):
            differs = case.structures[other].friction != case.structures[name].friction
            if differs and np.isin(mesh.edge_codes(layout.nodes), mesh.edge_codes(placed[other].nodes)).any():
                problem = f"it shares part of its line with '{other}', whose friction differs"
                raise refusal(case, f"structures.{name}", f"{problem}. Give both the same, or part them")


def require_laid(case: Case, state: State, names: list[str]) -> None:
    """Refuse geogrids that the soil has not reached all along, by the time that they are removed or the run ends."""
    for name, layout in layouts(case, state).items():
        if name in names and case.structures[name].type == "geogrid":
            spans = np.vstack([layout.spans, _more(case, state.mesh, layout).spans])
            if (gap := first_gap(case, state.mesh, layout.line, spans)) is not None:
                later = ", and no later fill reaches it" * bool(case.fills)
                raise off_the_mesh(case, state.mesh, name, gap, later)
