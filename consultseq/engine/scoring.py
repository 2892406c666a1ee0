"""Scoring calling rules on common draws."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from cliniccore import gp, sim
from cliniccore.errors import whole_number
from cliniccore.jit import Floats, compiled
from cliniccore.parallel import threaded
from cliniccore.sim.draws import MAX_SESSIONS
from cliniccore.sim.layout import JOINED, STARTED, STATION
from cliniccore.stopping import Progress
from consultseq.engine.score import ClassWaits, RoomUse, Score
from consultseq.engine.simulation import FINISH, Candidate, Sample, Session
from consultseq.problem.policy import CLASSES

SESSIONS, MAX_RULES = 100_000, 100
_DOCTORS, _RETURN = 0, CLASSES.index("return")  # a station, and a class
_DETAILED_SESSIONS = 4_000


def score(
    session: Session,
    candidates: Mapping[str, Candidate],
    sessions: int,
    seed: int,
    threads: int | None,
    progress: Progress | None = None,
) -> tuple[list[Score], list[sim.Estimate]]:
    """Each candidate's score, beside the first; and each one's saving on the one before it."""
    whole_number("sessions", sessions, 2, MAX_SESSIONS)
    models = [(session.simulator(tree), times) for tree, times in candidates.values()]

    def run(block: sim.Block) -> list[sim.Moments]:
        draws = session.draw(block)
        tables = [session.run(simulator, times, draws)[0] for simulator, times in models]
        pairs = [*((tables[0], table) for table in tables), *pairwise(tables)]
        return [sim.Moments.of(np.vstack(pair)) for pair in pairs]

    totals: list[sim.Moments] = []
    for moments in threaded(run, session.blocks(sessions, seed, "score"), threads):
        totals = [a + b for a, b in zip(totals, moments, strict=True)] if totals else moments
        if progress:
            progress(totals[0].count / sessions, "simulating")

    parts = Sample(session, min(sessions, _DETAILED_SESSIONS), seed, "score", threads).parts
    details = threaded(lambda model: _details(session, *model, parts), models, threads)
    scores = []
    for (name, (tree, _)), paired, (tails, rooms) in zip(
        candidates.items(), totals[: len(models)], details, strict=True
    ):
        own = paired.mean[FINISH + 1 :]
        cost, slope = session.cost(own)
        finish = paired.estimate(2 * FINISH + 1)
        waits = {}
        for k, patients in enumerate(CLASSES):
            if own[3 + k] and k in tails:
                wait = paired.amount(FINISH + 1 + k, per=FINISH + 4 + k)
                waits[patients] = ClassWaits(wait.mean, wait.half_width, *tails[k])
        scores.append(
            Score(
                name=name,
                formula=gp.to_text(tree),
                cost=cost,
                half_width=paired.half_width([*slope * 0, *slope]),
                saving=session.difference(paired),
                finish=replace(finish, mean=finish.mean - session.hospital.opening),
                later_finish=paired.estimate(2 * FINISH + 1, minus=FINISH),
                waits=waits,
                rooms=rooms,
            )
        )
    return scores, [session.difference(paired) for paired in totals[len(models) :]]


def _details(
    session: Session, simulator: sim.Simulator, times: Floats, parts: Sequence[sim.Draws]
) -> tuple[dict[int, tuple[float, float, float]], tuple[RoomUse, ...]]:
    """Each class's tail waits and overtaking, and each room's use."""
    waits: list[list[Floats]] = [[], [], []]
    hospital, booked = session.hospital, len(times)
    passed, busy, queued = np.zeros((2, 3)), *np.zeros((2, 1 + len(hospital.rooms)))
    open_minutes = sessions = 0.0
    for draws in parts:
        measures, (first, second), days = session.run(simulator, times, draws, trace=True)
        for kept, new in zip(waits, (first[:, :booked], first[:, booked:], second), strict=True):
            kept.append(new[~np.isnan(new)])
        passed += _overtaking(days.trace, booked)
        busy, queued = busy + days.busy.sum(axis=0), queued + days.queued.sum(axis=0)
        open_minutes += (measures[FINISH] - session.start).sum()
        sessions += draws.sessions
    tails = {}
    for k, sample in enumerate(map(np.concatenate, waits)):
        if len(sample):
            p90, p99 = np.quantile(sample, [0.9, 0.99]).tolist()
            tails[k] = (p90, p99, float(passed[0, k] / passed[1, k]))
    servers = [("consultation", hospital.doctors), *((r.name, r.servers) for r in hospital.rooms)]
    return tails, tuple(
        RoomUse(name, busy[k] / count / (open_minutes or 1), queued[k] / sessions)
        for k, (name, count) in enumerate(servers)
    )


@compiled
def _overtaking(trace: Floats, booked: int) -> Floats:
    """By class: the waits for a doctor in which a later arrival went first, and all the waits."""
    counts, most = np.zeros((2, len(CLASSES))), 2 * trace.shape[1]
    kinds, joined, started = np.empty(most, np.int64), np.empty(most), np.empty(most)
    for session in range(len(trace)):
        n = 0
        for patient in range(trace.shape[1]):
            for position in range(trace.shape[2]):
                if trace[session, patient, position, STATION] == _DOCTORS:
                    kinds[n] = _RETURN if position else patient >= booked
                    joined[n] = trace[session, patient, position, JOINED]
                    started[n] = trace[session, patient, position, STARTED]
                    n += 1
        for a in range(n):
            overtaken = False
            for b in range(n):
                overtaken |= joined[b] > joined[a] and started[b] < started[a]
            counts[0, kinds[a]] += overtaken
            counts[1, kinds[a]] += 1
    return counts
