"""What the searches ask of a clinic's translation: plans, draws, nudges and other rules."""

import numpy as np
import pytest

import clinicopt
from cliniccore import sim
from cliniccore.clinic import Calling, Slot
from cliniccore.clinic.calling import tree_of
from cliniccore.clinic.translation import Translation
from tests.cliniccore.clinic.clinics import VISIT, clinic_of, exponential, pools, step

TWO_TYPES = [{"name": name, "share": 0.5, "steps": [VISIT]} for name in "ab"]
ALWAYS = {"opens": "06:00", "closes": "06:00", "days": 2}


def run(model, slots, sessions=1, **options):
    draws = sim.draw(model.kinds, model.booked([slots]), sim.Block(0, "score", 0, sessions))
    return model.run(model.plan(slots), draws, **options)


def test_a_template_becomes_a_plan_and_comes_back_in_order_of_time():
    model = Translation(clinic_of(types=TWO_TYPES, physicians=2))
    slots = [Slot(30, "b", 2), Slot(0, "a", None), Slot(5, "a", 1)]
    plan = model.plan(slots)
    assert [column.tolist() for column in plan] == [[30, 0, 5], [1, 0, 0], [1, -1, 0]]
    assert model.slots(plan) == [*slots[1:], slots[0]]


def test_enough_patients_are_drawn_for_any_of_the_templates_on_every_day():
    model = Translation(clinic_of(types=TWO_TYPES, physicians=2, physician_late=5, **ALWAYS))
    booked = model.booked([[Slot(0, "a")] * 3, [Slot(0, "a"), Slot(0, "b")]])
    assert booked == [6, 2, 1, 1]  # and each physician's lateness
    blocks = model.blocks([1000, 24, 0, 0], 400, 5, "search")  # of 3 numbers for each patient
    assert blocks == [sim.Block(5, "search", 0, 341), sim.Block(5, "search", 1, 59)]


def test_a_clinic_that_never_closes_repeats_its_template_and_its_walk_ins():
    clinic = clinic_of(types=TWO_TYPES, physicians=2, **ALWAYS)
    days = run(Translation(clinic), [Slot(20, "b", 2), Slot(25, "a", 2)], trace=True)
    assert days.began.tolist() == [[380, 390, 1820, 1830]]
    assert days.trace[0, :, 0, :2].tolist() == [[1, 1], [0, 1]] * 2  # steps, and stations
    walking = clinic.replace(walk_ins=4, walk_ins_until="07:00")
    arrived = run(Translation(walking), [], sessions=50).arrived
    assert set(arrived[~np.isnan(arrived)] // 60) == {6, 30}


def test_nudges_move_each_appointment_and_leave_the_draws_as_they_were():
    model, slots = Translation(clinic_of(**ALWAYS)), [Slot(0, "a"), Slot(60, "a")]
    draws = sim.draw(model.kinds, model.booked([slots]), sim.Block(0, "score", 0, 2))
    days = model.run(model.plan(slots), draws, nudges=np.array([[1, -2], [3, 4]]))
    assert days.arrived.tolist() == [[361, 418, 1801, 1858], [363, 424, 1803, 1864]]
    assert not draws.offset.any()
    assert not days.trace.size


def test_another_rule_can_stand_in_at_one_resource():
    clinic = clinic_of(VISIT, step("dress", "nurse", 25), resources=pools(nurse=1))
    model, last_first = Translation(clinic), Calling(by="0 - AR")
    simulator = model.simulator_with({"nurse": (last_first, tree_of(clinic, last_first))})
    slots = [Slot(time, "a") for time in range(3)]
    assert (run(model, slots, simulator=simulator).left - 480).tolist() == [[35, 85, 60]]
    assert (run(model, slots).left - 480).tolist() == [[35, 60, 85]]


def test_each_physician_is_late_by_a_time_of_their_own_from_when_they_are_first_on_duty():
    clinic = clinic_of(
        physicians=3,
        physician_late=exponential(5),
        shifts=[{"resource": "physician", "number": 1, "off": True}],
        breaks=[{"resource": "physician", "number": 3, "start": "08:00", "end": "09:00"}],
    )
    days = run(Translation(clinic), [Slot(0, "a", 2), Slot(60, "a", 3)], sessions=2000)
    assert days.waited.mean(axis=0) == pytest.approx([5, 5], abs=0.45)  # 4 standard errors
    assert abs(np.corrcoef(days.waited.T)[0, 1]) < 0.09
    assert days.busy == pytest.approx(np.tile([0, 10, 10], (2000, 1)))


@pytest.mark.parametrize(("time", "overrun"), [(0, -50), (55, 5)])
def test_the_overrun_is_negative_on_a_day_that_ends_early(time, overrun):
    clinic = clinic_of(step("walk"), physicians=0, closes="09:00", no_show=0.5)
    model = Translation(clinic)
    assert set(model.overrun(run(model, [Slot(time, "a")], sessions=20))) == {overrun, -60}


def test_a_physician_who_is_off_takes_no_walk_ins_and_has_no_overtime():
    off = [{"resource": "physician", "number": 1, "off": True}]
    found = clinicopt.simulate(clinic_of(physicians=2, shifts=off, walk_ins=3), sessions=20)
    assert [one.name for one in found.physicians] == ["physician 2"]
    assert found.overtime.mean == 0
