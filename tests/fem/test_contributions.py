"""Parts that the solver has never heard of join its equations, each through `Contribution` alone."""

import re
from copy import deepcopy
from pathlib import Path

import numpy as np
import pytest

from geoasia_py import run
from geoasia_py.analysis import contributions
from geoasia_py.analysis.marching import simulation
from geoasia_py.analysis.marching.steps import Span, march
from geoasia_py.analysis.model import Model
from geoasia_py.analysis.preparation import dry_run, equilibrated
from geoasia_py.fem.contribution import Contribution
from geoasia_py.fem.numbering import Own, X, Y, displacement_of, displacements_of
from tests.earthquakes.shaken import FIRM, during, quake
from tests.theory.grounds import ELASTIC, MODULUS, WEIGHTLESS, after, final, ground, load, stage, sudden

CODE_MAP = Path(__file__).parents[2] / "docs/code-map.md"
DRY = ELASTIC | {"free_draining": True}
STRIP = {"x": [0.0, 12.0], "nx": [12], "dz": 0.5}


@pytest.fixture
def add(monkeypatch):
    """Register a function that makes contributions from a state, for some of the stages."""
    monkeypatch.setattr(contributions, "MAKERS", [])

    def register(make, stages=range(99)):
        def maker(case, state, skeleton):
            return make(state) if state.ledger.stage + state.ledger.begun - 1 in stages else []

        contributions.MAKERS.append(maker)

    return register


def node_at(state, x, y=0.0):
    return int(np.abs(state.mesh.points - [x, y]).sum(axis=1).argmin())


def test_the_spring_of_the_code_map(add, capsys):
    (code,) = re.findall(r"```python\n(.*?)```", CODE_MAP.read_text(encoding="utf-8"), re.S)
    exec(code, made := {"__name__": "__main__"})
    assert float(capsys.readouterr().out) == pytest.approx(100 / (5000 / 4 + 2 * 625), rel=1e-3)
    balance = made["results"].summary["force_balance"]
    assert balance["reaction_kN"] == pytest.approx(balance["load_kN"] + balance["weight_kN"], rel=1e-5)


class Level(Contribution):
    """Pairs of nodes that settle alike, exactly. The multipliers have nothing on their diagonal."""

    name = "level"
    BLOCK = np.array([[0.0, 0.0, -1.0], [0.0, 0.0, 1.0], [1.0, -1.0, 0.0]])

    def __init__(self, pairs):
        self.pairs, self.own = np.array(pairs), Own(multipliers=np.array(pairs)[:, 0])

    def joins(self, numbering):
        self.groups = np.column_stack([displacement_of(self.pairs, Y), numbering.own[self.name].multipliers])
        return [self.groups]

    def add_residual(self, step, solution, residual):
        np.add.at(residual, self.groups, solution[self.groups] @ self.BLOCK.T)

    def add_matrix(self, step, solution, matrix, definite):
        matrix.add(self.groups, self.BLOCK)

    def add_sizes(self, step, solution, residual, sizes):
        sizes[self.groups[:, 2]] += 1e-6


@pytest.mark.parametrize(("method", "threads"), [("frontal", 1), ("frontal", 2), ("band", 1), ("superlu", 1)])
def test_multipliers_make_a_surface_rigid_between_distant_nodes(add, method, threads):
    """A load on a sixth of a surface that stays level compresses the ground as if it were spread."""
    add(lambda state: [Level([[node_at(state, x), node_at(state, (x + 5) % 13)] for x in range(12)])])
    stages = [sudden(60.0, x=(0, 2)), stage("wait", 1e4)]
    results = run(ground(stages, mesh=STRIP, solver={"linear_solver": method}, **WEIGHTLESS), threads=threads)
    assert final(results) == pytest.approx(10 * 4 / MODULUS, rel=1e-4)
    for snapshot in results.snapshots:
        assert np.ptp(snapshot.displacement[snapshot.points[:, 1] == 0, 1]) < 1e-10
    assert results.summary["solver"]["pivoted_fallbacks"] == 0


def test_a_contribution_that_breaks_the_rules_is_told_which(add, monkeypatch):
    add(lambda state: [Level([[node_at(state, 0), node_at(state, 12)]])])
    case = ground([sudden(60.0, x=(0, 2))], mesh=STRIP, **WEIGHTLESS)
    with monkeypatch.context() as patch, pytest.raises(ValueError, match="`add_sizes` of 'level'"):
        patch.delattr(Level, "add_sizes")
        run(case)
    joins = Level.joins
    monkeypatch.setattr(Level, "joins", lambda self, numbering: joins(self, numbering)[:0])
    with pytest.raises(LookupError, match="`joins`"):
        run(case)


class Prop(Contribution):
    """An elastic-plastic spring under some nodes: 625 kN/m up to 10 kN. It starts free of force."""

    name = "prop"

    def __init__(self, state):
        self.places = displacement_of(np.array([node_at(state, 0), node_at(state, 1)]), Y)

    def install(self, solution):
        self.state["rest"] = solution[self.places]

    def add_residual(self, step, solution, residual):
        self.force = np.clip(625 * (solution[self.places] - self.state["rest"]), -10, 10)
        residual[self.places] += self.force
        self.support = -self.force.sum()

    def add_matrix(self, step, solution, matrix, definite):
        matrix.add(self.places[:, None], 625.0 * (np.abs(self.force) < 10)[:, None, None])

    def commit(self, step, solution):
        self.state["rest"] = solution[self.places] - self.force / 625


