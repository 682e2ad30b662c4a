"""Digging pits in ground or fill."""

import numpy as np

from geoasia_py.analysis.actions import Action
from geoasia_py.analysis.actions.remove import UNLOADED, take_away
from geoasia_py.analysis.ground.pits import in_pit, pit_floor
from geoasia_py.analysis.state import State
from geoasia_py.arrays import Floats
from geoasia_py.case.contents import refusal
from geoasia_py.case.model import Case
from geoasia_py.case.stages import Stage

_FLOOR_TOLERANCE = 0.05  # m


def begin(case: Case, state: State, stage: Stage) -> None:
    """Dig pits. Several, one within another, make benches."""
    pits, path = [in_pit(state.mesh, pit) for pit in stage.excavate], f"stages.{stage.name}.excavate"
    for index, pit in enumerate(pits):
        if not pit.any():
            raise refusal(
                case, f"{path}.{index}", "there is nothing there to dig by then. Check x, and lower the level"
            )
    gone = np.any(pits, axis=0)
    x = state.mesh.points[state.mesh.cells[:, :2], 0].mean(axis=1)
    floors = np.where(pits, [pit_floor(pit, x) for pit in stage.excavate], np.inf).min(axis=0)
    _warn_of_missed_floor(state, floors, stage.name)
    take_away(case, state, gone, path)


def _warn_of_missed_floor(state: State, floors: Floats, stage: str) -> None:
    """Whole elements are dug, and a fill's rows need not lie at the level asked for."""
    mesh, gone = state.mesh, np.isfinite(floors)
    widths = np.diff(mesh.points[mesh.edges, 0], axis=2)[..., 0]
    bared = gone[:, None] & (widths > 0) & (mesh.twins >= 0) & ~gone[mesh.twins // 4]
    if not bared.any():
        return
    misses = mesh.levels[mesh.edges].mean(axis=2) - floors[:, None]
    miss = float(np.average(misses[bared], weights=widths[bared]))
    if abs(miss) > _FLOOR_TOLERANCE:
        state.ledger.warn(
            f"Stage '{stage}' digs whole elements, which leaves its floor {abs(miss):.2g} m "
            f"{'above' if miss > 0 else 'below'} its level on average. End a lift or a row of the mesh at that level."
        )


ACTION = Action(begin, unbalances=True, advice=UNLOADED)
