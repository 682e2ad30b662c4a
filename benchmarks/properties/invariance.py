"""Things that must not matter. Each property takes a seed, and returns None or what went wrong.

Two runs agree if, at the end of every stage, each monitor has moved alike: within 2% of the largest movement of
either run, and 0.5 mm.
"""

import random
from copy import deepcopy

import numpy as np

from benchmarks.properties.mixed import HALF_WIDTH, HIGH_K, WORKS, Keys, end_days, mixed_case, solved

SHARE, SLACK = 0.02, 0.0005


def _difference(
    case: Keys, other: Keys, days: list[float] | None = None, mirrored: bool = False
) -> str | None:
    days, moves = days or end_days(case), []
    for each in (case, other):
        results = solved(each | {"output": {"times": [f"{day} day" for day in days]}})
        if results.status != "completed":
            return results.summary["message"]
        history, sign = results.history, -1 if mirrored and each is other else 1
        columns = [
            f"{monitor['name']}.{name}" for monitor in other["monitors"] for name in ("settlement_m", "ux_m")
        ]
        found = np.array([np.interp(days, history["time_day"], history[column]) for column in columns])
        found[1::2] *= sign
        moves.append(found)
    miss, largest = np.abs(moves[0] - moves[1]), np.abs(moves).max()
    if miss.max() <= SHARE * largest + SLACK:
        return None
    column, day = np.unravel_index(miss.argmax(), miss.shape)
    return f"{columns[column]} on day {days[day]:g}: {moves[0][column, day]:.4f} against {moves[1][column, day]:.4f} m"


def _without(*works: str) -> tuple[str, ...]:
    return tuple(work for work in WORKS if work not in works)


def cutting_a_stage(seed: int) -> str | None:
    """The same history in two stages in place of one. A pit, and a refill of one lift, cannot be cut."""
    case = mixed_case(seed)
    cut, rng = deepcopy(case), random.Random(seed)
    names = [stage["name"] for stage in case["stages"]]
    index = rng.choice([at for at, name in enumerate(names) if name not in ("dig", "refill", "wait")])
    second = cut["stages"][index]
    half = float(second["duration"].split()[0]) / 2
    second["duration"] = f"{half} day"
    cut["stages"].insert(index, first := deepcopy(second) | {"name": "first half"})
    if "water_table" in first:
        first["water_table"] = (first["water_table"] + case["ground"]["water_table"]) / 2
    elif "heads" in first:
        first["heads"]["bottom"] = (first["heads"]["bottom"] + case["boundaries"]["bottom"]["head"]) / 2
    elif "fill" in first:
        first["fill"] |= {} if "history" in first["fill"] else {"level": 1.0, "lifts": 1}
        if "history" not in first["fill"]:
            second["fill"]["lifts"], case["stages"][index]["fill"]["lifts"] = 1, 2
            if "dig" in names and "refill" not in names:  # it starts from the pit's floor
                return cutting_a_stage(seed + 1_000_000)
    elif "loads" in first and "pressure" in first["loads"][0]:
        first["loads"][0]["pressure"] /= 2
    elif "drains" in first and "suction" in first["drains"][0]:
        second["drains"] = [{"name": "wicks", "suction": first["drains"][0]["suction"]}]
        first["drains"][0]["suction"] /= 2
    else:  # drains stay, and a load goes on following its table
        second.pop("drains", None), second.pop("loads", None)
    return _difference(case, cut, end_days(cut))


def mirror_image(seed: int) -> str | None:
    """Every x changes its sign."""
    case = mixed_case(seed, shapes=("whole",))
    image = deepcopy(case)
    for stage in image["stages"]:
        for work in (*stage.get("loads", []), *stage.get("excavate", []), *stage.get("drains", [])):
            work["x"] = [-x for x in work["x"][::-1]]
    for owner, key in [
        *((fill, "centre") for fill in image["fills"].values()),
        *((m, "x") for m in image["monitors"]),
    ]:
        owner[key] = -owner[key]
    return _difference(case, image, mirrored=True)


