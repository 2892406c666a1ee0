"""Queueing theory, SimPy, and three published models."""

import math

import numpy as np
import pytest
import simpy
from hypothesis import given, settings
from hypothesis import strategies as st

import clinicopt
from cliniccore import sim
from cliniccore.clinic.translation import Translation
from tests.cliniccore.clinic.clinics import clinic_of, exponential, near, pools, step

ALWAYS = {"opens": "00:00", "closes": "24:00", "days": 10, "physicians": 0}


def walking(name, rate, *steps, **more):
    return {"name": name, "walk_ins_per_hour": rate, "steps": steps, **more}


def test_priority_waits_follow_cobham_and_the_waiting_room_follows_little():
    see = step("see", "nurse", exponential(5))
    types = [walking("low", 5, see), walking("high", 3, see, priority=1)]
    clinic = clinic_of(**ALWAYS, types=types, resources=pools(nurse=1))
    found = clinicopt.simulate(clinic, warm_up=1440, sessions=400)
    residual, high, both = 8 / 60 * 25, 3 / 12, 8 / 12
    assert near(found.types[0].wait, residual / (1 - high) / (1 - both))
    assert near(found.types[1].wait, residual / (1 - high))
    assert near(found.resources[0].utilisation, both)
    # Priority among equal services leaves the mean wait, and so the queue, as in M/M/1.
    queue = np.mean([hour.waiting_room.mean for hour in found.hours])
    assert queue == pytest.approx(8 / 60 * found.wait.mean, rel=0.01)
    assert near(found.wait, 10)
    by_arrival = clinicopt.simulate(
        clinic.replace(calling={"nurse": "arrival"}), warm_up=1440, sessions=150
    )
    assert near(by_arrival.wait_p90, 15 * math.log(both / 0.1))


def test_giving_up_follows_erlang_a():
    servers, arrive, serve, leave = 2, 0.3, 0.1, 1 / 15
    weights = np.cumprod(
        [
            1,
            *(
                arrive / (min(n, servers) * serve + max(n - servers, 0) * leave)
                for n in range(1, 80)
            ),
        ]
    )
    queue = weights @ np.maximum(np.arange(80) - servers, 0) / weights.sum()
    kind = walking("all", 18, step("see", "nurse", exponential(10)), gives_up_after=exponential(15))
    clinic = clinic_of(**ALWAYS, types=[kind], resources=pools(nurse=servers))
    found = clinicopt.simulate(clinic, warm_up=600, sessions=100)
    assert near(found.gave_up_share, queue * leave / arrive)
    assert near(found.wait, queue / arrive)


def in_simpy(counts, patients):
    """Each patient's time of leaving, and whether they gave up."""
    env = simpy.Environment()
    stations, found = [simpy.PriorityResource(env, count) for count in counts], {}

    def patient(number, arrival, priority, visits):
        yield env.timeout(arrival)
        for station, minutes, patience in visits:
            with stations[station].request(priority=-priority) as turn:
                if turn not in (yield turn | env.timeout(patience)):
                    found[number] = env.now, 1
                    return
                yield env.timeout(minutes)
        found[number] = env.now, 0

    for number, details in enumerate(patients):
        env.process(patient(number, *details))
    env.run()
    return [found[number] for number in range(len(patients))]


@settings(max_examples=25)
@given(st.integers(1, 3), st.integers(1, 3), st.sampled_from([1, 12]), st.integers(0, 99))
def test_priorities_and_patience_equal_simpy_patient_for_patient(first, second, scale, seed):
    """At the larger scale, later events are kept in buckets."""
    steps = [
        step("x", "a", exponential(4), gives_up_after=exponential(20)),
        step(
            "y",
            "b",
            {"distribution": "lognormal", "mean": 9, "cv": 3},
            gives_up_after=exponential(90),
        ),
    ]
    types = [walking("low", 8 * scale, *steps), walking("high", 4 * scale, *steps, priority=2)]
    counts = [first * scale, second * scale]
    model = Translation(
        clinic_of(types=types, physicians=0, resources=pools(a=counts[0], b=counts[1]))
    )
    draws = sim.draw(model.kinds, [0, 0], sim.Block(seed, "score", 0, 1))
    days, minutes = model.run(model.plan([]), draws), draws.duration[:, 0]
    patients = [
        (arrival, kind, [(k, minutes[k, row], minutes[2 + k, row]) for k in (0, 1)])
        for row, (arrival, kind) in enumerate(
            zip(draws.offset[0], draws.walk_in_kinds, strict=True)
        )
    ]
    assert np.column_stack([days.left[0], days.gave_up[0]]) == pytest.approx(
        np.array(in_simpy(counts, patients))
    )


def example(name, folder):
    clinicopt.write_example(name, folder)
    return clinicopt.read_clinic(folder / "clinic.toml")


def test_the_urgent_care_centre(tmp_path):
    """Monks, Harper and Heather's stars-treat-sim 2.2.0: means of at least 50 runs."""
    scenarios = {
        "triage": {"resources": [{"name": "triage bay", "count": 2}]},
        "cubicle": {"resources": [{"name": "cubicle", "count": 2}]},
    }
    found = clinicopt.compare(
        example("urgent-care-centre", tmp_path), scenarios, cut_off=1140, sessions=300
    )
    # Eleven figures are compared, so 2.84 standard errors hold them all with 95% confidence.
    errors = 2.84 * np.array([17.5, 24.3, 8.4, 23.7, 75.6]) / math.sqrt(50)
    published = {
        "today": [35.24, 105.57, 25.55, 234.34, 292.28],
        "triage": [1.33, 135.92, 26.69, 232.13, 282.78],
    }
    for name, figures in published.items():
        ours = [
            *(r.wait.mean for r in found[name].resources[:3]),
            *(t.stay.mean for t in found[name].types[::-1]),
        ]
        assert (np.abs(np.subtract(ours, figures)) < errors).all(), ours
    assert abs(found["cubicle"].types[1].stay.mean - 192.19) < errors[3]


def test_the_call_centre(tmp_path):
    """Monks and Harper's stars-ciw-example, with its 95% intervals."""
    found = clinicopt.simulate(example("call-centre", tmp_path), cut_off=1000, sessions=250)
    operator, nurse = found.resources
    assert operator.wait.mean == pytest.approx(3.5, abs=0.5)
    assert nurse.wait.mean == pytest.approx(48.5, abs=5.4)
    assert [operator.utilisation.mean, nurse.utilisation.mean] == pytest.approx(
        [0.929, 0.971], abs=0.01
    )
    assert "have not finished" in found.notices[-1]


def test_the_nurse_clinic(tmp_path):
    """Heather and Monks's pydesrap_mms has 0.488 +- 0.023; Erlang's formula gives 0.5215."""
    found = clinicopt.simulate(example("nurse-clinic", tmp_path), warm_up=1440, sessions=400)
    assert near(found.wait, 0.5215)
    assert near(found.resources[0].utilisation, 0.5)
    assert near(found.seen, 15 * 24 * 9)
