"""A cyclic test as the calibration sees it: its cycles to failure, and any growth of pore pressure and strain."""

import math
import warnings
from dataclasses import dataclass, replace

import numpy as np

from geoasia_py.errors import InputError
from geoasia_py.lab.cyclic_tests import CyclicRecord, CyclicTest
from geoasia_py.lab.targets import STRESS_ERROR, TRIAXIAL_VOID_RATIO_ERROR, Target, turning_points
from geoasia_py.soil.condition import Condition
from geoasia_py.soil.cyclic_tests import MOST_CYCLES, cycle_of_rows, cycled
from geoasia_py.soil.element_path import ElementPath
from geoasia_py.soil.element_tests import SoilState, element_test, specimen
from geoasia_py.soil.interface import SoilModel

# Standard errors of ln(cycles), of ru and of ln(range of strain). In a test that fails, the cycles count most.
_CYCLES_ERROR = 0.1
_ERRORS_IF_IT_FAILS, _ERRORS_IF_IT_LASTS = (0.1, 0.7), (0.015, 0.03)
_MOST_POINTS, _MOST_REVERSALS = 8, 48
_STEADY = 0.2  # amplitudes of q within this share of their median are one amplitude
_LONGEST = 3.0  # times the measured cycles: a model that lasts longer has its cycles estimated
_STRAIN_RATE = "10 %/min"  # assumed, where the soil creeps


@dataclass(frozen=True, kw_only=True)
class CyclicTarget(Target):
    """`readings` are ln(cycles) if the specimen `fails`; ru and ln(range of strain) at each cycle of `drive`; any void ratio.

    ru and the range are the greatest so far. If the specimen fails, the model is read at the same shares of its own life.
    """

    p0: float
    static_q: float
    amplitude: float  # of q; negative if extension comes first
    cycles: float
    fails: bool
    until_strain: float

    @property
    def stress_ratio(self) -> float:
        """The amplitude of q over 2p0."""
        return abs(self.amplitude) / (2 * self.p0)

    @property
    def most_rows(self) -> int:
        return 32_000 + int(5000 * self.cycles)

    @property
    def counts_cycles(self) -> bool:
        return self.fails

    def start(self, material: SoilModel, condition: Condition) -> SoilState:
        """Consolidated without shear, and then brought to its static q with the drain open."""
        state = specimen(material, condition, self.stress)
        if not self.static_q:
            return state
        with warnings.catch_warnings(action="ignore"):
            return element_test(material, state, "drained_triaxial", stress=[self.static_q]).final

    def path(
        self, material: SoilModel, state: SoilState, timed: bool, most: int | None = None
    ) -> ElementPath:
        """To failure, or for `most` cycles. Sand that flows reaches the model's least pressure, which is no fault here."""
        most = most or min(math.ceil(_LONGEST * self.cycles + 2 if self.fails else self.cycles), MOST_CYCLES)
        with warnings.catch_warnings(action="ignore"):
            return cycled(
                material, state, "undrained_triaxial", self.amplitude,
                cycles=most, until_strain=self.until_strain, strain_rate=_STRAIN_RATE if timed else None,
            )  # fmt: skip

    def has_failed(self, path: ElementPath) -> bool:
        """Whether the model reached the limit of strain."""
        return bool(np.ptp(path.axial_strain) >= self.until_strain - 1e-12)

    def life(self, path: ElementPath) -> float:
        """The cycles to failure. If the model lasts, an estimate from how near it came, which guides the search."""
        cycles = max(float(cycle_of_rows(path)[-1]), 1e-3)
        if self.has_failed(path):
            return cycles
        nearness = (1 - path.p.min() / path.p[0] + np.ptp(path.axial_strain) / self.until_strain) / 2
        return cycles / float(np.clip(nearness, 1e-4, 1.0))

    def predicted(self, path: ElementPath) -> np.ndarray:
        life, cycle = self.life(path), cycle_of_rows(path)
        at = self.drive * (min(life, cycle[-1]) / self.cycles if self.fails else 1.0)
        course = _course(at, cycle, path.axial_strain, path.p)
        return np.concatenate([[math.log(life)] * self.fails, course, [path.v[0] - 1] if self.v else []])

    def curves(self, path: ElementPath) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
        measured, model = ({"stress_ratio": np.array([self.stress_ratio])} for _ in range(2))
        if self.fails:
            measured["cycles"] = np.array([self.cycles])
            model["cycles"] = np.array([self.life(path)] * self.has_failed(path))
        if self.drive.size:
            measured |= {"cycle": self.drive, "ru": self.readings[self.fails :][: self.drive.size]}
            cycle = cycle_of_rows(path)
            at = np.linspace(0, cycle[-1], 100)
            model |= {"cycle": at, "ru": _course(at, cycle, path.axial_strain, path.p)[: at.size]}
        return measured, model


