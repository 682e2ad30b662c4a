"""The computed pictures of the README, the tutorials and the guides."""

import tomllib
from functools import cache

from matplotlib.figure import Figure

import geoasia_py as gp
from benchmarks.figures.registry import picture, solved
from geoasia_py import lab, plot
from geoasia_py.case.shipped import shipped_path
from geoasia_py.lab.in_situ import compression
from geoasia_py.report.style import COLOURS, log_axis
from geoasia_py.units import DAYS_PER_YEAR


@picture("images/kanda.png", 8.0, 2.7)
def kanda(figure: Figure) -> None:
    settlement, pressure = figure.subplots(1, 2, sharex=True)
    for name, label in (("kanda_a", "Ground A, structure 72"), ("kanda_b", "Ground B, structure 40")):
        history = solved(name).history
        years = history["time_day"] / DAYS_PER_YEAR
        settlement.plot(years, history["centre.settlement_m"], label=label)
        pressure.plot(years, history["clay2.excess_kPa"])
    settlement.set(xlabel="Years", ylabel="Settlement at the centre (m)", xlim=(0, 50), ylim=(4.5, 0))
    pressure.set(xlabel="Years", ylabel="Excess pressure at 15.5 m (kPa)")
    settlement.legend()


def _road() -> gp.Results:
    return solved(gp.load_example("road").with_values({"output.times": ["2 year", "10 year"]}))


@picture("images/road_section.png", 8.0, 2.4)
def road_section(figure: Figure) -> None:
    plot.section(gp.load_example("road"), ax=figure.subplots())


@picture("images/road_results.svg", 8.0, 2.9)
def road_results(figure: Figure) -> None:
    left, right = figure.subplots(1, 2)
    plot.history(_road(), "settlement", until="20 year", ax=left)
    plot.profile(_road(), "excess", ["build", "2 year", "10 year"], x=0, ax=right)


@picture("images/widening_section.png", 8.0, 2.6)
def widening_section(figure: Figure) -> None:
    plot.section(gp.load_example("widening"), ax=figure.subplots()).set_xlim(-32, 40)


@picture("images/widening_results.svg", 8.0, 2.9)
def widening_results(figure: Figure) -> None:
    left, right = figure.subplots(1, 2)
    plot.history(solved("widening"), "settlement", until="10 year", ax=left)
    plot.profile(solved("widening"), "settlement", ["widen", "wait"], depth=0.01, ax=right).set_xlim(-20, 35)


@picture("images/notebook.png", 7.0, 3.0)
def notebook(figure: Figure) -> None:
    plot.contour(_road(), "excess", "2 year", xlim=(0, 35), ax=figure.subplots())


@cache
def _calibrated() -> tuple[list[lab.OedometerTest], lab.Calibration, list[lab.InSituState]]:
    """Steps 1 to 4 of the second tutorial."""
    folder = shipped_path("lab_clay")
    tests = lab.read_oedometer(folder / "oedometer.csv", samples=folder / "samples.csv")
    triaxial = lab.read_triaxial(folder / "triaxial.csv", samples=folder / "samples.csv")
    fit = lab.calibrate([*tests, *triaxial], k="1e-7 cm/s")
    return tests, fit, [lab.in_situ_state(fit, name) for name in ("U1", "U2")]


@picture("images/two_yield_stresses.svg", 6.5, 3.6)
def two_yield_stresses(figure: Figure) -> None:
    tests, fit, (state, _) = _calibrated()
    specimen, ax = fit.specimens[0], figure.subplots()
    ground = compression(fit.material, state.condition, state.overburden_kPa)
    ax.plot(specimen.measured["stress_kPa"], specimen.measured["void_ratio"], "o:", label="U1: load steps")
    ax.plot(
        specimen.model["stress_kPa"], specimen.model["void_ratio"], color=COLOURS[0], label="U1: fitted model"
    )
    ax.plot(ground.axial_stress, ground.v - 1, color=COLOURS[1], label="In situ")
    for pc, source, side in (
        (lab.interpret_oedometer(tests)[0].pc_kPa, "load steps", "right"),
        (state.specimen_pc_kPa, "fitted model", "left"),
    ):
        ax.axvline(pc, color=COLOURS[7], linestyle="--", linewidth=0.8)
        ax.text(pc, 1.3, f"  pc from the  \n  {source}:  \n  {pc:.0f} kPa  ", ha=side, va="bottom")
    log_axis(ax)
    ax.set(xlabel="Vertical effective stress (kPa)", ylabel="Void ratio", xlim=(9, 1400), ylim=(1.2, 2.85))
    ax.legend()


@picture("images/laboratory_forecast.svg", 6.5, 2.8)
def laboratory_forecast(figure: Figure) -> None:
    _, fit, states = _calibrated()
    start = (shipped_path("lab_clay") / "case_start.txt").read_text("utf-8")
    layers = [lab.layer_block(fit, state, 6.0, name=state.sample) for state in states]
    case = gp.Case.from_dict(tomllib.loads("\n".join([start, lab.material_block(fit), *layers])))
    ax = plot.history(solved(case), "settlement", unit="year", legend=False, ax=figure.subplots())
    ax.axvline(1, color=COLOURS[1], linestyle="--", linewidth=0.8)
    ax.text(1.6, 0.15, "The road opens", color=COLOURS[1], va="top")
