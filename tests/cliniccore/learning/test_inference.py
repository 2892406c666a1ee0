"""The whole inference, from a small history to a clinic."""

from math import nan

import pytest

from cliniccore.errors import InputError
from cliniccore.learning.findings import Notes
from cliniccore.learning.inference import infer, tolerance_of
from tests.cliniccore.learning.histories import (
    at_work,
    history_of,
    no_show,
    said,
    step,
    visit,
)

NAMES = ["Dr A", "Dr B"]


def inferred(visits, physicians=0, closes=720, **fields):
    notes = Notes()
    return infer(history_of(visits, **fields), physicians, closes, notes).clinic, notes


def steps_in(kind):
    return [(one.name, one.resource, one.duration.expected) for one in kind.steps]


def slots_in(clinic):
    return [(row.time, row.physician) for row in clinic.template]


def consult(time, who=0, wait=0, **details):
    own = step("see", time + wait, time + wait + 10, "physician", who=who)
    return visit(own, **{"arrival": time, "appointment": time} | details)


def test_a_wait_of_one_tick_may_be_only_rounding():
    assert 5 < tolerance_of(history_of([consult(500)], resolution=5)) <= 5.05


def test_a_small_clinic_is_recovered_whole():
    # Bloods take 4 minutes and their results 20. The physician then takes 10, with no queue.
    visits = [
        visit(
            step("bloods", time - 5, time - 1),
            step("see", time + 19, time + 29, "physician", who=0),
            arrival=time - 5,
            appointment=time,
            day=day,
        )
        for day in range(5)
        for time in (500, 540, 580)
    ]
    history, notes = history_of(visits + [no_show(620, day=day) for day in range(5)]), Notes()
    found = infer(history, ["Dr A"], None, notes)
    clinic = found.clinic
    assert (clinic.opens, clinic.closes, clinic.days) == ("08:15", "10:30", 1)
    assert (clinic.counts, clinic.physicians) == ({"nurse": 1, "physician": 1}, ("Dr A",))
    assert (clinic.no_show, clinic.lateness.expected, clinic.seen_early) == (0.25, -5, True)
    assert (clinic.shifts, clinic.breaks, clinic.calling) == ((), (), {})
    assert steps_in(clinic.types[0]) == [
        ("bloods", "nurse", 4),
        ("between bloods and see", None, 20),
        ("see", "physician", 10),
    ]
    assert slots_in(clinic) == [(time, "Dr A") for time in ("08:20", "09:00", "09:40", "10:20")]
    assert [length.step for length in found.lengths] == ["bloods", "see"]
    assert said(notes, "physicians") == ("physicians", "one physician", 15)
    assert notes.notices == []
    assert [limit[:22] for limit in notes.limits] == [
        "A log does not say whe",
        "A break in which nobod",
    ]


def test_the_wait_for_a_result_is_not_taken_for_a_late_start():
    visits = [
        visit(step("bloods", 480, 485), step("see", 515, 525, "physician"), arrival=480, day=day)
        for day in range(15)
    ]
    visits += [
        visit(step("sign", 480, 485, "physician"), arrival=480, day=day) for day in range(15)
    ]
    clinic, _ = inferred(visits, closes=530)
    assert (clinic.shifts, clinic.breaks) == ((), ())


def test_patients_who_wait_for_a_result_are_not_passed_over():
    # A second patient has a later arrival and an earlier appointment, and needs no result.
    visits = []
    for day in range(30):
        steps = [step("bloods", 480, 485), step("see", 515, 525, "physician")]
        visits.append(visit(*steps, arrival=480, appointment=500, day=day))
        visits.append(consult(490, -1, arrival=490, day=day, type="b"))
    clinic, _ = inferred(visits)
    assert (clinic.calling, [kind.priority for kind in clinic.types]) == ({}, [0, 0])


def test_a_type_with_no_sound_visit_is_refused():
    with pytest.raises(InputError, match="no visit of the type 'b' has sound times"):
        inferred([consult(500), no_show(520, type="b")], 1)


def early_comers(before=0, on_the_dot=0, after=0, early=5):
    """Patients who are due at 500, and start before that, within rounding of it, or after it."""
    starts = [498] * before + [499, 501] * on_the_dot
    return [
        consult(500, wait=start - 500, arrival=500 - early, day=day)
        for day, start in enumerate(starts[: before + on_the_dot] + [502] * after)
    ]


