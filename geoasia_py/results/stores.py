"""Where a run puts what it produces: memory, or a folder that it has to itself."""

import json
import re
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from itertools import chain
from pathlib import Path
from typing import Any

from geoasia_py.case.model import Case
from geoasia_py.errors import AnalysisError, InputError
from geoasia_py.files import force_to_disk, locked, replacing, write_text
from geoasia_py.results import history
from geoasia_py.results.archive import save_arrays
from geoasia_py.results.fields import FIELDS, PARTS, StoredSnapshots, gather, part_path
from geoasia_py.results.results import CASE, SUMMARY, Results, in_folder
from geoasia_py.results.snapshot import Snapshot

CHECKPOINTS, LATEST, REPORT, FIGURES = "checkpoints", "latest.npz", "report.html", "figures"
_EXPORT = "results.vtkhdf"
_MOST_HELD = 32e6  # bytes of snapshots
_OUTPUTS = (SUMMARY, history.HISTORY, FIELDS, PARTS, CHECKPOINTS, CASE, REPORT, _EXPORT)
_LEFT_BY_A_KILL = re.compile(
    r"\.(summary|history|results|case\.resolved|latest|stage_\d+|\d+)\.\d+\.part\.\w+"
)


def stage_checkpoint(index: int) -> str:
    """The file that holds the end of a stage."""
    return f"stage_{index:04d}.npz"


class MemoryStore:
    """Keeps everything in lists."""

    keeps_checkpoints = False

    def __init__(self, case: Case, columns: Sequence[str]) -> None:
        self.case, self.columns = case, columns
        self._batches: list[history.Columns] = []
        self._snapshots: list[Snapshot] = []

    def begin(
        self, summary: dict[str, Any], rows: history.Columns, snapshots: Sequence[Snapshot], count: int
    ) -> None:
        """Start from the rows, and the first `count` snapshots, of an earlier run."""
        self.add_rows(rows)
        self._snapshots = list(snapshots[:count])

    @cached_property
    def case_text(self) -> str:
        """The resolved case."""
        return self.case.to_toml()

    def add_rows(self, rows: history.Columns) -> None:
        """Record steps."""
        self._batches.append(history.with_names(self.columns, rows))

    def amend_last_row(self, values: Mapping[str, float]) -> None:
        """Fill blanks of the last step."""
        self._batches[-1] = history.with_last(self._batches[-1], values)

    def add_snapshot(self, index: int, snapshot: Snapshot) -> None:
        """Record the fields. The last may be recorded again."""
        self._snapshots[index:] = [snapshot]

    def add_checkpoint(
        self, names: Sequence[str], arrays: Mapping[str, Any], summary: dict[str, Any]
    ) -> None:
        """Record a state to go on from. Memory does not outlive the run, so it keeps none."""

    def read_history(self) -> history.Columns:
        """All the steps so far."""
        return history.joined(self._batches)

    def finish(self, summary: dict[str, Any]) -> Results:
        """Close the record."""
        columns = partial(history.joined, self._batches)
        return Results(self.case, summary, columns, self._snapshots.copy, None)


