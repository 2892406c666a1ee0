import math
from functools import reduce
from operator import add

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.baselines import network_simpy
from cliniccore import InfeasibleError, InputError, sim
from cliniccore.sim import Appointment, Desk, Distribution, Kind, Network, Route, Station, Step
from cliniccore.sim.distributions import fixed


def exponential(mean):
    return Distribution(distribution="exponential", mean=mean)


def run(network, appointments=(), sessions=1, seed=0):
    booked = [sum(a.kind == k for a in appointments) for k in range(len(network.kinds))]
    draws = sim.draw(network.kinds, booked, sim.Block(seed, "score", 0, sessions))
    return sim.Simulator(network).run(appointments, draws, trace=True), draws


def erlang_c_wait(rate, servers):
    tail = rate**servers / math.factorial(servers) / (1 - rate / servers)
    head = sum(rate**k / math.factorial(k) for k in range(servers))
    return tail / (head + tail) / (servers - rate)


@pytest.mark.parametrize(
    ("servers", "rate", "service", "theory"),
    [
        (1, 0.7, exponential(1), 0.7 / 0.3),
        (3, 2.4, exponential(1), erlang_c_wait(2.4, 3)),
        # Pollaczek and Khinchine: rho (1 + cv^2) / 2 (1 - rho)
        (1, 0.7, Distribution(distribution="lognormal", mean=1, cv=0.5), 0.7 * 1.25 / 0.6),
        (1, 0.7, fixed(1), 0.7 / 0.6),
    ],
    ids=["M/M/1", "M/M/3", "M/G/1", "M/D/1"],
)
def test_queueing_theory(servers, rate, service, theory):
    horizon = 20_000 / rate
    kind = Kind("all", [Step("visit", "desk", service)], walk_ins=[(0, horizon, 20_000)])
    days, _ = run(Network([Station("desk", servers)], [kind]), sessions=40)
    wait = sim.Moments.of([np.nanmean(days.waited[:, 1000:], axis=1)]).estimate(0)
    assert abs(wait.mean - theory) < 2 * wait.half_width < 0.06 * theory
    assert days.busy.mean() / horizon == pytest.approx(rate, rel=0.01)


@given(
    st.lists(st.integers(1, 3), min_size=3, max_size=3),
    st.booleans(),
    st.sampled_from([0, 0.3]),
    st.integers(0, 99),
)
def test_event_for_event_against_simpy(servers, hold, no_show, seed):
    steps = [
        Step("a", "0", exponential(3)),
        Step("b", "1", exponential(6)),
        Step("c", "2", exponential(4), holding=["b"] * hold),
        Step("d", "0", exponential(1)),
    ]
    routes = [Route("abcd", 0.5), Route("ac", 0.2), Route("bd", 0.3)]
    kind = Kind("all", steps, routes, no_show, walk_ins=[(0, 30, 3), (30, 60, 6)])
    times = [0, 0, 0, 10, 10, 25, 40]
    network = Network([Station(str(k), n) for k, n in enumerate(servers)], [kind])
    days, draws = run(network, [Appointment(t, 0, k) for k, t in enumerate(times)], seed=seed)

    came = np.flatnonzero(np.isfinite(draws.offset[0]))
    patients = []
    for row in came:
        route = routes[draws.route[0, row]].steps
        visits = [
            (int(steps[k].station), draws.duration[k, 0, row], hold and k == 1 and "c" in route)
            for k in map("abcd".index, route)
        ]
        patients.append((draws.offset[0, row] + (times[row] if row < 7 else 0), visits))
    for row, log in zip(came, network_simpy.simulate(servers, patients), strict=True):
        assert days.trace[0, row, : len(log), 2:] == pytest.approx(np.array(log))
        assert days.left[0, row] == pytest.approx(log[-1][2])
        assert days.waited[0, row] == pytest.approx(sum(start - joined for joined, start, _ in log))


