"""Cyclic triaxial tests from a table: a row a test, or a row a reading."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from geoasia_py.errors import InputError
from geoasia_py.lab.cyclic_tests import CyclicRecord, CyclicTest
from geoasia_py.lab.readers import triaxial_table
from geoasia_py.lab.readers.properties import PROPERTIES, Listed, specimen_of
from geoasia_py.lab.readers.rows import IDENTITY, by_specimen
from geoasia_py.tables.columns import Column
from geoasia_py.tables.reader import Row, Table, read_table
from geoasia_py.tables.units import PERCENT, STRESS

_DENSITY = Column("relative_density", ("Dr", "相対密度"), units=PERCENT, required=False)
_RESULTS = (
    Column("stress_ratio", ("cyclic stress ratio", "CSR", "σd/2σ0", "σd/2σc", "繰返し応力振幅比", "繰返し応力比", "繰り返し応力比", "応力振幅比", "応力比")),
    Column("cycles", ("number of cycles", "cycles to failure", "cycles to liquefaction", "cycles to limit", "Nc", "Nf", "NL", "N", "繰返し載荷回数", "繰返し回数", "繰り返し回数")),
    Column("p0", ("confining pressure", "effective confining pressure", "consolidation pressure", "mean effective stress", "p", "σc", "σ0", "有効拘束圧", "圧密応力"), units=STRESS, fill_down=True),
    Column("static_q", ("static deviator stress", "static shear", "initial q", "q0", "qs", "初期軸差応力", "初期せん断"), units=STRESS, required=False),
    Column("void_ratio", ("間隙比", "圧密後の間隙比", "e", "ec"), required=False),
    _DENSITY,
)  # fmt: skip
# Here p0 is the test's own, and not the overburden.
_OF_SPECIMEN = [replace(each, aliases=()) if each.name == "overburden" else each for each in PROPERTIES]


def tests_in_table(
    path: Path, listed: Listed, encoding: str | None, sheet: str | None
) -> list[CyclicTest | CyclicRecord]:
    """Every test in the table. One with a strain and q holds records."""
    kinds = [
        replace(each, required=False, incidental=True)
        for each in (*triaxial_table.COLUMNS[:2], *_RESULTS[:3])
    ]
    seen = read_table(path, kinds, encoding=encoding, sheet=sheet)
    if (
        "axial_strain" in seen
        and "q" in seen
        and not ("stress_ratio" in seen and "cycles" in seen and len(seen.rows) < 200)
    ):
        columns = [*IDENTITY, *PROPERTIES, *triaxial_table.COLUMNS, _DENSITY]
        return [*_records(read_table(path, columns, encoding=encoding, sheet=sheet), path.stem, listed)]
    table = read_table(path, [*IDENTITY, *_OF_SPECIMEN, *_RESULTS], encoding=encoding, sheet=sheet)
    return [_result(row, table, listed) for row in table.rows]


def _result(row: Row, table: Table, listed: Listed) -> CyclicTest:
    names = [row[each] for each in ("sample", "specimen", "test") if row[each]]
    name = ":".join(names) or f"row {row.number}"
    for column in ("stress_ratio", "cycles", "p0"):
        if not row[column] > 0:
            raise row.error(
                f"'{table.headers[column]}' is {row[column]:g}. Give a value above 0, or remove the row."
            )
    return CyclicTest(
        name,
        row["p0"],
        row["stress_ratio"],
        row["cycles"],
        static_q_kPa=row["static_q"] or 0.0,
        void_ratio=row["void_ratio"],
        relative_density=row["relative_density"],
        specimen=specimen_of(name, [row], table, listed),
    )


def _records(table: Table, unnamed: str, listed: Listed) -> list[CyclicRecord]:
    # Cyclic strains can stay far below 1%, so their size does not tell their unit.
    largest = max(map(abs, table.column("axial_strain")))
    if "axial_strain" not in table.units and 0.05 < largest <= 1:
        raise InputError(
            f"{table.place}: '{table.headers['axial_strain']}' reaches {largest:g}, which may be per cent or a "
            "fraction. Add (%) or (m/m) to the header."
        )
    fraction = 0.01 if largest > 1 and "axial_strain" not in table.units else 1.0
    records = []
    for name, rows in by_specimen(table.rows, unnamed):
        test = triaxial_table.test_of(
            name, rows, table, specimen_of(name, rows, table, listed), fraction, cyclic=True
        )
        if test.drained:
            raise rows[0].error(f"'{name}' is drained. Give undrained cyclic tests.")
        cycle = triaxial_table.column_of("cycle", rows, table)
        records.append(
            CyclicRecord(
                name,
                test.axial_strain,
                test.q_kPa,
                test.p_kPa,
                cycle=cycle
                if cycle is not None and np.any(cycle % 1)
                else None,  # whole numbers only label the cycles
                void_ratio=test.void_ratio,
                relative_density=next(
                    (row["relative_density"] for row in rows if row["relative_density"]), None
                ),
                specimen=test.specimen,
            )
        )
    return records
