"""What each key makes patients and staff do."""

import pytest

import clinicopt
from cliniccore.clinic import Slot
from tests.cliniccore.clinic.clinics import VISIT, clinic_of, day, near, pools, starts, step


def booked(*times, kind="a", physician=1):
    return [Slot(time, kind, physician) for time in times]


def test_a_step_with_no_resource_has_no_queue_and_a_step_waits_for_results():
    steps = [
        step("blood", "nurse", 4, result_delay=30),
        step("dilation", duration=20),
        step("review", "physician", 12, needs_results=True),
    ]
    clinic = clinic_of(*steps, resources=pools(nurse=1))
    assert starts(clinic, booked(0, 0)) == [0, 4, 34, 4, 8, 46]
    found = clinicopt.simulate(clinic, booked(0, 0), sessions=2)
    assert [s.wait.mean for s in found.steps] == [2, 0, (10 + 18) / 2]
    assert [r.wait.mean for r in found.resources] == [2, (0 + 8) / 2]
    assert (found.stay.mean, found.wait.mean) == ((46 + 58) / 2, 16)


def test_a_kept_room_is_busy_until_its_last_step_and_is_not_queued_for_again():
    steps = [step("rooming", "room", 5, keep_until="dress"), VISIT, step("dress", "room", 3)]
    clinic = clinic_of(*steps, resources=pools(room=1))
    assert starts(clinic, booked(0, 0)) == [0, 5, 15, 18, 23, 33]
    found = clinicopt.simulate(clinic, booked(0, 0), sessions=2)
    assert found.resources[0].utilisation.mean == pytest.approx(36 / 240)
    # Only the second patient is ever without a room: for 18 minutes of the first hour.
    assert (found.waiting_room_peak.mean, found.hours[0].waiting_room.mean) == pytest.approx(
        (1, 0.3)
    )


def test_branches_and_optional_steps_have_their_chances():
    steps = [
        step("x-ray", duration=10, branch="bone"),
        step("cast", duration=100, branch="bone", probability=0.5),
        step("blood", duration=1, branch="other"),
    ]
    kind = {"name": "a", "share": 1, "steps": steps, "branches": {"bone": 0.3, "other": 0.7}}
    clinic = clinic_of(types=[kind], physicians=0)
    assert clinic.types[0].minutes == pytest.approx(0.3 * 60 + 0.7)
    assert near(clinicopt.simulate(clinic, [Slot(0, "a")]).stay, 18.7)


@pytest.mark.parametrize(("same", "who", "start"), [(True, "A", 25), (None, "B", 20)])
def test_a_pooled_patient_returns_to_the_same_physician_if_told_to(same, who, start):
    again = [VISIT, step("scan"), step("review", "physician", same_physician=same)]
    types = [
        {"name": "a", "share": 0.5, "steps": again},
        {"name": "b", "share": 0.5, "steps": [VISIT], "physicians": ["A"]},
    ]
    clinic = clinic_of(types=types, physicians=["A", "B"], pooled=True)
    assert day(clinic, [Slot(0, "a"), Slot(15, "b")])[2] == ("a 1", "review", who, start)


@pytest.mark.parametrize("away", [1, 2])
def test_walk_ins_do_not_queue_for_the_absent(away):
    pause = {"resource": "physician", "number": away, "start": "08:00", "end": "11:00"}
    clinic = clinic_of(physicians=2, walk_ins=4, breaks=[pause])
    found = clinicopt.simulate(clinic, booked(0, physician=3 - away))
    assert found.stay.mean == pytest.approx(12, abs=0.6)


def test_a_colleague_takes_a_walk_in_whose_physician_leaves_and_with_cover_anyone():
    pause = {"resource": "physician", "number": 1, "start": "08:05", "end": "11:00"}
    clinic = clinic_of(physicians=2, breaks=[pause])
    assert starts(clinic, booked(0, 0)) == [0, 180]
    assert starts(clinic.replace(cover=True), booked(0, 0)) == [0, 5]
    rush = clinic.replace(walk_ins=6, walk_ins_until="08:04")
    events = clinicopt.simulate(rush, booked(230), sessions=50).events()
    walk_ins = events[events["appointment"].isna()]
    assert len(walk_ins) > 200
    assert (walk_ins["start"].dt.hour < 11).all()


def test_whoever_leaves_early_finishes_their_own_list_in_overtime():
    clinic = clinic_of(
        physicians=2, shifts=[{"resource": "physician", "number": 1, "end": "09:00"}]
    )
    found = clinicopt.simulate(clinic, booked(55, 55), sessions=2)
    assert (found.overtime.mean, found.overtime_risk.mean) == (15, 1)
    assert [one.utilisation.mean for one in found.physicians] == pytest.approx([20 / 60, 0])


def test_a_pool_has_as_many_servers_as_are_on_duty():
    shifts = [{"resource": "nurse", "name": "N2", "start": "08:15", "end": "08:25"}]
    nurses = [{"name": "nurse", "names": ["N1", "N2"]}]
    clinic = clinic_of(step("dress", "nurse"), physicians=0, resources=nurses, shifts=shifts)
    assert starts(clinic, [Slot(0, "a")] * 6) == [0, 10, 15, 20, 30, 40]


def test_a_late_physician_is_not_busy_while_late():
    clinic = clinic_of(physician_late=7)
    assert starts(clinic, booked(0, 0)) == [7, 17]
    found = clinicopt.simulate(clinic, booked(0, 0), sessions=2)
    assert (found.seen.mean, found.resources[0].utilisation.mean) == pytest.approx((2, 20 / 240))


