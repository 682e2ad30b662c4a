"""A sweep described in a TOML file."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import model_validator

from geoasia_py.case import reading
from geoasia_py.case.loading import load_case, load_example
from geoasia_py.case.model import Case
from geoasia_py.errors import InputError
from geoasia_py.schema import Count, Number, Table, exactly_one, key
from geoasia_py.study.runs.engine import StudyProgress, variant
from geoasia_py.study.runs.outputs import output_names, require_known
from geoasia_py.study.sweeps.plans import Sample
from geoasia_py.study.sweeps.run_table import read_runs
from geoasia_py.study.sweeps.sweeping import Sweep, sweep
from geoasia_py.version import unreadable_format

FORMAT = 1


class _Sample(Table):
    keys: dict[str, Any] = key(doc="Each key's distribution.", min_length=1)
    count: Count = key(doc="The number of points.", ge=1)
    method: Literal["latin_hypercube", "sobol"] = key("latin_hypercube", doc="How they are spread.")
    seed: Count = key(0, doc="Of the random numbers.", ge=0)
    sensitivity: Literal["sobol", "morris"] | None = key(None, doc="The indices to compute.")


class _Axis(Table):
    key_: str = key(doc="A key that is varied.", alias="key")
    label: str = key(doc="Its name in the figures.")
    factor: Number = key(1.0, doc="On its values in the figures.")


class _Report(Table):
    plot: list[str] = key([], doc="Columns of sweep.csv to plot.")
    axes: list[_Axis] = key([], doc="The keys to plot them against.")
    measured: list[str] = key([], doc="Tables of readings to overlay.")


class _StudyFile(Table):
    format: Literal[1] = key(doc="Version of the study format.")
    title: str | None = key(None, doc="Shown in the report.", max_length=1000)
    case: str | None = key(None, doc="A case file, relative to the study.")
    example: str | None = key(None, doc="A shipped case, in place of `case`.")
    at: list[str] = key([], doc="Times or stages at which the table also gives the monitors.")
    settings: dict[str, Any] = key({}, doc="Keys changed in every run.", alias="set")
    vary: dict[str, Any] = key({}, doc="A grid: each key's values.")
    runs: list[dict[str, Any]] = key([], doc="Listed runs.")
    runs_file: str | None = key(None, doc="A table of runs, relative to the study.")
    sample: _Sample | None = key(None, doc="Keys drawn from distributions.")
    report: _Report = key(_Report(), doc="What the report shows.")

    @model_validator(mode="after")
    def _one_case(self) -> Self:
        exactly_one(self, "case", "example")
        return self


@dataclass(frozen=True, kw_only=True)
class Study:
    """A study file's content: the arguments of `sweep`, and then those of `write_report`."""

    case: Case
    vary: dict[str, Any] = field(default_factory=dict)
    runs: list[dict[str, Any]] = field(default_factory=list)
    sample: Sample | None = None
    at: list[str] = field(default_factory=list)
    plot: list[str] = field(default_factory=list)
    axes: dict[str, tuple[str, float]] = field(default_factory=dict)
    measured: list[Path] = field(default_factory=list)
    encoding: str | None = None
    sheet: str | None = None
    notes: list[str] = field(default_factory=list)

    def run(self, out: str | PathLike[str], report: bool, **options: Any) -> Sweep:
        """Sweep and report. What the report needs is checked first, as a sweep can take hours."""
        if report:  # Matplotlib is slow to import
            from geoasia_py.report.measured import read_measured
            from geoasia_py.study.reports.pages import write_report

            read_measured(self.measured, self.case, self.encoding, self.sheet)
        require_known("plot", self.plot, output_names(self.case, self.at))
        keys = [
            *self.vary,
            *(name for run in self.runs for name in run),
            *(self.sample.keys if self.sample else ()),
        ]
        require_known("axes", self.axes, keys)
        result = sweep(
            self.case, out, vary=self.vary, runs=self.runs, sample=self.sample, at=self.at, **options
        )
        if report:
            write_report(
                result,
                measured=self.measured,
                plot=self.plot,
                axes=self.axes,
                encoding=self.encoding,
                sheet=self.sheet,
            )
        return result


def run_study(
    path: str | PathLike[str],
    out: str | PathLike[str],
    *,
    report: bool = True,
    jobs: int | None = None,
    scheduler: Any = None,
    overwrite: bool = False,
    progress: Callable[[StudyProgress], None] | None = None,
) -> Sweep:
    """Run the sweep of a study file, and write its report. The options are those of `sweep`."""
    study = read_study(Path(path), {})
    return study.run(out, report, jobs=jobs, scheduler=scheduler, overwrite=overwrite, progress=progress)


def read_case_or_study(path: Path, settings: Mapping[str, Any]) -> Study:
    """A case file is a study that varies nothing yet."""
    if {"case", "example"} & set(reading.read_toml(path)):
        return read_study(path, settings)
    return Study(case=load_case(path, settings))


def read_study(path: Path, settings: Mapping[str, Any]) -> Study:
    """Read a study file. `settings` come after its own."""
    data = reading.read_toml(path)
    if type(data.get("format")) is int and data["format"] > FORMAT:
        raise InputError(f"{path}: {unreadable_format(data['format'])}.")
    file = reading.validate(_StudyFile, data, str(path))

    def beside(name: str) -> Path:
        return path.parent / name.replace("\\", "/")

    changes = _dotted(file.settings) | ({} if file.title is None else {"title": file.title}) | dict(settings)
    notes: list[str] = []
    listed = read_runs(beside(file.runs_file), on_note=notes.extend) if file.runs_file else []
    sample = None
    if file.sample:
        sample = Sample(_dotted(file.sample.keys), **file.sample.model_dump(exclude={"keys"}))
    return Study(
        case=load_case(beside(file.case), changes)
        if file.case
        else variant(load_example(file.example or ""), changes),
        vary=_dotted(file.vary),
        runs=[*map(_dotted, file.runs), *listed],
        notes=notes,
        sample=sample,
        at=file.at,
        plot=file.report.plot,
        axes={axis.key_: (axis.label, axis.factor) for axis in file.report.axes},
        measured=[beside(name) for name in file.report.measured],
    )


def _dotted(table: Mapping[str, Any]) -> dict[str, Any]:
    """TOML nests a dotted key that has no quotes; this joins it again. "none" removes a key."""

    def leaves(part: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
        for name, value in part.items():
            if isinstance(value, dict) and "." not in name:
                yield from leaves(value, f"{prefix}{name}.")
            else:
                yield prefix + name, None if value == "none" else value

    return dict(leaves(table, ""))
