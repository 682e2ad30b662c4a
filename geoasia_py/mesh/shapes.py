"""Bilinear shape functions, and points inside elements."""

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.mesh.mesh import Mesh

CORNERS = np.array([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]])


def shape(local: Floats) -> Floats:
    """(..., 4) the functions at local coordinates (..., 2)."""
    return np.prod(1 + local[..., None, :] * CORNERS, axis=-1) / 4


def slopes(local: Floats) -> Floats:
    """(..., 4, 2) their derivatives by the local coordinates."""
    return CORNERS * (1 + local[..., None, :] * CORNERS)[..., ::-1] / 4


GAUSS_SHAPE = shape(CORNERS / np.sqrt(3))
GAUSS_SLOPES = slopes(CORNERS / np.sqrt(3))


def gauss_volumes(corners: Floats, axisymmetric: bool) -> Floats:
    """(elements, 4) the volume of each Gauss point, for a metre or a radian."""
    jacobian = np.einsum("eai,gaj->egij", corners, GAUSS_SLOPES)
    area = jacobian[..., 0, 0] * jacobian[..., 1, 1] - jacobian[..., 0, 1] * jacobian[..., 1, 0]
    return area * (corners[..., 0] @ GAUSS_SHAPE.T) if axisymmetric else area


def locate(corners: Floats, point: Floats) -> tuple[int, Floats] | None:
    """Of elements given by their corners, the first that holds a point, and the point's local coordinates."""
    low, high = corners.min(axis=1), corners.max(axis=1)
    margin = 1e-7 * (high - low)
    for element in np.flatnonzero(((low - margin <= point) & (point <= high + margin)).all(axis=1)):
        local = np.zeros(2)
        for _ in range(12):
            miss = point - shape(local) @ corners[element]
            local = local + np.linalg.lstsq(corners[element].T @ slopes(local), miss)[0]
        if np.abs(local).max() <= 1 + 1e-6:
            return int(element), np.clip(local.round(12), -1, 1)
    return None


def skew_degrees(mesh: Mesh, points: Floats) -> Floats:
    """(elements,) the largest angle between an edge's normal and the line from the centre to its middle."""
    ends = points[mesh.edges]
    arm = ends.mean(axis=2) - points[mesh.cells].mean(axis=1)[:, None]
    along = ends[:, :, 1] - ends[:, :, 0]
    across = arm[..., 0] * along[..., 1] - arm[..., 1] * along[..., 0]
    return np.degrees(np.arctan2(np.abs((arm * along).sum(axis=2)), np.abs(across))).max(axis=1)


def vertical_lengths(mesh: Mesh, x: float) -> Floats:
    """(elements,) the original length of the vertical line at x within each element."""
    width = np.ptp(mesh.points[:, 0])
    x = min(x + 1e-9 * width, mesh.points[:, 0].max() - 1e-9 * width)  # off the edges between columns
    start, end = np.moveaxis(mesh.points[mesh.edges], 2, 0)
    run = end[..., 0] - start[..., 0]
    crossing = (start[..., 0] < x) != (end[..., 0] < x)
    level = start[..., 1] + (end[..., 1] - start[..., 1]) * (x - start[..., 0]) / np.where(crossing, run, 1.0)
    return (-np.sign(run) * level * crossing).sum(axis=1)


def extent_at(corners: Floats, x: float, datum: float) -> str:
    """For a message: the depths below `datum` that some elements span at x, or their range of x if that misses them."""
    start, end = corners, np.roll(corners, -1, axis=1)
    run = end[..., 0] - start[..., 0]
    crossing = ((start[..., 0] - x) * (end[..., 0] - x) <= 0) & (run != 0)
    if not crossing.any():
        return f"x from {corners[..., 0].min():g} to {corners[..., 0].max():g} m"
    share = (x - start[..., 0][crossing]) / run[crossing]
    depths = datum - (start[crossing, 1] + share * (end - start)[crossing, 1])
    # Rounded inward, so that the depths which are named can be used.
    least, most = np.ceil(depths.min() * 1000 - 1e-4) / 1000, np.floor(depths.max() * 1000 + 1e-4) / 1000
    return f"a depth from {least:zg} to {most:zg} m at that x"
