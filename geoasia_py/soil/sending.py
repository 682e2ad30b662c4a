"""Models from outside the package, as a stored run describes them and as a worker receives them."""

import ctypes
import hashlib
import io
import pickle
import sys
import tempfile
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from geoasia_py.errors import InputError
from geoasia_py.soil.digests import LENGTH, Digest, digest_of_model, is_foreign, library_as_loaded, library_of
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.plain_code import functions_under, is_library, named_values, own_function, own_module
from geoasia_py.soil.registry import describe_error, known_models, name_of, outside_models, register_model

_RECEIVED: dict[type[SoilModel], Digest] = {}  # as the sender had them, with their source files


class Parcel(NamedTuple):
    """A model's code itself, so that a worker needs no file. It is sent, and never stored."""

    name: str
    digest: Digest
    pickled: bytes


def _digest(model: type[SoilModel]) -> Digest:
    return _RECEIVED.get(model) or digest_of_model(model)


def describe(model: type[SoilModel]) -> dict[str, Any]:
    """Its name, its file, the layout of its state, and a digest of its code; which is empty without a source file."""
    file, digest = getattr(sys.modules.get(model.__module__), "__file__", None), _digest(model)
    return {
        "name": name_of(model),
        "source": Path(file).name if file else "a Python session",
        "variables": [variable.name + "[4]" * variable.tensor for variable in model.variables],
        "digest": digest.text * digest.lasting,
    }


def change_of_code(before: dict[str, Any], now: dict[str, Any]) -> str | None:
    """What can be said of the code between two descriptions: "changed", "may have changed", or nothing."""
    if not len(before["digest"]) == len(now["digest"]) == LENGTH:
        return "may have changed"
    return "changed" if before["digest"] != now["digest"] else None


def property_values(materials: Iterable[SoilModel]) -> str:
    """The properties of materials of outside models, as text. One may read a file or the environment."""
    values = []
    for material in (each for each in materials if outside_models([each])):
        for name in dir(type(material)):
            member = getattr(type(material), name, None) if not name.startswith(("_", "model_")) else None
            if isinstance(member, property):
                try:
                    value = getattr(material, name)
                except Exception:  # the run names it, if the model needs it
                    continue
                values.append(value if isinstance(value, int | float) else None)
    return repr(values) if values else ""


def _own_modules(model: type[SoilModel]) -> list[Any]:
    """The user's modules that its classes and functions lie in, or name."""
    bases = [base for base in model.__mro__ if not is_library(base.__module__)]
    members = [member for base in bases for name, member in vars(base).items() if not name.startswith("__")]
    members = [getattr(member, "fget", member) for member in members]
    functions = [each for own in map(own_function, members) if own for each in functions_under(own)]
    values = [value for function in functions for value in named_values(function)]
    homes = {getattr(part, "__module__", None) for part in (*bases, *functions, *values)}
    homes |= {value.__name__ for value in values if own_module(value)}
    own = [home for home in homes if not is_library(home) and str(home).partition(".")[0] != "geoasia_py"]
    return [sys.modules[home] for home in own if home in sys.modules]


@cache
def packed(model: type[SoilModel]) -> Parcel:
    """The model as it is at the start of a study, which calls `packed.cache_clear`."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, value: Any) -> Any:
            return _foreign_recipe(value) if is_foreign(value) else super().reducer_override(value)

    by_value = cloudpickle.list_registry_pickle_by_value()
    own, stream = [each for each in _own_modules(model) if each.__name__ not in by_value], io.BytesIO()
    try:
        for module in own:
            cloudpickle.register_pickle_by_value(module)
        Pickler(stream).dump(model)
        return Parcel(name_of(model), _digest(model), stream.getvalue())
    except Exception as error:
        raise InputError(
            f"Soil model '{name_of(model)}' cannot be sent to workers: {describe_error(error)}. "
            "Let its code refer to numbers, arrays and functions alone."
        ) from None
    finally:
        for module in own:
            cloudpickle.unregister_pickle_by_value(module)


def _foreign_recipe(value: Any) -> Any:
    """A library of ctypes travels as its bytes, and a function of it as its name and types."""
    file = library_of(value)
    if file is None:
        raise ValueError("it uses a library that ctypes did not load from a path")
    library = str(file), library_as_loaded(file)
    if isinstance(value, ctypes.CDLL):
        return _library, library
    kinds = [_type_recipe(each) for each in (value.restype, *(value.argtypes or ()))]
    return _foreign_function, (library, value.__name__, kinds)


def _type_recipe(kind: Any) -> Any:
    """A pointer type has no name to be pickled by, so it is sent as a list of what it points to."""
    return [_type_recipe(kind._type_)] if hasattr(kind, "contents") else kind


def _type_from(recipe: Any) -> Any:
    return ctypes.POINTER(_type_from(recipe[0])) if isinstance(recipe, list) else recipe


@cache
def _library(path: str, content: bytes) -> ctypes.CDLL:
    """The library at its own path if that is still the same, where it finds what it needs; or else a copy."""
    file = Path(path)
    if not (file.is_file() and library_as_loaded(file) == content):
        file = Path(_scratch().name, hashlib.sha256(content).hexdigest()[:16] + file.suffix)
        file.write_bytes(content)
    return ctypes.CDLL(str(file))


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(ignore_cleanup_errors=True)


def _foreign_function(library: tuple[str, bytes], name: str, kinds: list[Any]) -> Any:
    function = getattr(_library(*library), name)
    function.restype, *function.argtypes = map(_type_from, kinds)
    return function


def receive(parcel: Parcel) -> None:
    """Register a model, unless this process has it already."""
    present = known_models().get(parcel.name)
    if present is None or _digest(present) != parcel.digest:
        _RECEIVED[register_model(pickle.loads(parcel.pickled))] = parcel.digest
