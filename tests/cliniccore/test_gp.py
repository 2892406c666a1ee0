import math
from itertools import pairwise
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cliniccore import InputError, gp
from cliniccore.gp import rivals
from cliniccore.gp.evolution import Scored, Standard, size_front
from cliniccore.gp.gpdr import Gpdr
from cliniccore.gp.operators import OPERATORS, interpret
from cliniccore.gp.signs import with_fewer_signs
from cliniccore.gp.trees import depths, program
from cliniccore.gp.variation import Variation
from cliniccore.stopping import Deadline

MOTION = {"x": (1, 0), "t": (0, 1), "v": (1, -1), "n": (0, 0)}
NUMBERS = {"number": lambda rng: rng.choice([0, 1, -2, 0.1, 1e-7])}
EVERYTHING = gp.Language([o.name for o in OPERATORS if o.name != "div_or_keep"], MOTION, NUMBERS)
PLAIN = gp.Language(["add", "sub", "mul", "div", "max", "sqrt", "if"], MOTION, NUMBERS)
SIGNED = gp.Language(
    ["add", "sub", "mul", "max", "min"],
    {"x": (1, 0)},
    {"number": lambda rng: rng.choice([-1, -2.5, 3])},
)
VALUES = {"x": 2.5, "t": 0.0, "v": -3.0, "n": 7.0}


def trees(language, deepest=5):
    return st.integers(0, 10**6).map(
        lambda seed: Variation(language, 8, Random(seed)).initial((), (1, deepest))
    )


@given(trees(EVERYTHING))
def test_printing_simplifying_and_compiling_keep_the_value(tree):
    value = gp.value_of(tree, VALUES)
    assert gp.parse(gp.to_text(tree), EVERYTHING) == tree
    assert interpret(program(tree), np.array([*VALUES.values()]), np.zeros(len(tree) + 3)) == value
    simple = gp.simplify(tree, EVERYTHING)
    assert gp.value_of(simple, VALUES) == value
    assert gp.dimension_gap(simple, EVERYTHING, (1, 0)) <= gp.dimension_gap(
        tree, EVERYTHING, (1, 0)
    )


@pytest.mark.parametrize(
    ("text", "value", "simple"),
    [
        ("t/t", 1e6, "t/t"),
        ("sqrt(v*v) + sqrt(-4)", 5, "sqrt(v*v) + 2"),
        ("if(0, v*2, max(v, v))*1", -3, "v"),
        ("*(−(n, 1), -x^2)", -37.5, "(n - 1)*(-1*(x*x))"),
        ("n - (x - v) - n/2/2", -0.25, "n - (x - v) - n/2/2"),
    ],
)
def test_protected_operators_and_precedence(text, value, simple):
    tree = gp.parse(text, PLAIN)
    assert (gp.value_of(tree, VALUES), gp.to_text(gp.simplify(tree, PLAIN))) == (value, simple)


@given(st.one_of(trees(EVERYTHING), trees(PLAIN), trees(SIGNED)))
def test_fewer_signs_keep_the_value(tree):
    tidy = with_fewer_signs(tree, EVERYTHING)
    assert gp.value_of(tidy, VALUES) == gp.value_of(tree, VALUES)
    assert gp.parse(gp.to_text(tidy), EVERYTHING) == tidy
    assert len(tidy) <= len(tree)


@pytest.mark.parametrize(
    ("text", "tidy"),
    [
        ("((-0.32) - max((-1.181)*n, -10.55))*x", "(min(1.181*n, 10.55) - 0.32)*x"),
        ("x - (-2)*v + -n", "x + 2*v - n"),
        ("(-2)*x*(-3)", "2*x*3"),
        ("(-2)*x", "-2*x"),
        ("x - (-2)/t", "x - (-2/t)"),  # 2/0 and -2/0 are both a million
    ],
)
def test_double_negatives_and_needless_brackets_go(text, tidy):
    assert gp.to_text(with_fewer_signs(gp.parse(text, EVERYTHING), EVERYTHING)) == tidy


def test_latex_shows_the_protection():
    latex = gp.to_latex(gp.parse("(x + 1)*sqrt(v)/t", PLAIN))
    assert (
        latex == r"\frac{\left(x + 1\right) \cdot \sqrt{\left|v\right|}}{t}\qquad (x/0 := 1000000)"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x + y", "character 5: unknown name 'y'"),
        ("__import__(x)", "unknown function"),
        ("x.real", "character 2"),
        ("max(x)", "takes 2 arguments"),
        ("(x", "at its end"),
        ("1e999", "too large"),
        pytest.param("(" * 5000 + "x", "nested deeper", id="brackets"),
        pytest.param("-" * 5000 + "x", "nested deeper", id="signs"),
        pytest.param("x" + "+x" * 200, "nested deeper", id="chain"),
        pytest.param("(" * 20 + "x" + ")^4" * 20, "5,000 nodes", id="powers"),
        pytest.param("x" * 60_000, "longer than", id="long"),
    ],
)
def test_bad_formulas(text, message):
    with pytest.raises(InputError, match=message):
        gp.parse(text, PLAIN)


@given(st.lists(st.sampled_from([*"xn2.()+-*/^, e", "max", "if", "é", "٣"]), max_size=12))
def test_any_text_parses_or_is_refused(pieces):
    try:
        assert gp.parse("".join(pieces), PLAIN)
    except InputError as error:
        assert "formula" in str(error)


