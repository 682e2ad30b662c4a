"""The creep update, against a stiff solver of its rate equations and in its limits."""

from functools import cache

import numba
import numpy as np
import pytest
from pydantic import ValidationError

from geoasia_py import AnalysisError, Condition, ModifiedCamClay, MohrCoulomb, element_test, run, specimen
from geoasia_py.case.model import Case
from geoasia_py.soil import OK, SoilModel, Variable, registry
from geoasia_py.soil.calling import tangent, update
from geoasia_py.soil.compiling import laws_of
from geoasia_py.soil.layout import ADDRESS, OLD, REJECTED, STRAIN
from geoasia_py.soil.specimen_state import row_of
from geoasia_py.soil.viscosity import is_viscous
from tests.soil import rate_equations as plain
from tests.soil.points import SOILS, STRUCTURED, soil_and_state
from tests.soil.test_rate_equations import compare
from tests.theory.measuring import within


def creeping(name, ratio=0.04):
    soil, state = soil_and_state(name)
    return soil.model_copy(update={"C_alpha": ratio * soil.lambda_ * np.log(10)}), state


@numba.njit
def compiled_update(address, constants, block, dt):
    return update(address, constants, block, dt)


@cache
def compiled(soil):
    return laws_of([soil])


def updated(soil, row, strain, dt):
    """The outcome, the new state and the block."""
    laws = compiled(soil)
    (block,) = laws.blocks(1)
    block[STRAIN : STRAIN + 4], block[OLD : OLD + row.size] = np.c_[strain], np.c_[row]
    outcome = compiled_update(laws.table[0, ADDRESS], laws.constants[0], block, float(dt))
    return outcome, block[OLD + row.size :, 0], block


@pytest.mark.parametrize("name", STRUCTURED)
@pytest.mark.parametrize("days", [0.1, 3000])
@pytest.mark.parametrize(("test", "radial"), [("oedometer", 0.0), ("undrained_triaxial", -0.5)])
def test_against_the_rate_equations(name, days, test, radial):
    soil, state = creeping(name)
    steps = np.array([0.01, 0.06, -0.003, 0.04])
    path = element_test(
        soil, state, test, strain=steps.cumsum(), strain_rate=abs(steps) / days, strain_step=2e-4
    )
    compare(path, plain.integrate(soil, state, [step * np.diag([radial, 1, radial]) for step in steps], days))


@pytest.mark.parametrize("name", SOILS)
@pytest.mark.parametrize("days", [1e-5, 1, 36525])
def test_one_long_increment_equals_many_short_ones(name, days):
    soil, state = creeping(name)
    row = short = row_of(soil, state)
    for strain in np.array([[-0.01, 0.03, 0, 0.01], [0, 0, 0, 0], [0.002, -0.003, 0, 0]]):
        row = updated(soil, row, strain, days)[1]
        for _ in range(50):
            short = updated(soil, short, strain / 50, days / 50)[1]
        assert row[:4] == pytest.approx(short[:4], abs=0.01 * short[:3].mean())


@pytest.mark.parametrize("name", SOILS)
def test_slight_creep_gives_the_model_without_it(name):
    test = {"test": "undrained_triaxial", "strain": [0.1]}
    slight = element_test(*creeping(name, 1e-7), **test, strain_rate=0.01)
    assert slight.final.stress == pytest.approx(
        element_test(*soil_and_state(name), **test).final.stress, rel=0.002
    )


def test_without_time_modified_cam_clay_is_elastic_and_a_test_leaves_creep_out():
    soil, state = creeping("Cam-clay")
    row = row_of(soil, state)
    assert updated(soil, row, np.zeros(4), 0.0)[1] == pytest.approx(row, rel=1e-14)
    squeezed = updated(soil, row, [0.02, 0.02, 0.02, 0], 0.0)[1]
    assert squeezed[:3].sum() / row[:3].sum() == pytest.approx(
        np.exp((state.v - squeezed[4]) / soil.kappa), rel=1e-5
    )
    paths = (element_test(each, state, "oedometer", stress=[500]) for each in (soil, SOILS["Cam-clay"][0]))
    np.testing.assert_array_equal(*(path.v for path in paths))


