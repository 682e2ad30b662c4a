"""One-dimensional and coupled consolidation against closed forms."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from geoasia_py import run
from tests.theory import closed_forms as exact
from tests.theory.grounds import (
    CV,
    ELASTIC,
    INSTANT,
    MODULUS,
    WATER,
    WEIGHTLESS,
    at,
    final,
    ground,
    load,
    read,
    stage,
    sudden,
)
from tests.theory.measuring import orders, within

FACTORS = np.array([0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0])
UNIT_TIME = 4.0**2 / CV
FINAL = 100 * 4.0 / MODULUS


def consolidate(times, **keys):
    return run(ground([sudden(100.0), stage("wait", times[-1])], output=at(times), **WEIGHTLESS | keys))


@pytest.mark.parametrize("analysis", ["plane_strain", "axisymmetric"])
def test_terzaghi(analysis):
    times = FACTORS * UNIT_TIME
    results = consolidate(times, analysis=analysis)
    within(
        "degree", read(results, "top.settlement_m", times) / FINAL, exact.terzaghi_degree(FACTORS), 0.01, 1
    )
    within(
        "pressure",
        read(results, "base.excess_kPa", times) / 100,
        exact.terzaghi_pressure(FACTORS, 1),
        0.015,
        1,
    )


def test_terzaghi_drained_at_both_ends_under_gravity():
    times = FACTORS * UNIT_TIME / 4
    results = consolidate(
        times,
        gravity=True,
        boundaries={"bottom": {"fix": "xy", "water": "hydrostatic"}},
        mesh={"x": [0.0, 1.0], "nx": [1], "dz": 0.1},
        monitors=[{"name": "top", "x": 0.0}, {"name": "inner", "x": 0.3, "depth": 1.03}],
    )
    within(
        "degree", read(results, "top.settlement_m", times) / FINAL, exact.terzaghi_degree(FACTORS), 0.01, 1
    )
    pressure = exact.terzaghi_pressure(FACTORS, 1.03 / 2)
    within("pressure", read(results, "inner.excess_kPa", times) / 100, pressure, 0.015, 1)


def degree_after(rows, steps):
    stages = [sudden(100.0), stage("wait", 0.2 * UNIT_TIME, steps=steps)]
    case = ground(stages, mesh={"x": [0.0, 1.0], "nx": [1], "dz": 4 / rows}, **WEIGHTLESS)
    return final(run(case, fields=False)) / FINAL


def test_space_converges_at_second_order():
    """Richardson extrapolation takes the error in time out."""
    degrees = [2 * degree_after(rows, 200) - degree_after(rows, 100) for rows in (4, 8, 16)]
    assert orders("space", np.array(degrees) - exact.terzaghi_degree(0.2)) == pytest.approx(2, abs=0.1)


def test_time_converges_at_first_order():
    degrees = [degree_after(200, steps) for steps in (8, 16, 32)]
    assert orders("time", np.array(degrees) - exact.terzaghi_degree(0.2)) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("strain", [0.2, 0.8])
def test_xie_and_leo_large_strain_column(strain):
    """The elastic model's strain is logarithmic, so its mv is constant, as the solution assumes."""
    times = FACTORS * UNIT_TIME
    case = ground(
        [sudden(strain * MODULUS), stage("wait", times[-1])],
        soil=ELASTIC | {"k_exponent": 2.0},
        state={"v0": 4.0},
        gravity=False,
        mesh={"x": [0.0, 1.0], "nx": [1], "dz": 0.1},
        output=at(times),
    )
    results, (settlement, pressure) = run(case), exact.xie_leo(FACTORS, 1, strain)
    within("settlement", read(results, "top.settlement_m", times) / 4, settlement, 0.01, -np.expm1(-strain))
    within("pressure", read(results, "base.excess_kPa", times) / (strain * MODULUS), pressure, 0.015, 1)


