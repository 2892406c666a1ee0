"""Any other Pyomo solver, by name."""

import logging
import math
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError, InvalidConstraintError
from pyomo.common.log import LoggingIntercept
from pyomo.core.base.range import NumericRange
from pyomo.opt import TerminationCondition as Ended

from cliniccore.errors import InputError
from cliniccore.milp.components import (
    objective_of,
    refuse_gapped_domains,
    refuse_unknown,
)
from cliniccore.milp.objectives import minimising
from cliniccore.milp.outcome import Outcome, Request, Status
from cliniccore.milp.suffixes import wanted_suffixes
from cliniccore.stopping import Deadline
from cliniccore.streams import standard_streams

# Each family's names for the absolute and the relative gap.
_GAP_OPTIONS = {
    "highs": ("mip_abs_gap", "mip_rel_gap"),
    "gurobi": ("MIPGapAbs", "MIPGap"),
    "cplex": ("mip_tolerances_absmipgap", "mip_tolerances_mipgap"),
    "cbc": ("allowableGap", "ratioGap"),
    "scip": ("limits/absgap", "limits/gap"),
}
_WITHOUT_SOS = ("highs", "glpk")


@standard_streams()  # Pyomo flushes them round every solve
def solve_by_name(
    name: str, model: pyo.ConcreteModel, request: Request, deadline: Deadline
) -> Outcome:
    solver = _installed(name)
    refuse_unknown(model, name, has_sos=not any(family in name for family in _WITHOUT_SOS))
    refuse_gapped_domains(model)
    suffixes = wanted_suffixes(model)
    if deadline.passed:
        return Outcome(Status.NO_SOLUTION)
    options: dict[str, object] = {}
    for family, names in _GAP_OPTIONS.items():
        if family in name:
            options |= zip(names, (request.absolute_gap, request.relative_gap), strict=True)
    if "glpk" in name and request.relax:
        options["nopresol"] = ""  # its presolver does not say why an LP has no optimum
    arguments: dict[str, Any] = {"load_solutions": False, "options": options | request.options}
    if math.isfinite(deadline.remaining):
        arguments["timelimit"] = math.ceil(deadline.remaining)
    if request.warm_start and getattr(solver, "warm_start_capable", bool)():
        arguments["warmstart"] = True

    # CBC takes a warm start's value with the wrong sign when it maximises, and so "proves" it.
    with _relaxed(model, request.relax), minimising(model) as sign:
        try:
            with LoggingIntercept(None, "pyomo", logging.CRITICAL):
                results = solver.solve(model, **arguments)
        except (ApplicationError, subprocess.TimeoutExpired) as error:
            if deadline.passed:  # the solver was stopped before it could write anything
                return Outcome(Status.NO_SOLUTION)
            raise InputError(f"the solver {name!r} failed: {error}. Try 'highs'.") from None
        except InvalidConstraintError as error:
            raise InputError(f"{name} takes only linear models: {error} Linearise it.") from None
        outcome = _outcome(model, results)
        whole = any(v.is_integer() and not v.fixed for v in model.component_data_objects(pyo.Var))
    for suffix in suffixes.values():
        # An integer model has no duals, and Pyomo adds a variable of its own for a constant.
        own = [(p, sign * value) for p, value in suffix.items() if not whole and p.model() is model]
        suffix.clear()
        suffix.update(own)
    objective, bound = (None if x is None else sign * x for x in (outcome.objective, outcome.bound))
    return Outcome(outcome.status, objective, bound)


@contextmanager
def _relaxed(model: pyo.ConcreteModel, relax: bool) -> Iterator[None]:
    """Only domains are changed, so that bounds which depend on parameters go on doing so."""
    variables = model.component_data_objects(pyo.Var) if relax else ()
    whole = [(variable, variable.domain) for variable in variables if variable.is_integer()]
    ranges: dict[Any, Any] = {}
    for variable, domain in whole:
        if (ends := domain.bounds()) not in ranges:
            ranges[ends] = pyo.RangeSet(ranges=(NumericRange(*ends, 0),))
            ranges[ends].construct()
        variable.domain = ranges[ends]
    try:
        yield
    finally:
        for variable, domain in whole:
            variable.domain = domain


def _installed(name: str) -> Any:
    # An unregistered name would make Pyomo run any program of that name.
    with LoggingIntercept(None, "pyomo", logging.CRITICAL):
        solver = pyo.SolverFactory(name) if name in pyo.SolverFactory else None
        if solver is None or not solver.available(exception_flag=False):
            raise InputError(f"the solver {name!r} is not installed. Install it, or use 'highs'.")
    return solver


def _outcome(model: pyo.ConcreteModel, results: Any) -> Outcome:
    """Of a model that minimises."""
    ended = results.solver.termination_condition
    # `solve` works out which of these it really is.
    if ended in (Ended.infeasible, Ended.infeasibleOrUnbounded, Ended.unbounded):
        return Outcome(Status.INFEASIBLE)
    if not len(results.solution) or ended == Ended.intermediateNonInteger:
        return Outcome(Status.NO_SOLUTION)
    with LoggingIntercept(None, "pyomo", logging.CRITICAL):
        model.solutions.load_from(results)
    value, bound = pyo.value(objective_of(model)), results.problem.lower_bound
    credible = isinstance(bound, int | float) and math.isfinite(bound) and bound <= value + 1e-6
    if ended == Ended.optimal:
        return Outcome(Status.OPTIMAL, value, bound if credible else value)
    return Outcome(Status.FEASIBLE, value, bound if credible else None)
