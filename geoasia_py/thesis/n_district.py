"""What the figures and the claims of the thesis's chapter 5 both read from the N district."""

import numpy as np

from geoasia_py import Case, InputError, Results, Snapshot, SysCamClay
from geoasia_py.arrays import Floats
from geoasia_py.case.ground import Layer
from geoasia_py.design.sampled import sampled_delta_e
from geoasia_py.study import Reading
from geoasia_py.study.verification.places import nearest_element
from geoasia_py.thesis.samples import sample_at

CLAYS = [f"Clay {number}" for number in range(1, 8)]


def middle_of(case: Case, name: str) -> float:
    """The depth of the middle of a layer, m."""
    depth = 0.0
    for layer in case.ground.layers:
        if layer.name == name:
            return depth + (layer.thickness or 0.0) / 2
        depth += layer.thickness or 0.0
    raise InputError(f"This measure needs a layer named '{name}', as in n_district.")


def in_situ(case: Case, name: str) -> tuple[SysCamClay, Layer, float]:
    """A clay's constants, its state, and the effective overburden at its middle in kPa."""
    sample = sample_at(case, case.monitors[0].x, middle_of(case, name))
    layer = next(layer for layer in case.ground.layers if layer.name == name)
    return sample.material, layer, float(sample.state.stress[1])


def delta_e_settlement(case: Case) -> float:
    """The Δe method's settlement of the clays under the first fill alone, m."""
    clays = [layer.name for layer in case.ground.layers if layer.name.startswith("Clay")]
    without_preload = case.model_copy(update={"fills": dict(list(case.fills.items())[:1])})
    return sampled_delta_e(without_preload, clays=clays).settlement_m


def at_gauge(results: Results) -> Reading:
    """A reading of the element that is nearest to 22.5 m deep when the gauge is read."""
    check = next(check for check in results.case.checks if check.depth_at)
    return nearest_element(Reading(check.model_copy(update={"at": None}), results))


def crest_of(snapshot: Snapshot) -> float:
    """The present level of the surface at x = 0, m."""
    return float(np.interp(0.0, *(snapshot.points + snapshot.displacement)[snapshot.surface.ravel()].T))


def lateral_profile(snapshot: Snapshot, x: float) -> tuple[Floats, Floats]:
    """Depths down the vertical at x, and the outward movement at each, m."""
    profile = snapshot.profile(x=x, ends=True)
    return profile["depth_m"], profile["ux_m"]
