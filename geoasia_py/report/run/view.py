"""What the figures of a run's report are drawn from."""

from collections.abc import Sequence

from geoasia_py.plot.sources import snapshot_of
from geoasia_py.report.canvas import Canvas
from geoasia_py.report.measured import Measured
from geoasia_py.report.run.sampling import most_different, read_some
from geoasia_py.report.run.tracks import monitor_tracks, stand_in_tracks
from geoasia_py.results.results import Results
from geoasia_py.results.times import When


class View:
    """A run with a few of its snapshots in memory, and the points and times that are worth showing."""

    def __init__(
        self, results: Results, canvas: Canvas, readings: Sequence[Measured] = (), times: Sequence[When] = ()
    ) -> None:
        self.case, self.canvas, self.readings = results.case, canvas, list(readings)
        found = [snapshot_of(results, time) for time in times]
        chosen = list({snapshot.time_day: snapshot for snapshot in found}.values())
        self.stored = results.snapshots
        self.snapshots = snapshots = read_some(results)
        self.results = Results(
            results.case, results.summary, lambda: results.history, lambda: snapshots, results.folder
        )
        self.tracks = monitor_tracks(self.results, {item.monitor or "" for item in readings})
        self.tracks += stand_in_tracks(self.results, self.tracks)
        self.curves = chosen or most_different(snapshots, 7)  # the times of profiles
        self.pictures = chosen or most_different(snapshots, 4)  # and of contours

    @property
    def x(self) -> float:
        """The vertical of profiles."""
        return self.tracks[0].x if self.tracks else float(self.snapshots[0].points[:, 0].min())
