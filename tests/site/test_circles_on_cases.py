"""The methods of slices on a case, of which a section file is the short form."""

import pytest

import geoasia_py as gp
from geoasia_py import site
from geoasia_py.case.shipped import shipped_path
from geoasia_py.site.section import case_of

SECTION = site.read_section(shipped_path("site") / "section.toml")
SOIL = {"model": "mohr_coulomb", "E": 1e4, "c": 10, "phi": 20, "unit_weight": 20, "free_draining": True}


def slope(soil=SOIL, stage=None, **ground):
    layers = [{"name": "Soil", "material": "soil", "bottom": -8}]
    ground = (
        {"layers": layers, "surface": [[0, 10], [20, 0]]}
        | ({} if "phreatic_line" in ground else {"water_table": 50})
        | ground
    )
    stages = [{"name": "all", "duration": "1 day"} | (stage or {})]
    return gp.Case.from_dict({"format": 1, "materials": {"soil": soil}, "ground": ground, "stages": stages})


def bishop(case, **options):
    return site.slope_stability(case, method="bishop", **options).safety_factor


def test_a_section_and_its_case_give_one_answer():
    assert bishop(case_of(SECTION)) == pytest.approx(bishop(SECTION), rel=1e-3)
    assert gp.safety_factor(case_of(SECTION, 8)).safety_factor == pytest.approx(bishop(SECTION), rel=0.08)


def test_the_sample_section_keeps_its_released_answers():
    assert [bishop(SECTION), site.slope_stability(SECTION).safety_factor] == pytest.approx(
        [0.859, 0.746], abs=5e-4
    )


def test_a_submerged_slope_is_a_dry_one_of_the_buoyant_weight():
    assert bishop(slope(water_table=-25)) == pytest.approx(
        bishop(slope(SOIL | {"unit_weight": 10.19})), rel=2e-3
    )


def test_a_slope_may_face_either_way_or_be_dug():
    dug = {"excavate": [{"x": [20, 200], "level": 0, "slope": 2}]}
    assert bishop(slope(surface=[[-20, 0], [0, 10]])) == pytest.approx(bishop(slope()), rel=1e-3)
    assert bishop(slope(surface=[[0, 10], [1, 10]], stage=dug)) == pytest.approx(bishop(slope()), rel=1e-3)


def test_a_phreatic_line_weakens_both_methods_alike():
    seeping = slope(phreatic_line=[[-5, 7], [20, 0]])
    assert bishop(seeping) < 0.85 * bishop(slope())
    assert gp.safety_factor(seeping).safety_factor == pytest.approx(bishop(seeping), rel=0.04)


def test_a_plan_for_a_case_gains_in_proportion_to_the_yield_stress():
    values = {
        "ground.layers.Clay.su": [13.2, 23.1],
        "fills.road.height": 5,
        "safety.service_safety_factor": 1.1,
    }
    plan = site.staged_fill(gp.load_example("road").with_values(values), method="bishop")
    clay = {
        "thickness": 12,
        "unit_weight": 16,
        "c": 13.2,
        "c_gradient": 0.825,
        "m": 0.22,
        "pc": 82.5,
        "cv": "3 m2/year",
    }
    fill = {"height": 5, "crest_width": 12, "slope": 1.8, "unit_weight": 19, "c": 5, "phi": 35}
    parts = [clay | {"thickness": 1, "c": 13.2 + 0.825 * z, "pc": 60 + 3.75 * (z + 0.5)} for z in range(12)]
    by_hand = site.staged_fill(site.Section(embankment=fill, layers=parts), method="bishop")
    assert plan.initial_c_kPa == pytest.approx([18.15], rel=1e-3)
    assert [each.height_m for each in plan.stages] == pytest.approx(
        [each.height_m for each in by_hand.stages], abs=0.03
    )


def test_what_circles_cannot_take_is_said():
    with pytest.raises(gp.InputError, match="plane strain"):
        bishop(gp.load_example("road").with_values({"analysis": "axisymmetric"}))
    zone = {"replace": [{"x": [5, 10], "depth": [-4, 0], "material": "soil"}]}
    assert any("leave out replace" in text for text in site.slope_stability(slope(stage=zone)).warnings)
    with pytest.raises(gp.InputError, match="no fill stands"):
        site.staged_fill(slope())
