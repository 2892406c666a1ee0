"""What differs between two plans, visit by visit."""

from collections.abc import Collection, Iterable, Iterator
from itertools import zip_longest

from mdcu.problem.appointments import Appointment
from mdcu.problem.delays import by_patient
from mdcu.results.plan import Change

_URGENCY = ("dropped", "moved", "postponed", "added", "cancelled", "reassigned")


def changes_between(
    before: Iterable[Appointment],
    after: Iterable[Appointment],
    listed: Collection[str],
    left_out: Collection[str],
) -> tuple[Change, ...]:
    """The most urgent first. A visit that is gone was postponed, if its patient is not left out."""
    old, new, found = by_patient(before), by_patient(after), list[Change]()
    for name in dict.fromkeys([*old, *new]):
        gone = "cancelled" if name not in listed else "dropped" if name in left_out else "postponed"
        found += _of_one(name, old.get(name, []), new.get(name, []), gone)
    return tuple(sorted(found, key=lambda change: (_URGENCY.index(change.change), change.patient)))


def _of_one(
    name: str, before: list[Appointment], after: list[Appointment], gone: str
) -> Iterator[Change]:
    old, new = ({(a.day, a.start): a for a in visits} for visits in (before, after))
    for time in sorted(old.keys() & new.keys()):
        if old[time] != new[time]:
            change = "reassigned" if old[time].arrival == new[time].arrival else "moved"
            yield Change(name, change, old[time], new[time])
    left, came = ([v for t, v in a.items() if t not in b] for a, b in ((old, new), (new, old)))
    for was, visit in zip_longest(left, came):
        yield Change(name, "added" if was is None else "moved" if visit else gone, was, visit)
