"""How kernels are compiled. Private.

Compiled code is kept in `code_cache`. If an entry is damaged or cannot be written, the code is compiled again.
With NUMBA_DISABLE_JIT=1 nothing is compiled, and every kernel runs as the Python that it is.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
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
# Before it loads cached code, Numba imports all that it could compile, SciPy included: a tenth of a small run.
# Code that allocates nothing needs none of it. Only tested releases take the short cut.
_LEAN_LOADING = numba.version_info.short in {(0, 68)}
_OPTIONS = {
    "error_model": "numpy",
    "fastmath": False,  # with it, freshly compiled and cached code round differently
    "_nrt": False,  # kernels allocate nothing, so they need no reference counts
}
COMPILING = not _numba.config.DISABLE_JIT


@contextmanager
def _caching_in(folder: Path, function: Callable[..., Any]) -> Iterator[Any]:
    """Numba's cache of a function, in a folder. Numba calls for it under its own lock, so threads take turns."""
    folder.mkdir(parents=True, exist_ok=True)
    previous, _numba.config.CACHE_DIR = _numba.config.CACHE_DIR, str(folder)
    try:
        cache = _NumbaCache(function)
        if not Path(cache.cache_path).is_relative_to(
            folder
        ):  # Numba has turned to a folder that may be out of date
            raise OSError("Numba cannot write there")
        yield cache
    finally:
        _numba.config.CACHE_DIR = previous


def _compiled(function: Callable[..., Any], modules: list[str] | None, **options: bool) -> Any:
    """A Numba function whose code is cached until one of `modules` changes; with None, never."""
    lean = _LEAN_LOADING and not options.get("_nrt")

    def load(signature: Any, context: Any) -> Any:
        entry = None if modules is None else entry_of(function, signature, modules)
        if entry and is_intact(entry):
            for method in ["_load_overload"] * lean + ["load_overload"]:
                with suppress(Exception), _caching_in(entry, function) as cache:
                    return getattr(cache, method)(signature, context)
        return None  # which makes Numba compile it

    def save(signature: Any, code: Any) -> None:
        if modules is not None and (entry := entry_of(function, signature, modules)):
            with suppress(Exception), writing(entry) as scratch, _caching_in(scratch, function) as cache:
                cache.save_overload(signature, code)

    compiled = _numba.njit(**_OPTIONS | options)(function)
    with suppress(AttributeError):
        compiled._cache.load_overload, compiled._cache.save_overload = load, save
    return compiled


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    if not COMPILING:
        return function
    OURS.fingerprint([function.__module__])  # read now, so that it describes the code in memory
    return cast(Function, _compiled(function, [function.__module__], nogil=True, no_cfunc_wrapper=True))


def callback(function: Callable[..., Any], signature: Any, modules: list[str] | None, allocates: bool) -> Any:
    """Compile a function that kernels call by its `address`. It is cached until one of `modules` changes; with None, never."""
    compiled = _compiled(function, modules, _nrt=allocates, no_cpython_wrapper=True)
    compiled.compile(signature)
    return _numba.types.CompileResultWAP(compiled.overloads[signature.args])


def inner(function: Function) -> Function:
    """A function that is compiled where a kernel calls it, and is plain Python where Python does."""
    return cast(Function, register_jitable(no_cfunc_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """As `inner`, for a function that is always to be inlined."""
    return cast(Function, register_jitable(no_cfunc_wrapper=True, forceinline=True, **_OPTIONS)(function))
