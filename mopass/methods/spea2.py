"""SPEA2 from pymoo, on the paper's encoding."""

from pymoo.algorithms.moo.spea2 import SPEA2, SPEA2Survival

from mopass.engine.templates import Template
from mopass.methods.method import Method, Run
from mopass.methods.mopso import SwarmSettings
from mopass.methods.pymoo_search import with_pymoo


def spea2(run: Run) -> list[Template]:
    survival = SPEA2Survival(normalize=True)  # the default is shared, and remembers earlier runs
    return with_pymoo(SPEA2(pop_size=run.settings.population, survival=survival), run)


METHOD = Method(spea2, SwarmSettings)
