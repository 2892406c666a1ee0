"""Multi-objective particle swarm optimisation, with Table 5 of the paper as its defaults."""

from typing import Annotated

import numpy as np
from pydantic import Field

from cliniccore.jit import Floats
from cliniccore.pareto import non_dominated
from cliniccore.settings import Number, Probability, Settings, Whole
from mopass.engine.templates import Template
from mopass.methods.encoding import Encoding
from mopass.methods.method import Method, Run

_Weight = Annotated[Number, Field(ge=0, le=20)]


class SwarmSettings(Settings):
    """For the particle swarm, ``mopso``. Each particle is a template that moves towards better
    ones.

    Attributes
    ----------
    iterations, population
        How many moves there are, and how many particles. ``nsga2`` and ``spea2`` use these too, so
        that all try equally many templates.
    repository
        How many of the best templates are kept, as leaders.
    inertia
        The share of its last move that a particle repeats.
    personal_learning, global_learning
        How strongly it is drawn to its own best place, and to a leader's.
    grid_cells
        The cells along each objective, by which crowding is judged.
    leader_pressure, deletion_pressure
        How strongly leaders are taken from sparse cells, and dropped from crowded ones.
    mutation
        Sets how often a particle jumps at random, which it does less as the search goes on.
    """

    iterations: Annotated[Whole, Field(ge=1, le=100_000)] = 20
    population: Annotated[Whole, Field(ge=4, le=10_000)] = 30
    repository: Annotated[Whole, Field(ge=1, le=10_000)] = 15
    inertia: _Weight = 0.5
    personal_learning: _Weight = 1
    global_learning: _Weight = 2
    grid_cells: Annotated[Whole, Field(ge=1, le=1000)] = 5
    leader_pressure: _Weight = 2
    deletion_pressure: _Weight = 2
    mutation: Probability = 0.1


def pick_by_crowding(scores: Floats, cells: int, pressure: float, rng: np.random.Generator) -> int:
    """A member of a grid cell drawn with weight exp(pressure x its members).

    The grid adapts to the repository's extent. Leaders use a negative pressure.
    """
    points = scores[:, :2]
    place = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-12)
    cell = np.minimum((place * cells).astype(int), cells - 1) @ [cells, 1]
    names, members = np.unique(cell, return_counts=True)
    weights = np.exp(pressure * members - (pressure * members).max())
    return int(rng.choice(np.flatnonzero(cell == rng.choice(names, p=weights / weights.sum()))))


def _beats(a: Floats, b: Floats) -> np.ndarray:
    """Row by row: less excess risk wins, and Pareto dominance decides between equals."""
    dominates = (a[:, :2] <= b[:, :2]).all(axis=1) & (a[:, :2] < b[:, :2]).any(axis=1)
    return (a[:, 2] < b[:, 2]) | ((a[:, 2] == b[:, 2]) & dominates)


def mopso(run: Run) -> list[Template]:
    encoding, rng, s = Encoding(run), np.random.default_rng(run.seed), run.settings
    position = rng.random((s.population, encoding.size))
    velocity, scores = np.zeros_like(position), encoding.evaluate(position)
    own_best, own_scores = position.copy(), scores.copy()

    def repository(vectors: Floats, values: Floats) -> tuple[Floats, Floats]:
        kept = np.flatnonzero(values[:, 2] == values[:, 2].min())
        kept = kept[non_dominated(values[kept, :2])]
        while len(kept) > s.repository:
            kept = np.delete(
                kept, pick_by_crowding(values[kept], s.grid_cells, s.deletion_pressure, rng)
            )
        return vectors[kept], values[kept]

    stored, stored_scores = repository(position, scores)
    for iteration in range(s.iterations):
        if run.deadline.passed:
            break
        leaders = [
            pick_by_crowding(stored_scores, s.grid_cells, -s.leader_pressure, rng) for _ in position
        ]
        velocity = (
            s.inertia * velocity
            + s.personal_learning * rng.random(position.shape) * (own_best - position)
            + s.global_learning * rng.random(position.shape) * (stored[leaders] - position)
        )
        position = position + velocity
        # Mutation's chance and reach both shrink, at a pace set by its rate.
        reach = (1 - iteration / s.iterations) ** (1 / s.mutation) if s.mutation else 0
        for particle in np.flatnonzero(rng.random(s.population) < reach):
            position[particle, rng.integers(encoding.size)] += rng.uniform(-reach, reach)
        position = position.clip(0, 1)
        scores = encoding.evaluate(position)
        toss = ~_beats(own_scores, scores) & (rng.random(s.population) < 0.5)
        better = _beats(scores, own_scores) | toss
        own_best[better], own_scores[better] = position[better], scores[better]
        stored, stored_scores = repository(
            np.vstack([stored, position]), np.vstack([stored_scores, scores])
        )
        run.report((iteration + 1) / s.iterations, f"{len(stored)} in the repository")
    return encoding.templates(stored, stored_scores)


METHOD = Method(mopso, SwarmSettings)
