"""The mesh of a case's original ground."""

from itertools import product

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.case.actions import outline
from geoasia_py.case.contents import refusal
from geoasia_py.case.followed import followed_paths, paths_in_fills, sloping_structures
from geoasia_py.case.ground import MAX_ELEMENTS
from geoasia_py.case.model import Case
from geoasia_py.case.strata import is_uniform, outline_above_ground, strata, thicknesses
from geoasia_py.mesh.cells import divided, joined
from geoasia_py.mesh.grid import graded_lines, through
from geoasia_py.mesh.lines import Line, corners_of, difference, level_at, level_line, zeros_of
from geoasia_py.mesh.mesh import Mesh
from geoasia_py.mesh.rows import Rows
from geoasia_py.mesh.section import Section, cells_of, verticals_of
from geoasia_py.mesh.verticals import cut_where_steep, segments_of

_THINNEST = 1e-7  # of the mesh's size; thinner elements lose their shape to rounding
_THINNEST_ROW = 1 / 8  # of dz: in a section, a seam is not cut into slivers for the sake of `least_rows`


def build_mesh(case: Case, notes: list[str] | None = None) -> Mesh:
    """The mesh of the section, or the user's own. What had to be mended is added to `notes`."""
    if case.mesh.file is not None:
        from geoasia_py.analysis.ground.own_mesh import own_mesh

        return own_mesh(case, notes)
    plan, section, rows = (
        case.mesh,
        Section(strata(case), _water_tables(case), followed_paths(case)),
        _rows(case),
    )
    assert plan.x and plan.nx and plan.dz
    edges = _edges_of_works(case)
    x = through(graded_lines(plan.x, plan.nx, plan.growth or [1.0] * len(plan.nx)), plan.x, edges)
    x = verticals_of(section, x, [*plan.x, *edges], plan.dz)
    x = _finer_in_fills(case, x, section.strata[0])
    _require_few_enough(case, x, rows)
    cells = cells_of(section, x, rows, plan.dz)
    if (empty := np.setdiff1d(np.arange(x.size - 1), cells.columns)).size:
        path = f"ground.layers.{case.ground.layers[-1].name}.bottom"
        raise refusal(case, path, f"it leaves hardly any soil at x = {x[empty[0]]:g} m. Lower it there")
    thinnest = min(np.diff(x).min(), (cells.bases - cells.tops).max(axis=1).min())
    if thinnest < _THINNEST * max(np.abs(x).max(), np.abs(cells.bases).max()):
        raise refusal(
            case, "mesh", "an element is absurdly thin beside the whole mesh. Check x, nx, growth and dz"
        )
    return joined(*divided(x, cells, plan.refine))


def _water_tables(case: Case) -> list[Line]:
    """The top of the saturated soil, at first and after each stage."""
    if case.ground.phreatic_line:
        return [corners_of(np.array(case.ground.phreatic_line) + np.array([0, case.ground.capillary_rise]))]
    later = [stage.water_table for stage in case.stages if stage.water_table is not None]
    return [level_line(case.ground.capillary_rise - depth) for depth in (case.ground.water_table, *later)]


def _edges_of_works(case: Case) -> list[float]:
    """Each x at which a fill, a pit or a prescribed movement has a corner, or a path leaves a fill."""
    edges = [x for fill in case.fills.values() for x in outline_above_ground(case, fill)[:, 0].tolist()]
    for corners, part in product(
        (np.array(outline(fill)) for fill in case.fills.values()), segments_of(paths_in_fills(case))
    ):
        left, right = max(corners[0, 0], part[0, 0]), min(corners[-1, 0], part[1, 0])
        edges += [x for x in zeros_of(difference(corners, part)).tolist() if left < x < right]
    edges += _ends_of_lifts_on_slopes(case)
    for stage in case.stages:
        edges += [x for pit in stage.excavate for x in pit.x]
        edges += [x for move in stage.displacements for x in move.x or []]
    return edges


def _ends_of_lifts_on_slopes(case: Case) -> list[float]:
    """Each x at which a sloping structure crosses a level on which a lift must end."""
    levels = [stage.fill.level for stage in case.stages if stage.fill and stage.fill.level is not None]
    levels += [level for path in paths_in_fills(case) for level in path[:, 1].tolist()]
    found = []
    for (left, start), (right, end) in sloping_structures(case) if case.fills else ():
        for level in (level for level in levels if min(start, end) < level < max(start, end)):
            x = float(left + (right - left) * (level - start) / (end - start))
            found += [x] * bool(level > level_at(strata(case)[0], np.array(x)))
    return found


def _finer_in_fills(case: Case, x: Floats, surface: Line) -> Floats:
    """A sloping path crosses the top of a lift between two verticals, so these stand close together under it."""
    lift = case.mesh.lift or min(case.mesh.dz or 1.0, 1.0)
    for part in segments_of(paths_in_fills(case)) if case.fills else ():
        levels = level_at(part, x)
        above = levels > level_at(surface, x) + 0.1 * lift
        x = cut_where_steep(x, np.abs(np.diff(levels)) * (above[1:] | above[:-1]), lift / 2)
    return x


def _rows(case: Case) -> list[Rows]:
    """A layer's own `dz` holds throughout it, and one that drains freely needs no least number of rows."""
    plan = case.mesh
    assert plan.dz
    thinnest = 0.0 if is_uniform(case) else _THINNEST_ROW * plan.dz
    return [
        Rows(layer.dz, thickness=layer.thickness)
        if layer.dz
        else Rows(
            plan.dz,
            None if case.materials[layer.material].free_draining else plan.least_rows,
            plan.surface_dz,
            layer.thickness,
            thinnest,
        )
        for layer in case.ground.layers
    ]


def _require_few_enough(case: Case, x: Floats, rows: list[Rows]) -> None:
    """The corners of lines may have added many columns to those that the case has been checked with."""
    if is_uniform(case):
        return
    most = sum(
        max(plan.least or 1, round(own / plan.dz)) for plan, own in zip(rows, thicknesses(case), strict=True)
    )
    if (count := most * (x.size - 1) * case.mesh.refine**2) > MAX_ELEMENTS:
        problem = f"following the lines takes up to {count:,} elements, over the limit of {MAX_ELEMENTS:,}"
        raise refusal(case, "mesh", f"{problem}. Raise dz, or give the lines fewer points")
