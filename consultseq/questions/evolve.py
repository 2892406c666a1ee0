"""`evolve`: search for a calling rule, and perhaps for appointment times to go with it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, overload

from cliniccore import gp
from cliniccore.asking import question
from cliniccore.clinic import Clinic
from cliniccore.clock import format_clock, parse_clock
from cliniccore.effort import takes_effort
from cliniccore.errors import InputError, real_number, whole_number
from cliniccore.gp.signs import with_fewer_signs
from cliniccore.methods import MethodFault
from cliniccore.sim.draws import MAX_SESSIONS
from cliniccore.stopping import Deadline, Progress, stop_on_interrupt
from consultseq.engine.rules import as_tree, language
from consultseq.engine.scoring import SESSIONS, score
from consultseq.engine.simulation import Sample, Session
from consultseq.methods import TABLE, by_hand
from consultseq.methods.method import Run
from consultseq.problem.hospital import Hospital, read_either
from consultseq.problem.policy import hospital_policy
from consultseq.problem.station import checked_station
from consultseq.questions.at_station import STOPPED, evolve_at
from consultseq.questions.explain import explain
from consultseq.results.by_hand import BY_HAND, ByHand
from consultseq.results.evolved_rule import EvolvedRule
from consultseq.results.station_rules import StationRules
from consultseq.results.wording import THREE_QUEUES, ladder_lines, overriding

_TRAINING_SESSIONS = 4_000
_NO_SLACK = (
    "No better times were shown to finish in time. Allowing the day to end a minute later "
    "(finish_slack) may help."
)
_IN_TURN = "first come, first served"
_RACE_FACTOR = 4  # the race's sessions over the training's
_MOST_TRAINING_PATIENTS = 2_000_000


@overload
def evolve(hospital: Hospital, **options: Any) -> EvolvedRule: ...
@overload
def evolve(hospital: Clinic, **options: Any) -> StationRules: ...
@question(hospital=read_either)  # type: ignore[misc]
@takes_effort
def evolve(
    hospital: Hospital | Clinic,
    *,
    station: str | None = None,
    template: Any = None,
    weights: Sequence[float] | Mapping[str, float] | None = None,
    display: int | None = None,
    max_wait: float | None = None,
    method: str = "auto",
    retime: bool = False,
    grid: int = 5,
    finish_slack: float = 0,
    settings: gp.EvolutionSettings | None = None,
    training_sessions: int | None = None,
    sessions: int | None = None,
    time_limit: float | None = None,
    effort: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> EvolvedRule | StationRules:
    """Evolve a calling rule, and score it on fresh sessions beside the best stock rule.

    It takes a `Hospital` or a whole `clinicopt.Clinic`, with the options of `compare`.

    Parameters
    ----------
    method
        ``paper``, or ``auto``, which falls back to the best stock rule unless it clearly beats it.
    retime, grid
        With ``auto``, also move the appointments, on a grid of this many minutes.
    finish_slack
        Minutes by which new times may delay the mean finish.
    time_limit
        Seconds of search. At the limit, or on Ctrl-C, the best rule so far is scored.
    """
    chosen = TABLE[method]
    if isinstance(hospital, Clinic):
        if retime:
            raise InputError(
                "retime is for a Hospital. To move a clinic's times, use mopass.improve."
            )
        place = checked_station(hospital, station, template, weights, display, max_wait)
        return evolve_at(
            place,
            method,
            settings,
            training_sessions,
            sessions,
            time_limit,
            seed,
            threads,
            progress,
        )
    policy = hospital_policy(station, template, weights, display, max_wait)
    training_sessions = _TRAINING_SESSIONS if training_sessions is None else training_sessions
    sessions = SESSIONS if sessions is None else sessions
    if retime and ("retime" not in chosen.honours or not hospital.appointments):
        raise InputError("retime needs the method auto, and appointments to move.")
    session = Session(hospital, policy)
    patients = len(session.times) + sum(spell[2] for spell in session.kinds[1].walk_ins)
    whole_number(
        "training_sessions", training_sessions, 2, int(_MOST_TRAINING_PATIENTS / (patients + 1))
    )
    whole_number("sessions", sessions, 2, MAX_SESSIONS)
    whole_number("grid", grid, 1, 240)
    slack = real_number("finish_slack", finish_slack, 0, 1440)

    with stop_on_interrupt():
        deadline = Deadline(time_limit)
        train = Sample(session, training_sessions, seed, "search", threads)
        race = Sample(session, _RACE_FACTOR * training_sessions, seed, "race", threads)
        run = Run(
            train,
            race,
            settings or chosen.settings,
            grid if retime else None,
            slack,
            seed,
            deadline,
            progress or (lambda done, state: None),
        )
        best = chosen.find(run)
        stopped, seconds = deadline.passed, deadline.real_seconds

    _verify_times(method, hospital, session.times.tolist(), best[1].tolist(), run.grid)
    run.report(1, "scoring on fresh sessions")
    moved = hospital.replace(appointments=[format_clock(time) for time in best[1]])
    tidy = with_fewer_signs(best[0], language(hospital, policy))
    scored = {run.baseline: run.stock[run.baseline], "the evolved rule": (tidy, best[1])}
    ladder = None
    if all(best[0] != tree for tree, _ in run.stock.values()):
        ladder = by_hand.for_hospital(train, race, best)
        scored[BY_HAND] = as_tree(ladder.formula, hospital, policy), best[1]
    retimed = moved != hospital
    if retimed:  # the new times alone may earn most of the saving
        stock = {f"{name}, new times": (tree, best[1]) for name, (tree, _) in run.stock.items()}
        cheapest = list(stock)[race.costs(list(stock.values())).argmin()]
        scored[cheapest] = stock[cheapest]
    scored[_IN_TURN] = run.stock["FCFS"]
    (baseline, found, *others, in_turn), gains = score(session, scored, sessions, seed, threads)
    simple = None
    if ladder:
        lines = (*ladder_lines(ladder, hospital=True), *overriding(policy.max_wait), THREE_QUEUES)
        simple = ByHand(lines, others[0], replace(gains[1], mean=-gains[1].mean))
    return EvolvedRule(
        **dict(found),
        size=len(tidy),
        times=tuple((best[1] - hospital.opening).tolist()),
        retimed=retimed,
        baseline=baseline,
        stock_retimed=others[-1] if retimed else None,
        by_hand=simple,
        first_come=in_turn,
        booked_later=float((best[1] - session.times).mean()) if retimed else 0,
        explanation=explain(
            moved,
            found.formula,
            weights=policy.weights,
            display=policy.display,
            max_wait=max_wait,
            seed=seed,
        ),
        method=method,
        seconds=seconds,
        policy=session.policy,
        sessions=sessions,
        hospital=moved,
        notices=(STOPPED,) * stopped + (_NO_SLACK,) * (retime and not retimed),
    )


def _verify_times(
    method: str, hospital: Hospital, today: list[float], times: list[float], grid: int | None
) -> None:
    if times == today:
        return
    if grid is None or len(times) != len(today):
        raise MethodFault(method, "it changed the appointments, which it was not asked to do.")
    window = hospital.booking_window or hospital.appointments
    first, last = parse_clock(window[0]), parse_clock(window[-1])
    if any(not first <= time <= last or (time - first) % grid for time in times):
        raise MethodFault(method, "an appointment is off the grid, or outside the booking window.")
