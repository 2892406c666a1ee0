"""Turning one day of a roster file into a clinic's names, shifts and breaks."""

import datetime as dt
import logging
from collections.abc import Mapping, Sequence
from contextlib import suppress
from os import PathLike
from typing import Any

from cliniccore import spans
from cliniccore.clinic.description import Description, plain_name
from cliniccore.clinic.staff import PHYSICIAN, Break, Resource, Shift
from cliniccore.clock import DAY, format_clock
from cliniccore.days import WEEKDAYS, day_after, day_name
from cliniccore.errors import InputError, listing, unknown
from cliniccore.roster import shifts as rostered
from cliniccore.roster.reader import read_shifts
from cliniccore.settings import beside_settings
from cliniccore.tables.headings import MissingColumn, key
from cliniccore.tables.locating import locate
from cliniccore.tables.options import ReadOptions

_ROLE_HEADINGS = ("resource", "role", "staff group", "job")
_OUR_COLUMNS = {"name": "nurse", "resource": "skills"}
_DOCTORS = ("physician", "doctor", "dr", "consultant", "gp", "registrar", "resident", "surgeon")
_log = logging.getLogger(__name__)

_Rows = Sequence[rostered.Shift]


def with_roster(clinic: Description, roster: Any, *, afresh: bool = False) -> dict[str, Any]:
    """The settings that the roster changes. What reading it passed over is logged.

    ``afresh``, it takes the place of an earlier roster, for each resource that it has people for.
    """
    options = dict(roster) if isinstance(roster, Mapping) else {"file": roster}
    if "file" not in options:
        raise InputError('roster: give its file, like roster = "roster.csv".')
    wanted = options.pop("day", None)
    day = None if wanted is None else day_name(wanted)
    rows, name, notices = _read(options, day if isinstance(day, dt.date) else None)
    people: dict[str, list[rostered.Shift]] = {}
    for row in rows:
        people.setdefault(row.nurse.casefold(), []).append(row)
    try:
        day = _the_day(rows, day)
        staff: dict[str, list[_Rows]] = {}
        for own in people.values():
            staff.setdefault(_resource_of(clinic, own), []).append(own)
        changes = _changes(_cleared(clinic, staff) if afresh else clinic, staff, day, notices)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    for notice in notices:
        _log.warning("%s", notice.replace(" as nurse", " as name"))
    return changes


def _read(options: dict[str, Any], date: dt.date | None) -> tuple[_Rows, str, list[str]]:
    """The reader takes each person's role as it takes a nurse's skills."""
    source, codes, month = (options.pop(name, None) for name in ("file", "codes", "month"))
    if isinstance(source, str | PathLike):
        source = beside_settings(source)
    if not isinstance(given := options.pop("columns", {}), Mapping):
        raise InputError('roster: write columns like { name = "Staff", resource = "Role" }.')
    columns = {_OUR_COLUMNS.get(ours, ours): theirs for ours, theirs in given.items()}
    if "skills" not in columns and (heading := _role_heading(source, ReadOptions(**options))):
        columns["skills"] = heading
    try:
        return read_shifts(source, codes, month, date, options | {"columns": columns})
    except MissingColumn as error:
        raise InputError(str(error).replace("nurse", "name")) from None


def _role_heading(source: Any, options: ReadOptions) -> str | None:
    def role_in(row: Sequence[Any]) -> str | None:
        return next((str(c) for h in _ROLE_HEADINGS for c in row if key(c) == key(h)), None)

    return role_in(locate(source, options, lambda row: (bool(role_in(row)),) * 2, 1).header)


def _cleared(clinic: Description, staff: dict[str, list[_Rows]]) -> Description:
    """Without these resources' members and their own hours. Physicians keep their numbers."""
    changes: dict[str, Any] = {
        rows: [
            r for r in getattr(clinic, rows) if r.resource not in staff or not (r.name or r.number)
        ]
        for rows in ("shifts", "breaks")
    }
    changes["resources"] = [
        Resource(name=r.name) if r.name in staff else r for r in clinic.resources
    ]
    if PHYSICIAN in staff and isinstance(clinic.physicians, tuple):
        known = {name.casefold() for name in clinic.physicians}
        added = [
            rows[0].nurse for rows in staff[PHYSICIAN] if rows[0].nurse.casefold() not in known
        ]
        changes["physicians"] = [*clinic.physicians, *added]
    elif PHYSICIAN in staff:
        changes["physicians"] = 0
    return clinic.replace(**changes)


def _the_day(rows: _Rows, day: Any) -> Any:
    days = list(dict.fromkeys(row.day for row in rows if row.day is not None))
    if day is None and len(days) > 1:
        raise InputError(
            f"it covers several days ({listing(days, 3)}), and a clinic is one. Choose it, like "
            f'roster = {{ file = "...", day = "{days[0]}" }}.'
        )
    if day is not None and not any(row.day in _names_of(day) for row in rows):
        raise InputError(f"it has no shifts on {day}. Choose one of {listing(days, 7)}.")
    return days[0] if day is None and days else day


def _names_of(day: Any) -> list[Any]:
    """What a row can call this day, the most particular first."""
    return [day, *([WEEKDAYS[day.weekday()]] if isinstance(day, dt.date) else []), None]


def _day_before(day: Any) -> Any:
    if isinstance(day, str):
        return WEEKDAYS[WEEKDAYS.index(day) - 1]
    return day - dt.timedelta(days=1) if isinstance(day, dt.date) else day and day - 1


