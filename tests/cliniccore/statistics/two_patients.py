"""A session whose figures are known exactly.

One doctor has two patients, booked at 0 and ``gap`` minutes later. Each comes with the chance
`COMES`, and takes an exponential time with the mean `MEAN`.
"""

import math

from scipy import integrate, optimize

COMES, MEAN = 0.7, 10
BOTH, ONLY_ONE_GIVEN = COMES**2, COMES * (1 - COMES)
SERVICE = {"distribution": "exponential", "mean": MEAN}


def share_waiting_over(minutes, gap=0):
    """Only the second patient waits, and only if the first came and is still there."""
    return BOTH * math.exp(-(gap + minutes) / MEAN) / (2 * COMES)


def mean_wait(gap=0):
    return MEAN * share_waiting_over(0, gap)


def wait_p90():
    return MEAN * math.log(share_waiting_over(0) / 0.1)


def stay_p90():
    """A stay is one exponential time, or the sum of two for whoever waits."""

    def longer(minutes):
        return math.exp(-minutes / MEAN) * (1 + share_waiting_over(0) * minutes / MEAN)

    return optimize.brentq(lambda minutes: longer(minutes) - 0.1, 0, 100)


def overtime_risk(closing, gap=0):
    """The first alone runs over; or the second does, with or without waiting for the first."""
    after_gap = (closing - gap) / MEAN
    second_waits = BOTH * math.exp(-gap / MEAN)
    return (
        ONLY_ONE_GIVEN * math.exp(-closing / MEAN)
        + (COMES - second_waits) * math.exp(-after_gap)
        + second_waits * (1 + after_gap) * math.exp(-after_gap)
    )


def overtime(closing, gap=0):
    return integrate.quad(overtime_risk, closing, math.inf, args=(gap,))[0]
