"""NSGA-II from pymoo, on the paper's encoding."""

from pymoo.algorithms.moo.nsga2 import NSGA2

from mopass.engine.templates import Template
from mopass.methods.method import Method, Run
from mopass.methods.mopso import SwarmSettings
from mopass.methods.pymoo_search import with_pymoo


def nsga2(run: Run) -> list[Template]:
    return with_pymoo(NSGA2(pop_size=run.settings.population), run)


METHOD = Method(nsga2, SwarmSettings)
