"""The report of the `run` command, left to a second process: see `drawer`.

Importing Matplotlib and drawing take as long as a small analysis, so that process starts with the command. It is a
plain subprocess, which is safe on every system. If it fails, for any reason, the first process writes the report.
"""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

WRITTEN = "geoasia-py: the report is written"  # tells the answer from a stray print
_START = (
    "import gc, signal, sys; gc.set_threshold(200_000); signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "sys.path[:] = sys.argv[2:]; from geoasia_py.report.run.drawer import serve; serve(int(sys.argv[1]))"
)


class Drawer:
    """The second process, as the first sees it. Without a process, it does nothing."""

    def __init__(self, folder: Path, process: "subprocess.Popen[bytes] | None") -> None:
        self._folder, self._process, self._begun = folder, process, False

    def _tell(self, text: str) -> None:
        if self._process and self._process.stdin:
            with suppress(OSError):
                self._process.stdin.write(json.dumps(text).encode() + b"\n")
                self._process.stdin.flush()

    def begin(self) -> None:
        """Say, once, that the folder holds the start of this run and nothing of an earlier one."""
        if not self._begun:
            self._begun = True
            self._tell(str(self._folder.absolute()))

    def finish(self) -> bool:
        """Say that the run has stopped, and wait. Returns whether the report has been written."""
        self.begin()
        self._tell("stopped")
        answers = self._process and self._process.stdout
        return any(WRITTEN.encode() in line for line in answers or ())


@contextmanager
def second_process(folder: Path, cores: int) -> Iterator[Drawer]:
    """Start it if there is a core for it and it can be started. On leaving, end it and any workers that it has."""
    process = None
    if cores > 1 and sys.executable:
        with suppress(OSError):
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, str(cores), *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                process_group=0 if sys.platform == "linux" else None,
            )
    try:
        yield Drawer(folder, process)
    finally:
        if process:
            with suppress(OSError), process:  # leaving closes the pipes and waits
                os.killpg(process.pid, signal.SIGKILL) if sys.platform == "linux" else process.kill()
