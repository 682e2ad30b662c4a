"""Steps with inertia: what `Model.solve` and `Model.commit` are to slow ground."""

from dataclasses import dataclass

import numpy as np

from geoasia_py.analysis.ground.ties import ties_of
from geoasia_py.analysis.model import Model
from geoasia_py.analysis.records.shaking import SHAKING, solid_masses
from geoasia_py.analysis.state import State
from geoasia_py.arrays import Floats
from geoasia_py.case.stages import Stage
from geoasia_py.fem import accounts
from geoasia_py.fem.inertia import NO_INERTIA, UNTIED, VISCOUS, Inertia, Rates, predict, set_rates
from geoasia_py.fem.newton import Solved
from geoasia_py.fem.system import System
from geoasia_py.units import SECONDS_PER_DAY

ENERGIES = ("input_kJ", "kinetic_kJ", "soil_kJ", "base_kJ", "damping_kJ")
_ENDED = "ended_shaking"  # in `State.kept`


@dataclass
class Motion:
    """What ground that shakes has to remember. Unless a comment says otherwise, a value for each displacement."""

    input: Floats  # the seconds since the start, and the input's acceleration in x and y
    velocity: Floats  # relative to the input
    acceleration: Floats  # Newmark's, likewise
    absolute: Floats
    masses: Floats
    standing_in: Floats  # the reactions at the start, and what little was out of balance
    forces: Floats  # (4, unknowns) of the input, the soil, the base and the damping, whose work is counted
    work: Floats  # (4,) of each
    moduli: Floats  # (elements, 2) elastic K and G
    owed: (
        Floats  # (elements,) the remainder of the water account: to pay it in one short step would be a jolt
    )
    strain: Floats  # (elements, 4, Gauss points) summed since the start
    earlier_shear: Floats  # (elements,)


def take_up_motion(state: State) -> None:
    """Undo the `finish` of the stage that has just ended, so that the ground goes on moving as it was."""
    state.kept[SHAKING] = state.kept.pop(_ENDED)
    state.releases.pop()


class Dynamics:
    """Lends a model the equations of an earthquake stage, from its start or from any later step."""

    def __init__(self, model: Model, stage: Stage) -> None:
        case, state, quake = model.case, model.state, stage.earthquake
        assert quake
        ties, size = ties_of(case, state, stage), state.displacement.size
        self._model, self._still, self._base = model, model.system, ties.dashpots
        self._solids = solid_masses(case, state)
        self._held = model.held().copy()
        self._held[:size] &= ~ties.released
        self._moving = ~self._held[:size]
        self._by_mass = self._by_stiffness = 0.0
        if quake.damping:
            low, high = 2 * np.pi * np.array(quake.damping.frequencies)
            self._by_stiffness = 2 * quake.damping.ratio / (low + high)
            self._by_mass = self._by_stiffness * low * high
        self.motion = Motion(**state.kept[SHAKING]) if SHAKING in state.kept else self._at_rest()
        state.kept[SHAKING] = vars(self.motion)  # the same dictionary, so a checkpoint sees every change
        leaders = np.append(ties.leaders, np.arange(size, self._held.size))
        self._system = System(
            self._still.body,
            self._still.drainage,
            case.solver.linear_solver,
            model.threads,
            model.tally,
            leaders=leaders,
        )
        self._leaders, self._forces = leaders, np.zeros((4, size))
        self._system.conduct(state.solution())
        model.use(self._system)

    def _at_rest(self) -> Motion:
        model, elements = self._model, self._model.state.elements
        model.measure_balance()
        size = model.reactions.size
        masses, moduli = np.empty(size), np.empty((elements.volume.size, 2))
        accounts.lump(model.system.body, model.system.trial, self._solids, masses, moduli)
        return Motion(
            input=np.zeros(3),
            velocity=np.zeros(size),
            acceleration=np.zeros(size),
            absolute=np.zeros(size),
            masses=masses,
            standing_in=model.reactions * self._moving,
            forces=np.zeros((4, size)),
            work=np.zeros(4),
            moduli=moduli,
            owed=elements.volume - elements.water_volume,
            strain=np.zeros((elements.volume.size, 4, 4)),
            earlier_shear=elements.shear_strain,
        )

    def solve(self, time: float, seconds: float, dt: float, ground: tuple[float, float]) -> Solved:
        """The step of `dt` s that ends `seconds` into the stage, on day `time`. Raises `Diverged`."""
        model, motion = self._model, self.motion
        self._seconds, self._dt, self._ground = seconds, dt, (float(ground[0]), float(ground[1]))
        problem = model.problem(time, dt / SECONDS_PER_DAY, self._held, motion.owed)
        rates, guess = Rates.room(motion.masses.size, dt), problem.targets.copy()
        predict(
            rates,
            dt,
            self._ground,
            motion.velocity,
            motion.acceleration,
            problem.old_solution,
            self._held,
            guess,
        )
        self._system.inertia = Inertia(
            rates,
            motion.masses,
            self._base + self._by_mass * motion.masses if self._by_mass else self._base,
            self._by_stiffness * motion.moduli if self._by_stiffness else NO_INERTIA.viscosity,
            motion.standing_in,
            self._leaders,
            self._forces,
        )
        return model.converge(problem, guess)

    def change(self, solved: Solved) -> tuple[float, float]:
        """The absolute acceleration of a step, and its change in the step, each as the RMS over the mass."""
        return accounts.acceleration_sizes(self._system.inertia, solved.solution, self.motion.absolute)

    def commit(self, solved: Solved, time: float) -> None:
        """Make the step that was solved last the state."""
        model, system, motion = self._model, self._system, self.motion
        old, new = model.state.displacement.ravel(), solved.solution
        set_rates(system.inertia.rates, new, motion.velocity, motion.acceleration, motion.absolute)
        accounts.add_work(
            system.inertia, self._base, self._ground, old, new, self._held, motion.forces, motion.work
        )
        model.shaken_weight = float(
            motion.masses[1::2] @ motion.absolute[1::2] + self._forces[VISCOUS, 1::2].sum()
        )
        untied = Solved(new, self._forces[UNTIED].copy(), solved.iterations)
        model.commit(untied, time, self._dt / SECONDS_PER_DAY)
        # Strain that goes to and fro is no sign of failure, so an earthquake adds only what it has left.
        model.state.elements.shear_strain = shear = motion.earlier_shear.copy()
        accounts.add_strain(system.trial, motion.strain, shear)
        accounts.lump(system.body, system.trial, self._solids, motion.masses, motion.moduli)
        motion.input[:] = self._seconds, *self._ground

    def energies(self) -> list[float]:
        """`ENERGIES` so far, for a metre of length and relative to the input. The first is the sum of the rest."""
        supplied, *spent = self.motion.work.tolist()
        return [supplied, 0.5 * float(self.motion.masses @ (self.motion.velocity**2 * self._moving)), *spent]

    def finish(self, calm: float) -> None:
        """Give back the supports where the nodes are. The last forces of inertia stay, and fade by day `calm`."""
        model = self._model
        model.state.kept[_ENDED] = model.state.kept.pop(SHAKING)
        model.shaken_weight = 0.0
        model.use(self._still)
        model.measure_balance()
        model.release_imbalance(calm)
