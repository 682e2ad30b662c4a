"""The second-order time scheme: its order, its saving, and that it does not swing."""

import numpy as np
import pytest

from geoasia_py import run
from geoasia_py.analysis.actions import begin_stage, end_stage
from geoasia_py.analysis.preparation import dry_run, equilibrated
from tests.theory import closed_forms as exact
from tests.theory.grounds import CLAY, CV, MODULUS, WEIGHTLESS, at, final, ground, read, stage, sudden
from tests.theory.measuring import orders

UNIT_TIME = 4.0**2 / CV
FINAL = 100 * 4.0 / MODULUS


def degree_after(shares):
    """Terzaghi's column at a time factor of 0.2, in steps that end at these shares of the time."""
    case = ground([sudden(100.0), stage("wait", 0.2 * UNIT_TIME)], **WEIGHTLESS)
    model = equilibrated(case, dry_run(case)[0], 1)
    for each, ends in zip(case.stages, ([1.0], shares), strict=True):
        begin_stage(case, model.state, each)
        model.rebuild()
        ledger = model.state.ledger
        for time in np.interp(ends, [0, 1], [ledger.stage_start, ledger.stage_end]).tolist():
            model.commit(model.solve(time), time, remember=True)
        end_stage(case, model.state, each)
    return -model.state.displacement[:, 1].min() / FINAL


def test_time_converges_at_second_order():
    """The steps grow as they do in a run. The error is taken against very short ones, on the same mesh."""
    *degrees, converged = (degree_after((np.arange(1, n + 1) / n) ** 3) for n in (20, 40, 80, 1280))
    assert orders("time", np.array(degrees) - converged) == pytest.approx(2, abs=0.2)


def test_the_second_order_is_closer_in_fewer_steps():
    factors = np.array([0.05, 0.2, 0.5, 1.0])
    stages, mesh = [sudden(100.0), stage("wait", UNIT_TIME)], {"x": [0.0, 1.0], "nx": [1], "dz": 0.05}
    errors, steps = {}, {}
    for order in (1, 2):
        solver, times = {"time_order": order}, factors * UNIT_TIME
        results = run(ground(stages, mesh=mesh, solver=solver, output=at(times), **WEIGHTLESS))
        degrees = read(results, "top.settlement_m", times) / FINAL
        errors[order] = np.abs(degrees - exact.terzaghi_degree(factors)).max()
        steps[order] = results.summary["solver"]["steps"]
    print(errors, steps)
    assert errors[2] < errors[1] and steps[2] < 0.7 * steps[1]


@pytest.mark.parametrize("step_scale", [1.0, 3.0])
@pytest.mark.parametrize("soil", [{}, {"soil": CLAY, "state": {"ocr": 1.2}, "site": {"surcharge": 50.0}}])
def test_the_end_of_consolidation_does_not_swing(soil, step_scale):
    stages = [sudden(100.0), stage("wait", 300 * UNIT_TIME)]
    results = run(ground(stages, solver={"step_scale": step_scale}, **soil, **WEIGHTLESS))
    assert results.history["base.excess_kPa"].min() > -1e-6 * 100
    assert np.diff(results.history["top.settlement_m"]).min() > -1e-6 * final(results)
