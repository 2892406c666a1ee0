"""Shortening a tree without changing its unit, or its value wherever that is finite.

Ordinary algebra is not safe here: x/x is not 1 under a protected division, sqrt(x*x) is not x, and
regrouping a sum can move it across a comparison.
"""

import math

from cliniccore.gp.operators import CONSTANT, Operator
from cliniccore.gp.trees import Language, Tree, fold, number, operator_node, value_of
from cliniccore.gp.units import units_of

_NEUTRAL_ON_THE_RIGHT = {"add": 0, "sub": 0, "mul": 1, "div": 1, "div_or_keep": 1}
_NEUTRAL_ON_THE_LEFT = {"add": 0, "mul": 1}
_OF_EQUALS = {"sub": 0, "eq": 1, "le": 1, "ge": 1, "lt": 0, "gt": 0}


def simplify(tree: Tree, language: Language) -> Tree:
    def branch(operator: Operator, arguments: list[Tree]) -> Tree:
        whole = sum(arguments, (operator_node(operator.name),))
        shorter = _rewritten(operator.name, arguments, whole)
        if shorter is None or units_of(shorter, language)[0][0] != units_of(whole, language)[0][0]:
            return whole
        return shorter

    return fold(tree, lambda node: (node,), branch)


def _rewritten(name: str, arguments: list[Tree], whole: Tree) -> Tree | None:
    values = [tree[0].value if tree[0].code == CONSTANT else None for tree in arguments]
    if None not in values:
        value = value_of(whole, {})
        return (number(value),) if math.isfinite(value) else None
    if name == "if" and values[0] is not None:
        return arguments[1 if values[0] > 0 else 2]
    if len(arguments) > 1 and arguments[-2] == arguments[-1]:
        if name in ("if", "max", "min"):
            return arguments[-1]
        return (number(_OF_EQUALS[name]),) if name in _OF_EQUALS else None
    if name == "mul" and 0 in values:
        return (number(0),)
    if values[-1] == _NEUTRAL_ON_THE_RIGHT.get(name, "none"):
        return arguments[0]
    return arguments[1] if values[0] == _NEUTRAL_ON_THE_LEFT.get(name, "none") else None
