"""Several objectives, and fairness."""

from collections.abc import Sequence
from itertools import combinations, product
from typing import Any

import pyomo.environ as pyo

from cliniccore.errors import shown
from clinicopt.course.checks.trials import binary_model, items, pair, solved_at
from clinicopt.course.verdicts import Checks, function, near, number, require

_Point = tuple[float, float]
_FRONT = [(9, 280), (10, 279), (11, 276), (12, 267), (13, 244), (14, 241), (15, 209), (16, 203)]


def _points(answer: Any) -> list[_Point]:
    return sorted(
        pair(point, "a pair for each point") for point in items(answer, "a list of pairs")
    )


def _front_of(answer: Any) -> str:
    cases: list[tuple[list[_Point], str]] = [
        ([(3, 4)], "A point does not dominate itself."),
        ([(1, 1), (2, 2)], "More is better in both."),
        ([(2, 2), (1, 9), (9, 1), (1.5, 1.5)], "To dominate, a point must be as good in both."),
        ([(1, 5), (2, 5), (3, 1), (3, 2)], "A tie in one and a win in the other is enough."),
        ([(3, 2), (3, 1), (2, 5), (1, 5)], "A tie in one and a win in the other is enough."),
        ([(4, 1), (1, 3), (2, 2), (3, 4), (0, 6)], "Compare each point with all the others."),
    ]
    for points, hint in cases:
        right = [a for a in points if sum(b[0] >= a[0] and b[1] >= a[1] for b in points) == 1]
        said = function(answer)(list(points))
        require(_points(said) == sorted(right), f"For {points} it gives {shown(said)}. {hint}")
    return "It keeps just the points that nothing dominates, ties included."


def _weights_for_12(answer: Any) -> str:
    low, high = pair(answer, "a pair: the lowest weight and the highest")
    require(0 < low <= high, "Both weights are positive, and the lower comes first.")
    ties = {n: (days - dict(_FRONT)[12]) / (12 - n) for n, days in _FRONT if n != 12}
    floor, ceiling = max(ties[n] for n in ties if n < 12), min(ties[n] for n in ties if n > 12)
    near(low, floor, 0.01, "Work out exactly where it ties with each plan of fewer patients.")
    slips = {ties[13]: "By that weight another plan has overtaken it. Look beyond its neighbour."}
    hint = "The lowest is right. Work out exactly where it ties with each plan of more patients."
    near(high, ceiling, 0.01, hint, slips)
    return "Any weight within that range leads to the very same decision."


def _is_under_a_chord(point: _Point, front: Sequence[_Point]) -> bool:
    x, y = point
    return any(
        a[0] < x < b[0] and (y - a[1]) * (b[0] - a[0]) < (b[1] - a[1]) * (x - a[0])
        for a, b in combinations(sorted(front), 2)
    )


def _unsupported(answer: Any) -> str:
    narrow = "A point may be chosen only by a tiny, huge or narrow range of weights."
    cases: list[tuple[list[_Point], str]] = [
        ([(1, 9), (2, 3), (3, 1)], "Return the points whose floor is above their ceiling."),
        ([(1, 9), (2, 8), (3, 1)], "The ends of a front are always chosen by some weight."),
        ([(1, 20), (2, 12), (3, 11), (4, 9), (5, 8)], "Look beyond a point's two neighbours."),
        ([(1, 6), (2, 4), (3, 2)], "A point that is equal best counts as chosen."),
        ([(0, 1), (10**6, 0.9), (10**6 + 1, -(10**7))], narrow),
        ([(1, 30), (2, 22.7001), (3, 15.4)], narrow),
        ([(7, 1), (1, 10), (6, 4), (2, 8)], "The points may be unevenly spaced, in any order."),
    ]
    for front, hint in cases:
        right = sorted(point for point in front if _is_under_a_chord(point, front))
        said = function(answer)(list(front))
        require(_points(said) == right, f"For {front} it gives {shown(said)}. {hint}")
    return "It finds the dents exactly, however narrow the range of weights."


