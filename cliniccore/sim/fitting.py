"""Matching named distributions to observed durations."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cliniccore.jit import Floats
from cliniccore.sim.distributions import MAX_CV, Distribution, fixed, weibull_shape

_NEAR_ONE = 0.01
_MOST_NORMAL_CV = 0.4  # above it, counting negative draws as 0 changes the mean and the spread


@dataclass(frozen=True)
class Candidate:
    """A distribution, and the largest gap between its CDF and the data's (Kolmogorov's D)."""

    service: Distribution
    distance: float


def scipy_form(distribution: Distribution) -> Any:
    """A candidate as a frozen SciPy distribution."""
    from scipy import stats

    mean, sd = distribution.expected, distribution.deviation
    cv = sd / mean
    match distribution.distribution:
        case "lognormal":
            return stats.lognorm(math.sqrt(math.log1p(cv**2)), scale=mean / math.hypot(1, cv))
        case "gamma":
            return stats.gamma(cv**-2, scale=mean * cv**2)
        case "weibull":
            shape = weibull_shape(cv)
            return stats.weibull_min(shape, scale=mean / math.gamma(1 + 1 / shape))
        case "exponential":
            return stats.expon(scale=mean)
    return stats.norm(mean, sd)


def candidates(minutes: Floats) -> list[Candidate]:
    """The closest first, of those that keep the data's mean and spread, which drive a queue.

    The rest come last: an exponential unless the CV is 1, and a normal that is often negative.
    """
    mean = float(f"{minutes.mean():.5g}")
    cv = round(minutes.std(ddof=1) / mean, 4) if len(minutes) > 1 and mean else 0
    if cv == 0:
        return [Candidate(fixed(mean), 0.0)]
    families = ("lognormal", "gamma", "weibull", "normal")
    options = [Distribution(distribution=name, mean=mean, cv=min(cv, MAX_CV)) for name in families]
    options.append(Distribution(distribution="exponential", mean=mean))
    values, counts = np.unique(minutes, return_counts=True)
    above = counts.cumsum() / len(minutes)
    below = above - counts / len(minutes)
    found = []
    for option in options:
        share = scipy_form(option).cdf(values)
        found.append(Candidate(option, float(max((above - share).max(), (share - below).max()))))
    unfaithful = {"exponential": abs(cv - 1) > _NEAR_ONE, "normal": cv > _MOST_NORMAL_CV}
    return sorted(found, key=lambda c: (unfaithful.get(c.service.distribution, False), c.distance))
