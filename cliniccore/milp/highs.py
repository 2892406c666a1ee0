"""Pyomo to HiGHS and back.

Pyomo's own HiGHS interfaces cannot be stopped while they translate a model, and send zero for a
start value left unset, so the rows are handed to highspy here.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from cliniccore.effort import count_work
from cliniccore.errors import InputError
from cliniccore.milp.components import objective_of, refuse_gapped_domain, refuse_unknown
from cliniccore.milp.outcome import Outcome, Request, Status
from cliniccore.milp.suffixes import wanted_suffixes
from cliniccore.milp.work import WorkLimit
from cliniccore.stopping import Deadline, OutOfTime

_Ended = highspy.HighsModelStatus
_ROW_TOLERANCE = 1e-7  # HiGHS's own, for a model that it is not given
_INTERIOR_TOLERANCE = 1e-7  # ten times the relative gap at which HiGHS stops
_SECONDS_TO_TRANSLATE_A_ROW = 1e-5  # this and the next are counted as work
_SECONDS_TO_TRANSLATE_A_COEFFICIENT = 1e-6


class _Matrix:
    """A model's objective and rows, over the variables that appear in them."""

    def __init__(self, model: pyo.ConcreteModel, deadline: Deadline) -> None:
        self.variables: list[Any] = []
        self._column: dict[int, int] = {}
        objective = objective_of(model)
        self.maximise = objective.sense == pyo.maximize
        self.objective = self._terms(objective.expr, objective)
        self.rows = list(model.component_data_objects(pyo.Constraint, active=True))
        self.starts, self.columns, self.values, self.lower, self.upper = [0], [], [], [], []
        for row in self.rows:
            if deadline.passed:
                raise OutOfTime
            columns, values, constant = self._terms(row.body, row)
            count_work(
                _SECONDS_TO_TRANSLATE_A_ROW + _SECONDS_TO_TRANSLATE_A_COEFFICIENT * len(columns)
            )
            self.columns += columns
            self.values += values
            self.starts.append(len(self.columns))
            self.lower.append(_limit(row.lb, -math.inf) - constant)
            self.upper.append(_limit(row.ub, math.inf) - constant)

    def _terms(self, expression: Any, owner: Any) -> tuple[list[int], list[float], float]:
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise InputError(f"{owner.name} is not linear. Linearise it or name another solver.")
        for variable in form.linear_vars:
            if id(variable) not in self._column:
                refuse_gapped_domain(variable)
                self._column[id(variable)] = len(self.variables)
                self.variables.append(variable)
        columns = [self._column[id(variable)] for variable in form.linear_vars]
        return columns, list(form.linear_coefs), form.constant

    def to_highs(self, integer: list[bool]) -> Any:
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = len(self.variables), len(self.lower)
        cost = np.zeros(len(self.variables))
        cost[self.objective[0]] = self.objective[1]
        lp.col_cost_, lp.offset_ = cost, self.objective[2]
        lp.sense_ = highspy.ObjSense.kMaximize if self.maximise else highspy.ObjSense.kMinimize
        bounds = [variable.bounds for variable in self.variables]
        lp.col_lower_ = [_limit(low, -math.inf) for low, _ in bounds]
        lp.col_upper_ = [_limit(high, math.inf) for _, high in bounds]
        lp.row_lower_, lp.row_upper_ = self.lower, self.upper
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_, lp.a_matrix_.index_ = self.starts, self.columns
        lp.a_matrix_.value_ = self.values
        if any(integer):
            kinds = highspy.HighsVarType
            lp.integrality_ = [kinds.kInteger if whole else kinds.kContinuous for whole in integer]
        return lp


def _limit(value: float | None, default: float) -> float:
    return default if value is None else float(value)


