"""The best few distinct times for a patient, by what they cost the patients still to come."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cliniccore.clock import parse_clock
from cliniccore.jit import Floats, Ints
from mdcu.engine.capacity import Booking
from mdcu.engine.course import Horizon
from mdcu.engine.desk import gaps, pressure
from mdcu.engine.desk.forecast import Expected, Forecast, others_of
from mdcu.engine.desk.ledger import Ledger
from mdcu.engine.instance import Need, weight_of
from mdcu.engine.shape import ACUITY, COVER, EVE, HANDS, Flags, Shape, slots_of
from mdcu.problem.waitlist import Patient

# Costs are mean prices for each slot in the chair: 1 is a slot that is expected to be just full.
_AN_HOUR_FROM_WISH, _AN_HOUR_FROM_USUAL = 0.1, 0.03
_A_DAY_LATER, _A_SLOT_LATER, _FULLER_DAY = 0.06, 1e-6, 0.12
_URGENT_SHUT_OUT, _URGENT_ALLOWANCE = 2.0, 1.35  # the second allows for gaps that will not suit
_AN_HOUR_FURTHER = 50.0  # than that day need be from the wish: so that the nearest time comes first
_GAPS_WEIGHT = 0.55
_DAYS_AT_ONCE = 28  # a later day is never worth its wait, if one of these has room
_MINUTES_APART = 60  # two times on a day that are nearer than this are the same offer


class Choice(NamedTuple):
    """A patient's visits, the soonest day that had room, and the visits expected on the first."""

    bookings: list[Booking]
    soonest: int
    expected: float


