"""A cheap sign that ground may be near failure, which decides whether a run finds a factor that nobody asked for.

In a collapse, the soil that is shearing is at its strength. So the sign is the share of the strength that is in use
where the last step sheared:  Σ s:ε̇ V / Σ strength |γ̇| V,  from a few elements that are drawn by |γ̇| V.
"""

from dataclasses import replace

import numpy as np

from geoasia_py.analysis.model import Model
from geoasia_py.analysis.safety.strengths import ground_strength
from geoasia_py.arrays import Floats
from geoasia_py.fem.layout import D_DX, D_DY
from geoasia_py.soil.layout import STRESS

_SAMPLES = 12
_SIDEWAYS = 0.25  # of the fastest vertical movement; a slip has more, and settling ground has less


def strength_in_use(model: Model) -> float:
    """From 0 to about 1, just after a step."""
    state = model.state
    sideways, upward = np.abs(state.velocity).max(axis=0)
    if not sideways > _SIDEWAYS * upward:
        return 0.0
    slopes, (vx, vy) = (
        model.skeleton.trial.gauss.mean(axis=2),
        -np.moveaxis(state.velocity[state.mesh.cells], 2, 0),
    )
    d_dx, d_dy = slopes[:, D_DX : D_DX + 4], slopes[:, D_DY : D_DY + 4]
    xx, yy, xy = (d_dx * vx).sum(axis=1), (d_dy * vy).sum(axis=1), (d_dy * vx + d_dx * vy).sum(axis=1) / 2
    return _in_use(model, (xx - yy) / 2, xy, np.hypot((xx - yy) / 2, xy))


def strength_in_use_at_rest(model: Model) -> float:
    """For a slope that stands still. Elements are drawn by the shear stress τxy, which level ground lacks."""
    xx, yy, _, xy = model.state.elements.states[..., STRESS].mean(axis=1).T
    return _in_use(model, (xx - yy) / 2, xy, (xy / (np.abs(xx + yy) + 1.0)) ** 2 * np.abs(xy))


def _in_use(model: Model, half: Floats, xy: Floats, weights: Floats) -> float:
    """In each element's direction of shear, which is given as (xx − yy)/2 and xy."""
    state, shear = model.state, np.hypot(half, xy)
    sums = np.cumsum(weights * state.elements.volume)
    if not sums[-1] > 0:
        return 0.0
    drawn = sums.searchsorted((np.arange(_SAMPLES) + 0.5) / _SAMPLES * sums[-1])
    chosen, counts = np.unique(drawn, return_counts=True)
    few = replace(state, mesh=state.mesh.keeping(chosen), elements=state.elements.keeping(chosen))
    strength = ground_strength(model.case, few).peak
    sxx, syy, _, sxy = few.elements.states[..., STRESS].mean(axis=1).T
    along_x, diagonal = half[chosen] / shear[chosen], xy[chosen] / shear[chosen]
    c, tan_phi, centre = (
        strength.mean_c.mean(axis=1),
        strength.tan_phi.mean(axis=1),
        strength.centre.mean(axis=1),
    )
    limit = (
        (c + tan_phi * (sxx + syy) / 2) / np.hypot(1, tan_phi)
        + centre[:, 0] * along_x
        + centre[:, 3] * diagonal
    )
    used, counts = (sxx - syy) / 2 * along_x + sxy * diagonal, counts * np.isfinite(limit)
    return float(counts @ used / max(counts @ np.nan_to_num(limit, posinf=0.0), 1e-9))
