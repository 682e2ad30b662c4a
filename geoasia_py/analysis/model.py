"""The state of the works, tied to the equations of its present mesh."""

from copy import deepcopy

import numpy as np

from geoasia_py.analysis.ground.birth import per_section
from geoasia_py.analysis.ground.boundaries import body_of
from geoasia_py.analysis.ground.loading import Loading
from geoasia_py.analysis.ground.supports import supports
from geoasia_py.analysis.ground.water import waterways
from geoasia_py.analysis.scheme import BACKWARD_EULER, remember_step, scheme_for
from geoasia_py.analysis.state import Release, State
from geoasia_py.arrays import Flags, Floats
from geoasia_py.case.contents import region_materials
from geoasia_py.case.model import Case
from geoasia_py.fem.accounts import close_step, vertical_forces
from geoasia_py.fem.assembly import add_pressures
from geoasia_py.fem.divergence import Diverged
from geoasia_py.fem.flow.outside import drain_pressures
from geoasia_py.fem.newton import Loads, Newton, Problem, Solved
from geoasia_py.fem.system import System, Tally
from geoasia_py.fem.vectors import largest_size
from geoasia_py.soil.compiling import fault

_MOST_OUTLET_PASSES = 20
_OUTLET_TOLERANCE = 1e-3  # of the highest pressure


