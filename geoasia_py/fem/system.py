"""The discrete equations of one mesh: the kernels, with the arrays that they work in."""

from dataclasses import dataclass, field
from time import perf_counter
from typing import NamedTuple

import numpy as np

from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.fem import equations
from geoasia_py.fem.equations import POND_WEIGHT, STRAINED, Work
from geoasia_py.fem.flow.conductances import edge_pressures
from geoasia_py.fem.inertia import NO_INERTIA
from geoasia_py.fem.layout import GAUSS_SIZE, NEIGHBOUR, Body, Conductance, Drainage, Trial
from geoasia_py.fem.linear import LinearSolver
from geoasia_py.fem.pattern import Fans, Pattern, build_pattern
from geoasia_py.fem.stiffness import SCRATCH_SHAPE
from geoasia_py.fem.threads import useful_threads
from geoasia_py.lanes import WIDTH
from geoasia_py.soil.layout import OLD, SIZE


@dataclass
class Tally:
    """Counts of the work done, and seconds spent on each part of it."""

    counts: dict[str, int] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)

    def add(self, name: str, count: int = 1) -> None:
        """Count work."""
        self.counts[name] = self.counts.get(name, 0) + count

    def timing(self, name: str) -> "_Timing":
        """Time a part, in a `with` block."""
        return _Timing(self.seconds, name, perf_counter())


class _Timing(NamedTuple):
    seconds: dict[str, float]
    name: str
    start: float

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        self.seconds[self.name] = self.seconds.get(self.name, 0.0) + perf_counter() - self.start


def _room_for_conductances(body: Body, drainage: Drainage, fans: Fans) -> Conductance:
    count, fan_sizes, ends = len(body.cells), np.diff(fans.starts), np.roll(body.cells, -1, axis=1)
    drained = (drainage.kinds > NEIGHBOUR) & (body.cells != ends)
    drained_at = np.bincount(np.append(body.cells[drained], ends[drained]), minlength=fan_sizes.size)
    link_starts, most = np.append(0, np.cumsum(drained_at * fan_sizes)), 3 * fan_sizes.max()
    links = link_starts[-1]
    return Conductance(
        between=np.zeros(fans.others.size),
        links=np.zeros((links, 2), dtype=np.int64),
        link_starts=link_starts,
        to_outside=np.zeros(links),
        tilts=np.zeros(links),
        drain=np.zeros(count),
        total=np.zeros(count),
        corners=np.zeros((count, 4, 4)),
        local=np.zeros(most * (most + WIDTH)),
        edges=np.zeros(most, dtype=np.int64),
    )


class System:
    """Forces, flows and their matrix. `equations` has the operations on them."""

    def __init__(
        self,
        body: Body,
        drainage: Drainage,
        method: str,
        threads: int | None,
        tally: Tally,
        earlier: "System | None" = None,
        leaders: Indices | None = None,
    ) -> None:
        self.body, self.drainage, self.tally = body, drainage, tally
        count = len(body.cells)
        self.threads = useful_threads(count, threads)
        self.pattern: Pattern
        self.linear: LinearSolver
        if (
            earlier
            and earlier.body.points.size == body.points.size
            and np.array_equal(earlier.body.cells, body.cells)
        ):
            self.pattern, self.linear = earlier.pattern, earlier.linear
        else:
            with tally.timing("ordering"):
                self.pattern = build_pattern(body.points, body.cells, leaders)
                self.linear = LinearSolver(self.pattern, method, self.threads)
        row = body.laws[:, SIZE].max()
        self.trial = Trial(
            states=np.zeros((count, 4, row)),
            blocks=np.zeros((count, OLD + 2 * row, 4)),
            gauss=np.zeros((count, GAUSS_SIZE, 4)),
            forces=np.zeros((count, 8)),
            volume=np.zeros(count),
            volume_gradient=np.zeros((count, 8)),
            strain=np.zeros(count),
            shear=np.zeros(count),
            stress_level=np.zeros(count),
            modulus=np.zeros(count),
            tension=np.zeros(count),
            outcome=np.zeros(count, dtype=np.int64),
        )
        self.fans, self.matrix, self.inertia = self.pattern.fans, self.linear.matrix, NO_INERTIA
        self.conductance = _room_for_conductances(body, drainage, self.fans)
        self.outflow, self.pond_cover = np.zeros(count), np.zeros((drainage.ponds.size, 3))
        self.work = Work(
            self.outflow, np.zeros(3), np.zeros(3, dtype=np.int64), np.zeros(1, dtype=bool), self.pond_cover,
            np.zeros((count, 8, 8)), np.empty(SCRATCH_SHAPE), np.zeros(self.trial.blocks.shape[1:]),
        )  # fmt: skip

    @property
    def pond_weight(self) -> float:
        """Of the water on the surface at the last trial."""
        return float(self.work.totals[POND_WEIGHT])

    def count_work(self) -> None:
        """Move the counts of the operations to the tally."""
        iterations, factorisations, trials = self.work.counts.tolist()
        self.work.counts.fill(0)
        self.tally.add("iterations", iterations)
        self.tally.add("factorisations", factorisations)
        self.tally.add("stress_updates", 4 * len(self.body.cells) * trials)
        self.tally.add("pivoted_fallbacks", self.linear.fallbacks)
        self.linear.fallbacks = 0

    def deform(self, old_solution: Floats, old_states: Floats, solution: Floats, dt: float = 0.0) -> bool:
        """Update the trial stresses and forces. False if an element rejects the solution."""
        return equations.deform(self, old_solution, old_states, solution, dt, True)

    def conduct(self, solution: Floats) -> None:
        """Take the conductances from the shape of the last trial."""
        self.work.conducts_steadily[0], drainage = False, self.drainage
        self.work.totals[STRAINED] = np.inf
        equations.conduct(self, solution)
        self.work.conducts_steadily[0] = not (
            self.body.finite or drainage.exponential.any() or drainage.power.any()
        )

    def toward_edges(self, solution: Floats, elements: Indices) -> Floats:
        """(elements, 4) how much higher the pressure unknown is at the middle of each edge than at the centre."""
        found = np.zeros((len(elements), 4))
        edge_pressures(self.body, self.drainage, self.fans, solution, self.conductance, elements, found)
        return found

    def residual(self, solution: Floats, loads: Floats, water_volume: Floats, dt: float) -> Floats:
        """The residual of the last trial. At a held unknown it is the reaction."""
        equations.residual(self, solution, loads, water_volume, dt, found := np.empty(solution.size))
        return found

    def factorise(self, solution: Floats, dt: float, held: Flags, definite: bool = False) -> None:
        """Assemble and factorise the matrix of the last trial. A `definite` one leaves out softening."""
        equations.factorise(self, solution, dt, dt, held, definite)

    def solve(self, right: Floats, row_scale: Floats) -> Floats:
        """Solve with the last factorisation."""
        equations.solve(self, right, row_scale, found := np.empty(right.size))
        return found
