"""The edges that lie on a path, as far as the mesh has grown around it."""

from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.mesh.mesh import Mesh
from geoasia_py.mesh.paths import distances_along, distances_to

NEAR = 0.03  # m: a node this near to a path is on it,
_NEAR_SHARE = 0.2  # if that is within this share of its edge's length
# An edge costs its length. These are the costs of a metre of distance from the path, of a metre left bare, and of a break.
_ASTRAY, _BARE, _BREAK = 10.0, 1e3, 1e2


class Chain(NamedTuple):
    """Edges in the direction of a path."""

    nodes: Indices  # (edges, 2) never copies
    spans: Floats  # (edges, 2) their distances along the path


def more_edges(mesh: Mesh, offered: Flags, path: Floats, taken: Chain, bend: float) -> Chain:
    """The cheapest chain along a path that keeps the edges which are `taken`, less those. It may leave gaps.

    It is made of the (elements, 4) edges that are `offered`. Within the soil, a sloping path may be missed by `bend`.
    """
    near, costs = _edges_near(mesh, offered, path, bend)
    overlaps = np.minimum(near.spans[:, 1:], taken.spans[:, 1]) - np.maximum(
        near.spans[:, :1], taken.spans[:, 0]
    )
    free = (overlaps < 0.5 * np.diff(near.spans)).all(axis=1)
    both = Chain(np.vstack([taken.nodes, near.nodes[free]]), np.vstack([taken.spans, near.spans[free]]))
    chosen = _cheapest(both, np.append(np.full(len(taken.nodes), -_BARE), costs[free]))
    new = chosen[chosen >= len(taken.nodes)]
    return Chain(both.nodes[new], both.spans[new])


def _edges_near(mesh: Mesh, offered: Flags, path: Floats, bend: float) -> tuple[Chain, Floats]:
    """With their costs. Of two on one design level, the one that was built last is a little cheaper."""
    points, edges = mesh.as_designed, mesh.origins[mesh.edges]
    reach = max(NEAR, bend)
    near = ((path.min(axis=0) - reach <= points) & (points <= path.max(axis=0) + reach)).all(axis=1)
    near[near] = distances_to(path, points[near]) <= reach
    offered = offered & near[edges].all(axis=2)
    once = np.unique(mesh.edge_codes(edges[offered]), return_index=True)[1]
    edges, is_inner = edges[offered][once], (mesh.twins >= 0)[offered][once]
    lengths, found = np.linalg.norm(points[edges[:, 1]] - points[edges[:, 0]], axis=1), []
    for (start, end), before in zip(pairwise(path), distances_along(path), strict=False):
        misses = distances_to(np.array([start, end]), points[edges.ravel()]).reshape(-1, 2)
        spans = (points[edges] - start) @ (end - start) / (whole := np.linalg.norm(end - start))
        spans = spans.clip(0, whole)
        allowed = np.maximum(np.minimum(NEAR, _NEAR_SHARE * lengths), bend * is_inner * (start != end).all())
        on = (misses.max(axis=1) <= allowed) & (np.ptp(spans, axis=1) > 0.01 * lengths)
        order, costs = (
            np.argsort(spans[on]),
            lengths + _ASTRAY * misses.sum(axis=1) - 1e-9 * edges.min(axis=1),
        )
        found.append((np.take_along_axis(edges[on], order, 1), before + np.sort(spans[on]), costs[on]))
    nodes, spans, costs = map(np.concatenate, zip(*found, strict=True))
    return Chain(nodes, spans), costs


def _cheapest(edges: Chain, costs: Floats) -> Indices:
    """Go along the path, and find for each edge the cheapest chain that ends with it."""
    gains = _BARE * np.diff(edges.spans)[:, 0] - costs
    at_nodes: dict[
        int, tuple[float, int]
    ] = {}  # the greatest gain of a chain that ends there, and its last edge
    ending: list[tuple[float, float, int]] = []
    passed = best = (0.0, -1)  # among chains that have ended before this place, and among all
    before = np.full(len(costs), -1)
    for edge in np.argsort(edges.spans[:, 0], kind="stable").tolist():
        (first, last), (start, end) = edges.nodes[edge].tolist(), edges.spans[edge].tolist()
        while ending and ending[0][0] <= start + 1e-9:
            passed = max(passed, heappop(ending)[1:])
        gain, before[edge] = max(
            at_nodes.get(first, (-np.inf, -1)), (passed[0] - _BREAK * (passed[1] >= 0), passed[1])
        )
        own = gain + gains[edge], edge
        at_nodes[last], best = max(at_nodes.get(last, own), own), max(best, own)
        heappush(ending, (end, *own))
    chain = [best[1]]
    while chain[-1] >= 0:
        chain.append(before[chain[-1]])
    return np.array(chain[-2::-1], dtype=np.int64)
