"""Element tests, overlaid."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.plot.paths import compression_line, critical_state_line
from geoasia_py.report.run.parts import LABELS, WIDTH
from geoasia_py.report.style import drawing, legend, log_axis, shortened
from geoasia_py.soil.element_path import ElementPath
from geoasia_py.soil.element_tests import Test
from geoasia_py.soil.interface import SoilModel
from geoasia_py.soil.states import common_fields, values_of

CAPTIONS = {
    "axial_strain": "Axial strain (%)",
    "volumetric_strain": "Volumetric strain (%)",
    "shear_strain": "Shear strain γ (%)",
    "axial_stress": "Vertical effective stress (kPa)",
    "p": "Mean effective stress p′ (kPa)",
    "q": "Deviator stress q (kPa)",
    "shear_stress": "Shear stress τ (kPa)",
    "excess": LABELS["excess_kPa"],
    "v": "Specific volume v",
}
# What each test is read by: its strain, the stress that drives it, and a third quantity to set against the strain.
READINGS = {
    "oedometer": ("axial_strain", "axial_stress", "axial_stress"),
    "isotropic": ("volumetric_strain", "p", "p"),
    "drained_triaxial": ("axial_strain", "q", "volumetric_strain"),
    "undrained_triaxial": ("axial_strain", "q", "excess"),
    "undrained_simple_shear": ("shear_strain", "shear_stress", "excess"),
}
_START = {"marker": "o", "markevery": [0], "markerfacecolor": "white"}


def reading(path: ElementPath, name: str) -> Floats:
    """A quantity in the unit of its caption."""
    return getattr(path, name) * (100 if name.endswith("strain") else 1)


def stress_plane(test: Test) -> tuple[str, str]:
    """The axes of a test's stress path."""
    return ("axial_stress", "shear_stress") if test.endswith("shear") else ("p", "q")


def draw_tests(
    file: Path, paths: Mapping[str, ElementPath], test: Test, material: SoilModel, origin: str
) -> None:
    """Stress and strain, the stress path, the model's first field and any course in time, as SVG, PNG or PDF."""
    strain, stress, third = READINGS[test]
    sheared, field = "drained" in test, (*material.fields, common_fields([material])[-1])[0]
    timed = any(path.time_day.any() for path in paths.values())
    with drawing(file, WIDTH, 7.0 + 2.8 * timed) as figure:
        panels = figure.subplots(2 + timed, 2).ravel()
        pairs = [(strain, stress) if sheared else (stress, "v"), stress_plane(test), (strain, third)]
        for axes, (x, y) in zip(panels, pairs, strict=False):
            lines = [axes.plot(reading(path, x), reading(path, y), **_START)[0] for path in paths.values()]
            axes.set(xlabel=CAPTIONS[x], ylabel=CAPTIONS[y])
        entries = [(line, shortened(name, 60)) for line, name in zip(lines, paths, strict=True)]
        if not test.endswith("shear"):
            entries += critical_state_line(panels[1], material)
        if not sheared:
            entries += compression_line(panels[0], material, CAPTIONS[stress])
        fabric = panels[3]
        for path in paths.values():
            fabric.plot(reading(path, strain), values_of(path, field), **_START)
        fabric.set(xlabel=CAPTIONS[strain], ylabel=field.caption)
        fabric.set_ylim(1.1 * min(fabric.dataLim.y0, 0), 1.1 * max(fabric.dataLim.y1, 0) or 1)
        for axes, name in zip(panels[4:], (strain, stress), strict=False):
            _in_time(axes, list(paths.values()), name)
        figure.suptitle(f"{test.replace('_', ' ').capitalize()} test: {shortened(origin, 90)}")
        legend(figure, entries, loc="outside lower center", ncols=min(len(entries), 4))


def _in_time(axes: Any, paths: list[ElementPath], name: str) -> None:
    """A quantity against time. Where the test holds its targets, that is the time of each hold, on a log scale."""
    held = any(path.held_day.any() for path in paths)
    for path in paths:
        time = np.where(path.held_day > 0, path.held_day, np.nan) if held else path.time_day
        axes.plot(time, reading(path, name))
    axes.set(xlabel="Time at the target (days)" if held else "Time (days)", ylabel=CAPTIONS[name])
    axes.ticklabel_format(axis="y", useOffset=False)
    if held:
        log_axis(axes)
        axes.set_xlim(left=max(axes.dataLim.minposx, min(1e-5, 1e-3 * axes.dataLim.x1)))
    if axes.dataLim.height < 1e-6 * abs(axes.dataLim.y1):  # what is held varies by rounding alone
        axes.set_ylim(sorted([0, 1.1 * axes.dataLim.y1]))
