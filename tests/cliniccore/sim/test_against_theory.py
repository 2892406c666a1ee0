"""Queueing theory, and SimPy."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.baselines import network_simpy
from cliniccore import sim
from cliniccore.sim import Appointment, Distribution, Kind, Network, Route, Station, Step
from cliniccore.sim.distributions import fixed
from tests.cliniccore.sim.networks import draws_for, exponential, run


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
    days = run(Network([Station("desk", servers)], [kind]), sessions=40)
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
    booked = [Appointment(time) for time in times]
    days, draws = run(network, booked, seed=seed), draws_for(network, booked, seed=seed)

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
