"""Running a log's appointments through a clinic.

The clinics here leave nothing to chance, so what each should do can be written down as a log.
"""

import numpy as np
import pytest

from cliniccore.clinic import Clinic
from cliniccore.errors import InputError
from cliniccore.learning import measures as m
from cliniccore.learning.replaying import Replay
from tests.cliniccore.learning.histories import gave_up, history_of, no_show, step, visit


def takes(name, minutes, resource="nurse", **settings):
    return {"name": name, "resource": resource, "duration": minutes, **settings}


def kind(name, *steps, share=1, **settings):
    return {"name": name, "share": share, "steps": steps, **settings}


def clinic_of(*types, **settings):
    needed = {one["resource"] for own in types for one in own["steps"]} - {"physician", None}
    usual = {
        "opens": "08:30",
        "closes": "10:15",
        "resources": [{"name": n} for n in sorted(needed)],
    }
    return Clinic(types=types, **usual | settings)


def due(time, *steps, **details):
    return visit(*steps, appointment=time, **{"arrival": time} | details)


def logged(replay):
    """Each measure's total and count over the log's days."""
    return {key: (sums.sum(), counts.sum()) for key, (sums, counts) in replay.observed().items()}


def simulated(replay):
    """The same for the model, in which every repeat must be alike."""
    ratios, _ = replay.simulated(0)
    assert all(np.ptp(values) < 1e-9 for pair in ratios.values() for values in pair)
    return {key: (sums[0], counts[0]) for key, (sums, counts) in ratios.items()}


def assert_reproduced(replay):
    expected = {key: pytest.approx(pair) for key, pair in logged(replay).items()}
    assert simulated(replay) == expected


def test_a_clinic_reproduces_a_log_of_what_it_would_do():
    steps = [takes("BLOODS", 5), takes("results", 20, None), takes("See", 10, "physician")]
    clinic = clinic_of(kind("a", *steps, takes("bloods (2)", 2)), physicians=1, lateness=-4)

    def patient(time, bloods, see, **details):
        own = [step("Bloods", bloods, bloods + 5), step("see", see, see + 10, "physician", who=0)]
        return due(time, *own, step("Bloods", see + 10, see + 12), arrival=time - 4, **details)

    visits = [patient(512, 515, 545, day=3), patient(510, 510, 535, day=3)]
    replay = Replay(clinic, history_of([*visits, patient(560, 556, 581, day=8)]), 1)
    assert (replay.notices, replay.hours, replay.resources) == (
        [],
        range(8, 11),
        ["nurse", "physician"],
    )
    totals, counts = replay.observed()[m.STAY,]
    assert (totals.tolist(), counts.tolist()) == ([49 + 41, 37], [2, 1])
    assert (logged(replay)[m.IDLE, 0], logged(replay)[m.IDLE, 1]) == ((4, 2), (20 + 20, 2))
    assert_reproduced(replay)


def test_with_no_arrivals_in_the_log_the_models_are_not_used_either():
    visits = [visit(step("x", start, start + 10), appointment=520) for start in (520, 530)]
    replay = Replay(clinic_of(kind("a", takes("x", 10))), history_of(visits), 0)
    assert simulated(replay)[m.STAY,] == (20, 2)
    assert_reproduced(replay)


def test_a_patient_who_gives_up_has_no_stay_and_takes_no_step():
    clinic = clinic_of(kind("a", takes("x", 10, gives_up_after=4)))
    visits = [due(520, step("x", 520, 530)), gave_up(appointment=521, arrival=521)]
    replay = Replay(clinic, history_of(visits), 0)
    assert simulated(replay)[m.GAVE_UP,] == (1, 2)
    assert_reproduced(replay)


@pytest.mark.parametrize(("kept", "idle"), [(["undress"], 0), ([], 10)])
def test_a_kept_room_is_busy_in_the_model_only_if_the_log_would_show_it(kept, idle):
    steps = [takes("undress", 5, "room", keep_until="see"), takes("see", 10)]
    visits = [
        due(
            520,
            step("undress", start, start + 5, "room", release=start + 5 + 10 * len(kept)),
            step("see", start + 5, start + 15),
        )
        for start in (520, 535)
    ]
    replay = Replay(clinic_of(kind("a", *steps)), history_of(visits, kept=kept), 0)
    assert simulated(replay)[m.IDLE, 1] == (idle, 1)
    assert_reproduced(replay)


