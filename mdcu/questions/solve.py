"""`solve`: schedule a waiting list."""

from collections.abc import Callable, Sequence
from typing import Any

from cliniccore.asking import question
from cliniccore.effort import takes_effort
from cliniccore.errors import InputError, real_number
from cliniccore.settings import Settings
from cliniccore.stopping import Progress, stop_on_interrupt
from mdcu.engine.instance import build_instance
from mdcu.methods import TABLE
from mdcu.methods.goals_in_order import pursue_goals
from mdcu.methods.thesis_milp import OWN_OBJECTIVE
from mdcu.methods.warm_up import compile_kernels
from mdcu.problem.unit import Unit, read_unit
from mdcu.problem.waitlist_reader import WaitlistLike, as_waitlist
from mdcu.questions.planning_steps import booked_in_turn, due_first, new_run, verify, written_up
from mdcu.questions.solve_options import refuse_unhonoured, request_for
from mdcu.results.plan import Plan


@question(unit=read_unit)
@takes_effort
def solve(
    unit: Unit,
    waitlist: WaitlistLike,
    *,
    method: str = "auto",
    time_limit: float = 30,
    effort: float | None = None,
    objective: str | None = None,
    balance: str | Sequence[str] | None = None,
    allow_missed: bool = False,
    waiting: str | None = None,
    deferral_penalty: float | None = None,
    keep_capacity: float | None = None,
    settings: Settings | None = None,
    seed: int = 0,
    solver: str = "highs",
    customise: Callable[[Any], None] | None = None,
    progress: Progress | None = None,
) -> Plan:
    """Schedule a waiting list. The plan has passed `check`.

    Parameters
    ----------
    waitlist
        A `Waitlist`, a list of `Patient`, a DataFrame, or a CSV or Excel file.
    method
        One of `METHODS`. One that cannot honour a constraint refuses it by name.
    time_limit
        Seconds, model building included. At the limit, or on Ctrl-C, the best plan is returned.
    objective
        ``patients``, ``minutes`` or ``priority``; by default ``priority`` if patients differ in it.
        ``earliest`` books the most patients, and then has their visits end as soon as can be.
    balance
        What to even out once the objective is met. With ``auto`` the default is ``calm``: the days,
        the places, the nurses' loads and pauses, clear of closing time. Or only the nurses'
        ``workload``, the ``occupancy``, or both in the order given; ``()`` is nothing.
    allow_missed
        Return the plan that misses the fewest due dates, rather than raise `InfeasibleError`.
    waiting
        ``deferral``, ``lexicographic`` or ``ignore``. By default ``auto`` uses ``deferral`` when
        it counts patients and the list has a ``requested`` column.
    deferral_penalty, keep_capacity
        For ``deferral``: how much more a day already waited counts if its patient is left out
        (default 5), and the share of the most patients that must still be booked (default 0.9).
    settings
        `GeneticSettings` or `RollingSettings`, for those methods.
    solver
        ``highs``, or any other installed Pyomo solver.
    customise
        For the two MILP methods: called with the Pyomo model before each solve.
    """
    real_number("time_limit", time_limit, 0)
    listed = as_waitlist(waitlist, unit)
    request = request_for(
        listed, method, objective, balance, settings, waiting, deferral_penalty, keep_capacity
    )
    if customise and "customise" not in TABLE[method].honours:
        raise InputError(f"{method} cannot honour customise. Use type-milp or patient-milp.")
    compile_kernels(method, request.balance, request.objective == "earliest")
    with stop_on_interrupt():
        run = new_run(listed, time_limit, seed, solver, progress, customise, unit)
        instance = build_instance(unit, listed)
        refuse_unhonoured(method, TABLE[method].honours, instance)
        simple = None if TABLE[method].in_turn else booked_in_turn(instance)
        due = due_first(instance, run, allow_missed)
        solution = pursue_goals(request, instance, run, due)
        plan = written_up(request, instance, listed, solution, run)
    verify(unit, listed, plan.appointments, plan.missed)
    if any(notice.startswith(OWN_OBJECTIVE) for notice in plan.notices):
        plan = plan.model_copy(update={"fairness": None})  # it prices waiting in patients booked
    return plan.model_copy(update={"seconds": run.deadline.real_seconds, "in_turn": simple})
