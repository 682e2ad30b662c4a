"""Several runs side by side."""

from collections.abc import Iterable, Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geoasia_py.display import data_frame, html_table, listed
from geoasia_py.errors import InputError
from geoasia_py.results.results import Results, open_results
from geoasia_py.results.times import rounded_time

if TYPE_CHECKING:
    from pandas import DataFrame

Run = Results | str | PathLike[str]
MOST_RUNS = 24
_NOT_INPUTS = ("title", "checks")


class Comparison(Mapping[str, Results]):
    """Runs by name. `plot.history`, `plot.profile`, `plot.path` and `write_report` take it in place of one run."""

    def __init__(self, runs: Mapping[str, Results]) -> None:
        self._runs = dict(runs)

    def __getitem__(self, name: str) -> Results:
        return self._runs[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._runs)

    def __len__(self) -> int:
        return len(self._runs)

    @property
    def differences(self) -> dict[str, list[Any]]:
        """Each key that differs, with its value in each run: None where a run lacks it."""
        cases = [run.case.to_dict() for run in self.values()]
        return dict(
            _differing("", [{k: v for k, v in case.items() if k not in _NOT_INPUTS} for case in cases])
        )

    def to_frame(self) -> "DataFrame":
        """A row for each run: the inputs that differ, its status and end, each monitor's last settlement, and any least factor of safety."""
        runs = list(self.values())
        ends = {"status": [run.status for run in runs], "time_day": [_last(run, "time_day") for run in runs]}
        settled = {f"{name}.settlement_m": values for name, values in _settlements(self).items()}
        return data_frame(
            {"run": list(self)} | self.differences | ends | settled | _least_factors(self)
        ).set_index("run")

    def __repr__(self) -> str:
        return f"<Comparison of {listed(self)}; inputs that differ: {listed(self.differences)}>"

    def _repr_html_(self) -> str:
        inputs = html_table("Inputs that differ", input_rows(self) or [["none"]], ["", *self])
        return inputs + html_table("At the last step", outcome_rows(self), ["", *self])


def compare(*runs: Run | Iterable[Run] | Mapping[str, Run]) -> Comparison:
    """Compare results or their folders, given one by one, as a list, or as a dict by the names to show."""
    given: list[tuple[str | None, Run]] = []
    for item in runs:
        if isinstance(item, Mapping):
            given += [(str(name), run) for name, run in item.items()]
        elif isinstance(item, list | tuple | Iterator):
            given += [(None, run) for run in item]
        else:
            given.append((None, item))  # type: ignore[arg-type]
    if not 2 <= len(given) <= MOST_RUNS:
        raise InputError(
            f"A comparison takes 2 to {MOST_RUNS} runs, not {len(given)}. For more, use a sweep."
        )
    for _, run in given:
        if not isinstance(run, Results | str | PathLike):
            raise InputError(f"A {type(run).__name__} cannot be compared. Give results, or their folders.")
    opened = [run if isinstance(run, Results) else open_results(run) for _, run in given]
    names = [name or made for (name, _), made in zip(given, _names(opened), strict=True)]
    if len(set(names)) < len(names):
        raise InputError(f"Two runs have one name, among {listed(names)}. Give each its own.")
    return Comparison(dict(zip(names, opened, strict=True)))


def _names(runs: list[Results]) -> list[str]:
    """The first of these that tells the runs apart: folders, titles, one differing input, and numbers."""
    folders = [run.folder.resolve() for run in runs if run.folder]
    choices = [[Path(*folder.parts[-count:]).as_posix() for folder in folders] for count in (1, 2, 3)]
    choices.append([run.case.title for run in runs])
    differences = Comparison({str(index): run for index, run in enumerate(runs)}).differences
    # A mesh that was left out of the cases differs with whatever else does.
    differences = {
        key: each for key, each in differences.items() if not key.startswith("mesh.")
    } or differences
    if len(differences) == 1:
        ((key, values),) = differences.items()
        choices.append([f"{key.rpartition('.')[2]} = {_shown(value)}" for value in values])
    numbered = [f"run {index + 1}" for index in range(len(runs))]
    return next(names for names in (*choices, numbered) if len(set(names) - {""}) == len(runs))


def _parts(value: Any) -> dict[str, Any] | None:
    """A table's keys, or a list's tables by name or position, as `--set` spells them."""
    if isinstance(value, list) and all(isinstance(item, dict) for item in value):
        names = [item.get("name") for item in value]
        return dict(
            zip(
                names if len(set(names) - {None}) == len(value) else map(str, range(len(value))),
                value,
                strict=True,
            )
        )
    return value if isinstance(value, dict) else None


def _differing(path: str, values: list[Any]) -> Iterator[tuple[str, list[Any]]]:
    if all(value == values[0] for value in values):
        return
    tables = [table for value in values if (table := _parts(value)) is not None]
    if len(tables) < len(values):
        yield path, values
        return
    shared = [[key for key in table if all(key in other for other in tables)] for table in tables]
    if isinstance(values[0], list) and any(order != shared[0] for order in shared):
        yield f"{path} (order)", [list(table) for table in tables]
    for key in dict.fromkeys(key for table in tables for key in table):
        yield from _differing(f"{path}.{key}" if path else key, [table.get(key) for table in tables])


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} = {_shown(part)}" for key, part in value.items() if part not in ([], {}))
    if isinstance(value, list):
        return f"[{listed(map(_shown, value), 12)}]"
    if isinstance(value, bool):
        return str(value).lower()
    return "–" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def _last(run: Results, column: str) -> float:
    return float([float("nan"), *run.history.get(column, [])[-1:]][-1])


def _settlements(runs: Comparison) -> dict[str, list[float]]:
    names = dict.fromkeys(monitor.name for run in runs.values() for monitor in run.case.monitors)
    return {name: [_last(run, f"{name}.settlement_m") for run in runs.values()] for name in names}


def _least_factors(runs: Comparison) -> dict[str, list[float]]:
    """The column `least_safety_factor`, if any run has a factor."""
    factors = [[record["safety_factor"] for record in run.summary.get("safety", [])] for run in runs.values()]
    return (
        {"least_safety_factor": [min(each, default=float("nan")) for each in factors]} if any(factors) else {}
    )


def input_rows(runs: Comparison) -> list[list[str]]:
    """The differing inputs as text: a key, then its value in each run."""
    return [[key, *map(_shown, values)] for key, values in runs.differences.items()]


def outcome_rows(runs: Comparison) -> list[list[str]]:
    """How each run ended, likewise."""
    return [
        ["Status", *(run.status for run in runs.values())],
        ["Time", *(rounded_time(run.history["time_day"].max(initial=0.0)) for run in runs.values())],
        *(
            [f"Settlement of {name} (m)", *(f"{value:z.4f}".replace("nan", "–") for value in values)]
            for name, values in _settlements(runs).items()
        ),
        *(
            ["Least factor of safety", *(f"{value:.3f}".replace("nan", "–") for value in values)]
            for values in _least_factors(runs).values()
        ),
    ]
