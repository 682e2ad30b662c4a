"""What commands print: tables, JSON and warnings."""

import json
import re
import sys
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from geoasia_py.tables.row_numbers import once_each

JSON_FORMAT = 1
_FEW_OWNERS = 3


def warn(messages: Iterable[str], about: str = "") -> None:
    """Warnings go to standard error, so that they never mix with JSON."""
    for message in messages:
        print(f"warning: {about}{': ' if about else ''}{message}", file=sys.stderr)


def warn_by_owner(messages: Mapping[str, Iterable[str]], kind: str) -> None:
    """The warnings of each sample, say. One that many of them share, but for its row, is printed once."""
    owners: dict[str, list[tuple[str, str]]] = {}
    for name, own in messages.items():
        for message in own:
            owners.setdefault(re.sub(r"\b(row|line) \d+", "", message), []).append((name, message))
    for group in owners.values():
        if len(group) > _FEW_OWNERS:
            names = ", ".join(dict.fromkeys(name for name, _ in group))
            warn(once_each(message for _, message in group), f"{kind}s {names}")
        else:
            for name, message in group:
                warn([message], f"{kind} {name}")


def note(messages: Iterable[str], about: str = "") -> None:
    """What calls for no action goes to standard error too."""
    for message in messages:
        print(f"note: {about}{': ' if about else ''}{message}", file=sys.stderr)


def versioned(result: Any, *, without: Container[str] = ()) -> dict[str, Any]:
    """The fields of a dataclass or a dict, under the format's version."""
    fields = result if isinstance(result, dict) else asdict(result)
    return {"format": JSON_FORMAT} | {key: value for key, value in fields.items() if key not in without}


def print_json(content: Any) -> None:
    """Strict JSON, in ASCII. The content may hold dataclasses."""
    print(json.dumps(content, default=asdict, indent=2, allow_nan=False))


def fixed(value: float | None, decimals: int) -> str:
    """A table's cell with so many decimals."""
    return "-" if value is None else f"{value:.{decimals}f}"


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[Any]], *, words: Container[int] | None = None
) -> None:
    """Columns that are never cut short, whatever the terminal's width.

    If `words` lists the columns that are not numbers, the others are aligned right.
    """
    from rich.cells import cell_len

    lines = [header, *([_cell(value) for value in row] for row in rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]

    def padded(column: int, text: str) -> str:
        gap = " " * (widths[column] - cell_len(text))
        return text + gap if words is None or column in words else gap + text

    for line in lines:
        print("  ".join(padded(*cell) for cell in enumerate(line)).rstrip())


def _cell(value: Any) -> str:
    """One line of text. A float keeps three digits, or all those before the point."""
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:#.3g}".rstrip(".")
    return "-" if value is None else re.sub(r"\s", " ", str(value))
