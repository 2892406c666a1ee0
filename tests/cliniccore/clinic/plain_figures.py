"""A clinic's figures, added up patient by patient from days of the plain simulator."""

import math
from collections import defaultdict
from itertools import pairwise

import numpy as np


def overlap(first, second):
    return max(min(first[1], second[1]) - max(first[0], second[0]), 0)


class PlainFigures:
    """``values`` lists all that a figure is the mean of, by its name and then whose it is."""

    def __init__(self, written, days, warm_up, cut_off):
        self.written, self.values = written, defaultdict(list)
        self.begin = written.opening + warm_up if warm_up else -math.inf
        self.end = written.opening + cut_off if cut_off else math.inf
        self.closes = written.opening + written.minutes
        for day in days:
            counted = [visitor for visitor in day.visitors if visitor.came >= self.begin]
            self._visits([visitor for visitor in counted if visitor.patient.left <= self.end])
            self._steps(day, counted)
            self._use(day)
            self._overtime(day)
            self._waiting_room(day)

    def mean(self, *key):
        return np.mean(self.values[key] or 0)

    def p90(self, *key):
        return np.quantile(self.values[key] or 0, 0.9)

    def _visits(self, gone):
        first_staff = min(own[0][0] for all_ in self.written.shifts.values() for own in all_)
        for visitor in gone:
            patient = visitor.patient
            due = max(self.written.opening + first_staff, patient.appointment or -math.inf)
            once_due = sum(
                overlap((ready, t.start), (due, math.inf)) for t, ready in _waits(visitor)
            )
            for whose in ((), (visitor.type,)):
                self.values["wait", *whose].append(visitor.waited)
                self.values["wait_once_due", *whose].append(once_due)
                self.values["gave_up_share", *whose].append(patient.gave_up)
                if not patient.gave_up:
                    self.values["stay", *whose].append(patient.left - visitor.came)
            self.values["wait", visitor.came // 60 % 24].append(visitor.waited)
        seen = [visitor.type for visitor in gone if not visitor.patient.gave_up]
        self.values["seen",].append(len(seen))
        for name in "ab":
            self.values["seen", name].append(seen.count(name))
        for hour in range(24):
            self.values["arrivals", hour].append(sum(v.came // 60 % 24 == hour for v in gone))

    def _steps(self, day, counted):
        for visitor in counted:
            for task, ready in _waits(visitor):
                if task.start <= self.end:
                    self.values["wait", task.name].append(task.start - ready)
                    self.values["wait", visitor.type, task.name].append(task.start - ready)
                    for whose in _owners(day, task.place):
                        self.values["wait", whose].append(task.start - task.joined)

    def _use(self, day):
        has_warm_up, busy, duty = self.begin > -math.inf, defaultdict(int), defaultdict(int)
        window = self.begin, self.closes if has_warm_up and self.end == math.inf else self.end
        from_opening = [time - self.written.opening for time in window]
        for name, (resource, members) in day.members.items():
            shifts, breaks = (
                sum(overlap(span, from_opening) for k in members for span in spans[resource][k])
                for spans in (self.written.shifts, self.written.breaks)
            )
            for whose in {name, resource}:
                duty[whose] += shifts - breaks
        for task in _served(day):
            for whose in _owners(day, task.place):
                busy[whose] += overlap((task.start, task.released), window)
        for whose, minutes in duty.items():
            if minutes:
                self.values["utilisation", whose].append(busy[whose] / minutes)

    def _overtime(self, day):
        over = [min(visitor.patient.left, self.end) - self.closes for visitor in day.visitors]
        for task in _served(day):
            shift_ends = day.last_shift_ends(*day.members[task.place.name])
            over.append(min(task.released, self.end) - shift_ends)
        minutes = round(max([0, *over]), 6)
        self.values["overtime",].append(minutes)
        self.values["overtime_risk",].append(minutes > 0)

    def _waiting_room(self, day):
        """A patient is there whenever they have neither a member of staff nor a room."""
        spells = []
        for visitor in day.visitors:
            held = [(t.start, t.released) for t in visitor.patient.begun if t.released is not None]
            edges = {visitor.came, visitor.patient.left, *(time for span in held for time in span)}
            spells += [s for s in pairwise(sorted(edges)) if not any(overlap(s, h) for h in held)]
        window = max(self.written.opening - 120, self.begin), self.end
        for hour in range(int(window[0] // 60), self.written.opening // 60 + 21):
            watched = max(60 * hour, window[0]), min(60 * hour + 60, window[1])
            if watched[0] < watched[1]:
                minutes = sum(overlap(spell, watched) for spell in spells)
                self.values["waiting_room", hour % 24].append(minutes / (watched[1] - watched[0]))
        moments = [max(spell[0], window[0]) for spell in spells if overlap(spell, window)]
        present = [sum(begin <= moment < end for begin, end in spells) for moment in moments]
        self.values["waiting_room_peak",].append(max(present, default=0))


def _waits(visitor):
    """Each step that was begun or given up on, with the time at which the last one ended."""
    tasks = visitor.patient.begun
    return zip(tasks, [visitor.came, *(task.end for task in tasks)], strict=False)


def _served(day):
    tasks = (task for visitor in day.visitors for task in visitor.patient.begun)
    return [task for task in tasks if task.released is not None]


def _owners(day, place):
    return {place.name, day.members[place.name][0]} if place else set()
