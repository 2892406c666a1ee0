"""One simulated session as a list of visits."""

import math

from apptrules.engine.schedule import Schedule
from apptrules.engine.simulation import Scenarios, Session
from apptrules.problem.clinic import Clinic
from cliniccore import sim
from cliniccore.sim.draws import MAX_SESSIONS, locate


def replayed(clinic: Clinic, schedule: Schedule, session: int, seed: int) -> sim.Day:
    model = Session(clinic)
    block, row = locate(session, model.blocks(MAX_SESSIONS, seed, "score"))
    scenarios = Scenarios(model, block)
    began = scenarios.run(schedule.times, schedule.order, starts=True)[1][row].tolist()
    arrived = scenarios.clocks(schedule.times, schedule.order)[0][row].tolist()
    minutes = scenarios.packed(schedule.order).minutes[row].tolist()
    names = [f"{k + 1}: {clinic.groups[kind].name}" for k, kind in enumerate(schedule.order)]
    names += [f"walk-in {k + 1}" for k in range(len(began) - len(names))]
    booked = dict(enumerate(schedule.times.tolist()))
    visits = (
        sim.Visit(
            names[k],
            "consultation",
            "doctor",
            booked.get(k),
            min(arrived[k], start),
            start,
            start + minutes[k],
        )
        for k, start in enumerate(began)
        if not math.isnan(start)
    )
    return sim.Day(visits=tuple(sorted(visits, key=lambda v: v.start)), opening=clinic.opening)
