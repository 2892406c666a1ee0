"""The mistakes that a clinic file can hold although each of its keys is sound."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise, product

from cliniccore import spans
from cliniccore.clinic.calling import physician_stations, tree_of
from cliniccore.clinic.description import Description
from cliniccore.clinic.patients import PatientType, Step
from cliniccore.clinic.staff import PHYSICIAN, Break, Resource, Shift, distinct_people
from cliniccore.clock import DAY, clock_of_day, parse_clock
from cliniccore.errors import InputError, unknown
from cliniccore.settings import distinct_names

MAX_WALK_INS = 100_000


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def check(clinic: Description) -> None:
    distinct_names("type", clinic.types)
    distinct_names("resource", [*clinic.resources, Resource(name=PHYSICIAN)])
    distinct_people(PHYSICIAN, tuple(clinic.names_of(PHYSICIAN)))
    if clinic.days > 1 and clinic.open_minutes < DAY:
        raise InputError("days is for a clinic that never closes. Remove it, or open for 24 hours.")
    for key in ("pooled", "cover", "physician_late"):
        if getattr(clinic, key) and PHYSICIAN not in clinic.counts:
            raise InputError(f"{key} is about physicians, and there are none. Add or remove it.")
    for kind in clinic.types:
        with _at(kind.name):
            _check_type(clinic, kind)
    _check_demand(clinic)
    hours: dict[str, Sequence[Break | Shift]] = {"shift": clinic.shifts, "break": clinic.breaks}
    for what, rows in hours.items():
        for number, row in enumerate(rows, start=1):
            with _at(f"{what} {number}"):
                _check_row(clinic, row)
    _check_overlaps(clinic)
    for problem in _uncovered(clinic, "shifts"):
        raise InputError(problem)
    _check_calling(clinic)
    _check_deadlock(clinic)


def doubts(clinic: Description) -> list[str]:
    """Mistakes in the breaks. They do not stop a file from opening, since stored ones have them."""
    found = []
    for number, pause in enumerate(clinic.breaks, start=1):
        if not spans.within(clinic.spans_of(pause), 0, clinic.closing):
            found.append(
                f"break {number}, from {pause.start} to {pause.end}, is outside the opening hours "
                f"of {clinic.opens} to {clinic.closes}. Move it, or remove it."
            )
    return [*found, *_uncovered(clinic, "duty")]


def _resource(clinic: Description, name: str) -> None:
    if name == PHYSICIAN and name not in clinic.counts:
        raise InputError("the clinic has no physicians. Add them, like physicians = 2.")
    if name not in clinic.counts:
        owners = [r for r in clinic.counts if name in clinic.names_of(r)]
        hint = f' To mean one person, write resource = "{owners[0]}".' if owners else ""
        raise InputError(unknown("resource", name, clinic.counts) + hint)


def _check_type(clinic: Description, kind: PatientType) -> None:
    for step in kind.steps:
        if step.resource is not None:
            _resource(clinic, step.resource)
    clinic.eligible(kind)
    until = kind.walk_ins_until or clinic.walk_ins_until
    if until and not clinic.overnight and parse_clock(until) <= clinic.opening:
        raise InputError("walk_ins_until must follow opens. Use the 24-hour clock.")
    if rates := kind.walk_ins_per_hour:
        if (minutes := clinic.walk_in_minutes(kind)) > clinic.open_minutes:
            raise InputError(f"walk_ins_until, {until}, is after closing. Make it earlier.")
        hours = math.ceil(minutes / 60)
        if len(rates) not in (1, hours, math.ceil(clinic.open_minutes / 60)):
            raise InputError(
                f"walk_ins_per_hour has {len(rates)} rates. Give one, or {hours}: one for each "
                f"hour from {clinic.opens} to {until or clinic.closes}."
            )


def _check_demand(clinic: Description) -> None:
    total = sum(kind.share for kind in clinic.types)
    walk_ins = clinic.days * sum(map(clinic.walk_ins_of, clinic.types))
    if clinic.walk_ins and not total:
        raise InputError("walk_ins is shared among booked types, and there are none. Remove it.")
    if not math.isclose(total, 1, abs_tol=1e-6) and (total or not walk_ins):
        raise InputError(
            f"the types' shares sum to {total:g}. Make them sum to 1"
            + ("." if total else ", or give a type walk_ins_per_hour above 0.")
        )
    if walk_ins > MAX_WALK_INS:
        raise InputError(
            f"{walk_ins:,.0f} walk-ins are expected, and the limit is {MAX_WALK_INS:,}. Check "
            "that the rates are for an hour, or simulate fewer days."
        )


def _check_row(clinic: Description, row: Break | Shift) -> None:
    _resource(clinic, row.resource)
    if row.name and row.number:
        raise InputError("give a name or a number, and not both.")
    clinic.members_of(row)
    if isinstance(row, Break):
        if row.end == row.start or (row.end < row.start and not clinic.overnight):
            raise InputError("it must end after it starts. Use the 24-hour clock.")
    elif not row.off:
        start, end = row.start or clinic.opens, row.end or clinic.closes
        if end <= start and not clinic.overnight:
            raise InputError(
                f"its end, {end}, must follow its start, {start}. Use the 24-hour clock."
            )
        if not spans.within(clinic.spans_of(row), 0, clinic.closing):
            raise InputError(
                f"{start} to {end} is outside the opening hours of {clinic.opens} to "
                f"{clinic.closes}. Move it, or write off = true."
            )


def _check_overlaps(clinic: Description) -> None:
    taken: dict[tuple[str, int], list[tuple[float, float, int]]] = {}
    for number, pause in enumerate(clinic.breaks, start=1):
        for member, span in product(clinic.members_of(pause), clinic.spans_of(pause)):
            taken.setdefault((pause.resource, member), []).append((*span, number))
    for own in taken.values():
        for (_, end, one), (begin, _, other) in pairwise(sorted(own)):
            if begin < end:
                raise InputError(
                    f"break {max(one, other)} overlaps an earlier one of theirs. Merge the two."
                )


def covered_until(clinic: Description, kind: PatientType, resource: str, part: str) -> float:
    """When the last member who may see a type ends their ``shifts`` or ``duty``; 0 if none does."""
    members = clinic.hours[resource]
    if resource == PHYSICIAN:
        members = [members[number - 1] for number in clinic.eligible(kind)]
    return max((end for own in members for _, end in getattr(own, part)), default=0)


def _uncovered(clinic: Description, part: str) -> Iterator[str]:
    for kind in clinic.types:
        ends = [end for _, end, expected in clinic.spells(kind) if expected]
        last = (clinic.days - 1) * DAY + min(max(ends), clinic.open_minutes) if ends else 0
        for step in (step for step in kind.steps if step.resource):
            until = covered_until(clinic, kind, step.resource or "", part)
            problem = f"{kind.name}: nobody on duty can do the step {step.name!r}"
            if not until:
                yield f"{problem}, as no {step.resource} who may do it is ever at work. Add hours."
            elif part == "shifts" and until < last:
                yield (
                    f"{problem} after {clock_of_day(clinic.opening + until)}, but walk-ins come "
                    f"until {clock_of_day(clinic.opening + last)}. Lengthen a shift of the "
                    f"{step.resource}, or set walk_ins_until."
                )


def _check_calling(clinic: Description) -> None:
    for resource, calling in clinic.calling.items():
        with _at(f"calling.{resource}"):
            _resource(clinic, resource)
            tree_of(clinic, calling)
            if not calling.queues:
                continue
            if sum(other.queues for other in clinic.calling.values()) > 1:
                raise InputError("only one resource can have queues = true. Remove the others.")
            if resource == PHYSICIAN and physician_stations(clinic) > 1:
                raise InputError(
                    "queues = true needs physicians who share every patient. Set pooled = true, "
                    "with no same_physician and no type limited to some of them."
                )
            for kind in clinic.types:
                own = [step for step in kind.steps if step.resource == resource]
                if any(step.gives_up_after or kind.gives_up_after for step in own):
                    raise InputError(f"{kind.name} cannot give up at queues = true. Remove one.")


def _check_deadlock(clinic: Description) -> None:
    """Refuse a circle of resources, in which each is kept by someone who waits for the next."""
    Place = tuple[str, int]

    def places(kind: PatientType, step: Step) -> list[Place]:
        apart = step.resource == PHYSICIAN and physician_stations(clinic) > 1
        return [(step.resource or "", n) for n in (clinic.eligible(kind) if apart else [0])]

    awaited: dict[Place, dict[Place, str]] = {}
    for kind in clinic.types:
        pairs = {
            (held, step): None
            for steps, chance in kind.ways
            for step in steps
            for held in kind.holding[step.name]
            if chance and step.resource and step.name not in kind.keepers and held in steps
        }
        for held, step in pairs:
            words = (
                f"a patient of type {kind.name} keeps the {held.resource} while waiting for the "
                f"{step.resource} (at {step.name!r})"
            )
            for one, other in product(places(kind, held), places(kind, step)):
                awaited.setdefault(one, {})[other] = words
    try:
        TopologicalSorter(awaited).prepare()
    except CycleError as error:
        circle = [awaited[one][other] for other, one in pairwise(error.args[1])]
        raise InputError(
            f"patients could each hold what another needs, and wait for ever: {'; '.join(circle)}. "
            "Let every type take these resources in the same order, or release one first."
        ) from None
