"""Counting the routes that patients take, and describing them as simply as is true."""

from collections import Counter
from itertools import compress, product

import numpy as np
import pandas as pd
import pytest

from cliniccore.learning.routes import independent_chances, one_order, ways_of, without_rare


def counted_routes(routes):
    rows = [(number, code) for number, route in enumerate(routes) for code in route]
    return ways_of(pd.DataFrame(rows, columns=["visit", "step"]))


def route(*codes):
    """Each step's code, with how many times the patient has taken it before."""
    taken, stops = Counter(), []
    for code in codes:
        stops.append((code, taken[code]))
        taken[code] += 1
    return tuple(stops)


def test_a_repeated_step_is_numbered():
    found = counted_routes([[0, 1, 0], [1, 0, 0], [0, 1, 0]])
    assert found == {((0, 0), (1, 0), (0, 1)): 2, ((1, 0), (0, 0), (0, 1)): 1}
    assert counted_routes([]) == {}


@pytest.mark.parametrize("seed", range(3))
def test_routes_agree_with_counting_one_visit_at_a_time(seed):
    rng = np.random.default_rng(seed)
    routes = [rng.integers(3, size=rng.integers(1, 5)).tolist() for _ in range(200)]
    assert counted_routes(routes) == Counter(route(*codes) for codes in routes)


def test_only_a_routes_first_25_steps_are_told_apart():
    first = [0] * 24
    found = counted_routes([[*first, 1], [*first, 1, 2, 2], [*first, 2, 1, 2], [*first, 2, 2, 1]])
    assert found == {route(*first, 1): 2, route(*first, 2): 2}


@pytest.mark.parametrize(
    ("total", "count", "stays"), [(1000, 10, True), (1000, 9, False), (50, 3, True), (50, 2, False)]
)
def test_a_route_needs_one_visit_in_a_hundred_and_three_visits(total, count, stays):
    routes = Counter({route(0): total - count, route(0, 1): count})
    assert without_rare(routes) == ((routes, 0, 0) if stays else ({route(0): total}, 1, count))


def test_each_rare_route_joins_the_common_one_most_like_it():
    routes = {route(0, 1): 30, route(2, 3, 4): 20, route(2, 3): 2, route(0, 1, 5): 1}
    assert without_rare(Counter(routes)) == ({route(0, 1): 31, route(2, 3, 4): 22}, 2, 3)


def test_if_every_route_is_rare_the_commonest_stands_for_all():
    assert without_rare(Counter({route(0): 1, route(1): 2})) == ({route(1): 3}, 1, 1)


def test_at_most_forty_routes_are_kept():
    kept, routes, visits = without_rare(Counter({route(k): 100 - k for k in range(42)}))
    assert ([*kept], routes, visits) == ([route(k) for k in range(40)], 2, 60 + 59)


def test_beyond_two_thousand_rare_routes_the_rest_join_the_commonest():
    rare = {route(1, k): 1 for k in range(2, 2005)}
    kept, *_ = without_rare(Counter({route(0): 200, route(1): 100} | rare))
    assert kept == {route(0): 203, route(1): 2100}


def test_one_order_suits_every_route_unless_two_disagree():
    assert one_order([("b", "d"), ("c", "d"), ("a", "b", "c")]) == ["a", "b", "c", "d"]
    assert one_order([("a",)]) == ["a"]
    assert one_order([("a", "b"), ("b", "c"), ("c", "a")]) is None


def test_steps_taken_independently_get_a_chance_each():
    # Of 1,000 patients, 20% take b and 70% take c.
    routes = {("a", "b", "c"): 140, ("a", "b"): 60, ("a", "c"): 560, ("a",): 240}
    assert independent_chances(routes, ["a", "b", "c"]) == {"a": 1, "b": 0.2, "c": 0.7}


@pytest.mark.parametrize(("excess", "independent"), [(34, True), (35, False), (-35, False)])
def test_steps_that_go_together_more_than_chance_allows_are_not_independent(excess, independent):
    # Each route is expected 100 times. Three standard errors are 30, and 1% of the visits is 4.
    more, fewer = 100 + excess, 100 - excess
    routes = {("a", "b", "c"): more, ("a", "b"): fewer, ("a", "c"): fewer, ("a",): more}
    assert (independent_chances(routes, ["a", "b", "c"]) is not None) == independent


@pytest.mark.parametrize(("each", "independent"), [(19, True), (20, False)])
def test_a_route_that_nobody_took_counts_against_independence(each, independent):
    # With 19 on each of two routes, each of four is expected 9.5 times, and may miss by 9.63.
    # With 20, each is expected 10 times, and may miss by 9.89.
    routes = {("a", "b"): each, ("a", "c"): each}
    assert (independent_chances(routes, ["a", "b", "c"]) is not None) == independent


def test_chances_are_not_used_if_they_would_let_a_patient_take_no_step():
    assert independent_chances({("a", "b"): 2, ("a",): 1, ("b",): 1}, ["a", "b"]) is None


@pytest.mark.parametrize(("optional", "allowed"), [(10, True), (11, False)])
def test_chances_are_not_used_for_more_optional_steps_than_a_clinic_may_have(optional, allowed):
    names = [f"test {k}" for k in range(optional)]
    routes = {("a", *compress(names, taken)): 1 for taken in product((0, 1), repeat=optional)}
    assert (independent_chances(routes, ["a", *names]) is not None) == allowed
