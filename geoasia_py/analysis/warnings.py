"""Input that is legal, but that almost nobody means. Each warning gives the size, the place and the remedy."""

import re
from collections.abc import Iterator

import numpy as np

from geoasia_py import units
from geoasia_py.analysis.ground.surface_loads import peak_pressure, profiles_after
from geoasia_py.analysis.ground.water import waterways
from geoasia_py.analysis.state import State
from geoasia_py.case.contents import regions_of
from geoasia_py.case.model import Case
from geoasia_py.case.stages import actions_of
from geoasia_py.case.strata import outline_above_ground, soil_depth
from geoasia_py.case.structures import installed
from geoasia_py.case.water import table_rises
from geoasia_py.fem.layout import NEIGHBOUR, ZERO_PRESSURE
from geoasia_py.mesh.lines import level_at
from geoasia_py.soil.models.cam_clay.materials import CamClay

# A key of a material, the range outside which it is suspect, and the likely slip.
_USUAL = (
    ("E", 100, np.inf, "It is in kPa: 20 MPa is 20000"),
    (
        "nu",
        0,
        0.485,
        "It is the skeleton's, about 0.3: the water makes undrained soil incompressible by itself",
    ),
    ("rho_s", 1.2, 5.5, "It is the density of the grains in t/m³, about 2.65, and not a unit weight"),
    ("unit_weight", 0, 30, "It is in kN/m³, about 18"),
    ("M", 0.4, 2.6, "It is q/p at the critical state, about 1.2"),
)
_PEAT_VOID_RATIO = 4.0  # few mineral clays are looser
_PEAT_WORDS = re.compile(r"(?<![a-z])peat|泥炭|ピート|腐植土|高有機質", re.IGNORECASE)
_PONDING = 0.01  # m of water over the surface that is put down to rounding
_UNDRAINED_DAYS = 30.0  # a closed analysis that lasts longer is hardly meant to be undrained


def case_warnings(case: Case, first: State, last: State) -> Iterator[str]:
    """Warnings on a case, from its ground before the first stage and after a dry run of the last."""
    yield from _materials(case)
    yield from _permeabilities(case, last)
    yield from _drainage(case, first, last)
    yield from _loads(case)
    yield from _shaken_without_vs(case)
    yield from _sides(case, first)


def unused(case: Case, last: State) -> Iterator[str]:
    """Notes on what a case defines and never uses."""
    for name in (name for name in case.fills if name not in last.ledger.earthworks):
        yield f"No stage builds the fill '{name}'."
    for name in (name for name in case.structures if name not in installed(case.structures, case.stages)):
        yield f"No stage installs the structure '{name}'."


def peat_notes(case: Case, first: State) -> Iterator[str]:
    """A note on each peat whose permeability has no law of its own. A peat is known by its void ratio or its name."""
    for index, layer in enumerate(case.ground.layers):
        material, volumes = (
            case.materials[layer.material],
            first.elements.birth_v[first.mesh.regions == index],
        )
        if not volumes.size or material.free_draining or {"Ck", "k_exponent"} & material.model_fields_set:
            continue
        e0, is_named = float(volumes.mean()) - 1, _PEAT_WORDS.search(f"{layer.name} {layer.material}")
        if e0 >= _PEAT_VOID_RATIO or is_named:
            now = f"falls tenfold as e falls by {material.Ck:.3g}" if material.Ck else "stays constant"
            usual = f"Ck = e0/4 = {e0 / 4:.2g}" if e0 >= _PEAT_VOID_RATIO else "Ck = e0/4"
            yield (
                f"Layer '{layer.name}' looks like peat, and materials.{layer.material} has no Ck, so its permeability {now}. "
                f"The usual value for peat is {usual}. It can govern the late settlement."
            )


