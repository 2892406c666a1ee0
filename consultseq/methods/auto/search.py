"""Tune a linear score, breed from it, and keep only a clear gain."""

import numpy as np

from cliniccore import gp, sim
from cliniccore.gp.evolution import Standard
from cliniccore.jit import Floats
from consultseq.engine.rules import language
from consultseq.engine.simulation import FINISH, Candidate
from consultseq.methods.auto.linear_score import LinearScore
from consultseq.methods.auto.retiming import retime as search_times
from consultseq.methods.breeding import breed
from consultseq.methods.method import Run
from consultseq.problem.policy import ORDERS

AUTO_SETTINGS = gp.EvolutionSettings(
    population=50, generations=8, initial_depths=(2, 4), crossover=0.5, mutation=0.5, elite=4
)
_NODE_PRICE = 2e-5  # of the cost
_BORROWED_MINUTES, _FINISH_PRICE = 0.3, 4.0


def auto(run: Run) -> Candidate:
    grid = run.grid
    baseline = run.stock[run.baseline]
    best = _winner(run, baseline, _rules(run, run.session.times), keep_finish=False)
    if grid is None:
        return best
    finish = run.train.measures([baseline])[0][FINISH].mean() + run.finish_slack

    def retimed(rule: gp.Tree, latest: float) -> list[Candidate]:
        found = search_times(run.train, rule, latest, grid, run.seed, run.deadline, run.report)
        return [(rule, times) for times in found]

    # Later times save much waiting for a slightly later finish. A rule that keeps the
    # bottleneck fed can win that finish back, for less waiting than the times saved.
    options = [best, *retimed(baseline[0], finish + _BORROWED_MINUTES)]
    if len(options) > 1:
        forms = _linear(run, options[1][1], _FINISH_PRICE)
        thrifty = retimed(forms[0], finish - _BORROWED_MINUTES / 2)
        options += thrifty + [(rule, times) for rule in forms[1:4] for _, times in thrifty[:3]]
    moved = _winner(run, baseline, options, keep_finish=True)
    return _winner(run, baseline, [moved, *_rules(run, moved[1])], keep_finish=True)


def _linear(run: Run, times: Floats, finish_price: float = 0) -> list[gp.Tree]:
    session, rooms = run.session, run.session.hospital.rooms
    simulator = session.simulator(run.stock[run.baseline][0])
    busy = session.run(simulator, times, run.train.parts[0])[2].busy.sum(axis=0)[1:]
    busiest = 1 + int(np.argmax(busy / [room.servers for room in rooms])) if rooms else None
    order = ORDERS[min(ORDERS, key=run.stock_costs.__getitem__)]
    score = LinearScore(run.train, times, busiest, finish_price)
    return score.tuned(order, run.seed, run.deadline, run.report)


def _rules(run: Run, times: Floats) -> list[Candidate]:
    """Tuned linear scores, and the best that GP makes of them and of the stock rules."""
    session, linear = run.session, _linear(run, times)
    words = language(session.hospital, session.policy)
    method = Standard(words, [()], run.settings, run.seed)
    seeds = [*linear, *(tree for tree, _ in run.stock.values())]
    bred = (
        []
        if run.deadline.passed
        else breed(run.train, times, method, run.deadline, run.report, seeds, _NODE_PRICE)
    )
    trees = dict.fromkeys(gp.simplify(tree, words) for tree in (*linear, *bred[:5]))
    return [(tree, times) for tree in trees]


def _winner(
    run: Run, baseline: Candidate, options: list[Candidate], *, keep_finish: bool
) -> Candidate:
    """The best on new sessions of those that beat the baseline beyond doubt; else that."""
    reference, *others = run.race.measures([baseline, *options])
    unit = run.session.cost(reference.mean(axis=1))[0]
    best, best_gain = baseline, 0.0
    for option, measures in zip(options, others, strict=True):
        paired = sim.Moments.of(np.vstack([reference, measures]))
        saving, later = run.session.difference(paired), paired.estimate(2 * FINISH + 1, FINISH)
        gain = saving.mean - unit * _NODE_PRICE * len(option[0])
        in_time = not keep_finish or later.mean + later.half_width <= run.finish_slack
        if in_time and saving.mean > 2 * saving.half_width and gain > best_gain:
            best, best_gain = option, gain
    return best
