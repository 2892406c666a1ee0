"""The rules that one visit can break by itself."""

from cliniccore.clock import DAY, clock_of_day, format_clock, parse_clock
from cliniccore.errors import listing
from cliniccore.roster.shifts import Duty
from mdcu.checker.stays import Stay
from mdcu.checker.violation import Faults
from mdcu.problem.services import STEP_NAMES, STEPS
from mdcu.problem.unit import Unit


def own_faults(stay: Stay, unit: Unit) -> Faults:
    a, visit = stay.booked, stay.visit
    opening, minutes = unit.opening_on(a.day), unit.open_minutes_on(a.day)
    if not 1 <= a.day <= unit.days:
        yield "day", f"is booked on a day that is not one of the unit's {unit.days}"
    elif not minutes:
        yield "closed", f"is booked on day {a.day}, when the unit is closed"
    elif a.start < 0 or a.end > minutes:
        hours = f"{format_clock(opening)} to {format_clock(opening + minutes)}"
        yield "hours", f"is booked outside the hours {hours}"
    if a.end - a.start < stay.needed:
        yield "length", f"is given {a.end - a.start:g} minutes and needs {stay.needed:g}"
    kind = "bed" if a.bed <= unit.beds else "chair"
    if not 1 <= a.bed <= unit.beds + unit.chairs:
        yield "bed", f"is in bed {a.bed}, and the unit has {unit.beds + unit.chairs}"
    elif visit.place not in (None, kind):
        yield "place", f"needs a {visit.place}, and number {a.bed} is a {kind}"
    if visit.not_before and opening + a.arrival < parse_clock(visit.not_before):
        comes = clock_of_day(opening + a.arrival)
        yield "not_before", f"must come at {comes} on day {a.day}, before {visit.not_before}"
    if visit.finish_by and opening + a.end > parse_clock(visit.finish_by):
        ends = clock_of_day(opening + a.end)
        yield "finish_by", f"finishes at {ends} on day {a.day}, after {visit.finish_by}"


def step_faults(stay: Stay, unit: Unit) -> Faults:
    a, visit, steps = stay.booked, stay.visit, stay.steps
    if not (visit.blood_minutes or visit.consult_minutes or visit.mix_minutes):
        return
    opening = unit.opening_on(a.day)
    for step, name in STEP_NAMES.items():
        if visit.minutes_of(step) and step not in steps:
            yield "step", f"has no {step}_start on day {a.day}, and needs {name}"
    for step, (begin, _) in steps.items():
        days_before = -((opening + begin) // DAY)
        if days_before > (step == "mix" and visit.mix_ahead):
            yield "step", f"has {STEP_NAMES[step]} too many days before the visit on day {a.day}"
    begins = {STEP_NAMES[step]: begin for step, (begin, _) in steps.items()}
    begins |= {"set-up": a.start, "the infusion": stay.infuses}
    waits_for_the_patient = [] if visit.mix_ahead else [STEP_NAMES["mix"]]
    followers = {
        "blood": [STEP_NAMES["consult"], "set-up", *waits_for_the_patient],
        "consult": ["set-up", *waits_for_the_patient],
        "mix": ["the infusion"],
    }
    for step, (_, end) in steps.items():
        ready = end + getattr(unit, STEPS[step]).lead_minutes
        for name in [name for name in followers[step] if begins.get(name, ready) < ready][:1]:
            yield (
                "order",
                f"begins {name} at {clock_of_day(opening + begins[name])} on day {a.day}, "
                "but after "
                f"{STEP_NAMES[step]} it cannot begin until {clock_of_day(opening + ready)}",
            )
    if "mix" in steps and visit.shelf_minutes is not None:
        age = stay.finishes - steps["mix"][1]
        if age > visit.shelf_minutes:
            yield (
                "shelf_life",
                f"has a drug that is {age:g} minutes old when the infusion ends on day {a.day}; it "
                f"keeps for {visit.shelf_minutes:g}",
            )


def nurse_faults(stay: Stay, unit: Unit, duties: dict[int, Duty]) -> Faults:
    a, visit = stay.booked, stay.visit
    handed_over = unit.handover and a.start < stay.leaves < a.end
    if unit.same_nurse and a.setup_nurse != a.finish_nurse and not handed_over:
        names = dict(enumerate(unit.nurse_names, start=1))
        first, second = (names.get(nurse, nurse) for nurse in (a.setup_nurse, a.finish_nurse))
        why = ", although that shift does not end during the visit" * unit.handover
        yield "same_nurse", f"is started by nurse {first} but ended by {second}{why}"
    if unit.acuity_per_nurse and visit.acuity > unit.acuity_per_nurse:
        yield "acuity", f"has acuity {visit.acuity}; a nurse's limit is {unit.acuity_per_nurse}"
    for nurse in sorted({a.setup_nurse, a.finish_nurse}):
        if nurse not in duties:
            yield "nurse", f"has nurse {nurse}, and the unit has {unit.nurses}"
            continue
        name = unit.nurse_names[nurse - 1]
        if lacking := sorted(set(visit.skills) - unit.skills_of(nurse)):
            yield "skills", f"needs {listing(lacking)}, which nurse {name} lacks"
        if visit.nurse and visit.nurse.casefold() != name.casefold():
            yield "named_nurse", f"has nurse {name} on day {a.day}, and must have {visit.nurse}"
        if unit.roster:
            yield from _duty_faults(stay, nurse, duties[nurse], unit)


def _duty_faults(stay: Stay, nurse: int, duty: Duty, unit: Unit) -> Faults:
    a = stay.booked
    needs = f"needs nurse {unit.nurse_names[nurse - 1]} on day {a.day}"
    tasks = [task for task in stay.tasks if task.nurse == nurse]
    care = [part for part in stay.shared_out(a.start, a.end) if part.nurse == nurse]
    for _, begin, end in care if unit.same_nurse else tasks:
        if begin < end and not any(start <= begin and end <= stop for start, stop in duty.shifts):
            yield "shift", f"{needs}, outside that nurse's shift"
    if any(start < end and begin < stop for _, begin, end in tasks for start, stop in duty.breaks):
        yield "break", f"{needs}, during that nurse's break"
