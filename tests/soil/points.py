"""Soils, and the stress update of one point, which Python reaches through the element's kernel."""

import numpy as np

from geoasia_py import Condition, ModifiedCamClay, SysCamClay, specimen
from geoasia_py.soil.layout import REJECTED
from geoasia_py.soil.states import places
from tests.fem.systems import system_of, unit_square

_CAM = {"lambda": 0.2, "kappa": 0.04, "M": 1.3, "N": 2.4, "nu": 0.3}
CAM_CLAY = ModifiedCamClay(**_CAM)
REMOULDED = SysCamClay(**_CAM, m=2.0, a=0.3, cs=0.3, br=0.0, mb=1.0)
SOILS = {
    "mixed clay": (
        SysCamClay(**_CAM, m=2.0, a=0.3, b=0.9, cs=0.3, br=0.3, mb=1.0),
        Condition(ocr=2.0, structure=8.0, K0=0.6, zeta0=0.3),
    ),
    "Kanda clay": (
        SysCamClay(**{"lambda": 0.29}, kappa=0.05, M=1.9, N=2.75, nu=0.1, structure_law="plastic_work", m=2.0, a=0.04, b=1.75, c=8.0, br=0.001, mb=0.5),
        Condition(v0=3.7, structure=72.0, eta0=0.75, zeta0=0.107),
    ),
    "sand": (
        SysCamClay(**{"lambda": 0.05}, kappa=0.012, M=1.0, N=1.99, nu=0.3, m=0.08, a=2.63, cs=1.0, br=0.514, mb=0.5),
        Condition(ocr=6.0, structure=2.0, eta0=0.375, zeta0=0.231),
    ),
    "Cam-clay": (CAM_CLAY, Condition(ocr=1.5, K0=0.7)),
}  # fmt: skip
BETA = places(SysCamClay)["beta"]
STRUCTURED = ["mixed clay", "Kanda clay", "sand"]


def soil_and_state(name):
    soil, condition = SOILS[name]
    return soil, specimen(soil, condition, 90.0)


class Point:
    """A square in uniform plane strain."""

    def __init__(self, soil):
        self.system = system_of(*unit_square(), soil, finite=False)

    def strained(self, row, strain):
        """The stored state after the compressive strain (xx, yy, xy)."""
        xx, yy, xy = strain
        solution = np.append(-self.system.body.points @ [[xx, xy], [xy, yy]], 0.0)
        self.system.skeleton.deform(
            np.zeros(9), np.tile(row, (1, 4, 1)), solution, 0.0, True, self.system.trial
        )
        assert not self.system.trial.outcome[0] & REJECTED
        return self.system.trial.states[0, 0].copy()
