"""The days of a course: which may follow which, and in what order they are preferred."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from cliniccore.jit import shared
from mdcu.engine.shape import Flags, Shape


class Course(NamedTuple):
    """Each visit's shape, its gap from the one before, and by how many days that may vary."""

    shapes: tuple[Shape, ...]
    gaps: tuple[int, ...] = (0,)
    tolerances: tuple[int, ...] = (0,)

    @property
    def offsets(self) -> tuple[int, ...]:
        """Each visit's days after the first, if none moves."""
        return tuple(accumulate(self.gaps))

    @property
    def length(self) -> int:
        return sum(shape.length for shape in self.shapes)


@shared
def nearby(day: int, turn: int, behind: bool) -> int:
    """The days to try for a visit: its own, then one later, one sooner, two later and so on.

    A course that is already ``behind`` by its whole tolerance tries the sooner day first.
    """
    return day + (turn + 1) // 2 * (1 if (turn % 2 == 1) != behind else -1)


@shared
def lies_beyond(is_open: Flags, day: int, tolerance: int) -> bool:
    """Whether an open-ended plan may leave a visit that falls on this day to the next plan."""
    return day >= len(is_open) or (not is_open[day] and day + tolerance >= len(is_open))


class Horizon(NamedTuple):
    is_open: Flags
    open_ended: bool

    def may_stop(self, course: Course, k: int, before: int) -> bool:
        """Whether visit ``k`` may be left unbooked, after one on the day ``before``."""
        day = before + course.gaps[k]
        return self.open_ended and lies_beyond(self.is_open, day, course.tolerances[k])

    def days_for(self, course: Course, k: int, before: int, behind: bool = False) -> list[int]:
        """The days within the plan for visit ``k``, the preferred first."""
        turns = range(2 * course.tolerances[k] + 1)
        days = (nearby(before + course.gaps[k], turn, behind) for turn in turns)
        return [day for day in days if before < day < len(self.is_open)]

    def onward(self, course: Course, good: Sequence[Flags]) -> Flags:
        """By visit and day, whether that visit and all the later ones can be on ``good`` days."""
        allowed, days = np.array(good), np.arange(len(self.is_open))
        closed = np.append(~self.is_open, True)
        for k in range(len(course.shapes) - 1, 0, -1):
            own, tolerance = days + course.gaps[k], course.tolerances[k]
            so_far = np.concatenate([[0], allowed[k].cumsum()])
            begin = np.minimum(np.maximum(own - tolerance, days + 1), len(days))
            follows = so_far[np.minimum(own + tolerance + 1, len(days))] > so_far[begin]
            if self.open_ended:
                follows |= closed[np.minimum(own, len(days))] & (own + tolerance >= len(days))
            allowed[k - 1] &= follows
        return allowed

    def calendar(
        self, course: Course, onward: Flags, first: int, had: Sequence[int] = ()
    ) -> list[int]:
        """The preferred days of a course that begins on an ``onward`` day.

        It keeps the days that it ``had`` until one must change; the rest then follow that one.
        """
        days, offsets = [first], course.offsets
        for k in range(1, len(course.shapes)):
            behind = days[-1] - first - offsets[k - 1] >= course.tolerances[k]
            options = [d for d in self.days_for(course, k, days[-1], behind) if onward[k, d]]
            if k < len(had) and days == list(had[:k]) and had[k] in options:
                days.append(had[k])
            elif not options or (
                self.open_ended and days[-1] + course.gaps[k] >= len(self.is_open)
            ):
                break
            else:
                days.append(options[0])
        return days