def _ranges(strain: np.ndarray) -> np.ndarray:
    return np.maximum.accumulate(strain) - np.minimum.accumulate(strain)


def _course(at: np.ndarray, cycle: np.ndarray, strain: np.ndarray, p: np.ndarray) -> np.ndarray:
    ru = np.interp(at, cycle, np.maximum.accumulate(1 - p / p[0]))
    return np.append(ru, np.log(np.maximum(np.interp(at, cycle, _ranges(strain)), 1e-7)))


def cyclic_target(test: CyclicTest | CyclicRecord) -> Target:
    """Check a test and choose its readings."""
    if not 0.001 <= test.until_strain <= 0.5:
        raise InputError(
            f"until_strain is {test.until_strain:g}. Give a fraction from 0.001 to 0.5: 0.05 for 5%."
        )
    if test.void_ratio is not None and not 0 < test.void_ratio < 49:
        raise InputError(f"a void ratio of {test.void_ratio:g} is not possible. Correct it.")
    return _of_record(test) if isinstance(test, CyclicRecord) else _of_result(test)


def _of_result(test: CyclicTest) -> CyclicTarget:
    if not 0.005 <= test.stress_ratio <= 1.5:
        raise InputError(
            f"its stress ratio is {test.stress_ratio:g}. Give the amplitude of q over 2p0, such as 0.15."
        )
    if not 0.1 <= test.cycles <= MOST_CYCLES / 2:
        raise InputError(f"it has {test.cycles:g} cycles. Give tests of 0.1 to {MOST_CYCLES // 2:,} cycles.")
    if not (0 < test.p0_kPa < 1e6 and -1.5 < test.static_q_kPa / test.p0_kPa < 3):
        raise InputError(
            "p0 must be the mean effective stress in kPa, above zero and above a third of the static q."
        )
    known = [test.void_ratio] if test.void_ratio else []
    return CyclicTarget(
        sample=test.sample,
        kind="cyclic_triaxial",
        specimen=test.specimen,
        stress=test.p0_kPa - test.static_q_kPa / 3,
        eta=0.0,
        v=1 + known[0] if known else None,
        drive=np.empty(0),
        readings=np.array([math.log(test.cycles), *known]),
        errors=np.array([_CYCLES_ERROR, *(TRIAXIAL_VOID_RATIO_ERROR * (1 + e) for e in known)]),
        main=np.arange(1 + len(known)) == 0,
        scale=1.0,
        relative_density=test.relative_density,
        p0=test.p0_kPa,
        static_q=test.static_q_kPa,
        amplitude=2 * test.stress_ratio * test.p0_kPa,
        cycles=test.cycles,
        fails=True,
        until_strain=test.until_strain,
    )


