"""The unit of every node, and the dimension gap (Equations 21 and 22 of the GPDR paper)."""

from cliniccore.gp.operators import OPERATORS, Units
from cliniccore.gp.trees import Language, Tree, Unit

_RULES = [operator.units for operator in OPERATORS]


def combine(rule: Units, units: list[Unit]) -> tuple[Unit, float]:
    """An operator's unit and gap. Arguments that ought to agree, and do not, are averaged."""
    a, b = units[-2 if len(units) > 1 else 0], units[-1]
    if rule is Units.PRODUCT or rule is Units.QUOTIENT:
        sign = 1 if rule is Units.PRODUCT else -1
        return tuple([x + sign * y for x, y in zip(a, b, strict=True)]), 0.0
    if rule is Units.SQUARE or rule is Units.ROOT:
        return tuple([x * (2 if rule is Units.SQUARE else 0.5) for x in a]), 0.0
    if rule is Units.LOGIC or rule is Units.COMPARISON:
        return (0.0,) * len(a), distance(a, b) if rule is Units.COMPARISON else 0.0
    if a == b:
        return a, 0.0
    return tuple([(x + y) / 2 for x, y in zip(a, b, strict=True)]), distance(a, b)


def distance(a: Unit, b: Unit) -> float:
    gap = sum(abs(x - y) for x, y in zip(a, b, strict=True))
    return gap if gap > 1e-9 else 0.0


def units_of(tree: Tree, language: Language) -> tuple[list[Unit], float]:
    """Each node's unit, and the sum of the nodes' gaps."""
    found: list[Unit] = []
    stack: list[Unit] = []
    total, known, none = 0.0, language.variables, language.no_unit
    for code, arity, name, _ in reversed(tree):
        if arity:
            unit, gap = combine(_RULES[code], stack[: -arity - 1 : -1])
            del stack[-arity:]
            total += gap
        else:
            unit = known.get(name, none)
        stack.append(unit)
        found.append(unit)
    return found[::-1], total


def dimension_gap(tree: Tree, language: Language, target: Unit) -> float:
    """0 if the tree is consistent and has the target unit."""
    units, gap = units_of(tree, language)
    return gap + distance(units[0], target)
