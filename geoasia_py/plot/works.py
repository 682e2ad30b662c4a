"""What the stages of a case do, drawn on its section."""

from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from geoasia_py.analysis.ground.structures.lines import line_of
from geoasia_py.analysis.ground.surface_loads import peak_pressure, pressure_at, profiles_after
from geoasia_py.arrays import Floats
from geoasia_py.case.actions import outline, pit_outline
from geoasia_py.case.model import Case
from geoasia_py.case.stages import Stage
from geoasia_py.case.structures import installed
from geoasia_py.case.water import table_rises
from geoasia_py.case.zones import zone_outline
from geoasia_py.errors import InputError
from geoasia_py.mesh.mesh import Mesh
from geoasia_py.plot.contours import segments
from geoasia_py.plot.style import STRUCTURE_LOOKS, shortened

WATER = "#0072B2"
_FILLS = ("#f2c46d", "#dd9a4e", "#f7dfa5", "#b9783f", "#e8b48f", "#c9a227")
_LOADS = ("#D55E00", "#7B3294", "#8C510A", "#444444")
_ZONES = ("#4D4D4D", "#7B3294", "#008080", "#A6611A")
_MOST_DRAINS = 40  # lines for one zone
_MOST_NAMED = 6  # stages of filling


def draw_works(ax: Axes, case: Case, ground: Mesh) -> float:
    """Draw every stage, as designed. Returns the highest level reached."""
    x = _stations(case, ground)
    surface = np.interp(x, *ground.points[ground.upward_surface.ravel()].T)
    tops = _earthworks(ax, case, x, surface)
    height = max(np.max(tops), surface.max()) - ground.points[:, 1].min()
    highest = max(np.max(tops), _loads(ax, case, x, tops, 0.2 * height), _water(ax, case, x, surface))
    for stage in case.stages:
        _installations(ax, case, stage, ground)
    _zones(ax, case, ground, x, [surface, *tops])
    _structures(ax, case)
    return float(max(highest, surface.max()))


def _structures(ax: Axes, case: Case) -> None:
    """Each by its name and first stage; or, if they are many, by its type."""
    structures = installed(case.structures, case.stages)
    for name, structure in structures.items():
        stage = next(stage.name for stage in case.stages if name in stage.install)
        named = f"{structure.type} ‘{shortened(name, 20)}’, from ‘{shortened(stage, 20)}’"
        label = named if len(structures) <= _MOST_NAMED else structure.type
        with suppress(InputError):  # the mesh file that names its edge has gone
            ax.plot(*line_of(case, name).T, label=label, zorder=2.95, **STRUCTURE_LOOKS[structure.type])


def _stations(case: Case, ground: Mesh) -> Floats:
    """Positions across the mesh, with one on each side of every corner."""
    left, right = ground.points[:, 0].min(), ground.points[:, 0].max()
    corners = [x for fill in case.fills.values() for x, _ in outline(fill)]
    corners += [*np.unique(ground.points[ground.upward_surface, 0])] * bool(case.ground.surface)
    corners += [x for x, _ in case.ground.phreatic_line or []]
    for stage in case.stages:
        corners += [x for load in stage.loads for x in load.x or []] + [
            x for pit in stage.excavate for x in pit.x
        ]
    beside = np.add.outer(corners, np.array([-1e-7, 1e-7]) * (right - left))
    return np.union1d(np.linspace(left, right, 400), beside.clip(left, right))


