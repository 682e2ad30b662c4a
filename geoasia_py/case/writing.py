"""A case as a person would type it: without defaults, with names first, and with small tables on one line."""

from collections.abc import Collection, Iterator
from typing import Any

import tomli_w

from geoasia_py.case.contents import Contents
from geoasia_py.case.ground import Ground
from geoasia_py.schema import Table
from geoasia_py.soil.condition import Condition
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.registry import outside_models

_WIDEST = 110
_ALWAYS = ("model", "boundaries", "monitors")  # left out, these would not mean their default
_CHOSEN = "  # chosen"


def as_typed(value: Any) -> Any:
    """Plain data, without the keys that have their default."""
    if isinstance(value, dict):
        return {name: as_typed(item) for name, item in value.items()}
    if isinstance(value, list):
        return [as_typed(item) for item in value]
    if not isinstance(value, Table):
        return value
    # The defaults of a user's own model may change, so they are written out.
    own = isinstance(value, SoilModel) and outside_models([value])
    last = [name for base in (SoilModel, Condition) if isinstance(value, base) for name in base.model_fields]
    fields = type(value).model_fields
    keys: Collection[str] = [name for name in fields if getattr(value, name) is not None]
    if isinstance(value, SoilModel | Ground):  # which leave out what they worked out
        keys = value.model_dump(exclude_none=True)
    return {
        fields[name].alias or name: as_typed(getattr(value, name))
        for name in sorted(keys, key=lambda name: (name != "model", name in last))
        if name in _ALWAYS or (own and name not in last) or getattr(value, name) != fields[name].default
    }


def inline(value: Any) -> str:
    """A value on one line."""
    if isinstance(value, dict):
        return f"{{ {', '.join(_entry(*item) for item in value.items())} }}" if value else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(inline, value))}]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e9:
        value = int(value)
    return tomli_w.dumps({"a": value}).removeprefix("a = ").rstrip("\n")


def _key(name: str) -> str:
    return tomli_w.dumps({name: 0}).removesuffix(" = 0\n")


def _entry(name: str, value: Any) -> str:
    return f"{_key(name)} = {inline(value)}"


def _lines(table: dict[str, Any], chosen: Collection[str] = ()) -> Iterator[str]:
    for name, value in table.items():
        line = _entry(name, value)
        if len(line) > _WIDEST and isinstance(value, list) and isinstance(value[0], dict | list):
            line = "\n".join([f"{_key(name)} = [", *(f"    {inline(item)}," for item in value), "]"])
        yield line + _CHOSEN * (name in chosen)


def _sections(name: str, value: Any, chosen: Collection[str]) -> Iterator[list[str]]:
    mark = _CHOSEN * (name in chosen)
    if name in ("materials", "fills", "structures"):
        for own, table in value.items():
            yield [
                f"[{name}.{_key(own)}]",
                *_lines(table, [key.removeprefix(f"{name}.{own}.") for key in chosen]),
            ]
    elif isinstance(value, list):
        yield from ([f"[[{name}]]{mark}", *_lines(table)] for table in value)
    else:
        layers = value.pop("layers") if name == "ground" else []
        if value:
            yield [f"[{name}]{mark}", *_lines(value, [key.removeprefix(f"{name}.") for key in chosen])]
        yield from _sections("ground.layers", layers, chosen) if layers else ()


def case_text(case: Contents, chosen: Collection[str]) -> str:
    """The text of a case file. A comment marks each of the chosen keys."""
    data = as_typed(case)
    tables = {name: value for name, value in data.items() if value and isinstance(value, dict | list)}
    sections = [list(_lines({name: value for name, value in data.items() if name not in tables}))]
    for name, value in tables.items():
        sections += _sections(name, value, chosen)
    return "\n\n".join("\n".join(lines) for lines in sections) + "\n"
