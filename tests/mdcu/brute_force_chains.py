"""Brute force with steps, checks, acuity, handover, regimens and tolerances.

It uses nothing from the package but the inputs. Every length is whole slots of five minutes, every
day opens at 08:00, and there is always a roster, with one shift for each nurse.
"""

from collections import Counter
from itertools import product

from tests.mdcu.brute_force import _limits, _minutes

OPENS, DAY, SLOTS = 480, 288, range(-2, 9)
STAFF = {"blood": "blood_tests", "consult": "oncologists", "mix": "pharmacy"}


def _slot(clock):
    return (_minutes(clock) - OPENS) // 5


def limits(unit):
    limit = _limits(unit)
    for day in range(1, unit.days + 1):
        for t in SLOTS:
            limit["bed", day, t] = unit.beds * (day not in unit.closed)
            for nurse in range(1, unit.nurses + 1):
                most = unit.acuity_per_nurse or 99
                limit["care", nurse, day, t] = most * bool(limit["eyes", nurse, day, t])
                limit["acuity", day, t] += most * limit["hands", nurse, day, t]
            for step, key in STAFF.items():
                if (own := getattr(unit, key)) and day not in unit.closed:
                    at_work = _slot(own.opens) <= t < _slot(own.closes)
                    limit[step, day, t] = at_work * (own.mixers if step == "mix" else own.staff)
    return limit


def visits_of(unit, patient):
    """Each visit's settings, with its gap from the one before."""
    if not patient.regimen:
        return [(vars(patient), gap) for gap in (0, *patient.gap_days)]
    rows = [row for row in unit.regimens if row.regimen == patient.regimen]
    own = [vars(patient) | {k: v for k, v in dict(row).items() if v is not None} for row in rows]
    return list(zip(own, [0, rows[1].day - rows[0].day], strict=True))


