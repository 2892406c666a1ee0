"""Seeded random clinics that mix every key, with whole minutes so that ties are common.

Lengths are fixed, so only the no-shows, the walk-ins and each patient's way are left to chance.
The members of a pool stop work together, so it never matters which of them is busy.
"""

from random import Random
from typing import NamedTuple

from cliniccore import InputError
from cliniccore.clinic import Clinic, Slot

DAY = 1440
POOLS = ("nurse", "room")

# Each rule's text, and the same in Python.
RULES = {
    "arrival": lambda seen: seen["joined"],
    "appointment": lambda seen: seen["appointment"],
    "priority": lambda seen: -seen["priority"],
    "AT": lambda seen: seen["mean_service"],
    "WL - WH": lambda seen: seen["work_left"] - seen["waited_here"],
    "TY": lambda seen: seen["queue"],
    "0 - TY": lambda seen: -seen["queue"],
    "eq(TY, 1)": lambda seen: seen["queue"] == 1,
    "TY*K - AP/4": lambda seen: seen["queue"] * seen["kind"] - seen["appointment"] / 4,
    "K*(B1 - 1.5)": lambda seen: seen["kind"] * (seen["at_nurse"] - 1.5),
}


class Written(NamedTuple):
    """A clinic's ``keys``. The rows of ``shifts`` and ``breaks`` are also given in minutes."""

    keys: dict
    slots: list
    opening: int
    minutes: int
    shifts: dict  # by resource, each member's list of spans from opening
    breaks: dict
    clinic: Clinic


def random_clinic(seed):
    """The first that this seed gives which is valid. Patients may hold things in a circle, say."""
    rng = Random(seed)
    while True:
        try:
            return _attempt(rng)
        except InputError as error:
            if "wait for ever" not in str(error):
                raise


def shares_one_queue(keys):
    """Whether it makes no difference which physician sees a patient."""
    particular = any(
        "physicians" in kind or any(step.get("same_physician") for step in kind["steps"])
        for kind in keys["types"]
    )
    return keys["pooled"] and not particular


def _attempt(rng):
    opening, minutes = rng.choice([480, 510, 1410]), rng.choice([60, 90])
    counts = {"physician": rng.randint(1, 3), "nurse": rng.randint(1, 2), "room": rng.randint(1, 3)}

    def clock(time):
        return "{:02}:{:02}".format(*divmod((opening + time) % DAY, 60))

    keys = {
        "opens": clock(0),
        "closes": clock(minutes),
        "physicians": counts["physician"],
        "resources": [{"name": name, "count": counts[name]} for name in POOLS],
        "types": [_type(rng, name, counts["physician"]) for name in "ab"],
        "pooled": rng.random() < 0.4,
        "cover": rng.random() < 0.25,
        "seen_early": rng.random() < 0.7,
        "no_show": rng.choice([0, 0.2]),
        "lateness": rng.choice([None, -5, 2]),
        "physician_late": rng.choice([None, None, 6]),
        "walk_ins_until": clock(30),
        "shifts": [],
        "breaks": [],
    }
    shifts, breaks = {}, {}
    for resource, count in counts.items():
        as_one = resource in POOLS or shares_one_queue(keys)
        shifts[resource], breaks[resource] = _hours(rng, count, minutes, as_one)
        for rows, spans in (("shifts", shifts[resource]), ("breaks", breaks[resource])):
            keys[rows] += [
                {"resource": resource, "number": number, "start": clock(begin), "end": clock(end)}
                for number, own in enumerate(spans, start=1)
                for begin, end in own
            ]
    keys["calling"] = _calling(rng, keys)
    slots = []
    for time in sorted(rng.randrange(31) for _ in range(rng.randint(6, 11))):
        kind = rng.choice(keys["types"])
        physician = rng.choice(kind.get("physicians") or range(1, counts["physician"] + 1))
        slots.append(Slot(time, kind["name"], None if keys["pooled"] else physician))
    return Written(keys, slots, opening, minutes, shifts, breaks, Clinic(**keys))


