"""First in, first out: the baseline of section 5.2."""

from collections.abc import Sequence

import numpy as np

from mdcu.engine.sequences import as_bookings, layout_of, place_in_order
from mdcu.instance import Booking, Instance


def book_in_order(
    instance: Instance, order: Sequence[int], *, skip: bool = True, booked: Sequence[Booking] = ()
) -> list[Booking]:
    """Add patients to ``booked`` in this order, each at the earliest start that is free."""
    done = {booking.patient for booking in booked}
    waiting = np.array([patient for patient in order if patient not in done], dtype=np.int64)
    out = np.zeros((len(booked) + len(waiting), 4), np.int64)
    out[: len(booked)] = np.reshape(booked, (-1, 4))
    layout = layout_of(instance)
    count = place_in_order(layout, waiting, layout.beds, layout.teams, skip, out, len(booked))
    return as_bookings(out[:count])


def fifo(instance: Instance, *, skip: bool) -> list[Booking]:
    """The thesis stops at the first patient who does not fit; ``skip`` goes on down the list."""
    return book_in_order(instance, instance.queue, skip=skip)
