"""Genetic programming: trees, units and the winner's curse."""

from typing import Any

import numpy as np
from scipy import stats

import apptrules
from cliniccore.errors import InputError, shown
from clinicopt.course.checks.trials import pair
from clinicopt.course.verdicts import Checks, NotYet, function, near, number, require


def _value(answer: Any) -> str:
    for i, m, v in ((3, 15, 9), (5, 20, 4)):
        for tree, right, hint in (
            ("M", m, "A leaf may be a name."),
            (0.5, 0.5, "A leaf may be a number."),
            (("+", ("*", "i", "M"), "V"), i * m + v, "Work out the two subtrees first."),
            (("*", ("-", "i", 1), "M"), (i - 1) * m, "In a subtraction, the order matters."),
            (("/", "V", ("/", "M", 2)), 2 * v / m, "Divide the left by the right, exactly."),
            (("+", ("/", "M", ("-", "i", "i")), 1), 1_000_001, "Division is protected."),
            (("/", 0, "V"), 0, "Only division by zero needs protection."),
        ):
            names = {"i": i, "M": m, "V": v}
            try:
                said = number(function(answer)(tree, dict(names)))
            except ZeroDivisionError:
                raise NotYet(f"It divides by zero in {tree}. Test the divisor first.") from None
            require(
                abs(said - right) < 1e-6, f"For {tree!r} with {names} it gives {said:g}. {hint}"
            )
    return "It handles leaves, nested trees and division by zero."


def _subtrees(tree: Any, path: tuple[int, ...] = ()) -> dict[tuple[int, ...], Any]:
    if not isinstance(tree, tuple):
        return {path: tree}
    return {path: tree} | _subtrees(tree[1], (*path, 1)) | _subtrees(tree[2], (*path, 2))


def _grafted(tree: Any, cut: tuple[int, ...], graft: Any) -> Any:
    if not cut:
        return graft
    return tuple(_grafted(t, cut[1:], graft) if k == cut[0] else t for k, t in enumerate(tree))


def _crossover(answer: Any) -> str:
    mother = ("+", ("*", "i", "M"), ("/", ("-", "M", "V"), 2))
    father = ("*", ("-", "i", 1), ("+", "V", 3))
    for cut in _subtrees(mother):
        for take, graft in _subtrees(father).items():
            said = function(answer)(mother, cut, father, take)
            require(
                isinstance(said, tuple | str | int) and said == _grafted(mother, cut, graft),
                f"With the mother {mother}, cut={cut}, the father {father} and take={take}, it "
                f"gives {shown(said)}. Build new tuples along the path, and keep all the rest.",
            )
    return "Mutation is the same operation, with a random tree as the father."


def _power(answer: Any) -> str:
    unlike = ("+", "M", 1)
    for tree, right, hint in (
        ("V", 1, "Which leaves are times?"),
        ("i", 0, "Which leaves are times?"),
        (7.5, 0, "A number has no unit."),
        (("*", "i", "M"), 1, "What does multiplying do to powers?"),
        (("*", "V", ("*", "V", "M")), 3, "What does multiplying do to powers?"),
        (("/", "i", "M"), -1, "What does dividing do to powers?"),
        (("+", ("/", "V", "M"), "i"), 0, "A power of 0 is not the same as None."),
        (("-", ("/", ("*", "V", "V"), "M"), "M"), 1, "Minutes less minutes are minutes."),
        (("-", ("*", "i", "M"), 7.5), None, "Can these two be subtracted?"),
        (("*", unlike, "M"), None, "A fault in a subtree spoils the whole tree."),
        (("+", "i", unlike), None, "A fault in a subtree spoils the whole tree."),
    ):
        said = function(answer)(tree)
        power = None if said is None else number(said)
        require(power == right, f"For {tree!r} it gives {said}. {hint}")
    return "A rule is sound when this gives 1."


def _mended(answer: Any) -> str:
    is_text = isinstance(answer, str | apptrules.Formula)
    require(is_text, f'It should be a formula in quotes, such as "i*M", and not {shown(answer)}.')
    try:
        formula = apptrules.Formula(str(answer))
    except InputError as error:
        raise NotYet(f"It cannot be read: {error}") from None
    require(not formula.dimension_gap, "Its units do not agree yet. Every term must be a time.")
    service = apptrules.Distribution(distribution="lognormal", mean=15, cv=0.6)
    clinic = apptrules.Clinic(
        patients=12,
        session_minutes=180,
        service=service,
        cost=apptrules.Cost(wait=1, idle=5, overtime=7.5),
    )
    wanted = apptrules.Formula("i*M - 0.1*V*V + i/3").times(clinic)
    moved = np.abs(np.subtract(formula.times(clinic), wanted)).max()
    require(
        moved <= 0.1 + 1e-9,
        f"It is sound, but moves an appointment by {moved:.2f} minutes. Work out each faulty term "
        "in minutes, and write that as a multiple of a time.",
    )
    return "It books the same times here, and would do so in any unit."


def _apparent_gain(answer: Any) -> str:
    largest = stats.norm.expect(lambda z: z * 100 * stats.norm.cdf(z) ** 99)  # of 100 normals
    slips = {
        0: "That is the winner's true gain. What does it show on the sessions that chose it?",
        10 * largest: "Average each rule over its sessions before you choose.",
        10 / 25 * largest: "The standard error of a mean falls with the square root of the count.",
        -2 * largest: "The winner has the largest gain.",
    }
    hint = "Take the largest of the 100 means, and average that over a thousand searches or more."
    near(answer, 2 * largest, 0.1, hint, slips)  # 3.7 standard errors of 1,000 searches
    return f"The exact figure is {2 * largest:.3f}, and all of it is luck."


def _fair_claim(answer: Any) -> str:
    rng = np.random.default_rng(0)
    for winner, later, overall in ((1, 2, 3), (3, 0, 2)):
        baseline = rng.normal(50, 10, 400)
        costs = baseline + rng.normal(0, 2, (4, 400))
        for rule, savings in ((winner, (6, 1)), (later, (0, 8)), (overall, (4, 6))):
            costs[rule] -= np.repeat(savings, 200)
        said = function(answer)(costs.copy(), baseline.copy())
        mean, half_width = pair(said, "a pair: the mean gain and the half-width")
        saved = (baseline - costs)[:, 200:]
        slips = {
            -saved[winner].mean(): "A gain is the baseline's cost less the rule's.",
            saved[later].mean(): "The second half must have no say in the choice.",
            saved[overall].mean(): "The second half must have no say in the choice.",
        }
        hint = "Choose the lowest mean cost on the first half, and measure on the second alone."
        near(mean, saved[winner].mean(), 0.006, hint, slips)
        right = 1.96 * stats.sem(saved[winner])
        hint = "The mean is right. Find the standard error of the session-by-session differences."
        slips = {right / 1.96: "That is one standard error. How many make a 95% interval?"}
        near(half_width, right, 0.04 * right, hint, slips)  # 1.96, 2 and Student's t all pass
    return "It chooses on some sessions, and measures paired differences on others."


CHECKS: Checks = {
    "7.1": _value,
    "7.2": _crossover,
    "7.3": _power,
    "7.4": _mended,
    "7.5": _apparent_gain,
    "7.6": _fair_claim,
}
