"""What a run's earthquakes did: a few figures and tables for each."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from itertools import chain, takewhile
from typing import Any

import numpy as np

from geoasia_py import plot
from geoasia_py.arrays import Floats
from geoasia_py.case.consistency import INITIAL_STAGE
from geoasia_py.plot.contours import colour_bar
from geoasia_py.plot.style import entries_of, log_axis, point_down
from geoasia_py.plot.time_axes import log_time
from geoasia_py.report.run.parts import Listing, Plate
from geoasia_py.report.run.tracks import Track
from geoasia_py.report.run.view import View
from geoasia_py.report.style import arrange, shortened
from geoasia_py.results.lines import straight, surface
from geoasia_py.results.snapshot import Snapshot, lightened
from geoasia_py.results.times import rounded_time
from geoasia_py.units import GRAVITY, SECONDS_PER_DAY

SECTION = "Earthquake"
_MOST_EARTHQUAKES, _MOST_PANELS = 4, 4
_PERIODS = np.geomspace(0.05, 5.0, 80)
_INPUT: dict[str, Any] = {"color": "#555555", "label": "Input"}


class Shock:
    """An earthquake stage, and the time from its start until the next one or the run's end."""

    def __init__(self, view: View, stage: str, number: int) -> None:
        self.view, self.stage, self.number = view, stage, number
        history = view.results.history
        self.rows = np.flatnonzero(history["stage"] == stage)
        self.before = self.rows[0] - 1
        later = np.flatnonzero(np.isfinite(history["shaking_s"][self.rows[-1] + 1 :]))
        self.last = self.rows[-1] + later[0] if later.size else history["stage"].size - 1
        self.seconds = history["shaking_s"][self.rows]
        self.start, self.end, self.until = history["time_day"][[self.before, self.rows[-1], self.last]]
        self.tracks = [t for t in view.tracks if not t.sparse and np.isfinite(self.of(t, "ax_m_s2")).all()]

    def of(self, track: Track | None, quantity: str) -> Floats:
        """A monitor's column during the shaking, or the input's."""
        return self.view.results.history[f"{track.name}.{quantity}" if track else f"input_{quantity}"][
            self.rows
        ]

    @cached_property
    def snapshots(self) -> list[Snapshot]:
        """That of the stage's start, and those within it."""
        stored, names = self.view.stored, [INITIAL_STAGE, *(stage.name for stage in self.view.case.stages)]
        order = {name: index for index, name in enumerate(names)}
        first = bisect_left(stored, True, key=lambda each: order[each.stage] >= order[self.stage])
        within = takewhile(
            lambda each: each.stage == self.stage, (stored[i] for i in range(first, len(stored)))
        )
        return [lightened(each) for each in chain([stored[first - 1]], within)] if first else []

    def name(self, figure: str) -> str:
        return f"shaking_{self.number}_{figure}"

    def plate(self, figure: str, caption: str) -> Plate:
        return Plate(self.view.canvas.path(self.name(figure)), f"Stage ‘{self.stage}’. {caption}")


def _shocks(view: View) -> list[Shock]:
    reached = set(view.results.history["stage"].tolist())
    names = [stage.name for stage in view.case.stages if stage.earthquake and stage.name in reached]
    return [Shock(view, name, number) for number, name in enumerate(names[:_MOST_EARTHQUAKES], start=1)]


def jobs(view: View) -> list[tuple[str, Callable[[View], Iterable[Plate]]]]:
    """The figures of the first few earthquakes."""

    def draw(figure: Callable[[Shock], Iterator[Plate]], shock: Shock, _: View) -> Iterator[Plate]:
        return figure(shock)

    figures = (_accelerations, _spectra, _pressure_ratios, _ratio_in_section, _loops, _movement)
    return [(SECTION, partial(draw, each, shock)) for shock in _shocks(view) for each in figures]


def _directions(shock: Shock) -> dict[str, str]:
    given = {"ax_m_s2": "Horizontal", "ay_m_s2": "Upward"}
    return {column: word for column, word in given.items() if shock.of(None, column).any()}


def _accelerations(shock: Shock) -> Iterator[Plate]:
    directions, tracks = _directions(shock), [*shock.tracks[:_MOST_PANELS], None]
    if not directions:
        return
    with shock.view.canvas.drawing(shock.name("accelerations"), 1.15 * len(tracks) + 1.0) as figure:
        grid = figure.subplots(len(tracks), len(directions), sharex=True, sharey=True, squeeze=False)
        for row, track in zip(grid, tracks, strict=True):
            for axes, (column, word) in zip(row, directions.items(), strict=True):
                axes.plot(shock.seconds, shock.of(track, column), linewidth=0.7, **_look(track))
                axes.set(xlabel="Time from its start (s)", ylabel="m/s²", xlim=(0, shock.seconds[-1]))
                axes.set_title(f"{word} acceleration" * (track is tracks[0]), fontsize=9)
                axes.label_outer()
        arrange(figure, entries_of(*grid[:, 0]), top=0.3)
    yield shock.plate("accelerations", "Absolute accelerations. Spikes in liquefied soil depend on the mesh.")


