"""Every plan of a tiny unit, by enumeration. It uses nothing from the package but the inputs."""

from collections import Counter
from itertools import product


def _options(unit, patient):
    """Each way to book a patient, as its day and the resources it takes up."""
    slot = unit.slot_minutes
    minutes = (patient.setup_minutes, patient.infusion_minutes, patient.finish_minutes)
    setup, infusion, finish = (1 if m is None else int(-(-m // slot)) for m in minutes)
    length = setup + infusion + finish
    nurses = range(unit.nurses) if unit.same_nurse else [None]
    starts = range(unit.open_minutes // slot - length + 1)
    for day, start, nurse in product(range(1, unit.days + 1), starts, nurses):
        jobs = ["hands"] * setup + ["eyes"] * infusion + ["hands"] * finish
        uses = [(job, nurse, day, start + k) for k, job in enumerate(jobs)]
        yield day, uses + [("bed", None, day, start + k) for k in range(length)]


def all_plans(unit, patients):
    """The set of feasible outcomes: for each patient a day, or None."""
    pool = 1 if unit.same_nurse else unit.nurses
    limit = {"bed": unit.beds, "hands": pool, "eyes": pool * (unit.patients_per_nurse or 99)}
    options = [list(_options(unit, patient)) for patient in patients]
    used, found = Counter(), set()

    def extend(days):
        if len(days) == len(patients):
            found.add(days)
            return
        extend((*days, None))
        for day, uses in options[len(days)]:
            if all(used[use] < limit[use[0]] for use in uses):
                used.update(uses)
                extend((*days, day))
                used.subtract(uses)

    extend(())
    return found


def booked(days):
    return sum(day is not None for day in days)
