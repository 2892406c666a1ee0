"""The methods of mdcu on the thesis's generated instances, beside FIFO and the printed MILP."""

import argparse
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

import clinicopt
from cliniccore.display import as_text
from clinicopt.studies.papers import mdcu_study

METHODS = ("fifo-skip", "auto", "genetic", "rolling", "type-milp")
PENALTIES = (0, 1, 5, 1000)


def shortfalls(runs: pd.DataFrame) -> pd.DataFrame:
    """How far each method is below auto's bound: the most patients, and the mean percentage."""
    keys = ["problem", "seed"]
    bound = runs[keys].merge(runs[runs["method"] == "auto"], "left", keys)["bound"]
    short = runs.assign(
        below=bound - runs["patients"], percent=100 * (1 - runs["patients"] / bound)
    )
    return short.groupby(["problem", "method"]).agg({"below": "max", "percent": "mean"}).round(2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="*", default=[*METHODS, "fairness"])
    parser.add_argument("--instances", type=int, default=50)
    parser.add_argument("--sizes", nargs="*", default=mdcu_study.SIZES)
    options = parser.parse_args()

    def grid(run: Any, sizes: Any, methods: Any) -> pd.DataFrame:
        with TemporaryDirectory() as folder:
            problems = {size: size for size in sizes}
            return clinicopt.run_study(problems, methods, options.instances, folder, run=run)

    if methods := [name for name in options.methods if name != "fairness"]:
        runs = grid(mdcu_study.throughput, options.sizes, ["fifo", *methods])
        print(as_text(mdcu_study.gains(runs)).to_string(index=False), flush=True)
        if "auto" in methods:
            print(shortfalls(runs), flush=True)
    if "fairness" in options.methods:
        limits = {str(p): {"deferral_penalty": p, "time_limit": 4} for p in PENALTIES}
        runs = grid(mdcu_study.fairness, ["large"], limits)
        measures = ["denial_position", "early_fraction", "cost_in_patients"]
        print(runs.groupby("penalty")[measures].mean().round(2))


if __name__ == "__main__":
    main()
