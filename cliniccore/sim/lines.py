"""Compiled queues of patients, each a list that is linked through the patients' records."""

from typing import Any

import numpy as np

from cliniccore.jit import inlined
from cliniccore.sim.layout import (
    NOBODY,
    State,
)

unsigned: Any = np.uint32  # as an index, it spares the test for a negative one


@inlined
def append(state: State, number: int, patient: int) -> None:
    line = state.lines[number]
    state.patients[patient].next = NOBODY
    if line.head == NOBODY:
        line.head = patient
    else:
        state.patients[line.tail].next = patient
    line.tail = patient


@inlined
def pop(state: State, number: int) -> int:
    patient = state.lines[number].head
    state.lines[number].head = state.patients[patient].next
    return patient
