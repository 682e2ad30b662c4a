"""The mesh of a case's original ground."""

from itertools import pairwise

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.case.actions import outline
from geoasia_py.case.contents import refusal
from geoasia_py.case.model import Case
from geoasia_py.mesh.grid import graded_lines, grid, through
from geoasia_py.mesh.mesh import Mesh

_THINNEST = 1e-7  # of the mesh's size; thinner elements lose their shape to rounding
_ROW_GROWTH = 0.2


def grid_lines(case: Case) -> tuple[Floats, Floats, Floats]:
    """x, depths, and the layers' bases. Lines move to meet the corners of fills and pits, and the water table."""
    plan, layers = case.mesh, case.ground.layers
    assert plan.x and plan.nx and plan.dz
    bases = np.cumsum([layer.thickness or 0.0 for layer in layers])
    wanted_x = [x for fill in case.fills.values() for x, _ in outline(fill)]
    tables = [
        case.ground.water_table,
        *(stage.water_table for stage in case.stages if stage.water_table is not None),
    ]
    wanted_depths = [table - case.ground.capillary_rise for table in tables]
    for stage in case.stages:
        wanted_x += [x for pit in stage.excavate for x in pit.x] + [
            x for move in stage.displacements for x in move.x or []
        ]
        wanted_depths += [-pit.level for pit in stage.excavate]
    x = through(graded_lines(plan.x, plan.nx, plan.growth or [1.0] * len(plan.nx)), plan.x, wanted_x)
    depths = through(_row_lines(case, bases), [0.0, *bases], wanted_depths)
    if min(np.diff(x).min(), np.diff(depths).min()) < _THINNEST * max(np.abs(x).max(), depths[-1]):
        raise refusal(
            case, "mesh", "an element is absurdly thin beside the whole mesh. Check x, nx, growth and dz"
        )
    return _divided(x, plan.refine), _divided(depths, plan.refine), bases


def _row_lines(case: Case, bases: Floats) -> Floats:
    """Rows are of one height in a layer, except where they grow from `surface_dz`."""
    plan, lines = case.mesh, [np.zeros(1)]
    assert plan.dz
    for layer, (top, base) in zip(case.ground.layers, pairwise([0.0, *bases]), strict=True):
        free = layer.dz or case.materials[layer.material].free_draining
        dz = layer.dz or min(
            plan.dz, (base - top) / plan.least_rows if plan.least_rows and not free else np.inf
        )
        if plan.surface_dz and not layer.dz and plan.surface_dz + _ROW_GROWTH * top < dz:
            depths = np.linspace(top, base, 2001)
            heights = np.minimum(plan.surface_dz + _ROW_GROWTH * (depths[1:] + depths[:-1]) / 2, dz)
            rows = np.append(0.0, np.cumsum(np.diff(depths) / heights))
            inner = np.linspace(0.0, rows[-1], max(1, round(rows[-1])) + 1)[1:-1]
            lines += [np.interp(inner, rows, depths), np.array([base])]
        else:
            lines.append(graded_lines([top, base], [max(1, round((layer.thickness or 0.0) / dz))], [1.0])[1:])
    return np.concatenate(lines)


def _divided(lines: Floats, parts: int) -> Floats:
    return np.append(np.linspace(lines[:-1], lines[1:], parts, endpoint=False, axis=1), lines[-1])


def build_mesh(case: Case, notes: list[str] | None = None) -> Mesh:
    """The grid, or the user's own mesh. What had to be mended is added to `notes`."""
    if case.mesh.file is None:
        return grid(*grid_lines(case))
    from geoasia_py.analysis.ground.own_mesh import own_mesh

    return own_mesh(case, notes)
