"""The monitors of a case that gives none."""

from collections.abc import Iterator
from itertools import pairwise

from geoasia_py.case.contents import Contents
from geoasia_py.case.defaults.works import Work
from geoasia_py.case.settings import Monitor
from geoasia_py.case.strata import soil_depth, strata, surface_of
from geoasia_py.case.water import is_sand
from geoasia_py.mesh.lines import level_at

_THINNEST = 0.01  # m


def choose_monitors(case: Contents, groups: list[list[Work]], left: float, right: float) -> Iterator[Monitor]:
    """Under the first fill or load: on the surface, and in the middle of the soft layer. Then at the outer toe."""
    x = groups[0][0].centre if groups and case.analysis != "axisymmetric" else left
    x = min(max(round(x, 6), left), right)
    yield Monitor(name="centre", x=x, depth=_floor(case, x))
    if not any(stage.fill or stage.loads for stage in case.stages):
        return
    if (depth := _middle_of_soft_layer(case, x)) is not None:
        yield Monitor(name="middle", x=x, depth=round(depth, 6))
    built = {stage.fill.name for stage in case.stages if stage.fill}
    count = len(built) or sum(
        bool(stage.loads) and any(load.x for load in stage.loads) for stage in case.stages
    )
    ends = [end for group in groups[:count] for work in group for end in (work.x[0], work.x[-1])]
    if toes := [end for end in ends if left + _THINNEST < end < right - _THINNEST]:
        toe = round(max(toes, key=lambda end: (round(abs(end - x), 6), end)), 6)
        yield Monitor(name="toe", x=toe, depth=_floor(case, toe))


def _floor(case: Contents, x: float) -> float:
    """The depth of the deepest pit at x, or 0."""
    surface, base = (float(level_at(line, x)) for line in (surface_of(case), soil_depth(case)))
    pits = [
        surface - pit.level for stage in case.stages for pit in stage.excavate if pit.x[0] <= x <= pit.x[1]
    ]
    return min(max([0.0, *pits]), base)


def _middle_of_soft_layer(case: Contents, x: float) -> float | None:
    """Its depth. That layer is the thickest at x that consolidates, less what is dug from it."""
    levels, floor = [float(level_at(line, x)) for line in strata(case)], _floor(case, x)
    spans = [
        (max(levels[0] - top, floor), levels[0] - base)
        for layer, (top, base) in zip(case.ground.layers, pairwise(levels), strict=True)
        if (soil := case.materials.get(layer.material)) and not (soil.free_draining or is_sand(soil))
    ]
    top, base = max(spans, key=lambda span: span[1] - span[0], default=(0.0, 0.0))
    return (top + base) / 2 if base - top > _THINNEST else None
