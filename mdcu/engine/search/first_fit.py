"""Adding patients in a given order, each at the earliest start that is free."""

from cliniccore.jit import ZERO, Ints, inlined, inner, lean
from mdcu.engine.search.arrays import OFFSET, SCORE, TARGET, State, Task
from mdcu.engine.search.prices import cheapest, set_prices
from mdcu.engine.search.visits import NOWHERE, Spot, put, unbook


@inner
def _first_free(task: Task, state: State, day: int, shape: int, first: Ints) -> tuple[bool, Spot]:
    """The day only fills up, so ``first``, by shape and day, never moves back."""
    slots, spot = state.load.shape[2], NOWHERE
    if first[shape, day] < slots:
        set_prices(task, state, day)
        cost, spot = cheapest(task, state.price, day, shape, first[shape, day], slots, ZERO)
        first[shape, day] = slots if cost else spot.slot
    return first[shape, day] < slots, spot


@inlined
def _book_from(task: Task, state: State, patient: int, day: int, first: Ints) -> None:
    """Book all of a patient's visits, beginning on this day, or else none."""
    begin = task.first_visit[patient]
    for visit in range(begin, task.first_visit[patient + 1]):
        when = day + task.visits[visit, OFFSET]
        free, spot = _first_free(task, state, when, task.shape_of[patient], first)
        if not free:
            if visit > begin:
                unbook(task, state, patient)
            return
        put(task, state, when, patient, spot)


@lean
def fill(task: Task, state: State, order: Ints, skip: bool, first: Ints) -> None:
    """``first`` is zeros. The first patient who does not fit ends the list, unless ``skip``."""
    slots = state.load.shape[2]
    for patient in order:
        shape = task.shape_of[patient]
        for day in range(len(state.counts)):
            if state.placed[patient]:
                break
            if first[shape, day] != slots and task.first_days[task.need_of[patient], day]:
                _book_from(task, state, patient, day, first)
        if not skip and not state.placed[patient]:
            break
    state.tally[TARGET] = state.tally[SCORE]
