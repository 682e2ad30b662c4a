"""A water table that moves. `ground.saturation` makes the soil follow it through the stage."""

from geoasia_py.analysis.actions import Action
from geoasia_py.analysis.ground.saturation import crossing_times, switch
from geoasia_py.analysis.state import State
from geoasia_py.case.model import Case
from geoasia_py.case.stages import Stage
from geoasia_py.case.water import table_at


def begin(case: Case, state: State, stage: Stage) -> None:
    """Fix the table's way. An earthquake keeps its equations through its stage, so there soil drains from the start."""
    before, after = (table_at(case, state.ledger.stage, share) for share in (0.0, 1.0))
    if not stage.earthquake:
        crossing_times(case, state)
    elif after < before:
        switch(case, state, after, to_wet=False)


def end(case: Case, state: State, stage: Stage) -> None:
    """Saturate the last row that the table has covered. In a dry run, make the whole change."""
    before, after = (table_at(case, state.ledger.stage, share) for share in (0.0, 1.0))
    if after != before:
        switch(case, state, after, to_wet=after > before)


ACTION = Action(
    begin,
    end=end,
    unbalances=True,
    advice="The ground does not bear this change of the water table: make it smaller or slower.",
)
