"""The kernel and a plain model must give every step of every patient the same place and times."""

import math

import numpy as np
import pytest

from cliniccore import InfeasibleError, sim
from tests.cliniccore.sim import plain_model as plain
from tests.cliniccore.sim.networks import draws_for
from tests.cliniccore.sim.random_networks import COLLEAGUES, random_case

SESSIONS = 3  # each must start afresh, though the kernel reuses its memory


def plain_places(case):
    network, places = case.network, {}
    steps = [step for kind in network.kinds for step in kind.steps]
    for station in network.stations:
        name, desk = station.name, network.desk
        place = places[name] = plain.Place(
            name, station.servers, station.changes, station.leaves, case.rules.get(name)
        )
        place.display = station.display
        if desk and desk.station == name:
            passes = math.inf if desk.most_passes is None else desk.most_passes
            place.queues = plain.Queues(desk.priority, desk.display_from, passes, desk.longest_wait)
            place.display = desk.display
        unusual = any(step.patience or step.seizes for step in steps if step.station == name)
        place.chooses = bool(place.rule or place.queues or unusual or name in COLLEAGUES)
    return places


def plain_tasks(network, places, kind, route, drawn, is_booked):
    """``drawn`` has each step's minutes, and then the patience for those that have one."""
    steps = {step.name: step for step in kind.steps}
    minutes = dict(zip(steps, drawn, strict=False))
    impatient = [name for name in steps if steps[name].patience]
    patience = dict(zip(impatient, drawn[len(steps) :], strict=False))
    means = {name: np.mean(step.duration.values) for name, step in steps.items()}
    work_left = plain.mean_work_left([(r.steps, r.probability) for r in kind.all_routes], means)
    tasks, visited = [], set()
    for name in route.steps:
        step, returning = steps[name], steps[name].station in visited
        visited.add(step.station)
        queue = step.queue
        if returning and step.return_queue is not None:
            queue = step.return_queue
        elif not is_booked and step.walk_in_queue is not None:
            queue = step.walk_in_queue
        members = network.groups.get(step.station, [step.station] if step.station else [])
        tasks.append(
            plain.Task(
                name,
                [places[member] for member in members],
                minutes[name],
                group=step.station if step.station in network.groups else None,
                keeps=step.holding,
                result_delay=step.result_delay,
                needs_results=step.needs_results,
                patience=patience.get(name),
                shared=step.shared,
                seizes=step.seizes,
                queue=queue,
                returning=returning,
                mean=means[name],
                work_left=work_left[name],
            )
        )
    return tasks


def plain_patients(case, places, draws, session):
    network, taken, listed = case.network, [0] * len(case.network.kinds), []
    for one in case.appointments:
        listed.append((one.kind, draws.first_row[one.kind] + taken[one.kind], one))
        taken[one.kind] += 1
    for row, kind in enumerate(draws.walk_in_kinds, start=draws.first_walk_in):
        listed.append((kind, row, None))
    routes = [route for kind in network.kinds for route in kind.all_routes]
    patients = []
    for number, (k, row, booked) in enumerate(listed):
        arrival = float(draws.offset[session, row]) + (booked.time if booked else 0)
        if arrival < math.inf:
            kind, route = network.kinds[k], routes[draws.route[session, row]]
            drawn = draws.duration[:, session, row].tolist()
            tasks = plain_tasks(network, places, kind, route, drawn, booked is not None)
            own = {group: places[name] for group, name in booked.stations.items()} if booked else {}
            time = booked.time if booked else None
            patients.append(plain.Patient(number, arrival, time, tasks, own, k, kind.priority))
    return patients


def check_patients(network, days, session, patients):
    steps = [(k, step.name) for k, kind in enumerate(network.kinds) for step in kind.steps]
    stations = [*(station.name for station in network.stations), None]
    trace = np.full(days.trace[session].shape, np.nan)
    figures = np.tile([np.nan, np.nan, np.nan, np.nan, 0], (len(trace), 1))
    for one in patients:
        figures[one.number] = one.arrival, one.tasks[0].start, one.left, one.waited, one.gave_up
        for position, task in enumerate(one.begun):
            where = (
                steps.index((one.kind, task.name)),
                stations.index(getattr(task.place, "name", None)),
            )
            trace[one.number, position] = *where, task.joined, task.start, task.end
    np.testing.assert_array_equal(days.trace[session], trace)
    ours = np.array([days.arrived, days.began, days.left, days.waited, days.gave_up])[:, session]
    np.testing.assert_array_equal(ours.T, figures)


def check_stations(days, session, places, patients):
    expected = []
    for place in places.values():
        tasks = [task for one in patients for task in one.begun if task.place is place]
        served = [task for task in tasks if task.released is not None]
        busy = sum(task.released - task.start for task in served)
        queued = sum(task.start - task.joined for task in tasks)
        expected.append((busy, queued, max((task.released for task in served), default=-math.inf)))
    ours = np.array([days.busy, days.queued, days.last])[:, session]
    np.testing.assert_allclose(ours.T, expected, atol=1e-7)


def check_deadlock(case, draws):
    """On one of the days, the plain model's patients too must each hold what another needs."""
    finished = []
    for session in range(draws.sessions):
        places = plain_places(case)
        patients = plain_patients(case, places, draws, session)
        finished.append(plain.play([*places.values()], patients, case.network.cover, set()))
    assert not all(finished)


def check(case, seed, sessions):
    network, draws = case.network, draws_for(case.network, case.appointments, sessions, seed)
    try:
        days = sim.Simulator(network).run(case.appointments, draws, trace=True)
    except InfeasibleError:
        check_deadlock(case, draws)
        return
    for session in range(sessions):
        places = plain_places(case)
        patients = plain_patients(case, places, draws, session)
        starts = plain.starts_in(days.trace[session], [*places])
        assert plain.play([*places.values()], patients, network.cover, starts)
        check_patients(network, days, session, patients)
        check_stations(days, session, places, patients)


def compare(seeds, sessions=SESSIONS, **options):
    for seed in seeds:
        try:
            check(random_case(seed, **options), seed, sessions)
        except AssertionError as error:
            error.add_note(f"random_case({seed}, **{options})")
            raise


@pytest.mark.parametrize("first", [0, 100])
def test_stations_and_groups(first):
    compare(range(first, first + 100))


@pytest.mark.parametrize("first", [200, 300])
def test_a_desk_with_three_queues(first):
    compare(range(first, first + 100), with_desk=True)


@pytest.mark.parametrize("span", [40, 400, 3000])
def test_so_many_patients_that_events_are_kept_in_buckets(span):
    compare(range(span, span + 7), sessions=2, patients=170, span=span)
