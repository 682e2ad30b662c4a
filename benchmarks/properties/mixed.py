"""Small random cases that mix features. They use only released keys, so any release can run them."""

import random
import tempfile
from copy import deepcopy
from pathlib import Path
from typing import Any, Literal

import geoasia_py as gp

Keys = dict[str, Any]
Shape = Literal["column", "half", "whole", "symmetric"]
WORKS = ("fill", "load", "pit", "drains", "vacuum", "table", "heads")
HALF_WIDTH = 12.0
HIGH_K = "1e-3 m/s"
_CAM_CLAY = {"Cc": 0.5, "Cs": 0.05, "phi": 30.0}


def mixed_case(
    seed: int,
    shapes: tuple[Shape, ...] = ("column", "half", "whole"),
    needs: tuple[str, ...] = (),
    works: tuple[str, ...] = WORKS,
    tops: tuple[str, ...] = ("hydrostatic", "hydrostatic", "zero_pressure"),
    tables: tuple[float, ...] = (0.0, 0.0, 1.0, -1.0, -3.0),
    elastic: bool = False,
) -> Keys:
    """The keys of a case with the works that it `needs`, and others at random. A `history` holds its table's rows."""
    rng = random.Random(seed)
    shape, table = rng.choice(shapes), rng.choice(tables)
    case: Keys = {
        "format": 1,
        "title": shape,
        "kinematics": rng.choice(["finite_deformation", "finite_deformation", "small_strain"]),
        "analysis": "axisymmetric" if shape == "half" and rng.random() < 0.25 else "plane_strain",
        "materials": {},
        "fills": {},
        "stages": [],
        "boundaries": {
            "top": {"water": rng.choice(tops)},
            "bottom": {"fix": "xy", "water": rng.choice(["closed", "hydrostatic"])},
            "left": {"fix": "x"},
            "right": {"fix": "x"},
        },
    }
    case["ground"] = {
        "layers": _layers(rng, case, elastic),
        "water_table": table,
        "capillary_rise": rng.choice([0.0, 0.0, 3.0]),
    }
    left, right, count = {"column": (0, 1, 1), "half": (0, HALF_WIDTH, 6)}.get(
        shape, (-HALF_WIDTH, HALF_WIDTH, 12)
    )
    case["mesh"] = {"x": [left, right], "nx": [count], "dz": 0.5 if shape == "column" else 1.0, "lift": 1.0}
    chosen = {*needs, *rng.sample(works, rng.randint(2, 3))}
    chosen -= {"drains"} if "vacuum" in chosen else set()
    order = [work for work in WORKS if work in chosen]
    rng.shuffle(order)
    for work in sorted(order, key=lambda work: work != "pit"):  # so that the pit is dug in bare ground
        _ADD[work](rng, case, shape, elastic)
    case["stages"].append({"name": "wait", "duration": "40000 day"})
    places = [0.0] if shape == "column" else [x for x in (-7.0, -3.0, 0.0, 3.0, 7.0) if x >= left]
    case["monitors"] = [
        {"name": f"x{index}z{depth}", "x": x, "depth": depth}
        for index, x in enumerate(places)
        for depth in (1, 3)
    ]
    return case


def _layers(rng: random.Random, case: Keys, elastic: bool) -> list[Keys]:
    layers: list[Keys] = []
    if rng.random() < 0.35:
        drainage = rng.choice([{"free_draining": True}, {"k": HIGH_K}])
        case["materials"]["sand"] = {
            "model": "elastic",
            "E": 15000.0,
            "nu": 0.3,
            "unit_weight": 18.0,
            **drainage,
        }
        layers.append({"name": "Sand", "material": "sand", "thickness": 1.0})
    for name in ("upper", "lower")[: rng.randint(1, 2)]:
        model = (
            "elastic"
            if elastic
            else rng.choice(["elastic", "mohr_coulomb", "modified_cam_clay", "sys_cam_clay"])
        )
        soil: Keys = {
            "model": model,
            "k": f"{10 ** rng.uniform(-9, -7.5):.3g} m/s",
            "unit_weight": rng.uniform(15, 18),
        }
        layer: Keys = {"name": name, "material": name, "thickness": 4.0 if name == "upper" else 2.0}
        if model.endswith("cam_clay"):
            soil |= _CAM_CLAY | (
                {"m": 2.0, "a": 0.3, "cs": 0.3, "br": 0.05, "mb": 1.0} if model == "sys_cam_clay" else {}
            )
            layer |= {"e0": 1.6, "pop": rng.uniform(40, 70)}
        else:
            soil |= {"E": rng.uniform(1000, 4000), "nu": 0.3} | (
                {} if model == "elastic" else {"c": 15.0, "phi": 28.0}
            )
        case["materials"][name] = soil
        layers.append(layer)
    return layers


def _span(rng: random.Random, shape: Shape) -> list[float]:
    """It ends on lines of the mesh."""
    if shape == "column":
        return [-100.0, 100.0]
    half, centre = rng.choice([2.0, 4.0, 6.0]), rng.choice([-2.0, 0.0, 2.0]) * (shape == "whole")
    return [centre - half, centre + half]


def _stage(rng: random.Random, case: Keys, name: str) -> tuple[Keys, float, float]:
    """A new stage, and the days on which it starts and ends."""
    start, days = end_days(case)[-1] if case["stages"] else 0.0, rng.choice([20.0, 100.0, 400.0])
    case["stages"].append({"name": name, "duration": f"{days} day"})
    return case["stages"][-1], start, start + days


