"""The lines and points of the works that the mesh must follow."""

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.case.actions import pit_outline
from geoasia_py.case.contents import Contents
from geoasia_py.case.strata import surface_of
from geoasia_py.case.zones import zone_outline


def followed_paths(case: Contents) -> list[Floats]:
    """Each is (points, 2) of x and design level, and may run in any direction. One point alone asks for a node."""
    return _pits(case, sloping=False) + paths_in_fills(case)


def paths_in_fills(case: Contents) -> list[Floats]:
    """Those that lifts follow too: all but the pits with vertical sides, which dig whole lifts."""
    return _pits(case, sloping=True) + [zone_outline(zone) for stage in case.stages for zone in stage.replace]


def _pits(case: Contents, sloping: bool) -> list[Floats]:
    pits = [pit for stage in case.stages for pit in stage.excavate if np.any(pit.slope) == sloping]
    return [np.array(pit_outline(pit, highest_level(case))) for pit in pits]


def highest_level(case: Contents) -> float:
    """Of the ground and of every fill."""
    heights = [fill.height for fill in case.fills.values() if fill.height is not None]
    return max([float(surface_of(case)[:, 1].max()), *heights])
