"""The runs that a verification needs: each made once, side by side, and kept in a folder."""

import json
import shutil
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from geoasia_py.analysis.ground.meshing import build_mesh
from geoasia_py.case.checks import parts_of
from geoasia_py.case.model import Case
from geoasia_py.errors import AnalysisError
from geoasia_py.files import write_text
from geoasia_py.mesh.shapes import vertical_lengths
from geoasia_py.results.results import SUMMARY, Results, in_folder
from geoasia_py.study.runs.engine import StudyProgress, job_count
from geoasia_py.study.runs.pool import LocalPool
from geoasia_py.study.runs.tasks import Task

LAYER_MONITOR = "{layer} #"
_FINISHED = "finished"  # a file that marks a whole run


def watching_layers(case: Case, also: str | None = None) -> Case:
    """The case with a monitor in each element of its checks' layers, under its first. That changes no result."""
    layers = {also, *(part.layer for check in case.checks for part in parts_of(check))} - {None}
    if not layers:
        return case
    mesh, monitors = build_mesh(case), case.to_dict()["monitors"]
    for element in np.flatnonzero(vertical_lengths(mesh, case.monitors[0].x) > 0):
        layer = case.ground.layers[mesh.regions[element]].name
        x, y = mesh.points[mesh.cells[element]].mean(axis=0).tolist()
        if layer in layers:
            depth = mesh.surface_value(mesh.points[:, 1], x) - y
            monitors.append({"name": f"{LAYER_MONITOR.format(layer=layer)}{element}", "x": x, "depth": depth})
    return case.with_values({"monitors": monitors})


class Runs:
    """Results by case. A run in `folder` is used again for as long as its case and the solver are the same."""

    def __init__(
        self, folder: Path, jobs: int | None = None, progress: Callable[[StudyProgress], None] | None = None
    ) -> None:
        self._folder, self._jobs, self._progress = folder.absolute(), job_count(jobs), progress
        self._failures: dict[str, str] = {}
        self._opened: dict[str, Results] = {}
        self.made = 0

    def make(self, cases: Iterable[Case]) -> None:
        """Run those that have not been run."""
        tasks = {task.fingerprint(): task for task in map(Task.of, cases)}
        missing = [
            (name, replace(task, out=self._folder / name))
            for name, task in tasks.items()
            if name not in self._failures and not (self._folder / name / _FINISHED).exists()
        ]
        for name, _ in missing:
            shutil.rmtree(self._folder / name, ignore_errors=True)
        with closing(LocalPool(max(1, min(self._jobs, len(missing))))) as pool:
            for done, (name, outcome) in enumerate(pool.map(missing), start=1):
                if outcome.reason:
                    self._failures[name] = outcome.reason
                else:
                    write_text(self._folder / name / _FINISHED, "")
                self.made += 1
                if self._progress:
                    self._progress(StudyProgress(phase="running", done=done, total=len(missing)))

    def of(self, case: Case) -> Results:
        """A case's results. Raises `AnalysisError` if its run failed."""
        name = Task.of(case).fingerprint()
        if name not in self._opened:
            self.make([case])
            if name in self._failures:
                raise AnalysisError(self._failures[name])
            summary = json.loads((self._folder / name / SUMMARY).read_text("utf-8"))
            self._opened[name] = in_folder(self._folder / name, case, summary)
        return self._opened[name]
