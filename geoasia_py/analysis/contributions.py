"""The contributions that a run has besides the ground's own. To ship one, add its maker to `MAKERS`."""

from collections.abc import Callable, Iterable

import numpy as np

from geoasia_py.analysis.ground.structures.members import structures_in_place
from geoasia_py.analysis.state import RATES, UNKNOWNS, State
from geoasia_py.case.model import Case
from geoasia_py.fem.contribution import Contribution
from geoasia_py.fem.numbering import Numbering
from geoasia_py.fem.skeleton import Skeleton

# Each gives the contributions that stand once `ledger.stage + ledger.begun` stages have begun. It is called again
# after every change of the stage or the mesh, so a contribution keeps all that must last in its `state`.
MAKERS: list[Callable[[Case, State, Skeleton], Iterable[Contribution]]] = [structures_in_place]


def added_contributions(case: Case, state: State, skeleton: Skeleton) -> list[Contribution]:
    """Those that stand now."""
    added = [each for make in MAKERS for each in make(case, state, skeleton)]
    if len({each.name for each in added}) < len(added):
        raise ValueError(f"Contributions need names that differ: {[each.name for each in added]}.")
    return added


def take_up_states(state: State, added: list[Contribution], numbering: Numbering) -> None:
    """Give each its stored state, install those that have none, and forget those that have gone."""
    stored, state.contributions = state.contributions, {}
    for each in added:
        zeros = np.zeros(numbering.size)[numbering.spans[each.name]]
        each.state = state.contributions[each.name] = stored.get(each.name) or {
            UNKNOWNS: zeros,
            RATES: zeros.copy(),
        }
        if each.state[UNKNOWNS].size != zeros.size:
            raise ValueError(f"The number of unknowns of '{each.name}' changed while it was installed.")
    for each in added:
        if each.name not in stored:
            each.install(solution := state.solution())
            each.state[UNKNOWNS] = solution[numbering.spans[each.name]].copy()
    if list(stored) != list(state.contributions):
        state.forget_last_step()
        for release in state.releases:
            release.own = {
                name: forces for name, forces in release.own.items() if name in state.contributions
            }
