"""`replay`: book a history again, one referral at a time, in each of several ways."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from cliniccore.asking import question
from cliniccore.days import MAX_DAYS
from cliniccore.effort import takes_effort
from cliniccore.errors import InputError, real_number, whole_number
from cliniccore.stopping import Progress
from cliniccore.wording import counted
from mdcu.engine.desk.runs import Desk, Figures, events_of
from mdcu.engine.instance import build_instance
from mdcu.engine.numbering import appointments_of
from mdcu.methods.goals_in_order import meet_due_dates, pursue_goals
from mdcu.methods.warm_up import compile_kernels
from mdcu.problem.appointments import Appointment
from mdcu.problem.delays import by_patient
from mdcu.problem.history import History, HistoryLike, Referral, as_history, referrals_of
from mdcu.problem.template import TemplateLike, as_template
from mdcu.problem.unit import Unit, read_unit
from mdcu.problem.waitlist import MAX_PRIORITY, Patient, Waitlist
from mdcu.questions.diary import Diary
from mdcu.questions.planning_steps import new_run, verify
from mdcu.questions.solve_options import request_for
from mdcu.questions.week_template import misfits, week_template
from mdcu.results.offers import Offer
from mdcu.results.policies import DIARY, FIRST_FREE, HINDSIGHT, TEMPLATE, Fate, Outcome, Replay

_DUE_SHARE = 0.6  # of hindsight's time
_FEWEST_RUNS = 2  # a template that is made here is scored by the replay itself


@question(unit=read_unit)
@takes_effort
def replay(
    unit: Unit,
    history: HistoryLike,
    *,
    earlier: HistoryLike | None = None,
    template: TemplateLike | None = None,
    urgent_days: int = 3,
    time_limit: float = 60,
    effort: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Replay:
    """Book a history at the first free slot, into a template, by a `Diary`, and in hindsight.

    Only hindsight knows of a referral or a cancellation before its day.

    Parameters
    ----------
    history
        A `History`, or its file or DataFrame. The unit's days say which part of it is replayed.
    earlier
        A history from before that one. It is the diary's forecast, and a template is made from it.
    template
        A template to use in place of that one.
    time_limit
        For making the template and for hindsight, which share it. The booking comes on top.
    urgent_days
        An add-on is a referral that is due within this many working days.
    """
    real_number("time_limit", time_limit, 0)
    whole_number("urgent_days", urgent_days, 0, MAX_DAYS)
    past, before = as_history(history, unit), None if earlier is None else as_history(earlier, unit)
    referrals, notices = _within(past, unit)
    chosen = None if template is None else as_template(template)
    notices += _on_learning(before, chosen is not None, referrals, unit) + (
        misfits(chosen, unit) if chosen else []
    )

    def report(begin: float, share: float, state: str) -> Callable[..., None]:
        return lambda done, _="": progress(begin + share * done, state) if progress else None

    if before and not chosen:
        time_limit /= 2
        shown = report(0, 0.4, "making a template")
        chosen = week_template(
            unit,
            before,
            urgent_days=urgent_days,
            time_limit=time_limit,
            runs=_FEWEST_RUNS,
            seed=seed,
            progress=shown,
        ).template
    desk = Desk(unit, referrals, chosen.urgent_days if chosen else urgent_days)
    plans = {FIRST_FREE: desk.appointments(desk.run(None))}
    plans |= {TEMPLATE: desk.appointments(desk.run(chosen))} if chosen else {}
    plans[DIARY] = by_diary(unit, referrals, before, report(0.4, 0.2, "booking by the diary"))
    plans[HINDSIGHT], least = _in_hindsight(
        unit, referrals, time_limit, seed, report(0.6, 0.4, "planning in hindsight")
    )
    for plan in plans.values():
        verify(unit, desk.waitlist, plan, ())
    found = {name: desk.score_of(plan) for name, plan in plans.items()}
    # Whatever was booked one at a time could have been planned in hindsight too.
    best = min(reversed(found), key=lambda name: found[name].missed_due)
    found[HINDSIGHT], plans[HINDSIGHT] = found[best], plans[best]
    firsts, kept = (
        {name: by_patient(plan) for name, plan in plans.items()},
        [r for r in referrals if r.cancels is None],
    )
    fates = [
        Fate(
            name,
            r.arrives,
            r.due,
            {policy: own[name][0].day for policy, own in firsts.items() if name in own},
        )
        for r in kept
        if (name := r.patient.patient)
    ]
    return Replay(
        outcomes=tuple(_outcome(name, figures, len(kept)) for name, figures in found.items()),
        fates=tuple(fates),
        referrals=len(referrals),
        cancelled=len(referrals) - len(kept),
        least_missed=least,
        urgent_days=chosen.urgent_days if chosen else urgent_days,
        template=chosen,
        unit=unit,
        notices=(*past.waitlist.notices, *notices, *desk.notices),
    )


def _within(history: History, unit: Unit) -> tuple[list[Referral], list[str]]:
    everyone = referrals_of(history, unit)
    kept = [
        r for r in everyone if r.first <= unit.days and (r.due is None or r.due >= max(r.first, 1))
    ]
    if not kept:
        raise InputError(
            f"no referral of the history can be booked from {unit.start_date} to "
            f"{unit.date_of(unit.days)}. Correct start_date or days."
        )
    others = counted(len(everyone) - len(kept), "referral")
    notice = (
        f"Left out: {others} due before the first day or the referral itself, or wanted only after "
        "the last day."
    )
    return kept, [notice] * (len(kept) < len(everyone))


def _on_learning(
    earlier: History | None, has_template: bool, referrals: Sequence[Referral], unit: Unit
) -> list[str]:
    if earlier is None:
        lacks = "the diary has no forecast" + ", and there is no template" * (not has_template)
        return [f"Without an earlier history, {lacks}."]
    last = max(referral.arrives for referral in referrals_of(earlier, unit))
    if last >= max(min(referral.arrives for referral in referrals), 1):
        raise InputError(
            f"earlier has a referral of {unit.date_of(last)}, which is within the days replayed. "
            f"No policy may see the future, so end it before {unit.start_date}."
        )
    return []


def by_diary(
    unit: Unit,
    referrals: Sequence[Referral],
    forecast: History | None,
    report: Callable[[float], None],
) -> list[Appointment]:
    """Each patient takes the best offer; or, with none by the due date, the first after it."""
    diary, booked = Diary(unit, forecast), set()
    for done, (day, k, cancels) in enumerate(events_of(referrals)):
        if diary.today < day:
            diary.advance(min(day, unit.days), extend=False)
            report(done / len(referrals))
        patient, due = referrals[k].patient, referrals[k].due
        if cancels and k in booked:
            diary.cancel(patient)
        elif not cancels and (
            offers := diary.offer(replace(patient, due=due), 1) or _late(diary, patient, due)
        ):
            diary.book(offers[0])
            booked.add(k)
    return list(diary.plan().appointments)


def _late(diary: Diary, patient: Patient, due: int | None) -> list[Offer]:
    if due is None or due >= diary.unit.days:
        return []
    return diary.offer(
        replace(patient, earliest=due + 1, earliest_time=None, priority=MAX_PRIORITY), 1
    )


def _in_hindsight(
    unit: Unit, referrals: Sequence[Referral], time_limit: float, seed: int, progress: Progress
) -> tuple[list[Appointment], int]:
    """The plan that meets the most due dates and then ends soonest; and a bound on those missed."""
    listed = Waitlist(tuple(replace(r.patient, due=r.due) for r in referrals if r.cancels is None))
    compile_kernels("auto", (), True)
    run, instance = (
        new_run(listed, time_limit, seed, "highs", progress, unit=unit),
        build_instance(unit, listed),
    )
    due = meet_due_dates(instance, run.share(_DUE_SHARE))
    found = pursue_goals(request_for(listed, objective="earliest"), instance, run, due)
    return appointments_of(instance, found.bookings), sum(need.due for need in instance.needs) - (
        due.bound or 0
    )


def _outcome(policy: str, figures: Figures, everyone: int) -> Outcome:
    booked, turned_away, missed_due = map(int, figures[:3])
    return Outcome(
        policy, booked, turned_away, everyone - booked - turned_away, missed_due, *figures[3:]
    )
