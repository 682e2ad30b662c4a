"""The modulus and the damping of specimens, against the amplitude of shear strain."""

from collections.abc import Mapping
from pathlib import Path

from geoasia_py.report.run.parts import WIDTH
from geoasia_py.report.style import drawing, legend, log_axis, shortened
from geoasia_py.soil.stiffness_tests import StiffnessCurve


def draw_stiffness(file: Path, curves: Mapping[str, StiffnessCurve], origin: str) -> None:
    """G/G0 and the damping ratio, as SVG, PNG or PDF."""
    with drawing(file, WIDTH, 4.0) as figure:
        modulus, damping = figure.subplots(1, 2)
        entries = []
        for name, curve in curves.items():
            (line,) = modulus.plot(curve.shear_strain, curve.G / curve.G0, "o-", markersize=3.5)
            damping.plot(curve.shear_strain, 100 * curve.damping, "o-", markersize=3.5)
            entries.append((line, f"{shortened(name, 50)}: G0 = {curve.G0 / 1000:.3g} MPa"))
        for axes, label, least_top in (
            (modulus, "Secant modulus G/G0", 1.0),
            (damping, "Damping ratio (%)", 5.0),
        ):
            log_axis(axes)
            axes.set(
                xlabel="Amplitude of shear strain γ",
                ylabel=label,
                ylim=(0, 1.05 * max(axes.dataLim.y1, least_top)),
            )
        figure.suptitle(f"Cyclic simple shear: {shortened(origin, 80)}")
        legend(figure, entries, loc="outside lower center", ncols=min(len(entries), 2))
