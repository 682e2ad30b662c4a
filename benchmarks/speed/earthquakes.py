"""Two earthquakes beside OpenSees, on the same mesh, record and steps."""

from pathlib import Path

import numpy as np

from benchmarks.peers import opensees_shaking
from benchmarks.peers.opensees_shaking import Response
from benchmarks.peers.shaken import Shaken
from benchmarks.speed import bounds
from benchmarks.speed.shaken_cases import elastic_column, liquefying_section
from benchmarks.tables import print_table, target
from benchmarks.timing import Cost, Job, interleaved, our_job
from geoasia_py import Case, open_results
from geoasia_py.arrays import Floats

US, COUPLED, DRY = "geoasia_py", "SSPquadUP", "SSPquad"
ALLOWED_GAP = 0.02
LIQUEFIED = 0.9  # ru


def beside_opensees(scratch: Path, repeats: int) -> bool:
    """Print the four tables. False if the column's answers disagree, or if a section does not liquefy."""
    our_column, column = _posed(elastic_column(scratch / "column"), scratch / "column")
    their_columns = {name: opensees_shaking.prepare(column, name, scratch / name) for name in (COUPLED, DRY)}
    jobs = [our_column, *their_columns.values(), bounds.libraries(scratch)]
    ours, coupled, dry, imports = interleaved(jobs, repeats)
    bound = bounds.bound("Elastic column", ours, imports, coupled)
    rows = [
        _race("Elastic column", column, ours, COUPLED, coupled, 2),
        _race("Elastic column", column, ours, f"{DRY}, without pore water", dry, None),
    ]

    our_section, section = _posed(liquefying_section(scratch / "section"), scratch / "section")
    their_section = opensees_shaking.prepare(section, COUPLED, scratch / "their_section")
    (ours,), theirs = interleaved([our_section], repeats), their_section.run()  # too long to repeat
    rows.append(_race("Liquefying section", section, ours, f"{COUPLED}, another soil model", theirs, 10))

    header = ["Case", "Elements", "Steps", "Time, s", "Memory, MB", "OpenSees's element", "Its time, s"]
    print_table("Earthquakes beside OpenSees", [*header, "Its memory, MB", "Times faster", "Target"], rows)
    print_table("What bounds the ratio on the column", bounds.HEADER, [bound])
    agreed = _compare_columns(column, our_column, their_columns)
    return _compare_sections(section, our_section, their_section) and agreed


def largest_gap(ours: Floats, theirs: Floats) -> float:
    """The largest gap between two histories at any step, relative to the peak of the second."""
    return float(np.abs(ours - theirs).max() / np.abs(theirs).max())


def _posed(case: Case, folder: Path) -> tuple[Job, Shaken]:
    """Our job, and the same problem for OpenSees. A first run gives the mesh and compiles the kernels."""
    job = our_job(case, folder)
    job.run()
    return job, opensees_shaking.shaken_of(open_results(folder / "results"))


def _race(name: str, problem: Shaken, ours: Cost, element: str, theirs: Cost, least: int | None) -> list[str]:
    ratio = theirs.seconds / ours.seconds
    sizes = f"{len(problem.cells):,}", f"{problem.steps:,}"
    our_cost, their_cost = ((f"{cost.seconds:.2f}", f"{cost.peak_mb:.0f}") for cost in (ours, theirs))
    verdict = target(f"at least {least}", ratio >= least) if least else ""
    return [name, *sizes, *our_cost, element, *their_cost, f"{ratio:.1f}", verdict]


def _our_response(job: Job) -> Response:
    results = open_results(job.folder / "results")
    history = results.history
    shaking = np.flatnonzero(history["stage"] == "earthquake")
    before = shaking[0] - 1
    ux, crest = history["surface.ux_m"], history["crest_level_m"] if results.case.fills else None
    return Response(
        history["surface.ax_m_s2"][shaking],
        ux[shaking] - ux[before],
        np.array([history[f"{monitor.name}.ru"].max() for monitor in results.case.monitors[1:]]),
        0.0 if crest is None else crest[before] - crest[-1],
    )


def _compare_columns(problem: Shaken, job: Job, their_jobs: dict[str, Job]) -> bool:
    def peaks(found: Response) -> list[str]:
        return [f"{np.abs(found.acceleration).max():.3f}", f"{1000 * np.abs(found.displacement).max():.2f}"]

    ours = _our_response(job)
    rows, agreed = [[US, *peaks(ours), "", ""]], True
    for element, their_job in their_jobs.items():
        theirs = opensees_shaking.response(problem, their_job.folder)
        gaps = (
            largest_gap(ours.acceleration, theirs.acceleration),
            largest_gap(ours.displacement, theirs.displacement),
        )
        close = all(gap <= ALLOWED_GAP for gap in gaps)
        agreed &= close
        shown, verdict = ", ".join(f"{gap:.2%}" for gap in gaps), target(f"within {ALLOWED_GAP:.0%}", close)
        rows.append([f"OpenSees, {element}", *peaks(theirs), shown, verdict])
    header = ["Solver", "Peak acceleration, m/s²", "Peak displacement, mm", "Largest gaps", "Target"]
    print_table("The elastic column's surface", header, rows)
    return agreed


def _compare_sections(problem: Shaken, job: Job, their_job: Job) -> bool:
    responses = {
        f"{US}, SYS Cam-clay": _our_response(job),
        "OpenSees, PressureDependMultiYield02": opensees_shaking.response(problem, their_job.folder),
    }
    rows, passed = [], True
    for solver, found in responses.items():
        liquefied = bool(found.peak_ru.max() > LIQUEFIED)
        passed &= liquefied
        ratios = " / ".join(f"{ru:.2f}" for ru in found.peak_ru)
        verdict = target(f"an ru over {LIQUEFIED}", liquefied)
        rows.append(
            [solver, f"{found.acceleration.size:,}", ratios, f"{found.crest_settlement:.3f}", verdict]
        )
    header = ["Solver and soil model", "Steps taken", "Peak ru: upper / lower / beneath the fill"]
    title = "The liquefying section: the soil models differ, and so do the answers"
    print_table(title, [*header, "Crest settlement, m", "Target"], rows)
    return passed
