"""Strength reduction of all the works at once: its properties, its messages and its command."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import geoasia_py as gp
from benchmarks.safety.closed_forms import CAM_CLAY, FILL, TRESCA, case
from benchmarks.safety.embankments import embankment
from geoasia_py.analysis import contributions
from geoasia_py.analysis.safety import cones
from geoasia_py.fem.capacity import Capacity
from geoasia_py.fem.contribution import Contribution
from geoasia_py.fem.numbering import Y, displacement_of

CASES = Path(__file__).parents[2] / "benchmarks" / "safety" / "cases"
MESH = {"x": [0, 12, 30], "nx": [12, 6], "dz": 1, "lift": 1}


def bank(clay=TRESCA, layer=None, fill=FILL, slope=2, **more):
    fills = {"bank": {"material": "fill", "height": 3, "crest_width": 10, "slope": slope}}
    layer = {"thickness": 6} | ({"su": 15} if layer is None else layer)
    stage = {"fill": {"name": "bank"}} | more.pop("stage", {})
    materials = {"fill": fill} | more.pop("materials", {})
    return case(clay, layer, stage, materials=materials, fills=fills, mesh=MESH, **more)


def factor(*arguments, **keys):
    return gp.safety_factor(bank(*arguments, **keys)).safety_factor


def test_the_algebra_of_cones():
    s, z, change = np.random.default_rng(0).normal(size=(3, 3, 50))
    for each in (s, z):
        each[0] = np.hypot(*each[1:]) + np.abs(each[0]) + 1e-3
    matrix = cones.scaling(s, z)
    assert np.einsum("ijn,jn->in", matrix, s) == pytest.approx(cones.unscaled(matrix, z))
    assert cones.product(s, cones.quotient(change, s)) == pytest.approx(change)
    assert cones.margin(s + cones.longest_step(s, change) * change).min() == pytest.approx(0, abs=1e-9)


def test_dividing_every_strength_divides_the_factor():
    weaker = FILL | {"c": 10 / 1.7, "phi": math.degrees(math.atan(math.tan(math.radians(30)) / 1.7))}
    found = gp.safety_factor(bank())
    assert factor(layer={"su": 15 / 1.7}, fill=weaker) == pytest.approx(found.safety_factor / 1.7, rel=3e-3)
    assert found.bracket[0] <= found.safety_factor <= found.bracket[1] < found.bracket[0] + 0.01
    assert found.slip_layer == "Clay" and found.snapshot.values("mechanism").max() == 1


def test_a_measured_su_is_the_first_strength_of_any_model():
    measured = {"su": [10, 22]}
    elastic = {"model": "elastic", "E": 5000, "nu": 0.3, "k": "1e-12 m/s", "unit_weight": 16}
    others = [(CAM_CLAY, {"e0": 1.6, "pop": 45}), (elastic, {}), (TRESCA | {"phi": 25, "c": 8}, {})]
    for clay, state in others:
        assert factor(clay, measured | state) == pytest.approx(factor(layer=measured), rel=3e-3)


def test_cam_clay_says_which_strength_it_took():
    found = gp.safety_factor(gp.load_example("road"))
    assert (
        "23.2 kPa" in found.notes[0] and "0.28 of the yield stress" in found.notes[0] and not found.warnings
    )
    far = gp.safety_factor(bank(CAM_CLAY, {"e0": 1.6, "pop": 5, "su": 20}))
    assert "times its model's own strength" in far.warnings[0]


def test_sand_is_drained_and_clay_is_not_unless_asked():
    soil = TRESCA | {"phi": 30, "c": 1}
    drained = factor(soil | {"free_draining": True}, {})
    assert factor(soil | {"k": "1e-4 m/s"}, {}) == pytest.approx(drained, rel=3e-3)
    assert factor(soil, {}, safety={"strength": "drained"}) == pytest.approx(drained, rel=3e-3)
    assert factor(soil, {}) < 0.6 * drained


def test_a_water_table_that_a_stage_raises_counts_as_if_it_had_been_there():
    sand = TRESCA | {"phi": 25, "c": 1, "k": "1e-4 m/s"}
    raised = factor(sand, {}, ground={"water_table": 3}, stage={"water_table": 0})
    assert raised == pytest.approx(factor(sand, {}), rel=3e-3)
    assert raised < 0.97 * factor(sand, {}, ground={"water_table": 3})


def test_soil_that_softens_has_two_factors():
    clay = CAM_CLAY | {"model": "sys_cam_clay", "m": 5, "a": 0.8, "cs": 0.4, "br": 0.01, "mb": 0.7}
    found = gp.safety_factor(bank(clay, {"e0": 2, "pop": 50, "structure": 8}))
    assert found.large_strain_safety_factor < 0.7 * found.safety_factor
    plain = gp.safety_factor(bank(CAM_CLAY, {"e0": 2, "pop": 50}))
    assert plain.large_strain_safety_factor == plain.safety_factor


def test_a_sliding_face_is_named_and_can_be_left_out():
    steep = {"fill": FILL | {"c": 0}, "slope": 1.5, "layer": {"su": 13}}
    face, deep = (gp.safety_factor(bank(**steep, safety=own)) for own in ({}, {"min_depth": 2}))
    assert face.face_slide and "min_depth" in face.warnings[0]
    assert face.safety_factor == pytest.approx(1.5 * math.tan(math.radians(30)), rel=0.05)
    assert deep.shallow_safety_factor == face.safety_factor and deep.slip_layer == "Clay"
    assert deep.safety_factor == pytest.approx(
        factor(**steep | {"fill": FILL | {"c": 4, "tension": 4}}), rel=0.05
    )


def test_the_two_ends_of_the_scale():
    level = gp.safety_factor(case(TRESCA, {"thickness": 5, "su": 10}, {}))
    assert level.bracket == (100, None) and level.slip_layer is None
    crushed = gp.safety_factor(bank(layer={"su": 0.01}))
    assert crushed.safety_factor == 0 and "below 0.02" in crushed.warnings[0]


def test_columns_count_by_their_share_of_the_area():
    mixed = TRESCA | {"c": 45}
    zone = {"replace": [{"x": [0, 30], "depth": [0, 6], "material": "mixed", "ratio": 0.2}]}
    improved = factor(layer={"su": 10}, materials={"mixed": mixed}, stage=zone)
    assert improved == pytest.approx(factor(layer={"su": 0.8 * 10 + 0.2 * 45}), rel=3e-3)


class Props(Contribution):
    """Each node of the surface under the load stands on a prop, which carries 20 kPa over its share of the width."""

    name = "props"

    def __init__(self, mesh):
        x, y = mesh.points.T
        self.nodes = np.flatnonzero((y == 0) & (x <= 5))
        self.limits = np.where(np.isin(x[self.nodes], [0, 5]), 10.0, 20.0)[:, None]

    def add_residual(self, step, solution, residual):
        pass

    def capacities(self, solution):
        unknowns, one = displacement_of(self.nodes, Y)[:, None], np.ones((self.nodes.size, 1))
        return [Capacity(unknowns, -one[..., None], 0 * one, 0 * one, self.limits)]


def test_a_contribution_takes_part_at_its_full_strength(monkeypatch):
    def loaded(pressure):
        stage = {"loads": [{"name": "strip", "x": [0, 5], "pressure": pressure}]}
        return gp.safety_factor(case(TRESCA, {"thickness": 6, "su": 15}, stage, mesh=MESH)).safety_factor

    lighter = loaded(60)
    monkeypatch.setattr(contributions, "MAKERS", [lambda case, state, skeleton: [Props(state.mesh)]])
    assert loaded(80) == pytest.approx(lighter, rel=3e-3)


@pytest.mark.parametrize("seed", range(4))
def test_random_embankments_give_a_narrow_bracket(seed):
    low, high = gp.safety_factor(embankment(seed)).bracket
    assert 0 < high - low < 0.003 * high


def test_the_command(cli, tmp_path):
    weak, figure = CASES / "uniform_clay.toml", tmp_path / "slip.svg"
    found = json.loads(
        cli("stability", weak, "--method", "strength-reduction", "--json", "--plot", figure).out
    )
    assert 0.75 < found["safety_factor"] < 0.81 and figure.stat().st_size
    lower = cli("stability", weak, "--method", "strength-reduction", "--set", "stages.all.fill.level=3")
    assert float(lower.out.split()[2]) > 1.3
    assert "no stage 'al'" in cli("stability", weak, "--method", "strength-reduction", "--after", "al").err
    assert "strength-reduction" in cli("stability", weak, "--method", "srm").err


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"ground.layers.Clay.su": None}, "c and phi are both 0"),
        ({"ground.layers.Clay.su": 0}, "su is 0"),
        ({"fills.bank.su": 20}, "outside a layer"),
        ({"stages.works.fill.safety_factor": 0.9}, "safety_factor"),
        ({"stages.works.fill.safety_factor": 1.2, "stages.works.water_table": 1}, "Use two stages"),
        ({"stages.works.fill.safety_factor": 1.2, "stages.works.end_time": "9 day"}, "placing alone"),
    ],
)
def test_bad_keys(changes, words):
    with pytest.raises(gp.InputError, match=words):
        bank().with_values(changes)
