"""Means with intervals, and paired tests."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class Estimate(NamedTuple):
    """A mean and the half-width of its 95% confidence interval."""

    mean: float
    half_width: float

    def __str__(self) -> str:
        return f"{self.mean:.2f} \u00b1 {self.half_width:.2f}"


def t_quantile(samples: int) -> float:
    """The multiple of a standard error that gives a 95% interval."""
    from scipy.special import stdtrit

    return float(stdtrit(samples - 1, 0.975))


def mean_estimate(values: ArrayLike) -> Estimate:
    """From independent observations, or from paired differences."""
    sample = np.asarray(values, dtype=float)
    error = sample.std(ddof=1) / np.sqrt(len(sample))
    return Estimate(float(sample.mean()), float(t_quantile(len(sample)) * error))


def wilcoxon_greater(differences: ArrayLike) -> float:
    """The p-value of the signed-rank test that paired differences tend to be positive."""
    from scipy.stats import wilcoxon

    if not np.any(differences):
        return 1.0
    return float(wilcoxon(differences, alternative="greater").pvalue)
