"""The measures of what driving does to the soil."""

import numpy as np
import pytest

import geoasia_py as gp
from geoasia_py.case.checks import Check
from geoasia_py.study.verification.reading import Reading
from geoasia_py.thesis.measures import chapter_6


@pytest.fixture(scope="module")
def read():
    """A coarse column of Kanda's ground, in which the soil's path is one-dimensional compression."""
    monitors = [{"name": "centre", "x": 0.0, "depth": 0.0}, {"name": "clay", "x": 0.5, "depth": 15.5}]
    results = gp.run(gp.load_example("kanda_column").with_values({"mesh.dz": 2.0, "monitors": monitors}))
    return lambda **check: Reading(
        Check(label="", published="", measure="", monitor="clay", **check), results
    )


@pytest.mark.parametrize(
    ("measure", "column"),
    [
        (chapter_6.mean_stress_change, "p_kPa"),
        (chapter_6.specific_volume_change, "v"),
        (chapter_6.structure_change, "structure"),
        (chapter_6.ocr_change, "ocr"),
    ],
)
def test_changes_of_state_agree_with_the_monitor_s_history(read, measure, column):
    values = read().curve(column)[1]
    assert measure(read()) == pytest.approx(100 * (values[-1] / values[0] - 1), rel=0.1)


def test_shear_strain_is_two_thirds_of_one_dimensional_compression(read):
    compression = -np.log(1 + chapter_6.specific_volume_change(read()) / 100)
    assert chapter_6.shear_strain(read()) == pytest.approx(100 * 2 / 3 * compression, rel=0.05)


def test_consolidated_clay_is_stronger_and_stiffer_and_no_longer_softens(read):
    assert chapter_6.softening_left(read(stage="loading")) > 10
    assert chapter_6.softening_left(read()) == 0
    assert chapter_6.peak_strength_change(read()) > 0 > chapter_6.compression_index_change(read())
