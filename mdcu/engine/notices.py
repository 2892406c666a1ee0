"""What a user should know of how their unit and list were turned into slots."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from cliniccore.clock import format_clock
from cliniccore.errors import listing
from mdcu.engine.capacity import Supply
from mdcu.engine.shape import COVER, HANDS
from mdcu.problem.courses import OF_A_REGIMEN, PATIENT_FIRST, Visit
from mdcu.problem.regimens import regimen_key
from mdcu.problem.services import STEPS
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist import Waitlist
from mdcu.problem.waitlist_reader import SETTING_FOR

_EARLIEST_BEFORE_OPENING = 150  # minutes; a time that is earlier still may lack its "pm"


def notices_of(
    supply: Supply, waitlist: Waitlist, courses: Mapping[str, Sequence[Visit]]
) -> list[str]:
    unit, slot, notices = supply.unit, supply.unit.slot_minutes, []
    uneven = {
        visit
        for visit in {visit for course in courses.values() for visit in course}
        if any(minutes % slot for minutes in (*visit[:3], *map(visit.minutes_of, STEPS)))
    }
    if rounded := [name for name, course in courses.items() if uneven.intersection(course)]:
        notices.append(f"Durations were rounded up to {slot}-minute slots for {listing(rounded)}.")
    if timed := [p.patient for p in waitlist.patients if p.earliest_time or p.due_time]:
        notices.append(
            f"The time of day in earliest or due limits the start on that day for {listing(timed)}."
        )
    return [
        *notices,
        *_of_the_unit(supply),
        *_unused(unit, waitlist),
        *_overruled(unit, waitlist),
        *_likely_slips(unit, waitlist),
    ]


def _of_the_unit(supply: Supply) -> Iterator[str]:
    unit, slot = supply.unit, supply.unit.slot_minutes
    open_days = [day for day in range(1, unit.days + 1) if unit.open_minutes_on(day)]
    if spare := max((unit.open_minutes_on(day) % slot for day in open_days), default=0):
        yield f"The last {spare} minutes of the day are less than a slot, and unused."
    if bare := [day for day in open_days if not supply.capacity[day - 1, HANDS:].any()]:
        yield f"The unit is open, but the roster has no nurse, on day {listing(bare)}."
    on_shift = supply.of_teams(supply.watch).any(axis=1)
    if alone := np.flatnonzero((on_shift & (supply.capacity[:, COVER] == 0)).any(axis=1)).tolist():
        days = listing([day + 1 for day in alone])
        yield f"All the nurses break at once on day {days}; no infusion may run then."
    lengths = {"turnover_minutes": unit.turnover_minutes, "check_minutes": unit.check_minutes}
    for key in (key for key in STEPS.values() if getattr(unit, key)):
        lengths[f"{key}.lead_minutes"] = getattr(unit, key).lead_minutes
    if uneven := [key for key, minutes in lengths.items() if minutes % slot]:
        yield f"Rounded up to {slot}-minute slots: {listing(uneven)}."


def _unused(unit: Unit, waitlist: Waitlist) -> Iterator[str]:
    """A column that lacks its setting, and a setting that lacks its column."""
    rows = [*waitlist.patients, *unit.regimens]
    given = [name for name in SETTING_FOR if any(getattr(row, name, None) for row in rows)]
    lacking = defaultdict(list)
    for name in (name for name in given if not getattr(unit, SETTING_FOR[name])):
        lacking[SETTING_FOR[name]].append(name)
    for setting, names in lacking.items():
        yield f"The plan takes no account of {listing(names)}, because the unit has no {setting}."
    given += ["check_every_minutes"] * bool(unit.check_every_minutes)
    for setting in dict.fromkeys(SETTING_FOR.values()) if waitlist.patients else ():
        name = next(name for name, own in SETTING_FOR.items() if own == setting)
        if getattr(unit, setting) and name not in given:
            so = "each visit counts as 1" if name == "acuity" else "it plays no part"
            yield f"The unit has {setting}, but no patient has {name}, so {so}."


def _overruled(unit: Unit, waitlist: Waitlist) -> Iterator[str]:
    names, columns = {}, {}
    for patient in (p for p in waitlist.patients if p.regimen and unit.regimens):
        rows = unit.regimens_by_name[regimen_key(patient.regimen or "")].rows
        for name in (name for name in OF_A_REGIMEN if name not in PATIENT_FIRST):
            own = getattr(patient, name)
            if own is not None and any(getattr(row, name) not in (None, own) for row in rows):
                names[patient.patient] = columns[name] = True
    if names:
        yield (
            f"The list and the regimen differ in {listing([*columns])} for {listing([*names])}. "
            "The regimen's was used."
        )


def _likely_slips(unit: Unit, waitlist: Waitlist) -> Iterator[str]:
    night = format_clock(max(unit.opening - _EARLIEST_BEFORE_OPENING, 0))
    services = {key: getattr(unit, key) for key in STEPS.values() if getattr(unit, key)}
    early = [
        k
        for k, own in services.items()
        if any(h.opens and h.opens < night for h in (own, *own.sessions))
    ]
    for name in ("not_before", "finish_by", "preferred_time"):
        if who := [
            p.patient for p in waitlist.patients if "00:00" < (getattr(p, name) or "") < night
        ]:
            early.append(f"{name} of {listing(who, 3)}")
    if early:
        yield (
            f"These have a time before {night}: {listing(early)}. For the afternoon, use the "
            "24-hour clock."
        )
    named = [*unit.closed, *(session.day for own in services.values() for session in own.sessions)]
    planned = {date for day in range(unit.days + 1) if (date := unit.date_of(day))}
    in_any_year = {(date.month, date.day) for date in planned}
    dates = [day for day in named if isinstance(day, dt.date)]
    meant = {(date.month, date.day) for date in planned.intersection(dates)}
    if odd := [d for d in dates if (d.month, d.day) in in_any_year - meant]:
        yield f"In another year than the plan, and so without effect: {listing(odd)}."
    if unit.regimens:
        if who := [
            p.patient for p in waitlist.patients if not p.regimen and (p.cycles or p.visits_given)
        ]:
            yield f"Without a regimen, cycles and visits_given mean nothing for {listing(who)}."
        counted = {regimen_key(row.regimen) for row in unit.regimens if row.cycles}
        repeating = {regimen_key(row.regimen) for row in unit.regimens if row.cycle_days} - counted
        if who := [
            p.patient
            for p in waitlist.patients
            if not p.cycles and regimen_key(p.regimen or "") in repeating
        ]:
            yield f"Neither the list nor the regimen gives cycles, so {listing(who)} get one cycle."
