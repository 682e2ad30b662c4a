import sys

import pytest

from geoasia_py.soil import registry
from tests.soil.plugins import COLUMN


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty folder with column.toml, and no models but the shipped ones."""
    monkeypatch.setattr(registry, "_MODELS", dict(registry.SHIPPED))
    monkeypatch.setattr(registry, "_PLUGIN_FOLDERS", [])
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "column.toml").write_text(COLUMN)
    return tmp_path
