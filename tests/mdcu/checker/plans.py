"""Short ways to write a small plan, and to read what the checker says of it."""

import mdcu
from mdcu import Appointment, Unit


def unit_with(**changes):
    """Three days from 08:00 to 12:00, with three beds and, unless there is a roster, two nurses."""
    usual = {"beds": 3, "days": 3, "opens": "08:00", "closes": "12:00"}
    if "roster" not in changes:
        usual["nurses"] = 2
    return Unit(**usual | changes)


def visit(patient, start=0, minutes=60, *, day=1, bed=1, nurse=1, finisher=None, **steps):
    finisher = nurse if finisher is None else finisher
    return Appointment(patient, day, start, start + minutes, bed, nurse, finisher, **steps)


def faults(unit, patients, *visits):
    """Each violation in order, written as ``rule [patients] message``."""
    return [
        f"{found.rule} [{' '.join(found.patients)}] {found.message}"
        for found in mdcu.check(unit, patients, list(visits))
    ]


def rules(unit, patients, *visits):
    return [found.rule for found in mdcu.check(unit, patients, list(visits))]
