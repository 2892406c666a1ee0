"""Every model and bound beside brute force, on random tiny units that mix the features."""

import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cliniccore import milp
from mdcu.engine.flow.groups import NO_CREW, merged_days
from mdcu.methods.earliest import least_finishing
from tests.mdcu.bounds.models import (
    by_bed_time,
    by_relaxation,
    faults,
    goal_of,
    instance_of,
    model_of,
    optimum,
    solved_exactly,
)
from tests.mdcu.brute_force import all_plans
from tests.mdcu.brute_force_chains import Oracle
from tests.mdcu.questions.test_against_brute_force import real_units
from tests.mdcu.questions.test_chains_against_brute_force import days_with_chains


def goal_for_those_who_fit(unit, patients, **terms):
    """Patient k is worth 2 to the power k times 4, so that no two sets are worth the same."""
    fitting = instance_of(unit, patients).bookable
    return goal_of(unit, [patients[k] for k in fitting], [4.0 * 2**k for k in fitting], **terms)


def assert_exact_and_bounded(goal, best, blur):
    if not goal.values:
        assert best == 0
        return
    assert solved_exactly(goal)[0] == best
    one_group = merged_days(goal.instance, 1, by_period=False)
    for bound in (optimum(goal, blur=blur), optimum(goal, one_group, blur=blur, relax=True)):
        assert best - 1e-6 <= bound <= sum(goal.values) + 1e-6
    assert best <= min(by_relaxation(goal), by_bed_time(goal)) + 1e-6


@settings(max_examples=30)
@given(real_units(), st.integers(0, NO_CREW), st.integers(0, 1))
def test_with_rosters_places_and_dates(case, blur, day_cost):
    best = max(
        sum(4 * 2**k - day_cost * day for k, day in enumerate(first_days) if day)
        for first_days in all_plans(*case)
    )
    assert_exact_and_bounded(goal_for_those_who_fit(*case, day_cost=day_cost), best, blur)


@settings(max_examples=30)
@given(days_with_chains(), st.integers(0, NO_CREW))
def test_with_steps_acuity_and_handovers(case, blur):
    best = max(sum(4 * 2**k for k in chosen) for chosen in Oracle(*case).bookable_sets())
    assert_exact_and_bounded(goal_for_those_who_fit(*case), best, blur)


@settings(max_examples=30)
@given(days_with_chains(), st.integers(1, 97))
def test_whatever_the_exact_model_is_pushed_towards_passes_the_checker(case, step):
    goal = goal_for_those_who_fit(*case)
    if goal.values:
        built = model_of(goal, exact=True)
        choices = [*built.model.starts.values(), *built.model.chosen.values()]
        built.model.goal.expr += pyo.quicksum(k * step % 11 * x for k, x in enumerate(choices))
        milp.solve(built.model)
        assert faults(goal, built.bookings()) == []


@settings(max_examples=30)
@given(days_with_chains())
def test_the_least_finishing_of_one_patient_is_the_soonest_that_brute_force_finds(case):
    unit, patients = case[0].replace(open_ended=False), case[1]
    instance, oracle = instance_of(unit, patients), Oracle(unit, patients)
    for k in instance.bookable:
        if oracle.can_book([k]):
            # Two visits of a course can compete for the mixer, which the bound overlooks.
            assert least_finishing(instance, {k}) <= oracle.soonest([k])
        if instance.needs[k].visits == 1:
            assert least_finishing(instance, {k}) == pytest.approx(oracle.soonest([k]))
