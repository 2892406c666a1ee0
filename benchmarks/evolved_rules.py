"""Evolved rules in the paper's 24 clinics, beside OFFSET and the best-known times."""

import argparse
from itertools import product

import pandas as pd

import apptrules
from clinicopt import published
from clinicopt.studies.papers.apptrules_study import evolved

# The method "seeds" is auto with nothing bred.
NO_EVOLUTION = apptrules.EvolutionSettings(population=2, generations=1)


def run(method: str, clinic: apptrules.Clinic, seed: int, sessions: int) -> tuple[str, float]:
    """A rule and its gap."""
    if method in ("auto", "seeds"):
        settings = NO_EVOLUTION if method == "seeds" else None
        rule = apptrules.evolve(
            clinic, settings=settings, seed=seed, training_sessions=sessions, sessions=2, threads=1
        )
        return rule.formula, rule.dimension_gap
    found = evolved(clinic, method, seed, apptrules.EvolutionSettings(), sessions, 2)
    return found["formula"], found["gap"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="*", default=apptrules.METHODS)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--training-sessions", type=int, default=15_000)
    options = parser.parse_args()
    cases = []
    for clinic, times in published.gpdr_clinics():
        best = apptrules.evaluate(clinic, times, threads=1).cost
        cases.append((clinic, best, apptrules.evaluate(clinic, "OFFSET", threads=1).cost))
    for method in options.methods:
        rows = []
        for (clinic, best, offset), seed in product(cases, range(options.seeds)):
            formula, gap = run(method, clinic, seed, options.training_sessions)
            cost = apptrules.evaluate(clinic, formula, threads=1).cost
            rows.append((cost / best - 1, cost / offset - 1, apptrules.Formula(formula).size, gap))
        runs = pd.DataFrame(rows, columns=["best", "offset", "nodes", "gap"])
        print(
            f"{method:6} beside best-known {runs.best.mean():+.2%} (SE {runs.best.sem():.2%}), "
            f"OFFSET {runs.offset.mean():+.2%}; nodes {runs.nodes.mean():.0f}, at most "
            f"{runs.nodes.max()}; gap {runs.gap.mean():.2f}, at most {runs.gap.max():.2f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
