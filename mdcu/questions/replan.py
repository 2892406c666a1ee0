"""`replan`: mend a plan after patients or staff have changed, moving as few as can be."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest

from cliniccore.errors import InputError, listing, real_number, unknown, whole_number
from cliniccore.stopping import Progress, stop_on_interrupt
from mdcu.checker import check
from mdcu.engine.goal import renumbered
from mdcu.engine.instance import Instance, build_instance
from mdcu.methods.fewest_moves import fewest_moves
from mdcu.methods.goals_in_order import Request, Solution, pursue_goals
from mdcu.methods.method import Run
from mdcu.methods.warm_up import compile_kernels
from mdcu.problem.appointments import Appointment, PlanLike, as_appointments
from mdcu.problem.courses import courses_of
from mdcu.problem.remaining import Slack, delayed, is_mixed, still_to_come
from mdcu.problem.unit import Unit
from mdcu.problem.unit_changes import closing_later
from mdcu.problem.waitlist import Waitlist
from mdcu.problem.waitlist_reader import WaitlistLike, as_waitlist
from mdcu.questions.planning_steps import due_first, new_run, value_of, verify, written_up
from mdcu.questions.solve_options import request_for
from mdcu.results.plan import Change, Plan

_URGENCY = ("dropped", "moved", "added", "cancelled", "reassigned")
_Visits = dict[str, list[Appointment]]


def replan(
    unit: Unit,
    waitlist: WaitlistLike,
    booked: PlanLike,
    *,
    add: WaitlistLike = (),
    cancel: Iterable[str] = (),
    delay: Mapping[str, int] | None = None,
    from_day: int | dt.date = 1,
    keep_buffers: bool = True,
    moves_per_drop: int = 10,
    time_limit: float = 30,
    objective: str | None = None,
    allow_missed: bool = False,
    seed: int = 0,
    solver: str = "highs",
    progress: Progress | None = None,
) -> Plan:
    """Meet the due dates, disturb the fewest bookings, then fill the gaps from the list.

    Parameters
    ----------
    unit
        The unit as it now is; see `Unit.with_nurse_off`.
    waitlist
        Everyone, booked or not. A booked patient who is not on it is cancelled.
    booked
        A `Plan`, or its appointments as a file, a DataFrame or a list.
    add, cancel
        Patients to put on the list, and identifiers to take off it.
    delay
        By patient, the days by which the next visit is put off. The rest of the course follows it.
    from_day
        Earlier days are past, and stay as they are.
    keep_buffers
        Keep the time that is booked beyond each treatment's length, and any margin before closing.
    moves_per_drop
        Taking a patient's booking away is as bad as moving this many visits.
    """
    real_number("time_limit", time_limit, 0)
    whole_number("moves_per_drop", moves_per_drop, 1, 10_000)
    first = whole_number("from_day", unit.day_of(from_day), 1, unit.days)
    old, before = as_appointments(booked, unit), defaultdict[str, list[Appointment]](list)
    for appointment in sorted(old, key=lambda a: (a.day, a.start)):
        before[appointment.patient].append(appointment)
    listed = _amended(as_waitlist(waitlist, unit), as_waitlist(add, unit), cancel, before, unit)
    listed = replace(
        listed, patients=tuple(delayed(listed.patients, delay or {}, before, first, unit))
    )
    request = request_for(listed, objective=objective, balance=None)
    past = {
        p.patient: [a for a in before.get(p.patient, ()) if a.day < first] for p in listed.patients
    }
    ahead = {name: visits[len(past.get(name, ())) :] for name, visits in before.items()}
    # A Plan knows the lengths it was made for, so a length that has since changed is no buffer.
    made_for = (booked.waitlist, booked.unit) if isinstance(booked, Plan) else (listed, unit)
    slack = Slack(old if keep_buffers else [], made_for[0].patients, made_for[1])
    margin = old.margin * keep_buffers
    future = _future(listed, before, slack, delay or {}, first, unit)
    remaining = unit.replace(closed=[*unit.closed, *range(1, first)])
    remaining = closing_later(remaining, -margin) if margin else remaining
    shifted = {*(delay or ()), *(name for name, visits in past.items() if visits)}

    compile_kernels("auto", request.balance, request.objective == "earliest")
    with stop_on_interrupt():
        run = new_run(listed, time_limit, seed, solver, progress, unit=unit)
        instance = build_instance(remaining, future, first)
        due = due_first(instance, run, allow_missed)
        solution = _mend_and_fill(request, instance, due, ahead, shifted, moves_per_drop, run)
        plan = written_up(
            request, instance, future, solution, run, [a for v in ahead.values() for a in v]
        )
    verify(remaining, future, plan.appointments, plan.missed)

    mixed = {a.patient: a.mix_start for a in old if is_mixed(a, first, unit)}
    coming = [
        replace(a, mix_start=mixed[a.patient]) if a.day == first and a.patient in mixed else a
        for a in plan.appointments
    ]
    history = sorted(
        (a for visits in past.values() for a in visits), key=lambda a: (a.day, a.start)
    )
    appointments, names = (*history, *coming), {p.patient for p in listed.patients}
    changes, notices = list(_changes(ahead, coming, names)), list(plan.notices)
    if history and (faults := [v for v in check(unit, listed, appointments) if v.rule != "missed"]):
        notices.append(f"The days before day {first} stay as they were, although: {faults[0]}")
    if mixed:
        notices.append(
            f"The drug is already mixed for {listing([*mixed])}, who must come on day {first}."
        )
    notices += _on_buffers(slack, margin)
    if shortened := [
        c.patient
        for c in changes
        if c.was and c.now and c.now.end - c.now.start < c.was.end - c.was.start
    ]:
        notices.append(f"Now booked for less time, as the list gives it: {listing(shortened)}.")
    update = {
        "appointments": appointments,
        "changes": tuple(sorted(changes, key=lambda c: (_URGENCY.index(c.change), c.patient))),
        "value": value_of(unit, listed, appointments, request.objective),
        "fairness": None,
        "margin": margin,
        "notices": tuple(notices),
        "unit": unit,
        "waitlist": listed,
        "seconds": run.deadline.elapsed,
    }
    return plan.model_copy(update=update)


def _amended(
    listed: Waitlist, added: Waitlist, cancel: Iterable[str], before: _Visits, unit: Unit
) -> Waitlist:
    gone = {cancel} if isinstance(cancel, str) else set(cancel)
    names = [patient.patient for patient in listed.patients]
    for name in sorted(gone - {*names, *before}, key=str):
        raise InputError(f"cancel: {unknown('patient', name, names)}")
    patients = (*(p for p in listed.patients if p.patient not in gone), *added.patients)
    notices = listed.notices + added.notices
    if absent := sorted(set(before) - gone - {patient.patient for patient in patients}):
        notices += (f"Booked but not on the list, and so cancelled: {listing(absent)}.",)
    for name, course in courses_of(patients, unit).items():
        if len(before.get(name, ())) > len(course):
            raise InputError(
                f"{name} is booked {len(before[name])} times, and the list gives {len(course)} as "
                "their visits. Correct one of the two."
            )
    return Waitlist(patients, notices)


def _future(
    listed: Waitlist, before: _Visits, slack: Slack, delays: Collection[str], first: int, unit: Unit
) -> Waitlist:
    courses, rest = courses_of(listed.patients, unit), []
    for patient in listed.patients:
        name = patient.patient
        course, own = slack.added(name, courses[name]), before.get(name, ())
        rest.append(still_to_come(patient, course, own, first, unit, not_sooner=name in delays))
    return Waitlist(tuple(filter(None, rest)), listed.notices)


def _on_buffers(slack: Slack, margin: int) -> list[str]:
    kept = [f"the last {margin} minutes of each day stay free"] * bool(margin)
    if slack.patients:
        kept.append(f"more time than the list gives stays booked for {listing(slack.patients, 5)}")
    remedy = "To free that time, set keep_buffers=False (--drop-buffers)."
    return [f"Buffers are kept: {', and '.join(kept)}. {remedy}"] * bool(kept)


def _mend_and_fill(
    request: Request,
    instance: Instance,
    due: Solution,
    ahead: _Visits,
    shifted: Collection[str],
    moves_per_drop: int,
    run: Run,
) -> Solution:
    kept = fewest_moves(instance, ahead, due.bookings, shifted, moves_per_drop, run.share(0.7))
    taken = {booking.patient for booking in kept.bookings}
    left = instance.supply.capacity - instance.tally(kept.bookings).grid.load
    rest = [p for p in range(len(instance.patients)) if p not in taken]
    gaps = instance.only(rest, instance.supply.with_only(left))
    added = pursue_goals(request, gaps, run, Solution([]))
    optimal = due.optimal and kept.proven and added.optimal
    return Solution([*kept.bookings, *renumbered(added.bookings, rest)], 0, None, optimal, None)


def _changes(before: _Visits, after: Sequence[Appointment], listed: set[str]) -> Iterator[Change]:
    now: _Visits = defaultdict(list)
    for appointment in after:
        now[appointment.patient].append(appointment)
    for name in dict.fromkeys([*before, *now]):
        old = {(a.day, a.start): a for a in before.get(name, ())}
        new = {(a.day, a.start): a for a in now.get(name, ())}
        for time in sorted(old.keys() & new.keys()):
            if old[time] != new[time]:
                change = "reassigned" if old[time].arrival == new[time].arrival else "moved"
                yield Change(name, change, old[time], new[time])
        left, came = ([v for t, v in a.items() if t not in b] for a, b in ((old, new), (new, old)))
        for was, visit in zip_longest(left, came):
            lost = "dropped" if name in listed else "cancelled"
            yield Change(name, "added" if was is None else "moved" if visit else lost, was, visit)