def _hours(rng, count, minutes, as_one):
    shifts, breaks = [], []
    for member in range(count):
        if member == 0 or not as_one:
            end = rng.choice([minutes, minutes, 35, 45])
            pause = rng.randint(13, 22)
            pauses = rng.choice([[], [(pause, pause + rng.randint(3, 10))]])
        begin = rng.choice([0, 0, 4, 12])
        is_split = not as_one and not pauses and rng.random() < 0.3
        shifts.append([(begin, 20), (28, end)] if is_split else [(begin, end)])
        breaks.append(pauses)
    return shifts, breaks


def _calling(rng, keys):
    calling, has_queues = {}, False
    for resource in rng.sample(["physician", *POOLS], rng.randint(0, 3)):
        one_queue = resource in POOLS or shares_one_queue(keys) or keys["physicians"] == 1
        own = calling[resource] = {
            "by": rng.choice([*RULES]),
            "max_wait": rng.choice([None, None, 8]),
            "display": rng.choice([0, 1, 2]) if one_queue else 0,
        }
        may_give_up = any(
            "gives_up_after" in kind or "gives_up_after" in step
            for kind in keys["types"]
            for step in kind["steps"]
            if step["resource"] == resource
        )
        if one_queue and not may_give_up and not has_queues and rng.random() < 0.7:
            own |= {"queues": True, "max_passes": rng.choice([None, None, 1])}
            has_queues = True
    return calling


def _type(rng, name, physicians):
    kind = {"name": name, "share": 0.5, "priority": rng.choice([0, 0, 1])}
    options = {
        "physicians": rng.sample(range(1, physicians + 1), rng.randint(1, physicians)),
        "walk_ins_per_hour": 6,
        "lateness": -3,
        "gives_up_after": 12,
        "branches": {"left": 0.5, "right": 0.5},
    }
    kind |= {key: value for key, value in options.items() if rng.random() < 0.3}
    resources = ["physician", *rng.choices(["physician", *POOLS, None], k=rng.randint(0, 3))]
    rng.shuffle(resources)
    steps = kind["steps"] = [_step(rng, k, resource) for k, resource in enumerate(resources)]
    if rng.random() < 0.5:
        _keep_something(rng, steps)
    elif "branches" not in kind:
        names = [step["name"] for step in steps]
        other = [*rng.sample(names[1:], rng.randint(0, len(names) - 1)), names[0]]
        kind["routes"] = [{"steps": way, "probability": 0.5} for way in (names, other)]
    for step in steps[1:]:
        if "keep_until" not in step and not _is_attended(steps, step) and rng.random() < 0.4:
            in_branch = "branches" in kind and rng.random() < 0.7
            step |= {"branch": rng.choice(["left", "right"])} if in_branch else {"probability": 0.5}
    return kind


def _step(rng, number, resource):
    least = 1 if resource == "physician" else 0
    step = {"name": f"step {number}", "resource": resource, "duration": rng.randint(least, 8)}
    options = {"result_delay": rng.choice([3, 14]), "needs_results": True}
    if resource and rng.random() < 0.5:
        options["gives_up_after"] = rng.choice([0, 5, 20])
    if resource == "physician":
        options["same_physician"] = rng.random() < 0.5
    return step | {key: value for key, value in options.items() if rng.random() < 0.35}


def _keep_something(rng, steps):
    for k, step in enumerate(steps[:-1]):
        following = steps[k + 1]
        with_physician = step["resource"] == "physician" or "with_physician" in step
        if with_physician and following["resource"] != "physician" and rng.random() < 0.5:
            following["with_physician"] = True
        elif step["resource"] and rng.random() < 0.5:
            step["keep_until"] = rng.choice(steps[k + 1 :])["name"]


def _is_attended(steps, step):
    """Whether the physician stays on from this step."""
    later = steps[steps.index(step) + 1 :]
    return bool(later) and "with_physician" in later[0]
