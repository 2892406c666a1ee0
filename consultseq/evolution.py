"""`evolve`: search for a calling rule, and perhaps for appointment times to go with it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from cliniccore import gp, sim
from cliniccore.clock import format_clock
from cliniccore.errors import InputError, real_number, unknown, whole_number
from cliniccore.gp.evolution import Standard
from cliniccore.jit import Floats
from cliniccore.sim.draws import MAX_SESSIONS
from cliniccore.stopping import Deadline, Progress, stop_on_interrupt
from consultseq.explanation import explain
from consultseq.hospital import Hospital
from consultseq.linear_score import LinearScore
from consultseq.paper_gp import PAPER_SETTINGS, breed
from consultseq.results import EvolvedRule
from consultseq.retiming import retime as search_times
from consultseq.rules import ORDERS, RULES, as_tree, checked_policy, language
from consultseq.scoring import SESSIONS, WEIGHTS, score
from consultseq.simulation import FINISH, Candidate, Sample, Session

METHODS = ("auto", "paper")
AUTO_SETTINGS = gp.EvolutionSettings(
    population=50, generations=8, initial_depths=(2, 4), crossover=0.5, mutation=0.5, elite=4
)
_STOPPED = "The search was stopped early: this is its best rule so far."
_NO_SLACK = "No better times were shown to finish in time. A finish_slack of a minute may help."
_NODE_PRICE = 2e-5  # of the cost
_BORROWED_MINUTES, _FINISH_PRICE = 0.3, 4.0
_RACE_FACTOR = 4  # the race's sessions over the training's
_MOST_TRAINING_PATIENTS = 2_000_000


def evolve(
    hospital: Hospital,
    *,
    weights: Sequence[float] = WEIGHTS,
    display: int = 1,
    max_wait: float | None = None,
    method: str = "auto",
    retime: bool = False,
    grid: int = 5,
    finish_slack: float = 0,
    settings: gp.EvolutionSettings | None = None,
    training_sessions: int = 4_000,
    sessions: int = SESSIONS,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> EvolvedRule:
    """Evolve a calling rule, and score it on fresh sessions beside the best stock rule.

    Parameters
    ----------
    method
        ``paper``, or ``auto``, which falls back to the best stock rule unless it clearly beats it.
    retime, grid
        With ``auto``, also move the appointments, on a grid of this many minutes.
    finish_slack
        Minutes by which new times may delay the mean finish.
    time_limit
        Seconds of search. At the limit, or on Ctrl-C, the best rule so far is scored.
    """
    if method not in METHODS:
        raise InputError(unknown("method", method, METHODS))
    if retime and (method != "auto" or not hospital.appointments):
        raise InputError("retime needs the method auto, and appointments to move.")
    session = Session(hospital, checked_policy(weights, display, max_wait))
    patients = len(session.times) + sum(spell[2] for spell in session.kinds[1].walk_ins)
    whole_number(
        "training_sessions", training_sessions, 2, int(_MOST_TRAINING_PATIENTS / (patients + 1))
    )
    whole_number("sessions", sessions, 2, MAX_SESSIONS)
    whole_number("grid", grid, 1, 240)
    slack = real_number("finish_slack", finish_slack, 0, 1440)

    with stop_on_interrupt():
        deadline = Deadline(time_limit)
        train = Sample(session, training_sessions, seed, "search", threads)
        race = Sample(session, _RACE_FACTOR * training_sessions, seed, "race", threads)
        search = _Search(train, race, slack, seed, deadline, progress or (lambda done, state: None))
        if method == "paper":
            best = search.paper(settings or PAPER_SETTINGS)
        else:
            best = search.auto(settings or AUTO_SETTINGS, grid if retime else None)
        stopped, seconds = deadline.passed, deadline.elapsed

    search.report(1, "scoring on fresh sessions")
    pair = {search.baseline: search.stock[search.baseline], "the evolved rule": best}
    baseline, found = score(session, pair, sessions, seed, threads)
    moved = hospital.replace(appointments=[format_clock(time) for time in best[1]])
    return EvolvedRule(
        **dict(found),
        size=len(best[0]),
        times=tuple((best[1] - hospital.opening).tolist()),
        retimed=moved != hospital,
        baseline=baseline,
        explanation=explain(
            moved, found.formula, weights=weights, display=display, max_wait=max_wait, seed=seed
        ),
        method=method,
        seconds=seconds,
        policy=session.policy,
        sessions=sessions,
        hospital=moved,
        notices=(_STOPPED,) * stopped + (_NO_SLACK,) * (retime and moved == hospital),
    )


@dataclass
class _Search:
    train: Sample
    race: Sample
    finish_slack: float
    seed: int
    deadline: Deadline
    report: Callable[[float, str], None]

    def __post_init__(self) -> None:
        session = self.session = self.train.session
        trees = {name: as_tree(name, session.hospital, session.policy) for name in RULES}
        self.stock = {name: (tree, session.times) for name, tree in trees.items()}
        self.stock_costs = dict(zip(RULES, self.race.costs([*self.stock.values()]), strict=True))
        self.baseline = min(RULES, key=lambda name: (self.stock_costs[name], name not in ORDERS))

    def paper(self, settings: gp.EvolutionSettings) -> Candidate:
        session = self.session
        words = language(session.hospital, session.policy, paper=True)
        method = Standard(words, [()], settings, self.seed)
        return breed(self.train, session.times, method, self.deadline, self.report)[
            0
        ], session.times

    def auto(self, settings: gp.EvolutionSettings, grid: int | None) -> Candidate:
        baseline = self.stock[self.baseline]
        best = self._winner(baseline, self._rules(self.session.times, settings), keep_finish=False)
        if grid is None:
            return best
        finish = self.train.measures([baseline])[0][FINISH].mean() + self.finish_slack

        def retimed(rule: gp.Tree, latest: float) -> list[Candidate]:
            found = search_times(
                self.train, rule, latest, grid, self.seed, self.deadline, self.report
            )
            return [(rule, times) for times in found]

        # Later times save much waiting for a slightly later finish. A rule that keeps the
        # bottleneck fed can win that finish back, for less waiting than the times saved.
        options = [best, *retimed(baseline[0], finish + _BORROWED_MINUTES)]
        if len(options) > 1:
            forms = self._linear(options[1][1], _FINISH_PRICE)
            thrifty = retimed(forms[0], finish - _BORROWED_MINUTES / 2)
            options += thrifty + [(rule, times) for rule in forms[1:4] for _, times in thrifty[:3]]
        moved = self._winner(baseline, options, keep_finish=True)
        return self._winner(baseline, [moved, *self._rules(moved[1], settings)], keep_finish=True)

    def _linear(self, times: Floats, finish_price: float = 0) -> list[gp.Tree]:
        session, rooms = self.session, self.session.hospital.rooms
        simulator = session.simulator(self.stock[self.baseline][0])
        busy = session.run(simulator, times, self.train.parts[0])[2].busy.sum(axis=0)[1:]
        busiest = 1 + int(np.argmax(busy / [room.servers for room in rooms])) if rooms else None
        order = ORDERS[min(ORDERS, key=self.stock_costs.__getitem__)]
        score = LinearScore(self.train, times, busiest, finish_price)
        return score.tuned(order, self.seed, self.deadline, self.report)

    def _rules(self, times: Floats, settings: gp.EvolutionSettings) -> list[Candidate]:
        """Tuned linear scores, and the best that GP makes of them and of the stock rules."""
        session, linear = self.session, self._linear(times)
        words = language(session.hospital, session.policy)
        method = Standard(words, [()], settings, self.seed)
        seeds = [*linear, *(tree for tree, _ in self.stock.values())]
        bred = (
            []
            if self.deadline.passed
            else breed(self.train, times, method, self.deadline, self.report, seeds, _NODE_PRICE)
        )
        trees = dict.fromkeys(gp.simplify(tree, words) for tree in (*linear, *bred[:5]))
        return [(tree, times) for tree in trees]

    def _winner(
        self, baseline: Candidate, options: list[Candidate], *, keep_finish: bool
    ) -> Candidate:
        """The best on new sessions of those that beat the baseline beyond doubt; else that."""
        reference, *others = self.race.measures([baseline, *options])
        unit = self.session.cost(reference.mean(axis=1))[0]
        best, best_gain = baseline, 0.0
        for option, measures in zip(options, others, strict=True):
            paired = sim.Moments.of(np.vstack([reference, measures]))
            saving, later = self.session.difference(paired), paired.estimate(2 * FINISH + 1, FINISH)
            gain = saving.mean - unit * _NODE_PRICE * len(option[0])
            in_time = not keep_finish or later.mean + later.half_width <= self.finish_slack
            if in_time and saving.mean > 2 * saving.half_width and gain > best_gain:
                best, best_gain = option, gain
        return best
