"""Ways to make the model smaller that keep its bound valid: merging days, and merging shapes."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from mdcu.engine.instance import Instance
from mdcu.engine.shape import ALL_DAY, ANY_NURSE, ANY_TIME, HANDS, Shape

Groups = Sequence[Sequence[int]]
# How much of a shape is left out of its starts; each level leaves out what those before it do.
SHARP, NO_TIMES, NO_STEPS, NO_ACUITY, NO_CREW = range(5)


def blurred(shape: Shape, blur: int) -> Shape:
    """The shape without some of its needs, so that more visits are counted together."""
    if blur >= NO_TIMES:
        shape = shape._replace(not_before=ANY_TIME, not_after=ANY_TIME, window=ALL_DAY, shelf=None)
    if blur >= NO_STEPS:
        shape = shape._replace(blood=0, consult=0, mix=0, ahead=False)
    if blur >= NO_ACUITY:
        shape = shape._replace(acuity=0, nurse=ANY_NURSE)
    return shape._replace(skills=frozenset(), checks=(), place=None) if blur >= NO_CREW else shape


def starts_a_day(instance: Instance, blur: int) -> int:
    shapes = {blurred(shape, blur) for shape in instance.shapes}
    return sum(instance.supply.slots - shape.length + 1 for shape in shapes)


def least_blur(instance: Instance, most_starts: float) -> int:
    """For an LP, which loses next to nothing by stating the times apart from the starts."""
    levels = range(NO_TIMES, NO_CREW)
    return next((blur for blur in levels if starts_a_day(instance, blur) <= most_starts), NO_CREW)


def open_days(instance: Instance) -> list[int]:
    return np.flatnonzero(instance.supply.capacity[:, HANDS:].any(axis=(1, 2))).tolist()


def day_by_day(instance: Instance) -> Groups:
    return [[day] for day in open_days(instance)]


def merged_days(instance: Instance, most: int, *, by_period: bool) -> Groups:
    """At most so many groups: of like days if that can be, and split ``by_period`` if it can."""
    days, types = open_days(instance), instance.supply.day_types
    most = min(max(most, 1), len(days))

    def split(periods: int, by_type: bool) -> Groups:
        groups = defaultdict(list)
        for k, day in enumerate(days):
            groups[k * periods // len(days), types[day] if by_type else 0].append(day)
        return list(groups.values())

    options = (split(periods, True) for periods in range(most if by_period else 1, 0, -1))
    return next((groups for groups in options if len(groups) <= most), split(most, False))
