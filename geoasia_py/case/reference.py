"""The tables of the case reference, from the JSON Schema. To renew them in the manual:

python -m geoasia_py.case.reference docs/reference/case-format.md
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from geoasia_py.case.json_schema import case_schema
from geoasia_py.files import write_text

MARK = "<!-- Below this line: python -m geoasia_py.case.reference docs/reference/case-format.md -->"
_WORDS = {"number": "number", "integer": "whole number", "string": "text", "boolean": "`true` or `false`"}
_BOUNDS = {"exclusiveMinimum": ">", "minimum": "≥", "exclusiveMaximum": "<", "maximum": "≤"}
Schema = dict[str, Any]


def _literal(value: Any) -> str:
    return f"`{json.dumps(value)}`"


def _values(key: Schema) -> str:
    """What a key takes."""
    if "$ref" in key or "oneOf" in key:
        return "table"
    if "anyOf" in key:
        return "; or ".join(map(_values, key["anyOf"]))
    if "enum" in key or "const" in key:
        return ", ".join(map(_literal, key.get("enum") or [key["const"]]))
    if key.get("additionalProperties") is True:
        return "table"
    if key["type"] == "object":
        return f"by name: {_values(key['additionalProperties'])}"
    if key.get("title") in ("line", "[x, level]"):
        return str(key["title"])
    if key["type"] == "array":
        most = key.get("maxItems")
        length = f" of {'' if most == key.get('minItems') else 'up to '}{most:,}" if most else ""
        return f"list{length}: {_values(key['items'])}"
    if key.get("minimum") == -key.get("maximum", 0) != 0:
        return f"{_WORDS[key['type']]} within ±{_number(key['maximum'])}"
    bounds = ", ".join(f"{sign} {_number(key[name])}" for name, sign in _BOUNDS.items() if name in key)
    return f"{key.get('title') or _WORDS[key['type']]} {bounds}".strip()


def _number(value: float) -> str:
    return f"{value:g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def _tables_under(key: Schema, path: str) -> Iterator[tuple[str, str]]:
    """The dotted path and the definition of each table that a key holds."""
    if "$ref" in key:
        yield path, key["$ref"].rpartition("/")[2]
    for member in key.get("oneOf", []):
        yield from _tables_under(member, path)
    if "items" in key:
        yield from _tables_under(key["items"], f"{path}[]")
    if isinstance(key.get("additionalProperties"), dict):
        yield from _tables_under(key["additionalProperties"], f"{path}.NAME")


def _sections(schema: Schema, table: Schema, path: str) -> Iterator[str]:
    keys = table["properties"]
    required = {*table.get("required", []), *(name for name, key in keys.items() if "const" in key)}
    variant = f" with `model = {json.dumps(keys['model']['const'])}`" if "model" in keys else ""
    lines = [f"### `{path}`{variant}\n\n{table['description']}" if path else "### Top level", ""]
    lines += ["| Key | Values | Default | Meaning |", "|---|---|---|---|"]
    for name in sorted(keys, key=lambda name: (name not in required, "const" not in keys[name])):
        key = keys[name]
        default = "" if key.get("default", "") in ("", [], {}) else _literal(key["default"])
        # pydantic leaves out a key's description where it repeats that of its table.
        meaning = key.get("description") or schema["$defs"][key["$ref"].rpartition("/")[2]]["description"]
        meaning = meaning.replace("*", r"\*").replace("|", r"\|")
        lines.append(
            f"| `{name}` | {_values(key)} | {'required' if name in required else default} | {meaning} |"
        )
    yield "\n".join(lines)
    for name, key in keys.items():
        for below, definition in _tables_under(key, f"{path}.{name}".lstrip(".")):
            yield from _sections(schema, schema["$defs"][definition], below)


def renewed(page: str) -> str:
    """A page with its prose kept and its tables up to date."""
    schema = case_schema()
    return "\n\n".join([page[: page.index(MARK)] + MARK, *_sections(schema, schema, "")]) + "\n"


if __name__ == "__main__":
    write_text(Path(sys.argv[1]), renewed(Path(sys.argv[1]).read_text(encoding="utf-8")))
