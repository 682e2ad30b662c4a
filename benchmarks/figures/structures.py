"""The house beside an embankment."""

from matplotlib.figure import Figure

from benchmarks.figures.registry import picture, solved
from benchmarks.structures import countermeasures
from geoasia_py import plot


@picture("images/house_countermeasures.svg", 8.0, 3.2)
def house_countermeasures(figure: Figure) -> None:
    runs = {name: solved(case) for name, case in countermeasures().items()}
    left, right = figure.subplots(1, 2, width_ratios=(3, 2))
    for name, results in runs.items():
        plot.profile(results, "settlement", surface=True, ax=left, label=name)
        plot.profile(results, "ux", x=13, ax=right, legend=False)
    left.axvspan(13, 21, color="#f1ede4", zorder=0)
    left.set(xlim=(8, 30), ylim=(0.4, -0.08))
    left.text(17, 0.38, "house", ha="center")
    left.get_legend().set_loc("lower right")


@picture("images/house_sheet_pile.svg", 8.0, 3.2)
def house_sheet_pile(figure: Figure) -> None:
    results, panels = solved(countermeasures()["sheet pile"]), figure.subplots(1, 3, sharey=True)
    for ax, field in zip(panels, ("moment", "force", "slip"), strict=True):
        plot.structure(results, "pile", field, ["build", "wait"], ax=ax, legend=field == "slip")
        ax.label_outer()
        ax.locator_params(nbins=5)
