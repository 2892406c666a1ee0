"""Simulating a clinic."""

import math
from typing import Any

import numpy as np
from scipy import stats

from clinicopt.course.checks.calling import Floats, called, numbers, same
from clinicopt.course.verdicts import Checks, near, number, require

# The change in the eye clinic's mean wait when a second scanner joins a third technician, from
# 200,000 paired days. The tests simulate it again.
SCANNER_AFTER_TECHNICIAN = -1.47


def _margin(values: Floats) -> float:
    return float(stats.t.ppf(0.975, len(values) - 1) * stats.sem(values))


def _half_width(answer: Any) -> str:
    days = np.array([9.0, 16.0, 11.0, 21.0, 13.0])
    right, error = _margin(days), float(stats.sem(days))
    slips = {
        error: "That is the standard error. Multiply it by the quantile of t.",
        1.96 * error: "With so few days, 1.96 is too small. Use the quantile of t.",
        right * math.sqrt(4 / 5): "Divide by n - 1 in the standard deviation: use ddof=1.",
        stats.t.ppf(0.975, 5) * error: "There are n - 1 degrees of freedom.",
        stats.t.ppf(0.95, 4) * error: "Leave 2.5% in each tail, and not 5%.",
        2 * right: "That is the whole width.",
    }
    near(answer, right, 0.05, "Multiply the standard error by the quantile of t.", slips)
    return "Five days place the mean anywhere from about 8 minutes to about 20."


def _never_seen(answer: Any) -> str:
    require(number(answer) < 1, "Give a probability, between 0 and 1.")
    slips = {
        0.0: "Twenty good days do not prove that a late one is impossible.",
        0.05 ** (1 / 20): "That is the chance that a day ends on time.",
        0.15: "That is the rule of thumb 3 / n. Solve the equation exactly.",
    }
    hint = "Write the chance of 20 days on time in terms of p, and set it equal to 0.05."
    near(answer, 1 - 0.05 ** (1 / 20), 0.002, hint, slips)
    return "Twenty days without a late finish cannot rule out one in every seven or so."


def _days_needed(answer: Any) -> str:
    rng = np.random.default_rng(0)
    for days, target in ((20, 0.25), (10, 0.5), (50, 0.1), (40, 0.4)):
        pilot = rng.gamma(9, 1.5, days)
        found = number(called(answer, pilot=pilot, target=target))
        spread = pilot.std(ddof=1) / target
        require(found == int(found), "Give a whole number of days, rounded up.")
        # Anything from the normal quantile to the pilot's own quantile of t is defensible.
        least, most = (1.9599 * spread) ** 2, (stats.t.ppf(0.975, days - 1) * spread) ** 2 + 1
        require(
            found >= least,
            "So few days would miss the target. Use ddof=1, square the whole ratio, and round up.",
        )
        require(found <= most, "That is more days than are needed. The target is a half-width.")
    return "Each further decimal place costs a hundred times as many days."


def _paired_interval(answer: Any) -> str:
    rng = np.random.default_rng(0)
    for days in (6, 15, 80):
        first = rng.gamma(9, 1.5, days)
        second = first + rng.normal(-2, 1.5, days)
        found = numbers(called(answer, first=first, second=second), "the interval's two ends", 2)
        change = second - first
        require(found[0] <= found[1], "Give the lower end first.")
        require(not same(found.mean(), -change.mean()), "Subtract the first from the second.")
        require(same(found.mean(), change.mean()), "Centre the interval on the mean difference.")
        half, right = np.ptp(found) / 2, _margin(change)
        require(half < 2 * right, "It is too wide. Subtract day by day, and then take the spread.")
        require(same(half, right), "Use the quantile of t and ddof=1, as half_width does.")
    return "If the interval leaves out 0, the data tell the two options apart."


def _saving(answer: Any) -> str:
    apart = 4.2**2 + 2.8**2
    right = apart / (apart - 2 * 0.8 * 4.2 * 2.8)
    slips = {
        math.sqrt(right): "That is the ratio of half-widths. The days go with the variance.",
        1 / right: "That is upside down: independent runs need more days.",
        5.0: "That would be so if the two standard deviations were equal.",
        apart / (apart - 0.8 * 4.2 * 2.8): "The correlation's term has a factor of 2.",
    }
    near(answer, right, 0.05, "Find the difference's variance with r = 0, and with r = 0.8.", slips)
    return "The more a change alters the clinic, the weaker the correlation and the less is saved."


def _both(answer: Any) -> str:
    right = SCANNER_AFTER_TECHNICIAN
    slips = {
        -right: "Give the change with its sign: a fall is negative.",
        right - 0.98: "That is the change from today. Compare with three technicians.",
        -1.39: "That looks like the scanner's effect with two technicians, or too few days.",
    }
    hint = "Compare three technicians with three technicians and two scanners, on enough days."
    near(answer, right, 0.04, hint, slips)  # four standard errors, at the precision asked for
    return "The scanner is worth a little more once the technicians pass patients on sooner."


CHECKS: Checks = {
    "2.1": _half_width,
    "2.2": _never_seen,
    "2.3": _days_needed,
    "2.4": _paired_interval,
    "2.5": _saving,
    "2.6": _both,
}
