"""How kernels are compiled. Private.

Compiled code is kept in `code_cache`. If an entry is damaged or cannot be written, the code is compiled again.
With NUMBA_DISABLE_JIT=1 nothing is compiled, and every kernel runs as the Python that it is.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from geoasia_py.code_cache import entry_of, is_intact, writing
from geoasia_py.sources import OURS

Function = TypeVar("Function", bound=Callable[..., Any])

_numba: Any = numba  # its annotations lack the options used here
# Numba has no public way into its cache. We use this class, its `_load_overload`, and a kernel's `_cache`.
# If one of them is missing or fails, a run is slower and its results are the same.
_NumbaCache: Any = getattr(getattr(_numba.core, "caching", None), "FunctionCache", None)
# Before it loads cached code, Numba imports all that it could compile, SciPy included: a third of our start-up.
# Our kernels need none of it. Only tested releases take the short cut.
_LEAN_LOADING = numba.version_info.short in {(0, 68)} and hasattr(_NumbaCache, "_load_overload")
_OPTIONS = {
    "error_model": "numpy",
    "fastmath": False,  # with it, freshly compiled and cached code round differently
    "_nrt": False,  # kernels allocate nothing, so they need no reference counts
}
COMPILING = not _numba.config.DISABLE_JIT


@contextmanager
def _changed(owner: Any, name: str, value: Any) -> Iterator[None]:
    previous = getattr(owner, name)
    setattr(owner, name, value)
    try:
        yield
    finally:
        setattr(owner, name, previous)


@contextmanager
def _caching_in(folder: Path, function: Callable[..., Any]) -> Iterator[Any]:
    """Point Numba's cache at a folder. If that is unwritable, Numba would turn to one that may be out of date."""
    folder.mkdir(parents=True, exist_ok=True)
    with _changed(_numba.config, "CACHE_DIR", str(folder)):
        cache = _NumbaCache(function)
        if not Path(cache.cache_path).is_relative_to(folder):
            raise OSError("Numba cannot write there")
        yield cache


def _load(function: Callable[..., Any], signature: Any, context: Any) -> Any:
    """A kernel's cached code, or None, which makes Numba compile it."""
    entry = entry_of(function, signature, [function.__module__])
    if entry and is_intact(entry):
        for method in ["_load_overload"] * _LEAN_LOADING + ["load_overload"]:
            with suppress(Exception), _caching_in(entry, function) as cache:
                return getattr(cache, method)(signature, context)
    return None


def _save(function: Callable[..., Any], signature: Any, code: Any) -> None:
    if entry := entry_of(function, signature, [function.__module__]):
        with suppress(Exception), writing(entry) as scratch, _caching_in(scratch, function) as cache:
            cache.save_overload(signature, code)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    if not COMPILING:
        return function
    OURS.fingerprint([function.__module__])  # read now, so that it describes the code in memory
    compiled = _numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    with suppress(AttributeError):
        compiled._cache.load_overload = partial(_load, function)
        compiled._cache.save_overload = partial(_save, function)
    return cast(Function, compiled)


def callback(function: Callable[..., Any], signature: Any, modules: list[str] | None, allocates: bool) -> Any:
    """Compile a function that kernels call by its `address`. It is cached until one of `modules` changes; with None, never."""

    def build(cache: bool) -> Any:
        return _numba.cfunc(signature, cache=cache, **_OPTIONS | {"_nrt": allocates})(function)

    entry, built = None if modules is None else entry_of(function, signature, modules), None
    if entry and is_intact(entry):
        for lean in [True] * (_LEAN_LOADING and not allocates) + [False]:
            with suppress(Exception), _caching_in(entry, function), _loading(lean):
                return build(cache=True)
    if entry:  # an error in the function itself is raised by the last line
        with suppress(Exception), writing(entry) as scratch, _caching_in(scratch, function):
            built = build(cache=True)
    return built or build(cache=False)


def _loading(lean: bool) -> Any:
    return _changed(_NumbaCache, "load_overload", _NumbaCache._load_overload) if lean else nullcontext()


def inner(function: Function) -> Function:
    """A function that is compiled where a kernel calls it, and is plain Python where Python does."""
    return cast(Function, register_jitable(no_cfunc_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """As `inner`, for a function that is always to be inlined."""
    return cast(Function, register_jitable(no_cfunc_wrapper=True, forceinline=True, **_OPTIONS)(function))
