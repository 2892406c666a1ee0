"""Means, ratios, shares and percentiles, with their margins."""

import math
from functools import reduce
from operator import add

import numpy as np
import pytest
from scipy import stats

from cliniccore.clinic.tally import Observed, Tally
from cliniccore.statistics import (
    Estimate,
    Moments,
    as_columns,
    mean_estimate,
    percentile_estimate,
    t_quantile,
)
from clinicopt.studies.papers.common import estimated
from tests.cliniccore.statistics.coverage import assert_covers, assert_covers_cautiously

T_FOR_FOUR = 3.1824  # from a table of Student's t, with 3 degrees of freedom


def near(mean, half_width):
    return pytest.approx({"mean": mean, "half_width": half_width}, rel=1e-4)


def test_an_estimate_as_text_and_as_columns():
    assert str(Estimate(-0.001, 1.236)) == "0.00 ± 1.24"
    row = as_columns({"name": "a", "wait": Estimate(3, 1), "days": 5})
    assert row == {"name": "a", "wait": 3, "wait_half_width": 1, "days": 5}


@pytest.mark.parametrize(("samples", "published"), [(2, 12.706), (10, 2.262), (121, 1.980)])
def test_students_factor(samples, published):
    assert t_quantile(samples) == pytest.approx(published, abs=5e-4)


def test_a_mean_and_a_paired_difference():
    # The first row has the variance 14/3, and the differences 1, 1, 1 and 5 have the variance 4.
    moments = Moments.of([[1, 2, 3, 6], [0, 1, 2, 1]])
    margin = T_FOR_FOUR * math.sqrt(14 / 3 / 4)
    assert vars(moments.estimate(0)) == vars(mean_estimate([1, 2, 3, 6])) == near(3, margin)
    assert vars(moments.estimate(0, minus=1)) == near(2, T_FOR_FOUR)
    assert moments.estimate(1, minus=1) == Estimate(0, 0)


def test_blocks_of_any_size_add_up_to_the_whole():
    table = np.random.default_rng(0).normal(size=(3, 100)).cumsum(axis=1)
    merged = reduce(add, map(Moments.of, np.split(table, [1, 4, 50], axis=1)))
    assert (merged.count, merged.mean) == (100, pytest.approx(table.mean(axis=1)))
    assert merged.scatter == pytest.approx(99 * np.cov(table))


def test_a_ratio_allows_for_its_denominator():
    # 20 minutes among 10 patients is 2 each. The days depart from that by 1, -2, 0 and 1 minutes,
    # so the standard error is sqrt(6/3/4) / 2.5, whose square is 0.08. One case is 0.08 / 2.
    moments, student = Moments.of([[1, 2, 3, 4], [3, 2, 6, 9]]), T_FOR_FOUR * math.sqrt(0.08)
    assert vars(moments.amount(1, per=0)) == near(2, math.hypot(student, 3.84 * 1.5 * 0.04))
    assert vars(moments.frequency(1, per=0)) == near(2, math.hypot(student, 3.84 / 10))
    assert Moments.of([[5, 10, 20], [1, 2, 4]]).amount(0, per=1).half_width < 1e-6


def test_cases_that_come_in_clusters_count_as_fewer():
    # One day in four has all 8 cases. The standard error is 2, and so is that day's part.
    margin = math.hypot(T_FOR_FOUR * 2, 3.84 * 2)
    assert vars(Moments.of([[0, 0, 8, 0]]).frequency(0)) == near(2, margin)


def test_nothing_counted_gives_zero():
    moments = Moments.of([[3, 1], [0, 0]])
    assert moments.amount(0, per=1) == moments.frequency(0, per=1) == Estimate(0, 0)
    assert moments.amount(1) == percentile_estimate([], [], 0.9) == Estimate(0, 0)


@pytest.mark.parametrize("days", [20, 200, 5000])
def test_a_risk_is_covered_however_rare_it_is(days):
    """By enumerating every number of cases that a run can have."""
    counts = np.arange(min(days, 200) + 1)
    found = [Moments.of([np.arange(days) < count]).frequency(0) for count in counts]
    for expected in [cases for cases in (0.1, 1, 2, 3, 4, 5, 8, 15, 19, 40, 100) if cases < days]:
        holds = [abs(one.mean - expected / days) <= one.half_width for one in found]
        coverage = stats.binom.pmf(counts, days, expected / days) @ holds
        assert coverage >= 0.945
        assert coverage <= 0.97 or expected < 40


