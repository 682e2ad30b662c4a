"""The derivative of the element's forces by its displacements."""

from geoasia_py.arrays import Floats
from geoasia_py.compiled import kernel
from geoasia_py.fem import layout as at
from geoasia_py.fem.element import above_table, dilatation_share
from geoasia_py.fem.layout import Body, Trial
from geoasia_py.fem.shape_functions import shape
from geoasia_py.lanes import first as first_lane
from geoasia_py.lanes import gather, interleave, maximum, minimum, read, read4, spread, total, where, write
from geoasia_py.mesh.shapes import GAUSS_SHAPE
from geoasia_py.soil.calling import tangent
from geoasia_py.soil.layout import OLD, SIZE
from geoasia_py.soil.tensors import dot, plus_isotropic, read_tensor

SCRATCH_SHAPE = (5, 4, 4)  # the moduli, then the total stress, at each Gauss point


@kernel
def element_stiffness(
    body: Body,
    solution: Floats,
    trial: Trial,
    dt: float,
    definite: bool,
    matrices: Floats,
    scratch: Floats,
    probe: Floats,
    first: int,
    last: int,
) -> None:
    """K = ∫ B̄ᵀ D B̄ dV − ∫ (Wσ − σW + σ tr L − σ Lᵀ + δu I) ∇N dV + ∫ γw N tr L e_y dV,  at the last trial.

    L is the gradient of the varied displacement, W its spin, and σ the total stress. The second and third
    terms belong to finite deformation; δu = −γw δy is what gives sinking ground its buoyancy. The eight
    lanes are the eight variations.
    """
    share, n = dilatation_share(body.axisymmetric), shape()
    in_plane, around = first_lane(share[0]), first_lane(share[2])
    for e in range(first, last):
        kept, matrix, block, law = trial.gauss[e], matrices[e], trial.blocks[e], body.laws[body.materials[e]]
        hydrostatic, effective = read4(kept, 4 * at.HYDROSTATIC_PRESSURE), read_tensor(block, OLD + law[SIZE])
        tangent(
            law, body.constants[body.materials[e]], block, dt, body.axisymmetric, definite, probe, scratch
        )
        shares = read4(kept, 4 * at.VOLUME)
        volume, local_mean = total(shares), dot(effective, share)
        shares *= 1.0 / volume
        uniform = total(shares * (local_mean + body.wet[e] * minimum(hydrostatic, 0.0))) + above_table(
            body, solution, e
        )
        stress = plus_isotropic(effective, uniform + maximum(hydrostatic, 0.0) - local_mean)
        above = where(hydrostatic > 0.0, 0.0, body.wet[e] * shares)
        emerged = spread((total(above * n[0]), total(above * n[1]), total(above * n[2]), total(above * n[3])))
        mean_trace = (1.0 / volume) * read(trial.volume_gradient, 8 * e)
        water = body.water_weight if body.finite and body.wet[e] else 0.0
        for i in range(4):
            write(scratch, 64 + 4 * i, stress[i])
            write(matrix, 16 * i, interleave(0.0, 0.0))
            write(matrix, 16 * i + 8, interleave(0.0, 0.0))

        for g in range(4):
            d, weight = scratch[:, :, g], kept[at.VOLUME, g]
            d_dx, d_dy = gather(kept, 4 * at.D_DX + g, 4), gather(kept, 4 * at.D_DY + g, 4)
            l_xx, l_xy, l_yx, l_yy = (
                interleave(d_dx, 0.0),
                interleave(d_dy, 0.0),
                interleave(0.0, d_dx),
                interleave(0.0, d_dy),
            )
            l_zz = interleave(gather(kept, 4 * at.HOOP + g, 4), 0.0)
            trace = l_xx + l_yy + l_zz
            to_mean, e_xy = mean_trace - trace, 0.5 * (l_xy + l_yx)
            e_xx, e_yy, e_zz = l_xx + in_plane * to_mean, l_yy + in_plane * to_mean, l_zz + around * to_mean
            s_xx = d[0, 0] * e_xx + d[0, 1] * e_yy + d[0, 2] * e_zz + d[0, 3] * e_xy
            s_yy = d[1, 0] * e_xx + d[1, 1] * e_yy + d[1, 2] * e_zz + d[1, 3] * e_xy
            s_zz = d[2, 0] * e_xx + d[2, 1] * e_yy + d[2, 2] * e_zz + d[2, 3] * e_xy
            s_xy = s_yx = d[3, 0] * e_xx + d[3, 1] * e_yy + d[3, 2] * e_zz + d[3, 3] * e_xy
            mean = in_plane * (s_xx + s_yy) + around * s_zz
            s_xx, s_yy, s_zz = s_xx - mean, s_yy - mean, s_zz - mean
            if body.finite:
                xx, yy, zz, xy = d[4, 0], d[4, 1], d[4, 2], d[4, 3]
                submerged = kept[at.HYDROSTATIC_PRESSURE, g] > 0.0
                buoyancy = body.water_weight * interleave(0.0, emerged + submerged * n[g])
                spin = 0.5 * (l_xy - l_yx)
                sheared = (yy - xx) * spin + xy * trace
                s_xx = s_xx + buoyancy - xy * (2.0 * spin - l_xy) - xx * (trace - l_xx)
                s_yy = s_yy + buoyancy + xy * (2.0 * spin + l_yx) - yy * (trace - l_yy)
                s_zz = s_zz + buoyancy - zz * (l_xx + l_yy)
                s_xy = s_xy - sheared + xx * l_yx + xy * l_yy
                s_yx = s_yx - sheared + xy * l_xx + yy * l_xy
            mean = (1.0 / volume) * mean
            for a in range(4):
                by_x, by_y, hoop = kept[at.D_DX + a, g], kept[at.D_DY + a, g], kept[at.HOOP + a, g]
                in_x = by_x * s_xx + by_y * s_xy + hoop * s_zz + trial.volume_gradient[e, 2 * a] * mean
                in_y = (
                    by_x * s_yx
                    + by_y * s_yy
                    + water * GAUSS_SHAPE[g, a] * trace
                    + trial.volume_gradient[e, 2 * a + 1] * mean
                )
                write(matrix, 16 * a, read(matrix, 16 * a) + weight * in_x)
                write(matrix, 16 * a + 8, read(matrix, 16 * a + 8) + weight * in_y)
