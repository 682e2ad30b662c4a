"""The figures with which a run's report opens."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geoasia_py.case.actions import outline
from geoasia_py.case.model import Case
from geoasia_py.report.document import number
from geoasia_py.report.run.tracks import Track
from geoasia_py.results.results import Results
from geoasia_py.results.times import rounded_time
from geoasia_py.units import describe_time

Card = tuple[str, str]  # a label and a value
_NOTABLE = 1e-4  # m, or a share of a volume


def _length(metres: float) -> str:
    return (
        f"{number(metres, '.3f')} m" if abs(metres) >= 0.1 else f"{number(1000 * round(metres, 9), '.3g')} mm"
    )


def cards(results: Results, tracks: list[Track]) -> Iterator[Card]:
    """The answers first. The rest comes from the history, which a killed run's summary lags behind."""
    history, summary, found = results.history, results.summary, results.answers
    time = history["time_day"].max(initial=0.0)
    date = f"\n{history['date'][-1]}" if len(history.get("date", ())) and history["date"][-1] else ""
    status = (
        f"at {describe_time(time)}{date}",
        {"running": "unfinished"}.get(results.status, results.status).capitalize(),
    )
    if found.get("monitor"):
        yield from _settlement(found, time)
    else:
        yield status
    for track in (track for track in tracks[:1] if track.time_day.size):
        labels = {} if found.get("monitor") else {"settlement_m": f"settlement of {track.name}"}
        labels["settlement_since_m"] = (
            f"settlement of {track.name} since the start of ‘{results.case.output.settlement_from}’"
        )
        for quantity, label in labels.items():
            if quantity in track.values and np.isfinite(value := track.values[quantity][-1]):
                yield label, _length(value)
    yield from _works(results.case, found)
    if records := summary.get("safety"):
        least = min(records, key=lambda record: record["safety_factor"])
        yield f"least factor of safety,\nin ‘{least['stage']}’", f"{least['safety_factor']:.2f}"
    peaks = [(np.nanmax(t.values["excess_kPa"], initial=0.0), t.name) for t in tracks if not t.sparse]
    in_ground = not any(track.sparse for track in tracks)  # a drained surface's pressure is no headline
    if in_ground and peaks and max(peaks)[0] > 0.05:
        yield f"highest excess pressure at {max(peaks)[1]}", f"{number(max(peaks)[0], '.1f')} kPa"
    if (load := history["load_kPa"].max(initial=0.0)) > 0:
        yield "highest surface load", f"{number(load)} kPa"
    if count := len(summary["overlays"]):
        yield "overlay" + "s" * (count > 1), str(count)
    if found.get("monitor"):
        yield status


def _settlement(found: dict[str, Any], end: float) -> Iterator[Card]:
    name, built = found["monitor"], found["built_day"]
    label = (
        f"settlement of {name} at {rounded_time(end)}, and still settling"
        if found["still_settling"]
        else f"final settlement of {name}"
    )
    yield label, _length(found["settlement_m"])
    if built < end:
        yield (
            f"residual settlement, after construction ends at {rounded_time(built)}",
            _length(found["residual_m"]),
        )
    # Shares of a settlement that is not final would be too high, and their times too short.
    if not found["still_settling"] and found["t90_day"] is not None:
        yield "degree of consolidation at the end of construction", f"{found['consolidation_when_built']:.0%}"
        yield "to 50% of the final settlement", rounded_time(found["t50_day"])
        yield "to 90% of the final settlement", rounded_time(found["t90_day"])


def _works(case: Case, found: dict[str, Any]) -> Iterator[Card]:
    if (found.get("extra_fill_share") or 0.0) > _NOTABLE:
        yield (
            f"extra fill for the settlement, {found['extra_fill_share']:.1%} of the design volume; {_extent(case)}",
            f"{number(found['extra_fill_m3'], '.3g')} m³",
        )
    if abs(found.get("largest_ux_m") or 0.0) > _NOTABLE:
        x, y = (number(found[f"largest_ux_{axis}_m"], ".3g") for axis in "xy")
        yield f"largest horizontal displacement, at x = {x} m and level {y} m", _length(found["largest_ux_m"])


def _extent(case: Case) -> str:
    if case.analysis == "axisymmetric":
        return "for the full circle"
    is_cut = case.mesh.x and any(outline(fill)[0][0] < case.mesh.x[0] for fill in case.fills.values())
    return "for a metre of the meshed part" if is_cut else "for a metre of length"


def unfinished(results: Results) -> list[str]:
    """A note, if the run ends before its ground has come to rest."""
    if not results.answers.get("still_settling"):
        return []
    return [
        f"'{results.answers['monitor']}' is still settling when the run ends, so the final settlement, the degree of consolidation "
        "and the times to 50% and 90% are not shown. Wait longer in the last stage. Soil that creeps never comes to rest."
    ]
