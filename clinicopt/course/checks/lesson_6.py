"""Bounds, symmetry, duals and heuristics."""

from collections import Counter
from itertools import accumulate, permutations, product
from random import Random
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy.optimize import linprog

from clinicopt.course.checks.trials import Treatment, allows, binary_model, items, plans
from clinicopt.course.verdicts import Checks, function, near, number, require

_LENGTHS = (3, 3, 5, 6, 6, 6, 7, 9, 9, 9, 10, 10)
_SETUPS, _INFUSIONS = (1, 1, 2, 1, 1, 1, 2, 2, 1, 1, 1, 1), (2, 4, 4, 6, 6, 6, 6, 6, 7, 8, 8, 9)
_TWO_PLACES = 0.006  # rounding to two decimal places, and a little more


def _fractional_bound(answer: Any) -> str:
    three, four = (-linprog([-1] * 12, [_LENGTHS], [16 * n], bounds=(0, 1)).fun for n in (3, 4))
    slips = {
        int(three): "Some slots are left over. What fraction of another patient do they hold?",
        four: "That is the bound for four beds.",
        48 / 3: "No patient may be booked more than once.",
    }
    near(answer, three, _TWO_PLACES, "Which patients give the most for each slot?", slips)
    return f"So three beds cannot treat more than {int(three)} of these patients."


def _copies(answer: Any) -> str:
    slips: dict[float, str] = {
        720: "Does swapping the two empty beds change any variable?",
        24: "The patients could also use the beds that are now empty.",
        15: "It also matters which group of patients has which of the chosen beds.",
    }
    right = len(set(permutations("abcd--")))
    near(answer, right, 0, "Give a bed to each group in turn, and count the choices.", slips)
    return "A search that ignores symmetry may have to rule out every one of them."


def _distinct_beds(answer: Any) -> str:
    for free, length in product(product((16, 7, 5, 2), repeat=4), (5, 8)):
        beds = [number(b) for b in items(function(answer)(free, length), "a list of beds")]
        case = f"For free={free} and length={length}, it"
        require(set(beds) <= {0, 1, 2, 3}, f"{case} should give positions in free, from 0.")
        tried, roomy = [free[int(b)] for b in beds], {room for room in free if room >= length}
        require(set(tried) <= roomy, f"{case} tries a bed that has too little room.")
        require(set(tried) == roomy, f"{case} skips a bed that is like none of those it tries.")
        require(len(tried) == len(roomy), f"{case} tries two beds with the same future.")
    return "It loses no plan, and never tries two beds that are alike."


def _break_symmetry(answer: Any) -> str:
    lengths, beds = [2, 3, 4], 3
    model = binary_model("y", product(range(3), range(beds)))
    model.rules = pyo.ConstraintList()  # the lesson's model has one, which students may add to
    function(answer)(model, list(lengths), beds)
    every = plans(dict.fromkeys(range(3), range(beds)))
    kept: Counter[tuple[tuple[int, ...], ...]] = Counter()
    for plan in every:
        groups = sorted(tuple(lengths[p] for p in plan if plan[p] == b) for b in range(beds))
        kept[tuple(groups)] += allows(model, model.y, plan.items())
    for unlabelled, count in kept.items():
        require(
            count,
            f"No labelling survives of the plan whose beds hold {[*map(list, unlabelled)]}. "
            "Remember that beds may tie, and that any patient may be left out.",
        )
    left = f"{kept.total()} of the {len(every)} solutions are left"
    require(2 * kept.total() <= len(every), f"{left}. Do your constraints reach every bed?")
    return f"{left}, and all {len(kept)} different plans are among them."


