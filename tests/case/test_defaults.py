"""The mesh, boundaries and monitor of a case that leaves them out, and the case as it is written back."""

import tomllib

import numpy as np
import pytest

from geoasia_py import Case, InputError, check, load_case, load_example, run
from geoasia_py.case.shipped import shipped_cases

ROAD = load_example("road")
STRIP = {"name": "strip", "x": [-3, 3], "pressure": [20, 20]}


def typed(**tables):
    return Case.from_dict(tomllib.loads(shipped_cases()["road"].read_text("utf-8")) | tables)


@pytest.mark.parametrize(
    ("values", "left"),
    [
        ({}, 0),
        ({"fills.road.centre": 50}, 50),
        ({"stages.wait.loads": [STRIP]}, 0),
        ({"stages.wait.excavate": [{"x": [-20, -18], "level": -1}, {"x": [18, 20], "level": -1}]}, 0),
        ({"analysis": "axisymmetric"}, 0),
        ({"fills.road.slope": [1.8, 2.5]}, None),
        ({"stages.wait.loads": [STRIP | {"x": [0, 3]}]}, None),
        ({"stages.wait.loads": [STRIP | {"pressure": [20, 10]}]}, None),
        ({"stages.wait.excavate": [{"x": [-20, -18], "level": -1}, {"x": [18, 20], "level": -2}]}, None),
        ({"stages.build.drains": [{"x": [-5, 13], "depth": 9, "pitch": 1.5, "diameter": 0.05}]}, None),
        ({"stages.wait.earthquake": {"record": "record.csv"}, "stages.wait.duration": None}, None),
    ],
)
def test_only_symmetric_works_get_half_a_section(values, left):
    x = ROAD.with_values(values).mesh.x
    assert x[0] < -50 if left is None else x[0] == left


def test_a_change_chooses_again_but_keeps_what_was_given():
    case = ROAD.with_values({"mesh.dz": 2, "boundaries.bottom.water": "hydrostatic"})
    higher = case.with_values({"fills.road.height": 5, "fills.road.centre": 1})
    assert (higher.mesh.x[:3], higher.mesh.dz, higher.monitors[0].x) == ([1, 7, 16], 2, 1)
    assert (higher.boundaries["bottom"].water, higher.boundaries["bottom"].fix) == ("hydrostatic", "xy")
    assert ROAD.with_values({"ground.layers.Clay.thickness": 3}).mesh.dz < ROAD.mesh.dz / 3


def test_each_table_may_be_given_alone_or_in_part():
    assert typed(mesh={"x": [0, 40]}).mesh.x == [0, 6, 13.2, 40]
    assert typed(mesh={"x": [0, 40]}).with_values({"fills.road.height": 5}).mesh.x == [0, 6, 15, 40]
    assert typed(mesh={"refine": 2}).mesh.x == ROAD.mesh.x
    whole = typed(mesh={"x": [0, 40], "nx": [10], "dz": 2})
    assert len(check(whole).cells) == 60 and whole.boundaries == ROAD.boundaries
    drained = typed(boundaries={"bottom": {"water": "hydrostatic"}}).with_values({"fills.road.height": 3})
    assert drained.boundaries["bottom"].water == "hydrostatic" and check(drained)
    assert typed(monitors=[]).monitors == []
    assert (
        load_case(shipped_cases()["road"], {"boundaries.top.water": "closed"}).boundaries["left"].fix == "x"
    )


def test_a_load_without_edges_gets_a_column():
    stages = [{"name": "load", "duration": "1 year", "loads": [{"name": "wide", "pressure": 50}]}]
    case = typed(fills={}, stages=stages)
    assert (case.mesh.x, case.mesh.nx) == ([0, 1], [1])
    as_list = case.with_values({"mesh.x": [0, 1], "stages.load.loads.wide": STRIP | {"pressure": [50, 50]}})
    one, other = (run(each, fields=False).history["centre.settlement_m"][-1] for each in (case, as_list))
    assert one == pytest.approx(other, rel=1e-6) and one > 0.05


def test_water_at_a_side_needs_the_side_s_place():
    with pytest.raises(InputError, match=r"mesh\.x: missing"):
        typed(boundaries={"right": {"water": "hydrostatic"}})


def test_a_thin_clay_gets_several_rows():
    clay = {"material": "clay", "e0": 1.6, "pop": 40}
    layers = [
        clay | {"name": name, "thickness": size} for name, size in (("A", 10), ("Thin", 0.5), ("B", 10))
    ]
    case = ROAD.with_values({"ground.layers": layers})
    assert np.count_nonzero(check(case).regions == 1) == 6 * sum(case.mesh.nx)


def test_the_resolved_case_reads_as_typed_and_gives_the_same_run(cli, tmp_path):
    outcome = cli("run", shipped_cases()["road"], "-o", tmp_path / "out", "--no-report")
    assert "Chosen: mesh = { x = [0, 6, 13.2" in outcome.out
    text = (resolved := tmp_path / "out" / "case.resolved.toml").read_text("utf-8")
    assert set(shipped_cases()["road"].read_text("utf-8").splitlines()[1:]) <= set(text.splitlines())
    assert len(text.partition("[[monitors]]")[0].splitlines()) < 60 and 'bottom = { fix = "xy" }' in text
    again, first = run(resolved, fields=False).history, run(ROAD, fields=False).history
    np.testing.assert_array_equal(again["centre.settlement_m"], first["centre.settlement_m"])


def test_names_that_need_quotes_are_written_back():
    odd = 'a "b".c\\ 軟'
    data = ROAD.to_dict() | {"title": "two\nlines", "monitors": []}
    data["materials"][odd] = data["materials"]["clay"]
    data["boundaries"]["top"]["water_by_layer"] = {odd: "closed"}
    data["ground"]["layers"][0] |= {"name": odd, "material": odd}
    case = Case.from_dict(data)
    assert Case.from_dict(tomllib.loads(case.to_toml())).to_dict() == case.to_dict()


def test_a_run_without_a_monitor_can_be_resumed_from_a_case_that_leaves_them_out(tmp_path):
    coarse = {"mesh": {"x": [0, 40], "nx": [6], "dz": 3}}
    run(typed(monitors=[], **coarse).with_values({"stages.wait": None}), tmp_path)
    assert run(typed(**coarse), tmp_path, resume=True).summary["time_day"] > 18000
