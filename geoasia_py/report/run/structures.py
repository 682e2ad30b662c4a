"""Geogrids, walls and ties in a run's report."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geoasia_py import plot
from geoasia_py.case.structures import installed
from geoasia_py.plot.structures import position_along
from geoasia_py.plot.style import COLOURS, entries_of, shortened
from geoasia_py.report.document import number
from geoasia_py.report.run.parts import Listing, Plate
from geoasia_py.report.run.view import View
from geoasia_py.report.style import arrange
from geoasia_py.results.quantities import FORCE, MOMENT, SLIP
from geoasia_py.results.results import Results
from geoasia_py.units import describe_time

SECTION = "Structures"
_MOST_DRAWN = 8
_SIGNS = {
    "geogrid": "",
    "wall": " Tension is positive. A positive moment has tension on the right of its line, looking from the first point to the last.",
}


def histories(view: View) -> Iterator[Plate]:
    """The greatest force and moment in each."""
    history, names = (
        view.results.history,
        list(installed(view.case.structures, view.case.stages))[:_MOST_DRAWN],
    )
    panels = {
        field: [name for name in names if f"{name}.{field.column}" in history] for field in (FORCE, MOMENT)
    }
    if not (panels := {field: own for field, own in panels.items() if own}) or history["time_day"].size < 2:
        return
    with view.canvas.drawing("structures", 3.4) as figure:
        row = figure.subplots(1, len(panels), squeeze=False)[0]
        for axes, (field, own) in zip(row, panels.items(), strict=True):
            for name in own:
                look: dict[str, Any] = {"label": shortened(name), "color": COLOURS[names.index(name)]}
                plot.history(view.results, f"{name}.{field.column}", log=True, ax=axes, legend=False, **look)
            axes.set_ylabel("Greatest force (kN/m)" if field == FORCE else "Greatest moment (kNm/m)")
        arrange(figure, entries_of(*row), gaps=(0.9, 0))
    yield Plate(view.canvas.path("structures"), "The greatest magnitudes anywhere in each structure.")


def along_each(view: View) -> Iterator[Plate]:
    """A tie has one force, so only its history is drawn."""
    structures = installed(view.case.structures, view.case.stages)
    for index, name in enumerate(
        [name for name in structures if structures[name].type != "tie"][:_MOST_DRAWN]
    ):
        standing = [each for each in view.snapshots if name in each.structures]
        if not (times := [each for each in view.curves if each in standing] or standing[-1:]):
            continue
        rows, kind = times[-1].structures[name], structures[name].type
        upright = position_along(rows) == "y_m"
        wanted = [
            "ux_m" if upright else "settlement_m",
            MOMENT.column,
            FORCE.column,
            "hoop_force_kN_m",
            SLIP.column,
        ]
        fields = [field for field in wanted if field in rows]
        with view.canvas.drawing(
            f"structures_{index}", 4.0 if upright else 0.9 + 1.5 * len(fields)
        ) as figure:
            panels = (
                figure.subplots(1, len(fields), sharey=True)
                if upright
                else figure.subplots(len(fields), sharex=True)
            )
            for axes, field in zip(panels, fields, strict=True):
                plot.structure(times[-1], name, field, times, ax=axes, legend=False)
                axes.label_outer()
                axes.locator_params(nbins=4)
            arrange(figure, entries_of(panels[0]))
        slip = " Slip is positive toward the last point of its line." * (SLIP.column in rows)
        yield Plate(
            view.canvas.path(f"structures_{index}"), f"Along the {kind} ‘{name}’.{_SIGNS[kind]}{slip}"
        )


def listing(results: Results) -> Iterator[Listing]:
    """The greatest values of the run, beside the limits."""
    history, rows = results.history, []
    for name, given in installed(results.case.structures, results.case.stages).items():
        row = [name, given.type]
        for field, limit in ((FORCE, given.strength), (MOMENT, given.moment_capacity)):
            values = history.get(f"{name}.{field.column}", np.empty(0))
            if values.size and np.nanmax(values) > 0:
                reached = int(np.argmax(values >= np.nanmax(values) * (1 - 1e-9)))
                row += [
                    number(values[reached], ".4g"),
                    describe_time(history["time_day"][reached]),
                    number(limit, ".4g"),
                ]
            else:
                row += ["–"] * 3
        slips = history.get(f"{name}.{SLIP.column}", np.empty(0))
        rows.append([*row, number(np.nanmax(slips) if slips.size else None, ".3f")])
    if rows:
        forces, moments = ["Force (kN/m)", "At", "Strength"], ["Moment (kNm/m)", "At", "Capacity"]
        yield Listing("The greatest values", ["Structure", "Type", *forces, *moments, "Slip (m)"], rows)
