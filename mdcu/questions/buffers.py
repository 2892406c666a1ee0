"""`buffers`: slack that holds the risk of overtime down, and what it costs in patients."""

from __future__ import annotations

from collections.abc import Callable

from cliniccore.asking import question
from cliniccore.effort import takes_effort
from cliniccore.errors import InfeasibleError, real_number
from cliniccore.stopping import Deadline, Progress, stop_on_interrupt
from mdcu.methods.goals_in_order import CALM
from mdcu.methods.warm_up import compile_kernels
from mdcu.problem.courses import Visit, course_of, on_course
from mdcu.problem.disruptions import Disruptions, allowance, read_disruptions
from mdcu.problem.unit import Unit, read_unit
from mdcu.problem.unit_changes import closing_later
from mdcu.problem.waitlist import Patient, Waitlist
from mdcu.problem.waitlist_reader import WaitlistLike, as_waitlist
from mdcu.questions.planning_steps import value_of, verify
from mdcu.questions.solve import solve
from mdcu.questions.stress import SESSIONS, simulate
from mdcu.results.buffers import Buffer, Buffers, in_words
from mdcu.results.plan import Plan
from mdcu.results.stress import Stress

_PADDINGS = {"none": None, "the mean": 0.0, "the mean and one sd": 1.0}
_MARGIN_STEP, _MOST_STEPS = 15, 24
_TRAINING_DAYS = 4_000  # simulated for each trial, over all the plan's days


@question(unit=read_unit, disruptions=read_disruptions)
@takes_effort
def buffers(
    unit: Unit,
    waitlist: WaitlistLike,
    disruptions: Disruptions,
    *,
    overtime_risk: float = 0.1,
    time_limit: float = 60,
    effort: float | None = None,
    objective: str | None = None,
    sessions: int = SESSIONS,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Buffers:
    """Find the buffers with which at most this share of days run past closing.

    ``time_limit`` is shared among about twenty plans; their final scoring comes after it.

    Parameters
    ----------
    disruptions
        What goes wrong on the day: `Disruptions`, or the path of their file.
    overtime_risk
        The share of days that may run past closing.
    """
    real_number("overtime_risk", overtime_risk, 0, 1)
    real_number("time_limit", time_limit, 0)
    listed = as_waitlist(waitlist, unit)
    lengths = [m for day in range(unit.days) if (m := unit.open_minutes_on(day + 1))]
    shortest = min([unit.open_minutes, *lengths])
    steps = min((shortest - unit.slot_minutes) // _MARGIN_STEP, _MOST_STEPS)
    each = time_limit / (2 + len(_PADDINGS) * (steps + 1).bit_length())

    def scored(plan: Plan, count: int, purpose: str) -> Stress:
        return simulate(unit, listed, plan.appointments, disruptions, count, seed, purpose, threads)

    def attempt(padding: str, margin: int) -> Plan:
        if progress:
            progress(deadline.used, f"padding {padding}, margin {margin}")
        padded = [_padded(p, _PADDINGS[padding], disruptions, unit) for p in listed.patients]
        return solve(
            closing_later(unit, -margin),
            padded,
            time_limit=min(each, deadline.remaining),
            objective=objective,
            allow_missed=True,
            seed=seed,
        )

    def safe(plan: Plan) -> bool:
        if not plan.appointments:
            return True
        risk = scored(plan, max(_TRAINING_DAYS // len(lengths), 50), "train").overtime_risk
        # Even a risk that was never seen has a margin, which a tiny limit would leave no room for.
        return risk.mean == 0 or risk.mean + risk.half_width <= overtime_risk

    compile_kernels("auto", CALM)
    with stop_on_interrupt():
        deadline = Deadline(time_limit)
        bare = attempt("none", 0)
        if not bare.appointments:
            raise InfeasibleError("nobody can be booked even without buffers; solve says why.")
        plans = {("none", 0): bare}
        for padding in () if safe(bare) else _PADDINGS:
            plans |= _least_margin(padding, steps, attempt, safe)
    options = []
    for (padding, margin), plan in plans.items():
        found, cost = scored(plan, sessions, "score"), bare.scheduled - plan.scheduled
        estimates = (found.overtime_risk, found.overtime, found.wait)
        options.append(Buffer(padding, margin, plan.scheduled, cost, len(plan.missed), *estimates))
    met = [k for k, option in enumerate(options) if option.overtime_risk.mean <= overtime_risk]
    if not met:
        raise InfeasibleError(
            f"no buffer, with a margin of up to {steps * _MARGIN_STEP} minutes, brings the risk of "
            f"overtime down to {overtime_risk:.1%}. Accept a higher risk, or add hours."
        )
    made = list(plans.values())
    chosen = min(met, key=lambda k: (options[k].missed, -made[k].value, options[k].wait.mean))
    plan = _for_the_real_unit(made[chosen], bare, listed, options[chosen]) if chosen else bare
    return Buffers(
        overtime_risk=overtime_risk,
        options=tuple(options),
        chosen=chosen,
        sessions=sessions,
        disruptions=disruptions,
        notices=listed.notices + bare.notices,
        plan=plan,
    )


def _least_margin(
    padding: str, steps: int, attempt: Callable[[str, int], Plan], safe: Callable[[Plan], bool]
) -> dict[tuple[str, int], Plan]:
    """Bisect for the least safe margin; nothing if there is none, or nobody is left."""
    low, high, best = int(padding == "none"), steps, dict[tuple[str, int], Plan]()
    while low <= high:
        middle = (low + high) // 2
        if safe(plan := attempt(padding, middle * _MARGIN_STEP)):
            high = middle - 1
            best = {(padding, middle * _MARGIN_STEP): plan} if plan.appointments else best
        else:
            low = middle + 1
    return best


def _padded(
    patient: Patient, deviations: float | None, disruptions: Disruptions, unit: Unit
) -> Patient:
    if deviations is None:
        return patient

    def padded(visit: Visit) -> Visit:
        hands_on = visit.setup_minutes + visit.finish_minutes
        extra = allowance(disruptions, visit.infusion_minutes, hands_on, deviations)
        return visit._replace(slack_minutes=unit.slot_minutes * round(extra / unit.slot_minutes))

    return on_course(patient, tuple(map(padded, course_of(patient, unit))))


def _for_the_real_unit(plan: Plan, bare: Plan, listed: Waitlist, buffer: Buffer) -> Plan:
    """The padded plan as one for the true hours and lengths. Its bounds do not carry over."""
    verify(bare.unit, listed, plan.appointments, plan.missed)
    value = value_of(bare.unit, listed, plan.appointments, plan.objective)
    changes = {
        "unit": bare.unit,
        "waitlist": listed,
        "value": value,
        "status": "feasible",
        "margin": buffer.margin,
    }
    notices = (*listed.notices, *bare.notices, f"The plan has buffers. {in_words(buffer)}")
    return plan.model_copy(
        update=changes | {"bound": None, "value_bound": None, "notices": notices}
    )