def _fill_material(rng: random.Random, elastic: bool) -> tuple[Keys, Keys]:
    """And the keys of its first state."""
    model = (
        "elastic" if elastic else rng.choice(["elastic", "mohr_coulomb", "mohr_coulomb", "modified_cam_clay"])
    )
    k = rng.choice([None, None, HIGH_K, "1e-5 m/s", "1e-7 m/s", "1e-9 m/s"])
    soil: Keys = {"model": model, "unit_weight": 19.0} | ({"k": k} if k else {"free_draining": True})
    if model == "modified_cam_clay":
        return soil | {"Cc": 0.08, "Cs": 0.01, "phi": 35.0}, {"e0": 0.7, "yield_stress": 150.0}
    return soil | {"E": 20000.0, "nu": 0.3} | ({} if model == "elastic" else {"c": 8.0, "phi": 35.0}), {}


def _fill(rng: random.Random, case: Keys, shape: Shape, elastic: bool) -> None:
    case["materials"]["fill"], state = _fill_material(rng, elastic)
    (left, right), (stage, start, end) = _span(rng, shape), _stage(rng, case, "fill")
    case["fills"]["road"] = state | {
        "material": "fill",
        "height": 2.0,
        "centre": (left + right) / 2,
        "crest_width": min(right - left, 8.0) if shape != "column" else 200.0,
        "slope": 2.0,
        "drainage_blanket": rng.random() < 0.7,
    }
    stage["fill"] = {"name": "road", "control": rng.choice(["level", "thickness"])}
    if rng.random() < 0.3:
        column = "height (m)" if stage["fill"]["control"] == "level" else "thickness (m)"
        days = [start + share * (end - start) for share in (0.0, 0.25, 0.5, 1.0)]
        stage["fill"]["history"] = [("time (day)", column), *zip(days, (0.0, 1.0, 1.0, 2.0), strict=True)]


def _load(rng: random.Random, case: Keys, shape: Shape, _: bool) -> None:
    (stage, start, end), load, form = (
        _stage(rng, case, "load"),
        {"name": "slab", "x": _span(rng, shape)},
        rng.random(),
    )
    if form < 0.5:
        load["pressure"] = rng.uniform(5, 20)
    else:
        column, most = (
            ("pressure (kPa)", rng.uniform(5, 20)) if form < 0.7 else ("thickness (m)", rng.uniform(0.4, 1))
        )
        load["history"] = [("time (day)", column), (start, 0.0), ((start + end) / 2, 0.8 * most), (end, most)]
        load |= {"unit_weight": 19.0} if form >= 0.7 else {}
    stage["loads"] = [load]


def _pit(rng: random.Random, case: Keys, shape: Shape, elastic: bool) -> None:
    left, right = _span(rng, shape)
    _stage(rng, case, "dig")[0]["excavate"] = [{"x": [left, right], "level": -1.0}]
    if rng.random() < 0.5:
        case["materials"]["backfill"], state = _fill_material(rng, elastic)
        section = {"base": -1.0, "height": 0.0, "centre": (left + right) / 2, "crest_width": right - left}
        case["fills"]["backfill"] = state | section | {"material": "backfill"}
        _stage(rng, case, "refill")[0]["fill"] = {"name": "backfill", "control": "thickness"}


def _drains(rng: random.Random, case: Keys, shape: Shape, _: bool) -> None:
    drains = {"name": "wicks", "x": _span(rng, shape), "depth": rng.choice([3.0, 4.0]), "diameter": 0.05}
    drains |= {"pitch": rng.uniform(1, 2), "outlet": rng.choice(["top", "both"])}
    _stage(rng, case, "drains")[0]["drains"] = [drains]


def _vacuum(rng: random.Random, case: Keys, shape: Shape, elastic: bool) -> None:
    _drains(rng, case, shape, elastic)
    case["stages"][-1]["drains"][0] |= {
        "suction": rng.uniform(20, 60),
        "sealed": rng.random() < 0.7,
        "outlet": "top",
    }


def _table(rng: random.Random, case: Keys, *_: object) -> None:
    _stage(rng, case, "table")[0]["water_table"] = case["ground"]["water_table"] + rng.choice(
        [-2.0, 2.0, 2.0]
    )


def _heads(rng: random.Random, case: Keys, *_: object) -> None:
    level = -case["ground"]["water_table"]
    case["boundaries"]["bottom"] |= {"water": "hydrostatic", "head": level}
    _stage(rng, case, "pump")[0]["heads"] = {"bottom": level - rng.choice([1.0, 3.0, 12.0])}


_ADD = dict(zip(WORKS, (_fill, _load, _pit, _drains, _vacuum, _table, _heads), strict=True))


def end_days(case: Keys) -> list[float]:
    """Of each stage."""
    days = [float(stage["duration"].split()[0]) for stage in case["stages"]]
    return [sum(days[: index + 1]) for index in range(len(days))]


def solved(case: Keys, fields: bool = False) -> "gp.Results":
    """The results, also of a run that stops."""
    case = deepcopy(case)
    with tempfile.TemporaryDirectory() as folder:
        for index, stage in enumerate(case["stages"]):
            for owner in (*stage.get("loads", []), stage.get("fill") or {}):
                if "history" in owner:
                    path = Path(folder, f"table_{index}.csv")
                    path.write_text("".join(f"{time},{value}\n" for time, value in owner["history"]))
                    owner["history"] = str(path)
        try:
            return gp.run(gp.Case.from_dict(case), fields=fields, threads=1)
        except gp.RunFailed as failure:
            return failure.results
