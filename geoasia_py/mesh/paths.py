"""The edges of a mesh that follow a path."""

from itertools import pairwise

import numpy as np

from geoasia_py.arrays import Floats, Indices
from geoasia_py.mesh.mesh import Mesh

_DETOUR = 100.0  # an edge costs its length, and this many times its distance from the path


def distances_to(path: Floats, points: Floats) -> Floats:
    """From each of (n, 2) points to the nearest place on a path."""
    found = np.linalg.norm(points - path[0], axis=1)
    for start, end in pairwise(path):
        along = end - start
        share = ((points - start) @ along / max(along @ along, 1e-300)).clip(0, 1)
        found = np.minimum(found, np.linalg.norm(points - start - share[:, None] * along, axis=1))
    return found


def distances_along(path: Floats) -> Floats:
    """From the start of a path to each of its points."""
    return np.append(0.0, np.linalg.norm(np.diff(path, axis=0), axis=1).cumsum())


def nodes_along(mesh: Mesh, path: Floats) -> Indices:
    """The chain of nodes that keeps nearest to a path of x and design levels, from its start to its end.

    `distances_to` says how well it does: a path may leave the soil, or lie on no edge of a mesh file.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import dijkstra

    points, used = mesh.as_designed, np.unique(mesh.cells)
    edges = np.unique(np.sort(mesh.edges.reshape(-1, 2)), axis=0)
    lengths = np.linalg.norm(np.diff(points[edges], axis=1)[:, 0], axis=1)
    corners = [int(used[np.linalg.norm(points[used] - corner, axis=1).argmin()]) for corner in path]
    chain = corners[:1]
    for index, end in enumerate(corners[1:]):
        costs = 1e-12 + lengths + _DETOUR * distances_to(path[index : index + 2], points[edges].mean(axis=1))
        graph = coo_array((costs, tuple(edges.T)), shape=(len(points), len(points))).tocsr()
        toward_end = dijkstra(graph, directed=False, indices=end, return_predecessors=True)[1]
        while toward_end[chain[-1]] >= 0:
            chain.append(int(toward_end[chain[-1]]))
    return np.array(chain)
