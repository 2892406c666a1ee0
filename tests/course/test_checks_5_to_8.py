"""The checks of lessons 5 to 8 accept any right method, and refuse likely slips."""

import math
from fractions import Fraction
from functools import cache, partial
from importlib import import_module
from itertools import pairwise, product

import moocore
import numpy as np
import pyomo.environ as pyo
import pytest
from scipy import stats
from scipy.optimize import linprog

from cliniccore import milp
from clinicopt.course import check

pytestmark = pytest.mark.slow


def add(model, constraints):
    model.own = pyo.ConstraintList()
    for constraint in constraints:
        if constraint is not True:
            model.own.add(constraint)


def nurse_time(model, patients, slots, work=lambda one: one.length - one.infusion):
    add(model, [sum(work(patients[p]) * y for p, y in model.y.items()) <= slots])


def in_setup(one, start, t):
    return t - start in range(one.setup)


def in_finish(one, start, t):
    return t - start in range(one.setup + one.infusion, one.length)


def in_either(one, start, t):
    return in_setup(one, start, t) or in_finish(one, start, t)


def in_bed(one, start, t):
    return t - start in range(one.length)


def load(model, patients, use, t):
    return sum(x for (p, s), x in model.x.items() if use(patients[p], s, t))


def hands(model, patients, nurses, slots, uses=(in_either,)):
    add(model, (load(model, patients, use, t) <= nurses for use in uses for t in range(slots)))


def hands_by_own_variables(model, patients, nurses, slots):
    model.busy = pyo.Var(range(slots), bounds=(0, nurses))
    add(model, (load(model, patients, in_either, t) == model.busy[t] for t in range(slots)))


def urgent_first(model, urgent, routine, big=50, apart=1, needed=True):
    own = [[(s, x) for (p, s), x in model.x.items() if p == name] for name in (urgent, routine)]
    booked = [sum(x for _, x in one) for one in own]
    start = [sum(s * x for s, x in one) for one in own]
    in_order = start[0] + apart <= start[1] + big * (1 - booked[1])
    add(model, [in_order, not needed or booked[1] <= booked[0]])


def fewest_beds(patients, nurses, slots, uses=(in_either,), otherwise=None):
    for beds in range(1, len(patients) + 1):
        model = pyo.ConcreteModel()
        pairs = [(p, s) for p, one in patients.items() for s in range(slots - one.length + 1)]
        model.x = pyo.Var(pairs, domain=pyo.Binary)
        model.most = pyo.Objective(expr=sum(model.x.values()), sense=pyo.maximize)
        rules = [sum(model.x[p, :]) <= 1 for p in patients]
        for t, (use, most) in product(range(slots), [(in_bed, beds), *product(uses, [nurses])]):
            rules.append(load(model, patients, use, t) <= most)
        add(model, rules)
        if round(milp.solve(model).objective) == len(patients):
            return beds
    return otherwise


def by_count(model, lengths, beds, apart=0):
    for b in range(beds - 1):
        model.rules.add(sum(model.y[:, b]) >= sum(model.y[:, b + 1]) + apart)


def by_index(model, lengths, beds):
    for (p, b), y in model.y.items():
        if b > p:
            y.setub(0)


def priced(prices, lengths, beds, floor=0, last=1):
    starts = {n: range(max(1, len(prices) - n + last)) for n in lengths}
    worth = [max(floor, *(1 - sum(prices[s : s + n]) for s in starts[n])) for n in lengths]
    return beds * sum(prices) + sum(worth)


def first_fit(lengths, beds, slots):
    plan = [[] for _ in range(beds)]
    for length in lengths:
        next((bed for bed in plan if sum(bed) + length <= slots), []).append(length)
    return plan


def best_of_first_fits(lengths, beds, slots):
    tries = (first_fit(sorted(lengths)[k::-1], beds, slots) for k in range(len(lengths)))
    return max(tries, key=lambda plan: sum(map(len, plan)))


def text_of(tree):
    return f"({text_of(tree[1])}{tree[0]}{text_of(tree[2])})" if type(tree) is tuple else str(tree)


