"""The lines and points of the works that the mesh must follow."""

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.case.actions import pit_outline
from geoasia_py.case.contents import Contents
from geoasia_py.case.strata import surface_of
from geoasia_py.case.structures import installed
from geoasia_py.case.zones import zone_outline
from geoasia_py.mesh.verticals import segments_of


def followed_paths(case: Contents) -> list[Floats]:
    """Each is (points, 2) of x and design level, and may run in any direction. One point alone asks for a node."""
    return _pits(case, 0, sloping=False) + paths_in_fills(case)


def paths_in_fills(case: Contents, stage: int = -1) -> list[Floats]:
    """Those that the lifts of a stage follow: structures, and the later zones and sloping pits. Other pits dig whole lifts."""
    zones = [zone_outline(zone) for later in case.stages[stage + 1 :] for zone in later.replace]
    return _pits(case, stage + 1, sloping=True) + zones + _structures(case, stage)


def _structures(case: Contents, stage: int) -> list[Floats]:
    """Those that are installed after a stage, and every geogrid, which may wait for a lift. A tie needs only its ends."""
    paths, later = list[Floats](), installed(case.structures, case.stages[stage + 1 :])
    for name, structure in installed(case.structures, case.stages).items():
        if structure.line and (name in later or structure.type == "geogrid"):
            line = np.array(structure.line, dtype=float)
            paths += list(line[:, None]) if structure.type == "tie" else [line]
    return paths


def sloping_structures(case: Contents, stage: int = -1) -> list[Floats]:
    """The straight parts of those structures that slope, each from left to right."""
    return [part for part in segments_of(_structures(case, stage)) if part[0, 1] != part[1, 1]]


def _pits(case: Contents, first_stage: int, sloping: bool) -> list[Floats]:
    """Each with its sides drawn up to the highest level that the ground or a fill has by then."""
    if not any(stage.excavate for stage in case.stages):
        return []
    paths, rim = [], float(surface_of(case)[:, 1].max())
    for index, stage in enumerate(case.stages):
        pits = [pit for pit in stage.excavate if index >= first_stage and np.any(pit.slope) == sloping]
        paths += [np.array(pit_outline(pit, rim)) for pit in pits]
        if stage.fill and (height := case.fills[stage.fill.name].height) is not None:
            rim = max(rim, height)
    return paths
