"""A run of referrals, booked by the clerk; and the figures by which any policy is judged."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cliniccore.clock import parse_clock
from cliniccore.effort import count_work
from cliniccore.jit import Ints
from mdcu.engine.capacity import Levels
from mdcu.engine.desk import clerk
from mdcu.engine.goal import most_patients
from mdcu.engine.instance import build_instance
from mdcu.engine.numbering import appointments_of
from mdcu.engine.search.arrays import State, empty_state, task_of
from mdcu.engine.search.board import bookings_in
from mdcu.engine.search.first_fit import no_marks
from mdcu.engine.shape import COVER, HANDS
from mdcu.engine.standing import Standing
from mdcu.problem.appointments import Appointment
from mdcu.problem.courses import with_visits
from mdcu.problem.delays import by_patient
from mdcu.problem.history import Referral, working_days_until
from mdcu.problem.moment import Moment
from mdcu.problem.template import Template, slots_on
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist import Waitlist

# What booking counts for under a limit of work.
_SECONDS_TO_PREPARE_A_REFERRAL = 1e-4
_SECONDS_PER_EVENT = 1e-5  # a referral or a cancellation


class Figures(NamedTuple):
    """See `results.policies.Outcome`."""

    booked: float
    turned_away: float
    missed_due: float
    days_waited: float
    add_on_days_waited: float
    peak_chairs: float
    nurse_load: float
    busiest_hour: float


def events_of(referrals: Sequence[Referral]) -> list[tuple[int, int, bool]]:
    """Each day, referral and whether it is a cancellation. A day's cancellations come first."""
    events = [(r.arrives, 1, k, False) for k, r in enumerate(referrals)]
    events += [
        (r.cancels, 2 * (r.cancels == r.arrives), k, True)
        for k, r in enumerate(referrals)
        if r.cancels is not None
    ]
    return [(day, k, cancels) for day, _, k, cancels in sorted(events)]


class Desk:
    """Its instance knows every referral, but the clerk looks only at the one in hand."""

    def __init__(self, unit: Unit, referrals: Sequence[Referral], urgent_days: int) -> None:
        self.referrals, self._urgent_days = referrals, urgent_days
        self.waitlist = Waitlist(tuple(referral.patient for referral in referrals))
        self.instance = build_instance(unit, self.waitlist)
        self.notices = self.instance.notices
        self._task = task_of(most_patients(self.instance))
        count_work(_SECONDS_TO_PREPARE_A_REFERRAL * len(referrals))

    def run(self, template: Template | None) -> State:
        task, state = self._task, empty_state(self._task)
        urgent_days, days = template.urgent_days if template else 0, self.instance.unit.days
        events = [
            (
                day - 1,
                k,
                cancels,
                (days if (r := self.referrals[k]).due is None else r.due) - 1,
                r.is_add_on(urgent_days),
                working_days_until(day, self.instance.unit),
            )
            for day, k, cancels in events_of(self.referrals)
        ]
        clerk.work(task, state, no_marks(task), self._slots(template), np.array(events, np.int64))
        count_work(_SECONDS_PER_EVENT * len(events))
        return state

    def appointments(self, state: State) -> list[Appointment]:
        return appointments_of(self.instance, bookings_in(self._task, state.visits, state.counts))

    def score(self, template: Template | None) -> Figures:
        state = self.run(template)
        booked = np.flatnonzero(state.placed)
        return self.figures(
            dict(zip(booked.tolist(), (state.first_day[booked] + 1).tolist(), strict=True)),
            state.grid.load,
        )

    def score_of(self, appointments: Sequence[Appointment]) -> Figures:
        unit, number = (
            self.instance.unit,
            {r.patient.patient: k for k, r in enumerate(self.referrals)},
        )
        visits = with_visits(appointments, self.waitlist.patients, unit)
        first_days = {number[name]: own[0].day for name, own in by_patient(appointments).items()}
        return self.figures(first_days, Standing(self.instance.supply, visits, Moment()).load)

    def figures(self, first_days: Mapping[int, int], load: Levels) -> Figures:
        """``first_days`` are by referral, from 1. Those who cancel are left out of every count."""
        supply, days = self.instance.supply, self.instance.unit.days
        kept = [(r, first_days.get(k)) for k, r in enumerate(self.referrals) if r.cancels is None]
        waits = [(day - r.arrives, r.is_add_on(self._urgent_days)) for r, day in kept if day]
        is_open, hour = supply.open_slots > 0, max(60 // supply.unit.slot_minutes, 1)
        hands, on_duty = (
            x[is_open, HANDS : HANDS + supply.teams].sum(axis=1) for x in (load, supply.capacity)
        )
        edges = np.arange(0, supply.width, hour)
        hourly = np.add.reduceat(hands, edges, axis=1) / np.maximum(
            np.add.reduceat(on_duty, edges, axis=1), 1
        )
        return Figures(
            booked=len(waits),
            turned_away=sum(
                not day and (r.first if r.due is None else r.due) <= days for r, day in kept
            ),
            missed_due=sum(r.due is not None and (day or days + 1) > r.due for r, day in kept),
            days_waited=_mean([wait for wait, _ in waits]),
            add_on_days_waited=_mean([wait for wait, add_on in waits if add_on]),
            peak_chairs=_mean(load[is_open, :COVER].sum(axis=1).max(axis=1).tolist()),
            nurse_load=float(hands.sum() / max(on_duty.sum(), 1)),
            busiest_hour=_mean(hourly.max(axis=1).tolist()),
        )

    def _slots(self, template: Template | None) -> clerk.Slots:
        supply, unit, rows, first_row = self.instance.supply, self.instance.unit, list[Ints](), [0]
        own_size, known = (
            np.zeros((unit.days, supply.width + 1), np.int64),
            dict[tuple[int, int], Ints](),
        )
        for day in range(unit.days):
            date = unit.date_of(day + 1)
            kind = date.weekday() if date else 0, int(supply.openings[day])
            if kind not in known:
                known[kind] = _day_of_slots(template, *kind, unit.slot_minutes)
            rows.append(known[kind])
            first_row.append(first_row[-1] + len(rows[-1]))
            sizes = np.append(np.unique(rows[-1][:, clerk.UNTIL] - rows[-1][:, clerk.BEGIN]), 0)
            own_size[day] = sizes[np.searchsorted(sizes[:-1], np.arange(supply.width + 1))]
        # A template that has no slot on any day must not be taken for none at all.
        table = np.concatenate(
            [*rows, np.zeros((int(bool(template)), clerk.HOLDERS + 1), np.int64)]
        )
        rules = (template.release_days, template.share_days) if template else (0, 0)
        worked = np.array([working_days_until(day + 1, unit) for day in range(unit.days)], np.int64)
        taken = np.zeros((len(self._task.visits), 2), np.int64)
        return clerk.Slots(table, np.array(first_row, np.int64), own_size, taken, worked, *rules)


def _day_of_slots(template: Template | None, weekday: int, opens: int, size: int) -> Ints:
    rows = []
    for slot in slots_on(template, weekday) if template else ():
        begin = -(-(int(parse_clock(slot.time)) - opens) // size)
        rows.append((begin, begin + slot.minutes // size, slot.reserved, begin, 0))
    return np.array(sorted(rows), np.int64).reshape(-1, clerk.HOLDERS + 1)


def _mean(values: Sequence[float]) -> float:
    return sum(values) / max(len(values), 1)
