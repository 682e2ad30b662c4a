"""Mistakes in a model's plain code, in words that name the line and the remedy."""

import ast
import inspect
import re
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from geoasia_py.errors import InputError
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.layout import OK, TOO_LARGE
from geoasia_py.soil.plain_code import functions_under
from geoasia_py.soil.registry import name_of


class ModelFault(Exception):
    """What a model did wrong, as the rest of a sentence about it."""


def checked(update: Callable[..., Any]) -> Callable[..., Any]:
    """An update, for running as Python, that raises `ModelFault` if it returns the wrong things."""

    def call(*arguments: Any) -> Any:
        answer = update(*arguments)
        if isinstance(answer, tuple) and len(answer) == 2 and np.shape(answer[0]) == (4,):
            status = answer[1]
            if isinstance(status, int | np.integer | np.bool_) and status in (OK, TOO_LARGE):
                return answer
        raise ModelFault(
            f"returned {_in_words(answer)}, but update must return (stress, status): "
            "the four components xx, yy, zz and xy, and then OK or TOO_LARGE"
        )

    return call


def _in_words(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_in_words, value))})"
    if isinstance(value, np.ndarray):
        return f"an array of {' × '.join(map(str, value.shape or (1,)))} numbers"
    if isinstance(value, list):
        return f"a list of {len(value)}"
    return "nothing" if value is None else str(value)[:40]


def require_constants_kept(model: type[SoilModel]) -> None:
    """Refuse code that assigns to a constant, which all the points of a material share."""
    variables = {"v", *(each.name for each in model.variables)}
    for function in functions_under(model.update):
        try:
            lines, first = inspect.getsourcelines(function)
            tree = ast.parse(textwrap.dedent("".join(lines)))
        except (
            OSError,
            SyntaxError,
        ):  # the trials of a model without source find that it does not repeat itself
            continue
        itself = function.__code__.co_varnames[:1] if function is model.update else ()
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                is_constant = node.attr in model.model_fields or hasattr(model, node.attr)
                if ast.unparse(node.value) in itself or (is_constant and node.attr not in variables):
                    raise InputError(
                        f"Soil model '{name_of(model)}': line {first + node.lineno - 1} of "
                        f"{Path(function.__code__.co_filename).name} assigns to {ast.unparse(node)}. A constant "
                        "cannot change, since all points share it. Use a local name, or declare a Variable."
                    )


def uncompilable(model: type[SoilModel], error: Exception) -> InputError:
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