def test_breaks_finish_the_service_under_way_and_start_no_other():
    station = Station("desk", 1, changes=[(5, -1), (30, 1)])
    network = Network([station], [Kind("all", [Step("visit", "desk", fixed(10))])])
    days, _ = run(network, [Appointment(0, 0, 0), Appointment(0, 0, 1)])
    assert days.began.tolist() == [[0, 30]]


def test_a_step_waits_for_the_last_result():
    steps = [
        Step("blood", "lab", fixed(3), result_delay=30),
        Step("walk", None, fixed(5)),
        Step("review", "lab", fixed(2), needs_results=True),
    ]
    days, _ = run(Network([Station("lab")], [Kind("all", steps)]), [Appointment(0)])
    assert (days.left[0, 0], days.waited[0, 0]) == (35, 25)


@pytest.mark.parametrize(
    ("options", "starts"),
    [
        ({}, [0, 30, 10, 20]),
        ({"display": 1}, [0, 10, 20, 30]),  # listed before the urgent ones came
        ({"most_passes": 1}, [0, 20, 10, 30]),
        ({"longest_wait": 15}, [0, 20, 10, 30]),
    ],
)
def test_the_desk(options, starts):
    kinds = [Kind(str(q), [Step("visit", "desk", fixed(10), queue=q)]) for q in (0, 1)]
    network = Network([Station("desk")], kinds, desk=Desk("desk", (0, 1), **options))
    booked = [
        Appointment(0, 1, 0),
        Appointment(1, 1, 1),
        Appointment(2, 0, 0),
        Appointment(3, 0, 1),
    ]
    assert run(network, booked)[0].began.tolist() == [starts]


def test_a_group_gives_the_booked_or_the_emptiest_station():
    kind = Kind("all", [Step("visit", "any", fixed(10))])
    network = Network([Station("A"), Station("B")], [kind], groups={"any": ["A", "B"]})
    booked = [Appointment(0, 0, k, {"any": "B"} if k < 2 else {}) for k in range(3)]
    assert run(network, booked)[0].began.tolist() == [[0, 10, 0]]


def test_a_deadlock_is_reported():
    def kind(first, second):
        steps = [Step("1", first, fixed(5)), Step("2", second, fixed(5), holding=["1"])]
        return Kind(first, steps)

    network = Network([Station("A"), Station("B")], [kind("A", "B"), kind("B", "A")])
    with pytest.raises(InfeasibleError, match="never served"):
        run(network, [Appointment(0, 0), Appointment(0, 1)])


def test_streams_are_separate_and_sessions_do_not_depend_on_their_number():
    def drawn(no_show=0.0, sessions=50, purpose="score"):
        kind = Kind("all", [Step("visit", None, exponential(5))], (), no_show, None, [(0, 9, 2)])
        return sim.draw([kind], [4], sim.Block(0, purpose, 0, sessions)).duration[0]

    assert (drawn() == drawn(no_show=0.5)).all()
    assert (drawn(sessions=3)[:, :5] == drawn()[:3, :5]).all()
    assert not np.isin(drawn()[:, :4], drawn(purpose="search")).any()


