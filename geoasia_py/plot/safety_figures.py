"""The factor of safety against time, and its mechanism."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from geoasia_py.errors import InputError
from geoasia_py.plot.contours import contour
from geoasia_py.plot.histories import history
from geoasia_py.plot.sources import names_a_stage, runs_of
from geoasia_py.plot.style import COLOURS, as_typed, axes_or_new, entries_of, legend, shortened
from geoasia_py.results.comparison import Run
from geoasia_py.results.results import Results
from geoasia_py.results.snapshot import Snapshot
from geoasia_py.results.times import When, day_of, rounded_time

if TYPE_CHECKING:
    from geoasia_py.analysis.stability import Safety

_HIGHEST_SHOWN = 3.0  # the first lifts' factors would flatten the rest
_SHEARING = 0.05  # of the fastest rate


def _assessed(source: Run) -> tuple[Results, list[dict[str, Any]]]:
    results, *others = runs_of(source).values()
    if others:
        raise InputError('This figure shows one run. For several, use history(runs, "safety_factor").')
    if not results.summary.get("safety"):
        raise InputError("The run has no factor of safety. Give a stage safety = true, and run it again.")
    return results, results.summary["safety"]


def safety(results: Run, *, until: When | None = None, log: bool = False, ax: Axes | None = None) -> Axes:
    """The factor of safety against time, beside the level of the fill's crest, or else the load.

    until: a time, or a stage to whose end to draw. Default: the last factor.
    log: a logarithmic axis of time.
    """
    results, records = _assessed(results)
    ax, beside = axes_or_new(ax), "crest_level_m" if results.case.fills else "load_kPa"
    options: dict[str, Any] = {
        "until": until or f"{records[-1]['time_day']!r} day",
        "log": log,
        "legend": False,
    }
    twin = ax.twinx()
    history(
        results,
        beside,
        ax=twin,
        color="#777777",
        label="crest level" if results.case.fills else "load",
        **options,
    )
    span = twin.get_xlim()
    history(
        results, "safety_factor", ax=ax, color=COLOURS[0], marker="o", label="by the peak strength", **options
    )
    if any(each["large_strain_safety_factor"] < each["safety_factor"] for each in records):
        history(
            results,
            "large_strain_safety_factor",
            ax=ax,
            color=COLOURS[1],
            marker="s",
            label="at large strain",
            **options,
        )
    targets = {
        stage.fill.safety_factor for stage in results.case.stages if stage.fill and stage.fill.safety_factor
    }
    for target in sorted(targets):
        ax.axhline(target, color=COLOURS[2], linewidth=0.8, label=f"required, {target:g}")
    ax.axhline(1.0, color="black", linewidth=0.6)
    factors = np.array([each["safety_factor"] for each in records])
    highest = max(
        min(factors.max(), max(_HIGHEST_SHOWN, 1.5 * factors[-1], 2 * factors.min())), 1.0, *targets
    )
    ax.set(
        xlim=(span[0], span[1] * (1 if log else 1.02)), ylim=(0, 1.08 * highest), ylabel="Factor of safety"
    )
    twin.grid(False)
    legend(twin, entries_of(ax, twin), loc="lower right", fontsize="small")
    return ax


def mechanism(
    source: "Run | Safety", time: When | None = None, *, ax: Axes | None = None, **options: Any
) -> Axes:
    """Where the ground shears once its strength is divided by the factor of safety.

    source: a run, or what `safety_factor` returns.
    time: the factor nearest to this time, or the last of this stage. Default: the least.
    options: for `contour`.
    """
    if isinstance(snapshot := getattr(source, "snapshot", None), Snapshot):
        factor, title = vars(source)["safety_factor"], "all the works at once"
    else:
        results, records = _assessed(source)  # type: ignore[arg-type]
        record = _chosen(results, records, time)
        snapshot, factor = results.snapshot_at(f"{record['time_day']!r} day"), record["safety_factor"]
        title = f"{rounded_time(record['time_day'])}, {shortened(record['stage'])}"
    rates, x = snapshot.values("mechanism"), (snapshot.points + snapshot.displacement)[snapshot.cells, 0]
    if (shearing := x[rates > _SHEARING]).size:
        margin = 0.25 * max(np.ptp(shearing), 2 * np.ptp(snapshot.points[:, 1]))
        options.setdefault(
            "xlim", (max(shearing.min() - margin, x.min()), min(shearing.max() + margin, x.max()))
        )
    options = {"levels": [0, 0.025, 0.1, 0.2, 0.4, 0.6, 0.8, 1], "cmap": "YlOrBr"} | options
    ax = contour(snapshot, "mechanism", ax=ax, **options)
    as_typed(ax.set_title(f"F = {factor:.2f}: {title}", fontsize="medium", y=1))
    return ax


def _chosen(results: Results, records: list[dict[str, Any]], time: When | None) -> dict[str, Any]:
    if time is None:
        return min(records, key=lambda each: each["safety_factor"])
    if not names_a_stage(results, time):
        return min(records, key=lambda each: abs(each["time_day"] - day_of(time, results.case.start_date)))
    if not (own := [each for each in records if each["stage"] == time]):
        stages = ", ".join(dict.fromkeys(each["stage"] for each in records))
        raise InputError(f"There is no factor of safety in a stage '{time}'. Choose from: {stages}.")
    return own[-1]
