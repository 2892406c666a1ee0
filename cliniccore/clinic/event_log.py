"""Simulated days as an event log, and one of them as a timeline."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from cliniccore import sim
from cliniccore.clinic.records import Records
from cliniccore.clinic.running import Case, Common
from cliniccore.clinic.staff import PHYSICIAN
from cliniccore.clock import DAY
from cliniccore.errors import InputError
from cliniccore.sim.draws import locate

_TIMES = ("start", "end", "arrival", "appointment")
COLUMNS = ("visit", "type", "step", "resource", "staff", *_TIMES, "status")
FIRST_DATE = np.datetime64("2027-01-04T00:00:00")
MAX_ROWS = 5_000_000
_MOST_DAYS = 50_000  # so that the dates stay plausible


def event_log(case: Case, sessions: int, seed: int) -> pd.DataFrame:
    """A row for each step, and one with no step for each visit that had none."""
    common, clinic = Common([case], seed), case.clinic
    booked = {kind.name: sum(s.type == kind.name for s in case.template) for kind in clinic.types}
    rows = clinic.days * sum(
        (booked[kind.name] + clinic.walk_ins_of(kind)) * chance * len(steps)
        for kind in clinic.types
        for steps, chance in kind.ways
    )
    # Each run starts empty, so those of a clinic that never closes are set a day apart.
    apart = clinic.days + (clinic.open_minutes == DAY)
    if sessions > (most := int(min(MAX_ROWS / max(rows, 1), _MOST_DAYS / apart))):
        raise InputError(
            f"a log of {sessions:,} days is too long. Set sessions to {most:,} or less."
        )
    parts, first = [], 0
    for block in common.blocks(sessions):
        parts.append(_block(common.records(0, block), first))
        first += block.sessions
    log = pd.concat(parts, ignore_index=True)
    # No run may reach into the next, or the log would show more at work than there are.
    length = np.nan_to_num(log["end"].max() - log["start"].min())
    days_before = max(apart, math.ceil(length / DAY)) * log.pop("session").to_numpy()
    for column in _TIMES:
        seconds = np.round(60 * (log[column].to_numpy() + DAY * days_before))
        log[column] = FIRST_DATE + seconds.astype("timedelta64[s]")
    return log


def _block(records: Records, first: int) -> pd.DataFrame:
    """Times are minutes after the midnight that begins each ``session``."""
    clinic, days = records.model.clinic, records.days
    came, done = ~np.isnan(days.arrived), ~records.abandoned
    idle = np.nonzero((came | ~np.isnan(records.appointment)) & (records.by_patient(done) == 0))
    session = np.concatenate([records.session[done], idle[0]])
    patient = np.concatenate([records.patient[done], idle[1]])

    def padded(values: Any, blank: Any) -> Any:
        return np.pad(values[done], (0, len(idle[0])), constant_values=blank)

    def named(names: list[Any], index: Any) -> Any:
        return np.array([*names, None], object)[index]

    steps = [step for kind in clinic.types for step in kind.steps]
    physicians = clinic.names_of(PHYSICIAN)
    staff = [place.number and physicians[place.number - 1] for place in records.model.places]
    step = padded(records.step, -1)
    status = np.where(came, days.gave_up, 2).astype(np.int64)[session, patient]
    number = np.cumsum(came | ~np.isnan(records.appointment), axis=1)[session, patient]
    cells = (
        [
            f"D{day}-{n}"
            for day, n in zip((first + session + 1).tolist(), number.tolist(), strict=True)
        ],
        named([kind.name for kind in clinic.types], records.kind[patient]),
        named([one.name for one in steps], step),
        named([one.resource for one in steps], step),
        named(staff, padded(records.station, -1)),
        padded(records.start, np.nan),
        padded(records.end, np.nan),
        days.arrived[session, patient],
        records.appointment[patient],
        named(["attended", "gave up", "no-show"], status),
    )
    frame = pd.DataFrame(dict(zip(COLUMNS, cells, strict=True)) | {"session": first + session})
    return frame.iloc[np.lexsort((patient, session))]


def one_day(case: Case, session: int, seed: int) -> sim.Day:
    """A day of the run with this seed, counted from 1, patient by patient."""
    common = Common([case], seed)
    block, row = locate(session, common.blocks(10_000))
    draws = common.draws(0, block).part(row, row + 1)
    visits = _visits(Records(common.models[0], common.plans[0], draws))
    return sim.Day(visits=tuple(visits), opening=case.clinic.opening)


def _visits(records: Records) -> Iterator[sim.Visit]:
    model, clinic = records.model, records.model.clinic
    steps = [step.name for kind in clinic.types for step in kind.steps]
    physicians = clinic.names_of(PHYSICIAN)
    stations = [physicians[p.number - 1] if p.number else p.resource for p in model.places]
    labels, used = {}, Counter[str]()
    named = sum(bool(clinic.walk_ins_of(kind)) for kind in clinic.types) > 1
    here = np.flatnonzero(~np.isnan(records.days.arrived[0]) | ~np.isnan(records.appointment))
    walked_in = np.isnan(records.appointment)
    for patient in sorted(
        here, key=lambda k: records.days.arrived[0, k] if walked_in[k] else -np.inf
    ):
        name = clinic.types[records.kind[patient]].name
        name = f"{name} " * named + "walk-in" if walked_in[patient] else name
        used[name] += 1
        labels[patient] = f"{name} {used[name]}"
    times = np.column_stack(
        [records.appointment[records.patient], records.joined, records.start, records.end]
    )
    for k, (booked, *own) in enumerate((times - model.zero).tolist()):
        yield sim.Visit(
            labels[records.patient[k]],
            steps[records.step[k]],
            [*stations, None][records.station[k]],
            None if np.isnan(booked) else booked,
            *own,
        )
