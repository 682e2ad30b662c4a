"""The N district's ten unknowns, each from 0 at its lower bound to 1 at its upper, and the keys that they set."""

import math
import re
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from geoasia_py.arrays import Floats

# The bounds keep the published order of the layers, the gauge within clay 4, and OCR ≥ 1 in clays 6 and 7.
BOUNDS = {
    "base of clay 1": (9.0, 13.5),  # m
    "top of sand 2": (14.0, 15.5),
    "base of clay 3": (16.5, 20.5),
    "base of clay 4": (22.6, 26.0),
    # ln 1/R*, which sets the yield stress: from 148 kPa, with Table 5.5.1's value, to the 287 kPa of the clay's best specimen
    "structure of clay 4": (math.log(1580.0), math.log(4000.0)),
    "clays 5 and 6": (0.0, 1.0),  # from 1 m thick to as deep as they can be
    "share of clay 5": (0.2, 0.8),
    "thickness of clay 7": (0.5, 4.6),
    "start of lift 2": (90.0, 480.0),  # day
    "rest after lift 3": (10.0, 150.0),  # days; the longer, the more fill is needed after the preload
}
_SAND_1, _SAND_2, _SAND_3 = 7.8, 0.5, 3.0  # thicknesses, m
_DEEPEST_CLAY_6, _THINNEST_PAIR, _BASE = 27.4, 1.0, 37.9  # m
_START, _PRELOAD_DAY, _LIFT_DAYS = date(2000, 4, 1), 788, 60


def keys_of(position: Floats) -> dict[str, Any]:
    """Case keys, to a centimetre and a day. A layer keeps its rows, so that results change smoothly."""
    low, high = np.array(list(BOUNDS.values())).T
    *bases, structure, room, share, clay_7, lift_2, rest = (low + (high - low) * position).tolist()
    pair = _THINNEST_PAIR + room * (_DEEPEST_CLAY_6 - bases[-1] - _THINNEST_PAIR)
    clay_1, clay_2, clay_3, clay_4, clay_5, clay_6, clay_7 = (
        round(value, 2) for value in (*bases, bases[-1] + share * pair, bases[-1] + pair, clay_7)
    )
    layers = {  # thickness and rows
        "Clay 1": (clay_1 - _SAND_1, 5),
        "Clay 2": (clay_2 - clay_1, 4),
        "Clay 3": (clay_3 - clay_2 - _SAND_2, 3),
        "Clay 4": (clay_4 - clay_3, 8),
        "Clay 5": (clay_5 - clay_4, 3),
        "Clay 6": (clay_6 - clay_5, 2),
        "Clay 7": (clay_7, 3),
        "Sand 4": (_BASE - clay_6 - _SAND_3 - clay_7, 2),
    }
    keys: dict[str, Any] = {"ground.layers.Clay 4.structure": round(math.exp(structure), -1)}
    for name, (thickness, rows) in layers.items():
        keys[f"ground.layers.{name}.thickness"] = round(thickness, 2)
        keys[f"ground.layers.{name}.dz"] = round(thickness / rows, 3)
    for name, day in (("rest 1", lift_2), ("rest 2", _PRELOAD_DAY - rest - _LIFT_DAYS)):
        keys[f"stages.{name}.end_date"] = (_START + timedelta(days=round(day))).isoformat()
    return keys


def write_keys(path: Path, keys: dict[str, Any]) -> None:
    """Put the values into a case file, and leave its comments."""
    text = path.read_text("utf-8")
    for key, value in keys.items():
        name, field = key.split(".")[-2:]
        text, found = re.subn(rf'(\nname = "{name}"\n(?:.+\n)*?{field} = )\S+', rf"\g<1>{value}", text)
        if found != 1:
            raise SystemExit(f"{path}: '{name}' must have one line that sets {field}.")
    path.write_text(text, "utf-8", newline="\n")
