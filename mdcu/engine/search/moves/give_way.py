"""Give way: when the overload will not go, drop a patient who is in it.

    [ a    ]
         [ b  ]      ->    [ a    ]     b is worth the least, or as little and is longer

If that leaves less than the best plan, the search goes back to the best plan.
"""

import numpy as np

from cliniccore.jit import ONE, inlined, inner
from mdcu.engine.search.arrays import (
    BEST,
    NOBODY,
    REPRIEVES,
    SCORE,
    SHAPE,
    STEADY,
    TARGET,
    VISIT,
    State,
    Task,
)
from mdcu.engine.search.clashes import random_clash
from mdcu.engine.search.moves.force_in import force_in
from mdcu.engine.search.visits import patient_at, unbook
from mdcu.engine.search.whole_plans import falls_short, restore
from mdcu.engine.spots.chance import below, one_in
from mdcu.engine.spots.layout import LENGTH
from mdcu.engine.spots.prices import reset_weights

_CANDIDATES = 6  # patients who are looked at before one is dropped
_DROP_ONE_IN = 3  # when replanning; the other times, one more patient may be moved instead
_MOST_REPRIEVES = 10  # in a row, for patients who are due, before the plan in hand is given up


@inner
def give_way(task: Task, state: State, rng: np.random.Generator) -> None:
    tally = state.tally
    can_ask_less = task.home_bonus and tally[TARGET] - task.home_bonus >= tally[BEST]
    if can_ask_less and not one_in(rng, _DROP_ONE_IN):
        tally[TARGET] -= task.home_bonus
        return
    victim = _least_worth(task, state, rng)
    if not tally[STEADY]:
        reset_weights(task.layout, state.grid, state.first_day[victim])
    unbook(task, state, victim)
    needed = 0 < task.due_weight / 2 < task.value[victim] and tally[SCORE] < tally[BEST]
    tally[REPRIEVES] = tally[REPRIEVES] + 1 if needed else 0
    if needed and tally[REPRIEVES] <= _MOST_REPRIEVES:  # another day may do, and spare the rest
        force_in(task, state, victim, -ONE, rng)
    tally[TARGET] = tally[SCORE]
    if falls_short(task, state):
        restore(task, state)


@inlined
def _least_worth(task: Task, state: State, rng: np.random.Generator) -> int:
    """Of a few patients who clash. If all are due, others of that day are looked at too."""
    least, longest, victim, day = np.inf, 0, NOBODY, 0
    for attempt in range(2 * _CANDIDATES):
        if attempt < _CANDIDATES:
            _, _, _, day, k = random_clash(task, state, rng)
        else:
            k = below(rng, state.counts[day])
        patient = patient_at(task, state, day, k)
        length = task.layout.facts[task.visits[state.visits[day, k, VISIT], SHAPE], LENGTH]
        if (task.value[patient], -length) < (least, -longest):
            least, longest, victim = task.value[patient], length, patient
        if attempt >= _CANDIDATES - 1 and (not task.due_weight or least < task.due_weight / 2):
            break
    return victim
