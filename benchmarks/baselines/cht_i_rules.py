"""CHT-I's own rules and objective, and first fit under them. Nothing here uses `mdcu`."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

Instance = dict[str, Any]
Solution = list[list[list[int]]]
Use = Counter[tuple[str, int, int]]

# Proven with HiGHS under the benchmark's rules.
OPTIMA = {
    "instance_15_uniform_1": 585,
    "instance_15_uniform_2": 529,
    "instance_15_daily_1": 597,
    "instance_15_daily_2": 229,
    "instance_15_weekly_1": 578,
    "instance_15_weekly_2": 501,
    "instance_15_weekend_1": 1368,
}


def _use(given: Instance, visit: Instance, times: list[int]) -> Use:
    day, consults, installs, _, _, treats = times
    end, use = treats + visit["treatmentDuration"], Use()
    for slot in range(
        consults, consults + given["consultationLength"] * visit["needingConsultation"]
    ):
        use["doctors", day, slot] += 1
    for slot in range(installs, installs + given["installationLength"]):
        use["nurses", day, slot] += given["multitasks"]
    use.update(("nurses", day, slot) for slot in range(treats, end))
    use.update(("seats", day, slot) for slot in range(installs, end))
    return use


def _limit(given: Instance, what: str, day: int, slot: int) -> int:
    if what == "seats":
        return int(given["numMaterials"])
    if what == "doctors":
        return int(given["doctors"]["0"][day][slot])
    return int(given["nurses"][day][slot] * given["multitasks"])


def _in_order(given: Instance, visit: Instance, times: list[int]) -> bool:
    day, consults, installs, mixing_day, mixes, treats = times
    seen = (consults + given["consultationLength"]) * visit["needingConsultation"]
    mixed, slots = mixes + visit["medPrepDuration"], given["numTimeSlots"]
    if min(times) < 0 or not 1 <= day <= given["days"] or mixed > slots:
        return False
    if mixing_day == day:
        ready = mixed <= treats and (mixes >= seen or not visit["medPreparedSameDay"])
    else:
        ready = mixing_day == day - 1 and not visit["medPreparedSameDay"]
    chair = seen <= installs <= treats - given["installationLength"]
    return (
        ready
        and chair
        and treats + visit["treatmentDuration"] <= slots
        and all(given["pharmacy"][mixing_day][mixes:mixed])
    )


def faults(instance: Instance, solution: Solution) -> list[str]:
    given, found, used = instance["param"], [], Use()
    for patient, (demand, own) in enumerate(zip(instance["demands"], solution, strict=True)):
        for k, (visit, times) in enumerate(zip(demand["rdvDemands"], own, strict=True)):
            if not _in_order(given, visit, times) or (
                k and times[0] - own[k - 1][0] != visit["afterLastRequest"]
            ):
                found.append(f"visit {k} of patient {patient} breaks a rule: {times}")
            else:
                used += _use(given, visit, times)
    return found + [
        f"too few {cell}" for cell, amount in used.items() if amount > _limit(given, *cell)
    ]


def total(instance: Instance, solution: Solution) -> int:
    return sum(
        (times[0] - 1) * instance["param"]["numTimeSlots"] + times[-1] + visit["treatmentDuration"]
        for demand, own in zip(instance["demands"], solution, strict=True)
        for visit, times in zip(demand["rdvDemands"], own, strict=True)
    )


def _free_times(given: Instance, visit: Instance, day: int, used: Use) -> Iterator[list[int]]:
    """The soonest treatment first. A patient may wait between any two steps."""

    def free(use: Use) -> bool:
        return all(used[cell] + amount <= _limit(given, *cell) for cell, amount in use.items())

    slots = range(given["numTimeSlots"] + 1)
    doctors = [s for s in slots[:-1] if used["doctors", day, s] < _limit(given, "doctors", day, s)]
    for consults in doctors[:1] if visit["needingConsultation"] else [0]:
        for treats in slots[: len(slots) - visit["treatmentDuration"]]:
            for installs in slots[:treats]:
                options = (
                    [day, consults, installs, d, s, treats] for d in (day - 1, day) for s in slots
                )
                times = next(
                    (option for option in options if _in_order(given, visit, option)), None
                )
                if times and free(_use(given, visit, times)):
                    yield times


def first_fit(instance: Instance) -> Solution | None:
    """Each patient in the file's order, on the first days and at the first times that are free."""
    given, used, solution = instance["param"], Use(), []
    for demand in instance["demands"]:
        visits = demand["rdvDemands"]
        offsets = list(accumulate([0, *(visit["afterLastRequest"] for visit in visits[1:])]))
        for first in range(1, given["days"] - offsets[-1] + 1):
            own = []
            for visit, offset in zip(visits, offsets, strict=True):
                if not (times := next(_free_times(given, visit, first + offset, used), None)):
                    break
                own.append(times)
            else:
                break
        else:
            return None
        for visit, times in zip(visits, own, strict=True):
            used += _use(given, visit, times)
        solution.append(own)
    return solution
