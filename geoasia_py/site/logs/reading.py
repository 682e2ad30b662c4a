"""The borings of a file or a folder, in any format that is read, and the choice among them."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from geoasia_py.errors import InputError
from geoasia_py.site.boring import DEEPEST_LOG_M, SOILS, Boring
from geoasia_py.site.checks import require_range
from geoasia_py.site.logs.ags import borings_in_ags
from geoasia_py.site.logs.table import borings_in_table
from geoasia_py.site.logs.xml import read_boring_xml
from geoasia_py.site.soil_words import deposit_described, soil_named
from geoasia_py.tables.columns import spelling
from geoasia_py.tables.deliveries.kinds import Kind, files_in
from geoasia_py.tables.no_data import is_code
from geoasia_py.tables.row_numbers import once_each

_KINDS: tuple[Kind, ...] = ("table", "ags", "boring_xml")
_MOST_LISTED = 200


class Borings(NamedTuple):
    """What `read_borings` read, and a message for each file or boring that it could not."""

    borings: tuple[Boring, ...]
    unread: tuple[str, ...]


class _Entry(NamedTuple):
    name: str
    file: Path
    read: Callable[[], Boring]


def read_boring(
    path: Path | str,
    *,
    boring: str | None = None,
    water_table_m: float | None = None,
    soils: Mapping[float, str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Boring:
    """Read one log from a table (CSV, TSV or xlsx), AGS4, boring XML, or a folder of them.

    boring: its name, where there are several.
    water_table_m: overrides the log's.
    soils: for a depth, the soil of the layer there, such as `{2.5: "sand"}`.
    """
    entries, _ = _entries(Path(path), water_table_m, encoding, sheet)
    if boring is None and len(entries) > 1:
        raise InputError(
            f"{path} holds {len(entries)} borings: {_listed(entries)}. Choose one with --boring."
        )
    entry = entries[0] if boring is None else _chosen(path, entries, boring)
    return _with_soils(_read(entry, water_table_m), soils or {})


def read_borings(
    path: Path | str,
    *,
    water_table_m: float | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Borings:
    """Read every log of a file, or of a folder and its subfolders. It is an `InputError` if none can be read."""
    entries, unread = _entries(Path(path), water_table_m, encoding, sheet)
    borings = []
    for entry in entries:
        try:
            borings.append(_read(entry, water_table_m))
        except InputError as error:
            unread.append(str(error))
    if not borings:
        raise InputError(unread[-1])
    return Borings(tuple(borings), tuple(unread))


def _entries(
    path: Path, water: float | None, encoding: str | None, sheet: str | None
) -> tuple[list[_Entry], list[str]]:
    if water is not None:
        require_range("The water table's depth", water, 0, DEEPEST_LOG_M, "m")
    files, skipped = files_in(path, _KINDS)
    entries: list[_Entry] = []
    unread = []
    for file, kind in files:
        try:
            entries += _entries_in(file, kind, water is None, encoding, sheet)
        except InputError as error:
            unread.append(str(error))
    if not entries:
        raise InputError(unread[0])
    if skipped:
        unread.append(
            f"{len(skipped)} other files are no boring logs that can be read. The first: {skipped[0]}"
        )
    counts = Counter(entry.name for entry in entries)
    return [
        entry._replace(name=f"{entry.file.relative_to(path).as_posix()}:{entry.name}")
        if counts[entry.name] > 1
        else entry
        for entry in entries
    ], unread


def _entries_in(
    file: Path, kind: Kind, with_water: bool, encoding: str | None, sheet: str | None
) -> list[_Entry]:
    if kind == "boring_xml":
        boring = read_boring_xml(file, encoding)
        return [_Entry(boring.name, file, lambda: boring)]
    if kind == "ags":
        readers = borings_in_ags(file, encoding)
    else:
        readers = borings_in_table(file, encoding, sheet, with_water=with_water)
    return [_Entry(name, file, read) for name, read in readers.items()]


def _read(entry: _Entry, water: float | None) -> Boring:
    boring = replace(entry.read(), name=entry.name, file=entry.file)
    doubts = [*boring.warnings, *_likely_codes(boring, with_water=water is None)]
    boring = replace(boring, warnings=tuple(once_each(doubts)))
    if water is None:
        return boring
    return replace(boring, water_table_m=water, water_table_origin="as given")


def _likely_codes(boring: Boring, *, with_water: bool) -> Iterator[str]:
    """999 may stand for a refusal or for no test, so it is used as it stands."""
    samples = [sample for layer in boring.layers for sample in layer.samples]
    if depths := [f"{sample.depth_m:g}" for sample in samples if is_code(sample.blows or 0.0)]:
        yield f"the blow count at {', '.join(depths)} m looks like a code for no data, but is used. If it is one, empty it"
    level = boring.water_table_m or 0.0
    if with_water and level > boring.layers[-1].bottom_m and is_code(-level):
        yield f"the water table at {level:g} m looks like a code for no data, but is used. Give --water-table"


def _listed(entries: list[_Entry]) -> str:
    return ", ".join(entry.name for entry in entries[:_MOST_LISTED]) + ", …" * (len(entries) > _MOST_LISTED)


def _chosen(path: Path | str, entries: list[_Entry], name: str) -> _Entry:
    exact = [entry for entry in entries if entry.name == name]
    close = exact or [
        entry
        for entry in entries
        if spelling(name)
        in map(spelling, (entry.name, entry.name.partition(":")[2], entry.file.stem, entry.file.name))
    ]
    if len(close) != 1 or not name.strip():
        problem = "several borings match" if close else "no boring is called"
        raise InputError(f"{path}: {problem} '{name[:60]}'. Choose from: {_listed(close or entries)}.")
    return close[0]


def _with_soils(boring: Boring, soils: Mapping[float, str]) -> Boring:
    layers = list(boring.layers)
    for depth, words in soils.items():
        require_range(f"The depth of '{words[:40]}'", depth, 0, layers[-1].bottom_m, "m")
        if (soil := soil_named(words)) == "unknown":
            raise InputError(f"The soil '{words[:40]}' is unknown. Name one of {', '.join(SOILS)}.")
        index = sum(layer.top_m <= depth for layer in layers[1:])
        layers[index] = replace(
            layers[index], soil=soil, deposit=deposit_described(words) or layers[index].deposit
        )
    return replace(boring, layers=tuple(layers))
