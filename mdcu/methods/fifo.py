"""First in, first out: the baseline of section 5.2."""

from collections.abc import Sequence

from mdcu.engine.capacity import Booking
from mdcu.engine.goal import most_patients
from mdcu.engine.instance import Instance
from mdcu.engine.search.board import Board
from mdcu.methods.method import CONSTRAINTS, Attempt, Method


def fifo(instance: Instance, *, skip: bool, booked: Sequence[Booking] = ()) -> list[Booking]:
    """Add patients to ``booked`` in the queue's order, each at the earliest start that is free.

    The thesis stops at the first patient who does not fit; ``skip`` goes on down the list.
    """
    board = Board(most_patients(instance))
    board.offer(booked)
    return board.fill(instance.queue, skip=skip)


METHOD = Method(
    lambda goal, run, start: Attempt(fifo(goal.instance, skip=False)),
    honours={*CONSTRAINTS} - {"due"},
    in_turn=True,
)
