"""Why queues form."""

import math
from typing import Any

import numpy as np
from scipy import integrate, special, stats

from clinicopt.course.checks.calling import Floats, called, numbers, same
from clinicopt.course.verdicts import Checks, near, number, require


def _waits(arrivals: Floats, services: Floats, nurses: int) -> Floats:
    free, waits = np.zeros(nurses), []
    for arrival, service in zip(arrivals, services, strict=True):
        start = max(arrival, free.min())
        free[free.argmin()] = start + service
        waits.append(start - arrival)
    return np.array(waits)


def _mornings(nurses: int) -> list[tuple[Floats, Floats]]:
    rng = np.random.default_rng(nurses)
    return [
        (rng.exponential(gap / nurses, count).cumsum(), rng.gamma(2, 5, count))
        for count, gap in ((12, 6), (60, 14), (200, 11))
    ]


def _utilisation(answer: Any) -> str:
    slips = {
        1.8: "That is the work that arrives in an hour, in hours. How many nurses share it?",
        60.0: "Give a fraction, and not a percentage.",
        36.0: "The rate is per hour and the visits are in minutes. Use one unit for both.",
    }
    near(answer, 0.6, 0.005, "Divide an hour's work by the staff's time in an hour.", slips)
    return "Each hour brings 108 minutes of work, and the nurses have 180 between them."


def _lindley(answer: Any) -> str:
    for arrivals, services in _mornings(1):
        result = called(answer, gaps=np.diff(arrivals), services=services)
        found = numbers(result, "a wait for each patient", len(services))
        require(same(found[0], 0), "The first patient finds the nurse free.")
        require(found.min() > -1e-9, "One of your waits is negative. What if the nurse is free?")
        require(
            same(found, _waits(arrivals, services, 1)),
            "A wait depends on the previous patient's wait and consultation, and on the gap "
            "between the two arrivals. Check which index you use for each.",
        )
    return "Those few lines are a complete simulation of a queue with one server."


def _little(answer: Any) -> str:
    slips = {
        4.0: "That is in hours. Give minutes.",
        1 / 6: "The rate is per day, so that is in days. Give minutes.",
        360.0: "Check which quantity you divide by which.",
    }
    near(answer, 240, 0.5, "Solve Little's law for the time, with the rate per minute.", slips)
    return "A head count and a count of arrivals give the mean stay, with no stopwatch."


def _highest_rate(answer: Any) -> str:
    for target, mean, ca, cs in ((30, 10, 1, 1), (15, 10, 1, 0.5), (8, 20, 0.4, 0.7)):
        rate = number(called(answer, target=target, mean=mean, ca=ca, cs=cs))
        load = target / (target + mean * (ca**2 + cs**2) / 2)
        require(not same(rate, load), "That is the utilisation. Turn it into patients an hour.")
        require(not same(rate, load / mean), "That is a rate per minute. Give it per hour.")
        require(
            abs(rate - 60 * load / mean) <= 0.02,  # allows a search in steps of 0.01
            f"With target={target}, mean={mean}, ca={ca} and cs={cs}, you give {rate:.2f}. Put "
            "that back into Kingman's formula, with both CVs squared: is the wait the target?",
        )
    return "A promise about waiting sets a ceiling on utilisation, which variability lowers."


def _shared_queue(answer: Any) -> str:
    for nurses in (1, 2, 3, 5):
        for arrivals, services in _mornings(nurses):
            result = called(answer, arrivals=arrivals, services=services, nurses=nurses)
            found = numbers(result, "a wait for each patient", len(services))
            require(found.min() > -1e-9, "One of your waits is negative. What if a nurse is free?")
            require(
                same(found, _waits(arrivals, services, nurses)),
                "Even with one nurse the waits are wrong. A wait ends when the consultation starts."
                if nurses == 1
                else f"It is right for one nurse, but not for {nurses}. Each patient goes to the "
                "nurse who is free soonest, and the nurses need not take turns.",
            )
    return "No nurse is now idle while somebody waits, which is why pooling helps."


def _mean_wait(patient: int, gap: float) -> float:
    """Exact, by Spitzer's identity: the sum of E[(k consultations - k gaps)+] / k, k < patient."""
    k, minutes = np.arange(1, patient)[:, None], np.linspace(0, 1000, 4001)
    between = special.gammainc(k, minutes / gap) * stats.gamma.sf(minutes, 4 * k, scale=2.5)
    return float(integrate.trapezoid(between / k, minutes).sum())


def _overload(answer: Any) -> str:
    require(number(answer) > 0, "The steady-state formulas do not apply here. Simulate the days.")
    slips = {
        29 * (10 - 60 / 7.2): "That would be the wait if nothing varied. Draw random times.",
        float(np.mean([_mean_wait(n, 60 / 7.2) for n in range(1, 31)])): (
            "That is the mean over all thirty patients. Take only the last of each day."
        ),
    }
    hint = (
        "Start each day empty, use a mean gap of 60 / 7.2 minutes, and remember that Python "
        "counts from 0. Use at least 20,000 days."
    )
    # Four standard errors of the mean of 20,000 days. One patient more or less is 1.8 minutes.
    near(answer, _mean_wait(30, 60 / 7.2), 4 * 40 / math.sqrt(20_000), hint, slips)
    return "An overloaded day has long waits, but finite ones, because it starts empty."


CHECKS: Checks = {
    "1.1": _utilisation,
    "1.2": _lindley,
    "1.3": _little,
    "1.4": _highest_rate,
    "1.5": _shared_queue,
    "1.6": _overload,
}
