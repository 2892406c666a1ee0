"""From a log to a model."""

import math
from typing import Any

import numpy as np

from cliniccore.clinic import Clinic
from cliniccore.errors import InputError
from clinicopt.clinics import simulate
from clinicopt.course.checks.calling import called, numbers, same
from clinicopt.course.verdicts import Checks, NotYet, near, number, require

# Of the example haematology-log. The tests work them out again from the file.
BOOKED, ABSENT, REPEATED = 1680, 120, 15
STAY, WAITING, WAITING_IF_INJECTED, WAITING_FOR_DOCTOR = 75.39, 53.26, 54.96, 48.54
_MINUTES = {"bloods": 4.9, "injection": 9.0}


def _no_shows(answer: Any) -> str:
    require(number(answer) <= 1, "Give a fraction, and not a count or a percentage.")
    slips = {
        (ABSENT - REPEATED) / (BOOKED - REPEATED): (
            "You have dropped the rows that look alike. Could they be different patients?"
        ),
        ABSENT / (BOOKED - ABSENT): "Divide by all who were booked, and not only those who came.",
        1 - ABSENT / BOOKED: "That is the share who came.",
    }
    near(answer, ABSENT / BOOKED, 0.0015, "Count the rows whose status is DNA.", slips)
    return "Rows that look alike are not always one record entered twice."


def _usable_minutes(answer: Any) -> str:
    starts, ends = np.array([510.0, 530, 555, 600]), np.array([522.0, 561, 560, 640])
    for start, end, kept, hint in (
        (650, 651, True, "Return end less start for each sound row, in the order given."),
        (650, np.nan, False, "Leave out a row with no end."),
        (np.nan, 660, False, "Leave out a row with no start."),
        (660, 650, False, "Leave out a row that ends before it starts."),
        (650, 650, False, "Leave out a row that lasts no time."),
        (650, 741, False, "Leave out a row that lasts more than longest, whatever that is."),
        (650, 740, True, "Keep a row that lasts exactly longest."),
    ):
        rows = {"starts": np.insert(starts, 2, start), "ends": np.insert(ends, 2, end)}
        found = numbers(called(answer, **rows, longest=90), "the usable durations")
        require(same(found, np.insert(ends - starts, 2, [end - start] * kept)), hint)
    return "Always count what such a filter drops, and look at those rows."


def _lognormal(answer: Any) -> str:
    for mean, cv in ((11, 0.45), (26, 0.9), (5, 1.5)):
        mu, sigma = numbers(called(answer, mean=mean, cv=cv), "mu and sigma", 2)
        variance = math.log1p(cv**2)
        require(not same(mu, math.sqrt(variance)), "Return mu first, and then sigma.")
        require(not same(sigma, variance), "That is sigma squared. Take its root.")
        require(same(sigma, math.sqrt(variance)), "Find sigma first, from the CV's equation alone.")
        require(
            same(mu, math.log(mean) - variance / 2),
            "Your sigma is right. Now solve the mean's equation: mu is not the log of the mean.",
        )
    return "This is the method of moments, which keeps the two figures that a queue feels most."


def _waiting(answer: Any) -> str:
    slips = {
        STAY: "That is the whole stay. Take away the time in the steps.",
        STAY - WAITING: "That is the time in the steps.",
        WAITING_FOR_DOCTOR: "That is only the gap before the consultation. There are others.",
        WAITING_IF_INJECTED: "Patients with no injection have dropped out, as their sum is NaN.",
    }
    hint = "For each row of complete, take the last end, less the arrival, less each step's length."
    near(answer, WAITING, 0.1, hint, slips)
    return "About seven minutes in every ten of a visit are spent between steps."


def _most_at_once(answer: Any) -> str:
    rng = np.random.default_rng(0)
    cases = [
        ([0, 2, 20], [5, 8, 25], "Count the steps that are under way at the same moment."),
        ([0, 5, 10], [5, 10, 15], "A step that starts as another ends does not overlap it."),
        ([0, 1, 4, 7], [10, 3, 6, 9], "Steps that overlap one long step need not overlap others."),
    ]
    for count in (10, 30, 60):
        begun = rng.integers(0, 100, count)
        ended = begun + rng.integers(1, 20, count)
        cases.append((begun.tolist(), ended.tolist(), "The rows may come in any order."))
    for first, last, hint in cases:
        starts, ends = np.array(first, float), np.array(last, float)
        right = max(((starts <= now) & (now < ends)).sum() for now in starts)
        require(number(called(answer, starts=starts, ends=ends)) == right, hint)
    return "That is a lower limit on the staff: anybody who was never needed leaves no trace."


def _tuned(answer: Any) -> str:
    require(isinstance(answer, Clinic), "Give the clinic itself, as without_laboratory returns it.")
    steps = [step for kind in answer.types for step in kind.steps]
    require(
        {step.name for step in steps} == {"consultation", *_MINUTES}
        and all(
            abs(s.duration.expected - _MINUTES[s.name]) < 0.5 for s in steps if s.name in _MINUTES
        ),
        "Leave the laboratory out, and change nothing but the length of the consultations.",
    )
    try:
        stay = simulate(answer, sessions=5000).stay
    except InputError as error:
        raise NotYet(f"That clinic cannot be simulated: {error}") from None
    require(
        abs(stay.mean - STAY) <= 1 + 2 * stay.half_width,  # chance in both our run and theirs
        f"Its patients stay for {stay.mean:.1f} minutes, and the log's for {STAY:.1f}.",
    )
    return "A model can be tuned to match one figure while it is wrong about the cause."


CHECKS: Checks = {
    "3.1": _no_shows,
    "3.2": _usable_minutes,
    "3.3": _lognormal,
    "3.4": _waiting,
    "3.5": _most_at_once,
    "3.6": _tuned,
}
