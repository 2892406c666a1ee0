"""The order in which a resource calls its patients."""

from math import nan

import pytest

from cliniccore.learning.findings import Notes
from cliniccore.learning.order import calling_orders
from tests.cliniccore.learning.histories import history_of, queues_of, said, step, visit


def patient(day, start, ready, resource, appointment=550, type="a", returning=False):
    steps = [step("see", start, start + 10, resource)]
    if returning:
        steps[:0] = [step("see", 400, 401, resource), step("x-ray", 401, ready, None)]
    arrival = 400 if returning else ready
    return visit(*steps, day=day, type=type, arrival=arrival, appointment=appointment)


def choice(called=None, passed=None, in_turn=False, resource="nurse"):
    """Two patients who wait at 600, when one is called. Unless ``in_turn``, it is the later."""
    first, second = (500, 510) if in_turn else (510, 500)
    return [
        {"start": 600, "ready": first, "resource": resource} | (called or {}),
        {"start": 610, "ready": second, "resource": resource} | (passed or {}),
    ]


def learnt(choices):
    """The rules, each type's priority, and the notes. Each choice is on a day of its own."""
    visits = [patient(day, **one) for day, both in enumerate(choices) for one in both]
    history, notes = history_of(visits), Notes()
    rules, priorities = calling_orders(history, queues_of(history, tolerance=1), notes)
    return rules, dict(zip(history.type_names, priorities, strict=True)), notes


IN_TURN = choice(in_turn=True)
UNEXPLAINED = choice()
BY_APPOINTMENT = choice({"appointment": 540})


def jump(called, passed, **details):
    return choice({"type": called}, {"type": passed}, **details)


@pytest.mark.parametrize(
    ("one", "rule", "words"),
    [
        (IN_TURN, "arrival", "in order of arrival"),
        (BY_APPOINTMENT, "appointment", "in order of appointment"),
        (jump("urgent", "minor"), "priority", "by the types' priorities"),
        (choice(passed={"appointment": nan}), "eq(TY, 1)", "booked patients before walk-ins"),
        (choice({"returning": True}), "0 - eq(TY, 2)", "returning patients first"),
        (choice(passed={"returning": True}), "eq(TY, 2)", "returning patients last"),
    ],
)
def test_each_rule_is_recognised(one, rule, words):
    rules, _, notes = learnt([one] * 27 + [IN_TURN] * 10 + [UNEXPLAINED] * 3)
    assert rules == {"nurse": rule}
    assert said(notes, ("calling", "nurse")) == (
        "nurse",
        f"calls {words}, which explains {37 / 40:.0%} of its choices",
        40,
    )


def test_in_order_of_appointment_a_walk_in_is_due_on_arrival():
    before_a_walk_in = choice({"appointment": 490}, {"appointment": nan})
    before_a_later_booking = choice({"appointment": nan})
    assert learnt([before_a_walk_in, before_a_later_booking] * 15)[0] == {"nurse": "appointment"}


def test_a_walk_in_who_returns_counts_as_returning_and_not_as_a_walk_in():
    one = choice(passed={"appointment": nan, "returning": True})
    assert learnt([one] * 30)[0] == {"nurse": "eq(TY, 2)"}


def test_thirty_choices_are_needed():
    assert learnt([BY_APPOINTMENT] * 30)[0] == {"nurse": "appointment"}
    rules, _, notes = learnt([BY_APPOINTMENT] * 29)
    assert (rules, notes.findings) == ({"nurse": "arrival"}, {})


@pytest.mark.parametrize(
    ("in_turn", "by_appointment", "unexplained", "rule"),
    [
        (96, 4, 0, "appointment"),
        (97, 3, 0, "arrival"),  # it explains 97%
        (190, 7, 3, "appointment"),
        (190, 5, 5, "arrival"),  # the gain is under 3% of the choices
        (20, 10, 10, "appointment"),
        (20, 9, 11, "arrival"),  # the errors are not halved
    ],
)
def test_another_rule_must_be_clearly_better_than_arrival(
    in_turn, by_appointment, unexplained, rule
):
    choices = [IN_TURN] * in_turn + [BY_APPOINTMENT] * by_appointment + [UNEXPLAINED] * unexplained
    assert learnt(choices)[0] == {"nurse": rule}