def _at_most(answer: Any) -> str:
    ones = [Treatment(a, b, 1) for a, b in zip(_SETUPS, _INFUSIONS, strict=True)]
    columns = [
        [s <= t < s + one.length for t in range(20)]
        + [t in one.hands(s) for t in range(20)]
        + [p == q for q in range(12)]
        for p, one in enumerate(ones)
        for s in range(21 - one.length)
    ]
    uses, limits = np.array(columns, float).T, np.repeat([4, 1, 1], [20, 20, 12])
    offer = np.isin(np.arange(52), (20, 21))
    now, then = (linprog([-1] * len(columns), uses, b) for b in (limits, limits + offer))
    prices = -now.ineqlin.marginals[offer]  # this LP's duals are unique
    slips = {
        prices.sum(): "That is the most that it can rise by. What does it rise from?",
        8 + prices.sum(): "Duals belong to the LP, so start from its value.",
        prices[0] - now.fun: "Half an hour is more than one slot.",
        2 * prices[0] - now.fun: "Each slot has a price of its own.",
        -then.fun: "That comes from solving again. What do the duals alone promise?",
    }
    hint = "Use the inequality above. Which constraints' limits change, and by how much?"
    near(answer, prices.sum() - now.fun, 2 * _TWO_PLACES, hint, slips)  # terms may be rounded
    return f"Solving again gives {-then.fun:.2f}, which keeps the promise."


def _priced_bound(answer: Any) -> str:
    for prices, lengths, beds, hint in (
        ([0.0] * 4, [2, 3], 1, "When beds are free, each patient keeps their whole worth."),
        ([0.1] * 4, [2, 3], 3, "Count the value of every bed in every slot, once."),
        ([0.4] * 4, [2, 3], 2, "A patient who would pay more than 1 stays away."),
        ([0.5, 0.3, 0.2, 0.1], [2, 4], 2, "A treatment may end exactly at closing time."),
        ([0.1, 0.6, 0.05, 0.2, 0.7], [1, 2, 2, 3], 2, "A stay is an unbroken run of slots."),
    ):
        charges = [np.convolve(prices, np.ones(n), "valid").min() for n in lengths]
        right = beds * sum(prices) + sum(max(0, 1 - charge) for charge in charges)
        said = number(function(answer)(list(prices), list(lengths), beds))
        case = f"It gives {said:.4g} for prices={prices}, lengths={lengths} and beds={beds}."
        require(abs(said - right) < 1e-6, f"{case} {hint}")
    return "Turning constraints into prices like this is called Lagrangian relaxation."


def _booked_by_clerk(lengths: list[int], beds: int, slots: int) -> int:
    free, booked = [slots] * beds, 0
    for length in sorted(lengths):
        if roomy := [b for b in range(beds) if free[b] >= length]:
            free[roomy[0]] -= length
            booked += 1
    return booked


def _better_plan(answer: Any) -> str:
    rng, form = Random(0), "a list for each bed, of the lengths in it"
    booked = clerk = bound = 0
    for _ in range(30):
        lengths = [4 + int(9 * rng.random()) for _ in range(30)]
        said = items(function(answer)(list(lengths), 8, 16), form)
        plan = [[number(length) for length in items(bed, form)] for bed in said]
        require(len(plan) <= 8, f"It uses {len(plan)} beds when there are 8.")
        used = Counter(length for bed in plan for length in bed)
        require(used <= Counter(map(float, lengths)), "It books someone twice, or not on the list.")
        require(all(sum(bed) <= 16 for bed in plan), "It fills a bed beyond closing time.")
        booked += used.total()
        clerk += _booked_by_clerk(lengths, 8, 16)
        bound += sum(total <= 8 * 16 for total in accumulate(sorted(lengths)))
    score = f"It books {booked} in all, where the clerk books {clerk} and the bound is {bound}."
    require(2 * booked >= clerk + bound, f"{score} Which treatments are best for filling holes?")
    return score


CHECKS: Checks = {
    "6.1": _fractional_bound,
    "6.2": _copies,
    "6.3": _distinct_beds,
    "6.4": _break_symmetry,
    "6.5": _at_most,
    "6.6": _priced_bound,
    "6.7": _better_plan,
}
