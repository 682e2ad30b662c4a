"""Cutting a mesh open along some edges, so that the elements on each side can slip."""

from dataclasses import replace

import numpy as np

from geoasia_py.arrays import Indices
from geoasia_py.mesh.mesh import Mesh


def split(mesh: Mesh, cuts: Indices) -> tuple[Mesh, Indices]:
    """The mesh with some more (edges, 2) cuts, and the node that each new node was copied from.

    Around each node of a cut, the elements between two cuts move onto a copy of their own. The node itself is left
    to the structure. Elements that have been added beside an earlier cut are parted likewise.
    """
    mesh = replace(mesh, cuts=np.unique(np.sort(np.vstack([mesh.cuts, cuts])), axis=0))
    nodes = mesh.cells.ravel()
    corners = np.flatnonzero(np.isin(mesh.origins[nodes], mesh.cuts))
    users, user_of = np.unique(
        np.column_stack([nodes[corners], _sectors(mesh)[corners]]), axis=0, return_inverse=True
    )
    shared = users[:, 0]
    moves = (mesh.origins[shared] == shared) | (np.diff(shared, prepend=-1) == 0)
    parents, renumbered, cells = shared[moves], shared.copy(), nodes.copy()
    renumbered[moves] = len(mesh.points) + np.arange(parents.size)
    cells[corners] = renumbered[user_of.ravel()]
    opened = replace(
        mesh,
        points=np.vstack([mesh.points, mesh.points[parents]]),
        levels=np.append(mesh.levels, mesh.levels[parents]),
        cells=cells.reshape(-1, 4),
        copies=np.vstack([mesh.copies, np.column_stack([renumbered[moves], mesh.origins[parents]])]),
    )
    return opened, parents


def _sectors(mesh: Mesh) -> Indices:
    """For each corner 4 e + k, a number that it shares with the corners around its node that no cut parts it from."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    corners = np.arange(mesh.cells.size)
    following = np.roll(corners.reshape(-1, 4), -1, axis=1).ravel()
    twins = np.where(mesh.along(mesh.cuts), -1, mesh.twins).ravel()
    repeated = mesh.cells.flat[corners] == mesh.cells.flat[following]  # in a triangle
    joined = np.where(twins >= 0, following[twins], np.where(repeated, following, corners))
    links = coo_array((np.ones(corners.size), (corners, joined)), shape=(corners.size,) * 2)
    return np.asarray(connected_components(links, directed=False)[1])
