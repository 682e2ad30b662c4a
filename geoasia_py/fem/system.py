"""The equations of one mesh: the sum of a list of contributions."""

from collections.abc import Sequence
from time import perf_counter

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.fem.contribution import Contribution, Step
from geoasia_py.fem.linear import LinearSolver
from geoasia_py.fem.matrix import Matrix
from geoasia_py.fem.numbering import Numbering, X, displacement_of
from geoasia_py.fem.tally import Tally


class System:
    """Calls the contributions in their order, so one may read the trial of another that comes before it.

    An `earlier` system gives up its matrix and its order of elimination, if they serve.
    """

    step: Step  # the last that was begun
    scale: Floats  # of each equation; see `measure`
    untied: Floats  # the last residual, before tied unknowns shared their equations

    def __init__(
        self,
        numbering: Numbering,
        contributions: Sequence[Contribution],
        tally: Tally,
        method: str = "auto",
        threads: int = 1,
        earlier: "System | None" = None,
    ) -> None:
        self.numbering, self.contributions, self.tally = numbering, contributions, tally
        started, joins = (
            perf_counter(),
            [groups for each in contributions for groups in each.joins(numbering)],
        )
        self.linear: LinearSolver = (
            earlier.linear
            if earlier and earlier.matrix.serves(numbering, joins)
            else LinearSolver(Matrix(numbering, joins), method, threads, tally)
        )
        self.matrix: Matrix = self.linear.matrix
        self.matrix.numbering = numbering
        for each in contributions:
            each.attach(self.matrix)
        self._is_tied = numbering.equations != np.arange(numbering.size)
        self._ones: Floats = np.ones(numbering.size)
        tally.add_time("ordering", started)

    def begin(self, step: Step, afresh: bool = True) -> None:
        """Take up a step. Until `measure`, every equation has the scale 1."""
        self.step, self.scale, self._free = step, self._ones, self._ones
        for each in self.contributions:
            each.begin(step, afresh)

    def residual(self, solution: Floats) -> Floats:
        """Σ r at a trial solution; at a held unknown it is the reaction. Raises `Diverged` if the trial is impossible."""
        step, numbering = self.step, self.numbering
        self.untied = residual = np.zeros(solution.size)
        for each in self.contributions:
            each.add_residual(step, solution, residual)
        if numbering.tied.size:
            return np.asarray(np.bincount(numbering.equations, residual, residual.size), dtype=float)
        return residual

    def measure(self, solution: Floats, residual: Floats) -> Floats:
        """Set and return the scale of each equation: 1/size at the last trial, or 0 if its unknown is held."""
        step, numbering, sizes = self.step, self.numbering, np.zeros(solution.size)
        for each in self.contributions:
            each.add_sizes(step, solution, residual, sizes)
        for name, span in numbering.spans.items():
            multipliers = numbering.own[name].multipliers
            has_all = ((sizes[multipliers] > 0) | step.held[multipliers]).all()
            sizes[span] += (sizes[span] == 0) * sizes[displacement_of(numbering.nodes[span], X)]
            if not (has_all and ((sizes[span] > 0) | step.held[span]).all()):
                raise ValueError(f"`add_sizes` of '{name}' gives one of its equations no size.")
        sizes[step.held] = np.inf
        self.scale, self._free = 1.0 / sizes, np.where(step.held, 0.0, 1.0)
        return self.scale

    def is_converged(self, residual: Floats, tolerance: float) -> bool:
        """Whether the last trial passes the contributions' own tests."""
        return all(each.is_converged(self.step, residual, tolerance) for each in self.contributions)

    def factorise(self, solution: Floats, definite: bool = False) -> None:
        """Sum and factorise the matrix of the last trial. One that is positive `definite` leaves out softening."""
        step, matrix = self.step, self.matrix
        matrix.values.fill(0.0)
        for each in self.contributions:
            each.add_matrix(step, solution, matrix, definite)
        matrix.hold(step.held | self._is_tied)
        self.linear.factorise()

    def solve(self, right: Floats) -> Floats:
        """Solve with the last factorisation. After `measure`, held unknowns do not move."""
        found = self.linear.solve(right * self._free, self.scale) * self._free
        return found[self.numbering.equations] if self.numbering.tied.size else found

    def commit(self, solution: Floats) -> None:
        """Accept the last trial as the end of the step."""
        for each in self.contributions:
            each.commit(self.step, solution)

    @property
    def strain(self) -> float:
        """The largest strain of the step, at the last trial."""
        return max([each.strain for each in self.contributions])
