"""Solving a Pyomo model."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import pyomo.environ as pyo

from cliniccore.effort import takes_effort
from cliniccore.errors import InputError
from cliniccore.milp.highs import solve_with_highs
from cliniccore.milp.named import solve_by_name
from cliniccore.milp.objectives import may_be_unbounded, without_objective
from cliniccore.milp.outcome import Outcome, Request, Status
from cliniccore.milp.suffixes import wanted_suffixes
from cliniccore.stopping import Deadline, interrupted, stop_on_interrupt

_NO_OPTIMUM = (Status.INFEASIBLE, Status.UNBOUNDED)


@takes_effort
def solve(
    model: pyo.ConcreteModel,
    *,
    time_limit: float | Deadline | None = None,
    effort: float | None = None,
    solver: str = "highs",
    warm_start: bool = False,
    relax: bool = False,
    interior: bool = False,
    absolute_gap: float = 1e-6,
    relative_gap: float = 0.0,
    seed: int = 0,
    options: Mapping[str, object] | None = None,
) -> Outcome:
    """Solve a linear model, and load the solution into it if there is one.

    The duals of a linear programme go into ``model.dual``, and its reduced costs into ``model.rc``,
    if the model has these suffixes. A dual is the change in the objective for one more of its
    constraint's limit. A part of the model that the solver cannot be given is refused by name.

    Parameters
    ----------
    time_limit
        Seconds, the translation of the model included. Ctrl-C acts as an early limit.
    effort
        A limit on HiGHS's nodes and iterations that takes the place of ``time_limit``, and is worth
        roughly this many seconds. With it the answer is the same however busy the machine is.
    solver
        ``"highs"``, or the name of any other installed Pyomo solver.
    warm_start
        Start from the variables' present values. HiGHS completes those left unset.
    relax
        Solve the linear relaxation.
    interior
        Have HiGHS use its interior-point method, which is far quicker on some models. An LP's
        solution then need not be a vertex, and its bound is widened by the method's tolerance.
    absolute_gap, relative_gap
        When to call a solution optimal. An absolute gap below 1 proves an integer objective.
    options
        Passed to the solver under its own names.
    """
    deadline = time_limit if isinstance(time_limit, Deadline) else Deadline(time_limit)
    began = deadline.real_seconds
    if solver != "highs" and deadline.limits_work:
        raise InputError(
            f"effort cannot limit the solver {solver!r}. Use time_limit, or the solver 'highs'."
        )
    request = Request(
        warm_start, relax, interior, absolute_gap, relative_gap, seed, dict(options or {})
    )
    with stop_on_interrupt():
        back_end = solve_with_highs if solver == "highs" else partial(solve_by_name, solver)
        outcome = back_end(model, request, deadline)
        gave_up = outcome.status == Status.NO_SOLUTION and not deadline.passed
        if outcome.status in _NO_OPTIMUM or gave_up:
            outcome = _why_no_optimum(model, outcome, request, partial(back_end, deadline=deadline))
        return replace(outcome, seconds=deadline.real_seconds - began, interrupted=interrupted())


def _why_no_optimum(
    model: pyo.ConcreteModel, outcome: Outcome, request: Request, run: Callable[..., Outcome]
) -> Outcome:
    """Solvers confuse infeasible with unbounded, and GLPK may say neither."""
    if not may_be_unbounded(model):
        return Outcome(Status.INFEASIBLE) if outcome.status in _NO_OPTIMUM else outcome
    values = [(variable, variable.value) for variable in model.component_data_objects(pyo.Var)]
    try:
        undecided = outcome.status not in _NO_OPTIMUM
        if undecided and run(model, replace(request, relax=True)).status not in _NO_OPTIMUM:
            return outcome
        with without_objective(model):  # of the two, only an unbounded model has a solution
            found = run(model, request)
        return Outcome(Status.UNBOUNDED if found.has_solution else found.status)
    finally:
        wanted_suffixes(model)
        for variable, value in values:
            variable.set_value(value, skip_validation=True)
