"""A user's model that goes wrong says where."""

import numpy as np
import pytest

import geoasia_py as gp
from benchmarks.plain_cam_clay import PlainCamClay
from geoasia_py.soil import SoilModel, Variable
from geoasia_py.soil.specimen_state import row_of
from geoasia_py.soil.trials import troubles
from tests.soil.plugins import COLUMN, ELASTIC, SETTLEMENT, elastic

NEW = f"stress + {ELASTIC}"
TOTAL = '    variables = (Variable("total", tensor=True),)\n    fields = ()'
slow = pytest.mark.slow


def run(cli, folder, text, command="run"):
    (folder / "model.py").write_text(text)
    return cli(command, "column.toml", "--plugin", "model.py", *["--no-report"] * (command == "run"))


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (f"strain = -strain; return {NEW}, OK", "compression is positive"),
        (f"self.G = 0.5 * self.G; return {NEW}, OK", "line 11 of model.py assigns to self.G"),
        (
            f"return {NEW}, True",
            "returned (an array of 4 numbers, True), but update must return (stress, status)",
        ),
        pytest.param(f"return {NEW}", "returned an array of 4 numbers, but", marks=slow),
        pytest.param(f"stress += {ELASTIC}", "returned nothing, but", marks=slow),
        pytest.param(f"return OK, {NEW}", "returned (0, an array of 4 numbers), but", marks=slow),
        pytest.param(f"return ({NEW})[:3], OK", "returned (an array of 3 numbers, 0), but", marks=slow),
        pytest.param(f"return {NEW}, 7", "returned (an array of 4 numbers, 7), but", marks=slow),
        pytest.param(f"return 0.99 * stress + {ELASTIC}, OK", "with no strain and no time", marks=slow),
        pytest.param(f"return stress + np.random.rand() * ({ELASTIC}), OK", "applied again", marks=slow),
    ],
)
def test_a_mistake_is_refused(cli, folder, body, words):
    outcome = run(cli, folder, elastic(body=body))
    assert (outcome.status, words in outcome.err) == (2, True), outcome.err


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (f"new = {NEW}; new[3] = stress[3] + self.G * strain[3]; return new, OK", "depends on the axes"),
        pytest.param(
            f"return stress + (1 + 1e3 * abs(trace(strain))) * ({ELASTIC}), OK",
            "size of the steps",
            marks=slow,
        ),
        pytest.param(f"return {NEW} + 0 * np.sqrt(50 - stress[1]), OK", "returned NaN", marks=slow),
    ],
)
def test_a_doubtful_model_is_warned_of(cli, folder, body, words):
    outcome = run(cli, folder, elastic(body=body), "check")
    assert outcome.status == 0 and words in outcome.out + outcome.err, outcome


def test_a_sound_model_is_quiet_and_shows_only_its_own_fields(cli, folder):
    text = elastic(members=TOTAL, body=f"state.total = state.total + strain; return {NEW}, OK")
    checked, ran = run(cli, folder, text, "check"), run(cli, folder, text)
    tested = cli("element-test", "column.toml", "drained", "--material", "soil", "--vertical-stress", 100)
    for outcome in (checked, ran, tested):
        assert outcome.status == 0 and "1/R" not in outcome.out and "warning" not in outcome.out + outcome.err
    results = gp.open_results("column_results")
    assert results.snapshots[-1].state_at(0.5, 0.5).variables["total"][1] == pytest.approx(
        SETTLEMENT, rel=2e-3
    )
    assert "top.ocr" not in results.history and "ocr" not in (folder / "element_test.csv").read_text("utf-8")

    both = COLUMN.replace(
        "thickness = 1 }", 'thickness = 1 }, { name = "rock", material = "rock", thickness = 1 }'
    )
    both = both.replace("x = 0 }]", 'x = 0 }, { name = "deep", x = 0, depth = 1.5 }]')
    (folder / "both.toml").write_text(
        both + 'materials.rock = { model = "elastic", E = 1e5, nu = 0.3, unit_weight = 20, k = "1 m/day" }'
    )
    history = gp.run("both.toml").history
    assert np.isnan(history["top.ocr"]).all() and (history["deep.ocr"] == 1).all()


CLAY = {"lam": 0.2, "kappa": 0.03, "M": 1.2, "N": 2.6, "nu": 0.3}


class ByVariable(PlainCamClay):
    layer_keys, yield_variable, first_state = (), "pc", SoilModel.first_state


def test_sound_plastic_models_pass_their_trials():
    sand = gp.MohrCoulomb(E=1e4, phi=30)
    for soil, layer in ((sand, gp.Condition()), (PlainCamClay(**CLAY), gp.Condition(ocr=1.5, K0=0.6))):
        assert (
            troubles(soil, np.array([row_of(soil, gp.specimen(soil, layer, load)) for load in (2, 300)]))
            == []
        )


@pytest.mark.parametrize("model", [PlainCamClay, ByVariable])
@pytest.mark.parametrize(
    ("keys", "expected"), [({"yield_stress": 150}, 150), ({"pop": 30}, 90), ({"vertical_ocr": 5}, 300)]
)
def test_a_model_with_a_yield_surface_yields_at_its_yield_stress(model, keys, expected):
    soil = model(**CLAY)
    state = gp.specimen(soil, gp.Condition(K0=0.7, **keys), 60)
    below, above = (
        gp.element_test(soil, state, "oedometer", stress=[each * expected]) for each in (0.98, 1.02)
    )
    assert below.final.variables["pc"] == state.variables["pc"] < above.final.variables["pc"]


@pytest.mark.parametrize("model", [PlainCamClay, ByVariable])
def test_a_normally_consolidated_specimen_starts_on_its_surface(model):
    state = gp.specimen(model(**CLAY), gp.Condition(K0=0.7, vertical_ocr=1), 60)
    assert state.variables["pc"] == pytest.approx(48 + 18**2 / (1.2**2 * 48), rel=2e-3)


def test_a_layer_of_such_a_model_yields_at_its_overburden_plus_pop(folder):
    gp.register_model(ByVariable)
    keys = ", ".join(f"{key} = {value}" for key, value in CLAY.items())
    text = COLUMN.replace('"mine", K = 4000, G = 3000', f'"plain_cam_clay", {keys}').replace(
        "dz = 1", "dz = 0.5"
    )
    (folder / "column.toml").write_text(
        text.replace("thickness = 1", "thickness = 8, e0 = [1.8, 1.5], pop = 40, K0 = 0.7")
    )
    ground, soil = gp.check(gp.load_case("column.toml")), ByVariable(**CLAY)
    for depth in (1.1, 7.3):
        state = ground.state_at(0.5, depth)
        below, above = (
            gp.element_test(soil, state, "oedometer", stress=[state.stress[1] + rise]) for rise in (34, 46)
        )
        assert below.final.variables["pc"] == state.variables["pc"] < above.final.variables["pc"]


def test_a_yield_variable_must_be_a_variable():
    class Wrong(ByVariable):
        variables = (Variable("other"),)

    with pytest.raises(gp.InputError, match="yield_variable 'pc'"):
        gp.register_model(Wrong)
