"""The exact and the pooled model on units where a place or a nurse is what runs out."""

from itertools import product
from typing import NamedTuple

import pytest

import mdcu
from cliniccore import milp
from mdcu import Shift, Unit
from mdcu.engine.capacity import Booking
from tests.mdcu.bounds.models import (
    faults,
    goal_of,
    many,
    model_of,
    optimum,
    solved_exactly,
    unit_with,
)


class Case(NamedTuple):
    """The most who can be booked, and the pooled model's bound where that is higher."""

    unit: Unit
    patients: list
    most: int
    pooled: int | None = None


SKILLED_ANN = [Shift(nurse="Ann", skills="port"), Shift(nurse="Bob")]
BOB_HAS_A_BREAK = [Shift(nurse="Ann"), Shift(nurse="Bob", break_start="08:25", break_end="08:30")]


def relay(ann_leaves, bob_comes, **ann):
    return [Shift(nurse="Ann", end=ann_leaves, **ann), Shift(nurse="Bob", start=bob_comes, **ann)]


CASES = {
    "three visits of 20 minutes fill a bed": Case(unit_with(beds=1), many(5, 20), 3),
    "a chair counts as well": Case(unit_with(beds=2, chairs=1), many(9, 30), 6),
    "chairs alone": Case(unit_with(beds=0, chairs=2), many(9, 30), 4),
    "only the beds will do": Case(unit_with(beds=2, chairs=1), many(9, 30, place="bed"), 4),
    "only the chair will do": Case(unit_with(beds=2, chairs=1), many(9, 30, place="chair"), 2),
    "the others take what is left": Case(
        unit_with(beds=2, chairs=1), many(3, 60, place="bed") + many(3, 60, name="q"), 3
    ),
    # The bed is taken in the first 20 minutes and the chair in the last 20. One of the two is
    # always free, but the long visit cannot change places.
    "nobody moves from a chair to a bed": Case(
        unit_with(beds=1, chairs=1),
        many(1, 20, place="bed", finish_by="08:20")
        + many(1, 20, name="q", place="chair", not_before="08:40")
        + many(1, 60, name="r"),
        most=2,
        pooled=3,
    ),
    # 08:00, 08:25 and 08:50. The last turnover is after closing.
    "turnover": Case(unit_with(beds=1, turnover_minutes=15), many(5, 10), 3),
    "closed and short days": Case(
        unit_with(
            beds=1, days=3, start_date="2027-01-04", closed=[1], hours={"Wed": {"closes": "08:20"}}
        ),
        many(6, 20),
        3 + 1,
    ),
    # Set-ups at 08:00, 08:10 and 08:20, which is the last start.
    "set-ups one at a time": Case(unit_with(), many(9, 30, setup=10), 3),
    "finishes one at a time": Case(unit_with(), many(9, 30, finish=10), 3),
    "two nurses": Case(unit_with(nurses=2), many(9, 30, setup=10), 6),
    "two nurses who share": Case(unit_with(nurses=2, same_nurse=False), many(9, 30, 10), 6),
    # Five starts are possible, but a start at 08:20 meets the finishing of one at 08:00.
    "set-ups and finishes share the hands": Case(
        unit_with(closes="08:45"), many(9, 15, setup=5, finish=5), 4
    ),
    "a break takes one of three starts": Case(
        unit_with(roster=[Shift(nurse="Ann", break_start="08:10", break_end="08:20")]),
        many(9, 0, setup=20),
        2,
    ),
    "only one nurse has the skill": Case(
        unit_with(roster=SKILLED_ANN), many(9, 30, setup=10, skills="port"), 3
    ),
    "the other takes the rest": Case(
        unit_with(roster=SKILLED_ANN), many(9, 30, 10, skills="port") + many(2, 30, 10, name="q"), 5
    ),
    "the finisher needs the skill too": Case(
        unit_with(roster=SKILLED_ANN, same_nurse=False), many(9, 30, finish=10, skills="port"), 3
    ),
    # Both patients need the one nurse who has a port skill, whatever else they need.
    "one skill among several": Case(
        unit_with(roster=[Shift(nurse="Ann", skills="port; child"), Shift(nurse="Bob")]),
        many(1, 0, 60, skills="port") + many(1, 0, 60, name="q", skills="port; child"),
        1,
    ),
    "the one nurse with two skills is counted for each": Case(
        unit_with(roster=[Shift(nurse="Ann", skills="port; child"), Shift(nurse="Bob")]),
        many(1, 0, 60, skills="port") + many(1, 0, 60, name="q", skills="child"),
        most=1,
        pooled=2,
    ),
    "a named nurse": Case(
        unit_with(nurses=2, named_nurses=True), many(9, 30, setup=10, named_nurse="2"), 3
    ),
    "the ratio": Case(unit_with(nurses=2, patients_per_nurse=2), many(9, 60), 4),
    "a shared ratio": Case(
        unit_with(nurses=2, patients_per_nurse=2, same_nurse=False), many(9, 60), 4
    ),
    "the skilled nurse's ratio": Case(
        unit_with(roster=SKILLED_ANN, patients_per_nurse=2), many(9, 60, skills="port"), 2
    ),
    "the skilled nurse's ratio, where a break needs cover too": Case(
        unit_with(
            roster=[*BOB_HAS_A_BREAK, Shift(nurse="Cy", skills="port")], patients_per_nurse=2
        ),
        many(9, 60, skills="port"),
        2,
    ),
    "one fewer can be watched than there are beds": Case(
        unit_with(beds=3, patients_per_nurse=2), many(9, 60), 2
    ),
    "a break needs cover": Case(
        unit_with(roster=BOB_HAS_A_BREAK, patients_per_nurse=2), many(9, 60), 2
    ),
    # Set-up may overlap the infusion before: 08:00, 08:15 and 08:30.
    "infusions count": Case(unit_with(patients_per_nurse=1), many(9, 15, setup=10), 3),
    "everyone counts": Case(
        unit_with(patients_per_nurse=1, ratio_counts="everyone"), many(9, 15, setup=10), 2
    ),
    "a busy nurse watches nobody": Case(
        unit_with(patients_per_nurse=3, watch_while_busy=False), many(9, 15, setup=10), 2
    ),
    "acuity": Case(unit_with(acuity_per_nurse=7), many(9, 60, acuity=2), 3),
    "acuity cannot be split between nurses": Case(
        unit_with(nurses=2, acuity_per_nurse=3), many(9, 60, acuity=2), most=2, pooled=3
    ),
    "unless they share": Case(
        unit_with(nurses=2, acuity_per_nurse=3, same_nurse=False), many(9, 60, acuity=2), 3
    ),
    "the skilled nurse's acuity": Case(
        unit_with(roster=SKILLED_ANN, acuity_per_nurse=4), many(9, 60, acuity=2, skills="port"), 2
    ),
    "shared acuity needs no skill": Case(
        unit_with(roster=SKILLED_ANN, acuity_per_nurse=4, same_nurse=False),
        many(9, 60, acuity=2, skills="port"),
        4,
    ),
    # Each has one check, 30 minutes after its start. Starts are at 08:00, 08:05 and 08:10.
    "checks one at a time": Case(
        unit_with(check_minutes=5, check_every_minutes=30), many(9, 50), 3
    ),
    # Ann can start one at 08:00, and Bob one at 08:15. Pooled, Ann sets up another at 08:15.
    "a visit lies within one shift": Case(
        unit_with(roster=relay("08:45", "08:15")), many(9, 35, setup=10), most=2, pooled=3
    ),
    # Ann sets up at 08:00 and 08:10, and Bob finishes at 08:40 and 08:50.
    "one sets up and another finishes": Case(
        unit_with(roster=relay("08:30", "08:30"), same_nurse=False), many(9, 30, 10, 10), 2
    ),
    "the same, by a handover": Case(
        unit_with(roster=relay("08:30", "08:30"), handover=True), many(9, 30, 10, 10), 2
    ),
    "each side of a handover is watched once": Case(
        unit_with(roster=relay("08:30", "08:30"), handover=True, patients_per_nurse=2),
        many(9, 60),
        2,
    ),
    "and its acuity is counted once": Case(
        unit_with(roster=relay("08:30", "08:30", skills="port"), handover=True, acuity_per_nurse=2),
        many(9, 60, skills="port"),
        2,
    ),
    # The checks are at 08:20 and 08:40 for the first, and five minutes later for the second.
    "checks pass to the second nurse": Case(
        unit_with(
            roster=relay("08:30", "08:30"),
            same_nurse=False,
            check_minutes=5,
            check_every_minutes=20,
        ),
        many(9, 55),
        2,
    ),
    # Ann's patient comes to Bob at 08:30, just as his own leaves.
    "the second nurse is free until the handover": Case(
        unit_with(roster=relay("08:30", "08:00"), handover=True, patients_per_nurse=1),
        many(1, 55, setup=5, finish_by="09:00") + many(1, 30, name="q", finish_by="08:30"),
        2,
    ),
    # Bob is watching q from 08:05 to 08:50, and then does all of the finishing of Ann's patient.
    "a handover during finishing is at its start": Case(
        unit_with(roster=relay("08:55", "08:05"), handover=True, acuity_per_nurse=1),
        many(1, 45, 5, 10) + many(1, 45, name="q", not_before="08:05", finish_by="08:50"),
        2,
    ),
}


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_the_exact_model_books_the_most_that_can_be(case):
    assert solved_exactly(goal_of(case.unit, case.patients))[0] == case.most


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_the_pooled_model_is_looser_only_where_it_matters_who_or_where(case):
    assert optimum(goal_of(case.unit, case.patients)) == pytest.approx(case.pooled or case.most)


