"""Taking away fills, such as preloads, and structures."""

import numpy as np

from geoasia_py.analysis.actions import Action
from geoasia_py.analysis.ground.birth import per_section
from geoasia_py.analysis.ground.structures import layout
from geoasia_py.analysis.state import State
from geoasia_py.arrays import Flags
from geoasia_py.case.contents import hosts, in_ground, refusal, regions_of
from geoasia_py.case.model import Case
from geoasia_py.case.stages import Stage
from geoasia_py.mesh.mesh import TOP

UNLOADED = "The ground does not bear the unloading: dig less deep, or in benches."


def begin(case: Case, state: State, stage: Stage) -> None:
    """Take away structures, and whole fills."""
    path, fills = f"stages.{stage.name}.remove", [name for name in stage.remove if name in case.fills]
    for name in (name for name in stage.remove if name in case.structures):
        layout.require_laid(case, state, [name])
        layout.remove(state, name)
    regions = [list(regions_of(case)).index(name) for name in fills]
    for name, region in zip(fills, regions, strict=True):
        earlier = case.stages[: case.stages.index(stage)]
        if name not in state.ledger.earthworks and any(
            done.overlay and done.overlay.fill == name for done in earlier
        ):
            state.ledger.warn(
                f"No overlay of '{name}' was needed, so stage '{stage.name}' has none to remove."
            )
        elif region not in hosts(case)[state.mesh.regions]:
            raise refusal(
                case,
                path,
                f"'{name}' is not in place by then. Build it in an earlier stage, and remove it once",
            )
    take_away(case, state, np.isin(hosts(case)[state.mesh.regions], regions), path)


def take_away(case: Case, state: State, gone: Flags, path: str) -> None:
    """Remove elements, and book their volume."""
    mesh, names = state.mesh, list(regions_of(case))
    start, end = np.moveaxis(mesh.points[mesh.edges, 0], 2, 0)
    underside = end > start
    if (gone[:, None] & underside & mesh.exposed & (mesh.sides != TOP)).any():
        raise refusal(case, path, "it digs through the base of the mesh. Raise the level")
    resting = (
        (underside & (mesh.twins >= 0) & gone[mesh.twins // 4]).any(axis=1)
        & ~gone
        & ~in_ground(case, mesh.regions)
    )
    if resting.any():
        raise refusal(
            case,
            path,
            f"'{names[mesh.regions[resting.argmax()]]}' rests on it. Remove that as well, or first",
        )
    for region in np.unique(mesh.regions[gone]):
        volume = state.elements.volume[gone & (mesh.regions == region)].sum()
        state.ledger.book(names[region], removed_m3=per_section(case) * float(volume))
    state.close_water_account(gone)
    state.mesh, state.elements = mesh.keeping(~gone), state.elements.keeping(~gone)


ACTION = Action(begin, unbalances=True, advice=UNLOADED)
