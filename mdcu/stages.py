"""Running a method: first for the most patients, then, if asked, for the least waiting."""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np

from cliniccore.stopping import Deadline
from mdcu.engine.attempt import Attempt, Run, whole_bound
from mdcu.engine.goal import Goal, least_waiting, most_patients
from mdcu.engine.local_search import LocalSearch
from mdcu.instance import Booking, Instance, build_instance
from mdcu.methods.auto import auto
from mdcu.methods.fifo import book_in_order, fifo
from mdcu.methods.genetic import GeneticSettings, genetic
from mdcu.methods.rolling import RollingSettings, rolling
from mdcu.methods.thesis_milp import thesis_milp
from mdcu.unit import Unit
from mdcu.waitlist import Patient, Waitlist

MethodSettings = GeneticSettings | RollingSettings | None


@dataclass(frozen=True)
class Waiting:
    """A waiting model. The lexicographic one is the deferral one with lambda 0 and epsilon 1."""

    name: str
    deferral_penalty: float = 0.0
    keep_capacity: float = 1.0


@dataclass(frozen=True)
class Solution:
    bookings: list[Booking]
    capacity: int
    bound: int | None
    optimal: bool
    notices: tuple[str, ...] = ()


def run_stages(
    method: str, instance: Instance, run: Run, waiting: Waiting, settings: MethodSettings
) -> Solution:
    if not instance.patients:
        return Solution([], 0, 0, True)
    goal, baseline = most_patients(instance), fifo(instance, skip=True)
    one_stage = waiting.name == "ignore"
    first_run = run if one_stage else replace(run, deadline=run.deadline.share(0.5))
    first = _attempt(method, goal, first_run, baseline, settings)
    capacity = len(first.bookings)
    bound = None if first.bound is None else min(whole_bound(first.bound), len(instance.patients))
    if capacity == len(instance.patients):
        bound = capacity
    if one_stage:
        return Solution(first.bookings, capacity, bound, bound == capacity, first.notices)

    least = math.ceil(waiting.keep_capacity * capacity - 1e-9)
    if method == "auto":
        least = max(least, len(baseline), len(fifo(instance, skip=False)))
    goal = least_waiting(instance, waiting.deferral_penalty, least)
    second = _attempt(method, goal, run, goal.name_patients(goal.starts_of(first.bookings)), None)
    bookings = second.bookings
    if method == "auto":  # Equation 4.35 would leave a bed empty rather than add a recent patient
        bookings = book_in_order(instance, instance.queue, booked=bookings)
    optimal = bound == capacity and goal.reaches(goal.score(second.bookings), second.bound)
    notices = tuple(dict.fromkeys(first.notices + second.notices))
    return Solution(bookings, capacity, bound, optimal, notices)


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
        return thesis_milp(goal, run, start, by_patient=method == "patient-milp")
    return Attempt(fifo(goal.instance, skip=method == "fifo-skip"))


@functools.cache
def compile_kernels(method: str) -> None:
    """Compile or load what a method needs, so that this does not eat its time limit."""
    unit = Unit(nurses=1, beds=1, days=1, opens="08:00", closes="08:15")
    instance = build_instance(unit, Waitlist((Patient("a", 5), Patient("b", 5))))
    start = fifo(instance, skip=True)
    if method == "auto":
        LocalSearch(most_patients(instance), start, 0).run(1, 1, np.inf, Deadline())
    if method == "genetic":
        run = Run(Deadline(), 0, lambda _: None)
        genetic(most_patients(instance), run, GeneticSettings(generations=1))
