"""Lifting visits out of a valid plan for a trial move, and putting them back if it fails."""

from cliniccore.jit import Ints, inlined, inner
from mdcu.engine.search.arrays import COLUMNS, NEVER, SLOT, VISIT, State, Task
from mdcu.engine.search.visits import index_of, put, take
from mdcu.engine.spots.tally import spot_from

# A lifted visit has a row: the columns of `State.visits`, its day, and the day and slot it aims at.
DAY, NEW_DAY, AIM = range(COLUMNS, COLUMNS + 3)
LIFTED_COLUMNS = COLUMNS + 3


@inner
def note(state: State, row: Ints, day: int, k: int) -> None:
    """Fill in a row for a visit. Its aim is where it is."""
    for column in range(COLUMNS):
        row[column] = state.visits[day, k, column]
    row[DAY], row[NEW_DAY], row[AIM] = day, day, row[SLOT]


@inlined
def note_course(task: Task, state: State, lifted: Ints, count: int, patient: int) -> int:
    """Add a patient's visits to the ``count`` rows of ``lifted``, and return the new count."""
    first = task.first_visit[patient]
    for visit in range(first, first + state.placed[patient]):
        note(state, lifted[count + visit - first], state.day_of[visit], index_of(state, visit))
    return count + state.placed[patient]


@inner
def lift(task: Task, state: State, lifted: Ints, count: int) -> None:
    """Take out those of the noted visits that are booked, wherever they now are."""
    for k in range(count):
        visit = lifted[k, VISIT]
        if state.day_of[visit] != NEVER:
            take(task, state, state.day_of[visit], index_of(state, visit))


@inner
def put_back(task: Task, state: State, lifted: Ints, count: int) -> None:
    for k in range(count):
        put(task, state, lifted[k, DAY], lifted[k, VISIT], spot_from(lifted[k], SLOT))
