"""The reports on an infusion unit."""

from collections.abc import Callable
from functools import partial
from typing import Any

import mdcu
from cliniccore.errors import InputError
from cliniccore.wording import counted
from clinicopt.reports.page import Page, Section
from mdcu.problem.template import RULES
from mdcu.results.policies import rules_in_words

MOST_DAYS_DRAWN = 10
_LISTS = {
    "Pharmacy": "Each drug in the order of mixing. It is needed when the patient's set-up ends.",
    "Oncologists": "Each consultation, with the time at which the patient is due in the chair.",
    "Blood tests": "Each blood test, with the time at which the patient is due in the chair.",
    "Still to book": "These visits fall after the last day planned. No place is held for them yet.",
}


def page_for(result: Any) -> Page:
    pages: dict[type, Callable[[Any], Page]] = {
        mdcu.Plan: _plan,
        mdcu.Stress: _stress,
        mdcu.Buffers: _buffers,
        mdcu.WhatIf: _what_if,
        mdcu.Staffing: _staffing,
        mdcu.DayTemplate: _template,
        mdcu.Replay: _replay,
        mdcu.WeekTemplate: _week_template,
    }
    if type(result) not in pages:
        raise InputError(f"there is no report for a {type(result).__name__}. Pass a result.")
    return pages[type(result)](result)


def _plan(plan: mdcu.Plan) -> Page:
    proof = "It is the best that was found."
    if plan.status == "optimal":
        proof = "No plan does better by its objective. That proof does not cover how even it is."
    how = f"The method {plan.method} took {plan.seconds:.1f} seconds."
    if plan.method == "diary":
        how, proof = "Its patients were booked one at a time.", ""
    about = (
        f"{_about(plan.unit)} {how} The plan "
        f"has passed an independent check of every bed, nurse and time. {proof}"
    )
    sections = [Section("The unit and the method", [about])]
    if plan.changes:
        sections.append(Section("What changed").table(plan.changed()))
    if plan.missed:
        left = plan.left_out()
        sections.append(
            Section("Due, and not booked").table(left[left["patient"].isin(plan.missed)])
        )
    if plan.unscheduled:
        sections.append(_left_out(plan))
    if plan.appointments:
        sections += [
            Section("Workload").table(plan.workload()),
            _days(plan),
            Section("Appointments").table(plan.to_frame()),
        ]
    tables = plan.tables()
    sections += [
        Section(name, [text]).table(tables[name]) for name, text in _LISTS.items() if name in tables
    ]
    if plan.unscheduled:
        sections.append(Section("Everyone left out, and why").table(plan.left_out()))
    return Page("Infusion schedule", plan.summary(), sections, plan.notices)


def _stress(stress: mdcu.Stress) -> Page:
    text = (
        f"{_about(stress.unit)} Each day was simulated {stress.sessions:,} times; \u00b1 gives a "
        "95% confidence interval. Waiting is for a place, a nurse, or a step before the chair that "
        "runs late. Peak occupancy counts the "
        "places in use, and peak present also counts those who wait for one."
    )
    section = Section("Day by day", [text]).picture("Waiting and overtime.", stress.plot, 3.4)
    return Page("Stress test", stress.summary(), [section.table(stress.to_frame())], stress.notices)


def _buffers(found: mdcu.Buffers) -> Page:
    text = (
        "Padding books each treatment for longer, and so also shortens waits. The margin keeps the "
        f"end of the day free. The aim was a risk of at most {found.overtime_risk:.0%}. Figures "
        f"come from {found.sessions:,} fresh simulations of each day, with 95% intervals."
    )
    options = Section("The options", [text]).picture("The chosen one is blue.", found.plot, 3.4)
    sections = [options.table(found.to_frame()), _days(found.plan)]
    sections.append(Section("Appointments").table(found.plan.to_frame()))
    return Page("Buffers against overtime", found.summary(), sections, found.notices)


def _what_if(found: mdcu.WhatIf) -> Page:
    text = (
        f"{_about(found.unit)} No plan books more than its bound. Missed counts due dates. An "
        "added nurse has every skill and works whenever the unit is open."
    )
    section = Section("The options", [text]).picture("What each addition buys.", found.plot, 3)
    return Page("What if", found.summary(), [section.table(found.to_frame())], found.notices)


def _staffing(found: mdcu.Staffing) -> Page:
    sections = [Section("Today, and needed", [_about(found.unit)]).table(found.to_frame())]
    sections += [Section("Workload").table(found.plan.workload()), _days(found.plan)]
    return Page("Staffing to clear the list", found.summary(), sections, found.notices)


def _template(template: mdcu.DayTemplate) -> Page:
    unit, tables = template.plan.unit, template.tables()
    height = min(1.6 + 0.25 * unit.places, 13)
    classes = Section("The classes", [_about(unit)]).picture(
        "The day by bed.", template.plot, height
    )
    starts = tables["Template"].astype(object).where(tables["Template"] != 0, None)
    sections = [classes.table(tables["Classes"]), Section("Starts").table(starts)]
    return Page("Day template", template.summary(), sections, template.notices)


