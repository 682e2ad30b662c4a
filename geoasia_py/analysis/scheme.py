"""The time scheme of consolidation: the backward differences of second order (BDF2), or of first.

Of any rate, the mean over a step is  θ × its value at the step's end + (1 − θ) × its mean over the last step.
With θ = 1 this is backward Euler, which needs no last step and never overshoots.
"""

from typing import NamedTuple

import numpy as np

from geoasia_py.analysis.state import LAST_STEP, State
from geoasia_py.arrays import Floats

_MOST_RATIO = 2.5  # a step that is much shorter than this one is no guide to it


class Scheme(NamedTuple):
    """How one step finds its means."""

    theta: float = 1.0
    carried_outflow: Floats = np.empty(0)  # (1 − θ) × the mean over the last step
    last_rates: Floats = np.empty(0)  # the means of the unknowns' rates over it

    def mean_outflow(self, at_end: Floats) -> Floats:
        """Of each element, over the step."""
        return at_end if self.theta == 1 else self.theta * at_end + self.carried_outflow

    def end_rates(self, mean: Floats) -> Floats:
        """Of the unknowns, at the step's end."""
        return mean if self.theta == 1 else self.last_rates + (mean - self.last_rates) / self.theta


BACKWARD_EULER = Scheme()


def scheme_for(state: State, dt: float) -> Scheme:
    """θ = (1 + ω)/(1 + 2ω) for a step that is ω times as long as the last.

    A flow that decays at the rate λ would swing about zero unless θ ≥ 4λΔt/(1 + 4λΔt), so θ is raised to that.
    """
    if not (last := state.kept.get(LAST_STEP)):
        return BACKWARD_EULER
    length, decay = last["length_and_decay"].tolist()
    ratio = min(dt / length, _MOST_RATIO)
    theta = max((1 + ratio) / (1 + 2 * ratio), 1 - 1 / (1 + 4 * decay * dt))
    return Scheme(theta, (1 - theta) * last["outflow"], last["rates"])


def remember_step(state: State, dt: float, rates: Floats, outflow: Floats, slowing: float) -> None:
    """Keep a step's means for the next. The total flow was `slowing` times as great at its start as at its end."""
    length_and_decay = np.array([dt, max(slowing - 1, 0.0) / dt])
    state.kept[LAST_STEP] = {"length_and_decay": length_and_decay, "outflow": outflow.copy(), "rates": rates}
