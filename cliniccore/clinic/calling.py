"""Calling rules as formulas for a waiting patient. The least value goes next."""

from random import Random

from cliniccore import gp
from cliniccore.clinic.description import Description
from cliniccore.clinic.staff import PHYSICIAN, Calling
from cliniccore.errors import InputError, nearest
from cliniccore.sim.layout import FEATURES

NAMED = {"arrival": "AR", "appointment": "AP", "priority": "0 - PR"}
_ARITHMETIC = ("add", "sub", "mul", "div_or_keep", "max", "min")
OPERATORS = (*_ARITHMETIC, "eq", "le", "ge", "lt", "gt", "and", "or")
FEATURE_OF = {
    "TY": "queue",
    "WB": "waited_before",
    "WH": "waited_here",
    "ST": "same_as_last",
    "AT": "mean_service",
    "AR": "joined",
    "TW": "queue_length",
    "P": "position",
    "UA": "until_appointment",
    "NOW": "clock",
    "PR": "priority",
    "K": "kind",
    "AP": "appointment",
    "IN": "arrived",
    "WL": "work_left",
}
MEANINGS = {
    "AR": "when they joined this queue",
    "WH": "their minutes in this queue",
    "WB": "their minutes of waiting before it",
    "IN": "when they came to the clinic",
    "AP": "their appointment, or a walk-in's arrival",
    "NOW": "the time, in minutes after midnight",
    "AT": "this step's mean length",
    "WL": "the mean length of their later steps",
    "PR": "their priority",
    "K": "their type's number",
    "UA": "the minutes until their appointment, or for the unbooked minus their minutes here",
    "ST": "1 if they are of the same kind as the last patient called, and else 0",
    "TW": "how many of their kind are waiting",
    "P": "the place that they would take on the screen",
    "TY": "0 if booked, 1 for a walk-in, and 2 if they have been here before in this visit",
}
_OF_QUEUES = ("ST", "TW", "P", "UA")


def has_own_stations(clinic: Description) -> bool:
    """Whether it matters which physician sees a patient. If not, they are one station."""
    limited = any(kind.physicians for kind in clinic.types)
    same = any(step.same_physician for kind in clinic.types for step in kind.steps)
    return not clinic.pooled or limited or same


def physician_stations(clinic: Description) -> int:
    """How many of the kernel's stations are the physicians'. They come first."""
    count = clinic.counts.get(PHYSICIAN, 0)
    return count if has_own_stations(clinic) else min(count, 1)


def _small(rng: Random) -> float:
    return rng.randint(0, 3)


def _minutes(rng: Random) -> float:
    return rng.randrange(5, 65, 5)


NUMBERS = {"small": _small, "large": _minutes}


def language(clinic: Description, *, queues: bool) -> gp.Language:
    """What a formula may say. Some names have a meaning only where there are three ``queues``."""
    names = [name for name in FEATURE_OF if queues or name not in _OF_QUEUES]
    slots = {name: FEATURES.index(FEATURE_OF[name]) for name in names}
    first = len(FEATURES) + physician_stations(clinic)
    slots |= {f"B{k + 1}": first + k for k in range(len(clinic.resources))}
    return gp.Language(OPERATORS, dict.fromkeys(slots, ()), NUMBERS, slots)


def calling_at(clinic: Description, resource: str) -> Calling:
    """As the clinic says; else by priority, if the types' priorities differ; else by arrival."""
    ranked = len({kind.priority for kind in clinic.types}) > 1
    return clinic.calling.get(resource) or Calling(by="priority" if ranked else "arrival")


def tree_of(clinic: Description, calling: Calling) -> gp.Tree:
    word = calling.by.strip().casefold()
    try:
        return gp.parse(NAMED.get(word, calling.by), language(clinic, queues=calling.queues))
    except InputError as error:
        if len(word) < 50 and (guess := nearest(word, NAMED)):
            raise InputError(f"unknown rule {calling.by!r}. Did you mean {guess!r}?") from None
        raise InputError(
            f"{error} A rule is arrival, appointment, priority or a formula."
        ) from None
