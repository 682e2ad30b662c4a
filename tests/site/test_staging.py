import math

import numpy as np
import pytest
from scipy.integrate import quad

from geoasia_py.errors import InputError
from geoasia_py.site import Section, slope_stability, staged_fill
from geoasia_py.site.cross_section import CrossSection
from geoasia_py.site.stability import stability_at
from geoasia_py.site.strength_gain import Consolidation, stress_increase, terzaghi_degree

CLAY = {"thickness": 6, "unit_weight": 15.81, "c": 14, "m": 0.3, "cv": "100 cm2/day"}


def section(*layers, filling=None, **fill):
    shape = {"height": 6.5, "crest_width": 20, "slope": 3, "unit_weight": 20, "c": 10, "phi": 30} | fill
    return Section(embankment=shape, layers=list(layers or [CLAY]), filling=filling or {})


def beneath(section):
    return Consolidation(CrossSection(section), "embankment")


def degrees_of_consolidation(section, days):
    return beneath(section).degrees(days)


def test_terzaghis_degree():
    assert [terzaghi_degree(t) for t in (0, 0.0314, 0.197, 0.848)] == pytest.approx(
        [0, 0.2, 0.5, 0.9], abs=1e-3
    )
    assert terzaghi_degree(0.03 - 1e-12) == pytest.approx(terzaghi_degree(0.03), abs=1e-9)


def test_drainage_paths():
    days = 0.197 * 6**2 / 0.01
    half, sand = CLAY | {"thickness": 3}, {"thickness": 1, "unit_weight": 18, "phi": 30}
    assert degrees_of_consolidation(section(half, half), days)[1:] == pytest.approx([0.5, 0.5], abs=1e-3)
    for two_way in (section(CLAY, sand), section(filling={"base": "drained"})):
        assert degrees_of_consolidation(two_way, days / 4)[1] == pytest.approx(0.5, abs=1e-3)


def test_drains_follow_barron():
    drained = section(filling={"drains": {"pitch": 2, "diameter": 0.21, "pattern": "triangular"}})  # n = 10
    left, without = (1 - degrees_of_consolidation(each, 100)[1] for each in (drained, section()))
    assert left / without == pytest.approx(math.exp(-8 * (1 / 2.1**2) / 1.578), rel=1e-3)


def test_stress_increase_is_the_integral_of_line_loads():
    bermed = section(berm={"height": 2, "width": 5})
    for x, z in ((0, 3), (25, 1), (40, 6)):

        def line_load(s, x=x, z=z):
            height = np.interp(abs(s), [14.5, 23.5, 28.5, 34.5], [5, 2, 2, 0])
            return 20 * height * 2 * z**3 / (math.pi * ((x - s) ** 2 + z**2) ** 2)

        expected = quad(line_load, -34.5, 34.5, points=[-28.5, -23.5, -14.5, 14.5, 23.5, 28.5])[0]
        assert stress_increase(beneath(bermed).weight_of(5), np.array(x), np.array(z)) == pytest.approx(
            expected, rel=1e-6
        )


@pytest.mark.parametrize(
    ("changes", "expected"),
    [({}, 0.3 * 60), ({"pc": 50}, 0.3 * 28), ({"pc": 90}, 0), ({"m": None, "Ip": 50}, 0.295 * 60)],
)
def test_gain_under_a_wide_fill(changes, expected):
    """p0 = 18 kPa at 3 m, Δp = 60 kPa and U = 0.5."""
    wide = section(CLAY | changes, crest_width=1000)
    for lifts in ([(3.0, 0.0)], [(1.0, 0.0), (3.0, 0.0)]):
        gain = beneath(wide).gain(lifts, 0.197 * 3600)(
            beneath(wide).bare.points(np.zeros(1), np.array([-3.0]))
        )
        assert gain[0] == pytest.approx(expected / 2, rel=1e-3)


def test_each_stage_is_as_high_and_each_last_wait_as_short_as_safety_allows():
    soft = section(height=7, surcharge=25, filling={"consolidation": 0.6})
    plan = staged_fill(soft)
    assert plan.shortfall is None and len(plan.stages) == 3 and plan.stages[-1].height_m == 7
    assert plan.stages[0].wait_day == pytest.approx(0.2864 * 3600, abs=2)

    def safety(height, lifts, day, surcharge=0):
        clay = beneath(soft)
        slope = clay.ground.slope({"embankment": height}, bool(surcharge), clay.gain(lifts, day))
        return stability_at(clay.ground, "ordinary", slope).safety_factor

    lifts, day = [], 0
    for stage in plan.stages:
        assert (
            safety(stage.height_m, lifts, day) == pytest.approx(stage.safety_factor)
            and stage.safety_factor >= 1.1
        )
        higher, sooner = (stage.height_m + 0.02, day), (7, day - 5)
        height, when = sooner if stage is plan.stages[-1] else higher
        assert safety(height, lifts, when) < 1.1
        lifts, day = [*lifts, (stage.height_m, day)], day + stage.wait_day
    assert safety(7, lifts, day - 10, 25) < 1.25 <= plan.service_safety_factor
    first = plan.stages[0]
    assert first.needed_c_kPa[0] == pytest.approx(14 + 0.3 * 20 * first.height_m * 0.6, rel=2e-3)


def test_firm_ground_needs_one_stage_and_no_wait():
    firm = section(CLAY | {"c": 60})
    (stage,) = staged_fill(firm, method="bishop").stages
    assert (stage.height_m, stage.wait_day, stage.needed_c_kPa) == (6.5, 0, (60,))
    assert stage.safety_factor == slope_stability(firm, method="bishop").safety_factor


@pytest.mark.parametrize(
    ("ground", "stages", "reason"),
    [
        (section(CLAY | {"pc": 300}), 1, "the fill stops at"),
        (section(CLAY | {"c": 23, "pc": 300}, surcharge=20), 1, "in service F only reaches"),
        (section(c=0, slope=1.5), 0, "Flatten the slope, or set min_depth"),
    ],
)
def test_a_plan_that_cannot_finish_says_why(ground, stages, reason):
    plan = staged_fill(ground)
    assert len(plan.stages) == stages and reason in plan.shortfall
    assert all(stage.wait_day is None for stage in plan.stages)


def test_missing_consolidation_data_is_refused():
    with pytest.raises(InputError, match="Layer 1 gains strength but has no cv"):
        staged_fill(section({key: value for key, value in CLAY.items() if key != "cv"}))
    with pytest.raises(InputError, match="No layer gains"):
        staged_fill(section(CLAY | {"m": None}))
