"""The reports on an infusion unit."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pandas as pd

import mdcu
from cliniccore.errors import InputError
from cliniccore.wording import counted
from clinicopt.reports.assumptions import assuming, attendance, minutes_of
from clinicopt.reports.page import Page, Section, how
from clinicopt.reports.plan_days import day_by_day, overview
from mdcu.problem.template import RULES
from mdcu.results.buffers import PADDINGS
from mdcu.results.policies import rules_in_words
from mdcu.results.wording import nurse_name, places_in_words

_AS_LISTED = "Each treatment takes the time that it is booked for, and every patient comes on time."
_CHECKED = "The plan has passed an independent check of every place, nurse and time."
_LATER = "These visits fall after the last day planned. No place is held for them yet."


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
    method = (
        f"The search ({plan.method}) took {plan.seconds:.1f} seconds. This is the best that "
        "it found."
    )
    if plan.method == "diary":
        method = "The patients were booked one at a time."
    elif plan.status == "optimal":
        method += " No plan does better by its objective. That proof does not cover how even it is."
    assumed = _assumed(plan.unit, _AS_LISTED)
    return Page("Infusion schedule", plan, _bookings(plan), assumed, [how(method, _CHECKED)])


def _bookings(plan: mdcu.Plan) -> list[Section]:
    sections, tables = [], plan.tables()
    left = tables["Left out"]
    if plan.changes:
        sections.append(Section("Whom to tell of a change").table(tables["Changes"]))
    if plan.missed:
        sections.append(
            Section("Due, and not booked").table(left[left["patient"].isin(plan.missed)])
        )
    if len(days := overview(plan)) > 1:
        sections.append(Section("At a glance").table(days))
    sections += day_by_day(plan, tables)
    if plan.unscheduled:
        sections.append(
            _left_out(plan, tables["By length"]).table(left, "Everyone left out, and why")
        )
    if "Still to book" in tables:
        sections.append(Section("Still to book", [_LATER]).table(tables["Still to book"]))
    if plan.appointments:
        names = [nurse_name(plan.unit, n) for n in range(1, plan.unit.nurses + 1)]
        work = Section("The nurses' workload").table(tables["Workload"].assign(nurse=names))
        [(fullest, _)] = Counter(a.day for a in plan.appointments).most_common(1)
        drawn = partial(plan.plot, "occupancy", day=fullest)
        sections.append(work.picture("Places and nurses in use, on the fullest day.", drawn, 2.8))
    return sections


def _left_out(plan: mdcu.Plan, by_length: pd.DataFrame) -> Section:
    text = f"{counted(len(plan.unscheduled), 'patient')} could not be booked."
    if plan.appointments:
        text += (
            " Short treatments are the easiest to fit, so see whether the long ones are bearing "
            "the shortage."
        )
    if plan.appointments and plan.fairness and plan.fairness.early_fraction is not None:
        older = plan.fairness.early_fraction
        text += f" Of those left out, {older:.0%} are from the older half of the request dates."
    section = Section("Who is left out", [text]).table(by_length)
    return section.picture("Patients booked and left out.", partial(plan.plot, "denials"), 3.4)


def _stress(stress: mdcu.Stress) -> Page:
    section = Section("Day by day").picture("Waiting and overtime.", stress.plot, 3.4)
    method = how(f"Each day of the plan was simulated {stress.sessions:,} times.")
    assumed = _assumed(stress.unit, *_upsets(stress.disruptions))
    return Page(
        "How the plan holds up", stress, [section.table(stress.to_frame())], assumed, [method]
    )


def _upsets(upset: mdcu.Disruptions) -> Iterator[str]:
    yield attendance(upset.no_show, upset.lateness)
    for real in upset.durations:
        yield (
            f"A treatment booked for {real.booked:g} minutes really takes {real.mean:g} on "
            f"average, give or take {real.sd:g}."
        )
    overruns = {
        "An infusion": upset.overrun,
        "A blood test": upset.blood_overrun,
        "A consultation": upset.consult_overrun,
        "Mixing a drug": upset.mix_overrun,
    }
    yield from (f"{what} overruns by {minutes_of(by)}." for what, by in overruns.items() if by)


def _buffers(found: mdcu.Buffers) -> Page:
    text = (
        "There are two kinds of buffer. One keeps the end of the day free. The other books each "
        "treatment for longer, which does more to shorten waits. The aim was that at most "
        f"{found.overtime_risk:.0%} of days run past closing."
    )
    options = Section("The options", [text]).picture("The chosen one is blue.", found.plot, 3.4)
    sections = [
        options.table(found.to_frame().replace({"padding": PADDINGS})),
        *_bookings(found.plan),
    ]
    method = how(f"Each day of each plan was simulated afresh {found.sessions:,} times.", _CHECKED)
    upsets = _upsets(found.disruptions) if found.disruptions else ()
    return Page(
        "Buffers against overtime", found, sections, _assumed(found.plan.unit, *upsets), [method]
    )


def _what_if(found: mdcu.WhatIf) -> Page:
    section = Section("The options").table(found.to_frame())
    section.picture("What each addition buys.", found.plot, 3)
    added = "An added nurse has every skill, and works whenever the unit is open."
    method = how("The list was booked afresh for each option, as fully as a search could.")
    return Page(
        "What an addition buys", found, [section], _assumed(found.unit, _AS_LISTED, added), [method]
    )


def _staffing(found: mdcu.Staffing) -> Page:
    sections = [Section("Today, and needed").table(found.to_frame()), *_bookings(found.plan)]
    method = how("The plan above is for the staffing that is needed.", _CHECKED)
    return Page(
        "Staffing to clear the list",
        found,
        sections,
        _assumed(found.plan.unit, _AS_LISTED),
        [method],
    )


def _template(template: mdcu.DayTemplate) -> Page:
    tables = template.tables()
    starts = tables["Template"].astype(object).where(tables["Template"] != 0, None)
    about = "Each cell is the number of treatments, of up to that length, that start then."
    sections = [
        Section("The template", [about]).table(starts),
        Section("The mix of lengths").table(tables["Classes"]),
        *day_by_day(template.plan),
        Section("How busy it is").picture(
            "Places and nurses in use.", partial(template.plan.plot, "occupancy"), 2.8
        ),
    ]
    assumed = _assumed(template.plan.unit, _AS_LISTED)
    return Page("Day template", template, sections, assumed, [how(_CHECKED)])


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
    sections = [
        Section("The ways of booking").points(ways).picture("Due dates missed.", found.plot, 2.8),
        Section("The figures").table(found.to_frame()),
    ]
    if found.template:
        sections.append(
            Section("The template", [rules_in_words(found.template)]).table(_slots(found))
        )
    add_on = (
        f"An add-on is a patient who is due within {counted(found.urgent_days, 'working day')}."
    )
    method = how(
        f"The diary began empty, and {found.cancelled:,} of the "
        f"{counted(found.referrals, 'referral')} were cancelled; they are in no count. Only "
        "hindsight saw a referral before its day. Every way's bookings passed an independent "
        "check. This is one history, so another period would give somewhat different figures."
    )
    return Page(
        "Referrals booked again",
        found,
        sections,
        _assumed(found.unit, _AS_LISTED, add_on),
        [method],
    )


def _week_template(found: mdcu.WeekTemplate) -> Page:
    height, table, panels = min(1.6 + 0.25 * found.unit.places, 13), _slots(found), []
    for weekday in dict.fromkeys(table["weekday"].fillna("")):
        panel = Section((weekday or "every day").capitalize())
        panel.picture("Each slot's minutes.", partial(found.plot, weekday or None), height)
        panels.append(panel.table(table[table["weekday"].fillna("") == weekday].iloc[:, 1:]))
    sections = [
        Section("Beside other ways of booking").table(found.comparison()),
        Section("The slots").choice("Weekday", panels, print_all=True),
    ]
    method = how(
        f"Referrals were booked one at a time in {found.runs:,} fresh runs. Each day of a run has "
        "the referrals of a day of the history with the same weekday. The average day's template "
        "is the fullest day in the usual mix, with no reserve."
    )
    assumed = _assumed(found.unit, _AS_LISTED, "Referrals will go on coming as in the history.")
    return Page("Template for the week", found, sections, assumed, [method])


def _slots(found: mdcu.Replay | mdcu.WeekTemplate) -> Any:
    return found.tables()["Template"].drop(columns=list(RULES))


def _assumed(unit: mdcu.Unit, *more: str) -> Section:
    return assuming([*_rules_of(unit), *more])


def _rules_of(unit: mdcu.Unit) -> Iterator[str]:
    yield (
        f"The unit has {places_in_words(unit)}, and {counted(unit.nurses, 'nurse')}"
        f"{' on a roster' * bool(unit.roster)}. It is {'usually ' * bool(unit.hours)}open from "
        f"{unit.opens} to {unit.closes}."
    )
    finisher = (
        "The nurse who starts a treatment also ends it"
        if unit.same_nurse
        else "Any nurse may end a treatment"
    )
    handing = ", or hands it over at the end of a shift" * (unit.handover and unit.same_nurse)
    yield f"A nurse sets up or finishes one patient at a time. {finisher}{handing}."
    if unit.patients_per_nurse:
        yield f"A nurse watches at most {counted(unit.patients_per_nurse, 'patient')} at once."
    if unit.acuity_per_nurse:
        yield (
            "The acuity (need for care) of a nurse's patients adds up to at most "
            f"{unit.acuity_per_nurse}."
        )
    if unit.turnover_minutes:
        yield f"A place stays empty for {unit.turnover_minutes} minutes after each visit."
    services = {
        "Blood tests": unit.blood_tests,
        "Consultations": unit.oncologists,
        "Mixing": unit.pharmacy,
    }
    for what, own in services.items():
        if own:
            yield f"{what}: usually {own.people} on duty, each with one task at a time."
