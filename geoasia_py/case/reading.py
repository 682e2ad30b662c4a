"""TOML files into validated tables, with errors that name the file, the key and the remedy."""

import re
import reprlib
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from geoasia_py.case.meanings import hint
from geoasia_py.errors import InputError, suggest
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.registry import known_models
from geoasia_py.tables.encoding import read_bytes, read_text

Model = TypeVar("Model", bound=BaseModel)
PLACEHOLDER = "FILL IN"
LONGEST_KEY = 1000  # characters
_MOST_PROBLEMS = 60
_MOST_BLANKS = 5000  # a starter case from a long boring has hundreds, and each is a thing to do
_DEEPEST = 20  # levels of tables; no key lies as deep
_MOST_PARTS = 32
_LONGEST_QUOTED = 200
_ENDLESS_KEY = re.compile(
    rf"""(?:\.[ \t]*+(?:[A-Za-z0-9_-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{_MOST_PARTS}}}"""
)
_LIMITS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
_KINDS = {
    "float": "a number, without quotes or a unit",
    "int": "a whole number",
    "string": "text in quotes",
    "bool": "true or false",
    "list": "a list in [ ]",
    "dict": "a table",
    "model": "a table",
}
_SYNTAX_HINTS = (
    ("^A (key|whole number) has over", "Shorten it."),
    ("^Cannot ", "Give each key and table once; a list of tables takes double brackets, as in [[stages]]."),
    ("[\u3000\xa0\u200b\u2212\uff01-\uff5e]", "Replace the full-width, non-breaking or typeset characters with plain ones."),
    ("\n```", "Remove the fences that came with the text when it was copied."),
    (r"\n.*\\", "Write a path with / between its folders."),
    (r"\b(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r"[=\[,]\s*-?(\.\d|\d+\.(?!\d))", "A decimal point needs a digit on both sides, as in 0.5 and 5.0."),
    ("", "Text and values with a unit go in straight quotes, and decimals take a point."),
)  # fmt: skip


def parse_toml(text: str) -> dict[str, Any]:
    """As `tomllib.loads`, whose time and memory grow with the square of a key's parts."""
    if found := _ENDLESS_KEY.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise ValueError(f"A key has over {_MOST_PARTS} dotted parts (at line {line})")
    data = tomllib.loads(text)
    _require_ordinary(data, 0)
    return data


def _require_ordinary(value: Any, depth: int) -> None:
    """Refuse what could be neither copied nor shown in a message."""
    if depth > 2 * _MOST_PARTS:
        raise RecursionError
    if isinstance(value, int) and value.bit_length() > 1000:
        raise ValueError("A whole number has over 300 digits")
    if isinstance(value, dict | list):
        for member in value.values() if isinstance(value, dict) else value:
            _require_ordinary(member, depth + 1)


def read_toml(path: Path) -> dict[str, Any]:
    """The content of a TOML file in any encoding that `read_text` knows."""
    try:
        text = read_text(path)
    except InputError:
        if data := _plain_content(path):
            return data
        raise
    try:
        return parse_toml(text)
    except RecursionError:
        raise InputError(f"{path}: the file nests too deeply to be a case. Check its brackets.") from None
    except ValueError as error:
        found = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1] if found else text.rpartition("\n")[2]
        remedy = next(remedy for sign, remedy in _SYNTAX_HINTS if re.search(sign, f"{error}\n{line}"))
        shown = f": {line.strip()[:120]}" if line.strip() else ""
        raise InputError(f"{path}: not valid TOML: {error}{shown}. {remedy}") from None


def _plain_content(path: Path) -> dict[str, Any] | None:
    """The content if only comments go beyond ASCII, since their encoding does not matter."""
    try:
        data = parse_toml(read_bytes(path).decode("ascii", errors="replace"))
        return None if "\ufffd" in repr(data) else data
    except (ValueError, RecursionError):
        return None


def shortened(key: str) -> str:
    """A key as a message shows it."""
    return key if len(key) <= LONGEST_KEY else f"{key[:60]}…"


def refuse(source: str, problems: Sequence[tuple[str, str]], most: int = _MOST_PROBLEMS) -> None:
    """Raise one error for all the (key, problem) pairs, if there are any."""
    lines = [f"{shortened(path)}{path and ': '}{problem.rstrip('.')}" for path, problem in problems]
    lines = [line if line.endswith("?") else f"{line}." for line in dict.fromkeys(lines)]
    if len(lines) > most:
        lines[most:] = [f"… and {len(lines) - most} more."]
    if lines:
        raise InputError(f"{source}: " + (lines[0] if len(lines) == 1 else "\n  ".join(["", *lines])))


def validate(model: type[Model], data: Mapping[str, Any], source: str) -> Model:
    """`data` as a `model`, or an `InputError`."""
    blanks = [(_path(data, place), f"is marked '{text}'. Give its value") for place, text in _blanks(data)]
    refuse(source, blanks, _MOST_BLANKS)
    try:
        return model.model_validate(data)
    except ValidationError as error:
        found = [(_path(data, item["loc"]), _explain(model, data, item)) for item in error.errors()]
    refuse(source, list(dict(reversed(found)).items())[::-1])  # a union gives one error a member
    raise AssertionError("a failed validation lists its errors")


def _blanks(data: Any, place: tuple[Any, ...] = ()) -> Iterator[tuple[tuple[Any, ...], str]]:
    if isinstance(data, str) and data.startswith(PLACEHOLDER):
        yield place, data
    elif isinstance(data, Mapping | list) and len(place) < _DEEPEST:
        for part, value in data.items() if isinstance(data, Mapping) else enumerate(data):
            yield from _blanks(value, (*place, part))


def _path(data: Any, place: Sequence[Any]) -> str:
    """The dotted key, with list items by name, and without the labels that pydantic gives union members."""
    parts = []
    for depth, part in enumerate(place):
        if isinstance(data, list) and isinstance(part, int):
            data = data[part]
            name = data.get("name") if isinstance(data, Mapping) else None
            named = isinstance(name, str) and name.strip() and not name.startswith(PLACEHOLDER)
            parts.append(str(name if named else part))
        elif isinstance(data, Mapping) and part in data:
            data = data[part]
            parts.append(str(part))
        elif isinstance(data, Mapping) and depth == len(place) - 1 and part != "[key]":
            parts.append(str(part))
    return ".".join(parts)


def _explain(model: type[BaseModel], data: Any, error: Mapping[str, Any]) -> str:
    kind, value, context = error["type"], error["input"], error.get("ctx", {})
    shown = reprlib.repr(value)
    if kind == "extra_forbidden":
        return f"unknown key. {hint(str(error['loc'][-1]), _fields(model, data, error['loc'][:-1]))}"
    if kind == "missing":
        field = _fields(model, data, error["loc"][:-1]).get(error["loc"][-1])
        return f"missing. Add it: {field.description}" if field and field.description else "missing. Add it"
    if kind == "value_error":
        return str(context["error"])
    if kind == "finite_number":
        return f"{shown} is not a finite number. Give one"
    takes_text = kind.startswith("string") or "'" in context.get("expected", "")
    if not takes_text and (plain := _unquoted(value)):
        return f"{shown} is text, because of its quotes. Write it without quotes: {plain}"
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", context["expected"]) or [context["expected"]]
        return f"{shown} is not known. {suggest(unicodedata.normalize('NFKC', str(value)), choices)}"
    for limit, words in _LIMITS.items():
        if limit in context:
            return f"{shown} is out of range. Give a value {words} {context[limit]:g}"
    if wanted := _KINDS.get(kind.split("_")[0]):
        return f"{shown} cannot be used. Give {wanted}" if "long" not in kind else str(error["msg"])
    return str(error["msg"])


def _unquoted(value: Any) -> str:
    """The number, truth value, list or table that a text spells; empty if it spells none."""
    if not isinstance(value, str) or len(value) > _LONGEST_QUOTED:
        return ""
    text = unicodedata.normalize("NFKC", value).strip()
    try:
        (found,) = parse_toml(f"value = {text}").values()
    except (ValueError, RecursionError):
        return ""
    return text if isinstance(found, int | float | list | dict) else ""


def _tables_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [table for member in get_args(annotation) for table in _tables_in(member)]


def _fields(table: type[BaseModel], data: Any, place: Sequence[Any]) -> dict[str, Any]:
    """The keys of the table at a place."""
    in_dict = False
    for part in place:
        data = data[part] if isinstance(data, Mapping | list) else None
        if in_dict:  # this part is a user's name
            table, in_dict = known_models()[data["model"]] if table is SoilModel else table, False
        elif field := table.model_fields.get(part):
            table, in_dict = (
                [*_tables_in(field.annotation), table][0],
                str(field.annotation).startswith("dict["),
            )
    return {field.alias or name: field for name, field in table.model_fields.items()}
