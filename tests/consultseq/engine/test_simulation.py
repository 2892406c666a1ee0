import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import consultseq
from benchmarks.baselines import hospital_simpy
from cliniccore import gp, sim
from consultseq import CallList, InputError
from consultseq.engine.decisions import play
from consultseq.engine.rules import as_tree
from consultseq.engine.simulation import Session
from consultseq.problem.policy import Policy
from tests.consultseq.hospitals import HOSPITAL

EVERY_TERMINAL = "WB/50 - WH/9 + 3*ST + AT + AR/70 - TW*P/4 + max(UA, 0) + TY*(B1 - B2 - NOW/200)"


def terminals(person, seen):
    second = person.queue == 2
    return {
        "TY": person.queue,
        "WB": person.waited,
        "WH": seen["now"] - person.joined,
        "ST": seen["last"] == person.queue,
        "AT": 3 if second else 5 + person.queue,
        "AR": person.joined,
        "TW": len(seen["queues"][person.queue]),
        "P": len(seen["shown"]) + 1,
        "UA": (person.joined if person.queue else person.appointment) - seen["now"],
        "NOW": seen["now"],
    } | {f"B{k + 1}": room.count + len(room.queue) for k, room in enumerate(seen["rooms"])}


@given(
    st.sampled_from([*consultseq.RULES, *consultseq.PAPER_RULES.values(), *[EVERY_TERMINAL] * 6]),
    st.sampled_from([1, 3, 6]),
    st.sampled_from([{}, {"doctors": 2, "walk_ins_per_hour": [12, 0, 6], "no_show": 0.2}]),
    st.integers(0, 99),
)
def test_the_kernel_simpy_and_the_live_list_call_the_same_patients(rule, display, changes, seed):
    hospital = HOSPITAL.replace(**changes)
    session = Session(hospital, Policy((0.4, 0.4, 0.2), display))
    tree, draws = (
        as_tree(rule, hospital, session.policy),
        session.draw(sim.Block(seed, "score", 0, 1)),
    )
    measures, _, days = session.run(session.simulator(tree), session.times, draws, trace=True)

    people = hospital_simpy.people_of(hospital, draws, 0)
    hospital_simpy.simulate(hospital, people, display, lambda *a: gp.value_of(tree, terminals(*a)))
    visits = days.trace[0].reshape(-1, 5)
    assert visits[visits[:, 1] == 0, 3] == pytest.approx([t for p in people for t in p.starts])
    first = [max(p.starts[0] - max(p.arrival, p.appointment or 540), 0) for p in people]
    after = [
        p.starts[1] - p.starts[0] - p.first - sum(m for _, m in p.tests) for p in people if p.tests
    ]
    assert (measures[:2].sum(), measures[2, 0]) == pytest.approx((sum(first), sum(after)))

    calls = list(play(CallList(hospital, rule, display=display), session, days.trace[0]))
    assert sorted(called for called, _ in calls[: hospital.doctors]) == sorted(
        live for _, live in calls[: hospital.doctors]
    )
    assert all(called == live for called, live in calls[hospital.doctors :])


def test_walk_in_rates_vary_by_hour():
    session = Session(HOSPITAL.replace(walk_ins_per_hour=[6, 0, 2]), Policy((1, 0, 0), 1))
    arrivals = session.draw(sim.Block(0, "score", 0, 5000)).offset[:, 20:]
    assert np.histogram(arrivals, [480, 540, 600, 660])[0] / 5000 == pytest.approx(
        [6, 0, 2], rel=0.04
    )


def test_a_name_on_the_screen_is_never_passed():
    calls = CallList(HOSPITAL, "scheduled>walk-in>return", display=2)
    assert calls.arrive("w1", "walk-in", "08:30") == []
    assert calls.update("09:00") == ["w1"]
    assert calls.arrive("w2", "walk-in", "09:01") == calls.arrive("w3", "walk-in", "09:02")
    assert calls.arrive("s1", "scheduled", "09:03", appointment="09:00") == ["w1", "w2"]
    assert (calls.call("09:04"), calls.display) == ("w1", ["w2", "s1"])
    with pytest.raises(InputError, match="time order"):
        calls.call("09:00")
