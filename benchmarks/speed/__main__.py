"""Time geoasia_py, alone and beside OpenGeoSys and OpenSees, and print Markdown tables.

Use a quiet machine with two free cores, on Linux or macOS. The exit status is 1 if the solvers' answers disagree,
the step error is too large or a run fails. A missed target of speed or memory is only marked, as it depends on the machine.
"""

import argparse
import os
import platform
import re
import sys
import tempfile
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from benchmarks.speed import accuracy, earthquakes, linear, phases, races, scaling
from benchmarks.timing import JobFailed, our_job

PARTS = {
    "peers": races.beside_peers,
    "earthquakes": earthquakes.beside_opensees,
    "start": scaling.start_up,
    "report": scaling.with_report,
    "profile": phases.profile,
    "accuracy": accuracy.step_error,
    "mesh": scaling.mesh_size,
    "threads": scaling.whole_case_on_threads,
    "steps": scaling.step_count,
    "linear": linear.linear_solvers,
}
_PEERS = ("ogs", "openseespy")


def machine() -> str:
    description = Path("/proc/cpuinfo")
    named = description.exists() and re.search(
        r"model name\s*: (.*)", description.read_text(encoding="utf-8")
    )
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    packages = [f"{name} {version(name)}" for name in ("numba", "numpy", "scipy", *_PEERS) if find_spec(name)]
    return (
        f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GiB, "
        f"{platform.system()}; Python {platform.python_version()}, {', '.join(packages)}"
    )


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.speed", description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS), help="default: all")
    parser.add_argument("--repeats", type=int, default=3, metavar="N", help="runs to a median; default: 3")
    options = parser.parse_args()
    if options.repeats < 1:
        parser.error("--repeats must be at least 1.")
    if {"peers", "earthquakes"} & set(options.parts) and not all(map(find_spec, _PEERS)):
        parser.error("the peers are missing. Run: pip install -e '.[benchmark]', or leave their parts out.")

    print(f"{machine()}. Runs to each median: {options.repeats}.", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        try:
            our_job(scaling.first_stage("kanda_a", {}), Path(scratch)).run()  # fills the cache
            passed = [PARTS[part](Path(scratch, part), options.repeats) for part in options.parts]
        except JobFailed as failure:
            sys.exit(f"error: {failure}")
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
