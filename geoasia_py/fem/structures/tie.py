"""A tie: one bar between two nodes, which touches nothing between them."""

from collections.abc import Callable

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.fem.contribution import Step
from geoasia_py.fem.skeleton import Skeleton
from geoasia_py.fem.structures.member import AXIAL, Member
from geoasia_py.fem.structures.strains import Segments


class Tie(Member):
    """N = EA ε  within ± its strength. While a `jack` gives N at each time, the bar takes whatever length that needs."""

    jack: Callable[[float], float] | None = None

    def __init__(self, name: str, skeleton: Skeleton, segments: Segments, EA: float, strength: float) -> None:
        super().__init__(name, skeleton, segments)
        self.add_stretch(EA, -strength, strength, hoops=False)

    def begin(self, step: Step, afresh: bool) -> None:
        if self.jack:
            force = self.jack(step.time)
            self.parts[AXIAL].limit_to(force, force)

    def commit(self, step: Step, solution: Floats) -> None:
        super().commit(step, solution)
        if self.jack:  # the jack's stroke is no yielding
            self.state[f"{AXIAL}.yielded"] = np.zeros((1, 1))
