"""The sums that are kept of every step. They are kernels because a step of a small mesh is over in microseconds."""

import math

from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.compiled import kernel
from geoasia_py.soil.layout import STRAIN


@kernel
def vertical_forces(
    weights: Floats,
    wet: Flags,
    water_weight: float,
    volume: Floats,
    vertical: Indices,
    loads: Floats,
    reactions: Floats,
    held: Flags,
) -> tuple[float, float, float, float]:
    """The weight of the soil and its water, the load, the reaction, and the sum of the reactions' sizes."""
    weight, load, reaction, sizes = 0.0, 0.0, 0.0, 0.0
    for e in range(volume.size):
        weight += weights[e, 0] + weights[e, 1] + weights[e, 2] + weights[e, 3]
        weight += wet[e] * water_weight * volume[e]
    for i in vertical:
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
def add_strain(blocks: Floats, strain: Floats, left: Floats) -> None:
    """ε += Δε at each Gauss point; and `left` += the element's mean of √(⅔ e:e), with e the deviator of that sum."""
    for e in range(left.size):
        for g in range(4):
            for k in range(4):
                strain[e, k, g] += blocks[e, STRAIN + k, g]
            xx, yy, zz, xy = strain[e, 0, g], strain[e, 1, g], strain[e, 2, g], strain[e, 3, g]
            left[e] += math.sqrt(2 * ((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) + 12 * xy**2) / 12
