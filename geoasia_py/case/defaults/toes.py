"""The level at which a fill's slopes end, on ground whose surface is given."""

import numpy as np

from geoasia_py.case.actions import Fill, half_crest, outline
from geoasia_py.case.contents import Contents
from geoasia_py.case.strata import surface_of
from geoasia_py.mesh.lines import Line, difference, level_at, zeros_of


def open_bases(case: Contents) -> list[str]:
    """The fills whose `base` is to be chosen. A `base_width` is the width at the base as it stands."""
    if not case.ground.surface:
        return []
    return [
        name
        for name, fill in case.fills.items()
        if not fill.base and fill.height is not None and fill.crest_width
    ]


def with_base(case: Contents, fill: Fill) -> Fill:
    """The fill with its slopes drawn down to the lowest ground between its toes."""
    surface, half = surface_of(case), half_crest(fill)
    deep = fill.model_copy(
        update={"base": min(surface[:, 1].min(), *(berm.level for berm in fill.berms), 0.0) - 1}
    )
    gap = difference(np.array(outline(deep)), surface)
    buried = np.append(zeros_of(gap), gap[gap[:, 1] <= 1e-9, 0])
    left, right = fill.centre - half, fill.centre + half
    left = max(buried[buried <= left + 1e-9], default=left) if _shows(gap, left) else left
    right = min(buried[buried >= right - 1e-9], default=right) if _shows(gap, right) else right
    under = surface[(left < surface[:, 0]) & (surface[:, 0] < right), 1]
    lowest = min(
        *under,
        level_at(surface, left),
        level_at(surface, right, "left"),
        *(berm.level - 0.01 for berm in fill.berms),
    )
    return (
        fill.model_copy(update={"base": round(float(lowest), 9)}) if lowest < (fill.height or 0.0) else fill
    )


def _shows(gap: Line, x: float) -> bool:
    return bool(max(level_at(gap, x, "left"), level_at(gap, x)) > 1e-9)
