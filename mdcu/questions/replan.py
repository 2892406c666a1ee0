"""`replan`: mend a plan after patients or staff have changed, moving as few as can be."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from cliniccore.asking import question
from cliniccore.clock import DAY, format_clock
from cliniccore.effort import takes_effort
from cliniccore.errors import (
    InfeasibleError,
    InputError,
    listing,
    real_number,
    unknown,
    whole_number,
)
from cliniccore.stopping import Progress, stop_on_interrupt
from cliniccore.wording import counted
from mdcu.checker import check
from mdcu.engine.goal import renumbered
from mdcu.engine.instance import Instance, build_instance
from mdcu.engine.standing import Standing
from mdcu.methods.fewest_moves import fewest_moves
from mdcu.methods.goals_in_order import Request, Solution, pursue_goals
from mdcu.methods.method import Run
from mdcu.methods.warm_up import compile_kernels
from mdcu.problem.amendments import Situation, amended, is_given, names_in, new_delays
from mdcu.problem.appointments import Appointment, Booked, PlanLike, as_appointments
from mdcu.problem.delays import by_patient, delays_in, with_delays
from mdcu.problem.moment import Moment, moment_of
from mdcu.problem.remaining import Slack
from mdcu.problem.unit import Unit, read_unit
from mdcu.problem.unit_changes import closing_later
from mdcu.problem.waitlist import Waitlist
from mdcu.problem.waitlist_reader import WaitlistLike, as_waitlist
from mdcu.questions.planning_steps import due_first, new_run, value_of, verify, written_up
from mdcu.questions.solve_options import request_for
from mdcu.results.changes import changes_between
from mdcu.results.plan import Change, Plan


@question(unit=read_unit)
@takes_effort
def replan(
    unit: Unit,
    waitlist: WaitlistLike,
    booked: PlanLike,
    *,
    add: WaitlistLike = (),
    cancel: Iterable[str] = (),
    delay: Mapping[str, int] | None = None,
    from_day: int | dt.date = 1,
    from_time: str | dt.time | None = None,
    lock: Iterable[str] | bool = (),
    keep_buffers: bool = True,
    moves_per_drop: int = 10,
    time_limit: float = 30,
    effort: float | None = None,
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
    from_day, from_time
        What is earlier is past. A visit that has begun, or whose drug is being mixed, stays.
    lock
        Patients whose times must not change; or True, for all who are booked.
    keep_buffers
        Keep the time that is booked beyond each treatment's length, and any margin before closing.
    moves_per_drop
        Taking a patient's booking away is as bad as moving this many visits.
    """
    real_number("time_limit", time_limit, 0)
    whole_number("moves_per_drop", moves_per_drop, 1, 10_000)
    now, old = moment_of(from_day, from_time, unit, "from_day"), as_appointments(booked, unit)
    before = by_patient(old)
    listed = amended(
        as_waitlist(waitlist, unit), as_waitlist(add, unit), names_in(cancel), before, unit
    )
    delays = delays_in(old) | new_delays(delay or {}, listed, before, now, unit)
    listed = replace(listed, patients=with_delays(listed.patients, delays, before, unit))
    request = request_for(listed, objective=objective, balance=None)
    # A Plan knows the lengths it was made for, so a length that has since changed is no buffer.
    made_for = (booked.waitlist, booked.unit) if isinstance(booked, Plan) else (listed, unit)
    slack = Slack(old if keep_buffers else [], made_for[0].patients, made_for[1])
    margin = old.margin * keep_buffers
    case = Situation(unit, listed, before, now, _locked(lock, old, listed), delays, slack)
    remaining = unit.replace(closed=[*unit.closed, *range(1, now.day)])
    remaining = closing_later(remaining, -margin) if margin else remaining

    compile_kernels("auto", request.balance, request.objective == "earliest")
    with stop_on_interrupt():
        run = new_run(listed, time_limit, seed, solver, progress, unit=unit)
        instance, standing = _what_is_left(case, remaining, margin)
        due = due_first(instance, run, allow_missed)
        solution = _mend_and_fill(request, instance, due, case, moves_per_drop, run)
        movable = [a for visits in case.movable.values() for a in visits]
        plan = written_up(request, instance, case.future, solution, run, movable)
    verify(remaining, case.future, plan.appointments, plan.missed)

    coming = standing.numbered_with(instance, solution.bookings, movable)
    past = sorted((a for a, _ in case.fixed if _is_over(a, case)), key=lambda a: (a.day, a.start))
    appointments, after = (*past, *coming), by_patient((*past, *coming))
    was = [*movable, *(a for a, _ in case.fixed if not _is_over(a, case))]
    left_out = {left.patient for left in plan.unscheduled} - {*(delay or ())}
    changes = changes_between(was, coming, set(case.settled), left_out)
    update = {
        "appointments": appointments,
        "changes": changes,
        "value": value_of(unit, listed, appointments, request.objective),
        "fairness": None,
        "margin": margin,
        "put_off": tuple(
            (name, after[name][k].day) for name, k in delays if k < len(after.get(name, ()))
        ),
        "locked": tuple(sorted(case.locked & {*after})),
        "notices": (
            *plan.notices,
            *_old_faults(case, appointments),
            *_remarks(case, changes, after),
        ),
        "unit": unit,
        "waitlist": listed,
        "seconds": run.deadline.real_seconds,
    }
    return plan.model_copy(update=update)


def _locked(lock: Iterable[str] | bool, old: Booked, listed: Waitlist) -> set[str]:
    booked = {a.patient for a in old}
    asked = (booked if lock else set()) if isinstance(lock, bool) else names_in(lock)
    for name in sorted(asked - booked, key=str):
        raise InputError(f"lock: {unknown('booked patient', name, sorted(booked))}")
    return {*asked, *old.locked} & {patient.patient for patient in listed.patients}


