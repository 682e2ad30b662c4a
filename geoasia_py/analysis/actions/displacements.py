"""Prescribed displacement histories: rigid footings, platens and moving walls."""

import numpy as np

from geoasia_py import units
from geoasia_py.analysis.actions import Action
from geoasia_py.analysis.state import Hold, State
from geoasia_py.arrays import Indices
from geoasia_py.case.actions import Displacement
from geoasia_py.case.contents import refusal
from geoasia_py.case.model import Case
from geoasia_py.case.stages import Stage
from geoasia_py.errors import suggest
from geoasia_py.fem.numbering import displacement_of, node_of
from geoasia_py.mesh.mesh import Mesh

DISTORTED = "The prescribed movement has distorted the mesh too far there: widen its elements, or move less."


def begin(case: Case, state: State, stage: Stage) -> None:
    """Hold, go on moving, or let go. A hold is named after its force column."""
    start, end = state.ledger.stage_start, state.ledger.stage_end
    ended = {
        move.name: [hold for axis in "xy" if (hold := state.holds.pop(f"{move.name}.f{axis}", None))]
        for move in stage.displacements
    }
    for move in stage.displacements:
        path, earlier = f"stages.{stage.name}.displacements.{move.name}", ended[move.name]
        if move.release:
            continue
        same_place = earlier and (move.side, move.x, move.depth) == (None, None, None)
        nodes = node_of(earlier[0].unknowns) if same_place else _nodes(case, state.mesh, move, path)
        times = np.array(
            [start, *(start + units.days(time) for time in move.times)] if move.times else [start, end]
        )
        if times[-1] > end + 1e-9 * (end - start):
            raise refusal(case, f"{path}.times", "the history outlasts its stage. Lengthen the stage")
        for axis, values in enumerate((move.ux, move.uy)):
            if values is not None:
                _require_free(case, state, displacement_of(nodes, axis), path)
                base, factors = state.displacement[nodes, axis], np.append(0.0, values)
                state.holds[f"{move.name}.f{'xy'[axis]}"] = Hold(
                    displacement_of(nodes, axis), base, np.ones(nodes.size), times, factors
                )


def _require_free(case: Case, state: State, unknowns: Indices, path: str) -> None:
    """A node cannot follow two histories, and its force would be counted twice."""
    for column, hold in state.holds.items():
        if np.isin(unknowns, hold.unknowns).any():
            name = column.rsplit(".", 1)[0]
            raise refusal(
                case, path, f"'{name}' already holds some of its nodes. Release that, or narrow x or depth"
            )


def _nodes(case: Case, mesh: Mesh, move: Displacement, path: str) -> Indices:
    side = move.side or "top"
    if side not in mesh.side_names:
        raise refusal(case, f"{path}.side", f"unknown side '{side}'. {suggest(side, mesh.side_names)}")
    nodes = np.unique(mesh.edges[mesh.on_side(side)])
    for span, positions in ((move.x, mesh.points[:, 0]), (move.depth, -mesh.levels)):
        if span:
            nodes = nodes[(span[0] - 1e-6 <= positions[nodes]) & (positions[nodes] <= span[1] + 1e-6)]
    if not nodes.size:
        raise refusal(case, path, f"no node of side '{side}' lies in its range. Widen x or depth")
    return np.union1d(nodes, mesh.origins[nodes])  # a structure there moves with its soil


ACTION = Action(begin, unbalances=True, advice=DISTORTED)
