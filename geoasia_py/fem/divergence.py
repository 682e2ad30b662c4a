"""Why and where a step failed."""

from dataclasses import dataclass


@dataclass
class Diverged(Exception):
    """A trial is impossible, or a step did not converge."""

    reason: str
    element: int
    in_model: bool = False  # the soil model's own code is at fault