def test_permeability_that_follows_void_ratio():
    """Against Gibson's equation for J = v/v0 on the original depth, ∂J/∂t = ∂/∂a (cv(J)/J² ∂J/∂a), by lines."""
    v0, ck, strain, cells = 3.0, 0.5, 0.2, 200
    times, da = np.array([0.1, 0.5, 1.0, 3.0]) * UNIT_TIME, 4 / cells

    def rate(_, j):
        padded = np.concatenate([[2 * np.exp(-strain) - j[0]], j, j[-1:]])
        face = (padded[1:] + padded[:-1]) / 2
        return np.diff(CV * 10 ** (v0 * (face - 1) / ck) / face**2 * np.diff(padded)) / da**2

    j = solve_ivp(rate, (0, times[-1]), np.ones(cells), "LSODA", times, rtol=1e-7, lband=1, uband=1).y
    case = ground(
        [sudden(strain * MODULUS), stage("wait", times[-1])],
        soil=ELASTIC | {"Ck": ck},
        state={"v0": v0},
        gravity=False,
        mesh={"x": [0.0, 1.0], "nx": [1], "dz": 0.1},
        output=at(times),
    )
    within("Ck", read(run(case), "top.settlement_m", times) / 4, 1 - j.mean(axis=0), 0.01, -np.expm1(-strain))


def test_vertical_flow_ignores_the_horizontal_permeability():
    times = FACTORS * UNIT_TIME
    results = consolidate(
        times, soil=ELASTIC | {"kh": "1 m/day"}, mesh={"x": [0.0, 2.0], "nx": [2], "dz": 0.2}
    )
    within(
        "degree", read(results, "top.settlement_m", times) / FINAL, exact.terzaghi_degree(FACTORS), 0.01, 1
    )


def test_mandel():
    """The plate follows the closed form's displacement, so its force must stay constant. Flow is horizontal."""
    factors, stress, nu, width = np.geomspace(1e-3, 2, 60), 100.0, 0.3, 2.0
    times, shear_modulus = factors * width**2 / CV, ELASTIC["E"] / 2.6
    pressure, strain = exact.mandel(factors, nu)
    undrained, movement = stress / shear_modulus / 4, strain * stress / shear_modulus
    history = {"uy": (undrained - movement).tolist(), "times": at(times)["times"]}
    case = ground(
        [
            {
                "name": "press",
                "duration": INSTANT,
                "steps": 1,
                "displacements": [{"name": "plate", "uy": -undrained}],
            },
            stage("follow", times[-1], displacements=[{"name": "plate", **history}]),
        ],
        soil=ELASTIC | {"k": "1e-7 m/day", "kh": ELASTIC["k"]},
        thickness=1.0,
        mesh={"x": [0.0, width], "nx": [30], "growth": [0.92], "dz": 0.5},
        boundaries={"top": {}, "bottom": {"fix": "y"}, "right": {"water": "zero_pressure"}},
        **WEIGHTLESS,
    )
    results = run(case)
    centre = read(results, "base.excess_kPa", times)
    within("force", read(results, "plate.fy_kN", times), -stress * width, 0.01)
    within("pressure", centre / stress, pressure, 0.02, 0.5)
    within("Mandel–Cryer peak", centre.max() / stress, pressure.max(), 0.005)
    assert pressure.max() > 1.05 * 0.5


def test_sinking_ground_gains_buoyancy():
    """Under a drained surface at zero pressure, the water table falls with it: s = H (1 − exp(−q/D)) still."""
    results = run(ground([stage("load", 10, loads=load(1000.0)), stage("wait", 2000)]))
    within("zero pressure", final(results), -4 * np.expm1(-1000 / MODULUS), 1e-3)
    # Under the water table's own head the load is buoyed up by γw s.
    results = run(results.case.with_values({"boundaries.top.water": "hydrostatic"}))
    within("hydrostatic", final(results), -4 * np.expm1(-(1000 - WATER * final(results)) / MODULUS), 1e-4)


def test_the_answers_of_a_run_against_terzaghi():
    """The load rises up to Tv = 0.1. The degree is then the mean of Terzaghi's over the time since each part came on."""
    day = 16 / CV
    results = run(
        ground(
            [stage("load", 0.1 * day, loads=load(50.0)), stage("wait", 5 * day)], kinematics="small_strain"
        )
    )

    def degree(factor):
        return exact.terzaghi_degree(factor - np.linspace(0, 0.1, 401)[1::2]).mean()

    found, factors = results.answers, np.linspace(0.1, 1.2, 221)
    within("settlement", found["settlement_m"], 200 / MODULUS, 0.01)
    within("degree", found["consolidation_when_built"], degree(0.1), 0.01)
    within("residual", found["residual_m"], (1 - degree(0.1)) * 200 / MODULUS, 0.01)
    for share in (50, 90):
        within(
            f"t{share}",
            found[f"t{share}_day"],
            day * np.interp(share / 100, list(map(degree, factors)), factors),
            0.01,
        )
    assert not found["still_settling"]