def unprotected(tree, names):
    return eval(text_of(tree), dict(names))


def value(tree, names, for_zero=10**6):
    if type(tree) is not tuple:
        return names.get(tree, tree)
    a, b = (value(side, names, for_zero) for side in tree[1:])
    return for_zero if (tree[0], b) == ("/", 0) else unprotected((tree[0], a, b), {})


def crossover(mother, cut, father, take):
    for side in take:
        father = father[side]
    above = [mother]
    for side in cut:
        above.append(above[-1][side])
    for tree, side in zip(above[-2::-1], cut[::-1], strict=True):
        father = (*tree[:side], father, *tree[side + 1 :])
    return father


def scaling(tree):
    """The power, from doubling the times. It sees no fault that a larger tree hides."""
    one, two = (value(tree, {"i": 3, "M": 17 * k, "V": 7 * k}) for k in (1, 2))
    power = math.log2(two / one)
    return round(power) if abs(power - round(power)) < 1e-9 else None


def claim(costs, baseline, choose=slice(200), paired=True, level=0.95):
    own, baseline = costs[costs[:, choose].sum(axis=1).argmin(), 200:], baseline[200:]
    test = stats.ttest_rel if paired else stats.ttest_ind
    low, high = test(baseline, own).confidence_interval(level)
    return (low + high) / 2, (high - low) / 2


def by_programme(front):
    def is_chosen(n, days):
        rivals = [([m - n], days - d) for m, d in front]
        return linprog([0], *zip(*rivals, strict=True)).success

    return [point for point in front if not is_chosen(*point)]


def by_grid(front):
    weights = np.linspace(0, 100, 2001)
    sums = np.array([days + weights * n for n, days in front])
    return [p for p, own in zip(front, sums, strict=True) if (own < sums.max(axis=0)).all()]


def by_neighbours(front):
    triples = ((a, b, c) for (a, b), (_, c) in pairwise(pairwise(sorted(front))))
    return [b for a, b, c in triples if b[1] < np.interp(b[0], (a[0], c[0]), (a[1], c[1]))]


def knee(points, size=lambda area: area):
    (a, b), (c, d) = points[0], points[-1]
    return max(points, key=lambda p: size((p[0] - a) * (d - b) - (p[1] - b) * (c - a)))[0]


def staircase(points, worst):
    steps = pairwise([(0, 0), *sorted(points)])
    return sum((n - before) * (worst - wait) for (before, _), (n, wait) in steps)


def least_share(model, groups, size=len, domain=pyo.Reals):
    model.z = pyo.Var(domain=domain)
    for group in groups.values():
        model.rules.add(size(group) * model.z <= sum(model.y[p] for p in group))
    return model.z


def unheld(model, groups):
    model.z = pyo.Var()
    return model.z


@cache
def lesson_8_counts():
    """How many treatments of 1, 2, 5 and 6 hours four beds can hold, from every way to fill one."""
    beds = [c for c in product(range(9), range(5), (0, 1), (0, 1)) if np.dot(c, (1, 2, 5, 6)) <= 8]
    found = {(0, 0, 0, 0)}
    for _ in range(4):
        sums = {tuple(map(sum, zip(a, b, strict=True))) for a in found for b in beds}
        found = {c for c in sums if all(map(int.__le__, c, (8, 6, 3, 3)))}
    return found


def weights_for_12():
    waits = ([6, 4, 3, 3, 3, 2, 2, 1], [14, 13, 9, 8, 7, 6], [52, 26, 25], [63, 59, 56])
    plans = {
        (sum(c), sum(sum(own[:k]) for own, k in zip(waits, c, strict=True)))
        for c in lesson_8_counts()
    }
    days = max(d for n, d in plans if n == 12)
    rows, limits = zip(*(([n - 12], days - d) for n, d in plans), strict=True)
    return [linprog([sign], rows, limits).x[0] for sign in (1, -1)]


def price_of_fairness():
    plans = [(min(c[0] / 8, c[1] / 6, sum(c[2:]) / 6), sum(c)) for c in lesson_8_counts()]
    return 1 - max(plans)[1] / max(n for _, n in plans)


