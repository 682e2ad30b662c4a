"""Every row of a history, and of a table of readings, is used or named."""

import pytest

import geoasia_py as gp
from benchmarks.properties.input_rows import rows_are_used_or_named
from geoasia_py.study import sweep

FILL = "# Height against time.\ntime (day),height (m)\n0,0\n30,1\n60,2\n90,3\n"
LOAD = "# Pressure against time.\ntime (day),pressure (kPa)\n0,0\n50,20\n200,20\n300,60\n"
FILLS = {"fill": {"name": "road", "history": "table.csv"}}
LOADS = {"loads": [{"name": "q", "history": "table.csv"}]}


@pytest.fixture
def case_of(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def make(table, *stages):
        (tmp_path / "table.csv").write_text(table)
        clay = {"model": "elastic", "E": 2000, "nu": 0, "k": "1e-7 m/s", "unit_weight": 16}
        sand = {"model": "elastic", "E": 20000, "nu": 0.3, "unit_weight": 20, "free_draining": True}
        content = {
            "format": 1,
            "materials": {"clay": clay, "sand": sand},
            "ground": {"layers": [{"name": "Clay", "material": "clay", "thickness": 4}]},
            "mesh": {"x": [0, 1], "nx": [1], "dz": 1},
            "fills": {"road": {"material": "sand", "height": 3, "crest_width": 2}},
            "stages": [
                {"name": f"s{i}", "duration": f"{days} day", **keys} for i, (days, keys) in enumerate(stages)
            ],
        }
        (tmp_path / "case.toml").write_text(gp.Case.from_dict(content).to_toml())
        return tmp_path / "case.toml"

    return make


@pytest.mark.parametrize(
    ("table", "stages", "said"),
    [
        (FILL, [(40, FILLS), (365, {})], ["rows 5 and 6 of table.csv", "1.333 m", "3 m at 90 days"]),
        (FILL, [(30, {"fill": {"name": "road", "level": 1.0}}), (70, FILLS)], []),
        (FILL, [(60, {"fill": {"name": "road", "level": 2.0}}), (70, FILLS)], ["row 4", "before 60 days"]),
        (FILL, [(40, FILLS), (50, FILLS)], []),
        (FILL + "400,3\n", [(100, FILLS)], []),
        (FILL, [(92, {"fill": FILLS["fill"] | {"lift_time": "5 day"}})], ["row 6 of"]),
        (FILL.replace("60,2", "60,"), [(90, FILLS)], ["no value in row 5"]),
        (LOAD, [(100, LOADS)], ["rows 5 and 6 of table.csv", "60 kPa at 300 days"]),
        (LOAD, [(100, LOADS), (200, {})], []),
        (LOAD, [(200, LOADS), (9, {"loads": [{"name": "q", "remove": True}]}), (200, {})], ["row 6", "takes the load off"]),
        (LOAD, [(200, LOADS), (9, {"loads": [{"name": "q", "pressure": 5}]}), (200, {})], ["row 6", "replaces it"]),
        (LOAD.replace("200,20", "200,0"), [(200, {}), (100, LOADS)], ["row 4", "before 200 days"]),
        (LOAD.replace("200,20", "200,"), [(300, LOADS)], ["no value in row 5"]),
        (LOAD.replace("200,20", "200,-999"), [(300, LOADS)], ["row 5", "code for no data"]),
        (LOAD.replace("200,20", "200,20\n200,45\n200,30"), [(300, LOADS)], ["row 6 is not used"]),
        ("days,pressure (kPa),pressure x2 (kPa)\n0,0,0\n9,5,8\n", [(9, LOADS)], ["'pressure x2 (kPa)' is not read"]),
    ],
)  # fmt: skip
def test_check_and_run_name_the_rows_that_are_not_used(cli, case_of, table, stages, said):
    path = case_of(table, *stages)
    warnings = gp.run(path, fields=False).summary["warnings"]
    assert len(warnings) == bool(said) and all(words in warnings[0] for words in said)
    assert [
        line[9:] for line in cli("check", path).out.splitlines() if line.startswith("warning")
    ] == warnings


def test_a_condition_that_ends_the_run_early_leaves_rows(case_of):
    path = case_of(LOAD, (60, LOADS), (900, {"until": {"settlement": 0.01, "first": True}}))
    assert any("rows 5 and 6" in warning for warning in gp.run(path).summary["warnings"])


def test_a_sweep_shows_them_and_a_longer_run_forgets_them(case_of, tmp_path):
    path = case_of(LOAD, (100, LOADS))
    table = sweep(path, tmp_path / "sweep", vary={"stages.s0.duration": ["99 day", "1 year"]}, jobs=1).table
    assert ["rows 5 and 6" in text for text in table["warnings"]] == [True, False]
    assert gp.run(path, tmp_path / "short").summary["warnings"]
    longer = case_of(LOAD, (100, LOADS), (300, {}))
    assert gp.run(longer, start_from=tmp_path / "short").summary["warnings"] == []


@pytest.mark.parametrize("seed", range(6))
def test_random_tables(seed):
    assert rows_are_used_or_named(seed) is None
