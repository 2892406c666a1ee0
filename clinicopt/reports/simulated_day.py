"""One simulated day: a timeline of its patients, its queues, and a player that runs through it."""

import json
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes

from cliniccore import plotting
from cliniccore.clock import clock_of_day
from cliniccore.sim import Day, Visit
from cliniccore.spans import under_way
from clinicopt.reports.page import Section
from clinicopt.reports.timelines import GREY, Bar, Timeline

Queues = dict[str, tuple[list[float], list[int]]]  # by place: times, and the length from each
MOST_PATIENTS, _MOST_QUEUES = 600, 4
_DASHES = ("-", "--", ":", "-.")  # for places that do the same step
_WAITING, _BOOKED = " waiting", " appointment time"  # with a space, as no step's name has
_RESULT, _ROUNDING = " waiting for a result", 0.01
_ABOUT = "Days differ, so this one shows how queues form, and not how long they usually are."


def simulated_day(day: Day, heading: str = "One simulated day") -> list[Section]:
    """There is no section for a day on which nobody came."""
    visits = sorted(day.visits, key=lambda visit: visit.joined)
    patients = [*dict.fromkeys(visit.patient for visit in visits)]
    if not patients:
        return []
    section = Section(heading, [_ABOUT])
    if len(patients) > MOST_PATIENTS:
        section.text(f"With over {MOST_PATIENTS} patients, it is too big to draw.")
    else:
        timeline, zero = _timeline(day, visits), day.opening or 0
        steps = [
            [v.patient, _place(v), *(round(zero + t, 2) for t in (v.joined, v.start, v.end))]
            for v in visits
        ]
        run = {"start": timeline.start, "end": timeline.end, "clock": timeline.clock}
        section.add("player", (json.dumps(run | {"steps": steps}), timeline))
    queues = _queues(visits)
    section.picture("The longest queues through that day.", partial(_draw_queues, day, queues), 3)
    longest = (
        (place, max(lengths), _when(day, times[lengths.index(max(lengths))]))
        for place, (times, lengths) in queues.items()
    )
    return [
        section.table(
            pd.DataFrame(longest, columns=["Queue for", "Most patients waiting", "First at"])
        )
    ]


def _place(visit: Visit) -> str:
    return visit.station or visit.step


def _when(day: Day, minutes: float) -> str:
    return (
        f"minute {minutes:.0f}"
        if day.opening is None
        else clock_of_day(round(day.opening + minutes))
    )


def _colours(visits: Sequence[Visit]) -> dict[str, str]:
    steps = dict.fromkeys(v.step for v in sorted(visits, key=lambda visit: visit.joined))
    return dict(zip(steps, cycle(plotting.PALETTE[:-1])))


def _timeline(day: Day, visits: list[Visit]) -> Timeline:
    zero, lanes = day.opening or 0, defaultdict[str, list[Bar]](list)
    free_from: dict[str, float] = {}
    for v in visits:
        if v.joined > (ended := free_from.get(v.patient, v.joined)) + _ROUNDING:
            tip = f"{v.patient} waits {v.joined - ended:.0f} minutes for a result"
            lanes[v.patient].append(Bar(zero + ended, zero + v.joined, _RESULT, tip))
        free_from[v.patient] = v.end
        where = f"{v.step} ({v.station})" if v.station else v.step
        if v.start > v.joined:
            tip = f"{v.patient} waits {v.start - v.joined:.0f} minutes for {where}"
            lanes[v.patient].append(Bar(zero + v.joined, zero + v.start, _WAITING, tip))
        tip = f"{v.patient}: {where}, {_when(day, v.start)} to {_when(day, v.end)}"
        lanes[v.patient] += [Bar(zero + v.start, zero + v.end, v.step, tip)] * (v.end > v.start)
    for patient, time in {v.patient: v.appointment for v in visits}.items():
        if time is not None:
            tip = f"{patient} is booked for {_when(day, time)}"
            lanes[patient].append(Bar(zero + time, zero + time, _BOOKED, tip))
    times = [zero + t for v in visits for t in (v.joined, v.end, v.appointment or 0)]
    return Timeline(
        "A row for each patient, in order of arrival.",
        [*lanes.items()],
        min(times),
        max(times),
        {_WAITING: GREY, _RESULT: "#f3efd9", **_colours(visits), _BOOKED: "#000"},
        clock=day.opening is not None,
    )


def _queues(visits: list[Visit]) -> Queues:
    """The longest first."""
    waits = defaultdict(list)
    for visit in visits:
        if visit.start > visit.joined:
            waits[_place(visit)].append((visit.joined, visit.start))
    queues = {place: under_way(own) for place, own in waits.items()}
    return dict(sorted(queues.items(), key=lambda pair: -max(pair[1][1])))


def _draw_queues(day: Day, queues: Queues, ax: Axes) -> None:
    ax, zero = plotting.axes(ax), day.opening or 0
    colours, drawn = _colours(day.visits), Counter[str]()
    for place, (times, lengths) in [*queues.items()][:_MOST_QUEUES]:
        colour = colours[next(v.step for v in day.visits if _place(v) == place)]
        style, edges = _DASHES[drawn[colour]], [zero + time for time in times]
        ax.stairs(lengths[:-1], edges, color=colour, ls=style, lw=1.5, label=plotting.label(place))
        drawn[colour] += 1
    ax.set(ylabel="Patients waiting", ylim=(0, max(ax.get_ylim()[1], 1)))
    ax.locator_params(axis="y", integer=True)
    first, last = min(v.joined for v in day.visits), max(v.end for v in day.visits)
    if day.opening is None:
        ax.set_xlabel("Minutes from opening")
    else:
        plotting.clock_axis(ax, zero + min(first, 0), zero + last + 1)
    if queues:
        plotting.legend_below(ax)