def test_the_means_of_a_study_from_a_few_seeds():
    rng = np.random.default_rng(0)
    rows = [estimated("gain", rng.normal(3, 1, 4)) for _ in range(2000)]
    for row in rows:
        assert row.keys() == {"gain", "gain_half_width"}
    found = [Estimate(*row.values()) for row in rows]
    held = sum(abs(one.mean - 3) <= one.half_width for one in found)
    assert stats.binomtest(held, len(found), 0.95).pvalue > 1e-4
    assert_covers([mean_estimate(rng.poisson(4, 30)) for _ in range(1000)], 4)


def test_a_percentile_of_many_single_values():
    # 100 of 1,001 lie above 900, and 101 from it up: a share whose margin is 1.87%.
    margin = 1.9623 * math.sqrt(101 * 900 / 1001**2 / 1000)
    assert vars(percentile_estimate(range(1001), range(1001), 0.9)) == near(900, 1000 * margin)


@pytest.mark.parametrize("power", [0.5, 2])
def test_a_percentiles_margin_reaches_the_further_end(power):
    margin = percentile_estimate(range(1001), range(1001), 0.9).half_width
    ends = [abs((900 + side) ** power - 900**power) for side in (-margin, margin)]
    found = percentile_estimate(np.arange(1001) ** power, range(1001), 0.9)
    assert vars(found) == near(900**power, max(ends))


def test_a_percentile_of_too_few_values_has_a_wide_margin():
    # An exponential's 90th percentile has 3 times the standard error of its mean. That of four
    # values lies at 3.7 in 5, which leaves 26% beyond it where there should be 10%.
    margin = math.sqrt(14 / 3) * (3 * T_FOR_FOUR / 2 + math.log(2.6))
    assert vars(percentile_estimate([1, 2, 3, 6], [0, 3, 4, 9], 0.9)) == near(5.1, margin)
    assert vars(percentile_estimate([10, 20], [7, 7], 0.9)) == near(19, 20)


def test_days_that_are_all_alike_leave_a_percentile_in_no_doubt():
    assert percentile_estimate([0, 5, 9] * 2, [0, 0, 0, 1, 1, 1], 0.9) == Estimate(9, 0)


def test_a_percentile_allows_for_patients_who_share_a_bad_day():
    rng, sessions = np.random.default_rng(0), np.repeat(np.arange(300), 10)
    samples = (rng.normal(0, 4, 300)[sessions] + rng.normal(0, 3, 3000) for _ in range(400))
    found = [percentile_estimate(sample, sessions, 0.9) for sample in samples]
    assert_covers(found, 5 * stats.norm.ppf(0.9))


@pytest.mark.parametrize(
    ("truth", "days"),
    [(stats.expon(), 5), (stats.expon(), 20), (stats.poisson(4.5), 50), (stats.poisson(4.5), 200)],
    ids=["5 values", "20 values", "50 counts", "200 counts"],
)
def test_a_percentile_of_few_or_tied_values(truth, days):
    samples = truth.rvs((400, days), random_state=0)
    found = [percentile_estimate(sample, range(days), 0.9) for sample in samples]
    assert_covers_cautiously(found, truth.ppf(0.9))


def daily(totals, counts):
    return np.array(totals, float), np.array(counts, float)


def test_a_tally_pairs_two_ratios_and_adds_up_block_by_block():
    # The ratios are 2 and 3. Each day departs from them by (1, -2, 0, 1)/2.5 and (1, 0, 0, -1)/2,
    # which differ by -0.1, -0.8, 0 and 0.9.
    own, baseline = daily([3, 2, 6, 9], [1, 2, 3, 4]), daily([4, 9, 6, 5], [1, 3, 2, 2])
    tally = Tally()
    for days in (np.array([0]), np.array([1, 2, 3])):
        ratios = ({"wait": (totals[days], counts[days])} for totals, counts in (own, baseline))
        tally.add(Tally.of(*ratios, {"wait": Observed(days, own[0][days])}))
    margin = T_FOR_FOUR * math.sqrt((0.01 + 0.64 + 0.81) / 3 / 4)
    assert vars(tally.change("wait")) == near(-1, margin)
    assert vars(tally.change_of_share("wait")) == near(-1, math.hypot(margin, 3.84 / 10))
    assert vars(tally.mean("wait")) == near(**vars(Moments.of(own).amount(0, per=1)))
    assert vars(tally.share("wait")) == near(**vars(Moments.of(own).frequency(0, per=1)))
    assert tally.tail("wait").mean == pytest.approx(8.1)


def test_a_tally_of_what_one_side_lacks():
    some, none = daily([4, 0], [1, 1]), daily([0, 0], [0, 0])
    tally = Tally.of(
        {"new": some, "unseen": none, "zero": daily([0, 0], [1, 1])}, {"unseen": some}, {}
    )
    assert [tally.has(key) for key in ("new", "zero", "unseen", "other")] == [1, 1, 0, 0]
    assert (tally.change("new").mean, tally.change("unseen").mean) == (0, -2)
