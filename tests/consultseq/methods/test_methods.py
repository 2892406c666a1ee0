import pytest

import consultseq
from tests.consultseq.hospitals import HOSPITAL, QUICK


@pytest.mark.parametrize("method", consultseq.METHODS)
def test_an_evolved_formula_reproduces_its_cost(method):
    settings = consultseq.EvolutionSettings(population=20, generations=2, initial_depths=(2, 3))
    rule = consultseq.evolve(HOSPITAL, method=method, settings=settings, **QUICK)
    assert consultseq.compare(HOSPITAL, [rule.formula], sessions=3000).rules[0].cost == rule.cost
    assert consultseq.EvolvedRule.from_json(rule.to_json()) == rule
    assert method == "paper" or rule.cost <= rule.baseline.cost


@pytest.mark.parametrize("slack", [0, 3])
def test_retiming_keeps_to_the_window_the_grid_and_the_finish(slack):
    settings = consultseq.EvolutionSettings(population=4, generations=1)
    rule = consultseq.evolve(
        HOSPITAL, retime=True, grid=15, finish_slack=slack, settings=settings, **QUICK
    )
    assert set(rule.times) <= set(range(60, 211, 15))
    assert rule.later_finish.mean <= slack
    assert rule.retimed != any("finish_slack" in notice for notice in rule.notices)
    if slack:
        assert rule.saving.mean > 0.1 * rule.baseline.cost
