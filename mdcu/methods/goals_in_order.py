"""Running a method on each goal in turn: due dates, the objective, waiting, and then balance."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace

from cliniccore.methods import MethodFault
from cliniccore.settings import Settings
from mdcu.engine.capacity import Booking
from mdcu.engine.goal import (
    Goal,
    headcount,
    least_waiting,
    most_patients,
    renumbered,
    values_of,
)
from mdcu.engine.instance import Instance
from mdcu.engine.search.board import Board
from mdcu.methods import TABLE
from mdcu.methods.auto import auto, upper_bound
from mdcu.methods.earliest import finishing, hastened
from mdcu.methods.fifo import fifo
from mdcu.methods.method import Run, whole_bound

_BOUND_TOLERANCE = 1e-3  # of the score
_BALANCE_SHARE = 0.15  # of the time limit; calming has only what the search leaves
CALM = ("calm",)
_WISHES_SHARE = 0.06  # kept back for it after all, if patients have steps or preferred times
_HASTENING_SHARE = 0.5  # kept back, for the objective earliest
_CALMING_SHARE = 0.97  # of the time left, so that its last moves do not overrun
_CALMING_MOVES, _WHEN_FULL = 5_000, 500  # for each visit; a full unit has little room to move


@dataclass(frozen=True)
class Waiting:
    """A waiting model. The lexicographic one is the deferral one with lambda 0 and epsilon 1."""

    name: str = "ignore"
    deferral_penalty: float = 0.0
    keep_capacity: float = 1.0


@dataclass(frozen=True)
class Request:
    """What `solve` is asked for, once checked. ``method`` is a name in the table."""

    method: str
    objective: str
    waiting: Waiting
    balance: tuple[str, ...]
    settings: Settings | None
    notices: tuple[str, ...]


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


def pursue_goals(request: Request, instance: Instance, run: Run, due: Solution) -> Solution:
    """``due`` is from `meet_due_dates`; no later stage meets fewer due dates."""
    if not (chosen := instance.bookable):
        return Solution([])
    start = renumbered(due.bookings, {p: k for k, p in enumerate(chosen)})
    if len(chosen) < len(instance.patients):
        instance = instance.only(chosen)
    found = _optimise(request, instance, run.share(1 - _kept_back(request, instance)), start)
    if request.objective == "earliest":
        sooner, least = hastened(instance, found.bookings, run)
        proven = least is not None and finishing(instance, sooner) <= least
        found = replace(found, bookings=sooner, optimal=found.optimal and proven, value_bound=least)
    bookings = balanced(request, instance, found.bookings, run)
    if TABLE[request.method].thorough:
        bookings = _topped_up(instance, bookings)
    added = headcount(bookings) > headcount(found.bookings)
    return replace(
        found,
        bookings=renumbered(bookings, chosen),
        capacity=max(found.capacity, headcount(bookings)) if added else found.capacity,
        optimal=found.optimal and due.optimal,
    )


def _topped_up(instance: Instance, bookings: list[Booking]) -> list[Booking]:
    """Moving visits and their steps about can make room for someone who was left out."""
    while headcount(bookings) < len(instance.patients):
        fuller = fifo(instance, skip=True, booked=bookings)
        if len(fuller) == len(bookings):
            break
        bookings = _tightened(instance, fuller)
    return bookings


def _kept_back(request: Request, instance: Instance) -> float:
    """The share of the time that the search for the objective leaves to what follows it."""
    if request.objective == "earliest":
        return _HASTENING_SHARE
    if request.balance != CALM:
        return _BALANCE_SHARE * bool(request.balance)
    waits = any(shape.blood or shape.consult for shape in instance.shapes)
    return _WISHES_SHARE * (waits or any(patient.preferred_time for patient in instance.patients))


def balanced(
    request: Request, instance: Instance, bookings: list[Booking], run: Run
) -> list[Booking]:
    """Even the plan out if there is time. Whatever the time, no step is sooner than it need be."""
    return _tightened(instance, _evened(request, instance, bookings, run))


def _tightened(instance: Instance, bookings: list[Booking]) -> list[Booking]:
    if not any(shape.chained for shape in instance.shapes):
        return bookings
    board = Board(most_patients(instance))
    board.offer(bookings)
    return board.tighten()


def _evened(
    request: Request, instance: Instance, bookings: list[Booking], run: Run
) -> list[Booking]:
    if not request.balance or run.deadline.passed:
        return bookings
    goal = replace(most_patients(instance), day_cost=int(request.waiting.name != "ignore"))
    board = Board(goal, run.seed)
    board.offer(bookings)
    if request.balance != CALM:
        return board.level(request.balance, run.deadline)
    each = _CALMING_MOVES if headcount(bookings) == len(instance.patients) else _WHEN_FULL
    calmed = board.calm(each * len(bookings), run.deadline.share(_CALMING_SHARE))
    return calmed if goal.day_cost else _in_turn(instance, calmed)


def _in_turn(instance: Instance, bookings: list[Booking]) -> list[Booking]:
    """Of the booked patients who could swap, whoever is first in the queue comes first."""
    alike, firsts = defaultdict(list), set()
    for booking in sorted(bookings, key=lambda b: (b.day, b.slot, b.starter)):
        if booking.patient not in firsts:
            firsts.add(booking.patient)
            wish = instance.patients[booking.patient].preferred_time
            alike[instance.needs[booking.patient], wish].append(booking.patient)
    names: dict[int, int] = {}
    for patients in alike.values():
        names |= zip(patients, sorted(patients, key=instance.turn.__getitem__), strict=True)
    return renumbered(bookings, names)


def _optimise(request: Request, instance: Instance, run: Run, due: list[Booking]) -> Solution:
    method, waiting, everyone = TABLE[request.method], request.waiting, len(instance.patients)
    run = replace(run, settings=request.settings)
    goal = Goal(instance, values_of(instance, request.objective), least_due=headcount(due))
    bound = None
    counts = request.objective in ("patients", "earliest")
    if not counts and method.thorough:
        counting = replace(goal, values=values_of(instance, "patients"))
        bound = upper_bound(counting, run.share(0.15))
    one_stage = waiting.name == "ignore"
    first = method.find(goal, run.share(1 if one_stage else 0.5), due)
    capacity, score = headcount(first.bookings), goal.score(first.bookings)
    if first.bound is not None and first.bound < score - _BOUND_TOLERANCE * max(abs(score), 1):
        raise MethodFault(request.method, f"its bound is below its own plan's score, {score:g}.")
    value_bound = score if capacity == everyone else first.bound
    if value_bound is not None:
        value_bound = min(value_bound, sum(goal.values))
        value_bound = max(whole_bound(value_bound) if goal.step == 1 else value_bound, score)
    optimal = goal.reaches(score, value_bound)
    if counts:
        bound = value_bound
    bookings, notices = first.bookings, first.notices

    if not one_stage:
        least = math.ceil(waiting.keep_capacity * capacity - 1e-9)
        if method.thorough:
            least = max(least, min(capacity, headcount(fifo(instance, skip=True, booked=due))))
        goal = least_waiting(instance, waiting.deferral_penalty, least, goal.least_due)
        second = method.find(goal, run, goal.tidied(bookings))
        optimal = optimal and goal.reaches(goal.score(second.bookings), second.bound)
        bookings, notices = second.bookings, tuple(dict.fromkeys(notices + second.notices))
    if method.thorough and headcount(bookings) < everyone:
        # Equation 4.35 would leave a bed empty rather than add a recent patient.
        bookings = fifo(instance, skip=True, booked=bookings)
    most = None if bound is None else min(whole_bound(bound), everyone)
    return Solution(bookings, capacity, most, optimal, value_bound, notices)
