"""`optimise` and `trade_off`: search on training sessions, then score on fresh ones."""

from collections.abc import Sequence

import numpy as np

from apptrules.clinic import Clinic
from apptrules.descent import Descent, Point
from apptrules.results import Optimum, TradeOff
from apptrules.rules import LATEST_MINUTE, RULES
from apptrules.scenarios import Sample, Session
from apptrules.scoring import MAX_SCHEDULES, SESSIONS, Rule, Schedule, as_schedule, score
from cliniccore.errors import InputError, real_number, unknown, whole_number
from cliniccore.sim.draws import MAX_SESSIONS
from cliniccore.stopping import Deadline, Progress, stop_on_interrupt
from cliniccore.wording import counted

_METHODS = ("auto", "lp")
_MOST_TRAINING_PATIENTS = 20_000_000  # held in memory at once


def optimise(
    clinic: Clinic,
    *,
    grid: float | None = None,
    latest: float | None = None,
    baseline: Rule = "IBFI",
    order: Sequence[str] | None = None,
    reorder: bool = True,
    method: str = "auto",
    training_sessions: int | None = None,
    sessions: int = SESSIONS,
    time_limit: float = 120,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Optimum:
    """Find the best appointment times, and score them beside a baseline on fresh sessions.

    Parameters
    ----------
    grid
        Keep times to multiples of this many minutes.
    latest
        The last minute that may be booked. By default that is closing under the ``gpdr``
        convention, as in the paper; otherwise times may pass closing if that is cheaper.
    baseline, order
        Today's pattern, as for `evaluate`.
    reorder
        Also search the order of classes. The method ``lp`` needs this off if there are several.
    method
        ``auto``, or ``lp`` for the sample-average linear programme.
    """
    if method not in _METHODS:
        raise InputError(unknown("method", method, _METHODS))
    whole_number("sessions", sessions, 2, MAX_SESSIONS)
    reorder = reorder and len(clinic.classes) > 1
    if method == "lp" and reorder:
        raise InputError("the method lp cannot choose the order of classes. Turn reorder off.")
    today = as_schedule(clinic, baseline, order)
    with stop_on_interrupt():
        deadline = Deadline(time_limit)
        search = Search(grid, latest, training_sessions, seed, threads, progress)
        best = search.run(clinic, today, method, reorder, deadline)
        notices = [
            "The search was stopped early: these are its best times so far."
        ] * deadline.passed
    if late := int((best.times > clinic.session_minutes).sum()):
        notices.append(f"{counted(late, 'appointment')} after closing. Set latest to forbid that.")
    [before, after], _ = score(clinic, [today, best], sessions, seed, threads)
    return Optimum(
        **dict(after),
        baseline=before,
        method=method,
        sessions=sessions,
        clinic=clinic,
        notices=tuple(notices),
        seconds=deadline.elapsed,
    )


class Search:
    def __init__(
        self,
        grid: float | None,
        latest: float | None,
        sessions: int | None,
        seed: int,
        threads: int | None,
        progress: Progress | None,
    ) -> None:
        self.grid = None if grid is None else real_number("grid", grid, 0.01, 1440)
        self.latest = None if latest is None else real_number("latest", latest, 0)
        self.sessions, self.seed, self.threads, self.progress = sessions, seed, threads, progress

    def run(
        self, clinic: Clinic, start: Schedule, method: str, reorder: bool, deadline: Deadline
    ) -> Schedule:
        session, latest = Session(clinic), self.latest
        if latest is None:
            latest = clinic.session_minutes if clinic.convention == "gpdr" else LATEST_MINUTE
        most = int(_MOST_TRAINING_PATIENTS / (clinic.patients * (1 + 2 * clinic.walk_in)))
        usual = 1_000 if method == "lp" else 8_192 if session.needs_kernel else 49_152
        sessions = min(usual, most // 10) if self.sessions is None else self.sessions
        whole_number("training_sessions", sessions, 1, most)
        sample = Sample(session, sessions, self.seed, "search", self.threads)
        if method == "lp":
            from apptrules.linear_programme import require_linear, solve_lp

            require_linear(clinic, sessions)
            times, _ = solve_lp(clinic, sample, start.order, self.grid, latest, deadline)
            return Schedule("the optimised times", times.round(6), start.order)

        def report(state: str) -> None:
            if self.progress:
                self.progress(deadline.used, state)

        times = np.minimum(start.times, latest)
        first = Point(sample.costs([times], start.order)[0], times, start.order)
        best = Descent(clinic, sample, latest, deadline, report, first).run(self.grid, reorder)
        return Schedule("the optimised times", best.times, best.order)


def trade_off(
    clinic: Clinic,
    *,
    wait_prices: Sequence[float] = (0.1, 0.2, 0.5, 1, 2, 5),
    grid: float | None = None,
    latest: float | None = None,
    order: Sequence[str] | None = None,
    sessions: int = SESSIONS,
    time_limit: float = 120,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> TradeOff:
    """Optimise the times with ``cost.wait`` at each of these prices, for one order of classes."""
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