@pytest.mark.parametrize(("kind", "value"), [("exact", 2), ("pooled", 3)])
def test_users_get_either_model_by_its_name(kind, value):
    case = CASES["acuity cannot be split between nurses"]
    model = mdcu.build_model(case.unit, case.patients, kind)
    assert (model.name, milp.solve(model).objective) == (kind, pytest.approx(value))


def test_a_pooled_solution_has_times_but_leaves_places_and_nurses_open():
    built = model_of(goal_of(unit_with(beds=1), many(4, 20)))
    milp.solve(built.model)
    assert sorted(booking[1:] for booking in built.bookings()) == [
        (0, slot, -1, -1, -1, 0, 0, 0, 0) for slot in (0, 4, 8)
    ]


@pytest.mark.parametrize(
    "name",
    [
        "the others take what is left",
        "closed and short days",
        "two nurses",
        "the other takes the rest",
        "one sets up and another finishes",
        "the same, by a handover",
    ],
)
@pytest.mark.parametrize("exact", [True, False])
def test_a_warm_start_states_the_plan_that_it_is_given(name, exact):
    goal = goal_of(CASES[name].unit, CASES[name].patients)
    plan = solved_exactly(goal)[1][1:]  # short of the optimum, so that the solver would change it
    built = model_of(goal, exact=exact)
    built.set_start(plan)
    for variable in (*built.model.starts.values(), *built.model.chosen.values()):
        assert variable.value is not None
        variable.fix()
    assert milp.solve(built.model).objective == pytest.approx(len(plan))
    compared = slice(1, None if exact else 3)
    assert sorted(b[compared] for b in built.bookings()) == sorted(b[compared] for b in plan)


