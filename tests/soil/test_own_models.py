"""Soil models from outside the package."""

import json
import os
import subprocess
import sys
import tomllib

import h5py
import numpy as np
import pytest

import geoasia_py as gp
from benchmarks.plain_cam_clay import both_cases, largest_gap
from geoasia_py import study
from geoasia_py.soil import OK, SoilModel, Variable, registry
from geoasia_py.soil.specimen_state import row_of
from tests.fem.systems import distorted, system_of
from tests.fem.test_element import follow, turn
from tests.product.manual import ROOT, blocks, run_page
from tests.soil.rate_equations import matrix

PAGE = ROOT / "docs/how-to/own-soil-model.md"
VISCOUS = """
import math
import numpy as np
from geoasia_py.soil import OK, Field, SoilModel, Variable, constant

class Viscous(SoilModel):
    model: str = "viscous"
    E: float = constant(doc="Modulus, kPa.", gt=0)
    tau: float = constant(doc="Relaxation time, days.", gt=0)
    variables = (Variable("age"),)
    fields = (Field("age", "Age", "day"),)

    def update(self, stress, state, strain, dt):
        state.age += dt
        return (stress + self.E * strain) / (1 + dt / self.tau), OK
"""
COLUMN = """
format = 1
gravity = false
kinematics = "small_strain"
materials.soil = { model = "viscous", E = 1e4, tau = 50, free_draining = true }
ground.layers = [{ name = "Soil", material = "soil", thickness = 2, state = { age = 7 } }]
mesh = { x = [0, 1], nx = [1], dz = 1 }
boundaries = { bottom = { fix = "xy" }, left = { fix = "x" }, right = { fix = "x" } }
stages = [
    { name = "load", duration = "0.001 day", steps = 1, loads = [{ name = "q", x = [0, 1], pressure = [10, 10] }] },
    { name = "wait", end_time = "100 day", steps = 40 },
]
monitors = [{ name = "top", x = 0 }]
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(registry, "_MODELS", dict(registry.SHIPPED))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "viscous.py").write_text(VISCOUS)
    (tmp_path / "column.toml").write_text(COLUMN)
    return tmp_path


def command(*words, **environment):
    arguments = [sys.executable, "-m", "geoasia_py", *words]
    return subprocess.run(arguments, env=os.environ | environment, capture_output=True, text=True)


def test_the_how_to_runs_outside_the_package(folder):
    run_page(PAGE, folder)
    assert len(blocks(PAGE, "python")[0][1].splitlines()) < 100
    registry.load_plugin(folder / "hardening.py")
    results = gp.open_results("silt_results")
    assert results.history["slope.q_kPa"][-1] <= results.history["slope.strength_kPa"][-1] * (1 + 1e-9)
    assert results.history["slope.plastic_strain"].max() > 0
    assert "Yield stress q (kPa)" in (folder / "silt_results/report.html").read_text("utf-8")
    with h5py.File(gp.export(results)) as file:
        assert "strength_kPa" in file["VTKHDF/CellData"]
    test = np.genfromtxt("element_test.csv", delimiter=",", names=True, encoding="utf-8-sig")
    strain = test["plastic_strain"][-1]
    assert test["q_kPa"][-1] == pytest.approx(8 + (0.3 + 0.8 * strain / (strain + 0.01)) * test["p_kPa"][-1])


def test_plain_cam_clay_equals_the_shipped_one():
    assert largest_gap(*(gp.run(case, fields=False) for case in both_cases())) < 1e-3


def test_a_model_sees_time_and_its_layers_state(folder):
    registry.load_plugin(folder / "viscous.py")
    results = gp.run("column.toml")
    assert results.history["top.settlement_m"][-1] == pytest.approx(2 * 10 / 1e4 * (1 + 100 / 50), rel=1e-3)
    assert results.history["top.age_day"][[0, -1]] == pytest.approx([7, 107])
    assert results.snapshots[-1].state_at(0.5, 1.5).variables == pytest.approx({"age": 107})


def test_a_stored_run_says_which_model_it_needs_and_resumes_with_it(cli, folder):
    assert "--plugin" in cli("run", "column.toml").err
    stopped = cli(
        "run", "column.toml", "--plugin", "viscous.py", "--set", "solver.max_steps=30", "--no-report"
    )
    assert "max_steps" in stopped.err
    del registry._MODELS["viscous"]
    assert "needs the soil model 'viscous', which came from viscous.py" in cli("export", "column_results").err
    (folder / "longer.py").write_text(
        VISCOUS.replace('(Variable("age"),)', '(Variable("age"), Variable("more"))')
    )
    assert "had the variables" in cli("run", "column.toml", "--plugin", "longer.py", "--resume").err
    assert cli("run", "column.toml", "--plugin", "viscous.py", "--resume", "--no-report").status == 0
    resumed, unbroken = gp.open_results("column_results").history, gp.run("column.toml").history
    assert resumed["top.settlement_m"] == pytest.approx(unbroken["top.settlement_m"], rel=1e-13)


def test_workers_get_the_model_and_a_changed_one_runs_again(folder):
    for factor in (1, 2):
        (folder / "viscous.py").write_text(VISCOUS.replace("dt / self.tau", f"{factor} * dt / self.tau"))
        registry.load_plugin(folder / "viscous.py")
        (folder / "viscous.py").unlink()
        made = study.sweep(
            gp.load_case("column.toml"), "sweep", vary={"materials.soil.tau": [50, 100]}, jobs=2
        )
        assert made.reused == 0
        assert made.table["top.settlement_m"] == pytest.approx(
            0.002 * (1 + factor * np.array([2, 1])), rel=1e-3
        )


def test_an_installed_model_needs_no_option_and_a_broken_one_stops_no_other(folder):
    (record := folder / "mine-1.dist-info").mkdir()
    (record / "METADATA").write_text("Name: mine\nVersion: 1\n")
    (record / "entry_points.txt").write_text(
        "[geoasia_py.models]\nviscous = viscous:Viscous\nlost = nowhere:Lost\n"
    )
    assert '"Relaxation time, days."' in command("schema").stdout
    assert command("check", "column.toml").returncode == 0
    assert (
        "'lost' cannot be loaded"
        in command("check", "column.toml", "--set", "materials.soil.model=lost").stderr
    )


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        (
            "if state.age > 50: raise ValueError('too old')",
            1,
            "raised ValueError at line 14 of bad.py: too old",
        ),
        ("stress[1] += np.sqrt(50 - state.age) * 0", 1, "returned NaN"),
        ("stress[7] = 0.0", 2, "raised IndexError at line 14"),
        ("open('file')", 2, "cannot be compiled at line 14 of bad.py"),
        ("stress[0] += self.tua", 2, "'tua' is neither"),
    ],
)
def test_a_faulty_model_gets_a_short_message(cli, folder, line, status, words):
    (folder / "bad.py").write_text(
        VISCOUS.replace("        state.age +=", f"        {line}\n        state.age +=")
    )
    outcome = cli("run", "column.toml", "--plugin", "bad.py", "--no-report")
    message = outcome.err.splitlines()[-1]
    assert (outcome.status, words in message, "'viscous'" in message) == (status, True, True), message
    assert len(message) < 450


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("import math", "import nowhere", "ModuleNotFoundError at line 2"),
        ("class Viscous(SoilModel):", "class Viscous(SoilModel)", "SyntaxError"),
        ("class Viscous(SoilModel):", "class Viscous:", "defines no soil model"),
        ('"viscous"', '"elastic"', "a shipped model"),
        ("def update", "def upgrade", "no update"),
        ('Field("age"', 'Field("p"', "'p' is taken"),
        ('Field("age"', 'Field("aeg"', "field 'aeg'"),
        ('(Variable("age"),)', 'Variable("age")', "a tuple of Variable"),
        ("    def update", "    def first_state(self, layer, stress): return {'age': 1 if stress[1] else 2}\n    def update", "np.where"),
    ],
)  # fmt: skip
def test_a_wrong_declaration_is_bad_input(cli, folder, old, new, words):
    (folder / "bad.py").write_text(VISCOUS.replace(old, new))
    outcome = cli("check", "column.toml", "--plugin", "bad.py")
    assert (outcome.status, words in outcome.err) == (2, True), outcome.err


def test_a_first_stress_beyond_yield_is_refused():
    data = tomllib.loads(COLUMN)
    data["materials"]["soil"] = {"model": "mohr_coulomb", "E": 1e4, "phi": 30, "free_draining": True}
    data["ground"] = {
        "surcharge": 50,
        "layers": [{"name": "Soil", "material": "soil", "thickness": 2, "K0": 0.2}],
    }
    with pytest.raises(gp.InputError, match="outside the yield surface"):
        gp.check(gp.Case.from_dict(data))


class Fabric(SoilModel):
    model: str = "fabric"
    variables = (Variable("before"), Variable("fabric", tensor=True), Variable("after", first=3.0))

    def update(self, stress, state, strain, dt):
        state.fabric += strain
        return stress + 1000.0 * strain, OK


def test_declared_tensors_turn_with_the_soil():
    soil, fabric = Fabric(), [1.0, 2.0, 3.0, 0.5]
    state = gp.specimen(soil, gp.Condition(state={"fabric": fabric, "before": 2}), 100.0)
    states, _ = follow(system_of(*distorted(2, 2), soil), soil, state, [turn(0.7)])
    assert matrix(states[0, 6:10]) == pytest.approx(turn(0.7) @ matrix(fabric) @ turn(0.7).T, abs=1e-12)
    assert [*states[0, [5, 10]]] == [*row_of(soil, state)[[5, 10]]] == [2, 3]


def test_without_compiling_the_results_are_the_same(folder):
    values = {"mesh.dz": 6.0, "stages.0.steps": 3}
    case = gp.load_example("kanda_column").with_values(values).to_dict()
    case.update(stages=case["stages"][:1], checks=[])
    (folder / "kanda.toml").write_text(gp.Case.from_dict(case).to_toml())
    for mode in "01":
        done = command("run", "kanda.toml", "-o", mode, "--no-report", NUMBA_DISABLE_JIT=mode)
        assert done.returncode == 0, done.stderr
    compiled, plain = (
        json.loads((folder / mode / "summary.json").read_text("utf-8"))["monitors"] for mode in "01"
    )
    assert plain["centre"] == pytest.approx(compiled["centre"], rel=1e-6, abs=1e-9)


def test_the_inner_functions_of_kernels_can_be_called_from_python():
    from geoasia_py.lanes import exp, spread
    from geoasia_py.soil import calling
    from geoasia_py.soil.compiling import laws_of

    assert exp(spread(1.0)).tolist() == pytest.approx([np.e] * 4)
    soil = gp.load_example("kanda_column").materials["clay"]
    laws, state = laws_of([soil]), gp.specimen(soil, gp.Condition(ocr=1.2, structure=5), 100.0)
    (block,), row = laws.blocks(1), row_of(soil, state)
    calling.load(laws.table[0], row, 0, block)
    block[1] = 1e-3
    assert calling.update(laws.table[0, 0], laws.constants[0], block, 0.0) == OK
    calling.store(laws.table[0], block, row, 0)
    compiled = gp.element_test(soil, state, "oedometer", strain=[1e-3], strain_step=1e-3)
    assert row[1] == pytest.approx(compiled.axial_stress[-1], rel=1e-3)
