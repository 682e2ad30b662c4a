"""What structures cost, and the table of the house's countermeasures:  python -m benchmarks.structures [--repeats 3]"""

import argparse
import time
import tomllib
from typing import Any

import geoasia_py as gp
from geoasia_py.case.shipped import shipped_path

_BOTH: dict[str, Any] = {"stages.prepare.install": ["grid", "pile"]}
_BONDED = _BOTH | {"structures.grid.friction": None, "structures.pile.friction": None}


def countermeasures() -> dict[str, gp.Case]:
    """The runs of the shipped study."""
    runs = tomllib.loads((shipped_path("house") / "countermeasures.toml").read_text(encoding="utf-8"))["runs"]
    return {run.pop("name"): gp.load_example("house").with_values(run) for run in runs}


def print_study() -> None:
    """In mm."""
    print(
        "| Countermeasure | Road | House, front | House, back | Tilt | Sideways when built | Sideways at the end |"
    )
    for name, case in countermeasures().items():
        history = gp.run(case, fields=False).history
        road, front, back = (
            1000 * history[f"{each}.settlement_m"][-1] for each in ("road", "house", "house_back")
        )
        sideways = 1000 * history["house.ux_m"]
        cells = [
            road,
            front,
            back,
            (front - back) / 8,
            sideways[history["stage"] == "build"][-1],
            sideways[-1],
        ]
        print(
            f"| {name} | "
            + " | ".join(f"{cell:.{1 if i == 3 else 0}f}" for i, cell in enumerate(cells))
            + " |"
        )


def print_times(repeats: int) -> None:
    """The least CPU time of each, in turns, on one thread and with its kernels loaded."""
    house = gp.load_example("house")
    cases = {"none": house, "bonded": house.with_values(_BONDED), "with friction": house.with_values(_BOTH)}
    times, solvers = {name: list[float]() for name in cases}, {}
    for _ in range(repeats + 1):
        for name, case in cases.items():
            started = time.process_time()
            solvers[name] = gp.run(case, threads=1).summary["solver"]
            times[name].append(time.process_time() - started)
    for name, solver in solvers.items():
        seconds, counts = (
            min(times[name]),
            ", ".join(f"{solver[each]} {each}" for each in ("steps", "iterations")),
        )
        print(
            f"A wall and a geogrid, {name}: {seconds:.2f} s, {seconds / min(times['none']):.2f} times; {counts}"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    print_times(parser.parse_args().repeats)
    print_study()
