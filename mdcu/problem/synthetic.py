"""Synthetic instances, drawn as in Table 5.1 of the thesis, or at the size of a real unit."""

from typing import Any

import numpy as np

from cliniccore.clock import format_clock
from cliniccore.errors import InputError, unknown, whole_number
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist import MAX_DAYS_WAITED, Patient, Waitlist

# Nurses, days, slots, patients and infusion slots, each as (lowest, highest, step).
_SIZES = {
    "small": ((1, 1, 1), (1, 1, 1), (72, 72, 1), (50, 80, 5), (12, 15, 1)),
    "medium": ((2, 4, 1), (2, 3, 1), (60, 60, 1), (300, 400, 10), (6, 10, 1)),
    "large": ((4, 6, 1), (5, 5, 5), (66, 72, 1), (800, 1000, 50), (12, 18, 1)),
}
_BEDS, _SLOT_MINUTES, _OPENING = 13, 5, 8 * 60
# Patients by minutes of infusion, set-up and finishing.
_REAL_PATIENTS = {
    (15, 10, 5): 1250,
    (35, 15, 10): 750,
    (95, 15, 10): 1250,
    (155, 15, 10): 900,
    (210, 20, 10): 550,
    (270, 20, 10): 200,
    (330, 20, 10): 100,
}


def generate(size: str, *, seed: int = 0, backlog_days: int = 0) -> tuple[Unit, Waitlist]:
    """Make a synthetic unit and waiting list.

    Parameters
    ----------
    size
        ``small``, ``medium``, ``large``, or ``real``: a month of 40 beds.
    backlog_days
        Each request falls on one of this many days before the plan starts.
    """
    if size not in (sizes := [*_SIZES, "real"]):
        raise InputError(unknown("size", size, sizes))
    whole_number("backlog_days", backlog_days, 0, MAX_DAYS_WAITED)
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    unit, phases = _real(rng) if size == "real" else _from_the_thesis(size, rng)
    count = len(phases)
    requested = sorted(rng.integers(-backlog_days, 0, count)) if backlog_days else [None] * count
    patients = (
        Patient(f"P{k + 1:04d}", infusion, setup, finish, requested=requested[k])
        for k, (infusion, setup, finish) in enumerate(phases)
    )
    return unit, Waitlist(tuple(patients))


def _from_the_thesis(size: str, rng: np.random.Generator) -> tuple[Unit, list[Any]]:
    *scalars, lengths = (np.arange(low, high + 1, step) for low, high, step in _SIZES[size])
    nurses, days, slots, count = (int(rng.choice(choices)) for choices in scalars)
    unit = Unit(
        nurses=nurses,
        beds=_BEDS,
        days=days,
        opens=format_clock(_OPENING),
        closes=format_clock(_OPENING + slots * _SLOT_MINUTES),
    )
    return unit, [(minutes, None, None) for minutes in rng.choice(lengths, count) * _SLOT_MINUTES]


def _real(rng: np.random.Generator) -> tuple[Unit, list[Any]]:
    unit = Unit(nurses=10, beds=40, days=20, opens="08:00", closes="18:00")
    phases = np.repeat(list(_REAL_PATIENTS), list(_REAL_PATIENTS.values()), axis=0)
    return unit, rng.permutation(phases).tolist()
