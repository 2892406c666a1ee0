"""`improve`: better times for the patients of a template that is in use."""

from typing import Any

from cliniccore.asking import question
from cliniccore.clinic import Clinic, Proposal
from cliniccore.clinic.clinic import read_clinic
from cliniccore.clinic.comparison import TODAY, proposal
from cliniccore.clinic.lists import refuse_unbookable
from cliniccore.clinic.running import Case, checked_case
from cliniccore.clinic.template import checked, slots_in
from cliniccore.effort import takes_effort
from cliniccore.errors import InputError, whole_number
from cliniccore.methods import MethodFault
from cliniccore.stopping import Deadline, stop_on_interrupt
from cliniccore.tables import ReadOptions
from mopass.engine.scoring import MAX_SESSIONS, SESSIONS, compile_kernel
from mopass.methods.auto.improving import improved
from mopass.methods.auto.one_size import compile_annealing

_NO_BETTER = "No better template was found, so this is today's."


@question(clinic=read_clinic)
@takes_effort
def improve(
    clinic: Clinic,
    template: Any = None,
    *,
    grid: int = 5,
    sessions: int = SESSIONS,
    time_limit: float | None = None,
    effort: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    **options: Any,
) -> Proposal:
    """Move a template's appointments so that patients wait less, and give the gain over it.

    Each physician keeps the same patients. Days may run over as often as the clinic's limit allows,
    or as they do today if that is more. ``template`` is by default the clinic's own, and
    ``options`` are for reading it.
    """
    whole_number("sessions", sessions, 2, MAX_SESSIONS)
    refuse_unbookable(clinic)
    today, notices = slots_in(clinic, template, **dict(ReadOptions(**options)))
    if not today:
        raise InputError("there is no template to improve. Give one, or use search.")
    checked_case(clinic, today)
    compile_kernel(clinic)
    compile_annealing(clinic, whole_number("grid", grid, 1, 240))
    with stop_on_interrupt():
        found = improved(clinic, today, grid, whole_number("seed", seed, 0), Deadline(time_limit))
    new = checked(clinic, found or today)
    if sorted((s.type, s.physician or 0) for s in new) != sorted(
        (s.type, s.physician or 0) for s in today
    ):
        raise MethodFault("auto", "it changed who is on a list.")
    cases = {TODAY: Case(clinic, today), "the new template": Case(clinic, new)}
    result = proposal(cases, notices + [_NO_BETTER] * (not found), sessions, seed, threads)
    risk = result.scenarios[-1].overtime_risk
    if risk.mean - risk.half_width <= clinic.overtime_risk:
        return result
    over = (
        f"More days run over than the clinic's limit of {clinic.overtime_risk:.0%}, because "
        "the new "
        f"template is held only to today's. To keep to the limit, search for {len(new)} patients."
    )
    return result.model_copy(update={"notices": (*result.notices, over)})
