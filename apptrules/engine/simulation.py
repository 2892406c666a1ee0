"""A clinic's random sessions, drawn once so that every schedule meets the same patients."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from apptrules.engine import recursion
from apptrules.engine.recursion import Singles
from apptrules.problem.clinic import Clinic
from apptrules.problem.times import Order
from cliniccore import sim
from cliniccore.clinic.translation import Plan, Translation
from cliniccore.effort import count_work
from cliniccore.jit import Floats
from cliniccore.parallel import threaded
from cliniccore.sim.distributions import fixed
from cliniccore.sim.draws import numbers_per_session

_ORDERS_KEPT = 4
# What the recursion counts for under a limit of work, for each booked patient and session.
_SECONDS_PER_PATIENT = 3e-10
_SECONDS_PER_PATIENT_WITH_WALK_INS = 4e-9


class Session:
    """A clinic's translation. Its kinds: the classes, any walk-ins, and last the doctor's delay."""

    def __init__(self, clinic: Clinic) -> None:
        self.clinic, groups, cost = clinic, clinic.groups, clinic.cost
        # From midnight, the kernel's clock is minutes from opening. The conventions draw alike.
        plain = {
            "opens": "00:00",
            "convention": "standard",
            "doctor_late": clinic.doctor_late or fixed(0),
        }
        self.model = Translation(clinic.model_copy(update=plain).to_clinic())
        # A kind's name picks its random streams, which must not be the walk-ins'.
        self.kinds = [
            replace(kind, name=f"class {kind.name}") if k < len(groups) else kind
            for k, kind in enumerate(self.model.kinds)
        ]
        self.booked = self.model.rows_needed(
            [*(g.count for g in groups), *[0] * bool(clinic.walk_in)]
        )
        self.terms = recursion.Terms(
            clinic.convention == "gpdr",
            float(clinic.session_minutes),
            float(cost.wait),
            float(cost.idle),
            float(cost.overtime),
            cost.per == "patient",
            cost.idle_until == "close",
        )
        self.punctual = clinic.punctual
        # Only the general kernel lets an early patient go ahead of a late one.
        self.needs_kernel = not self.punctual and not self.terms.gpdr

    def blocks(self, sessions: int, seed: int, purpose: str) -> Iterator[sim.Block]:
        return sim.blocks(sessions, seed, purpose, numbers_per_session(self.kinds, self.booked))


def numbered(order: Order) -> list[tuple[int, int]]:
    """Each appointment's class, and its place among that class's."""
    return [(kind, order[:position].count(kind)) for position, kind in enumerate(order)]


class Scenarios:
    """One block of sessions."""

    def __init__(self, session: Session, block: sim.Block) -> None:
        self.session, self.draws = session, sim.draw(session.kinds, session.booked, block)
        self._doctor = len(session.kinds) - 1
        self._packed: dict[Order, recursion.Packed] = {}

    def rows(self, order: Order) -> list[int]:
        return [self.draws.row_of(*patient) for patient in numbered(order)]

    def packed(self, order: Order) -> recursion.Packed:
        if (known := self._packed.get(order)) is not None:
            return known
        draws, booked = self.draws, len(order)
        sessions, walkers = draws.sessions, len(draws.walk_in_kinds)

        def singles(*shape: int) -> Singles:
            return np.empty(shape, np.float32)

        packed = recursion.Packed(
            by_position=singles(booked, sessions),
            minutes=singles(sessions, booked + walkers),
            shows=np.zeros((sessions, booked + 1), np.uint16),
            show_count=np.empty(sessions, np.uint16),
            first_show=np.empty(sessions, np.uint16),
            walk_ins=singles(sessions, walkers + 1),
            lateness=singles(0 if self.session.punctual else sessions, booked),
            doctor=draws.duration[0, :, draws.row_of(self._doctor, 0)].astype(np.float32),
            work=singles(sessions),
            seen=singles(sessions),
        )
        rows = np.array(self.rows(order), np.int64)
        recursion.pack(draws.offset, draws.duration[0], rows, draws.first_walk_in, packed)
        if len(self._packed) >= _ORDERS_KEPT:
            self._packed = {}
        self._packed[order] = packed
        return packed

    def clocks(self, times: Floats, order: Order) -> tuple[Floats, Floats]:
        """When each patient arrives, and when their waiting starts to count."""
        offset, walk_ins = self.draws.offset, self.draws.offset[:, self.draws.first_walk_in :]
        arrived = np.hstack([times + offset[:, self.rows(order)], walk_ins])
        return arrived, np.maximum(arrived, np.pad(times, (0, walk_ins.shape[1])))

    def starts_by_kernel(self, times: Floats, order: Order) -> Floats:
        plan = Plan(times, np.array(order, np.int64), np.zeros(len(order), np.int64))
        return self.session.model.run(plan, self.draws).began

    def run(self, times: Floats, order: Order, *, starts: bool = False) -> tuple[Singles, Floats]:
        """Each session's `MEASURES` and, if asked, each patient's start (NaN if absent)."""
        packed, terms, sessions = self.packed(order), self.session.terms, self.draws.sessions
        raw = np.empty((3, sessions), np.float32)
        if self.session.needs_kernel:
            began = self.starts_by_kernel(times, order)
            raw[recursion.TOTAL_WAIT] = np.fmax(began - self.clocks(times, order)[1], 0).sum(axis=1)
            last_end = np.fmax.reduce(began + packed.minutes, axis=1)
            raw[recursion.END] = np.fmax(last_end, packed.doctor)
        else:
            began = np.full(packed.minutes.shape if starts else (0, 0), np.nan, np.float32)
            recursion.simulate(packed, terms.gpdr, times.astype(np.float32), raw, began)
        measures = np.empty((len(recursion.MEASURES), sessions), np.float32)
        recursion.price(packed, terms, raw, measures)
        measures[1], measures[4] = raw[recursion.TOTAL_WAIT], packed.seen
        return measures, began

    def total_costs(self, schedules: Floats, order: Order) -> Floats:
        if self.session.needs_kernel:
            return np.array([self.run(times, order)[0][0].sum(dtype=float) for times in schedules])
        clinic = self.session.clinic
        each = _SECONDS_PER_PATIENT_WITH_WALK_INS if clinic.walk_in else _SECONDS_PER_PATIENT
        count_work(each * schedules.size * self.draws.sessions)
        singles = np.ascontiguousarray(schedules, np.float32)
        return recursion.total_costs(self.packed(order), self.session.terms, singles)


class Sample:
    """Run sessions held in memory, for a search to price many schedules on."""

    def __init__(
        self, session: Session, sessions: int, seed: int, purpose: str, threads: int | None = None
    ) -> None:
        self.threads, blocks = threads, session.blocks(sessions, seed, purpose)
        self.parts = list(threaded(lambda block: Scenarios(session, block), blocks, threads))

    def costs(
        self, schedules: Sequence[Floats] | Floats, order: Order, blocks: int | None = None
    ) -> Floats:
        """The mean cost of each schedule, on all the sessions or on the first few blocks."""
        table, parts = np.asarray(schedules, float), self.parts[:blocks]
        pieces = np.array_split(table, min(len(table), max(1, 8 // len(parts))))
        jobs = [(part, piece) for part in parts for piece in pieces]
        totals = list(threaded(lambda job: job[0].total_costs(job[1], order), jobs, self.threads))
        sessions = sum(part.draws.sessions for part in parts)
        return np.concatenate(totals).reshape(len(parts), -1).sum(axis=0) / sessions
