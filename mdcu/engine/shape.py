"""A visit as the solvers see it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliniccore.clock import DAY, parse_clock
from mdcu.problem.courses import Visit
from mdcu.problem.unit import Unit

# The rows. `EVE` is the pharmacy on the day before the first, and is kept with the first day.
# Each team's hands follow these, then each team's watch, and then each team's acuity.
BEDS, CHAIRS, COVER, ACUITY, BLOOD, CONSULT, MIX, EVE, HANDS = range(9)
STEP_ROWS = {"blood": BLOOD, "consult": CONSULT, "mix": MIX}
ANY_TIME = (-1, 0)  # a limit on a day that does not exist
ALL_DAY = (0, DAY)
ANY_NURSE, UNKNOWN_NURSE = 0, -1
Flags = NDArray[np.bool_]


class Shape(NamedTuple):
    """A visit's three phases in slots, and what it needs: the thesis's type.

    ``not_before`` and ``not_after`` are each a day, and the first or last slot to start on it.
    ``window`` holds on every day, and is in minutes after midnight. ``checks`` are slots into the
    infusion. ``nurse`` counts from 1, and ``shelf`` is in minutes.
    """

    setup: int
    infusion: int
    finish: int
    place: str | None = None
    skills: frozenset[str] = frozenset()
    not_before: tuple[int, int] = ANY_TIME
    not_after: tuple[int, int] = ANY_TIME
    window: tuple[int, int] = ALL_DAY
    nurse: int = ANY_NURSE
    checks: tuple[int, ...] = ()
    acuity: int = 0
    blood: int = 0
    consult: int = 0
    mix: int = 0
    ahead: bool = False
    shelf: float | None = None

    @property
    def dated(self) -> bool:
        """Whether it has a time of day on one particular day."""
        return self.not_before != ANY_TIME or self.not_after != ANY_TIME

    @property
    def chained(self) -> bool:
        return bool(self.blood or self.consult or self.mix)

    @property
    def crew(self) -> frozenset[str]:
        """What its nurses must have. Being the named nurse counts as a skill."""
        return self.skills | {being(self.nurse)} if self.nurse else self.skills

    @property
    def length(self) -> int:
        return self.setup + self.infusion + self.finish

    @property
    def place_rows(self) -> tuple[int, ...]:
        return {"bed": (BEDS,), "chair": (CHAIRS,), None: (CHAIRS, BEDS)}[self.place]


def being(nurse: int) -> str:
    return f"is, {nurse}"  # no real skill has a comma


def slots_of(minutes: float, unit: Unit) -> int:
    return math.ceil(minutes / unit.slot_minutes)


def shape_of(visit: Visit, unit: Unit) -> Shape:
    """Round each phase and step up to whole slots, and the time between checks down."""
    setup, infusion, finish = (slots_of(minutes, unit) for minutes in visit[:3])
    checks: tuple[int, ...] = ()
    if visit.check_every_minutes:
        check = slots_of(unit.check_minutes, unit)
        every = max(int(visit.check_every_minutes // unit.slot_minutes), check)
        checks = tuple(range(every, min(infusion, DAY) - check + 1, every))
    return Shape(
        setup,
        infusion + slots_of(visit.slack_minutes, unit),
        finish,
        visit.place,
        frozenset(visit.skills),
        window=(
            int(parse_clock(visit.not_before)) if visit.not_before else 0,
            int(parse_clock(visit.finish_by)) if visit.finish_by else DAY,
        ),
        nurse=_number_of(visit.nurse, unit) if visit.nurse else ANY_NURSE,
        checks=checks,
        acuity=visit.acuity,
        blood=slots_of(visit.blood_minutes, unit),
        consult=slots_of(visit.consult_minutes, unit),
        mix=slots_of(visit.mix_minutes, unit),
        ahead=visit.mix_ahead,
        shelf=visit.shelf_minutes,
    )


def _number_of(nurse: str, unit: Unit) -> int:
    names = [name.casefold() for name in unit.nurse_names]
    return names.index(nurse.casefold()) + 1 if nurse.casefold() in names else UNKNOWN_NURSE
