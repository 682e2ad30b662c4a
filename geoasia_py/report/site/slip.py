"""Figures of an embankment: its slip circles or mechanism, and its plan of filling."""

from itertools import accumulate, cycle, pairwise
from pathlib import Path

import numpy as np

from geoasia_py.analysis.stability import Safety
from geoasia_py.mesh.lines import level_at
from geoasia_py.plot.safety_figures import mechanism
from geoasia_py.plot.style import as_typed
from geoasia_py.report.style import COLOURS, drawing
from geoasia_py.site import FillPlan, Stability
from geoasia_py.site.cross_section import CrossSection
from geoasia_py.site.stability import SlipCircle

_METHODS = {"ordinary": "ordinary method", "bishop": "Bishop's method"}


def plot_stability(ground: CrossSection, result: Stability, path: Path | str) -> None:
    """Draw the section to scale with the critical circle, and the worst circles of the other layers."""
    slope, centre = ground.slope(), result.critical.centre
    ends = [point[0] for circle in result.by_layer for point in (circle.entry, circle.exit)]
    span = max(np.ptp(ends), np.ptp(slope.lines[0][:, 1]) * 3)
    left, right = min(ends) - 0.1 * span, min(ends) + 1.5 * span
    x = np.concatenate([[left, right], *(line[:, 0] for line in (*slope.lines, slope.water, slope.load))])
    x = np.union1d(np.add.outer(x, [-1e-6, 1e-6]).clip(left, right), np.linspace(left, right, 200))
    levels, water, load = (
        [level_at(line, x) for line in slope.lines],
        level_at(slope.water, x),
        level_at(slope.load, x),
    )
    crest = levels[0].max()
    top, bottom = (
        max(crest, min(centre[1], crest + span / 2)) + 0.08 * span,
        max(levels[-1].min(), levels[0].min() - span),
    )
    with drawing(Path(path), 8.0, 1.3 + min(7.3 * (top - bottom) / (right - left), 6.0)) as figure:
        axes, shades = figure.subplots(), cycle(("#e9eef2", "#d9e2e8"))
        for stratum, (upper, lower) in enumerate(pairwise(levels)):
            is_fill = stratum < len(ground.heights)
            axes.fill_between(
                x, lower, upper, facecolor="#e3cfa8" if is_fill else next(shades), edgecolor="#999999", lw=0.5
            )
            thickness = upper - np.maximum(lower, bottom)
            if not is_fill and thickness.max() > 0:
                place = np.flatnonzero(thickness >= 0.35 * thickness.max())[-1]
                label = _strength_label(ground, stratum, x[place])
                as_typed(
                    axes.text(
                        x[place],
                        upper[place] - thickness[place] / 2,
                        label,
                        ha="right",
                        va="center",
                        fontsize=7,
                    )
                )
        axes.plot(x, levels[0], color="black", lw=0.8)
        if water.max() > bottom:
            axes.fill_between(x, levels[0], np.maximum(water, levels[0]), color=COLOURS[5], alpha=0.3, lw=0)
            axes.plot(x, water, color=COLOURS[0], ls="--", lw=0.8, label="water table")
        if load.max() > 0:
            strip, label = levels[0] + 0.015 * span * load / load.max(), f"surcharge, {load.max():g} kPa"
            axes.fill_between(x, levels[0], strip, color="#555555", lw=0, label=label)
        others = [circle for circle in result.by_layer if circle != result.critical]
        for index, circle in enumerate(others):
            axes.plot(
                *_arc(circle), color="#777777", lw=0.7, label=None if index else "worst in other layers"
            )
        axes.plot(*_arc(result.critical), color=COLOURS[1], lw=2, label="critical circle")
        axes.plot(
            *np.array([result.critical.entry, centre, result.critical.exit]).T, ":", color=COLOURS[1], lw=0.8
        )
        axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal", xlabel="x (m)", ylabel="y (m)")
        axes.grid(False)
        heading = f"F = {result.safety_factor:.3f} by the {_METHODS[result.method]}".replace("the B", "B")
        as_typed(axes.set_title(f"{ground.case.title}: {heading}" if ground.case.title else heading))
        figure.legend(loc="outside lower center", ncols=4)


def _strength_label(ground: CrossSection, stratum: int, x: float) -> str:
    """c from its top to its base, and φ."""
    place = np.full(2, stratum), np.full(2, x), np.array([0.0, 1.0])
    c = " to ".join(dict.fromkeys(f"{value:.3g}" for value in ground.c.at(*place)))
    return f"{ground.names[stratum][:24]}: c = {c}, φ = {np.degrees(np.arctan(ground.tan_phi.at(*place)[1])):.3g}° "


def plot_mechanism(result: Safety, path: Path | str) -> None:
    """Draw where strength reduction shears the ground."""
    with drawing(Path(path), 8.0, 4.0) as figure:
        axes = mechanism(result, ax=figure.subplots())
        figure.set_figheight(min(1.2 + 6.4 * axes.get_data_ratio(), 6.0))


def plot_fill_plan(plan: FillPlan, path: Path | str) -> None:
    """Draw the height against the time spent waiting, and the strengths to confirm after each wait."""
    days = [0.0, *accumulate(stage.wait_day or 0.0 for stage in plan.stages)]
    heights = [stage.height_m for stage in plan.stages]
    with drawing(Path(path), height=5.5) as figure:
        fill, strength = figure.subplots(2, sharex=True)
        fill.step([0.0, *days], [0.0, *heights, heights[-1] if heights else 0.0], where="post")
        for day, stage in zip(days, plan.stages, strict=False):
            fill.annotate(
                f"{stage.height_m:.2f} m", (day, stage.height_m), (3, 3), textcoords="offset points"
            )
        fill.set(ylabel="Height of fill (m)", ylim=(0, 1.15 * max(heights, default=1.0)))
        fill.set_title(f"Staged fill, {_METHODS[plan.method]}" + (": stops short" if plan.shortfall else ""))
        needed = [plan.initial_c_kPa, *(stage.needed_c_kPa for stage in plan.stages if stage.needed_c_kPa)]
        lines = strength.plot(days[: len(needed)], np.array(needed), "o:")
        strength.legend(lines, plan.layers)
        strength.set(xlabel="Time waited (days)", ylabel="c needed on the centre line (kPa)", ylim=(0, None))


def _arc(circle: SlipCircle) -> tuple[np.ndarray, np.ndarray]:
    x, y = circle.centre
    start, end = (np.arctan2(point[0] - x, y - point[1]) for point in (circle.entry, circle.exit))
    angles = np.linspace(start, end, 100)
    return x + circle.radius * np.sin(angles), y - circle.radius * np.cos(angles)
