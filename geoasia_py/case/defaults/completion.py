"""Which parts of a case are left open, and the case with them filled in."""

from collections.abc import Collection
from typing import Any

from geoasia_py.case.contents import Contents, chosen_keys
from geoasia_py.case.defaults.grid import choose_grid
from geoasia_py.case.defaults.monitors import choose_monitors
from geoasia_py.case.defaults.toes import open_bases, with_base
from geoasia_py.case.defaults.works import works_of
from geoasia_py.case.ground import Boundary
from geoasia_py.case.strata import surface_of
from geoasia_py.case.water import is_sand

_SIDES: dict[str, dict[str, Any]] = {
    "top": {"water": "hydrostatic"},
    "bottom": {"fix": "xy"},
    "left": {"fix": "x"},
    "right": {"fix": "x"},
}


def open_parts(case: Contents) -> list[str]:
    """The dotted keys that are to be chosen. A grid that gives x, nx and dz is complete."""
    plan, given = case.mesh, case.model_fields_set
    if plan.file is not None:
        return []
    mesh = [name for name in ("x", "nx", "dz") if getattr(plan, name) is None]
    mesh += ["growth"] * (plan.growth is None and not {"x", "nx"}.isdisjoint(mesh))
    mesh += [name for name in ("surface_dz", "least_rows") if mesh and getattr(plan, name) is None]
    mesh += ["lift"] * bool(mesh and case.fills and plan.lift is None)
    unheld = case.boundaries and not any(side.fix or side.confined for side in case.boundaries.values())
    sides = "boundaries" not in given or "x" in mesh or bool(unheld)
    parts = [f"fills.{name}.base" for name in open_bases(case)] + [f"mesh.{name}" for name in mesh]
    return parts + ["boundaries"] * sides + ["monitors"] * ("monitors" not in given)


def choices(case: Contents, parts: Collection[str]) -> dict[str, Any]:
    """The new `fills`, `mesh`, `boundaries` and `monitors`, as far as they have such parts."""
    found: dict[str, Any] = {}
    if based := {name: with_base(case, case.fills[name]) for name in open_bases(case)}:
        found["fills"] = case.fills | based
        case = case.model_copy(update=found)
    groups, plan = works_of(case), case.mesh
    if keys := {part.removeprefix("mesh.") for part in parts if part.startswith("mesh.")}:
        plan = found["mesh"] = plan.model_copy(update=choose_grid(case, groups, keys))
    if "boundaries" in parts:
        found["boundaries"] = {side: _side(case, side) for side in _SIDES | case.boundaries}
    if "monitors" in parts and plan.x:
        found["monitors"] = list(choose_monitors(case, groups, plan.x[0], plan.x[-1]))
    return found


def _side(case: Contents, side: str) -> Boundary:
    given = case.boundaries[side].model_dump(exclude_unset=True) if side in case.boundaries else {}
    usual = dict(_SIDES.get(side, {}))
    if given.get("confined"):
        usual.pop("fix", None)
    if side == "top" and "head" not in given and _only_loaded(case) and not _is_buoyed_up(case):
        usual["water"] = "zero_pressure"
    if side == "bottom" and any(stage.sand_pile for stage in case.stages):
        usual["fix"] = "y"
    return Boundary(**usual | given)


def _only_loaded(case: Contents) -> bool:
    """Whether it is the textbook's case: pressure on ground with water at its surface."""
    water = case.ground.water_table or any(side.head is not None for side in case.boundaries.values())
    changes = any(stage.excavate or stage.heads or stage.water_table is not None for stage in case.stages)
    raised = surface_of(case)[:, 1].any() or case.ground.phreatic_line
    return not (case.fills or water or changes or raised)


def _is_buoyed_up(case: Contents) -> bool:
    return any(load.unit_weight for stage in case.stages for load in stage.loads) or _has_sand_cover(case)


def top_is_chosen_for_buoyancy(case: Contents) -> bool:
    """Whether only a load's thickness or a cover of sand made the chosen top `hydrostatic`."""
    is_chosen = "boundaries" in chosen_keys(case) and "water" not in case._typed.get("boundaries", {}).get(
        "top", {}
    )
    return is_chosen and _only_loaded(case) and _is_buoyed_up(case)


def _has_sand_cover(case: Contents) -> bool:
    """Whether the top layer is sand by its k, over soil that is not. It is buoyed up as a free-draining one is."""
    soils = [case.materials[layer.material] for layer in case.ground.layers]
    return is_sand(soils[0]) and not all(is_sand(soil) or soil.free_draining for soil in soils)