def _of_record(test: CyclicRecord) -> Target:
    strain, q, p = (np.asarray(values, dtype=float) for values in (test.axial_strain, test.q_kPa, test.p_kPa))
    if strain.ndim != 1 or not strain.shape == q.shape == p.shape or not np.isfinite([strain, q, p]).all():
        raise InputError("strain, q and p must be three lists of numbers, of one length.")
    if len(q) < 8 or p[0] <= 0:
        raise InputError("give at least eight readings, the first at the start of cycling with p above zero.")
    strain, beyond = strain - strain[0], np.flatnonzero(_ranges(strain) >= test.until_strain)
    end = beyond[0] + 1 if beyond.size else len(q)
    peaks = turning_points(q[:end])
    if len(peaks) < 2:
        raise InputError(
            "its q turns back fewer than twice, so it is no cyclic test. Give it as a triaxial test."
        )
    early = q[peaks[: max(2, 2 * len(peaks) // 3)]]
    swings = np.abs(np.diff(early)) / 2
    amplitude = float(np.median(swings))
    if (
        np.abs(swings / amplitude - 1).max() > _STEADY
        or abs(abs(early[0] - q[0]) / amplitude - 1) > 2 * _STEADY
    ):
        return _by_its_strains(test, strain, q, p)
    if not beyond.size and np.ptp(swings) > 0.02 * amplitude and _is_steady(strain[turning_points(strain)]):
        return _by_its_strains(test, strain, q, p)
    cycle = _counted(peaks, len(q)) if test.cycle is None else np.asarray(test.cycle, dtype=float)
    if cycle.shape != q.shape or not np.all(np.diff(cycle) >= 0):
        raise InputError(
            "its cycle must be given for each reading, and never fall. Sort the rows, or leave it out."
        )
    cycle = cycle[:end] - cycle[0]
    cycles = float(np.interp(test.until_strain, _ranges(strain)[:end][-2:], cycle[-2:]))
    static_q = float(q[0]) * (abs(q[0]) > 0.05 * amplitude)  # less is the load cell's noise
    result = _of_result(
        CyclicTest(
            test.sample, float(p[0]), amplitude / (2 * p[0]), cycles, static_q_kPa=static_q, void_ratio=test.void_ratio,
            until_strain=test.until_strain, relative_density=test.relative_density, specimen=test.specimen,
        )
    )  # fmt: skip
    fails = bool(beyond.size)
    at = np.unique(np.linspace(0, math.floor(cycles * (0.9 if fails else 1.001)), _MOST_POINTS + 1).round())[
        1:
    ]
    at = at if at.size or fails else np.array([cycles])
    errors = np.repeat(_ERRORS_IF_IT_FAILS if fails else _ERRORS_IF_IT_LASTS, at.size)
    readings = np.concatenate(
        [result.readings[:fails], _course(at, cycle, strain[:end], p[:end]), result.readings[1:]]
    )
    return replace(
        result,
        amplitude=math.copysign(amplitude, early[0] - q[0]),
        fails=fails,
        drive=at,
        readings=readings,
        errors=np.concatenate([result.errors[:fails], errors, result.errors[1:]]),
        main=np.arange(readings.size) < (1 if fails else 2 * at.size),
    )


def _is_steady(peaks: np.ndarray) -> bool:
    return len(peaks) > 2 and np.ptp(np.abs(np.diff(peaks))) < 0.02 * np.ptp(peaks)


def _counted(peaks: list[int], count: int) -> np.ndarray:
    """The cycle of each reading, with the peaks at a quarter and three quarters."""
    rows, phases = [0, *peaks], [0.0, *(0.25 + 0.5 * np.arange(len(peaks)))]
    beyond = phases[-1] + 0.5 * (count - rows[-1]) / (rows[-1] - rows[-2])
    return np.minimum(np.interp(np.arange(count), [*rows, count], [*phases, beyond]), phases[-1] + 0.5)


def _by_its_strains(test: CyclicRecord, strain: np.ndarray, q: np.ndarray, p: np.ndarray) -> Target:
    """A test with no one amplitude of q: the model follows its strain, and the stresses at the reversals are compared."""
    turns = turning_points(strain, 0.02)
    chosen, known = turns[:_MOST_REVERSALS], [test.void_ratio] if test.void_ratio else []
    if len(chosen) < 2 or np.abs(strain).max() > 0.5 or abs(q[0]) >= 3 * p[0]:
        raise InputError(
            "its q has no steady amplitude, and its strain cannot be followed. Check the columns' units."
        )
    return Target(
        sample=test.sample,
        kind="undrained_triaxial",
        specimen=test.specimen,
        stress=float(p[0] + 2 * q[0] / 3),
        eta=float(q[0] / p[0]),
        v=1 + known[0] if known else None,
        drive=-np.log1p(-strain[chosen]),
        readings=np.concatenate([q[chosen], p[chosen], known]),
        errors=np.array(
            [STRESS_ERROR * p[0]] * 2 * len(chosen) + [TRIAXIAL_VOID_RATIO_ERROR * (1 + e) for e in known]
        ),
        main=np.arange(2 * len(chosen) + len(known)) < 2 * len(chosen),
        scale=float(p[0]),
        warnings=(
            f"Its q has no steady amplitude, so the model follows its strain, to {len(chosen)} of {len(turns)} reversals.",
        ),
    )
