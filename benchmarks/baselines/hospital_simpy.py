"""The hospital with its frozen call list in plain SimPy, on given draws."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field
from typing import Any

import simpy

from cliniccore.clock import parse_clock
from consultseq import Hospital


@dataclass(eq=False)
class Person:
    arrival: float
    appointment: float | None
    first: float
    second: float
    tests: Sequence[tuple[int, float]]  # room, minutes
    queue: int = 0
    joined: float = 0
    waited: float = 0
    starts: list[float] = field(default_factory=list)


def simulate(
    hospital: Hospital,
    people: Sequence[Person],
    display: int,
    value: Callable[[Person, dict], float],
) -> None:
    """Set each person's consultation starts. ``value`` also sees the state of the hospital."""
    env, opens = simpy.Environment(), parse_clock(hospital.services_start)
    rooms = [simpy.Resource(env, room.servers) for room in hospital.rooms]
    queues: list[list[Person]] = [[], [], []]
    shown: list[Person] = []
    called: dict[Person, simpy.Event] = {}
    free, last = 0, None

    def dispatch() -> None:
        nonlocal free, last
        while env.now >= opens:
            while len(shown) < display and (heads := [queue[0] for queue in queues if queue]):
                seen = {
                    "now": env.now,
                    "last": last,
                    "shown": shown,
                    "queues": queues,
                    "rooms": rooms,
                }
                chosen = min(heads, key=lambda person: value(person, seen))
                shown.append(queues[chosen.queue].pop(0))
                last = chosen.queue
            if not (free and shown):
                return
            free -= 1
            called.pop(shown.pop(0)).succeed()

    def consult(person: Person, queue: int, minutes: float) -> Generator[Any, Any, None]:
        nonlocal free
        person.queue, person.joined = queue, env.now
        queues[queue].append(person)
        if queue == 0:
            queues[0].sort(key=lambda other: other.appointment or 0)
        turn = called[person] = env.event()
        dispatch()
        yield turn
        person.starts.append(env.now)
        person.waited += env.now - person.joined
        yield env.timeout(minutes)
        free += 1

    def patient(person: Person) -> Generator[Any, Any, None]:
        person.starts, person.waited, results = [], 0, 0.0
        yield env.timeout(person.arrival)
        yield from consult(person, int(person.appointment is None), person.first)
        for number, (room, minutes) in enumerate(person.tests):
            with rooms[room].request() as request:
                joined = env.now
                if number == 0:
                    dispatch()
                yield request
                person.waited += env.now - joined
                yield env.timeout(minutes)
            results = max(results, env.now + hospital.rooms[room].result_delay)
        if person.tests:
            person.waited += results - env.now
            if results > env.now:
                yield env.timeout(results - env.now)
            yield from consult(person, 2, person.second)
        dispatch()

    def open_doors() -> Generator[Any, Any, None]:
        nonlocal free
        yield env.timeout(opens)
        free = hospital.doctors
        dispatch()

    env.process(open_doors())
    for person in people:
        env.process(patient(person))
    env.run()


def people_of(hospital: Hospital, draws: Any, session: int) -> list[Person]:
    """The patients who come in one of a block's drawn sessions."""
    routes = [*hospital.scheduled.routes, *hospital.walk_in.routes]
    names, people = [room.name for room in hospital.rooms], []
    for row, offset in enumerate(draws.offset[session].tolist()):
        booked = parse_clock(hospital.appointments[row]) if row < draws.first_walk_in else None
        first, second, *minutes = draws.duration[:, session, row].tolist()
        visited = map(names.index, routes[draws.route[session, row]].rooms)
        tests = [(room, minutes[room]) for room in visited]
        people.append(Person((booked or 0) + offset, booked, first, second, tests))
    return [person for person in people if person.arrival < float("inf")]
