"""`stochastic_programme`: the paper's exact model, for small cases."""

from cliniccore.asking import question
from cliniccore.clinic import Clinic
from cliniccore.clinic.clinic import read_clinic
from cliniccore.clinic.lists import refuse_unbookable
from cliniccore.effort import takes_effort
from cliniccore.errors import InputError, whole_number
from mopass.engine.scoring import SESSIONS
from mopass.engine.stochastic_model import solved
from mopass.questions.evaluate import evaluate
from mopass.results.evaluation import Evaluation


@question(clinic=read_clinic)
@takes_effort
def stochastic_programme(
    clinic: Clinic,
    patients: int,
    *,
    scenarios: int = 20,
    grid: int = 5,
    time_limit: float = 60,
    effort: float | None = None,
    sessions: int = SESSIONS,
    seed: int = 0,
) -> Evaluation:
    """Find a template by an integer programme that serves one patient at a time, and simulate it.

    It suits small cases and teaching.

    Parameters
    ----------
    patients
        How many to book.
    scenarios
        How many sampled days the programme holds.
    """
    refuse_unbookable(clinic)
    for name in ("no_show", "walk_ins", "lateness", "breaks", "shifts", "physician_late"):
        if getattr(clinic, name):
            raise InputError(f"the stochastic programme cannot honour {name}. Use search.")
    for name in ("no_show", "lateness", "walk_ins_per_hour", "needs_results", "gives_up_after"):
        if any(getattr(one, name, None) for kind in clinic.types for one in (kind, *kind.steps)):
            raise InputError(f"the stochastic programme cannot honour {name}. Use search.")
    whole_number("patients", patients, 1, 30)

    whole_number("scenarios", scenarios, 1, 1000)
    whole_number("grid", grid, 1, 240)
    template, outcome = solved(clinic, patients, scenarios, grid, time_limit, seed)
    result = evaluate(clinic, template, sessions=sessions, seed=seed)
    note = f"On its own scenarios the programme gives {outcome.objective:.2f} ({outcome.status})."
    return result.model_copy(update={"notices": (note,)})
