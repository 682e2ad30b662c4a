"""The functions that a model's plain code calls, so that they can be compiled with it."""

import dis
import sys
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

# Numba has its own versions of the functions of these that it supports, and users do not edit them.
_LIBRARIES = {"numpy", "numba", "llvmlite", "scipy", "pandas", "matplotlib", "pydantic", "pydantic_core"}


def is_library(module: Any) -> bool:
    """Whether a module's name is that of Python's or of a scientific library's."""
    top = str(module).partition(".")[0]
    return top in _LIBRARIES or top in sys.stdlib_module_names


def nested_code(code: CodeType) -> Iterator[CodeType]:
    """Code, and that of each function or class inside it."""
    yield code
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from nested_code(inner)


@lru_cache(maxsize=4096)
def _names_in(code: CodeType) -> list[str]:
    return list(dict.fromkeys(name for each in nested_code(code) for name in each.co_names))


@lru_cache(maxsize=4096)
def _globals_in(code: CodeType) -> list[str]:
    steps = [step for each in nested_code(code) for step in dis.get_instructions(each)]
    return list(dict.fromkeys(step.argval for step in steps if step.opname == "LOAD_GLOBAL"))


def names_in(function: FunctionType) -> list[str]:
    """The globals and attributes that a function names."""
    return _names_in(function.__code__)


def own_function(value: Any) -> FunctionType | None:
    """The Python function behind a value, even if the user has compiled it, unless it is a library's."""
    value = getattr(value, "py_func", value)
    own = isinstance(value, FunctionType) and not is_library(value.__module__)
    return value if own and not hasattr(value, "has_compiled_form") else None


def own_module(value: Any) -> bool:
    """Whether a value is a module that is not a library's."""
    return isinstance(value, ModuleType) and not is_library(value.__name__)


def enclosed(function: FunctionType) -> list[Any]:
    """The values that a function takes from the function that made it."""
    return [cell.cell_contents for cell in function.__closure__ or ()]


def named_values(function: FunctionType) -> list[Any]:
    """What a function names outside itself: directly, or through a module, as in `laws.factor`."""
    names, scope = names_in(function), function.__globals__
    values = [scope[name] for name in _globals_in(function.__code__) if name in scope]
    values += enclosed(function)
    opened = []
    for value in values:
        if own_module(value) and value not in opened:
            opened.append(value)
            values += [vars(value)[name] for name in names if name in vars(value)]
    return values


def functions_under(function: Any) -> list[FunctionType]:
    """A function, and all that it calls by name."""
    found = [function]
    for caller in found:
        called = dict.fromkeys(map(own_function, named_values(caller)))
        found += [each for each in called if each and each not in found]
    return found
