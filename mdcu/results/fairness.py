"""The fairness measures of section 5.8.2."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from mdcu.engine.capacity import Booking
from mdcu.engine.goal import first_days
from mdcu.engine.instance import Instance


@dataclass(frozen=True)
class Fairness:
    """How the plan treats waiting.

    Attributes
    ----------
    waiting
        The waiting model that was applied: ``deferral``, ``lexicographic`` or ``ignore``.
    capacity, cost_in_patients
        Patients booked when waiting is ignored, and how many fewer this plan books.
    denial_position
        0 if all who are left out have the oldest request date, and 1 if the newest (mu_norm).
    early_fraction
        The share of those left out who are from the older half of the request dates (f_early).
    total_wait
        Days from request to appointment, summed over the booked patients.
    """

    waiting: str
    capacity: int
    cost_in_patients: int
    denial_position: float | None
    early_fraction: float | None
    total_wait: int


def denial_position(everyone: Sequence[int], denied: Sequence[int]) -> float | None:
    """mu_norm from days waited. The scale runs from the oldest cohort present to the newest."""
    if not denied or max(everyone) == min(everyone):
        return None
    return (max(everyone) - statistics.fmean(denied)) / (max(everyone) - min(everyone))


def early_fraction(everyone: Sequence[int], denied: Sequence[int]) -> float | None:
    """f_early from days waited."""
    if not denied:
        return None
    median = statistics.median(set(everyone))
    return sum(waited >= median for waited in denied) / len(denied)


def fairness_of(
    instance: Instance, bookings: Sequence[Booking], waiting: str, capacity: int
) -> Fairness:
    booked = first_days(bookings)
    denied = [waited for p, waited in enumerate(instance.waited) if p not in booked]
    capacity = max(capacity, len(booked))
    return Fairness(
        waiting,
        capacity,
        capacity - len(booked),
        denial_position(instance.waited, denied),
        early_fraction(instance.waited, denied),
        sum(instance.waited[p] + day + 1 for p, day in booked.items()),
    )
