"""Judging a kind of 95% interval by how often it holds a known truth."""

import numpy as np
from scipy import stats

SEEDS = range(200)
_FALSE_ALARM = 1e-4  # the chance that a sound interval falls beyond any one bound
_WITHIN_HALF = 2 * stats.norm.cdf(1.96 / 2) - 1  # of normal errors, within half the margin: 67%


def covered(estimates, truth, scale=1.0):
    """How many of the intervals hold the truth, if their half-widths are multiplied by a scale."""
    errors = np.array([abs(one.mean - truth) for one in estimates])
    return int((errors <= scale * np.array([one.half_width for one in estimates])).sum())


def likely_counts(trials, chance):
    least, most = stats.binom.interval(1 - 2 * _FALSE_ALARM, trials, chance)
    return range(int(least), int(most) + 1)


def assert_covers(estimates, truth):
    """About 95% must hold the truth, and about 67% at half their width.

    Of 200 intervals, that is at least 177; and from 109 to 158, which fails if they are too wide.
    """
    trials, held, at_half = (
        len(estimates),
        covered(estimates, truth),
        covered(estimates, truth, 0.5),
    )
    assert held in likely_counts(trials, 0.95), f"{held} of {trials} hold the truth"
    assert at_half in likely_counts(trials, _WITHIN_HALF), f"{at_half} of {trials} at half width"


def assert_covers_cautiously(estimates, truth):
    """At least about 95% must hold the truth, and at a third of their width clearly fewer.

    This is for figures that rest on a few cases. Their errors are lopsided, so a margin that is the
    same on both sides has to be too wide on one.
    """
    least = likely_counts(len(estimates), 0.95)[0]
    held, at_a_third = covered(estimates, truth), covered(estimates, truth, 1 / 3)
    assert held >= least, f"only {held} of {len(estimates)} hold the truth"
    assert at_a_third < least, f"{at_a_third} of {len(estimates)} hold it at a third of the width"
