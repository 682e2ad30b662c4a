"""Triaxial tests from a table, with a row a reading."""

from pathlib import Path

import numpy as np

from geoasia_py.errors import InputError
from geoasia_py.lab.readers.properties import PROPERTIES, Listed, specimen_of
from geoasia_py.lab.readers.rows import IDENTITY, by_specimen
from geoasia_py.lab.specimens import Specimen
from geoasia_py.lab.triaxial_tests import TriaxialTest
from geoasia_py.tables.columns import Column, incidental, spelling
from geoasia_py.tables.no_data import require_measured
from geoasia_py.tables.reader import Row, Table, read_table
from geoasia_py.tables.units import STRAIN, STRESS


def _pressure(name: str, *aliases: str, fill_down: bool = False, needed: bool = False) -> Column:
    return Column(name, aliases, units=STRESS, required=False, fill_down=fill_down, incidental=not needed)


COLUMNS = (
    Column("axial_strain", ("strain", "軸ひずみ", "軸歪", "ひずみ", "εa", "ε"), units=STRAIN),
    Column("q", ("deviator stress", "deviator", "主応力差", "軸差応力", "σa-σr", "σ1-σ3"), units=STRESS),
    _pressure("p", "mean effective stress", "p_eff", "平均有効応力", "平均有効主応力", needed=True),
    _pressure("excess", "excess pore pressure", "excess pore water pressure", "Δu", "du", "ue", "過剰間隙水圧", needed=True),
    _pressure("consolidation_pressure", "consolidation stress", "effective cell pressure", "σc", "圧密応力", "圧密圧力", "有効拘束圧", fill_down=True, needed=True),
    _pressure("pore_pressure", "pore water pressure", "pwp", "u", "間隙水圧"),
    _pressure("back_pressure", "ub", "u0", "背圧", fill_down=True),
    _pressure("cell_pressure", "confining pressure", "cell", "σ3", "sigma3", "σr", "セル圧", "側圧", fill_down=True),
    Column("void_ratio", ("間隙比", "圧密後の間隙比", "e"), required=False),
    incidental("volumetric_strain", ("volume strain", "vol strain", "εv", "ev", "eps_v", "体積ひずみ"), STRAIN),
    incidental("cycle", ("cycle no", "cycle number", "繰返し回数", "繰り返し回数", "サイクル")),
    Column("drainage", ("test type", "type", "排水条件"), kind="text", required=False, incidental=True),
)  # fmt: skip
_DRAINED = ("drained", "cd", "cid", "cad", "ck0d", "排水", "圧密排水")
_GAUGE_DRIFT = 5e-4  # a volumetric strain that an undrained test may show
_SMALL = 0.05  # of the effective cell pressure


def tests_in_table(path: Path, listed: Listed, encoding: str | None, sheet: str | None) -> list[TriaxialTest]:
    """Every test in the table."""
    table = read_table(path, [*IDENTITY, *PROPERTIES, *COLUMNS], encoding=encoding, sheet=sheet)
    # Only strains in per cent exceed 1, and no useful test stops short of 1%.
    per_cent = max(map(abs, table.column("axial_strain"))) > 1 and "axial_strain" not in table.units
    return [
        test_of(name, rows, table, specimen_of(name, rows, table, listed), 0.01 if per_cent else 1.0)
        for name, rows in by_specimen(table.rows, path.stem)
    ]


def column_of(name: str, rows: list[Row], table: Table) -> np.ndarray | None:
    """A column that this test fills, or None if it leaves it empty."""
    for doubt in table.doubts_about(name, rows):
        raise InputError(doubt)
    empty = [row for row in rows if row[name] is None]
    if len(empty) == len(rows):
        return None
    if empty:
        raise empty[0].error(f"column '{table.headers[name]}' has no value. Fill it in, or remove the row.")
    require_measured(table, name, rows, {**STRESS, **STRAIN})
    return np.array([row[name] for row in rows])


