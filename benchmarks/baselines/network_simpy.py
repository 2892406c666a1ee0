"""A first-come, first-served network in plain SimPy, on given draws."""

from collections.abc import Generator, Sequence
from typing import Any

import simpy

# A visit is its station, its minutes, and whether its server is kept through the next visit.
Visit = tuple[int, float, bool]


def simulate(
    servers: Sequence[int], patients: Sequence[tuple[float, Sequence[Visit]]]
) -> list[list[tuple[float, float, float]]]:
    """Each patient's times of joining, starting and ending each visit."""
    env = simpy.Environment()
    stations = [simpy.Resource(env, count) for count in servers]

    def patient(arrival: float, visits: Sequence[Visit], log: list) -> Generator[Any, Any, None]:
        yield env.timeout(arrival)
        held = []
        for station, minutes, keep in visits:
            joined, request = env.now, stations[station].request()
            yield request
            start = env.now
            yield env.timeout(minutes)
            log.append((joined, start, env.now))
            held.append(request)
            while held and not keep:
                held[-1].resource.release(held.pop())

    logs: list[list[tuple[float, float, float]]] = [[] for _ in patients]
    for (arrival, visits), log in zip(patients, logs, strict=True):
        env.process(patient(arrival, visits, log))
    env.run()
    return logs
