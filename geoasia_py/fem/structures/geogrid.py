"""A geogrid: a membrane that takes tension only."""

from geoasia_py.fem.skeleton import Skeleton
from geoasia_py.fem.structures.member import Member
from geoasia_py.fem.structures.strains import Segments


class Geogrid(Member):
    """N = EA ε  from 0 to its strength, along its line and around the axis. Slack is taken up again before it pulls."""

    def __init__(self, name: str, skeleton: Skeleton, segments: Segments, EA: float, strength: float) -> None:
        super().__init__(name, skeleton, segments)
        self.add_stretch(EA, 0.0, strength)
