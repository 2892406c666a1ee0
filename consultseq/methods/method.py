"""What a method is: what it is given, what it hands back, and what it can honour."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from cliniccore import gp
from cliniccore.stopping import Deadline
from consultseq.engine.rules import RULES, as_tree
from consultseq.engine.simulation import Candidate, Sample
from consultseq.problem.policy import ORDERS


@dataclass
class Run:
    """One search. It trains on one sample of sessions, and chooses its winner on the ``race``.

    ``grid`` is None unless the appointments may move. ``stock`` holds the stock rules at today's
    times, and ``baseline`` names the best of them.
    """

    train: Sample
    race: Sample
    settings: gp.EvolutionSettings
    grid: int | None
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


@dataclass(frozen=True)
class Method:
    """``find`` gives a rule and its appointment times. ``honours`` may hold ``retime``."""

    find: Callable[[Run], Candidate]
    settings: gp.EvolutionSettings
    honours: Collection[str] = ()
