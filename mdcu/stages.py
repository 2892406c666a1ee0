"""Running a method in stages: due dates, then the objective, then waiting, then balance."""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np

from cliniccore.stopping import Deadline
from mdcu.engine.attempt import Attempt, Run, whole_bound
from mdcu.engine.board import Board
from mdcu.engine.goal import Goal, headcount, least_waiting, most_patients, renumbered, values_of
from mdcu.instance import Instance, build_instance
from mdcu.methods.auto import auto, upper_bound
from mdcu.methods.fifo import fifo
from mdcu.methods.genetic import GeneticSettings, genetic
from mdcu.methods.rolling import RollingSettings, rolling
from mdcu.methods.thesis_milp import thesis_milp
from mdcu.request import MethodSettings, Request
from mdcu.supply import Booking
from mdcu.unit import Unit
from mdcu.waitlist import Patient, Waitlist

_BALANCE_SHARE = 0.15  # of the time limit


@dataclass(frozen=True)
class Solution:
    """``capacity`` is the patients booked before waiting is weighed; ``bound`` bounds them."""

    bookings: list[Booking]
    capacity: int = 0
    bound: int | None = 0
    optimal: bool = True
    value_bound: float | None = 0.0
    notices: tuple[str, ...] = ()


def meet_due_dates(instance: Instance, run: Run) -> Solution:
    """Book as many as can be of those who are due, and nobody else."""
    due = [p for p in instance.bookable if instance.needs[p].due]
    if not due:
        return Solution([])
    found = auto(most_patients(instance.only(due)), run, [])
    met, bound = headcount(found.bookings), min(whole_bound(found.bound or 0), len(due))
    return Solution(renumbered(found.bookings, due), met, bound, met >= bound)


def run_stages(request: Request, instance: Instance, run: Run, due: Solution) -> Solution:
    """``due`` is from `meet_due_dates`; no later stage meets fewer due dates."""
    if not (chosen := instance.bookable):
        return Solution([])
    start = renumbered(due.bookings, {p: k for k, p in enumerate(chosen)})
    if len(chosen) < len(instance.patients):
        instance = instance.only(chosen)
    found = _optimise(
        request, instance, run.share(1 - _BALANCE_SHARE * bool(request.balance)), start
    )
    bookings = found.bookings
    if request.balance:
        goal = replace(most_patients(instance), day_cost=int(request.waiting.name != "ignore"))
        board = Board(goal, run.seed)
        board.offer(bookings)
        bookings = board.level(request.balance, run.deadline)
    return replace(
        found, bookings=renumbered(bookings, chosen), optimal=found.optimal and due.optimal
    )


def _optimise(request: Request, instance: Instance, run: Run, due: list[Booking]) -> Solution:
    method, waiting, everyone = request.method, request.waiting, len(instance.patients)
    goal = Goal(instance, values_of(instance, request.objective), least_due=headcount(due))
    bound = None
    if request.objective != "patients" and method == "auto":
        counting = replace(goal, values=values_of(instance, "patients"))
        bound = upper_bound(counting, run.share(0.15))
    one_stage = waiting.name == "ignore"
    first = _attempt(method, goal, run.share(1 if one_stage else 0.5), due, request.settings)
    capacity, score = headcount(first.bookings), goal.score(first.bookings)
    value_bound = score if capacity == everyone else first.bound
    if value_bound is not None:
        value_bound = min(value_bound, sum(goal.values))
        value_bound = max(whole_bound(value_bound) if goal.step == 1 else value_bound, score)
    optimal = goal.reaches(score, value_bound)
    if request.objective == "patients":
        bound = value_bound
    bookings, notices = first.bookings, first.notices

    if not one_stage:
        least = math.ceil(waiting.keep_capacity * capacity - 1e-9)
        if method == "auto":
            least = max(least, min(capacity, headcount(fifo(instance, skip=True, booked=due))))
        goal = least_waiting(instance, waiting.deferral_penalty, least, goal.least_due)
        second = _attempt(method, goal, run, goal.tidied(bookings), None)
        optimal = optimal and goal.reaches(goal.score(second.bookings), second.bound)
        bookings, notices = second.bookings, tuple(dict.fromkeys(notices + second.notices))
    if method == "auto" and headcount(bookings) < everyone:
        # Equation 4.35 would leave a bed empty rather than add a recent patient.
        bookings = fifo(instance, skip=True, booked=bookings)
    most = None if bound is None else min(whole_bound(bound), everyone)
    return Solution(bookings, capacity, most, optimal, value_bound, notices)


def _attempt(
    method: str, goal: Goal, run: Run, start: list[Booking], settings: MethodSettings
) -> Attempt:
    if isinstance(settings, GeneticSettings):
        return genetic(goal, run, settings)
    if isinstance(settings, RollingSettings):
        return rolling(goal, run, settings)
    if method == "auto":
        return auto(goal, run, start)
    if method in ("type-milp", "patient-milp"):
        start = start or fifo(goal.instance, skip=True)
        return thesis_milp(goal, run, start, by_patient=method == "patient-milp")
    return Attempt(fifo(goal.instance, skip=method == "fifo-skip"))


@functools.cache
def compile_kernels(method: str, balance: bool = False) -> None:
    """Compile or load what a method needs, so that this does not eat its time limit."""
    unit = Unit(nurses=1, beds=1, days=1, opens="08:00", closes="08:15")
    goal = most_patients(build_instance(unit, Waitlist((Patient("a", 5), Patient("b", 5)))))
    board = Board(goal)
    board.offer([])
    board.fill([0, 1])
    if balance:
        board.level(["workload"], Deadline())
    if method == "auto":
        board.run(1, 1, np.inf, Deadline())
    if method == "genetic":
        genetic(goal, Run(Deadline(), 0, lambda _: None), GeneticSettings(generations=1))
