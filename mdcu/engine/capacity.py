"""What the unit has in each slot, as arrays by day, row and slot. All count from 0.

Work is given to teams, because a team's tasks can always be shared among its nurses afterwards.
The steps' rows begin `Supply.early` slots before opening, since their staff may.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliniccore.clock import DAY
from cliniccore.errors import InputError
from cliniccore.roster.shifts import Duty
from mdcu.engine.shape import (
    ACUITY,
    BEDS,
    BLOOD,
    CHAIRS,
    COVER,
    EVE,
    HANDS,
    STEP_ROWS,
    Flags,
    being,
    slots_of,
)
from mdcu.problem.moment import Moment
from mdcu.problem.unit import Spell, Unit

MAX_CELLS = 40_000_000
_ROWS_COUNTED = 3  # towards `MAX_CELLS`, beside the teams'
Levels = NDArray[np.int32]


class Booking(NamedTuple):
    """One visit: a patient's index, a row for the place, and the teams that start and end it.

    Each step has its column of that step's row; for mixing on the eve, less `Supply.width`.
    ``visit`` counts along the patient's course.
    """

    patient: int
    day: int
    slot: int
    place: int = BEDS
    starter: int = 0
    finisher: int = 0
    blood: int = 0
    consult: int = 0
    mix: int = 0
    visit: int = 0


@dataclass(frozen=True, eq=False)
class Supply:
    """``members[day][team]`` are nurses. ``COVER`` and ``ACUITY`` are what all can take together.

    A place has capacity for its turnover after closing, so ``open_slots`` says when visits end.
    """

    unit: Unit
    members: list[list[tuple[int, ...]]]
    capacity: Levels
    teams: int
    open_slots: NDArray[np.int64]
    early: int

    @cached_property
    def slots(self) -> int:
        """The slots of the longest day."""
        return max(int(self.open_slots.max()), 1)

    @property
    def width(self) -> int:
        return self.capacity.shape[2]

    @property
    def watch(self) -> int:
        """The first of the teams' watch rows."""
        return HANDS + self.teams

    @property
    def care(self) -> int:
        """The first of the teams' acuity rows."""
        return HANDS + 2 * self.teams

    def with_only(self, left: Levels) -> "Supply":
        """The same unit with what other bookings have left of its capacity."""
        return replace(self, capacity=left)

    def from_now(self, left: Levels, now: Moment) -> "Supply":
        """The same with only what is ``left``, and with nothing before the present."""
        left, day = np.maximum(left, 0), now.day - 1
        gone = math.ceil((now.minutes - self.openings[day]) / self.unit.slot_minutes)
        left[:day], left[day, :COVER, : max(gone, 0)] = 0, 0
        left[day, BLOOD:EVE, : max(gone + self.early, 0)] = 0
        left[0, EVE] *= now == Moment()
        return self.with_only(left)

    def of_teams(self, first_row: int) -> Levels:
        """By day, team and slot."""
        return self.capacity[:, first_row : first_row + self.teams]

    @cached_property
    def places(self) -> Levels:
        """By day and slot, the beds and chairs while the unit is open."""
        is_open = np.arange(self.width) < self.open_slots[:, None]
        return (self.capacity[:, BEDS] + self.capacity[:, CHAIRS]) * is_open

    @cached_property
    def covering(self) -> bool:
        """Whether the ``COVER`` row can stop what the others allow."""
        allowed = self.places
        if self.watching:
            allowed = np.minimum(allowed, self.of_teams(self.watch).sum(axis=1))
        return not self.unit.watch_while_busy or bool((self.capacity[:, COVER] < allowed).any())

    @property
    def watching(self) -> bool:
        """Whether the teams' watch rows apply."""
        unit = self.unit
        return unit.same_nurse and bool(unit.patients_per_nurse or unit.roster)

    @property
    def by_shift(self) -> bool:
        """Whether the end of the starter's shift decides which nurse does what."""
        unit = self.unit
        return bool(unit.roster and (unit.handover if unit.same_nurse else unit.check_minutes))

    @cached_property
    def shift_ends(self) -> NDArray[np.int16]:
        """By day, team and slot, when the shift under way ends. Off shift, it is that slot."""
        whole = _rostered_slots(self.unit, self.members, self.teams, self.width)
        off = np.where(whole, self.width, np.arange(self.width)).astype(np.int16)
        return np.ascontiguousarray(np.minimum.accumulate(off[..., ::-1], axis=2)[..., ::-1])

    @cached_property
    def day_types(self) -> list[int]:
        """For each day, the first day that is just like it."""
        first: dict[tuple[bytes, tuple[frozenset[str], ...]], int] = {}
        own = np.delete(self.capacity, EVE, axis=1)
        return [
            first.setdefault((levels.tobytes(), tuple(self._team_skills[day])), day)
            for day, levels in enumerate(own)
        ]

    @cached_property
    def _team_skills(self) -> list[list[frozenset[str]]]:
        unit = self.unit
        skills = [unit.skills_of(nurse + 1) for nurse in range(unit.nurses)]
        if unit.named_nurses:
            skills = [own | {being(nurse)} for nurse, own in enumerate(skills, start=1)]
        return [[skills[team[0]] for team in day] for day in self.members]

    def able(self, crew: frozenset[str]) -> Flags:
        """By day and team, whether it is there and has these skills."""
        if crew not in self._able:
            able = self._able[crew] = np.zeros((self.unit.days, self.teams), bool)
            for day, of_teams in enumerate(self._team_skills):
                able[day, : len(of_teams)] = [crew <= has for has in of_teams]
        return self._able[crew]

    @cached_property
    def _able(self) -> dict[frozenset[str], Flags]:
        return {}

    @cached_property
    def openings(self) -> NDArray[np.int64]:
        """By day, the opening time in minutes after midnight."""
        return np.array([self.unit.opening_on(day + 1) for day in range(self.unit.days)])

    @cached_property
    def since_eve(self) -> NDArray[np.int64]:
        """By day, the minutes from the day before's opening to its own."""
        return DAY + np.diff(self.openings, prepend=self.unit.opening_on(0))

    def minutes_at(self, day: int, column: int) -> int:
        """A step's start, as a `Booking` has it, in minutes from the day's opening."""
        minutes = (column % self.width - self.early) * self.unit.slot_minutes
        return minutes - int(self.since_eve[day]) * (column < 0)

    def column_at(self, day: int, minutes: float) -> int | None:
        """The reverse of `minutes_at`; None if that time is not on the grid."""
        on_eve = self.openings[day] + minutes < 0
        slots, spare = divmod(minutes + self.since_eve[day] * on_eve, self.unit.slot_minutes)
        column = int(slots) + self.early
        return None if spare or not 0 <= column < self.width else column - self.width * int(on_eve)


