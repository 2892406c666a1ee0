"""A clinic's keys, read as the manual describes them and played by the plain simulator."""

import math
from itertools import product
from typing import NamedTuple

from tests.cliniccore.clinic.random_clinics import RULES, shares_one_queue
from tests.cliniccore.sim import plain_model as plain

BOOKED, WALK_IN, RETURNING = range(3)


class Visitor(NamedTuple):
    """One who came. A patient who may not be seen early joins later than they ``came``."""

    patient: plain.Patient
    type: str
    came: float

    @property
    def waited(self):
        return self.patient.waited + self.patient.arrival - self.came


class PlainClinic:
    """One day. Its clock is minutes after midnight."""

    def __init__(self, written):
        self.written, self.keys, self.visitors = written, written.keys, []
        self.places, self.members = {}, {}  # by a place's name; members are (resource, index)
        for resource, shifts in written.shifts.items():
            everyone = range(len(shifts))
            if resource == "physician" and not shares_one_queue(self.keys):
                for member in everyone:
                    self._add_place(f"physician {member + 1}", resource, [member])
            else:
                self._add_place(resource, resource, everyone)
        self.absences = [*self._late_physicians()]

    def last_shift_ends(self, resource, members):
        return self.written.opening + max(self.written.shifts[resource][k][-1][1] for k in members)

    def _add_place(self, name, resource, members):
        written, changes = self.written, []
        for member in members:
            *earlier, (last_begins, _) = written.shifts[resource][member]
            changes.append((last_begins, 1))  # they stay on until their work is done
            for begin, end in earlier:
                changes += [(begin, 1), (end, -1)]
            for begin, end in written.breaks[resource][member]:
                changes += [(begin, -1), (end, 1)]
        place = plain.Place(name, 0, [(written.opening + time, step) for time, step in changes])
        ends = self.last_shift_ends(resource, members)
        if ends < self.last_shift_ends(resource, range(len(written.shifts[resource]))):
            place.leaves = ends
        self._set_calling(place, resource)
        self.places[name], self.members[name] = place, (resource, members)

    def _set_calling(self, place, resource):
        ranked = len({kind["priority"] for kind in self.keys["types"]}) > 1
        calling = self.keys["calling"].get(resource, {"by": "priority" if ranked else "arrival"})
        rule, max_wait = RULES[calling["by"]], calling.get("max_wait") or math.inf
        place.display = calling.get("display", 0)
        if calling.get("queues"):
            first_comes = min(time for time, _ in place.changes)
            place.queues = plain.Queues(
                (), first_comes, calling["max_passes"] or math.inf, max_wait
            )
            place.rule = rule
        else:
            place.rule = lambda seen: -math.inf if seen["waited_here"] >= max_wait else rule(seen)
        may_give_up = any(
            "gives_up_after" in step or "gives_up_after" in kind
            for kind in self.keys["types"]
            for step in kind["steps"]
            if step["resource"] == resource and step["name"] not in _using_what_is_kept(kind)
        )
        by_rule = calling["by"] != "arrival" or place.queues
        place.chooses = bool(by_rule or may_give_up or resource == "physician")

    def _late_physicians(self):
        for name, (resource, members) in self.members.items():
            if resource == "physician" and self.keys["physician_late"]:
                for member in members:
                    due = self.written.opening + self.written.shifts[resource][member][0][0]
                    task = plain.Task("", [self.places[name]], self.keys["physician_late"])
                    task.seizes = True
                    yield plain.Patient(-1 - member, due, due, [task])

    def add_patient(self, number, kind_number, way, slot=None, walks_in_at=None):
        kind = self.keys["types"][kind_number]
        appointment, came, joins = None, walks_in_at, walks_in_at
        if slot:
            appointment = self.written.opening + slot.time
            came = appointment + kind.get("lateness", self.keys["lateness"] or 0)
            joins = came if self.keys["seen_early"] else max(came, appointment)
        tasks = [*self._tasks(kind, way, BOOKED if slot else WALK_IN)]
        patient = plain.Patient(
            number, joins, appointment, tasks, {}, kind_number, kind["priority"]
        )
        if slot and slot.physician:
            patient.own["physician"] = self.places[f"physician {slot.physician}"]
        self.visitors.append(Visitor(patient, kind["name"], came))

    def _places_for(self, kind, resource):
        if resource in self.places:
            return [self.places[resource]]
        numbers = kind.get("physicians", range(1, self.keys["physicians"] + 1))
        return [self.places[f"physician {number}"] for number in sorted(numbers)]

    def _tasks(self, kind, way, first_queue):
        steps = {step["name"]: step for step in kind["steps"]}
        work_left = plain.mean_work_left(
            ways_of(kind), {n: s["duration"] for n, s in steps.items()}
        )
        visited = set()
        for name, kept in _kept_at_each_step(kind, way):
            step, resource = steps[name], steps[name]["resource"]
            task = plain.Task(name, [], step["duration"], keeps=[*kept.values()])
            task.result_delay = step.get("result_delay", 0)
            task.needs_results = step.get("needs_results", False)
            task.mean, task.work_left = step["duration"], work_left[name]
            if resource and resource not in kept:
                task.places, task.returning = self._places_for(kind, resource), resource in visited
                task.queue = RETURNING if task.returning else first_queue
                task.patience = step.get("gives_up_after", kind.get("gives_up_after"))
                if resource == "physician":
                    task.group = "physician"
                    task.shared = not step.get("same_physician", not self.keys["pooled"])
            visited.add(resource)
            yield task

    def play(self, kernel_starts):
        patients = [*self.absences, *(visitor.patient for visitor in self.visitors)]
        assert plain.play([*self.places.values()], patients, self.keys["cover"], kernel_starts)


def ways_of(kind):
    """Each sequence of steps' names, with its chance."""
    steps = {step["name"]: step for step in kind["steps"]}
    forks = [(route["steps"], route["probability"]) for route in kind.get("routes", ())]
    for branch, chance in kind.get("branches", {}).items():
        forks.append(([n for n in steps if steps[n].get("branch", branch) == branch], chance))
    ways = []
    for names, chance in forks or [([*steps], 1)]:
        optional = [name for name in names if "probability" in steps[name]]
        for skips in product([False, True], repeat=len(optional)):
            skipped = [name for name, skip in zip(optional, skips, strict=True) if skip]
            ways.append(([name for name in names if name not in skipped], chance / 2 ** len(skips)))
    return ways


def _kept_at_each_step(kind, way):
    """Each step's name, and by resource the earlier step that brought what is still there."""
    steps, holds = kind["steps"], {}
    names = [step["name"] for step in steps]
    for name in way:
        k = names.index(name)
        holds = {resource: hold for resource, hold in holds.items() if hold[1] >= k}
        yield name, {resource: taken_at for resource, (taken_at, _) in holds.items()}
        resource, last = steps[k]["resource"], names.index(steps[k].get("keep_until", name))
        while resource == "physician" and steps[last + 1 :] and "with_physician" in steps[last + 1]:
            last += 1
        if last > k:
            taken_at, before = holds.get(resource, (name, last))
            holds[resource] = taken_at, max(before, last)


def _using_what_is_kept(kind):
    resources = {step["name"]: step["resource"] for step in kind["steps"]}
    return [name for name, kept in _kept_at_each_step(kind, resources) if resources[name] in kept]
