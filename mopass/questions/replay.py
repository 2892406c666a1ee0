"""`replay`: one simulated day, patient by patient."""

from dataclasses import replace

from cliniccore import sim
from cliniccore.sim.draws import locate
from mopass.engine.simulation import Session
from mopass.problem.clinic import Clinic
from mopass.questions.evaluate import TemplateLike, slots_in


def replay(clinic: Clinic, template: TemplateLike, *, session: int = 1, seed: int = 0) -> sim.Day:
    """One of the days that `evaluate` simulates with this seed, patient by patient."""
    model, slots = Session(clinic), slots_in(clinic, template)[0]
    booked = model.booked([slots])
    block, row = locate(session, iter(model.blocks(booked, 10_000, seed, "score")))
    draws = sim.draw(model.kinds, booked, block).part(row, row + 1)
    found = sim.replay(model.simulator, model.appointments(slots), draws)
    visits = (replace(v, station=(v.station or "").removeprefix("pool ")) for v in found.visits)
    return sim.Day(visits=tuple(visits), opening=clinic.opening)