def test_a_clinic_that_never_closes_begins_with_the_night_befores_queue():
    clinic = clinic_of(kind("a", takes("x", 30)), opens="00:00", closes="24:00", days=7)
    visits = [
        due(time, step("x", start, start + 30), day=day)
        for day in (0, 1)
        for time, start in ((0, 20), (1430, 1430))
    ]
    replay = Replay(clinic, history_of(visits, never_closes=True), 0)
    found = simulated(replay)
    assert (replay.endless, replay.hours) == (True, range(24))
    assert (found[m.CAME,], found[m.WAIT,], found[m.STAY,]) == ((4, 2), (40, 4), (160, 4))
    assert (found[m.ROOM, 0], found[m.FINISH,]) == (pytest.approx((40 / 60, 2)), (2 * 1460, 2))
    assert found[m.IDLE, 0] == (0, 2)
    assert not Replay(clinic, history_of(visits), 0).endless
    shorter = clinic.replace(closes="23:55", days=1)
    assert not Replay(shorter, history_of(visits, never_closes=True), 0).endless


def test_the_model_draws_its_own_no_shows_and_walk_ins_afresh_for_each_day_and_seed():
    clinic = clinic_of(kind("a", takes("x", 1), walk_ins_per_hour=4), no_show=0.25)
    visits = [no_show(520 + k, day=day) for day in (0, 1) for k in range(8)]
    replay = Replay(clinic, history_of([*visits, visit(step("x", 520, 521), arrival=520)]), 0)
    ratios, repeats = replay.simulated(0)
    (missed, booked), (came, _) = ratios[m.NO_SHOWS,], ratios[m.CAME,]
    assert (repeats, booked.tolist()) == (200, [16] * 200)
    # Each tolerance is four standard errors. Two days of 1.75 hours bring 14 walk-ins.
    assert missed.mean() == pytest.approx(4, abs=0.5)
    assert (came - booked + missed).mean() == pytest.approx(14, abs=1.1)
    assert (missed % 2).any(), "two days with the same draws would always give an even number"
    assert (replay.simulated(0)[0][m.CAME,][0] == came).all()
    assert (replay.simulated(1)[0][m.CAME,][0] != came).any()


@pytest.mark.parametrize(
    ("steps", "endless", "repeats"),
    [(30_000, False, 100), (20_000, True, 50), (200_000, False, 20)],
)
def test_a_long_log_is_repeated_less_often(steps, endless, repeats):
    visits = [due(520, step("x", 520, 530), day=day) for day in (0, 1)]
    many = history_of(visits).steps.iloc[np.zeros(steps, int)]
    history = history_of(visits, steps=many, never_closes=endless)
    clinic = clinic_of(kind("a", takes("x", 10)), opens="00:00", closes="24:00")
    assert Replay(clinic, history, 0).simulated(0)[1] == repeats


@pytest.mark.parametrize(
    ("opens", "closes", "hours"), [("09:00", "10:01", [9, 10]), ("23:59", "01:00", [23, 24])]
)
def test_the_waiting_room_is_measured_in_each_hour_that_the_clinic_is_open(opens, closes, hours):
    clinic = clinic_of(kind("a", takes("x", 10)), opens=opens, closes=closes)
    assert [*Replay(clinic, history_of([visit(step("x", 520, 530))]), 0).hours] == hours


def test_a_step_that_only_some_types_need_staff_for_counts_as_theirs_in_the_log():
    types = kind("a", takes("x", 10), share=0.5), kind("b", takes("x", 10, None), share=0.5)
    replay = Replay(clinic_of(*types), history_of([due(520, step("x", 527, 537))]), 0)
    assert logged(replay)[m.IDLE, 0] == (7, 1)


def test_a_clinic_with_none_of_the_logs_steps_is_refused():
    with pytest.raises(InputError, match=r"none of the log's steps \(x\)"):
        Replay(clinic_of(kind("a", takes("y", 10))), history_of([visit(step("x", 520, 530))]), 0)


@pytest.mark.parametrize(("others", "told"), [(99, True), (100, False)])
def test_a_step_that_the_clinic_lacks_is_named_if_it_is_1_percent_of_the_logs(others, told):
    visits = [visit(step("x", 520, 530))] * others + [visit(step("y", 530, 540), arrival=500)]
    replay = Replay(clinic_of(kind("a", takes("x", 10))), history_of(visits), 0)
    assert replay.notices == (["The log has steps that the clinic lacks: y."] if told else [])
    assert logged(replay)[m.IDLE, 0] == (0, 1)


SHORT_AND_LONG = clinic_of(
    kind("Short", takes("x", 1), share=0.75), kind("long", takes("x", 10), share=0.25)
)


def work_for(types, clinic=SHORT_AND_LONG):
    """The minutes of work that the model makes of appointments of these types, and its notices."""
    replay = Replay(clinic, history_of([due(520, step("x", 520, 521), type=t) for t in types]), 0)
    return simulated(replay)[m.LENGTH, 0][0], replay.notices


def test_types_are_matched_by_name_whatever_their_case_and_order():
    assert work_for(["LONG", "LONG", "short"]) == (21, [])


