"""Matching named distributions to observed durations."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cliniccore.jit import Floats
from cliniccore.sim.distributions import MAX_CV, Distribution, fixed, weibull_shape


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
    """The closest first. Each has the data's mean and spread, which are what drive a queue."""
    from scipy import stats

    mean = float(f"{minutes.mean():.5g}")
    cv = round(minutes.std(ddof=1) / mean, 4) if len(minutes) > 1 and mean else 0
    if cv == 0:
        return [Candidate(fixed(mean), 0.0)]
    families = ("lognormal", "gamma", "weibull", "normal")
    options = [Distribution(distribution=name, mean=mean, cv=min(cv, MAX_CV)) for name in families]
    options.append(Distribution(distribution="exponential", mean=mean))
    found = [
        Candidate(d, float(stats.kstest(minutes, scipy_form(d).cdf).statistic)) for d in options
    ]
    return sorted(found, key=lambda candidate: candidate.distance)


def outlying(minutes: Floats) -> Any:
    """Zeros, and values beyond Tukey's far fences on the log scale, where durations are even."""
    if not (minutes > 0).any():
        return np.ones(len(minutes), bool)
    lower, upper = np.quantile(minutes[minutes > 0], [0.25, 0.75])
    reach = max(upper / lower, 1.5) ** 3  # the floor is for logs rounded to a few values
    return (minutes < lower / reach) | (minutes > upper * reach)
