"""`replay`: one simulated session, patient by patient."""

from collections.abc import Sequence

from apptrules.engine.replaying import replayed
from apptrules.engine.schedule import Rule, as_schedule
from apptrules.problem.clinic import Clinic, read_clinic
from cliniccore import sim
from cliniccore.asking import question


@question(clinic=read_clinic)
def replay(
    clinic: Clinic,
    rule: Rule,
    *,
    order: Sequence[str] | None = None,
    session: int = 1,
    seed: int = 0,
) -> sim.Day:
    """One of the sessions that `evaluate` simulates with this seed, patient by patient."""
    schedule = as_schedule(clinic, rule, order)
    day = replayed(clinic, schedule, session, seed)
    return day.model_copy(update={"notices": day.notices + schedule.notices})