def _replay(found: mdcu.Replay) -> Page:
    ways = [
        "First free slot: each patient gets the earliest time that is free.",
        *["Template: each gets the earliest suitable slot of the template below."]
        * bool(found.template),
        "Diary: each gets the time that leaves the most room for the patients still expected.",
        "Hindsight: one plan for everyone, made knowing every referral and cancellation. No clerk "
        "can do that, so it shows the limit."
        + f" No plan misses fewer than {found.least_missed:,}."
        * bool(found.least_missed),
    ]
    terms = (
        "A due date is missed if the first visit is late, or is not booked. A patient who gets no "
        "visit at all is turned away, or is left for later if not yet due. Days are waited from "
        "the referral to the first visit, and "
        "an add-on is a patient who is due within "
        f"{counted(found.urgent_days, 'working day')}. Peak "
        "chairs is the most in use on an average day. Nurse load is the share of the nurses' "
        "hours that goes on set-up, checks and finishing; busiest hour is the same in an average "
        "day's fullest hour."
    )
    method = (
        f"{_about(found.unit)} The diary began empty, and {found.cancelled:,} of the "
        f"{counted(found.referrals, 'referral')} were cancelled; they are in no count. Only "
        "hindsight saw a referral before its day. Every way's bookings passed an "
        "independent check. "
        "This is one history, so another period would give somewhat different figures."
    )
    sections = [
        Section("The ways of booking", ways).picture("Due dates missed.", found.plot, 2.8),
        Section("The figures", [terms]).table(found.to_frame()),
    ]
    if found.template:
        sections.append(
            Section("The template", [rules_in_words(found.template)]).table(_slots(found))
        )
    sections.append(Section("How this was worked out", [method]))
    return Page("Referrals booked again", found.summary(), sections, found.notices)


def _week_template(found: mdcu.WeekTemplate) -> Page:
    slots = Section(
        "The slots", ["Each slot's minutes run from the start of set-up to the end of finishing."]
    )
    height = min(1.6 + 0.25 * found.unit.places, 13)
    for weekday in dict.fromkeys(slot.weekday for slot in found.template.slots):
        slots.picture(
            f"{(weekday or 'every day').capitalize()}.", partial(found.plot, weekday), height
        )
    text = (
        f"{_about(found.unit)} Referrals were booked one at a time in {found.runs:,} fresh runs. "
        "Each day of a run has the referrals of a day of the history with the same weekday. "
        "\u00b1 gives a 95% confidence interval, and fewer missed is against the first free slot. "
        "The average day's template is the fullest day in the usual mix, with no reserve."
    )
    sections = [
        Section("Beside other ways of booking", [text]).table(found.comparison()),
        slots.table(_slots(found)),
    ]
    return Page("Template for the week", found.summary(), sections, found.notices)


def _slots(found: mdcu.Replay | mdcu.WeekTemplate) -> Any:
    return found.tables()["Template"].drop(columns=list(RULES))


def _about(unit: mdcu.Unit) -> str:
    places = [counted(n, noun) for n, noun in ((unit.beds, "bed"), (unit.chairs, "chair")) if n]
    return (
        f"The unit has {' and '.join(places)}, and {counted(unit.nurses, 'nurse')}"
        f"{' on a roster' * bool(unit.roster)}. It is {'usually ' * bool(unit.hours)}open from "
        f"{unit.opens} to {unit.closes}."
    )


def _left_out(plan: mdcu.Plan) -> Section:
    text = (
        f"{counted(len(plan.unscheduled), 'patient')} could not be booked. Short treatments are "
        "the easiest to fit, so see whether the long ones are bearing the shortage."
    )
    if plan.fairness and plan.fairness.early_fraction is not None:
        older = plan.fairness.early_fraction
        text += f" Of those left out, {older:.0%} are from the older half of the request dates."
    section = Section("Who is left out", [text]).table(plan.left_out_by("treatment_minutes"))
    return section.picture("Patients booked and left out.", partial(plan.plot, "denials"), 3.4)


def _days(plan: mdcu.Plan) -> Section:
    days, unit = sorted({a.day for a in plan.appointments}), plan.unit
    cut = [f"The first {MOST_DAYS_DRAWN} days are drawn."] if len(days) > MOST_DAYS_DRAWN else []
    section = Section("Day by day", cut)
    pictures = (
        ("beds", "Treatments by bed.", min(1.6 + 0.25 * unit.places, 13)),
        ("nurses", "Each nurse's work.", min(1.6 + 0.3 * unit.nurses, 13)),
        ("occupancy", "Beds and nurses in use.", 2.8),
    )
    for day in days[:MOST_DAYS_DRAWN]:
        for kind, caption, height in pictures:
            section.picture(caption, partial(plan.plot, kind, day=day), height)
    return section
