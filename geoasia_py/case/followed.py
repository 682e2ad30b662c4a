"""The lines and points of the works that the mesh must follow."""

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.case.actions import pit_outline
from geoasia_py.case.contents import Contents
from geoasia_py.case.strata import surface_of


def followed_paths(case: Contents) -> list[Floats]:
    """Each is (points, 2) of x and design level, and may run in any direction. One point alone asks for a node.

    A path counts wherever it lies in the ground or in a fill.
    """
    paths = [pit_outline(pit, highest_level(case)) for stage in case.stages for pit in stage.excavate]
    return [np.array(path, dtype=float) for path in paths]


def highest_level(case: Contents) -> float:
    """Of the ground and of every fill."""
    heights = [fill.height for fill in case.fills.values() if fill.height is not None]
    return max([float(surface_of(case)[:, 1].max()), *heights])
