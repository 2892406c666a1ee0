"""`replay`: one simulated session, patient by patient."""

from collections.abc import Sequence

from cliniccore import sim
from cliniccore.asking import question
from cliniccore.sim.draws import MAX_SESSIONS, locate
from consultseq.engine.rules import as_tree
from consultseq.engine.simulation import Session, appointments
from consultseq.problem.hospital import Hospital, read_hospital
from consultseq.problem.policy import WEIGHTS, checked_policy


@question(hospital=read_hospital)
def replay(
    hospital: Hospital,
    rule: str,
    *,
    weights: Sequence[float] = WEIGHTS,
    display: int = 1,
    max_wait: float | None = None,
    session: int = 1,
    seed: int = 0,
) -> sim.Day:
    """One of the sessions that `compare` simulates with this seed, patient by patient."""
    model = Session(hospital, checked_policy(weights, display, max_wait))
    block, row = locate(session, model.blocks(MAX_SESSIONS, seed, "score"))
    simulator, zero = model.simulator(as_tree(rule, hospital, model.policy)), hospital.opening
    day = sim.replay(simulator, appointments(model.times), model.draw(block).part(row, row + 1))
    names = ["doctors", *(room.name for room in hospital.rooms)]
    shown = {place.name: name for place, name in zip(model.model.places, names, strict=True)}
    visits = (
        sim.Visit(
            v.patient,
            v.step,
            shown[v.station or ""],
            v.appointment and v.appointment - zero,
            v.joined - zero,
            v.start - zero,
            v.end - zero,
        )
        for v in day.visits
    )
    return sim.Day(visits=tuple(visits), opening=zero)