@pytest.mark.parametrize("name", SOILS)
def test_random_increments_from_no_time_to_centuries_stay_sound(name):
    rng = np.random.default_rng(5)
    for ratio in (1e-4, 0.04, 0.11):
        soil, state = creeping(name, ratio)
        row = row_of(soil, state)
        for _ in range(500):
            dt = 10 ** rng.uniform(-9, 5) * (rng.random() < 0.9)
            outcome, row, _ = updated(soil, row, rng.normal(size=4) * 10 ** rng.uniform(-6, -2), dt)
            assert np.isfinite(row).all()
            assert not outcome & REJECTED


@pytest.mark.parametrize("name", ["Cam-clay", "mixed clay"])
@pytest.mark.parametrize("days", [0.003, 0.1, 10])
def test_the_tangent_is_the_derivative(name, days):
    soil, state = creeping(name)
    row = row_of(soil, element_test(soil, state, "oedometer", strain=[0.08], strain_rate=0.003).final)
    strain, laws, matrix = np.array([0, 3e-4, 0, 1e-4]), laws_of([soil]), np.zeros((4, 4, 4))
    _, new, block = updated(soil, row, strain, days)
    tangent(laws.table[0], laws.constants[0], block, days, True, False, block.copy(), matrix)
    differences = [(updated(soil, row, strain + 1e-8 * unit, days)[1] - new)[:4] / 1e-8 for unit in np.eye(4)]
    assert pytest.approx(np.array(differences), abs=0.1 * np.abs(differences).max()) == matrix[..., 0].T


def test_undrained_creep_ends_at_the_critical_state():
    soil, state = creeping("Cam-clay")
    held = {"test": "undrained_triaxial", "stress": [75], "hold": 1e5}
    path = element_test(soil, state, **held, until_strain=0.3)
    assert path.q[-1] / path.p[-1] == pytest.approx(soil.M, rel=1e-3)
    with pytest.raises(AnalysisError, match="creeps to failure"):
        element_test(soil, state, **held)


def test_creep_decays_structure():
    path = element_test(*creeping("mixed clay"), "oedometer", stress=[300, 300], hold=[1, 1e4])
    assert path.structure[-1] < 0.95 * path.structure[path.leg_ends[0]]


def test_a_specimen_that_was_loaded_quickly_can_be_tested_again():
    soil = ModifiedCamClay(Cc=5, Cs=2.25, C_alpha=0.55, phi=35)
    quick = element_test(
        soil, specimen(soil, Condition(e0=12, pop=0), 2), "oedometer", stress=[20], hold=1e-5
    )
    assert quick.ocr[-1] < 0.5
    assert element_test(soil, quick.final, "oedometer", stress=[20], hold=1).ocr[-1] == pytest.approx(
        1, rel=0.03
    )


def test_c_alpha_in_percent_is_refused():
    with pytest.raises(ValidationError, match="change of void ratio"):
        ModifiedCamClay(Cc=0.9, Cs=0.09, phi=30, C_alpha=3.6)


class Delayed(SoilModel):
    """Two springs of 1,000 kPa in series, one of them behind a dashpot that takes half a day."""

    model: str = "delayed"
    variables = (Variable("late", tensor=True),)

    def update(self, stress, state, strain, dt):
        more = dt / 0.5 * (stress / 1e3 + strain - state.late) / (1 + 2 * dt / 0.5)
        state.late[:] = state.late + more
        return stress + 1e3 * (strain - more), OK


def test_steps_follow_a_users_viscous_model(monkeypatch):
    monkeypatch.setitem(registry._MODELS, "delayed", Delayed)
    assert (is_viscous(Delayed()), is_viscous(MohrCoulomb(E=1e4, phi=30))) == (True, False)
    case = {
        "format": 1,
        "gravity": False,
        "kinematics": "small_strain",
        "materials": {"soil": {"model": "delayed", "free_draining": True}},
        "ground": {"layers": [{"name": "Soil", "material": "soil", "thickness": 1}]},
        "mesh": {"x": [0, 1], "nx": [1], "dz": 1},
        "boundaries": {"bottom": {"fix": "xy"}, "left": {"fix": "x"}, "right": {"fix": "x"}},
        "stages": [
            {"name": "load", "duration": "1 s", "loads": [{"name": "q", "x": [0, 1], "pressure": [10, 10]}]},
            {"name": "wait", "duration": "1 year"},
        ],
        "monitors": [{"name": "top", "x": 0}],
    }
    history = run(Case.from_dict(case), fields=False).history
    days, settlement = history["time_day"][21:], history["top.settlement_m"][21:]
    within("error", settlement, 0.01 * (2 - np.exp(-days / 0.5)), 0.01)
