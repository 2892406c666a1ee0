"""GPDR beside standard GP, and beside DEAP with NumPy, at the paper's size on one core."""

import argparse
import time

import numpy as np

from apptrules import EvolutionSettings
from apptrules.methods import TABLE
from apptrules.methods.method import Run
from benchmarks.baselines import gp_deap
from cliniccore.stopping import Deadline
from clinicopt import published


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--generations", type=int, default=50)
    generations, rows = parser.parse_args().generations, []
    for mean, walk_in in ((21, 0), (10.5, 0), (21, 0.15), (10.5, 0.15)):
        clinic = published.gpdr_clinic(
            {"mean": mean, "cv": 0.6, "no_show": 0.15, "walk_in": walk_in}
        )
        seconds = []
        for method, length in (
            ("gpdr", 1),
            ("gpdr", generations),
            ("gp", generations),
            ("deap", 0),
        ):
            began = time.process_time()
            if method == "deap":
                gp_deap.evolve(clinic, generations)
            else:
                settings = EvolutionSettings(generations=length)
                TABLE[method].find(
                    Run([clinic], settings, 15_000, 0, 1, Deadline(), lambda *_: None)
                )
            seconds.append(time.process_time() - began)
        rows.append(seconds[1:])  # the first run only warms up
        print(
            f"{clinic.patients}, walk-ins {walk_in}: GPDR, GP, DEAP {np.round(rows[-1], 1)} s",
            flush=True,
        )
    gpdr, standard, deap = np.mean(rows, axis=0)
    print(f"mean {gpdr:.1f} s; DEAP / GPDR {deap / gpdr:.1f}; GPDR / GP {gpdr / standard:.2f}")


if __name__ == "__main__":
    main()