def _earthworks(ax: Axes, case: Case, x: Floats, top: Floats) -> list[Floats]:
    """Fills, overlays and pits. Returns the surface after each stage."""
    tops, beneath, colours = [], dict[str, Floats](), dict[str, str]()
    by_stage = sum(bool(stage.fill) for stage in case.stages) <= _MOST_NAMED
    edge: dict[str, Any] = {"edgecolor": "#6b5327", "linewidth": 0.6}
    for stage in case.stages:
        during, before = f"‘{shortened(stage.name, 20)}’", top
        for name in (name for name in stage.remove if name in beneath):
            top = np.minimum(top, beneath.pop(name))
        for pit in stage.excavate:
            sides_x, sides = np.transpose(pit_outline(pit, top.max()))
            top = np.minimum(top, np.interp(x, sides_x, sides, left=np.inf, right=np.inf))
        if (top < before).any():
            look: dict[str, Any] = {"facecolor": "#ffffff70", "hatch": "////", "zorder": 2.1}
            _between(ax, x, top, before, label=f"removed in {during}", **look, **edge)
        if stage.fill:
            fill, name = case.fills[stage.fill.name], stage.fill.name
            corners_x, levels = np.transpose(outline(fill))
            design = np.interp(x, corners_x, levels, left=-np.inf, right=-np.inf)
            raised = np.maximum(
                top, np.minimum(design, np.inf if stage.fill.level is None else stage.fill.level)
            )
            beneath.setdefault(name, np.where(np.isfinite(design), top, np.inf))
            label = shortened(name, 20) + f", in {during}" * by_stage
            colour = colours.setdefault(label, _FILLS[len(colours) % len(_FILLS)])
            _between(ax, x, top, raised, facecolor=colour, label=label, zorder=2, **edge)
            top = raised
        if stage.overlay:
            corners = outline(case.fills[stage.overlay.fill])
            crest = (corners[0][0] <= x) & (x <= corners[-1][0])
            ax.plot(
                x[crest],
                top[crest],
                color="#222222",
                linewidth=2.5,
                label=f"overlays in {during}",
                zorder=2.6,
            )
        tops.append(top)
    return tops


def _zones(ax: Axes, case: Case, ground: Mesh, x: Floats, tops: list[Floats]) -> None:
    """Replaced soil, as far as there is soil by then. Columns are striped."""
    colours = dict[str, str]()
    for stage, top in zip(case.stages, tops, strict=False):
        for zone in stage.replace:
            columns = f", columns of {zone.ratio:.0%}" * (zone.ratio < 1)
            label = (
                f"{shortened(zone.name or zone.material, 20)}{columns}, from ‘{shortened(stage.name, 20)}’"
            )
            colour = colours.setdefault(label, _ZONES[len(colours) % len(_ZONES)])
            patch = Polygon(
                zone_outline(zone),
                facecolor=f"{colour}{'40' if columns else '90'}",
                edgecolor=colour,
                hatch="|||" * bool(columns),
                linewidth=0.8,
                zorder=2.05,
            )
            patch.set_label(label * (len(colours) <= _MOST_NAMED))
            ax.add_artist(patch)
            floor = ground.points[:, 1].min()
            soil = np.vstack([np.column_stack([x, top]), [[x[-1], floor], [x[0], floor]]])
            patch.set_clip_path(Polygon(soil, transform=ax.transData))


def _between(ax: Axes, x: Floats, lower: Floats, upper: Floats, **look: Any) -> None:
    """Fill where there is a gap, out to the stations at which it has closed."""
    gap = np.convolve(upper > lower, np.ones(3), "same") > 0
    ax.fill_between(x, lower, upper, where=gap.tolist(), **look)


def _loads(ax: Axes, case: Case, x: Floats, tops: list[Floats], tallest: float) -> float:
    """The surface pressure after the first stages that change it, and at its highest. Returns the level reached."""
    after = {index: profiles_after(case, index + 1) for index, stage in enumerate(case.stages) if stage.loads}
    peaks = {index: peak for index, loads in after.items() if (peak := peak_pressure(loads))}
    ranked = sorted(peaks, key=lambda index: -abs(peaks[index]))
    highest = -np.inf
    for index, colour in zip(sorted({*ranked[:1], *list(peaks)[: len(_LOADS) - 1]}), _LOADS, strict=False):
        top = tops[index]
        level = top + tallest * np.abs(pressure_at(after[index], x) / peaks[ranked[0]])
        stage, most = case.stages[index], f"{peaks[index]:.4g} kPa"
        when = f"up to {most}, from" if any(load.history for load in stage.loads) else f"{most} after"
        label = f"{when} ‘{shortened(stage.name, 20)}’"
        _between(
            ax, x, top, level, facecolor=f"{colour}18", edgecolor=colour, linewidth=0.9, label=label, zorder=2
        )
        if index == ranked[0]:
            under = np.flatnonzero(level - top > 0.3 * tallest)
            count = max(3, round(np.ptp(x[under]) / max(np.ptp(x) / 25, tallest / 4))) if under.size else 0
            under = under[np.linspace(0, under.size - 1, 2 * count + 1).astype(int)[1::2]]
            ax.vlines(x[under], top[under], level[under], color=colour, linewidth=0.7)
            pushes = peaks[index] > 0
            ax.plot(
                x[under],
                (top if pushes else level)[under],
                linestyle="",
                marker=7 if pushes else 6,
                color=colour,
                markersize=4,
                zorder=2.7,
            )
        highest = max(highest, level.max())
    if case.ground.surcharge:
        ax.plot(
            x[::12],
            tops[0][::12],
            linestyle="",
            marker=7,
            color="#777777",
            markersize=5,
            label=f"surcharge, {case.ground.surcharge:g} kPa",
        )
    return highest


