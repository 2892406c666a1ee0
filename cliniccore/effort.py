"""Limits of work, with which a search gives the same answer however busy the machine is.

A search stops, and shares out its time, by reading a clock. With ``effort`` that is a `WorkClock`.
It stands still until code calls `count_work` with a fixed estimate of how long its work takes, so
it reads the same at the same point of every run.

The estimates are seconds on one core of an ordinary computer. ``benchmarks/effort.py`` compares
them with the real ones. Changing one changes the answers that a given effort leads to.
"""

import functools
import inspect
import logging
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import ParamSpec, TypeVar

from cliniccore.errors import real_number

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

NANOSECONDS_PER_SECOND = 10**9
MOST_EFFORT = 10**9

_log = logging.getLogger(__name__)


@dataclass
class WorkClock:
    """The work counted so far. It is a whole number, so the order of counting cannot change it."""

    nanoseconds: int = 0


_clock: ContextVar[WorkClock | None] = ContextVar("work clock", default=None)


def work_clock() -> WorkClock | None:
    """Return the clock of the search under way, or None if that goes by real time."""
    return _clock.get()


def count_work(seconds: float) -> None:
    """Advance the work clock, if there is one. ``seconds`` must be worked out, never timed."""
    if clock := _clock.get():
        clock.nanoseconds += math.ceil(seconds * NANOSECONDS_PER_SECOND)


@contextmanager
def keeping_time_by(clock: WorkClock | None) -> Iterator[None]:
    """Make deadlines that are set in the block go by this clock; with None, by real time."""
    token = _clock.set(clock)
    try:
        yield
    finally:
        _clock.reset(token)


def takes_effort(search: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Honour a function's keyword ``effort``: it becomes the ``time_limit``, on a work clock.

    The function itself looks only at ``time_limit``. So do the searches that it calls, which go by
    the same clock.
    """

    usual_limit = inspect.signature(search).parameters["time_limit"].default

    @functools.wraps(search)
    def limited(*arguments: Arguments.args, **options: Arguments.kwargs) -> Answer:
        if options.get("effort") is None:
            return search(*arguments, **options)
        if options.get("time_limit", usual_limit) != usual_limit:
            _log.warning("effort takes the place of the time limit, which is not used.")
        options["time_limit"] = real_number("effort", options["effort"], 0, MOST_EFFORT)
        with keeping_time_by(WorkClock()):
            return search(*arguments, **options)

    return limited
