"""Keys of a case by dotted path, as `--set` and sweeps name them.

An item of a list is named by its `name` or by its position from 0: `ground.layers.Clay 2.structure`,
`ground.layers[2].structure` and `ground.layers.2.structure` are one key.
"""

import re
from copy import deepcopy
from typing import Any

from geoasia_py.case.reading import LONGEST_KEY, parse_toml, shortened
from geoasia_py.errors import InputError, suggest

Place = tuple[Any, Any]  # a table or a list, and a key or a position in it
_OPTIONAL_TABLES = (
    "mesh",
    "boundaries",
    "output",
    "safety",
    "solver",
    "until",
    "water_by_layer",
)  # made on demand, like a side


def parse_value(text: str) -> Any:
    """A value typed on the command line: TOML if it is that, `none` to remove a key, otherwise text."""
    if text.strip().lower() == "none":
        return None
    try:
        (value,) = parse_toml(f"value = {text}").values()  # a second line could hold a second key
        return value
    except (ValueError, RecursionError):
        return float(text) if re.fullmatch(r"\s*[-+]?(\.\d+|\d+\.)\s*", text) else text.strip()


def parse_setting(text: str) -> tuple[str, Any]:
    """KEY=VALUE."""
    path, equals, value = text.partition("=")
    if not (equals and path.strip()):
        raise InputError(f'--set {text}: write KEY=VALUE, such as materials.clay.k="2e-7 cm/s".')
    return path.strip(), parse_value(value)


def value_at(data: dict[str, Any], path: str, source: str) -> Any:
    """The value of a key, or None if the case leaves it out."""
    parent, last = _locate(data, path, source)
    return parent.get(last) if isinstance(parent, dict) else parent[last]


def apply_override(data: dict[str, Any], path: str, value: Any, source: str) -> Place:
    """Set a key in place. Validation comes afterwards, and refuses a last part that is unknown."""
    if isinstance(value, str) and re.search("[\ud800-\udfff]", value):
        raise InputError(
            f"{source}: cannot set {path}: its text is not UTF-8. Give it in the case file instead."
        )
    parent, last = _locate(data, path, source)
    if value is None and (isinstance(parent, list) or last in parent):
        del parent[last]
    else:
        parent[last] = value.tolist() if hasattr(value, "tolist") else deepcopy(value)
    return parent, last


def dotted(path: str) -> str:
    """A key without brackets and quotes."""
    return re.sub(r"\[([^][]*)\]", r".\1", path).replace('"', "").replace("'", "")


def _locate(data: dict[str, Any], path: str, source: str) -> Place:
    if len(path) > LONGEST_KEY:
        raise InputError(
            f"{source}: cannot set {shortened(path)}: it has over {LONGEST_KEY:,} characters. Shorten the key."
        )
    rest = dotted(path)
    parent: Any = data
    while True:
        if isinstance(parent, dict):
            names = {name: name for name in parent}
        elif isinstance(parent, list):
            names = {
                str(item["name"]): i
                for i, item in enumerate(parent)
                if isinstance(item, dict) and "name" in item
            }
            names = {str(i): i for i in range(len(parent))} | names
        else:
            raise InputError(
                f"{source}: cannot set {path}: there is no table above '{rest}'. Shorten the key."
            )
        names = {dotted(name): place for name, place in names.items()}
        # A name may hold dots itself, so the longest match wins.
        matches = [name for name in names if rest == name or rest.startswith(f"{name}.")]
        if not matches:
            head, dot, tail = rest.partition(".")
            if isinstance(parent, dict) and not dot:
                return parent, rest
            if isinstance(parent, dict) and (head in _OPTIONAL_TABLES or parent is data.get("boundaries")):
                parent, rest = parent.setdefault(head, {}), tail
                continue
            raise InputError(f"{source}: cannot set {path}: there is no '{head}'. {suggest(head, names)}")
        name = max(matches, key=len)
        if name == rest:
            return parent, names[name]
        parent, rest = parent[names[name]], rest[len(name) + 1 :]