def test_a_clinic_with_one_type_takes_every_type_for_it():
    assert work_for(["p", "q"], clinic_of(kind("a", takes("x", 7)))) == (14, [])


def test_a_log_with_no_types_is_given_the_clinics_mix_unless_the_clinic_has_that_type():
    notice = "The log has no types, so its appointments are given the clinic's mix."
    assert work_for(["patient"] * 8) == (6 + 20, [notice])
    own = kind("Patient", takes("x", 3), share=0.5)
    assert work_for(["patient"] * 8, clinic_of(kind("a", takes("x", 1), share=0.5), own)) == (
        24,
        [],
    )


def test_a_type_that_the_clinic_lacks_is_refused():
    with pytest.raises(InputError, match="the log has an unknown type 'huge'"):
        work_for(["long", "huge"])


LATE_SHIFT = {"resource": "physician", "number": 2, "start": "09:40"}


def with_lists(visits, physicians, only=None, **settings):
    """A replay in a clinic whose second physician, Dr B, starts at 09:40."""
    own = {"physicians": ["Dr A", "Dr B"], "shifts": [LATE_SHIFT]} | settings
    clinic = clinic_of(kind("a", takes("x", 10, "physician"), physicians=only), **own)
    return Replay(clinic, history_of(visits), physicians)


def booked(who, time=520, start=None, **details):
    start = start or time
    return due(time, step("x", start, start + 10, "physician", who=who), **details)


def waited(replay):
    return simulated(replay)[m.WAIT,][0]


def test_physicians_are_matched_by_name_or_else_in_order():
    by_name = with_lists([booked(0)], ["dr b", "Dr. A"])
    assert (waited(by_name), by_name.notices) == (60, [])
    by_order = with_lists([booked(1)], ["Dr Y", "Dr X"])
    assert waited(by_order) == 60
    assert by_order.notices == [
        "The log's physicians were matched with the clinic's in this order: Dr Y, Dr X."
    ]
    assert [waited(with_lists([booked(who)], 2)) for who in (0, 1)] == [0, 60]


def test_a_shared_list_ignores_whom_the_log_names():
    replay = with_lists([booked(1)], ["Dr X", "Dr Y"], pooled=True)
    assert (waited(replay), replay.notices) == (0, [])


def test_a_patient_whose_physician_is_unknown_or_not_allowed_goes_to_one_who_is():
    assert waited(with_lists([booked(0)], 2, only=["Dr B"])) == 60
    assert waited(with_lists([booked(2), booked(0)], 3)) == 60


def test_a_no_show_goes_to_the_physician_who_is_usual_at_that_time():
    # On the first day Dr A sees two at 520, and Dr B one at 530.
    first = [booked(0), booked(0), booked(1, 530)]
    assert waited(with_lists([*first, no_show(530, day=1)], 2)) == (10 + 50) + 50
    assert waited(with_lists([*first, no_show(520, day=1)], 2)) == (10 + 50) + 0


def test_a_no_show_goes_to_the_physician_who_lacks_their_usual_patient():
    # Dr A usually has one at 520, and has today's. Dr B had one yesterday.
    visits = [booked(0), booked(1), booked(0, day=1), no_show(520, day=1), booked(1, 600, day=1)]
    assert waited(with_lists(visits, 2)) == 60 + 60


def test_a_no_show_goes_to_a_colleague_if_the_usual_physician_has_that_slot_filled_today():
    # Dr A has a patient at 520 on each of the three days, and Dr B on one of them.
    visits = [*(booked(0, day=day) for day in range(3)), booked(1), no_show(520, day=2)]
    assert waited(with_lists(visits, 2)) == 60 + 60


def test_a_no_show_at_a_time_that_is_nobodys_goes_to_the_shorter_list():
    assert waited(with_lists([booked(0), no_show(550)], 2)) == 30
    assert waited(with_lists([booked(1), no_show(550)], 2)) == 60


@pytest.mark.parametrize(("pooled", "idle"), [(False, 60), (True, 50)])
def test_a_physician_is_idle_at_their_own_list_whatever_a_colleague_does(pooled, idle):
    replay = with_lists([booked(0), booked(1, start=580)], 2, pooled=pooled)
    assert logged(replay)[m.IDLE, 0] == (idle, 1)
    if not pooled:
        assert_reproduced(replay)


def test_only_physicians_have_lists_of_their_own():
    clinic = clinic_of(kind("a", takes("x", 10), takes("y", 10, "physician")), physicians=2)
    visits = [due(520, step("x", 520 + 10 * who, 530 + 10 * who, who=who)) for who in (0, 1)]
    assert logged(Replay(clinic, history_of(visits), 2))[m.IDLE, 0] == (0, 1)
