"""First states under a stress that the ground dictates: on a slope, and in soil that takes the place of another."""

import numpy as np

from geoasia_py.arrays import Flags, Floats, Indices
from geoasia_py.compiled import kernel
from geoasia_py.soil.algebra import IDENTITY, mean
from geoasia_py.soil.calling import load, store, update
from geoasia_py.soil.compiling import laws_of
from geoasia_py.soil.condition import Condition, at_share, yield_key
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.layout import ADDRESS, BULK, REJECTED, STRESS
from geoasia_py.soil.models.cam_clay.materials import CamClay, SysCamClay
from geoasia_py.soil.states import add_structure, places, shown
from geoasia_py.soil.yield_point import first_states


@kernel
def _without_strain(law: Indices, constants: Floats, block: Floats, rows: Floats) -> None:
    for row in rows:
        load(law, row, 0, block)
        block[BULK] = 0.0
        if not update(law[ADDRESS], constants, block, 0.0) & REJECTED:
            store(law, block, row, 0)


def _returned(material: SoilModel, rows: Floats) -> Floats:
    """The stresses that the model leaves without strain: those outside its yield surface return to it."""
    laws, rows = laws_of([material]), rows.copy()
    _without_strain(laws.table[0], laws.constants[0], laws.blocks(1)[0], rows)
    return rows[:, STRESS]


def _first(material: SoilModel, condition: Condition, stress: Floats, shares: Floats) -> Floats:
    return first_states(material, condition, stress[:, 1], shares, stress)


def states_under(
    material: SoilModel, condition: Condition, stress: Floats, shares: Floats
) -> tuple[Floats, Floats]:
    """The condition's states under (points, 4) stresses, and the factor by which each yield stress had to rise.

    Cam-clay starts on its yield surface where the stress lies outside it. In another model the factor is then infinite.
    """
    rows = _first(material, condition, stress, shares)
    if not isinstance(material, CamClay):
        outside: Flags = np.abs(_returned(material, rows) - stress).max(axis=1) > 1e-9 * (
            np.abs(stress).max() + 1
        )
        return rows, np.where(outside, np.inf, 1.0)
    if (
        isinstance(material, SysCamClay)
        and condition.impossible_state == "add_structure"
        and not yield_key(condition)
    ):
        add_structure(material, rows)
    rise = 1 / np.minimum(shown(material, rows)["ocr"], 1.0)
    rows[:, places(type(material))["N"]] += (material.lambda_ - material.kappa) * np.log(rise)
    return rows, rise


def states_taking_over(material: SoilModel, condition: Condition, stress: Floats, shares: Floats) -> Floats:
    """The condition's states under as much of (points, 4) stresses as they can carry."""
    if material.needs_pressure:
        stress = np.where(
            mean(stress.T)[:, None] < material.min_pressure, material.min_pressure * IDENTITY, stress
        )
    if not isinstance(material, CamClay):
        return _first(
            material, condition, _returned(material, _first(material, condition, stress, shares)), shares
        )
    if condition.yield_stress is not None:
        most = np.maximum(at_share(condition.yield_stress, shares), material.min_pressure)
        stress = stress * (most / np.maximum(stress[:, 1], most))[:, None]
    rows = _first(material, condition, stress, shares)
    # At the same v and stress ratio, R goes as p^(λ/(λ − κ)). Near the least pressure that needs correcting.
    for _ in range(20):
        ocr = np.minimum(shown(material, rows)["ocr"], 1.0)
        rows[:, STRESS] *= ocr[:, None] ** (1 - material.kappa / material.lambda_)
        if ocr.min() > 1 - 1e-12:
            break
    looser = -np.log(np.minimum(shown(material, rows)["ocr"], 1.0))
    rows[:, places(type(material))["N"]] += (material.lambda_ - material.kappa) * looser
    return rows
