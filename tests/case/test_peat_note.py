"""A peat that is entered without Ck gets a note with the usual value."""

import pytest

import geoasia_py as gp


def notes(name, changes):
    case = gp.load_example(name).with_values(changes)
    stopped = case.with_values({"stages": [{"name": "wait", "duration": "1 s"}], "checks": []})
    return [note for note in gp.run(stopped, fields=False).summary["notes"] if "like peat" in note]


@pytest.mark.parametrize(
    ("name", "changes", "text"),
    [
        ("peat_ramp", {}, "falls by 6.13. The usual value for peat is Ck = e0/4 = 3.5."),
        ("peat_ramp", {"materials.peat.cv": None, "materials.peat.k": "1e-7 m/s"}, "stays constant"),
        ("kanda_column", {"ground.layers.2.name": "泥炭層"}, "is Ck = e0/4. "),
        ("road", {"ground.layers.0.e0": 6.0}, "e0/4 = 1.5"),
    ],
)
def test_a_peat_is_known_by_its_name_or_its_void_ratio(name, changes, text):
    (note,) = notes(name, changes)
    assert text in note


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("peat_ramp", {"materials.peat.Ck": 6.135}),
        ("peat_ramp", {"materials.peat.k_exponent": 0.0}),
        ("kanda_column", {"ground.layers.2.name": "Repeated clay"}),
    ],
)
def test_a_clay_or_a_peat_with_its_own_law_gets_none(name, changes):
    assert notes(name, changes) == []
