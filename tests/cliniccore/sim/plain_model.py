"""A slow and plain simulator, which follows the manual and shares no code with the kernel.

It looks at every patient and every station at every instant. The manual does not say which of two
colleagues chooses first at one instant. So `play` takes the starts that the kernel made, and
follows them wherever the rules allow more than one.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

AN_INSTANT = 1e-9  # minutes after their patience ends, at which a patient gives up


@dataclass
class Queues:
    """How a desk chooses among the heads of its queues."""

    order: tuple
    first_filled: float = -math.inf
    most_passes: float = math.inf
    longest_wait: float = math.inf
    last_chosen: int | None = None


@dataclass(eq=False)
class Place:
    """A station. Unless it ``chooses``, a patient who finds it free and empty starts at once."""

    name: str
    on_duty: int
    changes: list
    leaves: float = math.inf
    rule: Callable | None = None
    display: int = 0
    queues: Queues | None = None
    chooses: bool = False
    waiting: list = field(default_factory=list)
    listed: list = field(default_factory=list)
    in_use: int = 0

    @property
    def patients(self):
        return len(self.waiting) + len(self.listed) + self.in_use


@dataclass
class Task:
    """A step of one patient, at one of its ``places``. ``keeps`` names earlier tasks."""

    name: str
    places: list
    minutes: float
    group: str | None = None
    keeps: tuple = ()
    result_delay: float = 0
    needs_results: bool = False
    patience: float | None = None
    shared: bool = False
    seizes: bool = False
    queue: int = 0
    returning: bool = False
    mean: float = 0
    work_left: float = 0
    # What happened:
    place: Place | None = None
    joined: float | None = None
    start: float | None = None
    end: float | None = None
    released: float | None = None


@dataclass(eq=False)
class Patient:
    """``own`` has the place that they are tied to, in each group."""

    number: int
    arrival: float
    appointment: float | None
    tasks: list
    own: dict = field(default_factory=dict)
    kind: int = 0
    priority: float = 0
    # What happened:
    doing: str = "coming"
    until: float = math.inf
    position: int = 0
    waited: float = 0
    passed: int = 0
    left: float | None = None
    gave_up: bool = False

    @property
    def task(self):
        return self.tasks[self.position]

    @property
    def begun(self):
        return [task for task in self.tasks if task.start is not None]


class Start(NamedTuple):
    patient: int
    position: int
    place: str
    time: float


def play(places, patients, cover, kernel_starts):
    """Fill in what happens to each patient, and return whether all of them leave."""
    day = _Day(places, patients, cover, kernel_starts)
    for patient in patients:
        patient.until = patient.arrival
    changes = [(time, place, added) for place in places for time, added in place.changes]
    changes += [(place.leaves, place, 0) for place in places]
    changes += [(place.queues.first_filled, place, 0) for place in places if place.queues]
    changes = [change for change in changes if math.isfinite(change[0])]
    while True:
        times = [patient.until for patient in patients] + [time for time, _, _ in changes]
        day.now = min(times, default=math.inf)
        if day.now == math.inf:
            return all(patient.left is not None for patient in patients)
        for time, place, added in changes:
            if time == day.now:
                place.on_duty += added
        changes = [change for change in changes if change[0] > day.now]
        while due := [patient for patient in patients if patient.until == day.now]:
            day.move_on(min(due, key=lambda one: (one.doing == "coming", one.number)))
        day.call_patients()


@dataclass
class _Day:
    places: list
    patients: list
    cover: bool
    kernel_starts: set
    now: float = -math.inf

    def move_on(self, patient):
        patient.until = math.inf
        if patient.doing == "queueing":
            self.give_up(patient)
        elif patient.doing == "being served":
            self.finish_task(patient)
        else:
            self.join(patient)

    def finish_task(self, patient):
        if patient.task is patient.tasks[-1]:
            self.leave(patient)
            return
        patient.position += 1
        self.release(patient, but=patient.task.keeps)
        last_result = max(task.end + task.result_delay for task in patient.begun)
        if patient.task.needs_results and last_result > self.now:
            patient.doing, patient.until = "awaiting results", last_result
            patient.waited += last_result - self.now
        else:
            self.join(patient)

    def release(self, patient, but=()):
        for task in patient.begun:
            if task.place and task.released is None and task.name not in but:
                task.place.in_use -= 1
                task.released = self.now

    def leave(self, patient):
        self.release(patient)
        patient.doing, patient.left = "gone", self.now

    def give_up(self, patient):
        self.leave(patient)
        self.stop_waiting(patient)
        patient.task.end, patient.gave_up = self.now, True

    def is_away(self, place):
        return place.on_duty <= 0 or self.now >= place.leaves

    def fewest_patients(self, places):
        here = [place for place in places if not self.is_away(place)]
        coming_back = [place for place in places if self.now < place.leaves]
        if here or coming_back:
            return min(here or coming_back, key=lambda place: place.patients)
        return max(places, key=lambda place: place.leaves)

    def join(self, patient):
        task = patient.task
        task.joined = self.now
        if not task.places:
            self.start(patient, None)
            return
        own = None if task.shared else patient.own.get(task.group)
        place = task.place = own or self.fewest_patients(task.places)
        is_free = place.in_use < place.on_duty and not place.waiting
        place.waiting.append(patient)
        patient.doing, patient.passed = "queueing", 0
        if task.seizes or (is_free and not place.chooses):
            self.start(patient, place)
        elif task.patience is not None:
            patient.until = self.now + task.patience + AN_INSTANT

    def stop_waiting(self, patient):
        task = patient.task
        if task.place:
            (task.place.listed if patient in task.place.listed else task.place.waiting).remove(
                patient
            )
        task.start = self.now
        patient.waited += self.now - task.joined

    def start(self, patient, place):
        task = patient.task
        self.stop_waiting(patient)
        task.place, task.end = place, self.now + task.minutes
        patient.doing, patient.until = "being served", task.end
        if place:
            place.in_use += 1
        if task.group:
            patient.own.setdefault(task.group, place)

    def call_patients(self):
        while True:
            allowed = []
            for place in self.places:
                self.fill_list(place)
                if place.in_use < place.on_duty:
                    allowed += [(patient, place) for patient in self.may_go_next(place)]
            if not allowed:
                return
            as_kernel = [
                (patient, place)
                for patient, place in allowed
                if Start(patient.number, patient.position, place.name, self.now)
                in self.kernel_starts
            ]
            self.start(*(as_kernel or allowed)[0])

    def fill_list(self, place):
        length = place.display if place.on_duty > 0 else 0
        if place.queues:
            length = place.display if self.now >= place.queues.first_filled else 0
            if place.in_use < place.on_duty:
                length = max(length, 1)
        while place.waiting and len(place.listed) < length:
            if place.queues:
                patient = self.choose_at_desk(place)
            else:
                patient = min(place.waiting, key=lambda one: self.rank(place, one))
            place.waiting.remove(patient)
            place.listed.append(patient)

    def may_go_next(self, place):
        """The best of each queue that the place may take from, if no other queue's is better."""
        if place.listed:
            return place.listed[:1]
        queues = [place.waiting]
        if not self.is_away(place):
            queues += [
                [patient for patient in other.waiting if self.may_take(place, other, patient)]
                for other in self.places
                if other is not place
            ]
        best = [min(queue, key=lambda one: self.rank(place, one)) for queue in queues if queue]
        least = min((self.rank(place, patient) for patient in best), default=None)
        return [patient for patient in best if self.rank(place, patient) == least]

    def may_take(self, place, colleague, patient):
        task = patient.task
        untied = self.cover or task.group not in patient.own
        return place in task.places and (task.shared or (self.is_away(colleague) and untied))

    def rank(self, place, patient):
        return place.rule(self.features(patient)) if place.rule else 0, patient.task.joined

    def features(self, patient):
        task = patient.task
        return {
            "queue": task.queue,
            "waited_before": patient.waited,
            "waited_here": self.now - task.joined,
            "mean_service": task.mean,
            "joined": task.joined,
            "clock": self.now,
            "priority": patient.priority,
            "kind": patient.kind + 1,
            "appointment": patient.arrival if patient.appointment is None else patient.appointment,
            "arrived": patient.arrival,
            "work_left": task.work_left,
        } | {f"at_{place.name}": place.patients for place in self.places}

    def choose_at_desk(self, place):
        desk = place.queues
        queues = {}
        for patient in sorted(place.waiting, key=_due):
            queues.setdefault(patient.task.queue, []).append(patient)
        heads = [queues[number][0] for number in sorted(queues)]

        def waiting_since(head):
            return max(_due(head), head.task.joined, desk.first_filled)

        def value(head):
            if not place.rule:
                return desk.order[head.task.queue]
            of_queue = {
                "same_as_last": head.task.queue == desk.last_chosen,
                "queue_length": len(queues[head.task.queue]),
                "position": len(place.listed) + 1,
                "until_appointment": _due(head) - self.now,
            }
            return place.rule(self.features(head) | of_queue)

        overdue = [
            head
            for head in heads
            if head.passed >= desk.most_passes
            or self.now - waiting_since(head) >= desk.longest_wait
        ]
        chosen = min(overdue, key=waiting_since) if overdue else min(heads, key=value)
        desk.last_chosen = chosen.task.queue
        for patient in place.waiting:
            if patient.task.queue != chosen.task.queue:
                patient.passed += 1
        return chosen


def _due(patient):
    """The time that orders a desk's queue."""
    if patient.appointment is None or patient.task.returning:
        return patient.task.joined
    return patient.appointment


def mean_work_left(routes, means):
    """For each step, the mean minutes of later steps. ``routes`` are (names, chance) pairs."""
    found = {}
    for name in means:
        through = [(list(names), chance) for names, chance in routes if name in names]
        total = sum(
            chance * sum(means[later] for later in names[names.index(name) + 1 :])
            for names, chance in through
        )
        found[name] = total / sum(chance for _, chance in through) if through else 0
    return found


def starts_in(trace, names):
    """The `Start` of each step in one session of a kernel's trace, given its stations' names."""
    return {
        Start(patient, position, [*names, None][int(station)], start)
        for patient, rows in enumerate(trace.tolist())
        for position, (_, station, _, start, _) in enumerate(rows)
        if not math.isnan(start)
    }
