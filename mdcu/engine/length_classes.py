"""Treatments grouped by length, and the order in which a day takes them to keep their mix."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cliniccore.errors import InputError, whole_number
from mdcu.engine.shape import Shape, shape_of
from mdcu.problem.courses import Visit
from mdcu.problem.services import STEPS
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist import MAX_PATIENTS, Patient

_MOST_UNCLASSED = 12  # more lengths than this are grouped by the hour
_NEEDS = ("blood", "consult", "mix", "acuity")


def length_classes(
    treatments: Sequence[tuple[Visit, float]], tops: Sequence[int] | None, unit: Unit
) -> dict[Shape, float]:
    """A class has the most that any treatment in it needs of each task, step and acuity.

    One patient's own nurse and times play no part, and every drug is mixed on the day.
    """
    shares: dict[Shape, float] = defaultdict(float)
    slot = unit.slot_minutes
    for visit, share in treatments:
        own = shape_of(visit, unit)
        needs = {name: getattr(own, name) for name in _NEEDS}
        shares[Shape(*own[:3], own.place, own.skills, checks=own.checks[:1], **needs)] += share
    longest = max(shape.length for shape in shares) * slot
    if tops is None and len({shape[:5] for shape in shares}) > _MOST_UNCLASSED:
        tops = [*range(60, longest, 60), longest]
    limits = sorted(-(-whole_number("classes", top, 1, 1440) // slot) for top in tops or ())
    if tops is not None and max(limits, default=0) * slot < longest:
        raise InputError(f"classes: none holds a treatment of {longest} minutes. Add one.")
    members: dict[Shape, list[Shape]] = {}
    for shape in sorted(shares, key=lambda s: (s.length, s[:3], s.place or "", sorted(s.skills))):
        top = next((limit for limit in limits if limit >= shape.length), None)
        key = Shape(*(shape[:3] if top is None else (0, top, 0)), shape.place, shape.skills)
        members.setdefault(key, []).append(shape)
    merged: dict[Shape, float] = {}
    for key, shapes in members.items():
        setup, finish = max(s.setup for s in shapes), max(s.finish for s in shapes)
        shape = Shape(setup, max(key.length - setup - finish, 0), finish, key.place, key.skills)
        checks = min((s.checks for s in shapes if s.checks), default=())
        needs = {name: max(getattr(s, name) for s in shapes) for name in _NEEDS}
        shape = shape._replace(checks=checks, **needs)
        merged[shape] = merged.get(shape, 0) + sum(shares[member] for member in shapes)
    return merged


def placeholders(shapes: list[Shape], slot: int) -> list[Patient]:
    """A placeholder for each class, named by its length and by whatever else sets it apart."""
    alike, examples = Counter((s.length, s.place, s.skills) for s in shapes), []
    for shape in shapes:
        setup, infusion, finish = (slots * slot for slots in shape[:3])
        words = [f"{shape.length * slot} min", *filter(None, [shape.place]), *sorted(shape.skills)]
        if alike[shape.length, shape.place, shape.skills] > 1:
            words.append(f"{setup}/{infusion}/{finish}")
        name, skills = ", ".join(words), sorted(shape.skills)
        minutes: dict[str, Any] = {
            f"{step}_minutes": getattr(shape, step) * slot or None for step in STEPS
        }
        every = shape.checks[0] * slot if shape.checks else 0
        example = Patient(name, infusion, setup, finish, name, place=shape.place, skills=skills)
        examples.append(replace(example, **minutes, acuity=shape.acuity, check_every_minutes=every))
    return examples


def turns_of(weights: Sequence[float], lengths: list[int], unit: Unit) -> list[int]:
    """Classes in the order that keeps every count nearest its share, until the beds are full."""
    room = unit.places * (unit.open_minutes_on(unit.days) // unit.slot_minutes)
    counts, turns = np.zeros(len(weights)), list[int]()
    while len(turns) < MAX_PATIENTS:
        k = int(np.argmin((counts + 0.5) / np.array(weights)))
        if (room := room - lengths[k]) < 0:
            break
        counts[k] += 1
        turns.append(k)
    return turns
