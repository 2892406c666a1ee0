"""Starting a diary from bookings that exist, and what it gives back as a plan or a file."""

import json
import re

import pytest

import mdcu
from mdcu import Appointment, Diary, History, InputError, Patient, Shift, Waitlist
from tests.mdcu.diary.diaries import at, booked, date_of, holding, lasting, times, unit_with

WEEK = unit_with(days=7)
AN_HOUR = lasting("a", 60)


def test_a_plan_brings_its_own_list_and_a_table_does_not():
    plan = booked(Diary(WEEK), at("a", 60, "09:00", day=2), lock=True).plan()
    assert Diary(WEEK, booked=plan).plan() == plan
    with pytest.raises(InputError, match="Give their waitlist too"):
        Diary(WEEK, booked=plan.to_frame())
    assert Diary(WEEK, booked=plan, waitlist=[AN_HOUR]).plan().waitlist.patients == (AN_HOUR,)


def test_the_unit_may_be_a_file(tmp_path):
    (path := tmp_path / "unit.toml").write_text(WEEK.to_toml())
    assert Diary(path).unit == WEEK


def test_bookings_that_break_a_rule_are_refused_with_the_first_fault():
    with pytest.raises(
        InputError, match=r"break rules \(2\), such as: a is booked outside the hours"
    ):
        holding(WEEK, AN_HOUR, (1, 200, 250))


def test_bookings_between_two_slots_are_refused():
    with pytest.raises(InputError, match=r"[Ll]ower slot_minutes"):
        holding(WEEK, AN_HOUR, (1, 2, 62))


def test_the_plan_passes_on_every_notice():
    waitlist = Waitlist((lasting("a", 62), lasting("b", 60)), notices=("Of the list.",))
    forecast = Waitlist((AN_HOUR,), notices=("Of the forecast.",))
    plan = Diary(
        WEEK, forecast, booked=[Appointment("a", 1, 0, 65, 1, 1, 1)], waitlist=waitlist
    ).plan()
    for_one_analyst, *notices, rounded = plan.notices
    assert "not a shared booking system" in for_one_analyst
    assert notices == [
        "Of the list.",
        "Of the forecast.",
        "Not booked, and so not in the diary: b.",
    ]
    assert "round" in rounded.lower()


def test_the_plan_claims_no_more_than_that_it_is_valid():
    diary = booked(Diary(WEEK), lasting("a", 60, visits=2, gap_days=1), lasting("b", 60))
    plan = diary.plan()
    assert (plan.method, plan.status, plan.bound, plan.value_bound) == (
        "diary",
        "feasible",
        None,
        None,
    )
    assert (plan.objective, plan.value, plan.seconds, plan.margin) == ("patients", 2, 0, 0)
    assert diary.to_frame().equals(plan.to_frame())
    assert diary._repr_html_() == plan._repr_html_()
    assert repr(diary) == "<Diary: 2 patients booked for 3 visits; today is day 1.>"


def test_a_plan_that_fails_the_checker_is_withheld(monkeypatch):
    diary = booked(Diary(WEEK), AN_HOUR)
    fault = mdcu.Violation("bed", ("a",), "Something is wrong.")
    monkeypatch.setattr("mdcu.questions.diary_state.check", lambda *_: [fault])
    with pytest.raises(RuntimeError, match="invalid plan: Something is wrong"):
        diary.plan()


def test_a_margin_before_closing_is_kept_free(tmp_path):
    plan = booked(Diary(WEEK), AN_HOUR).plan().model_copy(update={"margin": 30})
    Diary(WEEK, booked=plan).save(tmp_path / "diary.json")
    for diary in (Diary(WEEK, booked=plan), Diary.load(tmp_path / "diary.json")):
        assert diary.plan().margin == 30
        assert diary.offer(lasting("b", 60, preferred_time="11:00"))[0].end == 210


def test_the_slack_of_the_bookings_is_kept_and_given_to_new_ones():
    diary = holding(unit_with(), AN_HOUR, (1, 0, 75))
    offers = diary.offer(lasting("b", 60, preferred_time="08:00"))
    assert (offers[0].start, offers[0].end) == (75, 150)
    assert {offer.end - offer.start for offer in diary.offer("a")} == {75}


def test_a_history_is_a_forecast_and_its_names_are_not_stored():
    patients = [
        lasting(f"f{k}", 60, requested=date_of(-k), details={"Name": "Jo"} if k else None)
        for k in range(2)
    ]
    stored = Diary(WEEK, History(patients)).to_dict()["forecast"]
    assert [(p["patient"], p.get("details")) for p in stored] == [("f1", None), ("f0", None)]


