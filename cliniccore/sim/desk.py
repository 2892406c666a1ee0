"""The desk: the one station that has several queues, and chooses among them. It is compiled.

    queue 0:  a  b  --.
    queue 1:  c       |-- choose -->  call list:  d  e  -->  a free server
    queue 2:  f  g  --'

Only the head of a queue can be chosen. One that is overdue goes first; otherwise the choice is by a
fixed order of the queues, by arrival, or by a rule. Nobody on the call list is ever passed.
"""

import numpy as np

from cliniccore.gp.operators import interpret
from cliniccore.jit import inlined, shared
from cliniccore.sim.features import describe_clinic, describe_patient, queue_of
from cliniccore.sim.layout import FEATURES, NOBODY, Model, State
from cliniccore.sim.lines import append, pop, unsigned

_SAME_AS_LAST = FEATURES.index("same_as_last")
_QUEUE_LENGTH = FEATURES.index("queue_length")
_POSITION = FEATURES.index("position")
_UNTIL_APPOINTMENT = FEATURES.index("until_appointment")


@shared
def join_desk(model: Model, state: State, patient: int, now: float) -> None:
    """Put a patient in their queue at the desk, in order of appointment or else of arrival."""
    patients, person = state.patients, state.patients[patient]
    leg = model.legs[person.leg]
    number = unsigned(len(model.servers) + queue_of(model, state, patient))
    line = state.lines[number]
    person.rank = now if leg.returning or np.isnan(person.appointment) else person.appointment
    person.passes_before = state.counters[0].picks - line.picked
    line.count += 1
    if line.head == NOBODY or patients[line.tail].rank <= person.rank:
        append(state, number, patient)
    elif patients[line.head].rank > person.rank:
        person.next, line.head = line.head, patient
    else:
        before = patients[line.head]
        while patients[before.next].rank <= person.rank:
            before = patients[before.next]
        person.next, before.next = before.next, patient


@inlined
def _describe_head(model: Model, state: State, queue: int, now: float) -> None:
    """Fill in the `FEATURES` of the head of a queue."""
    features, line = state.features, state.lines[unsigned(len(model.servers) + queue)]
    describe_patient(model, state, line.head, now)
    features[_SAME_AS_LAST] = state.counters[0].last_queue == queue
    features[_QUEUE_LENGTH] = line.count
    features[_UNTIL_APPOINTMENT] = state.patients[line.head].rank - now


@inlined
def _overdue_queue(model: Model, state: State, now: float) -> int:
    """The queue, if any, whose head has been passed over or kept waiting too long."""
    overdue, earliest = NOBODY, np.inf
    for queue in range(len(model.priority)):
        line = state.lines[unsigned(len(model.servers) + queue)]
        if line.head != NOBODY:
            head = state.patients[line.head]
            since = max(head.rank, head.joined, model.display_from)
            passes = state.counters[0].picks - line.picked - head.passes_before
            if since < earliest and (
                passes >= model.most_passes or now - since >= model.longest_wait
            ):
                overdue, earliest = queue, since
    return overdue


@inlined
def _choose_queue(model: Model, state: State, now: float) -> int:
    """The queue whose head goes next, or NOBODY. Ties go to the first queue; NaN never wins."""
    if model.most_passes < NOBODY or model.longest_wait < np.inf:
        overdue = _overdue_queue(model, state, now)
        if overdue != NOBODY:
            return overdue
    chosen, candidates = _first_in_order(model, state)
    if model.first_come or not len(model.rule.codes) or candidates < 2:
        return chosen
    return _least_by_rule(model, state, chosen, now)


@inlined
def _first_in_order(model: Model, state: State) -> tuple[int, int]:
    """The queue that comes first by priority, or by its head's arrival; and how many have heads."""
    first_line, chosen, candidates, least = len(model.servers), NOBODY, 0, np.inf
    for queue in range(len(model.priority)):  # without branches, which would be mispredicted
        head = state.lines[unsigned(first_line + queue)].head
        waiting, value = head != NOBODY, model.priority[queue]
        if model.first_come:
            value = state.patients[unsigned(head if waiting else 0)].joined
        better = waiting & ((candidates == 0) | (value < least))
        chosen, least = queue if better else chosen, value if better else least
        candidates += waiting
    return chosen, candidates


@inlined
def _least_by_rule(model: Model, state: State, chosen: int, now: float) -> int:
    """The queue whose head has the rule's least value; ``chosen`` if none has a finite one."""
    least = np.inf
    describe_clinic(model, state, now)
    state.features[_POSITION] = state.lines[unsigned(model.desk)].picked + 1
    for queue in range(len(model.priority)):
        if state.lines[unsigned(len(model.servers) + queue)].head != NOBODY:
            _describe_head(model, state, queue, now)
            value = interpret(model.rule, state.features, state.stack)
            chosen, least = queue if value < least else chosen, value if value < least else least
    return chosen


@shared
def fill_list(model: Model, state: State, length: int, now: float) -> None:
    """Move chosen heads to the call list until it is this long. Its ``picked`` is its length."""
    call_list, counters = state.lines[unsigned(model.desk)], state.counters[0]
    while call_list.picked < length:
        queue = _choose_queue(model, state, now)
        if queue == NOBODY:
            return
        number = unsigned(len(model.servers) + queue)
        append(state, unsigned(model.desk), pop(state, number))
        state.lines[number].count -= 1
        state.lines[number].picked += 1
        call_list.picked += 1
        counters.picks += 1
        counters.last_queue = queue


@shared
def call_next(model: Model, state: State) -> int:
    """Take the first name off the call list, or NOBODY."""
    if state.lines[unsigned(model.desk)].head == NOBODY:
        return NOBODY
    state.lines[unsigned(model.desk)].picked -= 1
    return pop(state, unsigned(model.desk))