def _look(track: Track | None) -> dict[str, Any]:
    return {"color": track.colour, "label": track.name} if track else _INPUT


def _spectra(shock: Shock) -> Iterator[Plate]:
    if not (directions := _directions(shock)):
        return
    from geoasia_py.motion.spectra import response_spectrum  # and Numba, which no other figure needs

    with shock.view.canvas.drawing(shock.name("spectra"), 3.6) as figure:
        (row,) = figure.subplots(1, len(directions), sharey=True, squeeze=False)
        for axes, (column, word) in zip(row, directions.items(), strict=True):
            for track in [None, *shock.tracks]:
                spectrum = response_spectrum(shock.seconds, shock.of(track, column), _PERIODS)
                axes.plot(_PERIODS, spectrum, linestyle="-" if track else "--", **_look(track))
            log_axis(axes)
            axes.set(
                xlabel=f"Period (s), {word.lower()}",
                xlim=_PERIODS[[0, -1]],
                xticks=[0.05, 0.1, 0.2, 0.5, 1, 2, 5],
            )
        row[0].set(ylabel="Pseudo-acceleration (m/s²)", ylim=0)
        arrange(figure, entries_of(row[0]))
    yield shock.plate("spectra", "Response spectra with 5% damping.")


def _pressure_ratios(shock: Shock) -> Iterator[Plate]:
    history, x = shock.view.results.history, shock.view.x
    tracks = [track for track in shock.tracks if np.abs(shock.of(track, "ru")).max() > 1e-3]
    fields = shock.snapshots[1:]
    if not (tracks or _has_ratios(shock)):
        return
    with shock.view.canvas.drawing(shock.name("ru"), 3.7) as figure:
        shaking, afterwards, profile = figure.subplots(1, 3, width_ratios=[3, 3, 2])
        afterwards.sharey(shaking)
        rows = slice(shock.rows[-1], shock.last + 1)
        for track in tracks:
            shaking.plot(shock.seconds, shock.of(track, "ru"), linewidth=0.9, **_look(track))
        since, length = history["time_day"][rows] - shock.start, shock.end - shock.start
        unit = log_time(afterwards, length, max(since[-1], 10 * length), "Afterwards")
        for track in tracks:
            afterwards.plot(since / unit, history[f"{track.name}.ru"][rows], color=track.colour)
        afterwards.tick_params(axis="x", labelsize=7)
        for label in afterwards.get_xticklabels():  # it would run into its neighbour
            label.set_visible(label.get_text() != "1 month")
        shaking.set(
            xlabel="Time from its start (s)", ylabel="Pore-pressure ratio ru", xlim=(0, shock.seconds[-1])
        )
        for index, snapshot in enumerate(shown := fields[::-1][:: max(len(fields) // 5, 1)][::-1]):
            line = straight(snapshot.points, snapshot.cells, np.ones(len(snapshot.cells), dtype=bool), 0, x)
            depth, shade = -line.of(snapshot.points[:, 1]).mean(axis=1), 0.8 * (1 - (index + 1) / len(shown))
            seconds = (snapshot.time_day - shock.start) * SECONDS_PER_DAY
            profile.plot(
                snapshot.values("ru")[line.elements], depth, color=str(shade), label=f"{seconds:.3g} s"
            )
        profile.set(xlabel=f"ru at x = {x:g} m", ylabel="Depth (m)")
        point_down(profile)
        arrange(figure, entries_of(shaking, profile), gaps=(0.65, 0.15))
    caption = "ru is the pore pressure that an element has gained since the shaking began, over its vertical "
    yield shock.plate(
        "ru", caption + "effective stress then: during the shaking, afterwards, and with depth."
    )


def _has_ratios(shock: Shock) -> bool:
    return any(np.abs(snapshot.values("ru")).max() > 1e-3 for snapshot in shock.snapshots[1:])


def _is_column(snapshot: Snapshot) -> bool:
    return np.unique(snapshot.points[:, 0]).size <= 2


def _ratio_in_section(shock: Shock) -> Iterator[Plate]:
    if not _has_ratios(shock) or _is_column(last := shock.snapshots[-1]):
        return
    canvas, (width, height) = shock.view.canvas, np.ptp(last.points, axis=0)
    with canvas.drawing(
        shock.name("ru_section"), float(np.clip(7.5 * height / width + 1.0, 2.0, 4.5))
    ) as figure:
        axes = figure.subplots()
        plot.contour(last, "ru", levels=np.linspace(0, 1, 11), vector=canvas.vector, colorbar=False, ax=axes)
        axes.set_title("")
        arrange(figure, right=1.05)
        colour_bar(figure, axes.collections[-1], "ru", cax=axes.inset_axes((1.02, 0, 0.02, 1)))
    yield shock.plate(
        "ru_section", "ru at the end of the shaking. Values beyond 0 and 1 take the end colours."
    )


def _loops(shock: Shock) -> Iterator[Plate]:
    tracks = [track for track in shock.tracks if np.ptp(shock.of(track, "gamma")) > 1e-9]
    if not (tracks := sorted(tracks, key=lambda track: not track.depth)[:_MOST_PANELS]):
        return
    with shock.view.canvas.drawing(shock.name("loops"), 5.2) as figure:
        grid = figure.subplots(2, len(tracks), sharey="col", squeeze=False)
        for (loop, path), track in zip(grid.T, tracks, strict=True):
            for axes, across in ((loop, 100 * shock.of(track, "gamma")), (path, shock.of(track, "p_kPa"))):
                axes.plot(across, shock.of(track, "tau_kPa"), linewidth=0.7, **_look(track))
            loop.set_xlabel("Shear strain γxy (%)")
            path.set(
                xlabel="Mean effective stress p′ (kPa)", xlim=(0, 1.05 * shock.of(track, "p_kPa").max() or 1)
            )
        for axes in grid[:, 0]:
            axes.set_ylabel("Shear stress τxy (kPa)")
        arrange(figure, entries_of(*grid[0]), gaps=(0.5, 0.55))
    yield shock.plate(
        "loops", "Stress–strain loops and stress paths on the level plane, in each monitor's element."
    )


def _movement(shock: Shock) -> Iterator[Plate]:
    if len(shock.snapshots) < 2:
        return
    before, ended = shock.snapshots[0], shock.snapshots[-1]
    latest = [
        each for each in shock.view.snapshots if ended.time_day < each.time_day <= shock.until * (1 + 1e-13)
    ][-1:]
    everywhere, nodes, column = np.ones(len(before.cells), dtype=bool), len(before.points), _is_column(before)
    down = straight(before.points, before.cells, everywhere, 0, shock.view.x)
    along = down if column else surface(before.points, before.cells, before.surface, everywhere)
    depth, x = -down.of(before.points[:, 1]).ravel(), along.of(before.points[:, 0]).ravel()
    with shock.view.canvas.drawing(shock.name("movement"), 3.6) as figure:
        sideways, sinking = figure.subplots(1, 2, width_ratios=[1, 1 if column else 2])
        for snapshot in (ended, *latest):
            moved = snapshot.displacement[:nodes] - before.displacement
            label = (
                "End of the shaking"
                if snapshot is ended
                else f"{rounded_time(snapshot.time_day - shock.end)} later"
            )
            shift, settled = down.of(moved[:, 0]).ravel(), -along.of(moved[:, 1]).ravel()
            sideways.plot(shift - shift[-1], depth, label=label)
            sinking.plot(*((settled, depth) if column else (x, settled)))
        sideways.set(xlabel=f"Horizontal movement at x = {shock.view.x:g} m (m)", ylabel="Depth (m)")
        sideways.locator_params(axis="x", nbins=4)
        words = (
            ("Settlement (m)", "Depth (m)") if column else ("Distance x (m)", "Settlement of the surface (m)")
        )
        sinking.set(xlabel=words[0], ylabel=words[1])
        point_down(sideways)
        point_down(sinking)
        arrange(figure, entries_of(sideways), gaps=(0.85, 0.15))
    caption = "Movement since the earthquake began, relative to the base. The later curve includes "
    yield shock.plate("movement", caption + "whatever the ground would have done without it.")


def listings(view: View) -> Iterator[Listing]:
    """The motion, the waves, the peaks and the energy of each earthquake."""
    history = view.results.history
    accounts = {each["stage"]: each for each in view.results.summary.get("earthquakes", [])}
    for shock in _shocks(view):
        stage = f"‘{shortened(shock.stage)}’"
        rows = []
        for name in (each.name for each in view.case.monitors):
            moved = [
                float(np.diff(history[f"{name}.{column}"][[shock.before, row]])[0])
                for row in (shock.rows[-1], shock.last)
                for column in ("settlement_m", "ux_m")
            ]
            peak, ratio = (history[f"{name}.{column}"][shock.rows] for column in ("ax_m_s2", "ru"))
            if np.isfinite(peak).all():
                rows.append([name, np.abs(peak).max() / GRAVITY, ratio.max(), *moved])
        header = ["Monitor", "Peak ax (g)", "Peak ru", "Settlement at its end (m)", "ux at its end (m)"]
        later = f"{rounded_time(shock.until - shock.end)} later (m)"
        if rows:
            yield Listing(
                f"Movement that remains from {stage}", [*header, f"Settlement {later}", f"ux {later}"], rows
            )
        if account := accounts.get(shock.stage):
            yield Listing(
                f"Input motion of {stage}", ["Direction", "Record"], list(account["motions"].items())
            )
            header = ["Layer or fill", "Least Vs (m/s)", "Greatest Vs (m/s)", "The mesh carries up to (Hz)"]
            yield Listing(
                f"Shear waves as {stage} begins", header, [list(each.values()) for each in account["layers"]]
            )
        if account and (energy := account.get("energy_balance")):
            *parts, error = energy.values()
            header = [
                "Input",
                "Kinetic",
                "Work on the soil",
                "Into the bedrock",
                "Rayleigh damping",
                "Largest error",
            ]
            yield Listing(
                f"Energy of {stage} (kJ)", header, [[*parts, None if error is None else f"{error:.2%}"]]
            )
