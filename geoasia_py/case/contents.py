"""The tables of a case, and how its parts are named in messages."""

from typing import Any, Literal

import numpy as np
from pydantic import PrivateAttr

from geoasia_py.arrays import Flags, Indices
from geoasia_py.case.actions import Fill
from geoasia_py.case.checks import Check
from geoasia_py.case.ground import Boundary, Ground, Layer, MeshPlan
from geoasia_py.case.settings import Monitor, Output, Safety, Solver
from geoasia_py.case.stages import Date, Stage
from geoasia_py.case.structures import MAX_STRUCTURES, Structure
from geoasia_py.case.zones import Zone, ZonePart
from geoasia_py.errors import InputError
from geoasia_py.schema import Name, Table, key
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.mixture import mixture
from geoasia_py.soil.registry import Material
from geoasia_py.soil.states import material_in, with_min_pressure


class Contents(Table):
    """The keys of a case file, each valid on its own. `Case` also checks them against each other."""

    format: Literal[1] = key(doc="Version of the case format.")
    title: str = key("", doc="Shown in the report.", max_length=1000)
    analysis: Literal["plane_strain", "axisymmetric"] = key("plane_strain", doc="The geometry.")
    kinematics: Literal["finite_deformation", "small_strain"] = key(
        "finite_deformation",
        doc="Whether equilibrium and flow are solved on the current shape or on the original one.",
    )
    gravity: bool = key(True, doc="Whether soil and water have weight.")
    start_date: Date | None = key(None, doc="The calendar date of time zero.")
    materials: dict[Name, Material] = key(doc="Soil models and their constants, by name.", min_length=1)
    ground: Ground = key(doc="The original ground.")
    mesh: MeshPlan = key(MeshPlan(), doc="The mesh. Default: a grid that suits the layers, fills and loads.")
    boundaries: dict[str, Boundary] = key(
        {},
        doc="Supports and drainage, by side. Default for a grid: a drained top, a fixed base and sliding walls.",
    )
    fills: dict[Name, Fill] = key({}, doc="Embankments, preloads and pavements, by name.")
    structures: dict[Name, Structure] = key(
        {}, doc="Geogrids, walls and ties, by name.", max_length=MAX_STRUCTURES
    )
    stages: list[Stage] = key(doc="The construction, in order.", min_length=1, max_length=1000)
    monitors: list[Monitor] = key(
        [],
        doc="Points whose history is recorded. Default for a grid: `centre`, under the first fill or load; `middle`, in the soft layer below it; and `toe`.",
        max_length=1000,
    )
    output: Output = key(Output(), doc="What is stored.")
    safety: Safety = key(Safety(), doc="Settings of the factor of safety.")
    solver: Solver = key(Solver(), doc="Solver settings.")
    checks: list[Check] = key([], doc="Published values for `verify`.")

    _source: str = PrivateAttr("case")
    _chosen: tuple[str, ...] = PrivateAttr(())  # dotted keys
    _parts: tuple[ZonePart, ...] = PrivateAttr(())
    _typed: dict[str, Any] = PrivateAttr({})  # what was given of the tables that hold them


def regions_of(case: Contents) -> dict[str, Layer | Fill | Zone]:
    """Layers, then fills, then the parts of zones: the order in which elements number their regions."""
    return (
        {layer.name: layer for layer in case.ground.layers}
        | case.fills
        | {part.name: part.zone for part in case._parts}
    )


def parts_of(case: Contents) -> tuple[ZonePart, ...]:
    """The regions that zones make."""
    return case._parts


def hosts(case: Contents) -> Indices:
    """For each region, the layer or fill that it is or lies in."""
    return np.array([*range(len(case.ground.layers) + len(case.fills)), *(part.host for part in case._parts)])


def in_ground(case: Contents, regions: Indices) -> Flags:
    """Whether each region is part of the original ground, and not of a fill."""
    return (hosts(case) < len(case.ground.layers))[regions]


def region_path(case: Contents, name: str) -> str:
    """The key of a layer, fill or zone."""
    paths = {part.name: part.path for part in case._parts}
    return paths.get(name, f"fills.{name}" if name in case.fills else f"ground.layers.{name}")


def source_of(case: Contents) -> str:
    """The file that the case came from."""
    return case._source


def chosen_keys(case: Contents) -> tuple[str, ...]:
    """The dotted keys that the case left open."""
    return case._chosen


def refusal(case: Contents, path: str, problem: str) -> InputError:
    """The error for a key of the case."""
    return InputError(f"{case._source}: {path}: {problem}.")


def region_materials(case: Contents) -> list[SoilModel]:
    """The material of each region."""
    used = {
        name: with_min_pressure(material, case.solver.min_pressure)
        for name, material in case.materials.items()
    }
    materials = [material_in(used[region.material], region) for region in regions_of(case).values()]
    for region, part in enumerate(case._parts, len(materials) - len(case._parts)):
        if part.soil is not None:
            materials[region] = mixture(materials[region], materials[part.soil], part.zone.ratio)
    return materials