def half_and_whole(seed: int) -> str | None:
    """Symmetric works, and their right half."""
    case = mixed_case(seed, shapes=("symmetric",))
    half = case | {"monitors": [monitor for monitor in case["monitors"] if monitor["x"] >= 0]}
    return _difference(case, half | {"mesh": case["mesh"] | {"x": [0.0, HALF_WIDTH], "nx": [6]}})


def free_draining_and_high_k(seed: int) -> str | None:
    """`free_draining` soil has the water table's head, so the soil with a k gets a way to the table too."""
    case = mixed_case(seed, needs=("fill",), tops=("hydrostatic",))
    is_sealed = any(drains.get("sealed") for stage in case["stages"] for drains in stage.get("drains", []))
    sands = [name for name in ("fill", "backfill", "sand") if name in case["materials"]]
    if "sand" in sands and any(
        "suction" in each for stage in case["stages"] for each in stage.get("drains", [])
    ):
        sands.remove("sand")  # a leak through sand depends on how the zone is cut off
    elif "sand" in sands and not is_sealed:
        case["boundaries"]["right"]["water_by_layer"] = {"Sand": "hydrostatic"}
    if case["title"] == "column":
        case["fills"]["road"]["drainage_blanket"] = True
    pair = deepcopy(case), deepcopy(case)
    for each, drainage in zip(pair, ({"free_draining": True}, {"k": HIGH_K}), strict=True):
        for name in sands:
            soil = each["materials"][name]
            each["materials"][name] = {
                key: soil[key] for key in soil if key not in ("k", "free_draining")
            } | drainage
    return _difference(*pair)


def wide_fill_and_load(seed: int) -> str | None:
    """A wide fill of a given thickness on a blanket, and a load with that thickness and unit weight."""
    case = mixed_case(seed, shapes=("column",), needs=("fill",), works=_without("pit"), tops=("hydrostatic",))
    case["fills"]["road"]["drainage_blanket"] = True
    index = [stage["name"] for stage in case["stages"]].index("fill")
    start, end = [0.0, *end_days(case)][index : index + 2]
    rows = [
        ("time (day)", "thickness (m)"),
        *case["stages"][index]["fill"].get("history", [0, (start, 0), (end, 2)])[1:],
    ]
    case["stages"][index]["fill"] = {"name": "road", "control": "thickness", "history": rows}
    loaded = deepcopy(case) | {"fills": {}}
    loaded["stages"][index] |= {
        "fill": None,
        "loads": [{"name": "road", "history": rows, "unit_weight": 19.0}],
    }
    return _difference(case, loaded)


def deeper_water(seed: int) -> str | None:
    """Works that stay under water, with 6 m more of it. No head falls below its side."""
    case = mixed_case(seed, tables=(-14.0,))
    deeper = deepcopy(case)
    deeper["ground"]["water_table"] -= 6
    if "head" in deeper["boundaries"]["bottom"]:
        deeper["boundaries"]["bottom"]["head"] += 6
    for stage in deeper["stages"]:
        stage |= {"water_table": stage["water_table"] - 6} if "water_table" in stage else {}
        stage |= {"heads": {"bottom": stage["heads"]["bottom"] + 6}} if "heads" in stage else {}
    return _difference(case, deeper)


def drains_and_final_settlement(seed: int) -> str | None:
    """Elastic ground whose water ends at rest: drains change a steady seepage, and a fill built to a level."""
    case = mixed_case(
        seed, needs=("drains",), works=_without("vacuum", "heads"), tops=("hydrostatic",), elastic=True
    )
    if "backfill" in case["materials"]:
        case["materials"]["backfill"] |= {"k": HIGH_K, "free_draining": False}
    for stage in case["stages"]:
        if stage["name"] == "fill":
            case["fills"]["road"]["drainage_blanket"] = True
            stage["fill"] = {"name": "road", "control": "thickness"}
            case["materials"]["fill"] |= {"k": HIGH_K, "free_draining": False} if "dig" in str(case) else {}
    without = case | {
        "stages": [{k: v for k, v in stage.items() if k != "drains"} for stage in case["stages"]]
    }
    return _difference(case, without, end_days(case)[-1:])
