"""Chapter 4: which clays settle late."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from geoasia_py import Condition, ElementPath, Results, SysCamClay, element_test, plot, specimen, units
from geoasia_py.design.sampled import sampled_delta_e
from geoasia_py.report.style import log_axis
from geoasia_py.thesis import specimens
from geoasia_py.thesis.gallery import thesis_figure

_CLAYS = [f"four_clays_{letter}" for letter in "abcd"]
_STRESS = "Vertical effective stress (kPa)"
_INCREASE = 150.0  # kPa


def _remoulded(clay: SysCamClay) -> ElementPath:
    state = specimen(clay, Condition(ocr=1.0, K0=0.5), specimens.FIRST_LOAD)
    return element_test(clay, state, "oedometer", stress=[specimens.LAST_LOAD])


def _laboratory(
    figure: Figure, clay: SysCamClay, tests: Mapping[str, tuple[ElementPath, ElementPath]]
) -> None:
    left, right = figure.subplots(1, 2)
    for name, (shear, steps) in tests.items():
        left.plot(100 * shear.axial_strain, shear.q, label=name)
        right.plot(steps.axial_stress, steps.v)
    line = _remoulded(clay)
    right.plot(line.axial_stress, line.v, ":", color="black", label="remoulded")
    left.set(title="(a) Undrained shear", xlabel="Axial strain (%)", ylabel="q (kPa)")
    right.set(title="(b) One-dimensional compression", xlabel=_STRESS, ylabel="Specific volume v")
    log_axis(right)
    left.legend()
    right.legend()


@thesis_figure("4.3.1", "the effect of initial structure, with a = 0.22", _CLAYS[0], size=(9.0, 4.2))
def _by_structure(figure: Figure, results: Results) -> None:
    """The text gives only 1/R* = 45.5. The other values and the specimens' state are assumed."""
    clay = specimens.clay_of(results.case)
    _laboratory(
        figure,
        clay,
        {f"1/R* = {each:g}": specimens.laboratory_tests(clay, each) for each in specimens.STRUCTURES},
    )


@thesis_figure(
    "4.3.2", "the effect of the rate of loss of structure, with 1/R* = 45.5", _CLAYS[0], size=(9.0, 4.2)
)
def _by_rate(figure: Figure, results: Results) -> None:
    """The text gives only a = 0.22. The other values and the specimens' state are assumed."""
    clay = specimens.clay_of(results.case)
    _laboratory(figure, clay, {f"a = {a:g}": specimens.laboratory_tests(clay, a=a) for a in specimens.RATES})


@thesis_figure("4.4.2", "compression of a specimen and in situ", *_CLAYS, size=(9.0, 7.0))
def _in_situ(figure: Figure, *runs: Results) -> None:
    """At the middle of the clay. The band runs from the overburden to 150 kPa above it."""
    for axes, results in zip(figure.subplots(2, 2, sharey=True).flat, runs, strict=True):
        stress, in_situ, sampled, overburden = specimens.mid_clay_curves(results.case, 1000.0)
        line = _remoulded(specimens.clay_of(results.case))
        axes.axvspan(overburden, overburden + _INCREASE, color="#eeeeee", zorder=0)
        axes.plot(stress, sampled, label="[1] specimen")
        axes.plot(line.axial_stress, line.v, ":", color="black", label="[2] remoulded")
        axes.plot(stress, in_situ, "--", label="[3] in situ")
        axes.set(title=results.case.title, xlabel=_STRESS, ylabel="Specific volume v")
        log_axis(axes)
        axes.legend()


@thesis_figure("4.4.5", "mesh and boundaries", _CLAYS[0], size=(10.0, 4.2))
def _mesh(figure: Figure, results: Results) -> None:
    """The crest is as wide as gives the published 150 kPa. The sand's thickness is fitted. The slope and the mesh are assumed."""
    plot.section(results.case, ax=figure.subplots())


@thesis_figure("4.4.6", "settlement by the Δe method and by coupled analysis", *_CLAYS, size=(9.0, 7.0))
def _settlement(figure: Figure, *runs: Results) -> None:
    """The text says that only (a) settles more than the Δe method predicts."""
    for axes, results in zip(figure.subplots(2, 2, sharey=True).flat, runs, strict=True):
        years = np.asarray(results.history["time_day"]) / units.DAYS_PER_YEAR
        axes.plot(years, results.history["centre.settlement_m"], label="surface")
        axes.plot(years, results.history["clay_top.settlement_m"], linewidth=0.8, label="top of the clay")
        axes.axhline(
            sampled_delta_e(results.case).settlement_m, color="black", linestyle="--", label="Δe method"
        )
        axes.set(title=results.case.title, xlim=(0, 80), xlabel="Time (year)", ylabel="Settlement (m)")
        axes.yaxis.set_inverted(True)
    figure.axes[-1].legend()
