"""Which soils depend on time, and what follows from that."""

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.layout import V
from geoasia_py.soil.mixture import Mixture
from geoasia_py.soil.models.cam_clay.materials import CamClay
from geoasia_py.soil.states import places, shown
from geoasia_py.units import DAYS_PER_YEAR

_NOTABLE_CREEP = 1e-3  # strain in ten years


def creeps(material: SoilModel) -> bool:
    """Whether it is a Cam-clay with `C_alpha`."""
    return isinstance(material, CamClay) and bool(material.C_alpha)


def is_viscous(material: SoilModel) -> bool:
    """Whether its stress may depend on time: through `C_alpha`, or because its `update` is not one of ours."""
    if isinstance(material, Mixture):
        return is_viscous(material.columns) or is_viscous(material.soil)
    update = type(material).update
    return creeps(material) or not (
        update is SoilModel.update or update.__module__.startswith("geoasia_py.soil.models.")
    )


def clock_of(material: SoilModel) -> int:
    """Where its state counts the time for a UMAT, which is no sign that the routine uses it; or else where v is."""
    return places(type(material)).get("umat_time", V)


def without_creep(material: SoilModel) -> SoilModel:
    """The material for a change that has no time. Cam-clay then yields as it does in its `reference_time`."""
    return material.model_copy(update={"C_alpha": None}) if creeps(material) else material


def creep_at_rest(material: SoilModel, rows: Floats) -> str | None:
    """What to say of ground in these states, if it creeps under its own weight:  Δv = ψ ln(1 + Rⁿ t/τ)."""
    if not (isinstance(material, CamClay) and material.C_alpha):
        return None
    found, psi = shown(material, rows), material.psi
    log_rate = -(material.lambda_ - material.kappa) / psi * np.log(found["ocr"])
    log_time = np.log(10 * DAYS_PER_YEAR / material.reference_days)
    strain = float(np.mean(psi * np.logaddexp(0.0, log_rate + log_time) / found["v"]))
    if strain < _NOTABLE_CREEP:
        return None
    return (
        f"it creeps without any load, by about {strain:.1%} in ten years if drained, and settlements include that. "
        "Ground that has aged is overconsolidated: check its yield stress and reference_time"
    )
