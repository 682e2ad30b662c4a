"""The greatest F at which stresses exist that are in equilibrium and within the strengths divided by F.

With associated flow this is an optimisation, whose multipliers are the mechanism. So F needs no bisection: it is one
more unknown of a primal–dual interior-point iteration. In t = 1/F, with the limits of `Parts` as s(x, t):

    Bᵀx = loads           equilibrium
    s(x, t) inside        strength
    B u + (∂s/∂x)ᵀz = 0   the velocities u strain the soil as its flows z do
    z · ∂s/∂t = 1         which fixes the size of u
    s ∘ z = (μ, 0, 0)     soil flows only at its limit, as μ goes to 0

The sum of s · z is then the most by which t can still fall, which gives the bracket.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geoasia_py.analysis.safety import cones
from geoasia_py.analysis.safety.equations import Stiffness
from geoasia_py.analysis.safety.parts import Parts
from geoasia_py.arrays import Floats

LEAST_FACTOR, GREATEST_FACTOR = 0.02, 100.0
_GAP = 2e-3  # of F: the width of the bracket at which the iteration ends
_MOST_ITERATIONS = 120
_ALLOWANCE = 3e-4  # of the usual stress, added to every limit: soil without cohesion or stress has no inside
_STIFFENING = 3e-3  # of μ/stress²: keeps a stress that no limit bounds from making the matrix singular
# The first F; how far inside the limits the iteration starts, in usual stresses; and how near to them a step may go.
_TRIES = ((1.0, 0.3, 0.95), (0.2, 3.0, 0.7))


class Collapse(NamedTuple):
    """Equilibrium exists at `low`, and none at `high`."""

    factor: float
    low: float
    high: float
    velocities: Floats
    iterations: int


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return np.einsum("nij,nj->ni", matrices, vectors)


def _transposed_times(matrices: Floats, vectors: Floats) -> Floats:
    return np.einsum("nij,ni->nj", matrices, vectors)


def _inverse_root(matrices: Floats) -> Floats:
    """L⁻¹, where L Lᵀ is each matrix."""
    lower: Floats = np.asarray(np.linalg.cholesky(matrices))
    found = np.zeros_like(lower)
    for row in range(lower.shape[1]):
        found[:, row, :row] = -_transposed_times(found[:, :row, :row], lower[:, row, :row])
        found[:, row, row] = 1.0
        found[:, row] /= lower[:, row, row, None]
    return found


class _Change(NamedTuple):
    """A direction. Its s and z are scaled; see `cones.scaling`."""

    t: float
    u: Floats
    x: list[Floats]
    s: Floats
    z: Floats


class _Iterate:
    """The unknowns, and what is left of each equation at them."""

    def __init__(
        self,
        groups: Sequence[Parts],
        imbalance: Floats,
        free: Floats,
        stress: float,
        factor: float,
        inside: float,
    ) -> None:
        self.groups, self.free, self.stress = groups, free, stress
        ends = np.cumsum([0, *(group.tan_phi.size for group in groups)])
        self.spans = list(map(slice, ends, ends[1:]))
        self.tan_phi = np.concatenate([group.tan_phi.ravel() for group in groups])
        self.t, self.u, self.x = 1 / factor, np.zeros(free.size), [group.stresses for group in groups]
        self.loads = self.nodal(self.x) - imbalance
        self.s = self._limits()
        self.s[0] += np.maximum(-cones.margin(self.s), 0.0) + inside * stress
        self.z = cones.inverse(self.s)
        self.z /= (self.z[0] * (np.abs(self.gain[0]) + _ALLOWANCE * stress)).sum()
        self.measure()

    def nodal(self, stresses: Sequence[Floats]) -> Floats:
        """Bᵀx."""
        return np.sum(
            [
                np.bincount(
                    group.unknowns.ravel(), _transposed_times(group.to_unknowns, x).ravel(), self.free.size
                )
                for group, x in zip(self.groups, stresses, strict=True)
            ],
            axis=0,
        )

    def by_group(self, vectors: Floats) -> list[Floats]:
        """(3, cones) as each group's (parts, 3 × limits)."""
        return [
            vectors[:, span].T.reshape(len(x), 3 * group.tan_phi.shape[1])
            for group, x, span in zip(self.groups, self.x, self.spans, strict=True)
        ]

    @staticmethod
    def joined(values: Sequence[Floats]) -> Floats:
        """The reverse."""
        return np.concatenate([each.reshape(-1, 3) for each in values]).T.copy()

    def _limits(self) -> Floats:
        """s(x, t). Keeps ∂s/∂t as `gain`, and each group's ∂s/∂x as `slopes`."""
        cosine = 1 / np.sqrt(1 + (self.t * self.tan_phi) ** 2)
        fixed, reduced, self.slopes = [], [], []
        for group, x, span in zip(self.groups, self.x, self.spans, strict=True):
            with_one = np.column_stack([x, np.ones(len(x))])
            fixed.append(np.einsum("nlij,nj->nli", group.fixed, with_one))
            reduced.append(np.einsum("nlij,nj->nli", group.reduced, with_one))
            g = self.t * cosine[span].reshape(*group.tan_phi.shape, 1, 1)
            self.slopes.append((group.fixed + g * group.reduced)[..., :-1])
        strength = self.joined(reduced)
        self.gain = cosine**3 * strength
        return self.joined(fixed) + self.t * cosine * strength + [[_ALLOWANCE * self.stress], [0.0], [0.0]]

    def measure(self) -> None:
        """The residuals; and by how much of t they and the gap may still move it."""
        self.limit_error = self._limits() - self.s
        self.force_error = (self.nodal(self.x) - self.loads) * self.free
        self.flow_errors = [
            _times(group.to_unknowns, self.u[group.unknowns])
            + np.einsum("nlij,nli->nj", slopes, z.reshape(slopes.shape[:3]))
            for group, slopes, z in zip(self.groups, self.slopes, self.by_group(self.z), strict=True)
        ]
        self.gap, self.size = float((self.s * self.z).sum()), float((self.z * self.gain).sum())
        flows = sum(abs((error * x).sum()) for error, x in zip(self.flow_errors, self.x, strict=True))
        limits = np.abs((self.z * self.limit_error).sum(axis=0)).sum()
        self.may_rise = float(limits + np.abs(self.u * self.force_error).sum())
        self.may_fall = self.gap + float(flows)

    def is_within(self, share: float) -> bool:
        """Whether no limit and no nodal force is out by more than a share of its usual size."""
        return bool(
            np.abs(self.limit_error).max() < share * self.stress
            and np.abs(self.force_error).max() <= share * np.abs(self.loads).max()
        )


