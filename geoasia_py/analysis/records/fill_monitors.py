"""Monitors in fills. Each is read from the moment that the fill rises past it, like a plate that is laid then."""

import numpy as np

from geoasia_py.analysis.ground.water import NewLift
from geoasia_py.analysis.records.monitors import Probe
from geoasia_py.analysis.state import State
from geoasia_py.case.contents import refusal
from geoasia_py.case.model import Case
from geoasia_py.mesh.shapes import locate, shape

# In `State.kept`, with a row for each monitor: its x and design level, its element's number and its local
# coordinates there, and its displacement when it began to be read. What is not yet known is NaN.
_KEPT = "monitors"
_ABOVE_A_FILL = 0.01  # m: a monitor no further above a fill is on its surface


def aim_monitors(case: Case, state: State) -> None:
    """Note where the monitors above the original surface are to lie."""
    if any(monitor.depth < 0 for monitor in case.monitors):
        mesh, count = state.mesh, len(case.monitors)
        points = [(each.x, mesh.surface_value(mesh.levels, each.x) - each.depth) for each in case.monitors]
        unknown = {"places": np.full((count, 3), np.nan), "starts": np.full((count, 2), np.nan)}
        state.kept[_KEPT] = {"points": np.array(points), **unknown}


def plant_monitors(case: Case, state: State, first: int) -> None:
    """Give the monitors that wait for a fill their places in its new elements, which start at `first`."""
    if not (kept := state.kept.get(_KEPT)):
        return
    corners = state.mesh.as_designed[state.mesh.cells[first:]]
    for monitor, point, place in zip(case.monitors, kept["points"], kept["places"], strict=True):
        if monitor.depth < 0 and np.isnan(place[0]):
            found = locate(corners, point) or locate(corners, point - [0, _ABOVE_A_FILL])
            place[:] = (state.mesh.numbers[first + found[0]], *found[1]) if found else np.nan


def start_monitors(state: State) -> bool:
    """Start those that the lift under way has risen past, by the share of its weight that is on. True if any."""
    if not (kept := state.kept.get(_KEPT)):
        return False
    mesh, time, lift, started = state.mesh, state.ledger.time, state.ledger.record(NewLift), False
    for index in np.flatnonzero(np.isfinite(kept["places"][:, 0]) & np.isnan(kept["starts"][:, 0])):
        number, *local = kept["places"][index]
        reached = np.interp((local[1] + 1) / 2, lift.shares, lift.times) if lift.times else time
        if reached <= time * (1 + 1e-12):
            nodes = mesh.cells[mesh.numbers.searchsorted(number)]
            then = state.displacement[nodes] - max(time - reached, 0.0) * state.velocity[nodes]
            kept["starts"][index], started = shape(np.array(local)) @ then, True
    return started


def planted(state: State, probes: list[Probe]) -> list[Probe]:
    """All the probes of a case, with those in fills as far as they have started."""
    if not (kept := state.kept.get(_KEPT)):
        return probes
    return [
        probe if np.isnan(start[0]) else Probe(probe.name, int(place[0]), place[1:], shape(place[1:]), start)
        for probe, place, start in zip(probes, kept["places"], kept["starts"], strict=True)
    ]


def require_planted(case: Case, last: State, probes: list[Probe]) -> None:
    """Refuse a monitor above the ground that no fill of a dry run has reached."""
    for index, (monitor, probe) in enumerate(zip(case.monitors, planted(last, probes), strict=True)):
        if probe.number < 0:
            x, level = last.kept[_KEPT]["points"][index]
            problem = f"x = {x:g}, depth = {monitor.depth:g} is at level {level:g} m, outside the mesh and every fill"
            remedy = "A negative depth is the height above the original surface at that x: lower the monitor"
            raise refusal(case, f"monitors.{monitor.name}", f"{problem}. {remedy}")