def _is_over(a: Appointment, case: Situation) -> bool:
    """Whether the visit takes up nothing from now on."""
    unit = case.unit
    return (
        a.day,
        unit.opening_on(a.day) + a.end + unit.turnover_minutes,
    ) <= case.now or a.day < case.now.day


def _what_is_left(case: Situation, remaining: Unit, margin: int) -> tuple[Instance, Standing]:
    """Those who are still to plan, in the room that the past and the settled visits leave."""
    whole = build_instance(remaining, case.future, case.now.day)
    settled = [pair for pair in case.fixed if not _is_over(pair[0], case)]
    beyond = [a for a, _ in settled if a.day > remaining.days]
    standing = Standing(whole.supply, [pair for pair in settled if pair[0] not in beyond], case.now)
    if stuck := [*standing.stuck, *beyond]:
        named = [
            f"{a.patient} on day {a.day} at {format_clock(case.unit.opening_on(a.day) + a.start)}"
            for a in stuck
        ]
        raise InfeasibleError(
            f"these visits are locked or have begun, but the unit can no longer give them then: "
            f"{listing(named)}. Unlock, delay or cancel them."
        )
    supply = whole.supply.from_now(whole.supply.capacity - standing.load, case.now)
    return replace(
        whole, supply=supply, notices=(*whole.notices, *_on_the_rules(case, margin))
    ), standing


def _mend_and_fill(
    request: Request,
    instance: Instance,
    due: Solution,
    case: Situation,
    moves_per_drop: int,
    run: Run,
) -> Solution:
    kept = fewest_moves(
        instance, case.movable, due.bookings, case.following, moves_per_drop, run.share(0.7)
    )
    taken = {booking.patient for booking in kept.bookings}
    left = instance.supply.capacity - instance.tally(kept.bookings).grid.load
    rest = [p for p in range(len(instance.patients)) if p not in taken]
    added = pursue_goals(
        request, instance.only(rest, instance.supply.with_only(left)), run, Solution([])
    )
    optimal = due.optimal and kept.proven and added.optimal
    return Solution([*kept.bookings, *renumbered(added.bookings, rest)], 0, None, optimal, None)


def _on_the_rules(case: Situation, margin: int) -> Iterator[str]:
    """What explains a plan, or the lack of one."""
    if case.now.minutes:
        early = case.now.minutes < case.unit.opening_on(case.now.day)
        hint = " That is before opening; for the afternoon, use the 24-hour clock." * early
        yield f"Nothing is booked before {case.now}, and what had begun by then stays.{hint}"
    if case.locked:
        yield f"Locked, and so not moved to make room: {counted(len(case.locked), 'patient')}."
    if begun := [p.patient for p in case.future.patients if case.settled[p.patient]]:
        yield (
            f"A course that has begun is due on the day that its gap gives ({listing(begun, 3)}). "
            "With tolerance_days, or a delay, its next visit can move."
        )
    kept = [f"the last {margin} minutes of each day stay free"] * bool(margin)
    if case.slack.patients:
        kept.append(
            f"more time than the list gives stays booked for {listing(case.slack.patients, 5)}"
        )
    if kept:
        yield (
            f"Buffers are kept: {', and '.join(kept)}. To free that time, set keep_buffers=False "
            "(--drop-buffers)."
        )


def _old_faults(case: Situation, appointments: tuple[Appointment, ...]) -> Iterator[str]:
    """The whole plan may break a rule only through the visits that had to stay."""
    settled = {(a.patient, a.day) for a, _ in case.fixed}
    if not settled:
        return
    of_courses = ("missed", "course")
    old = check(case.unit, case.listed, [a for a in appointments if (a.patient, a.day) in settled])
    known = {name for fault in old if fault.rule not in of_courses for name in fault.patients}
    faults = [
        fault for fault in check(case.unit, case.listed, appointments) if fault.rule != "missed"
    ]
    for fault in faults:
        if fault.rule not in of_courses and not known.intersection(fault.patients):
            raise RuntimeError(f"a fault in the method made an invalid plan: {fault}")
    if faults:
        what = (
            f"The days before day {case.now.day} stay"
            if not (case.locked or case.now.minutes)
            else "Visits that are locked or have begun stay"
        )
        yield f"{what} as they were, although: {faults[0]}"


def _remarks(
    case: Situation, changes: tuple[Change, ...], after: Mapping[str, list[Appointment]]
) -> Iterator[str]:
    unit, now = case.unit, case.now
    moved = [c for c in changes if c.was and c.change != "reassigned"]
    mixed = [
        c.patient
        for c in moved
        if c.was
        and c.was.mix_start is not None
        and now != Moment()
        and (c.was.day - now.day) * DAY + unit.opening_on(c.was.day) + c.was.mix_start < now.minutes
    ]
    gone = [
        name
        for name, own in case.booked.items()
        if name not in case.settled and is_given(own[0], now, unit)
    ]
    lost = [
        name for name, k in case.delays if name in case.settled and k >= len(after.get(name, ()))
    ]
    shorter = [
        c.patient
        for c in changes
        if c.was and c.now and c.now.end - c.now.start < c.was.end - c.was.start
    ]
    for names, text in (
        (mixed, "Tell the pharmacy that a drug which is already mixed is not needed as planned"),
        (gone, "Off the list, so their past visits are no longer in the plan"),
        (lost, "Put off, and not booked again in this plan; record the delay in your list"),
        (shorter, "Now booked for less time, as the list gives it"),
    ):
        if names:
            yield f"{text}: {listing([*dict.fromkeys(names)])}."
