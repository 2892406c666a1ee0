"""Looking at a model's objective, and standing another in for it."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from cliniccore.milp.components import objective_of


@contextmanager
def _replaced(objective: Any, expression: Any) -> Iterator[None]:
    own, sense = objective.expr, objective.sense
    objective.expr, objective.sense = expression, pyo.minimize
    try:
        yield
    finally:
        objective.expr, objective.sense = own, sense


@contextmanager
def minimising(model: pyo.ConcreteModel) -> Iterator[int]:
    """The model minimises within the block. It yields -1 if that took a change of sign, else 1."""
    objective = objective_of(model)
    sign = -1 if objective.sense == pyo.maximize else 1
    with _replaced(objective, -objective.expr if sign < 0 else objective.expr):
        yield sign


def without_objective(model: pyo.ConcreteModel) -> AbstractContextManager[None]:
    """Any solution is as good as another within the block."""
    return _replaced(objective_of(model), 0)


def may_be_unbounded(model: pyo.ConcreteModel) -> bool:
    """False if the variables' own bounds limit the objective."""
    objective = objective_of(model)
    form = generate_standard_repn(objective.expr, quadratic=False)
    rises = objective.sense == pyo.maximize
    terms = zip(form.linear_coefs, form.linear_vars, strict=True)
    free = (not (v.has_ub() if (c > 0) == rises else v.has_lb()) for c, v in terms)
    return not form.is_linear() or any(free)


def objective_signature(model: pyo.ConcreteModel) -> object:
    """Something that is equal before and after a change, unless the objective was changed."""
    found = []
    for objective in model.component_data_objects(pyo.Objective, active=True):
        form = generate_standard_repn(objective.expr, quadratic=False)
        terms = dict(zip(map(id, form.linear_vars), form.linear_coefs, strict=True))
        found.append((objective.sense, form.constant, terms, form.is_linear()))
    return found