def _resource_of(clinic: Description, rows: _Rows) -> str:
    person = rows[0].nurse
    roles = sorted({role for row in rows for role in row.skills})
    if len(roles) > 1:
        raise InputError(f"{person} has several roles ({listing(roles)}). Give each person one.")
    if roles:
        known = dict.fromkeys(_DOCTORS, PHYSICIAN)
        known |= {resource.name.casefold(): resource.name for resource in clinic.resources}
        if found := known.get(roles[0]) or known.get(roles[0].removesuffix("s")):
            return found
        problem = unknown("resource", roles[0], {*clinic.counts, PHYSICIAN})
        raise InputError(
            f"{person}: {problem} For a doctor write physician, and add any other to resources."
        )
    for resource in clinic.counts:
        with suppress(InputError):
            clinic.number_of(resource, person)
            return resource
    raise InputError(
        f"it does not say what {person} does. Add a column headed resource, or list the name "
        "under physicians, or in a resource's names."
    )


def _changes(
    clinic: Description, staff: dict[str, list[_Rows]], day: Any, notices: list[str]
) -> dict[str, Any]:
    shifts, breaks = list(clinic.shifts), list(clinic.breaks)
    resources = {resource.name: resource for resource in clinic.resources}
    physicians = clinic.physicians
    for resource, people in staff.items():
        duties = {own[0].nurse: _duty(clinic, own, day) for own in people}
        names = _members(clinic, resource, duties)
        if resource == PHYSICIAN:
            physicians = tuple(names)
        else:
            resources[resource] = Resource(name=resource, names=names)
        numbers = {plain_name(name): number for number, name in enumerate(names, start=1)}
        for rows, (name, duty) in zip(people, duties.items(), strict=True):
            who: dict[str, Any] = {"resource": resource, "name": name}
            number = numbers.get(plain_name(name)) or clinic.number_of(resource, name)
            if any(s.resource == resource and _is_for(s, name, number) for s in clinic.shifts):
                notices.append(f"{name} has shifts in the clinic file, which replace the roster's.")
                continue
            shifts += [Shift(**who, **_clock(clinic, span)) for span in duty.shifts]
            shifts += [] if duty.shifts else [Shift(**who, off=True)]
            if not duty.shifts and any(not row.off for row in _on(rows, day)):
                notices.append(
                    f"{name}'s shift is outside the opening hours, so counts as off. Check that it "
                    "is on the 24-hour clock."
                )
            # A break that the clinic already gives them is not taken twice.
            taken = [
                span
                for pause in clinic.breaks
                if pause.resource == resource
                and (_is_for(pause, name, number) or not (pause.name or pause.number))
                for span in clinic.spans_of(pause)
            ]
            breaks += [Break(**who, **_clock(clinic, s)) for s in spans.without(duty.breaks, taken)]
    return {
        "physicians": physicians,
        "resources": [*resources.values()],
        "shifts": shifts,
        "breaks": breaks,
    }


def _is_for(row: Break | Shift, name: str, number: int) -> bool:
    """Return whether a row of the clinic file picks out this person, by name or by number."""
    return row.number == number or (
        row.name is not None and plain_name(row.name) == plain_name(name)
    )


def _members(clinic: Description, resource: str, duties: dict[str, rostered.Duty]) -> list[str]:
    """The clinic's names for them, if it has any; otherwise the roster's."""
    own = next((one for one in clinic.resources if one.name == resource), None)
    if own.names if own else isinstance(clinic.physicians, tuple):
        names = clinic.names_of(resource)
        rostered_numbers = {clinic.number_of(resource, name) for name in duties}
        if missing := [n for k, n in enumerate(names, start=1) if k not in rostered_numbers]:
            raise InputError(
                f"it has no row for {listing(missing)} as a {resource}. Add their hours, or off; "
                "or correct their role."
            )
        return names
    stated = (own.count if own.count > 1 else 0) if own else clinic.physicians
    working = sum(bool(duty.shifts) for duty in duties.values())
    if stated not in (0, working, len(duties)):
        raise InputError(
            f"it has {len(duties)} of {resource}, but the clinic says {stated}. Leave the clinic's "
            "number out, and the roster decides."
        )
    return list(duties)


def _on(rows: _Rows, day: Any) -> _Rows:
    own = ([row for row in rows if row.day == name] for name in _names_of(day))
    return next(filter(None, own), [])


def _duty(clinic: Description, rows: _Rows, day: Any) -> rostered.Duty:
    opening, minutes = int(clinic.opening), int(clinic.open_minutes)
    duty = rostered.duty_of(_on(rows, day), _on(rows, _day_before(day)), opening, minutes)
    if (past_midnight := opening + minutes - DAY) <= 0:
        return duty
    next_day = rostered.duty_of(_on(rows, day_after(day)), [], 0, past_midnight)
    later = ([(a + DAY - opening, b + DAY - opening) for a, b in part] for part in next_day)
    parts: Any = (tuple(spans.merged([*a, *b])) for a, b in zip(duty, later, strict=True))
    return rostered.Duty(*parts)


def _clock(clinic: Description, span: spans.Span) -> dict[str, Any]:
    start, end = ((clinic.opening + time) % DAY for time in span)
    return {"start": format_clock(start), "end": format_clock(end or DAY)}
