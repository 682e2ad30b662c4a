"""Cyclic tests in a calibration."""

import math
from dataclasses import replace

import numpy as np
import pytest

import geoasia_py as gp
from geoasia_py import lab
from geoasia_py.lab.calibration import target_of
from geoasia_py.lab.fitting import groups_of

SAND = {
    "lambda": 0.05,
    "kappa": 0.012,
    "M": 1.0,
    "N": 1.98,
    "nu": 0.3,
    "m": 0.06,
    "a": 2.2,
    "cs": 1.0,
    "br": 3.5,
    "mb": 0.7,
}
RATIOS = [0.08, 0.11, 0.15]


@pytest.fixture(scope="module")
def curve():
    sand = gp.SysCamClay.model_validate(SAND)
    return gp.cyclic_strength(
        sand, gp.specimen(sand, gp.Condition(ocr=2, structure=12), 100), "undrained_triaxial", RATIOS
    )


def record_table(curve, index, header="test,cycle,axial_strain (%),q,p"):
    path = curve.paths[index]
    rows = zip(curve.cycle[index], 100 * path.axial_strain, path.q, path.p, strict=True)
    return "\n".join([header, *(",".join(["A", *map(str, row)]) for row in rows)])


def test_a_table_is_fitted_and_the_tests_left_out_are_forecast(curve, cli, tmp_path):
    assert np.isfinite(curve.cycles).all()
    rows = [
        f"T{i},100,{ratio},{cycles}"
        for i, (ratio, cycles) in enumerate(zip(RATIOS, curve.cycles, strict=True))
    ]
    (tmp_path / "t.csv").write_text(
        "\n".join(["供試体,有効拘束圧 (kPa),繰返し応力振幅比,繰返し載荷回数", *rows]), "cp932"
    )
    fixed = [word for name, value in SAND.items() if name != "m" for word in ("--fix", f"{name}={value}")]
    done = cli(
        "calibrate",
        "--cyclic",
        tmp_path / "t.csv",
        "--sample",
        "T0",
        "--sample",
        "T2",
        *fixed,
        "-o",
        tmp_path / "fit",
    )
    assert (
        done.status == 0 and "forecast" in done.out and "A layer like specimen T0 takes structure" in done.out
    ), done
    fit = lab.load_calibration(tmp_path / "fit")
    assert fit.specimens[0].state == fit.specimens[1].state and (tmp_path / "fit/fit.svg").exists()
    forecast = lab.forecast_cycles(fit, lab.read_cyclic(tmp_path / "t.csv"))
    assert np.abs(np.log(forecast / curve.cycles)).max() < math.log(1.25)
    # The material and the state, as a user would copy them, give the same cycles.
    state = gp.specimen(fit.material, gp.Condition(**fit.specimens[0].state), 100)
    assert gp.cyclic_strength(fit.material, state, "undrained_triaxial", RATIOS).cycles == pytest.approx(
        forecast
    )


@pytest.mark.parametrize("header", ["test,cycle,axial_strain (%),q,p", "test,other,axial_strain (%),q,p"])
def test_a_record_gives_its_ratio_and_cycles(curve, tmp_path, header):
    (tmp_path / "r.csv").write_text(record_table(curve, 1, header))
    (record,) = lab.read_cyclic(tmp_path / "r.csv")
    target = target_of(record)
    assert target.stress_ratio == pytest.approx(RATIOS[1], rel=1e-3) and target.fails
    assert target.cycles == pytest.approx(curve.cycles[1], abs=0.02 if "cycle" in header else 0.6)
    if "cycle" in header:
        assert target.predicted(curve.paths[1]) == pytest.approx(target.readings, abs=0.02)


def test_a_record_is_not_fitted_as_a_monotonic_test(curve, cli, tmp_path):
    (tmp_path / "r.csv").write_text(record_table(curve, 1))
    done = cli("calibrate", "--triaxial", tmp_path / "r.csv", "--liquid-limit", 40)
    assert done.status == 2 and "--cyclic" in done.err


def test_a_monotonic_test_may_have_loops_of_unloading():
    soil = gp.MohrCoulomb(E=2e4, c=30, phi=0)
    targets = [0.01, 0.008, 0.03, 0.028, 0.06, 0.058, 0.15]
    path = gp.element_test(soil, gp.specimen(soil, gp.Condition(), 100), "undrained_triaxial", strain=targets)
    assert not target_of(lab.TriaxialTest("A", path.axial_strain, path.q, path.p)).is_cyclic


@pytest.mark.parametrize("control", [{"stress": [30, -30]}, {"strain": [0.002, -0.002, 0.01, -0.01]}])
def test_a_record_that_does_not_fail_gives_the_stiffness(control):
    soil = gp.Elastic(E=9000, nu=0.3)
    path = gp.element_test(
        soil, gp.specimen(soil, gp.Condition(K0=1), 100), "undrained_triaxial", cycles=3, **control
    )
    record = lab.CyclicRecord("A", path.axial_strain, path.q, path.p)
    assert (
        pytest.approx(9000, rel=0.02) == lab.calibrate([record], model="elastic", fix={"nu": 0.3}).material.E
    )


def test_specimens_of_one_density_share_a_state():
    test = lab.CyclicTest("A", 100, 0.1, 10)
    targets = [target_of(replace(test, relative_density=each)) for each in (20, 22, 60, 19, 58)]
    assert groups_of(targets) == [0, 0, 1, 0, 1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("p0,CSR,cycles\n100,0.1,0", "row 2"),
        ("p0,CSR,cycles\n100,15,4", "such as 0.15"),
        ("CSR,cycles\n0.1,4", "p0"),
        ("axial_strain,q,p\n0,0,100\n0.3,20,100", r"Add \(%\)"),
    ],
)
def test_a_wrong_table_is_refused(tmp_path, text, words):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(gp.InputError, match=words):
        lab.calibrate(lab.read_cyclic(tmp_path / "t.csv"))
