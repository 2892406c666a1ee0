"""Histories, templates, and booking a history again."""

import datetime as dt
from collections import Counter
from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given, settings

import mdcu
from benchmarks.cases import referrals
from mdcu import History, InputError, Patient, Slot, Template, Unit
from mdcu.engine.desk.runs import Desk
from mdcu.problem.history import referrals_of, resampled
from mdcu.questions.replay import by_diary
from tests.mdcu.questions.test_chains_against_brute_force import days_with_chains

MONDAY = dt.date(2027, 1, 4)
UNIT = Unit(nurses=1, chairs=1, days=5, opens="08:00", closes="10:00", start_date=MONDAY)
FORTNIGHT = referrals.QUARTER.replace(days=14)


def referred(name, minutes, day, **rules):
    return Patient(name, minutes - 10, requested=MONDAY + dt.timedelta(day - 1), **rules)


def booked_into(template, *patients, cancelled=None):
    desk = Desk(UNIT, referrals_of(History(patients, cancelled or {}), UNIT), 3)
    return {a.patient: (a.day, a.start) for a in desk.appointments(desk.run(template))}


def test_the_figures_of_a_history_worked_by_hand():
    # a takes Tuesday, which the urgent b then misses. c cancels, and d has c's Thursday.
    history = History(
        [
            referred("a", 120, 1, due=5),
            referred("b", 120, 1, due=2),
            referred("c", 120, 1),
            referred("d", 60, 3),
        ],
        {"c": MONDAY + dt.timedelta(1)},
    )
    found = mdcu.replay(UNIT, history)
    simple, best = found.outcome("first free slot"), found.outcome("hindsight")
    assert (simple.booked, simple.turned_away, simple.missed_due) == (3, 0, 1)
    assert (simple.days_waited, simple.add_on_days_waited) == (pytest.approx(4 / 3), 2)
    assert found.by_patient()["first free slot"].map(lambda date: date.day).tolist() == [5, 6, 7]
    assert (simple.peak_chairs, simple.nurse_load) == (0.6, 0.05)
    assert (best.missed_due, found.least_missed, found.cancelled, found.template) == (0, 0, 1, None)


SLOTS = (Slot(time="08:00", minutes=30), Slot(time="08:30", minutes=90))


def test_a_short_treatment_takes_a_long_slot_only_when_the_rule_allows():
    patients = [referred(name, 30, 0, earliest=3) for name in "abc"]
    late = referred("d", 30, 0, earliest=3, due=3)
    strict = booked_into(Template(slots=SLOTS, share_days=0), *patients, late)
    assert strict == {"a": (3, 0), "b": (4, 0), "c": (5, 0), "d": (3, 30)}
    assert booked_into(Template(slots=SLOTS, share_days=3), *patients) == {
        "a": (3, 0),
        "b": (3, 30),
        "c": (3, 60),
    }


def test_a_reserved_slot_waits_for_add_ons_until_it_is_released():
    template = Template(slots=[SLOTS[1].replace(reserved=True)], release_days=1)
    patients = [
        referred("early", 90, 0, earliest=3),
        referred("urgent", 90, 1, earliest=3, due=3),
        referred("near", 90, 3),
    ]
    assert booked_into(template, *patients) == {"urgent": (3, 30), "near": (4, 30)}


def test_a_cancelled_slot_is_booked_again():
    patients = [referred("a", 90, 0, earliest=4), referred("b", 90, 2, earliest=4)]
    assert booked_into(Template(slots=SLOTS), *patients, cancelled={"a": MONDAY}) == {"b": (4, 30)}


@pytest.mark.parametrize("policy", ["first free slot", "template", "diary"])
def test_no_policy_sees_a_referral_before_it_comes(policy):
    """Two histories that agree up to day 5 give the same bookings to those referred by then."""
    one, other, earlier = (referrals.quarter(seed) for seed in (1, 2, 3))
    known = [r._replace(cancels=None) for r in referrals_of(one, FORTNIGHT) if r.arrives <= 5]
    rest = [
        r.shifted(0, f"x{k}")
        for k, r in enumerate(referrals_of(other, FORTNIGHT))
        if 5 < r.arrives < 12
    ]
    slots = [
        Slot(time=f"{hour:02}:{10 * k}", minutes=120) for hour in range(8, 16) for k in range(1, 6)
    ]

    def plan_of(own):
        desk = Desk(FORTNIGHT, own, 3)
        if policy == "diary":
            booked = by_diary(FORTNIGHT, own, earlier, lambda _: None)
        else:
            booked = desk.appointments(
                desk.run(Template(slots=slots) if policy == "template" else None)
            )
        return {(a.patient, a.day, a.start) for a in booked}

    alone, followed = plan_of(known), plan_of(known + rest)
    assert {visit for visit in followed if visit[0][0] != "x"} == alone != followed


