"""A digest of a user's model, which tells whether its compiled code or a stored run is out of date.

It covers the text of the source files. It also covers the values that the code names, since a script can take
those from a data file or change them. Code without a source file, such as a notebook's, has no lasting digest:
nothing that comes of it is used again by another process.
"""

import ast
import ctypes
import hashlib
import pickle
import sys
import sysconfig
import uuid
from collections.abc import Iterator
from functools import cached_property, lru_cache, partial
from itertools import count
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.plain_code import is_library, named_values, nested_code

LENGTH = 24  # releases up to 0.1.0 stored 16 digits of another digest
AS_LOADED: dict[str, bytes] = {}  # each plugin's text by its file, which may since have changed or gone
_PLAIN = (bool, int, float, complex, str, bytes, type(None), np.generic, range, slice, Path)
_THIS_PROCESS = uuid.uuid4().hex
_NUMBERS = count()
_WITHOUT_SOURCE: dict[CodeType, int] = {}
_INSTALLED = tuple({sysconfig.get_path(kind) for kind in ("purelib", "platlib", "stdlib")})


class Digest(NamedTuple):
    """`text` means something to another process only if the digest is `lasting`."""

    text: str
    lasting: bool


def digest_of_code(function: Any, *also: Any) -> Digest:
    """Of all that compiling a function would freeze."""
    return _Reach([function, *also]).digest()


def digest_of_model(model: type[SoilModel]) -> Digest:
    """Of all that can change a model's results, with every file of the user's that its files import."""
    reach = _Reach([model])
    files = list(reach.files)
    for file in files:
        files += [each for each in _imported_files(Path(file), reach.files[file]) if reach.add_file(each)]
    return reach.digest()


def library_of(function: Any) -> Path | None:
    """The file that a function of ctypes was taken from, unless the system finds it by its name."""
    holders = (getattr(function, "_objects", None) or {}).values()
    names = [each._name for each in [function, *holders] if isinstance(each, ctypes.CDLL)]
    return Path(names[0]).absolute() if names and names[0] and Path(names[0]).is_file() else None


def is_foreign(value: Any) -> bool:
    """Whether a value is a library of ctypes, or one of its functions."""
    return isinstance(value, ctypes.CDLL | ctypes._CFuncPtr)  # type: ignore[attr-defined]


@lru_cache(maxsize=256)
def library_as_loaded(path: Path) -> bytes:
    """A process keeps the library that it first loaded from a path, whatever happens to the file."""
    return path.read_bytes()


def _is_ours(module: Any) -> bool:
    """Our own source has its fingerprint in `sources`."""
    return is_library(module) or str(module).partition(".")[0] == "geoasia_py"


