"""Named arrays in one versioned file that appears whole or not at all."""

import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np

from geoasia_py.errors import InputError
from geoasia_py.files import replacing
from geoasia_py.version import unreadable_format

FORMAT = 3  # of everything in a results folder
RESTORE = "Restore it from a copy, or run the case again."


def damaged(path: Path) -> InputError:
    """The error for a stored file that is not as it was written."""
    return InputError(f"{path}: the file is damaged. {RESTORE}")


def require_format(version: Any, path: Path) -> None:
    """Refuse a file from a later release."""
    if version not in range(1, FORMAT + 1):
        raise InputError(f"{path}: {unreadable_format(version)}.")


def save_arrays(path: Path, arrays: Mapping[str, Any], *, one_of_many: bool = False) -> None:
    """Write a NumPy archive, by `replacing`."""
    path.parent.mkdir(exist_ok=True)
    with replacing(path, one_of_many=one_of_many) as scratch:
        np.savez(scratch, format=FORMAT, **arrays)


def load_versioned(path: Path) -> tuple[int, dict[str, Any]]:
    """Read one, with its format. It holds numbers and text alone, so reading it runs nothing."""
    try:
        with path.open("rb") as stream:
            arrays = dict(np.load(stream, allow_pickle=False).items())
        version = arrays.pop("format").item()
    except FileNotFoundError:
        raise InputError(f"{path}: the file is missing. {RESTORE}") from None
    except (
        ValueError,
        EOFError,
        KeyError,
        AttributeError,
        RuntimeError,
        zipfile.BadZipFile,
        zlib.error,
        TokenError,
    ):
        raise damaged(path) from None
    require_format(version, path)
    return version, arrays


def load_arrays(path: Path) -> dict[str, Any]:
    """Read one whose layout is the same in every format."""
    return load_versioned(path)[1]