def test_the_ratio_is_pooled_even_if_it_binds_only_for_part_of_the_day():
    # Ann alone is there for the first half hour. Later, she and Bob could watch every bed.
    roster = [Shift(nurse="Ann"), Shift(nurse="Bob", start="08:30")]
    unit = unit_with(beds=4, roster=roster, patients_per_nurse=2)
    assert optimum(goal_of(unit, many(9, 30))) == pytest.approx(2 + 4)


@pytest.mark.parametrize(
    "rules", [{"handover": True}, {"same_nurse": False, "check_minutes": 10}, {"same_nurse": False}]
)
def test_the_exact_model_allows_just_the_pairs_of_nurses_that_the_checker_does(rules):
    roster = [Shift(nurse="Ann", start="08:10", end="08:40"), Shift(nurse="Bob")]
    unit = unit_with(roster=roster, slot_minutes=10, **rules)
    goal = goal_of(unit, many(1, 20, finish=10, check_every_minutes=10))
    for slot, starter, finisher in product(range(4), range(2), range(2)):
        plan = [Booking(0, 0, slot, starter=starter, finisher=finisher)]
        built = model_of(goal, exact=True)
        built.set_start(plan)
        for variable in (*built.model.starts.values(), *built.model.chosen.values()):
            variable.fix()
        assert (milp.solve(built.model).objective == 1) == (faults(goal, plan) == [])