def solve_with_highs(model: pyo.ConcreteModel, request: Request, deadline: Deadline) -> Outcome:
    refuse_unknown(model, "HiGHS", has_sos=False)
    suffixes = wanted_suffixes(model)
    try:
        matrix = _Matrix(model, deadline)
    except OutOfTime:
        return Outcome(Status.NO_SOLUTION)
    if not matrix.variables:
        if max([*matrix.lower, *(-high for high in matrix.upper)], default=0) > _ROW_TOLERANCE:
            return Outcome(Status.INFEASIBLE)
        return Outcome(Status.OPTIMAL, matrix.objective[2], matrix.objective[2])

    integer = [not request.relax and variable.is_integer() for variable in matrix.variables]
    work = None
    if deadline.limits_work:
        work = WorkLimit(deadline.remaining, len(matrix.values), any(integer))
        if not work.allows_a_start:
            count_work(deadline.remaining)
            return Outcome(Status.NO_SOLUTION)
    highs = highspy.Highs()  # a fresh one each time: a reused one piles up callbacks
    highs.silent()
    if highs.passModel(matrix.to_highs(integer)) == highspy.HighsStatus.kError:
        raise InputError("HiGHS rejected the model. Look for infinite or huge coefficients.")
    if request.interior and any(integer):
        highs.setOptionValue("mip_lp_solver", "ipm")
    elif request.interior:
        highs.setOptionValue("solver", "ipm")
        highs.setOptionValue("run_crossover", "choose")
    _configure(highs, request, work.options() if work else {"time_limit": deadline.remaining})
    _watch(highs, deadline, work)
    if request.warm_start:
        known = [i for i, variable in enumerate(matrix.variables) if variable.value is not None]
        values = [float(matrix.variables[i].value) for i in known]
        highs.setSolution(len(known), np.array(known, dtype=np.int32), np.array(values))
    _run(highs, request)
    if work:
        count_work(_work_done(highs, work))
    outcome = _outcome(highs, any(integer))
    if request.interior and not any(integer) and outcome.bound is not None:
        slack = _INTERIOR_TOLERANCE * (1 + abs(outcome.bound))
        outcome = replace(outcome, bound=outcome.bound + (slack if matrix.maximise else -slack))
    if outcome.has_solution:
        solution = highs.getSolution().col_value
        for variable, value, whole in zip(matrix.variables, solution, integer, strict=True):
            variable.set_value(round(value) if whole else value, skip_validation=True)
    if outcome.status == Status.OPTIMAL and not any(integer):
        found = highs.getSolution()
        duals = {"dual": (matrix.rows, found.row_dual), "rc": (matrix.variables, found.col_dual)}
        for name, suffix in suffixes.items():
            suffix.update(zip(*duals[name], strict=True))
    return outcome


def _run(highs: Any, request: Request) -> None:
    if "threads" in request.options:  # HiGHS fixes their number at the first solve in a process
        highspy.Highs.resetGlobalScheduler(True)
    if highs.run() == highspy.HighsStatus.kError:
        raise InputError(
            f"HiGHS failed ({highs.modelStatusToString(highs.getModelStatus())}). Check its "
            "options, and look for coefficients of very different sizes."
        )


def _configure(highs: Any, request: Request, limits: Mapping[str, object]) -> None:
    settings = {
        **limits,
        "mip_abs_gap": float(request.absolute_gap),
        "mip_rel_gap": float(request.relative_gap),
        "random_seed": request.seed % 2**31,
    } | request.options
    for name, value in settings.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise InputError(f"HiGHS does not accept the option {name} = {value!r}.")


def _watch(highs: Any, deadline: Deadline, work: WorkLimit | None) -> None:
    """Have HiGHS ask whether to stop. Running Python then also lets the Ctrl-C handler run."""

    def stop_if_due(event: Any) -> None:
        if deadline.passed:
            event.interrupt()

    def stop_if_worked_enough(event: Any) -> None:
        if work and work.is_reached(event.data_out.mip_node_count):
            event.interrupt()

    for callback in (highs.cbMipInterrupt, highs.cbSimplexInterrupt, highs.cbIpmInterrupt):
        callback.subscribe(stop_if_due)
    highs.cbMipInterrupt.subscribe(stop_if_worked_enough)


def _work_done(highs: Any, work: WorkLimit) -> float:
    """Return the seconds of work to count. A solve that its limit stopped has used all of it."""
    info = highs.getInfo()
    spent = work.spent(info.mip_node_count, info.simplex_iteration_count, info.ipm_iteration_count)
    at_limit = highs.getModelStatus() in (_Ended.kSolutionLimit, _Ended.kIterationLimit)
    return max(spent, work.seconds) if at_limit else spent


def _outcome(highs: Any, is_mip: bool) -> Outcome:
    ended, info = highs.getModelStatus(), highs.getInfo()
    if ended == _Ended.kInfeasible:
        return Outcome(Status.INFEASIBLE)
    if ended in (_Ended.kUnbounded, _Ended.kUnboundedOrInfeasible):
        return Outcome(Status.UNBOUNDED)
    objective, optimal = info.objective_function_value, ended == _Ended.kOptimal
    bound = objective if optimal else None
    # Stopped before its first node, HiGHS reports a placeholder rather than a bound.
    if is_mip and info.mip_node_count >= 0 and math.isfinite(info.mip_dual_bound):
        bound = info.mip_dual_bound
    if optimal:
        return Outcome(Status.OPTIMAL, objective, bound)
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        return Outcome(Status.FEASIBLE, objective, bound)
    return Outcome(Status.NO_SOLUTION, bound=bound)
