"""Lifts that follow the zones and structures within their fill."""

import numpy as np

from geoasia_py.analysis.actions.placing import footprint, place
from geoasia_py.analysis.ground.water import NewLift
from geoasia_py.analysis.state import State
from geoasia_py.arrays import Floats, Indices
from geoasia_py.case.followed import paths_in_fills
from geoasia_py.case.model import Case
from geoasia_py.mesh.grid import through
from geoasia_py.mesh.lines import is_level
from geoasia_py.mesh.verticals import segments_of

_THINNEST_ROW = 0.02  # of its lift


def through_paths(case: Case, name: str, levels: Floats) -> Floats:
    """The levels of a fill's lifts, moved or joined by others so that one ends at each corner of a path."""
    left, right = footprint(case, name)
    paths = [path for path in paths_in_fills(case) if path[:, 0].min() <= right and left <= path[:, 0].max()]
    wanted = dict.fromkeys(level for path in paths for level in path[:, 1].tolist())
    return through(levels, levels[[0, -1]], wanted)


def place_in_rows(case: Case, state: State, name: str, rises: Floats, levels: Floats) -> Indices:
    """Raise each node by `rises` to its design level, with an edge along each path that passes through the lift.

    Returns the node that is then on top of each.
    """
    mesh, first_number = state.mesh, state.ledger.next_number
    tops, done = np.arange(rises.size), np.zeros(rises.size)
    for shares in [*_shares_below_paths(case, state, rises, levels), np.ones(rises.size)]:
        count = len(state.mesh.points)
        row, beneath = np.zeros((count, 2)), np.zeros(count, dtype=np.int64)
        row[tops, 0] = rises * np.maximum(shares - done, 0.0)
        row[tops, 1] = np.where(shares == 1, levels, mesh.levels + shares * (levels - mesh.levels))
        beneath[tops] = np.arange(rises.size)
        raised = beneath[place(case, state, name, row.__getitem__)]
        tops[raised], done[raised] = count + np.arange(raised.size), shares[raised]
    state.ledger.record(NewLift).first_number = first_number
    return tops


def _shares_below_paths(case: Case, state: State, rises: Floats, levels: Floats) -> list[Floats]:
    """For each segment that passes through the lift, from the lowest up: the share of each node's rise below it."""
    mesh, found = state.mesh, []
    x, surface = mesh.points[:, 0], np.unique(mesh.upward_surface)
    for part in sorted(segments_of(paths_in_fills(case)), key=lambda part: part[:, 1].sum()):
        beside = (part[0, 0] - 0.006 <= x) & (x <= part[1, 0] + 0.006)
        shares = (np.interp(x, *part.T) - mesh.levels) / np.maximum(levels - mesh.levels, 1e-9)
        shares = np.where(shares < _THINNEST_ROW, 0.0, np.where(shares > 1 - _THINNEST_ROW, 1.0, shares))
        own = shares[surface][(beside & (rises > 0))[surface]]
        if own.any() and (own < 1).any():
            found.append(shares if is_level(part) else shares * beside)
    return found
