"""Sketches of the soil model and the element."""

import numpy as np
from matplotlib.figure import Figure

import geoasia_py as gp
from benchmarks.figures.pens import (
    ACCENT,
    CLAY,
    INK,
    POOL,
    SAND,
    WATER,
    arrow,
    block,
    line,
    pointer,
    shape,
    sheet,
    words,
)
from benchmarks.figures.registry import picture
from geoasia_py.report.style import COLOURS, log_axis


@picture("images/three_surfaces.svg", 7.6, 3.2)
def three_surfaces(figure: Figure) -> None:
    ax, curves = figure.subplots(1, 2, width_ratios=(1.25, 1))
    M, zeta, R, R_star = 1.0, 0.2, 0.68, 0.38
    sheet(ax, (-0.08, 1.5), (-0.5, 0.78))
    arrow(ax, (0, 0), (1.15, 0))
    arrow(ax, (0, -0.48), (0, 0.75))
    words(ax, (1.2, 0), "p′")
    words(ax, (-0.05, 0.72), "q")
    angle = np.linspace(-np.pi / 2, np.pi / 2, 121)  # tan(angle) = (η − ζ)/M
    p = np.cos(angle) ** 2
    q = zeta * p + M * np.sin(angle) * np.cos(angle)
    for size, colour, name, point, y in (
        (1, ACCENT, "superloading: 1", 78, 0.66),
        (R, WATER, "subloading: R", 42, -0.28),
        (R_star, COLOURS[2], "normal: R*", 32, -0.43),
    ):
        ax.plot(size * p, size * q, color=colour)
        line(ax, (size * p[point], size * q[point]), (0.98, y), color=colour, linewidth=0.5)
        words(ax, (1.0, y), name, color=colour, ha="left")
    line(ax, (0, 0), (1.12, 1.12 * zeta), linestyle="-.")
    words(ax, (1.15, 1.12 * zeta), "η = ζ", ha="left")
    ax.plot(R * p[80], R * q[80], "o", color=INK)
    words(ax, (R * p[80] + 0.04, R * q[80] + 0.04), "stress", ha="left")
    clay = gp.load_example("four_clays_a").materials["clay"]
    for name, condition, colour in (
        ("structured", gp.Condition(ocr=8, structure=30), WATER),
        ("remoulded", gp.Condition(ocr=1), COLOURS[2]),
    ):
        test = gp.element_test(clay, gp.specimen(clay, condition, 20), "oedometer", stress=[3000])
        curves.plot(test.axial_stress, test.v, color=colour, label=name)
    log_axis(curves)
    curves.set(xlabel="Vertical effective stress (kPa)", ylabel="Specific volume v")
    curves.legend()


@picture("images/element.svg", 6.0, 1.9)
def element(figure: Figure) -> None:
    ax = sheet(figure.subplots(), (-0.4, 15), (-0.4, 4.2))
    corners = np.array([(4, 0), (8, 0.3), (8.4, 3.8), (3.7, 3.5)])
    shape(ax, [(0, 0), corners[0], corners[3], (0, 3.5)], "white")
    shape(ax, corners, CLAY)
    signs = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    gauss = np.prod(1 + signs[:, None] * signs / np.sqrt(3), axis=2) / 4 @ corners
    centre = corners.mean(axis=0)
    ax.plot(*corners.T, "o", color=INK)
    ax.plot(*gauss.T, "x", color=ACCENT)
    ax.plot([centre[0], 1.9], [centre[1], 1.8], "s", color=WATER)
    arrow(ax, (centre[0] - 0.3, centre[1]), (2.2, 1.8), colour=WATER)
    words(ax, (3, 2.2), "flow", color=WATER)
    pointer(ax, (9.2, 3.8), corners[2], "node: displacement")
    pointer(ax, (9.2, 1.9), centre, "centre: pore pressure")
    pointer(ax, (9.2, 0.7), gauss[1], "Gauss point: stress, state")


@picture("images/one_step.svg", 7.6, 4.3)
def one_step(figure: Figure) -> None:
    ax = sheet(figure.subplots(), (0, 76), (0, 43))

    def box(x: float, y: float, job: str, file: str, colour: str = CLAY, width: float = 22) -> None:
        block(ax, (x - width / 2, x + width / 2), (y - 2.6, y + 2.6), colour)
        words(ax, (x, y + 1.0), job, fontsize=8.5)
        words(ax, (x, y - 1.2), f"`{file}`", fontsize=7)

    path = (
        ("Take a step", "marching/steps.py", "1  its end"),
        ("Set loads and water", "analysis/model.py", "2  a Step, and a guess"),
        ("Iterate", "fem/newton.py", "3  a trial solution"),
        ("Sum r and its matrix", "fem/system.py", ""),
    )
    for y, (job, file, passed) in zip((39.5, 30.7, 21.9, 13.1), path, strict=True):
        box(38, y, job, file, width=20)
        if passed:
            arrow(ax, (38, y - 2.6), (38, y - 6.2))
            words(ax, (39, y - 4.4), passed, ha="left", fontsize=8)
    for x, y, job, file in (
        (11.5, 39.5, "Choose its length", "marching/controller.py"),
        (64.5, 39.5, "6  Estimate its error", "fem/step_error.py"),
        (64.5, 30.7, "7  Commit it", "analysis/state.py"),
        (11.5, 13.1, "Place the unknowns", "fem/numbering.py"),
        (64.5, 13.1, "5  Solve for a correction", "fem/linear.py"),
    ):
        box(x, y, job, file, SAND)
        arrow(ax, (22.5, y) if x < 38 else (48, y), (28, y) if x < 38 else (53.5, y), "<->")
    parts = (
        ("Skeleton", "skeleton.py"),
        ("Flow", "pore_water.py"),
        ("Drains", "drains.py"),
        ("Ponds", "ponds.py"),
        ("Loads", "loads.py"),
        ("Inertia", "inertia.py"),
        ("Your own", "springs.py"),
    )
    line(ax, (38, 10.5), (38, 7.4), linewidth=0.9)
    line(ax, (5.6, 7.4), (70.4, 7.4), linewidth=0.9)
    words(ax, (39, 8.9), "4  each contribution adds its part", ha="left", fontsize=8)
    for x, (job, file) in zip(np.linspace(5.6, 70.4, len(parts)), parts, strict=True):
        box(x, 2.9, job, file, POOL, 10.3)
        arrow(ax, (x, 7.4), (x, 5.5))