def test_a_forecast_from_the_days_replayed_is_refused():
    history = [referred("a", 60, 1), referred("b", 60, 2)]
    with pytest.raises(InputError, match="No policy may see the future"):
        mdcu.replay(UNIT, history, earlier=history)


@settings(max_examples=40)
@given(days_with_chains())
def test_every_policy_keeps_every_rule_and_none_beats_hindsight(case):
    unit = case[0].replace(start_date=MONDAY)
    history = [replace(p, requested=MONDAY - dt.timedelta(1)) for p in case[1]]
    slots = [Slot(time=f"08:{minute:02}", minutes=30 - minute) for minute in (0, 5, 10)]
    found = mdcu.replay(unit, history, template=Template(slots=slots))
    assert (
        min(o.missed_due for o in found.outcomes)
        == found.outcomes[-1].missed_due
        == found.least_missed
    )


def test_a_drawn_run_keeps_each_weekdays_demand():
    past = referrals_of(referrals.quarter(1, start=referrals.EARLIER), referrals.QUARTER)
    runs = [resampled(past, 91, (0, k)) for k in range(10)]
    weekdays = Counter(r.arrives % 7 for run in runs for r in run if 1 <= r.arrives <= 84)
    usual = Counter(r.arrives % 7 for r in past)
    assert set(weekdays) == set(usual) == {1, 2, 3, 4, 5}
    assert weekdays.total() / 120 == pytest.approx(usual.total() / 14, rel=0.04)
    assert len({len(run) for run in runs}) > 5


def test_a_template_is_made_scored_and_read_back(tmp_path):
    earlier = referrals.quarter(1, start=referrals.EARLIER)
    poor = pd.DataFrame({"Start": ["8:00", "2 pm"], "Length (hours)": [6, 4], "Slots": 3})
    found = mdcu.week_template(FORTNIGHT, earlier, present=poor, effort=4, runs=3)
    scores = {score.policy: score for score in found.scores}
    assert scores["present template"].missed_due.mean > 10 * scores["new template"].missed_due.mean
    found.write(tmp_path / "template.xlsx")
    read = mdcu.read_template(tmp_path / "template.xlsx")
    assert (Counter(read.slots), read.share_days) == (
        Counter(found.template.slots),
        found.template.share_days,
    )
    again = mdcu.score_template(FORTNIGHT, earlier, read, runs=3)
    assert again.scores[-1].missed_due == scores["new template"].missed_due


def test_a_list_of_past_visits_is_a_history(tmp_path):
    (path := tmp_path / "visits.csv").write_text(
        "Visits 2027\nMRN;Appointment date;Duration (mins);Cancelled "
        "on\n7;13/01/2027;60;\n7;20/01/2027;30;19/01/2027\n"
    )
    history = mdcu.read_history(path)
    assert [(p.patient, p.requested.day, p.due.day) for p in history.waitlist.patients] == [
        ("7", 6, 13),
        ("7 (2)", 13, 20),
    ]
    assert history.cancelled == {"7 (2)": dt.date(2027, 1, 19)}
    assert not any("not used" in notice for notice in history.waitlist.notices)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({}, "no column for the date of each referral"),
        ({"Referral date": [None]}, "row 1, column 'Referral date': the cell is empty"),
        ({"requested": "2027-01-05", "cancelled": "yes"}, "row 1, column 'cancelled'"),
        ({"requested": "2027-01-05", "cancelled": "2027-01-04"}, "on or after the date requested"),
    ],
)
def test_a_faulty_history_is_named(columns, message):
    with pytest.raises(InputError, match=message):
        mdcu.read_history(pd.DataFrame({"patient": ["a"], "infusion_minutes": 60} | columns))


def test_the_commands(cli):
    assert cli("example", "referral-quarter", ".").code == 0
    unit = mdcu.read_unit("unit.toml").replace(days=7)
    with open("unit.toml", "w") as file:
        file.write(unit.to_toml())
    short = ("--effort", 2, "--json")
    made = cli(
        "mdcu", "week-template", "unit.toml", "earlier.csv", "--runs", 2, "--out", "t.csv", *short
    )
    ran = cli(
        "mdcu",
        "replay",
        "unit.toml",
        "referrals.csv",
        "--earlier",
        "earlier.csv",
        "--template",
        "t.csv",
        "--report",
        "r.html",
        *short,
    )
    assert len(ran.json["template"]["slots"]) == len(made.json["template"]["slots"])
    assert [outcome["policy"] for outcome in ran.json["outcomes"]] == [
        "first free slot",
        "template",
        "diary",
        "hindsight",
    ]
    assert cli("mdcu", "week-template", "unit.toml", "earlier.csv", "--score-only").code == 2
