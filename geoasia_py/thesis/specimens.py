"""The element tests of the thesis's chapters 3 and 4, for both its figures and its claims."""

import math

import numpy as np

from geoasia_py import Case, Condition, ElementPath, InputError, SysCamClay, element_test, specimen
from geoasia_py.arrays import Floats
from geoasia_py.design.sampled import sampled_test
from geoasia_py.lab import remoulded_line
from geoasia_py.lab.in_situ import ocr_at
from geoasia_py.thesis.samples import sample_at

FIRST_LOAD = 9.8  # kPa, of the standard oedometer test
LAST_STRAIN = 0.15  # of the standard compression test
# Section 4.3 publishes the third of each. The others are ours.
STRUCTURES, RATES = (5.0, 15.0, 45.5, 100.0), (0.05, 0.1, 0.22, 0.4)
LIQUID_LIMIT, LAST_LOAD = 103.0, 2508.8  # per cent and kPa, section 3.4


def clay_of(case: Case) -> SysCamClay:
    """The material of the lowest layer."""
    clay = case.materials[case.ground.layers[-1].material]
    if not isinstance(clay, SysCamClay):
        raise InputError("This measure needs a lowest layer of SYS Cam-clay.")
    return clay


def laboratory_tests(
    clay: SysCamClay, structure: float = STRUCTURES[2], a: float | None = None
) -> tuple[ElementPath, ElementPath]:
    """Undrained shear and stepped oedometer loading, from the first load.

    Section 4.3 gives no 1/R. We take that of its own specimen, 1/R* = 45.5, at Kanda's v = 3.7.
    """
    ocr = ocr_at(clay, Condition(v0=3.7, structure=STRUCTURES[2], K0=1.0), FIRST_LOAD)
    clay = clay.model_copy(update={"a": a or clay.a})
    state = specimen(clay, Condition(ocr=ocr, structure=structure, K0=1.0), FIRST_LOAD)
    return (
        element_test(clay, state, "undrained_triaxial", strain=[LAST_STRAIN]),
        element_test(clay, state, "oedometer", stress=[FIRST_LOAD * 2**step for step in range(1, 9)]),
    )


def steepest_slope(path: ElementPath) -> float:
    """Cc, between the ends of the load steps."""
    ends = [0, *path.leg_ends]
    return float((-np.diff(path.v[ends]) / np.diff(np.log10(path.axial_stress[ends]))).max())


def mid_clay_curves(case: Case, increase: float) -> tuple[Floats, Floats, Floats, float]:
    """Stresses, and v in situ and in a sampled specimen, at the middle of the lowest layer; and its overburden."""
    layers = case.ground.layers
    depth = sum(layer.thickness or 0.0 for layer in layers) - (layers[-1].thickness or 0.0) / 2
    sample = sample_at(case, case.monitors[0].x, depth)
    overburden, clay = sample.state.stress[1], clay_of(case)
    test = sampled_test(clay, layers[-1], overburden, overburden + increase)
    stress = np.union1d(test.stress_kPa, [overburden, overburden + increase])
    sampled = 1 + np.interp(np.log(stress), np.log(test.stress_kPa), np.asarray(test.void_ratio, float))
    path = element_test(clay, sample.state, "oedometer", stress=stress[stress > overburden].tolist())
    in_situ = np.full_like(stress, math.nan)
    in_situ[stress >= overburden] = path.v[[0, *path.leg_ends]]
    return stress, in_situ, sampled, overburden


def remoulded_offsets(clay: SysCamClay, water_content: float) -> Floats:
    """v above Skempton's line, at first and at each load, of section 3.4's clay remoulded at a water content in %.

    Each starts at the stress that holds the clay at its liquid limit. The dry ones are then overconsolidated,
    and the wet ones have structure.
    """
    line = remoulded_line(LIQUID_LIMIT)
    clay = clay.model_copy(update={"lambda_": line.lambda_, "N": line.N})
    loads = [LAST_LOAD / 2**step for step in range(8, -1, -1)]
    at_limit, v0 = (1 + (clay.rho_s or 2.65) * water / 100 for water in (LIQUID_LIMIT, water_content))
    start = 98.1 * math.exp((line.N - at_limit) / line.lambda_)

    def compressed(v: float) -> Floats:
        condition = Condition(v0=v, K0=1.0, impossible_state="add_structure")
        path = element_test(clay, specimen(clay, condition, start), "oedometer", stress=loads)
        return path.v[[0, *path.leg_ends]]

    return compressed(v0) - compressed(at_limit)
