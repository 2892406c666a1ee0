"""Threads for kernels that release the GIL. Results keep their order, so answers do not vary."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from cliniccore.effort import WorkClock, keeping_time_by, work_clock
from cliniccore.errors import whole_number

Item = TypeVar("Item")
Output = TypeVar("Output")

_MOST_BY_DEFAULT = 16


def cores() -> int:
    """The cores that this process may use."""
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def workers(threads: int | None) -> int:
    """The number of threads to use."""
    return whole_number(
        "threads", min(cores(), _MOST_BY_DEFAULT) if threads is None else threads, 1, 1024
    )


def expected_speed_up(threads: int | None) -> int:
    """How many times as fast threads make the clock's work. Counted work is the same on any."""
    count = workers(threads)
    return 1 if work_clock() else count


def threaded(
    work: Callable[[Item], Output], items: Iterable[Item], threads: int | None = None
) -> Iterator[Output]:
    """Like ``map``. Only a few results are held at once, so memory stays flat.

    Under a limit of work, each item has a work clock of its own. The caller's advances only when
    all are done, so no item can tell how far the others have got.
    """
    if (clock := work_clock()) is None:
        yield from _in_threads(work, items, workers(threads))
        return

    def counted(item: Item) -> tuple[Output, int]:
        with keeping_time_by(own := WorkClock()):
            return work(item), own.nanoseconds

    total = 0
    for output, nanoseconds in _in_threads(counted, items, workers(threads)):
        total += nanoseconds
        yield output
    clock.nanoseconds += total


def _in_threads(
    work: Callable[[Item], Output], items: Iterable[Item], count: int
) -> Iterator[Output]:
    if count == 1:
        yield from map(work, items)
        return
    with ThreadPoolExecutor(count) as pool:
        running: deque[Future[Output]] = deque()
        for item in items:
            running.append(pool.submit(work, item))
            if len(running) > 3 * count:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
