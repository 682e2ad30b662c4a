"""Our runs beside OpenGeoSys's and OpenSees's: times and answers."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.peers import opengeosys, opensees
from benchmarks.peers.strip import Answer, Strip, strip_of
from benchmarks.speed import bounds
from benchmarks.tables import print_table, target
from benchmarks.timing import Cost, Job, interleaved, our_job
from geoasia_py import load_example, open_results

US, OPENGEOSYS, LOOSE, OPENSEES = "geoasia_py", "OpenGeoSys", "OpenGeoSys, tolerance 0.1", "OpenSees"
ALLOWED_GAP = {"strip_elastic": 0.01, "strip_mcc": 0.03}


class Run(NamedTuple):
    case: str
    solver: str


class Peer(NamedTuple):
    prepare: Callable[[Strip, Path], Job]
    answers: Callable[[Strip, Path], list[Answer]]


_PEERS = {
    Run("strip_elastic", OPENSEES): Peer(opensees.prepare, opensees.answers),
    Run("strip_elastic", OPENGEOSYS): Peer(opengeosys.prepare, opengeosys.answers),
    Run("strip_mcc", OPENGEOSYS): Peer(opengeosys.prepare, opengeosys.answers),
    Run("strip_mcc", LOOSE): Peer(partial(opengeosys.prepare, tolerance=0.1), opengeosys.answers),
}
# Our case, the run that it is measured against, and how many times faster it should be.
_RACES = (
    ("strip_elastic", Run("strip_elastic", OPENSEES), 1),
    ("strip_elastic", Run("strip_elastic", OPENGEOSYS), None),
    ("strip_mcc", Run("strip_mcc", OPENGEOSYS), 30),
    ("kanda_a", Run("strip_mcc", OPENGEOSYS), 25),
    ("n_district", Run("strip_mcc", OPENGEOSYS), 12),
    ("sand_pile_3m", Run("strip_mcc", OPENGEOSYS), 10),
)


def beside_peers(scratch: Path, repeats: int) -> bool:
    """Print the three tables. False if the answers disagree."""
    jobs = {Run(case, US): our_job(load_example(case), scratch / case) for case, _, _ in _RACES}
    for index, (rival, peer) in enumerate(_PEERS.items()):
        jobs[rival] = peer.prepare(strip_of(load_example(rival.case)), scratch / f"peer_{index}")
    *found, imports = interleaved([*jobs.values(), bounds.libraries(scratch)], repeats)
    costs = dict(zip(jobs, found, strict=True))
    _print_times(costs)
    yardstick = Run("strip_mcc", OPENGEOSYS)
    rows = [
        bounds.bound(case, costs[Run(case, US)], imports, costs[rival])
        for case, rival, _ in _RACES
        if rival == yardstick
    ]
    print_table("What bounds the ratios to OpenGeoSys", bounds.HEADER, rows)
    return _compare_answers(jobs)


def largest_gaps(ours: Sequence[Answer], theirs: Sequence[Answer]) -> tuple[float, float]:
    """The gaps in settlement, relative at each time, and in pressure, relative to its peak as it decays to nil."""
    gaps, (settlements, pressures) = np.abs(np.subtract(ours, theirs)), np.abs(theirs).T
    return float((gaps[:, 0] / settlements).max()), float(gaps[:, 1].max() / pressures.max())


def _print_times(costs: dict[Run, Cost]) -> None:
    rows = []
    for case, rival, least in _RACES:
        ours, theirs = costs[Run(case, US)], costs[rival]
        ratio = theirs.seconds / ours.seconds
        name = rival.solver + f" on {rival.case}" * (rival.case != case)
        figures = [text for cost in (ours, theirs) for text in (f"{cost.seconds:.2f}", f"{cost.peak_mb:.0f}")]
        verdict = target(f"at least {least}", ratio >= least) if least else ""
        loose = costs[Run("strip_mcc", LOOSE)].seconds / ours.seconds
        beside = f"{loose:.1f}" if rival == Run("strip_mcc", OPENGEOSYS) else ""
        rows.append([case, *figures[:2], name, *figures[2:], f"{ratio:.1f}", beside, verdict])
    header = ["Case", "Time, s", "Memory, MB", "Against", "Its time, s", "Its memory, MB", "Times faster"]
    print_table("Beside the peers", [*header, "Against its fastest setting", "Target"], rows)


def _our_answers(strip: Strip, folder: Path) -> list[Answer]:
    history = open_results(folder / "results").history
    rows = [np.abs(history["time_day"] - day).argmin() for day in strip.stage_ends]
    return [Answer(history["centre.settlement_m"][row], history["deep.excess_kPa"][row]) for row in rows]


def _compare_answers(jobs: dict[Run, Job]) -> bool:
    def cells(answers: list[Answer]) -> list[str]:
        settlements = " / ".join(f"{1000 * answer.settlement_m:.2f}" for answer in answers)
        return [settlements, " / ".join(f"{answer.excess_kPa:.2f}" for answer in answers)]

    rows, agreed = [], True
    for case, allowed in ALLOWED_GAP.items():
        strip = strip_of(load_example(case))
        ours = _our_answers(strip, jobs[Run(case, US)].folder)
        rows.append([case, US, *cells(ours), "", ""])
        for run in (run for run in _PEERS if run.case == case):
            theirs = _PEERS[run].answers(strip, jobs[run].folder)
            gaps = largest_gaps(ours, theirs)
            close = all(gap <= allowed for gap in gaps)
            agreed &= close
            shown = ", ".join(f"{gap:.2%}" for gap in gaps)
            rows.append([*run, *cells(theirs), shown, target(f"within {allowed:.0%}", close)])
    header = ["Case", "Solver", "Centre settlement, mm", "Excess pressure, kPa", "Largest gaps", "Target"]
    print_table("The answers at each stage's end", header, rows)
    return agreed