@pytest.mark.parametrize(
    ("kept_waiting", "seen_early"),
    [
        ({"on_the_dot": 20}, {"on_the_dot": 19}),
        ({"on_the_dot": 20, "early": 4.5}, {"on_the_dot": 20, "early": 4}),
        ({"before": 1, "on_the_dot": 19}, {"before": 2, "on_the_dot": 36}),
        ({"on_the_dot": 2, "after": 18}, {"on_the_dot": 2, "after": 19}),
    ],
    ids=["20 are early", "by 3 minutes and a tick", "5% start before", "10% start on the dot"],
)
def test_early_patients_are_found_to_wait_for_their_appointments(kept_waiting, seen_early):
    clinic, notes = inferred(early_comers(**kept_waiting), 1)
    assert (clinic.seen_early, said(notes, "seen_early")[2]) == (False, 20)
    clinic, notes = inferred(early_comers(**seen_early), 1)
    assert (clinic.seen_early, "seen_early" in notes.findings) == (True, False)


def test_the_wait_for_an_appointment_is_no_delay_but_a_later_steps_is():
    steps = [step("weigh", 500, 502), step("see", 510, 520, "physician")]
    visits = [visit(*steps, arrival=480, appointment=500, day=day) for day in range(20)]
    assert steps_in(inferred(visits)[0].types[0]) == [
        ("weigh", "nurse", 2),
        ("between weigh and see", None, 8),
        ("see", "physician", 10),
    ]


def test_a_late_comers_wait_runs_from_arrival_although_the_early_wait_until_due():
    late = [consult(500, wait=30, arrival=530, day=day) for day in range(20, 120)]
    clinic, _ = inferred(early_comers(on_the_dot=20) + late, 1)
    assert (clinic.seen_early, steps_in(clinic.types[0])) == (False, [("see", "physician", 10)])


def test_only_the_first_step_shows_whether_patients_are_seen_early():
    steps = [step("weigh", 480, 485), step("see", 500, 510, "physician")]
    visits = [visit(*steps, arrival=nan, appointment=500, day=day) for day in range(20)]
    assert inferred(visits)[0].seen_early


def two_lists(days=4):
    return [consult(500 + 5 * who, who, day=day) for day in range(days) for who in (0, 1)]


def test_physicians_have_their_own_lists_if_a_slot_decides_its_physician():
    clinic, notes = inferred(two_lists(), NAMES)
    assert (clinic.pooled, slots_in(clinic)) == (False, [("08:20", "Dr A"), ("08:25", "Dr B")])
    assert said(notes, "physicians") == ("physicians", "2 physicians; each has their own list", 8)
    assert not any("numbered" in limit or "share" in limit for limit in notes.limits)


def test_one_physician_stays_one_although_their_steps_overlap():
    clinic, _ = inferred([consult(500), consult(505)] * 2, 1)
    assert (clinic.physicians, clinic.pooled) == (1, False)


def swapping(days=4):
    return [consult(500 + 5 * k, (k + day) % 2, day=day) for day in range(days) for k in (0, 1)]


def test_physicians_who_take_any_slot_share_a_list():
    clinic, notes = inferred(swapping(), NAMES)
    assert (clinic.pooled, slots_in(clinic)) == (True, [("08:20", None), ("08:25", None)])
    assert said(notes, "physicians")[1] == "2 physicians; they share one list"
    assert not any("which physician" in limit for limit in notes.limits)


def test_a_colleague_who_works_while_a_patient_waits_for_a_result_does_not_show_separate_lists():
    visits = []
    for day in range(20):
        steps = [step("bloods", 480, 485), step("see", 515, 525, "physician", who=day % 2)]
        visits.append(visit(*steps, arrival=480, appointment=480, day=day))
        visits += [consult(time, 1 - day % 2, day=day) for time in (480, 500)]
    assert said(inferred(visits, NAMES)[1], "physicians")[1].endswith("they share one list")


def test_a_return_to_the_same_physician_is_kept_on_a_shared_list():
    def twice(time, who, day):
        steps = [step("see", t, t + 10, "physician", who=who, staff=who) for t in (time, time + 10)]
        return visit(*steps, arrival=time, appointment=time, day=day)

    visits = [twice(500 + 5 * k, (k + day) % 2, day) for day in range(4) for k in (0, 1)]
    assert [one.same_physician for one in inferred(visits, NAMES)[0].types[0].steps] == [None, True]


@pytest.mark.parametrize(("physicians", "labels"), [(NAMES, NAMES), (2, [1, 2])])
def test_a_type_is_limited_to_the_physicians_who_see_it(physicians, labels):
    visits = [consult(500, who, day=day, type="ab"[who]) for day in range(40) for who in (0, 1)]
    clinic, notes = inferred(visits, physicians)
    assert [kind.physicians for kind in clinic.types] == [(label,) for label in labels]
    numbered = any("numbered in the order that they start" in limit for limit in notes.limits)
    assert numbered == (physicians == 2)


