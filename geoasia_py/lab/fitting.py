"""The joint least-squares problem behind a calibration, of any model.

The unknowns are the free constants, then the state of each specimen; cyclic specimens that are alike share one. In SYS
Cam-clay that is ln(1/R*) and ln(1/R), with v0 following from the state equation, which keeps every trial state possible.
The sum of squares is

    Σ ((model − reading)/error)² + Σ ((unknown − default)/spread)²

and (JᵀJ)⁻¹ at its minimum is the covariance of the unknowns.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

import numpy as np
from pydantic import ValidationError
from scipy.optimize import OptimizeResult, least_squares

from geoasia_py.errors import AnalysisError, InputError
from geoasia_py.lab.prior import Prior
from geoasia_py.lab.priors import line_through_curves
from geoasia_py.lab.subjects import Subject
from geoasia_py.lab.targets import Target
from geoasia_py.soil.element_path import ElementPath
from geoasia_py.soil.element_tests import rows_limited, try_once
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.models.cam_clay.materials import CamClay
from geoasia_py.soil.specimen_state import row_of
from geoasia_py.soil.trials import depends_on_time
from geoasia_py.soil.viscosity import creeps

_DIFFERENCE = 2e-4
# A specimen fails at a peak of q, so its cycles change in steps of a half, and no one width of difference serves everywhere.
_WIDE_DIFFERENCES = (0.08, 0.25, 0.03, 0.12)  # of a spread up to 1
_FAILED = 1e4  # the residual of a test that the model cannot follow
# Each start for Cam-clay is a degree of structure and a factor on the default of a.
_STARTS = ((6.0, 1.0), (1.5, 2.0), (40.0, 0.7), (4.0, 0.25))
_SCOUTING_STEPS = 20
_SAMPLES_AN_UNKNOWN, _SAMPLED_STARTS = 32, 6
_PATIENCE_IN_SAMPLING = 0.2  # of a test's most rows
_LIKE_VOID_RATIO, _LIKE_DENSITY = 0.02, 5.0


def groups_of(targets: Sequence[Target]) -> list[int]:
    """For each test, the number of its state."""
    firsts: list[Target] = []
    for target in targets:
        firsts += [target] * (not any(are_alike(target, first) for first in firsts))
    return [
        next(number for number, first in enumerate(firsts) if are_alike(target, first)) for target in targets
    ]


def are_alike(one: Target, other: Target) -> bool:
    """Whether two tests are one, or are cyclic tests on specimens of one density."""
    if not one.kind == other.kind == "cyclic_triaxial" or one.specimen.remoulded != other.specimen.remoulded:
        return one is other
    pairs = (
        (one.v, other.v, _LIKE_VOID_RATIO),
        (one.relative_density, other.relative_density, _LIKE_DENSITY),
    )
    return all(abs(a - b) <= near for a, b, near in pairs if a is not None and b is not None)


class Problem:
    """Residuals, their derivatives and their minimum."""

    def __init__(self, subject: Subject, targets: Sequence[Target], priors: Mapping[str, Prior]) -> None:
        self.subject, self.targets, self.priors, self.groups = subject, targets, priors, groups_of(targets)
        self.free = [name for name, prior in priors.items() if not prior.held]
        self.inflation = np.ones(len(targets))
        ends = np.cumsum([len(target.readings) for target in targets])
        self.rows = [
            slice(end - len(target.readings), end) for end, target in zip(ends, targets, strict=True)
        ]
        self.unknowns = [priors[name] for name in self.free] + [*subject.states.values()] * (
            max(self.groups) + 1
        )
        self.centre, self.low, self.high = (
            np.array([prior.coordinate(getattr(prior, name)) for prior in self.unknowns])
            for name in ("default", "low", "high")
        )
        self.spread = np.array([prior.spread for prior in self.unknowns])
        self._last_error = ""
        self._reads_time, self._patience, self._width = False, 1.0, _WIDE_DIFFERENCES[0]

    def values(self, x: np.ndarray) -> dict[str, float]:
        """Every constant, held or free."""
        fitted = {name: self.priors[name].value(each) for name, each in zip(self.free, x, strict=False)}
        return {name: prior.default for name, prior in self.priors.items()} | fitted

    def material(self, x: np.ndarray) -> SoilModel:
        """The constants as a material. Impossible ones raise pydantic's `ValidationError`."""
        return self.subject.material(self.values(x))

    def columns(self, index: int) -> dict[str, int]:
        """Where each part of one test's state is among the unknowns."""
        first = len(self.free) + len(self.subject.states) * self.groups[index]
        return {name: first + offset for offset, name in enumerate(self.subject.states)}

    def state(self, x: np.ndarray, index: int) -> dict[str, float]:
        """One specimen's state, as a layer gives it."""
        sought = {name: self.unknowns[at].value(x[at]) for name, at in self.columns(index).items()}
        return self.subject.layer_keys(self.targets[index], sought)

    def path(self, material: SoilModel, x: np.ndarray, index: int) -> ElementPath:
        """One test, repeated on the model."""
        target = self.targets[index]
        timed = self._reads_time or creeps(material)
        with rows_limited(
            int(self._patience * target.most_rows) * (64 if timed and target.kind == "oedometer" else 1)
        ):
            state = target.start(material, self.subject.condition(target, self.state(x, index)))
            return target.path(material, state, timed)

    def misfit(self, x: np.ndarray, tests: Iterable[int] | None = None) -> np.ndarray:
        """(model − reading)/error of every reading, or of those of some tests."""
        misfit = np.full(self.rows[-1].stop, _FAILED)
        try:
            material = self.material(x)
        except ValidationError as error:
            self._last_error = str(_impossible(error))
            return misfit
        for index in range(len(self.targets)) if tests is None else tests:
            target = self.targets[index]
            try:
                gaps = target.predicted(self.path(material, x, index)) - target.readings
                misfit[self.rows[index]] = np.clip(
                    gaps / (target.errors * self.inflation[index]), -_FAILED, _FAILED
                )
            except (AnalysisError, InputError) as error:
                self._last_error = str(error)
        return misfit

    def residuals(self, x: np.ndarray) -> np.ndarray:
        """The misfit, then each unknown's distance from its default."""
        return np.concatenate([self.misfit(x), (x - self.centre) / self.spread])

    @property
    def _differences(self) -> list[tuple[list[int], np.ndarray]]:
        """Tests, with the step of each unknown that gives their derivatives."""
        counted = [index for index, target in enumerate(self.targets) if target.counts_cycles]
        others = [index for index in range(len(self.targets)) if index not in counted]
        fine, wide = np.full(self.spread.size, _DIFFERENCE), self._width * np.minimum(self.spread, 1.0)
        fine = np.minimum(fine, 0.01 * (self.high - self.low))
        return [
            each
            for each in ((others, fine), (counted, np.minimum(wide, 0.3 * (self.high - self.low))))
            if each[0]
        ]

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        """Forward differences. A state moves only its own tests, so all specimens are shifted at once."""
        base, count, parts = self.misfit(x), len(self.free), len(self.subject.states)
        matrix = np.zeros((len(base), len(x)))
        for tests, sizes in self._differences:
            steps = np.where(x + sizes < self.high, sizes, -sizes)
            for unknown in range(count + parts):
                shifted, moved_ones = (
                    x.copy(),
                    [unknown] if unknown < count else list(range(unknown, len(x), parts)),
                )
                shifted[moved_ones] += steps[moved_ones]
                moved = self.misfit(shifted, tests)
                change = np.where((moved == _FAILED) | (base == _FAILED), 0.0, moved - base)
                for index in tests:
                    column = unknown + (unknown >= count) * parts * self.groups[index]
                    matrix[self.rows[index], column] = change[self.rows[index]] / steps[column]
        return np.vstack([matrix, np.diag(1 / self.spread)])

    def solve(self) -> tuple[np.ndarray, np.ndarray]:
        """The best unknowns from several starts, and their standard deviations."""
        self._check_limits()
        starts = self._starts()
        if not self.unknowns:
            self._require_followed(self.misfit(starts[0]))
            return starts[0], starts[0]
        scouts = [self._descend(start, _SCOUTING_STEPS) for start in starts]
        best = self._descend(min(scouts, key=lambda scout: scout.cost).x, 300)
        for _ in range(2):
            if not self._inflate_errors(best):
                break
            best = self._descend(best.x, 300)
        self._require_followed(self.misfit(best.x))
        if not best.success:
            raise AnalysisError(
                "The calibration did not converge. Fix more constants, or fit fewer tests at once."
            )
        return best.x, np.sqrt(np.diag(np.linalg.inv(best.jac.T @ best.jac)))

    def _require_followed(self, misfit: np.ndarray) -> None:
        for target, rows in zip(self.targets, self.rows, strict=True):
            if np.all(misfit[rows] == _FAILED):
                raise AnalysisError(
                    f"The model cannot follow sample '{target.sample}'. Check the fixed constants, or give bounds "
                    f"or starting values. {self._last_error}".strip()
                )

    def _check_limits(self) -> None:
        """Refuse fixed values and bounds that the model does not accept."""
        for end in ("low", "high"):
            try:
                self.subject.material(
                    {name: p.default if p.held else getattr(p, end) for name, p in self.priors.items()}
                )
            except ValidationError as error:
                if error.errors()[0]["loc"]:  # a rule between constants, such as κ < λ, is left to the search
                    raise _impossible(error) from None

    def _descend(self, x: np.ndarray, evaluations: int) -> OptimizeResult:
        limits, tolerances = (self.low, self.high), {"ftol": 1e-4, "xtol": 1e-5}
        widths: Sequence[float] = _WIDE_DIFFERENCES[:1]
        if any(target.counts_cycles for target in self.targets):
            widths, tolerances = _WIDE_DIFFERENCES, {"ftol": 3e-3, "xtol": 1e-3}
        for width in widths:
            self._width = width
            found = least_squares(
                self.residuals,
                x,
                self.jacobian,
                limits,
                x_scale=self.spread,
                max_nfev=evaluations,
                **tolerances,
            )
            x = found.x
        return found

    def _inflate_errors(self, fit: OptimizeResult) -> bool:
        """Where tests of a kind scatter more than assumed, take their scatter as their error."""
        leverage = np.sum(np.linalg.qr(fit.jac)[0] ** 2, axis=1)
        before = self.inflation.copy()
        for kind in {target.kind for target in self.targets}:
            members = [index for index, target in enumerate(self.targets) if target.kind == kind]
            rows = np.r_[tuple(self.rows[index] for index in members)]
            freedom = max(1.0, float(np.sum(1 - leverage[rows])))
            self.inflation[members] *= max(1.0, math.sqrt(np.sum(fit.fun[rows] ** 2) / freedom))
        if np.all(self.inflation < 1.1 * before):
            self.inflation = before
        return self.inflation is not before

    def _starts(self) -> list[np.ndarray]:
        """Cam-clay starts from what is known of clays. Otherwise the best of many points spread over the likely values serve."""
        is_cam_clay = issubclass(self.subject.model, CamClay)
        if is_cam_clay and not any(target.is_cyclic for target in self.targets):
            return [self._start_of_clay(*start) for start in _STARTS[: None if "a" in self.priors else 1]]
        points = [self._with_states(x) for x in self._spread_out()]
        self._try_model(points)
        best: list[tuple[float, int]] = [(math.inf, 0)] * _SAMPLED_STARTS
        self._patience = _PATIENCE_IN_SAMPLING
        for number, x in enumerate(points):
            cost = float(np.sum(((x - self.centre) / self.spread) ** 2))
            for index, rows in enumerate(self.rows):  # most points are out after one test
                cost += float(np.sum(self.misfit(x, [index])[rows] ** 2)) if cost < best[-1][0] else 0.0
            best = sorted([*best, (cost, number)])[:_SAMPLED_STARTS]
        self._patience = 1.0
        return [points[number] for number in dict.fromkeys(number for _, number in best)]

    def _spread_out(self) -> list[np.ndarray]:
        """The defaults, and a Sobol sequence. Every specimen has the same state in each."""
        from scipy.stats import qmc

        count, parts = len(self.free), len(self.subject.states)
        if not self.unknowns:
            return [self.centre]
        low, high = np.array([prior.likely_coordinates for prior in self.unknowns]).T
        power = math.ceil(math.log2(_SAMPLES_AN_UNKNOWN * (count + parts)))
        shares = qmc.Sobol(count + parts, rng=0).random_base2(power)
        shares = np.hstack([shares[:, :count], np.tile(shares[:, count:], max(self.groups) + 1)])
        return [self.centre.copy(), *(low + shares * (high - low))]

    def _try_model(self, points: Sequence[np.ndarray]) -> None:
        """Refuse a model that no constants make sound, and see whether it depends on time."""
        refusal = None
        for x in points[:_SAMPLES_AN_UNKNOWN]:
            with suppress(ValidationError, AnalysisError):
                try:
                    material, target = self.material(x), self.targets[0]
                    state = target.start(material, self.subject.condition(target, self.state(x, 0)))
                    try_once(material, row := row_of(material, state))
                    self._reads_time = not isinstance(material, CamClay) and depends_on_time(material, row)
                    return
                except InputError as error:
                    refusal = refusal or error
        if refusal:
            raise refusal

    def _with_states(self, x: np.ndarray) -> np.ndarray:
        """The same point, with each state made to suit its specimen's volume where the model can."""
        x = np.clip(x, self.low, self.high)
        with suppress(ValidationError):
            material = self.material(x)
            for index, target in enumerate(self.targets):
                columns = self.columns(index)
                given = {name: self.unknowns[at].value(x[at]) for name, at in columns.items()}
                guess = self.subject.first_guess(target, material, given)
                x[list(columns.values())] = [
                    self.unknowns[at].coordinate(guess[name]) for name, at in columns.items()
                ]
        return np.clip(x, self.low, self.high)

    def _start_of_clay(self, structure: float, speed: float) -> np.ndarray:
        guess = {name: prior.default * (speed if name == "a" else 1.0) for name, prior in self.priors.items()}
        if line := line_through_curves(self.targets):
            guess["lambda"], guess["N"] = line
        x = self.centre.copy()
        x[: len(self.free)] = [self.priors[name].coordinate(guess[name]) for name in self.free]
        x = np.clip(x, self.low, self.high)
        slope, swelling = self.values(x)["lambda"], self.values(x)["kappa"]
        for name, value in (("kappa", slope / 2), ("lambda", 2 * swelling)):
            if swelling > slope / 2 and name in self.free:
                x[self.free.index(name)] = self.priors[name].coordinate(value)
        if "C_alpha" in self.free:  # it must stay well below Cc − Cs
            place, room = self.free.index("C_alpha"), self.values(x)["lambda"] - self.values(x)["kappa"]
            x[place] = min(x[place], self.priors["C_alpha"].coordinate(0.3 * room))
        x = np.clip(x, self.low, self.high)
        try:
            self.material(x)
        except ValidationError as error:
            raise _impossible(error) from None
        for index, target in enumerate(self.targets):
            first = {"structure": 0.0 if target.specimen.remoulded else math.log(structure), "ocr": 0.2}
            for name, at in self.columns(index).items():
                x[at] = first[name]
        return self._with_states(x)


def _impossible(error: ValidationError) -> InputError:
    first = error.errors()[0]
    reason = ": ".join([*map(str, first["loc"]), first["msg"].removeprefix("Value error, ")])
    return InputError(f"The fixed values and bounds allow no material. {reason}.")
