"""Problems whose factor of safety is known, as cases. Each function returns ours, then the answer."""

import math
from typing import Any

import numpy as np

import geoasia_py as gp
from geoasia_py.soil.specimen_state import row_of
from geoasia_py.soil.strength import undrained_strength

TRESCA = {"model": "mohr_coulomb", "E": 10000, "nu": 0.3, "phi": 0, "k": "1e-12 m/s", "unit_weight": 16}
CAM_CLAY = {
    "model": "modified_cam_clay",
    "Cc": 0.6,
    "Cs": 0.06,
    "phi": 25,
    "k": "1e-12 m/s",
    "unit_weight": 16,
}
FILL = {"model": "mohr_coulomb", "E": 20000, "c": 10, "phi": 30, "unit_weight": 19, "free_draining": True}


def case(clay: dict[str, Any], layer: dict[str, Any], stage: dict[str, Any], **more: Any) -> gp.Case:
    """One layer and one stage, on the default mesh."""
    materials = {"clay": clay} | more.pop("materials", {})
    ground = {"layers": [{"name": "Clay", "material": "clay"} | layer]} | more.pop("ground", {})
    stages = [{"name": "works", "duration": "1 day"} | stage]
    return gp.Case.from_dict({"format": 1, "materials": materials, "ground": ground, "stages": stages} | more)


def cam_clay_strength(ocr: float, kappa: float = 0.04, p: float = 100.0) -> tuple[float, float]:
    """su = (M/√3) p′ (pc/2p′)^(1 − κ/λ), by the peak."""
    clay = gp.ModifiedCamClay(**{"lambda": 0.25, "kappa": kappa, "M": 1.2, "N": 2.6, "nu": 0.3})
    row = row_of(clay, gp.specimen(clay, gp.Condition(ocr=ocr), p))
    return float(undrained_strength(clay, row[None]).peak.mean()), 1.2 / math.sqrt(3) * p * (ocr / 2) ** (
        1 - kappa / 0.25
    )


def _bearing(su: Any, thickness: float, rigid: bool, **more: Any) -> float:
    stage: dict[str, Any] = {
        "loads": [{"name": "strip", "x": [0 if more.get("analysis") else -5, 5], "pressure": 100}]
    }
    if rigid:  # elastic soil never yields, and this has no weight
        more["materials"] = {
            "slab": {"model": "elastic", "E": 1e7, "nu": 0.2, "unit_weight": 0, "free_draining": True}
        }
        more["fills"], stage["fill"] = (
            {"slab": {"material": "slab", "height": 0.4, "crest_width": 10}},
            {"name": "slab"},
        )
    return (
        100 * gp.safety_factor(case(TRESCA, {"thickness": thickness, "su": su}, stage, **more)).safety_factor
    )


def prandtl(**more: Any) -> tuple[float, float]:
    """A uniform strip on su = 10."""
    return _bearing(10, 10, False, **more), 10 * (2 + math.pi)


def rough_strip(**more: Any) -> tuple[float, float]:
    """Rigid and 10 m wide, on su = 10 + 2z (Davis and Booker 1973)."""
    return _bearing([10, 30], 10, True, **more), 75.97


def smooth_strip(**more: Any) -> tuple[float, float]:
    """The same, as a rigid slab without friction."""
    slab = {"type": "wall", "line": [[0, 0], [5, 0]], "EA": "rigid", "EI": "rigid", "friction": 0}
    stage = {"install": ["slab"], "loads": [{"name": "strip", "x": [0, 5], "pressure": 100}]}
    more["mesh"] = {"x": [0, 45]} | more.get("mesh", {})
    strip = case(TRESCA, {"thickness": 10, "su": [10, 30]}, stage, structures={"slab": slab}, **more)
    return 100 * gp.safety_factor(strip).safety_factor, 66.61


def rough_circle(**more: Any) -> tuple[float, float]:
    """Rigid and 10 m across, on su = 10 (Eason and Shield 1960)."""
    return _bearing(10, 10, True, analysis="axisymmetric", **more), 60.5


def sand_face(**more: Any) -> tuple[float, float]:
    """tan φ/tan β."""
    sand = FILL | {"c": 0, "phi": 35}
    slope = case(sand, {"bottom": -5}, {}, ground={"surface": [[0, 10], [20, 0]], "water_table": 50}, **more)
    return gp.safety_factor(slope).safety_factor, 2 * math.tan(math.radians(35))


def vertical_cut(**more: Any) -> tuple[float, float]:
    """γH/c = 3.777 at collapse, for soil that carries tension."""
    clay = FILL | {"c": 30, "phi": 0, "tension": 1000, "unit_weight": 20}
    cut = case(clay, {"bottom": -3}, {}, ground={"surface": [[0, 5], [0, 0]], "water_table": 50}, **more)
    return gp.safety_factor(cut).safety_factor, 3.777 * 30 / (20 * 5)


def at_the_stop(clay: dict[str, Any], layer: dict[str, Any]) -> tuple[float, float]:
    """A fill is raised without drainage, in small strain, until the run stops. The factor of that height, and the height."""
    fills = {"bank": {"material": "fill", "height": 8, "crest_width": 10, "slope": 2}}
    stage = {"fill": {"name": "bank", "control": "thickness", "lifts": 16}}
    raised = case(
        clay,
        layer | {"thickness": 8},
        stage,
        materials={"fill": FILL},
        fills=fills,
        kinematics="small_strain",
    )
    try:
        gp.run(raised, fields=False)
    except gp.RunFailed as stop:
        height = 8 * stop.results.summary["time_day"]
        return gp.safety_factor(
            raised.with_values({"stages.works.fill.level": float(np.round(height, 3))})
        ).safety_factor, height
    raise AssertionError("The run did not stop.")


UNDRAINED_SOILS = {
    "Modified Cam-clay": (CAM_CLAY, {"e0": 1.6, "pop": 45}),
    "Mohr–Coulomb, c = 10 kPa and φ = 25°": (TRESCA | {"phi": 25, "c": 10}, {}),
    "Mohr–Coulomb, su = 12 to 24 kPa": (TRESCA, {"su": [12, 24]}),
}


def pushed_strip(rough: bool) -> tuple[float, float]:
    """The strip of `rough_strip` in an ordinary run, pushed in until its force is steady."""
    footing = {"name": "strip", "x": [-5, 5], "uy": -0.5} | ({"ux": 0} if rough else {})
    pushed = case(
        TRESCA, {"thickness": 10, "su": [10, 30]}, {"displacements": [footing]}, kinematics="small_strain"
    )
    return float(-gp.run(pushed, fields=False).history["strip.fy_kN"][-1] / 5), 75.97 if rough else 66.61