def test_a_slot_that_was_always_missed_goes_to_a_free_physician_or_the_shortest_list():
    seen = {500: 0, 510: 0, 520: 1, 530: 0}
    visits = [consult(time, who, day=day) for day in range(3) for time, who in seen.items()]
    visits += [no_show(time, day=day) for day in range(3) for time in (540, 550, 560, 570)]
    visits += [no_show(520, day=day, type="b") for day in range(3)] + [consult(900, 1, type="b")]
    # Dr B has the shorter list, but is taken at 08:40. Dr A then has 4 against 1, and wins a tie.
    assert slots_in(inferred(visits, NAMES)[0]) == [
        ("08:20", "Dr A"),
        ("08:30", "Dr A"),
        ("08:40", "Dr B"),
        ("08:40", "Dr A"),
        ("08:50", "Dr A"),
        ("09:00", "Dr B"),
        ("09:10", "Dr B"),
        ("09:20", "Dr B"),
        ("09:30", "Dr A"),
    ]


def dr_b_leaves_at_ten(b_type):
    """Six days on which Dr A works all morning, and Dr B until 10:00. Each has one booking."""
    visits = at_work(range(6), resource="physician", who=0)
    visits += at_work(range(6), resource="physician", who=1, hours=(480, 600), type=b_type)
    for one in visits:
        if one["arrival"] == 500 + 2 * one["physician"]:
            one["appointment"] = one["arrival"]
    return visits


def test_a_slot_after_its_physicians_shift_goes_to_a_colleague():
    missed = [no_show(660, day=day) for day in range(6)]
    clinic, notes = inferred(
        dr_b_leaves_at_ten("a") + [m | {"physician": 1} for m in missed], NAMES
    )
    assert [(shift.name, shift.end) for shift in clinic.shifts] == [("Dr B", "10:00")]
    assert (slots_in(clinic)[-1], notes.notices) == (("11:00", "Dr A"), [])


def test_a_slot_that_nobody_on_duty_may_take_leaves_the_template_with_a_notice():
    missed = [no_show(time, day=day, type="b") for day in range(6) for time in (660, 670)]
    clinic, notes = inferred(dr_b_leaves_at_ten("b") + missed, NAMES)
    assert slots_in(clinic) == [("08:20", "Dr A"), ("08:22", "Dr B")]
    assert notes.notices == [
        "2 usual appointments fell after the last shift, and left the template."
    ]


def test_a_night_clinics_slots_wrap_past_midnight():
    clinic, _ = inferred([consult(time) for time in (1380, 1470.5)], 1, closes=120)
    assert (clinic.opens, clinic.closes) == ("23:00", "02:00")
    assert slots_in(clinic) == [("23:00", 1), ("00:30:30", 1)]


@pytest.mark.parametrize(("days", "run"), [(3, 3), (9, 7)])
def test_a_clinic_that_never_closes_runs_for_up_to_a_week(days, run):
    visits = [consult(500, day=day) for day in range(days)]
    clinic, _ = inferred(visits, 1, never_closes=True)
    assert (clinic.opens, clinic.closes, clinic.days) == ("00:00", "24:00", run)


def overtaking(resource, days, first, second, swap=True):
    """On each day two patients wait for a third. The later is called first if they ``swap``."""
    arrivals = (502, 500) if swap else (500, 502)
    return [
        visit(step(f"see {resource}", start, start + 10, resource), day=day, **details)
        for day in days
        for start, details in (
            (495, {"arrival": 495}),
            (505, {"arrival": arrivals[0]} | first),
            (515, {"arrival": arrivals[1]} | second),
        )
    ]


def test_only_a_calling_rule_that_the_clinic_would_not_assume_is_written():
    days = range(30)
    by_appointment = overtaking("nurse", days, {"appointment": 500}, {"appointment": 510})
    clinic, _ = inferred(by_appointment + overtaking("clerk", days, {}, {}, swap=False))
    assert {name: rule.by for name, rule in clinic.calling.items()} == {"nurse": "appointment"}
    by_priority = overtaking("nurse", days, {"type": "urgent"}, {})
    clinic, _ = inferred(by_priority + overtaking("clerk", days, {}, {}, swap=False))
    assert {name: rule.by for name, rule in clinic.calling.items()} == {"clerk": "arrival"}
    assert {kind.name: kind.priority for kind in clinic.types} == {"a": 0, "urgent": 1}


