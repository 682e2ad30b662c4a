"""What a designer asks of a run: how much, how soon, and how safe."""

import math
from typing import Any

import numpy as np

from geoasia_py.arrays import Floats
from geoasia_py.case.loads import last_tabled_change
from geoasia_py.case.model import Case
from geoasia_py.case.stages import actions_of
from geoasia_py.results.history import Columns

STILL = 1e-6  # m
# Of the settlement, in the last tenth of the time since construction. Terzaghi's layer has this left at 99%.
_STILL_SETTLING = 0.005
OF_A_MONITOR = ("residual_m", "consolidation_when_built", "t50_day", "t90_day")
OF_THE_WORKS = ("extra_fill_m3", "extra_fill_share", "largest_ux_m", "largest_ux_x_m", "largest_ux_y_m")


def built_day(case: Case, summary: dict[str, Any]) -> float:
    """When a stage, or a load's table, last changed the loading."""
    ends = {stage["name"]: stage["end_day"] for stage in summary["stages"]}
    built = [ends.get(stage.name, summary["time_day"]) for stage in case.stages if actions_of(stage, "ramps")]
    return float(max([*built, last_tabled_change(case, summary["time_day"])]))


def time_to(share: float, time: Floats, settlement: Floats) -> float:
    """When a share of the last settlement is first reached."""
    if abs(settlement[-1]) < STILL:
        return math.nan
    degree = np.nan_to_num(settlement / settlement[-1])
    reached = int(np.argmax(degree >= share))
    around = slice(max(reached - 1, 0), reached + 1)
    return float(np.interp(share, degree[around], time[around]))


def of_a_monitor(time: Floats, settlement: Floats, built: float) -> dict[str, float]:
    """`OF_A_MONITOR`. Shares are of the last settlement, and times count from the start of the analysis."""
    last, then = float(settlement[-1]), float(np.interp(built, time, settlement))
    degree = then / last if abs(last) >= STILL else math.nan
    values = last - then, degree, time_to(0.5, time, settlement), time_to(0.9, time, settlement)
    return dict(zip(OF_A_MONITOR, values, strict=True))


def has_answers(case: Case, summary: dict[str, Any]) -> bool:
    """Whether it is a completed run with a fill or a load."""
    return summary["status"] == "completed" and any(stage.fill or stage.loads for stage in case.stages)


def answers(case: Case, summary: dict[str, Any], history: Columns) -> dict[str, Any]:
    """Those of the history, with any that the summary has of the works. None stands for what the run does not tell."""
    found: dict[str, Any] = {"built_day": built_day(case, summary), "monitor": None, "settlement_m": None}
    found |= dict.fromkeys((*OF_A_MONITOR, "still_settling", *OF_THE_WORKS)) | summary.get("answers", {})
    time, built = history["time_day"], found["built_day"]
    for monitor in sorted(case.monitors, key=lambda each: each.depth != 0):
        if np.isfinite(
            (settlement := history[f"{monitor.name}.settlement_m"])[-1]
        ):  # else it has been dug out
            lately = settlement[-1] - np.interp(time[-1] - 0.1 * (time[-1] - built), time, settlement)
            goes_on = time[-1] == built or abs(lately) > _STILL_SETTLING * abs(settlement[-1]) + STILL
            found |= {
                "monitor": monitor.name,
                "settlement_m": float(settlement[-1]),
                "still_settling": bool(goes_on),
            }
            found |= of_a_monitor(time, settlement, built)
            break
    found["safety_factor"] = min((each["safety_factor"] for each in summary.get("safety", [])), default=None)
    return {
        key: None if isinstance(value, float) and not math.isfinite(value) else value
        for key, value in found.items()
    }
