"""The ground under its own weight."""

import numpy as np

from geoasia_py.analysis.ground.birth import (
    new_elements,
    require_possible,
    saturated,
    states_at_rest,
    water_weight,
)
from geoasia_py.analysis.ground.first_water import given_excess, steady_seepage, still_water
from geoasia_py.analysis.ground.meshing import build_mesh
from geoasia_py.analysis.state import Ledger, State
from geoasia_py.arrays import Flags, Floats
from geoasia_py.case.contents import refusal, regions_of
from geoasia_py.case.model import Case
from geoasia_py.case.strata import is_uniform
from geoasia_py.case.water import table_rises, water_after
from geoasia_py.mesh.layers import depth_shares
from geoasia_py.mesh.mesh import Mesh
from geoasia_py.mesh.shapes import GAUSS_SHAPE
from geoasia_py.soil.layout import STRESS

_MOST_PASSES = 60
# kPa. Where water seeps out of a slope, the weight on a vertical is only a guess, which equilibrium then corrects.
_SEEPAGE_ROUNDING = 0.5


def ground_at_rest(case: Case) -> State:
    """Each point under the weight of the soil above it. On level layers this is in equilibrium."""
    ledger = Ledger()
    mesh = profile = build_mesh(case, ledger.warnings)
    seeps = bool(water_after(case, 0).heads or case.ground.phreatic_line)
    if case.mesh.file is None and not seeps:
        profile = _repeated_column(mesh)
    wet, shares = (
        saturated(case, profile, profile.points[:, 1], -case.ground.water_table),
        depth_shares(profile),
    )
    same, corners = np.arange(len(mesh.cells)) % len(profile.cells), mesh.points[mesh.cells]
    zero, young = np.zeros_like(mesh.points), given_excess(case, profile, wet, shares)
    excess = young + water_weight(case) * wet[:, None] * table_rises(
        case, profile.points[profile.cells, 0] @ GAUSS_SHAPE.T
    )
    for _ in range(_MOST_PASSES):  # seepage changes the stress, and so a permeability that is given as cv
        states, unit_weight = (values[same] for values in _self_weight(case, profile, wet, shares, excess))
        if not seeps:
            break
        trial = State(
            mesh,
            new_elements(case, mesh.regions, corners, states, unit_weight, wet, shares),
            zero,
            zero,
            zero,
        )
        last, excess = excess, young + steady_seepage(case, trial)
        if np.abs(excess - last).max() < 1e-8:
            break
    else:
        raise refusal(
            case, "ground.layers", "their cv and the seepage do not settle on one state. Give k instead"
        )
    require_possible(case, ledger, mesh.regions, corners, states, shares[same])
    elements = new_elements(case, mesh.regions, corners, states, unit_weight, wet[same], shares[same])
    elements.pressure = excess[same].mean(axis=1)
    elements.surface_level = np.interp(
        corners[..., 0].mean(axis=1), *mesh.points[mesh.upward_surface.ravel()].T
    )
    for side, boundary in case.boundaries.items():
        if boundary.confined:
            edges = mesh.on_side(side)
            elements.cell_pressure[edges] = _normal_stress(case, mesh, states)[
                edges
            ] - case.ground.surcharge * (side == "top")
    ledger.next_number = len(mesh.cells)
    return State(mesh, elements, zero, zero.copy(), zero.copy(), ledger=ledger)


def _repeated_column(mesh: Mesh) -> Mesh:
    """The first column if every other is the same, and otherwise the whole mesh."""
    corners = mesh.points[mesh.cells]
    first = corners[:, 0, 0] == corners[0, 0, 0]
    rows = np.column_stack([corners[..., 1], mesh.regions])
    same = rows[np.arange(len(rows)) % first.sum()]
    return (
        mesh.keeping(first)
        if np.array_equal(rows, same) and (corners[:, 0, 1] == corners[:, 1, 1]).all()
        else mesh
    )


def _self_weight(case: Case, mesh: Mesh, wet: Flags, shares: Floats, excess: Floats) -> tuple[Floats, Floats]:
    """Where a layer gives its OCR, v and so its weight depend on the stress: iterate."""
    gauss = GAUSS_SHAPE @ mesh.points[mesh.cells]
    hydrostatic, standing = still_water(case, mesh, wet)
    pore_pressure = hydrostatic + excess - standing
    stress = np.full(pore_pressure.shape, 100.0)
    last_weight, level = None, is_uniform(case)
    for _ in range(_MOST_PASSES):
        states, unit_weight = states_at_rest(case, mesh.regions, stress, shares)
        if last_weight is not None and np.abs(unit_weight - last_weight).max() < 1e-9:
            break
        stress = case.ground.surcharge + overburden(mesh, unit_weight, gauss) - pore_pressure
        if not level and stress.min() > -_SEEPAGE_ROUNDING:
            stress = np.maximum(stress, 0.0)
        last_weight = unit_weight
    else:
        raise refusal(
            case, "ground.layers", "their weight and their ocr do not settle on one state. Give v0 instead"
        )
    if stress.min() < -1e-9:
        name = list(regions_of(case))[mesh.regions[stress.min(axis=1).argmin()]]
        lower = (
            "a side's head or the layer's excess"
            if excess.any() and not case.ground.phreatic_line
            else "the water table"
        )
        x, y = gauss.reshape(-1, 2)[stress.argmin()]
        place = f"depth {-y:.3g} m" if level and y < 0 else f"x = {x:.4g} m and level {y:.3g} m"
        problem = f"it would float, with {stress.min():.3g} kPa of effective stress at {place}"
        raise refusal(case, f"ground.layers.{name}", f"{problem}. Raise its unit_weight, or lower {lower}")
    return states, unit_weight


def overburden(mesh: Mesh, unit_weight: Floats, at: Floats) -> Floats:
    """σv = Σ (γ below − γ above)(y_edge − y), over the edges above each point."""
    start, end = np.moveaxis(mesh.points[mesh.edges], 2, 0)
    jump = unit_weight[:, None] - np.where(mesh.twins < 0, 0.0, unit_weight[mesh.twins // 4])
    # An inner edge is taken from the element below it, along which it runs leftward.
    leftward = start[..., 0] > end[..., 0]
    counted = (jump != 0) & (leftward | (mesh.exposed & (start[..., 0] < end[..., 0])))
    x, y = at.reshape(-1, 2).T
    order = np.argsort(x)
    sorted_x, total = x[order], np.zeros(x.size)
    for (x0, y0), (x1, y1), step in zip(start[counted], end[counted], jump[counted], strict=True):
        below = order[slice(*np.searchsorted(sorted_x, sorted((x0, x1))))]
        edge = y0 + (y1 - y0) * (x[below] - x0) / (x1 - x0)
        total[below] += np.sign(x0 - x1) * step * np.maximum(edge - y[below], 0.0)
    return total.reshape(at.shape[:-1])


def _normal_stress(case: Case, mesh: Mesh, states: Floats) -> Floats:
    """(elements, 4) the total stress across each edge."""
    ends = mesh.points[mesh.edges]
    along = ends[:, :, 1] - ends[:, :, 0]
    tx, ty = np.moveaxis(along / np.linalg.norm(along, axis=2, keepdims=True), 2, 0)
    xx, yy, _, xy = states[:, :, STRESS].mean(axis=1).T[:, :, None]
    tables = table_rises(case, ends[..., 0].mean(axis=2)) - case.ground.water_table
    water = water_weight(case) * np.maximum(tables - ends[..., 1].mean(axis=2), 0.0)
    return xx * ty**2 + yy * tx**2 - 2 * xy * tx * ty + water
