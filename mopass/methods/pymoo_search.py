"""Running one of pymoo's algorithms on the paper's encoding."""

import warnings
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from mopass.engine.templates import Template
from mopass.methods.encoding import Encoding
from mopass.methods.method import Run


class _Templates(Problem):
    def __init__(self, encoding: Encoding) -> None:
        super().__init__(n_var=encoding.size, n_obj=2, n_ieq_constr=1, xl=0, xu=1)
        self.encoding = encoding

    def _evaluate(self, x: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
        scores = self.encoding.evaluate(x)
        out["F"], out["G"] = scores[:, :2], scores[:, 2:]


def with_pymoo(algorithm: Any, run: Run) -> list[Template]:
    encoding, generations = Encoding(run), run.settings.iterations + 1
    algorithm.setup(_Templates(encoding), termination=("n_gen", generations), seed=run.seed)
    for generation in range(generations):
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # a flat front
            algorithm.next()
        run.report((generation + 1) / generations, f"generation {generation + 1}")
        if run.deadline.passed:
            break
    vectors, objectives, excess = algorithm.opt.get("X", "F", "G")
    return encoding.templates(vectors, np.hstack([objectives, excess]))
