"""Fitting a distribution to a step's lengths, and noticing when they drift."""

import math

import numpy as np
import pytest
from scipy import stats

from cliniccore.learning.drift import drifts
from cliniccore.learning.lengths import fitted, in_words, values_of
from cliniccore.sim import Distribution
from tests.cliniccore.learning.histories import history_of, step, visit


def evenly_from(distribution, count):
    return distribution.ppf((np.arange(count) + 0.5) / count)


def test_rounding_is_taken_out_of_the_spread():
    # The variance is 4. Each of two timestamps rounded to 2 minutes added 2 * 2 / 12 of that.
    duration, _ = fitted(np.array([8.0, 10, 12]), resolution=2)
    assert (duration.expected, duration.cv) == (10, round(math.sqrt(4 - 8 / 12) / 10, 3))


def test_the_true_spread_is_recovered_from_timestamps_rounded_to_five_minutes():
    rng = np.random.default_rng(0)
    start = rng.uniform(480, 720, 25_000)
    end = start + rng.normal(30, 4, len(start))
    logged = 5 * np.round(end / 5) - 5 * np.round(start / 5)
    duration, distance = fitted(logged, resolution=5)
    assert logged.std() > 4.4
    assert (duration.expected, duration.deviation) == pytest.approx((30, 4), abs=0.08)
    # The log's own distribution rises in jumps of up to 0.4, which must not count as a misfit.
    assert not duration.values
    assert distance < 0.03


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("lognormal", stats.lognorm(0.5, scale=10)),
        ("gamma", stats.gamma(3, scale=4)),
        ("weibull", stats.weibull_min(2, scale=15)),
        ("normal", stats.norm(20, 3)),
    ],
)
def test_the_closest_family_is_chosen_with_the_logs_mean_and_spread(name, truth):
    minutes = evenly_from(truth, 500)
    duration, distance = fitted(minutes, resolution=0)
    assert duration.distribution == name
    assert duration.expected == pytest.approx(minutes.mean(), abs=0.005)
    assert duration.cv == pytest.approx(minutes.std(ddof=1) / minutes.mean(), abs=0.001)
    assert 0 < distance < 0.01


@pytest.mark.parametrize(
    ("minutes", "resolution", "value"),
    [
        ([12.3456], 1, 12.35),
        ([0, 0, 0], 0, 0),
        ([99, 100, 101], 0, 100),  # the spread is 1% of the mean
        ([10, 10, 10, 15], 7, 11.25),  # the variance of 6.25 is less than rounding alone gives
    ],
)
def test_a_length_with_no_real_spread_is_fixed(minutes, resolution, value):
    duration, distance = fitted(np.array(minutes, float), resolution)
    assert (duration.distribution, duration.expected, distance) == ("fixed", value, 0)


@pytest.mark.parametrize(("minutes", "cv"), [([98.9, 100, 101.1], 0.011), ([9, 11], 0.141)])
def test_a_small_spread_or_that_of_two_lengths_is_kept(minutes, cv):
    assert fitted(np.array(minutes, float), resolution=0)[0].cv == cv


def test_a_spread_is_capped_at_twenty_times_the_mean():
    duration, _ = fitted(np.array([0.0] * 999 + [1000]), resolution=1)  # its own is 31.6 times
    assert (duration.expected, duration.cv) == (1, 20)


def test_a_poor_fit_gives_way_to_the_logs_own_values_once_chance_cannot_explain_it():
    # The best curve misses two equal spikes by 0.336. The misfit allowed is 0.06 + 1.36 / sqrt(n),
    # which is 0.338 for 24 lengths and 0.327 for 26.
    duration, distance = fitted(np.repeat([18.0, 22], 12), resolution=0)
    assert not duration.values
    assert distance == pytest.approx(0.336, abs=0.001)
    duration, distance = fitted(np.repeat([18.0, 22], 13), resolution=0)
    assert duration.values == (18,) * 13 + (22,) * 13
    assert distance == 1 / 80  # half of one of forty equal parts