def tangent():
    """The morning unit's LP, continued from a small step to a whole nurse, with no duals."""
    setups, stays = [1, 1, 2, 1, 1, 1, 2, 2, 1, 1, 1, 1], [4, 6, 7, 8, 8, 8, 9, 9, 9, 10, 10, 11]
    pairs = [(p, s) for p in range(12) for s in range(21 - stays[p])]
    rows = [[t - s in (*range(setups[p]), stays[p] - 1) for p, s in pairs] for t in range(20)]
    rows += [[0 <= t - s < stays[p] for p, s in pairs] for t in range(20)]
    rows += [[p == q for p, _ in pairs] for q in range(12)]
    now, then = (
        -linprog([-1] * len(pairs), rows, [n] * 2 + [1] * 18 + [4] * 20 + [1] * 12).fun
        for n in (1, 1.001)
    )
    return round(now + 1000 * (then - now), 2)


RIGHT = {
    "5.1": [nurse_time],
    "5.2": [12 * 61 - 3 * 99],
    "5.3": [in_either],
    "5.4": [hands, hands_by_own_variables],
    "5.5": [urgent_first],
    "5.6": [fewest_beds],
    "6.1": [8.33, Fraction(25, 3)],
    "6.2": [math.comb(6, 4) * math.factorial(4)],
    "6.3": [lambda free, length: {n: b for b, n in enumerate(free) if n >= length}.values()],
    "6.4": [by_count, by_index],
    "6.5": [tangent(), 8.87 + 0.37 + 0.25],
    "6.6": [priced],
    "6.7": [best_of_first_fits],
    "7.1": [value],
    "7.2": [crossover],
    "7.3": [scaling],
    "7.4": ["(46*i/45 - 0.54)*M", "i*M - 1.5*V*V/M + i*V/27", "1.0222*i*M - 0.9*V"],
    "7.5": [np.random.default_rng(1).normal(0, 2, (5000, 100)).max(axis=1).mean()],
    "7.6": [claim],
    "8.1": [lambda points: np.array(points)[moocore.is_nondominated(points, maximise=True)]],
    "8.2": [weights_for_12()],
    "8.3": [by_programme],
    "8.4": [knee],
    "8.5": [lambda points, r: moocore.hypervolume(np.multiply(points, (-1, 1)), ref=[0, r])],
    "8.6": [least_share],
    "8.7": [price_of_fairness(), 0.06],
}
WRONG = {
    "5.1": [partial(nurse_time, work=w) for w in (lambda t: t.setup, lambda t: t.length, len)],
    "5.2": [423, 720, 153, 459, 633],
    "5.3": [in_setup, in_bed, lambda one, s, t: in_setup(one, s, t) or t == s + one.length - 1],
    "5.4": [
        *(partial(hands, uses=uses) for uses in ([in_setup], [in_setup, in_finish], [in_bed])),
        lambda model, patients, nurses, slots: hands(model, patients, 1, slots),
        lambda model, *_: add(model, [model.x["A", 0] * model.x["B", 0] <= 0]),
    ],
    "5.5": [
        partial(urgent_first, **slip) for slip in ({"big": 0}, {"apart": 0}, {"needed": False})
    ],
    "5.6": [
        *(partial(fewest_beds, uses=uses) for uses in ([], [in_setup], [in_setup, in_finish])),
        partial(fewest_beds, otherwise=0),
        lambda patients, nurses, slots: math.ceil(sum(t.length for t in patients.values()) / slots),
    ],
    "6.1": [8, 10.1, 16, 8.3],
    "6.2": [720, 24, 15, 6**4],
    "6.3": [
        lambda free, length: [b for b, n in enumerate(free) if n >= length],
        lambda free, length: [b for b, n in enumerate(free) if n >= length][:1],
        lambda free, length: [b for b, n in enumerate(free) if n > length and n not in free[:b]],
        lambda free, length: [free.index(n) for n in set(free)],
        lambda free, length: [n for n in set(free) if n >= length],
    ],
    "6.4": [
        partial(by_count, apart=1),
        lambda model, lengths, beds: by_count(model, lengths, 2),
        lambda model, lengths, beds: add(model, [model.y[0, 0] == 1]),
    ],
    "6.5": [0.626, 8.626, 9.248, 9.62, 9.28, 9],
    "6.6": [
        partial(priced, floor=-math.inf),
        partial(priced, last=0),
        lambda prices, lengths, beds: priced(prices, lengths, 1),
        lambda prices, lengths, beds: priced(sorted(prices), lengths, beds),
    ],
    "6.7": [
        first_fit,
        lambda lengths, beds, slots: first_fit(sorted(lengths), beds, slots),
        lambda lengths, beds, slots: first_fit(sorted(lengths)[::-1], beds, slots),
        lambda lengths, beds, slots: [[min(lengths)] * 3] * beds,
        lambda lengths, beds, slots: [lengths],
        lambda lengths, beds, slots: [[n] for n in lengths],
    ],
    "7.1": [unprotected, partial(value, for_zero=1)],
    "7.2": [
        lambda mother, cut, father, take: mother,
        lambda mother, cut, father, take: crossover(mother, cut, father, ()),
        lambda mother, cut, father, take: crossover(mother, cut[:1], father, take),
    ],
    "7.3": [lambda tree: scaling(tree) or None, lambda tree: scaling(tree) or 0],
    "7.4": ["i*M - 0.1*V*V + i/3", "i*M - 8.1 + i*M/45", "i*M - 0.9*V", "iM -", ""],
    "7.5": [0, 25.08, 1.0, 2.51, 2 * math.sqrt(2 * math.log(100))],
    "7.6": [
        partial(claim, choose=slice(None)),
        partial(claim, choose=slice(200, None)),
        partial(claim, paired=False),
        partial(claim, level=0.68),
    ],
    "8.1": [
        list,
        lambda points: [a for a in points if not any(b[0] > a[0] and b[1] > a[1] for b in points)],
        lambda points: np.array(points)[moocore.is_nondominated(points)],
    ],
    "8.2": [(9, 23), (10, 12), (13, 9), (-13, -9), (9, 13, 19)],
    "8.3": [by_grid, by_neighbours, list, lambda front: []],
    "8.4": [
        partial(knee, size=abs),
        lambda points: points[-2][0],
        lambda points: knee(list(enumerate(wait for _, wait in points))),
    ],
    "8.5": [
        staircase,
        lambda points, r: staircase([p for p in points if p[1] < r], r),
        lambda points, r: sum(n * (r - wait) for n, wait in points),
    ],
    "8.6": [
        partial(least_share, size=lambda group: 1),
        partial(least_share, domain=pyo.Binary),
        lambda model, groups: least_share(model, dict(list(groups.items())[:2])),
        lambda model, groups: pyo.Var(),
        unheld,
    ],
    "8.7": [0, 1, 6.25, 1 / 15, 0.25, 0.5],
}


def cases(answers):
    return [pytest.param(e, a, id=f"{e}-{k}") for e in answers for k, a in enumerate(answers[e])]


def test_every_exercise_is_tried():
    lessons = (import_module(f"clinicopt.course.checks.lesson_{n}") for n in range(5, 9))
    assert [e for lesson in lessons for e in lesson.CHECKS] == list(RIGHT) == list(WRONG)


@pytest.mark.parametrize(("exercise", "answer"), cases(RIGHT))
def test_a_right_answer_by_another_method_is_accepted(exercise, answer):
    verdict = check(exercise, answer)
    assert verdict, verdict


@pytest.mark.parametrize(("exercise", "answer"), cases(WRONG))
def test_a_likely_slip_is_refused(exercise, answer):
    assert check(exercise, answer).state == "not right yet"


@pytest.mark.parametrize("exercise", RIGHT)
def test_an_answer_of_the_wrong_type_gets_a_hint(exercise):
    odd = [None, "nine", math.nan, True, [], {"a": 1}, ["a", "b"], np.ones((2, 2)), np.array(1.5)]
    for answer in (*odd, *(lambda *_, said=said: said for said in odd)):
        assert check(exercise, answer).state == "not right yet", answer