def test_a_loaded_diary_goes_on_just_as_the_saved_one_would(tmp_path):
    forecast = [lasting(f"f{k}", 10, earliest=3, due=4) for k in range(6)]
    diary = Diary(WEEK, forecast, today=2, time="09:30")
    booked(diary, *(lasting(name, 30, earliest=3, due=3) for name in "ab"), lock=True)
    diary.save(path := tmp_path / "diary.json")
    again = Diary.load(path)
    assert again.to_dict() == diary.to_dict()
    assert (again.today, times(again), again.plan().locked) == (2, times(diary), ("a", "b"))
    assert again.offer(lasting("x", 60, due=2, preferred_time="08:00"))[0].start == 90
    assert "about 2 more visits" in again.offer(lasting("x", 60, earliest=4, due=4))[0].reason


def test_a_file_counts_bookings_under_twice_their_first_day_plus_one_if_urgent():
    # Files that users have stored depend on these keys. Days count from 0 in them.
    diary = booked(Diary(WEEK), lasting("a", 60, earliest=3, due=6), lasting("b", 60, earliest=3))
    assert {int(key): count for key, count in diary.to_dict()["seen"].items()} == {5: 1, 4: 1}


def test_a_diary_replaces_only_its_own_file_unless_told_to(tmp_path):
    diary, path = Diary(WEEK), tmp_path / "diary.json"
    diary.save(path)
    booked(diary, AN_HOUR).save(path)
    again = Diary.load(path)
    booked(again, Patient("b", 60)).save(path)
    assert Diary.load(path).plan().scheduled == 2
    Diary(WEEK).save(path, overwrite=True)
    assert Diary.load(path).plan().scheduled == 0


def test_a_diary_is_a_json_file(tmp_path):
    (tmp_path / "diary.csv").write_text("taken")
    with pytest.raises(InputError, match=r"\.json"):
        Diary(WEEK).save(tmp_path / "diary.csv")
    for name in ("diary.csv", "diary.XLSX"):
        with pytest.raises(InputError, match=r"is no saved diary\. To start from a table"):
            Diary.load(tmp_path / name)


def test_a_saved_diary_that_breaks_a_rule_is_refused_by_its_name(tmp_path):
    stored = booked(Diary(WEEK), AN_HOUR).to_dict()
    stored["appointments"][0]["bed"] = 9
    (path := tmp_path / "edited.json").write_text(json.dumps(stored))
    with pytest.raises(InputError, match=r"edited\.json: the bookings break rules"):
        Diary.load(path)


def expected_on(day, diary):
    reason = diary.offer(lasting("x", 10, earliest=day, due=day))[0].reason
    return int(re.search(r"about (\d+) more", reason)[1])


def test_the_bookings_that_a_diary_starts_with_use_up_its_forecast():
    forecast = [lasting(f"f{k}", 10, due=1) for k in range(5)]
    plan = booked(Diary(WEEK), *(lasting(name, 10, due=1) for name in "abc")).plan()
    diary = Diary(WEEK, forecast, booked=plan)
    assert expected_on(1, diary) == 5 - 3
    for name in "abc":
        diary.cancel(name)
    assert expected_on(1, diary) == 5


def test_a_patient_who_is_put_off_uses_up_the_forecast_of_the_new_day():
    forecast = [
        lasting(f"f{day} {k}", 10, earliest=day, due=day) for day in (1, 3) for k in range(4)
    ]
    diary = booked(Diary(WEEK, forecast), lasting("a", 10, due=1))
    assert (expected_on(1, diary), expected_on(3, diary)) == (3, 4)
    diary.move(diary.offer("a", delay=2)[0])
    assert (expected_on(1, diary), expected_on(3, diary)) == (4, 3)
    diary.cancel("a")
    assert (expected_on(1, diary), expected_on(3, diary)) == (4, 4)
    assert diary.to_dict()["seen"] == {}


def test_a_booking_in_the_margin_is_refused_as_such():
    def with_margin(minutes):
        table = holding(WEEK, AN_HOUR, (1, 150, 210)).to_frame().assign(margin_minutes=minutes)
        return Diary(WEEK, booked=table, waitlist=[AN_HOUR])

    assert times(with_margin(30)) == {("a", 1, 150)}
    with pytest.raises(InputError, match="of a run into the margin of 35 minutes"):
        with_margin(35)


def test_a_booking_that_is_valid_only_between_two_slots_is_refused():
    # Finishing is booked from 11:54. In whole slots it would be from 11:50, in Ann's break.
    roster = [
        Shift(nurse="Ann", break_start="11:50", break_end="11:54", skills="port"),
        Shift(nurse="Bob"),
    ]
    with pytest.raises(InputError, match="of a do not fit the unit's slots"):
        holding(unit_with(roster=roster), lasting("a", 60, skills="port"), (1, 175, 239))
