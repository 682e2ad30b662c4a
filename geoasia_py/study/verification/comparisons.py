"""Published against computed."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from geoasia_py.analysis.preparation import dry_run
from geoasia_py.case import shipped
from geoasia_py.case.checks import Check, published_number
from geoasia_py.case.contents import refusal
from geoasia_py.case.loading import load_case, load_example
from geoasia_py.case.model import Case
from geoasia_py.errors import AnalysisError, suggest
from geoasia_py.study.verification.marks import Mark
from geoasia_py.study.verification.reading import Reading, known_measures
from geoasia_py.study.verification.runs import Runs, watching_layers
from geoasia_py.study.verification.verdicts import Comparison, judge


@dataclass(frozen=True)
class _Plan:
    """The cases that a check reads."""

    check: Check
    own: Case
    minus: Case | None
    reference: Case | None
    variants: list[Case]

    def cases(self) -> list[Case]:
        return [case for case in (self.own, self.minus, self.reference, *self.variants) if case]


class Verifier:
    """Validates cases and their checks at once, before any is run."""

    def __init__(self, names: Iterable[str]) -> None:
        self._example = cache(load_example)
        names = list(names) or [name for name in shipped.shipped_cases() if self._example(name).checks]
        self.cases = {
            name: load_case(name) if Path(name).suffix.lower() == ".toml" else self._example(name)
            for name in names
        }
        self._plans = {name: list(self._plan(case)) for name, case in self.cases.items()}

    def _plan(self, case: Case) -> Iterator[_Plan]:
        if not (case.checks and case.monitors):
            raise refusal(
                case, "checks", "there is nothing to verify. Add [[checks]] and a monitor, or use `run`"
            )
        dry_run(case)
        usual = watching_layers(case)
        for index, check in enumerate(case.checks):
            own = case.with_values(check.changes) if check.changes else case
            others = [self._example(name) if name else None for name in (check.minus, check.reference)]
            for target in filter(None, (own, *others)):
                _require_known_names(case, index, target)
            minus, reference = (other and watching_layers(other, check.layer) for other in others)
            more = known_measures()[check.measure].variants
            yield _Plan(
                check,
                watching_layers(own) if check.changes else usual,
                minus,
                reference,
                list(more(check, own)) if more else [],
            )

    def needed(self) -> list[Case]:
        """Every case that the checks read, with repeats."""
        return [case for plans in self._plans.values() for plan in plans for case in plan.cases()]

    def compare(self, name: str, runs: Runs) -> list[Comparison]:
        """A case's comparisons. One that needs a failed run fails, with that run's message as its label."""
        rows = []
        for plan in self._plans[name]:
            read = known_measures()[plan.check.measure].read
            try:
                own, minus = _readings(plan, runs)
                rows.append(judge(name, plan.check, float(read(own) - (read(minus) if minus else 0.0))))
            except AnalysisError as failure:
                rows.append(judge(name, plan.check, math.nan, str(failure)))
        return rows

    def marks(self, name: str, runs: Runs) -> dict[int, Mark]:
        """The published numbers that have a place on one of our curves, by their check's position."""
        found = {}
        for index, plan in enumerate(self._plans[name]):
            mark, number = known_measures()[plan.check.measure].mark, published_number(plan.check)
            if mark and number is not None:
                try:
                    own, minus = _readings(plan, runs)
                except AnalysisError:  # its row says so
                    continue
                found[index] = mark(own, number).varied(plan.check.changes)
                if minus:
                    found[index] = found[index].less(mark(minus, number), str(plan.check.minus))
        return found


def _readings(plan: _Plan, runs: Runs) -> tuple[Reading, Reading | None]:
    reference = runs.of(plan.reference) if plan.reference else None
    own = Reading(plan.check, runs.of(plan.own), reference, tuple(map(runs.of, plan.variants)))
    return own, Reading(plan.check, runs.of(plan.minus)) if plan.minus else None


def _require_known_names(case: Case, index: int, target: Case) -> None:
    stages = [stage.name for stage in target.stages]
    for key, known in (
        ("measure", list(known_measures())),
        ("monitor", [monitor.name for monitor in target.monitors]),
        ("layer", [layer.name for layer in target.ground.layers]),
        ("stage", stages),
        ("since", stages),
    ):
        if (given := getattr(case.checks[index], key)) is not None and given not in known:
            raise refusal(
                case, f"checks.{index}.{key}", f"'{given}' is unknown. {suggest(given, known).rstrip('.')}"
            )


def verify(names: Iterable[str] = (), *, jobs: int | None = None) -> list[Comparison]:
    """Run shipped cases, or case files with `checks`, on `jobs` processes, and compare. Default: all that ship."""
    verifier = Verifier([names] if isinstance(names, str) else names)
    with TemporaryDirectory() as scratch:
        runs = Runs(Path(scratch), jobs)
        runs.make(verifier.needed())
        return [row for name in verifier.cases for row in verifier.compare(name, runs)]
