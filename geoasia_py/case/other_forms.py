"""A key that is set from outside replaces its other form: `lambda` replaces `Cc`, and `cv` replaces `k`.

The tables themselves say which keys exclude each other, by raising `ExclusiveKeys`.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from pydantic import ValidationError

from geoasia_py.case.contents import Contents, source_of
from geoasia_py.case.overrides import Place, value_at
from geoasia_py.schema import ExclusiveKeys
from geoasia_py.soil.condition import YIELD_KEYS
from geoasia_py.soil.models.cam_clay.materials import CamClay

_DESCRIBED_BY = {  # keys that mean nothing once their owner has been replaced
    "width": ("thickness",),
    "history": ("lift_time",),
    "record": ("unit", "component", "interval", "baseline"),
}
_STATE_KEYS = ("e0", "v0", "ocr", *YIELD_KEYS)
_CONVERSIONS: dict[str, tuple[str, Callable[[float], float]]] = {
    "lambda": ("Cc", lambda Cc: Cc / math.log(10)),
    "Cc": ("lambda", lambda slope: slope * math.log(10)),
    "kappa": ("Cs", lambda Cs: Cs / math.log(10)),
    "Cs": ("kappa", lambda slope: slope * math.log(10)),
    "M": ("phi", lambda phi: 6 / (3 / math.sin(math.radians(phi)) - 1) if phi else 0.0),
    "phi": ("M", lambda M: math.degrees(math.asin(min(1.0, 3 * M / (6 + M))))),
    "v0": ("e0", lambda e0: 1 + e0),
    "e0": ("v0", lambda v0: v0 - 1),
}


def drop_other_forms(model: type[Contents], data: dict[str, Any], places: Iterable[Place]) -> None:
    """Remove from `data` what the keys just set at `places` replace. Two forms that were both set stay, to be refused."""
    tables: dict[int, tuple[dict[str, Any], set[str]]] = {}
    for table, key in places:
        if isinstance(table, dict) and table.get(key) is not None:
            tables.setdefault(id(table), (table, set()))[1].add(key)
    dropped = bool(tables)
    while dropped:  # a table shows one clash at a time
        dropped = False
        for table, keys, replaceable in _clashes(model, data, [table for table, _ in tables.values()]):
            given = tables[id(table)][1] if id(table) in tables else set()
            for old in replaceable if given.intersection(keys) else ():
                if old not in given and table.get(old) is not None:
                    dropped = True
                    for key in {old, *_DESCRIBED_BY.get(old, ())} - given:
                        table.pop(key, None)


def _clashes(
    model: type[Contents], data: dict[str, Any], changed: list[dict[str, Any]]
) -> Iterator[tuple[Any, Sequence[str], Sequence[str]]]:
    """Each table with keys that exclude each other, those keys, and the ones among them that may go."""
    try:
        case = model.model_validate(data)
    except ValidationError as failure:
        for error in failure.errors():
            if isinstance(clash := error.get("ctx", {}).get("error"), ExclusiveKeys):
                yield error["input"], clash.keys, clash.replaceable
        return
    for table in changed:
        material = case.materials.get(str(table.get("material")))
        if isinstance(material, CamClay) and material.N is not None:
            yield table, _STATE_KEYS, _STATE_KEYS  # with N, the void ratio and the yield stress are one thing


def converted_value(case: Contents, data: dict[str, Any], path: str) -> Any:
    """The value of a key in `data`, the case's dictionary; from its other form, if it has only that."""
    value, (table, _, key) = value_at(data, path, source_of(case)), path.rpartition(".")
    if value is not None or key not in _CONVERSIONS:
        return value
    other, convert = _CONVERSIONS[key]
    given = value_at(data, f"{table}.{other}", source_of(case))
    return convert(given) if isinstance(given, float) else None
