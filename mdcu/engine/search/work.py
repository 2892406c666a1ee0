"""What the searches' moves count for under a limit of work; see `cliniccore.effort`.

Nearly all of their time goes on *looks*: pricing every start of one visit on one day.
"""

from cliniccore.effort import count_work
from mdcu.engine.search.arrays import Task

_SECONDS_PER_SLOT = 2.8e-8
_SECONDS_PER_SLOT_AND_RESOURCE = 2.6e-9

# About how many looks each kind of work takes.
LOOKS_TO_SQUEEZE = 1.0  # this and the next three are for one move
LOOKS_TO_CALM = 0.65
LOOKS_TO_LEVEL = 1.0
LOOKS_TO_HASTEN = 5.5
LOOKS_TO_SET_UP = 1.0  # this and the next are for one visit
LOOKS_TO_BOOK = 3.0


def count_looks(task: Task, looks: float) -> None:
    """Count the work of so many looks. A longer day, or more resources, make each one dearer."""
    slots, resources = task.layout.capacity.shape[2], len(task.layout.priced)
    count_work(looks * slots * (_SECONDS_PER_SLOT + resources * _SECONDS_PER_SLOT_AND_RESOURCE))
