"""One doctor's session in plain SimPy, on given draws, under either convention."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import Any

import simpy


@dataclass(eq=False)
class Person:
    arrival: float
    minutes: float
    appointment: float | None = None
    here: bool = False
    passed: int = 0
    start: float = float("nan")


def simulate(people: Sequence[Person], gpdr: bool, doctor_arrives: float = 0) -> None:
    """Set each person's start. Booked people come first in the list, by appointment."""
    env = simpy.Environment()
    queue = [person for person in people if gpdr and person.appointment is not None]
    knock = env.event()

    def patient(person: Person) -> Generator[Any, Any, None]:
        yield env.timeout(max(person.arrival, 0))
        person.here = True
        if not gpdr:
            queue.append(person)
        elif person.appointment is None:
            queue.insert(3, person)
        if not knock.triggered:
            knock.succeed()

    def next_up() -> Person | None:
        if gpdr or not queue:
            return queue[0] if queue and queue[0].here else None
        booked = [person for person in queue if person.appointment is not None]
        walk_ins = [person for person in queue if person.appointment is None]
        if walk_ins and (not booked or walk_ins[0].passed >= 3):
            return walk_ins[0]
        for person in walk_ins:
            person.passed += 1
        return min(booked, key=lambda person: (person.appointment, person.arrival))

    def doctor() -> Generator[Any, Any, None]:
        nonlocal knock
        yield env.timeout(doctor_arrives)
        for _ in people:
            while (person := next_up()) is None:
                knock = env.event()
                yield knock
            queue.remove(person)
            person.start = env.now
            yield env.timeout(person.minutes)

    for person in people:
        env.process(patient(person))
    env.process(doctor())
    env.run()


def people_of(scenarios: Any, times: Sequence[float], order: Any, session: int) -> list[Person]:
    """The patients who come in one of a block's drawn sessions."""
    draws = scenarios.draws
    offset, minutes = draws.offset[session].tolist(), draws.duration[0, session].tolist()
    booked = zip(times, scenarios.rows(order), strict=True)
    people = [Person(time + offset[row], minutes[row], time) for time, row in booked]
    people += [Person(offset[k], minutes[k]) for k in range(draws.first_walk_in, len(offset))]
    return [person for person in people if person.arrival < float("inf")]
