"""Networks whose days can be worked out by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest

import consultseq
from cliniccore import InfeasibleError, InputError, sim
from cliniccore.effort import WorkClock, keeping_time_by
from cliniccore.sim import Appointment, Desk, Kind, Network, Station, Step
from cliniccore.sim.distributions import fixed
from clinicopt import published
from tests.cliniccore.sim.networks import draws_for, exponential, rule, run


def test_breaks_finish_the_service_under_way_and_start_no_other():
    station = Station("desk", 1, changes=[(5, -1), (30, 1)])
    network = Network([station], [Kind("all", [Step("visit", "desk", fixed(10))])])
    days = run(network, [Appointment(0, 0, 0), Appointment(0, 0, 1)])
    assert days.began.tolist() == [[0, 30]]


def test_a_step_waits_for_the_last_result():
    steps = [
        Step("blood", "lab", fixed(3), result_delay=30),
        Step("walk", None, fixed(5)),
        Step("review", "lab", fixed(2), needs_results=True),
    ]
    days = run(Network([Station("lab")], [Kind("all", steps)]), [Appointment(0)])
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
    assert run(network, booked).began.tolist() == [starts]


def test_a_group_gives_the_booked_or_the_emptiest_station():
    kind = Kind("all", [Step("visit", "any", fixed(10))])
    network = Network([Station("A"), Station("B")], [kind], groups={"any": ["A", "B"]})
    booked = [Appointment(0, 0, k, {"any": "B"} if k < 2 else {}) for k in range(3)]
    assert run(network, booked).began.tolist() == [[0, 10, 0]]


def test_a_deadlock_is_reported():
    def kind(first, second):
        steps = [Step("1", first, fixed(5)), Step("2", second, fixed(5), holding=["1"])]
        return Kind(first, steps)

    network = Network([Station("A"), Station("B")], [kind("A", "B"), kind("B", "A")])
    with pytest.raises(InfeasibleError, match="never served"):
        run(network, [Appointment(0, 0), Appointment(0, 1)])


def test_replay_gives_a_table_and_a_timeline():
    network = Network([Station("desk")], [Kind("$a^$", [Step("visit", "desk", fixed(10))])])
    booked = [Appointment(0, 0, 0), Appointment(5, 0, 1)]
    day = sim.replay(sim.Simulator(network), booked, draws_for(network, booked), opening=480)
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
    days = run(network, [Appointment(5)])
    assert set(days.left.ravel()) == {15}


def test_a_step_waits_for_the_slowest_result_and_not_the_last_ordered():
    steps = [
        Step("blood", None, 3, result_delay=30),
        Step("x-ray", None, 5, result_delay=10),
        Step("review", None, 2, needs_results=True),
    ]
    assert run(Network([], [Kind("all", steps)]), [Appointment(0)]).left.tolist() == [[35]]


def colleagues(first, second, **step):
    kind = Kind("all", [Step("visit", "any", 10, **step)])
    return Network([first, second], [kind], groups={"any": ["A", "B"]})


def seen_by(network, booked):
    """The number of each patient's station, and when they start."""
    return run(network, booked).trace[0, :, 0][:, [1, 3]].tolist()


def test_a_station_that_has_left_is_sent_nobody_and_takes_nobody_from_a_colleague():
    network = colleagues(Station("A", leaves=5), Station("B"), shared=True)
    assert seen_by(network, [Appointment(5)] * 2) == [[1, 5], [1, 15]]


def test_a_patient_waits_for_one_who_will_be_back_or_else_for_whoever_left_last():
    on_a_break = Station("B", 0, [(30, 1)])
    assert seen_by(colleagues(Station("A", leaves=5), on_a_break), [Appointment(9)]) == [[1, 30]]
    both_gone = colleagues(Station("A", leaves=5), Station("B", leaves=6))
    assert seen_by(both_gone, [Appointment(9)]) == [[1, 9]]


def test_between_those_who_joined_together_a_station_takes_its_own_patient_first():
    # B is busy until 10 and A until 11. At 2, one patient joins each.
    booked = [Appointment(0), Appointment(1), Appointment(2), Appointment(2)]
    network = colleagues(Station("B"), Station("A"), shared=True)
    assert seen_by(network, booked) == [[1, 0], [0, 1], [1, 10], [0, 11]]


def test_a_colleague_can_take_a_patient_off_the_call_list_of_one_who_is_away():
    away = Station("A", 1, [(5, -1), (50, 1)], rule("joined"), display=1)
    network = replace(colleagues(away, Station("B", 0, [(8, 1)])), cover=True)
    booked = [Appointment(time, stations={"any": "A"}) for time in (0, 1, 49)]
    assert seen_by(network, booked) == [[0, 0], [1, 8], [1, 49]]


def test_a_patient_who_is_sent_to_a_desk_in_a_group_stays_with_it():
    steps = [Step("first", "any", 10), Step("walk", None, 5), Step("second", "any", 1)]
    stations = [Station("A"), Station("B", changes=[(99, -1)])]
    network = Network(stations, [Kind("all", steps)], {"any": ["A", "B"]}, Desk("A", [0]))
    days = run(network, [Appointment(0), Appointment(12)])
    assert days.trace[0, 0, 2, [1, 3]].tolist() == [0, 22]  # though B is free at 15