class _Reach:
    """The source files and the values that some objects lead to."""

    def __init__(self, roots: list[Any]) -> None:
        self.files: dict[str, bytes] = {}
        self._words: list[Any] = []
        self._lasting = True
        seen: dict[int, tuple[int, Any]] = {}  # holding each value keeps its id its own
        waiting = list(roots)
        for value in waiting:
            if isinstance(value, _PLAIN):
                self._words.append(value)
            elif id(value) in seen:
                self._words.append(("again", seen[id(value)][0]))
            else:
                seen[id(value)] = len(seen), value
                parts = self._parts(value)
                self._words.append((type(value).__name__, len(parts)))
                waiting += parts

    def digest(self) -> Digest:
        texts = sorted(
            {hashlib.sha256(text.replace(b"\r\n", b"\n")).digest() for text in self.files.values()}
        )
        words = repr([self._words, texts, self._lasting or _THIS_PROCESS])
        return Digest(hashlib.sha256(words.encode()).hexdigest()[:LENGTH], self._lasting)

    def add_file(self, name: str) -> bool:
        """Returns whether it is new, and could be read."""
        if name in self.files:
            return False
        try:
            self.files[name] = AS_LOADED.get(name) or Path(name).read_bytes()
        except (OSError, ValueError):
            return False
        return True

    def _parts(self, value: Any) -> list[Any]:
        """What a value is made of."""
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            return [str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest()]
        if isinstance(value, dict):
            return [*value, *value.values()]
        if isinstance(value, list | tuple):
            return [getattr(value, "_fields", None), *value]
        if isinstance(value, set | frozenset):
            return sorted(value, key=repr)
        if isinstance(value, FunctionType):
            return self._parts_of_function(value)
        if isinstance(value, ModuleType):  # what the code takes from it is among the function's values
            return [value.__name__] if _is_ours(value.__name__) else []
        if isinstance(value, type):
            return _parts_of_class(value)
        if is_foreign(value):
            file = library_of(value)
            code = hashlib.sha256(library_as_loaded(file)).digest() if file else self._unknown(id(value))
            return [code, getattr(value, "__name__", "")]
        return _wrapped_by(value) or self._parts_of_object(value)

    def _parts_of_function(self, function: FunctionType) -> list[Any]:
        code = function.__code__
        if _is_ours(function.__module__):
            return [function.__module__, function.__qualname__]
        self.add_file(code.co_filename)
        place: Any = code.co_qualname, code.co_firstlineno
        if code not in _compiled(self.files.get(code.co_filename, b"")):  # or the file has been edited since
            place = self._unknown(_WITHOUT_SOURCE.setdefault(code, next(_NUMBERS)))
        return [place, function.__defaults__, function.__kwdefaults__, *named_values(function)]

    def _parts_of_object(self, value: Any) -> list[Any]:
        if hasattr(type(value), "digest_parts"):
            return list(value.digest_parts())
        if not is_library(type(value).__module__) and hasattr(value, "__dict__"):
            return [type(value), vars(value)]
        try:
            return [hashlib.sha256(pickle.dumps(value)).digest()]
        except Exception:
            return [self._unknown(id(value))]

    def _unknown(self, number: int) -> int:
        """A number that stands for something in this process alone."""
        self._lasting = False
        return number


def _wrapped_by(value: Any) -> list[Any]:
    """The functions and arguments inside a property, a method or a compiled function."""
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, property | cached_property):
        return [value.fget if isinstance(value, property) else value.func]
    return [inner for name in ("py_func", "__wrapped__") if (inner := getattr(value, name, None))][:1]


def _parts_of_class(kind: type) -> list[Any]:
    made_at_run_time = issubclass(kind, SoilModel) and is_library(kind.__module__)
    if _is_ours(kind.__module__) and not made_at_run_time:
        return [kind.__module__, kind.__qualname__]
    members = {
        name: member
        for name, member in vars(kind).items()
        if not (name.startswith(("__", "_abc_", "model_")) and not isinstance(member, FunctionType))
    }
    if issubclass(kind, SoilModel):
        members["defaults"] = {name: repr(key.default) for name, key in kind.model_fields.items()}
    return [kind.__bases__, dict(sorted(members.items()))]


@lru_cache(maxsize=256)
def _compiled(source: bytes) -> set[CodeType]:
    """The code of every function in a text."""
    try:
        return set(nested_code(compile(source, "", "exec", dont_inherit=True)))
    except (SyntaxError, ValueError):
        return set()


def _imported_files(file: Path, source: bytes) -> Iterator[str]:
    """The user's own files that a file imports, wherever in it the import stands."""
    for node in ast.walk(ast.parse(source)) if _compiled(source) else ():
        folders = [file.parent, *(Path(each) for each in sys.path if not each.startswith(_INSTALLED))]
        if isinstance(node, ast.Import):
            names = [each.name for each in node.names]
        elif isinstance(node, ast.ImportFrom):
            names = [f"{node.module or ''}.{each.name}".strip(".") for each in node.names]
            folders = list(file.parents[node.level - 1 : node.level]) if node.level else folders
        else:
            continue
        for parts in (name.split(".") for name in names if not _is_ours(name)):
            for depth in range(1, len(parts) + 1):
                places = [folder.joinpath(*parts[:depth]) for folder in folders]
                found = [each for at in places for each in (at / "__init__.py", Path(f"{at}.py"))]
                yield from (str(each.resolve()) for each in found if each.is_file())
