"""Lengths that were probably typed in mm or cm. Those that would keep a run busy for hours are refused."""

from collections.abc import Iterator

import numpy as np

from geoasia_py.case.actions import half_crest
from geoasia_py.case.contents import refusal
from geoasia_py.case.model import Case
from geoasia_py.case.strata import thicknesses
from geoasia_py.mesh.mesh import Mesh

_THICKEST_LAYER, _DEEPEST_GROUND = 500.0, 1000.0  # m
_MANY_ELEMENTS, _MANY_LIFTS = 10_000, 100
_HIGH_FILL, _HIGHEST_FILL = 100.0, 400.0  # m; no dam is as high as the second
_FAR = 10.0  # m of prescribed movement


def _in_metres(value: float) -> str:
    return f"It is in m: {value:g} mm is {value / 1000:g}, and {value:g} cm is {value / 100:g}"


def require_likely_depth(case: Case) -> None:
    """Refuse, before it is built, a large grid that owes its size to ground of an unlikely depth."""
    plan, layers = case.mesh, case.ground.layers
    if not (plan.nx and plan.dz):
        return
    sizes = np.array(thicknesses(case))
    elements = sum(plan.nx) * (sizes / [layer.dz or plan.dz for layer in layers]).sum()
    if elements > _MANY_ELEMENTS and (sizes.max() >= _THICKEST_LAYER or sizes.sum() >= _DEEPEST_GROUND):
        layer, size = layers[sizes.argmax()], float(sizes.max())
        raise refusal(
            case,
            f"ground.layers.{layer.name}.{'thickness' if layer.thickness else 'bottom'}",
            f"a layer {size:,.6g} m thick makes {elements:,.0f} elements. {_in_metres(size)}. "
            "If it is as thick, give it a larger dz",
        )


def require_likely_works(case: Case, mesh: Mesh) -> None:
    """Refuse a fill or a prescribed movement that is out of all proportion to the ground."""
    top, depth = mesh.points[:, 1].max(), np.ptp(mesh.points[:, 1])
    for stage in case.stages:
        if stage.fill:
            fill = case.fills[stage.fill.name]
            height = fill.height or 0.0
            rise = height - max(top, fill.base)
            lifts = stage.fill.lifts or rise / (case.mesh.lift or 1.0)
            is_high = rise > _HIGHEST_FILL or (rise > _HIGH_FILL and rise > 10 * depth)
            if is_high and lifts > _MANY_LIFTS:
                raise refusal(
                    case,
                    f"fills.{stage.fill.name}.height",
                    f"the fill would stand {rise:,.6g} m high, on {depth:g} m of ground. {_in_metres(height)}. "
                    f"If it is as high, give its stage at most {_MANY_LIFTS} lifts",
                )
        for move in stage.displacements:
            for key, values in (("ux", move.ux), ("uy", move.uy)):
                if (size := float(np.abs(values or 0.0).max())) > max(_FAR, depth):
                    raise refusal(
                        case,
                        f"stages.{stage.name}.displacements.{move.name}.{key}",
                        f"{size:g} m is more than the depth of the ground, {depth:g} m. {_in_metres(size)}",
                    )


def unlikely_sizes(case: Case, mesh: Mesh) -> Iterator[str]:
    """Warnings on lengths that can be analysed, but that no site has."""
    for key, size, most in _lengths(case, mesh):
        if size is not None and abs(size) >= most:
            yield f"{key} is {size:g} m, which is far beyond the usual. {_in_metres(size)}."


def _lengths(case: Case, mesh: Mesh) -> Iterator[tuple[str, float | None, float]]:
    """Each key, its value, and the size from which it is unlikely."""
    (left, bottom), (right, top) = mesh.points.min(axis=0), mesh.points.max(axis=0)
    for layer in case.ground.layers:
        yield f"ground.layers.{layer.name}.thickness", layer.thickness, _THICKEST_LAYER
    if all(layer.thickness is None for layer in case.ground.layers):
        yield "The height of the mesh", float(top - bottom), _DEEPEST_GROUND
    table = case.ground.water_table
    if isinstance(table, float) and table < 0:  # one below all the ground has a warning of its own
        yield "ground.water_table", table, 500 + max(top, 0.0)
    for name, fill in case.fills.items():
        yield f"fills.{name}.height", fill.height, max(top, fill.base, 0.0) + _HIGH_FILL
        # A crest that reaches past both sides only has to be wide enough.
        if left < fill.centre - half_crest(fill) or fill.centre + half_crest(fill) < right:
            yield f"fills.{name}.crest_width", fill.crest_width, 3000
            yield f"fills.{name}.base_width", fill.base_width, 3000
        yield from ((f"fills.{name}.berms.{i}.width", berm.width, 500) for i, berm in enumerate(fill.berms))
    for stage in case.stages:
        path = f"stages.{stage.name}"
        yield f"{path}.water_table", stage.water_table, 200 + max(abs(top), abs(bottom))
        for index, drains in enumerate(stage.drains):
            yield f"{path}.drains.{index}.depth", drains.depth, 200 + 2 * abs(bottom)
            yield f"{path}.drains.{index}.pitch", drains.pitch, 50
        if stage.overlay:
            yield f"{path}.overlay.trigger", stage.overlay.trigger, 5
            yield f"{path}.overlay.thickness", stage.overlay.thickness, 5
