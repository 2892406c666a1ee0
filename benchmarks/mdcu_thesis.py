"""The methods of mdcu on the thesis's generated instances, beside FIFO and the printed MILP."""

import argparse

import pandas as pd

import mdcu
from cliniccore.statistics import mean_estimate, wilcoxon_greater

METHODS = ("fifo-skip", "auto", "genetic", "rolling", "type-milp")
BACKLOG_DAYS = 10


def throughput(size: str, instances: int) -> pd.DataFrame:
    rows = []
    for seed in range(instances):
        case = mdcu.generate(size, seed=seed)
        fifo = mdcu.solve(*case, method="fifo").scheduled
        methods = METHODS if size == "large" else METHODS[:-1]
        plans = {method: mdcu.solve(*case, method=method, time_limit=30) for method in methods}
        bound = plans["auto"].bound
        assert bound is not None
        rows += [
            (name, plan.scheduled - fifo, bound - plan.scheduled, bound, plan.status, plan.seconds)
            for name, plan in plans.items()
        ]
    runs = pd.DataFrame(rows, columns=["method", "gain", "short", "bound", "status", "seconds"])
    return pd.DataFrame(
        {
            "method": method,
            "gain over FIFO": str(mean_estimate(of.gain)),
            "Wilcoxon p": f"{wilcoxon_greater(of.gain):.0e}",
            "proven": f"{(of.status == 'optimal').mean():.0%}",
            "most below bound": of.short.max(),
            "mean below bound": f"{(of.short / of.bound).mean():.2%}",
            "median s": round(of.seconds.median(), 3),
        }
        for method, of in runs.groupby("method", sort=False)
    )


def fairness(instances: int) -> pd.DataFrame:
    rows = []
    for seed in range(instances):
        case = mdcu.generate("large", seed=seed, backlog_days=BACKLOG_DAYS)
        for penalty in (0, 1, 5, 1000):
            plan = mdcu.solve(*case, deferral_penalty=penalty, time_limit=4)
            assert plan.fairness
            found = plan.fairness
            rows.append(
                (penalty, found.denial_position, found.early_fraction, found.cost_in_patients)
            )
    runs = pd.DataFrame(rows, columns=["lambda", "mu_norm", "f_early", "cost in patients"])
    return runs.groupby("lambda").agg(["mean", "std"]).round(3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=50)
    instances = parser.parse_args().instances
    for size in ("small", "medium", "large"):
        print(f"\n{size}\n{throughput(size, instances).to_string(index=False)}", flush=True)
    print(f"\nfairness\n{fairness(instances)}")


if __name__ == "__main__":
    main()
