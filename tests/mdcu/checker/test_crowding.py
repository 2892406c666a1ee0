"""The rules that visits break together: too many in a bed, or for the nurses to tend or watch."""

import pytest

import mdcu
from mdcu import Patient, Shift
from tests.mdcu.checker.plans import faults, rules, unit_with, visit
from tests.mdcu.units import MONDAY

# Each visit is 10 minutes of set-up, 40 of infusion and 10 of finishing.
PATIENTS = [Patient(name, 40, 10, 10) for name in "abc"]
ANN_AND_BOB = [Shift(nurse="Ann"), Shift(nurse="Bob")]


def of_acuity(*acuities):
    return [Patient(name, 40, 10, 10, acuity=a) for name, a in zip("abc", acuities, strict=False)]


def test_a_bed_holds_one_patient_at_a_time():
    unit = unit_with(start_date=MONDAY, hours={"Tue": {"opens": "07:00"}})

    def with_b(start, bed=3, day=2):
        second = visit("b", start, day=day, bed=bed, nurse=2)
        return faults(unit, PATIENTS, second, visit("a", day=2, bed=3))

    assert with_b(60) == with_b(0, bed=2) == with_b(0, day=1) == []
    assert with_b(59) == ["bed [a b] Day 2, 07:59: bed 3 holds a, b; the limit is 1."]


def test_a_long_visit_clashes_with_each_short_one_within_it():
    plan = visit("a", 0, 240), visit("b", 20, nurse=2), visit("c", 100, nurse=2)
    assert faults(unit_with(), PATIENTS, *plan) == [
        "bed [a b] Day 1, 08:20: bed 1 holds a, b; the limit is 1.",
        "bed [a c] Day 1, 09:40: bed 1 holds a, c; the limit is 1.",
    ]


def test_a_great_crowd_is_named_by_its_latest_arrivals():
    names = [f"p{k:02}" for k in range(20)]
    plan = [visit(name, k) for k, name in enumerate(names)]
    found = mdcu.check(unit_with(), [Patient(name, 60, 0, 0) for name in names], plan)
    # The one who may be there, ten more, and the newcomer.
    assert [list(one.patients) for one in found] == [names[: k + 1][-12:] for k in range(1, 20)]


@pytest.mark.parametrize(
    ("gap", "fault"),
    [
        (15, None),
        (
            14,
            "turnover [b c] Day 1, 10:34: bed 1 holds c 14 minutes after b; it must stay empty "
            "for 15.",
        ),
        (
            0,
            "turnover [b c] Day 1, 10:20: bed 1 holds c 0 minutes after b; it must stay empty "
            "for 15.",
        ),
        (-1, "bed [b c] Day 1, 10:19: bed 1 holds b, c; the limit is 1."),
    ],
)
def test_a_bed_stays_empty_for_its_turnover(gap, fault):
    plan = visit("c", 140 + gap, nurse=2), visit("a", 0), visit("b", 80)
    assert faults(unit_with(turnover_minutes=15), PATIENTS, *plan) == ([fault] if fault else [])


def test_a_nurse_needs_no_turnover_and_the_last_may_run_past_closing():
    plan = visit("a", 120), visit("b", 180, bed=2)
    assert faults(unit_with(turnover_minutes=15), PATIENTS, *plan) == []


@pytest.mark.parametrize(
    ("start", "clashes_at"),
    [
        (9, ["08:09", "08:59"]),  # both the set-ups and the finishes overlap
        (10, []),
        (40, []),
        (41, ["08:50"]),
        (59, ["08:59"]),
        (60, []),
    ],
)
def test_a_nurse_does_one_task_at_a_time(start, clashes_at):
    plan = visit("a", nurse=2), visit("b", start, bed=2, nurse=2)
    found = mdcu.check(unit_with(roster=ANN_AND_BOB), PATIENTS, list(plan))
    assert [(one.rule, set(one.patients)) for one in found] == [("nurse", {"a", "b"})] * len(
        clashes_at
    )
    for one, clock in zip(found, clashes_at, strict=True):
        names = ", ".join(one.patients)
        assert str(one) == f"Day 1, {clock}: nurse Bob attends to {names}; the limit is 1."


def test_finishing_is_the_second_nurses_task_and_comes_at_the_end_of_any_slack():
    unit, first = unit_with(same_nurse=False), visit("a", 0, 100, nurse=1, finisher=2)
    assert rules(unit, PATIENTS, first, visit("b", 90, bed=2, nurse=1)) == []
    assert rules(unit, PATIENTS, first, visit("b", 50, bed=2, nurse=2)) == []
    assert rules(unit, PATIENTS, first, visit("b", 90, bed=2, nurse=2)) == ["nurse"]


