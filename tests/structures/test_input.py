"""Lines, keys and combinations that are refused, and the meshes that structures get."""

import random

import numpy as np
import pytest

from geoasia_py import Case, InputError, check, run
from tests.earthquakes.shaken import quake
from tests.mesh.conftest import Sketch
from tests.structures.rigs import FIRM, along, built, geogrid, tie, wall
from tests.theory.grounds import BOX, ROCKFILL, final, load, stage

PILE, GRID = wall([[4, 0], [4, -3]]), geogrid([[0, -1], [4, -1]])
BANK = {"bank": {"material": "rock", "height": 2.0, "crest_width": 4.0, "slope": 1.5}}
FILLED = {"fills": BANK, "materials": {"rock": ROCKFILL}}
DIG, RAISE = {"excavate": [{"x": [0, 6], "level": -2}]}, {"fill": {"name": "bank"}}
ROUND = {"analysis": "axisymmetric"}


@pytest.mark.parametrize(
    ("structure", "message"),
    [
        (PILE | {"line": [[4, 0], [4, 0]]}, "structures.s: its line has no length at"),
        (PILE | {"line": [[4, 0]]}, "structures.s.line"),
        (PILE | {"line": "pile"}, 'edge = "pile"'),
        (
            PILE | {"line": [[4, 0], [4, 3]]},
            r"s.line: from \[4, 0\] to \[4, 3\] it is outside the soil.*negative",
        ),
        (PILE | {"line": [[4, 0], [4, -6]]}, r"from \[4, -4\] to \[4, -6\] it is outside the soil"),
        (
            GRID | {"line": [[6, -1], [11, -1]]},
            r"from \[8, -1\] to \[11, -1\] it is outside.*from x = 0 to 8 m",
        ),
        (GRID | {"line": [[-2, -1], [3, -1]]}, r"from \[-2, -1\] to \[0, -1\] it is outside"),
        (GRID | {"line": [[20, -1], [30, -1]]}, "outside the soil"),
        (tie([[4, 0], [6, 2]]), r"at \[6, 2\] it is outside the soil"),
        (tie([[4, 0], [6, -2], [7, -2]]), "two points"),
        (tie([[4, 0], [6, 0]], strength=5, prestress=-6), "over the strength"),
        (tie([[4, 0], [6, 0]], friction=0.5), "a tie takes no friction"),
        (GRID | {"EI": 5}, "a geogrid takes no EI"),
        (GRID | {"type": "wall"}, "EI is missing"),
        (GRID | {"EA": "stiff"}, 'structures.s.EA: .*"rigid"'),
        (GRID | {"EA": 0}, "structures.s.EA: .*above 0"),
        (GRID | {"friction": 30}, "structures.s.friction"),
        ({"type": "geogrid", "EA": 5, "edge": "grid"}, "only a mesh file"),
    ],
)
def test_a_bad_structure(structure, message):
    with pytest.raises(InputError, match=message):
        check(built({"s": structure}, [stage("a", 1)]))


@pytest.mark.parametrize(
    ("structures", "actions", "keys", "message"),
    [
        ({"pile": PILE}, [{"install": ["piles"]}], {}, "Did you mean 'pile'"),
        ({"s": PILE}, [{"install": ["s"]}, {"install": ["s"]}], {}, "in place already"),
        ({"s": PILE}, [{"remove": ["s"]}, {"install": ["s"]}], {}, "not in place by then"),
        ({"s": tie([[0, 0], [5, 0]], prestress=5)}, [{"fill": {"name": "bank", "safety_factor": 1.2}}], FILLED, "stage of its own"),
        ({"bank": PILE}, [{}], FILLED, "a fill has this name too"),
        ({"s": wall([[1, 1], [1, -3]])}, [RAISE], FILLED, "outside the soil when stage '0' installs it"),
        ({"s": geogrid([[0, 1], [5, 1]])}, [RAISE], FILLED, r"\[3.5, 1\] to \[5, 1\].*no later fill reaches it"),
        ({"s": tie([[2, 0], [7, 0]])}, [{}, DIG], {}, "from stage '1', one of its ends has neither"),
        ({"s": wall([[2, 0], [2, -1]])}, [{}, DIG], {}, "stage '1' takes away all its soil"),
        ({"s": wall([[1, 0], [1, -3]])}, [{}, DIG, RAISE], FILLED, "dug free on both sides"),
        ({"s": GRID, "t": GRID | {"friction": 0.5}}, [{}], {}, "whose friction differs"),
        ({"s": wall([[0, 0], [0, -3]])}, [{}], ROUND, "along the axis"),
        ({"s": wall([[0, 0], [3, 0]], EA="rigid")}, [{}], ROUND, "cannot stretch cannot bend"),
        ({"s": GRID}, [{}, quake()], {}, "half section.*the structure 's'"),
        ({"s": geogrid([[0, -1], [8, -1]], friction=1)}, [{}, quake()], {}, "friction reaches a side"),
        ({"s": GRID}, [{"sand_pile": {"pile_radius": 0.35, "casing_radius": 0.2}, "duration": None}], ROUND, "takes no structure"),
    ],
)  # fmt: skip
def test_a_bad_combination(structures, actions, keys, message):
    with pytest.raises(InputError, match=message):
        check(
            built(
                structures, [stage("", 1) | each | {"name": str(i)} for i, each in enumerate(actions)], **keys
            )
        )


