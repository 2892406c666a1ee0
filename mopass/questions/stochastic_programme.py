"""`stochastic_programme`: the paper's exact model, for small cases."""

from cliniccore.errors import InputError, whole_number
from mopass.engine.scoring import SESSIONS
from mopass.engine.stochastic_model import solved
from mopass.problem.clinic import Clinic
from mopass.questions.evaluate import evaluate
from mopass.results.evaluation import Evaluation


def stochastic_programme(
    clinic: Clinic,
    patients: int,
    *,
    scenarios: int = 20,
    grid: int = 5,
    time_limit: float = 60,
    sessions: int = SESSIONS,
    seed: int = 0,
) -> Evaluation:
    """Solve Appendix 2 for a number of patients, and simulate its template in the real clinic."""
    for name in ("no_show", "walk_ins", "lateness", "breaks"):
        if getattr(clinic, name):
            raise InputError(f"the stochastic programme cannot honour {name}. Use search.")
    whole_number("patients", patients, 1, 30)

    whole_number("scenarios", scenarios, 1, 1000)
    whole_number("grid", grid, 1, 240)
    template, outcome = solved(clinic, patients, scenarios, grid, time_limit, seed)
    result = evaluate(clinic, template, sessions=sessions, seed=seed)
    note = f"On its own scenarios the programme gives {outcome.objective:.2f} ({outcome.status})."
    return result.model_copy(update={"notices": (note,)})