@pytest.mark.parametrize(
    ("counts", "start", "fault_at"),
    [
        ("infusions", 40, None),  # c's infusion begins at 08:50, as a's ends
        ("infusions", 39, "08:49"),
        ("everyone", 60, None),
        ("everyone", 39, "08:39"),
    ],
)
def test_a_nurse_watches_no_more_than_the_ratio(counts, start, fault_at):
    unit = unit_with(patients_per_nurse=2, ratio_counts=counts)
    plan = visit("a"), visit("b", 20, bed=2), visit("c", start, bed=3)
    fault = f"monitoring [a b c] Day 1, {fault_at}: nurse 1 watches a, b, c; the limit is 2."
    assert faults(unit, PATIENTS, *plan) == ([fault] if fault_at else [])


def test_one_who_is_being_finished_counts_only_if_everyone_does():
    patients = [PATIENTS[0], Patient("b", 60, 0, 0)]
    plan = visit("a"), visit("b", 59, bed=2)
    assert rules(unit_with(patients_per_nurse=1), patients, *plan) == []
    everyone = unit_with(patients_per_nurse=1, ratio_counts="everyone")
    assert rules(everyone, patients, *plan) == ["monitoring"]


def test_a_visit_with_no_infusion_needs_no_watching():
    patients = [PATIENTS[0], Patient("b", 0, 10, 0)]
    plan = visit("a"), visit("b", 20, 10, bed=2)
    assert rules(unit_with(patients_per_nurse=1), patients, *plan) == []


@pytest.mark.parametrize("limit", ["patients_per_nurse", "acuity_per_nurse"])
def test_a_patient_who_is_handed_over_counts_for_the_second_nurse_from_then(limit):
    roster = [Shift(nurse="Ann", end="08:30"), Shift(nurse="Bob")]
    unit, handed_over = (
        unit_with(roster=roster, handover=True, **{limit: 1}),
        visit("a", finisher=2),
    )
    patients = [PATIENTS[0], Patient("b", 30, 0, 0)]
    assert faults(unit, patients, handed_over, visit("b", 0, 30, bed=2, nurse=2)) == []
    [fault] = faults(unit, patients, handed_over, visit("b", 1, 30, bed=2, nurse=2))
    assert "[b a] Day 1, 08:30: nurse Bob" in fault
    [fault] = faults(unit, patients, handed_over, visit("b", 0, 30, bed=2, nurse=1))
    assert "nurse Ann" in fault


def test_nurses_who_share_the_watching_share_the_ratio():
    unit = unit_with(same_nurse=False, patients_per_nurse=1)
    assert faults(unit, PATIENTS, visit("a"), visit("b", 20, bed=2), visit("c", 40, bed=3)) == []
    assert faults(unit, PATIENTS, visit("a"), visit("b", 20, bed=2), visit("c", 39, bed=3)) == [
        "monitoring [a b c] Day 1, 08:49: 2 nurses at work cannot watch a, b, c."
    ]


@pytest.mark.parametrize("same_nurse", [True, False])
@pytest.mark.parametrize(
    ("rest", "fault_at"),
    [
        (("08:15", "08:30"), None),  # Bob is back as b's infusion begins
        (("08:15", "08:31"), "08:30"),
        (("08:49", "09:05"), "08:49"),
        (("08:50", "09:05"), None),  # he goes as a's infusion ends
    ],
)
def test_those_at_work_cover_for_one_on_a_break(same_nurse, rest, fault_at):
    roster = [Shift(nurse="Ann"), Shift(nurse="Bob", break_start=rest[0], break_end=rest[1])]
    unit = unit_with(roster=roster, patients_per_nurse=1, same_nurse=same_nurse)
    patients = [PATIENTS[0], Patient("b", 60, 0, 0)]
    fault = f"monitoring [a b] Day 1, {fault_at}: 1 nurse at work cannot watch a, b."
    found = faults(unit, patients, visit("a"), visit("b", 30, bed=2, nurse=2))
    assert found == ([fault] if fault_at else [])


@pytest.mark.parametrize(
    ("bob_comes", "start", "fault_at"),
    [("08:30", 0, None), ("08:31", 0, "08:30"), ("08:41", 40, "08:40"), ("08:40", 40, None)],
)
def test_without_a_ratio_someone_must_still_be_at_work(bob_comes, start, fault_at):
    roster = [Shift(nurse="Ann", end="08:30"), Shift(nurse="Bob", start=bob_comes)]
    patients = [Patient(name, 60, 0, 0) for name in "ab"]
    plan = visit("a", start), visit("b", start, bed=2)
    fault = f"monitoring [a b] Day 1, {fault_at}: 0 nurses at work cannot watch a, b."
    found = faults(unit_with(roster=roster, same_nurse=False), patients, *plan)
    assert found == ([fault] if fault_at else [])