def test_a_structure_that_is_never_installed_is_named():
    results = run(built({"s": PILE, "spare": GRID}, [stage("a", 1, install=["s"])]))
    assert "No stage installs the structure 'spare'." in results.summary["notes"]


def test_friction_on_elastic_soil_is_named():
    results = run(built({"s": PILE | {"friction": 0.5}}, [stage("a", 1)]))
    assert any("'s' cannot slip in 'Soil'" in each for each in results.summary["warnings"])


def chosen(structures, **keys):
    """A symmetric load, and a mesh that is left to the program."""
    stages = [stage("load", 1, steps=1, install=list(structures), loads=load(50.0, x=(-3, 3)))]
    ground = {"layers": [{"name": "Soil", "material": "soil", "thickness": 8.0}], "water_table": 100.0}
    case = {
        "format": 1,
        "materials": {"soil": FIRM},
        "ground": ground,
        "structures": structures,
        "stages": stages,
    }
    return Case.from_dict(case | {"kinematics": "small_strain"} | keys)


@pytest.mark.parametrize(
    ("structures", "is_halved"),
    [
        ({"s": geogrid([[-5, -1], [5, -1]])}, True),
        ({"s": wall([[-2, -1], [2, -1], [2, -3], [-2, -3], [-2, -1]])}, True),
        ({"s": geogrid([[0, -1], [5, -1]])}, False),
        ({"s": wall([[0, 0], [0, -4]])}, False),
        ({"s": wall([[5, 0], [5, -4]]), "t": wall([[-5, 0], [-5, -4]])}, False),
        ({"s": tie([[-5, -1], [5, -1]])}, False),
    ],
)
def test_only_a_structure_that_is_its_own_image_is_halved(structures, is_halved):
    case = chosen(structures)
    assert (case.mesh.x[0] == 0) == is_halved
    if is_halved:
        half, whole = (
            run(chosen(structures, mesh={"x": [x, 12], "nx": [12 - x], "dz": 1.0})) for x in (0, -12)
        )
        assert final(half, "s.force_kN_m") == pytest.approx(final(whole, "s.force_kN_m"), rel=1e-3)
    check(case)


@pytest.mark.parametrize("seed", range(12))
def test_the_mesh_follows_lines_that_slope_and_cross(seed):
    rng = random.Random(seed)
    ends = [
        [[rng.uniform(0, 10), rng.uniform(-3, 0)], [rng.uniform(0, 10), rng.uniform(-7.5, -4)]]
        for _ in range(3)
    ]
    results = run(
        chosen(
            {f"s{i}": wall(line) for i, line in enumerate(ends)}, mesh={"x": [-4, 12], "nx": [12], "dz": 1.0}
        )
    )
    for index, line in enumerate(ends):
        points = np.column_stack([along(results, f"s{index}", axis) for axis in "xy"])
        assert points[[0, -1]] == pytest.approx(np.array(line), abs=0.03)
        assert (points[1:-1:2] == points[2::2]).all()
        length = np.linalg.norm(np.diff(points, axis=0), axis=1).sum()
        assert length == pytest.approx(np.linalg.norm(np.diff(line, axis=0)), rel=0.03)


def on_a_file(tmp_path, structure, **lines):
    sketch = Sketch(tmp_path / "ground.msh")
    sketch.lines |= lines
    layers = [{"name": name, "material": "soil"} for name in ("Sand", "Clay")]
    stages = [stage("load", 1, steps=1, install=["s"], loads=load(50.0, x=(0, 2)))]
    case = {
        "format": 1,
        "materials": {"soil": FIRM},
        "ground": {"layers": layers},
        "structures": {"s": structure},
    }
    return Case.from_dict(case | {"mesh": {"file": str(sketch.save())}, "boundaries": BOX, "stages": stages})


@pytest.mark.parametrize("refine", [1, 2])
def test_a_structure_may_name_an_edge_of_a_mesh_file(tmp_path, refine):
    typed = wall([[4, 0], [4, -2]], friction=0)
    named = typed | {"line": None, "edge": "矢板"}
    cases = (on_a_file(tmp_path, each, 矢板=[(9, 10), (8, 9)]) for each in (typed, named))
    by_line, by_edge = (
        along(run(case.with_values({"mesh.refine": refine})), "s", "moment") for case in cases
    )
    assert by_edge.size == 4 * refine
    assert np.abs(by_line).max() > 0.1
    assert by_edge == pytest.approx(by_line)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"line": [[3, 0], [3, -2]]}, r"from \[3, 0\] to \[3, -2\] it is on no edge of ground.msh"),
        ({"line": [[2, 0], [4, -1]]}, "on no edge of ground.msh"),
        ({"edge": "forks"}, "no edge of this name.*Did you mean 'fork'"),
        ({"edge": "fork"}, "branches or has gaps"),
    ],
)
def test_a_line_that_a_mesh_file_lacks(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        check(on_a_file(tmp_path, PILE | {"line": None} | keys, fork=[(8, 9), (9, 10), (9, 13)]))


@pytest.mark.parametrize(("right", "is_locked"), [(8, True), (7, False)])
def test_a_rigid_geogrid_between_held_ends_is_named(right, is_locked):
    results = run(built({"s": geogrid([[0, -1], [right, -1]], EA="rigid")}, [stage("a", 1, steps=1)]))
    assert any(each["kind"] == "locked.s" for each in results.summary["findings"]) == is_locked