def supply_of(unit: Unit, from_day: int = 1) -> Supply:
    """Nothing can be mixed before ``from_day``, unless that is the first."""
    days, size = range(1, unit.days + 1), unit.slot_minutes
    open_slots = np.array([unit.open_minutes_on(day) // size for day in days], np.int64)
    duties = [[unit.duty_of(nurse + 1, day) for nurse in range(unit.nurses)] for day in days]
    members = [_teams(unit, of_day) for of_day in duties]
    teams, turnover = max(1, *map(len, members)), slots_of(unit.turnover_minutes, unit)
    spells = _spells(unit, from_day)
    early = max([0, *(-spell.begin // size for _, _, spell in spells)])
    latest = max([1, int(open_slots.max()), *(spell.end // size for _, _, spell in spells)])
    width, blocks = max(early + latest, int(open_slots.max()) + turnover), 2 + _weighs_each(unit)
    refuse_if_huge(unit.days * (_ROWS_COUNTED + blocks * teams) * width)
    capacity = np.zeros((unit.days, HANDS + blocks * teams, width), np.int32)
    held = (np.arange(width) < open_slots[:, None] + turnover) & (open_slots[:, None] > 0)
    capacity[:, BEDS], capacity[:, CHAIRS] = unit.beds * held, unit.chairs * held
    _add_nurses(capacity, unit, members, duties, teams)
    for day, row, minutes in _staff_by_minute(spells, early * size, width * size):
        capacity[day, row] = minutes.reshape(width, size).min(axis=1)
    return Supply(unit, members, capacity, teams, open_slots, early)


def refuse_if_huge(cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(
            f"days, nurses and slots multiply to {cells:,}; the limit is {MAX_CELLS:,}. Plan fewer "
            "days at once, or raise slot_minutes."
        )


def _weighs_each(unit: Unit) -> bool:
    return bool(unit.same_nurse and unit.acuity_per_nurse)


def _spells(unit: Unit, from_day: int) -> list[tuple[int, int, Spell]]:
    """Each with the day and row that hold it."""
    found = [(0, EVE, spell) for spell in unit.spells_of("mix", 0) if from_day == 1]
    for step, row in STEP_ROWS.items():
        for day in range(from_day, unit.days + 1) if unit.service_of(step) else ():
            found += [(day - 1, row, spell) for spell in unit.spells_of(step, day)]
    return found


def _staff_by_minute(
    spells: list[tuple[int, int, Spell]], before: int, minutes: int
) -> list[tuple[int, int, Levels]]:
    staff: dict[tuple[int, int], Levels] = defaultdict(lambda: np.zeros(minutes, np.int32))
    for day, row, spell in spells:
        staff[day, row][max(spell.begin + before, 0) : max(spell.end + before, 0)] += spell.staff
    return [(day, row, counts) for (day, row), counts in staff.items()]


def _rostered_slots(
    unit: Unit, members: list[list[tuple[int, ...]]], teams: int, width: int
) -> Flags:
    """By day, team and slot, whether the whole slot is within a shift."""
    size, whole = unit.slot_minutes, np.zeros((unit.days, teams, width), bool)
    for day, of_day in enumerate(members):
        for team, nurses in enumerate(of_day):
            for begin, end in unit.duty_of(nurses[0] + 1, day + 1).shifts:
                whole[day, team, -(-begin // size) : end // size] = True
    return whole


def _add_nurses(
    capacity: Levels,
    unit: Unit,
    members: list[list[tuple[int, ...]]],
    duties: list[list[Duty]],
    teams: int,
) -> None:
    size, each_watches = unit.slot_minutes, unit.patients_per_nurse or unit.places
    hands, watch, care = (capacity[:, HANDS + k * teams :][:, :teams] for k in range(3))
    for day, of_day in enumerate(members):
        hands[day, : len(of_day)] = np.array([len(nurses) for nurses in of_day])[:, None]
    hands *= _rostered_slots(unit, members, teams, capacity.shape[2])
    watch[:] = hands * each_watches
    if _weighs_each(unit):
        care[:] = hands * (unit.acuity_per_nurse or 0)
    for day, of_day in enumerate(members):
        for team, nurses in enumerate(of_day):
            for begin, end in duties[day][nurses[0]].breaks:
                hands[day, team, begin // size : -(-end // size)] = 0
    capacity[:, COVER] = each_watches * hands.sum(axis=1)
    capacity[:, ACUITY] = (unit.acuity_per_nurse or 0) * hands.sum(axis=1)


def _teams(unit: Unit, duties: list[Duty]) -> list[tuple[int, ...]]:
    tied = unit.same_nurse or unit.check_minutes or unit.named_nurses
    alike: dict[object, list[int]] = defaultdict(list)
    for nurse, duty in enumerate(duties):
        if duty.shifts:
            alike[nurse if tied else (duty, unit.skills_of(nurse + 1))].append(nurse)
    return [tuple(nurses) for nurses in alike.values()]