def _materials(case: Case) -> Iterator[str]:
    for name in dict.fromkeys(region.material for region in regions_of(case).values()):
        material, path = case.materials[name], f"materials.{name}"
        for key, low, high, remedy in _USUAL if material.__module__.startswith("geoasia_py.") else ():
            if (value := getattr(material, key, None)) is not None and not low <= value <= high:
                yield f"{path}.{key} is {value:g}, which few soils have. {remedy}."
        if 1.0 <= (material.unit_weight or 0.0) <= 2.5 and case.gravity:
            yield f"{path}.unit_weight is {material.unit_weight:g}, which looks like a density. Unless it is foam, give it in kN/m³, about 18."
        if 0 < (getattr(material, "phi", None) or 0.0) < 1.0:
            yield f"{path}.phi is under 1. Give it in degrees, and not in radians."


def _shaken_without_vs(case: Case) -> Iterator[str]:
    layers = case.ground.layers if any(stage.earthquake for stage in case.stages) else []
    if names := [
        each.name for each in layers if each.vs is None and isinstance(case.materials[each.material], CamClay)
    ]:
        yield (
            f"The earthquake shakes Cam-clay that has no vs: {', '.join(names)}. Its shear modulus then follows from its "
            "swelling index and is far too low, so the ground's periods are too long. Give each layer its vs in m/s."
        )


def _permeabilities(case: Case, last: State) -> Iterator[str]:
    used = np.array([region.material for region in regions_of(case).values()])
    conducting = {
        each.material for each in regions_of(case).values() if getattr(each, "ratio", 1) == 1
    }  # not columns
    for name in dict.fromkeys(used.tolist()):
        material, path = case.materials[name], f"materials.{name}"
        key, given = ("cv", material.cv) if material.cv else ("k", material.k)
        if given is None or name not in conducting:
            continue
        if material.free_draining:
            yield f"{path} is free_draining, so its {key} of {given} is not used. Remove one of the two keys."
            continue
        if material.cv:
            from_cv = last.elements.birth_k[used[last.mesh.regions] == name]
            if not from_cv.size:
                continue
            k, source = float(np.median(from_cv)), "the k that cv gives"
        else:
            k, source = units.metres_per_day(given), "k"
        if not 1e-14 <= (speed := k / units.SECONDS_PER_DAY) <= 0.1:
            size = f"cv gives a k of {speed:.2g}" if material.cv else f"k is {speed:.2g}"
            yield f"{path}.{size} m/s, beyond any clay or gravel. Check its exponent and its unit."
        if material.kh and not 0.2 <= (ratio := units.metres_per_day(material.kh) / k) <= 1e3:
            yield f"{path}.kh is {ratio:.2g} times {source}, where 1 to 10 is usual. Check the units of both."


def _drainage(case: Case, first: State, last: State) -> Iterator[str]:
    mesh, table, kinds = first.mesh, -case.ground.water_table, waterways(case, first).drainage.kinds
    levels = (mesh.points[:, 1] - table_rises(case, mesh.points[:, 0]))[mesh.edges].mean(axis=2)
    for side in (side for side in case.boundaries if side != "top" and case.gravity):
        depth = (table - levels)[mesh.on_side(side) & (kinds == ZERO_PRESSURE)].max(initial=0.0)
        if depth > 0.05:
            yield (
                f'boundaries.{side} has water = "zero_pressure" {depth:.3g} m below the water table. That pumps the pore pressure '
                f'there down by {units.WATER_UNIT_WEIGHT * depth:.3g} kPa, so the ground settles with no load. For a drained side, give "hydrostatic".'
            )
    drainage, days = waterways(case, last).drainage, last.ledger.time
    sealed = (
        last.elements.wet.any()
        and max(kinds.max(), drainage.kinds.max()) <= NEIGHBOUR
        and not drainage.drains.any()
    )
    is_specimen = any(boundary.confined for boundary in case.boundaries.values())
    if sealed and not is_specimen and (days > _UNDRAINED_DAYS or any(stage.until for stage in case.stages)):
        yield (
            f"Every boundary is closed to water, so nothing consolidates in {units.describe_time(days)}. Unless the analysis is "
            'meant to be undrained, give boundaries.top water = "hydrostatic" or "zero_pressure".'
        )
    draining = all(case.materials[layer.material].free_draining for layer in case.ground.layers)
    dry = case.mesh.file is None and not (first.elements.wet.any() or last.elements.wet.any() or draining)
    if case.ground.surface or case.ground.phreatic_line:
        yield from _water_in_section(case, first, dry)
    elif dry:
        yield (
            f"ground.water_table is {case.ground.water_table:g} m down, so all of the ground drains freely and settles at once. "
            "It is a depth in m; for saturated clay above it, give ground.capillary_rise."
        )


