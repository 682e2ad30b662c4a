"""Compiled code and stored runs are never used again once a user's model has changed."""

import sys

import pytest

import geoasia_py as gp
from geoasia_py import code_cache, study
from geoasia_py.soil import sending
from geoasia_py.soil.digests import digest_of_code, digest_of_model
from geoasia_py.study.runs.tasks import Task
from tests.soil.plugins import SETTLEMENT, elastic, load

LAWS = "import numba\n\n@numba.njit\ndef factor():\n    return 1.0\n"


def fingerprint():
    sending.packed.cache_clear()
    return Task.of(gp.load_case("column.toml")).fingerprint()


def test_a_sweep_is_solved_again_after_a_dict_is_edited(folder):
    members = '    @property\n    def factor(self):\n        return TABLE["factor"]\n'
    for factor, reused in ((1.0, 0), (1.0, 2), (2.0, 0)):
        load(elastic("self.factor", f'TABLE = {{"factor": {factor}}}', members))
        made = study.sweep(gp.load_case("column.toml"), "s", vary={"materials.soil.G": [3000, 6000]}, jobs=1)
        assert made.reused == reused
        assert made.table["top.settlement_m"][0] == pytest.approx(SETTLEMENT / factor, rel=2e-3)


def test_a_helper_in_another_file_is_compiled_again_after_an_edit(folder):
    for factor in (1.0, 2.0):
        (folder / "laws.py").write_text(LAWS.replace("1.0", str(factor)))
        load(elastic("laws.factor()", "import laws"))
        settlement = gp.run("column.toml").history["top.settlement_m"][-1]
        assert settlement == pytest.approx(SETTLEMENT / factor, rel=2e-3)


@pytest.mark.parametrize(
    ("factor", "top", "file", "text"),
    [
        ("F", "from laws import F", "laws.py", "F = 1.0"),
        ("f()", "from laws import f", "deep.py", "def g():\n    return 1.0"),
        ("pack.inner.F[0]", "import pack.inner", "pack/inner.py", "F = (1.0,)"),
        ("F[0]", "F = np.loadtxt('table.txt')", "table.txt", "1.0 5"),
        ("C.f", "from laws import C", "laws.py", "class C:\n    f = 1.0"),
    ],
)
def test_whatever_update_reads_is_in_both_digests(folder, factor, top, file, text):
    (folder / "pack").mkdir()
    (folder / "laws.py").write_text("import deep\n\ndef f():\n    return deep.g()")
    found = []
    for value in ("1.0", "1.0", "2.0"):
        (folder / file).write_text(text.replace("1.0", value))
        model = load(elastic(factor, top))
        found.append((digest_of_code(model.update), digest_of_model(model)))
    assert found[0] == found[1] and all(digest.lasting for digest in found[0])
    assert found[1][0] != found[2][0] and found[1][1] != found[2][1]


@pytest.mark.parametrize(
    ("line", "file", "text"),
    [
        ("import late; return getattr(late, 'f' + 'g')()", "late.py", "def fg():\n    return 1.0"),
        ("return float(np.loadtxt('table.txt'))", "table.txt", "1.0"),
    ],
)
def test_what_a_property_reads_only_when_it_is_called_outdates_a_run(folder, line, file, text):
    found = []
    for value in ("1.0", "1.0", "2.00"):
        (folder / file).write_text(text.replace("1.0", value))
        load(elastic("self.factor", members=f"    @property\n    def factor(self):\n        {line}\n"))
        found.append(fingerprint())
    sys.modules.pop("late", None)
    assert found[0] == found[1] != found[2]


@pytest.mark.slow
def test_a_value_that_a_script_changes_is_compiled_again(folder):
    model = load(elastic("FACTOR", "FACTOR = 1.0"))
    soil, before = model(K=4000, G=3000), fingerprint()
    for factor in (1.0, 2.0):
        model.update.__globals__.update(FACTOR=factor, K=factor)
        path = gp.element_test(soil, gp.specimen(soil, gp.Condition(), 100), "oedometer", strain=[0.01])
        assert path.axial_stress[-1] == pytest.approx(100 + 80 * factor)
    assert fingerprint() != before
    digest = digest_of_code(model.update)
    model.update.__globals__["K"] = 7.0  # which is not self.K
    assert digest_of_code(model.update) == digest


def test_code_without_a_source_file_is_not_cached(folder, monkeypatch):
    scope = {}
    exec(elastic(), scope)
    soil = gp.register_model(scope["Mine"])(K=4000, G=3000)
    assert not digest_of_model(type(soil)).lasting and sending.describe(type(soil))["digest"] == ""
    state = gp.specimen(soil, gp.Condition(), 100)
    gp.element_test(gp.Elastic(E=1e4, nu=0.3), state, "oedometer", strain=[0.01])  # loads the driver
    monkeypatch.setattr(code_cache, "_home", lambda: folder / "cache")
    assert gp.element_test(soil, state, "oedometer", strain=[0.01]).axial_stress[-1] == pytest.approx(180)
    assert not (folder / "cache").exists()


def test_a_file_that_was_edited_after_its_import_is_not_its_source(folder):
    (folder / "laws.py").write_text(LAWS)
    model = load(elastic("laws.factor()", "import laws"))
    assert digest_of_code(model.update).lasting
    (folder / "laws.py").write_text(LAWS.replace("1.0", "2.0"))
    assert not digest_of_code(model.update).lasting


def test_a_digest_of_an_earlier_release_is_not_taken_for_a_change(folder):
    now = sending.describe(load(elastic()))
    assert sending.change_of_code(now, now) is None
    assert sending.change_of_code({"digest": "0" * 16}, now) == "may have changed"
    assert sending.change_of_code(sending.describe(load(elastic("2.0"))), now) == "changed"


def test_a_module_on_the_path_comes_before_one_beside_the_plugin(folder, monkeypatch):
    (folder / "first").mkdir()
    (folder / "first/both.py").write_text("F = 2.0")
    (folder / "both.py").write_text("F = 1.0")
    monkeypatch.syspath_prepend(folder / "first")
    assert load(elastic("F", "from both import F")).update.__globals__["F"] == 2.0
    del sys.modules["both"]
