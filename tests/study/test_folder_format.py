"""A study's folder has a format of its own, and an earlier release's output is kept."""

import json

import pytest

from geoasia_py import InputError
from geoasia_py.study.runs.folder import claim


def study_in(folder, version):
    manifest = {"format": version, "kind": "sweep", "solver": "0.1.0+0123456789ab", "identity": "0" * 32}
    (folder / "study.json").write_text(json.dumps(manifest))
    (folder / "sweep.csv").write_text("kept")
    return manifest


def test_the_first_releases_output_is_set_aside_whole(tmp_path):
    manifest = study_in(tmp_path, 1)
    aside = claim(tmp_path, "sweep", [], overwrite=False)
    assert (aside / "sweep.csv").read_text() == "kept"
    assert json.loads((aside / "study.json").read_text()) == manifest
    assert json.loads((tmp_path / "study.json").read_text())["format"] == 1


def test_a_later_format_is_refused_and_left_alone(tmp_path):
    manifest = study_in(tmp_path, 2)
    with pytest.raises(InputError, match="format 2 is newer than geoasia-py"):
        claim(tmp_path, "sweep", [], overwrite=False)
    assert json.loads((tmp_path / "study.json").read_text()) == manifest
    assert (tmp_path / "sweep.csv").read_text() == "kept"