def test_the_dimension_gap_by_hand():
    # x + t differ by 2 and average to (0.5, 0.5), which is 1 from the target.
    assert gp.dimension_gap(gp.parse("x + t", PLAIN), PLAIN, (1, 0)) == 3
    assert gp.dimension_gap(gp.parse("if(t, v*t, sqrt(x*x))", PLAIN), PLAIN, (1, 0)) == 0


@given(trees(PLAIN, 4) | trees(EVERYTHING, 4), st.sampled_from([(1, 0), (0, 0), (1, -2), (0.5, 0)]))
def test_the_dp_and_the_milp_repair_at_equal_cost(tree, target):
    repairer = gp.Repairer(EVERYTHING)
    dp, milp = (repairer.repair(tree, target, Random(0), method=m) for m in ("dp", "milp"))
    assert (dp is None) == (milp is None)
    for repair in filter(None, (dp, milp)):
        assert repair.cost == pytest.approx(dp.cost)
        assert repair.cost == pytest.approx(sum(1 / depths(tree)[k] for k in repair.changed))
        assert gp.dimension_gap(repair.tree, EVERYTHING, target) == 0


@pytest.mark.parametrize("method", ["dp", "milp"])
def test_repair_tells_tiny_exponents_from_none_at_depth_8(method):
    tree = gp.parse("sqrt(" * 7 + "x" + ")" * 7, PLAIN)
    assert gp.Repairer(PLAIN).repair(tree, (0, 0), Random(0), method=method).changed == (7,)
    assert gp.Repairer(PLAIN).repair(tree, (1, 0), Random(0), method=method) is None


def test_replacement_follows_the_archive_frequency():
    repairer, rng = gp.Repairer(PLAIN), Random(0)
    names = [
        repairer.repair(gp.parse("x", PLAIN), (0, 0), rng, {"n": 8}).tree[0].name
        for _ in range(2000)
    ]
    assert names.count("n") / 2000 == pytest.approx(0.9, abs=0.03)


def test_the_archive_drops_the_dominated_and_larger_twins():
    pairs = [("x", 5), ("x + x", 5), ("x*n", 3), ("x*n*n", 4)]
    front = size_front([Scored((gp.parse(text, PLAIN),), cost) for text, cost in pairs])
    assert [gp.to_text(one.genome[0]) for one in front] == ["x", "x*n"]


def evolved_gaps(kind, generations=6, **changes):
    settings = gp.EvolutionSettings(population=60, generations=generations, **changes)
    method, gaps = kind(PLAIN, [(1, 0), (0, 1)], settings, seed=1), []

    def fitness(genomes, _):
        gaps.extend(map(method.gap, genomes))
        assert max(max(depths(tree)) for genome in genomes for tree in genome) <= 8
        return np.array([math.log1p(abs(gp.value_of(g[0], VALUES) - 11.3)) for g in genomes])

    return [best.cost for best in method.run(fitness, Deadline())], gaps


@pytest.mark.parametrize("kind", [Gpdr, rivals.StronglyTyped, rivals.GrammarGuided])
def test_consistent_methods_never_make_a_gap(kind):
    costs, gaps = evolved_gaps(kind, generations=25)
    assert max(gaps) == 0
    assert costs[-1] < costs[0]


@pytest.mark.parametrize("selection", ["tournament", "roulette"])
def test_the_elite_is_never_lost(selection):
    assert all(a >= b for a, b in pairwise(evolved_gaps(Standard, selection=selection)[0]))


@pytest.mark.parametrize("kind", [rivals.Culling, rivals.MultiObjective])
def test_weakly_typed_methods_press_the_gap_down(kind):
    assert np.mean(evolved_gaps(kind)[1][-60:]) < np.mean(evolved_gaps(Standard)[1][-60:])


def test_the_adaptive_penalty_cancels_what_a_gap_gains():
    method = rivals.Constrained(PLAIN, [(1, 0)], gp.EvolutionSettings(), 0)
    method.rank([Scored((gp.parse(text, PLAIN),), cost) for text, cost in [("x", 9), ("t", 3)]])
    assert method.penalty == pytest.approx(3)  # a gap of 2 saved 6


def test_the_penalty_lets_a_sound_rule_pass_a_cheaper_unsound_one():
    # The sound rules cost 9 on average, and those with a gap of 2 cost 5: the penalty is 2.
    costs = {"x": 7, "x + x": 11, "t": 4, "t + t": 6}
    method = rivals.Constrained(PLAIN, [(1, 0)], gp.EvolutionSettings(), 0)
    ranked = method.rank([Scored((gp.parse(text, PLAIN),), cost) for text, cost in costs.items()])
    assert [gp.to_text(one.genome[0]) for one in ranked] == ["x", "t", "t + t", "x + x"]


def test_the_archive_competes_for_parenthood():
    settings = gp.EvolutionSettings(population=10, generations=4, elite=0)
    method, archives, priced = Gpdr(PLAIN, [(1, 0)], settings, seed=0), [], []

    def fitness(genomes, _):
        priced.append(list(genomes))
        return np.array([abs(gp.value_of(tree, VALUES) - 11.3) for (tree,) in genomes])

    for _ in method.run(fitness, Deadline()):
        archives.append([one.genome for one in method.archive])
    for archive, next_generation in zip(archives, priced[1:], strict=False):
        assert next_generation[settings.population :] == archive != []
