"""One implicit step, by Newton's method with a factorisation that is kept while it serves.

Softening soil has limit points, near which the residual has minima that are not zero. So once an iteration raises
the residual, only directions in which it does work are taken, from a definite matrix if need be. That carries a
collapsing element on to its next true equilibrium.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.compiled import kernel
from geoasia_py.fem import equations, secants
from geoasia_py.fem.assembly import add_pressures
from geoasia_py.fem.divergence import imbalance, rejection
from geoasia_py.fem.system import System
from geoasia_py.fem.tolerances import FORCE_TOLERANCE, holds_water, is_balanced, set_scales
from geoasia_py.fem.vectors import combine, dot, largest_size, on_free, scaled_dot

MAX_ITERATIONS = 40
_SLOW = 0.08  # an iteration that leaves more of the residual than this asks for a new matrix
_SLOW_IN_LONG_STEPS = 0.02  # those of second order, in which more points change between loading and unloading
_SEARCHES = 5
_SLOPE_LEFT = 0.6  # a line search ends once the work of the residual along it has shrunk to this share
_WILD_STRAIN = 0.5  # an iterate that strains this much has left the step behind
_REJECTED, _UNBALANCED, _NEEDS_PIVOTING = -1, -2, -3  # in place of a count of iterations


class Loads(NamedTuple):
    """What acts on the nodes at one time."""

    dead: Floats
    edges: Indices  # (edges, 2) under a pressure that turns with them
    pressures: Floats


class Problem(NamedTuple):
    """A step to solve."""

    old_solution: Floats
    old_states: Floats
    water_volume: Floats  # each element's volume by the water that it held
    expelled: float
    dt: float
    flow_dt: float  # for how much of it the outflow at its end counts
    loads: Loads
    held: Flags
    targets: Floats  # for every unknown, though only the held ones count


class Solved(NamedTuple):
    """A converged step. The system's trial belongs to it until the next."""

    solution: Floats
    residual: Floats
    iterations: int


class Room(NamedTuple):
    """The vectors of the iteration."""

    solution: Floats
    residual: Floats
    direction: Floats
    tried: Floats  # the solution at a length along it
    new: Floats  # and the residual there
    right: Floats
    scale: Floats  # of each row
    loads: Floats
    volume_limit: Floats
    pairs: Floats  # see `secants`


def _evaluate(system: Any, problem: Problem, room: Room, solution: Floats, out: Floats, first: Any) -> bool:
    """The residual, unless an element rejects the solution. The first trial's shape sets the step's conductances."""
    if not equations.deform(system, problem.old_solution, problem.old_states, solution, problem.dt, first):
        return False
    if first:
        equations.conduct(system, solution)
    loads = problem.loads
    add_pressures(system.body, loads.dead, loads.edges, loads.pressures, solution, room.loads)
    equations.residual(system, solution, room.loads, problem.water_volume, problem.flow_dt, out)
    return True


@kernel
def _gaps(problem: Problem, room: Room) -> float:
    """The right side that takes the held unknowns to their targets, unscaled. Returns the largest gap."""
    most = 0.0
    for i in range(room.right.size):
        room.scale[i], room.right[i] = 1.0, -room.residual[i]
        if problem.held[i]:
            room.right[i] = problem.targets[i] - room.solution[i]
            most = max(most, abs(room.right[i]))
    return most


def _search(system: Any, problem: Problem, room: Room, merit: float, definite: bool) -> float:
    """A length along the direction, with `tried` and `new` there; or NaN if the soil rejects the last that is tried.

    A length serves if it lowers the residual, or comes near the point where the residual does no more
    work along the line. A definite direction is too short, so it may be lengthened.
    """
    start, accepted = dot(room.direction, room.residual), False
    length, low, low_slope, high, high_slope = 1.0, 0.0, start, math.inf, math.inf
    for left in range(_SEARCHES - 1, -1, -1):
        combine(room.tried, room.solution, length, room.direction)
        accepted, slope = _evaluate(system, problem, room, room.tried, room.new, np.bool_(False)), math.inf
        if accepted:
            enough = max(merit if start < 0 else 2 * merit, FORCE_TOLERANCE)
            if (
                not (definite and start < 0)
                and math.sqrt(scaled_dot(room.scale, room.new, room.new)) < enough
            ):
                break
            if start < 0:
                slope = dot(room.direction, room.new)
                if slope < -_SLOPE_LEFT * start and (slope > _SLOPE_LEFT * start or not definite):
                    break
        if slope < 0:
            low, low_slope = length, slope
        else:
            high, high_slope = length, slope
        share = low_slope / (low_slope - high_slope) if high_slope < math.inf else 0.25
        if left:
            length = 3 * length if high == math.inf else low + (high - low) * min(max(share, 0.1), 0.9)
    return length if accepted else math.nan


