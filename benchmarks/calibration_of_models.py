"""A user's model recovers its own constants from tests that it made itself.

python -m benchmarks.calibration_of_models
"""

from typing import Any

import numpy as np

import geoasia_py as gp
from benchmarks.plain_cam_clay import PlainCamClay
from geoasia_py import lab
from geoasia_py.soil import SoilModel

HARDENING = {"K": 4000, "G": 2000, "c": 8, "eta_y": 0.45, "M": 1.1, "half": 0.02}
CLAY = {"lambda": 0.2, "kappa": 0.03, "M": 1.2, "N": 2.6, "nu": 0.3}


def triaxial_test(
    soil: SoilModel, layer: gp.Condition, stress: float, drained: bool = False
) -> lab.TriaxialTest:
    """To 15%, with the void ratio if the model has its own."""
    kind: Any = "drained_triaxial" if drained else "undrained_triaxial"
    path = gp.element_test(soil, gp.specimen(soil, layer, stress), kind, strain=[0.15])
    return lab.TriaxialTest(
        f"{'CD' if drained else 'CU'}{stress:g}",
        -np.expm1(-path.axial_strain),
        path.q,
        path.p,
        void_ratio=path.v[0] - 1 if layer.ocr else None,
        drained=drained,
        volumetric_strain=-np.expm1(-path.volumetric_strain) if drained else None,
    )


def oedometer_test(soil: SoilModel, layer: gp.Condition, stress: float) -> lab.OedometerTest:
    """Seven doublings of the load."""
    loads = stress * 2.0 ** np.arange(8)
    path = gp.element_test(soil, gp.specimen(soil, layer, stress), "oedometer", stress=loads[1:].tolist())
    return lab.OedometerTest("Oedometer", loads, np.append(path.v[0], path.v[path.leg_ends]) - 1)


def main() -> None:
    soil = PlainCamClay.model_validate(CLAY)
    tests = [
        oedometer_test(soil, gp.Condition(ocr=8, K0=0.5), 10),
        triaxial_test(soil, gp.Condition(ocr=1.3), 200),
        triaxial_test(soil, gp.Condition(ocr=3), 100, drained=True),
    ]
    for name, found in lab.calibrate(tests, model=PlainCamClay).constants.items():
        print(
            f"{name:8} {CLAY[name]:6g} {found.value:9.4g} {found.value / CLAY[name] - 1:+8.2%}  {found.status}"
        )


if __name__ == "__main__":
    main()
