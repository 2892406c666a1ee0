"""The general kernel beside SimPy and Ciw: three stations in line, one core, drawing included."""

import random
from functools import partial

import ciw
import numpy as np

from benchmarks.baselines import network_simpy
from benchmarks.timing import best_seconds
from cliniccore import sim

SERVERS, MEANS = (1, 2, 1), (4.0, 8.0, 3.5)
MINUTES, RATE = 480, 1 / 5


def with_kernel(sessions: int) -> float:
    durations = [sim.Distribution(distribution="exponential", mean=mean) for mean in MEANS]
    steps = [sim.Step(str(k), str(k), duration) for k, duration in enumerate(durations)]
    kinds = [sim.Kind("patient", steps, walk_ins=[(0, MINUTES, MINUTES * RATE)])]
    stations = [sim.Station(str(k), count) for k, count in enumerate(SERVERS)]
    simulator = sim.Simulator(sim.Network(stations, kinds))
    total = count = 0.0
    for block in sim.blocks(sessions, 0, numbers=2000):
        days = simulator.run([], sim.draw(kinds, [0], block))
        total, count = total + days.queued.sum(), count + np.isfinite(days.left).sum()
    return total / count


def with_simpy(sessions: int) -> float:
    rng = random.Random(0)
    waits = []
    for _ in range(sessions):
        patients, time = [], rng.expovariate(RATE)
        while time < MINUTES:
            patients.append(
                (time, [(k, rng.expovariate(1 / m), False) for k, m in enumerate(MEANS)])
            )
            time += rng.expovariate(RATE)
        logs = network_simpy.simulate(SERVERS, patients)
        waits += [sum(start - joined for joined, start, _ in log) for log in logs]
    return float(np.mean(waits))


def with_ciw(sessions: int) -> float:
    ciw.seed(0)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(RATE), None, None],
        service_distributions=[ciw.dists.Exponential(1 / mean) for mean in MEANS],
        routing=[[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0, 0.0, 0.0]],
        number_of_servers=list(SERVERS),
    )
    waits = []
    for _ in range(sessions):
        simulation = ciw.Simulation(network)
        simulation.simulate_until_max_customers(round(MINUTES * RATE), method="Finish")
        done = simulation.nodes[-1].all_individuals
        waits += [sum(record.waiting_time for record in p.data_records) for p in done]
    return float(np.mean(waits))


def main() -> None:
    rates = {}
    for model, sessions in ((with_kernel, 20_000), (with_simpy, 200), (with_ciw, 100)):
        name = model.__name__.removeprefix("with_")
        rates[name] = sessions / best_seconds(partial(model, sessions))
        print(
            f"{name:7}{rates[name]:9,.0f} days/s   kernel is {rates['kernel'] / rates[name]:4.0f} x"
            f"   mean wait {model(sessions):.1f}"
        )


if __name__ == "__main__":
    main()
