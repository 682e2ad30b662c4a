"""Steps with inertia: what `Model.solve` and `Model.commit` are to slow ground."""

import numpy as np

from geoasia_py.analysis.ground.ties import ties_of
from geoasia_py.analysis.model import Model
from geoasia_py.analysis.records.shaking import SHAKING, solid_masses
from geoasia_py.analysis.state import State
from geoasia_py.case.stages import Stage
from geoasia_py.fem.inertia import Damping, Inertia, Motion, add_strain
from geoasia_py.fem.newton import Solved
from geoasia_py.units import SECONDS_PER_DAY

ENERGIES = ("input_kJ", "kinetic_kJ", "soil_kJ", "base_kJ", "damping_kJ")
_ENDED = "ended_shaking"  # in `State.kept`
_SAME_SHAPE = 1e-3  # of strain: the steps are so short that the conductances serve for many


def take_up_motion(state: State) -> None:
    """Undo the `finish` of the stage that has just ended, so that the ground goes on moving as it was."""
    state.kept[SHAKING] = state.kept.pop(_ENDED)
    state.releases.pop()


class Dynamics:
    """Lends a model the equations of an earthquake stage, from its start or from any later step."""

    def __init__(self, model: Model, stage: Stage) -> None:
        case, state, quake = model.case, model.state, stage.earthquake
        assert quake
        ties, numbering = ties_of(case, state, stage), model.system.numbering
        self._model, self._places, self._held = model, numbering.translations.ravel(), model.held().copy()
        self._held[numbering.displacements] &= ~ties.released
        self._moving = ~self._held[self._places]
        by_stiffness = by_mass = 0.0
        if quake.damping:
            low, high = 2 * np.pi * np.array(quake.damping.frequencies)
            by_stiffness = 2 * quake.damping.ratio / (low + high)
            by_mass = by_stiffness * low * high
        masses, dashpots = np.zeros((2, numbering.size))
        dashpots[numbering.displacements] = ties.dashpots
        for each in model.system.contributions:
            each.add_masses(masses)
        is_new = SHAKING not in state.kept
        self.motion = self._at_rest() if is_new else Motion(**state.kept[SHAKING])
        damping = Damping(dashpots[self._places], by_mass, by_stiffness)
        self.inertia = Inertia(
            model.skeleton, self.motion, solid_masses(case, state), masses[self._places], damping
        )
        if is_new:
            self.inertia.lump()
        state.kept[SHAKING] = self.inertia.state  # the same dictionary, so a checkpoint sees every change
        model.flow.same_shape = _SAME_SHAPE
        model.assemble([self.inertia], ties.pairs)

    def _at_rest(self) -> Motion:
        model, elements, size = self._model, self._model.state.elements, self._places.size
        model.measure_balance()
        return Motion(
            input=np.zeros(3),
            velocity=np.zeros(size),
            acceleration=np.zeros(size),
            absolute=np.zeros(size),
            masses=np.zeros(size),
            standing_in=model.residual[self._places] * self._moving,
            forces=np.zeros((4, size)),
            work=np.zeros(4),
            moduli=np.zeros((elements.volume.size, 2)),
            owed=elements.volume - elements.water_volume,
            strain=np.zeros((elements.volume.size, 4, 4)),
            earlier_shear=elements.shear_strain,
        )

    def solve(self, time: float, seconds: float, dt: float, ground: tuple[float, float]) -> Solved:
        """The step of `dt` s that ends `seconds` into the stage, on day `time`. Raises `Diverged`."""
        self._input = seconds, float(ground[0]), float(ground[1])
        step = self._model.pose(time, dt / SECONDS_PER_DAY, self._held, self.motion.owed)
        return self._model.converge(step, self.inertia.predict(step, dt, self._input[1:]))

    def commit(self, solved: Solved, time: float) -> None:
        """Make the step that was solved last the state."""
        model, motion, reactions = self._model, self.motion, self._model.system.untied
        self.inertia.count_work(model.system.step, solved.solution, reactions)
        reactions[self._places] += motion.standing_in
        model.commit(Solved(solved.solution, reactions, solved.iterations), time)
        # Strain that goes to and fro is no sign of failure, so an earthquake adds only what it has left.
        model.state.elements.shear_strain = shear = motion.earlier_shear.copy()
        add_strain(model.skeleton.trial.blocks, motion.strain, shear)
        motion.input[:] = self._input

    def energies(self) -> list[float]:
        """`ENERGIES` so far, for a metre of length and relative to the input. The first is the sum of the rest."""
        supplied, *spent = self.motion.work.tolist()
        return [supplied, 0.5 * float(self.motion.masses @ (self.motion.velocity**2 * self._moving)), *spent]

    def finish(self, calm: float) -> None:
        """Give back the supports where the nodes are. The last forces of inertia stay, and fade by day `calm`."""
        model = self._model
        model.state.kept[_ENDED] = model.state.kept.pop(SHAKING)
        model.flow.same_shape = 0.0
        model.assemble()
        model.measure_balance()
        model.release_imbalance(calm)
