"""The cost of every time that a diary could offer, by enumeration.

It covers units whose nurses share the work and have no roster, and whose staff for the steps never
run out. The tuned constants are stated again here, so a change to one must be made in both places.
"""

import math
from collections import Counter
from functools import cache

from tests.mdcu.diary.plain_prices import (
    Lengths,
    cost_of,
    gaps_in,
    price_of,
    slot_prices,
    worth_of_gap,
)

GAPS_WEIGHT = 0.55  # of the worth that a visit takes from the day's gaps
FULLER_DAY = 0.12  # the share of a day's least cost that counts against other days
URGENT_SHUT_OUT = 2.0  # for each slot, if urgent patients are sure to lack room
URGENT_ALLOWANCE = 1.35  # urgent patients need this much room for each slot that they use
A_DAY_LATER = 0.06
A_SLOT_LATER = 1e-6
AN_HOUR_FROM_USUAL = 0.03  # between the times of day of a course's first visit and a later one
AN_HOUR_FROM_WISH = 0.1  # between the preferred time and the nearest that a day has
AN_HOUR_FURTHER = 50.0  # beyond that nearest time
MINUTES_APART = 60  # two offers on one day are at least this far apart


def minutes_of(clock):
    return int(clock[:2]) * 60 + int(clock[3:])


