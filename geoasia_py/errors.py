"""The errors that users see. The command line turns them into exit statuses."""

import difflib
import re
from collections.abc import Iterable

_LONGEST_NAME = 200
_GREEK = "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|kappa|lambda|mu|nu|xi|rho|sigma|tau|phi|chi|psi|omega"
_SYMBOL = re.compile(rf"(?:[a-z]{{1,2}}|{_GREEK}|ocr|pop)?\d*['′*]?", re.IGNORECASE)


class GeoasiaError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(GeoasiaError, ValueError):
    """Bad input (exit status 2). The message names the file, the key or row, and the remedy."""


class AnalysisError(GeoasiaError, RuntimeError):
    """Valid input whose analysis could not be completed (exit status 1)."""


class GeoasiaWarning(UserWarning):
    """A warning of this package's own. Commands print these, and none of a library's."""


def suggest(name: str, known: Iterable[str]) -> str:
    """The remedy for an unknown name: the one that it misspells, or else the choices."""
    choices = list(known)
    if meant := misspelt(name, choices):
        return f"Did you mean '{meant}'?"
    return f"Choose from: {', '.join(choices)}." if choices else "None is defined."


def misspelt(name: str, choices: list[str]) -> str | None:
    """The choice that a name is a slip for. A symbol is no slip for another: e0 is not eta0, nor m M."""
    if name in choices:
        return name
    if len(name) > _LONGEST_NAME:
        return None
    slips = [choice for choice in choices if _is_slip(name, choice)]
    return max(slips, key=lambda choice: _likeness(name.lower(), choice.lower()), default=None)


def _likeness(one: str, other: str) -> float:
    return difflib.SequenceMatcher(None, one, other).ratio()


def _is_slip(name: str, choice: str) -> bool:
    typed, right = (re.findall(r"[^\s._-]+", text) for text in (name, choice))
    joined = "".join(typed)
    if joined == "".join(right) or (len(joined) > 2 and joined.lower() == "".join(right).lower()):
        return True
    if len(right) == len(typed) + 1 and len(joined) > 3 and not _SYMBOL.fullmatch(joined):
        return typed == right[:-1]  # a unit or a last word is left out
    return len(typed) == len(right) and all(map(_is_slip_in_word, typed, right))


def _is_slip_in_word(typed: str, right: str) -> bool:
    if typed == right or (len(typed) > 2 and typed.lower() == right.lower()):
        return True
    if typed == right + right[-1] and typed not in ("cc", "mm"):  # a key was held down
        return True
    if _SYMBOL.fullmatch(typed) or len(right) < 4 or (_SYMBOL.fullmatch(right) and len(right) < 5):
        return False
    typed, right = typed.lower(), right.lower()
    # Words that begin differently are seldom slips: drained and undrained, height and weight.
    return (typed[0] == right[0] or typed == right[1:]) and _likeness(typed, right) >= 0.75
