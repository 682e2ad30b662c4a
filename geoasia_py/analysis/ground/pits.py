"""The elements that an excavation takes."""

import numpy as np

from geoasia_py.arrays import Flags, Floats
from geoasia_py.case.actions import Excavation
from geoasia_py.mesh.mesh import Mesh


def pit_floor(pit: Excavation, x: Floats) -> Floats:
    """The level that it is dug to at each x, on its sloping sides too."""
    left, right = np.where(pit.slope, pit.slope, np.inf) * np.ones(2)
    return pit.level + np.maximum(np.maximum((pit.x[0] - x) / left, (x - pit.x[1]) / right), 0.0)


def in_pit(mesh: Mesh, pit: Excavation) -> Flags:
    """Whether each element's centre, as built, lies in the pit."""
    x, height = mesh.points[mesh.cells, 0].mean(axis=1), mesh.levels[mesh.cells].mean(axis=1) - pit.level
    left, right = pit.slope if isinstance(pit.slope, list) else (pit.slope, pit.slope)
    return (pit.x[0] - left * height < x) & (x < pit.x[1] + right * height) & (height > 0)
