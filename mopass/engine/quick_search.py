"""Setting up the quick model for one template, testing it against the kernel, and annealing."""

import math
from statistics import NormalDist

import numpy as np

from cliniccore import sim
from cliniccore.clinic.calling import calling_at
from cliniccore.clinic.description import Description as Clinic
from cliniccore.clinic.staff import PHYSICIAN
from cliniccore.clinic.translation import Plan
from cliniccore.effort import count_work
from cliniccore.jit import Ints
from cliniccore.stopping import Deadline
from mopass.engine.annealing import anneal
from mopass.engine.quick_model import Quick, cost_of
from mopass.engine.shapes import Shapes
from mopass.engine.simulation import STAY, WAIT, Session

DAYS = 128
_MOST_PATIENTS = 100  # beyond which annealing is too slow to pay
_MOVES_PER_PATIENT, _MOST_MOVES = 1_500, 150_000
_NEGLIGIBLE_WAIT = 0.02  # minutes a patient
_LEEWAY_MINUTES, _LEEWAY_SHARE = 1.0, 0.15  # by which its waiting may differ from the kernel's
_SECONDS_PER_STEP = 4e-10  # counted as work, for each patient and day of the quick model


def suits(clinic: Clinic) -> bool:
    """Whether the quick model has a place for everything that the clinic says."""
    steps = [step for kind in clinic.types for step in kind.steps]
    unseen = (
        clinic.shifts,
        clinic.cover,
        not clinic.seen_early,
        clinic.physician_late,
        clinic.days > 1,
        any(map(clinic.walk_ins_of, clinic.types)),
        any(kind.routes or kind.gives_up_after for kind in clinic.types),
        any(s.keep_until or s.needs_results or s.gives_up_after or not s.resource for s in steps),
        any(step.same_physician is False for step in steps),
        any(calling_at(clinic, name).by != "arrival" for name in clinic.counts),
        any(
            own != clinic.hours[r.name][0] for r in clinic.resources for own in clinic.hours[r.name]
        ),
    )
    return bool(clinic.lists) and not any(unseen)


class QuickSearch:
    """``plan`` holds rows of slot, patient and physician, and is where the next run starts."""

    def __init__(
        self, model: Session, shapes: Shapes, start: Plan, risk: float, keep_lists: bool, seed: int
    ) -> None:
        clinic, count = model.clinic, len(start.times)
        self.model, self.start, self.grid = model, start, shapes.grid
        booked = np.bincount(start.kinds, minlength=len(clinic.types)).tolist()
        self.draws = sim.draw(model.kinds, booked, sim.Block(seed, "quick", count, DAYS))
        self.plan: Ints = np.array(
            [start.times / self.grid, range(count), start.physicians], np.int64
        )
        rows = model.rows(start.kinds, self.draws)
        comes = np.isfinite(self.draws.offset[:, rows].T)
        taken = steps_taken(model, self.draws)[:, rows].transpose(1, 2, 0) & comes[:, None]
        minutes = np.where(taken, self.draws.duration[:, :, rows].transpose(2, 0, 1), -1)
        eligible = shapes.lanes.allowed.T[start.kinds]
        sizes = np.array(shapes.lanes.size_limits(count))
        if keep_lists:
            eligible = start.physicians[:, None] == np.arange(clinic.lists)
            sizes[:] = np.bincount(start.physicians, minlength=clinic.lists)
        self.quick = Quick(
            minutes=np.ascontiguousarray(minutes, np.float32),
            lateness=np.ascontiguousarray(
                np.where(comes, self.draws.offset[:, rows].T, 0), np.float32
            ),
            steps=_steps(clinic, len(self.draws.duration))[start.kinds],
            closed=_closed(clinic),
            eligible=np.ascontiguousarray(eligible),
            sizes=sizes,
            grid=float(self.grid),
            last_slot=math.ceil(clinic.open_minutes / self.grid) - 1,
            sigmas=NormalDist().inv_cdf(min(max(1 - risk, 0.01), 0.9999)),
        )

    @staticmethod
    def can_take(clinic: Clinic, shapes: Shapes, plan: Plan) -> bool:
        listed = shapes.lanes.named and (plan.physicians >= 0).all()
        return bool(listed) and len(plan.times) <= _MOST_PATIENTS and suits(clinic)

    def stay(self) -> float:
        """Minutes in the clinic for each patient booked, by the quick model."""
        count_work(_SECONDS_PER_STEP * self.quick.minutes.size)
        free = np.empty((len(self.quick.closed), DAYS), np.float32)
        return cost_of(self.quick, self.plan, 1e9, free, *np.empty((2, DAYS), np.float32))

    def agrees(self) -> bool:
        """Whether it gives about the kernel's waiting for the start, on the same days."""
        stay, wait = self.model.measures(self.start, self.draws)[[STAY, WAIT]].mean(axis=1) / len(
            self.start.times
        )
        return bool(abs(self.stay() - stay) <= max(_LEEWAY_MINUTES, _LEEWAY_SHARE * wait))

    def annealed(
        self, close: float, heat: float, deadline: Deadline, rng: np.random.Generator
    ) -> Plan:
        """Annealing cannot be stopped, so it gets only as many moves as there is time for."""
        count, stopwatch = len(self.start.times), Deadline()
        self.stay()
        affordable = deadline.remaining / stopwatch.elapsed
        moves = int(min(_MOVES_PER_PATIENT * count, _MOST_MOVES, affordable))
        enough = np.maximum(self.quick.minutes, 0).sum() / DAYS / count + _NEGLIGIBLE_WAIT
        self.plan, made = anneal(
            self.quick, self.plan, float(close), moves, heat, float(enough), rng
        )
        count_work(_SECONDS_PER_STEP * self.quick.minutes.size * made)
        slots, who, physicians = self.plan
        return Plan(slots * float(self.grid), self.start.kinds[who], physicians.copy())


def steps_taken(model: Session, draws: sim.Draws) -> np.ndarray:
    """By session, row and step."""
    takes = [
        [
            k < len(kind.steps) and kind.steps[k].name in route.steps
            for k in range(len(draws.duration))
        ]
        for kind in model.kinds
        for route in kind.all_routes
    ]
    return np.array(takes)[draws.route]


def _steps(clinic: Clinic, depth: int) -> Ints:
    sizes = {PHYSICIAN: clinic.lists} | {r.name: r.count for r in clinic.resources}
    first = dict(zip(sizes, np.cumsum([0, *sizes.values()]).tolist(), strict=False))
    steps = np.zeros((len(clinic.types), depth, 3), np.int64)
    for table, kind in zip(steps, clinic.types, strict=True):
        for row, step in zip(table, kind.steps, strict=False):
            name = step.resource or PHYSICIAN
            row[:] = (
                *((-1, 1) if name == PHYSICIAN else (first[name], sizes[name])),
                step.with_physician,
            )
    return steps


def _closed(clinic: Clinic) -> np.ndarray:
    members = [
        own
        for name in (PHYSICIAN, *(r.name for r in clinic.resources))
        for own in clinic.hours[name]
    ]
    closed = np.zeros((len(members), max(len(own.breaks) for own in members), 2), np.float32)
    for row, own in zip(closed, members, strict=True):
        row[: len(own.breaks)] = np.reshape(own.breaks, (-1, 2))
    return closed
