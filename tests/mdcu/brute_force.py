"""Every plan of a tiny unit, by enumeration. It uses nothing from the package but the inputs.

Rosters are read as the tests write them: a row for every day, and perhaps one for a day number.
"""

from collections import Counter
from itertools import accumulate, product


def _minutes(clock):
    return int(clock[:2]) * 60 + int(clock[3:])


def _own_hours(unit, day):
    return unit.start_date and unit.hours.get(f"{unit.date_of(day):%A}".lower())


def _opening(unit, day):
    own = _own_hours(unit, day)
    return _minutes((own and own.opens) or unit.opens)


def _limits(unit):
    """How many may use each thing in each slot."""
    slot, limit = unit.slot_minutes, Counter()
    watch = unit.patients_per_nurse or 99
    for day in range(1, unit.days + 1):
        own, opens = _own_hours(unit, day), _opening(unit, day)
        closes = opens if day in unit.closed else _minutes((own and own.closes) or unit.closes)
        for t in range((closes - opens) // slot):
            limit["bed", day, t], limit["chair", day, t] = unit.beds, unit.chairs
            begin, end = opens + t * slot, opens + t * slot + slot
            for nurse in range(1, unit.nurses + 1):
                on = working = True
                rows = [s for s in unit.roster if s.nurse == str(nurse) and s.day in (None, day)]
                for row in rows[-1:]:
                    on = not row.off and _minutes(row.start) <= begin and end <= _minutes(row.end)
                    rest = row.break_start and range(
                        _minutes(row.break_start), _minutes(row.break_end)
                    )
                    working = on and not (rest and {*rest} & {*range(begin, end)})
                who = nurse if unit.same_nurse or unit.roster else 0
                limit["hands", who, day, t] += working
                limit["eyes", who, day, t] += watch * on
                limit["cover", day, t] += watch * working
    return limit


def _visits(unit, patient, day, limit):
    """Each way to give one visit on a day, as its start and the things it takes up."""
    slot = unit.slot_minutes
    minutes = (patient.setup_minutes, patient.infusion_minutes, patient.finish_minutes)
    setup, infusion, finish = (1 if m is None else int(-(-m // slot)) for m in minutes)
    length = setup + infusion + finish
    nurses = list(range(1, unit.nurses + 1)) if unit.same_nurse or unit.roster else [0]
    for skill in patient.skills:
        nurses = [
            n for n in nurses if any(s.nurse == str(n) and skill in s.skills for s in unit.roster)
        ]
    off = {int(s.nurse) for s in unit.roster if s.off and s.day == day}
    nurses = [n for n in nurses if n not in off]
    pairs = [(n, n) for n in nurses] if unit.same_nurse else product(nurses, nurses)
    places = [patient.place] if patient.place else ["bed", "chair"]
    for (starter, finisher), place, start in product(pairs, places, range(12)):
        times = range(start, start + length)
        uses = [(place, day, t) for t in times]
        uses += [("hands", starter, day, t) for t in times[:setup]]
        uses += [("hands", finisher, day, t) for t in times[setup + infusion :]]
        for t in times[setup : setup + infusion]:
            uses += [("cover", day, t)] + [("eyes", starter, day, t)] * unit.same_nurse
        if all(limit[use] for use in uses):
            yield start * slot, uses


def _options(unit, patient, limit):
    """Each way to book a patient, as the (day, start) of every visit and what they take up."""
    for first in range(patient.earliest or 1, (patient.due or unit.days) + 1):
        days = list(accumulate([first, *patient.gap_days]))
        for visits in product(*(list(_visits(unit, patient, day, limit)) for day in days)):
            starts = tuple(zip(days, (start for start, _ in visits), strict=True))
            time = _opening(unit, first) + starts[0][1]
            if first == patient.earliest and time < _minutes(patient.earliest_time or "00:00"):
                continue
            if first == patient.due and time > _minutes(patient.due_time or "24:00"):
                continue
            yield starts, [use for _, uses in visits for use in uses]


def all_plans(unit, patients, outcome=lambda patient, visits: visits[0][0]):
    """The set of feasible outcomes: for each patient None, or by default their first day."""
    limit = _limits(unit)
    options = [[(outcome(p, v), uses) for v, uses in _options(unit, p, limit)] for p in patients]
    used, found = Counter(), set()

    def extend(so_far):
        if len(so_far) == len(patients):
            found.add(so_far)
            return
        extend((*so_far, None))
        last = len(so_far) == len(patients) - 1
        for result, uses in options[len(so_far)]:
            if last and (*so_far, result) in found:
                continue
            if all(used[use] < limit[use] for use in uses):
                used.update(uses)
                extend((*so_far, result))
                used.subtract(uses)

    extend(())
    return found


def booked(days):
    return sum(day is not None for day in days)
