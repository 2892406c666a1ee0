"""Short ways to write a small unit, fill its diary, and read it."""

import datetime as dt

from mdcu import Appointment, Diary, Patient, Unit
from tests.mdcu.units import MONDAY


def unit_with(**changes):
    """One chair and, unless there is a roster, one nurse, from 08:00 to 12:00 on a Monday."""
    usual = {"chairs": 1, "days": 1, "opens": "08:00", "closes": "12:00", "start_date": MONDAY}
    if "roster" not in changes:
        usual["nurses"] = 1
    return Unit(**usual | changes)


def date_of(day):
    return MONDAY + dt.timedelta(day - 1)


def lasting(name, minutes, **needs):
    """A patient whose whole visit lasts so long, with five minutes of the nurse at each end."""
    return Patient(name, minutes - 10, 5, 5, **needs)


def at(name, minutes, clock, day=1, **needs):
    """The same, with only one possible start."""
    times = {"earliest": day, "due": day, "earliest_time": clock, "due_time": clock}
    return lasting(name, minutes, **times, **needs)


def booked(diary, *patients, **options):
    """The diary, once each patient has taken the best offer."""
    for patient in patients:
        diary.book(diary.offer(patient)[0], **options)
    return diary


def holding(unit, patient, *visits, **options):
    """A diary in which a patient has these visits, each a day, a start and an end."""
    plan = [Appointment(patient.patient, *visit, 1, 1, 1) for visit in visits]
    return Diary(unit, booked=plan, waitlist=[patient], **options)


def times(diary):
    return {(a.patient, a.day, a.start) for a in diary.plan().appointments}


def days_of(offer):
    return [a.day for a in offer.appointments]
