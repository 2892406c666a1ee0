"""The paper's method: plain genetic programming, with its terminals and settings."""

from cliniccore import gp
from cliniccore.gp.evolution import Standard
from consultseq.engine.rules import language
from consultseq.engine.simulation import Candidate
from consultseq.methods.breeding import breed
from consultseq.methods.method import Method, Run

PAPER_SETTINGS = gp.EvolutionSettings(
    population=100,
    generations=20,
    initial_depths=(2, 4),
    max_depth=6,
    selection="roulette",
    crossover=0.59,
    mutation=0.4,
    elite=5,
)


def paper(run: Run) -> Candidate:
    session = run.session
    words = language(session.hospital, session.policy, paper=True)
    method = Standard(words, [()], run.settings, run.seed)
    best, *_ = breed(run.train, session.times, method, run.deadline, run.report)
    return best, session.times


METHOD = Method(paper, PAPER_SETTINGS)
