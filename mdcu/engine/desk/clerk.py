"""A compiled clerk, who books a run of referrals at the first free time, or into a template."""

from typing import NamedTuple

from cliniccore.jit import NO, YES, ZERO, Ints, inlined, inner, lean
from mdcu.engine.search.arrays import NEVER, SHAPE, State, Task
from mdcu.engine.search.first_fit import Marks, book_earliest
from mdcu.engine.search.visits import day_to_try, may_be_on, may_stop, put, turns_of, unbook
from mdcu.engine.spots.layout import END, LENGTH, PLACE_USE
from mdcu.engine.spots.loads import NOWHERE
from mdcu.engine.spots.prices import cheapest

TODAY, WHO, CANCELS, DUE, ADD_ON, WORKED = range(6)  # columns of the events
BEGIN, UNTIL, RESERVED, FREE_FROM, HOLDERS = range(5)  # columns of `Slots.rows`


class Slots(NamedTuple):
    """A template on each day of the plan. With no rows, there is no template."""

    rows: Ints
    first_row: Ints  # by day
    own_size: Ints  # by day and length, the shortest slot that holds it
    taken: Ints  # by visit: its row, and where it begins
    worked: Ints  # by day, the running count of working days; an event has its own
    release_days: int
    share_days: int


@inner
def _take_slot(
    task: Task, state: State, slots: Slots, event: Ints, visit: int, day: int, any_size: bool
) -> bool:
    """The smallest slot that is open to the visit and keeps every rule; then the earliest."""
    layout, shape, ahead = task.layout, task.visits[visit, SHAPE], slots.worked[day] - event[WORKED]
    length, chosen, spot, least = layout.facts[shape, LENGTH], NEVER, NOWHERE, ZERO
    for k in range(slots.first_row[day], slots.first_row[day + 1]):
        row = slots.rows[k]
        room = row[UNTIL] - row[FREE_FROM]
        sized = any_size or ahead <= slots.share_days or room <= slots.own_size[day, length]
        is_open = not row[RESERVED] or event[ADD_ON] or ahead <= slots.release_days
        rank = 2 * room + (row[RESERVED] != event[ADD_ON])
        if room >= length and sized and is_open and (chosen == NEVER or rank < least):
            cost, free = cheapest(
                layout, state.grid, day, shape, row[FREE_FROM], row[FREE_FROM], ZERO
            )
            if not cost:
                chosen, spot, least = k, free, rank
    if chosen != NEVER:
        put(task, state, day, visit, spot)
        slots.taken[visit, 0], slots.taken[visit, 1] = chosen, spot.slot
        slots.rows[chosen, FREE_FROM] += layout.uses[layout.facts[shape, PLACE_USE], END]
        slots.rows[chosen, HOLDERS] += 1
    return chosen != NEVER


@inner
def _cancel(task: Task, state: State, slots: Slots, patient: int) -> None:
    """A slot is free again from where its last visit began."""
    layout = task.layout
    for visit in range(task.first_visit[patient], task.first_visit[patient + 1]):
        if len(slots.rows) and state.day_of[visit] != NEVER:
            row, began = slots.rows[slots.taken[visit, 0]], slots.taken[visit, 1]
            held = layout.uses[layout.facts[task.visits[visit, SHAPE], PLACE_USE], END]
            row[HOLDERS] -= 1
            if not row[HOLDERS] or row[FREE_FROM] == began + held:
                row[FREE_FROM] = began if row[HOLDERS] else row[BEGIN]
    unbook(task, state, patient)


@inner
def _book_from(
    task: Task, state: State, slots: Slots, event: Ints, first: int, any_size: bool
) -> bool:
    begin, before = task.first_visit[event[WHO]], first
    if not (
        may_be_on(task, begin, first)
        and _take_slot(task, state, slots, event, begin, first, any_size)
    ):
        return False
    for visit in range(begin + 1, task.first_visit[event[WHO] + 1]):
        for turn in range(turns_of(task, visit, before)):
            day = day_to_try(task, visit, first, before, turn)
            if day != NEVER and _take_slot(task, state, slots, event, visit, day, any_size):
                break
        if state.day_of[visit] == NEVER:
            if not may_stop(task, visit, before):
                _cancel(task, state, slots, event[WHO])
            break
        before = state.day_of[visit]
    return state.placed[event[WHO]] > 0


@inlined
def _by_template(task: Task, state: State, slots: Slots, event: Ints) -> None:
    """Its own size by the due date; or else any size, and if need be late."""
    today, days = max(event[TODAY], 0), len(state.counts)
    for day in range(today, min(event[DUE] + 1, days)):
        if _book_from(task, state, slots, event, day, NO):
            return
    for day in range(today, days):
        if _book_from(task, state, slots, event, day, YES):
            return


@lean
def work(task: Task, state: State, marks: Marks, slots: Slots, events: Ints) -> None:
    """Take each referral and cancellation in turn."""
    for k in range(len(events)):
        patient = events[k, WHO]
        if events[k, CANCELS]:
            _cancel(task, state, slots, patient)
            for shape in range(len(marks.first)):
                for day in range(len(state.counts)):
                    marks.first[shape, day] = 0
        elif len(slots.rows):
            _by_template(task, state, slots, events[k])
        else:
            book_earliest(task, state, patient, marks)
