"""Snapshots on disk: one small file each while a run goes on, and `results.h5` once it has stopped."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, overload

import numpy as np

from geoasia_py.case.contents import region_materials
from geoasia_py.case.model import Case
from geoasia_py.files import replacing
from geoasia_py.results.archive import FORMAT, damaged, load_versioned, require_format
from geoasia_py.results.snapshot import Snapshot, stored_snapshot
from geoasia_py.version import __version__

FIELDS, PARTS = "results.h5", "snapshots.part"


def part_path(folder: Path, index: int) -> Path:
    """Where a snapshot waits to be gathered."""
    return folder / PARTS / f"{index:05d}.npz"


def gather(folder: Path, case_text: str, snapshots: Iterable[Snapshot]) -> None:
    """Write `results.h5` aside and rename it, so that a reader of the old one is unharmed."""
    import h5py

    # Through a Python file, a full disk is an ordinary OSError.
    with replacing(folder / FIELDS) as scratch, scratch.open("w+b") as stream, h5py.File(stream, "w") as file:
        file.attrs.update(format=FORMAT, version=__version__)
        file["case"] = case_text
        stored, undated = file.create_group("snapshots"), h5py.h5p.create(h5py.h5p.DATASET_CREATE)
        undated.set_obj_track_times(False)
        for index, snapshot in enumerate(snapshots):
            group = stored.create_group(f"{index:05d}")
            for name, value in snapshot._arrays().items():
                if isinstance(value, np.ndarray):  # as `group[name] = value`, in half the time
                    kind, shape = h5py.h5t.py_create(value.dtype), h5py.h5s.create_simple(value.shape)
                    dataset = h5py.h5d.create(group.id, name.encode(), kind, shape, dcpl=undated)
                    dataset.write(shape, shape, np.ascontiguousarray(value), kind)
                else:
                    group.attrs[name] = value


@contextmanager
def opened(folder: Path) -> Iterator[Any]:
    """`results.h5`, for reading."""
    import h5py

    try:
        with h5py.File(folder / FIELDS, "r", locking=False) as file:
            require_format(file.attrs["format"], folder / FIELDS)
            yield file
    except (OSError, KeyError):
        raise damaged(folder / FIELDS) from None


def _read(group: Any, name: str) -> Any:
    """As `group[name][()]`, in a third of the time."""
    from h5py import h5d, h5s

    dataset = h5d.open(group.id, name.encode())
    dataset.read(h5s.ALL, h5s.ALL, values := np.empty(dataset.shape, dataset.dtype))
    return values


class StoredSnapshots(Sequence[Snapshot]):
    """The snapshots of a folder, read one at a time."""

    def __init__(self, folder: Path, case: Case, before_reading: Callable[[], object] = lambda: None) -> None:
        self._before_reading = before_reading
        self._folder, self._case, self._materials = folder, case, region_materials(case)
        if (folder / FIELDS).exists():
            with opened(folder) as file:
                self._count = len(file["snapshots"])
        else:
            self._count = sum(1 for _ in (folder / PARTS).glob("[0-9]*.npz"))

    def __len__(self) -> int:
        return self._count

    @overload
    def __getitem__(self, index: int) -> Snapshot: ...

    @overload
    def __getitem__(self, index: slice) -> list[Snapshot]: ...

    def __getitem__(self, index: int | slice) -> Snapshot | list[Snapshot]:
        chosen = range(self._count)[index]
        found = list(self.at(chosen if isinstance(chosen, range) else [chosen]))
        return found if isinstance(index, slice) else found[0]

    def at(self, indices: Iterable[int]) -> Iterator[Snapshot]:
        """Several in turn, with the file opened once."""
        self._before_reading()
        if not (self._folder / FIELDS).exists():
            for index in indices:
                version, arrays = load_versioned(part_path(self._folder, index))
                yield stored_snapshot(arrays, version, self._materials, self._case)
            return
        with opened(self._folder) as file:
            version, stored = file.attrs["format"], file["snapshots"]
            for index in indices:
                group = stored[f"{index:05d}"]
                arrays = {**group.attrs, **{name: _read(group, name) for name in group}}
                yield stored_snapshot(arrays, version, self._materials, self._case)