def propped():
    pressures = {"before": 20.0, "yields": 120.0, "unloads": 100.0, "removed": 100.0, "again": 110.0}
    return ground([stage(name, 1, loads=load(q)) for name, q in pressures.items()], DRY, **WEIGHTLESS)


def test_history_is_kept_while_it_is_installed_and_no_longer(add):
    add(lambda state: [Prop(state)], stages=(1, 2, 4))
    results, soil = run(propped()), MODULUS / 4
    expected = {"before": 20, "yields": 100, "unloads": 100 - 20 / 2, "removed": 100, "again": 100 + 10 / 2}
    assert {name: soil * after(results, name) for name in expected} == pytest.approx(expected, rel=1e-3)
    assert results.summary["force_balance"]["largest_relative_error"] < 1e-3


def test_a_side_calculation_on_a_copy_leaves_the_history_as_it_was(add):
    add(lambda state: [Prop(state)], stages=range(-1, 9))
    model = equilibrated(case := propped(), dry_run(case)[0], 1)
    aside = Model(case, deepcopy(model.state), drained=True)
    aside.state.standing[[node_at(aside.state, 0), node_at(aside.state, 1)], Y] = -60.0
    march(aside, Span(0.0, 1.0, fixed_steps=1), lambda *_: None)
    assert aside.state.contributions["prop"]["rest"] == pytest.approx(10 / 625 - 100 * 4 / MODULUS, rel=1e-3)
    assert not model.state.contributions["prop"]["rest"].any()


class Hut(Contribution):
    """A point of its own, with a mass and a weight, on a spring from a node. It sways at 3 Hz."""

    name, MASS, weight = "hut", 0.01, 0.1
    STIFFNESS = MASS * (6 * np.pi) ** 2

    def __init__(self, state, sways):
        self.node, self.sways = node_at(state, 0), sways
        self.own, self.block = (
            Own(points=np.array([self.node])),
            self.STIFFNESS * np.array([[1, -1], [-1, 1]]),
        )

    def joins(self, numbering):
        self.groups = np.column_stack([displacements_of(self.node), numbering.own[self.name].points[0]])
        return [self.groups]

    def install(self, solution):
        solution[self.groups[:, 1]] = solution[self.groups[:, 0]]

    def add_residual(self, step, solution, residual):
        residual[self.groups] += solution[self.groups] @ self.block
        residual[self.groups[Y, 1]] += self.weight

    def add_matrix(self, step, solution, matrix, definite):
        matrix.add(self.groups, self.block)

    def add_masses(self, masses):
        masses[self.groups[:, 1]] += self.MASS

    def commit(self, step, solution):
        self.sways.append(solution[self.groups[:, 1]])


def test_a_point_of_its_own_shakes_on_tied_sides_as_an_oscillator_does(add):
    sways = []
    add(lambda state: [Hut(state, sways)])
    stages = [stage("build", 1, steps=1), quake(0.5) | {"steps": 250}]
    results = run(ground(stages, FIRM | {"E": 5e6}, mesh={"x": [0.0, 1.0], "nx": [1], "dz": 2.0}))
    seconds, own, driven = during(results, "shaking_s"), 6 * np.pi, 4 * np.pi
    exact = (
        -0.15
        * 9.81
        / (own**2 - driven**2)
        * (np.sin(driven * seconds) - driven / own * np.sin(own * seconds))
    )
    assert np.array(sways)[1:, X] == pytest.approx(exact, abs=0.01 * np.abs(exact).max())
    assert sways[-1][Y] == pytest.approx(-Hut.weight / Hut.STIFFNESS, rel=1e-3)
    assert results.summary["earthquakes"][0]["energy_balance"]["largest_relative_error"] < 0.01


@pytest.mark.parametrize("last_step", [30, 60, 110])
def test_a_run_with_all_three_resumes_to_the_bit(add, tmp_path, monkeypatch, last_step):
    """It is stopped under the load, in the earthquake, and while the hut's last force of inertia fades."""
    monkeypatch.setattr(simulation, "CHECKPOINT_SECONDS", 0.0)
    monkeypatch.setattr(simulation, "monotonic", lambda: 0.0)
    add(lambda state: [Prop(state), Hut(state, []), Level([[node_at(state, 1), node_at(state, 2)]])])
    stages = [
        stage("load", 1, steps=40, loads=load(400.0)),
        quake(0.3) | {"steps": 50},
        stage("calm", 2e-4, steps=40),
    ]
    case = ground(stages, FIRM | {"k": "1 m/day"}, mesh={"x": [0.0, 3.0], "nx": [3], "dz": 2.0}, watch=1.0)
    steps = iter(range(1, 999))

    def stop(_):
        if next(steps) == last_step:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(case, tmp_path / "broken", progress=stop)
    run(case, tmp_path / "broken", resume=True)
    run(case, tmp_path / "whole")
    assert (tmp_path / "broken/history.csv").read_bytes() == (tmp_path / "whole/history.csv").read_bytes()
