"""The template that a clinic would draw up by hand: the mix in turn, at equal intervals."""

import numpy as np

from cliniccore.shares import interleave
from mopass.engine.scoring import SESSIONS, score
from mopass.engine.simulation import Sample, Session
from mopass.engine.templates import Template, deal, mix, slots_of
from mopass.problem.clinic import Clinic
from mopass.results.front import Front, points_of

_DAYS, _MOST_PATIENTS = 3_000, 80
_MARGIN = 0.9  # of the overtime risk, so that a template also passes on fresh days


def _widest(clinic: Clinic, patients: int, grid: int, sample: Sample) -> Template | None:
    """The widest spacing that keeps to the overtime risk."""
    kinds = interleave(mix(clinic, patients))
    closing = int(clinic.open_minutes)
    for last in range(closing - 6 * grid, closing // 2, -grid):
        times = np.round(np.linspace(0, last, patients) / grid) * grid
        template = slots_of(clinic, times.tolist(), kinds, deal(clinic, kinds))
        if sample.judge(template)[1] <= _MARGIN * clinic.overtime_risk:
            return template
    return None


def front(clinic: Clinic, seed: int, grid: int = 5) -> Front:
    """One template of each size that fits, scored on the same fresh days as a search's."""
    sample = Sample(Session(clinic), _MOST_PATIENTS, _DAYS, seed, "search")
    found: list[Template] = []
    while template := _widest(clinic, len(found) + 1, grid, sample):
        found.append(template)
    scores = score(clinic, found, SESSIONS, seed, None)
    return Front(
        front=points_of([one for one in scores if one.overtime_risk <= clinic.overtime_risk]),
        method="even spacing",
        seconds=0,
        evaluations=0,
        sessions=SESSIONS,
        clinic=clinic,
    )
