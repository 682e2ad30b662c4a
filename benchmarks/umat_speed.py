"""A strip load on von Mises soil, as a UMAT in C and as the same model in Python. Needs a C compiler.

python -m benchmarks.umat_speed
"""

import math
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import geoasia_py as gp
from geoasia_py.soil import (
    IDENTITY,
    OK,
    SoilModel,
    Variable,
    constant,
    contract,
    deviator,
    mean,
    trace,
    umat_model,
)

SOURCE = Path(__file__).parents[1] / "tests/soil/umats/mises.c"
CONSTANTS = {"E": 1e4, "nu": 0.25, "strength": 60.0, "H": 1000.0}


class Mises(SoilModel):
    """Von Mises plasticity with linear hardening."""

    model: str = "mises_in_python"
    E: float = constant(doc="Young's modulus, kPa.", gt=0)
    nu: float = constant(doc="Poisson's ratio.", ge=0, lt=0.5)
    strength: float = constant(doc="First yield stress q, kPa.", gt=0)
    H: float = constant(doc="Hardening modulus, kPa.", ge=0)
    variables = (Variable("plastic_strain"),)

    def update(self, stress: Any, state: Any, strain: Any, dt: float) -> tuple[Any, int]:
        G, K = self.E / (2 + 2 * self.nu), self.E / (3 - 6 * self.nu)
        s = deviator(stress) + 2 * G * deviator(strain)
        q = math.sqrt(1.5 * contract(s, s))
        flow = (q - self.strength - self.H * state.plastic_strain) / (3 * G + self.H)
        if flow > 0:
            s *= 1 - 3 * G * flow / q
            state.plastic_strain += flow
        return s + (mean(stress) + K * trace(strain)) * IDENTITY, OK


def strip(model: str) -> gp.Case:
    """200 kPa on a strip 8 m wide, and then consolidation; 600 elements."""
    load = {"name": "strip", "x": [0, 4], "pressure": [200, 200]}
    return gp.Case.from_dict(
        {
            "format": 1,
            "materials": {"soil": {"model": model, **CONSTANTS, "unit_weight": 18, "k": "1e-8 m/s"}},
            "ground": {"layers": [{"name": "Soil", "material": "soil", "thickness": 10}]},
            "mesh": {"x": [0, 8, 30], "nx": [16, 14], "dz": 0.5},
            "stages": [
                {"name": "load", "duration": "10 day", "loads": [load]},
                {"name": "wait", "duration": "1 year"},
            ],
            "monitors": [{"name": "centre", "x": 0}],
        }
    )


def main() -> None:
    gp.register_model(Mises)
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            ["cc", "-O2", "-shared", "-fPIC", SOURCE, "-o", f"{folder}/mises.so", "-lm"], check=True
        )
        umat_model("mises", f"{folder}/mises.so", constants=list(CONSTANTS), variables=["plastic_strain"])
    seconds: dict[str, list[float]] = {"mises": [], "mises_in_python": []}
    histories = {}
    for _ in range(4):  # the first round compiles
        for model, times in seconds.items():
            start = time.process_time()
            histories[model] = gp.run(strip(model), fields=False, threads=1).history
            times.append(time.process_time() - start)
    ours, theirs = ((each["time_day"], each["centre.settlement_m"]) for each in histories.values())
    gap = np.abs(np.interp(theirs[0], *ours) - theirs[1]).max() / theirs[1].max()
    umat, python = (min(times[1:]) for times in seconds.values())
    print(f"Settlement {theirs[1][-1]:.5f} m; the largest difference is {gap:.1e} of it")
    print(f"UMAT {umat:.2f} s and Python {python:.2f} s of CPU: {umat / python:.2f} times")


if __name__ == "__main__":
    main()
