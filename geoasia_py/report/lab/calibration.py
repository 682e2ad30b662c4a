"""The fit of a calibration, and an in-situ curve beside its specimen's."""

from pathlib import Path
from typing import Any

import numpy as np

from geoasia_py.lab.calibration import Calibration, SpecimenFit
from geoasia_py.lab.in_situ import InSituState, compression
from geoasia_py.report.style import COLOURS, drawing, log_axis
from geoasia_py.soil.condition import Condition
from geoasia_py.soil.models.cam_clay.materials import SysCamClay

_LABELS = {
    "stress_kPa": "Vertical effective stress (kPa)",
    "void_ratio": "Void ratio e",
    "axial_strain": "Axial strain",
    "volumetric_strain": "Volumetric strain",
    "q_kPa": "q (kPa)",
    "p_kPa": "p′ (kPa)",
    "cycle": "Cycles",
    "ru": "Greatest pore-pressure ratio ru so far",
}
_PANELS = (
    ("oedometer", "Oedometer, first loading", "stress_kPa", "void_ratio"),
    ("undrained_triaxial", "Undrained triaxial", "axial_strain", "q_kPa"),
    ("undrained_triaxial", "Effective stress path", "p_kPa", "q_kPa"),
    ("drained_triaxial", "Drained triaxial", "axial_strain", "q_kPa"),
    ("drained_triaxial", "Volume change", "axial_strain", "volumetric_strain"),
    ("cyclic_triaxial", "Cyclic strength", "stress_ratio", "cycles"),
    ("cyclic_triaxial", "Pore pressure", "cycle", "ru"),
)


def draw_calibration(calibration: Calibration, path: Path | str) -> None:
    """Draw the readings as dots and the model as lines, as SVG, PNG or PDF."""
    panels = [
        panel
        for panel in _PANELS
        if any(fit.test == panel[0] and panel[3] in fit.measured for fit in calibration.specimens)
    ]
    with drawing(Path(path), max(6.5, 4.0 * len(panels)), 4.2) as figure:
        for axes, (test, title, x, y) in zip(
            figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True
        ):
            fits = [fit for fit in calibration.specimens if fit.test == test and y in fit.measured]
            if y == "cycles":
                _strength_curve(axes, fits)
                continue
            for index, fit in enumerate(fits):
                colour = COLOURS[index % len(COLOURS)]
                axes.plot(fit.measured[x], fit.measured[y], "o", color=colour, markersize=3.5)
                axes.plot(
                    fit.model[x],
                    fit.model[y],
                    color=colour,
                    label=f" {fit.sample[:30]}" + f": RMS {fit.relative_rms:.1%}" * (y != "ru"),
                )
            if test == "oedometer":
                log_axis(axes)
            else:
                axes.set_xlim(left=min(0.0, axes.dataLim.x0))
            axes.set(title=title, xlabel=_LABELS[x], ylabel=_LABELS[y])
            if len(fits) <= len(COLOURS):
                axes.legend(fontsize=8)


def _strength_curve(axes: Any, fits: list[SpecimenFit]) -> None:
    for which, label, look in (("measured", "Measured", "o"), ("model", "Model", "x")):
        points = [each for fit in fits if (each := getattr(fit, which))["cycles"]]
        axes.plot(
            [each["cycles"][0] for each in points],
            [each["stress_ratio"][0] for each in points],
            look,
            label=label,
        )
    log_axis(axes)
    axes.set(
        xlim=(min(1.0, 0.8 * axes.dataLim.x0), max(100.0, 1.2 * axes.dataLim.x1)),
        ylim=(0, 1.2 * axes.dataLim.y1),
    )
    axes.set(
        title="Cyclic strength", xlabel="Cycles to failure", ylabel="Stress ratio, amplitude of q over 2p′₀"
    )
    axes.legend(fontsize=8)


def draw_in_situ(calibration: Calibration, state: InSituState, path: Path | str) -> None:
    """Draw the compression of the specimen, of the ground and of the remoulded clay, as SVG, PNG or PDF."""
    fit = next(
        each for each in calibration.specimens if each.sample == state.sample and each.test == "oedometer"
    )
    assert isinstance(calibration.material, SysCamClay)
    ground = compression(calibration.material, state.condition, state.overburden_kPa)
    remoulded = compression(
        calibration.material, Condition(ocr=1.0, eta0=fit.eta0, zeta0=fit.zeta0), fit.stress_kPa
    )
    with drawing(Path(path)) as figure:
        axes = figure.subplots()
        axes.plot(fit.measured["stress_kPa"], fit.measured["void_ratio"], "o", color=COLOURS[0], markersize=4)
        axes.plot(
            fit.model["stress_kPa"], fit.model["void_ratio"], label=f"specimen, 1/R* = {fit.structure:.3g}"
        )
        for each, label, style in (
            (ground, f"in situ, 1/R* = {state.structure:.3g}", "-"),
            (remoulded, "remoulded", ":"),
        ):
            shown = np.maximum.accumulate(each.axial_stress) <= max(
                *fit.model["stress_kPa"], 4 * state.pc_kPa
            )
            axes.plot(each.axial_stress[shown], each.v[shown] - 1, style, label=label)
        axes.plot([state.overburden_kPa], [state.v0 - 1], "s", color=COLOURS[1], label="overburden")
        axes.axvline(
            state.pc_kPa,
            color=COLOURS[7],
            linestyle="--",
            linewidth=0.8,
            label=f"pc = {state.pc_kPa:.4g} kPa",
        )
        log_axis(axes)
        axes.set(
            title=f"Sample {state.sample[:60]}", xlabel=_LABELS["stress_kPa"], ylabel=_LABELS["void_ratio"]
        )
        axes.legend()
