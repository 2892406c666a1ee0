"""The rules that visits break together: more at once than a place, a nurse or a step can take."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from cliniccore.clock import DAY, format_clock
from cliniccore.errors import listing
from cliniccore.roster.shifts import Duty
from cliniccore.wording import counted
from mdcu.checker.stays import Stay
from mdcu.checker.violation import Violation
from mdcu.problem.services import STEP_NAMES, STEPS
from mdcu.problem.unit import Unit

_MOST_KEPT_BEYOND = 10  # of those in a crowd, so that a hopeless plan is still checked quickly


class _Span(NamedTuple):
    begin: float
    end: float
    patient: str
    weight: int = 1


def crowding(stays: dict[int, list[Stay]], unit: Unit) -> Iterator[Violation]:
    for day, own in stays.items():
        yield from _clashes(day, own, unit)
        if unit.open_minutes_on(day):
            duties = [unit.duty_of(n, day) for n in range(1, unit.nurses + 1)]
            yield from _unwatched(day, own, unit, duties)
            yield from _too_acute(day, own, unit, duties)
    for step in filter(unit.service_of, STEPS):
        yield from _understaffed(step, [stay for own in stays.values() for stay in own], unit)


def _watched(stay: Stay, unit: Unit) -> tuple[float, float]:
    everyone = unit.ratio_counts == "everyone"
    return (stay.booked.start, stay.booked.end) if everyone else (stay.infuses, stay.finishes)


def _clashes(day: int, stays: list[Stay], unit: Unit) -> Iterator[Violation]:
    # Keyed by rule, wording and the number allowed at once.
    spans: dict[tuple[str, str, int], list[_Span]] = defaultdict(list)
    names = dict(enumerate(unit.nurse_names, start=1))
    for stay in stays:
        a = stay.booked
        spans["bed", f"bed {a.bed} holds", 1].append(_Span(a.start, a.end, a.patient))
        uses = [("nurse", "attends to", 1, 1, stay.tasks)]
        if unit.same_nurse and (most := unit.patients_per_nurse):
            uses.append(("monitoring", "watches", most, 1, stay.shared_out(*_watched(stay, unit))))
        if unit.same_nurse and (most := unit.acuity_per_nurse):
            care = stay.shared_out(a.start, a.end)
            uses.append(("acuity", "has the summed acuity of", most, stay.visit.acuity, care))
        for rule, does, most, weight, parts in uses:
            for nurse, begin, end in parts:
                who = f"nurse {names.get(nurse, nurse)} {does}"
                spans[rule, who, most].append(_Span(begin, end, a.patient, weight))
    for (rule, who, most), of_one in sorted(spans.items()):
        for time, there in _crowds(of_one, most):
            when = _moment(unit, day, time)
            yield Violation(rule, there, f"{when}: {who} {listing(there)}; the limit is {most}.")
        if rule == "bed" and unit.turnover_minutes:
            yield from _not_turned_over(day, who, sorted(of_one), unit)


def _not_turned_over(day: int, who: str, spans: list[_Span], unit: Unit) -> Iterator[Violation]:
    for left, came in pairwise(spans):
        if 0 <= (gap := came.begin - left.end) < unit.turnover_minutes:
            yield Violation(
                "turnover",
                (left.patient, came.patient),
                f"{_moment(unit, day, came.begin)}: {who} {came.patient} {gap:g} minutes after "
                f"{left.patient}; it must stay empty for {unit.turnover_minutes}.",
            )


def _moment(unit: Unit, day: int, time: float) -> str:
    return f"Day {day}, {format_clock(unit.opening_on(day) + time)}"


def _crowds(spans: list[_Span], most: int) -> Iterator[tuple[float, tuple[str, ...]]]:
    """Each moment at which one more arrives than there is room for, with who is there."""
    present: list[_Span] = []
    for span in sorted(span for span in spans if span.begin < span.end and span.weight):
        present = [*(o for o in present[-most - _MOST_KEPT_BEYOND :] if o.end > span.begin), span]
        if sum(other.weight for other in present) > most:
            yield span.begin, tuple(other.patient for other in present)


def _moments(spans: list[_Span], duties: list[Duty]) -> Iterator[tuple[float, list[_Span], int]]:
    """Each time at which a span begins or a nurse goes, with the spans and the nurses at work."""
    leaving = {end for duty in duties for _, end in duty.shifts}
    leaving |= {begin for duty in duties for begin, _ in duty.breaks}
    for time in sorted(leaving | {span.begin for span in spans}):
        working = sum(
            any(a <= time < b for a, b in shifts) and not any(a <= time < b for a, b in breaks)
            for shifts, breaks in duties
        )
        yield time, [span for span in spans if span.begin <= time < span.end], working


def _unwatched(day: int, stays: list[Stay], unit: Unit, duties: list[Duty]) -> Iterator[Violation]:
    """Moments at which the nurses at work cannot watch all the patients between them."""
    own_nurses_do = unit.same_nurse and not any(duty.breaks for duty in duties)
    if unit.watch_while_busy and (own_nurses_do or not (unit.roster or unit.patients_per_nurse)):
        return
    spans = [_Span(*_watched(stay, unit), stay.booked.patient) for stay in stays]
    if not unit.watch_while_busy:  # a task takes the nurse, and that one patient, out of the count
        spans += [_Span(*task[1:], s.booked.patient, 0) for s in stays for task in s.tasks]
    for time, present, working in _moments(spans, duties):
        attended = [span.patient for span in present if not span.weight]
        there = tuple(span.patient for span in present if span.patient not in attended)
        free = max(working - len(attended), 0)
        if len(there) > free * (unit.patients_per_nurse or len(there)):
            nurses = f"{counted(free, 'nurse')} {'with free hands' if attended else 'at work'}"
            message = f"{_moment(unit, day, time)}: {nurses} cannot watch {listing(there)}."
            yield Violation("monitoring", there, message)


def _too_acute(day: int, stays: list[Stay], unit: Unit, duties: list[Duty]) -> Iterator[Violation]:
    if not (most := unit.acuity_per_nurse) or (
        unit.same_nurse and not any(d.breaks for d in duties)
    ):
        return
    spans = [_Span(s.booked.start, s.booked.end, s.booked.patient, s.visit.acuity) for s in stays]
    for time, present, working in _moments(spans, duties):
        if (acuity := sum(span.weight for span in present)) > working * most:
            there = tuple(span.patient for span in present)
            yield Violation(
                "acuity",
                there,
                f"{_moment(unit, day, time)}: {listing(there)} have acuity {acuity} in all, for "
                f"{counted(working, 'nurse')} at work; the limit is {most} each.",
            )


def _understaffed(step: str, stays: list[Stay], unit: Unit) -> Iterator[Violation]:
    by_day = defaultdict(list)
    for stay in (stay for stay in stays if step in stay.steps):
        (begin, end), opening = stay.steps[step], unit.opening_on(stay.booked.day)
        days_later = int((opening + begin) // DAY)
        day = stay.booked.day + days_later
        shift = opening - DAY * days_later - unit.opening_on(day)
        by_day[day].append(_Span(begin + shift, end + shift, stay.booked.patient))
    for day, spans in sorted(by_day.items()):
        spells = unit.spells_of(step, day)
        for time in sorted({span.begin for span in spans} | {spell.end for spell in spells}):
            there = tuple(span.patient for span in spans if span.begin <= time < span.end)
            staff = sum(spell.staff for spell in spells if spell.begin <= time < spell.end)
            if len(there) > staff:
                yield Violation(
                    STEPS[step],
                    there,
                    f"{_moment(unit, day, time)}: {STEP_NAMES[step]} is booked for "
                    f"{listing(there)}, "
                    f"with {staff or 'no'} staff at work.",
                )
