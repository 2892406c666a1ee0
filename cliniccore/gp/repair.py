"""Dimension repair: the least change of nodes that gives a tree consistent units."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from random import Random

import numpy as np

from cliniccore.effort import count_work
from cliniccore.errors import InputError, unknown
from cliniccore.gp import repair_dp
from cliniccore.gp.operators import OPERATORS
from cliniccore.gp.repair_dp import PRODUCT, QUOTIENT, ROOT, RULES, SAME, SQUARE
from cliniccore.gp.trees import Language, Node, Tree, Unit, number

MAX_ENTRIES = 2**15  # units in all the nodes' lists; trees of depth 8 need a few thousand
_RULE_OF = [RULES.index(operator.units) for operator in OPERATORS]
_INTERCHANGEABLE = ((SAME, PRODUCT, QUOTIENT), (SQUARE, ROOT))  # Table III
_SECONDS_PER_NODE = 2e-6  # counted as work, for repairing a tree


@dataclass(frozen=True)
class Repair:
    """The repaired tree, the positions that changed, and their cost: the sum of 1 / depth."""

    tree: Tree
    changed: tuple[int, ...]
    cost: float


class TooTangled(InputError):
    """The tree can take on more units than repair will consider."""


class Repairer:
    """Repairs trees of one language. It holds working memory, so give each thread its own."""

    def __init__(self, language: Language) -> None:
        self.language = language
        units = list(dict.fromkeys(map(language.unit_of, language.terminals)))
        self._members = [[t for t in language.terminals if language.unit_of(t) == u] for u in units]
        units += [] if language.no_unit in units else [language.no_unit]
        self._class_of = {name: units.index(unit) for name, unit in language.variables.items()}
        self._numbers = units.index(language.no_unit)
        # Whole exponents stay exact in floating point under every operator.
        fractions = (Fraction(x).limit_denominator(1000) for unit in units for x in unit)
        self._scale = math.lcm(*(fraction.denominator for fraction in fractions))
        self._classes = np.round(np.array(units, float) * self._scale)
        self._functions = {_RULE_OF[node.code]: node for node in reversed(language.functions)}
        self._named = {node.name: node for node in language.functions}
        self._may_become = np.eye(len(RULES), dtype=bool)
        for group in _INTERCHANGEABLE:
            self._may_become[np.ix_(group, [r for r in group if r in self._functions])] = True
        self._entries = np.zeros(MAX_ENTRIES, repair_dp.ENTRY)
        self._units = np.zeros((MAX_ENTRIES, len(language.no_unit)))

    def repair(
        self,
        tree: Tree,
        target: Unit,
        rng: Random,
        frequency: Mapping[str, int] | None = None,
        method: str = "dp",
    ) -> Repair | None:
        """Repair by ``dp`` or ``milp``; None if no change of nodes will do.

        A new terminal is drawn from its class, in proportion to one more than its ``frequency``.
        """
        count_work(_SECONDS_PER_NODE * len(tree))
        class_of, numbers = self._class_of, self._numbers
        present = [_RULE_OF[n[0]] if n[1] else class_of.get(n[2], numbers) for n in tree]
        goal = np.array([round(x * self._scale, 9) for x in target], float)
        if method == "dp":
            found = self._by_dp(np.array([[node[1] for node in tree], present], np.int64), goal)
        elif method == "milp":
            from cliniccore.gp.repair_milp import solve_repair

            found = solve_repair(tree, present, self._may_become, self._classes, goal)
        else:
            raise InputError(unknown("repair method", method, ("dp", "milp")))
        if found is None:
            return None
        choices, cost = found
        if choices == present:
            return Repair(tree, (), 0.0)
        changed = tuple(k for k in range(len(tree)) if choices[k] != present[k])
        nodes = list(tree)
        for k in changed:
            nodes[k] = self._replacement(tree[k], choices[k], rng, frequency or {})
        return Repair(tuple(nodes), changed, cost)

    def _by_dp(self, shape: np.ndarray, goal: np.ndarray) -> tuple[list[int], float] | None:
        out = np.empty(shape.shape[1], np.int64)
        outcome, cost = repair_dp.cheapest_repair(
            shape, self._may_become, self._classes, goal, self._entries, self._units, out
        )
        if outcome == repair_dp.OUT_OF_ROOM:
            raise TooTangled(
                f"the formula's parts can take over {MAX_ENTRIES:,} units. Shorten it."
            )
        return (out.tolist(), cost) if outcome == repair_dp.REPAIRED else None

    def _replacement(
        self, old: Node, choice: int, rng: Random, frequency: Mapping[str, int]
    ) -> Node:
        if old.arity:
            alike = "add" if _RULE_OF[old.code] == PRODUCT else "sub"
            return (choice == SAME and self._named.get(alike)) or self._functions[choice]
        if choice == len(self._members):  # a language with no unit-free terminal
            return number(1)
        names = self._members[choice]
        [name] = rng.choices(names, [1 + frequency.get(name, 0) for name in names])
        return self.language.leaf(name, rng)
