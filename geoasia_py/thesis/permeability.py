"""The study behind Figure 2.3.5: how much of the settlement comes during filling, by permeability and load."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from geoasia_py import Results
from geoasia_py.arrays import Floats

EXPONENTS = (-8, -7, -6, -5, -4, -3)  # of k in cm/s
LOAD_SCALES = (0.25, 1.0)
# Changes to kanda_a. A coarse mesh keeps the study short, and the tightest clay needs many centuries.
CHANGES: list[dict[str, Any]] = [
    {
        "materials.clay.k": f"1e{exponent} cm/s",
        "stages.0.loads.0.scale": scale,
        "stages.3.duration": "2000 year",
        "mesh.nx": [9, 6],
        "mesh.dz": 2.0,
    }
    for scale in LOAD_SCALES
    for exponent in EXPONENTS
]


def settlement_ratios(runs: Sequence[Results]) -> Floats:
    """ρ0/ρf at the first monitor, as (loads, permeabilities)."""
    ratios = []
    for results in runs:
        time, settlement = (
            results.history["time_day"],
            results.history[f"{results.case.monitors[0].name}.settlement_m"],
        )
        ratios.append(np.interp(results.summary["stages"][0]["end_day"], time, settlement) / settlement[-1])
    return np.reshape(ratios, (len(LOAD_SCALES), len(EXPONENTS)))