def test_of(
    name: str, rows: list[Row], table: Table, specimen: Specimen, fraction: float, cyclic: bool = False
) -> TriaxialTest:
    """One specimen's rows. A `cyclic` test may be so gentle that it shows almost no pore pressure."""
    require_measured(table, "axial_strain", rows, STRAIN)
    require_measured(table, "q", rows, STRESS)
    strain, q = (np.array([row[each] for row in rows]) for each in ("axial_strain", "q"))
    void_ratios = [row["void_ratio"] for row in rows if row["void_ratio"] is not None]
    volume = _volumetric_strain(rows, table, fraction)
    if (
        volume is None
        and len(set(void_ratios)) > 1
        and (e := column_of("void_ratio", rows, table)) is not None
    ):
        volume = (e[0] - e) / (1 + abs(e[0]))
    if volume is not None and np.ptp(volume) < _GAUGE_DRIFT:
        volume = None
    stated = next((spelling(row["drainage"]) for row in rows if row["drainage"]), "")
    drained = volume is not None or stated.startswith(_DRAINED)
    p = column_of("p", rows, table)
    if p is None:
        p = _effective_cell_pressure(rows, table, drained) + q / 3
    steady = np.ptp(p - q / 3) <= _SMALL * abs(p[0])
    if drained and not steady:
        raise rows[0].error(
            f"the volume of '{name}' changes, and so does its effective cell pressure. Give undrained tests, or "
            "drained ones at a constant cell pressure."
        )
    if not (drained or cyclic) and np.ptp(p - q / 3) <= 0.01 * np.ptp(q):
        raise rows[0].error(
            f"'{name}' shows no excess pore pressure. If it is drained, add a column volumetric_strain or "
            "drainage. If not, p is a total stress: give the effective one."
        )
    return TriaxialTest(
        name,
        strain * fraction,
        q,
        p,
        void_ratio=next(iter(void_ratios), None),
        specimen=specimen,
        drained=drained,
        volumetric_strain=volume,
    )


def _volumetric_strain(rows: list[Row], table: Table, fraction: float) -> np.ndarray | None:
    """Without a unit of its own, it has that of the axial strain."""
    volume = column_of("volumetric_strain", rows, table)
    if volume is None:
        return None
    if "volumetric_strain" not in table.units:
        volume = volume * fraction * STRAIN.get(table.units.get("axial_strain", ""), 1.0)
    return volume - volume[0]


def _effective_cell_pressure(rows: list[Row], table: Table, drained: bool) -> np.ndarray:
    """σ3′ = σc′ − Δu, or σ3 − u. The back pressure, if it is not given, is the first pore pressure."""
    start, excess = (column_of(name, rows, table) for name in ("consolidation_pressure", "excess"))
    if start is not None and excess is not None:
        if abs(excess[0]) <= 10 * _SMALL * abs(start[0]):
            return start - excess
        back = column_of("back_pressure", rows, table)
        if back is None or abs(excess[0] - back[0]) > _SMALL * abs(start[0]):
            raise rows[0].error(
                f"the excess pore pressure starts at {excess[0]:g} kPa. If it includes the back pressure, name "
                "the column pore_pressure."
            )
        return start - (excess - back)
    pore, back, cell = (
        column_of(name, rows, table) for name in ("pore_pressure", "back_pressure", "cell_pressure")
    )
    if pore is None and (excess is not None or drained):
        pore = (0.0 if back is None else back) + (np.zeros(len(rows)) if excess is None else excess)
        if back is None and start is None:
            pore = None  # a total cell pressure alone says nothing of the effective one
    if pore is not None and back is not None and abs(pore[0]) < _SMALL * back[0]:
        pore = pore + back  # the transducer was set to zero at the back pressure
    if pore is not None and start is not None:
        return start - (pore - (pore[0] if back is None else back))
    if pore is not None and cell is not None:
        return cell - pore
    raise InputError(
        f"{table.place}: add a column p (effective), or both excess and consolidation_pressure, or both "
        "pore_pressure and cell_pressure. A drained test needs volumetric_strain and consolidation_pressure."
    )