@pytest.mark.parametrize("same_nurse", [True, False])
def test_a_nurse_who_is_busy_may_be_barred_from_watching(same_nurse):
    unit = unit_with(nurses=1, patients_per_nurse=2, watch_while_busy=False, same_nurse=same_nurse)
    assert faults(unit, PATIENTS, visit("a"), visit("b", 60, bed=2)) == []
    assert faults(unit, PATIENTS, visit("a"), visit("b", 20, bed=2)) == [
        "monitoring [a] Day 1, 08:20: 0 nurses with free hands cannot watch a.",
        "monitoring [b] Day 1, 08:50: 0 nurses with free hands cannot watch b.",
    ]
    assert (
        faults(unit.replace(watch_while_busy=True), PATIENTS, visit("a"), visit("b", 20, bed=2))
        == []
    )


def test_a_colleague_with_free_hands_covers_up_to_the_ratio():
    unit = unit_with(patients_per_nurse=2, watch_while_busy=False)
    plan = visit("a"), visit("b", 10, bed=2), visit("c", 20, bed=3, nurse=2)
    assert faults(unit, PATIENTS, *plan) == []
    assert faults(unit.replace(patients_per_nurse=1, same_nurse=False), PATIENTS, *plan)[0] == (
        "monitoring [a b] Day 1, 08:20: 1 nurse with free hands cannot watch a, b."
    )


def test_a_patient_who_is_being_checked_needs_nobody_else_to_watch():
    unit = unit_with(
        nurses=1,
        patients_per_nurse=1,
        watch_while_busy=False,
        check_minutes=5,
        check_every_minutes=15,
    )
    assert faults(unit, PATIENTS, visit("a")) == []


def test_more_tasks_than_nurses_leave_none_free_rather_than_fewer_than_none():
    unit = unit_with(nurses=1, patients_per_nurse=2, watch_while_busy=False)
    assert rules(unit, PATIENTS, visit("a"), visit("b", bed=2)) == ["nurse", "nurse"]


def test_one_nurses_patients_add_up_to_no_more_than_the_acuity_limit():
    unit = unit_with(roster=ANN_AND_BOB, acuity_per_nurse=5)
    together = visit("a"), visit("b", 20, bed=2)
    assert faults(unit, of_acuity(2, 3), *together) == []
    assert faults(unit, of_acuity(3, 3), visit("a"), visit("b", 60, bed=2)) == []
    assert faults(unit, of_acuity(3, 3), visit("a"), visit("b", 20, bed=2, nurse=2)) == []
    assert faults(unit.replace(same_nurse=False), of_acuity(3, 3), *together) == []
    fault = "acuity [a b] Day 1, 08:20: nurse Ann has the summed acuity of a, b; the limit is 5."
    assert faults(unit, of_acuity(3, 3), *together) == [fault]
    assert faults(unit, of_acuity(3, 3, 0), *together, visit("c", 30, bed=3)) == [fault]


def test_a_nurse_over_the_acuity_limit_is_not_reported_again_for_the_whole_unit():
    unit = unit_with(nurses=1, acuity_per_nurse=5)
    assert rules(unit, of_acuity(3, 3), visit("a"), visit("b", 20, bed=2)) == ["acuity"]


def test_nurses_who_share_the_watching_share_the_acuity_limit():
    unit = unit_with(acuity_per_nurse=3, same_nurse=False)

    def with_c_at(start, acuity):
        plan = visit("a"), visit("b", 20, bed=2), visit("c", start, bed=3, nurse=2)
        return faults(unit, of_acuity(3, 2, acuity), *plan)

    assert with_c_at(59, acuity=1) == with_c_at(60, acuity=2) == []
    assert with_c_at(59, acuity=2) == [
        "acuity [a b c] Day 1, 08:59: a, b, c have acuity 7 in all, for 2 nurses at work; the "
        "limit is 3 each."
    ]


def test_those_at_work_take_on_the_acuity_of_one_on_a_break():
    roster = [Shift(nurse="Ann"), Shift(nurse="Bob", break_start="08:20", break_end="08:30")]
    unit, plan = (
        unit_with(roster=roster, acuity_per_nurse=4),
        (visit("a"), visit("b", bed=2, nurse=2)),
    )
    assert faults(unit, of_acuity(2, 2), *plan) == []
    assert faults(unit, of_acuity(2, 3), *plan) == [
        "acuity [a b] Day 1, 08:20: a, b have acuity 5 in all, for 1 nurse at work; the limit is 4 "
        "each."
    ]