def _aim(system: Any, room: Room, pairs: int) -> bool:
    """Newton's direction, from the matrix and the secant pairs. False if the solve was poor."""
    on_free(room.right, -1.0, room.residual, room.scale)
    on_free(room.direction, 0.0, room.scale, room.scale)
    secants.split(room.pairs, pairs, room.scale, room.right, 1.0, room.direction)
    is_good = equations.solve(system, room.right, room.scale, room.tried)
    combine(room.direction, room.direction, 1.0, room.tried)
    on_free(room.direction, 1.0, room.direction, room.scale)
    return is_good


def _iterate(system: Any, problem: Problem, room: Room, has_matrix: bool) -> int:
    """Iterate from `room.solution`. Returns the number of iterations, or why there is no answer."""
    solution, residual, scale = room.solution, room.residual, room.scale
    dt, flow_dt, held = problem.dt, problem.flow_dt, problem.held
    if not has_matrix:
        system.work.totals[equations.STRAINED] = math.inf
    if not _evaluate(system, problem, room, solution, residual, np.bool_(True)):
        return _REJECTED
    if _gaps(problem, room) > 1e-11:
        # A linearised solve spreads the movement; moving the boundary alone would crush its elements.
        equations.factorise(system, solution, dt, flow_dt, held, np.bool_(False))
        if not equations.solve(system, room.right, scale, room.direction):
            return _NEEDS_PIVOTING
        combine(solution, solution, 1.0, room.direction)
        has_matrix = False
        if not _evaluate(system, problem, room, solution, residual, np.bool_(False)):
            return _REJECTED
    rounding = set_scales(
        system.body,
        system.trial,
        system.conductance.total,
        flow_dt,
        held,
        solution,
        residual,
        scale,
        room.volume_limit,
    )
    slow = _SLOW if flow_dt == dt else _SLOW_IN_LONG_STEPS
    merit, pairs, descending = math.sqrt(scaled_dot(scale, residual, residual)), 0, False
    for iteration in range(1, MAX_ITERATIONS + 1):
        system.work.counts[equations.ITERATIONS] += 1
        fresh, definite = not has_matrix, False
        for _ in range(2):  # the second time with a definite matrix, if the first direction does no work
            if fresh or definite:
                equations.factorise(system, solution, dt, flow_dt, held, definite)
                pairs = 0
            if not _aim(system, room, pairs):
                return _NEEDS_PIVOTING
            if definite or not (descending and dot(room.direction, residual) >= 0):
                break
            definite = True
        length = _search(system, problem, room, merit, definite)
        if math.isnan(length):
            return _REJECTED
        new_merit, balanced = math.sqrt(scaled_dot(scale, room.new, room.new)), is_balanced(scale, room.new)
        descending |= new_merit > max(merit, FORCE_TOLERANCE)
        serves = length == 1.0 and not definite and new_merit < slow * merit
        has_matrix = serves and (fresh or not balanced or iteration < 3) and pairs < secants.MOST_PAIRS
        expelled = problem.expelled + dt * system.work.totals[equations.LEAVING]
        done = balanced and holds_water(scale, room.new, room.volume_limit, expelled, rounding)
        if has_matrix and not done:
            pairs = secants.learn(room.pairs, pairs, scale, room.direction, residual, room.new)
        combine(solution, room.tried, 0.0, scale)
        combine(residual, room.new, 0.0, scale)
        if done:
            return iteration
        if largest_size(system.trial.strain) > _WILD_STRAIN:
            break
        merit = new_merit
    return _UNBALANCED


class Newton:
    """Solves the steps of one system."""

    def __init__(self, system: System) -> None:
        self.system, size = system, system.pattern.owners.size
        loads, volume_limit = np.zeros(system.body.points.size), np.zeros(len(system.body.cells))
        self.room = Room._make(
            [*np.ones((7, size)), loads, volume_limit, np.empty((secants.MOST_PAIRS, 2, size))]
        )
        self._factorised: tuple[float, Flags] | None = None

    def forget(self) -> None:
        """Drop the factorisation, so that what follows does not depend on what went before."""
        self._factorised = None

    def solve(self, problem: Problem, guess: Floats) -> Solved:
        """Iterate from a guess, or raise `Diverged`."""
        system, room, kept, self._factorised = self.system, self.room, self._factorised, None
        reuse = (
            kept is not None
            and abs(kept[0] / problem.flow_dt - 1) < 1e-6
            and (kept[1] is problem.held or np.array_equal(kept[1], problem.held))
        )
        room.solution[:] = guess
        with np.errstate(all="ignore"), system.tally.timing("iteration"):
            outcome = _iterate(system, problem, room, bool(reuse))
        system.count_work()
        if outcome < 0:
            raise rejection(system) if outcome == _REJECTED else imbalance(system, room.scale * room.residual)
        if outcome <= 2:
            self._factorised = problem.flow_dt, problem.held
        return Solved(room.solution.copy(), room.residual.copy(), outcome)
