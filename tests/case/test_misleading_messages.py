"""A message names the real cause, comes at once, and is ours."""

import logging
import warnings

import pytest

import geoasia_py as gp
from geoasia_py.cli.app import main
from geoasia_py.errors import GeoasiaWarning
from geoasia_py.plot import save

ROAD = """
format = 1
materials.clay = { model = "modified_cam_clay", Cc = 0.6, Cs = 0.06, phi = 28, cv = "3 m2/year", unit_weight = 16 }
materials.fill = { model = "mohr_coulomb", E = 20000, c = 5, phi = 35, unit_weight = 19, free_draining = true }
ground.layers = [{ name = "Clay", material = "clay", thickness = 10, e0 = 1.6, pop = 40 }]
fills.road = { material = "fill", height = 3, crest_width = 12, slope = 2 }
fills.new = { material = "fill", height = 3, crest_width = 6, centre = 9, slope = 2 }
stages = [{ name = "build", duration = "1 year", fill = { name = "road" } }, { name = "later", duration = "1 year" }]
"""
GRID = "mesh={x = [0, 50], nx = [20], dz = 0.5}"
DRAINS = "stages.build.drains=[{{x = [0, 9], diameter = 0.05, depth = {}, pitch = {}}}]"


@pytest.fixture
def road(tmp_path):
    (tmp_path / "road.toml").write_text(ROAD)
    return tmp_path / "road.toml"


@pytest.fixture
def check(cli, road):
    return lambda *settings: cli("check", road, *(f"--set={setting}" for setting in settings))


@pytest.mark.parametrize(
    ("settings", "key"),
    [
        (["fills.road.height=10000", "fills.road.slope=0"], "fills.road.height"),
        (["fills.road.height=300", GRID], "fills.road.height"),
        (["ground.layers.Clay.thickness=10000", GRID], "ground.layers.Clay.thickness"),
        (["ground.layers.Clay.thickness=800", GRID], "ground.layers.Clay.thickness"),
        (
            ['stages.later.displacements=[{name = "a", x = [20, 24], uy = -100}]'],
            "stages.later.displacements.a.uy",
        ),
    ],
)
def test_a_size_that_would_take_hours_is_refused_with_its_unit(check, settings, key):
    outcome = check(*settings)
    assert outcome.status == 2 and f"{key}: " in outcome.err and "It is in m" in outcome.err


@pytest.mark.parametrize(
    ("setting", "key"),
    [
        ("fills.road.crest_width=12000", "fills.road.crest_width"),
        ("fills.road.berms=[{level = 1, width = 3000}]", "fills.road.berms.0.width"),
        ("ground.water_table=-1500", "ground.water_table"),
        (DRAINS.format(8000, 1.5), "stages.build.drains.0.depth"),
        (DRAINS.format(8, 150), "stages.build.drains.0.pitch"),
        ('stages.later.overlay={fill = "new", trigger = 50}', "stages.later.overlay.trigger"),
    ],
)
def test_another_unlikely_size_gets_a_warning(check, setting, key):
    assert f"warning: {key} is" in check(setting).out


def test_only_a_load_that_is_cut_off_at_zero_looks_like_half_a_section(check):
    widening = check('stages.later.fill={name = "new"}')
    assert widening.status == 0 and "x = 0." not in widening.out and "It is in m" not in widening.out
    for pressure, told in (("[9, 9, 0]", True), ("[0, 9, 0]", False)):
        outcome = check(f'stages.later.loads=[{{name = "q", x = [0, 4, 8], pressure = {pressure}}}]')
        assert ("ends at x = 0" in outcome.out) == told


def test_a_monitor_is_told_the_depth_at_its_own_x(cli):
    case = gp.load_example("sloping_ground")
    depths = []
    for x in (5.0, 40.0):
        with pytest.raises(gp.InputError, match="at that x") as refusal:
            gp.check(case.with_values({"monitors": [{"name": "a", "x": x, "depth": 99.0}]}))
        depths.append(float(str(refusal.value).split("from 0 to ")[1].split()[0]))
        gp.check(case.with_values({"monitors": [{"name": "a", "x": x, "depth": depths[-1]}]}))
        with pytest.raises(gp.InputError, match="outside the mesh"):
            gp.check(case.with_values({"monitors": [{"name": "a", "x": x, "depth": depths[-1] + 0.01}]}))
    assert depths[0] != depths[1]


def test_a_report_says_what_a_field_means_and_where_it_does_not_apply(road, tmp_path):
    case = gp.load_case(road, {"mesh": {"x": [0, 12, 40], "nx": [4, 2], "dz": 5}, "stages.later": None})
    results = gp.run(case)
    page = gp.write_report(results, tmp_path / "report").read_text("utf-8")
    assert "Plastic shear strain in each element of the deformed mesh. It is the shear strain that" in page
    assert "hatched soil, whose model has no such field: Clay (modified_cam_clay)" in page
    hatched = [each for each in gp.plot.contour(results, "crack_strain").collections if each.get_hatch()]
    assert [len(each.get_paths()) for each in hatched] == [len(results.snapshots[0].cells)]


def test_a_command_shows_our_warnings_and_none_of_a_librarys(road, monkeypatch, capsys):
    def noisy(case):
        warnings.warn("overflow encountered in multiply", RuntimeWarning, stacklevel=1)
        warnings.simplefilter("always", UserWarning)
        warnings.warn("a library's advice", stacklevel=1)
        warnings.warn("Our advice.", GeoasiaWarning, stacklevel=1)
        logging.getLogger("matplotlib.font_manager").warning("findfont")
        logging.getLogger("geoasia_py").warning("note: ours.")
        return ""

    monkeypatch.setattr("geoasia_py.analysis.overview.overview", noisy)
    monkeypatch.setattr(logging.root, "handlers", [])  # pytest's own would take the records
    monkeypatch.setattr("sys.warnoptions", [])
    with pytest.raises(SystemExit):
        main(["check", str(road)])
    assert capsys.readouterr().err == "warning: Our advice.\nnote: ours.\n"


def test_characters_without_a_font_are_one_warning(tmp_path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(1, 1))
    figure.suptitle("\U000e0100\U0010fffd\U0010fffc")
    with pytest.warns(GeoasiaWarning, match="No installed font") as caught:
        save(figure, tmp_path / "a.png")
    assert len(caught) == 1
