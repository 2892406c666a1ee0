"""Calling rules beside Table 5, the two searches beside the stock rules, and speed beside SimPy."""

import sys
from functools import partial

import consultseq
from benchmarks.baselines import hospital_simpy
from benchmarks.timing import best_seconds
from clinicopt import published
from consultseq.engine.rules import as_tree
from consultseq.engine.simulation import Sample, Session
from consultseq.problem.policy import ORDERS, Policy

HOSPITAL = published.general_hospital()
TABLE = published.table("consultseq_table5")
CASES = {row.case: (row.alpha, row.beta, row.gamma) for row in TABLE.itertuples()}


def speed() -> None:
    """Both sides show three names, on one core, from draws made beforehand."""
    session = Session(HOSPITAL, Policy(CASES["I"], 3))
    sample = Sample(session, 20_000, 0, "score", threads=1)
    days = [hospital_simpy.people_of(HOSPITAL, sample.parts[0], k) for k in range(300)]

    def with_simpy(field: str) -> None:
        for people in days:
            hospital_simpy.simulate(HOSPITAL, people, 3, lambda person, _: getattr(person, field))

    for name, field in (("FCFS", "joined"), ("scheduled>walk-in>return", "queue")):
        rule = as_tree(name, HOSPITAL, session.policy)
        fast = 20_000 / best_seconds(partial(sample.costs, [(rule, session.times)]))
        slow = len(days) / best_seconds(partial(with_simpy, field))
        print(f"{name}: {fast:,.0f} sessions/s, SimPy {slow:,.0f}, ratio {fast / slow:.0f}")


def auto() -> None:
    for case, weights in CASES.items():
        rule = consultseq.evolve(HOSPITAL, weights=weights)
        share = rule.saving.mean / rule.baseline.cost
        print(
            f"{case}: saves {rule.saving} ({share:.2%}), {rule.size} nodes, {rule.seconds:.0f} s",
            flush=True,
        )


def retimed() -> None:
    for case, weights in CASES.items():
        rule = consultseq.evolve(HOSPITAL, weights=weights, retime=True)
        share = rule.saving.mean / rule.baseline.cost
        print(f"{case}: saves {rule.saving} ({share:.1%}); later {rule.later_finish}", flush=True)
        if stock := rule.stock_retimed:
            now, before = rule.waits["scheduled"].mean, rule.baseline.waits["scheduled"].mean
            print(
                f"  {stock.name} saves {stock.saving}; booked {rule.booked_later:.1f} minutes "
                f"later, and first seen {rule.booked_later + now - before:.1f} later",
                flush=True,
            )


def paper() -> None:
    for case, weights in CASES.items():
        printed = TABLE[TABLE.case == case].set_index("rule")
        for display in (1, 3, 6):
            stock = consultseq.compare(HOSPITAL, weights=weights, display=display).rules
            error = max(abs(r.cost - printed[f"display_{display}"][r.name]) for r in stock)
            rule = consultseq.evolve(HOSPITAL, weights=weights, display=display, method="paper")
            above = rule.cost - min(r.cost for r in stock if r.name in ORDERS)
            print(
                f"{case:3} display {display}: Table 5 within {error:.2f}; GP {above:+.3f} beside "
                f"the best fixed order, {rule.seconds:.0f} s",
                flush=True,
            )


if __name__ == "__main__":
    for part in (speed, auto, retimed, paper):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
