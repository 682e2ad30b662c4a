"""Every row of input is used or named: if a row can be changed without changing the result, a message names it.

Only the public API and the commands are used, so that this also runs on earlier releases.
"""

import io
import json
import re
import tempfile
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any

import numpy as np

import geoasia_py as gp
from geoasia_py.cli.app import main

Row = tuple[float, float | str]  # a day, and a value or what was written in its place
Outcome = tuple[np.ndarray, str]  # the result, and every message
Reader = Callable[[Path], Outcome]

_NO_VALUE = ("", "-", "n/a", "-999", "-9999")
_ROWS_NAMED = re.compile(r"\brows? (\d+(?:(?:–|, | and )\d+)*)")


def rows_are_used_or_named(seed: int) -> str | None:
    """None if that holds for a random load history, fill history or table of readings; or else what broke."""
    rng = np.random.default_rng(seed)
    kind = (_load_history, _fill_history, _readings)[seed % 3]
    header, rows, read = kind(rng)
    rows = _with_slips(rng, rows)
    above = [*["# From the site's diary."] * int(rng.integers(2)), header]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")

        def outcome(rows: list[Row]) -> Outcome:
            path.write_text("\n".join([*above, *(f"{day:g},{value}" for day, value in rows)]), "utf-8")
            try:
                return read(path)
            except gp.InputError as error:
                return np.empty(0), str(error)

        result, said = outcome(rows)
        if not result.size:
            return None  # refused, so no row is lost in silence
        for index, (day, value) in enumerate(rows):
            number = len(above) + index + 1
            if number in _named(said):
                continue
            if isinstance(value, str):
                return f"{kind.__name__[1:]}: row {number} holds '{value}', and no message names it"
            # 0.005 is less than any step between rows, so a rising table still rises.
            other, _ = outcome([*rows[:index], (day, round(value + 0.005, 6)), *rows[index + 1 :]])
            if np.array_equal(result, other):
                return f"{kind.__name__[1:]}: row {number} changes nothing, and no message names it"
    return None


def _named(messages: str) -> set[int]:
    spans = [
        span for listed in _ROWS_NAMED.findall(messages) for span in re.findall(r"(\d+)(?:–(\d+))?", listed)
    ]
    return {number for first, last in spans for number in range(int(first), int(last or first) + 1)}


def _with_slips(rng: np.random.Generator, rows: list[Row]) -> list[Row]:
    """Some tables get a cell without a value, and some a time that is typed three times."""
    rows = list(rows)
    if rng.random() < 0.2:
        index = int(rng.integers(1, len(rows) - 1))
        day, value = rows[index]
        rows[index + 1 : index + 1] = [(day, round(float(value) + more, 6)) for more in (0.02, 0.04)]
    if rng.random() < 0.3:
        index = int(rng.integers(1, len(rows)))
        rows[index] = rows[index][0], str(rng.choice(_NO_VALUE))
    return rows


def _days(rng: np.random.Generator) -> list[float]:
    return np.cumsum(rng.integers(5, 40, rng.integers(3, 6))).tolist()


def _load_history(rng: np.random.Generator) -> tuple[str, list[Row], Reader]:
    days = _days(rng)
    rows: list[Row] = [(0, 0.0), *((day, round(rng.uniform(5, 60), 2)) for day in days)]
    load = {"name": "q"} | ({"lift_time": "3 day"} if rng.random() < 0.3 else {})
    first = round(days[-1] * rng.uniform(0.3, 1.3)) + 0.5
    later = [
        [],
        [{"duration": f"{rng.integers(5, 80)} day"}],
        [{"duration": "2 day", "loads": [{"name": "q", "remove": True}]}, {"duration": "200 day"}],
        [{"duration": "2 day", "loads": [{"name": "q", "pressure": 10.0}]}, {"duration": "200 day"}],
        [{"duration": "300 day", "until": {"settlement": 0.001, "first": True}}],
    ][rng.integers(5)]

    def read(path: Path) -> Outcome:
        return _run([{"duration": f"{first} day", "loads": [load | {"history": str(path)}]}, *later], {})

    return "time (day),pressure (kPa)", rows, read


def _fill_history(rng: np.random.Generator) -> tuple[str, list[Row], Reader]:
    days = _days(rng)
    heights = np.cumsum(rng.uniform(0.2, 0.7, len(days))).round(2).tolist()
    control, column = [("level", "height"), ("thickness", "thickness")][rng.integers(2)]
    filling = {"name": "road", "control": control} | ({"lift_time": "3 day"} if rng.random() < 0.3 else {})
    end = round(days[-1] * rng.uniform(0.5, 1.4)) + 0.5
    ends = [end] if rng.random() < 0.6 else [days[0] + 4, max(end, days[1] + 0.5)]
    fills = {"road": {"material": "sand", "height": heights[-1] + 0.1, "crest_width": 2.0}}

    def read(path: Path) -> Outcome:
        building = [{"end_time": f"{day} day", "fill": filling | {"history": str(path)}} for day in ends]
        return _run([*building, {"duration": "100 day"}], fills)

    return f"time (day),{column} (m)", [(0, 0.0), *zip(days, heights, strict=True)], read


def _run(stages: list[dict[str, Any]], fills: dict[str, Any]) -> Outcome:
    clay = {"model": "elastic", "E": 2000.0, "nu": 0.0, "k": "1e-8 m/s", "unit_weight": 16.0}
    sand = {"model": "elastic", "E": 2e4, "nu": 0.3, "unit_weight": 20.0, "free_draining": True}
    content = {
        "format": 1,
        "materials": {"clay": clay, "sand": sand},
        "ground": {"layers": [{"name": "Clay", "material": "clay", "thickness": 4.0}]},
        "mesh": {"x": [0.0, 1.0], "nx": [1], "dz": 2.0},
        "fills": fills,
        "stages": [{"name": f"stage {index}", **stage} for index, stage in enumerate(stages)],
    }
    try:
        results = gp.run(gp.Case.from_dict(content), fields=False, threads=1)
    except gp.RunFailed as failure:
        results = failure.results
    said = [*results.summary["warnings"], *results.summary["notes"]]
    return np.asarray(results.history["centre.settlement_m"]), " ".join(said)


def _readings(rng: np.random.Generator) -> tuple[str, list[Row], Reader]:
    days = np.cumsum(rng.integers(8, 25, rng.integers(10, 16)))
    settlements = rng.uniform(300, 900) * (1 - np.exp(-days / rng.uniform(60, 150)))

    def read(path: Path) -> Outcome:
        printed, said = io.StringIO(), io.StringIO()
        with redirect_stdout(printed), redirect_stderr(said), suppress(SystemExit):
            main(["forecast", str(path), "--json"])
        finals = [each["final_m"] for each in json.loads(printed.getvalue() or "[]") if each["final_m"]]
        return np.array(finals), said.getvalue()

    return (
        "time (day),settlement (mm)",
        [(0, 0.0), *zip(days.tolist(), settlements.round(1).tolist(), strict=True)],
        read,
    )
