"""Compiling before the clock starts."""

import functools

from cliniccore.effort import keeping_time_by
from cliniccore.stopping import Deadline
from mdcu.engine.goal import Goal, most_patients
from mdcu.engine.instance import build_instance
from mdcu.engine.search.board import Board
from mdcu.methods import TABLE
from mdcu.methods.goals_in_order import CALM
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist import Patient, Waitlist


@functools.cache
def compile_kernels(method: str, balance: tuple[str, ...] = (), hasten: bool = False) -> None:
    """Compile or load what a method needs, so that this does not eat its time limit."""
    # It is done only once in a process, so it must not count towards any search's effort.
    with keeping_time_by(None):
        if warm_up := TABLE[method].warm_up:
            warm_up(_tiny_goal())
        _compile_shared(balance, hasten)


def _tiny_goal() -> Goal:
    unit = Unit(nurses=1, beds=1, days=1, opens="08:00", closes="08:15")
    return most_patients(build_instance(unit, Waitlist((Patient("a", 5), Patient("b", 5)))))


def _compile_shared(balance: tuple[str, ...], hasten: bool) -> None:
    goal = _tiny_goal()
    goal.instance.tally()
    board = Board(goal)
    board.offer([])
    board.fill([0, 1])
    board.tighten()
    if hasten:
        board.hasten(1, 1, Deadline())
    if balance == CALM:
        board.calm(1, Deadline())
    elif balance:
        board.level(["workload"], Deadline())
