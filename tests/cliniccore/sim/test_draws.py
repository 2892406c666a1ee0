"""The random numbers of a run: their streams, their blocks and their chances."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from cliniccore import InputError, sim
from cliniccore.sim import Distribution, Kind, Route, Step
from cliniccore.sim.draws import locate, numbers_per_session
from tests.cliniccore.sim.networks import exponential


def test_streams_are_separate_and_sessions_do_not_depend_on_their_number():
    def drawn(no_show=0.0, sessions=50, purpose="score"):
        kind = Kind("all", [Step("visit", None, exponential(5))], (), no_show, None, [(0, 9, 2)])
        return sim.draw([kind], [4], sim.Block(0, purpose, 0, sessions)).duration[0]

    assert (drawn() == drawn(no_show=0.5)).all()
    assert (drawn(sessions=3)[:, :5] == drawn()[:3, :5]).all()
    assert not np.isin(drawn()[:, :4], drawn(purpose="search")).any()


def drawn(kinds, booked, sessions=4000):
    return sim.draw(kinds, booked, sim.Block(0, "score", 0, sessions))


def assert_share(happened, chance):
    assert stats.binomtest(int(happened.sum()), happened.size, chance).pvalue > 1e-4


def test_each_seed_purpose_block_and_source_has_a_stream_of_its_own():
    block = sim.Block(0, "score", 0, 1)
    others = [replace(block, **change) for change in ({"seed": 1}, {"purpose": "x"}, {"index": 1})]
    streams = [*(one.stream("a") for one in (block, *others)), block.stream("b"), block.stream()]
    assert len({stream.random() for stream in streams}) == 6
    assert block.stream("a").random() == replace(block, sessions=9).stream("a").random()


def test_no_two_sources_share_their_numbers():
    minutes = exponential(5)
    steps = [Step(name, None, minutes, patience=minutes) for name in "xy"]
    kinds = [Kind(name, steps, lateness=minutes, walk_ins=[(0, 9, 2)] * 2) for name in "ab"]
    draws = drawn(kinds, [2, 2], sessions=20)
    came = np.isfinite(draws.offset)
    numbers = np.concatenate([draws.offset[came], draws.duration[:, came].ravel()])
    assert len(set(numbers)) == len(numbers)
    assert not draws.duration[:, ~came].any()


@pytest.mark.parametrize(
    ("sessions", "numbers", "sizes"),
    [
        (1, 0, [1]),
        (20_000, 1, [8192, 8192, 3616]),
        (2048, 1024, [1024, 1024]),
        (3, 10**7, [1, 1, 1]),
    ],
)
def test_a_block_has_at_most_8192_sessions_and_about_a_million_numbers(sessions, numbers, sizes):
    expected = [sim.Block(7, "search", index, size) for index, size in enumerate(sizes)]
    assert [*sim.blocks(sessions, 7, "search", numbers)] == expected


@pytest.mark.parametrize(
    ("session", "place"), [(1, (0, 0)), (8192, (0, 8191)), (8193, (1, 0)), (10**9, (122070, 2559))]
)
def test_a_session_is_found_in_its_block(session, place):
    block, row = locate(session, sim.blocks(10**9, 0))
    assert (block.index, row, block.purpose) == (*place, "score")


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: sim.blocks(0, 0), "sessions"),
        (lambda: sim.blocks(10**9 + 1, 0), "sessions"),
        (lambda: sim.blocks(1, -1), "seed"),
        (lambda: locate(0, sim.blocks(1, 0)), "session"),
    ],
)
def test_a_count_out_of_range_is_refused(call, name):
    with pytest.raises(InputError, match=name):
        call()


def test_the_rows_and_columns_of_the_draws():
    routes = [Route(["x"], 0.5), Route(["y"], 0.5)]
    kinds = [
        Kind("a", [Step("x", None, 1), Step("y", None, 2, patience=9)], routes, lateness=-4),
        Kind("none", [Step("x", None, 5)]),
        Kind("b", [Step("x", None, 3)], walk_ins=[(20, 20, 4)]),
    ]
    draws = drawn(kinds, [2, 0, 1], sessions=6)
    assert (draws.sessions, draws.first_row, draws.first_walk_in) == (6, (0, 2, 2, 3), 3)
    assert [draws.row_of(0, 1), draws.row_of(2, 0)] == [1, 2]
    with pytest.raises(IndexError):
        draws.row_of(0, 2)
    assert draws.offset[0, :3].tolist() == [-4, -4, 0]
    assert draws.duration[:, 0, :3].tolist() == [[1, 1, 3], [2, 2, 0], [9, 9, 0]]
    assert (set(draws.route[:, :2].flat), set(draws.route[:, 2:].flat)) == ({0, 1}, {3})
    assert draws.walk_in_kinds == (2,) * (draws.offset[:, 3:] == 20).sum(axis=1).max()
    # Three booked, and room for twice the four walk-ins; each has a time, a route and 3 columns.
    assert numbers_per_session(kinds, [2, 0, 1]) == (3 + 8) * 5


def test_part_of_the_draws_is_those_sessions():
    steps = [Step("x", None, exponential(5)), Step("y", None, exponential(5))]
    kind = Kind("a", steps, [Route(["x"], 0.5), Route(["y"], 0.5)], lateness=exponential(3))
    whole = drawn([kind], [9], sessions=6)
    part = whole.part(2, 5)
    assert (part.offset == whole.offset[2:5]).all()
    assert (part.route == whole.route[2:5]).all()
    assert (part.duration == whole.duration[:, 2:5]).all()


def test_no_shows_and_routes_have_their_chances_and_are_independent():
    chances = [0.2, 0, 0.5, 0.3]
    kind = Kind("a", [Step("x", None, 1)], [Route(["x"], chance) for chance in chances], 0.1)
    draws = drawn([replace(kind, walk_ins=[(0, 9, 2)])], [3])
    came = np.isfinite(draws.offset)
    assert_share(~came[:, :3], 0.1)
    for route, chance in enumerate(chances):
        assert_share(draws.route[:, :3][came[:, :3]] == route, chance)
        assert_share(draws.route[:, 3:][came[:, 3:]] == route, chance)


def test_walk_ins_are_a_poisson_process_in_each_spell():
    kind = Kind("a", [Step("x", None, 1)], walk_ins=[(90, 120, 3), (30, 90, 3)])
    times = drawn([kind], [0]).offset
    assert (times[:, 1:] >= times[:, :-1]).all()
    assert np.isfinite(times[:, -1]).any()
    counts = [((begin <= times) & (times < end)).sum(axis=1) for begin, end, _ in kind.walk_ins]
    for count in range(6):
        assert_share(counts[0] == count, stats.poisson.pmf(count, 3))
        assert_share(sum(counts) == count, stats.poisson.pmf(count, 6))
    assert stats.kstest(times[times < 90], stats.uniform(30, 60).cdf).pvalue > 1e-4


def test_a_negative_duration_counts_as_none_but_lateness_may_be_negative():
    wide = Distribution(distribution="normal", mean=1, sd=2)
    draws = drawn([Kind("a", [Step("x", None, wide)], lateness=wide)], [1])
    assert_share(draws.duration == 0, stats.norm.cdf(-0.5))
    assert_share(draws.offset < 0, stats.norm.cdf(-0.5))
