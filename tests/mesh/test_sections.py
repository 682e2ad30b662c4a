"""The mesh of ground that is given as lines, and the refusal of lines that make no ground."""

import tomllib

import numpy as np
import pytest

from benchmarks.properties.sections import mesh_fault, random_section, section_finishes
from geoasia_py import Case, InputError, check, load_example, run
from geoasia_py.analysis.ground.meshing import build_mesh
from geoasia_py.case.ground import MAX_LINE_POINTS
from geoasia_py.mesh.shapes import gauss_volumes
from tests.theory.grounds import ELASTIC, stage


def section(bottoms, surface=None, mesh=None, site=None, **works):
    layers = [
        {"name": name, "material": "soil", "bottom": line} for name, line in zip("ABC", bottoms, strict=False)
    ]
    return Case.from_dict(
        {
            "format": 1,
            "materials": {"soil": ELASTIC},
            "ground": {"layers": layers, "surface": surface, **(site or {})},
            "mesh": {"x": [0, 40]} if mesh is None else mesh,
            "stages": [stage("wait", 1, **works)],
        }
    )


def areas(mesh):
    return np.bincount(mesh.regions, gauss_volumes(mesh.points[mesh.cells], False).sum(axis=1))


def test_level_bottoms_give_the_grid_of_thicknesses():
    by_level = section([-3, [[0, -10], [40, -10]]], loads=[{"name": "strip", "x": [5, 9], "pressure": 10}])
    by_thickness = by_level.with_values({"ground.layers.A.thickness": 3, "ground.layers.B.thickness": 7})
    one, other = build_mesh(by_level), build_mesh(by_thickness)
    np.testing.assert_array_equal(one.points, other.points)
    np.testing.assert_array_equal(one.cells, other.cells)


@pytest.mark.parametrize("parts", [1, 3])
def test_steps_lenses_and_soil_that_ends_in_a_point(parts):
    surface, lens = [[0, 6], [10, 6], [10, 2], [20, 2], [21, 0], [40, -6]], [[2, 6], [5, 3], [8, 6]]
    case = section([lens, [[15, -8], [15, -6]]], surface, {"x": [0, 40], "refine": parts})
    mesh = build_mesh(case)
    np.testing.assert_allclose(areas(mesh), [9, 140 + 50 + 40 + 7 + 57 - 9])
    lengths = np.linalg.norm(np.diff(mesh.points[mesh.edges], axis=2)[:, :, 0], axis=2)
    found = {side: lengths[mesh.on_side(side)].sum() for side in mesh.side_names}
    top = 24 + np.hypot(1, 2) + np.hypot(19, 6)
    assert found == pytest.approx({"top": top, "bottom": 42, "left": 14, "right": 0})


def test_lines_from_the_same_borings_each_keep_their_corners():
    x = np.arange(0.0, 41.0)
    mesh = build_mesh(
        section(
            [np.column_stack([x, -8 - 2.0 * (x == 17)]).tolist()],
            np.column_stack([x, 1e-3 * (x % 2)]).tolist(),
        )
    )
    assert mesh.points[:, 1].min() == -10


def test_a_layer_that_only_thickens_keeps_its_quadrilaterals():
    mesh = build_mesh(section([[[0, -8], [40, -14]]]))
    assert (mesh.cells != np.roll(mesh.cells, 1, axis=1)).all()


def test_a_pit_with_sloping_sides_takes_its_own_volume():
    pit = [{"x": [15, 20], "level": -3, "slope": [2, 0.5]}]
    results = run(section([[[0, -1], [40, -4]], -10], excavate=pit, site={"water_table": 20}), fields=False)
    dug = sum(account["removed_m3"] for account in results.summary["earthworks"].values())
    assert dug == pytest.approx(15 + 9 + 2.25)
    assert not any("floor" in text for text in results.summary["warnings"])


def test_a_dense_survey_makes_no_dense_mesh():
    x = np.linspace(0, 40, MAX_LINE_POINTS)
    case = section([[[0, -10]]], np.column_stack([x, np.sin(x / 5)]).tolist())
    mesh = build_mesh(case)
    assert len(mesh.cells) < 3000
    assert mesh_fault(case, mesh) is None


def test_a_fill_s_slopes_reach_the_ground_and_follow_a_change_of_it():
    case = load_example("widening").with_values(
        {"ground.surface": [[0, 1], [30, -2]], "ground.layers.0": None}
    )
    assert case.fills["widening"].base == pytest.approx(-0.875)
    assert case.with_values({"fills.widening.height": 1}).fills["widening"].base == pytest.approx(-0.375)
    assert Case.from_dict(tomllib.loads(case.to_toml())).to_dict() == case.to_dict()


def test_a_phreatic_line_and_a_water_table_replace_each_other():
    case = section([-10], site={"water_table": 2}).with_values({"ground.phreatic_line": [[0, -1], [40, -2]]})
    assert "water_table" not in case.to_toml()
    assert Case.from_dict(case.to_dict()).to_dict() == case.to_dict()
    assert case.with_values({"ground.water_table": 0}).ground.phreatic_line is None


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (
            {"bottoms": [[[0, -5], [30, -6], [20, -7]]]},
            r"layers\.A\.bottom: it runs backward, from x = 30 to 20",
        ),
        ({"bottoms": [[[5, -5], [5, -7], [5, -6]]]}, r"layers\.A\.bottom: it runs back over itself at x = 5"),
        (
            {"bottoms": [-5], "surface": [[9, 0], [3, 1]]},
            r"ground\.surface: it runs backward, from x = 9 to 3",
        ),
        (
            {"bottoms": [-5, [[7, -4], [9, -3]]]},
            r"layers\.B\.bottom: it is nowhere below the bottom of 'A'.*x = 7",
        ),
        ({"bottoms": [5]}, r"layers\.A\.bottom: it is nowhere below the surface.*negative below y = 0"),
        ({"bottoms": [[[0, -5], [20, 5], [40, -5]]]}, r"layers\.A\.bottom: .*no soil at x = 10 m"),
        ({"bottoms": [[[0, -5], [40, 5]]]}, r"layers\.A\.bottom: .*no soil at x = 20 m"),
        ({"bottoms": [[[0, -5], [40, 5]]], "mesh": {}}, r"layers\.A\.bottom: .*no soil at x = 20 m"),
        ({"bottoms": [[[x, -5] for x in range(MAX_LINE_POINTS + 1)]]}, "over the limit of 5,000"),
        ({"bottoms": [[[0, -5, 1]]]}, r"layers\.A\.bottom"),
        ({"bottoms": [[0, -5]]}, r"layers\.A\.bottom"),
        ({"bottoms": [-5], "site": {"water_table": 1, "phreatic_line": [[0, -1]]}}, "exclude each other"),
        ({"bottoms": [-5], "site": {"phreatic_line": [[0, -1]]}, "water_table": 2}, "does not move"),
    ],
)
def test_bad_lines_are_refused_by_name(arguments, words):
    with pytest.raises(InputError, match=words):
        check(section(**arguments))


@pytest.mark.parametrize("seed", [*range(20), 164, 167, 177, 395, 427])
def test_random_sections_are_meshed(seed):
    case = random_section(seed)
    assert mesh_fault(case, build_mesh(case)) is None


@pytest.mark.parametrize("seed", range(1, 3))
def test_random_sections_stand_still_and_bear_their_works(seed):
    assert section_finishes(seed) is None
