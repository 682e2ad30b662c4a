"""Random works with geogrids, walls and ties: each run finishes and keeps its limits, or its ground has truly failed."""

import random
from typing import Any

import numpy as np

import geoasia_py as gp
from benchmarks.properties.sections import MATERIALS

Keys = dict[str, Any]
WIDTH, DEPTH = 20.0, 8.0  # m
FAILING = 1.05  # a run may stop where its factor of safety is below this
MOST_FORCE_ERROR, MOST_WATER_ERROR, MOST_STRETCH = 1e-3, 1e-4, 1e-8


def _sometimes(rng: random.Random, chance: float, **keys: Any) -> Keys:
    return keys if rng.random() < chance else {}


def _stiffness(rng: random.Random, low: float, high: float) -> float | str:
    return "rigid" if rng.random() < 0.2 else round(10 ** rng.uniform(low, high))


def _friction(rng: random.Random) -> Keys:
    return _sometimes(rng, 0.55, friction=rng.choice([0.0, 0.1, 0.33, 0.67, 1.0]))


def _geogrid(rng: random.Random, line: list[list[float]]) -> Keys:
    keys = {"type": "geogrid", "line": line, "EA": _stiffness(rng, 2.7, 5)} | _friction(rng)
    if keys.get("friction") == 0:  # no fill would stand on it
        keys["friction"] = 0.5
    return keys | _sometimes(rng, 0.4, strength=round(10 ** rng.uniform(0.5, 2)))


def _wall(rng: random.Random, line: list[list[float]], axisymmetric: bool) -> Keys:
    keys = {"type": "wall", "line": line, "EA": _stiffness(rng, 5.5, 7), "EI": _stiffness(rng, 3.5, 5.5)}
    keys |= _friction(rng) | _sometimes(rng, 0.3, permeable=True)
    keys |= _sometimes(rng, 0.35, moment_capacity=round(10 ** rng.uniform(0.7, 2.2)))
    if keys.get("friction") != 0:  # nothing would hold it up
        keys |= _sometimes(rng, 0.4, weight=round(rng.uniform(0.3, 1.5), 1))
    if axisymmetric and line[0][0] != line[-1][0] and (keys["EI"] != "rigid" or "moment_capacity" in keys):
        keys["EA"] = 2e6
    return keys


def _pile(rng: random.Random, x: float, axisymmetric: bool, leans: bool = True) -> Keys:
    toe = [x + leans * rng.choice([0, 0, 0, 1.5]), -rng.choice([round(rng.uniform(5, 7.5), 1), DEPTH])]
    return _wall(rng, [[x, 0.0], toe][:: rng.choice([1, -1])], axisymmetric)


def _tie(rng: random.Random, line: list[list[float]], sign: float) -> Keys:
    keys = {"type": "tie", "line": line, "EA": _stiffness(rng, 3.5, 5.5)}
    keys |= _sometimes(rng, 0.4, strength=rng.randint(15, 80))
    return keys | _sometimes(rng, 0.4, prestress=sign * rng.randint(2, 15))


def _embankment(rng: random.Random, axisymmetric: bool) -> Keys:
    height, half = round(rng.uniform(1.5, 3), 1), rng.choice([3.0, 4.0])
    toe, level = round(half + 2 * height, 6), round(rng.uniform(0.3, 0.7) * height, 1)
    x = round(toe + rng.choice([0, 0, 1, -1.5]), 6)
    offered = {
        "base": _geogrid(rng, [[0, 0], [round(toe - rng.choice([0, 0.5]), 6), 0]]),
        "upper": _geogrid(rng, [[0, level], [round(toe - 2 * level - rng.choice([0, 1]), 6), level]]),
        "pile": _pile(rng, x, axisymmetric),
    }
    structures = {name: offered[name] for name in rng.sample(list(offered), rng.randint(1, 3))}
    if "pile" in structures:
        structures |= _sometimes(rng, 0.5, rod=_tie(rng, [[0, 0], [x, 0]], 1))
    fill = {"name": "bank", "control": rng.choice(["level", "thickness"])}
    stages = [
        {"name": "install", "duration": "5 day", "install": list(structures)},
        {"name": "fill", "duration": f"{rng.choice([30, 200])} day", "fill": fill},
    ]
    fills = {"bank": {"material": "gravel", "height": height, "crest_width": 2 * half, "slope": 2}}
    return {"structures": structures, "stages": stages, "fills": fills}


def _footing(rng: random.Random, axisymmetric: bool) -> Keys:
    left = 0 if axisymmetric else rng.choice([0, 6])
    structures = {"slab": _wall(rng, [[left, 0], [left + 5, 0]], axisymmetric)}
    if left and structures["slab"].get("friction") == 0:  # it would slide off as it tilts
        structures["slab"]["friction"] = 0.5
    structures |= _sometimes(
        rng, 0.5, grid=_geogrid(rng, [[max(left - 2, 0), -1], [left + 7, -rng.choice([1, 2])]])
    )
    structures |= _sometimes(rng, 0.4, skirt=_pile(rng, left + rng.choice([5, 7]), axisymmetric))
    start = left + rng.choice([0, 1, 2])
    load = {"name": "house", "x": [start, start + 3], "pressure": rng.randint(20, 50)}
    stages = [{"name": "load", "duration": "30 day", "install": list(structures), "loads": [load]}]
    return {"structures": structures, "stages": stages}


