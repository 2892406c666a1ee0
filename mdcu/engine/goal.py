"""What a solver maximises, and how counts by type become named patients."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from mdcu.instance import Booking, Instance, Start


@dataclass(frozen=True)
class Goal:
    """Maximise the sum over booked patients of ``value - day_cost * day``, days counted from 1.

    At least ``least_patients`` must be booked.
    """

    instance: Instance
    values: Sequence[float]
    day_cost: int = 0
    least_patients: int = 0

    @cached_property
    def ranked(self) -> list[list[int]]:
        """Each shape's patients in the order they are taken: by value, then longest wait."""
        by_shape: list[list[int]] = [[] for _ in self.instance.shapes]
        for patient in sorted(self.instance.queue, key=lambda p: -self.values[p]):
            by_shape[self.instance.shape_of[patient]].append(patient)
        return by_shape

    @cached_property
    def cohorts(self) -> list[Counter[float]]:
        """For each shape, how many patients have each value: the thesis's zeta."""
        return [Counter(self.values[p] for p in patients) for patients in self.ranked]

    @cached_property
    def step(self) -> float:
        """The least by which one plan can beat another."""
        return 1.0 if all(float(value).is_integer() for value in self.values) else 1e-4

    def score(self, bookings: Sequence[Booking]) -> float:
        if len(bookings) < self.least_patients:
            return float("-inf")
        return sum(self.values[b.patient] - self.day_cost * (b.day + 1) for b in bookings)

    def reaches(self, score: float, bound: float | None) -> bool:
        """Whether a bound proves that no plan beats this score."""
        return bound is not None and bound - score < self.step * (1 - 1e-4)

    def name_patients(self, starts: Iterable[Start]) -> list[Booking]:
        """Give each shape's starts to its best-ranked patients, the longest waiting first."""
        by_shape = defaultdict(list)
        for start in sorted(starts):
            by_shape[start.shape].append(start)
        bookings = []
        for shape, places in by_shape.items():
            taken = sorted(
                self.ranked[shape][: len(places)], key=lambda p: -self.instance.waited[p]
            )
            bookings += [Booking(p, *place[1:]) for p, place in zip(taken, places, strict=True)]
        return bookings

    def starts_of(self, bookings: Iterable[Booking]) -> list[Start]:
        return [Start(self.instance.shape_of[b.patient], *b[1:]) for b in bookings]


def most_patients(instance: Instance) -> Goal:
    """Equations 4.1 and 4.20."""
    return Goal(instance, [1.0] * len(instance.patients))


def least_waiting(instance: Instance, deferral_penalty: float, least_patients: int) -> Goal:
    """Equations 4.35 and 4.38, negated and without the constant term.

    Booking a patient who has waited w days on day d costs w + d and saves the penalty lambda w.
    """
    values = [(deferral_penalty - 1) * waited for waited in instance.waited]
    return Goal(instance, values, day_cost=1, least_patients=least_patients)


def fullest_days_first(bookings: Sequence[Booking]) -> list[Booking]:
    """Reorder the days, which are all alike, so that more patients are seen sooner."""
    sizes = Counter(booking.day for booking in bookings)
    rank = {day: k for k, day in enumerate(sorted(sizes, key=lambda day: (-sizes[day], day)))}
    return [booking._replace(day=rank[booking.day]) for booking in bookings]