class _Newton:
    """The equations, made linear at an iterate. Eliminating s, z and x part by part leaves a stiffness matrix."""

    def __init__(self, point: _Iterate, equations: Stiffness) -> None:
        self.point, self.equations = point, equations
        self.scaling, self.mu = cones.scaling(point.s, point.z), point.gap / point.tan_phi.size
        self.middle, self.gain = self.scaled(point.s), self.scaled(point.gain)
        self.slopes, self.roots, self.strains = [], [], []
        for group, slopes, span in zip(point.groups, point.slopes, point.spans, strict=True):
            count, limits, _, size = slopes.shape
            scaling = self.scaling[:, :, span].T.reshape(count, limits, 3, 3).copy()
            self.slopes.append(scaled := (scaling @ slopes).reshape(count, 3 * limits, size))
            compliance = scaled.transpose(0, 2, 1).copy() @ scaled * (1 + 1e-12 * np.eye(size))
            self.roots.append(
                _inverse_root(compliance + _STIFFENING * self.mu / point.stress**2 * np.eye(size))
            )
            self.strains.append(self.roots[-1] @ group.to_unknowns)
        equations.factorise([each.transpose(0, 2, 1).copy() @ each for each in self.strains])
        self.for_t = self._response(-self.gain, [0.0] * len(self.roots), 0.0)

    def scaled(self, vectors: Floats) -> Floats:
        return np.einsum("ijn,jn->in", self.scaling, vectors)

    def _response(
        self, aim: Floats, flow_errors: Sequence[Floats | float], force_error: Floats | float
    ) -> tuple[Floats, list[Floats], Floats]:
        """Δu, Δx and (∂s/∂x) Δx at a fixed t."""
        point = self.point
        given = zip(self.roots, self.slopes, point.by_group(aim), flow_errors, strict=True)
        halves = [_times(root, error + _transposed_times(slopes, own)) for root, slopes, own, error in given]
        locked = point.nodal(list(map(_transposed_times, self.roots, halves)))
        u = self.equations.solve(-(force_error + locked))
        x = [
            _transposed_times(root, half + _times(strains, u[group.unknowns]))
            for root, half, strains, group in zip(self.roots, halves, self.strains, point.groups, strict=True)
        ]
        return u, x, point.joined(list(map(_times, self.slopes, x)))

    def change(self, aim: Floats) -> _Change:
        """The direction in which Δs + Δz = aim. It at most halves t, and stops it at `GREATEST_FACTOR`."""
        point, error = self.point, self.scaled(self.point.limit_error)
        u, x, s = self._response(aim - error, point.flow_errors, point.force_error)
        u_t, x_t, s_t = self.for_t
        s, s_t = s + error, s_t + self.gain
        t = (point.size - 1 + (self.gain * (aim - s)).sum()) / max((self.gain * s_t).sum(), 1e-100)
        t = max(float(t), -point.t / 2, 1 / GREATEST_FACTOR - point.t)
        s += t * s_t
        return _Change(t, u + t * u_t, [own + t * more for own, more in zip(x, x_t, strict=True)], s, aim - s)

    def longest(self, change: _Change) -> float:
        return min(cones.longest_step(self.middle, change.s), cones.longest_step(self.middle, change.z))

    def step(self, nearness: float) -> None:
        """Mehrotra's step: the further a trial straight to μ = 0 can go, the lower the μ that is aimed at."""
        point, trial = self.point, self.change(-self.middle)
        reach = min(self.longest(trial), 1.0)
        aim = -reach * cones.product(trial.s, trial.z)
        aim[0] += max((1 - reach) ** 2, 0.02) * self.mu
        change = self.change(cones.quotient(aim, self.middle) - self.middle)
        length = min(
            1.0, nearness * self.longest(change), point.t / max(change.t, 1e-100)
        )  # t at most doubles
        point.s = point.s + length * cones.unscaled(self.scaling, change.s)
        point.z = point.z + length * self.scaled(change.z)
        point.t, point.u = point.t + length * change.t, point.u + length * change.u
        point.x = [x + length * more for x, more in zip(point.x, change.x, strict=True)]
        point.measure()


