"""Checks that span the tables of a case and need no mesh. Each yields (key, problem)."""

from collections import Counter
from collections.abc import Iterator

from geoasia_py import units
from geoasia_py.case.actions import Fill
from geoasia_py.case.contents import Contents
from geoasia_py.case.ground import MAX_ELEMENTS, Layer
from geoasia_py.case.stages import actions_of, latest_end
from geoasia_py.case.strata import is_uniform, shape_problems, thicknesses
from geoasia_py.case.structures import schedule_problems
from geoasia_py.case.water import water_problems
from geoasia_py.case.zone_parts import zones_of
from geoasia_py.case.zones import Zone
from geoasia_py.errors import suggest
from geoasia_py.mesh.grid import SIDES
from geoasia_py.soil.condition import paired_keys
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.states import mismatch, su_is_cohesion

Problems = Iterator[tuple[str, str]]
INITIAL_STAGE = "initial"


def problems(case: Contents) -> Problems:
    """Everything that is wrong between the tables."""
    for check in (
        _names,
        _references,
        _soils,
        shape_problems,
        _grid,
        _dates,
        _construction,
        _structures,
        water_problems,
    ):
        yield from check(case)


def _names(case: Contents) -> Problems:
    groups = {
        "ground.layers": [layer.name for layer in case.ground.layers] + list(case.fills),
        "stages": [stage.name for stage in case.stages],
        "monitors": [monitor.name for monitor in case.monitors],
    }
    for stage in case.stages:
        groups[f"stages.{stage.name}.replace"] = [zone.name for zone in stage.replace if zone.name]
        groups[f"stages.{stage.name}.loads"] = [load.name for load in stage.loads]
        groups[f"stages.{stage.name}.pressures"] = [each.name for each in stage.pressures]
        groups[f"stages.{stage.name}.displacements"] = [move.name for move in stage.displacements]
    if INITIAL_STAGE in groups["stages"]:
        yield (
            f"stages.{INITIAL_STAGE}.name",
            "the results give this name to the ground before any stage. Choose another",
        )
    for path, names in groups.items():
        for name, count in Counter(names).items():
            if count > 1:
                yield path, f"the name '{name}' is used {count} times. Give each its own name"


def _references(case: Contents) -> Problems:
    regions = [layer.name for layer in case.ground.layers] + list(case.fills)
    monitors = [monitor.name for monitor in case.monitors]
    wanted: list[tuple[str, str | None, str, list[str]]] = [
        (
            "output.settlement_from",
            case.output.settlement_from,
            "stage",
            [stage.name for stage in case.stages],
        )
    ]
    wanted += [
        (f"{path}.material", soil.material, "material", list(case.materials))
        for path, soil in _soils_of(case)
    ]
    for side, boundary in case.boundaries.items():
        wanted += [
            (f"boundaries.{side}.water_by_layer", name, "layer", regions) for name in boundary.water_by_layer
        ]
        if case.mesh.file is None:
            wanted.append(("boundaries", side, "side", list(SIDES)))
    for stage in case.stages:
        path = f"stages.{stage.name}"
        removable = "fill" + " or structure" * bool(case.structures), [*case.fills, *case.structures]
        wanted += [(f"{path}.remove", name, *removable) for name in stage.remove]
        fills = [("fill.name", stage.fill.name)] if stage.fill else []
        fills += [("overlay.fill", stage.overlay.fill)] if stage.overlay else []
        wanted += [(f"{path}.{key}", name, "fill", list(case.fills)) for key, name in fills]
        if stage.until:
            wanted.append((f"{path}.until.monitor", stage.until.monitor, "monitor", monitors))
            if not monitors:
                yield f"{path}.until", "there is no monitor to measure it. Add one"
    for path, given, kind, known in wanted:
        if given is not None and given not in known:
            yield path, f"unknown {kind} '{given}'. {suggest(given, known)}"


def _soils_of(case: Contents) -> list[tuple[str, Layer | Fill | Zone]]:
    """The layers, fills and zones, each with its key."""
    layers = [(f"ground.layers.{layer.name}", layer) for layer in case.ground.layers]
    return [*layers, *((f"fills.{name}", fill) for name, fill in case.fills.items()), *zones_of(case)]


def _soils(case: Contents) -> Problems:
    for path, region in _soils_of(case):
        material = case.materials.get(region.material)
        if material is None:
            continue
        if problem := mismatch(material, region):
            yield path, problem
        if region.vs is not None and not isinstance(region, Layer | Zone):
            yield (
                f"{path}.vs",
                "a fill is placed at almost no stress, where vs means little. Remove it, and set its E",
            )
        as_columns = isinstance(region, Zone) and region.ratio < 1  # the water flows between them
        if region.su is not None and not (isinstance(region, Layer) or su_is_cohesion(material, region)):
            yield (
                f"{path}.su",
                "outside a layer, su needs mohr_coulomb with phi = 0. Use that, or remove su",
            )
        if material.k is None and material.cv is None and not (material.free_draining or as_columns):
            yield f"materials.{region.material}.k", 'missing. Add a permeability such as "1e-7 cm/s", or cv'
        if material.cv is not None and type(material).oedometer_modulus is SoilModel.oedometer_modulus:
            yield f"materials.{region.material}.cv", f"{material.model} has no oedometer_modulus. Give k"
        if isinstance(region, Fill) and region.height is None and (pairs := paired_keys(region)):
            yield f"{path}.{pairs[0]}", "a fill without a height has no top and base. Give one number"
        if case.gravity and material.rho_s is None and material.unit_weight is None:
            yield (
                f"materials.{region.material}.rho_s",
                "missing. Add it or unit_weight, or set gravity = false",
            )
        if material.needs_pressure and not (case.gravity or case.ground.surcharge > 0):
            yield (
                "ground.surcharge",
                f"without gravity, {material.model} has no stress to stand on. Give a surcharge",
            )
    if case.fills and not case.gravity:
        yield "fills", "a fill has no weight without gravity. Set gravity = true, or use a load"


