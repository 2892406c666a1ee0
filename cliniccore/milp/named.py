"""Any other Pyomo solver, by name."""

import logging
import math
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.opt import TerminationCondition as Ended

from cliniccore.errors import InputError
from cliniccore.milp.outcome import Outcome, Request, Status
from cliniccore.stopping import Deadline

# Each family's names for the absolute and the relative gap.
_GAP_OPTIONS = {
    "highs": ("mip_abs_gap", "mip_rel_gap"),
    "gurobi": ("MIPGapAbs", "MIPGap"),
    "cplex": ("mip_tolerances_absmipgap", "mip_tolerances_mipgap"),
    "cbc": ("allowableGap", "ratioGap"),
    "scip": ("limits/absgap", "limits/gap"),
}


def solve_by_name(
    name: str, model: pyo.ConcreteModel, request: Request, deadline: Deadline
) -> Outcome:
    solver = _installed(name)
    if deadline.passed:
        return Outcome(Status.NO_SOLUTION)
    options: dict[str, object] = {}
    for family, names in _GAP_OPTIONS.items():
        if family in name:
            options |= zip(names, (request.absolute_gap, request.relative_gap), strict=True)
    arguments: dict[str, Any] = {"load_solutions": False, "options": options | request.options}
    if math.isfinite(deadline.remaining):
        arguments["timelimit"] = math.ceil(deadline.remaining)
    if request.warm_start and getattr(solver, "warm_start_capable", bool)():
        arguments["warmstart"] = True

    variables = model.component_data_objects(pyo.Var)
    relaxed = [(v, v.domain, v.bounds) for v in variables if request.relax and v.is_integer()]
    for variable, _, bounds in relaxed:
        variable.domain, variable.bounds = pyo.Reals, bounds
    try:
        return _outcome(model, solver.solve(model, **arguments))
    finally:
        for variable, domain, _ in relaxed:
            variable.domain = domain


def _installed(name: str) -> Any:
    # An unregistered name would make Pyomo run any program of that name.
    with LoggingIntercept(None, "pyomo", logging.CRITICAL):
        solver = pyo.SolverFactory(name) if name in pyo.SolverFactory else None
        if solver is None or not solver.available(exception_flag=False):
            raise InputError(f"the solver {name!r} is not installed. Install it, or use 'highs'.")
    return solver


def _outcome(model: pyo.ConcreteModel, results: Any) -> Outcome:
    ended = results.solver.termination_condition
    if ended in (Ended.infeasible, Ended.infeasibleOrUnbounded):
        return Outcome(Status.INFEASIBLE)
    if ended == Ended.unbounded:
        return Outcome(Status.UNBOUNDED)
    if not len(results.solution) or ended == Ended.intermediateNonInteger:
        return Outcome(Status.NO_SOLUTION)
    with LoggingIntercept(None, "pyomo", logging.CRITICAL):
        model.solutions.load_from(results)
    objective = next(model.component_data_objects(pyo.Objective, active=True))
    value = pyo.value(objective)
    maximise = objective.sense == pyo.maximize
    bound = results.problem.upper_bound if maximise else results.problem.lower_bound
    credible = (
        isinstance(bound, int | float)
        and math.isfinite(bound)
        and (bound >= value - 1e-6 if maximise else bound <= value + 1e-6)
    )
    if ended == Ended.optimal:
        return Outcome(Status.OPTIMAL, value, bound if credible else value)
    return Outcome(Status.FEASIBLE, value, bound if credible else None)