def _slots(visit, name):
    return int((visit[f"{name}_minutes"] or 0) // 5)


def _chains(unit, visit, start):
    """Each timing of the steps; mixing on the eve is a whole day's slots earlier."""
    steps = [step for step, key in STAFF.items() if getattr(unit, key) and _slots(visit, step)]
    eve = [t - DAY for t in SLOTS] * bool(visit["mix_ahead"])
    infuses = start + _slots(visit, "setup")
    for times in product(*([*SLOTS, *eve * (step == "mix")] for step in steps)):
        at = dict(zip(steps, times, strict=True))
        end = {step: t + _slots(visit, step) for step, t in at.items()}
        ready = {step: t + getattr(unit, STAFF[step]).lead_minutes / 5 for step, t in end.items()}
        own = [step for step in steps if step != "mix"]
        sound = all(ready[step] <= start for step in own)
        sound &= len(own) < 2 or ready["blood"] <= at["consult"]
        sound &= min([start, *(at[s] for s in own)]) >= _slot(visit["not_before"] or "00:00")
        if "mix" in at:
            sound &= ready["mix"] <= infuses
            sound &= bool(visit["mix_ahead"]) or all(ready[step] <= at["mix"] for step in own)
            age = 5 * (infuses + _slots(visit, "infusion") - end["mix"])
            sound &= visit["shelf_minutes"] is None or age <= visit["shelf_minutes"]
        if sound:
            yield at


def _nursing(unit, visit, day, start, starter, finisher):
    """What the two nurses give, or None if they may not share this visit."""
    infuses = start + _slots(visit, "setup")
    finishes = infuses + _slots(visit, "infusion")
    end, shift = finishes + _slots(visit, "finish"), unit.roster[starter - 1]
    leaves = (
        max(min(_slot(shift.end), _slot(unit.closes)), start)
        if _slot(shift.start) <= start
        else start
    )
    if unit.same_nurse and starter != finisher and not (unit.handover and start < leaves < end):
        return None
    named = visit["named_nurse"] if unit.named_nurses else None
    acuity = (1 if visit["acuity"] is None else visit["acuity"]) * bool(unit.acuity_per_nurse)
    if (named and {starter, finisher} != {int(named)}) or acuity > (unit.acuity_per_nurse or 0):
        return None
    every, uses = _slots(visit, "check_every") * bool(unit.check_minutes), Counter()
    for t in range(start, end):
        infusing = infuses <= t < finishes
        nurse = starter if t < infuses or (infusing and t < leaves) else finisher
        busy = not infusing or bool(every and t > infuses and (t - infuses) % every == 0)
        watched = infusing or unit.ratio_counts == "everyone"
        uses["hands", nurse, day, t] = busy
        uses["cover", day, t] = (
            unit.patients_per_nurse if busy and not unit.watch_while_busy else watched
        )
        uses["acuity", day, t] = acuity
        if unit.same_nurse:
            uses["eyes", nurse, day, t], uses["care", nurse, day, t] = watched, acuity
    return uses


def ways(unit, visit, day):
    """Each way to give a visit by itself: its start, end, nurses and steps; and what it takes."""
    length = sum(_slots(visit, phase) for phase in ("setup", "infusion", "finish"))
    last = min(_slot(unit.closes), _slot(visit["finish_by"] or "24:00")) - length
    nurses = range(1, unit.nurses + 1)
    for start, starter, finisher in product(range(last + 1), nurses, nurses):
        if (nursing := _nursing(unit, visit, day, start, starter, finisher)) is not None:
            held = range(start, start + length + unit.turnover_minutes // 5)
            for at in _chains(unit, visit, start):
                uses = nursing + Counter(("bed", day, t) for t in held)
                for step, t in at.items():
                    on_eve = t < SLOTS[0]
                    cells = range(t + DAY * on_eve, t + DAY * on_eve + _slots(visit, step))
                    uses.update((step, day - on_eve, cell) for cell in cells)
                yield (start, start + length, starter, finisher, at), uses


def calendars(unit, patient):
    """Each list of days that the patient may be given."""
    visits, tolerance = visits_of(unit, patient), patient.tolerance_days or 0

    def onward(days):
        if len(days) == len(visits):
            yield days
            return
        own = days[-1] + visits[len(days)][1]
        if unit.open_ended and (
            own > unit.days or (own in unit.closed and own + tolerance > unit.days)
        ):
            yield days
        for day in range(max(own - tolerance, days[-1] + 1), min(own + tolerance, unit.days) + 1):
            yield from onward([*days, day])

    for first in range(patient.earliest or 1, (patient.due or unit.days) + 1):
        yield from onward([first])


class Oracle:
    def __init__(self, unit, patients):
        self.unit, self.patients, self.limit, self._ways = unit, patients, limits(unit), {}

    def _options(self, p, k, day):
        if (p, k, day) not in self._ways:
            visit = visits_of(self.unit, self.patients[p])[k][0]
            found = [
                (how, uses)
                for how, uses in ways(self.unit, visit, day)
                if self._fits(uses, Counter())
            ]
            self._ways[p, k, day] = found
        return self._ways[p, k, day]

    def _fits(self, uses, used):
        return all(used[cell] + amount <= self.limit[cell] for cell, amount in uses.items())

    def _place(self, visits, used):
        """Each set of ends that these visits can have together, lazily."""
        if not visits:
            yield 0
            return
        left = [[o for o in self._options(*visit) if self._fits(o[1], used)] for visit in visits]
        for how, uses in left[0] if all(left) else ():
            yield from (how[1] + rest for rest in self._place(visits[1:], used + uses))

    def _visits(self, chosen):
        for days in product(*(calendars(self.unit, self.patients[p]) for p in chosen)):
            own = zip(chosen, days, strict=True)
            yield [(p, k, day) for p, days in own for k, day in enumerate(days)]

    def can_book(self, chosen):
        return any(next(self._place(v, Counter()), None) is not None for v in self._visits(chosen))

    def soonest(self, chosen):
        """The least sum of finishing times, in minutes, in a plan that is not open-ended."""
        return min(
            5 * ends + sum(day - 1 for *_, day in visits) * (_minutes(self.unit.closes) - OPENS)
            for visits in self._visits(chosen)
            for ends in self._place(visits, Counter())
        )

    def bookable_sets(self):
        everyone = range(len(self.patients))
        subsets = ([p for p in everyone if mask >> p & 1] for mask in range(2 ** len(everyone)))
        return [chosen for chosen in subsets if self.can_book(chosen)]
