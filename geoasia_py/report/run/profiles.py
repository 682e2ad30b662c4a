"""Figures along a vertical, and along the surface."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geoasia_py import plot
from geoasia_py.case.contents import in_ground
from geoasia_py.errors import InputError
from geoasia_py.plot.style import COLOURS, entries_of
from geoasia_py.report.run.parts import Plate, default_nu_remark
from geoasia_py.report.run.sampling import STILL_KPA, STILL_M, movement, window
from geoasia_py.report.run.view import View
from geoasia_py.report.style import arrange, legend
from geoasia_py.results.lines import straight
from geoasia_py.results.quantities import Readings
from geoasia_py.results.snapshot import Snapshot, case_of
from geoasia_py.soil.states import SPECIFIC_VOLUME

NAMES_MARGIN = 1.3  # inches, for the layers' names


def _vertical(snapshot: Snapshot, x: float) -> Readings | None:
    """The profile at x, if ground is there."""
    try:
        return snapshot.profile(x=x)
    except InputError:
        return None


def has_ground(snapshot: Snapshot, x: float) -> bool:
    """Whether there is a profile at x. It is quicker than reading one."""
    ground = in_ground(case_of(snapshot), snapshot.regions)
    return bool(straight(snapshot.points, snapshot.cells, ground, 0, x).elements.size)


def _down(view: View, axes: Any, name: str, times: list[Snapshot], x: float, **line: Any) -> None:
    """Profiles on one of a row of panels, of which the last names the layers."""
    if times := [snapshot for snapshot in times if has_ground(snapshot, x)]:
        last = axes.get_subplotspec().is_last_col()
        plot.profile(view.results, name, times, x=x, ax=axes, legend=False, layer_names=last, **line)
        if len(axes.get_shared_y_axes().get_siblings(axes)) > 1:
            axes.label_outer()


def initial_profile(view: View) -> Iterator[Plate]:
    """The ground before loading."""
    case, initial = view.case, view.snapshots[0]
    if not (ground := _vertical(initial, view.x)):
        return
    materials = [
        case.materials[layer.material] for layer in case.ground.layers if layer.name in ground["layer"]
    ]
    fields = dict.fromkeys(field for material in materials for field in material.fields)
    panels = [field for field in fields if np.nan_to_num(ground[field.column]).any()][:3]
    panels = [SPECIFIC_VOLUME, *panels] if panels else []
    dots = {"marker": "." * (len(ground["layer"]) < 150), "markersize": 4}
    with view.canvas.drawing("initial_profile", 4.0 if panels else 3.0) as figure:
        row = figure.subplots(1, 1 + len(panels), sharey=True, squeeze=False)[0]
        for colour, (name, label) in zip(
            COLOURS, {"p": "p′", "q": "q", "pore_pressure": "pore pressure"}.items(), strict=False
        ):
            _down(view, row[0], name, [initial], view.x, color=colour, label=label, **dots)
        legend(row[0], entries_of(row[0]), loc="upper right", handlelength=1.2)
        row[0].set_xlabel("Stress (kPa)")
        for axes, field in zip(row[1:], panels, strict=True):
            _down(view, axes, field.name, [initial], view.x, color="#333333", **dots)
        arrange(figure, right=NAMES_MARGIN)
    yield Plate(view.canvas.path("initial_profile"), f"The ground before loading, at x = {view.x:.4g} m.")


def isochrones(view: View) -> Iterator[Plate]:
    """Excess pressure on a vertical, beside what it does to the soil."""
    initial = view.snapshots[0]
    ground = _vertical(initial, view.x)
    if not ground or max(np.abs(snapshot.excess).max() for snapshot in view.curves) < STILL_KPA:
        return
    names = ["excess", "p", *["structure"] * bool(ground["structure"].max() > 1.001)]
    with view.canvas.drawing("isochrones", 4.6) as figure:
        row = figure.subplots(1, len(names), sharey=True)
        for axes, name in zip(row, names, strict=True):
            _down(view, axes, name, [initial], view.x, color="#999999", linestyle="--")
            _down(view, axes, name, view.curves, view.x)
        arrange(figure, entries_of(row[0]), right=NAMES_MARGIN)
    caption = f"Isochrones at x = {view.x:.4g} m, through the centres of the elements."
    yield Plate(view.canvas.path("isochrones"), caption)


def movements(view: View) -> Iterator[Plate]:
    """Settlement of the original surface, and sideways movement on the vertical where it is greatest."""
    initial = view.snapshots[0]
    moved = np.array([movement(snapshot, initial) for snapshot in view.curves])
    if len(initial.surface) < 2 or np.abs(moved).max() < STILL_M:
        return
    sideways = np.abs(moved[..., 0]).max(axis=0)
    x, beside = float(initial.points[sideways.argmax(), 0]), bool(sideways.max() > STILL_M)
    with view.canvas.drawing("movements", 4.0) as figure:
        row = figure.subplots(1, 1 + beside, width_ratios=(2, 1)[: 1 + beside], squeeze=False)[0]
        plot.profile(view.results, "settlement", view.curves, surface=True, ax=row[0], legend=False)
        row[0].axhline(0, color="#999999", linewidth=0.8)
        row[0].set_xlim(window(view.curves, initial))
        for axes in row[1:]:
            _down(view, axes, "ux", view.curves, x)
        arrange(figure, entries_of(row[0]), right=NAMES_MARGIN if beside else 0.2, gaps=(0.75, 0))
    caption = f", and horizontal movement at x = {x:.4g} m, where it is greatest" * beside
    yield Plate(
        view.canvas.path("movements"),
        f"Settlement of the ground's surface{caption}.{default_nu_remark(view.case) * beside}",
    )