class Chooser:
    def __init__(self, ledger: Ledger, forecast: Forecast) -> None:
        supply, self._ledger, self._forecast = ledger.supply, ledger, forecast
        self._unit, self._known = supply.unit, dict[int, tuple[bytes, Floats]]()
        self._horizon = Horizon(supply.open_slots > 0, self._unit.open_ended)
        rows = supply.capacity[:, :COVER].sum(axis=1), supply.of_teams(HANDS).sum(axis=1)
        self._capacity = np.stack(rows, axis=1).astype(float)
        held, counts = forecast.classes.slots[:, -1], forecast.classes.counts
        self._worth = gaps.worth_by_length(held, counts, supply.width)
        self._others = np.maximum(supply.capacity[:, ACUITY:EVE].sum(axis=2), 1)

    def choices(self, need: Need, patient: Patient, today: int) -> Iterator[Choice]:
        """The best first. The ledger must not change between two of them."""
        expected, soonest = self._forecast.expected(today), None
        for first in range(max(need.first, today), need.last + 1, _DAYS_AT_ONCE):
            days = range(first, min(first + _DAYS_AT_ONCE, need.last + 1))
            costs = self._costs(need, days, expected)
            calendars, totals = self._totals(need, patient, days, costs)
            apart = -(-_MINUTES_APART // self._unit.slot_minutes)
            while np.isfinite(totals).any():
                k, slot = divmod(int(totals.argmin()), totals.shape[1])
                if bookings := self._booked(need, calendars[k], slot, costs):
                    day, soonest = calendars[k][0], calendars[0][0] if soonest is None else soonest
                    yield Choice(bookings, soonest, float(expected.visits[day].sum()))
                    totals[k, max(slot - apart + 1, 0) : slot + apart] = np.inf
                totals[k, slot] = np.inf

    def _prices(self, day: int, expected: Floats) -> Floats:
        ledger, teams = self._ledger, self._ledger.supply.teams
        used = np.array(
            [ledger.places_in_use(day), ledger.load[day, HANDS : HANDS + teams].sum(axis=0)], float
        )
        state = used.tobytes() + expected.tobytes()
        if self._known.get(day, (b"",))[0] != state:
            slots, classes = ledger.supply.open_slots[day], self._forecast.classes.slots
            self._known[day] = (
                state,
                pressure.prices_of_day(used, self._capacity[day], slots, classes, expected),
            )
        return self._known[day][1]

    def _costs(self, need: Need, firsts: range, expected: Expected) -> dict[Shape, Floats]:
        """For each shape, by day and slot; infinite where it cannot start."""
        course, wanted, leeway = need.course, dict[Shape, set[int]](), 0
        for shape, offset, tolerance in zip(
            course.shapes, course.offsets, course.tolerances, strict=True
        ):
            leeway += tolerance
            days = range(
                max(firsts[0] + offset - leeway, 0),
                min(firsts[-1] + offset + leeway + 1, self._unit.days),
            )
            wanted.setdefault(shape, set()).update(days)
        return {
            shape: self._cost_of(shape, sorted(days), expected) for shape, days in wanted.items()
        }

    def _cost_of(self, shape: Shape, wanted: Sequence[int], expected: Expected) -> Floats:
        free = self._ledger.starts(shape, wanted)
        costs, days = np.full(free.shape, np.inf), np.flatnonzero(free.any(axis=1))
        if not len(days):
            return costs
        places, hands = np.stack(
            [self._prices(day, expected.visits[day]) for day in days.tolist()], axis=1
        )
        held = shape.length + slots_of(self._unit.turnover_minutes, self._unit)
        count = free.shape[1] - held + 1

        def between(prices: Floats, begin: int, end: int) -> Floats:
            return prices[:, end : end + count] - prices[:, begin : begin + count]

        cost = between(places, 0, held) + between(hands, 0, shape.setup)
        cost += between(hands, shape.length - shape.finish, shape.length)
        left = self._worth_left(days, held, free[days])
        slots = self._ledger.supply.open_slots[days]
        usual_price = places[np.arange(len(days)), slots] / slots
        cost += _GAPS_WEIGHT * usual_price[:, None] * (left[:, -1:] - left[:, :count])
        cost[~free[days, :count]] = np.inf
        # A day's own level counts for less, because room that is unused on a near day is lost.
        cost -= (1 - _FULLER_DAY) * cost.min(axis=1, keepdims=True)
        risk = self._risk_to_urgent(expected.urgent[days], left[:, :count].max(axis=1))
        cost += held * _URGENT_SHUT_OUT * risk[:, None]
        if any(own := others_of(shape)):  # these are priced by the day
            full = (
                self._ledger.load[days, ACUITY:EVE].sum(axis=2)
                + expected.visits[days] @ self._forecast.classes.others
            )
            cost += (
                held * (pressure.price_of(full / self._others[days]) @ (np.array(own) > 0))[:, None]
            )
        costs[days, :count] = cost
        return costs

    def _worth_left(self, days: Ints, held: int, free: Flags) -> Floats:
        in_use = self._ledger.load[days, :COVER].sum(axis=1)
        spare = (self._capacity[days, pressure.PLACES] - in_use).clip(0).astype(np.int64)
        return gaps.worth_left(spare, held, free, self._worth)

    def _risk_to_urgent(self, urgent: Floats, room: Floats) -> Floats:
        """By day, about the chance that the urgent patients will need more than this room."""
        lengths = self._forecast.classes.slots[:, -1]
        need, spread = urgent @ lengths, np.sqrt(urgent @ lengths**2)
        short = (_URGENT_ALLOWANCE * need - room) / np.maximum(spread, 1e-9)
        return (need > 1e-9) * (1 + np.tanh(short)) / 2

    def _totals(
        self, need: Need, patient: Patient, firsts: range, costs: dict[Shape, Floats]
    ) -> tuple[list[list[int]], Floats]:
        """The days of each course that has room, and its cost by the slot of its first visit."""
        course, supply = need.course, self._ledger.supply
        good = {shape: np.isfinite(cost).any(axis=1) for shape, cost in costs.items()}
        onward = self._horizon.onward(course, [np.asarray(good[shape]) for shape in course.shapes])
        calendars = [
            self._horizon.calendar(course, onward, day) for day in firsts if onward[0, day]
        ]
        near = {shape: _nearby(costs[shape], self._drift(shape)) for shape in course.shapes[1:]}
        slots, totals = np.arange(supply.width), np.zeros((len(calendars), supply.width))
        for total, (first, *later) in zip(totals, calendars, strict=True):
            shapes = course.shapes[: 1 + len(later)]
            total += costs[shapes[0]][first] + sum(
                near[s][day] for s, day in zip(shapes[1:], later, strict=True)
            )
            total /= sum(shape.length for shape in shapes)
            total += _A_DAY_LATER * weight_of(patient) * (first - firsts[0]) + _A_SLOT_LATER * slots
            if patient.preferred_time:
                minutes = supply.openings[first] + slots * self._unit.slot_minutes
                hours = abs(minutes - parse_clock(patient.preferred_time)) / 60
                nearest = hours[np.isfinite(total)].min()
                total += _AN_HOUR_FROM_WISH * nearest + _AN_HOUR_FURTHER * (hours - nearest)
        return calendars, totals

    def _drift(self, shape: Shape) -> float:
        """The cost of each slot between a later visit's time of day and the first's."""
        return _AN_HOUR_FROM_USUAL * shape.length * self._unit.slot_minutes / 60

    def _booked(
        self, need: Need, days: list[int], slot: int, costs: dict[Shape, Floats]
    ) -> list[Booking]:
        """The visits with their nurses and steps; none, if they clash with each other."""
        ledger, supply, found, nurse = self._ledger, self._ledger.supply, list[Booking](), None
        for k, (shape, day) in enumerate(zip(need.course.shapes, days, strict=False)):
            usual = (
                slot + (supply.openings[days[0]] - supply.openings[day]) // self._unit.slot_minutes
            )
            cost = costs[shape][day] + self._drift(shape) * abs(np.arange(supply.width) - usual)
            booking = ledger.staffed(
                shape, Booking(0, day, int(cost.argmin()) if k else slot, visit=k), nurse
            )
            if not booking:
                break
            found.append(booking)
            nurse = supply.members[day][booking.starter][0]
            if len(days) > 1:
                ledger.add(shape, booking)
        for booking in found * (len(days) > 1):
            ledger.add(need.course.shapes[booking.visit], booking, -1)
        return found * (len(found) == len(days))


def _nearby(costs: Floats, each: float) -> Floats:
    """For each slot, the least cost of any slot that day, with ``each`` for every one between."""
    ramp = each * np.arange(costs.shape[1])
    before = np.minimum.accumulate(costs - ramp, axis=1) + ramp
    after = np.minimum.accumulate((costs + ramp)[:, ::-1], axis=1)[:, ::-1] - ramp
    return np.minimum(before, after)
