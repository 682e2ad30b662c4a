"""The report of the `run` command, left to a second process that imports Matplotlib while the analysis runs."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_SCRIPT = """
import sys
sys.path[:] = sys.argv[2:]
from geoasia_py import open_results, write_report
input()
write_report(open_results(sys.argv[1]))
"""


@contextmanager
def second_process(folder: Path, wanted: bool) -> Iterator[Callable[[], bool]]:
    """Yield a function that has the process write the report of a folder. If it returns false, write it yourself."""
    process = None
    if wanted and sys.executable:
        command = [sys.executable, "-P", "-c", _SCRIPT, str(folder), *map(str, sys.path)]
        with suppress(OSError):
            process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            )

    def write() -> bool:
        if process:
            process.communicate(b"\n")
        return process is not None and process.returncode == 0

    try:
        yield write
    finally:
        if process:
            with process:  # leaving closes the pipe and waits
                process.kill()
