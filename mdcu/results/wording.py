"""Phrases that several results share."""

from cliniccore.wording import counted, series
from mdcu.problem.appointments import Appointment
from mdcu.problem.unit import Unit


def places_in_words(unit: Unit) -> str:
    kinds = ((unit.beds, "bed"), (unit.chairs, "chair"))
    return series([counted(count, noun) for count, noun in kinds if count])


def place_name(unit: Unit, number: int) -> str:
    return f"{'Bed' if number <= unit.beds else 'Chair'} {number}"


def nurse_name(unit: Unit, number: int) -> str:
    return unit.nurse_names[number - 1] if unit.roster else f"Nurse {number}"


def nurses_of(unit: Unit, booked: Appointment) -> str:
    own = dict.fromkeys((booked.setup_nurse, booked.finish_nurse))
    return ", then ".join(nurse_name(unit, number) for number in own)


def day_name(unit: Unit, day: int) -> str:
    date = unit.date_of(day)
    return f"{date:%A} {date.day} {date:%B %Y}" if date else f"Day {day}"
