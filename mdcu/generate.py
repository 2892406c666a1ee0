"""Synthetic instances, drawn as in Table 5.1 of the thesis."""

import numpy as np

from cliniccore.clock import format_clock
from cliniccore.errors import InputError, unknown, whole_number
from mdcu.unit import Unit
from mdcu.waitlist import MAX_DAYS_WAITED, Patient, Waitlist

# Nurses, days, slots, patients and infusion slots, each as (lowest, highest, step).
_SIZES = {
    "small": ((1, 1, 1), (1, 1, 1), (72, 72, 1), (50, 80, 5), (12, 15, 1)),
    "medium": ((2, 4, 1), (2, 3, 1), (60, 60, 1), (300, 400, 10), (6, 10, 1)),
    "large": ((4, 6, 1), (5, 5, 5), (66, 72, 1), (800, 1000, 50), (12, 18, 1)),
}
_BEDS, _SLOT_MINUTES, _OPENING = 13, 5, 8 * 60


def generate(size: str, *, seed: int = 0, backlog_days: int = 0) -> tuple[Unit, Waitlist]:
    """Draw a ``small``, ``medium`` or ``large`` instance.

    With ``backlog_days``, each request falls on one of that many days before the plan starts.
    """
    if size not in _SIZES:
        raise InputError(unknown("size", size, _SIZES))
    whole_number("backlog_days", backlog_days, 0, MAX_DAYS_WAITED)
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    *scalars, lengths = (np.arange(low, high + 1, step) for low, high, step in _SIZES[size])
    nurses, days, slots, count = (int(rng.choice(choices)) for choices in scalars)
    unit = Unit(
        nurses=nurses,
        beds=_BEDS,
        days=days,
        opens=format_clock(_OPENING),
        closes=format_clock(_OPENING + slots * _SLOT_MINUTES),
    )
    minutes = rng.choice(lengths, count) * _SLOT_MINUTES
    requested = sorted(rng.integers(-backlog_days, 0, count)) if backlog_days else [None] * count
    patients = (Patient(f"P{k + 1:04d}", minutes[k], requested=requested[k]) for k in range(count))
    return unit, Waitlist(tuple(patients))
