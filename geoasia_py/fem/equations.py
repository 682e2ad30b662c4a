"""The operations on the equations of one mesh."""

from typing import Any, NamedTuple

import numpy as np

from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.compiled import kernel
from geoasia_py.fem.assembly import assemble_matrix, assemble_residual
from geoasia_py.fem.element import element_forces
from geoasia_py.fem.flow.conductances import conduct_corners, join_corners
from geoasia_py.fem.flow.ponds import add_ponds
from geoasia_py.fem.inertia import add_inertia, add_masses, add_viscosity, follow_leaders
from geoasia_py.fem.stiffness import SCRATCH_SHAPE, element_stiffness
from geoasia_py.fem.threads import even_ranges, run_over, share_out
from geoasia_py.fem.vectors import largest_size
from geoasia_py.soil.layout import REJECTED

_SAME_SHAPE = 1e-3  # of strain
LEAVING, POND_WEIGHT, STRAINED = range(3)  # in `Work.totals`; the last is since the conductances were taken
ITERATIONS, FACTORISATIONS, TRIALS = range(3)  # in `Work.counts`


class Work(NamedTuple):
    """What the operations write, besides the trial, the conductances and the matrix."""

    outflow: Floats  # (elements,) m³/day
    totals: Floats
    counts: Indices
    conducts_steadily: Flags  # (1,) the conductances are known, and nothing changes them
    pond_cover: Floats  # see `add_ponds`
    stiffness: Floats  # (elements, 8, 8)
    scratch: Floats
    probe: Floats


def _forces(
    system: Any, old_solution: Floats, old_states: Floats, solution: Floats, dt: float, new_step: bool
) -> None:
    with system.tally.timing("forces"):
        share_out(
            system.threads,
            system.body.wet.size,
            element_forces,
            system.body,
            old_solution,
            solution,
            old_states,
            dt,
            new_step,
            system.trial,
        )


def _stiffness(system: Any, solution: Floats, dt: float, definite: bool) -> None:
    def part(first: int, last: int) -> None:
        room = system.work.stiffness, np.empty(SCRATCH_SHAPE), system.work.probe.copy()
        element_stiffness(system.body, solution, system.trial, dt, definite, *room, first, last)

    with system.tally.timing("stiffness"):
        share_out(system.threads, system.body.wet.size, part)


def _conductances(system: Any, solution: Floats) -> None:
    body, drainage, out = system.body, system.drainage, system.conductance

    def join(first: int, last: int) -> None:
        with_own_room = out._replace(local=np.empty_like(out.local), edges=np.empty_like(out.edges))
        join_corners(body, drainage, system.fans, solution, with_own_room, first, last)

    ranges = even_ranges(body.wet.size, system.threads)
    run_over(ranges, conduct_corners, body, drainage, solution, system.trial.volume, out)
    run_over(ranges, join)


def _assemble_rows(system: Any, solution: Floats, dt: float, held: Flags, first: int, last: int) -> None:
    assemble_matrix(
        system.body, system.drainage, system.fans, system.conductance, system.trial, solution, system.work.stiffness, dt, held, system.matrix, first, last,
    )  # fmt: skip


def _assemble(system: Any, solution: Floats, dt: float, held: Flags) -> None:
    run_over(system.linear.rows, _assemble_rows, system, solution, dt, held)


def _decompose(system: Any) -> None:
    with system.tally.timing("factorisation"):
        system.linear.factorise()


def _substitute(system: Any, right: Floats, scale: Floats, out: Floats) -> bool:
    with system.tally.timing("substitution"):
        out[:] = system.linear.solve(right, scale)
    return True


@kernel
def _is_accepted(outcomes: Indices) -> bool:
    flags = 0
    for outcome in outcomes:
        flags |= outcome
    return flags & REJECTED == 0


def _ponds(system: Any, solution: Floats, stiffness: Any) -> None:
    work, edges = system.work, system.drainage.ponds
    if edges.size:
        work.totals[POND_WEIGHT] = add_ponds(
            system.body, edges, work.pond_cover, solution, system.trial.forces, work.stiffness, stiffness
        )


def deform(
    system: Any, old_solution: Floats, old_states: Floats, solution: Floats, dt: float, new_step: bool
) -> bool:
    """Update the trial stresses and forces. False if an element rejects the solution."""
    _forces(system, old_solution, old_states, solution, dt, new_step)
    _ponds(system, solution, np.bool_(False))
    system.work.counts[TRIALS] += 1
    return _is_accepted(system.trial.outcome)


def conduct(system: Any, solution: Floats) -> None:
    """Take the conductances from the shape of the last trial. In an earthquake's short steps, only once it has changed."""
    totals = system.work.totals
    totals[STRAINED] += largest_size(system.trial.strain)
    if not (
        system.work.conducts_steadily[0] or (system.inertia.masses.size and totals[STRAINED] < _SAME_SHAPE)
    ):
        totals[STRAINED] = 0.0
        _conductances(system, solution)


def residual(
    system: Any, solution: Floats, loads: Floats, water_volume: Floats, dt: float, out: Floats
) -> None:
    """The residual of the last trial. At a held unknown it is the reaction."""
    system.work.totals[LEAVING] = assemble_residual(
        system.body, system.drainage, system.fans, system.conductance, system.trial, solution, loads, water_volume, dt, out, system.work.outflow,
    )  # fmt: skip
    if system.inertia.masses.size:
        add_inertia(system.body.cells, system.trial, system.inertia, solution, out)


def factorise(system: Any, solution: Floats, dt: float, flow_dt: float, held: Flags, definite: Any) -> None:
    """Assemble and factorise the matrix of the last trial. A `definite` one leaves out softening."""
    inertia, stiffness = system.inertia, system.work.stiffness
    _stiffness(system, solution, dt, definite)
    _ponds(system, solution, np.bool_(True))
    if inertia.viscosity.size:
        add_viscosity(system.trial, inertia.viscosity, inertia.rates.velocity_gain, stiffness)
    _assemble(system, solution, flow_dt, held)
    if inertia.masses.size:
        add_masses(inertia, held, system.matrix)
    _decompose(system)
    system.work.counts[FACTORISATIONS] += 1


def solve(system: Any, right: Floats, scale: Floats, out: Floats) -> bool:
    """Solve with the last factorisation. False if compiled code got it wrong, and a pivoting solver is needed."""
    is_good = _substitute(system, right, scale, out)
    if system.inertia.masses.size:
        follow_leaders(system.inertia.leaders, out)
    return is_good
