"""Means with intervals, and paired tests."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

# The cases that a run may have missed by chance. It is 1.96 squared, as in Wilson's interval.
_MISSED_CASES = 3.84
# How much larger a missed amount is taken to be than those seen, since the largest are the rarest.
# With this value, ten exponential amounts among many zeros are covered 95% of the time.
_MISSED_SIZE = 1.5
# Wilcoxon's test is exact up to this many pairs that differ, which take under a second.
_MOST_EXACT_PAIRS = 1_000
# Differences that agree to this many digits of the largest are tied, whatever their rounding.
_DIGITS_COMPARED = 12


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

    def ratio(self, total: int, per: int | None = None) -> Estimate:
        """Estimate a measure's mean for each session, or for each of what ``per`` counts.

        It is 0 if nothing was counted. The interval makes no allowance for rare cases.
        """
        divisor = self._divisor(per)
        if not divisor:
            return Estimate(0.0, 0.0)
        ratio, gradient = float(self.mean[total]) / divisor, np.zeros(len(self.mean))
        gradient[total] = 1 / divisor
        if per is not None:
            gradient[per] = -ratio / divisor
        return Estimate(ratio, self.half_width(gradient))

    def amount(self, total: int, per: int | None = None) -> Estimate:
        """Estimate a `ratio` of something that may be rare, such as minutes of overtime."""
        estimate = self.ratio(total, per)
        return allow_for_rare_cases(estimate, _MISSED_SIZE * self._one_session(estimate))

    def frequency(self, cases: int, per: int | None = None) -> Estimate:
        """Estimate a `ratio` that counts cases. Even if there were none, it has room for some."""
        estimate = self.ratio(cases, per)
        return allow_for_rare_cases(estimate, max(self._one_session(estimate), self.one_case(per)))

    def one_case(self, per: int | None = None) -> float:
        """Return what one more case would add to a `frequency`, or 0 if nothing was counted."""
        counted = self.count * self._divisor(per)
        return 1 / counted if counted else 0.0

    def _divisor(self, per: int | None) -> float:
        return 1.0 if per is None else float(self.mean[per])

    def _one_session(self, estimate: Estimate) -> float:
        """Return how much of a rare figure comes from a typical session that has a case.

        If k sessions each add x, the figure is k x and its variance is about k x squared.
        """
        variance = (estimate.half_width / t_quantile(self.count)) ** 2
        return variance / estimate.mean if estimate.mean > 0 else 0.0


def allow_for_rare_cases(estimate: Estimate, one_case: float) -> Estimate:
    """Widen an interval for the cases that a run may have missed, each of which adds ``one_case``.

    A run with too few cases also has too little spread, so Student's interval is narrowest just
    when it is furthest out. With a hundred cases or more, the widening is slight.
    """
    return Estimate(estimate.mean, math.hypot(estimate.half_width, _MISSED_CASES * one_case))


def t_quantile(samples: int) -> float:
    """The multiple of a standard error that gives a 95% interval."""
    from scipy.special import stdtrit

    return float(stdtrit(samples - 1, 0.975))


def mean_estimate(values: ArrayLike) -> Estimate:
    """From independent observations, or from paired differences."""
    sample = np.asarray(values, dtype=float)
    error = sample.std(ddof=1) / np.sqrt(len(sample))
    return Estimate(float(sample.mean()), float(t_quantile(len(sample)) * error))


def percentile_estimate(values: ArrayLike, sessions: ArrayLike, share: float) -> Estimate:
    """Estimate the value that a ``share`` of all lie below. Those of one session may be alike.

    This is Woodruff's interval. The share that lies above the estimate has a margin of error, and
    the interval reaches to the values that are so much further up and down the sample.
    """
    sample = np.asarray(values, dtype=float)
    if not len(sample):
        return Estimate(0.0, 0.0)
    value, session = float(np.quantile(sample, share)), np.asarray(sessions)
    sizes = np.bincount(session)
    days = int(np.count_nonzero(sizes))
    if days == 1:  # one session says nothing of how sessions differ
        return Estimate(value, float(np.abs(sample).max()))
    margin = 0.0
    for above in (sample > value, sample >= value):  # they differ where values are tied
        table = np.array([np.bincount(session, above), sizes])[:, sizes > 0]
        gradient = np.array([1, -above.mean()]) * days / len(sample)
        margin = max(margin, Moments.of(table).half_width(gradient))
    low, high = np.quantile(sample, np.clip([share - margin, share + margin], 0, 1))
    half_width = max(value - low, high - value)
    if share + margin > 1:
        half_width = max(half_width, _margin_past_the_largest(sample, share, days))
    return Estimate(value, float(half_width))


def _margin_past_the_largest(sample: NDArray[np.float64], share: float, days: int) -> float:
    """Return the margin of a percentile of very few values, as if their tail were exponential."""
    count, beyond = len(sample), 1 - share
    error = math.sqrt(share / beyond / count)
    # The percentile of a small sample tends to be too low, with this share of the truth beyond it.
    really_beyond = ((count - 1) * beyond + 1) / (count + 1)
    shortfall = math.log(really_beyond / beyond)
    return float(sample.std(ddof=1)) * (t_quantile(days) * error + shortfall)


def wilcoxon_greater(differences: ArrayLike) -> float:
    """Return the p-value of the signed-rank test that paired differences tend to be positive.

    Pairs that do not differ are left out, and equal differences share their mean rank. The value
    is exact for up to 1,000 pairs that differ, and beyond that comes from the normal curve.
    """
    from scipy.special import ndtr
    from scipy.stats import rankdata

    sample = np.asarray(differences, dtype=float)
    if not np.isfinite(sample).all():
        return math.nan
    if not sample.any():
        return 1.0
    sample = np.round(sample / np.abs(sample).max(), _DIGITS_COMPARED)
    sample = sample[sample != 0]
    ranks = (2 * rankdata(np.abs(sample))).astype(np.int64)  # doubled, so that all are whole
    against = int(ranks[sample < 0].sum())
    if len(ranks) > _MOST_EXACT_PAIRS:
        return float(ndtr((2 * against - ranks.sum()) / np.linalg.norm(ranks)))
    # The chance of each sum of negative ranks up to the one seen, if each sign is a coin's toss.
    chances = np.zeros(against + 1)
    chances[0] = 1
    for rank in ranks:
        chances[rank:] = chances[rank:] + chances[:-rank]
        chances /= 2
    return float(chances.sum())
