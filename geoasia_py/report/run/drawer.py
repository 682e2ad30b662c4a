"""What the second process of `sharing` does.

During the analysis it loads Matplotlib, and draws the figures that need only the initial ground. Afterwards it
draws the rest and writes the page. On Linux, where forking is safe, it shares those figures among copies of itself.
"""

import gc
import json
import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from geoasia_py.errors import InputError
from geoasia_py.files import replacing
from geoasia_py.report.canvas import Canvas
from geoasia_py.report.document import load_templates
from geoasia_py.report.run.figures import Draw, early_jobs, jobs
from geoasia_py.report.run.page import write_run_page
from geoasia_py.report.run.parts import Plate
from geoasia_py.report.run.sharing import WRITTEN
from geoasia_py.report.run.view import View
from geoasia_py.results.results import open_results
from geoasia_py.results.stores import FIGURES

_MOST_WORKERS = 4
_NEEDED_LATER = ("h5py", "geoasia_py.case.writing", "geoasia_py.plot.histories")
_Held = list[tuple[Plate, bytes]]
_work: list[tuple[Draw, View]] = []  # forked workers inherit it, so nothing but a number is sent to them


def serve(cores: int) -> None:
    """Wait for a line with the results' folder, and then for one that says that the run has stopped."""
    for name in _NEEDED_LATER:
        import_module(name)
    load_templates("base.html", "parts.html", "run.html")
    folder = Path(json.loads(input()))
    early = _draw_early(folder)
    gc.freeze()  # no later collection then stops to go through all that was imported
    input()
    view = View(open_results(folder), Canvas(folder / FIGURES))
    draws = [draw for _, draw in jobs(view)]
    drawn = {draw: _store(held, view.canvas) for draw, held in early.items()}
    later = [draw for draw in draws if draw not in drawn]
    _work[:] = [(draw, view) for draw in later]
    if sys.platform == "linux":
        # Workers give up our output, or the first process would wait on it for ever if this one died.
        pool = ProcessPoolExecutor(
            min(cores, _MOST_WORKERS), multiprocessing.get_context("fork"), os.dup2, (2, 1)
        )
        drawn.update(zip(later, pool.map(_draw, range(len(later))), strict=True))
        pool.shutdown(wait=False)
    else:
        drawn.update(zip(later, map(_draw, range(len(later))), strict=True))
    write_run_page(view, [drawn[draw] for draw in draws])
    print(WRITTEN, flush=True)


def _draw(number: int) -> list[Plate]:
    draw, view = _work[number]
    return list(draw(view))


def _draw_early(folder: Path) -> dict[Draw, _Held]:
    """They are held in memory, so that a run that is interrupted leaves no figures without a report."""
    with suppress(InputError, OSError), TemporaryDirectory() as scratch:  # files move when the run stops
        view = View(open_results(folder), Canvas(Path(scratch)))
        if any(stage.earthquake for stage in view.case.stages):
            import_module("geoasia_py.motion.spectra")
        return {draw: [(plate, plate.path.read_bytes()) for plate in draw(view)] for draw in early_jobs(view)}
    return {}


def _store(held: _Held, canvas: Canvas) -> list[Plate]:
    canvas.folder.mkdir(exist_ok=True)
    for plate, content in held:
        with replacing(canvas.path(plate.path.stem)) as scratch:
            scratch.write_bytes(content)
    return [Plate(canvas.path(plate.path.stem), plate.caption) for plate, _ in held]