LATE = {"name": "late", "share": 0.25, "steps": [VISIT], "lateness": 4}
URGENT = {"name": "urgent", "share": 0.25, "steps": [step("visit", "physician", 20)], "priority": 1}
SHORT = {"name": "short", "share": 0.25, "steps": [step("visit", "physician", 5)]}


@pytest.mark.parametrize(
    ("calling", "order"),
    [
        ("arrival", "a short late urgent"),
        ("appointment", "a late short urgent"),
        ("priority", "a urgent short late"),
        (None, "a urgent short late"),
        ("0 - AT", "a urgent late short"),
        ({"by": "priority", "display": 1}, "a short urgent late"),
        ({"by": "0 - AT", "max_wait": 20}, "a urgent short late"),
    ],
)
def test_a_station_calls_as_it_is_told(calling, order):
    types = [{"name": "a", "share": 0.25, "steps": [VISIT]}, LATE, URGENT, SHORT]
    clinic = clinic_of(types=types, calling={"physician": calling} if calling else {})
    slots = [Slot(0, "a"), Slot(1, "late"), Slot(2, "short"), Slot(6, "urgent")]
    called = sorted(day(clinic, slots), key=lambda row: row[-1])
    assert " ".join(name.split()[0] for name, *_ in called) == order


def test_a_patient_who_gives_up_frees_their_room_and_is_not_seen():
    steps = [step("rooming", "room", 0, keep_until="visit"), VISIT | {"gives_up_after": 6}]
    clinic = clinic_of(*steps, resources=pools(room=2))
    found = clinicopt.simulate(clinic, booked(0, 0, 0), sessions=2)
    # The second leaves at 6; the third then gets the room, and is seen at 10.
    assert (found.seen.mean, found.stay.mean) == (2, 15)
    assert (found.gave_up_share.mean, found.wait.mean) == pytest.approx((1 / 3, 16 / 3))
    assert found.events()["status"].tolist()[:4] == ["attended", "attended", "gave up", "attended"]


def test_hours_cross_midnight(tmp_path):
    pause = {"resource": "physician", "start": "23:50", "end": "00:20"}
    clinic = clinic_of(opens="22:00", closes="02:00", breaks=[pause])
    (tmp_path / "t.csv").write_text("time\n2027-03-01 23:55\n2027-03-02 01:55\n")
    found = clinicopt.simulate(clinic, tmp_path / "t.csv", sessions=2)
    assert (found.wait.mean, found.overtime.mean) == (12.5, 5)
    assert found.tables()["Template"]["time"].tolist() == ["23:55", "01:55"]
    assert [hour.hour for hour in found.hours][:4] == ["22:00", "23:00", "00:00", "01:00"]
    assert str(found.events()["start"][0]) == "2027-01-05 00:20:00"
    assert "closes at 02:00 on the next day" in found.notices[-1]


def test_walk_ins_come_at_each_hours_rate_and_types_have_their_own_no_shows():
    types = [
        {"name": "a", "share": 1, "steps": [step("x")], "no_show": 0.5},
        {
            "name": "w",
            "walk_ins_per_hour": [6, 0, 12],
            "walk_ins_until": "10:30",
            "steps": [step("x")],
        },
    ]
    found = clinicopt.simulate(clinic_of(types=types, no_show=0.1), booked(200, 200))
    assert all(map(near, (hour.arrivals for hour in found.hours), [6, 0, 6, 1]))


def test_a_steps_own_patience_comes_before_its_types():
    steps = [VISIT | {"gives_up_after": 4}]
    clinic = clinic_of(types=[{"name": "a", "share": 1, "steps": steps, "gives_up_after": 30}])
    assert clinicopt.simulate(clinic, booked(0, 0), sessions=2).wait.mean == pytest.approx(4 / 2)


def test_a_physician_whose_shift_has_ended_is_sent_nobody_new():
    kind = {"name": "a", "share": 1, "steps": [VISIT], "physicians": [1, 2]}
    early = [{"resource": "physician", "number": 1, "end": "09:00"}]
    clinic = clinic_of(types=[kind], physicians=2, pooled=True, shifts=early)
    assert [row[2:] for row in day(clinic, [Slot(60, "a")] * 2)] == [
        ("physician 2", 60),
        ("physician 2", 70),
    ]


def test_a_patient_is_returning_only_if_their_own_way_has_been_to_the_resource():
    # Type b skips its first visit, so at the second it is booked (0), and is called before a's
    # review (2), although it joins later.
    first, second = VISIT, step("review", "physician")
    types = [
        {"name": "a", "share": 0.5, "steps": [first, second]},
        {"name": "b", "share": 0.5, "steps": [first | {"probability": 0}, second]},
    ]
    clinic = clinic_of(types=types, calling={"physician": "TY"})
    assert starts(clinic, [Slot(0, "a"), Slot(10, "b")]) == [0, 20, 10]


def test_three_queues_keep_the_booked_in_order_of_appointment_after_an_earlier_step():
    # b is booked after the second a, but comes early and checks in first.
    steps = [step("check in", duration=1), VISIT]
    types = [
        {"name": "a", "share": 0.5, "steps": steps},
        {"name": "b", "share": 0.5, "steps": steps, "lateness": -5},
    ]
    clinic = clinic_of(types=types, calling={"physician": {"by": "TY", "queues": True}})
    assert starts(clinic, [Slot(0, "a"), Slot(5, "a"), Slot(7, "b")])[1::2] == [1, 11, 21]
