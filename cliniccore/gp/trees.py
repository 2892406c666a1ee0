"""Trees as tuples of nodes in prefix order, and the language that they are written in."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from random import Random
from typing import NamedTuple, TypeVar

import numpy as np

from cliniccore.errors import InputError
from cliniccore.gp.operators import CONSTANT, OPERATORS, Operator, Program, by_name

T = TypeVar("T")
Unit = tuple[float, ...]  # the exponent of each base unit


class Node(NamedTuple):
    """An operator, a variable or a number. A number's name is the kind it was drawn from."""

    code: int
    arity: int
    name: str
    value: float = 0.0


Tree = tuple[Node, ...]


def operator_node(name: str) -> Node:
    operator = by_name(name)
    return Node(OPERATORS.index(operator), operator.arity, name)


def number(value: float, kind: str = "number") -> Node:
    return Node(CONSTANT, 0, kind, float(value))


@dataclass(frozen=True)
class Language:
    """What trees are made of.

    Attributes
    ----------
    variables
        Each name's unit. A program reads the k-th name from the k-th value, unless ``slots`` says.
    numbers
        Kinds of unit-free number, each with a way to draw one.
    """

    operators: Sequence[str]
    variables: Mapping[str, Unit]
    numbers: Mapping[str, Callable[[Random], float]] = field(default_factory=dict)
    slots: Mapping[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if len({len(unit) for unit in self.variables.values()}) != 1:
            raise InputError("a language needs variables, all with units of the same length.")

    @cached_property
    def functions(self) -> tuple[Node, ...]:
        return tuple(map(operator_node, self.operators))

    @cached_property
    def leaves(self) -> dict[str, Node]:
        names = enumerate(self.variables)
        return {name: Node(-2 - self.slots.get(name, k), 0, name) for k, name in names}

    @cached_property
    def terminals(self) -> tuple[str, ...]:
        return (*self.variables, *self.numbers)

    @cached_property
    def no_unit(self) -> Unit:
        return (0.0,) * len(next(iter(self.variables.values())))

    def unit_of(self, terminal: str) -> Unit:
        return self.variables.get(terminal, self.no_unit)

    def leaf(self, terminal: str, rng: Random) -> Node:
        return self.leaves.get(terminal) or number(self.numbers[terminal](rng), terminal)


def fold(tree: Tree, leaf: Callable[[Node], T], branch: Callable[[Operator, list[T]], T]) -> T:
    """Work from the leaves up, without recursion."""
    stack: list[T] = []
    for node in reversed(tree):
        arguments = [stack.pop() for _ in range(node.arity)]
        stack.append(branch(OPERATORS[node.code], arguments) if node.arity else leaf(node))
    return stack[0]


def subtree_end(tree: Tree, begin: int) -> int:
    end, missing = begin, 1
    while missing:
        missing += tree[end].arity - 1
        end += 1
    return end


def children(tree: Tree, position: int) -> list[int]:
    found = [position + 1] if tree[position].arity else []
    while len(found) < tree[position].arity:
        found.append(subtree_end(tree, found[-1]))
    return found


def replaced(tree: Tree, position: int, subtree: Tree) -> Tree:
    return tree[:position] + subtree + tree[subtree_end(tree, position) :]


def depths(tree: Tree) -> list[int]:
    """Each node's depth; the root's is 1."""
    found, waiting = [], [1]
    for node in tree:
        depth = waiting.pop()
        found.append(depth)
        if node.arity:
            waiting += [depth + 1] * node.arity
    return found


def program(tree: Tree) -> Program:
    """A tree for the compiled interpreter."""
    codes, _, _, values = zip(*tree[::-1], strict=True)
    return Program(np.array(codes, np.int64), np.array(values))


def value_of(tree: Tree, variables: Mapping[str, float]) -> float:
    """Evaluate in plain Python."""
    return fold(
        tree,
        lambda node: node.value if node.code == CONSTANT else variables[node.name],
        lambda operator, arguments: operator.function(*(*arguments, 0.0, 0.0)[:3]),
    )