@pytest.mark.parametrize(
    ("passed", "counts"),
    [
        ({"ready": 598.5}, True),
        ({"ready": 599}, False),
        ({"start": 600.75}, True),
        ({"start": 600.5}, False),
        ({"ready": nan}, False),
    ],
)
def test_a_call_is_a_choice_only_if_the_other_was_surely_waiting_and_surely_later(passed, counts):
    _, _, notes = learnt([IN_TURN] * 30 + [choice(passed=passed, in_turn=True)])
    assert said(notes, ("calling", "nurse"))[2] == 30 + counts


@pytest.mark.parametrize(("ready", "share"), [(501, "100%"), (501.5, "0%")])
def test_arrivals_within_rounding_of_each_other_are_in_turn_either_way(ready, share):
    _, _, notes = learnt([choice({"ready": ready})] * 30)
    assert f"arrival, which explains {share} of" in said(notes, ("calling", "nurse"))[1]


def test_each_call_is_compared_with_the_next_24():
    everyone = [{"start": 600 + 10 * k, "ready": 500 + k, "resource": "nurse"} for k in range(30)]
    _, _, notes = learnt([everyone[::-1]])
    assert said(notes, ("calling", "nurse"))[2] == sum(min(behind, 24) for behind in range(30))


def test_a_resource_with_one_patient_calls_by_arrival_and_one_with_none_has_no_rule():
    history = history_of([patient(0, 600, 500, "scanner"), patient(1, 600, 500, "nurse")])
    history = history.of_days([1])
    assert calling_orders(history, queues_of(history), Notes()) == ({"nurse": "arrival"}, [0])


def test_priorities_rise_by_one_along_a_chain():
    choices = [jump("amber", "green"), jump("red", "amber"), jump("red", "green")] * 10
    assert learnt(choices)[1] == {"green": 0, "amber": 1, "red": 2}


@pytest.mark.parametrize(
    ("jumps", "others", "priority"),
    [
        (5, [IN_TURN] * 25, 1),
        (4, [IN_TURN] * 26, 0),
        (30, [jump("a", "urgent", in_turn=True)] * 10, 1),
        (29, [jump("a", "urgent", in_turn=True)] * 10, 0),
        # Where the two came within rounding of each other, the call shows nothing.
        (29, [choice({"ready": 499}, {"type": "urgent"})] * 10, 1),
        (4, [choice({"ready": 501, "type": "urgent"})] * 26, 0),
    ],
)
def test_a_type_outranks_another_if_it_jumps_five_times_and_three_times_in_four(
    jumps, others, priority
):
    assert learnt([jump("urgent", "a")] * jumps + others)[1] == {"urgent": priority, "a": 0}


def test_a_type_does_not_outrank_itself():
    assert learnt([jump("urgent", "a")] * 30 + [UNEXPLAINED] * 6)[1] == {"urgent": 1, "a": 0}


def test_no_priorities_are_set_if_another_rule_explains_the_jumps_as_well():
    one = choice({"type": "urgent", "appointment": 540})
    assert learnt([one] * 30)[:2] == ({"nurse": "appointment"}, {"urgent": 0, "a": 0})


def test_the_priorities_found_at_one_resource_hold_for_the_next():
    choices = [jump("urgent", "a")] * 30 + [jump("a", "urgent", resource="scanner")] * 30
    choices += [jump("urgent", "a", resource="clerk")] * 30
    rules, priorities, _ = learnt(choices)
    assert rules == {"nurse": "priority", "scanner": "arrival", "clerk": "priority"}
    assert priorities == {"urgent": 1, "a": 0}
