"""Regimens: the days of a cycle, what each needs, and how many cycles there are."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from cliniccore.days import MAX_DAYS
from cliniccore.errors import InputError, listing
from cliniccore.roster.shifts import skill_names
from cliniccore.settings import Name, Number, Settings, Whole
from mdcu.problem.visit_rules import MAX_MINUTES, NEEDS, place_of

MAX_REGIMEN_DAYS = 50_000
_Day = Annotated[Whole, Field(ge=1, le=MAX_DAYS)]
_Minutes = Annotated[Number, Field(ge=0, le=MAX_MINUTES)]


def _need(name: str) -> BeforeValidator:
    return BeforeValidator(lambda value: None if value is None else NEEDS[name](name, value))


class RegimenDay(Settings):
    """One treatment day of a regimen: a row of the table of regimens.

    Attributes
    ----------
    regimen
        Its name. Letter case and spaces do not matter. In a file, an empty cell means the row
        above's.
    day
        The day of the cycle, from 1. In a file, several are written like ``1 8 15`` or ``1-5``.
    cycle_days, cycles
        The length of a cycle, and how many there are; by default one. Give them on any one of the
        regimen's rows.
    cycle
        The row is for that cycle alone, such as a slower first dose, and replaces the usual row for
        its day.
    infusion_minutes, setup_minutes, finish_minutes, place, skills, acuity, tolerance_days
        As in a waiting list.
    blood_minutes, consult_minutes, mix_minutes, mix_ahead, shelf_minutes, check_every_minutes
        As in a waiting list.
    """

    regimen: Name
    day: _Day = 1
    infusion_minutes: _Minutes
    cycle_days: _Day | None = None
    cycles: _Day | None = None
    cycle: _Day | None = None
    setup_minutes: _Minutes | None = None
    finish_minutes: _Minutes | None = None
    place: Annotated[str | None, BeforeValidator(place_of)] = None
    skills: Annotated[tuple[str, ...], BeforeValidator(skill_names)] = ()
    blood_minutes: Annotated[float | None, _need("blood_minutes")] = None
    consult_minutes: Annotated[float | None, _need("consult_minutes")] = None
    mix_minutes: Annotated[float | None, _need("mix_minutes")] = None
    mix_ahead: Annotated[bool | None, _need("mix_ahead")] = None
    shelf_minutes: Annotated[float | None, _need("shelf_minutes")] = None
    acuity: Annotated[int | None, _need("acuity")] = None
    check_every_minutes: Annotated[float | None, _need("check_every_minutes")] = None
    tolerance_days: Annotated[int | None, _need("tolerance_days")] = None

    @model_validator(mode="after")
    def _has_a_length(self) -> Self:
        if self.infusion_minutes == self.setup_minutes == self.finish_minutes == 0:
            raise InputError("all three durations are 0; give the treatment a length.")
        return self


class Regimen(NamedTuple):
    name: str
    cycle_days: int | None
    cycles: int
    rows: tuple[RegimenDay, ...]

    def days(self, cycles: int | None) -> Iterator[tuple[int, RegimenDay]]:
        """Each visit of so many cycles, with its day counted from the start of the first cycle."""
        cycles = cycles or self.cycles
        if cycles > 1 and not self.cycle_days:
            raise InputError(f"{self.name} has {cycles} cycles, but no cycle_days. Add it.")
        # A patient who has fewer cycles than the regimen has already had its first ones.
        done = max(self.cycles - cycles, 0)
        for k in range(cycles):
            own = {row.day: row for row in self.rows if row.cycle is None}
            own |= {row.day: row for row in self.rows if row.cycle == done + k + 1}
            yield from ((k * (self.cycle_days or 0) + day, own[day]) for day in sorted(own))


def regimen_key(name: str) -> str:
    """Names match whatever their letter case and spacing."""
    return "".join(name.casefold().split())


def regimens_of(rows: Iterable[RegimenDay]) -> dict[str, Regimen]:
    """The regimens by `regimen_key`. Rows that contradict each other are refused."""
    grouped = defaultdict(list)
    for row in rows:
        grouped[regimen_key(row.regimen)].append(row)
    return {key: _regimen(own) for key, own in grouped.items()}


def _regimen(rows: list[RegimenDay]) -> Regimen:
    name = rows[0].regimen

    def agreed(field: str) -> Any:
        values = sorted({getattr(row, field) for row in rows} - {None})
        if len(values) > 1:
            raise InputError(f"{name} has {listing(values)} as its {field}. Keep one.")
        return values[0] if values else None

    regimen, seen = Regimen(name, agreed("cycle_days"), agreed("cycles") or 1, tuple(rows)), set()
    for row in rows:
        if (row.cycle, row.day) in seen:
            raise InputError(
                f"{name} has day {row.day} twice. Add up that day's drugs in one row, or give "
                "one of the rows a cycle."
            )
        seen.add((row.cycle, row.day))
        if row.day > (regimen.cycle_days or row.day):
            raise InputError(
                f"{name} has a day {row.day}, and cycles of {regimen.cycle_days} days. Correct one."
            )
        if (row.cycle or 1) > regimen.cycles:
            raise InputError(
                f"{name} has a row for cycle {row.cycle}, but its cycles is {regimen.cycles}. "
                "Correct one."
            )
    if sum(1 for _ in regimen.days(None)) > MAX_DAYS:
        raise InputError(f"{name} has over {MAX_DAYS} visits. Give it fewer cycles.")
    return regimen
