"""Kernels over ranges of elements, on plain threads.

Kernels release the GIL and each range writes its own rows, so results do not depend on the thread count.
Unlike OpenMP, this is safe in a forked child.
"""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from typing import Any

ELEMENTS_A_THREAD = 800  # with fewer, waking a thread costs what it saves
_PARTS_A_THREAD = 6


def useful_threads(elements: int, requested: int | None) -> int:
    """How many threads a mesh gets: as many as were asked for, or else as many as pay."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min(requested or min(cores, 8, elements // ELEMENTS_A_THREAD), elements))


def even_ranges(count: int, parts: int) -> list[tuple[int, int]]:
    """`count` items as `parts` ranges."""
    return list(pairwise(count * i // parts for i in range(parts + 1)))


@cache
def _pool(_process: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(max_workers=256)  # threads start only as they are needed


def run_over(ranges: Sequence[tuple[int, int]], task: Callable[..., Any], *arguments: Any) -> None:
    """Call `task(*arguments, first, last)` for every range at once."""
    others = (
        [_pool(os.getpid()).submit(task, *arguments, *span) for span in ranges[1:]] if len(ranges) > 1 else ()
    )
    task(*arguments, *ranges[0])
    for other in others:
        other.result()


def share_out(threads: int, count: int, task: Callable[..., Any], *arguments: Any) -> None:
    """As `run_over`, for items of uneven cost. Each thread takes the next part as soon as it is free."""
    if threads == 1:
        task(*arguments, 0, count)
        return
    parts = iter(even_ranges(count, _PARTS_A_THREAD * threads))

    def work(*_: int) -> None:
        for first, last in parts:
            task(*arguments, first, last)

    run_over(even_ranges(count, threads), work)
