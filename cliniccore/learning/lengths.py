"""A distribution for some observed minutes."""

import math
from dataclasses import dataclass

import numpy as np

from cliniccore.jit import Floats
from cliniccore.sim import Distribution
from cliniccore.sim.distributions import fixed
from cliniccore.sim.fitting import candidates

QUANTILES = (np.arange(40) + 0.5) / 40
_MOST_FITTED = 20_000
_POOR_FIT = 0.06  # Kolmogorov's D, beyond its sampling error


@dataclass(frozen=True)
class Length:
    """``distance`` is the largest gap between the distribution's CDF and the log's.

    ``quantiles`` are forty of the log's, evenly spaced.
    """

    type: str
    step: str
    observations: int
    duration: Distribution
    distance: float
    quantiles: tuple[float, ...]


def rounded(value: float) -> float:
    return float(f"{value:.4g}")


def values_of(minutes: Floats) -> Distribution:
    """Forty values that stand for all: the means of as many equal parts, in order.

    Each value is drawn equally often, so the parts must be exactly equal to keep the mean. An
    observation on the boundary of two parts is therefore shared between them.
    """
    count, parts = len(minutes), min(len(QUANTILES), len(minutes))
    running_total = np.concatenate([[0], np.sort(minutes).cumsum()])
    at_boundaries = np.interp(np.linspace(0, count, parts + 1), np.arange(count + 1), running_total)
    means = np.diff(at_boundaries) * parts / count
    return Distribution(distribution="empirical", values=tuple(means.round(2).tolist()))


def fitted(minutes: Floats, resolution: float) -> tuple[Distribution, float]:
    """The named distribution that is closest, with the log's mean and spread; or its own values."""
    mean = float(minutes.mean())
    # Rounding a start and an end adds this much to the variance of their difference.
    variance = minutes.var(ddof=1) - resolution**2 / 6 if len(minutes) > 1 else 0
    if mean <= 0 or variance <= (0.01 * mean) ** 2:
        return fixed(rounded(mean)), 0.0
    rng = np.random.default_rng(0)
    sample = minutes if len(minutes) <= _MOST_FITTED else rng.choice(minutes, _MOST_FITTED)
    smooth = np.abs(sample + resolution * (rng.random(len(sample)) - 0.5))
    best, cv = candidates(smooth)[0], min(math.sqrt(variance) / mean, 20)
    if best.distance > _POOR_FIT + 1.36 / math.sqrt(len(sample)) and mean > 3 * resolution:
        return values_of(minutes), 0.5 / len(QUANTILES)
    name = best.service.distribution
    spread = {} if name == "exponential" else {"cv": round(cv, 3)}
    return Distribution(distribution=name, mean=rounded(mean), **spread), best.distance


def in_words(duration: Distribution) -> str:
    if duration.distribution == "fixed":
        return f"always {duration.expected:.1f} minutes"
    shape = "the log's own values" if duration.values else duration.distribution
    return f"{duration.expected:.1f} minutes, give or take {duration.deviation:.1f} ({shape})"
