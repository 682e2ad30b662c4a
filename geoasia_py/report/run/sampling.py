"""The few times and places of a run that its report shows."""

from bisect import bisect_right

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.results.fields import StoredSnapshots
from geoasia_py.results.results import Results
from geoasia_py.results.snapshot import Snapshot, lightened

STILL_M, STILL_KPA = 1e-8, 1e-5  # anything less is rounding, and is not worth a figure
_MOST_READ = 40
_MOST_STAGES = 12
_MOVING = 0.04  # of the largest movement


def read_some(results: Results) -> list[Snapshot]:
    """Snapshots spread over the run, with the ends of stages, and without their bulky Gauss-point states."""
    stored, stages = results.snapshots, results.summary["stages"]
    indices = set(np.linspace(0, len(stored) - 1, min(len(stored), _MOST_READ)).round().astype(int).tolist())
    if len(stored) > _MOST_READ and len(stages) <= _MOST_STAGES:
        indices |= {bisect_right(stored, stage["end_day"], key=lambda s: s.time_day) - 1 for stage in stages}
    wanted = sorted(indices - {-1})
    found = stored.at(wanted) if isinstance(stored, StoredSnapshots) else (stored[index] for index in wanted)
    return list(map(lightened, found))


def most_different(snapshots: list[Snapshot], count: int) -> list[Snapshot]:
    """The last, that of highest excess pressure, and then whichever is least like those and the first."""
    if len(snapshots) <= count + 1:
        return snapshots[1:] or snapshots
    features = np.array(
        [(np.abs(s.excess).max(), s.excess.std(), np.abs(movement(s, snapshots[0])).max()) for s in snapshots]
    )
    features /= np.maximum(features.max(axis=0), (STILL_KPA, STILL_KPA, STILL_M))
    features = np.column_stack([features * (0.3, 0.3, 1.0), np.linspace(0, 0.3, len(snapshots))])
    chosen = {0, len(snapshots) - 1, int(features[:, 0].argmax())}
    while len(chosen) <= count:
        gaps = np.linalg.norm(features[:, None] - features[sorted(chosen)], axis=2).min(axis=1)
        chosen.add(int(gaps.argmax()))
    return [snapshots[index] for index in sorted(chosen)[1:]]


def movement(snapshot: Snapshot, initial: Snapshot) -> Floats:
    """The displacement of the original ground's nodes, which keep their numbers."""
    return snapshot.displacement[: len(initial.points)]


def window(snapshots: list[Snapshot], initial: Snapshot) -> tuple[float, float]:
    """The range of x in which things move, with a margin."""
    x = initial.points[:, 0]
    moved = np.max([np.linalg.norm(movement(s, initial), axis=1) for s in snapshots], axis=0)
    moving = x[moved >= _MOVING * moved.max()]
    margin = 0.15 * max(np.ptp(moving), np.ptp(initial.points[:, 1]))
    return max(x.min(), moving.min() - margin), min(x.max(), moving.max() + margin)