def test_a_patients_second_turn_at_a_resource_is_a_return():
    visits = overtaking("nurse", range(30), {"appointment": 550}, {"appointment": 550})
    for one in visits[1::3]:
        one["arrival"] = 480
        one["steps"] = [step("dress", 480, 485), step("rest", 485, 502, None), *one["steps"]]
    assert inferred(visits)[0].calling["nurse"].by == "0 - eq(TY, 2)"


def test_a_resource_that_needs_nobody_has_no_calling_rule():
    # Under two patients in a hundred wait, which is too few to show that there is a queue.
    visits = overtaking("scan", range(30), {"appointment": 500}, {"appointment": 510})
    visits += at_work(range(30, 56), resource="scan")
    clinic, notes = inferred(visits, step_names=["scan"])
    assert (clinic.counts, clinic.calling, ("calling", "scan") in notes.findings) == ({}, {}, False)


def test_a_resource_that_is_only_a_steps_name_needs_nobody_unless_patients_queue_for_it():
    visits = [
        visit(step(name, start, start + 10, name), arrival=arrival, day=day, type=name)
        for day in range(3)
        for name, arrival, start in (("rest", 500, 500), ("scan", 500, 500), ("scan", 500, 510))
    ]
    clinic, notes = inferred(visits)
    assert [kind.steps[0].resource for kind in clinic.types] == [None, "scan"]
    assert clinic.counts == {"scan": 1}
    assert [key[1] for key in notes.findings if key[0] == "count"] == ["scan"]


def test_resources_that_only_rare_routes_need_are_left_out_with_their_findings():
    def with_a_break(resource, gap):
        return at_work(range(3), gap, waits={gap[1]: 20}, resource=resource, hours=(480, 540))

    # No two of the physicians' patients take the same step, so all their routes are rare.
    rare = with_a_break("physician", (490, 510)) + with_a_break("physician", (490, 510))
    for number, one in enumerate(rare):
        one["steps"][0]["step"] = f"step {number}"
    clinic, notes = inferred(rare + with_a_break("nurse", (500, 520)) * 2, closes=540)
    assert (clinic.counts, clinic.pooled) == ({"nurse": 2}, False)
    assert [(row.resource, row.start) for row in clinic.breaks] == [("nurse", "08:20")]
    assert [found.about for key, found in notes.findings.items() if key[0] == "breaks"] == ["nurse"]
    assert said(notes, ("breaks", 0))[0] == "nurse"


def test_kept_rooms_that_could_deadlock_are_left_out_with_the_shifts():
    def holding(kind, kept, inner, day):
        steps = [
            step(f"get {kept}", 520, 525, kept, release=535),
            step(f"use {inner}", 525, 535, inner),
        ]
        return visit(*steps, arrival=520, type=kind, day=day)

    visits = [holding("b", "room", "bed", 0), holding("c", "bed", "room", 1)]
    visits += at_work(range(3), (480, 510), waits={510: 30}, hours=(480, 540))
    visits += at_work(range(3), hours=(480, 540), resource="clerk", type="d")
    clinic, _ = inferred(visits[1:], closes=540, kept=["get bed"])
    assert (len(clinic.shifts), clinic.types[0].steps[0].keep_until) == (1, "use room")
    clinic, notes = inferred(visits, closes=540, kept=["get room", "get bed"])
    assert (clinic.shifts, clinic.types[0].steps[0].keep_until) == ((), None)
    assert ("shifts", 0) not in notes.findings
    (notice,) = notes.notices
    assert notice.startswith("Shifts and kept rooms were left out of the model, because patients")


@pytest.mark.parametrize(
    ("times", "limits"),
    [
        ({"arrival": nan}, ["first step, nor how punctual patients are"]),
        ({"appointment": nan}, ["at the rate at which they came."]),
        (
            {"arrival": nan, "appointment": nan},
            ["the wait for the first step.", "at the rate at which they were first seen"],
        ),
    ],
)
def test_the_times_that_a_log_lacks_head_its_limits(times, limits):
    _, notes = inferred([consult(500, **times)], ["Dr A"], closes=None)
    for words, limit in zip([*limits, "when the clinic should close"], notes.limits, strict=False):
        assert words in limit


def test_a_step_with_one_timestamp_and_unnamed_physicians_are_limits():
    steps = [step("see", 500, 510, "physician"), step("leave", 510, 530, None)]
    clinic, notes = inferred([visit(*steps, arrival=500, appointment=500)] * 2, merged=["leave"])
    assert (clinic.physicians, clinic.pooled, "physicians" in notes.findings) == (2, True, False)
    assert notes.limits[0].startswith("There is only one timestamp for leave, so")
    assert notes.limits[1].startswith("The log does not say which physician saw whom")
    assert not any("numbered" in limit for limit in notes.limits)
