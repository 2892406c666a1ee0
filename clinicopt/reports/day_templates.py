"""An outpatient clinic's template: as a timeline, and as the list that a booking clerk needs."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import cycle

import pandas as pd

from cliniccore import plotting
from cliniccore.clinic import Clinic, Slot
from cliniccore.clinic.staff import PHYSICIAN
from cliniccore.clock import clock_of_day
from clinicopt.reports.page import Section
from clinicopt.reports.timelines import Bar, Timeline

_ON_DUTY = " on duty"  # with a space, as no type's name has
_MARKS_ACROSS = 110  # side by side, in the width of the day
_MOST_COLUMNS = 4


def with_template(section: Section, clinic: Clinic, slots: Sequence[Slot]) -> Section:
    """A row for each physician's list, or else for each type."""
    if not slots:
        return section
    physicians = clinic.names_of(PHYSICIAN) if clinic.lists else []
    booked: dict[str, dict[float, list[str]]] = {name: defaultdict(list) for name in physicians}
    for slot in sorted(slots, key=lambda slot: slot.time):
        own = physicians and slot.physician
        name = physicians[int(own) - 1] if own else "no physician" if physicians else slot.type
        booked.setdefault(name, defaultdict(list))[clinic.opening + slot.time].append(slot.type)
    section.add("timeline", _timeline(clinic, booked))
    if not physicians:
        booked = {"Book": defaultdict(list)}
        for slot in sorted(slots, key=lambda slot: slot.time):
            booked["Book"][clinic.opening + slot.time].append(slot.type)
    names = [*booked]
    for first in range(0, len(names), _MOST_COLUMNS):
        # The space keeps a name such as "wait" from being taken for one of our columns.
        lists = {f" {name}": _list(booked[name]) for name in names[first : first + _MOST_COLUMNS]}
        section.table(pd.DataFrame(lists))
    return section


def _timeline(clinic: Clinic, booked: dict[str, dict[float, list[str]]]) -> Timeline:
    opens, width, lanes = clinic.opening, clinic.open_minutes / _MARKS_ACROSS, []
    hours = clinic.hours[PHYSICIAN] if clinic.lists else []
    for k, (name, times) in enumerate(booked.items()):
        duty = hours[k].duty if k < len(hours) else []
        bars = [
            Bar(opens + begin, opens + min(end, clinic.open_minutes), _ON_DUTY)
            for begin, end in duty
            if begin < clinic.open_minutes
        ]
        for time, kinds in times.items():
            for level, kind in enumerate(kinds):
                tip = f"{clock_of_day(time)}: {kind}" + f", for {name}" * bool(clinic.lists)
                bars.append(Bar(time, time + width, kind, tip, level=level, levels=len(kinds)))
        lanes.append((name, bars))
    colours = dict(zip((kind.name for kind in clinic.types), cycle(plotting.PALETTE)))
    edges = [opens, opens + clinic.open_minutes]
    edges += [edge for _, bars in lanes for bar in bars for edge in (bar.start, bar.end)]
    return Timeline(
        "A mark for each appointment.",
        lanes,
        min(edges),
        max(edges),
        colours | {_ON_DUTY: "#eef0f2"},
    )


def _list(times: dict[float, list[str]]) -> pd.Series:
    def words(kinds: list[str]) -> str:
        return ", ".join(kind + f" \u00d7{n}" * (n > 1) for kind, n in Counter(kinds).items())

    lines = [f"{clock_of_day(time)} {words(kinds)}" for time, kinds in times.items()]
    return pd.Series(lines, dtype=object)
