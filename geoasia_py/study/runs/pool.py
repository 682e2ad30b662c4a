"""Workers on this machine.

They are plain subprocesses. Unlike those of `multiprocessing`, they do not import the user's script, so it
needs no `__main__` guard. Unlike those of `loky`, they die with a parent that is killed, and the death of one
touches only the run that it held.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import islice
from queue import SimpleQueue
from typing import IO

from geoasia_py.errors import InputError
from geoasia_py.study.runs.tasks import Outcome, Task, accident, compile_for, execute

ATTEMPTS = 2
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_READY = b"geoasia-py worker ready\n"
_START = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); sys.path[:] = sys.argv[1:]; "
    "from geoasia_py.study.runs.pool import serve; serve()"
)

Process = subprocess.Popen[bytes]


class LocalPool:
    """Up to `jobs` processes, started as they are needed. One job runs in this process."""

    def __init__(self, jobs: int) -> None:
        self._jobs, self._closed = jobs, False
        self._threads = ThreadPoolExecutor(jobs)  # each waits on one process
        self._all: list[Process] = []
        self._idle: list[Process] = []
        self._lock = threading.Lock()

    def map(self, tasks: Iterable[tuple[str, Task]]) -> Iterator[tuple[str, Outcome]]:
        """Outcomes as they come, each with its task's name. Tasks are drawn only as workers fall free."""
        if self._jobs == 1:
            yield from ((name, execute(task)) for name, task in tasks)
            return
        waiting, running = iter(tasks), dict[Future[Outcome], str]()
        while True:
            fresh = list(islice(waiting, self._jobs + 1 - len(running)))
            if fresh and not self._all:  # the workers import while this process compiles
                for _ in fresh[: self._jobs]:
                    self._all.append(_start())
                self._idle = self._all.copy()
                compile_for(fresh[0][1])
            running |= {self._threads.submit(self._send, task): name for name, task in fresh}
            if not running:
                return
            # Without a timeout, Windows would not notice Ctrl-C.
            for future in wait(running, timeout=1.0, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()

    def _send(self, task: Task) -> Outcome:
        for attempt in range(ATTEMPTS):
            with self._lock:
                if self._closed:
                    return accident("The study was stopped.")
                if attempt or not self._idle:  # the idle ones may have died too
                    self._all.append(_start())
                    self._idle.append(self._all[-1])
                process = self._idle.pop()
            assert process.stdin and process.stdout
            try:
                _await_ready(process.stdout)
                pickle.dump(task, process.stdin)
                process.stdin.flush()
                answer: Outcome | InputError = pickle.load(process.stdout)
            except (OSError, EOFError, pickle.UnpicklingError):
                _end(process)
                continue
            with self._lock:
                self._idle.append(process)
            if isinstance(answer, InputError):
                raise answer
            return answer
        return accident(
            f"Its worker died {ATTEMPTS} times (exit code {process.returncode}), perhaps for lack of memory."
        )

    def close(self) -> None:
        """End the workers, busy or not."""
        with self._lock:
            self._closed = True
        for process in self._all:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._all:
            _end(process)


def _start() -> Process:
    quiet = [] if sys.warnoptions else ["-W", "ignore"]  # a run's own warnings come back with its outcome
    command = [sys.executable, "-P", *quiet, "-c", _START, *map(str, sys.path)]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | _ONE_THREAD
    )


def _await_ready(pipe: IO[bytes]) -> None:
    """Skip what a worker printed while Python started, such as a greeting from `sitecustomize`."""
    if not any(line.endswith(_READY) for line in pipe):
        raise EOFError


def _end(process: Process) -> None:
    with suppress(OSError), process:  # leaving closes the pipes and waits
        process.kill()


def serve() -> None:
    """A worker: answer the tasks on standard input, and die with the parent even in the middle of one."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not reach the parent's pipe
    tasks: SimpleQueue[Task] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                tasks.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    try:
        while True:
            answers.write(_READY)
            answers.flush()  # which also sends the last answer
            try:
                pickle.dump(execute(tasks.get()), answers)
            except InputError as error:
                pickle.dump(error, answers)
    finally:
        os._exit(1)