class FolderStore(MemoryStore):
    """Writes everything as it comes. It holds the first snapshots too, which saves reading them back."""

    keeps_checkpoints = True

    def __init__(self, case: Case, columns: Sequence[str], folder: Path) -> None:
        super().__init__(case, columns)
        self.folder = folder
        self._failure: AnalysisError | None = None
        self._snapshot_bytes = 0

    @contextmanager
    def _writing(self) -> Iterator[None]:
        """After one write has failed, nothing more is written: the record would have a gap."""
        if self._failure is None:
            try:
                yield
                return
            except OSError as error:
                resumable = (self.folder / CHECKPOINTS / LATEST).exists()
                self._failure = AnalysisError(
                    f"{self.folder}: the results cannot be written: {error.strerror or error}. "
                    + "The history so far and the last checkpoint are kept. " * resumable
                    + "Free some space, or close any program that holds the files, "
                    + ("and add --resume to go on." if resumable else "and run again with --overwrite.")
                )
        raise self._failure

    def begin(
        self, summary: dict[str, Any], rows: history.Columns, snapshots: Sequence[Snapshot], count: int
    ) -> None:
        # In this order, a folder that is being resumed can be resumed again whenever the process dies.
        with self._writing():
            for index in range(count):
                self.add_snapshot(index, snapshots[index])
            for late in (self.folder / PARTS).glob("[0-9]*.npz"):
                if int(late.stem) >= count:
                    late.unlink()
            self._secure_snapshots()
            write_text(self.folder / CASE, self.case_text)
            self._batches = [history.with_names(self.columns, rows)]  # only the last is kept
            write_text(self.folder / history.HISTORY, history.as_text(self._batches[0]))
            self._write_summary(summary)
            for outdated in (FIELDS, REPORT, _EXPORT):
                (self.folder / outdated).unlink(missing_ok=True)

    def add_rows(self, rows: history.Columns) -> None:
        with self._writing():
            self._batches = [history.with_names(self.columns, rows)]
            history.append(self.folder / history.HISTORY, self._batches[0])

    def amend_last_row(self, values: Mapping[str, float]) -> None:
        before = self._batches[0]
        super().amend_last_row(values)
        with self._writing():
            history.replace_last_row(self.folder / history.HISTORY, before, self._batches[0])

    def add_snapshot(self, index: int, snapshot: Snapshot) -> None:
        with self._writing():
            save_arrays(part_path(self.folder, index), arrays := snapshot._arrays(), one_of_many=True)
        self._snapshot_bytes += sum(getattr(value, "nbytes", 0) for value in arrays.values())
        self._snapshots[index:] = [snapshot] * (self._snapshot_bytes < _MOST_HELD)

    def add_checkpoint(
        self, names: Sequence[str], arrays: Mapping[str, Any], summary: dict[str, Any]
    ) -> None:
        with self._writing():
            force_to_disk(self.folder / history.HISTORY)  # a checkpoint is no use without its row
            self._secure_snapshots()
            first, *others = (self.folder / CHECKPOINTS / name for name in names)
            save_arrays(first, arrays)
            for path in others:
                with replacing(path) as scratch:
                    shutil.copyfile(first, scratch)
            self._write_summary(summary)

    def read_history(self) -> history.Columns:
        return history.read(self.folder / history.HISTORY)

    def finish(self, summary: dict[str, Any]) -> Results:
        with self._writing():
            stored = StoredSnapshots(self.folder, self.case)
            later = (stored[index] for index in range(len(self._snapshots), len(stored)))
            gather(self.folder, self.case_text, chain(self._snapshots, later))
            self._write_summary(summary)
        shutil.rmtree(self.folder / PARTS, ignore_errors=True)
        return in_folder(self.folder.absolute(), self.case, summary)

    def _secure_snapshots(self) -> None:
        if (self.folder / PARTS).exists():
            force_to_disk(self.folder / PARTS)

    def _write_summary(self, summary: dict[str, Any]) -> None:
        write_text(self.folder / SUMMARY, json.dumps(summary, indent=2, ensure_ascii=False) + "\n")


def _holds_steps(folder: Path) -> bool:
    """A run's first checkpoint comes before its first step, so steps without one are not ours to replace."""
    rows = folder / history.HISTORY
    return (folder / FIELDS).exists() or (rows.exists() and len(rows.read_bytes().splitlines()) > 2)


@contextmanager
def claimed(folder: Path, overwrite: bool, resume: bool) -> Iterator[None]:
    """Have a folder alone, and clear earlier results only if asked."""
    with locked(folder):
        found = [folder / name for name in _OUTPUTS if (folder / name).exists()]
        if found and not (overwrite or resume):
            raise InputError(
                f"{folder}: it holds earlier results ({found[0].name}). Choose another folder, "
                "or add --overwrite to replace them or --resume to go on (in Python, overwrite=True or resume=True)."
            )
        if resume and not (folder / CHECKPOINTS / LATEST).exists() and _holds_steps(folder):
            raise InputError(
                f"{folder}: there is no checkpoint to resume from. Add --overwrite instead, to start again."
            )
        if folder / REPORT in found:  # without a report, the figures are the user's own
            found += (folder / FIGURES).glob("*.svg")
        for path in found if overwrite else []:
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        for place in (folder, folder / PARTS, folder / CHECKPOINTS):
            for path in place.glob(".*.part.*"):
                if _LEFT_BY_A_KILL.fullmatch(path.name):
                    path.unlink()
        yield
