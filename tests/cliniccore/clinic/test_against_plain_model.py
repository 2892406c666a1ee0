"""Random clinics must have the same steps, and the same figures, as a plain model gives."""

import math
from random import Random

import numpy as np
import pytest

import clinicopt
from cliniccore import sim
from cliniccore.clinic.translation import Translation
from tests.cliniccore.clinic.plain_clinic import PlainClinic, ways_of
from tests.cliniccore.clinic.plain_figures import PlainFigures
from tests.cliniccore.clinic.random_clinics import random_clinic
from tests.cliniccore.sim.plain_model import starts_in

SESSIONS = 3


def plain_days(written, seed):
    """Play each day in the plain model, and check that the kernel's steps are the same.

    The plain model takes from the draws only who comes, when a walk-in does, and by which way.
    """
    model, types = Translation(written.clinic), [kind["name"] for kind in written.keys["types"]]
    block = sim.Block(seed, "score", 0, SESSIONS)
    draws = sim.draw(model.kinds, model.booked([written.slots]), block)
    run = model.run(model.plan(written.slots), draws, trace=True)
    ways = [way for kind in written.keys["types"] for way, _ in ways_of(kind)]
    rows = []
    for number, slot in enumerate(written.slots):
        kind, earlier = types.index(slot.type), [other.type for other in written.slots[:number]]
        rows.append((kind, draws.row_of(kind, earlier.count(slot.type)), slot))
    rows += [(k, row, None) for row, k in enumerate(draws.walk_in_kinds, start=draws.first_walk_in)]
    days = []
    for session in range(SESSIONS):
        day = PlainClinic(written)
        for number, (kind, row, slot) in enumerate(rows):
            if (offset := float(draws.offset[session, row])) < math.inf:
                day.add_patient(number, kind, ways[draws.route[session, row]], slot, offset)
        day.play(starts_in(run.trace[session], [*day.places]))
        check_steps(day, run, session)
        days.append(day)
    return days


def check_steps(day, run, session):
    places = [*day.places.values(), None]
    expected, busy = np.full(run.trace[session, ..., 1:].shape, np.nan), np.zeros(len(places))
    for patient, _, _ in day.visitors:
        for position, task in enumerate(patient.begun):
            place = places.index(task.place)
            expected[patient.number, position] = place, task.joined, task.start, task.end
            if task.released is not None:
                busy[place] += task.released - task.start
    np.testing.assert_array_equal(run.trace[session, ..., 1:], expected)
    np.testing.assert_allclose(run.busy[session], busy[:-1], atol=1e-7)


def figures_in(found):
    """Each figure of a simulation, by its name and then whose it is."""
    parts = [((), found), *(((int(hour.hour[:2]),), hour) for hour in found.hours)]
    for one in (*found.types, *found.steps, *found.resources, *found.physicians):
        parts.append(((one.name,), one))
    parts += [((kind.name, step.name), step) for kind in found.types for step in kind.steps]
    return {
        (name, *whose): value.mean
        for whose, part in parts
        for name, value in vars(part).items()
        if isinstance(value, sim.Estimate)
    }


def check_figures(seed):
    written, rng = random_clinic(seed), Random(seed)
    warm_up, cut_off = rng.choice([0, 0, 7]), rng.choice([None, None, 50, 65])
    plain = PlainFigures(written, plain_days(written, seed), warm_up, cut_off)
    if not plain.values["stay",]:
        return
    options = {"sessions": SESSIONS, "seed": seed, "warm_up": warm_up, "cut_off": cut_off}
    figures = figures_in(clinicopt.simulate(written.clinic, written.slots, threads=1, **options))
    # Hours in which the room is all but empty are left out, as are types of whom nobody finished.
    left_out = {"waiting_room", *(name for name in "ab" if not plain.values["wait", name])}
    needed = {key for key, values in plain.values.items() if any(values) and not left_out & {*key}}
    assert needed - {*figures} == set()
    expected = {
        (name, *whose): plain.p90(name.removesuffix("_p90"), *whose)
        if name.endswith("_p90")
        else plain.mean(name, *whose)
        for name, *whose in figures
    }
    assert figures == pytest.approx(expected, abs=1e-6)


def for_each(seeds, check):
    for seed in seeds:
        try:
            check(seed)
        except AssertionError as error:
            error.add_note(f"random_clinic({seed})")
            raise


def test_every_figure():
    for_each(range(60), check_figures)


def test_every_step():
    for_each(range(60, 220), lambda seed: plain_days(random_clinic(seed), seed))
