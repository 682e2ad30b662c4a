"""Checkpoints of earlier formats in today's layout.

A new field of `Ledger`, `State` or a stage's record takes its default. A new column of `Elements` needs a line in
the last step here.
"""

import json
from typing import Any

import numpy as np

from geoasia_py.case.contents import region_materials
from geoasia_py.case.model import Case
from geoasia_py.soil.states import rows_of_format_1

_RECORDS = {  # where each key of format 1's `cursor` went
    "Lifts": {"levels": "levels", "lift": "done", "overbuild": "overbuild"},
    "Overlays": {"crest": "crest", "overlays": "count"},
    "Cycles": {"cycle": "done"},
    "Margins": {"margins": "by_event"},
    "Watch": {"first_step": "first_step", "transient": "transient"},
}


def migrated(arrays: dict[str, Any], version: int, case: Case) -> dict[str, Any]:
    """The arrays of today's format. `case` is the one that the checkpoint holds."""
    for step in (_from_format_1, _from_format_2)[version - 1 :]:
        arrays = step(arrays, case)
    return arrays


def _from_format_2(arrays: dict[str, Any], case: Case) -> dict[str, Any]:
    record = json.loads(arrays["record"].item()) | {"contributions": []}
    return arrays | {"record": np.bytes_(json.dumps(record).encode())}


def _from_format_1(arrays: dict[str, Any], case: Case) -> dict[str, Any]:
    record = json.loads(arrays["record"].item())
    cursor = record["ledger"].pop("cursor")
    records = {
        owner: {new: cursor[old] for old, new in names.items() if old in cursor}
        for owner, names in _RECORDS.items()
    }
    record["ledger"].update(begun=bool(cursor), coming_load=cursor.get("load", 0.0), records=records)
    states = rows_of_format_1(region_materials(case), arrays["mesh.regions"], arrays["elements.states"])
    in_ground = arrays["mesh.regions"] < len(case.ground.layers)
    top = arrays["mesh.points"][arrays["mesh.cells"][in_ground], 1].max() if case.mesh.file else 0.0
    added = {
        "birth_k": np.zeros(len(states)),
        "tension": np.zeros(len(states)),
        "surface_level": np.where(in_ground, top, -np.inf),
    }
    arrays = arrays | {f"elements.{name}": column for name, column in added.items()}
    del arrays["elements.drains"]  # they are now found from the case
    arrays |= {f"release{i}.shares": np.array([1.0, 0.0]) for i in range(record["releases"])}
    return arrays | {"elements.states": states, "record": np.bytes_(json.dumps(record).encode())}