def _grid(case: Contents) -> Problems:
    plan, layers = case.mesh, case.ground.layers
    if plan.x is None or plan.nx is None or plan.dz is None:
        return
    rows = sum(
        max(plan.least_rows or 1, round(thickness / (layer.dz or plan.dz)))
        for layer, thickness in zip(layers, thicknesses(case), strict=True)
    )
    count = rows * sum(plan.nx) * plan.refine**2
    if count > MAX_ELEMENTS:
        yield (
            "mesh",
            f"nx and dz give {count:,} elements, over the limit of {MAX_ELEMENTS:,}. Raise dz or lower nx",
        )
    if case.analysis == "axisymmetric" and plan.x[0] < 0:
        yield "mesh.x", "a radius cannot be negative. Start at 0 or beyond"


def _dates(case: Contents) -> Problems:
    earliest = 0.0
    for stage in case.stages:
        path = f"stages.{stage.name}"
        if stage.end_date is not None and case.start_date is None:
            yield f"{path}.end_date", "the case has no start_date. Add one"
        elif not actions_of(stage, "own_length"):
            end = latest_end(stage, earliest, case.start_date)
            if end - earliest <= 1e-11 * end or end <= 0:
                yield (
                    path,
                    f"it would end no later than it starts, at {units.describe_time(earliest)}. End it later",
                )
            elif stage.until is None:
                earliest = end


def _structures(case: Contents) -> Problems:
    yield from schedule_problems(case.structures, case.stages)
    piles = [stage.name for stage in case.stages if stage.sand_pile]
    for name, structure in case.structures.items():
        if name in case.fills:
            yield f"structures.{name}", "a fill has this name too. Give each its own name"
        if structure.edge and not case.mesh.file:
            yield f"structures.{name}.edge", "only a mesh file has named edges. Give its line"
        paced = [
            stage
            for stage in case.stages
            if name in stage.install and stage.fill and stage.fill.safety_factor
        ]
        if structure.prestress and paced:
            yield (
                f"structures.{name}.prestress",
                f"fill.safety_factor leaves the length of stage '{paced[0].name}' open. Install it in another",
            )
        if piles and any(name in stage.install for stage in case.stages):
            yield (
                f"structures.{name}",
                f"the cell of the sand_pile in stage '{piles[0]}' takes no structure. Remove one of them",
            )


def _construction(case: Contents) -> Problems:
    loads: dict[str, tuple[int, int | None]] = {}
    held: set[str] = set()
    for stage in case.stages:
        path = f"stages.{stage.name}"
        for load in stage.loads:
            uniform = isinstance(load.pressure, float) or (load.pressure is None and bool(load.history))
            if load.history and load.name in loads:
                yield (
                    f"{path}.loads.{load.name}",
                    "a history starts a new load, but this one is in place. Give it another name",
                )
            if load.name not in loads and not uniform and (load.x is None or load.pressure is None):
                remedy = (
                    "A new load needs x and pressure, or one number as pressure to cover the whole surface"
                )
                remedy = suggest(load.name, loads) if load.remove else remedy
                yield f"{path}.loads.{load.name}", f"no load of this name is in place. {remedy}"
            elif load.remove:
                del loads[load.name]
            else:
                positions, pressures = loads.get(load.name, (0, None))  # None suits any number of positions
                positions = len(load.x) if load.x else positions
                pressures = (
                    len(load.pressure) if isinstance(load.pressure, list) else None if uniform else pressures
                )
                loads[load.name] = positions, pressures
                if pressures is not None and (pressures != positions or not positions):
                    yield (
                        f"{path}.loads.{load.name}",
                        "x and pressure differ in length. Give one pressure for each x",
                    )
        for move in stage.displacements:
            if move.release and move.name not in held:
                yield (
                    f"{path}.displacements.{move.name}",
                    f"nothing of this name is held. {suggest(move.name, held)}",
                )
            held = held - {move.name} if move.release else held | {move.name}
        if stage.fill and (fill := case.fills.get(stage.fill.name)):
            if fill.height is None:
                yield f"fills.{stage.fill.name}.height", "missing. Add the design level of the crest"
            elif stage.fill.level is not None and stage.fill.level > fill.height:
                yield (
                    f"{path}.fill.level",
                    f"it is above the fill's height, {fill.height:g} m. Lower it, or raise that",
                )
        if stage.sand_pile and (
            case.analysis != "axisymmetric" or case.kinematics == "small_strain" or case.mesh.file
        ):
            yield (
                f"{path}.sand_pile",
                'a pile needs analysis = "axisymmetric", finite deformation and a grid mesh',
            )
        elif stage.sand_pile and (case.ground.surface or not is_uniform(case)):
            yield f"{path}.sand_pile", "a pile's cell needs level layers. Remove ground.surface and the lines"
