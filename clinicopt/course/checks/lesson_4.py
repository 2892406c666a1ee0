"""Appointment times."""

import math
from typing import Any

import numpy as np
from scipy import stats

from clinicopt.course.checks.calling import Floats, called, numbers, same
from clinicopt.course.verdicts import Checks, near, number, require

_SIGMA = math.sqrt(math.log(1.25))
_CONSULTATION = stats.lognorm(_SIGMA, scale=15 / math.sqrt(1.25))  # a mean of 15, and a CV of 0.5
_PATIENTS, _LONGEST_WAIT, _MOST_IDLE = 12, 15, 10.5


def _run(times: Floats, lengths: Floats) -> tuple[Floats, Floats]:
    """The mean wait of each patient, and the mean idle time before each. A row is a patient."""
    free, waits, idle = np.zeros(lengths.shape[1:]), [], []
    for time, length in zip(times, lengths, strict=True):
        start = np.maximum(time, free)
        waits.append(np.mean(start - time))
        idle.append(np.mean(start - free))
        free = start + length
    return np.array(waits), np.array(idle)


def _sessions() -> Floats:
    """Enough to put a mean wait or idle time within 0.1 minutes, 19 times in 20."""
    return _CONSULTATION.rvs((_PATIENTS, 200_000), random_state=np.random.default_rng(4))


def _session(answer: Any) -> str:
    rng = np.random.default_rng(0)
    for count, gap in ((4, 15), (12, 10), (12, 20), (30, 15)):
        times = np.insert(rng.integers(0, 2 * gap, count - 1), 0, 0).cumsum().astype(float)
        lengths = rng.gamma(4, 3.75, count)
        found = numbers(called(answer, times=times, lengths=lengths), "waiting and idle time", 2)
        wait, idle = (minutes.sum() for minutes in _run(times, lengths))
        require(same(wait, idle) or not same(found, [idle, wait]), "Return the waiting first.")
        require(
            same(found[0], wait),
            "The waiting is wrong. Give the total over all patients, and remember that a "
            "consultation starts only when both the patient and the doctor are ready.",
        )
        require(
            same(found[1], idle),
            "The waiting is right. The doctor is idle from the end of one consultation to the "
            "start of the next.",
        )
    return "At each appointment either the patient waits or the doctor does, and never both."


def _best_gap(answer: Any) -> str:
    for lengths, wait, idle in (
        (_CONSULTATION, 1, 10),
        (stats.expon(scale=20), 3, 1),
        (stats.uniform(5, 30), 2, 2),
    ):
        sample = np.random.default_rng(0).permutation(lengths.ppf(np.arange(0.5, 2000) / 2000))
        found = number(called(answer, lengths=sample, wait_price=wait, idle_price=idle))
        share, right = np.mean(sample <= found), wait / (wait + idle)
        # A hundredth in probability admits any definition of a quantile, or a fine search.
        if abs(share - right) > 0.01:
            require(abs(1 - share - right) > 0.01, "The two prices have changed places.")
        require(
            abs(share - right) <= 0.01,
            f"With prices of {wait} for waiting and {idle} for idling, {share:.1%} of the "
            "consultations end within your gap. What share should?",
        )
    return "The best gap is a quantile of the consultation's length, and not its mean."


def _break_even(answer: Any) -> str:
    lengths, even = _sessions(), np.arange(0, 15 * _PATIENTS, 15, dtype=np.float64)
    early = np.insert(even[:-1], 0, 0)
    (wait, idle), (more, less) = (np.sum(_run(t, lengths), axis=1) for t in (even, early))
    right = float((more - wait) / (idle - less))
    slips = {right / _PATIENTS: "Use the total waiting in a session, and not the mean wait."}
    require(abs(number(answer) * right - 1) > 0.03, "That is upside down.")
    hint = "Write each rule's cost in terms of the price of idling, and set the two equal."
    near(answer, right, 0.25, hint, slips)  # allows for the rounding in the lesson's table
    return "To choose between two rules is to say something about the prices, knowingly or not."


def _gap_with_no_shows(answer: Any) -> str:
    slips = {
        _CONSULTATION.ppf(0.25): "That is the best gap if the first patient always comes.",
        0.8 * _CONSULTATION.ppf(0.25): "A no-show does not make every consultation shorter.",
        _CONSULTATION.ppf(0.05): "F is the distribution for those who come. Weight it by 1 - p.",
    }
    hint = "The doctor is free by x if the first patient is absent, or comes and has finished."
    near(answer, _CONSULTATION.ppf(0.05 / 0.8), 0.1, hint, slips)
    return "With a no-show rate of 25% or more, it would be best to book both patients together."


def _fair_times(answer: Any) -> str:
    times = numbers(answer, "a time for each patient", _PATIENTS)
    require(times[0] == 0, "Give minutes after opening, with the first patient at 0.")
    require((np.diff(times) >= 0).all(), "Give the times in order, and not the gaps between them.")
    waits, idle = _run(times, _sessions())
    chance = 0.2  # in the student's simulation and in this one
    require(
        waits.max() <= _LONGEST_WAIT + chance,
        f"Patient {waits.argmax() + 1} waits for {waits.max():.1f} minutes on average.",
    )
    require(
        idle.sum() <= _MOST_IDLE + chance,
        f"The waits are short enough, but the doctor is idle for {idle.sum():.1f} minutes. "
        "Who waits less than they are allowed to?",
    )
    return f"The longest mean wait is {waits.max():.1f} minutes, with {idle.sum():.1f} idle."


CHECKS: Checks = {
    "4.1": _session,
    "4.2": _best_gap,
    "4.3": _break_even,
    "4.4": _gap_with_no_shows,
    "4.5": _fair_times,
}
