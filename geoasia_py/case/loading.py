"""Case files on disk, and the cases that ship with the package."""

import os
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from geoasia_py.case.model import Case
from geoasia_py.case.named_files import beside, with_files
from geoasia_py.case.other_forms import drop_other_forms
from geoasia_py.case.overrides import apply_override
from geoasia_py.case.reading import read_toml
from geoasia_py.case.shipped import shipped_cases
from geoasia_py.errors import InputError, suggest


def load_case(path: str | PathLike[str], values: Mapping[str, Any] | None = None) -> Case:
    """Read and validate a case file, after changing the keys in `values`. Without a title, it takes the file's name."""
    path = Path(path)
    data = read_toml(path)
    places = [apply_override(data, key, value, str(path)) for key, value in (values or {}).items()]
    drop_other_forms(Case, data, places)
    data.setdefault("title", os.fsencode(path.stem).decode(errors="replace"))
    return with_files(Case.from_dict(data, str(path)), lambda _, name: beside(path, name))


def load_example(name: str) -> Case:
    """A shipped case, such as "kanda_a"."""
    cases = shipped_cases()
    if name not in cases:
        raise InputError(f"There is no example case '{name}'. {suggest(name, cases)}")
    return load_case(cases[name])
