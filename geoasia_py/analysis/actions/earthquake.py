"""An earthquake: a stage with inertia, between stages without."""

import numpy as np

from geoasia_py import units
from geoasia_py.analysis.actions import Action
from geoasia_py.analysis.ground.motions import describe_motion, input_motions
from geoasia_py.analysis.ground.surface_loads import peak_pressure, profiles_after
from geoasia_py.analysis.ground.ties import ties_of
from geoasia_py.analysis.ground.water import waterways
from geoasia_py.analysis.marching.dynamics import Dynamics, take_up_motion
from geoasia_py.analysis.marching.shaking import length_of, shake
from geoasia_py.analysis.marching.simulation import Simulation
from geoasia_py.analysis.records.shaking import SHAKING, keep_datum, wave_speeds
from geoasia_py.analysis.state import State
from geoasia_py.case.contents import refusal, regions_of
from geoasia_py.case.model import Case
from geoasia_py.case.stages import Stage, actions_of
from geoasia_py.motion.accelerogram import Accelerogram

MOST_STEPS = 2_000_000  # before any is halved
CALMING = 10.0  # s in which the last forces of inertia fade
_NOTABLE_FLOW_INERTIA = 0.01  # kω/g
_STILL_STRONG = 0.25  # of the peak


def duration(case: Case, state: State, stage: Stage) -> float:
    """That of the longer record, unless the stage gives its own."""
    if "earthquake" not in actions_of(stage, "own_length"):
        return 0.0
    return max(motion.length for motion in input_motions(case, stage).values()) / units.SECONDS_PER_DAY


def begin(case: Case, state: State, stage: Stage) -> None:
    """Refuse what cannot be shaken, and warn of what was probably not meant."""
    path = f"stages.{stage.name}"
    if case.analysis != "plane_strain":
        raise refusal(case, f"{path}.earthquake", 'it needs a plane section. Set analysis = "plane_strain"')
    for region in np.unique(state.mesh.regions):
        name = list(regions_of(case).values())[region].material
        if case.materials[name].rho_s is None and case.materials[name].unit_weight is None:
            raise refusal(
                case, f"materials.{name}.rho_s", "missing. An earthquake needs mass: add it or unit_weight"
            )
    ties_of(case, state, stage)
    motions, length = input_motions(case, stage), length_of(stage, state.ledger)
    interval = min(motion.interval for motion in motions.values())
    steps = (stage.steps or length / interval) / min(case.solver.step_scale, 1.0)
    if steps > MOST_STEPS:
        problem = f"it would take {steps:,.0f} steps, over the limit of {MOST_STEPS:,}"
        raise refusal(case, path, f"{problem}. End it soon after its record, and wait in another stage")
    if steps > case.solver.max_steps:
        state.ledger.warn(f"Stage '{stage.name}' needs at least {steps:,.0f} steps. Raise solver.max_steps.")
    if length / steps > 1.5 * interval:
        state.ledger.warn(
            f"The steps of stage '{stage.name}' are {length / steps:.3g} s long, and skip samples that are "
            f"{interval:.3g} s apart. Leave out steps."
        )
    if pressure := case.ground.surcharge + peak_pressure(profiles_after(case, state.ledger.stage + 1)):
        state.ledger.note(
            f"The surface load of up to {pressure:.4g} kPa has no mass in stage '{stage.name}'. A fill has."
        )
    for direction, motion in motions.items():
        if motion.values[motion.times > length + motion.interval].any():
            state.ledger.note(
                f"Stage '{stage.name}' takes {length:.4g} s of its {direction} motion, and leaves out the last {motion.length - length:.4g} s."
            )
        for remark in _doubts(case, state, stage, motion, length):
            state.ledger.warn(f"Stage '{stage.name}', {direction} motion: {remark}")


def _doubts(case: Case, state: State, stage: Stage, motion: Accelerogram, length: float) -> list[str]:
    doubts, quake = list(motion.remarks), stage.earthquake
    assert quake
    unused = np.abs(motion.values[motion.times > length + motion.interval]).max(initial=0.0)
    if unused > _STILL_STRONG * motion.peak:
        doubts.append(
            f"the stage ends at {length:.4g} s, but the motion reaches {unused:.3g} m/s² after that. "
            f"Lengthen the stage to {motion.length:.4g} s."
        )
    velocity = np.abs(motion.velocity())
    if "no baseline" in motion.origin and velocity[-1] > max(0.5 * velocity.max(), 0.05):
        doubts.append(
            f'it ends at a speed of {velocity[-1]:.2g} m/s. If that is drift, give baseline = "mean".'
        )
    if quake.base and "borehole" in motion.origin:
        doubts.append("a borehole record is the base's own motion, and not an outcrop's. Remove base.")
    frequency, k = motion.mean_frequency(), waterways(case, state).drainage.permeability.max(axis=1)
    shares = k / units.SECONDS_PER_DAY * 2 * np.pi * frequency / units.GRAVITY
    if shares.max() > _NOTABLE_FLOW_INERTIA:
        doubts.append(
            f"at its mean frequency of {frequency:.2g} Hz, kω/g is {shares.max():.2g} in "
            f"'{list(regions_of(case))[state.mesh.regions[shares.argmax()]]}'. The flow leaves out the water's own inertia, "
            "which is of that size: read pressures there with care, or make it free_draining."
        )
    return doubts


def _carries_on(case: Case, index: int) -> bool:
    """Whether a stage follows another earthquake at once, with the same mesh and boundaries."""
    before, stage = case.stages[index - 1].earthquake if index else None, case.stages[index]
    boundaries = {(each.base, each.sides, each.sideways) for each in (before, stage.earthquake) if each}
    return bool(before) and len(boundaries) == 1 and set(actions_of(stage)) <= {"earthquake", "loads"}


def drive(simulation: Simulation, stage: Stage) -> bool:
    """Shake to the stage's end, and hand the ground back to slow time."""
    model, ledger, motions = simulation.model, simulation.ledger, input_motions(simulation.case, stage)
    if SHAKING not in model.state.kept:
        if _carries_on(model.case, ledger.stage):
            take_up_motion(model.state)
        else:
            keep_datum(model)
        described = {direction: describe_motion(motion) for direction, motion in motions.items()}
        ledger.earthquakes.append({"stage": stage.name, "motions": described, "layers": wave_speeds(model)})
    dynamics = Dynamics(model, stage)
    shake(simulation, dynamics, motions)
    dynamics.finish(ledger.time + CALMING / units.SECONDS_PER_DAY)
    ledger.dt = 0.1 * CALMING / units.SECONDS_PER_DAY
    return False


ACTION = Action(
    begin,
    drive,
    duration=duration,
    advice="The shaken ground has lost its strength there. The results up to this moment hold; "
    "to go further, weaken the motion or strengthen that soil.",
)
