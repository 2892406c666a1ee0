"""Scenarios, drawn before anything is simulated, from one stream per source of randomness."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cliniccore.effort import count_work
from cliniccore.errors import whole_number
from cliniccore.jit import Floats, Ints
from cliniccore.sim.network import Kind, patience_columns

MAX_SESSIONS = 1_000_000_000
_SECONDS_PER_NUMBER = 1e-8  # counted as work, for each one drawn
_MOST_PER_BLOCK, _NUMBERS_PER_BLOCK = 8192, 2**20


@dataclass(frozen=True)
class Block:
    """A run of sessions with streams of its own, so that blocks can be drawn in any order.

    Different purposes get unrelated draws: a search trains on one, and is scored on another.
    """

    seed: int
    purpose: str
    index: int
    sessions: int

    def stream(self, *source: str) -> np.random.Generator:
        digest = hashlib.sha256(repr((self.purpose, *source)).encode()).digest()
        return np.random.default_rng([self.seed, self.index, int.from_bytes(digest[:16])])


def blocks(sessions: int, seed: int, purpose: str = "score", numbers: float = 1) -> Iterator[Block]:
    """Split sessions into blocks; those of many ``numbers`` each come in smaller ones."""
    whole_number("sessions", sessions, 1, MAX_SESSIONS)
    whole_number("seed", seed, 0)
    size = int(np.clip(_NUMBERS_PER_BLOCK // max(numbers, 1), 1, _MOST_PER_BLOCK))
    starts = enumerate(range(0, sessions, size))
    return (Block(seed, purpose, k, min(size, sessions - start)) for k, start in starts)


def locate(session: int, run: Iterator[Block]) -> tuple[Block, int]:
    """The block of a long run that holds a session counted from 1, and its row there."""
    first = next(run)
    index, row = divmod(whole_number("session", session, 1, MAX_SESSIONS) - 1, first.sessions)
    return replace(first, index=index), row


@dataclass(frozen=True)
class Draws:
    """One block's randomness, by session and row. A row is a patient who may come.

    The booked rows of each kind come first, from ``first_row[kind]``, and the walk-ins last.
    """

    offset: Floats  # lateness, or a walk-in's arrival time; infinite for one who does not come
    route: Ints  # counted across all kinds
    duration: Floats  # by step, session and row; any patience follows the steps
    first_row: tuple[int, ...]
    walk_in_kinds: tuple[int, ...]

    @property
    def sessions(self) -> int:
        return len(self.offset)

    @property
    def first_walk_in(self) -> int:
        return self.first_row[-1]

    def row_of(self, kind: int, number: int) -> int:
        """The row of a kind's booked patient, counted from 0."""
        return range(self.first_row[kind], self.first_row[kind + 1])[number]

    def part(self, begin: int, end: int) -> "Draws":
        """Some of the sessions."""
        offset, route = self.offset[begin:end], self.route[begin:end]
        duration = np.ascontiguousarray(self.duration[:, begin:end])
        return Draws(offset, route, duration, self.first_row, self.walk_in_kinds)


def numbers_per_session(kinds: Sequence[Kind], booked: Sequence[int]) -> float:
    """About how many numbers `draw` makes for a session."""
    rows = sum(booked) + 2 * sum(spell[2] for kind in kinds for spell in kind.walk_ins)
    return rows * (2 + _columns(kinds))


def _columns(kinds: Sequence[Kind]) -> int:
    return max(len(kind.steps) + len(patience_columns(kind)) for kind in kinds)


def draw(kinds: Sequence[Kind], booked: Sequence[int], block: Block) -> Draws:
    """Draw ``booked[k]`` booked patients of each kind, and all the walk-ins."""
    groups = [(k, "booked", _lateness(kind, booked[k], block)) for k, kind in enumerate(kinds)]
    groups += [(k, "walk-in", _arrivals(kind, block)) for k, kind in enumerate(kinds)]
    offset = np.hstack([times for _, _, times in groups])
    route = np.empty(offset.shape, np.int64)
    duration = np.zeros((_columns(kinds), *offset.shape))
    first_route = np.cumsum([0, *(len(kind.all_routes) for kind in kinds)])
    edges = np.cumsum([0, *(times.shape[1] for _, _, times in groups)]).tolist()
    for (k, how, times), begin, end in zip(groups, edges, edges[1:], strict=False):
        if begin == end:
            continue
        kind = kinds[k]
        # Drawing only for walk-ins who come keeps a session the same however many follow it.
        cells: Any = np.isfinite(times) if how == "walk-in" else ...
        size = int(cells.sum()) if how == "walk-in" else times.shape
        route[:, begin:end] = first_route[k]
        if len(kind.all_routes) > 1:
            chance = block.stream(kind.name, how, "route").random(size)
            limits = np.cumsum([r.probability for r in kind.all_routes[:-1]])
            route[:, begin:end][cells] += sum(chance >= limit for limit in limits)
        sources = [("step", step.name, step.duration) for step in kind.steps]
        sources += [("patience", step.name, step.patience) for step in kind.steps if step.patience]
        for column, (what, name, distribution) in enumerate(sources):
            minutes = distribution.sample(block.stream(kind.name, how, what, name), size)
            duration[column, :, begin:end][cells] = np.maximum(minutes, 0, out=minutes)
    count_work(_SECONDS_PER_NUMBER * (offset.size + duration.size))
    walkers = [k for k, how, times in groups if how == "walk-in" for _ in range(times.shape[1])]
    return Draws(offset, route, duration, tuple(edges[: len(kinds) + 1]), tuple(walkers))


def _lateness(kind: Kind, count: int, block: Block) -> Floats:
    shape = (block.sessions, count)
    late = np.zeros(shape)
    if kind.lateness:
        late = kind.lateness.sample(block.stream(kind.name, "lateness"), shape)
    if kind.no_show:
        late[block.stream(kind.name, "no-show").random(shape) < kind.no_show] = np.inf
    return late


def _arrivals(kind: Kind, block: Block) -> Floats:
    """Each session's walk-in times in rising order, padded with infinity."""
    spells = [np.empty((block.sessions, 0))]
    for number, (begin, end, expected) in enumerate(kind.walk_ins):
        counts = block.stream(kind.name, "count", str(number)).poisson(expected, block.sessions)
        rng = block.stream(kind.name, "arrivals", str(number))
        times = np.full((block.sessions, counts.max()), np.inf)
        times[np.arange(counts.max()) < counts[:, None]] = rng.uniform(begin, end, counts.sum())
        spells.append(times)
    times = np.sort(np.hstack(spells), axis=1)
    return times[:, : np.isfinite(times).any(axis=0).sum()]
