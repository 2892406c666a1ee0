"""`build_model`: the Pyomo model, for users who want to change or export it."""

from dataclasses import replace
from typing import Any

from cliniccore.asking import question
from cliniccore.errors import InfeasibleError, InputError, unknown
from cliniccore.stopping import Deadline
from mdcu.engine.flow.groups import day_by_day
from mdcu.engine.flow.model import FlowModel
from mdcu.engine.goal import most_patients
from mdcu.engine.instance import build_instance
from mdcu.engine.thesis_model import ThesisModel
from mdcu.problem.unit import Unit, read_unit
from mdcu.problem.waitlist_reader import WaitlistLike, as_waitlist
from mdcu.questions.solve_options import refuse_unhonoured


@question(unit=read_unit)
def build_model(unit: Unit, waitlist: WaitlistLike, kind: str = "type") -> Any:
    """The Pyomo model that books the most patients. Solve or export it with `cliniccore.milp`.

    Parameters
    ----------
    kind
        ``patient`` has variables for each patient, and ``type`` for each kind of patient; both are
        for a plain unit, and up to 40 million coefficients. ``exact`` honours every rule, and
        ``pooled`` adds the nurses together, for a bound.
    """
    kinds = ("patient", "type", "pooled", "exact")
    if kind not in kinds:
        raise InputError(unknown("model", kind, kinds))
    whole = build_instance(unit, as_waitlist(waitlist, unit))
    goal = most_patients(whole.only(whole.bookable))
    if kind in kinds[:2]:
        refuse_unhonoured(f"the {kind} model", (), whole)
        return ThesisModel(goal, by_patient=kind == "patient", deadline=Deadline()).model
    goal = replace(goal, least_due=sum(need.due for need in whole.needs))
    if goal.least_due > sum(need.due for need in goal.instance.needs):
        raise InfeasibleError("a patient who is due does not fit the empty unit; solve names them.")
    return FlowModel(goal, day_by_day(whole), Deadline(), exact=kind == "exact").model
