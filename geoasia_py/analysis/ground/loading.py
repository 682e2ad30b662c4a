"""All that presses on the soil through one stage."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from geoasia_py.analysis.ground.surface_loads import (
    nodal_loads,
    peak_pressure,
    pressure_at,
    share_beside_pile,
    side_pressures,
)
from geoasia_py.analysis.state import State
from geoasia_py.arrays import Floats, Indices
from geoasia_py.case.actions import Load
from geoasia_py.case.loads import pressures_of, schedule_of, shape_of, standing_after
from geoasia_py.case.model import Case

_STEPS_A_CHANGE = 4  # the least, between two rows of a history


class Applied(NamedTuple):
    """The surface loads at one time."""

    forces: Floats
    peak: float
    cover: Floats  # their pressure on each pond


class Loading:
    """Surface loads are linear in time between knots: the stage's start and end, and the rows of any history."""

    def __init__(self, case: Case, state: State, ponds: Indices) -> None:
        self._case, self._mesh, ledger = case, state.mesh, state.ledger
        counts = [ledger.stage, ledger.stage + ledger.begun]
        before, after = (standing_after(case, count) for count in counts)
        # A history brings its own load on.
        self._ends = [{name: load for name, load in after.items() if load.history} | before, after]
        self._shares = [share_beside_pile(case, count) for count in counts]
        self._histories = {
            id(load): pressures_of(load, schedule_of(case, load))
            for loads in self._ends
            for load in loads.values()
            if load.history
        }
        start, end = (ledger.stage_start, ledger.stage_end) if ledger.begun else (ledger.time, np.inf)
        rows = np.concatenate([[], *(history.days for history in self._histories.values())])
        self._knots = [start, *np.unique(rows[(start < rows) & (rows < end)]).tolist(), end]
        self._applied: dict[int, Applied] = {}
        self._pond_ends = state.mesh.points[state.mesh.edges.reshape(-1, 2)[ponds], 0]
        normal = [state.elements.cell_pressure + side_pressures(case, state.mesh, count) for count in counts]
        pressed = (normal[0] != 0) | (normal[1] != 0)
        self.pressed_edges, self.normal_pressures = (
            state.mesh.edges[pressed],
            [each[pressed] for each in normal],
        )
        changes = [np.ptp(history.values, axis=0).max() for history in self._histories.values()]
        changes += [
            abs(self._at_knot(len(self._knots) - 1).peak - self._at_knot(0).peak),
            np.abs(normal[1] - normal[0]).max(),
        ]
        self.change = float(max(changes))  # kPa

    def stops(self) -> Floats:
        """Times at which a step must end, so that none passes over a row of a history."""
        found = [np.empty(0)]
        for history in self._histories.values():
            moves = np.flatnonzero(np.diff(history.values, axis=0).any(axis=1))
            parts = _STEPS_A_CHANGE if moves.size <= 100 else 1
            found.append(np.linspace(history.days[moves], history.days[moves + 1], parts + 1).ravel())
        return np.concatenate(found)

    def _pressure(self, load: Load, time: float) -> Floats:
        return self._histories[id(load)].at(time) if load.history else np.array(shape_of(load))

    def _at_knot(self, index: int) -> Applied:
        if index not in self._applied:
            time, start, end = self._knots[index], self._knots[0], self._knots[-1]
            share = (time - start) / (end - start) if end < np.inf else 0.0
            profiles = [
                (np.array(load.x), weight * self._pressure(load, time))
                for loads, weight in zip(self._ends, (1 - share, share), strict=True)
                for load in loads.values()
                if weight
            ]
            upward = np.ptp(self._pond_ends, axis=1) > 1e-9  # no load acts on a wall
            if len(self._applied) > 8:
                self._applied.clear()
            self._applied[index] = Applied(
                np.interp(share, [0, 1], self._shares) * nodal_loads(self._case, self._mesh, profiles),
                peak_pressure(profiles),
                upward * (self._case.ground.surcharge + pressure_at(profiles, self._pond_ends.mean(axis=1))),
            )
        return self._applied[index]

    def around(self, time: float) -> tuple[Applied, Applied, float]:
        """The loads at the knots before and after a time, and its share of the way between them."""
        index = bisect_left(self._knots, time, 1, len(self._knots) - 1)
        start, end = self._knots[index - 1], self._knots[index]
        return self._at_knot(index - 1), self._at_knot(index), (time - start) / (end - start)
