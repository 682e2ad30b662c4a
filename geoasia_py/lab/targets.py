"""A test as the calibration sees it: readings, their assumed errors, and the model's answer to them."""

import warnings
from dataclasses import dataclass, replace
from typing import Any, Literal, cast

import numpy as np

from geoasia_py.errors import AnalysisError, InputError
from geoasia_py.lab import time_curves
from geoasia_py.lab.curve import split_branches
from geoasia_py.lab.indices import OedometerResult, interpret_oedometer
from geoasia_py.lab.load_steps import load_steps
from geoasia_py.lab.oedometer_tests import OedometerTest
from geoasia_py.lab.specimens import Specimen
from geoasia_py.lab.triaxial_tests import TriaxialTest
from geoasia_py.soil.condition import Condition
from geoasia_py.soil.element_path import ElementPath
from geoasia_py.soil.element_tests import SoilState, Test, element_test, specimen
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.models.cam_clay.materials import CamClay

Kind = Literal["oedometer", "undrained_triaxial", "drained_triaxial", "cyclic_triaxial"]
OEDOMETER_ETA = 0.75  # K0 = 0.5 under the first load
# The least standard errors: of a void ratio as a share of v, and of a stress as a share of p′ at the start.
_VOID_RATIO_ERROR = 0.003
STRESS_ERROR = 0.015
TRIAXIAL_VOID_RATIO_ERROR = 0.01
_VOLUMETRIC_STRAIN_ERROR = 0.002
_CREEP_ERROR = (0.05, 0.0002)  # shares of a step's creep, and of v
_STRAIN_RATES = {
    "undrained_triaxial": "3 %/h",
    "drained_triaxial": "0.3 %/h",
}  # assumed, where the soil creeps
# Close readings share their errors, so more of them would only feign precision.
_MOST_READINGS = 24
_STRAIN_STEP = 0.004


@dataclass(frozen=True)
class Target:
    """`drive` is the stress or the logarithmic strain of each reading after the first.

    An oedometer's `readings` are void ratios, then the fall of void ratio in each span of `creep`. A triaxial
    test's are each q, each p′ (if drained, any volumetric strains), then any void ratio.
    `main` marks the readings by which the fit is judged, and `scale` is the e0 or p′ they are judged against.
    Where creep is fitted, `creep` has two rows: for how many days each load stood before its span, and in it.
    """

    sample: str
    kind: Kind
    specimen: Specimen
    stress: float
    eta: float
    v: float | None
    drive: np.ndarray
    readings: np.ndarray
    errors: np.ndarray
    main: np.ndarray
    scale: float
    result: OedometerResult | None = None
    creep: np.ndarray | None = None
    warnings: tuple[str, ...] = ()
    relative_density: float | None = None

    @property
    def is_cyclic(self) -> bool:
        """Whether its stress or its strain goes to and fro."""
        return self.kind == "cyclic_triaxial" or (
            self.kind != "oedometer" and np.ptp(np.sign(np.diff([0, *self.drive]))) == 2
        )

    @property
    def most_rows(self) -> int:
        """Ten times the increments that a sound model needs for it."""
        return 32_000 if self.is_cyclic else 4000

    @property
    def counts_cycles(self) -> bool:
        """Whether one of its readings is the cycles to failure."""
        return False

    @property
    def volumetric_strain(self) -> np.ndarray:
        """Of a drained test; empty if it gives none."""
        return self.readings[len(self.drive) : len(self.readings) - bool(self.v)]

    def start(self, material: SoilModel, condition: Condition) -> SoilState:
        """The specimen at its first reading."""
        with warnings.catch_warnings(action="ignore"):
            return specimen(material, condition, self.stress)

    def path(self, material: SoilModel, state: SoilState, timed: bool) -> ElementPath:
        """The test, repeated on the model; in its time, if `timed`. A path that the model had to limit is an `AnalysisError`."""
        control: dict[str, Any] = {"stress" if self.kind == "oedometer" else "strain": self.drive.tolist()}
        if self.creep is not None:
            # The model is loaded at once, to where the specimen stands at the end of primary consolidation.
            primary = (
                material.reference_days if isinstance(material, CamClay) and material.reference_time else 0.0
            )
            holds = np.column_stack([np.maximum(self.creep[0] - primary, self.creep[0] / 2), self.creep[1]])
            control = {"stress": self.drive.repeat(2).tolist(), "hold": holds.ravel().tolist()}
        elif timed and self.kind == "oedometer":
            control["hold"] = 1.0
        elif timed:
            control["strain_rate"] = _STRAIN_RATES[self.kind]
        try:
            with warnings.catch_warnings(action="error"):
                return element_test(
                    material, state, cast(Test, self.kind), strain_step=_STRAIN_STEP, **control
                )
        except Warning as warning:
            raise AnalysisError(str(warning)) from None

    def predicted(self, path: ElementPath) -> np.ndarray:
        """The model's value for each of `readings`."""
        if self.creep is not None:
            early, late = path.v[path.leg_ends].reshape(-1, 2).T
            return np.concatenate([[path.v[0] - 1], late - 1, (early - late)[self.creep[1] > 0]])
        if self.kind == "oedometer":
            return np.append(path.v[0], path.v[path.leg_ends]) - 1
        second = path.p[path.leg_ends]
        if self.kind == "drained_triaxial":
            second = -np.expm1(-path.volumetric_strain[path.leg_ends])[: len(self.volumetric_strain)]
        return np.concatenate([path.q[path.leg_ends], second, [path.v[0] - 1] if self.v else []])

    def curves(self, path: ElementPath) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
        """The measured curve and the model's, by column."""
        if self.kind == "oedometer":
            measured = {
                "stress_kPa": np.append(self.stress, self.drive),
                "void_ratio": self.readings[self.main],
            }
            return measured, {"stress_kPa": path.axial_stress, "void_ratio": path.v - 1}
        q, p = np.split(self.readings[self.main], [len(self.drive)])
        p = p if len(p) else path.radial_stress[0] + q / 3
        measured = {"axial_strain": -np.expm1(-self.drive), "q_kPa": q, "p_kPa": p}
        model = {"axial_strain": -np.expm1(-path.axial_strain), "q_kPa": path.q, "p_kPa": path.p}
        if self.kind == "drained_triaxial" and len(self.volumetric_strain):
            measured["volumetric_strain"] = self.volumetric_strain
            model["volumetric_strain"] = -np.expm1(-path.volumetric_strain)
        return measured, model


