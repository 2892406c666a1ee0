"""The genetic algorithm of section 4.2 (Algorithm 5)."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from cliniccore.effort import count_work
from cliniccore.errors import InputError
from cliniccore.jit import Ints
from cliniccore.settings import Probability, Settings, Whole
from cliniccore.stopping import Deadline
from mdcu.engine.capacity import Booking
from mdcu.engine.decoders import as_bookings, breed, decode, layout_of
from mdcu.engine.goal import Goal
from mdcu.methods.method import Attempt, Method, Run

MAX_GENES = 200_000_000
_SECONDS_PER_PATIENT = 3e-8  # counted as work, for placing one patient of one order


class GeneticSettings(Settings):
    """For the method ``genetic``, which breeds orders of the waiting list.

    Attributes
    ----------
    decoder
        How an order becomes a plan. ``fanar`` gives each patient in turn the earliest free start.
        ``spiss`` cuts the order into a run for each nurse, and is far slower.
    population, generations
        How many orders are bred in each round, and how many rounds there are.
    tournament
        Each parent is the best of so many, drawn at random.
    elite
        So many of the best pass on unchanged.
    mutation
        The chance that two patients of a new order swap places.
    """

    decoder: Literal["fanar", "spiss"] = "fanar"
    population: Annotated[Whole, Field(ge=2, le=100_000)] = 60
    generations: Annotated[Whole, Field(ge=0)] = 1000
    tournament: Annotated[Whole, Field(ge=2)] = 4
    elite: Annotated[Whole, Field(ge=0)] = 2
    mutation: Probability = 0.5

    @model_validator(mode="after")
    def _fit_in_population(self) -> Self:
        if max(self.tournament, self.elite) > self.population:
            raise InputError("tournament and elite cannot exceed population. Lower them.")
        return self


def genetic(goal: Goal, run: Run, start: list[Booking]) -> Attempt:
    settings: GeneticSettings = run.settings
    layout, spiss = layout_of(goal.instance), settings.decoder == "spiss"
    genes, size = len(layout.shape_of), settings.population
    if genes * size > MAX_GENES:
        raise InputError(f"population times patients is above {MAX_GENES:,}. Lower population.")
    # The decoder spiss starts a nurse's run from every place in the order.
    seconds_per_order = _SECONDS_PER_PATIENT * genes * (genes / 2 if spiss else 1)
    rng = np.random.default_rng(run.seed)
    out = np.empty((2 * genes, 4), np.int64)
    # The first rows are the population, and the rest its children.
    pool = rng.permuted(
        np.tile(np.arange(genes, dtype=np.int64), (size + size // 2 * 2, 1)), axis=1
    )
    fitness = np.zeros(len(pool), np.int64)
    for row in range(size):
        fitness[row] = decode(layout, pool[row], spiss, out)
        count_work(seconds_per_order)
        if run.deadline.passed:
            break
    best, best_fitness = pool[fitness.argmax()].copy(), fitness.max()

    for _ in range(settings.generations):
        if run.deadline.passed or best_fitness == genes:
            break
        pairs = _tournaments(fitness[:size], settings.tournament, rng)
        parents = np.concatenate([pairs, pairs[:, ::-1]])
        cuts = np.sort(rng.integers(genes + 1, size=(len(parents), 2)), axis=1)
        mutants = np.flatnonzero(rng.random(len(pool)) < settings.mutation)
        swaps = np.column_stack([mutants, rng.integers(genes, size=(len(mutants), 2))])
        breed(layout, pool, fitness, parents, cuts, swaps, spiss)
        count_work(seconds_per_order * (len(parents) + np.count_nonzero(mutants < size)))
        if fitness.max() > best_fitness:  # even the elite mutate, so the best is kept aside
            best, best_fitness = pool[fitness.argmax()].copy(), fitness.max()
            run.report(f"{best_fitness} patients")
        survivors = _survivors(fitness, size, settings.elite)
        pool[:size], fitness[:size] = pool[survivors], fitness[survivors]

    bookings = as_bookings(out[: decode(layout, best, spiss, out)])
    return Attempt(goal.renamed([booking] for booking in bookings))


def _tournaments(fitness: Ints, entrants: int, rng: np.random.Generator) -> Ints:
    """Algorithm 1: the two fittest of each random group, for half as many groups as members."""
    groups = rng.random((len(fitness) // 2, len(fitness))).argsort(axis=1)[:, :entrants]
    return np.take_along_axis(groups, np.argsort(-fitness[groups], axis=1, kind="stable")[:, :2], 1)


def _survivors(fitness: Ints, size: int, elite: int) -> Ints:
    """Algorithm 4: the fittest few parents, then the fittest children."""
    parents = np.argsort(-fitness[:size], kind="stable")
    children = size + np.argsort(-fitness[size:], kind="stable")
    return np.concatenate([parents[:elite], children, parents[elite:]])[:size]


def _warm_up(goal: Goal) -> None:
    genetic(goal, Run(Deadline(), 0, lambda _: None, settings=GeneticSettings(generations=1)), [])


METHOD = Method(genetic, settings=GeneticSettings, warm_up=_warm_up)
