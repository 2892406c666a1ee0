"""What a history asks of each weekday, and which of a day's slots to keep for add-ons."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from mdcu.engine.shape import slots_of
from mdcu.problem.courses import Visit, course_of
from mdcu.problem.history import Referral
from mdcu.problem.template import Slot
from mdcu.problem.unit import Unit

WEEK = 7
_USUAL_WINDOW = 14  # days, for a referral that has no due date
_ALIKE = 0.1  # a weekday whose mix is within this of the whole week's is given the week's


class Demand(NamedTuple):
    """The visits of an average day, and the minutes of those that are add-ons."""

    visits: dict[Visit, float]
    add_ons: dict[int, float]


def minutes_of(visit: Visit, unit: Unit) -> int:
    return unit.slot_minutes * sum(slots_of(minutes, unit) for minutes in visit[:3])


def usual_days(unit: Unit, day_types: Sequence[int]) -> dict[int, int]:
    """For each weekday that is ever open, a day number on which it has its commonest staffing."""
    by_weekday = defaultdict(list)
    for day in range(1, unit.days + 1):
        if unit.open_minutes_on(day) and (date := unit.date_of(day)):
            by_weekday[date.weekday()].append(day)
    kinds = {
        weekday: Counter(day_types[day - 1] for day in days) for weekday, days in by_weekday.items()
    }
    return {
        w: max(days, key=lambda day: kinds[w][day_types[day - 1]])
        for w, days in sorted(by_weekday.items())
    }


def demand_by_weekday(
    referrals: Sequence[Referral], weekdays: Sequence[int], unit: Unit, urgent_days: int
) -> dict[int, Demand]:
    """Each visit is shared evenly among the open days that would do for it."""
    assert unit.start_date
    first_weekday, found = (
        unit.start_date.weekday() - 1,
        {w: Demand(defaultdict(float), defaultdict(float)) for w in weekdays},
    )
    weeks = max(
        (max(r.arrives for r in referrals) - min(r.arrives for r in referrals) + 1) / WEEK, 1
    )

    @cache
    def days_of(weekday: int, count: int) -> list[int]:
        days = [(weekday + k) % WEEK for k in range(count)]
        return [day for day in days if day in found]

    for referral in (r for r in referrals if r.cancels is None):
        day, last = (
            referral.first,
            referral.first + _USUAL_WINDOW if referral.due is None else referral.due,
        )
        count = min(max(last - day + 1, 1), 2 * _USUAL_WINDOW)
        for k, visit in enumerate(course_of(referral.patient, unit)):
            day += visit.gap_days
            days, plain = (
                days_of((first_weekday + day) % WEEK, count),
                visit._replace(gap_days=0, tolerance_days=0),
            )
            for weekday in days:
                found[weekday].visits[plain] += 1 / len(days) / weeks
                if not k and referral.is_add_on(urgent_days):
                    found[weekday].add_ons[minutes_of(visit, unit)] += 1 / len(days) / weeks
    return _pooled(found, unit)


def _pooled(found: dict[int, Demand], unit: Unit) -> dict[int, Demand]:
    """Chance alone makes weekdays differ a little, and a template should not follow that."""
    week: dict[Visit, float] = defaultdict(float)
    for demand in found.values():
        for visit, count in demand.visits.items():
            week[visit] += count / len(found)

    def hours(visits: dict[Visit, float]) -> dict[int, float]:
        by_hour: dict[int, float] = defaultdict(float)
        for visit, count in visits.items():
            by_hour[minutes_of(visit, unit) // 60] += count
        return by_hour

    usual = hours(week)

    def is_usual(demand: Demand) -> bool:
        own = hours(demand.visits)
        return not own or sum(abs(own[h] - usual[h]) for h in usual) <= 2 * _ALIKE * sum(
            usual.values()
        )

    return {
        w: demand._replace(visits=week) if is_usual(demand) else demand
        for w, demand in found.items()
    }


def with_reserve(slots: Sequence[Slot], add_ons: dict[int, float], times: float) -> list[Slot]:
    """Keep so many ``times`` the expected add-ons, in their own sizes of slot, late ones first."""
    kept, owed, smaller = list(slots), 0.0, 0
    sizes = sorted({slot.minutes for slot in slots})
    for size in sizes[::-1]:  # what is too little for one long slot is carried to the shorter ones
        smaller = max((other for other in sizes if other < size), default=0)
        owed += (
            times
            * size
            * sum(count for minutes, count in add_ons.items() if smaller < minutes <= size)
        )
        own = sorted(
            (k for k, slot in enumerate(kept) if slot.minutes == size), key=lambda k: kept[k].time
        )
        for k in own[::-1][: max(round(owed / size), 0)]:
            kept[k], owed = kept[k].replace(reserved=True), owed - size
    return kept
