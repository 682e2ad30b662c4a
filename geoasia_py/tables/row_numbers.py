"""Rows and lines as messages name them."""

import re
from collections.abc import Iterable

_MOST_SPANS = 20
_PLACE = re.compile(r"\b(row|line) (\d+)")
_PARTICULARS = re.compile(r"'[^']*'|(?<![\w.])-?\d[\d.,]*")
_FEW = 3  # messages that differ in more than their place are all shown, up to this many


def rows_named(numbers: Iterable[int], word: str = "row") -> str:
    """Such as "row 5", or "rows 5, 6 and 9–14"."""
    ordered = sorted(set(numbers))
    runs: list[list[int]] = []
    for number in ordered:
        if runs and number == runs[-1][-1] + 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    parts = [part for run in runs for part in ([f"{run[0]}–{run[-1]}"] if len(run) > 3 else map(str, run))]
    if len(parts) > _MOST_SPANS:
        return f"{len(ordered):,} {word}s ({', '.join(parts[: _MOST_SPANS - 1])}, …, {parts[-1]})"
    listed = " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
    return f"{word}{'s' * (len(ordered) > 1)} {listed}"


def once_each(messages: Iterable[str]) -> list[str]:
    """Messages on one fault in many rows of a file become the first of them, with a count and the rows."""
    groups: dict[tuple[str, str], list[str]] = {}
    for message in dict.fromkeys(messages):
        place = _PLACE.search(message)
        kind = (
            (message[: place.start(2)], _PARTICULARS.sub("", message[place.end() :]))
            if place
            else (message, "")
        )
        groups.setdefault(kind, []).append(message)
    found = []
    for group in groups.values():
        same = len({_PLACE.sub("", message, 1) for message in group}) == 1
        if len(group) <= (1 if same else _FEW):
            found += group
        else:
            places = [place for message in group if (place := _PLACE.search(message))]
            rows = rows_named((int(place[2]) for place in places), places[0][1])
            first = group[0].removesuffix(".")
            found.append(f"{first} ({len(group):,} times, in {rows}){group[0][len(first) :]}")
    return found
