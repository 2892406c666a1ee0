"""What every method is given, and the rules of a template that they all build to."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from cliniccore.stopping import Deadline
from mopass.clinic import Clinic
from mopass.simulation import Model, Sample
from mopass.template import MAX_PATIENTS, Slot

Template = list[Slot]


@dataclass
class Run:
    """One search. ``evaluations`` counts the templates that it has simulated."""

    clinic: Clinic
    grid: int
    seed: int
    threads: int | None
    deadline: Deadline
    report: Callable[[float, str], None]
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
        return Sample(Model(self.clinic), self.most, days, self.seed, "search")


def mix(clinic: Clinic, patients: int) -> list[int]:
    """Each type's share rounded down, and the patients left over given to the shortest types."""
    exact = np.array([kind.share for kind in clinic.types]) * patients
    counts = np.floor(exact + 1e-9).astype(int)
    open_to_more = sorted(
        np.flatnonzero(exact - counts > 1e-9), key=lambda k: clinic.types[k].minutes
    )
    counts[open_to_more[: patients - counts.sum()]] += 1
    return counts.tolist()


def deal(clinic: Clinic, kinds: Sequence[int]) -> list[int]:
    """Give each patient to the eligible physician with the shortest list."""
    sizes, chosen = dict.fromkeys(range(1, clinic.physicians + 1), 0), []
    eligible = [clinic.eligible(kind) for kind in clinic.types]
    for kind in kinds:
        chosen.append(min(eligible[kind], key=sizes.__getitem__))
        sizes[chosen[-1]] += 1
    return chosen


def slots_of(
    clinic: Clinic, times: Sequence[float], kinds: Sequence[int], physicians: Sequence[int]
) -> Template:
    rows = zip(times, kinds, physicians, strict=True)
    slots = [Slot(float(time), clinic.types[kind].name, int(number)) for time, kind, number in rows]
    return sorted(slots, key=lambda slot: slot.time)


def best_of_each_size(templates: Sequence[Template], minutes: Sequence[float]) -> list[Template]:
    best = {len(templates[k]): templates[k] for k in np.argsort(minutes)[::-1]}
    return [best[size] for size in sorted(best)]
