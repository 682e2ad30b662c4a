"""The sums that are kept of every step. They are kernels because a step of a small mesh is over in microseconds."""

import math

from geoasia_py.arrays import Flags, Floats
from geoasia_py.compiled import kernel
from geoasia_py.fem.inertia import RESISTING, VISCOUS, Inertia, rates_at
from geoasia_py.fem.layout import VOLUME, Body, Trial
from geoasia_py.mesh.shapes import GAUSS_SHAPE
from geoasia_py.soil.layout import BULK, SHEAR, STRAIN


@kernel
def vertical_forces(
    body: Body, volume: Floats, loads: Floats, reactions: Floats, held: Flags
) -> tuple[float, float, float, float]:
    """The weight of the soil and its water, the load, the reaction, and the sum of the reactions' sizes."""
    weight, load, reaction, sizes = 0.0, 0.0, 0.0, 0.0
    for e in range(volume.size):
        weight += body.weights[e, 0] + body.weights[e, 1] + body.weights[e, 2] + body.weights[e, 3]
        weight += body.wet[e] * body.water_weight * volume[e]
    for i in range(1, loads.size, 2):
        load -= loads[i]
        if held[i]:
            reaction, sizes = reaction + reactions[i], sizes + abs(reactions[i])
    return weight, load, reaction, sizes


@kernel
def close_step(
    before: tuple[Floats, ...],
    trial: tuple[Floats, ...],
    wet: Flags,
    mean_outflow: Floats,
    dt: float,
    after: Floats,
) -> tuple[float, float, float]:
    """Take the elements' volume, outflow, shear strain, greatest tension and water account to the step's end.

    Returns the volume that wet soil lost, the water that it expelled, and Σ|Q_old|/Σ|Q|.
    """
    (old_volume, old_outflow, old_shear, old_tension, water), (volume, outflow, shear, tension) = (
        before,
        trial,
    )
    shrinkage, expelled, old_flow, flow = 0.0, 0.0, 0.0, 0.0
    for e in range(wet.size):
        after[0, e], after[1, e], after[2, e] = volume[e], outflow[e], old_shear[e] + shear[e]
        after[3, e], after[4, e] = max(old_tension[e], tension[e]), water[e] - dt * mean_outflow[e]
        shrinkage, expelled = (
            shrinkage + wet[e] * (old_volume[e] - volume[e]),
            expelled + dt * mean_outflow[e],
        )
        old_flow, flow = old_flow + abs(old_outflow[e]), flow + abs(outflow[e])
    return shrinkage, expelled, old_flow / flow if flow > 0.0 else 0.0


@kernel
def lump(body: Body, trial: Trial, solids: Floats, masses: Floats, moduli: Floats) -> None:
    """m_a = ∫ ρ N_a dV, of the grains and the water in the present volume; and each element's elastic K and G."""
    for i in range(masses.size):
        masses[i] = 0.0
    for e in range(solids.size):
        volumes, block = trial.gauss[e, VOLUME], trial.blocks[e]
        density = solids[e] / (volumes[0] + volumes[1] + volumes[2] + volumes[3]) + body.wet[e]
        moduli[e, 0] = moduli[e, 1] = 0.0
        for g in range(4):
            moduli[e, 0] += 0.25 * block[BULK, g]
            moduli[e, 1] += 0.25 * block[SHEAR, g]
            for a in range(4):
                masses[2 * body.cells[e, a]] += density * volumes[g] * GAUSS_SHAPE[g, a]
    for i in range(0, masses.size, 2):
        masses[i + 1] = masses[i]


@kernel
def acceleration_sizes(inertia: Inertia, solution: Floats, before: Floats) -> tuple[float, float]:
    """The absolute acceleration at a solution, and its change from `before`, each as the RMS over the mass."""
    mass, size, change = 0.0, 0.0, 0.0
    for i in range(before.size):
        absolute, own = rates_at(inertia.rates, solution, i)[2], inertia.masses[i]
        mass, size, change = (
            mass + 0.5 * own,
            size + own * absolute**2,
            change + own * (absolute - before[i]) ** 2,
        )
    return math.sqrt(size / mass), math.sqrt(change / mass)


@kernel
def add_work(
    inertia: Inertia, base: Floats, ground: tuple[float, float], old: Floats, solution: Floats, held: Flags, forces: Floats, work: Floats,
) -> None:  # fmt: skip
    """W += ½ (f_old + f)·Δu for the input, the soil, the base and the damping. Their f replaces `forces`."""
    for i in range(old.size):
        radiating = base[i] * rates_at(inertia.rates, solution, i)[0]
        new = (
            -inertia.masses[i] * ground[i % 2],
            inertia.forces[RESISTING, i] - inertia.standing_in[i],
            radiating,
            inertia.forces[VISCOUS, i] - radiating,
        )
        for k in range(4):
            work[k] += 0.0 if held[i] else 0.5 * (forces[k, i] + new[k]) * (solution[i] - old[i])
            forces[k, i] = new[k]


@kernel
def add_strain(trial: Trial, strain: Floats, left: Floats) -> None:
    """ε += Δε at each Gauss point; and `left` += the element's mean of √(⅔ e:e), with e the deviator of that sum."""
    for e in range(left.size):
        for g in range(4):
            for k in range(4):
                strain[e, k, g] += trial.blocks[e, STRAIN + k, g]
            xx, yy, zz, xy = strain[e, 0, g], strain[e, 1, g], strain[e, 2, g], strain[e, 3, g]
            left[e] += math.sqrt(2 * ((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) + 12 * xy**2) / 12
