"""The single-doctor simulation beside SimPy; its memory, threads and start-up."""

import resource
import subprocess
import sys
from functools import partial
from tempfile import TemporaryDirectory

import numpy as np

import apptrules
import clinicopt
from apptrules.engine.simulation import Sample, Session
from benchmarks.baselines import clinic_simpy
from benchmarks.timing import best_seconds
from clinicopt import published


def beside_simpy(clinic: apptrules.Clinic) -> None:
    """Both sides price the same schedule on one core, from draws made beforehand."""
    times, order = np.arange(20) * 10.5, (0,) * 20
    sample = Sample(Session(clinic), 16_384, 0, "score", threads=1)
    days = [clinic_simpy.people_of(sample.parts[0], times.tolist(), order, k) for k in range(500)]

    def with_simpy() -> None:
        for people in days:
            for person in people:
                person.here, person.passed = False, 0
            clinic_simpy.simulate(people, clinic.convention == "gpdr")

    slow = len(days) / best_seconds(with_simpy)
    fast = 16_384 * 100 / best_seconds(partial(sample.costs, np.tile(times, (100, 1)), order))
    print(
        f"{clinic.convention:9} walk-ins {clinic.walk_in:4}: {fast / 1e6:6.1f} M sessions/s, "
        f"SimPy {slow:,.0f}, ratio {fast / slow:,.0f}"
    )


def main() -> None:
    row = {"mean": 10.5, "cv": 0.6, "no_show": 0.15}
    for convention in ("gpdr", "standard"):
        for walk_in in (0, 0.15):
            clinic = published.gpdr_clinic(row | {"walk_in": walk_in}).replace(
                convention=convention
            )
            beside_simpy(clinic)

    runs = [partial(apptrules.evaluate, clinic, "IBFI", sessions=10**7, threads=n) for n in (1, 2)]
    one, two = (best_seconds(run, 3) for run in runs)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"ten million sessions, drawing included: {one:.1f} s on one thread, {two:.1f} s on two")
    print(f"ratio {one / two:.2f}; same answer: {runs[0]() == runs[1]()}; peak {peak:.0f} MB")

    with TemporaryDirectory() as folder:
        clinicopt.write_example("outpatient-clinic", folder)
        for words in ("--help", f"apptrules evaluate {folder}/clinic.toml --rule IBFI"):
            command = [sys.executable, "-m", "clinicopt", *words.split()]
            seconds = best_seconds(
                partial(subprocess.run, command, capture_output=True, check=True)
            )
            print(f"clinicopt {words.split(' /')[0]}: {seconds:.2f} s")


if __name__ == "__main__":
    main()