def _pit(rng: random.Random, axisymmetric: bool) -> Keys:
    x, depth = rng.choice([3.0, 5.0]), round(rng.uniform(2, 3), 1)
    line, sign = rng.choice([([[0, 0], [x, 0]], -1), ([[x, 0], [x + 8, -4]], 1)])
    structures = {"pile": _pile(rng, x, axisymmetric, leans=False), "prop": _tie(rng, line, sign)}
    stages = [
        {"name": "dig", "duration": "5 day", "install": ["pile"], "excavate": [{"x": [0, x], "level": -1}]},
        {"name": "prop", "duration": "1 day", "install": ["prop"]},
        {"name": "deeper", "duration": "10 day", "excavate": [{"x": [0, x], "level": -depth}]},
    ]
    return {"structures": structures, "stages": stages}


def _ground(rng: random.Random) -> Keys:
    soft, state = rng.choice(["clay", "clay", "structured", "silt", "stiff"]), dict[str, Any]()
    if "Cc" in MATERIALS[soft]:
        state = {"e0": [1.8, 1.6], "pop": rng.randint(30, 70)} | (
            {"structure": 2.0} if soft == "structured" else {}
        )
    layers = [
        {"name": "Crust", "material": rng.choice(["silt", "gravel"]), "thickness": 1.0},
        {"name": "Soft", "material": soft, "thickness": 5.0, **state},
        {"name": "Base", "material": rng.choice(["sand", "stiff"]), "thickness": DEPTH - 6},
    ]
    return {"layers": layers, "water_table": rng.choice([0.0, 1.0, 1.0])}


def random_works(seed: int) -> gp.Case:
    """An embankment, a footing or a pit, on about 130 elements."""
    rng = random.Random(seed)
    axisymmetric, works = rng.random() < 0.2, rng.choice([_embankment, _embankment, _footing, _pit])
    case = works(rng, axisymmetric)
    case["stages"].append({"name": "wait", "duration": "20 day" if works is _pit else "5 year"})
    if works is not _pit and not axisymmetric and rng.random() < 0.1:
        sine = {"amplitude": "0.05 g", "frequency": 2.0, "cycles": 1.0}
        case["stages"].append({"name": "quake", "earthquake": {"sine": sine, "sides": "fixed"}})
    if works is not _pit and rng.random() < 0.25:
        case["stages"].append({"name": "remove", "duration": "100 day", "remove": [rng.choice(list(case["structures"]))]})  # fmt: skip
    keys = {
        "format": 1,
        "analysis": "axisymmetric" if axisymmetric else "plane_strain",
        "kinematics": rng.choice(["finite_deformation"] * 3 + ["small_strain"]),
        "materials": MATERIALS,
        "ground": _ground(rng),
        "mesh": {"x": [0, 13, WIDTH], "nx": [13, 3], "dz": 1.0, "lift": 0.75},
    }
    return gp.Case.from_dict(keys | case, f"structures {seed}")


def _broken_limit(results: gp.Results) -> str | None:
    for name, structure in results.case.structures.items():
        for column, limit in (
            ("force_kN_m", structure.strength),
            ("moment_kNm_m", structure.moment_capacity),
        ):
            if limit and (most := results.history[f"{name}.{column}"].max()) > limit * (1 + 1e-9):
                return f"'{name}' carries {most:.6g}, over its limit of {limit:g}"
        shown = [each.structures[name] for each in results.snapshots if name in each.structures]
        if structure.type == "geogrid" and min(rows["force"].min() for rows in shown) < 0:
            return f"'{name}' is in compression"
        if structure.type == "wall" and structure.EA == "rigid" and results.case.kinematics != "small_strain":
            ends = [rows["x"] + rows["ux"] + 1j * (rows["y"] - rows["settlement"]) for rows in shown]
            lengths = np.abs(np.diff(ends)[:, ::2])
            if (stretch := np.abs(lengths / lengths[0] - 1).max()) > MOST_STRETCH:
                return f"'{name}' is rigid, and stretches by {stretch:.2g}"
    return None


def outcome(seed: int) -> tuple[gp.Results, str | None]:
    """The results, as far as they go, and what is wrong with them."""
    case = random_works(seed)
    try:
        results = gp.run(case)
    except gp.RunFailed as failure:
        if any(each["kind"].startswith("locked.") for each in failure.results.summary["findings"]):
            return failure.results, None
        stopped = case.stages[len(failure.results.summary["stages"])].name
        factor = gp.safety_factor(case, after=stopped).safety_factor
        return (
            failure.results,
            None if factor < FAILING else f"{failure} Its factor of safety is {factor:.2f}.",
        )
    force, water = results.summary["force_balance"], results.summary["water_balance"]
    if force["largest_relative_error"] > MOST_FORCE_ERROR:
        return results, f"its forces are out of balance by {force['largest_relative_error']:.2g}"
    if (water["relative_error"] or 0.0) > MOST_WATER_ERROR:
        return results, f"its water is out of balance by {water['relative_error']:.2g}"
    return results, _broken_limit(results)


def structures_finish(seed: int) -> str | None:
    """The run ends with its forces within their limits, or it stops with a factor of safety of about 1 or less, or with constraints that lock."""
    return outcome(seed)[1]
