"""Writes the present values of misses, and which verdicts depend on the mesh, into a case file, and leaves the rest alone."""

import math
import re
import tomllib
from pathlib import Path
from typing import Any

import tomli_w

from geoasia_py.case.checks import Check
from geoasia_py.errors import InputError
from geoasia_py.files import replacing
from geoasia_py.study.verification.verdicts import DEPENDS, GROWN, KNOWN, NEW, NO_RUN, Comparison
from geoasia_py.tables.encoding import read_text

_HEAD = re.compile(r"^[ \t]*\[\[[ \t]*checks[ \t]*\]\].*\n", re.MULTILINE)
_RECORD = re.compile(r"^[ \t]*(?:known_miss|depends_on_mesh)[ \t]*=.*\n?", re.MULTILINE)
_PUBLISHED = re.compile(r"^[ \t]*published[ \t]*=.*\n|\A", re.MULTILINE)
_KEYS = ("known_miss", "depends_on_mesh")
Record = dict[str, float | str | bool]


def _as_record(known_miss: float | str | None, depends_on_mesh: bool) -> Record:
    return ({} if known_miss is None else {"known_miss": known_miss}) | (
        {"depends_on_mesh": True} if depends_on_mesh else {}
    )


def stored_record(check: Check) -> Record:
    """What the check's file says now."""
    return _as_record(check.known_miss, check.depends_on_mesh)


def present_record(check: Check, row: Comparison) -> Record:
    """What it should say. A failed run measures nothing, and changes no record."""
    if row.note == NO_RUN:
        return stored_record(check)
    value = float(f"{row.computed:.4g}") if math.isfinite(row.computed) else "never"
    return _as_record(value if row.note in (NEW, KNOWN, GROWN) else None, row.verdict == DEPENDS)


def record_misses(path: Path, checks: list[Check], rows: list[Comparison]) -> None:
    """Renew the records of a file whose checks gave these rows."""
    records = [*map(present_record, checks, rows)]
    if records == [*map(stored_record, checks)]:
        return
    text = read_text(path).replace("\r\n", "\n")
    wanted: dict[str, Any] = tomllib.loads(text)
    wanted["checks"] = [
        {key: value for key, value in check.items() if key not in _KEYS} | record
        for check, record in zip(wanted["checks"], records, strict=False)
    ]
    start, *blocks = _HEAD.split(text)
    for head, block, record in zip(_HEAD.findall(text), blocks, records, strict=False):
        start += head + _with_record(block, record)
    if len(blocks) != len(rows) or not _reads_as(start, wanted):
        raise InputError(f"{path}: the misses cannot be recorded. Write each check as a [[checks]] table.")
    newline = "\r\n" if b"\r\n" in path.read_bytes() else "\n"
    with replacing(path) as scratch:
        scratch.write_text(start, encoding="utf-8", newline=newline)


def _with_record(block: str, record: Record) -> str:
    block = _RECORD.sub("", block)
    own_keys = re.split(r"^[ \t]*\[\[", block, maxsplit=1, flags=re.MULTILINE)[
        0
    ]  # before any [[checks.each]]
    place = max(found.end() for found in _PUBLISHED.finditer(own_keys))
    return block[:place] + tomli_w.dumps(record) + block[place:]


def _reads_as(text: str, wanted: dict[str, Any]) -> bool:
    try:
        return tomllib.loads(text) == wanted
    except tomllib.TOMLDecodeError:
        return False
