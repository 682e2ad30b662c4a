"""Whatever the bytes, the table reader gives a result or a refusal that names the file."""

import io
import random
import re
import zipfile

import openpyxl
import pytest

from geoasia_py.design import screen_table
from geoasia_py.design.settlement_records import both_forecasts, read_settlements
from geoasia_py.errors import InputError
from geoasia_py.lab import interpret_oedometer, read_oedometer, read_triaxial
from geoasia_py.study.sweeps.run_table import read_runs
from geoasia_py.tables import numbers

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

PIECES = [
    *",;\t|\"'\n\r .-+eE%()[]#=0\x00\ufeff\xa0",
    *("nan", "inf", "1e999", "1e308", "1e-320", "-0", "1,234", "1.234", "9" * 400, "²", "①", "１２", "٣"),
    *("sep=;\n", "Total", "kPa", "(mm)", "2024-02-30", "0001-01-01 00:00+23:59", "31/12/9999", "R元.1.1"),
    *("沈下量", "\n\n", '""', "sample", "time (s)", "a.b.", "initial"),
]


def forecasts(path):
    for record in read_settlements(path, None, None, None):
        try:
            both_forecasts(record, None, None, None)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None


def oedometer(path):
    interpret_oedometer(read_oedometer(path))


SEEDS = [
    (
        oedometer,
        "sample,depth,step,stress (kPa),e\nA,2,1,,1.3\nA,2,2,25,1.2\n,,3,50,1.17\n,,4,100,1.1\n,,5,5,1.15\n",
    ),
    (oedometer, "stress   e\n[kPa]  [-]\n25  1.20\n50  1.17\n100  1.10\n200  0.95\n"),
    (
        oedometer,
        "e0;h0 (mm);stress;time (min);settlement (mm)\n1,5;20;50;0;0\n"
        + "".join(
            f";;{p};{4**k / 10};{p / 100 + min(2**k / 50, 0.4)}\n" for p in (50, 100, 200) for k in range(7)
        ),
    ),
    (read_triaxial, "strain (%),q,u,cell pressure,back pressure\n0,0,200,300,200\n1,50,230,,\n2,70,245,,\n"),
    (screen_table, "sample\tCc\twL\tSt\tpc\nA\t1.2\t90\t12\t100\n"),
    (read_runs, "name,c.k (cm/s),c.M\na,1e-7,1.2\nb,2e-7,\nTotal,,1.2\n"),
    (
        forecasts,
        "date,monitor,settlement (mm),fill (m)\n"
        + "".join(f"2023-0{k}-01,P,{900 - 900 // k},{min(k, 2)}\n" for k in range(1, 9)),
    ),
    (forecasts, "time_day,A.settlement_m\n0,0\n10,0.4\n20,0.6\n30,0.7\n40,0.75\n"),
]


def mutated(text, chance):
    for _ in range(chance.choice([1, 1, 2, 5])):
        lines, place = text.split("\n"), chance.randrange(len(text) + 1)
        first, second = chance.randrange(len(lines)), chance.randrange(len(lines))
        match chance.randrange(6):
            case 0:
                text = "\n".join([*lines[:first], *lines[second:]])
            case 1:
                lines[first], lines[second] = lines[second], lines[first]
                text = "\n".join(lines)
            case _:
                text = text[:place] + chance.choice(["", *PIECES]) + text[place + chance.choice([0, 1, 4]) :]
    return text


def survives(read, path, data):
    path.write_bytes(data)
    try:
        read(path)
    except InputError as error:
        assert path.name in str(error), data
        assert len(str(error)) < 2000
        return False
    return True


@pytest.mark.parametrize(("read", "text"), SEEDS, ids=range(len(SEEDS)))
def test_mutated_tables(tmp_path, read, text, trials=120):
    chance, path = random.Random(text), tmp_path / "table.csv"
    assert survives(read, path, text.encode())
    encodings = ["utf-8"] * 5 + ["utf-16", "cp932"]
    outcomes = {
        survives(read, path, mutated(text, chance).encode(chance.choice(encodings), "replace"))
        for _ in range(trials)
    }
    assert outcomes == {True, False}


def test_random_bytes(tmp_path):
    chance = random.Random(1)
    for _ in range(200):
        start = chance.choice([b"", b"\xff\xfe", b"PK\x03\x04", b"stress,e\n"])
        survives(oedometer, tmp_path / "table.csv", start + chance.randbytes(chance.randrange(80)))


def test_workbooks_with_a_mutated_part(tmp_path, trials=40):
    book, saved, chance = openpyxl.Workbook(), io.BytesIO(), random.Random(2)
    for row in [("stress", "e"), (25, 1.2), (50, 1.1), (100, 0.9)]:
        book.active.append(row)
    book.save(saved)
    with zipfile.ZipFile(saved) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    outcomes = set()
    for _ in range(trials):
        damaged, victim = io.BytesIO(), chance.choice([*parts, *["xl/worksheets/sheet1.xml"] * 8])
        with zipfile.ZipFile(damaged, "w") as archive:
            for name, text in parts.items():
                archive.writestr(name, mutated(text, chance) if name == victim else text)
        outcomes.add(survives(oedometer, tmp_path / "table.xlsx", damaged.getvalue()))
    assert outcomes == {True, False}


def test_the_short_cut_for_plain_numbers_changes_no_reading(monkeypatch):
    pick = random.Random(1).choice
    digits = ["", "0", "00", "1", "12", "123", "012", "1234", "00005"]
    texts = {
        pick(["", "-"]) + pick(digits) + pick(".,") + pick(digits) + pick(["", "", "e-3", "E999", " m"])
        for _ in range(3000)
    }

    def outcome(text, mark):
        try:
            return numbers.survey([text]), numbers.read_number(text, mark)
        except ValueError as error:
            return numbers.survey([text]), str(error)

    quick = {(text, mark): outcome(text, mark) for text in texts for mark in (None, ".", ",")}
    assert sum(bool(numbers._PLAIN.fullmatch(text)) for text in texts) > 100
    monkeypatch.setattr(numbers, "_PLAIN", re.compile("never"))
    assert quick == {given: outcome(*given) for given in quick}
