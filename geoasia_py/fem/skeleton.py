"""The soil skeleton's contribution: the forces of the total stress, and the weight of the soil."""

from time import perf_counter

import numpy as np
from numba import uint64

from geoasia_py.arrays import Flags, Floats, Indices, Places
from geoasia_py.compiled import kernel
from geoasia_py.fem.contribution import Contribution, Step
from geoasia_py.fem.divergence import Diverged
from geoasia_py.fem.element import SCRATCH_SHAPE, element_forces, element_stiffness
from geoasia_py.fem.layout import VOLUME, Body, Trial
from geoasia_py.fem.matrix import Matrix
from geoasia_py.fem.numbering import Numbering
from geoasia_py.fem.tally import Tally
from geoasia_py.fem.threads import even_ranges, run_over, share_out
from geoasia_py.fem.vectors import largest_size
from geoasia_py.mesh.shapes import gauss_volumes
from geoasia_py.soil.layout import FAULT, INVERTED, NO_VOIDS, REJECTED

_QUIET_SHARE = 0.02  # of the highest stress: the least that a nearly unstressed element is measured against


class Skeleton(Contribution):
    """Its state is a row for each element, which construction adds and removes. So it is given `old_states` each step."""

    name = "skeleton"
    old_states: Floats

    def __init__(self, body: Body, tally: Tally, threads: int = 1) -> None:
        self.body, self.tally, self.threads = body, tally, threads
        self.trial, self._stiffness = Trial.empty(body), np.zeros((len(body.cells), 8, 8))
        self.stress_levels = np.zeros(len(body.cells))  # kPa against which each element's errors are measured

    def joins(self, numbering: Numbering) -> list[Indices]:
        self._unknowns = numbering.of_elements
        return [self._unknowns]

    def attach(self, matrix: Matrix) -> None:
        self.entries = matrix.element_entries
        rows = even_ranges(matrix.diagonal.size, self.threads)
        self._shares = [(int(matrix.row_starts[first]), int(matrix.row_starts[last])) for first, last in rows]

    def begin(self, step: Step, afresh: bool) -> None:
        self._is_first_trial = True

    def deform(
        self, old: Floats, old_states: Floats, new: Floats, dt: float, first: bool, trial: Trial
    ) -> None:
        """Fill a trial with the stresses and forces after a movement. The `first` of a step measures the moduli anew."""
        started, count = perf_counter(), self.stress_levels.size
        share_out(self.threads, count, element_forces, self.body, old, new, old_states, dt, first, trial)
        self.tally.add("stress_updates", 4 * count)
        self.tally.add_time("forces", started)

    def add_residual(self, step: Step, solution: Floats, residual: Floats) -> None:
        trial, first, self._is_first_trial = self.trial, self._is_first_trial, False
        self.deform(step.old_solution, self.old_states, solution, step.dt, first, trial)
        flags, self.strain = _add_forces(self._unknowns, trial.forces, trial.outcome, trial.strain, residual)
        if flags & REJECTED:
            raise self._rejection()

    def _rejection(self) -> Diverged:
        body, trial = self.body, self.trial
        if (trial.outcome & FAULT).any():
            return Diverged("the soil model failed", int((trial.outcome & FAULT).argmax()), in_model=True)
        meshed = gauss_volumes(body.points[body.cells], body.axisymmetric).sum(axis=1)
        thinnest = trial.gauss[:, VOLUME].min(axis=1) / meshed
        if not np.isfinite(thinnest).all():
            reason = "the equations are singular: something is free to move, or water has nowhere to go"
            return Diverged(reason, int(trial.strain.argmax()))
        if (trial.outcome & INVERTED).any():
            return Diverged("an element is distorted until it turns inside out", int(thinnest.argmin()))
        if (trial.outcome & NO_VOIDS).any():
            return Diverged("the soil has no voids left", int((trial.outcome & NO_VOIDS).argmax()))
        return Diverged("the strain grows without limit", int(trial.strain.argmax()))

    def add_matrix(self, step: Step, solution: Floats, matrix: Matrix, definite: bool) -> None:
        started, trial = perf_counter(), self.trial

        def stiffen(first: int, last: int) -> None:
            workspace = np.empty(SCRATCH_SHAPE), np.zeros(trial.blocks.shape[1:])
            element_stiffness(
                self.body, solution, trial, step.dt, definite, self._stiffness, *workspace, first, last
            )

        share_out(self.threads, self.stress_levels.size, stiffen)
        self.tally.add_time("stiffness", started)
        run_over(
            self._shares, _add_stiffness, self.entries, self._stiffness, trial.volume_gradient, matrix.values
        )

    def add_sizes(self, step: Step, solution: Floats, residual: Floats, sizes: Floats) -> None:
        trial, areas = self.trial, np.zeros(sizes.size)
        _add_force_sizes(
            self._unknowns, trial.stress_level, trial.volume_gradient, solution, residual, step.held, areas, self.stress_levels, sizes,
        )  # fmt: skip


@kernel
def _add_forces(
    unknowns: Indices, forces: Floats, outcomes: Indices, strains: Floats, residual: Floats
) -> tuple[int, float]:
    """r += Σ f. Returns every flag that an element raised, and the largest strain."""
    flags, strain = 0, 0.0
    for e in range(outcomes.size):
        flags, strain = flags | outcomes[e], max(strain, strains[e])
        for i in range(8):
            residual[uint64(unknowns[e, i])] += forces[e, i]
    return flags, strain


@kernel
def _add_stiffness(
    entries: Places, stiffness: Floats, volume_gradient: Floats, values: Floats, start: int, end: int
) -> None:
    """Add the rows  [K, −∂V/∂u]  that lie between two entries of the matrix."""
    for e in range(entries.shape[0]):
        for i in range(8):
            if start <= entries[e, i, 0] < end:
                for j in range(8):
                    values[entries[e, i, j]] += stiffness[e, i, j]
                values[entries[e, i, 8]] -= volume_gradient[e, i]


@kernel
def _add_force_sizes(
    unknowns: Indices, stresses: Floats, volume_gradient: Floats, solution: Floats, residual: Floats, held: Flags, areas: Floats, levels: Floats, sizes: Floats,
) -> None:  # fmt: skip
    """size = Σ level × area over the elements at a node, where  level = ‖σ′‖/√3 + |u| + a share of the highest."""
    highest = 0.0
    for e in range(levels.size):
        levels[e], area = stresses[e] + abs(solution[unknowns[e, 8]]), 0.0
        highest = max(highest, levels[e])
        for i in range(8):
            area += 0.125 * abs(volume_gradient[e, i])
        for i in range(8):
            sizes[uint64(unknowns[e, i])] += area * levels[e]
            areas[uint64(unknowns[e, i])] += area
    if highest == 0.0:  # nothing is stressed yet, so the loads set the level
        largest = largest_size(areas)  # for a load on a structure's own node
        for i in range(unknowns[0, 8]):
            if not held[i]:
                highest = max(highest, abs(residual[i]) / (areas[i] if areas[i] else largest))
    quiet = _QUIET_SHARE * max(highest, 1e-9)
    for i in range(areas.size):
        sizes[i] += quiet * areas[i]
    for e in range(levels.size):
        levels[e] += quiet
