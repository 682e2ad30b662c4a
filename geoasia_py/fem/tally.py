"""The work that a run has done."""

from dataclasses import dataclass, field
from time import perf_counter


@dataclass
class Tally:
    """Counts of the work, and seconds spent on each part of it."""

    counts: dict[str, int] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)

    def add(self, name: str, count: int = 1) -> None:
        """Count work."""
        self.counts[name] = self.counts.get(name, 0) + count

    def add_time(self, name: str, started: float) -> None:
        """Count the time since a reading of `perf_counter`."""
        self.seconds[name] = self.seconds.get(name, 0.0) + perf_counter() - started
