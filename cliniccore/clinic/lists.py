"""Sharing a day's patients among the physicians' lists, before any times are chosen."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cliniccore import spans
from cliniccore.clinic.description import Description
from cliniccore.clinic.staff import PHYSICIAN
from cliniccore.clinic.template import list_shares
from cliniccore.errors import InputError
from cliniccore.jit import Floats, Ints
from cliniccore.shares import apportion
from cliniccore.spans import Span

_BAD_DAY = 2.3  # standard deviations above a list's mean work
_STEEPNESS = 8  # of the cost of a list against its load, so that the fullest counts most


def mix(clinic: Description, patients: int) -> list[int]:
    """Each type's share rounded down, and the patients left over given to the shortest types."""
    exact = np.array([kind.share for kind in clinic.types]) * patients
    counts = np.floor(exact + 1e-9).astype(int)
    open_to_more = sorted(
        np.flatnonzero(exact - counts > 1e-9), key=lambda k: clinic.types[k].minutes
    )
    counts[open_to_more[: patients - counts.sum()]] += 1
    return counts.tolist()


def loads(clinic: Description) -> dict[str, float]:
    """The share of each resource's time on duty that one more booked patient takes."""
    return {
        name: sum(k.share * (1 - clinic.no_show_of(k)) * k.demand(name)[0] for k in clinic.types)
        / max(sum(clinic.duty_minutes(name, 0, clinic.open_minutes)), 1e-9)
        for name in clinic.counts
    }


def refuse_unbookable(clinic: Description) -> None:
    if not any(kind.share for kind in clinic.types):
        raise InputError("the clinic books nobody, so it has no template. Give its types a share.")
    if not any(loads(clinic).values()):
        raise InputError(
            "the booked patients take up no staff or room, so any number would fit. Give a step a "
            "resource, and a length above 0."
        )


@dataclass(frozen=True)
class Lane:
    """One list of appointments. ``spells`` are when its patients can reach its owner."""

    physician: int  # counted from 0; -1 if the template names none
    spells: list[Span]

    @property
    def minutes(self) -> float:
        return spans.length(self.spells)


class Lanes:
    """A lane for each physician; or, with none, for each member of the busiest resource.

    By type, ``work`` and ``variance`` are what a booking asks of its lane, no-shows allowed for,
    and ``lead`` is how long after the appointment the patient gets there.
    """

    def __init__(self, clinic: Description) -> None:
        refuse_unbookable(clinic)
        self.clinic, busy, types = clinic, loads(clinic), clinic.types
        self.resource = PHYSICIAN if busy.get(PHYSICIAN) else max(busy, key=busy.__getitem__)
        mean, deviation = np.array([kind.demand(self.resource) for kind in types]).T
        comes = 1 - np.array([clinic.no_show_of(kind) for kind in types])
        self.work: Floats = np.maximum(comes * mean, 1e-3)
        self.variance: Floats = np.maximum(comes * (deviation**2 + mean**2) - self.work**2, 0)
        self.lead: Floats = np.array([kind.lead(self.resource) for kind in types])
        seen = [k for k, kind in enumerate(types) if kind.share and mean[k]]
        after = min(types[k].minutes - self.lead[k] - mean[k] for k in seen)
        first, last = self.lead[seen].min(), clinic.open_minutes - max(after, 0)
        self.named = bool(clinic.lists) and self.resource == PHYSICIAN
        self.lanes = [
            Lane(
                k if self.named else -1,
                spans.within(own.duty, first, last)
                or spans.within(own.duty, 0, clinic.open_minutes),
            )
            for k, own in enumerate(clinic.hours[self.resource])
        ]
        self.allowed = np.array([[bool(lane.spells) for _ in types] for lane in self.lanes])
        for k, kind in enumerate(types if self.resource == PHYSICIAN else ()):
            eligible = np.isin(np.arange(len(self.lanes)) + 1, clinic.eligible(kind))
            working = self.allowed[:, k] & eligible
            self.allowed[:, k] = working if working.any() else eligible
        self._room = np.array([max(lane.minutes, 1) for lane in self.lanes])

    def size_limits(self, patients: int) -> tuple[Ints, Ints]:
        """The least and the most on each list."""
        if not (self.named and self.clinic.balanced):
            return np.zeros(len(self.lanes), np.int64), np.full(len(self.lanes), patients)
        due = patients * np.array(list_shares(self.clinic))
        return np.floor(due + 1e-9).astype(np.int64), np.ceil(due - 1e-9).astype(np.int64)

    def deal(self, counts: list[int]) -> Ints:
        """Patients by lane and type, so that each lane is about as likely to run over."""
        least, most = self.size_limits(sum(counts))
        quota = most
        if self.named and self.clinic.balanced:
            quota = np.array(apportion(sum(counts), list_shares(self.clinic)))
        table = np.zeros(self.allowed.shape, np.int64)
        for kind in np.lexsort((-self.work, self.allowed.sum(axis=0))):
            for _ in range(counts[kind]):
                load = (table @ self.work + self.work[kind]) / self._room
                free = self.allowed[:, kind] & (table.sum(axis=1) < quota)
                table[np.where(free, load, np.inf).argmin(), kind] += 1
        while self._relieve_the_fullest(table, least, most):
            pass
        return table

    def _strain(self, work: Any, variance: Any, room: Any) -> Any:
        return room * ((work + _BAD_DAY * np.sqrt(np.maximum(variance, 0))) / room) ** _STEEPNESS

    def _relieve_the_fullest(self, table: Ints, least: Ints, most: Ints) -> bool:
        """It gives a patient to another lane, and takes one or none back, if that helps."""
        work, variance, sizes = table @ self.work, table @ self.variance, table.sum(axis=1)
        strain = self._strain(work, variance, self._room)
        a = int(np.argmax(strain / self._room))
        # By other lane, type given and type taken; the last type taken is none.
        less_work = self.work[:, None] - np.append(self.work, 0)
        less_variance = self.variance[:, None] - np.append(self.variance, 0)
        others = (slice(None), None, None)
        gain = strain[a] + strain[others]
        gain = gain - self._strain(work[a] - less_work, variance[a] - less_variance, self._room[a])
        gain -= self._strain(
            work[others] + less_work, variance[others] + less_variance, self._room[others]
        )
        can_give = (table[a] > 0) & self.allowed
        can_take = np.column_stack(
            [(table > 0) & self.allowed[a], (sizes < most) & (sizes[a] > least[a])]
        )
        gain[~(can_give[:, :, None] & can_take[:, None, :])] = gain[a] = 0
        b, given, taken = np.unravel_index(gain.argmax(), gain.shape)
        if gain[b, given, taken] <= 1e-9 * strain[a]:
            return False
        table[[a, b], given] += -1, 1
        if taken < table.shape[1]:
            table[[a, b], taken] += 1, -1
        return True


def in_turn(clinic: Description, kinds: list[int]) -> list[int | None]:
    """Give each patient to the eligible physician whose list is furthest behind its share."""
    if not clinic.lists:
        return [None] * len(kinds)
    shares = list_shares(clinic)
    due = apportion(len(kinds), shares) if clinic.balanced else shares
    eligible = [clinic.eligible(kind) for kind in clinic.types]
    sizes, chosen = [0] * clinic.lists, list[int | None]()
    for kind in kinds:
        number = min(eligible[kind], key=lambda n: (sizes[n - 1] + 1e-6) / (due[n - 1] or 1e-12))
        sizes[number - 1] += 1
        chosen.append(number)
    return chosen
