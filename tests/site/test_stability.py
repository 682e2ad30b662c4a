import math

import numpy as np
import pytest
from scipy.optimize import brentq, differential_evolution

from geoasia_py.site import Section, slope_stability
from geoasia_py.site.cross_section import CrossSection
from geoasia_py.site.slices import Arcs, factors

# Taylor's (1937) stability numbers c/(F γ H) by slope angle, for φ = 0, 5, … 25°.
TAYLOR = {
    90: (0.261, 0.239, 0.218, 0.199, 0.182, 0.166),
    75: (0.219, 0.195, 0.173, 0.152, 0.134, 0.117),
    60: (0.191, 0.162, 0.138, 0.116, 0.097, 0.079),
    45: (None, 0.136, 0.108, 0.083, 0.062, 0.044),
    30: (None, 0.110, 0.075, 0.046, 0.025, 0.009),
}


def uniform(angle, c, phi, depth=20):
    soil = {"unit_weight": 20, "c": c, "phi": phi}
    fill = {"height": 10, "crest_width": 1000, "slope": round(1 / math.tan(math.radians(angle)), 9), **soil}
    return Section(water_table=1000, embankment=fill, layers=[{"thickness": depth, **soil}])


def layered(random):
    """A fill with traffic, perhaps a berm, and three layers, of which one is a thin weak seam."""
    draw = random.uniform
    fill = {"height": draw(3, 9), "crest_width": draw(4, 30), "slope": draw(1.2, 3), "unit_weight": 19}
    fill |= {"c": draw(5, 20), "phi": 30, "surcharge": 10}
    fill["berm"] = {"height": 1.5, "width": draw(3, 12)} if draw() < 0.5 else None
    layers = [
        {"thickness": draw(1, 5), "unit_weight": 18, "c": draw(3, 20), "phi": draw(0, 25)},
        {"thickness": draw(0.2, 1), "unit_weight": 13, "c": draw(5, 12)},
        {"thickness": draw(2, 12), "unit_weight": 16, "c": draw(15, 40), "c_gradient": 1},
    ]
    return Section(water_table=draw(0, 2), embankment=fill, layers=layers)


@pytest.mark.parametrize("angle", TAYLOR)
def test_taylors_numbers(angle):
    """With friction, each method has its range: the ordinary on steep faces, and Bishop's on flat ones."""
    for phi, number in zip(range(0, 30, 5), TAYLOR[angle], strict=True):
        if number and (angle, phi) != (90, 25):  # the next test's
            methods = ("ordinary", "bishop") if phi == 0 else ("ordinary",) if angle >= 60 else ("bishop",)
            for method in methods:
                result = slope_stability(uniform(angle, 200 * number, phi), method=method)
                assert result.safety_factor == pytest.approx(1, rel=0.02)


@pytest.mark.xfail(
    strict=True, reason="a known miss: the ordinary method is 2.1% above the friction circle here"
)
def test_taylors_vertical_face_with_most_friction():
    assert slope_stability(uniform(90, 200 * 0.166, 25)).safety_factor == pytest.approx(1, rel=0.02)


def test_bishop_on_a_steep_face_is_flagged():
    assert "reads low" in slope_stability(uniform(75, 30, 15), method="bishop").warnings[0]


def test_taylors_deep_circle():
    result = slope_stability(uniform(30, 200 * 0.181, 0, depth=200))
    assert result.safety_factor == pytest.approx(1, rel=0.02)
    assert "firm base" in result.warnings[0]


@pytest.mark.parametrize("method", ["ordinary", "bishop"])
def test_a_strip_load_fails_at_5_52_c(method):
    strip = {"height": 0, "crest_width": 10, "slope": 0, "unit_weight": 20, "surcharge": 10}
    section = Section(embankment=strip, layers=[{"thickness": 20, "unit_weight": 16, "c": 10}])
    assert round(slope_stability(section, method=method).safety_factor, 2) == 5.52