def _knee(answer: Any) -> str:
    for points in (
        [(1, 0), (2, 0.1), (3, 0.5), (4, 4), (5, 9)],
        [(10, 5), (11, 5.2), (12, 6), (13, 7.5), (14, 11), (15, 16), (16, 29)],
        [(20, 1), (30, 2), (32, 3), (33, 4.5), (34, 7), (35, 12)],
        [(2, 10), (4, 19), (6, 19.5), (8, 20), (10, 26)],
    ):
        (x0, y0), (x1, y1) = points[0], points[-1]
        _, right = max((y0 + (y1 - y0) * (x - x0) / (x1 - x0) - y, x) for x, y in points)
        said = number(function(answer)(list(points)))
        require(
            said == right,
            f"For {points} it gives {said:g}. Find the chord's height at each number of patients, "
            "and return the number, not the position, of the point that is furthest below it.",
        )
    return "It finds the point furthest below the chord."


def _hypervolume(answer: Any) -> str:
    cases: list[tuple[list[tuple[int, float]], float, str]] = [
        ([(4, 1)], 3, "One point dominates a rectangle that reaches the reference point."),
        ([(2, 1), (5, 2.5), (6, 4)], 5, "Where rectangles overlap, count the area once."),
        ([(6, 4), (2, 1), (5, 2.5)], 10, "The points may come in any order."),
        ([(2, 1), (5, 2), (7, 9)], 4, "A point beyond the reference adds nothing."),
        ([(2, 1), (3, 4), (5, 2), (5, 3)], 6, "A dominated point adds nothing."),
    ]
    for points, worst, hint in cases:
        columns = range(1, max(points)[0] + 1)
        right = sum(max(0, *(worst - wait for n, wait in points if n >= k)) for k in columns)
        said = number(function(answer)(list(points), worst))
        require(abs(said - right) < 1e-6, f"For {points} and {worst} it gives {said:g}. {hint}")
    return "It counts each part of the dominated area once."


def _least_share(answer: Any) -> str:
    groups = {"few": range(2), "many": range(2, 5), "one": range(5, 6)}
    model = binary_model("y", range(6))
    model.rules = pyo.ConstraintList()  # the lesson's model has one, which students may add to
    least = function(answer)(model, dict(groups))
    is_variable = getattr(least, "is_variable_type", bool)() and not least.is_indexed()
    require(is_variable, f"It should return the one new variable, and not {shown(least)}.")
    require(least.model() is model, "Attach the variable to the model, as in model.name = ...")
    for objective in model.component_objects(pyo.Objective):
        objective.deactivate()
    model.add_component("_least", pyo.Objective(expr=least, sense=pyo.maximize))
    for booked in (some for k in range(7) for some in combinations(range(6), k)):
        right = min(len(set(group) & set(booked)) / len(group) for group in groups.values())
        found = solved_at(model, model.y, booked)
        case = f"With the groups {groups} and the patients {list(booked)} booked,"
        if found.objective is None:
            hint = f"{case} your model is {found.status}. Each share should cap the variable."
        else:
            hint = (
                f"{case} its largest value is {found.objective:.3g}. It should be able to take "
                "fractions, and be held down by each group's share, not by its count."
            )
        require(found.objective is not None and abs(found.objective - right) < 1e-5, hint)
    return "For every choice of patients, its largest value is the smallest share."


def _price(answer: Any) -> str:
    # No bed holds two long treatments, and the ones and twos then fit wherever there are hours.
    options = []
    for short, medium, long in product(range(9), range(7), range(5)):
        free = [8 - hours for hours in (5, 5, 5, 6)[:long]] + [8] * (4 - long)
        if medium <= sum(hours // 2 for hours in free) and short + 2 * medium <= sum(free):
            options.append((min(short / 8, medium / 6, long / 6), short + medium + long))
    (_, fair), most = max(options), max(count for _, count in options)
    fuller = "A fuller plan is just as fair. Hold the smallest share at its best, and solve again."
    slips = {(most - n) / most: fuller for n in range(10, fair)} | {
        most - fair: "Give it as a fraction of the most that can be booked.",
        100 * (most - fair) / most: "Give it as a fraction, and not a percentage.",
        (most - fair) / fair: "Divide by the most that can be booked.",
    }
    hint = "Find the best smallest share first, and then the most patients that it allows."
    near(answer, (most - fair) / most, 0.003, hint, slips)  # two decimal places pass
    return f"The fullest fair plan books {fair} patients in place of {most}."


CHECKS: Checks = {
    "8.1": _front_of,
    "8.2": _weights_for_12,
    "8.3": _unsupported,
    "8.4": _knee,
    "8.5": _hypervolume,
    "8.6": _least_share,
    "8.7": _price,
}
