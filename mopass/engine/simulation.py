"""The clinic described to the simulation kernel, and what is measured of a day."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import product

import numpy as np

from cliniccore import sim
from cliniccore.clock import parse_clock
from cliniccore.jit import Floats
from cliniccore.sim.draws import numbers_per_session
from mopass.problem.clinic import PHYSICIAN, Clinic, PatientType
from mopass.problem.template import Slot

STAY, SEEN, OVERTIME, FINISH = range(4)  # a day's measures; each station's busy minutes follow


class Session:
    """Stations: the pools in order, then the physicians. Times are minutes from opening."""

    def __init__(self, clinic: Clinic) -> None:
        self.clinic = clinic
        self.kinds = [self._kind(kind) for kind in clinic.types]
        self._index = {kind.name: k for k, kind in enumerate(clinic.types)}
        pools = [self._station(f"pool {r.name}", r.name, r.count, None) for r in clinic.resources]
        own = [
            self._station(f"{PHYSICIAN} {n}", PHYSICIAN, 1, n)
            for n in range(1, clinic.physicians + 1)
        ]
        groups = {
            f"for {k.name}": [f"{PHYSICIAN} {n}" for n in clinic.eligible(k)] for k in clinic.types
        }
        self.simulator = sim.Simulator(sim.Network(pools + own, self.kinds, groups))

    def _station(self, name: str, resource: str, count: int, number: int | None) -> sim.Station:
        changes = [(0.0, count)]
        for pause in self.clinic.breaks:
            if pause.resource == resource and (number is None or pause.number in (None, number)):
                away, zero = 1 if pause.number else count, self.clinic.opening
                changes += [
                    (parse_clock(pause.start) - zero, -away),
                    (parse_clock(pause.end) - zero, away),
                ]
        return sim.Station(name, 0, changes)

    def _kind(self, kind: PatientType) -> sim.Kind:
        clinic, steps, attended = self.clinic, [], ""
        for step in kind.steps:
            attended = step.name if step.resource == PHYSICIAN else attended
            place = f"for {kind.name}" if step.resource == PHYSICIAN else f"pool {step.resource}"
            steps.append(
                sim.Step(step.name, place, step.duration, [attended] * step.with_physician)
            )
        choices = [
            [(s.name, s.probability), ("", 1 - s.probability)][: 1 + (s.probability < 1)]
            for s in kind.steps
        ]
        routes = [
            sim.Route([name for name, _ in way if name], math.prod(chance for _, chance in way))
            for way in product(*choices)
        ]
        until = clinic.open_minutes - min(120, clinic.open_minutes / 2)
        if clinic.walk_ins_until:
            until = parse_clock(clinic.walk_ins_until) - clinic.opening
        spells = [(0, until, clinic.walk_ins * kind.share)] if clinic.walk_ins else []
        return sim.Kind(kind.name, steps, routes, clinic.no_show, clinic.lateness, spells)

    def booked(self, templates: Sequence[Sequence[Slot]]) -> list[int]:
        """Enough patients of each type to fill any of these templates."""
        tallies = [Counter(slot.type for slot in slots) for slots in templates]
        return [max(tally[kind.name] for tally in tallies) for kind in self.kinds]

    def blocks(self, booked: Sequence[int], days: int, seed: int, purpose: str) -> list[sim.Block]:
        return list(sim.blocks(days, seed, purpose, numbers_per_session(self.kinds, booked)))

    def appointments(self, slots: Sequence[Slot]) -> list[sim.Appointment]:
        used: Counter[str] = Counter()
        found = []
        for slot in slots:
            own = {f"for {slot.type}": f"{PHYSICIAN} {slot.physician}"}
            found.append(sim.Appointment(slot.time, self._index[slot.type], used[slot.type], own))
            used[slot.type] += 1
        return found

    def measures(self, slots: Sequence[Slot], draws: sim.Draws) -> Floats:
        days = self.simulator.run(self.appointments(slots), draws)
        stay = days.left - days.arrived
        finish = np.fmax(np.fmax.reduce(days.left, axis=1), 0)
        total, seen = np.fmax(stay, 0).sum(axis=1), (stay == stay).sum(axis=1)
        return np.vstack(
            [total, seen, finish > self.clinic.open_minutes + 1e-9, finish, days.busy.T]
        )


class Sample:
    """Training days held in memory, with enough patients for templates of up to ``most``."""

    def __init__(self, model: Session, most: int, days: int, seed: int, purpose: str) -> None:
        booked = [math.ceil(kind.share * most) for kind in model.clinic.types]
        self.model = model
        self.parts = [
            sim.draw(model.kinds, booked, b) for b in model.blocks(booked, days, seed, purpose)
        ]

    def judge(self, slots: Sequence[Slot]) -> tuple[float, float, float]:
        """Mean minutes in the clinic, the overtime risk, and the finish that the risk allows."""
        table = np.hstack([self.model.measures(slots, part) for part in self.parts])
        late = np.quantile(table[FINISH], 1 - self.model.clinic.overtime_risk)
        return table[STAY].sum() / max(table[SEEN].sum(), 1), table[OVERTIME].mean(), float(late)
