"""Trials of a user's model on a few strain paths, which find the mistakes that a run would pass in silence."""

import math
from collections.abc import Iterator

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.soil.algebra import IDENTITY, contract
from geoasia_py.soil.compiling import fault, laws_of
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.layout import FAULT, STRESS
from geoasia_py.soil.states import places
from geoasia_py.soil.strain_paths import Followed, follow
from geoasia_py.soil.umat.arguments import MARGIN
from geoasia_py.soil.umat.model import AXES, KEPT_FOR_IT, Umat
from geoasia_py.soil.umat.update import turned

_VERTICAL, _SHEAR = np.array([0.0, 1.0, 0.0, 0.0]), np.array([0.0, 0.0, 0.0, 1.0])
_PATHS = {"one-dimensional compression": _VERTICAL, "undrained shear": np.array([-0.8, 0.8, 0.0, 0.4])}
_STRAIN, _STEPS, _DAYS = 0.02, 40, 1.0  # of each path, which then goes a quarter of the way back
_SMALL = 1e-7
_ANGLE = math.radians(35)
# Differences that count, as shares of the largest change of stress on the path.
_BY_AXES, _BY_STEPS = 0.01, 0.05
Trouble = tuple[str, str]  # "error" or "warning", and what to say


def troubles(material: SoilModel, rows: Floats) -> list[Trouble]:
    """What is wrong with a model, seen from the least, the middle and the most stressed of some first states."""
    order = np.argsort(rows[:, 1])
    found: dict[str, Trouble] = {}
    for row in rows[list(dict.fromkeys(order[[-1, len(order) // 2, 0]].tolist()))]:
        trial = _Trial(material, row)
        for test in (
            trial.at_rest,
            trial.constants,
            trial.sign,
            trial.repeats,
            trial.finite,
            trial.axes,
            trial.steps,
        ):
            for kind, text in test():
                if kind == "error":
                    return [(kind, text)]
                found.setdefault(test.__name__, (kind, text))
    return list(found.values())


def _increments(direction: Floats, steps: int, strain: float = _STRAIN) -> Floats:
    return np.outer(np.repeat([1.0, -1.0], [steps, steps // 4]) * strain / steps, direction)


def _gap(one: Floats, other: Floats) -> float:
    """The largest difference in stress between two paths, over the largest change of stress on either."""
    count = min(len(one), len(other))
    one, other = one[:count, STRESS], other[:count, STRESS]
    change = max(np.abs(one - one[0]).max(), np.abs(other - other[0]).max(), 1e-4 * np.abs(one[0]).max())
    return float(np.abs(one - other).max() / change) if change else 0.0


class _Trial:
    """The trials from one state."""

    def __init__(self, material: SoilModel, row: Floats) -> None:
        self.material, self.laws, self.subject = (
            material,
            laws_of([material]),
            f"the soil model '{material.model}'",
        )
        self.still = follow(self.laws, row, np.zeros((3, 4)))
        # One call has let the model set itself up, and return a stress that lay outside its yield surface.
        self.first, self.row = row, self.still.rows[:2][-1]
        self.paths = {name: self._along(_increments(each, _STEPS)) for name, each in _PATHS.items()}

    def _along(self, strains: Floats, row: Floats | None = None) -> Followed:
        return follow(self.laws, self.first if row is None else row, strains, _DAYS / len(strains))

    def at_rest(self) -> Iterator[Trouble]:
        if self.still.rejection & FAULT:
            yield "error", f"before any strain, {fault(self.material, self.still.block, 0.0)}"
        elif not self.still.rejection:
            before, after = self.still.rows[-2:]
            moved = np.abs(after - before) > 1e-6 * (np.abs(before) + 1)
            if np.abs(after - before)[STRESS].max() > 1e-6 * (np.abs(before[STRESS]).max() + 1):
                yield "error", (
                    f"{self.subject} changes the stress at every call, with no strain and no time. "
                    "update must return the old stress plus the change that the strain increment causes"
                )  # fmt: skip
            at = places(type(self.material))
            for each in self.material.variables:
                if each not in KEPT_FOR_IT and np.any(moved[at[each.name]]):
                    yield "warning", (
                        f"{self.subject} changes '{each.name}' at every call, with no strain and no time. "
                        "If the stress depends on it, the result depends on the number of steps"
                    )  # fmt: skip

    def constants(self) -> Iterator[Trouble]:
        """A UMAT must stay within PROPS and STATEV. What lies beyond PROPS must then change nothing."""
        if not isinstance(self.material, Umat):
            return
        wide, strains, paths = (
            self.material.model_copy(),
            _increments(_PATHS["undrained shear"], 200, 0.2),
            [],
        )
        for beyond in (math.nan, 0.0, 0.3):
            wide._watched, wide._beyond_props = MARGIN, beyond
            paths.append(follow(laws_of([wide]), self.first, strains, _DAYS / len(strains)))
            if paths[-1].rejection & FAULT and "STATEV" in (
                text := fault(wide, paths[-1].block, _DAYS / len(strains))
            ):
                yield "error", text
        first = paths[0].rows
        differ = any(len(each.rows) != len(first) or _gap(each.rows, first) > 1e-6 for each in paths)
        if differ and not any(self.repeats()):
            yield "error", (
                f"{self.subject} reads more constants than the {wide._nprops} that umat_model declares. "
                "List every constant, in the order of PROPS"
            )  # fmt: skip

    def sign(self) -> Iterator[Trouble]:
        """Of a small strain and its reverse, one unloads the soil. That one does positive work, even in softening."""
        for name, direction in (("volume", IDENTITY), ("height", _VERTICAL), ("shear", _SHEAR)):
            answers = [(size, follow(self.laws, self.row, size * direction)) for size in (_SMALL, -_SMALL)]
            works = [
                contract(each.rows[1, STRESS] - self.row[STRESS], size * direction)
                for size, each in answers
                if not each.rejection
            ]
            if len(works) == 2 and max(works) < -1e-9 * _SMALL * (np.abs(self.row[STRESS]).max() + 1):
                seen = (
                    "its shear stress falls as the shear strain rises"
                    if name == "shear"
                    else "its stress falls when it is compressed"
                )
                yield "error", (
                    f"{self.subject} has a wrong sign or impossible constants: {seen}. In update, compression is "
                    "positive, for both stress and strain"
                    if not isinstance(self.material, Umat)
                    else f"{self.subject} has a negative stiffness: {seen}. Check the order of its constants"
                )  # fmt: skip

    def repeats(self) -> Iterator[Trouble]:
        for name, path in self.paths.items():
            if _gap(path.rows, self._along(_increments(_PATHS[name], _STEPS)).rows) > 1e-3:
                yield "error", (
                    f"{self.subject} gives another stress when the same strain is applied again to the same state. "
                    "It may not change a constant, or keep anything between calls except in its variables"
                )  # fmt: skip

    def finite(self) -> Iterator[Trouble]:
        for name, path in self.paths.items():
            if path.rejection & FAULT:
                strain = _increments(_PATHS[name], _STEPS)[: len(path.rows), 1].sum()
                problem = fault(self.material, path.block, _DAYS / (_STEPS + _STEPS // 4))
                yield (
                    "warning",
                    f"at {strain:.2%} of strain in a trial of {name} from {self.first[1]:.3g} kPa, {problem}",
                )

    def axes(self) -> Iterator[Trouble]:
        """The same state and path, described in turned axes, must give the same stress."""
        cos2, sin2, row = math.cos(2 * _ANGLE), math.sin(2 * _ANGLE), self.first.copy()
        tensors = {name: at for name, at in places(type(self.material)).items() if isinstance(at, slice)}
        for at in (STRESS, *(at for name, at in tensors.items() if name != AXES.name)):
            row[at] = turned(row[at], cos2, sin2)
        for name, path in self.paths.items():
            other = self._along(_increments(np.array(turned(_PATHS[name], cos2, sin2)), _STEPS), row).rows
            if (gap := _gap(path.rows, np.transpose(turned(other.T, cos2, -sin2)))) > _BY_AXES:
                shear = (
                    "engineering strain"
                    if isinstance(self.material, Umat)
                    else "half of the engineering strain"
                )
                yield "warning", (
                    f"the response of {self.subject} depends on the axes: turning them changes it by {gap:.0%} in "
                    f"{name}. Unless it is anisotropic on purpose, check that its shear strain is {shear}, and "
                    "that each tensor among its variables has tensor=True"
                )  # fmt: skip

    def steps(self) -> Iterator[Trouble]:
        for name, path in self.paths.items():
            halved = self._along(_increments(_PATHS[name], 2 * _STEPS)).rows[::2]
            if (gap := _gap(path.rows, halved)) > _BY_STEPS:
                yield "warning", (
                    f"the response of {self.subject} depends on the size of the steps: halving steps of "
                    f"{_STRAIN / _STEPS:.2%} changes it by {gap:.0%} in {name}. Integrate it in sub-steps, or "
                    "return TOO_LARGE for a strain that is too large"
                )  # fmt: skip


def depends_on_time(material: SoilModel, row: Floats) -> bool:
    """Whether a slow strain and a sudden one give different stresses."""
    laws = laws_of([material])
    return any(
        _gap(*(follow(laws, row, _increments(direction, _STEPS), days).rows for days in (0.0, _DAYS))) > 1e-6
        for direction in _PATHS.values()
    )
