"""What a method of `optimise` is: what it is given, what it hands back, and what it can honour."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from apptrules.engine.simulation import Sample
from apptrules.problem.clinic import Clinic
from apptrules.problem.times import Order
from cliniccore.jit import Floats
from cliniccore.stopping import Deadline


@dataclass(frozen=True)
class Run:
    """Times must be multiples of any ``grid``, and no later than ``latest``."""

    clinic: Clinic
    sample: Sample
    sessions: int  # in the sample
    grid: float | None
    latest: float
    reorder: bool
    deadline: Deadline
    report: Callable[[str], None]


@dataclass(frozen=True)
class Method:
    """``find`` improves on some times and their order of classes.

    ``sessions`` is how many it trains on, if not the usual number. ``honours`` may hold
    ``reorder``.
    """

    find: Callable[[Run, Floats, Order], tuple[Floats, Order]]
    sessions: int | None = None
    honours: Collection[str] = ()