@pytest.mark.parametrize(("longer", "own_values"), [(11, False), (11.2, True)])
def test_lengths_of_three_ticks_of_the_clock_or_less_are_too_coarse_to_copy(longer, own_values):
    duration, _ = fitted(np.repeat([1.0, longer], 300), resolution=2)
    assert bool(duration.values) == own_values


def test_the_logs_own_values_are_the_means_of_forty_equal_parts():
    assert values_of(np.arange(80.0)[::-1]).values == tuple(2 * k + 0.5 for k in range(40))
    assert values_of(np.array([3.456, 1.234])).values == (1.23, 3.46)


@pytest.mark.parametrize("count", [41, 50, 79, 130, 1001])
def test_the_logs_own_values_keep_its_mean_when_the_parts_do_not_divide_evenly(count):
    minutes = evenly_from(stats.expon(scale=20), count)
    assert values_of(minutes).expected == pytest.approx(minutes.mean(), abs=0.005)
    # Forty copies of each length do divide evenly.
    parts = np.repeat(minutes, 40).reshape(40, count).mean(axis=1)
    assert values_of(minutes).values == pytest.approx(parts, abs=0.0051)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"distribution": "fixed", "value": 7}, "always 7.0 minutes"),
        ({"distribution": "gamma", "mean": 8, "cv": 0.25}, "8.0 minutes, give or take 2.0 (gamma)"),
        (
            {"distribution": "empirical", "values": (4, 10)},
            "7.0 minutes, give or take 3.0 (the log's own values)",
        ),
    ],
)
def test_a_length_in_words(settings, words):
    assert in_words(Distribution(**settings)) == words


def drifting(change, days=12, steps=108, noise=0.0, name="scan", sound=True):
    """Steps of about 20 minutes, which grow by ``change`` times that over the days.

    The noise is above, below, below and above the line in turn, so it does not tilt it.
    """
    visits = []
    for k in range(steps):
        day = k % days
        length = 20 * (1 + change * (day / (days - 1) - 0.5) + noise * (1, -1, -1, 1)[day % 4])
        visits.append(visit(step(name, 500, 500 + length, sound=sound), day=100 + 7 * day))
    return visits


def test_each_drift_is_told_with_its_size_and_direction():
    visits = drifting(0, name="bloods") + drifting(0.3) + drifting(-0.2, name="review")
    longer, shorter = drifts(history_of(visits))
    assert longer.startswith("The step scan has drifted: it became 30% longer over the log")
    assert shorter.startswith("The step review has drifted: it became 20% shorter over the log")


def noise_for(errors):
    """The noise at which a change of 0.3 over 12 days is so many standard errors."""
    # The slope is 0.3 / 11. Its error is noise * sqrt(12 / 10) / sqrt(143), where 143 is the sum
    # of the days' squared distances from their middle.
    return 0.3 / 11 / errors * math.sqrt(143 / 1.2)


@pytest.mark.parametrize(
    ("enough", "too_little"),
    [
        ({"change": 0.102}, {"change": 0.098}),
        ({"days": 12}, {"days": 11}),
        ({"steps": 100}, {"steps": 99}),
        ({"noise": noise_for(3.35)}, {"noise": noise_for(3.25)}),
    ],
    ids=["size", "days", "steps", "standard errors"],
)
def test_a_drift_needs_enough_evidence(enough, too_little):
    for settings, count in ((enough, 1), (too_little, 0)):
        assert len([*drifts(history_of(drifting(**{"change": 0.3} | settings)))]) == count


def test_guessed_times_and_steps_that_include_their_wait_cannot_drift():
    assert not [*drifts(history_of(drifting(0) + drifting(0.9, sound=False)))]
    visits = drifting(0.3) + drifting(0.3, name="review")
    (found,) = drifts(history_of(visits, merged=["scan"]))
    assert "review" in found


def test_a_growing_share_of_a_slower_type_is_not_a_drift():
    visits = [
        visit(step("scan", 500, 530 if k < day else 510), day=day, type="new" if k < day else "old")
        for day in range(12)
        for k in range(12)
    ]
    assert not [*drifts(history_of(visits))]
