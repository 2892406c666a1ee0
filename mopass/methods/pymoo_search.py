"""NSGA-II and SPEA2 from pymoo, on the paper's encoding."""

import warnings
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.spea2 import SPEA2, SPEA2Survival
from pymoo.core.problem import Problem

from mopass.methods.common import Run, Template
from mopass.methods.encoding import Encoding
from mopass.methods.mopso import SwarmSettings


class _Templates(Problem):
    def __init__(self, encoding: Encoding) -> None:
        super().__init__(n_var=encoding.size, n_obj=2, n_ieq_constr=1, xl=0, xu=1)
        self.encoding = encoding

    def _evaluate(self, x: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
        scores = self.encoding.evaluate(x)
        out["F"], out["G"] = scores[:, :2], scores[:, 2:]


def with_pymoo(name: str, run: Run, settings: SwarmSettings) -> list[Template]:
    encoding, generations = Encoding(run), settings.iterations + 1
    if name == "nsga2":
        algorithm = NSGA2(pop_size=settings.population)
    else:  # the default survival object is shared, and would remember earlier runs
        algorithm = SPEA2(pop_size=settings.population, survival=SPEA2Survival(normalize=True))
    algorithm.setup(_Templates(encoding), termination=("n_gen", generations), seed=run.seed)
    for generation in range(generations):
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # a flat front
            algorithm.next()
        run.report((generation + 1) / generations, f"generation {generation + 1}")
        if run.deadline.passed:
            break
    vectors, objectives, excess = algorithm.opt.get("X", "F", "G")
    return encoding.templates(vectors, np.hstack([objectives, excess]))
