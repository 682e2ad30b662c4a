"""Compiled code is kept between runs, and nothing that happens to it changes or stops a run."""

import ctypes
import errno
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import pytest
from numba.core.caching import FunctionCache
from numba.core.event import install_recorder

from geoasia_py import code_cache, compiled
from geoasia_py.sources import OURS, Sources
from geoasia_py.study.runs.tasks import SOLVER_MODULES

pytestmark = pytest.mark.skipif(not compiled.COMPILING, reason="nothing is compiled")


def double(x):
    return 2 * x


def as_kernel(value=21.0):
    """Whether new code for `double` came from the cache."""
    function = compiled.kernel(double)
    assert function(value) == 2 * value
    return bool(function.stats.cache_hits)


def as_callback():
    with install_recorder("numba:compile") as compiling:
        function = compiled.callback(double, numba.float64(numba.float64), [], allocates=False)
    assert ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(function.address)(21.0) == 42
    return not compiling.buffer


both = pytest.mark.parametrize("cached", [as_kernel, as_callback])


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setattr(code_cache, "_home", lambda: tmp_path)
    return tmp_path


def fail(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


@both
@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc", "checksum"])
def test_a_damaged_entry_is_compiled_again_and_mended(home, cached, pattern):
    assert (cached(), cached()) == (False, True)
    for damage in (lambda _: b"", lambda data: data[:20], lambda data: data[:20] + bytes(9) + data[29:]):
        (path,) = home.rglob(pattern)
        path.write_bytes(damage(path.read_bytes()))
        assert (cached(), cached()) == (False, True)


@both
def test_a_full_disk_costs_only_the_cache_and_is_named_once(home, cached, monkeypatch, caplog):
    monkeypatch.setattr(FunctionCache, "save_overload", fail)
    assert (cached(), cached()) == (False, False)
    (message,) = caplog.messages
    assert str(home) in message and "No space left" in message and "NUMBA_CACHE_DIR" in message
    assert not list(home.glob("*/*"))


def test_threads_that_compile_at_once_leave_numba_as_it_was():
    before = numba.config.CACHE_DIR, FunctionCache.load_overload
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda cached: cached(), [as_kernel, as_callback] * 8))
    assert before == (numba.config.CACHE_DIR, FunctionCache.load_overload)


@both
def test_nowhere_to_write_is_no_error(cached, monkeypatch):
    monkeypatch.setattr(code_cache, "_home", lambda: None)
    assert (cached(), cached()) == (False, False)


@both
def test_a_change_in_numbas_private_interface_is_survived(cached, monkeypatch):
    cached()
    monkeypatch.setattr(FunctionCache, "_load_overload", lambda: None)
    assert not cached()
    monkeypatch.setattr(compiled, "_NumbaCache", None)
    assert not cached()


def test_processors_and_argument_types_never_share_a_slot(home, monkeypatch):
    monkeypatch.setattr(code_cache, "_machine", code_cache._machine.__wrapped__)
    assert (as_kernel(1.0), as_kernel(1), as_kernel(1.0), as_kernel(1)) == (False, False, True, True)
    monkeypatch.setattr(code_cache.llvmlite.binding, "get_host_cpu_name", lambda: "another")
    entries = {code_cache.entry_of(double, "()", [])}
    monkeypatch.setattr(numba.config, "CPU_NAME", "generic")
    entries.add(code_cache.entry_of(double, "()", []))
    monkeypatch.setattr(code_cache.llvmlite.binding, "get_host_cpu_name", lambda: "a third")
    assert len(entries | {code_cache.entry_of(double, "()", [])}) == 3
    assert len({path.parent for path in home.rglob("*.nbc")}) == 2


def test_an_edit_to_a_callee_in_another_file_changes_the_fingerprint(tmp_path):
    (tmp_path / "soil").mkdir()
    (tmp_path / "caller.py").write_text("from geoasia_py.soil import (\n    callee,\n)")
    (tmp_path / "soil" / "callee.py").write_text("def f():\n    from geoasia_py.constants import VALUE")
    prints = []
    for text in (b"VALUE = 1\n", b"VALUE = 1\r\n", b"VALUE = 2\n"):
        (tmp_path / "constants.py").write_bytes(text)
        (tmp_path / "unrelated.py").write_text(f"OTHER = {len(prints)}")
        prints.append(Sources(tmp_path).fingerprint(["geoasia_py.caller"]))
    assert prints[0] == prints[1] != prints[2]


def test_the_solvers_fingerprint_covers_every_module_that_it_loads():
    script = (
        "import sys, geoasia_py.study.runs.tasks, geoasia_py.soil.models.cam_clay.update\n"
        "print(*(name for name, module in sys.modules.items() if not hasattr(module, '__path__')))"
    )
    root = Path(__file__).parents[2]
    loaded = subprocess.run(
        [sys.executable, "-c", script], cwd=root, capture_output=True, text=True, check=True
    )
    ours = {name for name in loaded.stdout.split() if name.startswith("geoasia_py.")}
    assert "geoasia_py.units" in ours
    assert ours <= OURS.reached(SOLVER_MODULES)
