"""The surface and the layers' bases as lines, and the checks of them."""

from collections.abc import Iterator

import numpy as np

from geoasia_py.case.actions import Fill, outline
from geoasia_py.case.contents import Contents
from geoasia_py.case.ground import MAX_SECTION_POINTS, Layer
from geoasia_py.mesh.lines import (
    Line,
    corners_of,
    difference,
    is_level,
    level_at,
    level_line,
    lower_of,
    zeros_of,
)

NO_SOIL = 1e-4  # m: the least `thickness`


def _line(given: float | list[list[float]]) -> Line:
    return corners_of(np.array(given, dtype=float)) if isinstance(given, list) else level_line(given)


def surface_of(case: Contents) -> Line:
    """The original surface."""
    return _line(case.ground.surface or 0.0)


def strata(case: Contents) -> list[Line]:
    """The surface, then the base of each layer. That of an absent layer lies on the base above it."""
    lines = [surface_of(case)]
    for layer in case.ground.layers:
        above = lines[-1]
        lines.append(
            above - [0, layer.thickness or 0]
            if layer.bottom is None
            else lower_of(above, _line(layer.bottom))
        )
    return lines


def has_level_strata(case: Contents) -> bool:
    """Whether the layers are the same on every vertical. A mesh file counts as level, since it has no lines."""
    given = [case.ground.surface, *(layer.bottom for layer in case.ground.layers)]
    return not any(isinstance(line, list) for line in given) or all(map(is_level, strata(case)))


def is_uniform(case: Contents) -> bool:
    """Whether its water is the same on every vertical too."""
    return has_level_strata(case) and is_level(_line(case.ground.phreatic_line or 0.0))


def thicknesses(case: Contents) -> list[float]:
    """The greatest of each layer."""
    lines = strata(case)
    return [
        layer.thickness or float(difference(top, base)[:, 1].max())
        for layer, top, base in zip(case.ground.layers, lines, lines[1:], strict=False)
    ]


def soil_depth(case: Contents) -> Line:
    """From the surface to the lowest base, at each x."""
    lines = strata(case)
    return difference(lines[0], lines[-1])


def outline_above_ground(case: Contents, fill: Fill) -> Line:
    """The corners of a fill's section that a sloping surface does not bury, and the toes where the two meet."""
    corners, surface = np.array(outline(fill)), surface_of(case)
    if not surface[:, 1].any():
        return corners
    x = corners[:, 0]
    shown = corners[corners[:, 1] > np.minimum(level_at(surface, x, "left"), level_at(surface, x)) - 1e-6]
    toes = zeros_of(difference(corners, surface))
    toes = toes[(x[0] < toes) & (toes < x[-1])]
    found = np.vstack([shown, np.column_stack([toes, level_at(surface, toes)])])
    return found[np.argsort(found[:, 0], kind="stable")] if len(found) > 1 else corners


def drawn_x(case: Contents) -> list[float]:
    """The x of every point of the lines as they are given."""
    given = [case.ground.surface, case.ground.phreatic_line, *(layer.bottom for layer in case.ground.layers)]
    return [x for line in given if isinstance(line, list) and len(line) > 1 for x, _ in line]


def shape_problems(case: Contents) -> Iterator[tuple[str, str]]:
    """What stops the ground from having a shape: a grid needs each layer's base, and a mesh file gives it."""
    layers = case.ground.layers
    if case.mesh.file is not None:
        if case.ground.surface:
            yield "ground.surface", "the mesh file gives the surface. Remove one of the two"
        for layer in layers:
            if layer.thickness or layer.dz or layer.bottom is not None:
                yield (
                    f"ground.layers.{layer.name}",
                    "the mesh file gives its shape. Remove thickness, bottom and dz",
                )
    elif missing := [layer for layer in layers if layer.thickness is None and layer.bottom is None]:
        for layer in missing:
            yield f"ground.layers.{layer.name}.thickness", "missing. Add it, in m, or the level of its bottom"
    elif (count := len(drawn_x(case))) > MAX_SECTION_POINTS:
        yield (
            "ground",
            f"its lines have {count:,} points, over the limit of {MAX_SECTION_POINTS:,}. Thin them out",
        )
    elif any(layer.bottom is not None for layer in layers):
        yield from list(_absent_layers(case))[:1] or _gaps(case)


def _absent_layers(case: Contents) -> Iterator[tuple[str, str]]:
    lines = strata(case)
    for index, (layer, thickness) in enumerate(zip(case.ground.layers, thicknesses(case), strict=True)):
        if thickness < NO_SOIL:
            above = f"the bottom of '{case.ground.layers[index - 1].name}'" if index else "the surface"
            x = layer.bottom[0][0] if isinstance(layer.bottom, list) else lines[index][0, 0]
            yield (
                f"ground.layers.{layer.name}.bottom",
                f"it is nowhere below {above}, so the layer has no soil: {_levels_at(layer, lines[index], x)}. "
                "Give levels, which are negative below y = 0, and list the layers from the top down",
            )


def _levels_at(layer: Layer, above: Line, x: float) -> str:
    own, other = (float(level_at(line, x)) for line in (_line(layer.bottom or 0.0), above))
    return f"at x = {x:g} m it has the level {own:g} m, against {other:g} m"


def _gaps(case: Contents) -> Iterator[tuple[str, str]]:
    """The soil may thin out to a point at a side of the mesh, but nowhere else."""
    depth = soil_depth(case)
    left, right = (
        (case.mesh.x[0], case.mesh.x[-1])
        if case.mesh.x
        else (min(drawn_x(case), default=0.0), max(drawn_x(case), default=1.0))
    )
    inside = depth[(left < depth[:, 0]) & (depth[:, 0] < right)]
    inner = np.array([(left, level_at(depth, left)), *inside, (right, level_at(depth, right, "left"))])
    empty = inner[:, 1] < NO_SOIL
    empty[[0, -1]] &= empty[[1, -2]]
    if empty.any():
        layer, x = case.ground.layers[-1], float(inner[empty.argmax(), 0])
        yield (
            f"ground.layers.{layer.name}.bottom",
            f"it meets the surface, and leaves no soil at x = {x:g} m. Lower it there, or end mesh.x where the soil ends",
        )
