"""Run a command, and write its CPU time, wall time and peak memory to a file.

    python -S stopwatch.py FILE COMMAND...

A child's peak memory starts from its parent's, so the parent must be this small process.
"""

import os
import sys
import time


def main(file: str, *command: str) -> int:
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawn(command[0], command, os.environ), 0)
    seconds = time.perf_counter() - start
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    with open(file, "w", encoding="ascii") as stream:  # noqa: PTH123
        print(usage.ru_utime + usage.ru_stime, seconds, peak_bytes / 1e6, file=stream)
    return os.waitstatus_to_exitcode(status)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