def _water_in_section(case: Case, first: State, dry: bool) -> Iterator[str]:
    """A water table counts from y = 0, wherever the surface is drawn."""
    ground, (x, y) = case.ground, first.mesh.points[np.unique(first.mesh.upward_surface)].T
    if dry:
        given = (
            "ground.phreatic_line"
            if ground.phreatic_line
            else f"The water table, at level {0 - ground.water_table:g} m,"
        )
        yield (
            f"{given} lies below all of the ground, so that drains freely and settles at once. "
            "ground.water_table is a depth below y = 0, and may be negative; a phreatic_line gives levels."
        )
    levels = table_rises(case, x) - ground.water_table
    flooded = (levels - y > _PONDING) & case.gravity
    if flooded.any() and not (ground.water_table or ground.phreatic_line):
        yield (
            f"{-y.min():.3g} m of water stands on the surface at x = {x[y.argmin()]:g} m, as ground.water_table is 0. "
            f"For dry land, give {-y.min():.3g} or more, or a phreatic_line."
        )
    tilted = flooded[1:] & flooded[:-1] & (np.abs(np.diff(levels)) > _PONDING)
    if tilted.any():
        yield (
            f"ground.phreatic_line slopes above the surface at x = {x[tilted.argmax()]:g} m, so a sloping body of water "
            "presses on the ground there. Draw it on the surface, or level where water stands."
        )


def _loads(case: Case) -> Iterator[str]:
    for count, stage in enumerate(case.stages, 1):
        peak = peak_pressure(profiles_after(case, count)) if stage.loads else 0.0
        if peak + case.ground.surcharge < 0:
            yield f"stages.{stage.name}.loads pull the surface upward with {-peak:.4g} kPa. A downward pressure is positive."
            return
        if peak > 5000:
            yield f"stages.{stage.name}.loads reach {peak:.4g} kPa, the weight of {peak / 20:.0f} m of fill. Pressures are in kPa."
            return
    if not any(actions_of(stage) for stage in case.stages) and case.fills:
        yield f"No stage does anything, though the case has the fill '{next(iter(case.fills))}'. Give a stage fill = {{ name = … }}."


def _sides(case: Case, first: State) -> Iterator[str]:
    """The sides of a grid, beside a load or a fill that ends within it."""
    left, right = first.mesh.points[:, 0].min(), first.mesh.points[:, 0].max()
    spans = [tuple(outline_above_ground(case, fill)[[0, -1], 0]) for fill in case.fills.values()]
    spans += [(load.x[0], load.x[-1]) for stage in case.stages for load in stage.loads if load.x]
    if case.mesh.file or not spans:
        return
    start, end = min(span[0] for span in spans), max(span[1] for span in spans)
    for side, x, gap in (("left", left, start - left), ("right", right, right - end)):
        boundary, depth = case.boundaries.get(side), float(level_at(soil_depth(case), x))
        if boundary and "x" in (boundary.fix or "") and 0.01 < gap < 0.5 * depth:
            yield (
                f"The {side} side of the mesh, at x = {x:g} m, is only {gap:.3g} m from the load, over {depth:g} m of ground. "
                f"It holds the ground like a wall. Unless it is a line of symmetry, widen mesh.x to leave {2 * depth:g} m."
            )
    boundary = case.boundaries.get("left")
    is_axis = start <= left == 0 and end < right - 0.01 and case.analysis == "plane_strain"
    if boundary and is_axis and (boundary.water != "closed" or "y" in (boundary.fix or "")):
        yield (
            "boundaries.left lies under the middle of the load, at x = 0, yet it is drained or cannot settle. "
            'A line of symmetry has fix = "x" and no water key.'
        )
    if (top := case.boundaries.get("top")) and "y" in (top.fix or ""):
        yield f'boundaries.top has fix = "{top.fix}", so the load goes into that support and nothing settles. Remove the key.'