def monotonic_target(test: OedometerTest | TriaxialTest, creep: bool) -> Target:
    """Check a test and choose its readings."""
    if isinstance(test, TriaxialTest):
        return _triaxial(test)
    return _with_creep(_oedometer(test), test) if creep else _oedometer(test)


def turning_points(values: np.ndarray, least_share: float = 0.2) -> list[int]:
    """Where the values turn back by at least a share of their range."""
    least, points, extreme, direction = least_share * np.ptp(values), [], 0, 0.0
    for row, value in enumerate(values.tolist()):
        if direction * (value - values[extreme]) > 0:
            extreme = row
        elif abs(value - values[extreme]) > least:
            points += [extreme] * bool(direction)
            extreme, direction = row, np.sign(value - values[extreme])
    return points


def _spread_over(values: np.ndarray, most: int) -> np.ndarray:
    """The places of at most `most` of the rising `values`, evenly spread, with both ends."""
    if len(values) <= most:
        return np.arange(len(values))
    return np.unique(np.searchsorted(values, np.linspace(values[0], values[-1], most)))


def _oedometer(test: OedometerTest) -> Target:
    """First loading only. Deep unloading fails the model in extension, which would bend M and ν to suit."""
    curve = split_branches(test)
    chosen = _spread_over(np.log(curve.stress), _MOST_READINGS)
    stress, void_ratio = curve.stress[chosen], curve.void_ratio[chosen]
    v = 1 + float(void_ratio[0])
    return Target(
        sample=test.sample,
        kind="oedometer",
        specimen=test.specimen,
        stress=float(stress[0]),
        eta=OEDOMETER_ETA,
        v=v,
        drive=stress[1:],
        readings=void_ratio,
        errors=np.full(len(stress), v * _VOID_RATIO_ERROR),
        main=np.ones(len(stress), dtype=bool),
        scale=test.specimen.e0 or v - 1,
        result=interpret_oedometer([test])[0],
        warnings=curve.warnings,
    )


