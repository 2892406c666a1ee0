"""Standard two-tree GP in DEAP, with NumPy stepping all the sessions at once.

Like clinicopt, it draws new sessions each generation, and prices equal times only once.
"""

import math
import operator
import random
from functools import partial
from typing import Any

import numpy as np
from deap import gp

from apptrules import Clinic


def draw(clinic: Clinic, sessions: int, rng: np.random.Generator) -> tuple[Any, Any, Any]:
    """Who shows, everyone's minutes, and the walk-ins' arrivals."""
    counts = rng.poisson(clinic.walk_in * clinic.patients, sessions)
    arrivals = rng.uniform(0, clinic.session_minutes, (sessions, counts.max() + 1))
    arrivals[np.arange(counts.max() + 1) >= counts[:, None]] = np.inf
    variance = math.log1p((clinic.service_sd / clinic.service_mean) ** 2)
    size = (clinic.patients + arrivals.shape[1], sessions)
    minutes = rng.lognormal(math.log(clinic.service_mean) - variance / 2, variance**0.5, size)
    return rng.random((clinic.patients, sessions)) >= clinic.no_show, minutes, np.sort(arrivals)


def cost(clinic: Clinic, times: Any, shows: Any, minutes: Any, arrivals: Any) -> float:
    """The mean cost under the gpdr convention."""
    booked, sessions = shows.shape
    free, wait, first = np.zeros(sessions), np.zeros(sessions), np.full(sessions, np.inf)
    comes = np.vstack([shows, np.isfinite(arrivals).T])
    if not clinic.walk_in:
        for k in range(booked):
            start = np.maximum(free, times[k])
            wait += (start - times[k]) * shows[k]
            free = np.where(shows[k], start + minutes[k], free)
        first = times[shows.argmax(axis=0)]
    else:
        room, rows = arrivals.shape[1], np.arange(sessions)
        ready = np.hstack([np.tile(times, (sessions, 1)), arrivals])
        queue = np.pad(np.argsort(~shows.T, axis=1, kind="stable"), ((0, 0), (room, 4)))
        head, tail, walker = np.full(sessions, room), room + shows.sum(axis=0), np.zeros_like(rows)
        while len(rows):
            patient, arrival = queue[rows, head[rows]], arrivals[rows, walker[rows]]
            start = np.maximum(free[rows], ready[rows, patient])
            start[head[rows] == tail[rows]] = np.inf
            serving, joining = start < arrival, rows[(arrival <= start) & (arrival < np.inf)]
            seen, patient, start = rows[serving], patient[serving], start[serving]
            wait[seen] += start - ready[seen, patient]
            free[seen], first[seen] = start + minutes[patient, seen], np.minimum(first[seen], start)
            head[seen] += 1
            ahead = np.minimum(tail[joining] - head[joining], 3)
            head[joining] -= 1
            for place in range(3):
                queue[joining, head[joining] + place] = queue[joining, head[joining] + place + 1]
            queue[joining, head[joining] + ahead] = booked + walker[joining]
            walker[joining] += 1
            rows = rows[serving | (arrival < np.inf)]
    over = np.maximum(free - clinic.session_minutes, 0)
    idle = clinic.session_minutes + over - np.nan_to_num(first, posinf=0) - (minutes * comes).sum(0)
    return float(((wait + idle + 1.5 * over) / np.maximum(comes.sum(axis=0), 1)).mean())


def _primitives() -> Any:
    functions = gp.PrimitiveSet("rule", 7)
    for function in (operator.add, operator.sub, operator.mul, np.maximum, np.minimum):
        functions.addPrimitive(function, 2)
    functions.addPrimitive(lambda a, b: np.where(b == 0, 1e6, np.divide(a, b)), 2, "div")
    functions.addPrimitive(lambda a: np.sqrt(np.abs(a)), 1, "root")
    functions.addPrimitive(lambda a, b, c: np.where(a > 0, b, c), 3, "choose")
    functions.addEphemeralConstant("whole", partial(random.randint, 0, 2))
    functions.addEphemeralConstant("real", random.random)
    return functions


def evolve(clinic: Clinic, generations: int, population: int = 256, sessions: int = 15_000) -> None:
    random.seed(0)
    functions, rng, mean = _primitives(), np.random.default_rng(0), clinic.service_mean
    index = np.arange(float(clinic.patients))
    values = (index, clinic.patients, mean, clinic.service_sd, clinic.no_show, clinic.walk_in, 0.1)

    def times_of(rule: tuple[Any, ...]) -> tuple[float, ...]:
        first, second = (gp.compile(tree, functions)(*values) for tree in rule)
        times = [0.0]
        for time in (first * mean + second + 0 * index).tolist():
            times.append(time if times[-1] <= time <= clinic.session_minutes else times[-1])
        return tuple(times[1:])

    def child(a: tuple[Any, ...], b: tuple[Any, ...]) -> tuple[Any, ...]:
        k = random.randrange(2)
        tree = gp.PrimitiveTree(a[k])
        if random.random() < 0.9:
            gp.cxOnePoint(tree, gp.PrimitiveTree(b[k]))
        else:
            gp.mutUniform(tree, partial(gp.genGrow, min_=0, max_=3), functions)
        return a if tree.height > 7 else (tree, b[1]) if k == 0 else (b[0], tree)

    rules = [
        tuple(gp.PrimitiveTree(gp.genHalfAndHalf(functions, 1, 5)) for _ in range(2))
        for _ in range(population)
    ]
    for _ in range(generations):
        draws = draw(clinic, sessions, rng)
        with np.errstate(all="ignore"):
            schedules = [times_of(rule) for rule in rules]
        prices = {times: cost(clinic, np.array(times), *draws) for times in set(schedules)}
        costs = [prices[times] for times in schedules]
        entries = (random.choices(range(population), k=7) for _ in range(2 * population))
        parents = [rules[min(entry, key=costs.__getitem__)] for entry in entries]
        rules = [child(a, b) for a, b in zip(parents[::2], parents[1::2], strict=True)]
