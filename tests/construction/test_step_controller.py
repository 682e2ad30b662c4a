"""The step controller, driven by made-up outcomes. Only the last tests need a solver."""

import math

import numpy as np
import pytest

from geoasia_py import run
from geoasia_py.analysis.marching import steps
from geoasia_py.analysis.marching.controller import CUT, MOST_CUTS, STALL_WINDOW, Span, StepController
from tests.theory.grounds import CAM_CLAY, CLAY, final, ground, load, stage

LOADING = Span(0.0, 1000.0, least_steps=2)


def ends(controller, ratio=lambda time, dt: 0.0):
    """The times of the steps that are kept."""
    kept = []
    while controller.time < controller.span.end:
        time = controller.propose()
        if controller.judge(ratio(time, time - controller.time), 2):
            assert controller.accept(time)
            kept.append(time)
    return kept


@pytest.mark.parametrize(
    ("ratio", "iterations", "is_kept", "length"),
    [
        (0.0, 2, True, 2.0),
        (0.6, 2, True, 1.5),
        (0.85, 2, True, 1.0),
        (1.8, 2, True, 0.5),
        (3.0, 2, False, 0.3),
        (math.inf, 2, False, 0.05),
        (0.0, 10, True, 1.0),
        (0.0, 18, True, 0.7),
    ],
)
def test_the_next_length_follows_the_error_and_the_effort(ratio, iterations, is_kept, length):
    controller = StepController(LOADING, 0.0, 1.0)
    assert controller.propose() == 1.0
    assert (controller.judge(ratio, iterations), controller.length) == (is_kept, pytest.approx(length))


@pytest.mark.parametrize("scale", [1.0, 0.25])
def test_steps_settle_at_the_length_that_accuracy_allows(scale):
    lengths = np.diff(ends(StepController(LOADING, 0.0, 1e30, scale), lambda _, dt: dt / 4.0))
    assert lengths[5:-6] == pytest.approx(0.9 * 4.0 * scale, rel=0.13)


def test_fixed_steps_are_even_and_are_scaled():
    controller = StepController(Span(2.0, 4.0, fixed_steps=2), 2.0, 1e-9, scale=0.5)
    assert (controller.order, ends(controller)) == (1, [2.5, 3.0, 3.5, 4.0])


@pytest.mark.parametrize(("order", "share"), [(1, 0.08), (2, 0.15)])
def test_under_a_constant_load_steps_grow_with_the_time(order, share):
    times = np.array(ends(StepController(Span(100.0, 1e5), 100.0, 1e30, order=order)))
    assert times[1:-7] / times[:-8] == pytest.approx(1 + share)


def test_every_stop_is_met_exactly_whatever_the_errors():
    random = np.random.default_rng(0)
    for _ in range(50):
        stops = random.uniform(-10, 110, 8).tolist()
        span = Span(0.0, 100.0, stops=[*stops, stops[0] * (1 + 1e-15), 100 - 1e-13])
        times = ends(StepController(span, 0.0, 1.0), lambda _, dt: dt * random.lognormal())
        assert {stop for stop in stops if 0 < stop < 100} < set(times)
        assert times[-1] == 100.0 and np.diff(times).min() > 1e-9


def test_a_step_that_a_stop_shortened_does_not_shorten_the_next():
    times = ends(StepController(Span(0.0, 1000.0, least_steps=100, stops=[0.001]), 0.0, 10.0))
    assert times[:2] == pytest.approx([0.001, 10.001])


def test_failed_steps_are_cut_until_it_is_hopeless_and_a_good_one_starts_the_count_again():
    controller = StepController(LOADING, 0.0, 100.0)
    assert (controller.propose(), controller.fail(), controller.propose()) == (100.0, True, 100 * CUT)
    assert controller.judge(0.9, 2) and controller.accept(100 * CUT)
    goes_on = [controller.propose() and controller.fail() for _ in range(MOST_CUTS + 1)]
    assert goes_on == [True] * MOST_CUTS + [False]


def test_steps_that_never_arrive_are_a_stall():
    controller, moving = StepController(LOADING, 500.0, 1e-5), []
    for _ in range(STALL_WINDOW):
        time = controller.propose()
        moving.append(controller.judge(0.9, 2) and controller.accept(time))
    assert moving == [True] * (STALL_WINDOW - 1) + [False]


def test_a_step_as_short_as_rounding_is_kept_whatever_its_error():
    controller = StepController(LOADING, 0.0, 1e-7)
    assert controller.propose() == 1e-7 and controller.judge(math.inf, 2)


def consolidating(soil, state, **solver):
    stages = [stage("load", 10, loads=load(40.0)), stage("wait", 200)]
    return ground(stages, soil, state, site={"surcharge": 20.0}, solver=solver)


@pytest.mark.parametrize("scale", [1.0, 10.0])
def test_a_step_whose_halves_the_soil_rejects_is_done_again(monkeypatch, scale):
    estimate, lengths = steps.viscous_error, []

    def rejects_the_first(skeleton, viscous, step, *others):
        lengths.append(step.dt)
        return estimate(skeleton, viscous, step, *others) if len(lengths) > 1 else None

    monkeypatch.setattr(steps, "viscous_error", rejects_the_first)
    results = run(consolidating(CAM_CLAY | {"C_alpha": 0.01}, {"ocr": 1.5, "K0": 0.6}, step_scale=scale))
    assert results.history["time_day"][1] <= lengths[1] < 0.5 * lengths[0]


@pytest.mark.parametrize(("key", "work"), [("tolerance", "iterations"), ("step_tolerance", "steps")])
def test_a_tighter_tolerance_costs_work_and_changes_little(key, work):
    state = {"ocr": 2.0, "structure": 4.0, "K0": 0.6}
    usual, tight = run(consolidating(CLAY, state)), run(consolidating(CLAY, state, **{key: 1e-6}))
    assert tight.summary["solver"][work] > 1.2 * usual.summary["solver"][work]
    assert final(tight) == pytest.approx(final(usual), rel=2e-3)
