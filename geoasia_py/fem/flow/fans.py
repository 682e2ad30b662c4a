"""The elements around each node, whose pressures the flow couples."""

from typing import NamedTuple

import numpy as np

from geoasia_py.arrays import Indices, Places


class Fans(NamedTuple):
    """By node, and then by element."""

    starts: Indices  # (nodes + 1,) into `corners`
    corners: Indices  # 4 e + k. A triangle has three
    pairs: Places  # for each node in turn, the n × n positions in `others`
    row_starts: Indices  # (elements + 1,) into `others`
    others: Places  # the elements that share a node with each, and itself
    nodes: Indices  # (elements, 4) the fan of each corner


def fans_of(cells: Indices, nodes: int) -> Fans:
    """Those of a mesh."""
    count, corners = len(cells), np.flatnonzero(cells != np.roll(cells, -1, axis=1))
    corners = corners[np.argsort(cells.flat[corners], kind="stable")]
    starts = np.searchsorted(cells.flat[corners], np.arange(nodes + 1))
    sizes, own_start = np.diff(starts)[cells.flat[corners]], starts[cells.flat[corners]]
    partners = np.arange(sizes.sum()) + np.repeat(own_start + sizes - sizes.cumsum(), sizes)
    coupled, pairs = np.unique(
        np.repeat(corners // 4, sizes) * count + corners[partners] // 4, return_inverse=True
    )
    row_starts = np.searchsorted(coupled, count * np.arange(count + 1))
    return Fans(
        starts, corners, pairs.astype(np.uint32), row_starts, (coupled % count).astype(np.uint32), cells
    )