class PlainDesk:
    """``booked`` has each visit as a patient, a day and a slot. Days count from 1.

    ``forecast`` patients have one visit each, and an earliest and a due day within the plan.
    """

    def __init__(self, unit, forecast, booked):
        self.unit, self.forecast, self.booked = unit, forecast, booked
        self.days = range(1, unit.days + 1)
        self.turnover = self.slots(unit.turnover_minutes)
        longest = max(map(self.open_slots, self.days))
        opening = max(map(unit.opening_on, self.days))
        early = self.slots(opening - minutes_of(unit.pharmacy.opens)) if unit.pharmacy else 0
        self.width = longest + max(self.turnover, early)
        self.costs = cache(self.costs)

    def slots(self, minutes):
        return math.ceil((minutes or 0) / self.unit.slot_minutes)

    def open_slots(self, day):
        return self.unit.open_minutes_on(day) // self.unit.slot_minutes

    def clock(self, day, slot):
        return self.unit.opening_on(day) + slot * self.unit.slot_minutes

    def lengths(self, patient):
        setup, finish = self.slots(patient.setup_minutes), self.slots(patient.finish_minutes)
        length = setup + self.slots(patient.infusion_minutes) + finish
        return Lengths(setup, length, finish, length + self.turnover)

    def other_needs(self, patient):
        """The slots of acuity and of mixing that a visit takes."""
        acuity = patient.acuity if self.unit.acuity_per_nurse else 0
        mixing = self.slots(patient.mix_minutes) if self.unit.pharmacy else 0
        return acuity * self.lengths(patient).length, mixing

    def other_capacity(self, day):
        unit, mixing = self.unit, 0
        if unit.pharmacy:
            minutes = self.clock(day, self.open_slots(day)) - minutes_of(unit.pharmacy.opens)
            mixing = unit.pharmacy.mixers * self.slots(minutes)
        return (unit.acuity_per_nurse or 0) * unit.nurses * self.open_slots(day), mixing

    def capacity(self, day):
        slots, closes = range(self.width), self.open_slots(day)
        return [
            [self.unit.places * (t < closes + self.turnover) for t in slots],
            [self.unit.nurses * (t < closes) for t in slots],
        ]

    def used(self, day, *more):
        """The places, hands and acuity in use in each slot, with any more visits."""
        rows = [[0] * self.width for _ in range(3)]
        for patient, start in [*((p, slot) for p, d, slot in self.booked if d == day), *more]:
            visit = self.lengths(patient)
            for t in visit.in_place(start):
                rows[0][t] += 1
            for t in visit.in_hand(start):
                rows[1][t] += 1
            for t in range(start, start + visit.length):
                rows[2][t] += patient.acuity if self.unit.acuity_per_nurse else 0
        return rows

    def fits(self, patient, day, start):
        places, hands, acuity = map(max, self.used(day, (patient, start)))
        unit = self.unit
        most_acuity = unit.nurses * (unit.acuity_per_nurse or 0)
        return places <= unit.places and hands <= unit.nurses and acuity <= most_acuity

    def batch(self, patient):
        first = patient.earliest or 1
        return first, (patient.due or self.unit.days) - first <= 3

    def expected(self, day):
        """Each patient of the forecast who may come on this day, with the chance that they do."""
        sizes = Counter(map(self.batch, self.forecast))
        seen = Counter(map(self.batch, {patient for patient, _, _ in self.booked}))
        for patient in self.forecast:
            days = [d for d in range(patient.earliest, patient.due + 1) if self.open_slots(d)]
            left = 1 - seen[self.batch(patient)] / sizes[self.batch(patient)]
            if day in days:
                yield patient, 0.1 * math.log(1 + math.exp(left / 0.1)) / len(days)

    def worth(self, day, *more):
        counts = Counter(self.lengths(patient).held for patient in self.forecast)
        pairs = zip(self.capacity(day)[0], self.used(day, *more)[0], strict=True)
        free = [places - used for places, used in pairs]
        return sum(worth_of_gap(gap, counts, self.width) for gap in gaps_in(free))

    def risk_to_urgent(self, day, room):
        urgent = [
            (self.lengths(patient).held, chance)
            for patient, chance in self.expected(day)
            if self.batch(patient)[1]
        ]
        need = sum(held * chance for held, chance in urgent)
        if need <= 1e-9:
            return 0
        spread = math.sqrt(sum(held**2 * chance for held, chance in urgent))
        return (1 + math.tanh((URGENT_ALLOWANCE * need - room) / spread)) / 2

    def price_of_other_needs(self, patient, day):
        visits = [*((p, 1) for p, d, _ in self.booked if d == day), *self.expected(day)]
        return sum(
            price_of(sum(self.other_needs(p)[k] * share for p, share in visits) / capacity)
            for k, capacity in enumerate(self.other_capacity(day))
            if self.other_needs(patient)[k]
        )

    def costs(self, patient, day):
        """The cost of one visit, by each slot at which it fits."""
        visit, open_slots = self.lengths(patient), self.open_slots(day)
        starts = [s for s in range(open_slots - visit.length + 1) if self.fits(patient, day, s)]
        if not starts:
            return {}
        coming = Counter()
        for other, chance in self.expected(day):
            coming[self.lengths(other)] += chance
        prices = slot_prices(self.used(day), self.capacity(day), open_slots, coming)
        usual_price = sum(prices[0][:open_slots]) / open_slots
        before, left = self.worth(day), {s: self.worth(day, (patient, s)) for s in starts}
        own = {
            s: cost_of(visit, s, prices) + GAPS_WEIGHT * usual_price * (before - left[s])
            for s in starts
        }
        of_the_day = URGENT_SHUT_OUT * self.risk_to_urgent(day, max(left.values()))
        of_the_day += self.price_of_other_needs(patient, day)
        discount = (1 - FULLER_DAY) * min(own.values())
        return {s: cost - discount + visit.held * of_the_day for s, cost in own.items()}

    def later_costs(self, patient, day, usual_slot):
        """The cost of a later visit of a course, which would rather be at its usual time."""
        hours_a_slot = self.unit.slot_minutes / 60
        drift = AN_HOUR_FROM_USUAL * hours_a_slot * self.lengths(patient).length
        return {
            s: cost + drift * abs(s - usual_slot) for s, cost in self.costs(patient, day).items()
        }

    def totals(self, patient, priority):
        """The cost of the whole course at a priority, by the day and slot of its first visit."""
        found = {}
        for first in range(patient.earliest or 1, (patient.due or self.unit.days) + 1):
            later = [first + sum(patient.gaps[: k + 1]) for k in range(len(patient.gaps))]
            if self.unit.open_ended:
                later = [day for day in later if day in self.days]
            if not all(self.costs(patient, day) for day in (first, *later)):
                continue
            for slot, cost in self.costs(patient, first).items():
                cost += sum(min(self.later_costs(patient, day, slot).values()) for day in later)
                total = cost / (self.lengths(patient).length * (1 + len(later)))
                total += A_DAY_LATER * priority * first + A_SLOT_LATER * slot
                found[first, slot] = total + self.cost_of_wish(patient, first, slot)
        return found

    def cost_of_wish(self, patient, day, slot):
        if not patient.preferred_time:
            return 0
        wish = minutes_of(patient.preferred_time)
        hours = {s: abs(self.clock(day, s) - wish) / 60 for s in self.costs(patient, day)}
        nearest = min(hours.values())
        return AN_HOUR_FROM_WISH * nearest + AN_HOUR_FURTHER * (hours[slot] - nearest)
