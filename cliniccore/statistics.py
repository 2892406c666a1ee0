"""Means with intervals, and paired tests."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Estimate:
    """A mean and the half-width of its 95% confidence interval."""

    mean: float
    half_width: float

    def __str__(self) -> str:
        return f"{self.mean:z.2f} \u00b1 {self.half_width:.2f}"


def as_columns(fields: Mapping[str, Any]) -> dict[str, Any]:
    """A table's row, in which each `Estimate` is its mean and then its ``_half_width``."""
    row: dict[str, Any] = {}
    for name, value in fields.items():
        if isinstance(value, Estimate):
            row |= {name: value.mean, f"{name}_half_width": value.half_width}
        else:
            row[name] = value
    return row


@dataclass(frozen=True)
class Moments:
    """The means and covariances of several measures per session, which add up block by block."""

    count: int
    mean: NDArray[np.float64]
    scatter: NDArray[np.float64]

    @classmethod
    def of(cls, measures: ArrayLike) -> "Moments":
        """From a row per measure and a column per session."""
        table = np.asarray(measures, dtype=float)
        mean = table.mean(axis=1)
        centred = table - mean[:, None]
        return cls(table.shape[1], mean, np.einsum("is,js->ij", centred, centred))

    def __add__(self, other: "Moments") -> "Moments":
        count, shift = self.count + other.count, other.mean - self.mean
        between = np.outer(shift, shift) * (self.count * other.count / count)
        mean = self.mean + shift * (other.count / count)
        return Moments(count, mean, self.scatter + other.scatter + between)

    def half_width(self, gradient: ArrayLike) -> float:
        """Of any smooth function of the means, given its gradient: the delta method."""
        slope = np.asarray(gradient, dtype=float)
        variance = max(slope @ self.scatter @ slope, 0) / (self.count - 1)
        return float(t_quantile(self.count) * np.sqrt(variance / self.count))

    def estimate(self, measure: int, minus: int | None = None) -> Estimate:
        """A measure's mean, or its paired difference from another's."""
        weights = np.zeros(len(self.mean))
        weights[measure] += 1
        if minus is not None:
            weights[minus] -= 1
        return Estimate(float(weights @ self.mean), self.half_width(weights))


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
