"""A study's folder: its stored runs, and its output, which a changed study sets aside and never destroys."""

import hashlib
import json
import shutil
from dataclasses import fields
from itertools import count
from pathlib import Path
from typing import Any

from geoasia_py.errors import InputError
from geoasia_py.files import move, write_text
from geoasia_py.results.archive import load_arrays, save_arrays
from geoasia_py.study.runs.tasks import SOLVER, Outcome
from geoasia_py.version import unreadable_format

FORMAT = 1  # of the manifest and fit.json. Stored runs are archives, and carry the format of results
MANIFEST, RUNS, EARLIER, HISTORIES = "study.json", "stored_runs", "earlier", "histories"
_OUTPUTS = (
    "sweep.csv sensitivity.csv refinement.csv forecast.csv fit.json fitted.toml report.html "
    f"{HISTORIES}/run_*.csv figures/study_*.svg"
)


class StoredRuns:
    """Outcomes by their tasks' fingerprints. Each file appears whole or not at all."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder / RUNS

    def get(self, fingerprint: str) -> Outcome | None:
        """The outcome, unless it is missing or damaged."""
        try:
            stored = load_arrays(self._folder / f"{fingerprint}.npz")
            details = json.loads(str(stored["details"]))
            history = {name: stored[f"column_{i}"] for i, name in enumerate(details.pop("history"))}
        except (FileNotFoundError, InputError, KeyError):
            return None
        return Outcome(history=history, **details)

    def has(self, fingerprint: str) -> bool:
        return (self._folder / f"{fingerprint}.npz").exists()

    def put(self, fingerprint: str, outcome: Outcome) -> None:
        details = {field.name: getattr(outcome, field.name) for field in fields(outcome)}
        columns = {f"column_{i}": column for i, column in enumerate(outcome.history.values())}
        text = json.dumps(details | {"history": list(outcome.history)})
        save_arrays(self._folder / f"{fingerprint}.npz", {"details": text, **columns})


def claim(folder: Path, kind: str, inputs: Any, overwrite: bool) -> Path | None:
    """Make a locked folder this study's. If it held another, returns where that one's output went."""
    identity = hashlib.sha256(json.dumps([kind, SOLVER, inputs], default=str).encode()).hexdigest()[:32]
    found = [path for pattern in _OUTPUTS.split() for path in folder.glob(pattern)]
    if (folder / "summary.json").exists():
        raise InputError(f"{folder}: it holds the results of a single run. Choose another folder with -o.")
    aside = None
    if overwrite:
        for path in [*found, *folder.glob(f"{RUNS}/*.npz")]:
            path.unlink()
    elif found and _identity_in(folder, found[0]) != identity:
        aside = next(path for n in count(1) if not (path := folder / EARLIER / str(n)).exists())
        aside.mkdir(parents=True)
        shutil.copyfile(folder / MANIFEST, aside / MANIFEST)
        for path in found:
            target = aside / path.relative_to(folder)
            target.parent.mkdir(exist_ok=True)
            move(path, target)
    manifest = {"format": FORMAT, "kind": kind, "solver": SOLVER, "identity": identity}
    write_text(folder / MANIFEST, json.dumps(manifest, indent=2) + "\n")
    return aside


def _identity_in(folder: Path, found: Path) -> str:
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        if manifest["format"] not in range(1, FORMAT + 1):
            raise InputError(
                f"{folder / MANIFEST}: {unreadable_format(manifest['format'])}, or choose another folder with -o."
            )
        return str(manifest["identity"])
    except (FileNotFoundError, json.JSONDecodeError, UnicodeError, KeyError, TypeError):
        raise InputError(
            f"{folder}: it holds {found.name}, but no readable {MANIFEST}. Choose another folder with -o, "
            "or add --overwrite."
        ) from None