@pytest.mark.parametrize(
    ("settings", "mean", "sd"),
    [
        ({"distribution": "exponential", "mean": 5}, 5, 5),
        *(({"distribution": d, "mean": 5, "cv": 0.4}, 5, 2) for d in ("lognormal", "gamma")),
        *(({"distribution": d, "mean": 5, "sd": 2}, 5, 2) for d in ("weibull", "normal")),
        ({"distribution": "uniform", "low": 0, "high": 12}, 6, 12**0.5),
        ({"distribution": "triangular", "low": 10, "mode": 12, "high": 17}, 13, (39 / 18) ** 0.5),
        ({"distribution": "fixed", "value": 3}, 3, 0),
        ({"distribution": "empirical", "values": [1, 3]}, 2, 1),
    ],
)
def test_distributions_have_their_stated_moments(settings, mean, sd):
    distribution = Distribution(**settings)
    sample = distribution.sample(np.random.default_rng(0), 400_000)
    assert (distribution.expected, distribution.deviation) == pytest.approx((mean, sd))
    assert (sample.mean(), sample.std()) == pytest.approx((mean, sd), rel=0.01)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"distribution": "lognormel", "mean": 5}, "Did you mean 'lognormal'"),
        ({"distribution": "gamma", "mean": 5}, "gamma takes mean, cv"),
        ({"distribution": "gamma", "mean": -5, "cv": 1}, "above 0"),
        ({"distribution": "triangular", "low": 5, "mode": 9, "high": 8}, "rising order"),
        ({"distribution": "empirical", "file": "x.csv"}, "cannot be read"),
    ],
)
def test_bad_distributions(settings, message):
    with pytest.raises(InputError, match=message):
        Distribution(**settings)


def test_intervals_cover_and_merge():
    rng = np.random.default_rng(0)
    estimates = [sim.Moments.of(rng.normal(3, 1, (1, 8))).estimate(0) for _ in range(4000)]
    assert np.mean([abs(e.mean - 3) < e.half_width for e in estimates]) == pytest.approx(
        0.95, abs=0.012
    )
    pairs = rng.normal(size=(2, 100)).cumsum(axis=0)
    merged = reduce(add, map(sim.Moments.of, np.array_split(pairs, 7, axis=1))).estimate(1, minus=0)
    whole = sim.Moments.of([pairs[1] - pairs[0]]).estimate(0)
    assert (merged.mean, merged.half_width) == pytest.approx((whole.mean, whole.half_width))


def test_replay_gives_a_table_and_a_timeline():
    network = Network([Station("desk")], [Kind("$a^$", [Step("visit", "desk", fixed(10))])])
    booked = [Appointment(0, 0, 0), Appointment(5, 0, 1)]
    day = sim.replay(sim.Simulator(network), booked, run(network, booked)[1], opening=480)
    last = ["$a^$ 2", "visit", "desk", "08:05", "08:05", "08:10", "08:20", 5]
    assert day.to_frame().iloc[1].tolist() == last
    assert sim.Day.from_json(day.to_json()) == day
    ax = day.plot()
    ax.figure.canvas.draw()
    assert [bar.get_width() for bar in ax.patches] == [0, 5, 10, 10]


def test_each_appointment_has_its_own_draws_unless_told_otherwise():
    minutes = {"distribution": "exponential", "mean": 10}
    network = Network([Station("a")], [Kind("all", [Step("see", "a", minutes)])])
    draws = sim.draw(network.kinds, [3], next(sim.blocks(5, seed=0)))

    def left(*numbers):
        booked = [Appointment(10 * k, number=number) for k, number in enumerate(numbers)]
        return sim.Simulator(network).run(booked, draws).left.tolist()

    assert left(None, None, None) == left(0, 1, 2) != left(0, 0, 0)
    assert left(None, 0, None) == left(1, 0, 2)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Kind("new", [], no_show=8), "new: no_show is 8; give a number from 0 to 1"),
        (lambda: Kind("new", [], walk_ins=[(60, 0, 2)]), "the end of walk-ins"),
        (lambda: Station("nurse", 1.5), "nurse: servers is 1.5"),
        (lambda: Station("nurse", 1, [(30, 0.5)]), "a change of servers"),
        (lambda: Step("see", None, -5), "see: duration.*negative"),
        (lambda: Step("see", None, 5, result_delay=-1), "see: result_delay"),
    ],
)
def test_a_networks_numbers_are_checked(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_plain_number_is_a_fixed_duration():
    network = Network([Station("a", 2.0)], [Kind("all", [Step("see", "a", 12)], lateness=-2)])
    days, _ = run(network, [Appointment(5)])
    assert set(days.left.ravel()) == {15}
