"""Refusing the parts of a model that a solver would drop, which would make its proof false."""

from typing import Any

import pyomo.environ as pyo

from cliniccore.errors import InputError

# These state the model, or have no bearing on its solutions.
_UNDERSTOOD = frozenset(
    (
        *("Var", "Constraint", "Objective", "Block", "Param", "Set", "RangeSet", "SetOf"),
        *("Expression", "Suffix", "BooleanVar", "BuildAction", "BuildCheck", "Port"),
        "ExternalFunction",
    )
)
_TRANSFORM = "Apply pyomo.environ.TransformationFactory({!r}) to the model first."
_REMEDIES = {
    "SOSConstraint": "Write it with binary variables, or name a solver that has them, such as cbc.",
    "Piecewise": "Give it pw_repn='INC', or name a solver that has SOS constraints, such as cbc.",
    "LogicalConstraint": _TRANSFORM.format("gdp.bigm"),
    "Disjunction": _TRANSFORM.format("gdp.bigm"),
    "Disjunct": _TRANSFORM.format("gdp.bigm"),
}


def refuse_unknown(model: pyo.ConcreteModel, solver: str, *, has_sos: bool) -> None:
    kinds = {kind.__name__: kind for kind in model.collect_ctypes(active=True)}
    for name in sorted(kinds.keys() - _UNDERSTOOD - {"SOSConstraint" * has_sos}, reverse=True):
        for part in model.component_data_objects(kinds[name], active=True):
            if isinstance(part.parent_block().parent_component(), pyo.Piecewise):
                name, part = "Piecewise", part.parent_block()
            remedy = _REMEDIES.get(name, "Rewrite it as linear constraints, or deactivate it.")
            raise InputError(f"{part.name} is a {name}, which {solver} cannot be given. {remedy}")


def refuse_gapped_domain(variable: Any) -> None:
    """A domain such as {0, 5, 10} would be taken for the whole range from 0 to 10."""
    if not variable.is_integer() and not variable.is_continuous():
        raise InputError(
            f"the domain of {variable.name} is neither a range nor all its whole numbers. Write "
            "it with integer variables."
        )


def refuse_gapped_domains(model: pyo.ConcreteModel) -> None:
    for variable in model.component_data_objects(pyo.Var):
        refuse_gapped_domain(variable)


def objective_of(model: pyo.ConcreteModel) -> Any:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(f"the model has {len(objectives)} active objectives; it needs one.")
    return objectives[0]
