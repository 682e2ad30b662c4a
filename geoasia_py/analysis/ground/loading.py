"""All that presses on the soil through one stage."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from geoasia_py.analysis.ground.birth import LEVEL_ROUNDING, water_weight
from geoasia_py.analysis.ground.surface_loads import (
    Profile,
    mean_pressures,
    nodal_loads,
    peak_pressure,
    share_beside_pile,
    side_pressures,
)
from geoasia_py.analysis.state import State
from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.case.actions import Load
from geoasia_py.case.loads import pressures_of, schedule_of, shape_of, standing_after
from geoasia_py.case.model import Case
from geoasia_py.case.water import table_rises, water_after

_STEPS_A_CHANGE = 4  # the least, between two rows of a history


class Applied(NamedTuple):
    """The surface loads at one time."""

    forces: Floats
    peak: float
    cover: Floats  # (ponds, 2) the pressure of those that fill their own hollow, and of the water that others displace


def _stages_of_laying(case: Case, count: int) -> dict[str, int]:
    """The stage in which each load of the first stages came onto the surface."""
    laid: dict[str, int] = {}
    standing: set[str] = set()
    for index, stage in enumerate(case.stages[:count]):
        for load in stage.loads:
            if load.name not in standing:
                laid[load.name] = index
            standing.discard(load.name) if load.remove else standing.add(load.name)
    return laid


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
        pond_nodes = state.mesh.edges.reshape(-1, 2)[ponds]
        self._pond_ends, self._beds = (
            state.mesh.points[pond_nodes, 0],
            (state.mesh.levels - table_rises(case, state.mesh.points[:, 0]))[pond_nodes].mean(axis=1),
        )
        self._older_stages = ledger.stages_before(3)
        self._laid_in = _stages_of_laying(case, counts[1])
        normal = [state.elements.cell_pressure + side_pressures(case, state.mesh, count) for count in counts]
        pressed = (normal[0] != 0) | (normal[1] != 0)
        self.pressed_edges, self.normal_pressures = (
            state.mesh.loaded(state.mesh.edges[pressed]),
            [each[pressed] for each in normal],
        )
        changes = [np.ptp(history.values, axis=0).max() for history in self._histories.values()]
        first = self._at_knot(0)
        is_steady = not self._histories and before == after and self._shares[0] == self._shares[1]
        self._steady = first if is_steady else None
        changes += [
            0.0 if is_steady else abs(self._at_knot(len(self._knots) - 1).peak - first.peak),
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
            acting = [
                (load, (np.array(load.x), weight * self._pressure(load, time)))
                for loads, weight in zip(self._ends, (1 - share, share), strict=True)
                for load in loads.values()
                if weight
            ]
            profiles = [profile for _, profile in acting]
            if len(self._applied) > 8:
                self._applied.clear()
            self._applied[index] = Applied(
                np.interp(share, [0, 1], self._shares) * nodal_loads(self._case, self._mesh, profiles),
                peak_pressure(profiles),
                self._cover(acting),
            )
        return self._applied[index]

    def _cover(self, acting: list[tuple[Load, Profile]]) -> Floats:
        """A thickness displaces water. A pressure adds to the water that it is laid in, and on land fills its hollow."""
        case, cover = self._case, np.zeros((len(self._beds), 2))

        def on_land(stage: int) -> Flags:
            is_dry = self._beds > water_after(case, stage).table - LEVEL_ROUNDING
            return is_dry | (stage < self._older_stages)

        cover[:, 0] = case.ground.surcharge * on_land(0)
        for load, profile in acting if cover.size else ():
            pressures, stage = mean_pressures(profile, self._pond_ends), self._laid_in[load.name]
            if load.unit_weight and stage >= self._older_stages:
                cover[:, 1] += water_weight(case) * pressures / load.unit_weight
            else:
                cover[:, 0] += pressures * on_land(stage)
        return np.maximum(cover, 0.0) * (
            np.ptp(self._pond_ends, axis=1, keepdims=True) > 1e-9
        )  # none is on a wall

    def around(self, time: float) -> tuple[Applied, Applied, float]:
        """The loads at the knots before and after a time, and its share of the way between them."""
        index = bisect_left(self._knots, time, 1, len(self._knots) - 1)
        start, end = self._knots[index - 1], self._knots[index]
        return self._at_knot(index - 1), self._at_knot(index), (time - start) / (end - start)

    def at(self, time: float) -> Applied:
        """The surface loads at a time. Do not change its arrays."""
        if self._steady:
            return self._steady
        before, after, share = self.around(time)
        return Applied(
            before.forces + share * (after.forces - before.forces),
            before.peak + share * (after.peak - before.peak),
            before.cover + share * (after.cover - before.cover),
        )
