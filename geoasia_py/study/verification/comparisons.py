"""Published against computed."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

from geoasia_py.analysis.preparation import dry_run
from geoasia_py.case import shipped
from geoasia_py.case.checks import Check, parts_of, published_number
from geoasia_py.case.contents import refusal
from geoasia_py.case.loading import load_case, load_example
from geoasia_py.case.model import Case
from geoasia_py.errors import AnalysisError, suggest
from geoasia_py.study.verification.marks import Mark
from geoasia_py.study.verification.places import nearest_element, read_range
from geoasia_py.study.verification.reading import Reading, known_measures
from geoasia_py.study.verification.runs import Runs, watching_layers
from geoasia_py.study.verification.verdicts import Comparison, judge, judge_parts, judge_range, with_mesh


@dataclass(frozen=True)
class _Plan:
    """The cases that one part of a check reads."""

    check: Check
    own: Case
    minus: Case | None
    reference: Case | None
    variants: list[Case]

    def cases(self) -> list[Case]:
        return [case for case in (self.own, self.minus, self.reference, *self.variants) if case]


def finer(case: Case) -> Case:
    """The case with its elements halved each way, and its steps half as long."""
    return case.with_values(
        {"mesh.refine": 2 * case.mesh.refine, "solver.step_scale": case.solver.step_scale / 2}
    )


class Verifier:
    """Validates cases and their checks at once, before any is run.

    With `robust`, each check is repeated on `finer` cases. `alter` changes the cases that a check is about,
    but not those that it compares them with.
    """

    def __init__(
        self, names: Iterable[str], robust: bool = False, alter: Callable[[Case], Case] = lambda case: case
    ) -> None:
        self._example, self._alter, self.robust = cache(load_example), alter, robust
        names = list(names) or [name for name in shipped.shipped_cases() if self._example(name).checks]
        self.cases = {
            name: load_case(name) if Path(name).suffix.lower() == ".toml" else self._example(name)
            for name in names
        }
        self._plans: dict[tuple[str, int], list[_Plan]] = {}
        self._finer_plans: dict[tuple[str, int], list[_Plan]] = {}
        for name, case in self.cases.items():
            if not (case.checks and case.monitors):
                raise refusal(
                    case, "checks", "there is nothing to verify. Add [[checks]] and a monitor, or use `run`"
                )
            dry_run(case)
            for index, check in enumerate(case.checks):
                self._plans[name, index] = list(self._plan(case, index, lambda same: same))
                if robust and check.kind != "solver":  # another solver's values belong to one mesh
                    self._finer_plans[name, index] = list(self._plan(case, index, finer))

    def _plan(self, case: Case, index: int, mesh: Callable[[Case], Case]) -> Iterator[_Plan]:
        check = case.checks[index]
        names = [part.case for part in check.each] or [None]
        for name, group in groupby(zip(names, parts_of(check), strict=True), key=lambda pair: pair[0]):
            own = self._alter(self._example(name) if name else case)
            own = mesh(own.with_values(check.changes) if check.changes else own)
            watched = cache(partial(watching_layers, own))
            for _, part in group:
                others = [
                    mesh(self._example(each)) if each else None for each in (part.minus, part.reference)
                ]
                for target in filter(None, (own, *others)):
                    _require_known_names(case, index, part, target)
                minus, reference = (other and watching_layers(other, part.layer) for other in others)
                more = known_measures()[part.measure].variants
                yield _Plan(
                    part, watched(part.layer), minus, reference, list(more(part, own)) if more else []
                )

    def needed(self) -> list[Case]:
        """Every case that the checks read, with repeats. The long runs come first."""
        every = (*self._finer_plans.values(), *self._plans.values())
        return [case for plans in every for plan in plans for case in plan.cases()]

    def compare(self, name: str, runs: Runs) -> list[Comparison]:
        """A case's comparisons. One that needs a failed run fails, with that run's message as its label."""
        return [self.compare_one(name, index, runs) for index in range(len(self.cases[name].checks))]

    def compare_one(self, name: str, index: int, runs: Runs) -> Comparison:
        """The comparison for one check, by its position."""
        check = self.cases[name].checks[index]
        row = _compared(name, check, self._plans[name, index], runs)
        plans = self._finer_plans.get((name, index))
        return with_mesh(row, check, _compared(name, check, plans, runs) if plans else None)

    def marks(self, name: str, runs: Runs) -> dict[int, Mark]:
        """The published numbers that have a place on one of our curves, by their check's position."""
        found = {}
        for index, check in enumerate(self.cases[name].checks):
            plan = self._plans[name, index][0]
            mark, number = known_measures()[plan.check.measure].mark, published_number(check)
            if mark and number is not None:
                try:
                    own, minus = _readings(plan, runs)
                except AnalysisError:  # its row says so
                    continue
                found[index] = mark(nearest_element(own), number).varied(check.changes)
                if minus:
                    found[index] = found[index].less(mark(nearest_element(minus), number), str(check.minus))
        return found


def _compared(name: str, check: Check, plans: list[_Plan], runs: Runs) -> Comparison:
    try:
        ranges = [_value(plan, runs) for plan in plans]
    except AnalysisError as failure:
        return judge(name, check, math.nan, str(failure))
    return (
        judge_range(name, check, *ranges[0])
        if check.neighbours
        else judge_parts(name, check, [low for low, _ in ranges])
    )


def _value(plan: _Plan, runs: Runs) -> tuple[float, float]:
    own, minus = _readings(plan, runs)
    (low, high), less = read_range(own), read_range(minus)[0] if minus else 0.0
    return low - less, high - less


def _readings(plan: _Plan, runs: Runs) -> tuple[Reading, Reading | None]:
    reference = runs.of(plan.reference) if plan.reference else None
    own = Reading(plan.check, runs.of(plan.own), reference, tuple(map(runs.of, plan.variants)))
    return own, Reading(plan.check, runs.of(plan.minus)) if plan.minus else None


def _require_known_names(case: Case, index: int, part: Check, target: Case) -> None:
    stages = [stage.name for stage in target.stages]
    for key, known in (
        ("measure", list(known_measures())),
        ("monitor", [monitor.name for monitor in target.monitors]),
        ("layer", [layer.name for layer in target.ground.layers]),
        ("stage", stages),
        ("since", stages),
    ):
        if (given := getattr(part, key)) is not None and given not in known:
            raise refusal(
                case, f"checks.{index}.{key}", f"'{given}' is unknown. {suggest(given, known).rstrip('.')}"
            )


def verify(names: Iterable[str] = (), *, jobs: int | None = None, robust: bool = False) -> list[Comparison]:
    """Run shipped cases, or case files with `checks`, on `jobs` processes, and compare. Default: all that ship.

    robust: repeat each check on a mesh twice as fine, with steps half as long
    """
    verifier = Verifier([names] if isinstance(names, str) else names, robust)
    with TemporaryDirectory() as scratch:
        runs = Runs(Path(scratch), jobs)
        runs.make(verifier.needed())
        return [row for name in verifier.cases for row in verifier.compare(name, runs)]
