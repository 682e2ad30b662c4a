"""Files that were once misread, each with its right answer, and others of the same kind."""

import json
from pathlib import Path

import numpy as np
import pytest

from geoasia_py.errors import InputError
from geoasia_py.lab import read_oedometer, read_triaxial
from geoasia_py.motion.readers import Reading, read_record
from geoasia_py.site import read_boring
from geoasia_py.tables.columns import Column
from geoasia_py.tables.deliveries.xml import read_xml
from geoasia_py.tables.no_data import lone_jumps, no_data_codes
from geoasia_py.tables.reader import read_table
from geoasia_py.tables.records import read_records
from geoasia_py.tables.row_numbers import once_each, rows_named

FAULTS = Path(__file__).with_name("faults")


@pytest.fixture
def saved(tmp_path):
    def save(text, name="table.csv"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return tmp_path / name

    return save


def changed(name, old, new):
    text = (FAULTS / name).read_text("utf-8")
    assert old in text
    return text.replace(old, new)


def test_a_formation_in_brackets_is_not_the_soil(cli):
    outcome = cli("liquefaction", FAULTS / "recovered_as.ags", "--gal", 350)
    assert "PL = 36.4" in outcome.out and "2.3, 4.3, 6.3 m: no fines content" in outcome.err


@pytest.mark.parametrize(
    ("name", "soil"),
    [("alternating.csv", "unknown"), ("cdata.xml", "unknown"), ("remark_with_quotes.csv", "sand")],
)
def test_the_soil_of_a_log(name, soil):
    assert [layer.soil for layer in read_boring(FAULTS / name).layers] == [soil]


def test_no_legend_code_chooses_between_alternating_beds(saved):
    text = '"GROUP","GEOL"\n"HEADING","LOCA_ID","GEOL_TOP","GEOL_BASE","GEOL_DESC","GEOL_LEG"\n'
    text += (
        '"DATA","A","0","2","Interbedded SAND and CLAY","401"\n"DATA","A","2","4","No description","401"\n'
    )
    assert [layer.soil for layer in read_boring(saved(text, "log.ags")).layers] == ["unknown", "sand"]


def test_a_density_may_be_a_unit_weight(saved):
    assert 9.81 * read_boring(FAULTS / "density_kN.ags").layers[0].density_t_m3 == pytest.approx(14.0)
    table = saved("top,bottom,soil,density (kN/m³)\n0,6,clay,14\n")
    assert 9.81 * read_boring(table).layers[0].density_t_m3 == pytest.approx(14.0)


def test_tests_of_a_misspelt_location_are_named(saved):
    log = read_boring(saved(changed("density_kN.ags", '"BH1","4.00"', '"BH 1","4.00"'), "log.ags"))
    assert ["'BH 1'" in warning and "line 25" in warning for warning in log.warnings] == [True]


def test_xml_text_stays_as_written(saved):
    assert read_boring(FAULTS / "cdata.xml").name == "B-1 A&B工区"
    root = read_xml(saved("<r><!-- <![CDATA[ --><a>A&B &amp; <![CDATA[&amp; &lt; <&>]]> &</a></r>", "a.xml"))
    assert root.text("a") == "A&B & &amp; &lt; <&> &"


@pytest.mark.parametrize(
    "text",
    [
        '# separator ","\n# quote """, mark "."\na,b\n1,2\n3,4\n',
        'Exported with "," as separator\n"a","b"\n1,2\n3,4\n',
        'a,b\n1,2\n# paused, "rain\n3,4\n',
        "a,b\n1,2\n※ 降雨,休止\n3,4\nNote: new gauge, same plate\n",
        '#,a,"b\n",c\n1,1,2,"two\nlines, of text"\n2,3,4,\n',
    ],
)
def test_a_remark_may_hold_quotes_and_separators(saved, text):
    table = read_table(saved(text), [Column("a"), Column("b")])
    assert (table.column("a"), table.column("b")) == ([1, 3], [2, 4])


def test_two_stray_quotes_do_not_swallow_the_rows_between(saved):
    with pytest.raises(InputError, match="row 2: a quotation mark is not closed"):
        read_table(saved('a,b,note\n1,2,"about\n3,4,\n5,6,5" pipe\n7,8,\n'), [Column("a"), Column("b")])


def test_one_fault_in_many_rows_is_one_warning():
    (warning,) = read_boring(FAULTS / "repeated_warnings.ags").warnings
    assert "40 times, in lines 24–63" in warning
    alike = [f"a.csv, row {row}: '{row}x' is no number." for row in (2, 3, 4, 5, 9)]
    assert once_each([*alike, "Other."]) == [
        "a.csv, row 2: '2x' is no number (5 times, in rows 2–5 and 9).",
        "Other.",
    ]
    assert once_each(alike[:2]) == alike[:2]
    assert rows_named([7]) == "row 7" and rows_named(range(0, 200, 2)).startswith("100 rows (0, 2,")


@pytest.mark.parametrize(
    "code", ["-999", "-9999", "9999", "999.9", "-99.9", "32767", "-6999", "0", "-1", "1e30"]
)
def test_a_forecast_leaves_out_a_code_for_no_data(cli, saved, code):
    outcome = cli("forecast", saved(changed("no_data_code.csv", "210,-999", f"210,{code}")), "--json")
    assert json.loads(outcome.out)[0]["final_m"] == pytest.approx(0.800, abs=1e-3)
    assert "row 17" in outcome.err


def test_a_time_may_be_a_code_too(saved):
    (record,) = read_records(saved(changed("no_data_code.csv", "210,-999", "-999,660")))
    assert record.time_day[0] == 0 and "-999 in row 17" in record.notes[0]


def test_codes_are_told_from_readings():
    assert no_data_codes([-999, 10, 20, -999, -999, 50, -999]).nonzero()[0].tolist() == [0, 3, 4, 6]
    for true in (
        [900, 950, 999, 1040],
        [0, 500, 999],
        [-80, -95, -99, -97],
        [0, 0, 0, 5, 9],
        [3, 1, 0, -1, -4],
    ):
        assert not no_data_codes(true, also=(0, -1)).any()
    noisy = 800 * (1 - np.exp(-np.arange(2000) / 300)) + np.random.default_rng(0).normal(0, 3, 2000)
    assert not lone_jumps(noisy).any()


def test_readings_name_each_row_that_they_leave_out_or_doubt(saved):
    text = (
        changed("no_data_code.csv", "210,-999", "210,6600").replace("45,250", "45,").replace("90,422", "90,-")
    )
    (record,) = read_records(saved(text))
    assert record.values.max() == pytest.approx(6.6) and len(record.rows) == 19
    assert "row 17 lies far" in record.notes[0] and "no reading in rows 6 and 9" in record.notes[1]
    (record,) = read_records(
        saved("days,settlement (mm),settlement B (mm),fill (m)\n0,0,0,1\n5,3,4,-999\n9,5,7,1\n")
    )
    assert record.fill.tolist() == [[0, 9], [1, 1]]
    assert "row 3" in record.notes[0] and "'settlement B (mm)' is not read" in record.notes[1]


def test_a_series_without_gaps_refuses_a_code(saved):
    rows = "".join(f"{i},{-999 if i == 4 else 10 * i},{100 - i}\n" for i in range(9))
    with pytest.raises(InputError, match="row 6: -999 in column 'q' is a code"):
        read_triaxial(saved(f"axial_strain,q,p\n{rows}"))
    rows = "".join(f"{i / 100},{-999 if i == 40 else 200 * np.sin(i / 9):.1f}\n" for i in range(99))
    for header, place in (("time (s),acceleration (gal)\n", "row 42"), ("", "line 41")):
        with pytest.raises(InputError, match=f"{place}: -999 .*code for no data"):
            read_record(Reading(saved(header + rows), "gal"))


def test_time_readings_and_samples_name_the_rows_that_they_leave_out(saved):
    rows = [
        f"{load},{time},{2 - 0.1 * step - time / 1000}"
        for step, load in enumerate((10, 20))
        for time in range(7)
    ]
    rows[2] = "10,2,"
    table = saved("\n".join(["stress,time (min),void_ratio", *rows]))
    samples, skipped = saved("sample,liquid_limit\ntable,80\n,90\nother,70\n", "samples.csv"), []
    (test,) = read_oedometer(table, samples=samples, on_skipped=skipped.extend)
    assert ["row 4: no oedometer test" in message for message in skipped] == [True]
    said = " ".join(test.specimen.warnings)
    assert "no reading in row 4" in said and "no sample is named in row 3" in said


def test_a_blow_count_that_looks_like_a_code_is_named(saved):
    log = read_boring(saved("top,bottom,soil,depth,blows,water_table\n0,6,sand,3,999,99.99\n"))
    assert ["code for no data" in warning for warning in log.warnings] == [True, True]


def test_stability_gives_both_methods(cli):
    printed = cli("stability", FAULTS / "default_method.toml").out
    assert "F = 1.220 (ordinary)" in printed and "bishop, F = 1.533" in printed


@pytest.mark.parametrize(
    "content",
    [
        "2 CORRECTED ACCELEROGRAM\n*\n1989 10 18 TIME 0004\n"
        + "    -32768       200\n" * 6
        + " 1.0E-1-2.0E-1\n" * 9,
        "EVENT_NAME: Umbria\nSAMPLING_INTERVAL_S: 0.005\nDATA_TYPE: ACCELERATION\nUNITS: cm/s^2\n"
        + "0.01\n" * 9,
        "0.1 0.2 0.3 0.4 0.5\n" * 9,
        bytes(range(256)) * 4,
        b"PK\x03\x04" + bytes(99),
    ],
)
def test_a_record_in_another_format_is_told_which_are_read(saved, content):
    with pytest.raises(InputError, match="PEER AT2; K-NET and KiK-net ASCII; JMA"):
        read_record(Reading(saved(content), "gal"))
