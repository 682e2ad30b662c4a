"""A key that is set replaces its other form."""

import math
import tomllib
from itertools import permutations

import pytest
import tomli_w

import geoasia_py as gp
from geoasia_py.study import sweep
from geoasia_py.study.fitting.unknowns import unknowns_of

CASE = """
format = 1
start_date = 2020-01-01
materials.clay = { model = "sys_cam_clay", Cc = 0.6, Cs = 0.06, phi = 28, m = 2, a = 0.3, cs = 0.3, br = 0, mb = 1, k = "1e-9 m/s", rho_s = 2.6 }
materials.sand = { model = "elastic", E = 20000, nu = 0.3, unit_weight = 19, free_draining = true }
ground.layers = [{ name = "Clay", material = "clay", thickness = 4, e0 = 1.6, pop = 30 }]
mesh = { x = [0, 10], nx = [2], dz = 2 }
fills.road = { material = "sand", height = 1, crest_width = 8 }
stages = [
  { name = "build", duration = "9 day", fill = { name = "road" }, drains = [{ x = [0, 5], depth = 4, pitch = 2, diameter = 0.1 }] },
  { name = "wait", until = { excess = 1 } },
  { name = "shake", earthquake = { sine = { amplitude = "0.1 g", frequency = 1, cycles = 1 } } },
]
"""
CLAY, LAYER = "materials.clay", "ground.layers.Clay"
SINE = {"amplitude": "0.2 g", "frequency": 2.0, "cycles": 1.0}
FORMS = [
    (CLAY, [{"Cc": 0.7}, {"lambda": 0.3}]),
    (CLAY, [{"Cs": 0.07}, {"kappa": 0.03}]),
    (CLAY, [{"phi": 30.0}, {"M": 1.3}]),
    (CLAY, [{"k": "2e-9 m/s"}, {"cv": "3 m2/year"}]),
    (CLAY, [{"rho_s": 2.7}, {"unit_weight": 16.0}]),
    (CLAY, [{"Ck": 0.8}, {"k_exponent": 3.0}]),
    (LAYER, [{"e0": 1.5}, {"v0": 2.4}]),
    (LAYER, [{"pop": 10.0}, {"yield_stress": 90.0}, {"vertical_ocr": 2.0}]),
    (LAYER, [{"K0": 0.6}, {"eta0": 0.3}]),
    (LAYER, [{"zeta0": 0.1}, {"K_beta": 0.8}]),
    ("ground", [{"water_table": 1.0}, {"phreatic_line": [[0.0, -1.0], [10.0, -2.0]]}]),
    ("fills.road", [{"crest_width": 6.0}, {"base_width": 7.0}]),
    ("stages.build", [{"duration": "5 day"}, {"end_time": "6 day"}, {"end_date": "2020-02-01"}]),
    ("stages.build.fill", [{"level": 0.5}, {"history": "fill.csv", "lift_time": "1 day"}]),
    ("stages.build.drains.0", [{"diameter": 0.2}, {"width": 0.1, "thickness": 0.004}]),
    ("stages.wait.until", [{"excess": 2.0}, {"settlement": 0.1}, {"consolidation": 0.9}, {"settlement_rate": "1 mm/year"}]),
    ("stages.shake.earthquake", [{"sine": SINE}, {"record": "motion.csv", "unit": "g", "baseline": "mean"}]),
]  # fmt: skip


def under(path, keys):
    return {f"{path}.{key}": value for key, value in keys.items()}


@pytest.fixture
def case():
    return gp.Case.from_dict(tomllib.loads(CASE))


@pytest.mark.parametrize(("path", "forms"), FORMS, ids=[next(iter(forms[0])) for _, forms in FORMS])
def test_the_form_that_was_there_leaves_no_trace(case, path, forms):
    for old, new in permutations(forms, 2):
        changed = case.with_values(under(path, old)).with_values(under(path, new))
        by_hand = case.with_values(under(path, old)).with_values(under(path, dict.fromkeys(old) | new))
        assert changed.to_dict() == by_hand.to_dict()
        with pytest.raises(gp.InputError, match="exclude each other"):
            case.with_values(under(path, old | new))


def test_with_n_the_void_ratio_and_the_yield_stress_are_one_thing(case):
    case = case.with_values({f"{CLAY}.N": 2.4, f"{LAYER}.pop": None})
    forms = {"e0": 1.2, "v0": 2.1, "ocr": 1.5, "pop": 10.0, "yield_stress": 90.0, "vertical_ocr": 2.0}
    for old, new in permutations(forms, 2):
        changed = case.with_values({f"{LAYER}.{old}": forms[old]}).with_values({f"{LAYER}.{new}": forms[new]})
        assert forms.keys() & changed.to_dict()["ground"]["layers"][0].keys() == {new}


@pytest.mark.parametrize(
    "values",
    [
        {"stages.build.overlay": {"fill": "road", "trigger": 0.1}},
        {"stages.shake.fill": {"name": "road"}},
    ],
)
def test_one_action_is_no_form_of_another(case, values):
    with pytest.raises(gp.InputError, match="exclude each other"):
        case.with_values(values)


def test_set_replaces_several_keys_of_a_file_at_once(tmp_path, cli):
    path = tmp_path / "case.toml"
    path.write_text(CASE)
    values = under(CLAY, {"lambda": 0.3, "kappa": 0.03, "M": 1.2}) | {f"{LAYER}.v0": 2.5}
    loaded = gp.load_case(path, values)
    clay = loaded.materials["clay"]
    assert (clay.lambda_, clay.kappa, clay.M, loaded.ground.layers[0].v0) == (0.3, 0.03, 1.2, 2.5)
    settings = [f"--set={key}={value}" for key, value in values.items()]
    assert cli("check", path, *settings, "--set=stages.shake=none").status == 0
    both = tomllib.loads(CASE)
    both["materials"]["clay"]["lambda"] = 0.3
    path.write_text(tomli_w.dumps(both))
    assert "Cc and lambda exclude each other" in cli("check", path, f"--set={CLAY}.M=1.2").err


def test_a_fit_starts_from_the_value_of_the_other_form(case):
    bounds = {f"{CLAY}.lambda": [0.1, 0.9], f"{CLAY}.M": [0.5, 2], f"{LAYER}.v0": [2, 3]}
    starts = [unknown.given for unknown in unknowns_of(case, bounds)]
    assert starts == pytest.approx([0.6 / math.log(10), case.materials["clay"].M, 2.6])


def test_a_sweep_shows_what_each_run_had(case, tmp_path):
    case = case.with_values({"stages.shake": None, "stages.wait": None})
    runs = [{f"{CLAY}.lambda": 0.3}, {f"{CLAY}.Cc": 0.3 * math.log(10)}]
    table = sweep(case, tmp_path, runs=runs, jobs=1).table
    assert table[f"{CLAY}.lambda"] == pytest.approx([0.3, 0.3])
    assert table[f"{CLAY}.Cc"] == pytest.approx([0.3 * math.log(10)] * 2)
    first, second = table["centre.settlement_m"]
    assert first == pytest.approx(second) and first > 0
