"""What a solver maximises."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from mdcu.engine.capacity import Booking
from mdcu.engine.instance import Instance, weight_of

OBJECTIVES = ("patients", "minutes", "priority", "earliest")


@dataclass(frozen=True)
class Goal:
    """Maximise the sum over booked patients of ``value - day_cost * day``, days counted from 1.

    At least ``least_patients`` must be booked, and ``least_due`` of those who are due. ``homes``
    are visits that patients already have; each that keeps its day and slot adds 1.
    """

    instance: Instance
    values: Sequence[float]
    day_cost: int = 0
    least_patients: int = 0
    least_due: int = 0
    homes: Mapping[int, Sequence[Booking]] = field(default_factory=dict)

    @cached_property
    def ranked(self) -> list[list[int]]:
        """The patients who can swap bookings, in the order they are taken: by value, then queue.

        One with a home stands alone.
        """
        needs = self.instance.needs
        keys = [p if p in self.homes else need for p, need in enumerate(needs)]
        alike: dict[object, list[int]] = {key: [] for key in keys}
        for patient in sorted(self.instance.queue, key=lambda p: -self.values[p]):
            alike[keys[patient]].append(patient)
        return list(alike.values())

    @cached_property
    def kind_of(self) -> dict[int, int]:
        """Each patient's index in `ranked`."""
        return {p: kind for kind, patients in enumerate(self.ranked) for p in patients}

    @cached_property
    def cohorts(self) -> list[Counter[float]]:
        """For each kind, how many patients have each value: the thesis's zeta."""
        return [Counter(self.values[p] for p in patients) for patients in self.ranked]

    @cached_property
    def step(self) -> float:
        """The least by which one plan can beat another."""
        return 1.0 if all(float(value).is_integer() for value in self.values) else 1e-4

    @cached_property
    def due_weight(self) -> float:
        """A value for being due that outweighs everything else, for searches that need one."""
        if not self.least_due:
            return 0.0
        rest = sum(map(abs, self.values)) + sum(map(len, self.homes.values()))
        return float(
            int(2 * rest) + 2 * self.day_cost * self.instance.unit.days * len(self.values) + 2
        )

    def score(self, bookings: Sequence[Booking]) -> float:
        booked = first_days(bookings)
        due = sum(self.instance.needs[patient].due for patient in booked)
        if len(booked) < self.least_patients or due < self.least_due:
            return float("-inf")
        kept = sum(b[:3] == home[:3] for b in bookings for home in self.homes.get(b.patient, ()))
        return kept + sum(self.values[p] - self.day_cost * (d + 1) for p, d in booked.items())

    def reaches(self, score: float, bound: float | None) -> bool:
        """Whether a bound proves that no plan beats this score."""
        return bound is not None and bound - score < self.step * (1 - 1e-4)

    def renamed(self, courses: Iterable[Sequence[Booking]]) -> list[Booking]:
        """Give each kind's courses of visits to its best-ranked patients, in the queue's order."""
        by_kind = defaultdict(list)
        for course in sorted(courses, key=lambda visits: visits[0][1:]):
            by_kind[self.kind_of[course[0].patient]].append(course)
        turn = self.instance.turn
        return [
            Booking(patient, *visit[1:])
            for kind, places in by_kind.items()
            for patient, course in zip(
                sorted(self.ranked[kind][: len(places)], key=turn.__getitem__), places, strict=True
            )
            for visit in course
        ]

    def tidied(self, bookings: Sequence[Booking]) -> list[Booking]:
        """A plan that is no worse, in which more are seen sooner and the queue is kept to."""
        if self.instance.days_alike and not self.homes:
            sizes = Counter(booking.day for booking in bookings)
            rank = {day: k for k, day in enumerate(sorted(sizes, key=lambda d: (-sizes[d], d)))}
            bookings = [Booking(b.patient, rank[b.day], *b[2:]) for b in bookings]
        courses = defaultdict(list)
        for booking in sorted(bookings):
            courses[booking.patient].append(booking)
        return self.renamed(courses.values())


def values_of(instance: Instance, objective: str) -> list[float]:
    """What each patient counts for. Minutes are counted in slots."""
    if objective == "minutes":
        return [need.course.length for need in instance.needs]
    return [weight_of(p) if objective == "priority" else 1.0 for p in instance.patients]


def most_patients(instance: Instance) -> Goal:
    """Equations 4.1 and 4.20."""
    return Goal(instance, values_of(instance, "patients"))


def least_waiting(
    instance: Instance, deferral_penalty: float, least_patients: int, least_due: int
) -> Goal:
    """Equations 4.35 and 4.38, negated and without the constant term.

    Booking a patient who has waited w days on day d costs w + d and saves the penalty lambda w.
    """
    values = [(deferral_penalty - 1) * waited for waited in instance.waited]
    return Goal(instance, values, 1, least_patients, least_due)


def headcount(bookings: Iterable[Booking]) -> int:
    return len({booking.patient for booking in bookings})


def first_days(bookings: Iterable[Booking]) -> dict[int, int]:
    """The day of each booked patient's first visit."""
    return {b.patient: b.day for b in sorted(bookings, key=lambda b: -b.day)}


def renumbered(
    bookings: Iterable[Booking], patients: Sequence[int] | dict[int, int]
) -> list[Booking]:
    """The bookings with each patient's index looked up in ``patients``."""
    return [Booking(patients[b.patient], *b[1:]) for b in bookings]
