"""Loading a compiled UMAT, with the routines that it expects of Abaqus.

A copy is loaded, under a name that follows its content. So a library can be built again while a session uses it, and a
worker needs no file. On Linux, a routine that can stop the program or calls a utility is loaded beneath `guard.c` and
above `utilities.c`: our XIT replaces its own, and its own utilities replace ours.
"""

import ctypes
import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from geoasia_py.errors import InputError

_SUPPORT = [Path(__file__).with_name(name) for name in ("guard.c", "utilities.c")]
_SYMBOLS = ("umat_", "umat", "UMAT", "umat__")
_GUARD = "geoasia_guarded_call"
_NEEDS_SUPPORT = re.compile(rb"(?:xit_?|sinv_|sprin[cd]_|rotsig_|stdb_abqerr_)\0|_gfortran_|for_stop_core")
_UTILITIES = ("xit", "sinv", "sprinc", "sprind", "rotsig", "stdb_abqerr")
_LARGEST = 500_000_000  # bytes


class Entry(NamedTuple):
    """Where a loaded routine is in this process, and the guard through which to call it, or 0."""

    routine: int
    guard: int


@dataclass(frozen=True)
class Library:
    """A routine's `digest` covers the user's files. Of `files`, the first is opened and the second holds the routine."""

    name: str
    symbol: str
    digest: str
    files: tuple[tuple[str, bytes], ...] = field(repr=False, compare=False)

    def digest_parts(self) -> list[str]:
        """What tells one routine from another."""
        return [self.symbol, self.digest]


def read_library(path: Path, symbol: str | None) -> Library:
    """Load a library, or say why it cannot be loaded."""
    if not path.is_file():
        raise InputError(
            f"{path}: there is no such library. Build it, as in: gfortran -O2 -shared -fPIC umat.f -o {path.name}"
        )
    if path.stat().st_size > _LARGEST:
        raise InputError(f"{path}: it is over {_LARGEST // 10**6} MB. Give the compiled UMAT.")
    content, beside = path.read_bytes(), dict[str, bytes]()
    name = hashlib.sha256(content).hexdigest()[:16]
    own = (f"routine-{name}{path.suffix}", content)
    support = _support(own[0]) if _NEEDS_SUPPORT.search(content) and _GUARD.encode() not in content else []
    while True:
        files = (*(support[:1] or [own]), own, *support[1:], *beside.items())
        try:
            opened = _opened(files)
            break
        except OSError as error:
            reason = re.sub(r"\S*routine-\w+\.?\w*: ", "", str(error))
            needed = path.parent / reason.partition(":")[0]
            if needed.name in beside or "cannot open" not in reason or not needed.is_file():
                raise _unloadable(path, reason) from None
            beside[needed.name] = needed.read_bytes()
    found = [each for each in ([symbol] if symbol else _SYMBOLS) if hasattr(opened, each)]
    if not found:
        raise InputError(
            f"{path}: it has no routine named {symbol or ' or '.join(_SYMBOLS[:3])}. Give the name that `nm -D` "
            'lists as symbol="…". In C++, declare the routine extern "C".'
        )
    return Library(
        path.name, found[0], hashlib.sha256(content + b"".join(beside.values())).hexdigest(), files
    )


@cache
def entry_of(library: Library) -> Entry:
    """Load it in this process, if it is not loaded."""
    try:
        opened = _opened(library.files)
    except OSError as error:
        raise _unloadable(Path(library.name), str(error)) from None
    found: list[Any] = [getattr(opened, name, None) for name in (library.symbol, _GUARD)]
    return Entry(*(ctypes.cast(each, ctypes.c_void_p).value or 0 for each in found))


@cache
def _opened(files: tuple[tuple[str, bytes], ...]) -> ctypes.CDLL:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        for name, content in files:
            Path(folder, name).write_bytes(content)
        return ctypes.CDLL(str(Path(folder, files[0][0])), mode=getattr(os, "RTLD_DEEPBIND", 0))


@cache
def _support(routine: str) -> list[tuple[str, bytes]]:
    """The guard and the utilities for one routine, by name; or nothing, where they cannot be built."""
    compiler = (
        shlex.split(os.environ.get("CC", ""))
        or [*filter(None, map(shutil.which, ("cc", "gcc", "clang")))][:1]
    )
    if not (compiler and sys.platform == "linux"):
        return []
    guard, utilities = (routine.replace("routine", part) for part in ("guard", "utilities"))
    linked = ["-L.", "-Wl,--no-as-needed", f"-l:{routine}", f"-l:{utilities}", "-Wl,-rpath,$ORIGIN"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "empty.c").touch()
        try:
            for words in (
                [
                    "empty.c",
                    "-o",
                    routine,
                ],  # linking to the real one would record its own name, and not the copy's
                [str(_SUPPORT[1]), "-o", utilities, "-lm"],
                [str(_SUPPORT[0]), "-DAHEAD_OF_THE_RUNTIME", "-o", guard, *linked],
            ):
                command = [*compiler, "-O1", "-shared", "-fPIC", *words]
                subprocess.run(command, cwd=folder, check=True, capture_output=True)
        except (OSError, subprocess.CalledProcessError):
            return []
        return [(name, Path(folder, name).read_bytes()) for name in (guard, utilities)]


def _unloadable(path: Path, reason: str) -> InputError:
    missing = re.search(r"(?:undefined symbol|not found[^:']*):? '?_?(\w+?)_*\b", reason)
    if missing and missing[1].lower() in _UTILITIES:
        remedy = f"Install a C compiler, or build the library with {_SUPPORT[0]} and {_SUPPORT[1]}"
    elif missing:
        remedy = f"Build it with the file that defines {missing[1].upper()}"
    elif "cannot open" in reason:
        remedy = "Install that library, or put its folder in LD_LIBRARY_PATH"
    elif "map segment" in reason:
        remedy = "Set TMPDIR to a folder from which programs may run"
    else:
        remedy = "Give a shared library that was built on this machine, with -shared -fPIC"
    return InputError(f"{path}: the library cannot be loaded: {reason}. {remedy}.")
