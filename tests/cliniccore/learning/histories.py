"""Small logs for the tests of learning, made directly in the form that the reader gives them.

Times are minutes after midnight, so 480 is 08:00, 600 is 10:00 and 720 is 12:00. Types, steps,
resources and staff get their codes in the order in which they first appear.
"""

from math import nan

import pandas as pd

from cliniccore.learning.queues import queues, with_ready
from cliniccore.logs.history import History
from cliniccore.logs.history_rows import NONE
from cliniccore.logs.outcomes import Outcome

MORNING = (480, 720)
TOLERANCE = 1.05  # the longest wait that may be only rounding, in a log of whole minutes
NO_LISTS = -2  # in place of the physicians' code, when they have no lists of their own


def step(name, start, end, resource="nurse", *, staff=None, who=NONE, release=None, sound=True):
    """One step of a visit. ``who`` is its physician's number, counted from 0."""
    return {
        "step": name,
        "resource": resource,
        "staff": staff,
        "who": who,
        "start": float(start),
        "end": float(end),
        "release": float(end if release is None else release),
        "sound": sound,
    }


def visit(*steps, day=0, type="a", arrival=nan, appointment=nan, outcome=Outcome.SEEN, staff=None):
    """One visit, whose physician is that of the first step that has one."""
    return {
        "steps": steps,
        "day": day,
        "type": type,
        "arrival": float(arrival),
        "appointment": float(appointment),
        "outcome": int(outcome),
        "timed": outcome == Outcome.SEEN and all(one["sound"] for one in steps),
        "staff": staff,
        "physician": next((one["who"] for one in steps if one["who"] != NONE), NONE),
    }


def no_show(appointment, **details):
    return visit(appointment=appointment, outcome=Outcome.NO_SHOW, **details)


def gave_up(*steps, **details):
    return visit(*steps, outcome=Outcome.GAVE_UP, **details)


def history_of(visits, *, merged=(), kept=(), **fields):
    """The history of some visits. ``merged`` and ``kept`` are names of steps."""
    names = {"type": [], "step": [], "resource": [], "staff": []}

    def coded(row):
        row = dict(row)
        for column in names.keys() & row.keys():
            name = row[column]
            if name is not None and name not in names[column]:
                names[column].append(name)
            row[column] = NONE if name is None else names[column].index(name)
        return row

    frame = pd.DataFrame(map(coded, visits)).drop(columns="steps")
    step_rows = [
        coded(one | {"visit": number, "day": own["day"], "type": own["type"]})
        for number, own in enumerate(visits)
        for one in own["steps"]
    ]
    usual = {
        "name": "log",
        "visits": frame,
        "steps": pd.DataFrame(step_rows),
        "merged": frozenset(map(names["step"].index, merged)),
        "kept": frozenset(map(names["step"].index, kept)),
        "resolution": 1.0,
        "has_arrivals": bool(frame["arrival"].notna().any()),
        "has_appointments": bool(frame["appointment"].notna().any()),
        "never_closes": False,
        "dated": True,
        "flags": {},
        "notices": (),
    }
    return History(**usual | {f"{column}_names": own for column, own in names.items()} | fields)


def steps_of(history):
    """A history's steps, with the columns that are added before anything is inferred."""
    steps = with_ready(history.steps, history.visits)
    return steps.assign(
        repeat=steps.groupby(["visit", "step"]).cumcount(),
        first_here=~steps.duplicated(["visit", "resource"]),
    )


def queues_of(history, own_lists=False, tolerance=TOLERANCE):
    lists = history.resource_names.index("physician") if own_lists else NO_LISTS
    return dict(queues(steps_of(history), lists, tolerance))


def queue_of(visits, tolerance=TOLERANCE):
    """The queue of some visits whose steps all need the same resource."""
    (queue,) = queues_of(history_of(visits), tolerance=tolerance).values()
    return queue


def at_work(days, *gaps, waits=None, resource="nurse", who=NONE, hours=MORNING, every=2, type="a"):
    """The visits of one member of staff, who starts a patient ``every`` so many minutes.

    Nothing starts in the ``gaps``. Nobody waits, except that ``waits`` gives the minutes waited by
    the patient who starts at a given time.
    """
    edges = [hours[0], *(edge for gap in gaps for edge in gap), hours[1]]
    return [
        visit(
            step(f"see {resource}", start, min(start + every, end), resource, who=who),
            day=day,
            type=type,
            arrival=start - (waits or {}).get(start, 0),
        )
        for day in days
        for begin, end in zip(edges[::2], edges[1::2], strict=True)
        for start in range(begin, end, every)
    ]


def said(notes, key):
    """What a finding is about, its words, and its number of observations."""
    found = notes.findings[key]
    return found.about, found.finding, found.observations
