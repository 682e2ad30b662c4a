"""Things that must hold of a fill. Each property takes a seed, and returns None or what went wrong."""

from functools import lru_cache

import numpy as np

import geoasia_py as gp
from benchmarks.properties.mixed import mixed_case, solved

LEVEL_TOLERANCE = 0.01  # m
VOLUME_TOLERANCE = (
    0.03  # of what was placed; stiff fill compresses by less under its own weight and the loads
)


@lru_cache(maxsize=1)
def _built(seed: int) -> "gp.Results":
    case = mixed_case(seed, needs=("fill",))
    filling = next(stage["fill"] for stage in case["stages"] if stage["name"] == "fill")
    filling["control"] = "level"
    if "history" in filling:
        filling["history"][0] = ("time (day)", "height (m)")
    return solved(case, fields=True)


def fill_reaches_its_level(seed: int) -> str | None:
    """At the end of its stage, the crest is at its height."""
    if (results := _built(seed)).status != "completed":
        return results.summary["message"]
    fill, snapshot = results.case.fills["road"], results.snapshot_after("fill")
    nodes = snapshot.surface.ravel()
    crest = nodes[np.abs(snapshot.points[nodes, 0] - fill.centre) <= fill.crest_width / 2 + 1e-6]
    miss = (snapshot.points + snapshot.displacement)[crest, 1] - fill.height
    return (
        None
        if np.abs(miss).max() <= LEVEL_TOLERANCE
        else f"the crest is {max(miss, key=abs):+.3f} m from its level"
    )


def fill_keeps_its_volume(seed: int) -> str | None:
    """At the end of the run, it has the volume that was placed."""
    if (results := _built(seed)).status != "completed":
        return results.summary["message"]
    case, last = results.case, results.snapshots[-1]
    region = len(case.ground.layers) + list(case.fills).index("road")
    x, y = np.moveaxis((last.points + last.displacement)[last.cells[last.regions == region]], 2, 0)
    cross = x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)
    volume = (
        cross * (np.pi * (x + np.roll(x, -1, axis=1)) / 3 if case.analysis == "axisymmetric" else 0.5)
    ).sum()
    placed = results.summary["earthworks"]["road"]["placed_m3"]
    return None if abs(volume / placed - 1) <= VOLUME_TOLERANCE else f"{placed:.3f} m³ became {volume:.3f} m³"
