"""The matrix of every structure is the derivative of its residual."""

import numpy as np
import pytest

from geoasia_py.analysis.actions import begin_stage
from geoasia_py.analysis.preparation import dry_run, equilibrated
from geoasia_py.fem.structures import parts
from tests.fem.systems import matrix
from tests.structures.rigs import FINITE, SAND, SMALL, built, geogrid, tie, wall
from tests.theory.grounds import stage

BENT = [[1, 0], [1, -2], [3, -2]]
STRUCTURES = {
    "geogrid": geogrid([[0, -1], [4, -1], [4, -4]], strength=60.0),
    "rigid geogrid": geogrid([[0, -1], [4, -1], [4, -4]], EA="rigid", strength=3e4),
    "tie": tie([[1, 0], [3, -2]]),
    "wall": wall(BENT, moment_capacity=3e3),
    "rigid wall": wall([[1, 0], [1, -3]], EA="rigid", EI="rigid", moment_capacity=2e4),
    "rigid slab": wall(BENT, EI="rigid"),
    "friction": wall(BENT, EA=1.0, EI=1.0, friction=0.5),
}


@pytest.mark.parametrize("analysis", ["plane_strain", "axisymmetric"])
@pytest.mark.parametrize("kinematics", [SMALL, FINITE])
@pytest.mark.parametrize("name", STRUCTURES)
def test_by_finite_differences(name, kinematics, analysis, monkeypatch):
    monkeypatch.setattr(parts, "_HARDENING", 0.0)
    soil = SAND | {"c": 2e3}  # so that some contacts stick, and others slip
    case = built({name: STRUCTURES[name]}, [stage("a", 1)], soil, x=(0, 4), nx=4, kinematics=kinematics, analysis=analysis)  # fmt: skip
    model = equilibrated(case, dry_run(case)[0], 1)
    begin_stage(case, model.state, case.stages[0])
    model.rebuild()
    system, rng = model.system, np.random.default_rng(0)
    solution = rng.normal(0, 0.03, system.numbering.size)

    def residual(at):
        found = np.zeros(at.size)
        for each in model.added:
            each.add_residual(system.step, at, found)
        return found

    residual(solution)
    system.matrix.values[:] = 0.0
    for each in model.added:
        each.add_matrix(system.step, solution, system.matrix, False)
    steps = 1e-6 * np.eye(solution.size)
    steps[system.numbering.multipliers] *= 1e4
    numeric = np.array([(residual(solution + d) - residual(solution - d)) / (2 * d.max()) for d in steps]).T
    scale = np.where(np.isin(np.arange(solution.size), system.numbering.multipliers), 1e6, 1.0)
    found, numeric = (scale[:, None] * each * scale for each in (matrix(system).toarray(), numeric))
    assert np.abs(numeric).max() > 100
    assert found == pytest.approx(numeric, abs=1e-5 * np.abs(numeric).max())
