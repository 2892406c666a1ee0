"""Short ways to write a tiny unit, and to build and solve its flow model."""

import mdcu
from cliniccore import milp
from cliniccore.stopping import Deadline
from mdcu import Patient, Unit
from mdcu.engine.flow.groups import SHARP, day_by_day
from mdcu.engine.flow.model import FlowModel
from mdcu.engine.goal import Goal
from mdcu.engine.instance import build_instance
from mdcu.engine.numbering import appointments_of
from mdcu.methods.auto import upper_bound
from mdcu.methods.method import Run


def unit_with(**changes):
    """One hour from 08:00, with beds to spare and, unless there is a roster, one nurse."""
    usual = {"beds": 50, "days": 1, "opens": "08:00", "closes": "09:00"}
    if "roster" not in changes:
        usual["nurses"] = 1
    return Unit(**usual | changes)


def many(count, infusion, setup=0, finish=0, name="p", **needs):
    """Like patients. They need no nurse's hands unless they have a set-up or a finish."""
    return [Patient(f"{name}{k}", infusion, setup, finish, **needs) for k in range(count)]


def instance_of(unit, patients):
    return build_instance(unit, mdcu.Waitlist(patients))


def goal_of(unit, patients, values=None, **terms):
    """By default, every patient counts for 1."""
    return Goal(instance_of(unit, patients), values or [1.0] * len(patients), **terms)


def model_of(goal, groups=None, *, exact=False, blur=SHARP):
    return FlowModel(goal, groups or day_by_day(goal.instance), Deadline(), exact, blur)


def optimum(goal, groups=None, *, relax=False, **form):
    return milp.solve(model_of(goal, groups, **form).model, relax=relax).objective


def solved_exactly(goal):
    """The exact model's optimum and bookings. These must pass the checker and score as much."""
    built = model_of(goal, exact=True)
    value = milp.solve(built.model).objective
    bookings = built.bookings()
    assert faults(goal, bookings) == []
    assert abs(goal.score(bookings) - value) < 1e-6
    return round(value, 6), bookings


def faults(goal, bookings):
    instance = goal.instance
    found = mdcu.check(instance.unit, instance.patients, appointments_of(instance, bookings))
    return [str(fault) for fault in found if fault.rule != "missed"]


def by_relaxation(goal):
    return upper_bound(goal, Run(Deadline(), 0, lambda _: None))


def by_bed_time(goal):
    """What is left when there is no time to build a model."""
    return upper_bound(goal, Run(Deadline(0), 0, lambda _: None))
