"""Moving each visit's steps as late as they can go, so that nobody waits for nothing.

[blood]        [mix]    [ chair ]     ->         [blood][mix][ chair ]
"""

from cliniccore.jit import ONE, lean
from mdcu.engine.search.arrays import SHAPE, VISIT, State, Task
from mdcu.engine.search.visits import set_spot, spot_of
from mdcu.engine.spots.chains import with_steps
from mdcu.engine.spots.loads import add_load
from mdcu.engine.spots.prices import price_shape


@lean
def tighten(task: Task, state: State) -> bool:
    """One pass over a valid plan, which stays valid. Returns whether anything moved."""
    layout, grid, moved = task.layout, state.grid, False
    for day in range(len(state.counts)):
        for k in range(state.counts[day]):
            shape, spot = task.visits[state.visits[day, k, VISIT], SHAPE], spot_of(state, day, k)
            add_load(layout, grid, day, shape, spot, -ONE)
            price_shape(layout, grid, day, shape, spot.slot, spot.slot)
            later = with_steps(layout, grid, shape, spot)
            add_load(layout, grid, day, shape, later, ONE)
            set_spot(state.visits[day, k], later)
            moved |= later != spot
    return moved
