"""The four clays against the Δe method, under other readings of the text:  python -m benchmarks.four_clays"""

from typing import Any

import geoasia_py as gp
from benchmarks.figures.registry import solved
from benchmarks.tables import print_table
from geoasia_py.design.sampled import sampled_delta_e
from geoasia_py.study import Reading
from geoasia_py.study.verification.histories import speed_up

_CREST = "fills.embankment.crest_width"
_AS_AT_KANDA = {"ground.layers.0.thickness": 7.8, "monitors.clay_top.depth": 7.8, _CREST: 10.0}
READINGS: dict[str, dict[str, Any]] = {
    "As shipped: 10 m of sand, crest 13.2 m": {},
    "7.8 m of sand, crest 10 m": _AS_AT_KANDA,
    "The same, with a drainage blanket": _AS_AT_KANDA | {"fills.embankment.drainage_blanket": True},
}


def main() -> None:
    """Print the settlement less the Δe method's, in m, and the speed-up of clay (a)."""
    rows = []
    for label, values in READINGS.items():
        runs = [solved(gp.load_example(f"four_clays_{letter}").with_values(values)) for letter in "abcd"]
        simple = [sampled_delta_e(results.case) for results in runs]
        gaps = [
            ", ".join(
                f"{results.history[f'{monitor}.settlement_m'][-1] - each.settlement_m:+.2f}"
                for results, each in zip(runs, simple, strict=True)
            )
            for monitor in ("clay_top", "centre")
        ]
        check = next(check for check in runs[0].case.checks if check.measure == "lasting_speed_up")
        faster = speed_up(Reading(check, runs[0]))
        rows.append([label, f"{simple[0].sublayers[2].increase_kPa:.0f}", *gaps, f"{faster:.2f}"])
    print_table(
        "Clays (a) to (d)",
        ["Section", "Stress added, kPa", "The clay", "The surface", "Speed-up of (a)"],
        rows,
    )


if __name__ == "__main__":
    main()
