"""Calling rules that can be followed by hand: call whoever fits the highest rung of a ladder."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from cliniccore.clock import DAY
from consultseq.problem.hospital import Hospital
from consultseq.problem.policy import CLASSES

WAITED, DUE, CLOCK, BACKLOG = "waited", "due", "clock", "backlog"
_RUNG_HEIGHT = 150_000  # above any time in minutes, which is what breaks ties
_WAITS, _MINUTES_EARLY, _BACKLOGS = (15, 30, 45, 60), (0, 5, 10, 20), (1, 3, 5)
_MOST_HOURS = 6


@dataclass(frozen=True)
class Group:
    """A class or a type of patient. ``test`` is a formula that is 1 for its members."""

    name: str
    test: str
    is_class: bool


@dataclass(frozen=True)
class Condition:
    """The ``value`` of a ``fact`` is ``above`` a limit, or else at most that."""

    fact: str
    value: str
    limit: float
    above: bool
    room: str | None = None

    @property
    def test(self) -> str:
        return f"{'gt' if self.above else 'le'}({self.value}, {self.limit:g})"


@dataclass(frozen=True)
class Rung:
    """With no group, it is for anyone."""

    group: Group | None
    condition: Condition | None = None


@dataclass(frozen=True)
class Ladder:
    """Ties go by the stock rule ``ties``, whose formula is ``tie_formula``."""

    rungs: tuple[Rung, ...]
    ties: str = "arrival"
    tie_formula: str = "AR"

    @property
    def formula(self) -> str:
        highest = ""
        for height, rung in enumerate(reversed(self.rungs), start=1):
            tests = (part.test for part in (rung.group, rung.condition) if part)
            reached = "*".join([*[str(height)] * (height > 1), *tests])
            highest = f"max({reached}, {highest})" if highest else reached
        return f"{self.tie_formula} - {_RUNG_HEIGHT}*{highest}" if highest else self.tie_formula


CLASS_GROUPS = tuple(Group(name, f"eq(TY, {k})", True) for k, name in enumerate(CLASSES))
BOOKED = CLASS_GROUPS[0]


def hospital_rungs(hospital: Hospital, closing: float, names: Collection[str]) -> list[Rung]:
    """Those that look at nothing but the ``names`` in the formula that they stand in for."""
    conditions = _waits() if {"WH", "AR", "UA"} & {*names} else []
    hours = range(int(hospital.opening // 60 + 1) * 60, int(min(closing, DAY)), 60)
    if "NOW" in names:
        conditions += _either_side(CLOCK, "NOW", hours[:: len(hours) // _MOST_HOURS + 1])
    conditions += _backlogs([room.name for room in hospital.rooms], names)
    rungs = [Rung(group, one) for group in CLASS_GROUPS for one in (None, *conditions)]
    return rungs + (_due("UA") if "UA" in names else [])


def station_rungs(
    groups: Sequence[Group], resources: Sequence[str], names: Collection[str]
) -> list[Rung]:
    conditions = _waits() + _backlogs(resources, names)
    rungs = [Rung(None, one) for one in _waits()]
    rungs += [Rung(group, one) for group in groups for one in (None, *conditions)]
    return rungs + (_due("AP - NOW") if BOOKED in groups else [])


def _waits() -> list[Condition]:
    return [Condition(WAITED, "WH", minutes, True) for minutes in _WAITS]


def _backlogs(places: Sequence[str], names: Collection[str]) -> list[Condition]:
    watched = ((f"B{k}", place) for k, place in enumerate(places, start=1) if f"B{k}" in names)
    return [one for name, place in watched for one in _either_side(BACKLOG, name, _BACKLOGS, place)]


def _due(minutes_early: str) -> list[Rung]:
    return [Rung(BOOKED, Condition(DUE, minutes_early, most, False)) for most in _MINUTES_EARLY]


def _either_side(
    fact: str, value: str, limits: Sequence[int], room: str | None = None
) -> list[Condition]:
    return [Condition(fact, value, one, above, room) for one in limits for above in (True, False)]
