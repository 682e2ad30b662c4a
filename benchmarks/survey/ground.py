"""Seeded random cases as a user would type them: laboratory figures, groundwater, and no mesh."""

from typing import Any

import numpy as np

import geoasia_py as gp

KINDS = (
    "road",
    "column",
    "road on a crust",
    "pumping",
    "road in water",
    "lowered table",
    "road on drains",
    "young deposit",
    "tank",
    "flooded crust",
)
_COLUMNS = KINDS[1::2]
_STRENGTH_RATIO, _BEARING_FACTOR, _SAFETY = 0.22, 5.14, 1.5  # su over the yield stress; Prandtl's
_FILL = {"model": "mohr_coulomb", "E": 20000, "c": 5, "phi": 35, "unit_weight": 19, "free_draining": True}
_SAND = {"model": "mohr_coulomb", "E": 25000, "c": 2, "phi": 34, "unit_weight": 19, "k": "1e-5 m/s"}


def between(rng: np.random.Generator, low: float, high: float) -> float:
    """Uniform in the logarithm, to three figures."""
    return float(f"{np.exp(rng.uniform(np.log(low), np.log(high))):.3g}")


def clay_layer(
    rng: np.random.Generator, name: str, thickness: float
) -> tuple[dict[str, Any], dict[str, Any]]:
    """A material and its layer, from a lean clay to an organic one."""
    e0 = between(rng, 0.9, 4.5)
    Cc = round(e0 * rng.uniform(0.2, 0.4), 3)
    material = {
        "model": "modified_cam_clay",
        "Cc": Cc,
        "Cs": round(Cc * rng.uniform(0.06, 0.2), 4),
        "phi": round(rng.uniform(22, 36)),
        "cv": f"{between(rng, 0.3, 30)} m2/year",
        "unit_weight": round(9.81 * (2.65 + e0) / (1 + e0), 1),
    }
    layer = {"name": name, "material": name, "thickness": thickness, "e0": e0}
    if rng.random() < 0.5:
        layer["e0"] = [round(1.1 * e0, 2), round(0.9 * e0, 2)]
    if rng.random() < 0.25:
        material["nu"], layer["K0"] = 0.3, round(rng.uniform(0.55, 0.8), 2)
    if rng.random() < 0.3:
        material |= {"model": "sys_cam_clay", "Cc": round(0.7 * Cc, 3), "m": between(rng, 2, 10)}
        material |= {"a": between(rng, 0.2, 1), "cs": 0.3, "br": between(rng, 0.001, 0.3), "mb": 0.7}
        layer["structure"] = between(rng, 1.5, 20)
    return material, layer


def _ground(rng: np.random.Generator, kind: str) -> tuple[dict[str, Any], list[dict[str, Any]], float]:
    """Materials, layers, and the least yield stress that a shallow slip would meet."""
    materials, layers = {"fill": _FILL, "sand": _SAND}, []
    pop, total = between(rng, 20, 90), 0.0
    names = ["crust"] * ("crust" in kind) + ["upper"] + ["sand", "lower"] * (rng.random() < 0.35)
    for name in names:
        thickness = between(rng, *((1, 2.5) if name in ("crust", "sand") else (3, 16)))
        if name == "sand":
            layers.append({"name": name, "material": name, "thickness": thickness})
            total += thickness * (_SAND["unit_weight"] - 9.81)
            continue
        materials[name], layer = clay_layer(rng, name, thickness)
        top, total = total, total + thickness * (materials[name]["unit_weight"] - 9.81)
        if name == "crust":
            layer["pop"] = [round(pop + 80), pop]
        elif kind == "young deposit":
            layer["vertical_ocr"] = 1
        elif kind in _COLUMNS and rng.random() < 0.4:  # which leaves no yield stress at the surface
            layer["vertical_ocr"] = between(rng, 1, 3)
        elif "crust" not in kind and rng.random() < 0.5:
            layer["yield_stress"] = [round(top + pop), round(total + pop * rng.uniform(0.6, 1.5))]
        else:
            layer["pop"] = pop
        layers.append(layer)
    return materials, layers, pop + 5


def ground_case(seed: int) -> tuple[str, gp.Case]:
    """A kind of problem, and its case. A load with an edge stays below the undrained bearing capacity."""
    rng, kind = np.random.default_rng([15, seed]), KINDS[seed % len(KINDS)]
    materials, layers, yield_stress = _ground(rng, kind)
    ground: dict[str, Any] = {"layers": layers}
    first: dict[str, Any] = {"name": "works", "duration": f"{between(rng, 30, 500)} day"}
    case: dict[str, Any] = {"format": 1, "title": f"Ground survey case {seed}: {kind}", "ground": ground}
    stages, depth = [first], sum(layer["thickness"] for layer in layers)
    pressure = round(rng.uniform(0.6, 1.0) * _STRENGTH_RATIO * yield_stress * _BEARING_FACTOR / _SAFETY, 1)
    if "crust" in kind:
        ground |= dict.fromkeys(("water_table", "capillary_rise"), layers[0]["thickness"])
    if kind.startswith("road"):
        road = {"material": "fill", "height": round(pressure / 19, 2), "crest_width": between(rng, 6, 40)}
        slopes = [between(rng, 1.5, 3) for _ in range(2)]
        case["fills"] = {"road": road | {"slope": slopes if rng.random() < 0.2 else slopes[0]}}
        first["fill"] = {"name": "road", "control": "thickness" if "drains" in kind else "level"}
        if kind == "road in water":
            ground["water_table"] = -between(rng, 0.3, 3)
        if kind == "road on drains":
            half = round(road["crest_width"] / 2 + road["height"] * slopes[0], 1)
            drains = {"name": "wicks", "x": [-half, half], "depth": round(0.8 * depth, 1), "pitch": 1.5}
            first["drains"] = [drains | {"width": 0.1, "thickness": 0.004}]
    elif kind == "tank":
        case["analysis"] = "axisymmetric"
        first["loads"] = [{"name": "tank", "x": [0, between(rng, 4, 25)], "pressure": 0.6 * pressure}]
    elif kind == "pumping":
        case["boundaries"] = {
            "bottom": {"water": "hydrostatic", "head": round(0.1 * depth * rng.random(), 2)}
        }
        first["heads"] = {"bottom": -round(depth * rng.uniform(0.2, 0.8), 1)}
        stages += [{"name": "pumping", "duration": "20 year"}]
        stages += [{"name": "recovery", "duration": "2 year", "heads": {"bottom": 0.0}}]
    elif kind == "lowered table":
        ground["capillary_rise"], first["water_table"] = 3.0, between(rng, 0.5, 2.5)
        case["boundaries"] = {"bottom": {"water": "hydrostatic"}}
    elif kind == "young deposit":
        ground["surcharge"] = between(rng, 5, 40)
        weight = layers[0]["thickness"] * (materials["upper"]["unit_weight"] - 9.81)
        layers[0]["excess"] = [0.0, round(weight * rng.uniform(0.2, 0.8), 1)]
    else:
        first["loads"] = [{"name": "wide", "pressure": between(rng, 20, 150)}]
        if kind == "flooded crust":
            stages += [{"name": "flood", "duration": "10 day", "water_table": -between(rng, 0.2, 2)}]
    stages.append({"name": "wait", "duration": f"{between(rng, 20, 200)} year"})
    return kind, gp.Case.from_dict(
        case | {"materials": materials, "stages": stages}, f"ground survey case {seed}"
    )
