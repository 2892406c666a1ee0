"""`replay`: one simulated day, patient by patient."""

from cliniccore import sim
from cliniccore.asking import question
from cliniccore.clinic import Clinic
from cliniccore.clinic.clinic import read_clinic
from cliniccore.clinic.event_log import one_day
from cliniccore.clinic.running import Case
from cliniccore.clinic.template import slots_in
from mopass.questions.evaluate import TemplateLike


@question(clinic=read_clinic)
def replay(
    clinic: Clinic, template: TemplateLike = None, *, session: int = 1, seed: int = 0
) -> sim.Day:
    """One of the days that `evaluate` simulates with this seed, patient by patient."""
    return one_day(Case(clinic, slots_in(clinic, template)[0]), session, seed)
