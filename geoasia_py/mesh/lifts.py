"""New elements on top of a mesh.

Each surface node that must rise gets a node straight above it. Between two such nodes stands a
quadrilateral, and beside a single one a triangle. Against a wall, the wall's own nodes are used.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from geoasia_py.arrays import Floats, Indices
from geoasia_py.mesh.mesh import TOP, Mesh

# For a node of the old mesh: how far the new surface lies above it (zero for not at all), and its design level.
Rise = Callable[[int], tuple[float, float]]


def with_lift(
    mesh: Mesh, current: Floats, span: tuple[float, float], rise: Rise, region: int, first_number: int
) -> tuple[Mesh, Indices]:
    """The mesh with a lift over the surface edges whose middle is in `span`, and each new node's parent."""
    x, y, origins = mesh.points[:, 0], current[:, 1], mesh.origins.tolist()
    above = {
        origins[min(a, b, key=y.__getitem__)]: int(max(a, b, key=y.__getitem__))
        for a, b in mesh.surface
        if abs(x[a] - x[b]) <= 1e-9
    }
    old_count = len(mesh.points)
    born: dict[int, tuple[float, float]] = {}  # parent: rise and design level

    def next_up(node: int) -> int:
        if node >= old_count:
            return node
        height, level = rise(node)
        if origins[node] in above:  # the two sides of a cut meet again above it
            wall = above[origins[node]]
            return wall if wall >= old_count or height > (y[wall] - y[node]) / 2 else node
        if height <= 0:
            return node
        above[origins[node]] = old_count + len(born)
        born[node] = height, level
        return above[origins[node]]

    cells = []
    for left, right in mesh.upward_surface.tolist():
        if span[0] < (x[left] + x[right]) / 2 < span[1]:
            while (top := (next_up(left), next_up(right))) != (left, right):
                cells.append((left, right, top[1], top[0]))
                left, right = top
    parents = np.array(list(born), dtype=np.int64)
    heights, levels = np.array(list(born.values())).reshape(-1, 2).T
    points = np.vstack([mesh.points, mesh.points[parents] + heights[:, None] * [0, 1]])
    new_cells = np.array(cells, dtype=np.int64).reshape(-1, 4)
    grown = replace(
        mesh,
        points=points,
        levels=np.concatenate([mesh.levels, levels]),
        cells=np.vstack([mesh.cells, new_cells]),
        sides=np.vstack([mesh.sides, _sides(mesh, points[new_cells, 0])]),
        regions=np.concatenate([mesh.regions, np.full(len(cells), region)]),
        numbers=np.concatenate([mesh.numbers, first_number + np.arange(len(cells))]),
    )
    return grown, parents


def _sides(mesh: Mesh, corner_x: Floats) -> Indices:
    """A new element at either end of the surface continues the side beneath it."""
    sides = np.full(corner_x.shape, TOP)
    ends = mesh.points[mesh.upward_surface, 0]
    for edge, end in ((3, ends.min()), (1, ends.max())):
        beneath = mesh.exposed & (np.abs(mesh.points[mesh.edges, 0] - end) < 1e-9).all(axis=2)
        if beneath.any():
            highest = np.argmax(mesh.points[mesh.edges[beneath], 1].max(axis=1))
            sides[np.abs(corner_x[:, edge] - end) < 1e-9, edge] = mesh.sides[beneath][highest]
    return sides
