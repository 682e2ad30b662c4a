"""The line of a structure, and what is wrong if the mesh does not follow it."""

from itertools import pairwise
from pathlib import Path

import numpy as np

from geoasia_py.arrays import Floats, Indices
from geoasia_py.case.contents import refusal
from geoasia_py.case.ground import MAX_ELEMENTS
from geoasia_py.case.model import Case
from geoasia_py.errors import InputError, suggest
from geoasia_py.mesh.chains import NEAR
from geoasia_py.mesh.mesh import Mesh
from geoasia_py.mesh.paths import distances_along, distances_to
from geoasia_py.mesh.shapes import locate


def line_of(case: Case, name: str) -> Floats:
    """(points, 2) x and design level: as typed, or along the curve that it names in the mesh file."""
    structure = case.structures[name]
    if structure.line:
        return np.array(structure.line, dtype=float)
    from geoasia_py.mesh.readers.importing import import_mesh

    assert case.mesh.file and structure.edge
    imported, path = import_mesh(Path(case.mesh.file), MAX_ELEMENTS), f"structures.{name}.edge"
    if structure.edge not in imported.lines:
        remedy = f'In Gmsh, name it with Physical Curve("{structure.edge}"). {suggest(structure.edge, imported.lines)}'
        raise refusal(
            case, path, f"{Path(case.mesh.file).name} has no edge of this name. {remedy}".rstrip(".")
        )
    if (imported.lines[structure.edge] < 0).any():
        remedy = "In Gmsh, let the curve bound a surface, or embed it with Curve In Surface"
        raise refusal(case, path, f"part of '{structure.edge}' is on no edge of an element. {remedy}")
    if not (chain := _chain(imported.lines[structure.edge])):
        raise refusal(
            case, path, f"'{structure.edge}' branches or has gaps. Give each curve its own structure"
        )
    points = imported.mesh.points[chain]
    legs = np.diff(points @ [1, 1j])
    turns = np.abs(np.angle(legs[1:] / legs[:-1])) > 1e-6
    return points[np.concatenate([[True], turns & (structure.type != "tie"), [True]])]


def _chain(edges: Indices) -> list[int]:
    """The nodes of some edges in order, in the direction of the first edge. Empty unless they are one line."""
    neighbours: dict[int, set[int]] = {}
    for a, b in edges.tolist():
        neighbours.setdefault(a, set()).add(b)
        neighbours.setdefault(b, set()).add(a)
    if max(map(len, neighbours.values())) > 2:
        return []
    chain = [next((node for node, others in neighbours.items() if len(others) == 1), int(edges[0, 0]))]
    while onward := neighbours[chain[-1]]:
        chain.append(onward.pop())
        neighbours[chain[-1]].discard(chain[-2])
    if any(neighbours.values()):
        return []
    return chain if tuple(edges[0].tolist()) in pairwise(chain) else chain[::-1]


def first_gap(case: Case, mesh: Mesh, line: Floats, spans: Floats) -> Floats | None:
    """(2, 2) the ends of the first stretch of a line that some spans leave bare. A half section needs only its half."""
    along, spans = distances_along(line), spans[np.argsort(spans[:, 0])]
    gaps = np.column_stack([np.append(0.0, spans[:, 1]), np.append(spans[:, 0], along[-1])])
    left, near = mesh.points[:, 0].min(), min(2 * NEAR, 0.02 * along[-1])
    is_halved = distances_to(line, line * [-1, 1] + [2 * left, 0]).max() < 1e-6
    for start, end in gaps[gaps[:, 1] - gaps[:, 0] > near]:
        through = [start, *along[(start < along) & (along < end)], end]
        points = np.column_stack([np.interp(through, along, each) for each in line.T])
        if not (is_halved and points[:, 0].min() < left and points[:, 0].max() < left + near):
            return points[[0, -1]]
    return None


def off_the_mesh(case: Case, mesh: Mesh, name: str, gap: Floats, when: str) -> InputError:
    """The error for a stretch of a line that has no edges."""
    start, end = (f"[{x:z.5g}, {level:z.5g}]" for x, level in gap.round(3))
    stretch = f"at {start}" if start == end else f"from {start} to {end}"
    path = f"structures.{name}.{'edge' if case.structures[name].edge else 'line'}"
    if locate(mesh.as_designed[mesh.cells], gap.mean(axis=0)) is None:
        low, high = mesh.points[:, 0].min(), mesh.points[:, 0].max()
        remedy = f"Its points are [x, level], with levels negative below y = 0. The mesh runs from x = {low:g} to {high:g} m"
        return refusal(case, path, f"{stretch} it is outside the soil{when}. {remedy}")
    if case.mesh.file:
        remedy = "Draw it in the mesh, as a curve between surfaces or with Curve In Surface"
        return refusal(case, path, f"{stretch} it is on no edge of {Path(case.mesh.file).name}. {remedy}")
    remedy = "Move it onto the line that lies just beside it, or further away, or refine the mesh there"
    return refusal(case, path, f"{stretch} the mesh cannot follow it. {remedy}")
