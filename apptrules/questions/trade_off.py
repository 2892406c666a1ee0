"""`trade_off`: what less waiting for patients costs the doctor."""

from collections.abc import Sequence

from apptrules.engine.manual_rules import RULES
from apptrules.engine.schedule import Schedule, as_schedule
from apptrules.engine.scoring import MAX_SCHEDULES, SESSIONS, score
from apptrules.methods.times.search import Search
from apptrules.problem.clinic import Clinic, read_clinic
from apptrules.results.trade_off import TradeOff
from cliniccore.asking import question
from cliniccore.effort import takes_effort
from cliniccore.errors import real_number, whole_number
from cliniccore.stopping import Deadline, Progress, stop_on_interrupt


@question(clinic=read_clinic)
@takes_effort
def trade_off(
    clinic: Clinic,
    *,
    wait_prices: Sequence[float] = (0.1, 0.2, 0.5, 1, 2, 5),
    grid: float | None = None,
    latest: float | None = None,
    order: Sequence[str] | None = None,
    sessions: int = SESSIONS,
    time_limit: float = 120,
    effort: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> TradeOff:
    """Find the best times at each of several prices of waiting, for one order of classes.

    Parameters
    ----------
    wait_prices
        Each takes the place of ``cost.wait`` in turn.
    """
    prices = sorted(real_number("a wait price", price, 0, 1e6) for price in wait_prices)
    whole_number("the number of wait_prices", len(prices), 1, MAX_SCHEDULES)
    rules = [as_schedule(clinic, rule, order) for rule in RULES]
    search, found = Search(grid, latest, 8_192, seed, threads, None), rules[:1]
    with stop_on_interrupt():
        deadline = Deadline(time_limit)
        for k, price in enumerate(prices):
            if progress:
                progress(k / len(prices), f"waiting at {price:g}")
            priced = clinic.replace(cost=clinic.cost.replace(wait=price))
            best = search.run(
                priced, found[-1], "auto", False, deadline.share(1 / (len(prices) - k))
            )
            found.append(Schedule(f"waiting at {price:g}", best.times, best.order))
    scores, _ = score(clinic, rules + found[1:], sessions, seed, threads)
    return TradeOff(
        wait_prices=tuple(prices),
        points=tuple(scores[len(rules) :]),
        rules=tuple(scores[: len(rules)]),
        sessions=sessions,
        clinic=clinic,
    )
