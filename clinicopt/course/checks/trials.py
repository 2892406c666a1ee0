"""Trying out students' constraints and functions, for lessons 5 to 8."""

from collections.abc import Collection, Iterable, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from cliniccore import milp
from cliniccore.errors import InputError, shown
from clinicopt.course.verdicts import NotYet, number, require


class Treatment(NamedTuple):
    """The slots of each phase, as lesson 5 has them."""

    setup: int
    infusion: int
    finish: int

    @property
    def length(self) -> int:
        return self.setup + self.infusion + self.finish

    def hands(self, start: int) -> list[int]:
        """The slots in which a nurse is needed."""
        phases = [True] * self.setup + [False] * self.infusion + [True] * self.finish
        return [t for t, needed in enumerate(phases, start) if needed]


def binary_model(name: str, keys: Iterable[Any]) -> pyo.ConcreteModel:
    """A model that maximises the sum of its binaries, and has no constraints yet."""
    model, binaries = pyo.ConcreteModel(), pyo.Var(list(keys), domain=pyo.Binary)
    model.add_component(name, binaries)
    model.booked = pyo.Objective(expr=sum(binaries.values()), sense=pyo.maximize)
    return model


def plans(options: Mapping[Any, Iterable[Any]]) -> list[dict[Any, Any]]:
    """Every way to give each patient one of their options, or to leave them out."""
    choices = product(*([None, *own] for own in options.values()))
    return [{p: c for p, c in zip(options, row, strict=True) if c is not None} for row in choices]


def solved_at(model: pyo.ConcreteModel, binaries: Any, ones: Collection[Any]) -> milp.Outcome:
    """Solve with just these binaries at 1. Any variables of the student's own are left free."""
    held = pyo.ConstraintList()
    model.add_component("_held", held)
    for key in binaries:
        held.add(binaries[key] == int(key in ones))
    try:
        return milp.solve(model)
    except InputError as error:
        raise NotYet(f"The solver cannot take your model: {error}") from None
    finally:
        model.del_component(held)


def allows(model: pyo.ConcreteModel, binaries: Any, ones: Collection[Any]) -> bool:
    return solved_at(model, binaries, ones).has_solution


def items(answer: Any, form: str) -> list[Any]:
    """The members of a list, or of anything like one. ``form`` says what was wanted."""
    is_many = isinstance(answer, Iterable) and not isinstance(answer, str | bytes | Mapping)
    is_scalar = isinstance(answer, np.ndarray) and not answer.ndim
    require(is_many and not is_scalar, f"It should be {form}, and not {shown(answer)}.")
    return list(answer)


def pair(answer: Any, form: str) -> tuple[float, float]:
    both = items(answer, form)
    require(len(both) == 2, f"It should be {form}, and not {shown(answer)}.")
    return number(both[0]), number(both[1])
