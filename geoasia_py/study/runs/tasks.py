"""One run as a message: all that a worker needs, and all that it sends back."""

import hashlib
import json
import tempfile
import threading
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from threadpoolctl import threadpool_limits

from geoasia_py.analysis.marching.simulation import Progress
from geoasia_py.analysis.runner import RunFailed, run
from geoasia_py.case.model import Case
from geoasia_py.case.named_files import contents_of, with_files
from geoasia_py.errors import AnalysisError, InputError
from geoasia_py.results.answers import OF_THE_WORKS, built_day
from geoasia_py.results.history import Columns
from geoasia_py.results.results import Results
from geoasia_py.soil.registry import outside_models
from geoasia_py.soil.sending import Parcel, packed, property_values, receive
from geoasia_py.sources import OURS, Sources
from geoasia_py.version import __version__

# Actions and the updates of soil models are imported by name, so their packages count whole.
SOLVER_MODULES = (__name__, "geoasia_py.analysis", "geoasia_py.soil")


def solver_fingerprint(root: Path | None = None) -> str:
    """The version, and a digest of every source that can change a result."""
    return f"{__version__}+{(Sources(root) if root else OURS).fingerprint(SOLVER_MODULES)}"


SOLVER = solver_fingerprint()  # taken on import, so that it describes the code in memory
_ONE_AT_A_TIME = threading.Lock()  # a cluster's worker may run several tasks in one process


@dataclass(frozen=True)
class Task:
    """A case, with the files that it names and its own soil models. The run stops at its first step past `until_day`."""

    case: dict[str, Any]
    files: dict[str, bytes]
    until_day: float | None
    solver: str
    models: tuple[Parcel, ...] = ()
    out: Path | None = None  # a folder on this machine for the whole results, with their fields
    properties: str = ""  # of the materials of those models

    @classmethod
    def of(cls, case: Case, until_day: float | None = None) -> Self:
        """Pack a case. Its title, its checks and its place on disk change no result, and are left out."""
        files: dict[str, bytes] = {}

        def pack(key: str, name: str) -> str:
            folder = len(files)  # two files may share a name
            files.update({f"{folder}/{own}": data for own, data in contents_of(case, key, name).items()})
            return f"{folder}/{Path(name).name}"

        data = with_files(case, pack).to_dict() | {"title": "", "checks": []}
        materials = case.materials.values()
        models = tuple(map(packed, outside_models(materials)))
        return cls(data, files, until_day, SOLVER, models, properties=property_values(materials))

    def fingerprint(self) -> str:
        """Equal for two tasks only if their results are."""
        digest = hashlib.sha256(json.dumps([self.solver, self.until_day, self.case], default=str).encode())
        code = [(model.digest.text + self.properties).encode() for model in self.models]
        for content in [*self.files.values(), *code]:
            digest.update(hashlib.sha256(content).digest())
        return digest.hexdigest()[:32]


@dataclass(frozen=True)
class Outcome:
    """What came of a task. `reason` is empty unless it failed."""

    reason: str = ""
    history: Columns = field(default_factory=dict)
    stage_ends: dict[str, float] = field(default_factory=dict)
    built_day: float = 0.0  # when a stage, or a load's table, last changed the loading
    warnings: list[str] = field(default_factory=list)
    elements: int = 0
    steps: int = 0
    repeatable: bool = True  # False if the machine failed, and not the analysis
    notes: list[str] = field(default_factory=list)  # those of the audit
    of_the_works: dict[str, float] = field(default_factory=dict)  # see `results.answers`

    @property
    def status(self) -> str:
        return "failed" if self.reason else "completed"


def accident(reason: str) -> Outcome:
    """A failure that may not happen again, and so is not stored."""
    return Outcome(f"{reason} Run the study again to retry it.", repeatable=False)


def execute(task: Task) -> Outcome:
    """Run a task on one thread. Only a worker with another solver raises."""
    if task.solver != SOLVER:
        raise InputError(
            f"A worker has solver {SOLVER}, but the study was started with {task.solver}. "
            "Install the same geoasia-py everywhere, and restart the workers and this program."
        )
    try:
        with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
            for model in task.models:
                receive(model)
            for name, content in task.files.items():
                Path(scratch, name).parent.mkdir(exist_ok=True)
                Path(scratch, name).write_bytes(content)
            case = with_files(Case.from_dict(task.case), lambda _, name: str(Path(scratch, name)))
            is_safe = all(material.thread_safe for material in case.materials.values())
            with nullcontext() if is_safe else _ONE_AT_A_TIME:
                return _solve(case, task.until_day, task.out)
    except InputError as error:
        return Outcome(str(error))
    except MemoryError:
        return accident("The worker's memory ran out.")
    except Exception as error:  # one run's fault must not cost the others
        return accident(f"The run met an unexpected {type(error).__name__}: {error}.")


def _solve(case: Case, until_day: float | None, out: Path | None) -> Outcome:
    # Stopping from outside leaves the steps as those of the whole run; shortening the stages would not.
    far_enough = False

    def watch(progress: Progress) -> None:
        nonlocal far_enough
        if far_enough := until_day is not None and progress.time_day > until_day:
            raise AnalysisError("far enough")

    try:
        return _outcome(run(case, out, fields=out is not None, threads=1, progress=watch), "")
    except RunFailed as failure:
        return _outcome(failure.results, "" if far_enough else str(failure))


def _outcome(results: Results, reason: str) -> Outcome:
    summary = results.summary
    ends = {stage["name"]: stage["end_day"] for stage in summary["stages"]}
    return Outcome(
        reason,
        results.history,
        ends,
        built_day(results.case, summary),
        summary["warnings"],
        summary["solver"]["elements"],
        summary["solver"]["steps"],
        notes=[each["text"] for each in summary["findings"] if each["level"] == "note"],
        of_the_works={key: value for key in OF_THE_WORKS if (value := results.answers.get(key)) is not None},
    )


def compile_for(task: Task) -> None:
    """Take a task's first step, which leaves the compiled kernels in this machine's cache."""
    execute(replace(task, until_day=0.0, out=None))
