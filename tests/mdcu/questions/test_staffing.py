import numpy as np
import pytest

import mdcu
from mdcu import InfeasibleError, Patient, Shift
from mdcu.engine.goal import headcount, most_patients
from mdcu.engine.instance import build_instance
from mdcu.methods.auto import auto
from mdcu.problem.unit_changes import with_nurses
from mdcu.problem.waitlist_reader import as_waitlist
from mdcu.questions.booking_everyone import Fullest, clear
from mdcu.questions.planning_steps import new_run
from mdcu.results.what_if import Option
from tests.mdcu.one_bed import UNIT


@pytest.mark.parametrize("roster", [(), [Shift(nurse="A", start="08:00", end="10:00")]])
def test_what_if_finds_what_is_short(roster):
    unit = UNIT.replace(beds=2, roster=roster)
    # All hands-on, so one nurse treats one patient an hour.
    found = mdcu.what_if(unit, [Patient(str(k), 0, 60, 0) for k in range(9)])
    assert [(o.change, o.gain) for o in found.options] == [
        ("today", 0),
        ("one more nurse", 2),
        ("one more bed", 0),
        ("one more hour", 1),
    ]


@pytest.mark.parametrize(("nurses", "beds"), [(1, 1), (1, 9), (8, 9)])
def test_least_staffing(nurses, beds):
    patients = [Patient(str(k), 0, 60, 0) for k in range(9)]  # two each, so five nurses and beds
    found = mdcu.least_staffing(UNIT.replace(nurses=nurses, beds=beds), patients)
    assert (found.nurses, found.nurses_bound, found.beds) == (5, 5, max(beds, 5))
    assert mdcu.check(found.plan.unit, patients, found.plan) == []
    assert (found.plan.scheduled, found.beds_bound) == (9, found.beds)


def test_no_staffing_clears_a_treatment_longer_than_the_day():
    with pytest.raises(InfeasibleError, match=r"long .the treatment .* longer than the day"):
        mdcu.least_staffing(UNIT, [Patient("long", 200)])


def _mixed_list(count, seed):
    minutes = np.random.default_rng(seed).choice([30, 45, 60, 90, 120, 180], count)
    return [Patient(str(k), int(length)) for k, length in enumerate(minutes)]


@pytest.mark.parametrize("same_nurse", [False, True])
@pytest.mark.parametrize("rostered", [False, True])
def test_with_no_time_at_all_more_nurses_book_no_fewer_than_the_plan_in_hand(rostered, same_nurse):
    hours = [("08:00", "12:00"), ("10:00", "16:00"), ("08:00", "16:00")]
    roster = [Shift(nurse=f"N{k}", start=a, end=b) for k, (a, b) in enumerate(hours)]
    staff = {"roster": roster} if rostered else {"nurses": 3}
    unit = mdcu.Unit(beds=6, days=2, opens="08:00", closes="16:00", same_nurse=same_nurse, **staff)
    listed, misses = as_waitlist(_mixed_list(150, 0), unit), []
    # Asked for more than any bound allows, the search stops at once; so plan in the usual way.
    instance = build_instance(unit, listed)
    found = auto(most_patients(instance), new_run(listed, 2, 0, "highs", None), [])
    misses.append(Fullest(instance.supply, found.bookings))
    clear(with_nurses(unit, 4), listed, new_run(listed, 0, 0, "highs", None), misses)
    clear(with_nurses(unit, 4), listed, new_run(listed, 0, 0, "highs", None), afresh := [])
    before, after = (headcount(miss.bookings) for miss in misses)
    assert after >= before
    assert after >= headcount(afresh[0].bookings)


def test_an_unproven_staffing_leads_with_not_settled():
    found = mdcu.least_staffing(UNIT, [Patient(str(k), 0, 60, 0) for k in range(9)])
    assert found.summary().startswith("To book everyone on the list, have 5 nurses")
    for doubt in ({"nurses_bound": 4}, {"beds_bound": 4}):
        assert found.model_copy(update=doubt).summary().startswith("Not settled")


def test_a_gain_that_a_longer_search_might_match_is_not_claimed():
    def said(bound):
        today, bed = Option("today", 36, 0, bound, 0), Option("one more bed", 39, 3, 45, 0)
        return mdcu.WhatIf(options=(today, bed), listed=48, unit=UNIT).summary()

    assert said(39).startswith("Not settled. A longer search might book up to 39 with no addition")
    assert said(38).startswith("Of the single additions, one more bed does the most")
