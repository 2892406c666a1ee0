"""What a method is: what it is given, and what it hands back."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from cliniccore.settings import Settings
from cliniccore.stopping import Deadline
from mopass.engine.simulation import Sample, Session
from mopass.engine.templates import Template
from mopass.problem.clinic import Clinic
from mopass.problem.template import MAX_PATIENTS


@dataclass
class Run:
    """One search. ``evaluations`` counts the templates that it has simulated."""

    clinic: Clinic
    grid: int
    seed: int
    threads: int | None
    deadline: Deadline
    report: Callable[[float, str], None]
    least: int = 1  # patients; smaller templates are not wanted
    settings: Any = None
    evaluations: int = 0

    @property
    def most(self) -> int:
        """A count that no template can exceed: the bottleneck's whole day, with some to spare."""
        clinic = self.clinic
        fit = clinic.open_minutes / max(clinic.workloads().values()) / (1 - clinic.no_show)
        return min(math.ceil(1.1 * fit) + 2, MAX_PATIENTS)

    @property
    def last_slot(self) -> int:
        return math.ceil(self.clinic.open_minutes / self.grid) - 1

    def sample(self, days: int) -> Sample:
        return Sample(Session(self.clinic), self.most, days, self.seed, "search")


@dataclass(frozen=True)
class Method:
    """``find`` gives at most one template of each size. ``settings`` is the class of its own."""

    find: Callable[[Run], list[Template]]
    settings: type[Settings] | None = None
