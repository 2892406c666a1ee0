"""Rewriting a tree with fewer minus signs, for a reader. Its value stays exactly the same.

Changing a sign loses no digits, so ``a - (-2)*b`` is ``a + 2*b`` in floating point too. A sign is
never taken through a division, whose protected value for a zero divisor has no sign to change.
"""

from typing import NamedTuple

from cliniccore.gp.operators import CONSTANT, Operator
from cliniccore.gp.trees import Language, Node, Tree, fold, number, operator_node

_OPPOSITE = {"max": "min", "min": "max"}
_Way = tuple[str, Tree | None, Tree | None]  # an operator and its arguments, if they can be written


class _Forms(NamedTuple):
    """A tree, and its negative if changing signs within it can give that."""

    itself: Tree
    negative: Tree | None


def with_fewer_signs(tree: Tree, language: Language) -> Tree:
    """The result has only the operators of ``language``."""

    def leaf(node: Node) -> _Forms:
        return _Forms((node,), (number(-node.value + 0.0),) if node.code == CONSTANT else None)

    def branch(operator: Operator, parts: list[_Forms]) -> _Forms:
        def tidiest(ways: list[_Way]) -> Tree | None:
            possible = [_joined(n, a, b) for n, a, b in ways if a and b and n in language.operators]
            return min(possible, key=lambda way: (len(way), _negatives(way)), default=None)

        plain = sum((part.itself for part in parts), (operator_node(operator.name),))
        same, negative = _ways(operator.name, *parts) if operator.arity == 2 else ([], [])
        return _Forms(tidiest(same) or plain, tidiest(negative))

    return fold(tree, leaf, branch).itself


def _ways(name: str, left: _Forms, right: _Forms) -> tuple[list[_Way], list[_Way]]:
    """The ways to write an operation, the present one first; and the ways to write its negative."""
    a, minus_a = left
    b, minus_b = (right.negative, right.itself) if name == "sub" else right
    if name in ("add", "sub"):
        same: list[_Way] = [("add", a, b), ("sub", a, minus_b), ("sub", b, minus_a)]
        same.sort(key=lambda way: way[0] != name)
        return same, [("add", minus_a, minus_b), ("sub", minus_a, b), ("sub", minus_b, a)]
    if name == "mul":
        return [(name, a, b), (name, minus_a, minus_b)], [(name, minus_a, b), (name, a, minus_b)]
    if name in _OPPOSITE:
        return [(name, a, b)], [(_OPPOSITE[name], minus_a, minus_b)]
    return [], []


def _joined(name: str, left: Tree, right: Tree) -> Tree:
    for one, other in ((left, right), (right, left)):
        if name == "mul" and one[0].code == CONSTANT and one[0].value == 1:
            return other
    return (operator_node(name), *left, *right)


def _negatives(tree: Tree) -> int:
    return sum(node.code == CONSTANT and node.value < 0 for node in tree)
