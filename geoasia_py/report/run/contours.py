"""Fields on the deformed mesh, at a few times."""

from collections.abc import Iterator

import numpy as np

from geoasia_py import plot
from geoasia_py.case.contents import region_materials, regions_of
from geoasia_py.display import listed
from geoasia_py.plot.contours import colour_bar, round_levels, to_scale
from geoasia_py.report.run.parts import Plate
from geoasia_py.report.run.sampling import STILL_KPA, window
from geoasia_py.report.run.view import View
from geoasia_py.report.style import arrange, shortened
from geoasia_py.results.quantities import AT_NODES, choose
from geoasia_py.results.snapshot import fields_of
from geoasia_py.results.times import time_labels
from geoasia_py.soil.interface import Field
from geoasia_py.soil.states import COMMON

_BAR_MARGIN = 1.05  # inches
_MEANINGS = {
    "excess": "It is the pore pressure above hydrostatic.",
    "structure": "It is 1 in remoulded soil, and falls toward 1 as the soil loses its structure.",
    "shear_strain": "It is the elastic and plastic shear strain, summed since the start or since the element was placed.",
    "ux": "It is positive toward greater x.",
}
_STILL_M = 1e-4


def has_contours(view: View, name: str) -> bool:
    """Whether a field has anything to show."""
    values = np.concatenate([snapshot.values(name) for snapshot in view.pictures]) - (name == "structure")
    if name in ("settlement", "ux"):  # in a column, the profile says it better
        return bool(np.abs(values).max() >= _STILL_M) and len(view.snapshots[0].surface) > 1
    return bool((np.abs(values) >= (STILL_KPA if name in ("excess", "structure") else 1e-9)).any())


def _explanation(view: View, field: Field) -> Iterator[str]:
    """What a field means, and the layers and fills whose model does not have it."""
    if meaning := field.meaning or _MEANINGS.get(field.name):
        yield meaning
    if field in AT_NODES:
        return
    present = np.unique(np.concatenate([snapshot.regions for snapshot in view.pictures]))
    names, materials = list(regions_of(view.case)), region_materials(view.case)
    lacking = [
        region for region in present if field.name not in [each.name for each in materials[region].fields]
    ]
    if 0 < len(lacking) < len(present):
        where = listed(f"{names[region]} ({materials[region].model})" for region in lacking)
        if field in COMMON:
            yield f"It does not apply to {where}, where it is drawn as 1."
        else:
            yield f"It does not apply to the hatched soil, whose model has no such field: {where}."


def contours(view: View, name: str, file: str = "") -> Iterator[Plate]:
    """One field, with the same bands in every panel."""
    if not has_contours(view, name):
        return
    initial, shown, canvas = view.snapshots[0], view.pictures, view.canvas
    levels = round_levels(name, np.concatenate([snapshot.values(name) for snapshot in shown]))
    everything = np.concatenate(
        [initial.points, *((s.points + s.displacement)[np.unique(s.cells)] for s in shown)]
    )
    (least, bottom), (most, top) = everything.min(axis=0), everything.max(axis=0)
    left, right = window(shown, initial)
    left = least if left <= initial.points[:, 0].min() else left
    right = most if right >= initial.points[:, 0].max() else right
    top += 0.03 * (top - bottom)
    shape = (right - left) / (top - bottom)
    columns = min(len(shown), 1 if shape > 6 else 2 if shape > 0.9 else 4)
    rows, panel_width = -(-len(shown) // columns), (canvas.width - 1.8 - 0.25 * (columns - 1)) / columns
    height, titles = min(panel_width / min(shape, 15), 4.6 / min(rows, 4)), 0.45 if columns > 2 else 0.32
    field = choose(name, fields_of(initial))
    label = field.caption
    with canvas.drawing(
        file or name,
        max(rows * (height + titles) + 0.5 + 0.3 * bool(len(shown) % columns), 2.2),
        shrink=False,
    ) as figure:
        grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False)
        for index, time in enumerate(time_labels(snapshot.time_day for snapshot in shown)):
            axes, snapshot = grid.flat[index], shown[index]
            plot.contour(
                snapshot,
                name,
                levels=levels,
                xlim=(left, right),
                vector=canvas.vector,
                mesh=field not in AT_NODES,
                colorbar=False,
                ax=axes,
            )
            stage = shortened(snapshot.stage, max(int(10 * panel_width), 8))
            axes.set_title(time + ("\n" if columns > 2 else ", ") + stage, fontsize=9)
            axes.set(ylim=(bottom, top), aspect="equal" if to_scale(shape) else "auto")
            axes.xaxis.set_visible(index + columns >= len(shown))
            axes.xaxis.set_tick_params(labelbottom=True)
            axes.yaxis.set_visible(index % columns == 0)
        for axes in grid.flat[len(shown) :]:
            axes.set_visible(False)
        arrange(figure, top=titles, right=_BAR_MARGIN, gaps=(0.25, titles))
        place = {"ax": grid, "aspect": 25, "pad": 0.02}
        if figure.get_layout_engine() is None:
            edges = figure.subplotpars
            place = {
                "cax": figure.add_axes((edges.right + 0.015, edges.bottom, 0.015, edges.top - edges.bottom))
            }
        colour_bar(figure, grid[0, 0].collections[-1], label, **place)
    where = "on" if field in AT_NODES else "in each element of"
    caption = " ".join([f"{label} {where} the deformed mesh.", *_explanation(view, field)])
    caption += " The dashed line is the original surface."
    caption += " Movement is to scale." if to_scale(shape) else " The axes have different scales."
    yield Plate(
        canvas.path(file or name),
        caption + " The far ground is left out." * bool(left > least or right < most),
    )
