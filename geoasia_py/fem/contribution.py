"""What a part of the equations has to provide. `docs/code-map.md` works through a spring."""

from typing import NamedTuple

from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.fem.capacity import Capacity
from geoasia_py.fem.matrix import Matrix
from geoasia_py.fem.numbering import Numbering, Own


class Step(NamedTuple):
    """A step to solve. Times are in days."""

    time: float  # at its end
    dt: float
    flow_dt: float  # θ Δt: for how much of the step the outflow at its end counts
    old_solution: Floats
    held: Flags  # the unknowns that are prescribed
    targets: Floats  # for every unknown, though only the held ones count


class Contribution:
    """One term of the residual r, with its derivative. A step is solved when the sum of all terms is zero.

    At a displacement, r is the force with which the contribution resists: internal forces less loads.
    A subclass writes `joins`, `add_residual` and `add_matrix`, and whichever of the rest it needs.
    """

    name = ""  # under which its own unknowns are numbered, and its state is stored
    own = Own()  # their number may not change while it is installed
    state: dict[str, Floats]  # its history, in named arrays that only `install` and `commit` change
    # Of the last trial:
    strain = 0.0  # its largest strain in the step, which limits the step's length
    weight = 0.0  # what it adds to the weight in the account of vertical forces
    support = 0.0  # and to the reaction

    def joins(self, numbering: Numbering) -> list[Indices]:
        """Arrays (groups, n) of places. The matrix has an entry for every two unknowns of one group."""
        return []

    def attach(self, matrix: Matrix) -> None:
        """Look up its entries in a new matrix, if `Matrix.add` is too slow for it."""

    def install(self, solution: Floats) -> None:
        """Fill `state` when it first joins a run. Its own unknowns are zero in `solution`, and it may set them."""

    def hold(self, held: Flags) -> None:
        """Mark unknowns that keep their values, such as the multiplier of a constraint that supports already meet."""

    def begin(self, step: Step, afresh: bool) -> None:
        """Prepare for a step's first trial. If `afresh`, nothing may be reused from earlier steps."""

    def add_residual(self, step: Step, solution: Floats, residual: Floats) -> None:
        """Add r at a trial solution, starting from `state`. Raise `Diverged` if the trial is impossible."""
        raise NotImplementedError

    def add_matrix(self, step: Step, solution: Floats, matrix: Matrix, definite: bool) -> None:
        """Add ∂r/∂solution at the last trial. If it must be positive `definite`, leave out softening."""

    def add_sizes(self, step: Step, solution: Floats, residual: Floats, sizes: Floats) -> None:
        """Add to the sizes of the equations. One has converged when |r| ≤ tolerance × size.

        Own points and scalars that get no size take that of the forces at their node. A multiplier must get one.
        """

    def is_converged(self, step: Step, residual: Floats, tolerance: float) -> bool:
        """Any test of its own, besides that of the sizes."""
        return True

    def add_masses(self, masses: Floats) -> None:
        """Add lumped masses, in t, at both displacements of nodes or of its own points. An earthquake asks for them."""

    def capacities(self, solution: Floats) -> list[Capacity]:
        """What it can carry, for the factor of safety. This may be asked straight after `install`."""
        return []

    def commit(self, step: Step, solution: Floats) -> None:
        """The last trial has converged and is accepted: bring `state` to the step's end."""
