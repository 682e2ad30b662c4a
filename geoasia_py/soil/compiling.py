"""Materials as kernels take them: the address of each one's compiled update, and its constants as numbers."""

import re
from collections.abc import Callable, Sequence
from functools import cache
from importlib import import_module
from pathlib import Path
from types import FunctionType, SimpleNamespace
from typing import Any, NamedTuple

import numba
import numpy as np

from geoasia_py.arrays import Floats, Indices
from geoasia_py.compiled import COMPILING, callback
from geoasia_py.errors import InputError
from geoasia_py.soil import calling, layout, pointwise
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.plain_code import fingerprint, functions_under, names_in, own_function
from geoasia_py.soil.registry import describe_error, name_of
from geoasia_py.soil.states import places, row_size

_numba: Any = numba
_FILL: Any = None  # the copy of `_entry` that is made for a model has its own
_COMPILED: dict[tuple[Any, ...], Any] = {}  # holding them keeps their code in memory


class Laws(NamedTuple):
    """A row for each material. See `layout`."""

    table: Indices
    constants: Floats

    def blocks(self, count: int) -> Floats:
        """Blocks that any of the models can work on."""
        return np.zeros((count, layout.OLD + 2 * self.table[:, layout.SIZE].max(), 4))


def laws_of(materials: Sequence[SoilModel]) -> Laws:
    """Compile what is not yet compiled."""
    records = [_record(material) for material in materials]
    most_tensors = 1 + max(sum(each.tensor for each in material.variables) for material in materials)
    table = np.full((len(materials), layout.TENSORS + most_tensors), -1, dtype=np.int64)
    constants = np.zeros((len(materials), max(record.itemsize for record in records) // 8))
    for index, (material, record) in enumerate(zip(materials, records, strict=True)):
        model = type(material)
        tensors = [0, *(place.start for place in places(model).values() if isinstance(place, slice))]
        law = [
            _address(model, material._update_module(), record.dtype, row_size(material)),
            row_size(material),
            _is_plain(model),
            *tensors,
        ]
        table[index, : len(law)], constants[index, : record.itemsize // 8] = law, record.view(np.float64)
    return Laws(table, constants)


def fault(material: SoilModel, block: Floats, dt: float) -> str:
    """What a plain model did wrong on a block, found by running it again as Python."""
    problem, fill = "returned NaN or infinity", _copy_of_pointwise(type(material), row_size(material))["fill"]
    try:
        with np.errstate(divide="raise", invalid="raise", over="raise"):
            fill(material, block.copy(), dt)
    except (FloatingPointError, ZeroDivisionError) as error:
        problem += f", after {describe_error(error)}"
    except Exception as error:
        problem = f"raised {describe_error(error)}"
    return f"the soil model '{material.model}' {problem}"


def _is_plain(model: type[SoilModel]) -> bool:
    return model.update is not SoilModel.update


@cache
def _names_read(update: FunctionType) -> list[str]:
    return list(dict.fromkeys(name for function in functions_under(update) for name in names_in(function)))


def _record(material: SoilModel) -> Any:
    """For plain code: those of the material's numbers and properties that the code names."""
    values: dict[str, Any] = {name: float(value) for name, value in material._lane_constants().items()}
    if _is_plain(type(material)):
        try:
            values = {name: getattr(material, name, None) for name in _names_read(type(material).update)}
        except Exception as error:
            raise InputError(
                f"Soil model '{material.model}': a property raised {describe_error(error)}."
            ) from None
    numbers = {name: value for name, value in values.items() if isinstance(value, int | float)} or {"_": 0.0}
    kinds = [(name, "i8" if isinstance(value, int) else "f8") for name, value in numbers.items()]
    return np.array([tuple(numbers.values())], dtype=kinds)


def _copied(function: Any, scope: dict[str, Any], tag: str) -> Any:
    """A function with other globals. Numba links cached code by name, and imports the module that it names."""
    scope["__name__"] = __name__
    copy = FunctionType(
        function.__code__, scope, function.__name__, function.__defaults__, function.__closure__
    )
    copy.__qualname__ = f"{function.__name__}_{tag}"
    return copy


def _compiled_update(update: Any, tag: str) -> Any:
    """A model's `update` and the functions that it calls, compiled with their indices checked."""
    scopes = {function: dict(function.__globals__) for function in functions_under(update)}
    jit = _numba.njit(error_model="numpy", boundscheck=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)
    copies = {function: jit(_copied(function, scope, tag)) for function, scope in scopes.items()}
    for function, scope in scopes.items():
        scope.update(
            {name: copies[own] for name in names_in(function) if (own := own_function(scope.get(name)))}
        )
    return copies[update]


def _copy_of_pointwise(model: type[SoilModel], size: int, tag: str = "") -> dict[str, Any]:
    """The functions of `pointwise` for one model: compiled, if they are given a tag."""
    parts = [(name, "f8", (4,) if isinstance(place, slice) else ()) for name, place in places(model).items()]
    scope = vars(pointwise) | {"UPDATE": model.update, "STATE": np.dtype((np.record, parts)), "SIZE": size}
    jit = _numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)
    for name, function in vars(pointwise).items():
        if isinstance(function, FunctionType):
            scope[name] = (jit if tag else lambda plain: plain)(_copied(function, scope, tag))
    if tag:
        scope.update(UPDATE=_compiled_update(scope["UPDATE"], tag), STATE=np.dtype(parts))
    return scope


def _entry(constants: Any, block: Any, dt: float) -> int:
    """A record is passed as its address, which is all that `calling.update` has."""
    return _FILL(constants, block.rows, dt)


@cache
def _address(model: type[SoilModel], in_lanes: str, constants: np.dtype, size: int) -> int:
    plain = _is_plain(model)
    module = pointwise.__name__ if plain else in_lanes
    in_python = _copy_of_pointwise(model, size)["update"] if plain else import_module(module).update
    tag = fingerprint([model.update], constants, model.variables) if plain else "lanes"
    if COMPILING and (module, tag) not in _COMPILED:
        fill = _copy_of_pointwise(model, size, tag)["update"] if plain else in_python
        entry = _copied(_entry, globals() | {"_FILL": fill}, tag)
        block = np.dtype([("rows", "f8", (layout.OLD + 2 * size, 4))])
        signature = _numba.int64(_numba.from_dtype(constants), _numba.from_dtype(block), _numba.float64)
        try:
            _COMPILED[module, tag] = callback(entry, signature, [__name__, module], allocates=plain)
        except Exception as error:
            if not plain:
                raise
            raise _uncompilable(model, error) from None
    address = _COMPILED[module, tag].address if COMPILING else len(calling.IN_PYTHON)
    calling.IN_PYTHON[address] = _on_numbers(in_python, constants)
    return address


def _on_numbers(update: Callable[..., int], kind: np.dtype) -> Callable[[Floats, Floats, float], int]:
    def call(constants: Floats, block: Floats, dt: float) -> int:
        values = constants[: kind.itemsize // 8].view(kind)[0].tolist()
        return update(SimpleNamespace(**dict(zip(kind.names or (), values, strict=True))), block, dt)

    return call


def _uncompilable(model: type[SoilModel], error: Exception) -> InputError:
    """Numba's page of explanation, cut down to its first cause and the user's own line."""
    text = re.sub(r"\x1b\[\d*m", "", str(error))
    causes = [line.strip() for line in text.splitlines() if line.strip() and not line.startswith("Failed in")]
    cause = re.sub(r"Record\(.*?\)", "self or state", causes[0] if causes else type(error).__name__)[:200]
    if missing := re.search(r"^'(\w+)'$|Unknown attribute '(\w+)' of type Record", text):
        cause = f"'{missing[1] or missing[2]}' is neither a variable of state nor a number of self (a method must become a function)"
    files = {function.__code__.co_filename for function in functions_under(model.update)}
    lines = [
        f" at line {line} of {Path(file).name}"
        for file, line in re.findall(r'File "(.*?)", line (\d+)', text)
        if Path(file).name in {Path(own).name for own in files}
    ]
    if not (lines or missing):
        cause += ". Check that update takes (self, stress, state, strain, dt) and returns (stress, status)"
    return InputError(
        f"Soil model '{name_of(model)}': update cannot be compiled{''.join(lines[:1])}: {cause.rstrip('.: ')}. "
        "Keep to numbers, arrays, loops and NumPy's common functions, or set NUMBA_DISABLE_JIT=1 to run it as Python."
    )
