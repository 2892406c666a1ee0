"""`lay_out`: a template for a whole clinic, from a rule for one doctor's session."""

from typing import Any

from apptrules.engine.laying_out import Layout
from apptrules.engine.schedule import Rule
from apptrules.problem.clinic import Cost
from cliniccore.asking import question
from cliniccore.clinic import Clinic, Proposal
from cliniccore.clinic.clinic import read_clinic
from cliniccore.clinic.comparison import TODAY, proposal
from cliniccore.clinic.description import MAX_SLOTS
from cliniccore.clinic.running import Case
from cliniccore.clinic.template import checked, slots_in
from cliniccore.errors import InputError, real_number, shown, whole_number
from cliniccore.tables import ReadOptions


@question(clinic=read_clinic)
def lay_out(
    clinic: Clinic,
    rule: Rule = "UNIVERSAL",
    template: Any = None,
    *,
    patients: int | None = None,
    cost: Cost | None = None,
    spare_minutes: float = 0,
    grid: int = 5,
    sessions: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    **options: Any,
) -> Proposal:
    """Space each physician's list by a rule, and simulate the template in the whole clinic.

    Parameters
    ----------
    template
        Today's, by default the clinic's own. The result is set beside it, and each physician keeps
        their patients. ``options`` are for reading it.
    patients
        Book this many instead, in the clinic's mix, with lists sized by hours on duty.
    cost
        The prices of waiting, idle time and overtime, for a rule that reads them.
    spare_minutes
        Left free at the end of each list, so that fewer days run over.
    """
    if not isinstance(clinic, Clinic):
        raise InputError(f"{shown(clinic)} is no whole clinic. Use clinicopt.read_clinic.")
    today, notices = slots_in(clinic, template, **dict(ReadOptions(**options)))
    if patients is None and not today:
        raise InputError("say how many patients to book, or give today's template.")
    count = len(today) if patients is None else whole_number("patients", patients, 1, MAX_SLOTS)
    layout = Layout(clinic, rule, cost or Cost(), whole_number("grid", grid, 1, 240))
    spare = real_number("spare_minutes", spare_minutes, 0)
    slots = checked(clinic, layout.slots(count, today if patients is None else (), spare))
    if layout.notices:
        notices.append(
            f"{len(layout.notices)} of the {layout.sessions} spells of work are unlike those that "
            f"the rule was made for. In the first, {layout.notices[0]}."
        )
    cases = {TODAY: Case(clinic, today)} if today else {}
    found = proposal(
        cases | {f"the rule {layout.name}": Case(clinic, slots)}, notices, sessions, seed, threads
    )
    if found.scenarios[-1].overtime_risk.mean <= clinic.overtime_risk:
        return found
    advice = (
        f"More days run over than the clinic's limit of {clinic.overtime_risk:.0%}, which a rule "
        f"does not look at. Set spare_minutes, or let mopass search for {count} patients."
    )
    return found.model_copy(update={"notices": (*found.notices, advice)})
