"""The columns that describe a specimen, beside its readings or in a table of samples."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from geoasia_py.errors import InputError
from geoasia_py.lab.readers.rows import IDENTITY, by_name
from geoasia_py.lab.specimens import CCR, LIQUID_LIMIT, OVERBURDEN, SENSITIVITY, Specimen, loose_name
from geoasia_py.tables.columns import Column, incidental, spelling
from geoasia_py.tables.reader import Row, Table, read_table
from geoasia_py.tables.row_numbers import once_each, rows_named
from geoasia_py.tables.units import DENSITY, MILLIMETRES, PERCENT, UNIT_WEIGHT

PROPERTIES = (
    *(replace(column, incidental=True) for column in (LIQUID_LIMIT, SENSITIVITY, OVERBURDEN, CCR)),
    incidental("water_content", ("w", "wn", "w0", "含水比", "初期含水比"), PERCENT),
    incidental("e0", ("initial void ratio", "初期間隙比")),
    incidental("rho_s", ("particle density", "Gs", "ρs", "土粒子の密度"), DENSITY),
    incidental("unit_weight", ("bulk unit weight", "γt", "単位体積重量", "湿潤単位体積重量"), UNIT_WEIGHT),
    incidental("initial_height", ("H0", "初期高さ", "初期供試体高さ"), MILLIMETRES, needs_unit=True),
    incidental("solids_height", ("height of solids", "Hs", "実質高さ"), MILLIMETRES, needs_unit=True),
    incidental("phi", ("friction angle", "φ", "内部摩擦角"), dict.fromkeys(("deg", "degrees", "度"), 1.0)),
    Column("layer", ("stratum", "地層", "層", "地層名"), kind="text", required=False),
    Column("condition", ("state", "試料の状態", "状態"), kind="text", required=False),
)
# The range outside which a value is a slip, or a code for "not measured".
_RANGES = {
    "liquid_limit": (10.0, 2000.0),
    "sensitivity": (0.5, 1e4),
    "overburden": (0.0, 1e5),
    "Ccr": (0.0, 20.0),
    "water_content": (0.0, 3000.0),
    "e0": (0.0, 50.0),
    "depth": (-1e-9, 1e4),
    "rho_s": (1.0, 6.0),
    "unit_weight": (5.0, 35.0),
    "height_mm": (2.0, 1000.0),
    "solids_height_mm": (0.05, 1000.0),
    "phi": (5.0, 65.0),
}
_COLUMN_OF = {"height_mm": "initial_height", "solids_height_mm": "solids_height"}
_REMOULDED = ("remould", "remold", "reconstitut", "練返", "練り返", "再構成")
_UNDISTURBED = (
    "undisturbed",
    "intact",
    "natural",
    "不攪乱",
    "不撹乱",
    "不かく乱",
    "乱さない",
    "乱れの少ない",
)


class Listed:
    """A table with a row a sample, if there is one."""

    def __init__(self, path: Path | str | None, encoding: str | None) -> None:
        self.path = path
        self._exact: dict[str, list[Row]] = {}
        self._doubts: list[str] = []
        self._taken: set[int] = set()
        if path is not None:
            table = read_table(path, [*IDENTITY, *PROPERTIES], keep_bad_rows=True, encoding=encoding)
            names = [column.name for column in IDENTITY if column.kind == "text" and column.name in table]
            if not names:
                raise InputError(f"{table.place}: no column 'sample'. Add it, with each sample's name.")
            self._exact = by_name([row for row in table.rows if row[names[0]]], "")
            self._doubts = list(table.doubts.values())
            if unnamed := [row.number for row in table.rows if not row[names[0]]]:
                self._doubts.append(
                    f"{table.place}: no sample is named in {rows_named(unnamed)}, so that is not used."
                )
        self._loose = {loose_name(name): rows for name, rows in self._exact.items()}

    def about(self, name: str, boring: str | None, depth: float | None) -> tuple[list[Row], list[str]]:
        """The rows of this specimen, and warnings. Boring and depth tell apart the rows of one name."""
        names = [f"{boring}:{name}", f"{name}@{depth or 0:g}", name]
        found = (self._exact.get(each) or self._loose.get(loose_name(each), []) for each in names)
        rows = next(filter(None, found), [])
        for column, value in (("boring", boring), ("depth", depth)):
            if value is not None and len({row[column] for row in rows}) > 1:
                rows = [row for row in rows if row[column] == value]
        self._taken.update(row.number for row in rows)
        absent = [f"{self.path} has no row for this sample."] if self.path and not rows else []
        return rows, self._doubts + absent + once_each(row.problem for row in rows if row.problem)

    def unused(self) -> list[str]:
        """Once the tests are read: a message on the rows that describe none of them."""
        rows = {row.number for rows in self._exact.values() for row in rows} - self._taken
        return [f"{self.path}, {rows_named(rows)}: no oedometer test has that sample's name."] if rows else []


def is_remoulded(condition: str) -> bool:
    """Whether a sample's condition, as a laboratory writes it, is remoulded."""
    return spelling(condition).startswith(_REMOULDED)


def plausible(specimen: Specimen, values: Mapping[str, float | None]) -> Specimen:
    """`specimen` with these of its numbers. An impossible one is left out, with a warning."""
    kept: dict[str, Any] = {}
    warnings = []
    for name, value in values.items():
        lowest, highest = _RANGES[name]
        if value is not None and lowest < value <= highest:
            kept[name] = value
        elif value is not None:
            warnings.append(
                f"{name} = {value:g} is outside {max(0, lowest):g}–{highest:g}, so it is not used."
            )
    return replace(specimen, **kept).warned(warnings)


def specimen_of(name: str, rows: Sequence[Row], table: Table, listed: Listed) -> Specimen:
    """From a test's own rows and from its row in the table of samples."""
    own = _described(Specimen(), rows)
    more, warnings = listed.about(name, own.boring, own.depth)
    doubts = [table.doubts[each.name] for each in (*IDENTITY, *PROPERTIES) if each.name in table.doubts]
    specimen = Specimen(source=f"{Path(table.place).name}, row {rows[0].number}")
    return _described(specimen, [*rows, *more]).warned([*doubts, *warnings])


def amended(name: str, specimen: Specimen, listed: Listed) -> Specimen:
    """A delivered specimen, with the values from the table of samples in place of its own."""
    rows, warnings = listed.about(name, specimen.boring, specimen.depth)
    return _described(specimen, rows).warned(warnings)


def _described(specimen: Specimen, rows: Sequence[Row]) -> Specimen:
    names = [_COLUMN_OF.get(name, name) for name in _RANGES]
    warnings = once_each(
        row.doubts[name] for row in rows if row.doubts for name in names if name in row.doubts
    )

    def single(name: str) -> Any:
        given = list(dict.fromkeys(row[name] for row in rows if row[name] is not None))
        if len(given) > 1:
            warnings.append(f"{name} is given as both {given[0]} and {given[1]}, so it is not used.")
        return given[0] if len(given) == 1 else None

    specimen = plausible(specimen, {field: single(name) for field, name in zip(_RANGES, names, strict=True)})
    conditions = {spelling(row["condition"]) for row in rows if row["condition"]}
    for unknown in sorted(each for each in conditions if not each.startswith(_REMOULDED + _UNDISTURBED)):
        warnings.append(f"The condition '{unknown}' is taken as undisturbed. Write remoulded or undisturbed.")
    return replace(
        specimen,
        layer=single("layer") or specimen.layer,
        boring=single("boring") or specimen.boring,
        remoulded=any(map(is_remoulded, conditions)) if conditions else specimen.remoulded,
    ).warned(warnings)