def _verdict(point: _Iterate, iterations: int) -> Collapse | None:
    t = point.t
    if point.may_rise + point.may_fall < _GAP * t and abs(point.size - 1) < 0.05 and point.is_within(0.05):
        return Collapse(1 / t, 1 / (t + point.may_rise), 1 / (t - point.may_fall), point.u, iterations)
    if t * GREATEST_FACTOR < 1.001 and point.is_within(_ALLOWANCE):
        return Collapse(GREATEST_FACTOR, GREATEST_FACTOR, np.inf, 0 * point.u, iterations)
    if t * LEAST_FACTOR > 2:
        return Collapse(0.0, 0.0, LEAST_FACTOR, point.u, iterations)
    return None


def reduce_strength(
    groups: Sequence[Parts], imbalance: Floats, equations: Stiffness, stress: float
) -> Collapse | None:
    """F under the loads that the parts' present stresses leave an `imbalance` of; None if it does not converge.

    `stress` is a usual size of the stresses.
    """
    if not any(group.tan_phi.size for group in groups):
        return Collapse(GREATEST_FACTOR, GREATEST_FACTOR, np.inf, 0 * imbalance, 0)
    iterations = 0
    for factor, inside, nearness in _TRIES:
        point = _Iterate(groups, imbalance, equations.free, stress, factor, inside)
        for _ in range(_MOST_ITERATIONS):
            if found := _verdict(point, iterations):
                return found
            iterations += 1
            try:
                with np.errstate(all="ignore"):
                    _Newton(point, equations).step(nearness)
            except np.linalg.LinAlgError:
                break
            if not np.isfinite(point.gap + point.may_rise):
                break
    return None