@pytest.mark.parametrize("at_desk", [False, True])
def test_a_rule_with_no_value_for_a_patient_calls_them_last(at_desk):
    # Infinity less infinity has no value, and it comes only to those with a priority.
    infinite = "priority*1e300*1e300"
    formula = rule(f"({infinite} - {infinite}) + clock")
    kinds = [Kind(str(k), [Step("visit", "A", 10, queue=k)], priority=1 - k) for k in range(2)]
    network = Network([Station("A", rule=formula)], kinds)
    if at_desk:
        network = Network([Station("A")], kinds, desk=Desk("A", [0, 1], formula))
    booked = [Appointment(0, 0), Appointment(0, 1), Appointment(0, 0)]
    assert run(network, booked).began.tolist() == [[10, 0, 20]]


def test_a_rule_may_be_deeply_nested():
    formula = rule("0 - " + "(" * 30 + "joined" + " + kind)" * 30)
    network = Network([Station("A", rule=formula)], [Kind("all", [Step("visit", "A", 10)])])
    assert run(network, [*map(Appointment, range(3))]).began.tolist() == [[0, 20, 10]]


def test_a_crowd_that_comes_at_one_instant_is_seen_in_the_order_listed():
    for minutes in (0, 1):
        network = Network([Station("A")], [Kind("all", [Step("visit", "A", minutes)])])
        days = run(network, [Appointment(7)] * 300)
        assert days.began.tolist() == [[7 + minutes * k for k in range(300)]]


def test_a_run_with_no_trace_gives_the_same_figures():
    kind = Kind("all", [Step("visit", "A", exponential(9))], walk_ins=[(0, 60, 6)])
    network = Network([Station("A")], [kind])
    bare = sim.Simulator(network).run([], draws_for(network, sessions=5))
    assert not bare.trace.size
    np.testing.assert_array_equal(bare.left, run(network, sessions=5).left)


@pytest.mark.parametrize(
    ("leaves", "kind", "cover", "quick"),
    [
        (math.inf, {}, True, True),
        (60, {"tied": True}, False, True),
        (60, {"tied": True}, True, False),
        (60, {"tied": True, "walk_ins": [(0, 60, 1)]}, False, False),
        (60, {}, False, False),
    ],
)
def test_colleagues_who_can_never_swap_patients_take_the_quick_path(leaves, kind, cover, quick):
    kinds = [Kind("all", [Step("visit", "any", 10)], **kind)]
    stations = [Station("A", leaves=leaves), Station("B")]
    model = sim.Simulator(Network(stations, kinds, {"any": ["A", "B"]}, cover=cover)).model
    assert model.policies["plain"].all() == quick


def work_of(call, *arguments):
    with keeping_time_by(clock := WorkClock()):
        call(*arguments)
    return clock.nanoseconds


def test_the_work_that_is_counted_grows_with_the_days_patients_steps_and_rules():
    def work(sessions=100, patients=10, steps=1, at_station=None, at_desk=None):
        kind = Kind("all", [Step(str(number), "A", 1) for number in range(steps)])
        stations = [Station("A", rule=at_station), Station("B")]
        network = Network(stations, [kind], desk=Desk("B", [0], at_desk))
        booked = [Appointment(0)] * patients
        draws = draws_for(network, booked, sessions)
        assert work_of(sim.Simulator, network) > 0
        drawing = work_of(draws_for, network, booked, sessions)
        return drawing, work_of(sim.Simulator(network).run, booked, draws)

    (drawing, running), setting_out = work(), work(patients=0)[1]
    simulating = running - setting_out
    assert min(drawing, setting_out, simulating) > 0
    for twice in (work(sessions=200), work(patients=20)):
        assert twice == pytest.approx((2 * drawing, running + simulating), abs=5)
    assert work(steps=2) == pytest.approx((1.5 * drawing, running + simulating), abs=5)
    assert work(at_station=rule("kind")) == work(at_desk=rule("kind"))
    assert work(at_station=rule("kind"))[1] > running


def test_a_step_that_lasts_far_longer_than_usual_ends_on_time_in_a_large_clinic():
    """The ring of buckets for later events goes round several times before such a step ends."""
    kind = Kind("all", [Step("away", None, 1), Step("visit", "A", 1)])
    network, booked = Network([Station("A")], [kind]), [Appointment(2 * k) for k in range(200)]
    draws = draws_for(network, booked)
    draws.duration[0, 0, :3] = 5000, 3000, 4996
    days = sim.Simulator(network).run(booked, draws)
    assert days.left[0].tolist() == [5001, 3003, 5002, *range(8, 402, 2)]


def test_a_desk_with_nobody_waiting_calls_nobody():
    desk = consultseq.CallList(published.general_hospital(), "FCFS")
    assert desk.call("09:00") is None
    assert desk.arrive("Ann", "walk-in", "09:01") == ["Ann"]
