"""Calibration of any registered model."""

import shutil
import subprocess
import tomllib

import numpy as np
import pytest

import geoasia_py as gp
from benchmarks.calibration_of_models import CLAY, HARDENING, oedometer_test, triaxial_test
from benchmarks.plain_cam_clay import PlainCamClay
from geoasia_py import lab
from geoasia_py.soil import registry, umat_model
from tests.product.manual import ROOT, save_files
from tests.soil.plugins import ELASTIC, elastic, load


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(registry, "_MODELS", dict(registry.SHIPPED))
    monkeypatch.chdir(tmp_path)
    return tmp_path


def values(fit, names):
    return {name: fit.constants[name].value for name in names}


def test_mohr_coulomb_is_recovered_from_the_command_line(cli, folder):
    true = {"E": 12000, "nu": 0.28, "c": 7, "phi": 33, "psi": 6}
    lines = ["sample,axial_strain,q,p,volumetric_strain"]
    for p0 in (50, 200):
        test = triaxial_test(gp.MohrCoulomb(**true), gp.Condition(K0=1), p0, drained=True)
        rows = zip(test.axial_strain, test.q_kPa, test.p_kPa, test.volumetric_strain, strict=True)
        lines += [",".join([test.sample, *map(str, row)]) for row in rows]
    (folder / "cd.csv").write_text("\n".join(lines))
    done = cli(
        "calibrate", "--triaxial", "cd.csv", "--model", "mohr_coulomb", "--fix", "tension=0", "-o", "fit"
    )
    assert done.status == 0 and "1/R" not in done.out, done.err
    block = tomllib.loads((folder / "fit/material.toml").read_text("utf-8"))["materials"]["clay"]
    assert {name: getattr(gp.MohrCoulomb(**block), name) for name in true} == pytest.approx(true, rel=0.02)
    stored = lab.load_calibration("fit")
    assert isinstance(stored.material, gp.MohrCoulomb) and stored.constants["phi"].status == "determined"
    assert "calibration of mohr_coulomb" in cli("in-situ", "fit", "--thickness", 3).err


@pytest.mark.slow
def test_the_model_of_the_how_to_is_recovered_without_starting_values(folder):
    save_files(ROOT / "docs/how-to/own-soil-model.md", folder)
    model = load((folder / "hardening.py").read_text("utf-8"), "hardening")
    tests = [triaxial_test(model(**HARDENING), gp.Condition(), p0, drained=True) for p0 in (40, 100, 250)]
    fit = lab.calibrate(tests, model="hardening")
    assert values(fit, HARDENING) == pytest.approx(HARDENING, rel=0.02)
    lab.save_calibration(fit, "fit")
    del registry._MODELS["hardening"]
    with pytest.raises(gp.InputError, match="--plugin"):
        lab.load_calibration("fit")


@pytest.mark.parametrize("model", [gp.ModifiedCamClay, pytest.param(PlainCamClay, marks=pytest.mark.slow)])
def test_a_model_with_a_yield_surface_is_recovered_with_its_specimens_states(model):
    soil = model.model_validate(CLAY)
    tests = [
        oedometer_test(soil, gp.Condition(ocr=8, K0=0.5), 10),
        triaxial_test(soil, gp.Condition(ocr=1.3), 200),
        triaxial_test(soil, gp.Condition(ocr=3), 100, drained=True),
    ]
    fit = lab.calibrate(tests, model=model)
    assert values(fit, CLAY) == pytest.approx(CLAY, rel=0.02)
    assert [each.ocr for each in fit.specimens] == pytest.approx([8, 1.3, 3], rel=0.02)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler")
def test_a_umat_that_declares_only_names_is_recovered(folder):
    subprocess.run(
        ["cc", "-O1", "-shared", "-fPIC", ROOT / "tests/soil/umats/mises.c", "-o", "m.so", "-lm"], check=True
    )
    true = {"E": 1e4, "nu": 0.25, "strength": 60, "H": 1000}
    model = umat_model("mises", folder / "m.so", constants=list(true), variables=["plastic_strain"])
    tests = [triaxial_test(model(**true), gp.Condition(), 100, drained) for drained in (True, False)]
    fit = lab.calibrate(tests, model="mises")
    assert values(fit, true) == pytest.approx(true, rel=0.02)
    assert "No range is declared for E, strength, H" in fit.warnings[0]


def test_wrong_requests_are_refused():
    tests = [triaxial_test(gp.Elastic(E=1e4, nu=0.3), gp.Condition(K0=1), 100, drained=True)]
    for options, words in (
        ({"model": "mohr_colomb"}, "Did you mean 'mohr_coulomb'"),
        ({"fix": {"phi": 30}}, "elastic has no constant 'phi'"),
        ({"bounds": {"nu": (0.1, 0.7)}}, "allow no material. nu"),
        ({"fix": {"E": -1}}, "allow no material. E"),
        ({"start": {"E": 5}, "bounds": {"E": (10, 100)}}, "E starts at 5"),
        ({"state": {"e": 1}}, "no variable 'e'"),
        ({"zeta0": 0.3}, "has no zeta0"),
    ):
        with pytest.raises(gp.InputError, match=words):
            lab.calibrate(tests, **{"model": "elastic"} | options)
    fit = lab.calibrate(tests, model="elastic", bounds={"E": (100, 5000)})
    assert pytest.approx(5000, rel=1e-3) == fit.material.E and "E lies on its bound." in fit.warnings


@pytest.mark.slow
def test_a_model_with_a_wrong_sign_is_not_fitted():
    tests = [triaxial_test(gp.Elastic(E=1e4, nu=0.3), gp.Condition(K0=1), 100, drained=True)]
    with pytest.raises(gp.InputError, match="compression is positive"):
        lab.calibrate(tests, model=load(elastic(body=f"return stress - ({ELASTIC}), OK")))
    assert np.isfinite(lab.calibrate(tests, model=load(elastic())).material.K)
