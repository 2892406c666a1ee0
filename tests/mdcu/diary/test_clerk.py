"""The clerk who books at the first free time or into a template, beside a plain model of one."""

import random
from dataclasses import dataclass, field

import pytest

from mdcu import History, Patient, Slot, Template
from mdcu.engine.desk.runs import Desk
from mdcu.problem.history import referrals_of
from tests.mdcu.diary.diaries import date_of, unit_with

DAYS = range(1, 13)
CLOSED = (6, 7)  # the weekend
OPEN_MINUTES = 120


@dataclass
class Room:
    """A slot of the template on one day, in minutes from opening."""

    begin: int
    until: int
    reserved: bool
    free_from: int
    holders: list = field(default_factory=list)


def working_days(after, until):
    return sum(day >= 1 and day not in CLOSED for day in range(after + 1, until + 1))


class PlainClerk:
    """Visits need a chair and no nurse. ``visits`` has each patient's days and starts."""

    def __init__(self, unit, template):
        self.unit, self.template, self.visits, self.rooms = unit, template, {}, {}
        for day in DAYS:
            self.rooms[day] = []
            for slot in template.slots if template else ():
                begin = int(slot.time[:2]) * 60 + int(slot.time[3:]) - 8 * 60
                self.rooms[day].append(Room(begin, begin + slot.minutes, slot.reserved, begin))
            self.rooms[day].sort(key=lambda room: (room.begin, room.until, room.reserved))

    def held(self, patient):
        return patient.infusion_minutes + self.unit.turnover_minutes

    def is_free(self, patient, day, start):
        if day not in DAYS or day in CLOSED or start + patient.infusion_minutes > OPEN_MINUTES:
            return False
        others = [
            range(begin, begin + int(self.held(other)))
            for other, own in self.visits.items()
            for its_day, begin in own
            if its_day == day
        ]
        minutes = range(start, start + int(self.held(patient)), 10)
        return all(sum(t in other for other in others) < self.unit.chairs for t in minutes)

    def take_first_free(self, referral, day, _):
        for start in range(0, OPEN_MINUTES, 10):
            if self.is_free(referral.patient, day, start):
                self.visits.setdefault(referral.patient, []).append((day, start))
                return True
        return False

    def take_slot(self, referral, day, any_size):
        patient, rules, rooms = referral.patient, self.template, self.rooms.get(day, [])
        ahead, add_on = working_days(referral.arrives, day), referral.is_add_on(rules.urgent_days)
        sizes = [room.until - room.begin for room in rooms]
        own_size = min((size for size in sizes if size >= patient.infusion_minutes), default=0)
        largest = OPEN_MINUTES if any_size or ahead <= rules.share_days else own_size
        options = [
            room
            for room in rooms
            if patient.infusion_minutes <= room.until - room.free_from <= largest
            and (not room.reserved or add_on or ahead <= rules.release_days)
            and self.is_free(patient, day, room.free_from)
        ]
        if not options:
            return False
        room = min(options, key=lambda room: (room.until - room.free_from, room.reserved != add_on))
        self.visits.setdefault(patient, []).append((day, room.free_from))
        room.holders.append((patient, room.free_from))
        room.free_from += int(self.held(patient))
        return True

    def cancel(self, patient):
        self.visits.pop(patient, None)
        for room in (room for rooms in self.rooms.values() for room in rooms):
            for holder, began in list(room.holders):
                if holder == patient:
                    room.holders.remove((holder, began))
                    if not room.holders:
                        room.free_from = room.begin
                    elif room.free_from == began + self.held(patient):
                        room.free_from = began

    def book_from(self, referral, first, any_size):
        take, patient = self.take_slot if self.template else self.take_first_free, referral.patient
        if not take(referral, first, any_size):
            return False
        for gap in patient.gaps:
            before = self.visits[patient][-1][0]
            own = before + gap
            if self.unit.open_ended and own not in DAYS:
                break
            days = [own, own + 1, own - 1] if patient.tolerance_days else [own]
            if not any(day > before and take(referral, day, any_size) for day in days):
                self.cancel(patient)
                return False
        return True

    def book(self, referral):
        days = [day for day in DAYS if day >= referral.first]
        in_time = [day for day in days if referral.due is None or day <= referral.due]
        for day, any_size in [*((day, False) for day in in_time), *((day, True) for day in days)]:
            if self.book_from(referral, day, any_size):
                return


def random_history(rng):
    patients, cancelled = [], {}
    for k in range(45):
        asked = rng.randint(0, 10)
        soonest = asked + rng.choice([0, 0, 1, 3])
        due = rng.choice([None, *(max(soonest + days, 1) for days in (0, 1, 2, 5))])
        course = rng.choice(
            [
                *[{}] * 4,
                {"visits": 3, "gap_days": (1, 2)},
                {"visits": 2, "gap_days": rng.choice([1, 3]), "tolerance_days": 1},
            ]
        )
        minutes = rng.choice([10, 20, 20, 30, 60])
        patients.append(
            Patient(
                f"p{k}",
                minutes,
                0,
                0,
                requested=date_of(asked),
                earliest=soonest,
                due=due,
                **course,
            )
        )
        if rng.random() < 0.35:
            cancelled[f"p{k}"] = date_of(asked + rng.choice([0, 1, 1, 2]))
    return History(patients, cancelled)


def random_template(rng):
    slots = []
    for _ in range(rng.randint(3, 5)):
        begin = rng.choice([0, 0, 30, 60])
        time, minutes = f"{8 + begin // 60:02}:{begin % 60:02}", rng.choice([20, 30, 40, 60, 60])
        slots.append(Slot(time=time, minutes=minutes, reserved=rng.random() < 0.35))
    return Template(slots=slots, release_days=rng.randint(0, 2), share_days=rng.randint(0, 3))


@pytest.mark.parametrize("seed", range(60))
def test_the_clerk_books_what_the_plain_model_does(seed):
    rng = random.Random(seed)
    unit = unit_with(
        chairs=rng.randint(1, 3),
        days=len(DAYS),
        closes="10:00",
        closed=["Sat", "Sun"],
        slot_minutes=10,
        turnover_minutes=rng.choice([0, 0, 10]),
        open_ended=rng.random() < 0.5,
    )
    referrals = referrals_of(random_history(rng), unit)
    template = random_template(rng) if seed % 4 else None
    plain = PlainClerk(unit, template)
    for today in range(-1, 14):
        leaving = [referral for referral in referrals if referral.cancels == today]
        for referral in leaving:
            plain.cancel(referral.patient)
        for referral in referrals:
            if referral.arrives == today:
                plain.book(referral)
        for referral in leaving:  # those who were referred only today
            plain.cancel(referral.patient)
    desk = Desk(unit, referrals, 3)
    assert sorted(
        (a.patient, a.day, a.start) for a in desk.appointments(desk.run(template))
    ) == sorted((patient.patient, *visit) for patient, own in plain.visits.items() for visit in own)
