"""The signed-rank test, beside brute force, the sign test and a published table."""

import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from cliniccore.statistics import wilcoxon_greater


def by_brute_force(differences):
    """The share of all ways of signing the differences whose positive ranks sum to no less."""
    sizes = [abs(one) for one in differences if one]
    ranks = [sum(other < size for other in sizes) + (sizes.count(size) + 1) / 2 for size in sizes]
    signs = [one > 0 for one in differences if one]
    ways = np.array([*product([0, 1], repeat=len(sizes))])
    return np.mean(ways @ ranks >= np.dot(signs, ranks))


@settings(max_examples=80)
@given(st.lists(st.integers(-4, 5), max_size=11), st.integers(0, 60))
def test_zeros_and_tied_ranks(differences, zeros):
    found = wilcoxon_greater(differences + [0] * zeros)
    assert found == pytest.approx(by_brute_force(differences))


def test_four_wins_and_sixteen_ties():
    assert wilcoxon_greater([1] * 4 + [0] * 16) == 1 / 16


@pytest.mark.parametrize(("pairs", "critical"), [(10, 8), (20, 52), (30, 137)])
def test_the_published_critical_values_at_two_and_a_half_percent(pairs, critical):
    def with_negative_ranks_summing_to(total):
        differences = []
        for rank in range(pairs, 0, -1):
            differences.append(-rank if rank <= total else rank)
            total += min(differences[-1], 0)
        return wilcoxon_greater(differences)

    assert with_negative_ranks_summing_to(critical) <= 0.025
    assert with_negative_ranks_summing_to(critical + 1) > 0.025


@pytest.mark.parametrize(("wins", "losses"), [(70, 50), (900, 100)])
def test_with_every_rank_tied_it_is_the_sign_test(wins, losses):
    exact = stats.binom.sf(wins - 1, wins + losses, 0.5)
    assert wilcoxon_greater([3] * wins + [-3] * losses) == pytest.approx(exact, rel=1e-9, abs=0)


def test_beyond_a_thousand_pairs_it_follows_the_normal_curve():
    differences = np.random.default_rng(0).integers(-20, 23, 1500)
    usual = stats.wilcoxon(differences, alternative="greater", correction=False).pvalue
    assert wilcoxon_greater(differences) == pytest.approx(usual)


@pytest.mark.parametrize("unit", [1e-15, 1, 1e9])
def test_rounding_error_neither_breaks_a_tie_nor_makes_a_win(unit):
    noisy = np.array([0.1 + 0.2, -0.3, 0.5, 0.1 + 0.2 - 0.3, 1e-6])
    assert wilcoxon_greater(unit * noisy) == by_brute_force([3, -3, 5, 0, 1])


def test_a_missing_difference_gives_no_p_value():
    assert math.isnan(wilcoxon_greater([1, 2, math.nan]))