def _water(ax: Axes, case: Case, x: Floats, surface: Floats) -> float:
    """The water table, and where stages move it to. Returns its highest level."""
    if not case.gravity:
        return -np.inf
    rises = table_rises(case, x)
    depths = {"phreatic line" if case.ground.phreatic_line else "water table": case.ground.water_table}
    for stage in case.stages:
        if (depth := stage.water_table) is not None and depth not in depths.values():
            depths[f"water table after ‘{shortened(stage.name, 20)}’"] = depth
    for (label, depth), dashes in zip(depths.items(), ("--", "-.", ":", (0, (8, 3))), strict=False):
        look: dict[str, Any] = {
            "marker": 7,
            "markevery": [int(np.searchsorted(x, x[0] + 0.93 * np.ptp(x)))],
            "markersize": 7,
            "linewidth": 0.9,
            "zorder": 2.8,
        }
        ax.plot(x, rises - depth, linestyle=dashes, color=WATER, label=label, **look)
    if ((pond := np.maximum(surface, rises - case.ground.water_table)) > surface).any():
        _between(ax, x, surface, pond, facecolor="#d6ebf7", linewidth=0, zorder=0.5)
    return float(rises.max()) - min(depths.values())


def _installations(ax: Axes, case: Case, stage: Stage, ground: Mesh) -> None:
    """Drains, a sand pile, and prescribed displacements."""
    (left, bottom), right = ground.points.min(axis=0), ground.points[:, 0].max()
    for drains in stage.drains:
        if (
            drains.x and drains.pitch and drains.depth is not None
        ):  # an entry without them changes earlier drains
            start, end = np.clip(drains.x, left, right)
            count = int(np.clip(round((end - start) / drains.pitch), 1, _MOST_DRAINS))
            count = min(count, max(3, round(100 * (end - start) / (right - left))))
            places = np.linspace(start, end, 2 * count + 1)[1::2]
            lines = [
                [(at, ground.surface_value(ground.points[:, 1], at)), (at, max(-drains.depth, bottom))]
                for at in places
            ]
            label = f"drains at {drains.pitch:g} m, from ‘{shortened(stage.name, 20)}’"
            changes = [
                each
                for later in case.stages
                for each in later.drains
                if drains.name and each.name == drains.name
            ]
            if suction := max(each.suction or 0.0 for each in [drains, *changes]):
                label += f", up to {suction:g} kPa of suction"
            ax.plot(*segments(np.array(lines)), color="#009E73", linewidth=0.9, label=label, zorder=2.2)
    if pile := stage.sand_pile:
        tip = -pile.depth if pile.depth else bottom
        ax.fill_between(
            [pile.casing_radius, pile.pile_radius],
            tip,
            0,
            facecolor="#f2c46db0",
            hatch="..",
            edgecolor="#6b5327",
            linewidth=0.6,
            label="sand pile",
            zorder=2,
        )
    for move in stage.displacements:
        side = move.side or "top"
        if (
            not move.release
            and side in ground.side_names
            and not _named(ax, label := f"moved: {shortened(move.name, 20)}")
        ):
            ends = ground.points[ground.edges[ground.on_side(side)]]
            (x_from, x_to), (upper, lower) = move.x or (-np.inf, np.inf), move.depth or (-np.inf, np.inf)
            middle_x, middle_y = ends.mean(axis=1).T
            within = (x_from <= middle_x) & (middle_x <= x_to) & (upper <= -middle_y) & (-middle_y <= lower)
            ax.plot(*segments(ends[within]), color="#7B3294", linewidth=4, label=label, zorder=2.9)


def _named(ax: Axes, label: str) -> bool:
    return any(line.get_label() == label for line in ax.lines)