def test_a_sand_face_slips_as_an_infinite_slope_unless_min_depth_is_set():
    section = uniform(25, 0, 35)
    shallow, deep = slope_stability(section), slope_stability(section.model_copy(update={"min_depth": 3}))
    assert shallow.safety_factor == pytest.approx(
        math.tan(math.radians(35)) / math.tan(math.radians(25)), rel=1e-3
    )
    assert "shallow" in shallow.warnings[0]
    assert deep.critical.radius - deep.critical.centre[1] == pytest.approx(3)
    assert deep.safety_factor > 1.1 * shallow.safety_factor


@pytest.mark.parametrize("method", ["ordinary", "bishop"])
def test_the_reported_circle_agrees_with_plain_thin_slices(method):
    fill = {"height": 5, "crest_width": 8, "slope": 2, "unit_weight": 19, "c": 8, "phi": 30, "surcharge": 12}
    sand = {"thickness": 3, "unit_weight": 18, "phi": 28}
    clay = {"thickness": 6, "unit_weight": 15, "c": 12, "c_gradient": 1}
    circle = slope_stability(
        Section(water_table=1, embankment=fill, layers=[sand, clay]), method=method
    ).critical
    edges = np.linspace(circle.entry[0], circle.exit[0], 200_001)
    x, b = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    alpha = np.arcsin((circle.centre[0] - x) / circle.radius)
    y = circle.centre[1] - circle.radius * np.cos(alpha)
    stress = 19 * np.maximum(np.clip((14 - abs(x)) / 2, 0, 5) - np.maximum(y, 0), 0) + 12 * (abs(x) < 4)
    weight = b * (stress + 18 * np.clip(-y, 0, 3) + 15 * np.maximum(-y - 3, 0))
    c = np.select([y > 0, y > -3], [8, 0], 12 - y - 3)
    tan = np.tan(np.radians(np.select([y > 0, y > -3], [30, 28], 0)))
    friction, driving = (weight - 9.81 * b * np.maximum(-y - 1, 0)) * tan, weight @ np.sin(alpha)
    if method == "ordinary":
        expected = np.sum(c * b / np.cos(alpha) + friction * np.cos(alpha)) / driving
    else:
        expected = brentq(
            lambda f: np.sum((c * b + friction) / (f * np.cos(alpha) + tan * np.sin(alpha))) - driving,
            1.001 * max(-np.tan(alpha) * tan),
            5,
        )
    assert y.min() < -3
    assert circle.safety_factor == pytest.approx(expected, rel=5e-3)


def global_minimum(section, method):
    """Differential evolution over centres and depths, which shares none of the search's geometry."""
    slope = CrossSection(section).slope()

    def safety(trials):
        x, y, depth = trials.reshape(3, -1, 1)
        radius = y + depth
        low, high = np.full_like(x, -np.pi / 2), np.zeros_like(x)
        ends = []
        for side in (1, -1):
            for _ in range(30):
                angle = (low + high) / 2
                ground = np.interp(x + side * radius * np.sin(angle), *slope.lines[0].T)
                above = y - radius * np.cos(angle) > ground
                low, high = np.where(above, angle, low), np.where(above, high, angle)
            ends.append(side * high)
            low, high = np.full_like(x, -np.pi / 2), np.zeros_like(x)
        return np.minimum(factors(slope, Arcs(x, y, radius, *ends), method)[0], 99)

    bounds = [(0, slope.lines[0][-1, 0]), (section.embankment.height, 60), (0.01, -slope.lines[-1][0, 1])]
    options = {"vectorized": True, "updating": "deferred", "polish": False, "tol": 1e-3, "popsize": 30}
    return differential_evolution(safety, bounds, rng=1, **options).fun


@pytest.mark.parametrize("seed", range(6))
def test_a_global_optimiser_finds_no_worse_circle(seed):
    section, method = layered(np.random.default_rng(seed)), ("ordinary", "bishop")[seed % 2]
    assert slope_stability(section, method=method).safety_factor < 1.003 * global_minimum(section, method)
