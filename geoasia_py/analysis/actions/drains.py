"""Vertical drains. They follow from the case alone (see `ground.water`), so there are only checks to make."""

import numpy as np

from geoasia_py.analysis.actions import Action
from geoasia_py.analysis.ground.drains import share_in_zone
from geoasia_py.analysis.state import State
from geoasia_py.case.contents import in_ground, refusal
from geoasia_py.case.model import Case
from geoasia_py.case.stages import Stage
from geoasia_py.case.water import water_after


def begin(case: Case, state: State, stage: Stage) -> None:
    """Refuse drains that miss the ground, and point out those that drain nothing or stand among others."""
    mesh, ground, ledger = state.mesh, in_ground(case, state.mesh.regions), state.ledger
    earlier = [share_in_zone(mesh, drains, ground) for drains, _ in water_after(case, ledger.stage).drains]
    for index, drains in enumerate(stage.drains):
        if drains.x is None:
            continue
        share, path = (
            share_in_zone(mesh, drains, ground),
            f"stages.{stage.name}.drains.{drains.name or index}",
        )
        if not share.any():
            raise refusal(case, path, "the zone holds no ground. Check x and depth")
        if not state.elements.wet[share > 0].any():
            ledger.warn(
                f"{path}: down to {drains.depth:g} m there is no saturated soil, so these drains do nothing. Make them deeper."
            )
        if any(np.any(each[share > 0.5] > 0) for each in earlier):
            ledger.note(
                f"Drains of stage '{stage.name}' stand among earlier ones. The flows of the two sets are added."
            )
        earlier.append(share)


ACTION = Action(begin)