class Model:
    """Solves steps from a state, and commits them to it. Nothing else changes the state's fields in time."""

    def __init__(
        self,
        case: Case,
        state: State,
        threads: int | None = None,
        drained: bool = False,
        tally: Tally | None = None,
    ) -> None:
        self.case, self.state, self.tally = case, state, tally or Tally()
        self.materials, self.threads, self._drained = region_materials(case), threads, drained
        self.shakes = any(stage.earthquake for stage in case.stages)
        self.shaken_weight = 0.0  # what vertical motion adds to the weight, kN
        self.let_go = np.empty(0, dtype=np.int64)  # unknowns that an action frees between two pauses
        self.scheme = BACKWARD_EULER  # of the step that was posed last
        self.rebuild()

    def copy(self) -> "Model":
        """A model that can run on without touching this one."""
        return Model(self.case, deepcopy(self.state), self.threads)

    def rebuild(self) -> None:
        """Follow a change of the mesh, the drainage or the stage."""
        case, state = self.case, self.state
        body, water = body_of(case, state), waterways(case, state)
        self._water, drainage = water, water.drainage
        earlier = getattr(self, "system", None)
        self.use(System(body, drainage, case.solver.linear_solver, self.threads, self.tally, earlier))
        unused = np.bincount(state.mesh.cells.ravel(), minlength=len(state.mesh.points)) == 0
        self._fixed = np.concatenate(
            [(supports(case, state.mesh) | unused[:, None]).ravel(), ~state.elements.wet | self._drained]
        )
        self.loading = Loading(case, state, drainage.ponds)
        self.measure_balance()

    def use(self, system: System) -> None:
        """Solve with these equations from now on."""
        self.system, self.newton = system, Newton(system)

    def _ramped(self, ends: list[Floats], time: float) -> Floats:
        """What changes linearly from the stage's start to its end."""
        return ends[0] + self.state.ledger.stage_share(time) * (ends[1] - ends[0])

    def _set_water(self, time: float) -> None:
        """Give the system the water that lies beyond the soil at a time."""
        system, water = self.system, self._water
        if system.pond_cover.size:
            before, after, share = self.loading.around(time)
            system.pond_cover[:, ::2] = before.cover + share * (after.cover - before.cover)
            system.pond_cover[:, 1] = self._ramped(water.standing, time)
        level = water.tables[0] + self.state.ledger.stage_share(time) * (water.tables[1] - water.tables[0])
        if level != system.body.water_level:
            system.body = system.body._replace(water_level=level)
        water.follow(self.state.ledger, time)

    def _follow_outlets(self, solution: Floats) -> float:
        """Give the drains the heads of their outlets on this shape. Returns the largest change, in kPa."""
        outlets, pressures = self._water.outlets, self._water.drainage.drain_pressure
        return (
            drain_pressures(self.system.body, outlets, solution, pressures) if outlets.elements.size else 0.0
        )

    def pressure_scale(self) -> float:
        """What errors of pressure are measured against: the highest so far, or the load that is coming."""
        ledger = self.state.ledger
        return max(ledger.peak_pressure, self.loading.change, ledger.coming_load, self._water.change)

    def peak_load(self) -> float:
        """The highest surface pressure now."""
        before, after, share = self.loading.around(self.state.ledger.time)
        return before.peak + share * (after.peak - before.peak)

    def loads(self, time: float) -> Loads:
        """What acts on the nodes at a time."""
        state, loading = self.state, self.loading
        before, after, share = loading.around(time)
        dead = state.standing.ravel() + before.forces
        dead += share * (after.forces - before.forces)
        for release in state.releases:
            dead += np.interp(time, release.times, release.shares) * release.forces
        pressures = (
            self._ramped(loading.normal_pressures, time)
            if loading.pressed_edges.size
            else loading.normal_pressures[0]
        )
        return Loads(dead, loading.pressed_edges, pressures)

    def _nodal_loads(self) -> Floats:
        """The loads on the state as it stands."""
        loads = self.loads(self.state.ledger.time)
        add_pressures(
            self.system.body, *loads, self.state.displacement.ravel(), found := np.empty(loads.dead.size)
        )
        return found

    def stops(self) -> Floats:
        """The times at which something that is prescribed changes its course."""
        courses = [hold.times for hold in self.state.holds.values()]
        courses += [release.times for release in self.state.releases if release.times.size > 2]
        return np.concatenate([self.loading.stops(), *courses])

    def held(self) -> Flags:
        """The unknowns that are prescribed."""
        held = self._fixed.copy() if self.state.holds else self._fixed
        for hold in self.state.holds.values():
            held[hold.unknowns] = True
        if self.let_go.size:
            held[self.let_go] = False
        return held

    def measure_balance(self) -> None:
        """Evaluate the state as it stands, and keep its nodal residual as `reactions`."""
        state, system, solution = self.state, self.system, self.state.solution()
        self._set_water(state.ledger.time)
        self._follow_outlets(solution)
        system.deform(solution, state.elements.states, solution)
        system.conduct(solution)
        loads = self._nodal_loads()
        self.reactions = system.residual(solution, loads, state.elements.water_volume, 0.0)[: loads.size]

    def imbalance(self) -> Floats:
        """The forces on the free nodes at the last `rebuild` or `measure_balance`."""
        return self.reactions * ~self.held()[: self.reactions.size]

    def release_imbalance(self, end: float, course: tuple[Floats, Floats] | None = None) -> None:
        """Cancel that imbalance with nodal forces, and let them fade by `end`: linearly, or by times and shares gone."""
        times, gone = course or (np.array([self.state.ledger.time, end]), np.array([0.0, 1.0]))
        self.state.releases.append(Release(self.imbalance(), times, 1 - gone))
        self.state.stop()

    def solve(self, time: float, extrapolate: bool = True) -> Solved:
        """The step to a later time. Raises `Diverged`."""
        state, elements, dt = self.state, self.state.elements, time - self.state.ledger.time
        problem = self.problem(time, dt, self.held())
        rates = np.concatenate([state.velocity.ravel(), elements.pressure_rate])
        return self.converge(problem, problem.old_solution + extrapolate * dt * rates)

    def problem(self, time: float, dt: float, held: Flags, owed: Floats | None = None) -> Problem:
        """The step of length `dt` that ends at a time. Water that is `owed` stays in the elements for now."""
        state, elements, old = self.state, self.state.elements, self.state.solution()
        self._set_water(time)
        targets = old.copy() if state.holds or self._water.in_sand else old
        if self._water.in_sand:
            np.copyto(
                targets[-elements.wet.size :], self._ramped(self._water.in_sand, time), where=~elements.wet
            )
        for hold in state.holds.values():
            targets[hold.unknowns] = hold.at(time)
        self.scheme = scheme = scheme_for(state, dt)
        water_volume = elements.water_volume if owed is None else elements.water_volume + owed
        return Problem(
            old,
            elements.states,
            water_volume if scheme.theta == 1 else water_volume - dt * scheme.carried_outflow,
            state.ledger.expelled,
            dt,
            scheme.theta * dt,
            self.loads(time),
            held,
            targets,
        )

    def converge(self, problem: Problem, guess: Floats) -> Solved:
        """Solve a step from a guess. Raises `Diverged`."""
        self._follow_outlets(guess)
        try:
            # The matrix does not know that drains sink with their outlets, so a step that sank further is redone.
            for _ in range(_MOST_OUTLET_PASSES):
                solved = self.newton.solve(problem, guess)
                sunk = self._follow_outlets(guess := solved.solution)
                if not sunk or sunk <= _OUTLET_TOLERANCE * self.pressure_scale() + 1e-6:
                    return solved
            raise Diverged(
                "the drains sink as fast as they lower the water", int(self.system.trial.strain.argmax())
            )
        except Diverged as failure:
            if failure.in_model:
                failure.reason = self.fault(failure.element, problem.dt)
            raise

    def fault(self, element: int, dt: float) -> str:
        """What the soil model of an element did wrong in the last trial."""
        return fault(self.materials[self.state.mesh.regions[element]], self.system.trial.blocks[element], dt)

    def commit(self, solved: Solved, time: float, dt: float | None = None, remember: bool = False) -> None:
        """Make the step that was solved last the state. Give `dt` if it is too short to find from the times.

        With `remember`, the next step can be of second order.
        """
        state, system = self.state, self.system
        elements, ledger, trial = state.elements, state.ledger, system.trial
        dt, size = dt or time - ledger.time, state.displacement.size
        mean_rates = (solved.solution - state.solution()) / dt
        outflow = self.scheme.mean_outflow(system.outflow)
        shrinkage, expelled, slowing = close_step(
            (elements.volume, elements.outflow, elements.shear_strain, elements.tension, elements.water_volume),
            (trial.volume, system.outflow, trial.shear, trial.tension),
            elements.wet, outflow, dt, after := np.empty((5, outflow.size)),
        )  # fmt: skip
        elements.volume, elements.outflow, elements.shear_strain, elements.tension, elements.water_volume = (
            after
        )
        ledger.shrinkage, ledger.expelled = ledger.shrinkage + shrinkage, ledger.expelled + expelled
        if remember:
            remember_step(state, dt, mean_rates, outflow, slowing)
        rates, pressure = self.scheme.end_rates(mean_rates), solved.solution[size:]
        state.displacement, elements.pressure = solved.solution[:size].reshape(-1, 2), pressure
        state.velocity, elements.pressure_rate = rates[:size].reshape(-1, 2), rates[size:]
        elements.states, elements.outcomes = trial.states.copy(), elements.outcomes | trial.outcome
        state.releases = [release for release in state.releases if release.times[-1] > time]
        self.reactions = solved.residual[:size]
        ledger.time, ledger.steps = time, ledger.steps + 1
        ledger.peak_pressure = max(ledger.peak_pressure, largest_size(pressure))
        self.book_forces(self.newton.room.loads)

    def book_forces(self, loads: Floats | None = None) -> None:
        """Set the weight in place and the loads beside the vertical reaction."""
        ledger, section = self.state.ledger, per_section(self.case)
        elements, body = self.state.elements, self.system.body
        soil, load, reaction, sizes = vertical_forces(
            body,
            elements.volume if body.finite else elements.birth_volume,
            self._nodal_loads() if loads is None else loads,
            self.reactions,
            self.held(),
        )
        weight = section * (soil + self.system.pond_weight + self.shaken_weight)
        load, reaction = section * load, section * reaction
        ledger.forces = {"weight_kN": weight, "load_kN": load, "reaction_kN": reaction}
        ledger.peak_force = max(ledger.peak_force, abs(weight) + abs(load), section * sizes)
        ledger.force_error = max(ledger.force_error, abs(weight + load - reaction) / ledger.peak_force)