def _with_creep(target: Target, test: OedometerTest) -> Target:
    """The model specimen has no pore water, so only creep after primary consolidation is compared.

    A load without time readings is taken to have stood for a day.
    """
    steps = {step.stress_kPa: (step, given) for step, given in load_steps(test) if step.first_loading}
    days, falls = np.array([[1.0], [0.0]]).repeat(len(target.drive), axis=1), []
    for index, load in enumerate(target.drive.tolist()):
        step, given = steps.get(load, (None, None))
        curve = given and time_curves.time_curve(given.time_min, given.strain)
        if step and curve:
            days[0, index] = curve.time[-1] / 1440
            first = time_curves.creep_starts(curve, step.t90_min) if step.t90_min else None
            if first is not None and step.C_alpha is not None:
                days[:, index] = np.array([curve.time[first], curve.time[-1] - curve.time[first]]) / 1440
                falls.append(step.C_alpha * np.log10(curve.time[-1] / curve.time[first]))
    errors = _CREEP_ERROR[0] * np.abs(falls) + _CREEP_ERROR[1] * (1 + target.readings[0])
    return replace(
        target,
        creep=days,
        readings=np.append(target.readings, falls),
        errors=np.append(target.errors, errors),
        main=np.append(target.main, np.zeros(len(falls), dtype=bool)),
    )


def _triaxial(test: TriaxialTest) -> Target:
    strain, q, p = (np.asarray(values, dtype=float) for values in (test.axial_strain, test.q_kPa, test.p_kPa))
    if strain.ndim != 1 or not strain.shape == q.shape == p.shape or not np.isfinite([strain, q, p]).all():
        raise InputError("strain, q and p must be three lists of numbers, of one length.")
    if len(strain) >= 5 and _is_cyclic(strain, q):
        raise InputError(
            "its q goes to and fro, so it is a cyclic test. Give it with --cyclic, or as a CyclicRecord."
        )
    if len(strain) < 5 or abs(strain[0]) > 1e-4:
        raise InputError("give at least five readings, the first at zero strain.")
    if not 0.005 <= np.abs(strain).max() <= 0.5:
        raise InputError(
            f"the axial strain reaches {np.abs(strain).max():.2%}. Check its unit: add (%) to the header."
        )
    if p.min() <= 0 or np.any(np.abs(q) >= 3 * p):
        raise InputError("p must be the mean effective stress, above zero and above q/3. Check the columns.")
    if test.void_ratio is not None and not 0 < test.void_ratio < 49:
        raise InputError(f"a void ratio of {test.void_ratio:g} is not possible. Correct it.")
    progress = strain * np.sign(strain[np.argmax(np.abs(strain))])
    onward = np.flatnonzero(progress > np.maximum.accumulate(np.append(-np.inf, progress[:-1])))
    # The square root keeps more of the early readings, where the peak is.
    chosen = onward[_spread_over(np.sqrt(np.abs(progress[onward])), _MOST_READINGS + 1)][1:]
    known = [test.void_ratio] if test.void_ratio else []
    second, error = p[chosen], STRESS_ERROR * p[0]
    if test.drained:
        second, error = _volume_change(test, chosen), _VOLUMETRIC_STRAIN_ERROR
    count = len(chosen) * (1 if test.drained else 2)
    return Target(
        sample=test.sample,
        kind="drained_triaxial" if test.drained else "undrained_triaxial",
        specimen=test.specimen,
        stress=float(p[0] + 2 * q[0] / 3),
        eta=float(q[0] / p[0]),
        v=1 + known[0] if known else None,
        drive=-np.log1p(-strain[chosen]),
        readings=np.concatenate([q[chosen], second, known]),
        errors=np.array(
            [STRESS_ERROR * p[0]] * len(chosen)
            + [error] * len(second)
            + [TRIAXIAL_VOID_RATIO_ERROR * (1 + e) for e in known]
        ),
        main=np.arange(len(chosen) + len(second) + len(known)) < count,
        scale=float(p[0]),
    )


def _is_cyclic(strain: np.ndarray, q: np.ndarray) -> bool:
    """A monotonic test may have a few loops of unloading, with much new strain between them, and q keeps its sign."""
    turns = turning_points(q)
    change = q[turns] - q[0]
    if np.count_nonzero(change > 0.2 * np.ptp(q)) > 1 and np.count_nonzero(change < -0.2 * np.ptp(q)) > 1:
        return True
    return len(turns) > 12 or (len(turns) >= 4 and np.ptp(strain[turns]) < 0.1 * np.ptp(strain))


def _volume_change(test: TriaxialTest, chosen: np.ndarray) -> np.ndarray:
    if test.volumetric_strain is None:
        return np.empty(0)
    volume = np.asarray(test.volumetric_strain, dtype=float)
    if volume.shape != np.shape(test.axial_strain) or not np.all(np.abs(volume) < 0.5):
        raise InputError(
            "each reading needs a volumetric strain below 50%. Check its unit: add (%) to the header."
        )
    return volume[chosen]
