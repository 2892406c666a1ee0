"""Building templates that keep to a clinic's mix and even lists."""

from collections.abc import Sequence

import numpy as np

from mopass.problem.clinic import Clinic
from mopass.problem.template import Slot

Template = list[Slot]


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
