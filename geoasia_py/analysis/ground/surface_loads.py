"""Nodal forces of the loads on the surface, and of pressure normal to a side."""

from contextlib import suppress

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.case.actions import SidePressure
from geoasia_py.case.loads import pressures_of, schedule_of, shape_of, standing_after
from geoasia_py.case.model import Case
from geoasia_py.errors import InputError
from geoasia_py.mesh.mesh import Mesh

Profile = tuple[Floats, Floats]  # x and pressure


def profiles_after(case: Case, stages: int) -> list[Profile]:
    """The loads in place once this many stages have ended. One with a history is at its heaviest, if that can be read."""
    profiles = []
    for load in standing_after(case, stages).values():
        with suppress(InputError, ValueError):
            rows = (
                pressures_of(load, schedule_of(case, load)).values
                if load.history
                else np.array([shape_of(load)])
            )
            profiles.append((np.array(load.x), rows[np.abs(rows).sum(axis=1).argmax()]))
    return profiles


def pressure_at(profiles: list[Profile], x: Floats) -> Floats:
    """The pressure of the loads at original positions."""
    return sum((np.interp(x, *profile, left=0.0, right=0.0) for profile in profiles), np.zeros(x.shape))


def mean_pressures(profile: Profile, spans: Floats) -> Floats:
    """The mean pressure of a load over each of (spans, 2) ranges of x. Exact, wherever its corners lie."""
    x, pressure = profile
    ends = spans.clip(x[0], x[-1])
    part = np.searchsorted(x, ends, side="right").clip(1, x.size - 1) - 1
    before = np.append(0.0, np.cumsum(np.diff(x) * (pressure[1:] + pressure[:-1]) / 2))
    forces = before[part] + (ends - x[part]) * (pressure[part] + np.interp(ends, x, pressure)) / 2
    widths = np.diff(spans)[:, 0]
    return np.diff(forces)[:, 0] / np.where(np.abs(widths) > 1e-9, widths, np.inf)


def share_beside_pile(case: Case, stages: int) -> float:
    """The share of a cell's original area that is left once this many stages have ended. A pile bears the rest."""
    for stage in case.stages[:stages]:
        if stage.sand_pile and case.mesh.x:
            outer = case.mesh.x[-1]
            return (outer**2 - stage.sand_pile.pile_radius**2) / (outer**2 - stage.sand_pile.casing_radius**2)
    return 1.0


def peak_pressure(profiles: list[Profile]) -> float:
    """The highest pressure under the loads."""
    corners = np.concatenate([[], *(x for x, _ in profiles)])
    return float(max(pressure_at(profiles, np.append(corners - 1e-9, corners + 1e-9)), key=abs, default=0.0))


def nodal_loads(case: Case, mesh: Mesh, profiles: list[Profile]) -> Floats:
    """f_a = −∫ N_a q dx over the original x, with the surcharge. Exact, wherever the load's corners lie."""
    edges = mesh.upward_surface
    left, right = mesh.points[edges, 0].T
    cuts = np.unique(np.concatenate([left, right, *(x for x, _ in profiles)]).clip(left[0], right[-1]))
    x = (cuts[:-1, None] + np.diff(cuts)[:, None] * (0.5 + np.array([-0.5, 0.5]) / np.sqrt(3))).ravel()
    edge = np.searchsorted(left, x, side="right") - 1
    force = (
        np.repeat(np.diff(cuts) / 2, 2)
        * (case.ground.surcharge + pressure_at(profiles, x))
        * (x < right[edge])
    )
    if case.analysis == "axisymmetric":
        force *= x
    share = (x - left[edge]) / (right - left)[edge]
    forces = np.zeros(mesh.points.size)
    np.add.at(forces, 2 * mesh.loaded(edges)[edge] + 1, -force[:, None] * np.column_stack([1 - share, share]))
    return forces


def edge_pressures(mesh: Mesh, entry: SidePressure) -> Floats:
    """(elements, 4) the mean of a normal pressure over each edge."""
    x, depth = mesh.points[mesh.edges, 0], -mesh.levels[mesh.edges]
    low, high = np.zeros(mesh.cells.shape), np.ones(mesh.cells.shape)  # the part of each edge in the ranges
    for span, ends in ((entry.x, x), (entry.depth, depth)):
        if span:
            run = ends[..., 1] - ends[..., 0]
            cuts = (np.add(span, [-1e-9, 1e-9]) - ends[..., :1]) / np.where(np.abs(run) < 1e-12, 1e-30, run)[
                ..., None
            ]
            low, high = np.maximum(low, cuts.min(axis=2)), np.minimum(high, cuts.max(axis=2))
    low, high = low.clip(0, 1), high.clip(0, 1)
    span, ends = (entry.depth, depth) if entry.depth else (entry.x or [0.0, 1.0], x)
    middle = ends[..., 0] + (low + high) / 2 * (ends[..., 1] - ends[..., 0])
    share = np.where(high - low > 1e-6, high - low, 0.0)
    return mesh.on_side(entry.side) * share * np.interp(middle, span, np.broadcast_to(entry.pressure, 2))


def side_pressures(case: Case, mesh: Mesh, stages: int) -> Floats:
    """(elements, 4) the normal pressures in place once this many stages have ended."""
    entries = {entry.name: entry for stage in case.stages[:stages] for entry in stage.pressures}
    return sum((edge_pressures(mesh, entry) for entry in entries.values()), np.zeros(mesh.cells.shape))
