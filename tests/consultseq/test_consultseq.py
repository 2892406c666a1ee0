import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import consultseq
from benchmarks.baselines import hospital_simpy
from cliniccore import gp, sim
from clinicopt import published
from consultseq import CallList, InputError
from consultseq.engine.decisions import play
from consultseq.engine.rules import as_tree
from consultseq.engine.simulation import Session
from consultseq.problem.policy import ORDERS, Policy

HOSPITAL = published.general_hospital()
TABLE = published.table("consultseq_table5")
EVERY_TERMINAL = "WB/50 - WH/9 + 3*ST + AT + AR/70 - TW*P/4 + max(UA, 0) + TY*(B1 - B2 - NOW/200)"
QUICK = {"training_sessions": 300, "sessions": 3000}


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


@pytest.mark.parametrize("display", [1, 3, 6])
def test_table_5(display):
    # The fixed orders and FCFS do not depend on the weights, so one run serves all four cases.
    waits = {r.name: r.waits for r in consultseq.compare(HOSPITAL, display=display).rules}
    for row in TABLE[TABLE.rule != "GP"].to_dict("records"):
        weights = (row["alpha"], row["beta"], row["gamma"])
        cost = np.dot(weights, [one.mean for one in waits[row["rule"]].values()])
        if row["rule"] == "EST":
            cost = (
                consultseq.compare(HOSPITAL, ["EST"], weights=weights, display=display)
                .rules[0]
                .cost
            )
        assert cost == pytest.approx(row[f"display_{display}"], abs=0.5), row


@pytest.mark.parametrize("row", TABLE[TABLE.rule == "GP"].to_dict("records"))
def test_the_papers_printed_rules(row):
    weights, rule = (row["alpha"], row["beta"], row["gamma"]), consultseq.PAPER_RULES[row["case"]]
    assert consultseq.compare(HOSPITAL, [rule], weights=weights).rules[0].cost == pytest.approx(
        row["display_1"], abs=0.5
    )


def test_half_widths_match_the_spread_between_seeds():
    runs = [
        consultseq.compare(HOSPITAL, ["FCFS"], sessions=200, seed=s).rules[0] for s in range(100)
    ]
    spread = 1.97 * np.std([run.cost for run in runs], ddof=1)
    assert np.mean([run.half_width for run in runs]) == pytest.approx(spread, rel=0.2)


def test_tails_overtaking_rooms_and_the_cap():
    order = "scheduled>return>walk-in"
    free, capped = (
        consultseq.compare(HOSPITAL, [order], max_wait=cap, sessions=2000) for cap in (None, 45)
    )
    assert capped.rules[0].waits["walk-in"].p99 < 0.8 * free.rules[0].waits["walk-in"].p99
    assert free.rules[0].bottleneck.room == "imaging"
    assert free.rules[0].waits["walk-in"].overtaken_share > 0.8
    punctual = consultseq.compare(HOSPITAL.replace(lateness=None), ["FCFS"], sessions=200).rules[0]
    assert [one.overtaken_share for one in punctual.waits.values()] == [0, 0, 0]
    assert consultseq.Comparison.from_json(free.to_json()) == free


def test_walk_in_rates_vary_by_hour():
    session = Session(HOSPITAL.replace(walk_ins_per_hour=[6, 0, 2]), Policy((1, 0, 0), 1))
    arrivals = session.draw(sim.Block(0, "score", 0, 5000)).offset[:, 20:]
    assert np.histogram(arrivals, [480, 540, 600, 660])[0] / 5000 == pytest.approx(
        [6, 0, 2], rel=0.04
    )


@pytest.mark.parametrize("order", ORDERS)
def test_a_fixed_order_explains_itself(order):
    found = consultseq.explain(HOSPITAL, order, sessions=3)
    assert (found.order, found.agreement[order], found.departures) == (order, 1, ())


def test_a_departure_is_described():
    found = consultseq.explain(HOSPITAL, "TY + 9*eq(TY, 0)*gt(UA, 0)", sessions=40)
    assert found.order == "scheduled>walk-in>return"
    assert (
        "scheduled one, mostly when the minutes until the scheduled patient is due"
        in found.summary()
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


@pytest.mark.parametrize("method", consultseq.METHODS)
def test_an_evolved_formula_reproduces_its_cost(method):
    settings = consultseq.EvolutionSettings(population=20, generations=2, initial_depths=(2, 3))
    rule = consultseq.evolve(HOSPITAL, method=method, settings=settings, **QUICK)
    assert consultseq.compare(HOSPITAL, [rule.formula], sessions=3000).rules[0].cost == rule.cost
    assert consultseq.EvolvedRule.from_json(rule.to_json()) == rule
    assert method == "paper" or rule.cost <= rule.baseline.cost


@pytest.mark.parametrize("slack", [0, 3])
def test_retiming_keeps_to_the_window_the_grid_and_the_finish(slack):
    settings = consultseq.EvolutionSettings(population=4, generations=1)
    rule = consultseq.evolve(
        HOSPITAL, retime=True, grid=15, finish_slack=slack, settings=settings, **QUICK
    )
    assert set(rule.times) <= set(range(60, 211, 15))
    assert rule.later_finish.mean <= slack
    assert rule.retimed != any("finish_slack" in notice for notice in rule.notices)
    if slack:
        assert rule.saving.mean > 0.1 * rule.baseline.cost


@pytest.mark.parametrize(
    ("routes", "options", "message"),
    [
        ([{"rooms": [], "probability": 0.9}], {}, "sum to 0.9"),
        ([{"rooms": ["imagin"], "probability": 1}], {}, "route 1: unknown room.*'imaging'"),
        (None, {"weights": (0.5, 0.5, 0.5)}, "sum to 1.5"),
        (None, {"rules": ["TY + B3"]}, "unknown name 'B3'"),
        (None, {"rules": ["return>scheduled>walkin"]}, "Did you mean"),
        (None, {"display": -1}, "display"),
    ],
)
def test_bad_input(routes, options, message):
    with pytest.raises(InputError, match=message):
        patients = HOSPITAL.scheduled.replace(routes=routes or HOSPITAL.scheduled.routes)
        consultseq.compare(HOSPITAL.replace(scheduled=patients), **options)


@pytest.mark.parametrize(
    ("words", "keys"),
    [
        ("compare --display 3 --rule TY --sessions 200", {"rules"}),
        (
            "evolve --time-limit 0 --training-sessions 50 --sessions 200",
            {"formula", "cost", "half_width", "seconds"},
        ),
        ("display-costs --sessions 50", {"comparisons"}),
        ("explain --rule EST", {"order"}),
    ],
)
def test_commands(cli, words, keys):
    cli("example", "general-hospital", ".")
    ran = cli(
        "consultseq",
        *words.split(),
        "clinic.toml",
        "--json",
        "--out",
        "o.xlsx",
        "--report",
        "o.html",
    )
    assert keys <= ran.json.keys()
    if "rules" in keys:
        assert {rule["name"] for rule in ran.json["rules"]} == {*TABLE.rule, "custom"} - {"GP"}
