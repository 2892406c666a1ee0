"""Time limits, Ctrl-C and progress: how a long search is watched and ended."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from cliniccore.effort import NANOSECONDS_PER_SECOND, work_clock
from cliniccore.errors import real_number

Progress = Callable[[float, str], None]
"""Called with the share done, from 0 to 1, and a short line on the state of the search."""

MORE_MAY_HELP = "A greater time_limit or effort may do better."

_interrupt = threading.Event()


def interrupted() -> bool:
    """Whether Ctrl-C was pressed inside the current `stop_on_interrupt` block."""
    return _interrupt.is_set()


def _note_interrupt(*_: object) -> None:
    if _interrupt.is_set():
        raise KeyboardInterrupt
    _interrupt.set()


@contextmanager
def stop_on_interrupt() -> Iterator[None]:
    """Let the first Ctrl-C end every `Deadline`, so a search returns its best; a second raises."""
    ours_to_set = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if not ours_to_set:
        yield
        return
    signal.signal(signal.SIGINT, _note_interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        _interrupt.clear()


class Deadline:
    """A limit in seconds that starts now. ``None`` means no limit.

    In a search that was given an ``effort`` they are seconds of work; see `cliniccore.effort`.
    """

    def __init__(self, seconds: float | None = None) -> None:
        self.seconds = math.inf if seconds is None else real_number("time_limit", seconds, 0)
        self._work = work_clock()
        self._start, self._real_start = self._nanoseconds(), time.perf_counter()

    def _nanoseconds(self) -> int:
        return self._work.nanoseconds if self._work else time.perf_counter_ns()

    @property
    def limits_work(self) -> bool:
        """Whether its seconds are of counted work, and not of real time."""
        return self._work is not None

    @property
    def elapsed(self) -> float:
        """The seconds that have gone, in the same terms as the limit."""
        return (self._nanoseconds() - self._start) / NANOSECONDS_PER_SECOND

    @property
    def real_seconds(self) -> float:
        """The real time that has gone. It is for reporting, and must decide nothing."""
        return time.perf_counter() - self._real_start

    @property
    def remaining(self) -> float:
        return 0.0 if interrupted() else max(0.0, self.seconds - self.elapsed)

    @property
    def passed(self) -> bool:
        return self.remaining == 0

    @property
    def used(self) -> float:
        """The share of the limit that is gone."""
        return 1.0 if self.passed else self.elapsed / self.seconds

    def share(self, fraction: float) -> "Deadline":
        """A deadline after this fraction of the time that is left."""
        return Deadline(None if math.isinf(self.remaining) else self.remaining * fraction)


class OutOfTime(Exception):
    """Raised by work that has nothing to show when its deadline passes, such as a model build."""
